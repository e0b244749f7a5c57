//! The answers about capacity, headroom and metrics, for people.

use super::sla_tables::percent_at_most;
use super::tables::{causes, outage};
use crate::api as pb;
use crate::cli::input::names::risk_name;
use crate::cli::output::text::{self, Table, with_rest};

pub(super) fn describe_sizing(response: &pb::SizeCapacityResponse, top: usize) -> String {
    text::paragraphs([
        facts(response),
        upgrades(response, top),
        further_nines(response),
        contracts_beyond_help(response),
        beyond_help(&response.beyond_help, response.beyond_help_count),
    ])
}

/// A capacity or a cost in full, but for the last digits of a sum.
fn amount(value: f64) -> String {
    format!("{value:.11e}").parse().unwrap_or(value).to_string()
}

fn facts(response: &pb::SizeCapacityResponse) -> String {
    let mut table = Table::default();
    let modules = response.upgrades.iter().map(|upgrade| u128::from(upgrade.modules)).sum::<u128>();
    table.fact("Modules to add", format!("{modules}, on {}", text::counted(response.upgrades.len(), "link")));
    table.fact("Total capacity", amount(response.total_capacity));
    table.fact("Cost", cost(response));
    add_check(&mut table, response);
    add_contract_check(&mut table, response);
    if response.cut_off_count > 0 {
        let count = text::counted(response.cut_off_count as usize, "demand");
        table.fact(
            "Beyond help",
            format!("some such failures leave {count} with no path, or too slow: {}", text::list(&response.cut_off)),
        );
    }
    table.to_string()
}

fn cost(response: &pb::SizeCapacityResponse) -> String {
    let is_unproved = response.check.as_ref().is_some_and(|check| !check.passed);
    if response.contracts.is_some() {
        amount(response.cost)
    } else if response.cost_lower_bound < response.cost || is_unproved {
        format!("{}; nothing below {} will do", amount(response.cost), amount(response.cost_lower_bound))
    } else {
        format!("{}, the least that will do", amount(response.cost))
    }
}

/// What the check of the sized network against its targets found, if there was one.
fn add_check(table: &mut Table, response: &pb::SizeCapacityResponse) {
    let Some(check) = &response.check else { return };
    let is_any_beyond_help = response.beyond_help_count > 0;
    let verdict = if is_any_beyond_help && check.demands.is_empty() {
        "capacity can meet no target"
    } else if !check.passed {
        "NOT every target is shown to be met: try a smaller --resolution and a larger --time-budget"
    } else if is_any_beyond_help {
        "every target that capacity can meet is met"
    } else {
        "every target is met"
    };
    let how = if check.samples > 0 { format!("on {} fresh samples", check.samples) } else { "in every state".into() };
    table.fact("Check", format!("{verdict} ({how})"));
    if check.undecided_count > 0 {
        table.fact("Undecided", text::counted(check.undecided_count as usize, "demand"));
    }

    if let Some(pb::CheckedDemand { id, availability: target, unavailability: Some(estimate) }) = check.demands.first()
    {
        table.fact("Tightest demand", format!("{id}: at least {}, for {target}", text::availability(estimate.upper)));
    }
}

/// The same for a network that was sized for its contracts.
fn add_contract_check(table: &mut Table, response: &pb::SizeCapacityResponse) {
    let Some(check) = &response.contracts else { return };
    let verdict = if !check.passed {
        "NOT every contract is shown to be within the limit: try a smaller --resolution and a larger --time-budget"
    } else if check.beyond_help_count > 0 {
        "every contract that capacity can bring within the limit is within it"
    } else {
        "every contract is within the limit"
    };
    table.fact("Check", verdict);
    if let Some(tightest) = check.demands.first() {
        let breach = percent_at_most(tightest.breach);
        table.fact("Tightest contract", format!("{}: breached in at most {breach} of periods", tightest.id));
    }
}

fn contracts_beyond_help(response: &pb::SizeCapacityResponse) -> String {
    let Some(check) = response.contracts.as_ref().filter(|check| check.beyond_help_count > 0) else {
        return String::new();
    };
    let mut table = Table::with_header(["Beyond help", "Target", "Breach, at most"]);
    for contract in &check.beyond_help {
        table.row([&contract.id, &contract.availability, &percent_at_most(contract.breach)]);
    }
    with_rest(&table, check.beyond_help_count as usize, check.beyond_help.len())
}

