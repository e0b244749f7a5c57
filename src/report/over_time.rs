//! The plots of the fullest links' loads over a series, against their capacities.

use maud::{Markup, html};

use super::choice::risk_name;
use super::plot::{BOTTOM, LABEL_DROP, LEFT, RIGHT, TOP};
use super::traffic_inquiry::LoadOverTime;
use super::words::{number, percent_up, weekday_and_time};
use crate::model::Network;

/// A line has at most one step for each unit of the plot's width. Each is the highest load of its slots.
const MOST_STEPS: usize = (RIGHT - LEFT) as usize;
/// A plot reaches this many times the capacity or the highest load.
const ROOM: f64 = 1.1;

pub fn section(network: &Network, links: &[LoadOverTime]) -> Markup {
    html! {
        p class="plot-choice" hidden {
            label { "Load of " select { @for link in links { option { (network.links[link.link].id) } } } }
        }
        @for (place, link) in links.iter().enumerate() {
            figure class="plot" hidden[place > 0] { (plot(network, link)) }
        }
    }
}

fn plot(network: &Network, link: &LoadOverTime) -> Markup {
    let ends = &network.links[link.link];
    let [from, to] = if link.is_backward { [ends.b, ends.a] } else { [ends.a, ends.b] };
    let capacity = link.capacity;
    let highest = |loads: &[f64]| loads.iter().copied().fold(0.0, f64::max);
    let top = ROOM * highest(&link.usual).max(highest(&link.at_worst)).max(capacity).max(f64::MIN_POSITIVE);
    let height = |load: f64| BOTTOM + (TOP - BOTTOM) * load / top;

    let slots = network.slots();
    let slots_a_step = slots.div_ceil(MOST_STEPS);
    let line = |loads: &[f64]| {
        let mut path = format!("M{LEFT} {:.1}", height(highest(&loads[..slots_a_step])));
        for (step, loads) in loads.chunks(slots_a_step).enumerate() {
            let end = LEFT + (RIGHT - LEFT) * (step * slots_a_step + loads.len()) as f64 / slots as f64;
            path += &format!("V{:.1}H{end:.1}", height(highest(loads)));
        }
        path
    };
    let time = |slot: usize| weekday_and_time(network.timeline().slot(slot).start_seconds);
    let summary = |loads: &[f64]| {
        let over = loads.iter().filter(|&&load| load > capacity).count();
        format!("up to {} of it, and above it in {over} of {slots} slots", percent_up(highest(loads) / capacity))
    };

    html! {
        svg viewBox="0 0 640 240" role="img" aria-label={ "Load of " (ends.id) " over time" } {
            @for level in [0.0, capacity] {
                text x="36" y=(format!("{:.1}", height(level) + LABEL_DROP)) { (number(level)) }
            }
            path class="grid" d=(format!("M{LEFT} {BOTTOM}H{RIGHT}")) {}
            @if link.worst_risk.is_some() { path class="load at-worst" d=(line(&link.at_worst)) {} }
            path class="load" d=(line(&link.usual)) {}
            path class="allowance" d=(format!("M{LEFT} {:.1}H{RIGHT}", height(capacity))) {}
            text class="from" x=(LEFT) y="232" { (time(0)) }
            text class="until" x=(RIGHT) y="232" { (time(slots)) }
        }
        figcaption class="quiet" {
            (ends.id) " from " (network.routers[from].id) " to " (network.routers[to].id) " has a capacity of "
            (number(capacity)) ", the dashed line. With nothing down, in blue, its load is " (summary(&link.usual)) "."
            @if let Some(risk) = link.worst_risk {
                " When " (risk_name(network, risk)) " fails, in red, it is " (summary(&link.at_worst)) "."
            }
        }
    }
}
