//! Numbers as people read them, the same on the page and in the terminal.

use crate::network::HOURS_PER_YEAR;
use crate::proto as pb;

/// Five significant digits.
pub(crate) fn number(value: f64) -> String {
    if value == 0.0 || (1e-3..1e6).contains(&value.abs()) {
        format!("{value:.4e}").parse::<f64>().unwrap_or(value).to_string()
    } else {
        format!("{value:.4e}")
    }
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

/// The time that a share of a year comes to.
pub(crate) fn downtime(share: f64) -> String {
    let minutes = share * HOURS_PER_YEAR * 60.0;
    let hours = if minutes >= 120.0 { format!(" ({:.1} hours)", minutes / 60.0) } else { String::new() };
    format!("{} minutes{hours}", number(minutes))
}

/// How far an estimate can be trusted, and how it was reached.
pub(crate) fn trust(estimate: &pb::Estimate) -> String {
    let method = estimate.method().as_str_name().trim_start_matches("METHOD_").to_lowercase().replace('_', " ");
    let range = format!("{} to {}", number(estimate.lower), number(estimate.upper));
    match estimate {
        pb::Estimate { exact: true, .. } => format!("exact, {method}"),
        pb::Estimate { confidence: 1.0, .. } => format!("certainly {range}, {method}"),
        _ => format!("{range} with {}% confidence, {method}", (estimate.confidence * 1e12).round() / 1e10),
    }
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
