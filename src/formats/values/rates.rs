//! Capacities, rates, delays and metrics as people write them.

use super::decimal::{Decimal, Mark, has_mark, split_unit};
use super::spoken::named_rate;
use super::{Unit, is_number, squeezed};
use crate::model::{MAX_METRIC, MAX_RATE};

/// A number that traffic needs. Rates become Gb/s, and delays ms.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Amount {
    /// Or a capacity.
    Rate,
    Delay,
    Metric,
}

/// Whether a unit may count bytes, as `MB/s` and `GB` do. Read as bits, it would be eight times too small.
pub fn may_be_bytes(text: &str) -> bool {
    let is_prefixed = |word: &str| ["kB", "KB", "MB", "GB", "TB"].contains(&word);
    ["B/s", "Bps", "Byte", "byte", "Mo/s", "Go/s"].iter().any(|sign| text.contains(sign))
        || text.split(|letter: char| !letter.is_alphabetic()).any(is_prefixed)
}

/// The unit of a rate that `text` names.
pub fn rate_unit(text: &str) -> Option<Unit> {
    if may_be_bytes(text) {
        return None;
    }
    let word = squeezed(text);
    let word = word.strip_prefix("in").or(word.strip_prefix("en").filter(|rest| rest.len() > 2)).unwrap_or(&word);
    let endings =
        ["bitspersecond", "bitpersecond", "bitpersec", "bitssec", "bitsec", "bits", "bit", "bps", "bs", "be", "b", "e"];
    let (power, name) = match endings.iter().find_map(|ending| word.strip_suffix(ending)).unwrap_or(word) {
        "" if word.len() > 1 && word != "be" => (-9, "b/s"),
        "k" | "kilo" => (-6, "kb/s"),
        "m" | "mega" => (-3, "Mb/s"),
        "g" | "gig" | "giga" => (0, "Gb/s"),
        "t" | "tera" => (3, "Tb/s"),
        _ => return None,
    };
    Some(Unit { times: 1.0, power, name })
}

impl Amount {
    pub fn unit(self, text: &str) -> Option<Unit> {
        let (power, name) = match (self, squeezed(text).as_str()) {
            (Self::Rate, _) => return rate_unit(text),
            (Self::Delay, "ms" | "msec" | "milliseconds") => (0, "ms"),
            (Self::Delay, "ns" | "nsec" | "nanoseconds") => (-6, "ns"),
            (Self::Delay, "us" | "μs" | "usec" | "microseconds") => (-3, "µs"),
            (Self::Delay, "s" | "sec" | "seconds") => (3, "s"),
            _ => return None,
        };
        Some(Unit { times: 1.0, power, name })
    }

    /// Whether a cell is the name of an SDH, SONET or OTN signal. "E1" and "GE" could as well name something else.
    pub fn names_a_signal(text: &str) -> bool {
        let name = squeezed(text);
        ["stm", "oc", "otu", "odu"].iter().any(|family| name.contains(family))
            && Self::Rate.read(text, None, None).is_ok()
    }

    /// The unit that a header states in brackets or at its end. One that is stated and not known is an error.
    pub fn unit_in_header(self, header: &str) -> Result<Option<Unit>, ()> {
        if self == Self::Metric {
            return Ok(None);
        }
        if let Some((_, bracketed)) = header.split_once(['(', '[']) {
            return self.unit(bracketed).map(Some).ok_or(());
        }
        if may_be_bytes(header) {
            return Err(());
        }
        if let (Self::Delay, Some((_, last))) = (self, header.rsplit_once(['_', ' ']))
            && let Some(unit) = self.unit(last)
        {
            return Ok(Some(unit));
        }
        // "TrafficGbps" has no break before its unit. The longest end that is a unit is the one meant.
        let name = squeezed(header);
        let shortest = if self == Self::Rate { 3 } else { 2 };
        let ends =
            name.char_indices().map(|(at, _)| &name[at..]).filter(|end| end.len() >= shortest && end.ends_with('s'));
        Ok(ends.into_iter().find_map(|end| self.unit(end)))
    }

