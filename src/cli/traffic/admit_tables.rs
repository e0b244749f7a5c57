//! The answers about admission, for people.

use super::sizing_tables::describe_binding;
use super::sla_tables::percent_at_most;
use crate::api as pb;
use crate::api::slice_result::Outcome;
use crate::cli::output::text::{self, Table};
use crate::report::words::span;

/// An availability that is offered is rounded down to 15 decimals, which a float holds.
const OFFER_SCALE: f64 = 1e15;

pub(super) fn describe(response: &pb::AdmitSlicesResponse) -> String {
    let mut parts: Vec<String> = response.results.iter().map(describe_result).collect();
    if response.already_missing > 0 {
        let count = text::counted(response.already_missing as usize, "demand");
        parts.push(format!(
            "Without any of this, targets are missed already, for {count}: `crosscut traffic` names them.\n"
        ));
    }
    parts.join("\n")
}

fn describe_result(result: &pb::SliceResult) -> String {
    match &result.outcome {
        Some(Outcome::Admission(admission)) => {
            format!("{}\n{}{}", facts(result, admission), connections(&admission.connections), pushed(admission))
        }
        Some(Outcome::Error(error)) => format!("{}: error: {}\n", text::safe(&result.id), error.message),
        None => String::new(),
    }
}

fn facts(result: &pb::SliceResult, admission: &pb::Admission) -> Table {
    let mut facts = Table::default();
    facts.fact(&result.id, text::choice(admission.decision().as_str_name(), "DECISION_"));
    if result.revision > 0 {
        facts.fact("Recorded", format!("at revision {}", result.revision));
    }
    if result.expire_time.is_some() {
        facts.fact("Held until", text::time(result.expire_time));
    }
    if let Some(binding) = &admission.binding {
        facts.fact("First to miss", describe_binding(binding));
    }
    if admission.decision() == pb::Decision::Undecided {
        facts.fact(
            "Note",
            "a smaller --resolution or --epsilon, and a larger --state-mib or --time-budget, may decide it",
        );
    }

    // What could be sold in its place.
    if let Some(slice) = &admission.lower_rate {
        facts.fact("Highest rate", offer(slice, |connection| text::number(connection.rate)));
    }
    if let Some(slice) = &admission.lower_availability {
        facts.fact("Highest availability", offer(slice, offered_availability));
    }

    if !admission.not_judged.is_empty() {
        facts.fact("Not judged", admission.not_judged.join(", "));
    }
    for note in &admission.notes {
        facts.fact("Note", note);
    }
    facts
}

/// A figure of each connection of a slice, which is given once if they all have the same.
fn offer(slice: &pb::SliceRequest, figure_of: fn(&pb::Demand) -> String) -> String {
    let figures: Vec<String> = slice.connections.iter().map(figure_of).collect();
    let shown = match &figures[..] {
        [first, rest @ ..] if rest.iter().all(|other| other == first) => first.clone(),
        _ => {
            let pairs = figures.iter().zip(&slice.connections);
            let each: Vec<String> =
                pairs.map(|(figure, connection)| format!("{figure} for {}", connection.id)).collect();
            text::list(&each)
        }
    };

    let is_pinned = slice.connections.iter().any(|connection| !connection.paths.is_empty());
    if is_pinned { format!("{shown}, on paths of its own") } else { shown }
}

fn offered_availability(connection: &pb::Demand) -> String {
    text::or_none(connection.availability.map(|availability| (availability * OFFER_SCALE).floor() / OFFER_SCALE))
}

pub(super) fn target(verdict: pb::Promise, availability: Option<f64>) -> String {
    let verdict = text::choice(verdict.as_str_name(), "PROMISE_");
    availability.map_or(format!("{verdict}, with nothing down"), |promise| format!("{verdict} {promise}"))
}

/// What follows a target that was judged as a contract.
fn breach(before: Option<pb::Estimate>, after: Option<pb::Estimate>) -> String {
    let Some(after) = after else { return String::new() };
    let was = before.map(|_| format!(", from at most {}", percent_at_most(before))).unwrap_or_default();
    format!(": breached in {}% of periods{was}", span(&after.into(), |chance| 100.0 * chance))
}

pub(super) fn at_least(unavailability: Option<pb::Estimate>) -> String {
    text::availability(text::worst_case(unavailability))
}

pub(super) fn connections<'a>(connections: impl IntoIterator<Item = &'a pb::Connection>) -> Table {
    let mut table =
        Table::with_header(["Connection", "From", "To", "Rate", "Availability, at least", "Target", "Paths"]);
    for connection in connections {
        let Some(demand) = &connection.demand else { continue };
        let mut paths = demand.paths.iter().map(|path| path.links.join(", "));
        let primary = paths.next().unwrap_or("the IGP's".into());
        let sources: Vec<&str> =
            [&demand.source].into_iter().chain(&demand.other_sources).map(String::as_str).collect();
        table.row([
            &demand.id,
            &sources.join(" or "),
            &demand.target,
            &text::number(demand.rate),
            &at_least(connection.unavailability),
            &(target(connection.verdict(), demand.availability) + &breach(None, connection.breach)),
            &primary,
        ]);
        for backup in paths {
            table.row([&"  backup", &"", &"", &"", &"", &"", &backup]);
        }
        if demand.fallback && !demand.paths.is_empty() {
            table.row([&"  fallback", &"", &"", &"", &"", &"", &"the IGP's"]);
        }
    }
    table
}

/// The demands that were there before, and that the slice makes worse.
fn pushed(admission: &pb::Admission) -> String {
    if admission.pushed_count == 0 {
        return String::new();
    }
    let mut table = Table::with_header(["Pushed demand", "Before, at least", "After, at least", "Target"]);
    for demand in &admission.pushed {
        table.row([
            &demand.id,
            &at_least(demand.before),
            &at_least(demand.after),
            &(target(demand.verdict(), demand.availability) + &breach(demand.breach_before, demand.breach_after)),
        ]);
    }
    format!("\n{}", text::with_rest(&table, admission.pushed_count as usize, admission.pushed.len()))
}
