//! The headline figures.

use super::Findings;
use super::html::escape;
use super::words::{assurance, availability, counted, downtime, minutes, some_of, span, trust, upper_bound};
use crate::api as pb;

/// What the network consists of, and what counts as a cut.
pub fn summary(findings: &Findings) -> String {
    let network = &findings.network;
    let mut parts = vec![counted(network.sites().len(), "site"), counted(network.fibres().len(), "fibre")];
    if !network.groups().is_empty() {
        parts.push(counted(network.groups().len(), "risk group"));
    }
    if network.is_layered() {
        parts.extend([counted(network.routers().len(), "router"), counted(network.links().len(), "logical link")]);
    }
    let node = if network.is_layered() { "router" } else { "site" };
    format!("{}. The network is down whenever any {node} is cut off from any other.", parts.join(", "))
}

pub fn cards(findings: &Findings) -> String {
    let estimate = findings.evaluation.unreliability.unwrap_or_default();
    let (shown, qualifier) = headline(&estimate);
    let (range, time) = if estimate.exact {
        ("Exact".into(), String::new())
    } else {
        (
            format!("From {} to {}", availability(estimate.upper), availability(estimate.lower)),
            format!("{} minutes. ", span(&estimate, minutes)),
        )
    };
    let probability = format!("{time}Unreliability {} ({})", upper_bound(estimate.value), trust(&estimate));
    let cards = [
        Some(card(&format!("Availability{qualifier}"), &availability(shown), &range)),
        Some(card(&format!("Downtime a year{qualifier}"), &downtime(shown), &probability)),
        findings.cuts.as_ref().ok().map(|cuts| weakest(cuts, findings.network.is_layered())),
        findings.moves().and_then(rerouted),
    ];
    format!(r#"<div class="cards">{}</div>{}"#, cards.into_iter().flatten().collect::<String>(), cautions(findings))
}

/// People sign on a headline, so it is the worse end of an interval.
fn headline(unreliability: &pb::Estimate) -> (f64, &'static str) {
    (unreliability.upper, if unreliability.exact { "" } else { ", at worst" })
}

/// A figure's closing parenthesis, such as its nines, is set smaller beside it.
fn card(label_text: &str, figure_text: &str, detail_text: &str) -> String {
    let (figure, aside) = figure_text.split_once(" (").unwrap_or((figure_text, ""));
    let [label, figure, aside, detail] = [label_text, figure, aside.trim_end_matches(')'), detail_text].map(escape);
    format!(
        r#"<div class="card"><h2>{label}</h2><p><b>{figure}</b> <span>{aside}</span></p><p class="quiet">{detail}</p></div>"#
    )
}

fn weakest(cuts: &pb::ListCutsResponse, layered: bool) -> String {
    let figure = cuts.min_cut.map_or("None".into(), |size| counted(size as usize, "fibre"));
    let detail = match (cuts.min_cut, cuts.physical_min_cut) {
        (None, _) => "No loss of fibres alone cuts it".into(),
        (Some(0), _) => "It is cut already".into(),
        (_, Some(most)) if layered => format!("The fewest whose loss cuts it. The fibre plant allows at most {most}."),
        _ => "The fewest whose loss cuts it".into(),
    };
    card("Smallest cut", &figure, &detail)
}

fn rerouted(plan: &pb::Plan) -> Option<String> {
    let after = plan.after.as_ref()?.unreliability?;
    let (shown, qualifier) = headline(&after);
    let label = format!("After {}{qualifier}", counted(plan.steps.len(), "reroute"));
    let detail = format!("{} minutes a year ({})", span(&after, minutes), assurance(&after));
    Some(card(&label, &availability(shown), &detail))
}

/// What nobody should quote the figures without knowing.
fn cautions(findings: &Findings) -> String {
    let (assumed, links) = (findings.assumed_routes.len(), findings.network.links().len());
    let cut_off = &findings.evaluation.cut_off_nodes;
    let cautions = [
        (!cut_off.is_empty())
            .then(|| format!("The network is cut already. Cut off: {}.", escape(&some_of(cut_off, 12)))),
        (!findings.evaluation.accuracy_met)
            .then(|| "The interval is wider than was asked for. A larger --time-budget narrows it.".into()),
        (assumed > 0).then(|| {
            format!(
                "Shortest routes were assumed for {assumed} of {}. The figures hold only if those are the real routes.",
                counted(links, "logical link")
            )
        }),
    ];
    cautions.into_iter().flatten().map(|text: String| format!(r#"<p class="caution">{text}</p>"#)).collect()
}