    /// The word in which a title, a note or a matrix's corner gives the unit of rates, as "Traffic in Mb/s" does. In "the
    /// 100 Gb/s ring", it is that number's alone.
    pub fn unit_in_note(note: &str) -> Option<&str> {
        let words: Vec<&str> =
            note.split([' ', ',', ';', ':', '_', '(', '[', '=', '\n']).filter(|word| !word.is_empty()).collect();
        let is_unit = |word: &str| {
            // "int" and "Tb" are no units here, though a header could mean them as such.
            let name = squeezed(word);
            let is_word = name.len() < 3 || ["bit", "bits"].contains(&&*name) || !name.contains('b');
            let is_bytes_a_second = || may_be_bytes(word) && word.contains('s');
            let is_bits_a_second = || !is_word && rate_unit(word).is_some();
            word.starts_with(char::is_alphabetic) && (is_bytes_a_second() || is_bits_a_second())
        };
        let follows_a_number = |at: usize| {
            at > 0 && is_number(words[at - 1]) && note.contains(&format!("{} {}", words[at - 1], words[at]))
        };
        (0..words.len())
            .find(|&at| is_unit(words[at]) && !follows_a_number(at))
            .map(|at| words[at].trim_end_matches([')', ']', '.']))
    }

    /// The number in a cell such as `400`, `2,5 Gb/s` or `4x100G`, and its unit, which is `unit` if it states none.
    /// `mark` is the decimal mark of its column, if that is known.
    pub fn read(self, text: &str, unit: Option<Unit>, mark: Option<Mark>) -> Result<(f64, Option<Unit>), &'static str> {
        if let Some(number) = Decimal::parse_plain(text).filter(|_| mark == Some(Mark::Point)) {
            let value = number.value(unit.map_or(0, |unit| unit.power));
            return self.check_range(value).map(|()| (value, unit));
        }

        // Take off a count of copies, as in "4x100G".
        let counted = text.split_once(['x', '×', '*']).filter(|_| self == Self::Rate);
        let (copies, text) = match counted.map(|(count, each)| (count.trim().parse::<u32>(), each.trim())) {
            Some((Ok(copies), each)) => (f64::from(copies), each),
            _ => (1.0, text),
        };

        // A signal such as STM-64 has its rate by its name.
        if self == Self::Rate
            && text.contains(char::is_alphabetic)
            && let Some(rate) = named_rate(text)
        {
            return Ok((copies * rate, rate_unit("Gb/s")));
        }

        let text = if self == Self::Delay { text.trim_start_matches(['<', '≤', '=', ' ']) } else { text };
        let (number, suffix) = split_unit(text);
        let number = decimal(number, mark)?;
        let unit =
            if suffix.is_empty() { unit } else { Some(self.unit(suffix).ok_or("is not a number in a known unit")?) };
        let value = copies * number.value(unit.map_or(0, |unit| unit.power));
        self.check_range(value)?;
        Ok((value, unit))
    }

    fn check_range(self, value: f64) -> Result<(), &'static str> {
        let could_be_a_metric = || value.fract() == 0.0 && (1.0..=f64::from(MAX_METRIC)).contains(&value);
        if value < 0.0 {
            Err("is negative")
        } else if self == Self::Metric && !could_be_a_metric() {
            Err("is no metric: a whole number from 1 to 16777215")
        } else if value > MAX_RATE {
            Err("is too large")
        } else {
            Ok(())
        }
    }
}

/// Reads a number with either decimal mark. Where both would do and they differ, that of its column decides.
fn decimal(number: &str, mark: Option<Mark>) -> Result<Decimal<'_>, &'static str> {
    let point = Decimal::parse(number, Mark::Point);
    if !has_mark(number) {
        return point.ok_or("is not a number");
    }
    match (point, Decimal::parse(number, Mark::Comma), mark) {
        (Some(point), Some(comma), None) if point.value(0) != comma.value(0) => {
            Err("could be thousands or a fraction: write it with no separator, or with a fourth decimal")
        }
        (_, Some(comma), Some(Mark::Comma)) => Ok(comma),
        (point, comma, _) => point.or(comma).ok_or("is not a number"),
    }
}
