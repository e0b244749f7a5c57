//! The guaranteed estimator: relative error ε with confidence 1 − δ, however rare the failure.
//!
//! It works in looks. Each look refines the [`Cover`], draws a number of fresh samples that was
//! fixed beforehand, and gets an interval at its own share of δ. All intervals hold at once with
//! confidence 1 − δ, so the run may stop after any look, for any reason, and report what they say
//! together. Effort doubles from look to look and is split between refining and sampling.

use std::sync::Arc;

use super::confidence::{Interval, delta_for_look, trials_needed};
use super::cover::Cover;
use super::cover_sampling::{CoverSamples, Source};
use super::random::subseed;
use super::{Control, System, Task};
use crate::error::{Error, Result};

/// The nanoseconds of counted work that the first look, and the largest, may take.
const FIRST_EFFORT: f64 = 2e5;
const MAX_EFFORT: f64 = 2e12;
/// Below this, products of probabilities lose digits to underflow.
pub(crate) const TINY: f64 = 1e-290;

/// How close an estimate must be, how surely, and from which random numbers.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Goal {
    pub epsilon: f64,
    pub delta: f64,
    pub seed: u64,
}

#[derive(Clone, Debug)]
pub(crate) struct Sampled {
    pub interval: Interval,
    pub samples: u64,
    /// If asked for, by risk: the probability of a cut that repairing that risk alone would mend.
    pub blame: Vec<Interval>,
}

/// What [`estimate`] works out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Wanted {
    Unreliability,
    AlsoBlame,
}

/// Estimates the probability of a cut. Out of time, it returns the interval reached.
pub(crate) fn estimate(
    system: &System,
    probabilities: &[f64],
    goal: Goal,
    wanted: Wanted,
    control: &Control,
) -> Result<Sampled> {
    let blamed = if wanted == Wanted::AlsoBlame { probabilities } else { &[] };
    let blame = blamed.iter().map(|&p| Interval { value: 0.0, lower: 0.0, upper: p }).collect();
    let mut sampled = Sampled { interval: Interval::UNKNOWN, samples: 0, blame };
    match look_until_narrow(system, probabilities, goal, &mut sampled, control) {
        Ok(()) | Err(Error::OutOfTime) => Ok(sampled),
        Err(error) => Err(error),
    }
}

fn look_until_narrow(
    system: &System,
    probabilities: &[f64],
    goal: Goal,
    sampled: &mut Sampled,
    control: &Control,
) -> Result<()> {
    let mut cover = Cover::new(system, probabilities, &control.without_time_budget())?;
    // Even with no time at all, the first cover is a bound.
    let upper = cover.mass().clamp(TINY, 1.0);
    sampled.interval = Interval { value: upper / 2.0, lower: 0.0, upper };
    let blaming = !sampled.blame.is_empty();
    let delta = if blaming { goal.delta / 2.0 } else { goal.delta };
    let mut effort = FIRST_EFFORT;
    let mut refining = cover.refine(effort, control)?;
    let mut source = Arc::new(Source::new(system, probabilities, &cover, 0.0));
    // Looks that are meant to be the last have most of δ to themselves.
    let (mut trial_looks, mut last_looks) = (0, 0);
    for look in 0.. {
        let bound = cover.mass().clamp(TINY, 1.0);
        let so_far = &mut sampled.interval;
        *so_far = so_far.narrowed_by(Interval { value: so_far.value, lower: 0.0, upper: bound });
        if bound == TINY {
            so_far.value = 0.0;
            return Ok(());
        }
        // Blame is spread over many risks, so it takes the samples that an even rate would need.
        let rate = (so_far.value.max(so_far.upper / 100.0) / source.scale).min(if blaming { 0.3 } else { 0.999 });
        let needed = trials_needed(rate, goal.epsilon, delta_for_look(0.8 * delta, last_looks));
        let affordable = 512.0 * effort / source.block_cost;
        let last = look > 0 && so_far.upper < 1.5 * so_far.lower && needed < 4.0 * affordable;
        // While refining can still pay, a short look is enough to steer it.
        let short = if so_far.upper < 1.5 * so_far.lower && control.time_left().is_none() {
            0.0
        } else {
            affordable.min(needed)
        };
        let trials = if last { needed } else { short }.max(2048.0) as u64;
        let (share, looks) = if last { (0.8, &mut last_looks) } else { (0.2, &mut trial_looks) };
        let delta = delta_for_look(share * delta, *looks);
        *looks += 1;

        let task = CoverSamples::new(source.clone(), trials, subseed(goal.seed, look));
        // A last look is most of the work, so its progress is the whole's.
        let watched = if last { control } else { &control.quiet() };
        let tally = if blaming { task.with_blame() } else { task }.run(watched)?;
        sampled.samples += trials;
        *so_far = so_far.narrowed_by(Interval::from_hits(tally[0], trials, delta, source.scale));
        for (blame, &hits) in sampled.blame.iter_mut().zip(&tally[1..]) {
            *blame = blame.narrowed_by(Interval::from_hits(hits, trials, delta / system.risks as f64, source.scale));
        }
        let width = (so_far.upper - so_far.lower) / (so_far.upper + so_far.lower);
        control.report("sampling", (goal.epsilon / width).powi(2));
        control.report_with(|progress| progress.interval = Some((so_far.lower, so_far.upper)));
        if let Some(done) = so_far.within(goal.epsilon).filter(|_| last || !blaming) {
            *so_far = done;
            return Ok(());
        }

        effort *= 2.0;
        if effort > MAX_EFFORT {
            return Ok(());
        }
        // A cover that stays above 1 while failures are common will not pay.
        let is_futile = cover.mass() > 1.0 && sampled.interval.lower > 0.1;
        if refining && !is_futile && cover.open_share() > goal.epsilon {
            refining = cover.refine(effort, control)?;
        }
        source = Arc::new(Source::new(system, probabilities, &cover, sampled.interval.value));
    }
    Ok(())
}
