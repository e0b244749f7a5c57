//! What `fit` prints for people.

use crate::api as pb;
use crate::cli::input::names::risk_name;
use crate::cli::output::text::{self, Table};
use crate::formats::times::Clock;
use crate::report::words;

pub(super) fn describe(response: &pb::FitOutagesResponse, clock: &Clock, top: usize) -> String {
    text::paragraphs([
        facts(response, clock).to_string(),
        other_pools(response),
        groups(response, top),
        elements(response),
        contradictions(response),
    ])
}

fn facts(response: &pb::FitOutagesResponse, clock: &Clock) -> Table {
    let rows = response.rows.unwrap_or_default();
    let mut facts = Table::default();
    facts.fact(
        "Period",
        format!("{} until {}", text::moment(response.start_time, clock), text::moment(response.end_time, clock)),
    );

    let fates = text::counts(&[
        (response.outages, "counted"),
        (rows.merged, "merged with another"),
        (rows.explained, "explained by another"),
        (rows.planned, "planned"),
        (rows.no_outage, "no outage"),
        (rows.outside_period, "outside the period"),
        (rows.unknown, "not of this network"),
    ]);
    let further =
        if rows.further_elements > 0 { format!(", which name {} more", rows.further_elements) } else { String::new() };
    facts.fact("Rows", format!("{}{further}: {fates}", rows.total));
    let open = text::counts(&[(rows.still_down, "still down"), (rows.unknown_length, "of unknown length")]);
    if !open.is_empty() {
        facts.fact("With no end", open);
    }

    let Some(fibres) = response.pools.iter().find(|pool| pool.kind() == pb::RiskKind::Fibre) else { return facts };
    match (response.cuts_per_km_year, fibres.failures_per_year) {
        (Some(rate), _) => facts.fact("Cuts per km and year", with_confidence(rate)),
        (None, Some(rate)) => facts.fact("Cuts per fibre and year", with_confidence(rate)),
        (None, None) => {}
    }
    if let Some(hours) = response.mttr_hours {
        facts.fact("Hours to repair", with_confidence(hours));
    }
    if let Some(sigma) = response.repair_sigma.map(text::upper_bound) {
        facts.fact("Spread of repairs", format!("{sigma}, the sigma of a lognormal: --out keeps it for `sla`"));
    }
    facts
}

fn other_pools(response: &pb::FitOutagesResponse) -> String {
    let pools: Vec<_> = response.pools.iter().filter(|pool| pool.kind() != pb::RiskKind::Fibre).collect();
    let mut table = Table::with_header(["Pool", "Outages", "Failures a year, each", "Hours to repair", "Sigma"]);
    for pool in &pools {
        table.row([
            &text::counted(pool.elements as usize, &noun(pool.kind())),
            &pool.outages,
            &with_bounds(pool.failures_per_year),
            &with_bounds(pool.mttr_hours),
            &text::or_dash(pool.repair_sigma.map(text::upper_bound)),
        ]);
    }
    if pools.is_empty() { String::new() } else { table.to_string() }
}

fn groups(response: &pb::FitOutagesResponse, top: usize) -> String {
    if response.suspected_groups.is_empty() {
        return "No fibres fail together more often than chance explains.\n".into();
    }
    let mut table = Table::with_header(["Suspected group", "Failed together", "By chance", "Fibres"]);
    for group in response.suspected_groups.iter().take(top) {
        let id = if group.is_new { group.id.clone() } else { format!("{} (known)", group.id) };
        let times = text::counted(group.events as usize, "time");
        table.row([&id, &times, &text::upper_bound(group.chance), &text::list(&group.fibres)]);
    }
    text::with_rest(&table, response.suspected_groups.len(), top)
}

fn elements(response: &pb::FitOutagesResponse) -> String {
    let mut table = Table::with_header(["Down the most", "Outages", "Failures a year", "Per km", "Hours to repair"]);
    for element in &response.elements {
        table.row([
            &element.risk.as_ref().map_or(String::new(), risk_name),
            &element.outages,
            &with_bounds(element.failures_per_year),
            &text::or_dash(element.cuts_per_km_year.map(|rate| text::upper_bound(rate.value))),
            &format!(
                "{}{}",
                text::upper_bound(element.mttr_hours),
                if element.has_own_mttr { " (its own)" } else { "" }
            ),
        ]);
    }
    text::with_rest(&table, response.element_count as usize, response.elements.len())
}

fn contradictions(response: &pb::FitOutagesResponse) -> String {
    if response.contradiction_count == 0 {
        return "The log contradicts no figure that the network has.\n".into();
    }
    let mut table = Table::with_header(["Contradicted", "Figure", "The network", "The log"]);
    for found in &response.contradictions {
        let risk = found.risk.clone().unwrap_or_default();
        let name = if risk.id.is_empty() { format!("the mean {}", noun(risk.kind())) } else { risk_name(&risk) };
        let figure = if found.figure() == pb::FittedFigure::MttrHours { "hours to repair" } else { "failures a year" };
        table.row([&name, &figure, &text::number(found.present), &with_bounds(found.logged)]);
    }
    text::with_rest(&table, response.contradiction_count as usize, response.contradictions.len())
}

fn noun(kind: pb::RiskKind) -> String {
    text::choice(kind.as_str_name(), "RISK_KIND_")
}

fn with_bounds(estimate: Option<pb::Estimate>) -> String {
    let spell = |estimate: pb::Estimate| {
        format!("{} ({})", text::upper_bound(estimate.value), words::span(&estimate.into(), |value| value))
    };
    text::or_dash(estimate.map(spell))
}

fn with_confidence(estimate: pb::Estimate) -> String {
    format!("{} with {}", with_bounds(Some(estimate)), words::assurance(&estimate.into()))
}
