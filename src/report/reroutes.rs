//! The recommended moves, with the network before and after.

use super::Findings;
use super::choice::{Choice, Names, bundles, itinerary};
use super::html::{escape, figure_cell, left_out, remark, table};
use super::words::{availability, minutes, span, trust, upper_bound};
use crate::api as pb;

pub fn section(findings: &Findings, names: &Names) -> String {
    let plan = match &findings.plan {
        Ok(plan) => plan,
        Err(reason) => return left_out(reason),
    };
    let outcome = match (plan.proved_optimal, plan.finished) {
        (true, _) => "No routing does better.",
        (false, true) => "A better routing may exist.",
        (false, false) => "The search ran out of time, and a better routing may exist.",
    };
    let warnings: String = plan.warnings.iter().map(|warning| remark(&format!("Note: {warning}."))).collect();
    if plan.steps.is_empty() {
        return format!("<p>No move was found that lowers the downtime. {outcome}</p>{}{warnings}", bars(plan));
    }
    let (network, bundles) = (&findings.network, bundles(&findings.network));
    let row = |(step, place): (&pb::Step, usize)| {
        let link = step.link.as_ref()?;
        let ends = names.sites_of(&[link.a.clone(), link.b.clone()]);
        let (route, old_route) = (names.fibres(&link.route), names.fibres(&step.old_route));
        let start = *ends.first()?;
        let [new, old] = [&route, &old_route].map(|route| itinerary(network, start, route, &bundles));
        let caption = format!("Move {} from {old} to {new}", link.id);
        let choice = Choice { caption, route, old_route, ends, ..Choice::default() };
        let left = unreliability(&step.after).map_or("–".into(), |after| span(&after, minutes));
        let cell = choice.cell(network, &format!("{place}. {}", link.id), &format!("From {old}\nTo {new}"));
        Some(cell + &figure_cell(&left))
    };
    let km = |standing: &Option<pb::Standing>| standing.as_ref()?.route_km;
    let cost = km(&plan.before)
        .zip(km(&plan.after))
        .map(|(before, after)| format!("All routes together go from {before:.0} km to {after:.0} km. "));
    bars(plan)
        + &table(&["Move, in this order", "Minutes a year after"], 1, plan.steps.iter().zip(1..).filter_map(row))
        + &remark(&format!("{}Capacity and optical reach are not checked. {outcome}", cost.unwrap_or_default()))
        + &warnings
}

fn unreliability(standing: &Option<pb::Standing>) -> Option<pb::Estimate> {
    standing.as_ref()?.unreliability
}

/// Downtime before, after and at the physical bound, on one linear scale.
fn bars(plan: &pb::Plan) -> String {
    let rows = [
        ("present", "Before", unreliability(&plan.before)),
        ("rerouted", "After", unreliability(&plan.after).filter(|_| !plan.steps.is_empty())),
        ("bound", "Fibre limit", unreliability(&plan.bound)),
    ];
    let longest = rows.iter().filter_map(|row| row.2).fold(f64::MIN_POSITIVE, |most, one| most.max(one.value));
    let bar = |(class, label, estimate): (&str, &str, Option<pb::Estimate>)| {
        let estimate = estimate?;
        let hint = format!("{}: {} ({})", availability(estimate.upper), upper_bound(estimate.value), trust(&estimate));
        Some(format!(
            r#"<dt>{label}</dt><dd aria-hidden="true"><svg class="{class}"><rect width="{:.2}%" height="100%" rx="2"/></svg></dd><dd class="figure" title="{}">{} min a year</dd>"#,
            100.0 * estimate.value / longest,
            escape(&hint),
            span(&estimate, minutes)
        ))
    };
    format!(r#"<dl class="bars">{}</dl>"#, rows.into_iter().filter_map(bar).collect::<String>())
}
