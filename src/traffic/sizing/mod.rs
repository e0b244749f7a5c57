//! The capacity to buy: for any few failures, or for each demand's target.

mod allowances;
mod bound;
mod candidates;
mod check;
mod contracts;
mod failures;
mod listing;
mod loss_limits;
mod margin;
mod modules;
mod rules;
mod search;
mod targets;

pub use contracts::size_for_contracts;
pub use failures::size_for_failures;
pub use targets::size_for_targets;

use super::BeyondHelp;
use crate::model::{LinkId, Network, Risk};
use crate::reliability::Estimate;

/// How capacity is bought. The members of a bundle all get the same number of modules.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Purchase {
    /// The capacity of one module, in the unit of the rates.
    pub module: f64,
    /// Start from no capacity, and not from what the links have.
    pub from_scratch: bool,
    /// What a module costs on any link.
    pub module_cost: f64,
    /// What it costs besides for each km of the link's routes.
    pub km_cost: f64,
}

impl Default for Purchase {
    /// Modules of 1 that cost 1, on top of the present capacities.
    fn default() -> Self {
        Self { module: 1.0, from_scratch: false, module_cost: 1.0, km_cost: 0.0 }
    }
}

/// What to buy.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sizing {
    /// The network with its new capacities, and the targets that they are for.
    pub network: Network,
    /// The links that get any modules: the most gain first, or with no gains, the most modules.
    pub upgrades: Vec<Upgrade>,
    /// Of all links together, old and new. A link whose directions differ counts with the larger.
    pub total_capacity: f64,
    /// Of the upgrades.
    pub cost: f64,
    /// No capacities that do the same cost less. For targets, it holds with the check's confidence.
    pub lower_bound: f64,
    /// For targets: how the new network fares on states that the search did not see.
    pub check: Option<Check>,
    /// For contracts: how they fare on the new network.
    pub contracts: Option<ContractCheck>,
    /// For targets: what stricter ones would cost.
    pub further_nines: Vec<FurtherNine>,
    /// For targets: the demands that no capacity brings to theirs, the worst first. Congestion adds no more to their
    /// downtime than their targets allow in all.
    pub beyond_help: Vec<BeyondHelp>,
    /// For failures: the positions of the demands that some of them leave with no path, or too slow.
    pub cut_off: Vec<usize>,
    /// Whether the search went as far as it could. If not, for want of time or memory, fewer modules may do.
    pub is_finished: bool,
    /// For targets: how many demands may lose some of their traffic, but not all. The capacities, the check and the
    /// lower bound allow them that. The further nines allow them no loss.
    pub loss_limits: usize,
    /// The states that were routed to choose the capacities.
    pub states: u64,
}

/// The modules for one link.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Upgrade {
    /// The link.
    pub link: LinkId,
    /// How many.
    pub modules: u64,
    /// Its capacity without them.
    pub before: f64,
    /// Its capacity with them.
    pub after: f64,
    /// Its capacity from `b` to `a` without them, if that differs. They add to both directions.
    pub return_before: Option<f64>,
    /// The same with them.
    pub return_after: Option<f64>,
    /// What they cost.
    pub cost: f64,
    /// For targets: about the share of all traffic that would be lost besides if they, or their bundle's, were left out.
    /// There may be no time to find it.
    pub gain: Option<f64>,
    /// For failures: some that need them all.
    pub needed_for: Vec<Risk>,
}

/// How a sized network fares.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Check {
    /// By demand.
    pub unavailability: Vec<Estimate>,
    /// The expected share of all traffic that belongs to unserved demands.
    pub unserved_share: Estimate,
    /// The positions of the demands, not beyond help, whose upper bound is still too high. More states would settle them.
    pub unproved: Vec<usize>,
    /// The positions of the demands beyond help for which it is not shown that congestion adds no more downtime than their
    /// targets allow.
    pub congestion_unproved: Vec<usize>,
    /// The states that were drawn afresh.
    pub samples: u64,
}

/// How the contracts fare on a sized network.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ContractCheck {
    /// By demand with a target: its chance of a breach, only so narrow as it took to hold it against the limit.
    pub breaches: Vec<Option<Estimate>>,
    /// The positions of the demands that are above the limit even with unlimited capacity.
    pub beyond_help: Vec<usize>,
    /// The positions of the others that are not shown to be within it.
    pub unproved: Vec<usize>,
}

/// About what it would cost to allow each demand a tenth, a hundredth or a thousandth of the downtime. It is not checked.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct FurtherNine {
    /// How many nines further.
    pub nines: u32,
    /// Of all upgrades, from the same start.
    pub cost: f64,
    /// The demands that are shown to fall short of that whatever the capacities.
    pub beyond_help: usize,
    /// The demands of which too few states were judged to say whether any capacity brings them that far.
    pub undecided: usize,
}
