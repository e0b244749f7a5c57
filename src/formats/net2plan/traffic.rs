//! The capacities, IGP weights and demands of a Net2Plan layer.

use crate::error::{Result, quoted};
use crate::formats::Choices;
use crate::formats::demands::read_rate;
use crate::formats::graph::Draft;
use crate::formats::log::{Log, Topic};
use crate::formats::values::{Amount, Mark, rate_unit};
use crate::formats::xml::Element;
use crate::network::{Demand, MAX_RATE, Rating};

/// Gives the edges of `draft`, which are the links of `layer` in order, their ratings, and adds `demands`.
pub fn read<'e>(
    layer: &Element<'_>,
    demands: impl Iterator<Item = &'e Element<'e>>,
    draft: &mut Draft,
    choices: &Choices,
    log: &mut Log,
) -> Result<()> {
    log.aside(Topic::Ratings, |log| {
        for (edge, link) in draft.edges.iter_mut().zip(layer.all("link")) {
            edge.rating = rating(link, layer.get("linkCapacityUnitsName"), choices, log);
        }
    });
    if draft.edges.iter().all(|edge| edge.rating.capacity.is_none_or(|capacity| capacity == MAX_RATE)) {
        draft.edges.iter_mut().for_each(|edge| edge.rating.capacity = None);
    }
    let read = |log: &mut Log| {
        let unit = rate_unit(layer.get("demandTrafficUnitsName"));
        for element in demands {
            let (place, offered) = (element.place(), element.get_any(&["offeredTraffic", "offeredTrafficInErlangs"]));
            let Some(rate) = read_rate(offered, unit, choices, &place, log) else { continue };
            let [source, target] = ["ingressNodeId", "egressNodeId"].map(|end| element.get(end).to_string());
            let mut demand = Demand::new(element.get("name"), source, target, rate);
            // No limit is written as -1.
            demand.max_delay_ms =
                element.get("maximumAcceptableE2EWorstCaseLatencyInMs").parse().ok().filter(|&ms| ms > 0.0);
            draft.add_demand(demand, place, &mut log.meter)?;
        }
        let has_own_routing = ["sourceRouting", "hopByHopRouting"].iter().flat_map(|name| layer.all(name));
        if layer.child("route").is_some() || has_own_routing.into_iter().any(|routing| !routing.children.is_empty()) {
            log.warn("Net2Plan's own routes and forwarding rules were not used: its demands take shortest paths");
        }
        if layer.child("multicastDemand").is_some() {
            log.warn("multicast demands were left out");
        }
        Ok(())
    };
    log.about(Topic::Demands, read).map(drop)
}

fn rating(link: &Element<'_>, unit: &str, choices: &Choices, log: &mut Log) -> Rating {
    let text = link.get_any(&["capacity", "linkCapacityInErlangs"]);
    let capacity = match text.parse::<f64>() {
        _ if text.is_empty() => None,
        // No limit is written as the largest double.
        Ok(capacity) if capacity >= MAX_RATE => Some(MAX_RATE),
        _ => read_rate(text, rate_unit(unit), choices, &link.place(), log),
    };
    let is_weight = |attribute: &&Element<'_>| {
        let key = attribute.get("key").to_lowercase();
        key.ends_with("linkweight") || key.ends_with("igpweight")
    };
    let mut metric = None;
    if let Some(attribute) = link.all("attribute").find(is_weight) {
        let (key, text) = (attribute.get("key"), attribute.get("value").trim());
        match Amount::Metric.read(text, None, Some(Mark::Point)) {
            _ if choices.ignores(key) => _ = log.matched_headers.insert(key.into()),
            Ok((weight, _)) => metric = Some(weight as u32),
            Err(problem) => log.fault(&link.place(), format!("{} under {} {problem}", quoted(text), quoted(key))),
        }
    }
    Rating::new(capacity, metric)
}
