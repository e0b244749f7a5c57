//! What one notice says: whose work it is, on which circuits, and when.

use std::collections::HashSet;
use std::ops::Range;

use jiff::civil::{Date, DateTime};
use jiff::{Span, SpanRelativeTo, Unit};

use super::components::{Component, Property};
use super::recurrence::{Rule, days_after};
use super::versions::Current;
use super::works::{Circuit, Impact, MAX_WINDOWS, Status, Work, Works};
use super::zones::zone_of;
use crate::error::{Error, FileLimit, Result, quoted};
use crate::formats::log::{Log, Place};
use crate::formats::notices;
use crate::formats::times::{Clock, DAY_SECONDS, Edge, Written, Zone, at_time};

/// Of each of these, a second would leave the work in doubt.
const SINGLE: [&str; 8] =
    ["DTSTART", "DTEND", "DURATION", "RRULE", "UID", "STATUS", "X-MAINTNOTE-STATUS", "X-MAINTNOTE-IMPACT"];

/// A notice, as far as is needed to tell whether it holds. Texts are empty where it has none.
pub(super) struct Event<'a> {
    pub file: usize,
    calendar: &'a Component,
    pub component: &'a Component,
    pub uid: &'a str,
    pub provider: &'a str,
    pub maintenance_id: &'a str,
    /// The night of a recurring work that it stands in for.
    pub night: Option<&'a Property>,
    pub sequence: Option<u64>,
    /// When it was sent.
    pub stamp: Option<DateTime>,
    pub status: Status,
}

impl<'a> Event<'a> {
    /// Those in each file's calendars.
    pub fn all_in(files: &'a [Vec<Component>], logs: &mut [Log]) -> Result<Vec<Self>> {
        let mut events = Vec::new();
        for (file, (calendars, log)) in files.iter().zip(logs).enumerate() {
            for calendar in calendars {
                // The other methods are an invited person's answers, or add nights.
                let method = calendar.text("METHOD").to_ascii_uppercase();
                if !["", "PUBLISH", "REQUEST", "CANCEL"].contains(&&*method) {
                    log.fault(&Place::Line(calendar.line), format!("METHOD {} is not read", quoted(&method)));
                }
                for other in calendar.children.iter().filter(|child| !["VEVENT", "VTIMEZONE"].contains(&&*child.name)) {
                    log.notice_once(true, notices::COMPONENTS_UNREAD, &other.name);
                }
                for component in calendar.children_named("VEVENT") {
                    log.meter.check()?;
                    let event = Self::of(file, calendar, component, log);
                    events.push(if method == "CANCEL" { Self { status: Status::Cancelled, ..event } } else { event });
                }
            }
        }
        Ok(events)
    }

    fn of(file: usize, calendar: &'a Component, component: &'a Component, log: &mut Log) -> Self {
        let place = Place::Line(component.line);
        for name in SINGLE.into_iter().filter(|name| component.all(name).count() > 1) {
            log.fault(&place, format!("this event has more than one {name}"));
        }
        let night = component.first("RECURRENCE-ID");
        if night.is_some_and(|night| night.parameter("RANGE").is_some()) {
            log.fault(&place, "a RECURRENCE-ID with a RANGE is not read: list the nights");
        }
        let sequence = component.first("SEQUENCE").map(|sequence| sequence.value.parse());
        if let Some(Err(_)) = sequence {
            log.fault(&place, format!("SEQUENCE {} is no whole number", quoted(component.text("SEQUENCE"))));
        }

        let ids = || component.all("X-MAINTNOTE-MAINTENANCE-ID");
        let is_primary = |id: &&Property| {
            id.parameter("X-MAINTNOTE-PRECEDENCE").is_some_and(|it| it.eq_ignore_ascii_case("PRIMARY"))
        };
        // Calendars know no completed event, so the carrier's own status says more, unless theirs is a cancellation.
        let status = match ["STATUS", "X-MAINTNOTE-STATUS"].map(|name| Status::of(component.text(name), log)) {
            // Of a work that recurs, that may be said after each night.
            [Status::Ahead, Status::Completed] if component.first("RRULE").is_some() => Status::Ahead,
            [Status::Ahead, own] => own,
            [general, _] => general,
        };
        Self {
            file,
            calendar,
            component,
            uid: component.text("UID"),
            provider: component.text("X-MAINTNOTE-PROVIDER"),
            maintenance_id: ids().find(is_primary).or(ids().next()).map_or("", |id| &id.value),
            night,
            sequence: sequence.and_then(Result::ok),
            stamp: local_time(component.text("DTSTAMP")).ok().map(|(local, _)| local),
            status,
        }
    }

