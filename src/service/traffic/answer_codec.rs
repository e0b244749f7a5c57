//! The answers about traffic, as messages.

use crate::api as pb;
use crate::budget::checkpoint;
use crate::model::{Demand, Network};
use crate::service::codec;
use crate::service::long_lists::Only;
use crate::traffic::{
    Binding, Cause, DemandAvailability, Engineering, Evaluation, LinkLoad, Outage, RiskCost, Verdict,
};

/// The most risks that are named as taking down the same routes.
const ALIKE_LISTED: usize = 8;
/// The most slots that are named: a table's worth.
const SLOTS_LISTED: usize = 10;

/// The demands of an answer that `only` admits: all in their order, or the worst `max_demands`.
pub(super) fn listed_demands(
    network: &Network,
    evaluation: &Evaluation,
    max_demands: Option<u32>,
    only: &Only,
) -> impl Iterator<Item = pb::DemandAvailability> {
    let mut listed =
        if max_demands.is_some() { evaluation.worst_first() } else { (0..evaluation.demands.len()).collect() };
    listed.retain(|&at| only.admits(evaluation.demands[at].verdict));
    listed.truncate(max_demands.map_or(usize::MAX, |most| most as usize));
    listed.into_iter().map(|at| encode_demand(network, &network.demands()[at], &evaluation.demands[at]))
}

/// The rest of the answer.
pub(super) fn encode_all_but_demands(network: &Network, evaluation: &Evaluation) -> pb::EvaluateTrafficResponse {
    let risk = |cost: &RiskCost| pb::RiskCost {
        risk: Some(codec::risk(network, cost.risk)),
        unavailability: cost.unavailability,
        unserved_share: Some(cost.unserved_share.into()),
    };
    pb::EvaluateTrafficResponse {
        unavailability: Some(evaluation.unavailability.into()),
        unserved_share: Some(evaluation.unserved_share.into()),
        lost_share: Some(evaluation.lost_share.into()),
        demands: Vec::new(),
        links: evaluation.links.iter().map(|link| encode_link(network, link)).collect(),
        risks: evaluation.risks.iter().map(risk).collect(),
        counts: Some(count_demands(&evaluation.demands)),
        accuracy_met: evaluation.is_accuracy_met,
        worst_slots: encode_worst_slots(network, evaluation),
        states_judged: evaluation.states_judged,
        samples: evaluation.samples,
        warnings: Vec::new(),
        assumptions: Vec::new(),
    }
}

fn count_demands(demands: &[DemandAvailability]) -> pb::DemandCounts {
    let count_with = |verdict| demands.iter().filter(|demand| demand.verdict == Some(verdict)).count() as u32;
    pb::DemandCounts {
        all: demands.len() as u32,
        unserved_now: demands.iter().filter(|demand| demand.unserved_now.is_some()).count() as u32,
        meets: count_with(Verdict::Meets),
        misses: count_with(Verdict::Misses),
        undecided: count_with(Verdict::Undecided),
    }
}

pub(super) fn encode_cause(cause: Option<Cause>) -> i32 {
    i32::from(match cause {
        None => pb::UnservedCause::Unspecified,
        Some(Cause::NoPath) => pb::UnservedCause::NoPath,
        Some(Cause::Congestion) => pb::UnservedCause::Congestion,
        Some(Cause::Delay) => pb::UnservedCause::Delay,
    })
}

pub(in crate::service) fn encode_verdict(verdict: Option<Verdict>) -> i32 {
    i32::from(match verdict {
        None => pb::Promise::Unspecified,
        Some(Verdict::Meets) => pb::Promise::Meets,
        Some(Verdict::Misses) => pb::Promise::Misses,
        Some(Verdict::Undecided) => pb::Promise::Undecided,
    })
}

pub(super) fn encode_binding(network: &Network, binding: Binding) -> pb::Binding {
    pb::Binding {
        demand: binding.demand,
        cause: encode_cause(Some(binding.cause)),
        link: binding.link.map(|link| network.links[link].id.clone()).unwrap_or_default(),
        down: binding.down.into_iter().map(|risk| codec::risk(network, risk)).collect(),
    }
}

pub(super) fn encode_demand(
    network: &Network,
    demand: &Demand,
    availability: &DemandAvailability,
) -> pb::DemandAvailability {
    checkpoint();
    pb::DemandAvailability {
        id: demand.id.clone(),
        source: network.routers[demand.source].id.clone(),
        target: network.routers[demand.target].id.clone(),
        rate: demand.rate,
        unavailability: Some(availability.unavailability.into()),
        priority: demand.priority,
        no_path: Some(availability.no_path.into()),
        own_end: Some(availability.own_end.into()),
        congestion: Some(availability.congestion.into()),
        delay: Some(availability.delay.into()),
        availability: demand.availability,
        verdict: encode_verdict(availability.verdict),
        unserved_now: encode_cause(availability.unserved_now),
        outages: availability.outages.iter().map(|outage| encode_outage(network, outage)).collect(),
    }
}

fn encode_outage(network: &Network, outage: &Outage) -> pb::Outage {
    let down = outage.down.iter().map(|alike| pb::AlikeRisks {
        any_of: alike.iter().take(ALIKE_LISTED).map(|&risk| codec::risk(network, risk)).collect(),
        count: alike.len() as u32,
    });
    pb::Outage { down: down.collect(), probability: outage.probability, cause: encode_cause(Some(outage.cause)) }
}

fn encode_link(network: &Network, load: &LinkLoad) -> pb::LinkLoad {
    let link = &network.links[load.link];
    let return_capacity = link.rating.return_capacity.filter(|&back| Some(back) != link.rating.capacity);
    let worst_loads = load.worst_loads.filter(|_| return_capacity.is_some());
    pb::LinkLoad {
        id: link.id.clone(),
        a: network.routers[link.a].id.clone(),
        b: network.routers[link.b].id.clone(),
        capacity: network.rating(load.link).capacity,
        return_capacity,
        worst_load_ab: worst_loads.map(|[there, _]| there),
        worst_load_ba: worst_loads.map(|[_, back]| back),
        load_ab: load.load_ab,
        load_ba: load.load_ba,
        worst_load: load.worst_load,
        worst_risk: load.worst_risk.map(|risk| codec::risk(network, risk)),
        overload: Some(load.overload.into()),
    }
}

pub(super) fn encode_engineering(engineering: Engineering) -> pb::TrafficEngineering {
    pb::TrafficEngineering {
        carries_everything: engineering.carries_everything,
        demands_without_path: engineering.demands_without_path as u32,
        lower: engineering.lower,
        upper: Some(engineering.upper).filter(|upper| upper.is_finite()),
    }
}

pub(super) fn encode_slot(network: &Network, slot: usize) -> pb::Slot {
    pb::Slot {
        index: slot as u32,
        start_time: codec::time(network.timeline().slot(slot).start_seconds),
        traffic: network.demands().iter().map(|demand| demand.rate_in(slot)).sum(),
    }
}

fn encode_worst_slots(network: &Network, evaluation: &Evaluation) -> Vec<pb::SlotRisk> {
    let chances = &evaluation.slots;
    let mut slots: Vec<usize> = (0..chances.len()).filter(|&slot| chances[slot].value > 0.0).collect();
    slots.sort_by(|&one, &other| chances[other].value.total_cmp(&chances[one].value));
    slots.truncate(SLOTS_LISTED);
    let encode = |slot| pb::SlotRisk { slot: Some(encode_slot(network, slot)), congestion: Some(chances[slot].into()) };
    slots.into_iter().map(encode).collect()
}
