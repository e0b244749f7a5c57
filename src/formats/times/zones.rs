//! Time zones by their names. The rules are those of the IANA database that jiff compiles in.

use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::tz::{AmbiguousOffset, Offset, TimeZone};
use windows_timezones::WindowsTimezone;

/// Names of winter time, each with its hours from UTC and a zone that keeps it. People write them all year round for
/// what their clocks show.
const WINTER_NAMES: [(&str, i8, &str); 9] = [
    ("WET", 0, "Europe/Lisbon"),
    ("CET", 1, "Europe/Berlin"),
    ("MEZ", 1, "Europe/Berlin"),
    ("EET", 2, "Europe/Helsinki"),
    ("AEST", 10, "Australia/Sydney"),
    ("NZST", 12, "Pacific/Auckland"),
    ("EST", -5, "America/New_York"),
    ("MST", -7, "America/Denver"),
    ("PST", -8, "America/Los_Angeles"),
];
/// Names that always mean so many hours from UTC. CST, IST and AST are left out, since each has several meanings.
const FIXED_NAMES: [(&str, i8); 23] = [
    ("Z", 0),
    ("UT", 0),
    ("UTC", 0),
    ("GMT", 0),
    ("BST", 1),
    ("WEST", 1),
    ("CEST", 2),
    ("MESZ", 2),
    ("SAST", 2),
    ("EEST", 3),
    ("MSK", 3),
    ("AWST", 8),
    ("HKT", 8),
    ("SGT", 8),
    ("JST", 9),
    ("KST", 9),
    ("AEDT", 11),
    ("NZDT", 13),
    ("BRT", -3),
    ("EDT", -4),
    ("CDT", -5),
    ("MDT", -6),
    ("PDT", -7),
];
const REGIONS: [(&str, &str); 4] =
    [("ET", "America/New_York"), ("CT", "America/Chicago"), ("MT", "America/Denver"), ("PT", "America/Los_Angeles")];
/// No zone is further from UTC.
const MOST_HOURS: i32 = 14;

#[derive(Clone, Debug)]
pub(crate) struct Zone {
    rules: TimeZone,
    /// What its name means to the letter, if that is a name of winter time.
    winter_offset: Option<Offset>,
}

/// Which end of a span a time is. Where clocks change, a time can mean two moments, and the span takes in both.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Edge {
    Start,
    End,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Placed {
    pub moment: i64,
    /// Whether summer time leaves it in doubt by an hour.
    pub is_in_doubt: bool,
}

impl Zone {
    pub fn utc() -> Self {
        Self::from(TimeZone::UTC)
    }

    /// By an offset, a usual abbreviation, or its name in the IANA database or in Windows.
    pub fn named(name: &str) -> Option<Self> {
        let name = name.trim();
        let name = name.strip_prefix(['(', '[']).and_then(|inner| inner.strip_suffix([')', ']'])).unwrap_or(name);
        let is_it = |known: &str| known.eq_ignore_ascii_case(name);
        if let Some(offset) = parse_offset(name) {
            return Some(TimeZone::fixed(offset).into());
        }
        if let Some(&(_, hours)) = FIXED_NAMES.iter().find(|(known, _)| is_it(known)) {
            return Some(TimeZone::fixed(Offset::from_hours(hours).ok()?).into());
        }
        if let Some(&(_, hours, region)) = WINTER_NAMES.iter().find(|(known, ..)| is_it(known)) {
            return Some(Self { rules: TimeZone::get(region).ok()?, winter_offset: Offset::from_hours(hours).ok() });
        }
        let region = REGIONS.iter().find(|(known, _)| is_it(known)).map(|&(_, region)| region);
        let in_windows = || name.parse().ok().map(WindowsTimezone::tzdb_id);
        let rules = TimeZone::get(region.or_else(in_windows).unwrap_or(name)).ok()?;
        (!rules.is_unknown()).then(|| rules.into())
    }

