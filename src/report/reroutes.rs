//! The recommended moves, with the network before and after.

use maud::{Markup, html};

use super::choice::{Choice, Parallel, itinerary, parallels};
use super::findings::Findings;
use super::html::{figure_cell, left_out, remark, table};
use super::words::{availability, minutes, span, with_trust};
use crate::model::Network;
use crate::planning::{Plan, Step};

pub fn section(findings: &Findings) -> Markup {
    let plan = match &findings.plan {
        Ok(plan) => plan,
        Err(reason) => return left_out(reason),
    };
    let outcome = match (plan.meets_bound, plan.finished) {
        (true, _) => "No routing does better.",
        (false, true) => "A better routing may exist.",
        (false, false) => "The search ran out of time, and a better routing may exist.",
    };
    let km = plan.before.as_ref().and_then(|before| before.km).zip(plan.after.km);
    let cost = km.map(|(before, after)| format!("All routes together go from {before:.0} km to {after:.0} km. "));

    let parallels = parallels(&findings.network);
    let rows = plan.steps.iter().zip(1..).map(|(step, place)| row(&findings.network, step, place, &parallels));
    html! {
        @if plan.steps.is_empty() {
            p { "No move was found that lowers the downtime. " (outcome) }
            (bars(plan))
        } @else {
            (bars(plan))
            (table(&["Move, in this order", "Minutes a year after"], rows))
            (remark(&format!("{}Capacity and optical reach are not checked. {outcome}", cost.unwrap_or_default())))
        }
        @for warning in &plan.warnings { (remark(&format!("Note: {warning}."))) }
    }
}

fn row(network: &Network, step: &Step, place: usize, parallels: &[Parallel]) -> Markup {
    let link = &network.links[step.link];
    let name = step.backup.map_or(link.id.clone(), |number| format!("backup {} of {}", number + 1, link.id));
    let (a, b) = network.sites_of(link);
    let old_route = step.old_route.clone().unwrap_or_default();
    let old = itinerary(network, a, &old_route, parallels);
    let new = itinerary(network, a, &step.new_route, parallels);

    let choice = Choice {
        caption: format!("Move {name} from {old} to {new}"),
        route: step.new_route.clone(),
        old_route,
        ends: vec![a, b],
        ..Choice::default()
    };
    let minutes_after = step.after.unreliability.map_or("–".into(), |after| span(&after, minutes));
    html! {
        (choice.cell(network, &format!("{place}. {name}"), &format!("From {old}\nTo {new}")))
        (figure_cell(&minutes_after))
    }
}

/// Downtime before, after and at the physical bound, on one linear scale.
fn bars(plan: &Plan) -> Markup {
    let rows = [
        ("present", "Before", plan.before.as_ref().and_then(|before| before.unreliability)),
        ("rerouted", "After", if plan.steps.is_empty() { None } else { plan.after.unreliability }),
        ("bound", "Fibre limit", plan.bound.unreliability),
    ];
    let estimates = rows.iter().filter_map(|(_, _, estimate)| *estimate);
    let longest = estimates.map(|estimate| estimate.value).fold(f64::MIN_POSITIVE, f64::max);
    html! {
        dl class="bars" {
            @for (class, label, estimate) in rows {
                @if let Some(estimate) = estimate {
                    @let hint = format!("{}: {}", availability(estimate.upper), with_trust(&estimate));
                    dt { (label) }
                    dd aria-hidden="true" {
                        svg class=(class) { rect width=(format!("{:.2}%", 100.0 * estimate.value / longest)) height="100%" rx="2" {} }
                    }
                    dd class="figure" title=(hint) { (span(&estimate, minutes)) " min a year" }
                }
            }
        }
    }
}
