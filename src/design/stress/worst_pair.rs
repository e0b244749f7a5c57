//! The pair of nodes that is likeliest to be parted, at any stress.
//!
//! One pair of each symmetry class is enough. By Harris's inequality R(s, t) ≥ R(s, k) R(k, t), so
//! −ln R is a distance, and pairs already evaluated rule out others. Pairs that must be sampled are
//! sampled coarsely first, and finely only while they may still be the worst.

use rayon::prelude::*;

use super::evaluator::Evaluator;
use super::symmetry::PairClasses;
use crate::design::graph::UNREACHED;
use crate::engine::Control;
use crate::engine::random::subseed;
use crate::error::Result;
use crate::network::RouterId;
use crate::reliability::{Accuracy, Effort, Evaluation, Loss, Method};

/// Pairs are evaluated this many at a time, on any number of threads.
const BATCH: usize = 8;
/// The errors of the rounds before the last.
const COARSE: [f64; 2] = [0.2, 0.04];

impl Evaluator<'_> {
    pub fn worst_pair(
        &mut self,
        classes: &PairClasses,
        p: f64,
        accuracy: Accuracy,
        control: &Control,
    ) -> Result<Evaluation> {
        let distances: Vec<Vec<usize>> = (0..self.graph.nodes).map(|node| self.graph.spread_from(node).1).collect();
        let hops: Vec<usize> = classes.pairs.iter().map(|&(a, b)| distances[a][b]).collect();
        let farthest = (0..hops.len()).rev().max_by_key(|&class| hops[class]).unwrap_or(0);
        let named = |class: usize, found: Evaluation| {
            let (a, b) = classes.pairs[class];
            Evaluation { worst_pair: Some((RouterId(a), RouterId(b))), ..found }
        };
        if hops[farthest] == UNREACHED {
            return Ok(named(farthest, Evaluation::certain(1.0)));
        }
        if p == 0.0 || p == 1.0 {
            return Ok(named(farthest, Evaluation::certain(p)));
        }
        if let Some(found) = self.if_complete(2, p, control)? {
            return Ok(named(farthest, found));
        }

        // The farthest pair is a good guess at the worst, and shows whether pairs can be swept.
        let early = self.time_for_exact(control);
        let effort = Effort((4.0 * self.effort.0 / hops.len() as f64).max(1e5).min(self.effort.0));
        let sweeps = self.sweeps_pairs && !self.prefers_parts();
        let first = if sweeps { self.sweep(Some(classes.pairs[farthest]), p, effort, &early)? } else { None };
        self.sweeps_pairs = first.is_some();
        if let Some(parts) = if first.is_none() { self.parts(p, &early)? } else { None } {
            let of = |(class, &(a, b)): (usize, &(usize, usize))| {
                control.without_time_budget().check()?;
                Ok((class, Evaluation::of_chance(parts.chance(&[a, b]), Method::Enumeration)))
            };
            let (class, worst) = merged(classes.pairs.iter().enumerate().map(of).collect::<Result<_>>()?);
            return Ok(named(class, worst));
        }

        let mut errors: Vec<f64> = COARSE.into_iter().filter(|&coarse| coarse > accuracy.epsilon()).collect();
        errors.push(accuracy.epsilon());
        let sample = |class: usize, round: usize| {
            let seed = subseed(accuracy.goal().seed, (round * hops.len() + class) as u64);
            let each = Accuracy::new(errors[round], accuracy.delta(), Some(seed))?;
            self.sample(Some(classes.pairs[class]), p, each.shared_by((errors.len() * hops.len()) as f64), control)
        };
        let evaluate = |class: usize| {
            let swept = match &first {
                Some(first) if class == farthest => Some(first.clone()),
                Some(_) => self.sweep(Some(classes.pairs[class]), p, effort, &early)?,
                None => None,
            };
            swept.map_or_else(|| sample(class, 0), Ok)
        };
        let mut rivals = self.first_round(classes, &hops, p, evaluate, control)?;
        let is_sampled = rivals.iter().any(|(_, found)| found.unreliability.confidence < 1.0);
        for round in 1..errors.len() {
            let refine = |(class, found): (usize, Evaluation)| {
                let is_final = !matches!(found.unreliability.method, Method::Sampling | Method::Bounds);
                Ok((class, if is_final { found } else { narrower(found, sample(class, round)?) }))
            };
            rivals = contenders(rivals).into_par_iter().map(refine).collect::<Result<_>>()?;
        }
        let is_sampled = is_sampled || rivals.iter().any(|(_, found)| found.unreliability.confidence < 1.0);
        let (class, worst) = merged(rivals);
        Ok(named(class, if is_sampled { worst.holding_with(1.0 - accuracy.delta()) } else { worst }))
    }

    /// Evaluates every class that bounds do not rule out: a farthest one, the hub's, and then the
    /// others from near to far, so that each can be bounded by nearer ones.
    fn first_round(
        &self,
        classes: &PairClasses,
        hops: &[usize],
        p: f64,
        evaluate: impl Fn(usize) -> Result<Evaluation> + Sync,
        control: &Control,
    ) -> Result<Vec<(usize, Evaluation)>> {
        let (hub, nodes) = (self.graph.hub(), 0..self.graph.nodes);
        let mut urgency = vec![2; hops.len()];
        nodes.clone().filter(|&node| node != hub).for_each(|node| urgency[classes.class(hub, node)] = 1);
        (0..hops.len()).rev().max_by_key(|&class| hops[class]).into_iter().for_each(|class| urgency[class] = 0);
        let mut order: Vec<usize> = (0..hops.len()).collect();
        order.sort_by_key(|&class| (urgency[class], hops[class]));

        let mut at_most: Vec<f64> = hops.iter().map(|&hops| -(-p).ln_1p() * hops as f64).collect();
        let (mut found, mut worst) = (Vec::new(), f64::NEG_INFINITY);
        for batch in order.chunks(BATCH) {
            control.without_time_budget().check()?;
            for &class in batch {
                let (a, b) = classes.pairs[class];
                let via = |node: usize| at_most[classes.class(a, node)] + at_most[classes.class(node, b)];
                at_most[class] =
                    nodes.clone().filter(|&node| node != a && node != b).map(via).fold(at_most[class], f64::min);
            }
            let open = batch.par_iter().filter(|&&class| at_most[class] > worst);
            for (class, evaluation) in open.map(|&class| Ok((class, evaluate(class)?))).collect::<Result<Vec<_>>>()? {
                let loss = Loss::of(&evaluation);
                (at_most[class], worst) = (at_most[class].min(loss.upper), worst.max(loss.lower));
                found.push((class, evaluation));
            }
        }
        Ok(found)
    }
}

/// A finer round that ran out of time may know less than the one before.
fn narrower(earlier: Evaluation, later: Evaluation) -> Evaluation {
    let width = |found: &Evaluation| Loss::of(found).upper - Loss::of(found).lower;
    if width(&earlier) < width(&later) { earlier } else { later }
}

/// Those that may be the worst.
fn contenders(mut rivals: Vec<(usize, Evaluation)>) -> Vec<(usize, Evaluation)> {
    let worst = rivals.iter().map(|(_, found)| Loss::of(found).lower).fold(0.0, f64::max);
    rivals.retain(|(_, found)| Loss::of(found).upper >= worst * (1.0 - 1e-12));
    rivals
}

/// The class that seems worst, with bounds on whichever is.
fn merged(rivals: Vec<(usize, Evaluation)>) -> (usize, Evaluation) {
    let worse = |a: (usize, Evaluation), b: (usize, Evaluation)| {
        (if Loss::of(&b.1).value > Loss::of(&a.1).value { b.0 } else { a.0 }, a.1.or_worse(&b.1))
    };
    contenders(rivals).into_iter().reduce(worse).unwrap_or((0, Evaluation::unknown()))
}
