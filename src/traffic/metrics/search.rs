//! Changes one metric at a time, always the one that saves most.

use std::sync::Arc;

use rayon::prelude::*;

use super::{Move, model_with};
use crate::engine::Control;
use crate::error::{Error, Result};
use crate::network::{LinkId, MAX_METRIC, Network};
use crate::traffic::Options;
use crate::traffic::answer::allowed;
use crate::traffic::kernel::{Graph, Kernel, LANES, Mask, lanes_of};
use crate::traffic::model::Model;
use crate::traffic::survey::Selection;

/// What a metric is multiplied by, the likeliest to help first. It always changes by at least 1.
const FACTORS: [f64; 8] = [1.25, 0.8, 2.0, 0.5, 1.08, 0.93, 3.0, 10.0];
/// The moves that the threads share at a time.
const MOVES_AT_ONCE: usize = 16;
/// Laying out a model for the kernel takes about as long as judging this many states.
const SETUP_STATES: f64 = 128.0;
/// A metric is not changed for less than this share of the loss.
const LEAST_SAVING: f64 = 1e-3;
/// The share of the effort left that one look at all moves may take, so that some is left to combine them.
const SCAN_SHARE: f64 = 0.6;

pub struct Search<'a> {
    network: &'a Network,
    model: &'a Model,
    selection: &'a Selection,
    options: &'a Options,
    /// The selection's states, the likeliest first, so that a bad move shows early.
    states: Vec<usize>,
    /// By demand: the unavailability that it must stay within.
    limits: Vec<f64>,
    moves: Vec<Move>,
    score: Score,
    /// The counted nanoseconds that are left.
    effort: f64,
}

/// How some metrics fare in the selection.
#[derive(Default)]
struct Score {
    loss: f64,
    /// By demand.
    downtimes: Vec<f64>,
    /// By link: the probability that it is overloaded.
    overloads: Vec<f64>,
}

impl<'a> Search<'a> {
    pub fn new(
        network: &'a Network,
        model: &'a Model,
        selection: &'a Selection,
        options: &'a Options,
        control: &Control,
    ) -> Result<Self> {
        let weight = |state: usize| selection.value(selection.tally(state));
        let mut states: Vec<usize> = (0..selection.len()).collect();
        states.sort_by(|&one, &other| weight(other).total_cmp(&weight(one)));
        let (limits, score) =
            (vec![f64::INFINITY; model.rates.len()], Score { loss: f64::INFINITY, ..Score::default() });
        let mut search =
            Self { network, model, selection, options, states, limits, moves: Vec::new(), score, effort: 0.0 };
        search.score = search.judge(model, control)?.0.unwrap_or_default();
        for (at, (demand, &downtime)) in network.demands().iter().zip(&search.score.downtimes).enumerate() {
            search.limits[at] =
                demand.availability.map(allowed).filter(|&most| downtime <= most).unwrap_or(f64::INFINITY);
        }
        Ok(search)
    }

    /// The moves, which change at most `most` hops, and whether no further one helps.
    pub fn run(mut self, most: usize, effort: f64, control: &Control) -> Result<(Vec<Move>, bool)> {
        self.effort = effort;
        match self.improve(most, control) {
            Err(Error::OutOfTime) => Ok((self.moves, false)),
            result => result.map(|is_finished| (self.moves, is_finished)),
        }
    }

    fn improve(&mut self, most: usize, control: &Control) -> Result<bool> {
        loop {
            let (all, reserve) = (self.possible_moves(most), (1.0 - SCAN_SHARE) * self.effort);
            let (mut helpful, is_whole) = self.helpful(&all, reserve, control)?;
            if helpful.is_empty() {
                return Ok(is_whole);
            }
            // Those that helped alone are tried again on top of the best, which is far cheaper than trying all.
            while !helpful.is_empty() {
                let (best, score) = helpful.remove(0);
                self.moves.push(best);
                self.score = score;
                control.report_with(|progress| {
                    (progress.stage, progress.objective) = ("changing metrics", Some(self.score.loss))
                });
                let others: Vec<Move> =
                    helpful.iter().map(|it| it.0).filter(|it| self.may_change(it.0, most)).collect();
                helpful = self.helpful(&others[..others.len().min(MOVES_AT_ONCE)], 0.0, control)?.0;
            }
        }
    }

