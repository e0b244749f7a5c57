//! The probability of a cut under real failure data, by whichever engine suits.

use super::{Accuracy, Estimate, Evaluation, Method, system_of, worst_pair};
use crate::engine::dense::{self, Parts};
use crate::engine::rare::{self, Wanted};
use crate::engine::reduce::Reduced;
use crate::engine::sweep::Sweep;
use crate::engine::{Control, System, enumerate};
use crate::error::{Error, Result};
use crate::network::{FailureModel, Network, Risks, RouterId};

/// The most distinct risks that enumeration with unequal probabilities takes on.
const MAX_WEIGHED_RISKS: usize = 34;

/// Which engine answers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Engine {
    /// Exact if that takes about a second or less; otherwise sampled.
    #[default]
    Auto,
    /// Exact, or refused.
    Exact,
    /// Exact by trying every state, or refused.
    Enumerate,
    /// The guaranteed estimator.
    Sample,
}

/// Which routers must stay joined.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Terminals {
    /// Every router.
    #[default]
    All,
    /// These two or more. The others still relay.
    Among(Vec<RouterId>),
    /// The pair of routers that is likeliest to be parted.
    WorstPair,
}

/// How to evaluate a network.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Options {
    /// Which routers must stay joined.
    pub terminals: Terminals,
    /// Which engine answers.
    pub engine: Engine,
    /// What is asked of an estimate.
    pub accuracy: Accuracy,
}

/// The states that a single-layer sweep may visit; a two-layer state counts as three.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(crate) struct Effort(pub f64);

impl Effort {
    /// For one of many evaluations in a larger answer.
    pub const BRIEF: Self = Self(1e6);
    /// For the networks that a plan starts and ends with.
    pub const CAREFUL: Self = Self(1e7);
    pub const AUTO: Self = Self(5e7);
    pub const FULL: Self = Self(2e10);

    /// Whether it pays for going through every set of `nodes`: 18 for [`Self::AUTO`], and 22 for [`Self::FULL`].
    pub fn allows_parts(self, nodes: usize) -> bool {
        Parts::steps(nodes) <= (2.0 * self.0).min(1e10)
    }

    pub fn sweep<'a>(self, reduced: &'a Reduced, control: &Control) -> Result<Sweep<'a>> {
        Sweep::new(reduced, if reduced.system.is_single_layer() { self.0 } else { self.0 / 3.0 }, control)
    }
}

impl Terminals {
    /// The routers named, or none for all. Questions about cuts have no worst pair.
    pub(super) fn fixed(&self) -> Result<&[RouterId]> {
        match self {
            Self::All => Ok(&[]),
            Self::Among(routers) => Ok(routers),
            Self::WorstPair => Err(Error::invalid("worst_pair", "find the worst pair first, and name it as terminals")),
        }
    }
}

/// The probability that `network` is cut. One that is cut already has probability 1.
///
/// When `control`'s time budget runs out, `Auto` and `Sample` return the interval reached so far.
pub fn evaluate(network: &Network, model: &FailureModel, options: &Options, control: &Control) -> Result<Evaluation> {
    let (_, system, probabilities) = pose(network, model, options.terminals.fixed().unwrap_or(&[]))?;
    evaluate_system(&system, &probabilities, options, Effort::AUTO, control)
}

/// The risks, system and probabilities of a question, or all that is wrong with it.
pub(crate) fn pose(
    network: &Network,
    model: &FailureModel,
    terminals: &[RouterId],
) -> Result<(Risks, System, Vec<f64>)> {
    let risks = Risks::all(network, model)?;
    let (system, probabilities) =
        crate::error::both(system_of(network, &risks, terminals), risks.probabilities(network, model))?;
    Ok((risks, system, probabilities))
}

/// Like [`evaluate`]; `options.terminals` counts only if it asks for the worst pair of `system`'s.
pub(crate) fn evaluate_system(
    system: &System,
    probabilities: &[f64],
    options: &Options,
    effort: Effort,
    control: &Control,
) -> Result<Evaluation> {
    if options.terminals == Terminals::WorstPair {
        return worst_pair::find(system, probabilities, options, control);
    }
    let certain = |risk: usize| [(0.0, false), (1.0, true)].iter().find(|c| c.0 == probabilities[risk]).map(|c| c.1);
    let reduced = Reduced::new(&system.given(certain), control.instruction_set());
    if let Some(cut) = reduced.constant() {
        return Ok(Evaluation::certain(f64::from(u8::from(cut))));
    }
    let chances = reduced.chances(probabilities);
    let enumerate = |most: usize, control: &Control| {
        if chances.len() > most {
            let count = chances.len();
            return Err(Error::TooLarge(format!(
                "{count} distinct risks are too many to enumerate (the limit is {most})"
            )));
        }
        Ok(Evaluation::exact(enumerate::weigh_cuts(&reduced.system, &chances, control)?, Method::Enumeration))
    };
    let exact = |effort: Effort, control: &Control| {
        let common = dense::common_probability(system, probabilities);
        if let Some((p, links)) = common.and_then(|p| Some((p, dense::complete_multiplicity(system)?))) {
            let chance = dense::complete(system.nodes, links, system.terminals.len(), p, control)?;
            return Ok(Evaluation::of_chance(chance, Method::ClosedForm));
        }
        let swept = effort.sweep(&reduced, control).and_then(|sweep| sweep.probability(probabilities, control));
        if let (Err(Error::TooLarge(_)), Some(p), true) = (&swept, common, effort.allows_parts(system.nodes)) {
            let chance = Parts::new(system, p, control)?.chance(&system.terminals);
            return Ok(Evaluation::of_chance(chance, Method::Enumeration));
        }
        match swept {
            Err(Error::TooLarge(_)) if chances.len() <= MAX_WEIGHED_RISKS && effort.0.log2() > chances.len() as f64 => {
                enumerate(MAX_WEIGHED_RISKS, control)
            }
            swept => Ok(Evaluation::exact(swept?, Method::Sweep)),
        }
    };
    let sample = || {
        let downs: Vec<f64> = chances.iter().map(|chance| chance.down).collect();
        let sampled = rare::estimate(&reduced.system, &downs, options.accuracy.goal(), Wanted::Unreliability, control)?;
        let unreliability = Estimate::bounded(sampled.interval, 1.0 - options.accuracy.delta(), Method::Sampling);
        Ok(Evaluation::new(unreliability, unreliability.complement(), sampled.samples))
    };
    match options.engine {
        Engine::Enumerate => enumerate(MAX_WEIGHED_RISKS, control).map_err(advise_sampling),
        engine => exact_or_sampled(engine, effort, exact, sample, control),
    }
}

/// Runs `exact` or `sample`, as `engine` says.
pub(super) fn exact_or_sampled<T>(
    engine: Engine,
    effort: Effort,
    exact: impl Fn(Effort, &Control) -> Result<T>,
    sample: impl Fn() -> Result<T>,
    control: &Control,
) -> Result<T> {
    match engine {
        Engine::Sample => sample(),
        Engine::Exact | Engine::Enumerate => exact(Effort::FULL, control).map_err(advise_sampling),
        Engine::Auto => match exact(effort, &control.with_share_of_time(0.5)) {
            Err(Error::TooLarge(_) | Error::OutOfTime) => sample(),
            answer => answer,
        },
    }
}

fn advise_sampling(error: Error) -> Error {
    match error {
        Error::TooLarge(why) => Error::TooLarge(format!("{why}: use method `auto` or `sample`")),
        other => other,
    }
}
