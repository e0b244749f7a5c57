//! Dates, times of day, zones and durations, as people and their tools write them.
//!
//! [`Written`] takes a text apart and guesses nothing: a date such as 03/04/2024 keeps its numbers until a [`DateOrder`]
//! is known. A [`Clock`] then places it in time. A moment is a count of seconds since 1970 in UTC.

mod durations;
mod written;
mod zones;

use std::collections::HashMap;

pub(super) use durations::parse_duration;
use jiff::SignedDuration;
use jiff::civil::{Date, DateTime, Time};
pub(super) use written::{DAY_SECONDS, Written, WrittenDate};
pub(super) use zones::parse_offset;
pub(crate) use zones::{Edge, Placed, Zone};

use crate::error::{Error, Result, quoted};

/// Which number of a date such as 03/04/05 is which.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub enum DateOrder {
    /// Day, month, year.
    #[serde(rename = "dmy")]
    DayFirst,
    /// Month, day, year.
    #[serde(rename = "mdy")]
    MonthFirst,
    /// Year, month, day.
    #[serde(rename = "ymd")]
    YearFirst,
}

/// How to read the times that a file leaves open.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct TimeChoices {
    /// The zone of the times that state none, such as `Europe/Oslo` or `+01:00`. Without one, it is UTC.
    pub time_zone: Option<String>,
    /// Without one, the file's own dates must show it.
    pub date_order: Option<DateOrder>,
}

/// Places written times, each in its own zone or else in the usual one.
pub(crate) struct Clock {
    pub usual_zone: Zone,
    /// Whether the user chose that zone.
    pub has_chosen_zone: bool,
    pub date_order: Option<DateOrder>,
    /// Those met so far, by their spelling.
    zones: HashMap<String, Zone>,
}

impl Clock {
    pub fn new(choices: &TimeChoices) -> Result<Self> {
        let usual_zone = match &choices.time_zone {
            Some(name) => Zone::named(name).ok_or_else(|| Error::invalid("time_zone", unknown_zone(name)))?,
            None => Zone::utc(),
        };
        Ok(Self {
            usual_zone,
            has_chosen_zone: choices.time_zone.is_some(),
            date_order: choices.date_order,
            zones: HashMap::new(),
        })
    }

    /// When clocks in the zone of this name show `local`. An empty name is the usual zone.
    pub fn place(&mut self, local: DateTime, zone_name: &str, edge: Edge) -> Result<Placed, String> {
        if zone_name.is_empty() {
            return self.usual_zone.place(local, edge);
        }
        if let Some(zone) = self.zones.get(zone_name) {
            return zone.place(local, edge);
        }
        match Zone::named(zone_name) {
            Some(zone) => self.zones.entry(zone_name.into()).or_insert(zone).place(local, edge),
            // "CST" and "IST" each stand for several zones, of which the usual one may be one.
            None => self.usual_zone.place_if_called(local, zone_name).ok_or_else(|| unknown_zone(zone_name)),
        }
    }

    /// The moment in a request's `field`, unless that is empty. A date alone means its first moment.
    pub fn moment_in(&mut self, field: &str, text: &str) -> Result<Option<i64>> {
        if text.is_empty() {
            return Ok(None);
        }
        let refuse = |why: &str| Error::invalid(field, format!("{} {why}", quoted(text)));
        let written = Written::parse(text).map_err(refuse)?;
        let date = written.date.ok_or_else(|| refuse("has no date"))?;
        let date = date.settle(self.date_order.or(date.order_shown())).map_err(refuse)?;
        let local = at_time(date, written.time.unwrap_or(0));
        let placed = self.place(local, written.zone, Edge::Start).map_err(|why| Error::invalid(field, why))?;
        Ok(Some(placed.moment))
    }

    /// A moment as RFC 3339 has it, in the usual zone.
    pub fn spell(&self, moment: i64) -> String {
        self.usual_zone.spell(moment)
    }
}

/// What a clock shows so many seconds into a day. At 24:00 that is the next day.
pub(super) fn at_time(date: Date, seconds: i32) -> DateTime {
    let midnight = date.to_datetime(Time::midnight());
    midnight.checked_add(SignedDuration::from_secs(seconds.into())).unwrap_or(midnight)
}

fn unknown_zone(name: &str) -> String {
    format!("{} names no one time zone: give one such as Europe/Oslo, UTC or +01:00", quoted(name))
}
