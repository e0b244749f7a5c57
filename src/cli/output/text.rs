//! Tables and phrases for people.

use std::fmt::{self, Display};

use unicode_width::UnicodeWidthStr;

use crate::api as pb;
pub(in crate::cli) use crate::digits::{chance, count_down, count_up, percent_confidence};
use crate::formats::times::Clock;
use crate::report::words;
pub(in crate::cli) use crate::report::words::{availability, counted, downtime, lower_bound, number, upper_bound};

/// The spaces between columns.
const GAP: usize = 2;
/// A longer cell runs over, so that one huge name does not pad every row.
const WIDEST_COLUMN: usize = 400;
/// The names that a list shows before it counts the rest.
const NAMES_SHOWN: usize = 12;

/// Rows of cells, printed in columns that line up on a terminal, where a character may take two places or none. Every cell is
/// made [`safe`].
#[derive(Default)]
pub(in crate::cli) struct Table {
    rows: Vec<Vec<String>>,
}

impl Table {
    pub fn with_header<const N: usize>(header: [&str; N]) -> Self {
        Self { rows: vec![header.map(safe).into()] }
    }

    pub fn row<const N: usize>(&mut self, cells: [&dyn Display; N]) {
        self.rows.push(cells.map(|cell| safe(&cell.to_string())).into());
    }

    /// A row of a label and a value.
    pub fn fact(&mut self, label: &str, value: impl Display) {
        self.row([&label, &value]);
    }

    /// A probability of being down, as a number, in nines, and as time.
    pub fn unavailability(&mut self, label: &str, estimate: &Option<pb::Estimate>) {
        let Some(estimate) = estimate else { return };
        self.fact(label, self::estimate(estimate));
        self.fact("Availability", least_availability(estimate));
        self.fact("Downtime", format!("{} a year", most_downtime(estimate)));
    }

    /// A part of a probability of being down, as time and as a number.
    pub fn share(&mut self, label: &str, estimate: &Option<pb::Estimate>) {
        if let Some(estimate) = estimate {
            self.fact(label, format!("{} a year: {}", most_downtime(estimate), self::estimate(estimate)));
        }
    }

    pub fn cut_off(&mut self, nodes: &[String]) {
        if !nodes.is_empty() {
            self.fact("Cut off already", list(nodes));
        }
    }

    pub fn worst_pair(&mut self, pair: &Option<pb::NodePair>) {
        if let Some(pair) = pair {
            self.fact("Worst pair", format!("{} and {}", pair.a, pair.b));
        }
    }
}

impl Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width = |column: usize| self.rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.width()).max();
        let widths: Vec<usize> = (0..).map_while(width).map(|width| width.min(WIDEST_COLUMN)).collect();
        for row in &self.rows {
            let mut line = String::new();
            for (cell, width) in row.iter().zip(&widths) {
                line += cell;
                line += &" ".repeat(width.saturating_sub(cell.width()) + GAP);
            }
            writeln!(f, "{}", line.trim_end())?;
        }
        Ok(())
    }
}

/// Text that stays on its line, and that a terminal will not obey. That rules out control characters, the separators of
/// lines and paragraphs, and the marks that reorder what follows them (Unicode's UAX #9, sections 2.1 to 2.5).
pub(in crate::cli) fn safe(text: &str) -> String {
    let is_unsafe = |c: char| c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    text.replace(is_unsafe, "\u{fffd}")
}

/// The same for each of its lines.
pub(in crate::cli) fn safe_lines(text: &str) -> String {
    text.split('\n').map(safe).collect::<Vec<_>>().join("\n")
}

/// People sign on this, so it takes the worse end of the interval.
fn least_availability(unavailability: &pb::Estimate) -> String {
    let qualifier = if unavailability.exact { "" } else { "at least " };
    format!("{qualifier}{}", availability(unavailability.upper))
}

/// The same for the downtime of a year.
pub(in crate::cli) fn most_downtime(unavailability: &pb::Estimate) -> String {
    let qualifier = if unavailability.exact { "" } else { "at most " };
    format!("{qualifier}{}", downtime(unavailability.upper))
}

/// The upper end of a chance of being down, or 1 if nothing is known of it.
pub(in crate::cli) fn worst_case(unavailability: Option<pb::Estimate>) -> f64 {
    unavailability.map_or(1.0, |estimate| estimate.upper)
}

/// A figure of which less is better, with how far it can be trusted.
pub(in crate::cli) fn estimate(estimate: &pb::Estimate) -> String {
    words::with_trust(&(*estimate).into())
}

pub(in crate::cli) fn trust(estimate: &pb::Estimate) -> String {
    words::trust(&(*estimate).into())
}

/// Such a figure for a cell: marked `~` unless it is exact, by its upper bound if nothing was seen of it, and `-` if there is none.
pub(in crate::cli) fn brief(estimate: &Option<pb::Estimate>) -> String {
    marked(estimate, upper_bound)
}

/// The same for a lower bound, or a figure of which more is better.
pub(in crate::cli) fn brief_down(estimate: &Option<pb::Estimate>) -> String {
    marked(estimate, lower_bound)
}

fn marked(estimate: &Option<pb::Estimate>, round: fn(f64) -> String) -> String {
    let Some(estimate) = estimate else { return "-".into() };
    if words::is_unseen(&(*estimate).into()) {
        return words::at_most(&(*estimate).into());
    }
    let mark = if estimate.exact || estimate.upper == 0.0 && estimate.lower == 0.0 { "" } else { "~" };
    format!("{mark}{}", round(estimate.value))
}

