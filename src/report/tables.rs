//! The tables of cuts, risks and logical links. Each row can be chosen.

use std::collections::HashSet;

use super::Findings;
use super::choice::{Choice, Names, bundles, itinerary, risk_name};
use super::html::{figure_cell, left_out, remark, table};
use super::words::{assurance, counted, lower_bound, minutes, number, some_of, span, upper_bound};
use crate::api as pb;
use crate::network::{Link, Network, Risk};
use crate::reliability::links_dropped_by;

const RISKS_SHOWN: usize = 10;

pub fn cuts(findings: &Findings, names: &Names) -> String {
    let (network, cuts) = match &findings.cuts {
        Ok(response) if response.cuts.is_empty() => return remark("Nothing that can fail cuts this network."),
        Ok(response) => (&findings.network, &response.cuts),
        Err(reason) => return left_out(reason),
    };
    let row = |cut: &pb::Cut| {
        let down: Vec<Risk> = cut.risks.iter().filter_map(|risk| names.risk(risk)).collect();
        let members: Vec<String> = down.iter().map(|&risk| risk_name(network, risk)).collect();
        let name = if members.is_empty() { "Nothing down".into() } else { members.join(" + ") };
        let effect = format!("Cuts off {}", some_of(&cut.cut_off_nodes, 6));
        let choice = Choice {
            caption: format!("{name}. {effect}.{}", losses(network, &cut.dropped_links)),
            down,
            dropped: names.links(&cut.dropped_links),
            cut_off: names.sites_of(&cut.cut_off_nodes),
            ..Choice::default()
        };
        let figure =
            |convert: fn(f64) -> f64| figure_cell(&cut.probability.map(convert).map_or("–".into(), upper_bound));
        choice.cell(network, &name, &effect) + &figure(|share| share) + &figure(minutes)
    };
    table(&["Down together", "Probability", "Minutes a year"], 1, cuts.iter().map(row))
        + &remark("Cuts can overlap in time, so their minutes do not add up to the downtime.")
}

pub fn risks(findings: &Findings, names: &Names) -> String {
    let (network, ranking) = match &findings.ranking {
        Ok(ranking) => (&findings.network, ranking),
        Err(reason) => return left_out(reason),
    };
    let row = |ranked: &pb::RiskImportance| {
        let saved = ranked.saved_minutes_per_year.filter(|saved| saved.value > 0.0)?;
        let risk = names.risk(ranked.risk.as_ref()?)?;
        let (name, dropped) = (risk_name(network, risk), links_dropped_by(network, &[risk]).ok()?);
        let links: Vec<String> = dropped.iter().map(|&link| network[link].id.clone()).collect();
        let losses = losses(network, &links);
        let choice = Choice { caption: format!("{name}.{losses}"), down: vec![risk], dropped, ..Choice::default() };
        let saving = if saved.exact { lower_bound(saved.value) } else { span(&saved, |minutes| minutes) };
        let figures = figure_cell(&number(ranked.unavailability)) + &figure_cell(&saving);
        Some(choice.cell(network, &name, losses.trim_end_matches('.')) + &figures)
    };
    let rows: Vec<String> = ranking.risks.iter().filter_map(row).take(RISKS_SHOWN).collect();
    if rows.is_empty() {
        return remark("No single risk was found whose removal would save downtime.");
    }
    let sampled = ranking.unreliability.filter(|estimate| !estimate.exact).map(|estimate| {
        format!(" The ranges hold together with {}, and the order is estimated.", assurance(&estimate))
    });
    table(&["Risk", "Unavailability", "Minutes a year to save"], 1, rows.into_iter())
        + &remark(&format!("The downtime that would go if that risk never failed.{}", sampled.unwrap_or_default()))
}

pub fn links(findings: &Findings) -> String {
    let network = &findings.network;
    if !network.is_layered() {
        return remark("There is no logical layer, so each fibre is its own link. Give one with --logical.");
    }
    let (assumed, bundles) = (findings.assumed_routes.iter().collect::<HashSet<_>>(), bundles(network));
    let row = |link: &Link| {
        let (a, b) = network.ends(link);
        let origin = if assumed.contains(&link.id) { " (assumed)" } else { "" };
        let way = itinerary(network, a, &link.route, &bundles) + origin;
        let caption = format!("{}: {way}", link.id);
        let choice = Choice { caption, route: link.route.clone(), ends: vec![a, b], ..Choice::default() };
        let km = network.length_km(&link.route).map_or("–".into(), |km| format!("{:.0}", km.abs()));
        choice.cell(network, &link.id, &way) + &figure_cell(&link.route.len().to_string()) + &figure_cell(&km)
    };
    table(&["Link and route", "Fibres", "km"], 1, network.links().iter().map(row))
}

/// A sentence on the logical links that go down, if there is a logical layer to speak of.
fn losses(network: &Network, links: &[String]) -> String {
    if !network.is_layered() || links.is_empty() {
        return String::new();
    }
    format!(" Takes down {}: {}.", counted(links.len(), "link"), some_of(links, 6))
}
