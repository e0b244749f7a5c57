//! The answers about traffic, for people.

use std::cmp::Ordering;

use crate::api as pb;
use crate::cli::input::names::risk_name;
use crate::cli::output::text::{self, Table, with_rest};
use crate::report::words::{minutes, percent_up, weekday_and_time};

/// A cause with a smaller share of the downtime would be printed as 0%.
const LEAST_SHARE: f64 = 0.005;

pub(super) fn describe(response: &pb::EvaluateTrafficResponse, top: usize) -> String {
    describe_under(Table::default(), response, top)
}

/// The same with its facts added to those of `table`.
fn describe_under(table: Table, response: &pb::EvaluateTrafficResponse, top: usize) -> String {
    text::paragraphs([
        facts(table, response),
        demands(response, top),
        links(response, top),
        risks(response, top),
        worst_slots(response, top),
    ])
}

fn worst_slots(response: &pb::EvaluateTrafficResponse, top: usize) -> String {
    let mut table = Table::with_header(["Worst slots", "Traffic", "Congested, at least"]);
    for risk in response.worst_slots.iter().take(top) {
        let slot = risk.slot.unwrap_or_default();
        let percent = text::lower_bound(100.0 * risk.congestion.unwrap_or_default().lower);
        table.row([&slot_time(&slot), &text::number(slot.traffic), &format!("{percent}%")]);
    }
    if response.worst_slots.is_empty() { String::new() } else { table.to_string() }
}

pub(super) fn slot_time(slot: &pb::Slot) -> String {
    weekday_and_time(slot.start_time.unwrap_or_default().seconds)
}

/// The traffic's part of `what-if`, if it has one.
pub(in crate::cli) fn describe_what_if(response: &pb::WhatIfResponse, top: usize) -> String {
    let Some(traffic) = &response.traffic else { return String::new() };
    let mut table = Table::default();
    if let Some(ideal) = &response.engineering {
        table.fact("Ideal engineering", engineering(ideal));
    }
    format!("\nThe traffic while they are down:\n{}", describe_under(table, traffic, top))
}

fn engineering(ideal: &pb::TrafficEngineering) -> String {
    let verdict = match ideal.carries_everything {
        _ if ideal.demands_without_path > 0 => {
            format!("cannot carry {} with no path", text::counted(ideal.demands_without_path as usize, "demand"))
        }
        Some(true) => "carries everything".into(),
        Some(false) => "cannot carry everything".into(),
        None => "may or may not carry everything".into(),
    };
    let lower = text::lower_bound(100.0 * ideal.lower);
    match ideal.upper {
        Some(upper) if upper == ideal.lower => format!("{verdict}; the fullest link is at {}", percent_up(upper)),
        Some(upper) => format!("{verdict}; the fullest link is at {lower}% to {}", percent_up(upper)),
        None => format!("{verdict}; the fullest link is at {lower}% or more"),
    }
}

fn facts(mut table: Table, response: &pb::EvaluateTrafficResponse) -> String {
    let counts = response.counts.unwrap_or_default();
    table.fact("Demands", format!("{}, of which {} unserved now", counts.all, counts.unserved_now));
    if counts.meets + counts.misses + counts.undecided > 0 {
        table
            .fact("Targets", format!("{} met, {} missed, {} undecided", counts.meets, counts.misses, counts.undecided));
    }
    table.unavailability("Any demand unserved", &response.unavailability);
    if let Some(share) = &response.unserved_share {
        table.fact("Traffic of unserved demands", text::estimate(share));
    }
    if let Some(share) = &response.lost_share {
        table.fact("Traffic dropped", text::estimate(share));
    }
    if !response.accuracy_met {
        table.fact("Note", "some intervals are wider than was asked for: a larger --time-budget narrows them");
    } else if counts.undecided > 0 {
        table.fact("Note", "a smaller --epsilon and --resolution may decide the targets that are undecided");
    }
    table.to_string()
}

pub(super) fn outage(outage: &pb::Outage) -> String {
    let alike = |alike: &pb::AlikeRisks| {
        let first = alike.any_of.first().map(risk_name).unwrap_or_default();
        if alike.count > 1 { format!("{first} (or {} like it)", alike.count - 1) } else { first }
    };
    if outage.down.is_empty() {
        "as it stands".into()
    } else {
        outage.down.iter().map(alike).collect::<Vec<_>>().join(" + ")
    }
}

/// A demand's downtime by cause, in whole percent.
pub(super) fn causes(demand: &pb::DemandAvailability) -> String {
    // What is certain of each tells them apart better than the middle of wide bounds does.
    let figure_of =
        |estimate: pb::Estimate| if estimate.method() == pb::Method::Bounds { estimate.lower } else { estimate.value };
    let [own_end, no_path, congestion, delay] = [demand.own_end, demand.no_path, demand.congestion, demand.delay]
        .map(|estimate| estimate.map_or(0.0, figure_of));
    let parts =
        [("own end", own_end), ("no path", (no_path - own_end).max(0.0)), ("congestion", congestion), ("delay", delay)];
    let whole: f64 = parts.iter().map(|(_, part)| part).sum();

    let mut shown = Vec::new();
    for (cause, part) in parts {
        if whole > 0.0 && part >= LEAST_SHARE * whole {
            shown.push(format!("{cause} {:.0}%", 100.0 * part / whole));
        }
    }
    shown.join(", ")
}

