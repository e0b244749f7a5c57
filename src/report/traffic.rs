//! The sections on traffic: the services that fare worst, and the links by their worst utilisation.

use maud::{Markup, html};

use super::Findings;
use super::choice::{Choice, risk_name};
use super::html::{figure_cell, left_out, remark, table};
use super::map::{arc, frame};
use super::placement::place;
use super::traffic_inquiry::{Failure, Service, Services};
use super::words::{assurance, availability, counted, minutes, number, percent_up, some_of, span, upper_bound};
use crate::network::{LinkId, Network};
use crate::traffic::{LinkLoad, Verdict};

/// The utilisations above which the colours change.
const STEPS: [f64; 3] = [0.5, 0.8, 1.0 + 1e-9];
const LINKS_SHOWN: usize = 10;
/// With more routers than this, their names would hide the links.
const MAX_NAMED_ROUTERS: usize = 60;

pub fn services(findings: &Findings, traffic: &Result<Services, String>) -> Markup {
    let traffic = match traffic {
        Ok(traffic) => traffic,
        Err(reason) => return left_out(reason),
    };
    let (evaluation, demands) = (&traffic.evaluation, findings.network.demands().len());
    let with = |verdict| evaluation.demands.iter().filter(|demand| demand.verdict == Some(verdict)).count();
    let (misses, undecided, meets) = (with(Verdict::Misses), with(Verdict::Undecided), with(Verdict::Meets));
    html! {
        p {
            @if misses + undecided + meets > 0 {
                b { "Targets: " (misses) " missed, " (undecided) " undecided, " (meets) " met." } " "
            }
            "Of " (counted(demands, "demand")) ", at least one is unserved for " (span(&evaluation.unavailability, minutes))
            " minutes a year, and " (span(&evaluation.unserved_share, |share| 100.0 * share)) "% of all traffic is lost."
        }
        div class="rows" { table {
            thead { tr {
                th scope="col" { "Service, and failures to try" }
                @for heading in ["Availability, at least", "Target"] { th scope="col" class="figure" { (heading) } }
            } }
            @for service in &traffic.shown { tbody { (rows(findings, traffic, service)) } "\n" }
        } }
        (remark(&format!(
            "The {} that fare worst. Choose one for its paths, or a failure under it for its paths before and after. Bounds: {}.",
            traffic.shown.len(),
            assurance(&evaluation.unavailability)
        )))
        @if !evaluation.is_accuracy_met { (remark("Some intervals are wider than was asked for: a larger --time-budget narrows them.")) }
    }
}

fn rows(findings: &Findings, traffic: &Services, service: &Service) -> Markup {
    let network = &findings.network;
    let (demand, found) = (&network.demands()[service.demand], &traffic.evaluation.demands[service.demand]);
    let ends: Vec<_> =
        [&demand.source].into_iter().chain(demand.targets()).map(|&router| network[router].site).collect();
    let name = format!("{}, {} to {}", demand.id, network[demand.source].id, network[demand.target].id);
    let causes = [("no path", found.no_path), ("congestion", found.congestion), ("delay", found.delay)];
    let causes = causes
        .iter()
        .filter(|(_, part)| part.lower > 0.0)
        .map(|(cause, part)| format!("{cause} {}", number(minutes(part.value))));
    let causes = causes.collect::<Vec<_>>().join(", ");
    let detail = if causes.is_empty() { String::new() } else { format!(". Minutes a year: {causes}") };
    let choice = Choice {
        caption: format!("{name}. {}", runs_on(findings, &service.paths.links)),
        route: service.paths.fibres.clone(),
        ends: ends.clone(),
        ..Choice::default()
    };
    let verdict = match found.verdict {
        Some(Verdict::Misses) => "misses",
        Some(Verdict::Undecided) => "undecided",
        _ => "meets",
    };
    let failure = |failure: &Failure| {
        let down = failure.down.iter().map(|&risk| risk_name(network, risk)).collect::<Vec<_>>().join(" + ");
        let effect = match failure.cause {
            None => "Still served".into(),
            Some(crate::traffic::Cause::Congestion) => {
                let crossed: Vec<LinkId> =
                    failure.overloaded.iter().copied().filter(|link| failure.paths.links.contains(link)).collect();
                format!("Unserved: congestion on {}", some_of(&findings.link_names(&crossed), 3))
            }
            Some(cause) => format!("Unserved: {}", cause.name()),
        };
        let choice = Choice {
            caption: format!("{name}, with {down} down. {effect}. {}", runs_on(findings, &failure.paths.links)),
            route: failure.paths.fibres.clone(),
            old_route: service.paths.fibres.clone(),
            ends: ends.clone(),
            down: failure.down.clone(),
            dropped: failure.dropped.clone(),
            ..Choice::default()
        };
        html! { tr class="failure" { (choice.cell(network, &down, &effect)) td colspan="2" {} } }
    };
    html! {
        tr {
            (choice.cell(network, &name, &format!("Rate {}{detail}", number(demand.rate))))
            (figure_cell(&availability(found.unavailability.upper)))
            @match demand.availability {
                Some(promise) => td class={ "figure " (verdict) } { (verdict) small { (promise) } },
                None => (figure_cell("–")),
            }
        }
        @for one in &service.failures { (failure(one)) }
    }
}