    /// What people call it.
    pub fn id(&self) -> &'a str {
        [self.maintenance_id, self.component.text("SUMMARY"), self.uid]
            .into_iter()
            .find(|id| !id.is_empty())
            .unwrap_or("")
    }

    pub fn start_text(&self) -> &'a str {
        self.component.text("DTSTART")
    }

    pub fn recurs(&self) -> bool {
        self.component.first("RRULE").or(self.component.first("RDATE")).is_some()
    }
}

/// Adds the work of a notice that holds.
pub(super) fn add(current: &Current<'_>, works: &mut Works, clock: &Clock, log: &mut Log) -> Result<()> {
    let event = current.event;
    let place = Place::Line(event.component.line);
    let mut times = Times { clock, event, has_zones: false, lacks_zones: false, is_in_doubt: false };
    let nights = match times.nights(&current.exceptions, works.choices.until, log) {
        Ok(nights) => nights,
        Err(Error::Invalid(faults)) => {
            log.fault(&place, faults.to_string());
            return Ok(());
        }
        Err(error) => return Err(error),
    };
    if times.is_in_doubt {
        log.warn_at(notices::TIMES_IN_DOUBT, &place);
    }

    // A circuit's own impact comes before the notice's.
    let usual_impact = event.component.text("X-MAINTNOTE-IMPACT");
    let mut circuits = Vec::new();
    for object in event.component.all("X-MAINTNOTE-OBJECT-ID") {
        let impact = Impact::of(object.parameter("X-MAINTNOTE-OBJECT-IMPACT").unwrap_or(usual_impact), log);
        circuits.push(Circuit { name: &object.value, kind: None, impact });
    }
    if circuits.is_empty() {
        circuits.push(Circuit { name: "", kind: None, impact: Impact::of(usual_impact, log) });
    }

    let id = if event.id().is_empty() { place.to_string() } else { event.id().into() };
    let work = Work {
        place,
        provider: event.provider,
        id: &id,
        circuits,
        nights,
        has_times_with_zone: times.has_zones,
        has_times_without_zone: times.lacks_zones,
    };
    works.add(work, log)
}

/// A date or a time as clocks show it, and how it was written.
fn local_time(text: &str) -> Result<(DateTime, Written<'_>)> {
    let refuse = |why: &str| fault(format!("{} {why}", quoted(text)));
    let written = Written::parse(text).map_err(refuse)?;
    let date = written.date.ok_or_else(|| refuse("has no date"))?.settle(None).map_err(refuse)?;
    Ok((at_time(date, written.time.unwrap_or(0)), written))
}

fn fault(message: impl Into<String>) -> Error {
    Error::invalid("", message)
}

#[derive(Clone)]
struct Time {
    local: DateTime,
    zone: Zone,
    is_date: bool,
}

/// How long each night is: whole days by the calendar, and then seconds (RFC 5545, section 3.3.6).
#[derive(Clone, Copy)]
struct Length {
    days: i64,
    seconds: i64,
}

/// Reads the times of one notice.
struct Times<'a> {
    clock: &'a Clock,
    event: &'a Event<'a>,
    has_zones: bool,
    lacks_zones: bool,
    is_in_doubt: bool,
}

