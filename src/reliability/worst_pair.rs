//! Finds the pair that is likeliest to be parted, without evaluating every pair.
//!
//! Pairs are compared by their [`Loss`], −ln(reliability). Staying joined to a third node is one way for two nodes to
//! stay joined, and such events only help each other (Harris, "A lower bound for the critical probability in a certain
//! percolation process", Proc. Cambridge Philos. Soc. 56 (1960), 13-20). So a pair's loss is at most the sum of the two
//! losses by way of any third node, and most pairs need no evaluation of their own.

use rayon::prelude::*;

use super::{Accuracy, Estimate, Evaluation, Loss, Method};
use crate::engine::Control;
use crate::error::{Error, Result};
use crate::network::RouterId;

/// Pairs are evaluated this many at a time, on any number of threads.
pub(crate) const BATCH: usize = 8;
/// Losses within this share of each other differ by rounding.
const ROUNDING: f64 = 1e-12;

pub(crate) type Pair = (usize, usize);

/// The pairs of a graph or a network: which to try, and how.
pub(crate) trait Pairs: Sync {
    /// The next few pairs whose loss may be above `worst`; none if there are no more.
    fn next_batch(&mut self, worst: f64) -> Vec<Pair>;

    /// Takes note of a pair's loss, to bound those of others.
    fn learn(&mut self, pair: Pair, at_most: f64);

    /// The most that the loss of an untried pair can be, if the search may stop here for want of time.
    fn bound_on_the_rest(&self) -> Option<f64> {
        None
    }

    /// A first evaluation, or `None` if a quick bound shows the pair's loss to be `worst` or less.
    fn evaluate(&self, pair: Pair, worst: f64) -> Result<Option<Evaluation>>;

    /// A closer evaluation of a sampled pair, in round 1, 2 and so on; `None` after the last round.
    fn refine(&self, _pair: Pair, _round: usize) -> Result<Option<Evaluation>> {
        Ok(None)
    }
}

/// The pair that seems worst, with bounds on whichever is. All estimates of `pairs` together hold as `accuracy` says.
pub(crate) fn find_worst_pair(pairs: &mut impl Pairs, accuracy: Accuracy, control: &Control) -> Result<Evaluation> {
    let mut contest = Contest { contenders: Vec::new(), worst: f64::NEG_INFINITY, is_sampled: false, states: 0 };
    let untried = contest.first_round(pairs, control)?;
    let mut round = 1;
    while contest.refine(pairs, round)? {
        round += 1;
    }
    let named =
        |((a, b), found): (Pair, Evaluation)| Evaluation { worst_pair: Some((RouterId(a), RouterId(b))), ..found };
    let worst = contest.contenders.into_iter().map(named).reduce(|worst, other| worst.or_worse(&other));
    let mut worst = Evaluation { states_visited: contest.states, ..worst.unwrap_or_else(Evaluation::unknown) };
    if let Some(loss) = untried {
        let (down, up) = (worst.unreliability, worst.reliability);
        let loss = loss * (1.0 + ROUNDING);
        worst.unreliability = Estimate { upper: down.upper.max(-(-loss).exp_m1()), exact: false, ..down };
        worst.reliability = Estimate { lower: up.lower.min((-loss).exp()), exact: false, ..up };
    }
    Ok(if contest.is_sampled { worst.holding_with(1.0 - accuracy.delta()) } else { worst })
}

struct Contest {
    /// The pairs that may be the worst.
    contenders: Vec<(Pair, Evaluation)>,
    /// The worst pair's loss is at least this.
    worst: f64,
    /// Even an exact winner owes its place to the estimates that it beat.
    is_sampled: bool,
    states: u64,
}

impl Contest {
    /// Evaluates the pairs that bounds do not rule out. If time runs out first, it gives a bound on the rest.
    fn first_round(&mut self, pairs: &mut impl Pairs, control: &Control) -> Result<Option<f64>> {
        loop {
            let rest = pairs.bound_on_the_rest().filter(|&rest| rest > self.worst);
            match (control.check(), rest) {
                (Err(Error::OutOfTime), Some(_)) => return Ok(rest),
                (Ok(()) | Err(Error::OutOfTime), _) => {}
                (Err(error), _) => return Err(error),
            }
            if let Some(rest) = rest {
                control.report("comparing pairs", self.worst / rest);
            }
            let batch = pairs.next_batch(self.worst);
            if batch.is_empty() {
                return Ok(None);
            }
            let found = batch.par_iter().map(|&pair| pairs.evaluate(pair, self.worst)).collect::<Result<Vec<_>>>()?;
            for (pair, found) in batch.into_iter().zip(found) {
                if let Some(found) = found {
                    pairs.learn(pair, Loss::of(&found).upper);
                    self.take_note(&found);
                    self.contenders.push((pair, found));
                }
            }
            self.drop_the_beaten();
        }
    }

    /// Evaluates the sampled contenders more closely. Says whether there was such a round.
    fn refine(&mut self, pairs: &impl Pairs, round: usize) -> Result<bool> {
        let closer = |(pair, found): &(Pair, Evaluation)| match found.unreliability.method {
            Method::Sampling | Method::Bounds => pairs.refine(*pair, round),
            _ => Ok(None),
        };
        let refined = self.contenders.par_iter().map(closer).collect::<Result<Vec<_>>>()?;
        let any = refined.iter().any(Option::is_some);
        let width = |found: &Evaluation| Loss::of(found).upper - Loss::of(found).lower;
        for (at, later) in refined.into_iter().enumerate() {
            let Some(later) = later else { continue };
            // A round that ran out of time may know less than the one before.
            if width(&self.contenders[at].1) >= width(&later) || width(&self.contenders[at].1).is_nan() {
                self.take_note(&later);
                self.contenders[at].1 = later;
            }
        }
        self.worst = self.contenders.iter().map(|(_, found)| Loss::of(found).lower).fold(0.0, f64::max);
        self.drop_the_beaten();
        Ok(any)
    }

    fn take_note(&mut self, found: &Evaluation) {
        self.worst = self.worst.max(Loss::of(found).lower);
        self.is_sampled |= found.unreliability.confidence < 1.0;
        self.states += found.states_visited;
    }

    fn drop_the_beaten(&mut self) {
        let worst = self.worst;
        self.contenders.retain(|(_, found)| Loss::of(found).upper >= worst * (1.0 - ROUNDING));
    }
}