fn runs_on(findings: &Findings, links: &[LinkId]) -> String {
    if links.is_empty() {
        "It has no path.".into()
    } else {
        format!("It runs on {}.", some_of(&findings.link_names(links), 12))
    }
}

fn utilisation(network: &Network, link: &LinkLoad, load: f64) -> f64 {
    if load > 0.0 { load / network.rating(link.link).capacity.unwrap_or(f64::INFINITY) } else { 0.0 }
}

/// Its highest load under any single risk, or with none if those were not tried.
fn worst_load(link: &LinkLoad) -> f64 {
    link.worst_load.unwrap_or(link.load_ab.max(link.load_ba))
}

/// The map and the table, if the links have capacities.
pub fn loads(findings: &Findings) -> Option<Markup> {
    let (network, Some(Ok(traffic))) = (&findings.network, &findings.traffic) else { return None };
    network.rating(LinkId(0)).capacity?;
    let worst = |link: &LinkLoad| utilisation(network, link, worst_load(link));
    let mut links: Vec<&LinkLoad> = traffic.evaluation.links.iter().collect();
    links.sort_by(|one, other| worst(other).total_cmp(&worst(one)));
    let when = |link: &LinkLoad| {
        link.worst_risk.map_or(String::new(), |risk| format!("when {} fails", risk_name(network, risk)))
    };
    let row = |link: &&LinkLoad| {
        html! {
            td { (network[link.link].id) small { (when(link)) } }
            (figure_cell(&percent_up(utilisation(network, link, link.load_ab.max(link.load_ba)))))
            (figure_cell(&link.worst_load.map_or("–".into(), |_| percent_up(worst(link)))))
            (figure_cell(&upper_bound(minutes(link.overload.upper))))
        }
    };
    let is_complete = links.iter().all(|link| link.worst_load.is_some());
    let (points, mut parallels) = (place(network).points, std::collections::HashMap::new());
    let mut draw = |link: &LinkLoad| {
        let (a, b) = network.ends(&network[link.link]);
        let earlier = *parallels.entry((a.min(b), a.max(b))).and_modify(|count| *count += 1).or_insert(0_u32);
        let side = f64::from(earlier.div_ceil(2)) * if earlier % 2 == 0 { 1.0 } else { -1.0 };
        let (curve, _) = arc(points[a.min(b).0], points[a.max(b).0], |length| side * (length / 8.0).clamp(4.0, 14.0));
        html! {
            path class={ "line heat" (STEPS.iter().filter(|&&step| worst(link) > step).count()) } d=(curve) {
                title { (network[link.link].id) ": " (percent_up(worst(link))) " " (when(link)) }
            }
            "\n"
        }
    };
    Some(html! {
        div class="beside" {
            section id="utilisation" class="card" {
                h2 { (if is_complete { "Worst utilisation under any single risk" } else { "Utilisation with nothing down" }) }
                svg id="loads" viewBox=(frame(&points)) role="img" aria-label="The links, coloured by their worst utilisation" {
                    @for link in links.iter().rev() { (draw(link)) }
                    @for router in network.routers() {
                        @let [x, y] = points[router.site.0].map(|position| format!("{position:.1}"));
                        circle cx=(x) cy=(y) r="5" { title { (router.id) } }
                        @if network.routers().len() <= MAX_NAMED_ROUTERS { text x=(x) y=(y) dy="-11" { (router.id) } }
                    }
                }
                ul class="legend" {
                    li class="heat3" { "overloaded" }
                    li class="heat2" { "above 80%" }
                    li class="heat1" { "above 50%" }
                    li class="heat0" { "up to 50%" }
                }
            }
            section id="fullest" class="card" {
                h2 { "Fullest links" }
                (table(&["Link", "Now", "Worst", "Minutes a year overloaded, at most"], links.iter().take(LINKS_SHOWN).map(row)))
            }
        }
    })
}
