//! How long something took.

use jiff::{Span, SpanRelativeTo, Unit};

use crate::formats::values::{Mark, is_number};

const NO_DURATION: &str = "is no duration: write one such as 5h 30m, 5:30 or 330 min";
const NO_UNIT: &str = "has no unit: put one in the header, as in \"Duration (min)\"";
const MARK_UNKNOWN: &str = "may have decimals or thousands: write it without a separator of thousands";
const HOUR: f64 = 3600.0;
/// Nothing that is measured here takes a century, and sums of such times stay far from overflowing.
const MAX_SECONDS: f64 = 100.0 * 365.0 * 24.0 * HOUR;

/// The seconds in `text`: 5h 30m, 1 day 2:03:04, PT5H30M, 5:30, or a bare number of `unit_seconds`.
///
/// `decimal_mark` is asked only about a number such as 1,234, which either mark would explain.
pub(in crate::formats) fn parse_duration(
    text: &str,
    unit_seconds: Option<f64>,
    decimal_mark: impl FnOnce() -> Option<Mark>,
) -> Result<i64, &'static str> {
    let (number, unit) =
        text.split_at(text.find(|letter| !matches!(letter, '0'..='9' | '.' | ',')).unwrap_or(text.len()));
    let seconds = if unit.is_empty() {
        parse_number(number, decimal_mark)? * unit_seconds.ok_or(NO_UNIT)?
    } else if !number.is_empty() && unit.trim_start().chars().all(char::is_alphabetic) {
        // jiff takes no fraction of a day, and every comma for a decimal mark.
        parse_number(number, decimal_mark)? * spelt_out(&format!("1{unit}")).ok_or(NO_DURATION)?
    } else if let Some(seconds) = hours_and_minutes(text) {
        // Under a header of minutes, 5:30 could be five and a half of them.
        if unit_seconds.is_some_and(|unit| unit != HOUR) {
            return Err("is hours and minutes, but its header names another unit");
        }
        seconds
    } else {
        spelt_out(text).ok_or(NO_DURATION)?
    };
    if (0.0..=MAX_SECONDS).contains(&seconds) { Ok(seconds.round() as i64) } else { Err("is negative, or too long") }
}

/// 5:30
fn hours_and_minutes(text: &str) -> Option<f64> {
    let (hours, minutes) = text.split_once(':')?;
    let minutes = minutes.parse::<u8>().ok().filter(|&count| count < 60 && minutes.len() == 2)?;
    Some(HOUR * f64::from(hours.parse::<u32>().ok()?) + 60.0 * f64::from(minutes))
}

fn parse_number(text: &str, decimal_mark: impl FnOnce() -> Option<Mark>) -> Result<f64, &'static str> {
    if !text.contains(['.', ',']) {
        return text.parse().map_err(|_| NO_DURATION);
    }
    let mark = match Mark::shown_by(text) {
        Some(mark) => mark,
        None if is_number(text) => decimal_mark().ok_or(MARK_UNKNOWN)?,
        None => return Err(NO_DURATION),
    };
    let digits = match mark {
        Mark::Point => text.replace(',', ""),
        Mark::Comma => text.replace('.', "").replace(',', "."),
    };
    digits.parse().map_err(|_| NO_DURATION)
}

/// ISO 8601, or jiff's "friendly" format, which has units in words and a clock's digits.
fn spelt_out(text: &str) -> Option<f64> {
    let span: Span = text.parse().or_else(|_| text.to_lowercase().parse()).ok()?;
    span.total((Unit::Second, SpanRelativeTo::days_are_24_hours())).ok()
}
