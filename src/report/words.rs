//! Numbers as people read them, the same on the page and in the terminal.

use crate::network::HOURS_PER_YEAR;
use crate::api as pb;

/// Five significant digits.
pub(crate) fn number(value: f64) -> String {
    if value == 0.0 || (1e-3..1e6).contains(&value.abs()) {
        format!("{value:.4e}").parse::<f64>().unwrap_or(value).to_string()
    } else {
        format!("{value:.4e}")
    }
}

/// Five significant digits that are still a lower bound.
pub(crate) fn lower_bound(value: f64) -> String {
    rounded(value, -1.0)
}

/// Five significant digits that are still an upper bound.
pub(crate) fn upper_bound(value: f64) -> String {
    rounded(value, 1.0)
}

fn rounded(value: f64, direction: f64) -> String {
    let nearest: f64 = number(value).parse().unwrap_or(value);
    let falls_short = (value - nearest) * direction > 1e-15 * value.abs();
    number(if falls_short { nearest + direction * 10_f64.powf(value.abs().log10().floor() - 4.0) } else { nearest })
}

/// A percentage and its nines, both rounded down so as never to flatter.
pub(crate) fn availability(unavailability: f64) -> String {
    if unavailability <= 0.0 {
        return "100%".into();
    }
    let nines = (-unavailability.log10() * 10.0 + 1e-9).floor().max(0.0) / 10.0;
    if nines >= 12.0 {
        return format!("above 99.9999999999% ({nines:.1} nines)");
    }
    let decimals = nines as usize + 1;
    let scale = 10_f64.powi(decimals as i32);
    let percent = (100.0 * scale - (100.0 * unavailability * scale * (1.0 - 1e-12)).ceil()) / scale;
    format!("{percent:.decimals$}% ({nines:.1} nines)")
}

/// A share of a year, in minutes.
pub(crate) fn minutes(share: f64) -> f64 {
    share * HOURS_PER_YEAR * 60.0
}

/// The time that a share of a year comes to.
pub(crate) fn downtime(share: f64) -> String {
    let minutes = minutes(share);
    let hours = if minutes >= 120.0 { format!(" ({:.1} hours)", minutes / 60.0) } else { String::new() };
    format!("{} minutes{hours}", number(minutes))
}

/// How far an estimate can be trusted, and how it was reached.
pub(crate) fn trust(estimate: &pb::Estimate) -> String {
    let method = estimate.method().as_str_name().trim_start_matches("METHOD_").to_lowercase().replace('_', " ");
    match estimate {
        pb::Estimate { exact: true, .. } => format!("exact, {method}"),
        pb::Estimate { confidence: 1.0, .. } => format!("certainly {}, {method}", span(estimate, |value| value)),
        _ => format!("{} with {}, {method}", span(estimate, |value| value), assurance(estimate)),
    }
}

/// An exact value, or else its interval, in the unit that `convert` gives.
pub(crate) fn span(estimate: &pb::Estimate, convert: impl Fn(f64) -> f64) -> String {
    let [value, lower, upper] = [estimate.value, estimate.lower, estimate.upper].map(convert);
    if estimate.exact { number(value) } else { format!("{} to {}", lower_bound(lower), upper_bound(upper)) }
}

/// How far the figure that [`span`] gives can be trusted.
pub(crate) fn assurance(estimate: &pb::Estimate) -> String {
    if estimate.exact { "exact".into() } else { format!("{}% confidence", (estimate.confidence * 1e12).round() / 1e10) }
}

/// About the first `shown` of some names.
pub(crate) fn some_of(names: &[String], shown: usize) -> String {
    match names.split_at_checked(shown) {
        Some((first, rest)) if rest.len() > 1 => format!("{} and {} more", first.join(", "), rest.len()),
        _ => names.join(", "),
    }
}

pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rounded_bound_is_still_a_bound() {
        assert_eq!([lower_bound(0.999_999), upper_bound(0.999_991)], ["0.99999", "1"]);
        assert_eq!([lower_bound(1.234_59e-9), upper_bound(1.234_51e-9)], ["1.2345e-9", "1.2346e-9"]);
        assert_eq!([lower_bound(0.1 + 0.2), upper_bound(0.1 + 0.2), upper_bound(0.0)], ["0.3", "0.3", "0"]);
    }

    #[test]
    fn availability_is_never_rounded_up() {
        assert_eq!(availability(1.0001e-5), "99.99899% (4.9 nines)");
        assert_eq!(availability(1e-5), "99.999000% (5.0 nines)");
        assert_eq!(availability(1.0), "0.0% (0.0 nines)");
    }
}
