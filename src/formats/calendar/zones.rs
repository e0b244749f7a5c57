//! The time zone that a TZID stands for.

use jiff::tz::{Offset, TimeZone};

use super::components::Component;
use super::recurrence::{Day, Frequency, Rule};
use crate::formats::times::{Written, Zone, parse_offset};

/// A name of the IANA database has its whole history, which a calendar's own definition often lacks. Any other name means
/// what the calendar defines it as, if it does.
pub(super) fn zone_of(id: &str, calendar: &Component) -> Option<Zone> {
    let in_database = || Zone::named(id).filter(|_| id.contains('/'));
    let defined =
        || defined_by(calendar.children_named("VTIMEZONE").find(|zone| zone.text("TZID") == id)?).map(Zone::from);
    in_database().or_else(defined).or_else(|| Zone::named(id))
}

/// A VTIMEZONE that has one offset, or that changes on a numbered weekday each year.
fn defined_by(zone: &Component) -> Option<TimeZone> {
    let offsets = zone.children.iter().flat_map(|part| [part.text("TZOFFSETFROM"), part.text("TZOFFSETTO")]);
    let offsets: Vec<Offset> = offsets.map(parse_offset).collect::<Option<_>>()?;
    if offsets.iter().all(|offset| *offset == offsets[0]) {
        return offsets.first().copied().map(TimeZone::fixed);
    }
    let standard = Change::lasting(zone, "STANDARD")?;
    let daylight = Change::lasting(zone, "DAYLIGHT")?;
    TimeZone::posix(&format!("STD{}DST{},{},{}", standard.offset, daylight.offset, daylight.when, standard.when)).ok()
}

/// A yearly change of clocks, in the terms of POSIX's TZ variable.
struct Change {
    offset: String,
    when: String,
}

impl Change {
    /// The one of this kind whose rule has no end.
    fn lasting(zone: &Component, kind: &'static str) -> Option<Self> {
        let rules = zone.children_named(kind).filter_map(|part| Some((part, Rule::parse(part.text("RRULE")).ok()?)));
        let lasting = rules
            .filter(|(_, rule)| rule.frequency == Frequency::Yearly && rule.until.is_none() && rule.count.is_none());
        let (part, rule) = lasting.max_by_key(|(part, _)| part.text("DTSTART"))?;
        let (&[month], &[Day { weekday, nth: Some(nth @ (-1 | 1..=4)) }]) = (&rule.months[..], &rule.weekdays[..])
        else {
            return None;
        };

        // POSIX counts offsets westward, and calls the last week the fifth.
        let week = if nth < 0 { 5 } else { nth };
        let time = Written::parse(part.text("DTSTART")).ok()?.time?;
        Some(Self {
            offset: clock(-parse_offset(part.text("TZOFFSETTO"))?.seconds()),
            when: format!("M{month}.{week}.{}/{}", weekday.to_sunday_zero_offset(), clock(time)),
        })
    }
}

fn clock(seconds: i32) -> String {
    let sign = if seconds < 0 { "-" } else { "" };
    format!("{sign}{}:{:02}", seconds.abs() / 3600, seconds.abs() / 60 % 60)
}
