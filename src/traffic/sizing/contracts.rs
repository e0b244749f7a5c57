//! Capacities of low cost under which every contract's chance of a breach is within a limit.
//!
//! The search for capacities works on averages. So each contract is given an amount of congestion that should just keep
//! it within the limit, the network is sized for those, and the contracts are then simulated. What that shows corrects
//! the amounts for the next round. The cheapest network that passes is the answer.

use super::targets::with_targets;
use super::{ContractCheck, Purchase, Sizing, size_for_targets};
use crate::engine::Control;
use crate::error::{Error, Result};
use crate::model::{Demand, Network, Probability};
use crate::reliability::Estimate;
use crate::traffic::answer::allowed_downtime;
use crate::traffic::changes::without_capacities;
use crate::traffic::evaluate::{Scope, evaluate_for};
use crate::traffic::model::Model;
use crate::traffic::{BreachLimit, Options, Verdict};

const ROUNDS: usize = 5;
/// The contracts are simulated once with unlimited capacity, and once in each round.
const SIMULATIONS: usize = 1 + ROUNDS;
/// A contract's congestion is aimed at this share of the chance that it can spare, so that its bound passes too.
const AIM: f64 = 0.85;
/// One round changes an amount of congestion by at most these factors.
const LEAST_FACTOR: f64 = 0.1;
const MOST_FACTOR: f64 = 2.0;
/// An amount is raised only if the contract has used this share of it, and could bear this many times as much.
const TIGHT: f64 = 0.5;
const WORTH_RAISING: f64 = 1.2;
/// The share of the time left that a round may take. The first ones matter most.
const ROUND_TIME: f64 = 0.5;
/// The share of a round's time, or of the first step's, that comes before the simulation.
const SEARCH_TIME: f64 = 0.5;

/// What one contract may lose to congestion.
struct Allowance {
    /// Its unavailability and its chance of a breach with unlimited capacity.
    least_downtime: Estimate,
    least_breach: Estimate,
    /// The chance of a breach that congestion may add.
    spare: f64,
    /// The unavailability that is taken to add that.
    congestion: f64,
}

/// Sizes so that no demand's chance of a breach is above the limit, at its own availability or at `target` where that is
/// higher. A demand with neither only has to be served while nothing fails.
///
/// The result has no lower bound on its cost, and a check of its contracts in place of that of its averages.
pub fn size_for_contracts(
    network: &Network,
    target: Option<Probability>,
    limit: &BreachLimit,
    purchase: &Purchase,
    options: &Options,
    control: &Control,
) -> Result<Sizing> {
    limit.check()?;
    let asked = with_targets(network, target)?;
    let mut allowances =
        first_allowances(&asked, limit, options, &control.with_share_of_time(1.0 / SIMULATIONS as f64))?;

    let mut best: Option<Sizing> = None;
    for round in 0..ROUNDS {
        let pace = control.with_share_of_time(ROUND_TIME);
        let for_averages = asked.with_trusted_demands(with_allowances(asked.demands(), &allowances));
        let sizing =
            match size_for_targets(&for_averages, None, purchase, options, &pace.with_share_of_time(SEARCH_TIME)) {
                Err(Error::OutOfTime) if best.is_some() => break,
                sizing => sizing?,
            };
        let sized = sizing.network.with_demands_of(&asked);
        let breaches = limit.breaches(&sized, options, 1 + round, SIMULATIONS, &pace)?;

        let check = check_of(breaches, &allowances, limit);
        let downtimes = sizing.check.as_ref().map_or(&[][..], |check| &check.unavailability);
        let has_changed = correct(&mut allowances, downtimes, &check, limit);
        let rank = |check: &ContractCheck, cost: f64| (check.unproved.len(), cost);
        let best_rank = best.as_ref().and_then(|best| Some(rank(best.contracts.as_ref()?, best.cost)));
        if best_rank.is_none_or(|best| rank(&check, sizing.cost) < best) {
            best = Some(Sizing {
                network: sized,
                lower_bound: 0.0,
                check: None,
                contracts: Some(check),
                further_nines: Vec::new(),
                beyond_help: Vec::new(),
                ..sizing
            });
        }
        if !has_changed {
            break;
        }
    }
    best.ok_or(Error::OutOfTime)
}

