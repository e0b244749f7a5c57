//! What each risk costs in credits: how much less would be paid back if it never failed.
//!
//! Each story is played again without each risk that fails in it. A risk that only happens to be down during an outage
//! is thus not blamed for it, and each of two that cause one together is blamed for all of it.

use super::narrowing::Narrower;
use super::scoring::{BLAME_SLOTS, FIRST, Question, STEPS};
use super::stories::Focus;
use crate::engine::confidence::{Interval, empirical_half_width};
use crate::error::Result;
use crate::model::Risk;

/// The stories are as many as the total took, within these limits. A ranking needs fewer digits than a total.
const FEWEST_TRIALS: u64 = 100_000;
const MOST_TRIALS: u64 = 500_000;

/// The risks that can matter, the costliest first, with the money that each costs in a period. It is empty if nothing can
/// be paid back, or no effort is left.
pub fn by_risk(narrower: &mut Narrower<'_>, trials_for_total: u64) -> Result<Vec<(Risk, Interval)>> {
    let setup = narrower.known().setup.clone();
    if setup.most_credits == 0.0 {
        return Ok(Vec::new());
    }
    let wanted = setup.contracts.iter().map(|contract| contract.most_credit() > 0.0).collect();
    let focus = Focus { question: Question::Blame, wanted };
    let trials = trials_for_total.clamp(FEWEST_TRIALS, MOST_TRIALS);
    let Some(look) = narrower.look_once(&focus, trials)? else { return Ok(Vec::new()) };

    let mut costs = Vec::new();
    for (&risk, slots) in setup.failures.names.iter().zip(look.tally[FIRST..].chunks(BLAME_SLOTS)) {
        let [added, saved, square] = [0, 1, 2].map(|at| look.mean_of(slots[at]));
        let value = added - saved;
        // A trial is from −1 to 1.
        let half_width = empirical_half_width(square - value * value, 2.0, look.trials, look.delta) + 1.0 / STEPS;
        let share = Interval { value, lower: (value - half_width).max(-1.0), upper: (value + half_width).min(1.0) };
        costs.push((risk, share.scaled(look.scale * setup.most_credits)));
    }
    costs.sort_by(|(_, one), (_, other)| other.value.total_cmp(&one.value));
    Ok(costs)
}