    /// An offset such as UTC+2 among other words.
    pub fn offset_in(text: &str) -> Option<&str> {
        let start = text.find("UTC").or_else(|| text.find("GMT"))?;
        let digits = text[start + "UTC".len()..].trim_start().trim_start_matches(['+', '-', '−']);
        let rest = digits.trim_start_matches(|letter: char| letter.is_ascii_digit() || letter == ':');
        Some(&text[start..text.len() - rest.len()]).filter(|stated| parse_offset(stated).is_some())
    }

    /// Whether a title speaks of another zone than UTC, as "All times CET" does.
    pub fn is_named_in(title: &str) -> bool {
        let is_abbreviation = |word: &str| word.len() > 2 && word.bytes().all(|letter| letter.is_ascii_uppercase());
        let is_other_zone = |word: &str| {
            (word.contains('/') || is_abbreviation(word))
                && !matches!(word, "UTC" | "GMT")
                && Self::named(word).is_some()
        };
        let lowercase = title.to_lowercase();
        Self::offset_in(title).is_some()
            || title.split([' ', ',', ';', ':', '(', ')', '.']).any(is_other_zone)
            || ["local time", "times are local", "times local"].iter().any(|words| lowercase.contains(words))
    }

    /// When its clocks show `local`.
    pub fn place(&self, local: DateTime, edge: Edge) -> Result<Placed, String> {
        let (offset, is_in_doubt) = match self.rules.to_ambiguous_timestamp(local).offset() {
            AmbiguousOffset::Unambiguous { offset } => (offset, self.winter_offset.is_some_and(|it| it != offset)),
            AmbiguousOffset::Gap { before, after } | AmbiguousOffset::Fold { before, after } => {
                match (self.winter_offset, edge) {
                    (Some(offset), _) => (offset, false),
                    // The larger offset gives the earlier moment.
                    (None, Edge::Start) => (before.max(after), true),
                    (None, Edge::End) => (before.min(after), true),
                }
            }
        };
        let moment = offset.to_timestamp(local).map_err(|_| format!("{local} is out of range"))?;
        Ok(Placed { moment: moment.as_second(), is_in_doubt })
    }

    /// The same, if the zone has this abbreviation at the time.
    pub(super) fn place_if_called(&self, local: DateTime, abbreviation: &str) -> Option<Placed> {
        let is_called = |placed: &Placed| {
            Timestamp::from_second(placed.moment)
                .is_ok_and(|moment| self.rules.to_offset_info(moment).abbreviation().eq_ignore_ascii_case(abbreviation))
        };
        let placed =
            [Edge::Start, Edge::End].into_iter().filter_map(|edge| self.place(local, edge).ok()).find(is_called)?;
        Some(Placed { is_in_doubt: false, ..placed })
    }

    pub(super) fn spell(&self, moment: i64) -> String {
        let Ok(moment) = Timestamp::from_second(moment) else { return String::new() };
        match self.rules.to_offset(moment) {
            Offset::UTC => moment.to_string(),
            offset => moment.display_with_offset(offset).to_string(),
        }
    }
}

impl From<TimeZone> for Zone {
    fn from(rules: TimeZone) -> Self {
        Self { rules, winter_offset: None }
    }
}

/// +01:00, -0500, +1 or UTC+1. A name in brackets may follow, as in RFC 9557 and in mail.
pub(in crate::formats) fn parse_offset(text: &str) -> Option<Offset> {
    let text = text.split(['[', '(']).next()?.trim();
    let text = text.strip_prefix("UTC").or(text.strip_prefix("GMT")).unwrap_or(text).trim_start();
    let digits = text.strip_prefix(['+', '-', '−'])?;
    if !digits.bytes().all(|byte| byte.is_ascii_digit() || byte == b':') {
        return None;
    }
    let (hours, minutes) = match digits.split_once(':') {
        Some(parts) => parts,
        None if digits.len() == 4 => digits.split_at(2),
        None => (digits, "0"),
    };
    let hours = hours.parse::<i32>().ok().filter(|&hours| hours <= MOST_HOURS)?;
    let minutes = minutes.parse::<i32>().ok().filter(|&minutes| minutes < 60)?;
    let seconds = 3600 * hours + 60 * minutes;
    Offset::from_seconds(if text.starts_with('+') { seconds } else { -seconds }).ok()
}
