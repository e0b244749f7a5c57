//! The probability that a mesh is down.

use super::congestion::{Congestion, DOWN};
use super::exposure::Exposure;
use super::sampling::{Population, sample};
use super::{Mesh, Sizing, size};
use crate::compiled::Compiled;
use crate::engine::Control;
use crate::engine::confidence::Interval;
use crate::engine::reduce::Chance;
use crate::error::{Error, Result};
use crate::network::{FailureModel, LinkId};
use crate::reliability::{Accuracy, Effort, Estimate, Method, Options, evaluate_system};

/// The nanoseconds of counted work for walking states, and twice that for the largest look at samples.
const EFFORT: f64 = 2e9;
/// An unseen probability below this share of the seen is lost in rounding.
const NEGLIGIBLE: f64 = 1e-16;

/// How far walks go.
struct Depth {
    visits: usize,
    /// The unseen share that is small enough.
    enough: f64,
    /// Each walk goes this many times deeper than the last.
    step: f64,
}

/// For comparing thousands of mappings.
const QUICK: Depth = Depth { visits: 3_000, enough: 0.02, step: 30.0 };

/// The probability that `mesh` is down with the capacity that `sizing` gives it.
///
/// With no recovery, tolerating 0 or 1 failures has a closed form, linear in the total length of the routes. For any
/// other capacity a further failure can lower the worst load, so states are tried one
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

/// The same if each logical link failed on its own, as often as it really does (section 3 of Ni et al.).
///
/// It is [`Error::TooLarge`] if a restorable link's own unavailability cannot be found exactly.
pub fn independent_unavailability(
    mesh: &Mesh,
    model: &FailureModel,
    sizing: &Sizing,
    accuracy: &Accuracy,
    control: &Control,
) -> Result<Estimate> {
    let real = Exposure::new(mesh, model)?;
    let chances =
        if real.rules.is_plain() { real.by_part(|_| true) } else { links_with_recovery(mesh, model, control)? };
    under(&Exposure::of_links(chances), mesh, sizing, Some(accuracy), control)
}

/// Each link's own chance of being down.
fn links_with_recovery(mesh: &Mesh, model: &FailureModel, control: &Control) -> Result<Vec<Chance>> {
    let compiled = Compiled::all(mesh.network(), model)?;
    let probabilities = compiled.risks.probabilities(mesh.network(), model)?;
    let of_link = |link: usize| {
        let system = compiled.system_of_link(LinkId(link));
        let found = evaluate_system(&system, &probabilities, &Options::default(), Effort::BRIEF, control)?;
        if found.unreliability.method == Method::Sampling {
            return Err(Error::TooLarge(
                "the fibre plant is too wide for a link's own unavailability to be exact".into(),
            ));
        }
        Ok(Chance { down: found.unreliability.value, up: found.reliability.value })
    };
    (0..mesh.network().links().len()).map(of_link).collect()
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
    if let (Sizing::Tolerate(tolerated @ (0 | 1)), true) = (sizing, exposure.rules.is_plain()) {
        let (value, can_fail) = more_than(*tolerated, exposure);
        return Ok(if can_fail { Estimate::positive } else { Estimate::exact }(value, Method::ClosedForm));
    }
    let (exposure, congestion) = (exposure.merged(), Congestion::new(mesh, sizing, capacities));
    let state_cost = (200 + 30 * exposure.rules.links() + 5 * exposure.risks.len()) as f64;
    let thorough = Depth { visits: (EFFORT / state_cost) as usize, enough: NEGLIGIBLE, step: 300.0 };
    let known = walk_deeper(&exposure, &congestion, if accuracy.is_some() { thorough } else { QUICK }, control)?;
    let interval = Interval { value: known.value, lower: known.lower, upper: known.upper };
    match accuracy {
        Some(accuracy) if known.method == Method::Bounds && interval.within(accuracy.epsilon()).is_none() => {
            sample(Population { exposure, congestion, state_cost }, interval, 2.0 * EFFORT, accuracy.goal(), control)
        }
        _ => Ok(known),
    }
}

/// Walks again and again, each time down to less likely states. The answer is exact, or has certain bounds.
fn walk_deeper(exposure: &Exposure, congestion: &Congestion, depth: Depth, control: &Control) -> Result<Estimate> {
    let (mut known, mut visits_left) = (Interval::UNKNOWN, depth.visits);
    let mut threshold = exposure.risks.iter().map(|risk| risk.0.down).fold(0.0, f64::max) / 1e3;
    loop {
        let walked = match exposure.walk(congestion.clone(), threshold, &mut visits_left, control) {
            Err(Error::TooLarge(_) | Error::OutOfTime) => break,
            walked => walked?,
        };
        let lower = walked.seen[DOWN].min(1.0);
        if walked.unseen <= NEGLIGIBLE * lower {
            let exact = if exposure.risks.is_empty() { Estimate::exact } else { Estimate::positive };
            return Ok(exact(lower, Method::Enumeration));
        }
        let upper = (lower + walked.unseen).min(1.0);
        known = Interval { value: f64::midpoint(lower, upper), lower, upper };
        control.report_with(|progress| progress.interval = Some((lower, upper)));
        if walked.unseen <= depth.enough * lower {
            break;
        }
        threshold /= depth.step;
    }
    Ok(Estimate::bounded(known, 1.0, Method::Bounds))
}

/// The probability that more than 0, or more than 1, links are down, and whether it is above 0. With
/// Ni et al.'s capacity that is just when the mesh is down (Theorem 1).
///
/// Either a risk on several links fails, or else links fail independently through risks of their own.
/// All terms are positive, so nothing cancels.
fn more_than(tolerated: usize, exposure: &Exposure) -> (f64, bool) {
    let fatal = exposure
        .risks
        .iter()
        .filter(|(_, links)| links.len() > tolerated)
        .fold(Chance::of_any([]), |sum, risk| sum.or(risk.0));
    let own = exposure.by_part(|links| links.len() <= tolerated);
    let (mut none, mut one, mut several) = (1.0, 0.0, 0.0);
    for chance in &own {
        (none, one, several) = (none * chance.up, one * chance.up + none * chance.down, several + one * chance.down);
    }
    (
        (fatal.down + fatal.up * several).min(1.0),
        fatal.down > 0.0 || own.iter().filter(|chance| chance.down > 0.0).count() > 1,
    )
}