fn demands(response: &pb::EvaluateTrafficResponse, top: usize) -> String {
    let mut ranked: Vec<&pb::DemandAvailability> = response.demands.iter().collect();
    ranked.sort_by(|one, other| worst_first(one, other));

    let has_classes = ranked.iter().any(|demand| demand.priority > 0);
    let mut table = Table::with_header([
        "Demand",
        "From",
        "To",
        "Availability, at least",
        "Minutes a year, at most",
        "Target",
        "Cause",
        "Most to blame",
    ]);
    for demand in ranked.iter().take(top) {
        let unavailability = text::worst_case(demand.unavailability);
        let verdict = text::choice(demand.verdict().as_str_name(), "PROMISE_");
        table.row([
            &if has_classes { format!("{} (priority {})", demand.id, demand.priority) } else { demand.id.clone() },
            &demand.source,
            &demand.target,
            &text::availability(unavailability),
            &text::upper_bound(minutes(unavailability)),
            &text::or_dash(demand.availability.map(|promise| format!("{verdict} {promise}"))),
            &causes(demand),
            &demand.outages.first().map(outage).unwrap_or_default(),
        ]);
    }
    with_rest(&table, response.counts.unwrap_or_default().all as usize, top)
}

/// Demands that are unserved now, then those that miss their targets, then the undecided, and then by downtime.
fn worst_first(one: &pb::DemandAvailability, other: &pb::DemandAvailability) -> Ordering {
    let trouble = |demand: &pb::DemandAvailability| {
        let verdict = demand.verdict();
        (demand.unserved_now != 0, verdict == pb::Promise::Misses, verdict == pb::Promise::Undecided)
    };
    let by_downtime = text::worst_case(other.unavailability).total_cmp(&text::worst_case(one.unavailability));
    trouble(other).cmp(&trouble(one)).then(by_downtime)
}

fn links(response: &pb::EvaluateTrafficResponse, top: usize) -> String {
    if response.links.iter().all(|link| link.capacity.is_none()) {
        return String::new();
    }
    let mut ranked: Vec<&pb::LinkLoad> = response.links.iter().collect();
    ranked.sort_by(|one, other| fullest_first(one, other));

    let mut table =
        Table::with_header(["Link", "Capacity", "Load now", "Worst load", "When this fails", "Chance of overload"]);
    for link in ranked.iter().take(top) {
        let describe_load = |fill: Fill| format!("{} ({})", text::upper_bound(fill.load), percent_up(fill.utilisation));
        let back = link.return_capacity.map(|back| format!(", {} back", text::number(back)));
        table.row([
            &link.id,
            &(text::number(link.capacity()) + &back.unwrap_or_default()),
            &describe_load(Fill::now(link)),
            &text::or_dash(Fill::worst(link).map(describe_load)),
            &text::or_dash(link.worst_risk.as_ref().map(risk_name)),
            &text::brief(&link.overload),
        ]);
    }
    with_rest(&table, ranked.len(), top)
}

/// Links that are overloaded now, by how much, and then the others by their worst utilisation.
fn fullest_first(one: &pb::LinkLoad, other: &pb::LinkLoad) -> Ordering {
    let fullness = |link: &pb::LinkLoad| {
        let now = Fill::now(link);
        (now.utilisation.max(1.0), Fill::worst(link).unwrap_or(now).utilisation)
    };
    fullness(other).partial_cmp(&fullness(one)).unwrap_or(Ordering::Equal)
}

/// A link's fuller direction.
#[derive(Clone, Copy)]
struct Fill {
    load: f64,
    utilisation: f64,
}

impl Fill {
    fn of(link: &pb::LinkLoad, [load_ab, load_ba]: [f64; 2]) -> Self {
        let fill =
            |load: f64, capacity: f64| Self { load, utilisation: if load > 0.0 { load / capacity } else { 0.0 } };
        let there = fill(load_ab, link.capacity());
        let back = fill(load_ba, link.return_capacity.unwrap_or(link.capacity()));
        if (back.utilisation, back.load) > (there.utilisation, there.load) { back } else { there }
    }

    fn now(link: &pb::LinkLoad) -> Self {
        Self::of(link, [link.load_ab, link.load_ba])
    }

    fn worst(link: &pb::LinkLoad) -> Option<Self> {
        let either = link.worst_load?;
        Some(Self::of(link, [link.worst_load_ab, link.worst_load_ba].map(|load| load.unwrap_or(either))))
    }
}

fn risks(response: &pb::EvaluateTrafficResponse, top: usize) -> String {
    let costly: Vec<_> =
        response.risks.iter().filter(|cost| cost.unserved_share.is_some_and(|share| share.value > 0.0)).collect();
    let mut table = Table::with_header(["Risk", "Unavailability", "Share of traffic that it costs"]);
    for cost in costly.iter().take(top) {
        let name = cost.risk.as_ref().map(risk_name).unwrap_or_default();
        table.row([&name, &text::number(cost.unavailability), &text::brief_down(&cost.unserved_share)]);
    }
    if costly.is_empty() { String::new() } else { with_rest(&table, costly.len(), top) }
}
