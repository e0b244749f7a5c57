//! The answer when no choice of paths is admitted: the nearest miss, and what could be offered instead.

use super::trial::Trial;
use super::{Admission, Admitter, Connection};
use crate::digits::{round_down, round_up};
use crate::engine::Control;
use crate::error::{Error, Result};
use crate::network::Demand;
use crate::traffic::Verdict;

/// An offer is of no use if it is down more often than this.
const MOST_DOWNTIME: f64 = 0.5;
/// An offer stays this share inside its limit, so that sums in another order do not cross it.
const MARGIN: f64 = 1e-11;

pub fn explain(base: &Admitter, trials: &[Trial<'_>], control: &Control) -> Result<Admission> {
    let mut answers = Vec::new();
    for trial in trials {
        let (factor, binding) = trial.highest_rate(control)?;
        answers.push((factor.unwrap_or(0.0), Admission { binding, ..base.describe(trial) }));
    }
    let downtime = |answer: &Admission| answer.connections.iter().map(|it| it.unavailability.upper).sum::<f64>();
    // Of equals, `min_by` takes the first, which has the fewest paths of its own.
    let fastest = answers.iter().min_by(|one, other| other.0.total_cmp(&one.0));
    let lower_rate = fastest.and_then(|(factor, answer)| at_lower_rate(answer, *factor));
    let harmless = answers.iter().map(|it| &it.1).filter(|answer| answer.pushed.is_empty());
    let lower_availability =
        harmless.min_by(|one, other| downtime(one).total_cmp(&downtime(other))).and_then(at_lower_availability);
    let rank = |(factor, answer): &(f64, Admission)| (answer.decision, *factor, -downtime(answer));
    let nearest = answers
        .into_iter()
        .min_by(|one, other| rank(other).partial_cmp(&rank(one)).unwrap_or(std::cmp::Ordering::Equal));
    let (_, answer) = nearest.ok_or_else(|| Error::Failed("a slice was never tried".into()))?;
    Ok(Admission { lower_rate, lower_availability, ..answer })
}

fn at_lower_rate(answer: &Admission, factor: f64) -> Option<Vec<Demand>> {
    let cut =
        |it: &Connection| Demand { rate: round_down(it.demand.rate * factor * (1.0 - MARGIN)), ..it.demand.clone() };
    (factor > 0.0).then(|| answer.connections.iter().map(cut).collect())
}

fn at_lower_availability(answer: &Admission) -> Option<Vec<Demand>> {
    let lowered = |it: &Connection| match it.verdict {
        Verdict::Meets => Some(it.demand.clone()),
        _ if it.demand.availability.is_none() || it.unavailability.upper > MOST_DOWNTIME => None,
        _ => Some(Demand {
            availability: Some(1.0 - round_up(it.unavailability.upper * (1.0 + MARGIN) + f64::EPSILON)),
            ..it.demand.clone()
        }),
    };
    answer.connections.iter().map(lowered).collect()
}
