//! The answers about contracts and maintenance windows, for people.

use super::tables::slot_time;
use crate::api as pb;
use crate::cli::input::names::risk_name;
use crate::cli::output::text::{self, Table, with_rest};
use crate::report::words::duration;

/// The single failures that are named for a demand.
const FAILURES_SHOWN: usize = 3;
const TOO_WIDE: &str = "some intervals are wider than was asked for: a larger --time-budget narrows them";

pub(super) fn describe(response: &pb::EvaluateContractsResponse, top: usize) -> String {
    text::paragraphs([facts(response), demands(response, top), risks(response, top)])
}

/// A chance as a percentage, at most.
pub(super) fn percent_at_most(chance: Option<pb::Estimate>) -> String {
    text::or_dash(chance.map(|chance| format!("{}%", text::upper_bound(100.0 * chance.upper))))
}

fn facts(response: &pb::EvaluateContractsResponse) -> String {
    let mut table = Table::default();
    table.fact("Contracts", format!("{}, over periods of {} hours", response.demand_count, response.period_hours));
    table.fact(
        "Repair times",
        response
            .repair_sigma
            .map_or("exponential".into(), |sigma| format!("lognormal, with sigma {}", text::number(sigma))),
    );
    if let Some(pb::Credits { fees, expected: Some(expected), bad_period: Some(bad_period), .. }) = &response.credits {
        table.fact("Fees in a period", text::number(*fees));
        table.fact("Credits, on average", text::estimate(expected));
        table.fact("In 1 period in 100, above", text::estimate(bad_period));
    }
    if !response.accuracy_met {
        table.fact("Note", TOO_WIDE);
    }
    table.to_string()
}

/// People sign on these, so each is the worse end of its interval.
fn demands(response: &pb::EvaluateContractsResponse, top: usize) -> String {
    let could_sign = format!("Could sign at {}% risk", text::number(100.0 * response.risk));
    let mut table = Table::with_header([
        "Demand",
        "Target",
        "Allows",
        "Breach, at most",
        "Outages a year",
        "Mean length",
        "Bad period, at most",
        &could_sign,
        if response.demands.iter().any(|demand| demand.credit.is_some()) { "Credit, at most" } else { "" },
    ]);
    for demand in response.demands.iter().take(top) {
        let mean_length = demand
            .mean_outage_hours
            .filter(|hours| hours.exact || hours.value > 0.0)
            .map(|hours| format!("{}{}", if hours.exact { "" } else { "~" }, duration(hours.value, text::number)));
        let money = demand.expected_credit.map(|money| format!(" ({})", text::upper_bound(money.upper)));
        let credit = demand.credit.map(|_| percent_at_most(demand.credit) + &money.unwrap_or_default());
        table.row([
            &demand.id,
            &text::or_dash(demand.availability.map(|promise| promise.to_string())),
            &text::or_dash(demand.allowed_hours.map(|hours| duration(hours, text::number))),
            &percent_at_most(demand.breach),
            &text::brief(&demand.outages_per_year),
            &text::or_dash(mean_length),
            &text::or_dash(demand.bad_period_hours.map(|hours| duration(hours.upper, text::upper_bound))),
            &text::availability(1.0 - demand.signable_availability.map_or(0.0, |signable| signable.lower)),
            &credit.unwrap_or_default(),
        ]);
    }
    with_rest(&table, response.demand_count as usize, top)
}

fn risks(response: &pb::EvaluateContractsResponse, top: usize) -> String {
    let all = response.credits.iter().flat_map(|credits| &credits.risks);
    let costly: Vec<_> = all.filter(|cost| cost.credits.is_some_and(|credits| credits.value > 0.0)).collect();
    let mut table = Table::with_header(["Risk", "Credits that it costs in a period"]);
    for cost in costly.iter().take(top) {
        table.row([&cost.risk.as_ref().map(risk_name).unwrap_or_default(), &text::brief_down(&cost.credits)]);
    }
    if costly.is_empty() { String::new() } else { with_rest(&table, costly.len(), top) }
}

/// The window's part of `what-if`, if it has one.
pub(in crate::cli) fn describe_window(response: &pb::WhatIfResponse, top: usize) -> String {
    let Some(window) = &response.window else { return String::new() };
    let mut ranked: Vec<&pb::Exposure> = window.demands.iter().collect();
    ranked.sort_by(|one, other| text::worst_case(other.hit).total_cmp(&text::worst_case(one.hit)));

    let mut table = Table::with_header(["Demand", "Hit, at most", "One failure that would do it"]);
    for demand in ranked.iter().take(top) {
        let named: Vec<String> = demand.single_failures.iter().take(FAILURES_SHOWN).map(risk_name).collect();
        let failures = match demand.single_failure_count as usize {
            _ if demand.unserved_now => "none is needed: the work leaves it unserved".into(),
            0 => "-".into(),
            count if count > named.len() => format!("{} and {} more", named.join(", "), count - named.len()),
            _ => named.join(", "),
        };
        table.row([&demand.id, &percent_at_most(demand.hit), &failures]);
    }
    let note = if window.accuracy_met { String::new() } else { format!("Note: {TOO_WIDE}\n") };
    let rows = with_rest(&table, window.demand_count as usize, top);
    let when = window.safest_start.as_ref().map(|slot| format!(" at the safest time, {},", slot_time(slot)));
    format!(
        "\nIn a window of {} hours that starts{} with nothing else down:\n{rows}{note}",
        window.hours,
        when.unwrap_or_default()
    )
}
