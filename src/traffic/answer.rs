//! The answer to a question about traffic.

use super::served::Cause;
use crate::model::{Demand, LinkId, Risk};
use crate::reliability::Estimate;
use crate::reliability::verdict::Verdict;

/// The highest unavailability that keeps a promise.
pub(super) fn allowed(promise: f64) -> f64 {
    crate::model::Probability::new("availability", promise).map_or(0.0, |promise| promise.allowed_unreliability())
}

/// The highest unavailability that keeps a demand's target, if it has one.
pub(super) fn allowed_downtime(demand: &Demand) -> Option<f64> {
    demand.availability.map(allowed)
}

/// How the traffic fares. Each figure holds with its confidence on its own.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Evaluation {
    /// The probability that any demand is unserved.
    pub unavailability: Estimate,
    /// The expected share of all traffic that belongs to unserved demands.
    pub unserved_share: Estimate,
    /// The expected share of all traffic that is dropped or has no path.
    pub lost_share: Estimate,
    /// By demand.
    pub demands: Vec<DemandAvailability>,
    /// By link.
    pub links: Vec<LinkLoad>,
    /// The risks that can matter, the costliest first.
    pub risks: Vec<RiskCost>,
    /// By slot, if a series can congest the links: the chance that any demand is congested in it. The bounds are certain, and
    /// the value is the lower one.
    pub slots: Vec<Estimate>,
    /// Whether these three figures, each demand's unavailability and each link's overload are as narrow as was asked.
    pub is_accuracy_met: bool,
    /// The likeliest states, which were judged exactly.
    pub states_judged: u64,
    /// The states that were drawn from the rest.
    pub samples: u64,
}

impl Evaluation {
    /// The positions of the demands, the worst first: those that are unserved now, that miss their promise, that may, and
    /// then by unavailability.
    pub fn worst_first(&self) -> Vec<usize> {
        let rank =
            |demand: &DemandAvailability| (demand.unserved_now.is_none(), demand.verdict.unwrap_or(Verdict::Meets));
        let mut order: Vec<usize> = (0..self.demands.len()).collect();
        order.sort_by(|&one, &other| {
            let one = &self.demands[one];
            let other = &self.demands[other];
            rank(one).cmp(&rank(other)).then(other.unavailability.value.total_cmp(&one.unavailability.value))
        });
        order
    }
}

/// How one demand fares.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct DemandAvailability {
    /// The probability that it is unserved.
    pub unavailability: Estimate,
    /// The part of that for want of a path.
    pub no_path: Estimate,
    /// The part of `no_path` in which its own end is down: all its sources, or all its targets.
    pub own_end: Estimate,
    /// The part in which it has a path, and loses more than it may on overloaded links.
    pub congestion: Estimate,
    /// The part in which it is only too slow.
    pub delay: Estimate,
    /// If it is promised an availability.
    pub verdict: Option<Verdict>,
    /// Why it is unserved with only the given risks down, if it is in any slot.
    pub unserved_now: Option<Cause>,
    /// Up to three of the likeliest failures that leave it unserved, of those that were judged exactly.
    pub outages: Vec<Outage>,
}

/// Some risks that leave a demand unserved when they, and no others, are down.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Outage {
    /// Each list holds risks that take down the same routes, the likeliest first. Any one of each is down.
    pub down: Vec<std::sync::Arc<[Risk]>>,
    /// The probability that they are down together, whatever else is.
    pub probability: f64,
    /// What they do to the demand.
    pub cause: Cause,
}

/// What one link carries. In a series, each load is that of its own busiest slot.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LinkLoad {
    /// The link.
    pub link: LinkId,
    /// From its `a` to its `b`, with only the given risks down.
    pub load_ab: f64,
    /// The other way.
    pub load_ba: f64,
    /// The most in either direction with at most one more risk down; `None` if there was no time to try them all.
    pub worst_load: Option<f64>,
    /// The same from its `a` to its `b`, and back.
    pub worst_loads: Option<[f64; 2]>,
    /// The risk that leaves it fullest, if it takes one.
    pub worst_risk: Option<Risk>,
    /// The probability that it is overloaded: 0 if there are no capacities.
    pub overload: Estimate,
}

/// What one risk costs.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RiskCost {
    /// The risk.
    pub risk: Risk,
    /// The share of time that it is down.
    pub unavailability: f64,
    /// What the unserved share would fall by if it never failed. It is below 0 for a failure that relieves congestion.
    pub unserved_share: Estimate,
}
