//! Numbers as people read them, the same on the page and in the terminal.

use crate::digits::percent_confidence;
pub(crate) use crate::digits::{lower_bound, number, upper_bound};
pub(crate) use crate::error::some_of;
use crate::model::HOURS_PER_YEAR;
use crate::reliability::{Estimate, Method};

/// Rounding errors this small do not carry a figure over a step: of tenths of a nine, and as a share of a utilisation.
const STEP_TOLERANCE: f64 = 1e-9;
/// A figure is multiplied by this before it is rounded up, so that one which is on a step stays there.
const JUST_UNDER_ONE: f64 = 1.0 - 1e-12;
/// From here on, a float has too few digits for the percentage.
const MAX_NINES: f64 = 12.0;
/// A downtime of so many minutes is given in hours too.
const LONG_DOWNTIME: f64 = 120.0;

/// A percentage and its nines, both rounded down so as never to flatter.
pub(crate) fn availability(unavailability: f64) -> String {
    if unavailability <= 0.0 {
        return "100%".into();
    }
    let nines = (-unavailability.log10() * 10.0 + STEP_TOLERANCE).floor().max(0.0) / 10.0;
    if nines >= MAX_NINES {
        return format!("above 99.9999999999% ({nines:.1} nines)");
    }

    // Count in units of the last decimal, with the time down rounded up.
    let decimals = nines as usize + 1;
    let scale = 10_f64.powi(decimals as i32);
    let percent = (100.0 * scale - (100.0 * unavailability * scale * JUST_UNDER_ONE).ceil()) / scale;
    format!("{percent:.decimals$}% ({nines:.1} nines)")
}

/// A share of a year, in minutes.
pub(crate) fn minutes(share: f64) -> f64 {
    share * HOURS_PER_YEAR * 60.0
}

/// The time that a share of a year comes to.
pub(crate) fn downtime(share: f64) -> String {
    let minutes = minutes(share);
    if minutes >= LONG_DOWNTIME {
        let tenths_of_hours = (minutes / 6.0 * JUST_UNDER_ONE).ceil();
        format!("{} minutes ({:.1} hours)", upper_bound(minutes), tenths_of_hours / 10.0)
    } else {
        format!("{} minutes", upper_bound(minutes))
    }
}

/// How far an estimate can be trusted, and how it was reached.
pub(crate) fn trust(estimate: &Estimate) -> String {
    let method = match estimate.method {
        Method::ClosedForm => "closed form",
        Method::Sweep => "sweep",
        Method::Enumeration => "enumeration",
        Method::Sampling => "sampling",
        Method::Polynomial => "polynomial",
        Method::Bounds => "bounds",
        Method::MarkovChain => "Markov chain",
    };
    match estimate {
        Estimate { exact: true, .. } => format!("exact, {method}"),
        Estimate { confidence: 1.0, .. } => format!("certainly {}, {method}", span(estimate, |value| value)),
        _ => format!("{} with {}, {method}", span(estimate, |value| value), assurance(estimate)),
    }
}

/// Whether a figure is 0 only because nothing was seen of it. It is then shown by its upper bound.
pub(crate) fn is_unseen(estimate: &Estimate) -> bool {
    estimate.value == 0.0 && estimate.upper > 0.0
}

/// A figure of which less is better, with how far it can be trusted.
pub(crate) fn with_trust(estimate: &Estimate) -> String {
    let figure = if is_unseen(estimate) { at_most(estimate) } else { upper_bound(estimate.value) };
    format!("{figure} ({})", trust(estimate))
}

pub(crate) fn at_most(estimate: &Estimate) -> String {
    format!("at most {}", upper_bound(estimate.upper))
}

/// An exact value rounded up, or else its interval, in the unit that `convert` gives.
pub(crate) fn span(estimate: &Estimate, convert: impl Fn(f64) -> f64) -> String {
    let [value, lower, upper] = [estimate.value, estimate.lower, estimate.upper].map(convert);
    if estimate.exact { upper_bound(value) } else { format!("{} to {}", lower_bound(lower), upper_bound(upper)) }
}

/// How far the figure that [`span`] gives can be trusted.
pub(crate) fn assurance(estimate: &Estimate) -> String {
    match estimate {
        Estimate { exact: true, .. } => "exact".into(),
        Estimate { confidence: 1.0, .. } => "certainty".into(),
        _ => format!("{} confidence", percent_confidence(estimate.confidence)),
    }
}

/// Some hours of downtime in the unit that suits them, with `round` for the number.
pub(crate) fn duration(hours: f64, round: fn(f64) -> String) -> String {
    let minutes = 60.0 * hours;
    if hours == 0.0 {
        "0".into()
    } else if minutes < 2.0 {
        format!("{} s", round(60.0 * minutes))
    } else if minutes < LONG_DOWNTIME {
        format!("{} min", round(minutes))
    } else {
        format!("{} h", round(hours))
    }
}

pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A utilisation in whole percent, rounded up but for a load that is only a rounding error above a step.
pub(crate) fn percent_up(share: f64) -> String {
    if share.is_finite() {
        format!("{:.0}%", (100.0 * share * (1.0 - STEP_TOLERANCE)).ceil())
    } else {
        "no capacity".into()
    }
}

/// A saving in minutes a year: rounded down if it is exact, and otherwise its range.
pub(super) fn minutes_saved(saving: &Estimate) -> String {
    if saving.exact { lower_bound(minutes(saving.value)) } else { span(saving, minutes) }
}

/// As "Mon 2024-01-01 03:00 UTC".
pub(crate) fn weekday_and_time(seconds: i64) -> String {
    jiff::Timestamp::from_second(seconds).unwrap_or_default().strftime("%a %Y-%m-%d %H:%M UTC").to_string()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn availability_is_never_rounded_up() {
        assert_eq!(availability(1.0001e-5), "99.99899% (4.9 nines)");
        assert_eq!(availability(1e-5), "99.999000% (5.0 nines)");
        assert_eq!(availability(1.0), "0.0% (0.0 nines)");
    }
}
