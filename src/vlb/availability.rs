//! The probability that a mesh is down.

use rand::RngExt;

use super::load::Loads;
use super::patterns::{Exposure, Judge};
use super::{Capacities, Mesh, Sizing, size};
use crate::engine::Control;
use crate::engine::confidence::{Interval, delta_for_look};
use crate::engine::random::stream;
use crate::engine::reduce::Chance;
use crate::error::{Error, Result};
use crate::network::FailureModel;
use crate::reliability::{Accuracy, Estimate, Method};

/// The nanoseconds of counted work for walking patterns, and again for sampling them.
const EFFORT: f64 = 2e9;

/// The probability that `mesh` is down with the capacity that `sizing` gives it.
///
/// Tolerating 0 or 1 failures has a closed form, linear in the total length of the routes. For any
/// other capacity a further failure can lower the worst load, so patterns of failed links are tried one
/// by one: the answer is exact, or has bounds that are certain, or if those are wider than `accuracy`
/// asks, bounds from sampling.
pub fn unavailability(
    mesh: &Mesh,
    model: &FailureModel,
    sizing: &Sizing,
    accuracy: &Accuracy,
    control: &Control,
) -> Result<Estimate> {
    under(&Exposure::new(mesh, model)?, mesh, sizing, Some(accuracy), control)
}

/// The same if each logical link failed on its own, as often as it really does (section 3).
pub fn independent_unavailability(
    mesh: &Mesh,
    model: &FailureModel,
    sizing: &Sizing,
    accuracy: &Accuracy,
    control: &Control,
) -> Result<Estimate> {
    let real = Exposure::new(mesh, model)?;
    let risks = real
        .by_link(|_| true)
        .into_iter()
        .zip(0..)
        .filter(|(chance, _)| chance.down > 0.0)
        .map(|(chance, link)| (chance, vec![link]));
    under(&Exposure { links: real.links, risks: risks.collect() }, mesh, sizing, Some(accuracy), control)
}

/// With no `accuracy`, a quick answer whose upper bound serves to compare mappings.
pub(super) fn under(
    exposure: &Exposure,
    mesh: &Mesh,
    sizing: &Sizing,
    accuracy: Option<&Accuracy>,
    control: &Control,
) -> Result<Estimate> {
    let capacities = size(mesh, sizing, &control.without_time_budget())?;
    if let Sizing::Tolerate(tolerated @ (0 | 1)) = *sizing {
        let (value, can_fail) = more_than(tolerated, exposure);
        return Ok(if can_fail { Estimate::positive } else { Estimate::exact }(value, Method::ClosedForm));
    }
    let (exposure, visit_cost) = (exposure.merged(), (200 + 30 * exposure.links + 5 * exposure.risks.len()) as f64);
    let (mut visits_left, enough) =
        if accuracy.is_some() { ((EFFORT / visit_cost) as usize, 1e-16) } else { (3_000, 0.02) };
    let judge = || Congestion { loads: Loads::new(mesh), capacities: &capacities, down: 0.0 };
    let mut known = Interval::UNKNOWN;
    let mut threshold = exposure.risks.iter().map(|risk| risk.0.down).fold(0.0, f64::max) / 1e3;
    loop {
        let mut congestion = judge();
        let unseen = match exposure.walk(&mut congestion, threshold, &mut visits_left, control) {
            Err(Error::TooLarge(_) | Error::OutOfTime) => break,
            unseen => unseen?,
        };
        let lower = congestion.down.min(1.0);
        if unseen <= 1e-16 * lower {
            let exact = if exposure.risks.is_empty() { Estimate::exact } else { Estimate::positive };
            return Ok(exact(lower, Method::Enumeration));
        }
        let upper = (lower + unseen).min(1.0);
        known = Interval { value: f64::midpoint(lower, upper), lower, upper };
        control.report_with(|progress| progress.interval = Some((lower, upper)));
        if unseen <= enough * lower {
            break;
        }
        threshold /= if accuracy.is_some() { 300.0 } else { 30.0 };
    }
    match accuracy.filter(|accuracy| known.within(accuracy.epsilon()).is_none()) {
        Some(accuracy) => sample(&exposure, judge(), known, (EFFORT / visit_cost) as u64, accuracy, control),
        None => Ok(Estimate::bounded(known, 1.0, Method::Bounds)),
    }
}

/// The probability that more than 0, or more than 1, links are down, and whether it is above 0. With
/// the paper's capacity that is just when the mesh is down (Theorem 1).
///
/// Either a risk on several links fails, or else links fail independently through risks of their own.
/// All terms are positive, so nothing cancels.
fn more_than(tolerated: usize, exposure: &Exposure) -> (f64, bool) {
    let fatal = exposure
        .risks
        .iter()
        .filter(|(_, links)| links.len() > tolerated)
        .fold(Chance::of_any([]), |sum, risk| sum.or(risk.0));
    let own = exposure.by_link(|links| links.len() <= tolerated);
    let (mut none, mut one, mut several) = (1.0, 0.0, 0.0);
    for chance in &own {
        (none, one, several) = (none * chance.up, one * chance.up + none * chance.down, several + one * chance.down);
    }
    (
        (fatal.down + fatal.up * several).min(1.0),
        fatal.down > 0.0 || own.iter().filter(|chance| chance.down > 0.0).count() > 1,
    )
}

struct Congestion<'a> {
    loads: Loads,
    capacities: &'a Capacities,
    down: f64,
}

impl Judge for Congestion<'_> {
    fn set(&mut self, link: usize, is_up: bool) {
        self.loads.set(link, is_up);
    }

    /// A pair with no path stays so whatever else fails.
    fn settle_all(&mut self, mass: f64) -> bool {
        let parted = !self.loads.count_paths();
        self.down += if parted { mass } else { 0.0 };
        parted
    }

    fn settle(&mut self, mass: f64) {
        self.down += if self.capacities.carry(self.loads.all()) { 0.0 } else { mass };
    }
}

/// Narrows `known` by plain Monte Carlo. The walk leaves it wide only where failures are common.
fn sample(
    exposure: &Exposure,
    mut judge: Congestion,
    mut known: Interval,
    most: u64,
    accuracy: &Accuracy,
    control: &Control,
) -> Result<Estimate> {
    let (goal, mut trials) = (accuracy.goal(), 0);
    let mut random = stream(goal.seed, 0);
    'looks: for look in 0.. {
        while trials < 256 << look {
            match control.check() {
                Err(Error::OutOfTime) => break 'looks,
                other => other?,
            }
            (0..exposure.links).for_each(|link| judge.set(link, true));
            let failed = exposure.risks.iter().filter(|risk| random.random::<f64>() < risk.0.down);
            failed.flat_map(|risk| &risk.1).for_each(|&link| judge.set(link, false));
            if !judge.settle_all(1.0) {
                judge.settle(1.0);
            }
            trials += 1;
        }
        known =
            known.narrowed_by(Interval::from_hits(judge.down as u64, trials, delta_for_look(goal.delta, look), 1.0));
        if known.within(goal.epsilon).is_some() || trials > most {
            break;
        }
    }
    Ok(Estimate::bounded(known.within(goal.epsilon).unwrap_or(known), 1.0 - goal.delta, Method::Sampling))
}