/// By demand with a target.
fn first_allowances(
    network: &Network,
    limit: &BreachLimit,
    options: &Options,
    control: &Control,
) -> Result<Vec<Option<Allowance>>> {
    let unlimited = without_capacities(network)?;
    let repair_hours = mean_repair_hours(&Model::new(&unlimited, options)?);
    let downtimes = evaluate_for(Scope::Explanation, &unlimited, options, &control.with_share_of_time(SEARCH_TIME))?;
    let breaches = limit.breaches(&unlimited, options, 0, SIMULATIONS, control)?;

    let period = limit.terms.period_hours;
    let mut allowances = Vec::new();
    for ((demand, figures), breach) in network.demands().iter().zip(&downtimes.demands).zip(breaches) {
        allowances.push(allowed_downtime(demand).zip(breach).map(|(allowed, least_breach)| {
            // One that no capacity helps is kept from getting worse by more than the limit.
            let is_beyond_help = limit.verdict(least_breach) != Verdict::Meets;
            let spare = if is_beyond_help { limit.max_breach } else { limit.max_breach - least_breach.value };
            // Outages of this mean length come so often, and outlast the allowance with this chance.
            let breaches_for_downtime = period / repair_hours * (-allowed * period / repair_hours).exp();
            // No contract within the limit has more downtime than the second.
            let congestion = (AIM * spare / breaches_for_downtime).min(allowed + spare);
            Allowance { least_downtime: figures.unavailability, least_breach, spare, congestion }
        }));
    }
    Ok(allowances)
}

/// Over all failures. A risk with no repair time is refused later, by name.
fn mean_repair_hours(model: &Model) -> f64 {
    let mut down = 0.0;
    let mut failures = 0.0;
    for chance in model.risks[..model.uncertain].iter().flatten() {
        if let Some(hours) = chance.timing.repair_hours.filter(|&hours| hours > 0.0) {
            down += chance.unavailability;
            failures += chance.unavailability / hours;
        }
    }
    if failures > 0.0 { down / failures } else { 1.0 }
}

/// The demands with targets for their averages.
fn with_allowances(demands: &[Demand], allowances: &[Option<Allowance>]) -> Vec<Demand> {
    let target = |allowance: &Allowance| (1.0 - allowance.least_downtime.upper - allowance.congestion).max(0.0);
    let demands = demands.iter().zip(allowances);
    demands
        .map(|(demand, allowance)| Demand { availability: allowance.as_ref().map(target), ..demand.clone() })
        .collect()
}

fn check_of(breaches: Vec<Option<Estimate>>, allowances: &[Option<Allowance>], limit: &BreachLimit) -> ContractCheck {
    let mut check = ContractCheck { breaches, beyond_help: Vec::new(), unproved: Vec::new() };
    for (demand, (breach, allowance)) in check.breaches.iter().zip(allowances).enumerate() {
        let (Some(breach), Some(allowance)) = (breach, allowance) else { continue };
        if limit.verdict(allowance.least_breach) == Verdict::Misses {
            check.beyond_help.push(demand);
        } else if limit.verdict(*breach) != Verdict::Meets {
            check.unproved.push(demand);
        }
    }
    check
}

/// Scales each amount of congestion by what it came to, and says whether any changed.
fn correct(
    allowances: &mut [Option<Allowance>],
    downtimes: &[Estimate],
    check: &ContractCheck,
    limit: &BreachLimit,
) -> bool {
    let mut has_changed = false;
    for ((allowance, downtime), breach) in allowances.iter_mut().zip(downtimes).zip(&check.breaches) {
        let (Some(allowance), Some(breach)) = (allowance, breach) else { continue };
        if limit.verdict(allowance.least_breach) != Verdict::Meets {
            continue;
        }
        let used = downtime.value - allowance.least_downtime.value;
        let added = (breach.value - allowance.least_breach.value).max(f64::MIN_POSITIVE);
        let factor = (AIM * allowance.spare / added).clamp(LEAST_FACTOR, MOST_FACTOR);
        if limit.verdict(*breach) != Verdict::Meets {
            let from = used.clamp(LEAST_FACTOR * allowance.congestion, allowance.congestion);
            allowance.congestion = from * factor.min(AIM);
            has_changed = true;
        } else if used >= TIGHT * allowance.congestion && used * factor >= WORTH_RAISING * allowance.congestion {
            allowance.congestion = used * factor;
            has_changed = true;
        }
    }
    has_changed
}
