//! The section on the links by their worst utilisation: a map and a table.

use std::collections::HashMap;

use maud::{Markup, html};

use super::choice::risk_name;
use super::findings::Findings;
use super::html::{figure_cell, table};
use super::layout::place;
use super::map::{arc, frame};
use super::placement::Point;
use super::words::{minutes, percent_up, upper_bound};
use crate::model::{LinkId, Network};
use crate::traffic::LinkLoad;

/// The utilisations above which the colours change.
const STEPS: [f64; 3] = [0.5, 0.8, 1.0 + 1e-9];
const LINKS_SHOWN: usize = 10;
/// With more routers than this, their names would hide the links.
const MAX_NAMED_ROUTERS: usize = 60;
/// Parallel links are bowed this share of their length apart, within these limits.
const GAP_SHARE: f64 = 0.125;
const LEAST_GAP: f64 = 4.0;
const MOST_GAP: f64 = 14.0;

/// `None` unless the links have capacities.
pub fn section(findings: &Findings) -> Option<Markup> {
    let network = &findings.network;
    let Some(Ok(traffic)) = &findings.traffic else { return None };
    network.rating(LinkId(0)).capacity?;

    let mut fullest_first: Vec<&LinkLoad> = traffic.evaluation.links.iter().collect();
    fullest_first.sort_by(|one, other| worst_utilisation(network, other).total_cmp(&worst_utilisation(network, one)));
    let were_risks_tried = fullest_first.iter().all(|link| link.worst_load.is_some());
    let heading =
        if were_risks_tried { "Worst utilisation under any single risk" } else { "Utilisation with nothing down" };
    let rows = fullest_first.iter().take(LINKS_SHOWN).map(|link| row(network, link));
    Some(html! {
        div class="beside" {
            section id="utilisation" class="card" {
                h2 { (heading) }
                (map(network, &fullest_first))
                ul class="legend" {
                    li class="heat3" { "overloaded" }
                    li class="heat2" { "above 80%" }
                    li class="heat1" { "above 50%" }
                    li class="heat0" { "up to 50%" }
                }
            }
            section id="fullest" class="card" {
                h2 { "Fullest links" }
                (table(&["Link", "Now", "Worst", "Minutes a year overloaded, at most"], rows))
            }
        }
        @if !traffic.over_time.is_empty() {
            section id="over-time" class="card" {
                h2 { "Load over time" }
                (super::over_time::section(network, &traffic.over_time))
            }
        }
    })
}

fn row(network: &Network, link: &LinkLoad) -> Markup {
    let now = percent_up(utilisation(network, link, loads_now(link)));
    let worst = link.worst_loads.map_or("–".into(), |loads| percent_up(utilisation(network, link, loads)));
    html! {
        td { (network.links[link.link].id) small { (when_worst(network, link)) } }
        (figure_cell(&now))
        (figure_cell(&worst))
        (figure_cell(&upper_bound(minutes(link.overload.upper))))
    }
}

fn map(network: &Network, fullest_first: &[&LinkLoad]) -> Markup {
    let points = place(network).points;
    html! {
        svg id="loads" viewBox=(frame(&points)) role="img" aria-label="The links, coloured by their worst utilisation" {
            @for line in lines(network, fullest_first, &points) { (line) "\n" }
            @for router in network.routers.iter() {
                @let [x, y] = points[router.site.0].map(|position| format!("{position:.1}"));
                circle cx=(x) cy=(y) r="5" { title { (router.id) } }
                @if network.routers.len() <= MAX_NAMED_ROUTERS { text x=(x) y=(y) dy="-11" { (router.id) } }
            }
        }
    }
}

/// The fullest are drawn last, and so on top.
fn lines(network: &Network, fullest_first: &[&LinkLoad], points: &[Point]) -> Vec<Markup> {
    let mut drawn_between = HashMap::new();
    let mut lines = Vec::new();
    for link in fullest_first.iter().rev() {
        // The first link between two sites is straight, and the others take turns to either side of it.
        let (one, other) = network.sites_of(&network.links[link.link]);
        let a = one.min(other);
        let b = one.max(other);
        let earlier: &mut u32 = drawn_between.entry((a, b)).or_default();
        let side = if earlier.is_multiple_of(2) { 1.0 } else { -1.0 };
        let gaps = f64::from(earlier.div_ceil(2)) * side;
        *earlier += 1;
        let curve = arc(points[a.0], points[b.0], |length| gaps * (length * GAP_SHARE).clamp(LEAST_GAP, MOST_GAP));

        let worst = worst_utilisation(network, link);
        let heat = STEPS.iter().filter(|&&step| worst > step).count();
        lines.push(html! {
            path class={ "line heat" (heat) } d=(curve.path) {
                title { (network.links[link.link].id) ": " (percent_up(worst)) " " (when_worst(network, link)) }
            }
        });
    }
    lines
}

fn loads_now(link: &LinkLoad) -> [f64; 2] {
    [link.load_ab, link.load_ba]
}

/// In the fuller direction.
fn utilisation(network: &Network, link: &LinkLoad, loads: [f64; 2]) -> f64 {
    let capacities = network.rating(link.link).capacities().unwrap_or([f64::INFINITY; 2]);
    let of_way = |way: usize| if loads[way] > 0.0 { loads[way] / capacities[way] } else { 0.0 };
    of_way(0).max(of_way(1))
}

/// The highest under any single risk, or with none if those were not tried.
fn worst_utilisation(network: &Network, link: &LinkLoad) -> f64 {
    utilisation(network, link, link.worst_loads.unwrap_or(loads_now(link)))
}

fn when_worst(network: &Network, link: &LinkLoad) -> String {
    link.worst_risk.map_or(String::new(), |risk| format!("when {} fails", risk_name(network, risk)))
}