fn upgrades(response: &pb::SizeCapacityResponse, top: usize) -> String {
    let reason_heading = if response.check.is_some() || response.contracts.is_some() {
        "Share of traffic that it saves"
    } else {
        "Needed when this fails"
    };
    let mut table = Table::with_header(["Link", "Modules", "From", "To", "Cost", reason_heading]);
    for upgrade in response.upgrades.iter().take(top) {
        let why = upgrade.gain.map_or_else(|| risks(&upgrade.needed_for).unwrap_or("-".into()), text::lower_bound);
        let before = both_ways(amount(upgrade.capacity_before), upgrade.return_capacity_before.map(amount));
        let after = both_ways(amount(upgrade.capacity_after), upgrade.return_capacity_after.map(amount));
        table.row([&upgrade.link, &upgrade.modules, &before, &after, &amount(upgrade.cost), &why]);
    }
    if response.upgrades.is_empty() { String::new() } else { with_rest(&table, response.upgrades.len(), top) }
}

/// Such as `400 (100 back)`.
fn both_ways<T: std::fmt::Display>(there: T, back: Option<T>) -> String {
    back.map_or_else(|| there.to_string(), |back| format!("{there} ({back} back)"))
}

fn risks(risks: &[pb::Risk]) -> Option<String> {
    (!risks.is_empty()).then(|| risks.iter().map(risk_name).collect::<Vec<_>>().join(" + "))
}

fn further_nines(response: &pb::SizeCapacityResponse) -> String {
    if response.further_nines.is_empty() {
        return String::new();
    }
    let mut table = Table::with_header(["Further nines", "Cost, about", "More", "Demands beyond help", "Undecided"]);
    let mut previous_cost = response.cost;
    for nine in &response.further_nines {
        let more = amount(nine.cost - previous_cost);
        table.row([&nine.nines, &amount(nine.cost), &more, &nine.beyond_help_count, &nine.undecided_count]);
        previous_cost = nine.cost;
    }
    table.to_string()
}

fn beyond_help(listed: &[pb::BeyondHelp], count: u32) -> String {
    let mut table = Table::with_header([
        "Beyond help",
        "Target",
        "With unlimited capacity",
        "Cause",
        "Most to blame",
        "What would help",
    ]);
    for beyond in listed {
        let Some(demand) = &beyond.demand else { continue };
        let availability = text::availability(text::worst_case(demand.unavailability));
        let blamed = demand.outages.first().map(outage).unwrap_or_default();
        table.row([&demand.id, &demand.availability(), &availability, &causes(demand), &blamed, &beyond.advice]);
    }
    if count == 0 { String::new() } else { with_rest(&table, count as usize, listed.len()) }
}

/// Such as `video, by congestion on ip2 when f7 fails`.
pub(super) fn describe_binding(binding: &pb::Binding) -> String {
    let cause = match binding.cause() {
        pb::UnservedCause::Congestion => format!("congestion on {}", binding.link),
        pb::UnservedCause::Delay => "its limit on delay".into(),
        _ => "having no path".into(),
    };
    let when = risks(&binding.down).map_or("with nothing down".into(), |risks| format!("with {risks} down"));
    format!("{}, by {cause}, {when}", binding.demand)
}

pub(super) fn describe_headroom(response: &pb::FindHeadroomResponse) -> String {
    let mut table = Table::default();
    let which_targets = match (response.unproved_count, response.beyond_help_count) {
        (0, 0) => "",
        (0, _) => " that capacity can meet",
        _ => " that capacity can be shown to meet",
    };
    let trust = if response.confidence < 1.0 {
        format!("confidence {}", text::percent_confidence(response.confidence))
    } else {
        "exact".into()
    };

    match response.factor {
        Some(factor) => table.fact(
            "Headroom",
            format!(
                "every target{which_targets} holds up to {} times the traffic ({trust})",
                text::lower_bound(factor)
            ),
        ),
        None => table.fact("Headroom", format!("no growth congests a demand past a target{which_targets}")),
    }
    if let Some(beyond) = response.missed_beyond
        && Some(beyond) != response.factor
    {
        table.fact("Surely missed", format!("beyond {} times", text::upper_bound(beyond)));
    }
    if let Some(binding) = &response.binding {
        table.fact("First to miss", describe_binding(binding));
    }
    format!("{table}\n{}", beyond_help(&response.beyond_help, response.beyond_help_count))
}

pub(super) fn describe_tuning(response: &pb::TuneMetricsResponse) -> String {
    let mut facts = Table::default();
    if let Some(before) = &response.before {
        facts.fact("Traffic of unserved demands", text::estimate(before));
    }
    let advice = if response.finished { "" } else { "\nA larger --time-budget may find more.\n" };
    if response.changes.is_empty() {
        return format!("{facts}\nNo change of metrics was found that surely loses less.\n{advice}");
    }

    if let Some(after) = &response.after {
        facts.fact("With the changes", text::estimate(after));
    }
    if let Some(saving) = &response.saving {
        facts.fact("Saved, at least", text::lower_bound(saving.lower));
    }
    let mut changes = Table::with_header(["Link", "Metric", "New metric"]);
    for change in &response.changes {
        let before = both_ways(change.before, change.return_before);
        changes.row([&change.link, &before, &both_ways(change.after, change.return_after)]);
    }
    format!("{facts}\n{changes}{advice}")
}
