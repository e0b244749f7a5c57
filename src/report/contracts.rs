//! The section on the contracts that are most at risk, with a plot of each one's downtime by period.

use maud::{Markup, html};

use super::findings::{Findings, Part};
use super::html::{figure_cell, left_out, remark, table};
use super::plot::{BOTTOM, LABEL_DROP, LEFT, RIGHT, TOP};
use super::words::{assurance, availability, duration, lower_bound, number, span, upper_bound};
use crate::traffic::{ContractRisk, Contracts};

/// The lines of a plot, in hours: from a second to a month.
const TICKS: [(f64, &str); 8] = [
    (1.0 / 3600.0, "1 s"),
    (10.0 / 3600.0, "10 s"),
    (1.0 / 60.0, "1 min"),
    (10.0 / 60.0, "10 min"),
    (1.0, "1 h"),
    (10.0, "10 h"),
    (100.0, "100 h"),
    (730.0, "730 h"),
];
/// A plot reaches at least this many times below and above the allowance.
const ROOM: f64 = 4.0;

pub fn section(findings: &Findings, contracts: &Part<Contracts>) -> Markup {
    let contracts = match contracts {
        Ok(contracts) => contracts,
        Err(reason) => return left_out(reason),
    };
    let demands = findings.network.demands();
    let mut shown = contracts.worst_first();
    shown.retain(|&at| contracts.demands[at].breach.is_some());
    shown.truncate(crate::traffic::MOST_TRACED);
    let plotted: Vec<usize> =
        shown.iter().copied().filter(|&at| !contracts.demands[at].traced_hours.is_empty()).collect();

    let header = ["Service", "Months in breach, at most", "Outages a year, at most", "Could sign at 1% risk"];
    let rows = shown.iter().map(|&at| row(&demands[at].id, demands[at].availability, &contracts.demands[at]));
    let first_breach = shown.first().and_then(|&at| contracts.demands[at].breach);
    html! {
        @if let Some(credits) = &contracts.credits {
            p {
                "Of fees of " (number(credits.fees)) " a month, " b { (span(&credits.expected, |money| money)) }
                " is paid back on average, and more than " (span(&credits.bad_period, |money| money)) " in one month in a hundred."
            }
        }
        (table(&header, rows))
        (remark(&format!(
            "The {} likeliest to be down for longer in a month than their targets allow. Switching takes no time here. Bounds: {}.",
            shown.len(),
            first_breach.as_ref().map_or("none".into(), assurance)
        )))
        @if !plotted.is_empty() {
            p class="plot-choice" hidden {
                label { "Downtime by month of "
                    select { @for &at in &plotted { option { (demands[at].id) } } }
                }
            }
            @for (place, &at) in plotted.iter().enumerate() {
                figure class="plot" hidden[place > 0] { (plot(&demands[at].id, &contracts.demands[at])) }
            }
        }
    }
}

fn row(id: &str, promise: Option<f64>, contract: &ContractRisk) -> Markup {
    let allowed = duration(contract.allowed_hours.unwrap_or(0.0), number);
    let breach = contract.breach.map(|breach| format!("{}%", upper_bound(100.0 * breach.upper)));
    html! {
        td { (id) small { (promise.unwrap_or(0.0)) " allows " (allowed) } }
        (figure_cell(&breach.unwrap_or_default()))
        (figure_cell(&upper_bound(contract.outages_per_year.upper)))
        (figure_cell(&availability(1.0 - contract.signable_availability.lower)))
    }
}

/// A bar for each month, on a logarithmic axis.
fn plot(id: &str, contract: &ContractRisk) -> Markup {
    let hours = &contract.traced_hours;
    let allowed = contract.allowed_hours.unwrap_or(0.0);
    let least = hours.iter().copied().filter(|&hours| hours > 0.0).fold(allowed / ROOM, f64::min);
    let most = hours.iter().copied().fold(allowed * ROOM, f64::max);
    let first = TICKS.iter().rposition(|&(tick, _)| tick < least).unwrap_or(0).min(TICKS.len() - 2);
    let last = TICKS.iter().position(|&(tick, _)| tick >= most).unwrap_or(TICKS.len() - 1).max(first + 1);
    let [(lowest, _), (highest, _)] = [TICKS[first], TICKS[last]];
    let height =
        |hours: f64| BOTTOM + (TOP - BOTTOM) * (hours.clamp(lowest, highest) / lowest).ln() / (highest / lowest).ln();

    let pitch = (RIGHT - LEFT) / hours.len() as f64;
    let breaches = hours.iter().filter(|&&hours| hours > allowed).count();
    html! {
        svg viewBox="0 0 640 240" role="img" aria-label={ "Downtime of " (id) " in each simulated month" } {
            @for &(tick, label) in &TICKS[first..=last] {
                path class="grid" d=(format!("M{LEFT} {:.1}H{RIGHT}", height(tick))) {}
                text x="36" y=(format!("{:.1}", height(tick) + LABEL_DROP)) { (label) }
            }
            @for (month, &down) in hours.iter().enumerate().filter(|&(_, &down)| down > 0.0) {
                @let x = LEFT + pitch * (month as f64 + 0.5);
                path class=(if down > allowed { "month breached" } else { "month" }) d=(format!("M{x:.1} {BOTTOM}V{:.1}", height(down).min(BOTTOM - 1.0))) {
                    title { "Month " (month + 1) ": " (duration(down, upper_bound)) }
                }
            }
            path class="allowance" d=(format!("M{LEFT} {:.1}H{RIGHT}", height(allowed))) {}
            text x="350" y="232" { (hours.len()) " simulated months" }
        }
        figcaption class="quiet" {
            (id) " is above its allowance of " (duration(allowed, lower_bound)) ", the dashed line, in " (breaches) " of these "
            (hours.len()) " months. They are one example, and each is drawn by itself."
        }
    }
}
