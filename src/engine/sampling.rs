//! Samples until an interval is narrow enough.
//!
//! Sampling goes in *looks*. Each draws a number of fresh trials that was fixed beforehand, and gets an interval at its
//! own share of δ. All the intervals hold at once with confidence 1 − δ, so the run may stop after any look, for any
//! reason, and report what they say together.

use super::confidence::Interval;
use crate::error::{Error, Result};

/// How close an estimate must be, how surely, and from which random numbers.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Goal {
    pub epsilon: f64,
    pub delta: f64,
    pub seed: u64,
}

/// One round of trials.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Look {
    pub trials: u64,
    /// Its share of δ.
    pub delta: f64,
    /// The probability sought, divided by the chance of a hit.
    pub scale: f64,
}

/// What is known so far.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sampled {
    pub interval: Interval,
    pub looks: u64,
    /// The trials of all looks.
    pub samples: u64,
    /// The hits and the trials of the last look.
    pub last: (u64, u64),
    /// Whether it ended because the interval was narrow enough.
    pub is_narrow: bool,
}

/// A way to draw trials, and to choose how many.
pub(crate) trait Sampler {
    /// The relative error at which to stop, or `None` if it is not time to stop at any.
    fn tolerance(&self, so_far: &Sampled) -> Option<f64>;

    /// The next look, or `None` if no more is worth taking. It may narrow the interval by other means.
    fn next_look(&mut self, so_far: &mut Sampled) -> Result<Option<Look>>;

    /// Draws a look, and counts its hits. `number` counts the looks from 0.
    fn hits(&mut self, look: Look, number: u64) -> Result<u64>;
}

/// Narrows what is `known` of a probability. Out of time, it returns the interval reached.
pub(crate) fn sample_until_narrow(sampler: &mut impl Sampler, known: Interval) -> Result<Sampled> {
    let mut so_far = Sampled { interval: known, looks: 0, samples: 0, last: (0, 0), is_narrow: false };
    match take_looks(sampler, &mut so_far) {
        Ok(()) | Err(Error::OutOfTime) => Ok(so_far),
        Err(error) => Err(error),
    }
}

fn take_looks(sampler: &mut impl Sampler, so_far: &mut Sampled) -> Result<()> {
    loop {
        if let Some(narrow) = sampler.tolerance(so_far).and_then(|epsilon| so_far.interval.within(epsilon)) {
            (so_far.interval, so_far.is_narrow) = (narrow, true);
            return Ok(());
        }
        let Some(look) = sampler.next_look(so_far)? else { return Ok(()) };
        let hits = sampler.hits(look, so_far.looks)?;
        so_far.interval = so_far.interval.narrowed_by(Interval::from_hits(hits, look.trials, look.delta, look.scale));
        so_far.looks += 1;
        so_far.samples += look.trials;
        so_far.last = (hits, look.trials);
    }
}