impl Times<'_> {
    /// Each night of the work, but for those that it excepts and those that other notices stand in for.
    fn nights(&mut self, exceptions: &[&Event], until: Option<i64>, log: &mut Log) -> Result<Vec<Range<i64>>> {
        let Event { component, calendar, .. } = *self.event;
        let start = component.first("DTSTART").ok_or_else(|| fault("this event has no DTSTART"))?;
        let first = self.time(calendar, start, &start.value, None)?;
        let length = self.length(&first)?;
        if component.first("EXRULE").is_some() {
            return Err(fault("EXRULE is not read: list the nights with EXDATE"));
        }

        let mut starts = vec![first.clone()];
        if let Some(rule) = component.first("RRULE") {
            starts.extend(self.recurrences(&rule.value, &first, until, log)?);
        }
        for added in component.all("RDATE") {
            for text in added.value.split(',') {
                let time = self.time(calendar, added, text, Some(&first))?;
                // A date alone has the time of day of the first night.
                starts.push(if time.is_date {
                    Time { local: time.local.date().to_datetime(first.local.time()), ..first.clone() }
                } else {
                    time
                });
            }
        }

        let own = component.all("EXDATE").map(|excepted| (calendar, excepted));
        let replaced = exceptions.iter().filter_map(|other| Some((other.calendar, other.night?)));
        let mut excepted_days: HashSet<Date> = HashSet::new();
        let mut excepted_moments = HashSet::new();
        for (calendar, excepted) in own.chain(replaced) {
            for text in excepted.value.split(',') {
                log.meter.step()?;
                let time = self.time(calendar, excepted, text, Some(&first))?;
                if time.is_date {
                    excepted_days.insert(time.local.date());
                } else {
                    excepted_moments.insert(self.moment(&time.zone, time.local, Edge::Start)?);
                }
            }
        }

        let mut nights = Vec::new();
        for Time { local, zone, .. } in starts {
            log.meter.step()?;
            let start = self.moment(&zone, local, Edge::Start)?;
            if excepted_days.contains(&local.date()) || excepted_moments.contains(&start) {
                continue;
            }
            let after_days = Span::new().try_days(length.days).and_then(|days| local.checked_add(days));
            let after_days = after_days.map_err(|_| fault("this event is too long"))?;
            let from = if length.days == 0 { start } else { self.moment(&zone, after_days, Edge::End)? };
            nights.push(start..from + length.seconds);
        }
        Ok(nights)
    }

    /// The starts after the first. They keep its time of day when clocks change.
    fn recurrences(&mut self, text: &str, first: &Time, horizon: Option<i64>, log: &mut Log) -> Result<Vec<Time>> {
        let rule = Rule::parse(text).map_err(|why| fault(format!("in RRULE, {why}")))?;
        let last = match rule.until {
            Some(text) => {
                let (local, written) = local_time(text)?;
                let zone = if written.zone.is_empty() { first.zone.clone() } else { Zone::utc() };
                let local = if written.time.is_none() { local.end_of_day() } else { local };
                Some(self.moment(&zone, local, Edge::End)?)
            }
            None => None,
        };
        let last = last.into_iter().chain(horizon).min();
        if last.is_none() && rule.count.is_none() {
            return Err(fault(format!("{} recurs for ever: give --until", quoted(self.event.id()))));
        }

        let mut starts = Vec::new();
        for day in days_after(first.local.date()) {
            log.meter.step()?;
            let local = day.to_datetime(first.local.time());
            let moment = first.zone.place(local, Edge::Start).map_err(fault)?.moment;
            if last.is_some_and(|last| moment > last) || rule.count.is_some_and(|count| starts.len() + 1 >= count) {
                break;
            }
            if rule.falls_on(day, first.local.date()) {
                starts.push(Time { local, ..first.clone() });
            }
            if starts.len() > MAX_WINDOWS {
                return Err(FileLimit::Windows { most: MAX_WINDOWS }.into());
            }
        }
        Ok(starts)
    }

    fn length(&mut self, first: &Time) -> Result<Length> {
        let Event { component, calendar, .. } = *self.event;
        if let Some(end) = component.first("DTEND") {
            let end = self.time(calendar, end, &end.value, Some(first))?;
            if first.is_date && end.is_date {
                // The end is the day after the last. Some senders repeat the start for a single day.
                let days = first.local.duration_until(end.local).as_hours() / 24;
                return Ok(Length { days: if days == 0 { 1 } else { days }, seconds: 0 });
            }
            let seconds =
                self.moment(&end.zone, end.local, Edge::End)? - self.moment(&first.zone, first.local, Edge::Start)?;
            return Ok(Length { days: 0, seconds });
        }
        match component.first("DURATION") {
            Some(duration) => {
                let refuse = || fault(format!("DURATION {} is none such as PT4H30M", quoted(&duration.value)));
                let span: Span = duration.value.parse().map_err(|_| refuse())?;
                let seconds =
                    span.total((Unit::Second, SpanRelativeTo::days_are_24_hours())).map_err(|_| refuse())? as i64;
                let days = 7 * i64::from(span.get_weeks()) + i64::from(span.get_days());
                Ok(Length { days, seconds: seconds - i64::from(DAY_SECONDS) * days })
            }
            None if first.is_date => Ok(Length { days: 1, seconds: 0 }),
            None => Err(fault("this event has no DTEND and no DURATION")),
        }
    }

    /// One value of a property. With no zone, it is in that of the `first` start, or else in the usual one.
    fn time(&mut self, calendar: &Component, property: &Property, text: &str, first: Option<&Time>) -> Result<Time> {
        let name = &property.name;
        let (local, written) = local_time(text).map_err(|error| fault(format!("{name} {error}")))?;
        let stated = match (written.zone, property.parameter("TZID")) {
            ("", None) => None,
            ("", Some(id)) => Some(
                zone_of(id, calendar)
                    .ok_or_else(|| fault(format!("{name} has the unknown time zone {}", quoted(id))))?,
            ),
            (zone, _) => Some(
                Zone::named(zone)
                    .ok_or_else(|| fault(format!("{name} {} is no time such as 20240131T140500Z", quoted(text))))?,
            ),
        };
        self.has_zones |= stated.is_some();
        self.lacks_zones |= stated.is_none() && first.is_none();
        let zone = stated.unwrap_or_else(|| first.map_or(&self.clock.usual_zone, |first| &first.zone).clone());
        Ok(Time { local, zone, is_date: written.time.is_none() })
    }

    fn moment(&mut self, zone: &Zone, local: DateTime, edge: Edge) -> Result<i64> {
        let placed = zone.place(local, edge).map_err(fault)?;
        self.is_in_doubt |= placed.is_in_doubt;
        Ok(placed.moment)
    }
}
