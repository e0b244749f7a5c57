//! The headline figures.

use maud::{Markup, html};

use super::Findings;
use super::findings::Cuts;
use super::words::{assurance, availability, counted, downtime, minutes, some_of, span, trust, upper_bound};
use crate::planning::Plan;
use crate::reliability::Estimate;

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

pub fn cards(findings: &Findings) -> Markup {
    let estimate = findings.evaluation.unreliability;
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
    html! {
        div class="cards" { @for card in cards.into_iter().flatten() { (card) } }
        @for caution in cautions(findings) { p class="caution" { (caution) } }
    }
}

/// People sign on a headline, so it is the worse end of an interval.
fn headline(unreliability: &Estimate) -> (f64, &'static str) {
    (unreliability.upper, if unreliability.exact { "" } else { ", at worst" })
}

/// A figure's closing parenthesis, such as its nines, is set smaller beside it.
fn card(label: &str, figure: &str, detail: &str) -> Markup {
    let (figure, aside) = figure.split_once(" (").unwrap_or((figure, ""));
    html! {
        div class="card" {
            h2 { (label) }
            p { b { (figure) } " " span { (aside.trim_end_matches(')')) } }
            p class="quiet" { (detail) }
        }
    }
}

fn weakest(cuts: &Cuts, layered: bool) -> Markup {
    let figure = cuts.min_cut.map_or("None".into(), |size| counted(size, "fibre"));
    let detail = match (cuts.min_cut, cuts.physical_min_cut) {
        (None, _) => "No loss of fibres alone cuts it".into(),
        (Some(0), _) => "It is cut already".into(),
        (Some(2..), _) if cuts.likeliest.iter().any(|cut| cut.risks.len() == 1) => {
            "This counts fibres only. One site or shared risk can cut it alone.".into()
        }
        (_, Some(most)) if layered => format!("The fewest whose loss cuts it. The fibre plant allows at most {most}."),
        _ => "The fewest whose loss cuts it".into(),
    };
    card("Smallest cut", &figure, &detail)
}

fn rerouted(plan: &Plan) -> Option<Markup> {
    let after = plan.after.unreliability?;
    let (shown, qualifier) = headline(&after);
    let label = format!("After {}{qualifier}", counted(plan.steps.len(), "reroute"));
    let mut detail = format!("{} minutes a year ({})", span(&after, minutes), assurance(&after));
    if !plan.network.demands().is_empty() {
        detail += ". This counts connectivity only: a reroute can overload links, so check the services first.";
    }
    Some(card(&label, &availability(shown), &detail))
}

/// What nobody should quote the figures without knowing.
fn cautions(findings: &Findings) -> impl Iterator<Item = String> {
    let (assumed, links) = (findings.assumed_routes.len(), findings.network.links().len());
    let cut_off = &findings.router_names(&findings.cut_off);
    let cautions = [
        (!cut_off.is_empty()).then(|| format!("The network is cut already. Cut off: {}.", some_of(cut_off, 12))),
        (!findings.is_accuracy_met)
            .then(|| "The interval is wider than was asked for. A larger --time-budget narrows it.".into()),
        (assumed > 0).then(|| {
            format!(
                "Shortest routes were assumed for {assumed} of {}. The figures hold only if those are the real routes.",
                counted(links, "logical link")
            )
        }),
    ];
    cautions.into_iter().flatten()
}