    fn metric(&self, hop: usize, moves: &[Move]) -> u32 {
        let own = || self.network.rating(LinkId(self.model.hops[hop].links[0])).metric.unwrap_or(1);
        moves.iter().rfind(|made| made.0 == hop).map_or_else(own, |made| made.1)
    }

    fn may_change(&self, hop: usize, most: usize) -> bool {
        let mut changed: Vec<usize> = self.moves.iter().map(|made| made.0).collect();
        changed.retain(|&other| other != hop && self.metric(other, &self.moves) != self.metric(other, &[]));
        changed.sort_unstable();
        changed.dedup();
        changed.len() < most
    }

    /// Each kind of move in turn, on the most often overloaded hops first.
    fn possible_moves(&self, most: usize) -> Vec<Move> {
        let overload =
            |hop: usize| self.model.hops[hop].links.iter().map(|&link| self.score.overloads[link]).sum::<f64>();
        let mut hops: Vec<usize> = (0..self.model.hops.len()).filter(|&hop| self.may_change(hop, most)).collect();
        hops.sort_by(|&one, &other| overload(other).total_cmp(&overload(one)));
        let (mut moves, mut known) = (Vec::new(), std::collections::HashSet::new());
        for (factor, &hop) in FACTORS.into_iter().flat_map(|factor| hops.iter().map(move |hop| (factor, hop))) {
            let now = self.metric(hop, &self.moves);
            let scaled = (f64::from(now) * factor).round() as u32;
            let metric = if factor > 1.0 { scaled.max(now + 1) } else { scaled.min(now - 1) }.clamp(1, MAX_METRIC);
            if metric != now && known.insert((hop, metric)) {
                moves.push((hop, metric));
            }
        }
        moves
    }

    /// Those of `moves` that help, the best first, and whether all were tried before only `reserve` effort was left.
    fn helpful(&mut self, moves: &[Move], reserve: f64, control: &Control) -> Result<(Vec<(Move, Score)>, bool)> {
        let (mut helpful, mut tried) = (Vec::new(), 0);
        for some in moves.chunks(MOVES_AT_ONCE) {
            if self.effort <= 0.0 || self.effort <= reserve && !helpful.is_empty() {
                break;
            }
            let judge = |&next: &Move| match model_with(
                self.network,
                self.model,
                &[&self.moves[..], &[next]].concat(),
                self.options,
            )? {
                Some(model) => self.judge(&model, control),
                None => Ok((None, 0)),
            };
            for (&next, (score, states)) in some.iter().zip(some.par_iter().map(judge).collect::<Result<Vec<_>>>()?) {
                self.effort -= (SETUP_STATES + states as f64) * self.model.state_cost();
                helpful.extend(score.map(|score| (next, score)));
            }
            helpful.sort_by(|one, other| one.1.loss.total_cmp(&other.1.loss));
            helpful.truncate(1 + MOVES_AT_ONCE);
            tried += some.len();
        }
        Ok((helpful, tried == moves.len()))
    }

    /// A model's score, if it beats that at hand and keeps the limits, and the states that it took to tell.
    fn judge(&self, model: &Model, control: &Control) -> Result<(Option<Score>, usize)> {
        let mut kernel = Kernel::new(model, Arc::new(Graph::new(model, control)?), control)?;
        let mut score =
            Score { loss: 0.0, downtimes: vec![0.0; model.rates.len()], overloads: vec![0.0; model.links.len()] };
        let mut judged = 0;
        for states in self.states.chunks(LANES) {
            control.check()?;
            self.selection.load(&mut kernel, model, states);
            let batch = kernel.judge(states.len())?;
            judged += states.len();
            let weights: Vec<f64> =
                states.iter().map(|&state| self.selection.value(self.selection.tally(state))).collect();
            let weigh = |lanes: Mask| lanes_of(lanes).map(|lane| weights[lane]).sum::<f64>();
            let mut is_broken = false;
            for unserved in &batch.unserved {
                let weight = weigh(unserved.lanes());
                score.loss += weight * model.share_of(unserved.demand);
                score.downtimes[unserved.demand] += weight;
                is_broken |= score.downtimes[unserved.demand] > self.limits[unserved.demand];
            }
            batch.overloaded.iter().for_each(|&(link, lanes)| score.overloads[link] += weigh(lanes));
            if is_broken || score.loss >= (1.0 - LEAST_SAVING) * self.score.loss {
                return Ok((None, judged));
            }
        }
        Ok((Some(score), judged))
    }
}
