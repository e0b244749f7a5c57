//! The headline figures.

use maud::{Markup, html};

use super::findings::{Cuts, Findings};
use super::words::{assurance, availability, counted, downtime, minutes, some_of, span, with_trust};
use crate::model::Network;
use crate::planning::Plan;
use crate::reliability::{Estimate, RouterShare, do_routers_fail};

/// The routers that are named as cut off already.
const ROUTERS_NAMED: usize = 12;

/// What the network consists of, and what counts as a cut.
pub fn summary(findings: &Findings) -> String {
    let network = &findings.network;
    let mut parts = vec![counted(network.sites.len(), "site"), counted(network.fibres.len(), "fibre")];
    if !network.groups.is_empty() {
        parts.push(counted(network.groups.len(), "risk group"));
    }
    if network.is_layered() {
        parts.extend([counted(network.routers.len(), "router"), counted(network.links.len(), "logical link")]);
    }
    let node = if network.is_layered() { "router" } else { "site" };
    format!("{}. The network is down whenever any {node} is cut off from any other.", parts.join(", "))
}

pub fn cards(findings: &Findings) -> Markup {
    let estimate = findings.evaluation.unreliability;
    let cards = [
        Some(availability_card(&estimate)),
        Some(downtime_card(&estimate)),
        findings.router_share.map(|share| routers_card(&share, &findings.network)),
        findings.cuts.as_ref().ok().map(|cuts| smallest_cut(cuts, &findings.network)),
        findings.moves().and_then(rerouted),
    ];
    html! {
        div class="cards" { @for card in cards.into_iter().flatten() { (card) } }
        @for caution in cautions(findings) { p class="caution" { (caution) } }
    }
}

/// People sign on a headline, so it is the worse end of an interval, and says so.
fn qualifier(unreliability: &Estimate) -> &'static str {
    if unreliability.exact { "" } else { ", at worst" }
}

fn availability_card(unreliability: &Estimate) -> Markup {
    let worst = availability(unreliability.upper);
    let range = if unreliability.exact {
        "Exact".into()
    } else {
        format!("From {worst} to {}", availability(unreliability.lower))
    };
    card(&format!("Availability{}", qualifier(unreliability)), &worst, &range)
}

fn downtime_card(unreliability: &Estimate) -> Markup {
    let range = if unreliability.exact { String::new() } else { format!("{} minutes. ", span(unreliability, minutes)) };
    let detail = format!("{range}Unreliability {}", with_trust(unreliability));
    card(&format!("Downtime a year{}", qualifier(unreliability)), &downtime(unreliability.upper), &detail)
}

fn routers_card(share: &RouterShare, network: &Network) -> Markup {
    let node = if network.is_layered() { "router" } else { "site" };
    let rest = span(&share.rest, minutes);
    let detail = format!("No fibre or route mends that. With every {node} up, it is cut for {rest} minutes a year.");
    card(&format!("Of which a {node} is down"), &downtime(share.down.upper), &detail)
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

fn smallest_cut(cuts: &Cuts, network: &Network) -> Markup {
    let figure = cuts.min_cut.map_or("None".into(), |size| counted(size, "fibre"));
    let detail = match (cuts.min_cut, cuts.physical_min_cut) {
        (None, _) => "No loss of fibres alone cuts it".into(),
        (Some(0), _) => "It is cut already".into(),
        (Some(2..), _) if cuts.likeliest.iter().any(|cut| cut.risks.len() == 1) => {
            let others = if network.has_failing_equipment() { "router, link, site" } else { "site" };
            format!("This counts fibres only. One {others} or shared risk can cut it alone.")
        }
        (_, Some(most)) if network.is_layered() => {
            format!("The fewest whose loss cuts it. The fibre plant allows at most {most}.")
        }
        _ => "The fewest whose loss cuts it".into(),
    };
    card("Smallest cut", &figure, &detail)
}

fn rerouted(plan: &Plan) -> Option<Markup> {
    let after = plan.after.unreliability?;
    let label = format!("After {}{}", counted(plan.steps.len(), "reroute"), qualifier(&after));
    let mut detail = format!("{} minutes a year ({})", span(&after, minutes), assurance(&after));
    if !plan.network.demands().is_empty() {
        detail += ". This counts connectivity only: a reroute can overload links, so check the services first.";
    }
    Some(card(&label, &availability(after.upper), &detail))
}

/// What nobody should quote the figures without knowing.
fn cautions(findings: &Findings) -> Vec<String> {
    let mut cautions = Vec::new();
    if !findings.cut_off.is_empty() {
        let routers = some_of(&findings.router_names(&findings.cut_off), ROUTERS_NAMED);
        cautions.push(format!("The network is cut already. Cut off: {routers}."));
    }
    if !do_routers_fail(&findings.network, &findings.model) {
        cautions.push(
            "Routers never fail by themselves in these figures. Give them failure data, or --router-unavailability."
                .into(),
        );
    }
    if !findings.is_accuracy_met {
        cautions.push("The interval is wider than was asked for. A larger --time-budget narrows it.".into());
    }
    if !findings.assumed_routes.is_empty() {
        let assumed = findings.assumed_routes.len();
        let links = counted(findings.network.links.len(), "logical link");
        cautions.push(format!(
            "Shortest routes were assumed for {assumed} of {links}. The figures hold only if those are the real routes."
        ));
    }
    cautions
}