/// A cell, which is `-` if there is nothing to show.
pub(in crate::cli) fn or_dash(cell: Option<String>) -> String {
    cell.unwrap_or_else(|| "-".into())
}

pub(in crate::cli) fn yes_or_no(is_so: bool) -> &'static str {
    if is_so { "yes" } else { "no" }
}

/// A table of the first `shown` rows of `all`, with a line that counts the others.
pub(in crate::cli) fn with_rest(table: &Table, all: usize, shown: usize) -> String {
    if all > shown { format!("{table}and {} more, which --top shows\n", all - shown) } else { table.to_string() }
}

/// The parts that are not empty, with a line between each two.
pub(in crate::cli) fn paragraphs(parts: impl IntoIterator<Item = String>) -> String {
    parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("\n")
}

/// A table of the unreliability without something and with it.
pub(in crate::cli) fn before_and_after(
    labels: [&str; 2],
    before: &Option<pb::Estimate>,
    after: &Option<pb::Estimate>,
) -> String {
    let mut table = Table::with_header(["", "Availability", "Downtime a year", "Unreliability"]);
    for (label, figure) in labels.into_iter().zip([before, after]) {
        let Some(figure) = figure else { continue };
        table.row([&label, &least_availability(figure), &most_downtime(figure), &estimate(figure)]);
    }
    table.to_string()
}

pub(in crate::cli) fn place(position: Option<pb::Position>) -> String {
    crate::service::decode_position(position.unwrap_or_default()).to_string()
}

/// The first few of some names.
pub(in crate::cli) fn list(names: &[String]) -> String {
    if names.is_empty() { "none".into() } else { crate::error::some_of(names, NAMES_SHOWN) }
}

pub(in crate::cli) fn routes(links: &[pb::LogicalLink]) -> Table {
    let mut table = Table::with_header(["Link", "From", "To", "Route"]);
    for link in links {
        table.row([&link.id, &link.a, &link.b, &link.route.join(", ")]);
        for backup in &link.backup_routes {
            table.row([&"  backup", &"", &"", &backup.fibres.join(", ")]);
        }
    }
    table
}

/// `POLYNOMIAL_METHOD_MIXED_KK` as `mixed-kk`.
pub(in crate::cli) fn choice(name: &str, prefix: &str) -> String {
    name.trim_start_matches(prefix).to_lowercase().replace('_', "-")
}

pub(in crate::cli) fn or_none<T: Display>(value: Option<T>) -> String {
    value.map_or("none".into(), |value| value.to_string())
}

pub(in crate::cli) fn min_cut(size: Option<u32>, is_lower_bound: bool) -> String {
    format!("{}{}", if is_lower_bound { "at least " } else { "" }, or_none(size))
}

pub(in crate::cli) fn count_bounds(count: &pb::Coefficient) -> String {
    if count.exact {
        count_up(&count.count)
    } else {
        format!("{} to {}", count_down(&count.lower), count_up(&count.upper))
    }
}

/// To the second.
pub(in crate::cli) fn time(time: Option<prost_types::Timestamp>) -> String {
    or_none(time.map(|time| prost_types::Timestamp { nanos: 0, ..time }))
}

/// Each count that is not 0, with its words.
pub(in crate::cli) fn counts(counts: &[(u32, &str)]) -> String {
    let some = counts.iter().filter(|(count, _)| *count > 0);
    some.map(|(count, what)| format!("{count} {what}")).collect::<Vec<_>>().join(", ")
}

/// A time as a clock shows it, with its offset, and without its seconds if there are none.
pub(in crate::cli) fn moment(time: Option<prost_types::Timestamp>, clock: &Clock) -> String {
    let text = clock.spell(time.unwrap_or_default().seconds);
    let Some((local, zone)) = text.split_at_checked("2024-01-31T14:05:00".len()) else { return text };
    let zone = if zone == "Z" { "UTC" } else { zone };
    format!("{} {zone}", local.strip_suffix(":00").unwrap_or(local).replace('T', " "))
}

pub(in crate::cli) fn job_state(job: &pb::Job) -> String {
    choice(job.state().as_str_name(), "JOB_STATE_")
}

pub(in crate::cli) fn progress(progress: &pb::Progress) -> String {
    let stage = &progress.stage;
    if let (Some(lower), Some(upper)) = (progress.lower, progress.upper) {
        format!("{stage}: {} to {}", lower_bound(lower), upper_bound(upper))
    } else if !progress.cut_counts.is_empty() {
        format!("{stage}: cuts {:?}", progress.cut_counts)
    } else if let Some(objective) = progress.objective {
        format!("{stage}: best {}", number(objective))
    } else {
        stage.clone()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sampled_figure_with_no_hits_is_shown_by_its_upper_bound() {
        let method = pb::Method::Sampling.into();
        let unseen = pb::Estimate { value: 0.0, lower: 0.0, upper: 3e-7, confidence: 0.99, exact: false, method };
        assert_eq!([brief(&Some(unseen)), brief_down(&Some(unseen))], ["at most 3.0000e-7"; 2]);
        assert!(estimate(&unseen).starts_with("at most 3.0000e-7 (0 to"));
        assert_eq!(brief(&Some(pb::Estimate { upper: 0.0, exact: true, ..unseen })), "0");
    }
}
