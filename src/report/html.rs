//! Pieces of HTML. A parameter named `text` is escaped here; any other is HTML already.

use super::words::number;
use crate::network::HOURS_PER_YEAR;
use crate::proto as pb;

/// Text that is safe in an element, and in an attribute between double quotes.
pub fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

pub fn remark(text: &str) -> String {
    format!(r#"<p class="quiet">{}</p>"#, escape(text))
}

pub fn left_out(text: &str) -> String {
    format!(r#"<p class="left-out">Left out: {}.</p>"#, escape(text.trim_end_matches('.')))
}

pub fn cell(text: &str) -> String {
    format!("<td>{}</td>", escape(text))
}

pub fn figure_cell(text: &str) -> String {
    format!(r#"<td class="figure">{}</td>"#, escape(text))
}

/// A table whose columns from `first_figure` on hold numbers. Each row is its cells.
pub fn table(header: &[&str], first_figure: usize, rows: impl Iterator<Item = String>) -> String {
    let heading = |(at, text): (usize, &&str)| {
        format!(r#"<th scope="col"{}>{}</th>"#, if at < first_figure { "" } else { r#" class="figure""# }, escape(text))
    };
    let header: String = header.iter().enumerate().map(heading).collect();
    let rows: String = rows.map(|row| format!("<tr>{row}</tr>\n")).collect();
    format!("<div class=\"rows\"><table><thead><tr>{header}</tr></thead><tbody>\n{rows}</tbody></table></div>")
}

/// The first few of some names, as text.
pub fn some_of(names: &[String]) -> String {
    match names.split_at_checked(6) {
        Some((first, rest)) if rest.len() > 1 => format!("{} and {} more", first.join(", "), rest.len()),
        _ => names.join(", "),
    }
}

pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A share of a year, in minutes.
pub fn minutes(share: f64) -> f64 {
    share * HOURS_PER_YEAR * 60.0
}

/// How far the figure that [`span`] gives can be trusted.
pub fn assurance(estimate: &pb::Estimate) -> String {
    if estimate.exact { "exact".into() } else { format!("{}% confidence", (estimate.confidence * 1e12).round() / 1e10) }
}

/// An exact value, or else its interval, in the unit that `convert` gives.
pub fn span(estimate: &pb::Estimate, convert: impl Fn(f64) -> f64) -> String {
    let [value, lower, upper] = [estimate.value, estimate.lower, estimate.upper].map(|x| number(convert(x)));
    if estimate.exact { value } else { format!("{lower} to {upper}") }
}
