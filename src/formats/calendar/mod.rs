//! Reads planned works: from tables, and from the iCalendar notices that carriers send.
//!
//! The notices are those of RFC 5545 with the X-MAINTNOTE properties of NANOG's draft on maintenance notifications, which
//! became draft-gunter-calext-maintenance-notifications. All files are read before any notice is, since one file may move or
//! cancel the works of another.

mod circuits;
mod components;
mod events;
mod recurrence;
mod table;
mod versions;
mod works;
mod zones;

use self::circuits::Circuits;
use self::components::Component;
use self::events::Event;
use self::works::Works;
use super::log::Log;
use super::spans::{self, Content};
use super::times::{Clock, TimeChoices};
use super::{Notice, notices, text};
use crate::engine::Control;
use crate::error::{Error, Faults, RequestLimit, Result};
use crate::maintenance::Window;
use crate::model::Network;

/// A year of notices to a large network, each in a file of its own.
const MAX_FILES: usize = 10_000;

/// What the user says of some calendars.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct CalendarChoices {
    /// How to read their times.
    pub times: TimeChoices,
    /// Roles, such as `start`, each with the header of a table's column that has it.
    pub columns: Vec<(String, String)>,
    /// A table of carriers' circuit ids, each with what it is in the network. It may be empty.
    pub circuits: Vec<u8>,
    /// Leave out the windows that have closed by then, in seconds since 1970.
    pub since: Option<i64>,
    /// Leave out those that open then or later. A work that recurs for ever needs it.
    pub until: Option<i64>,
    /// Leave out, with a warning, the circuits that the network does not have. Otherwise they are refused.
    pub skip_unknown: bool,
    /// Take a circuit with reduced redundancy as down.
    pub at_risk: bool,
}

/// The windows of some calendars, and how they were understood.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CalendarReading {
    /// In the order of their starts.
    pub windows: Vec<Window>,
    /// What became of the rows and notices.
    pub counts: WorkCounts,
    /// Whatever was dropped or assumed.
    pub notices: Vec<Notice>,
}

/// What became of the rows and notices. The first field is the sum of the rest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct WorkCounts {
    /// All of them.
    pub total: usize,
    /// Those that gave windows.
    pub judged: usize,
    /// Replaced or repeated by a later notice.
    pub superseded: usize,
    /// Called off.
    pub cancelled: usize,
    /// Done.
    pub completed: usize,
    /// With no impact on any circuit.
    pub no_impact: usize,
    /// With no window in the period.
    pub outside_period: usize,
    /// About no circuit that the network has.
    pub unknown: usize,
}

/// Reads the works on `network` from tables, workbooks and iCalendar files.
pub fn read_calendars(
    files: &[&[u8]],
    network: &Network,
    choices: &CalendarChoices,
    control: &Control,
) -> Result<CalendarReading> {
    if files.len() > MAX_FILES {
        return Err(
            RequestLimit::Entries { field: "calendar_content".into(), count: files.len(), most: MAX_FILES }.into()
        );
    }
    if choices.since.zip(choices.until).is_some_and(|(since, until)| until <= since) {
        return Err(Error::invalid("until", "the period must end after it starts"));
    }
    let mut clock = Clock::new(&choices.times)?;
    let mut log_of_circuits = Log::new(control);
    let circuits = Circuits::read(&choices.circuits, network, &mut log_of_circuits)
        .map_err(|error| error.under("circuit_content"))?;
    let mut works = Works::new(circuits, choices);

    // A table gives its works at once, and a calendar its components.
    let mut logs: Vec<Log> = files.iter().map(|_| Log::new(control)).collect();
    let mut calendars = Vec::new();
    for (file, (bytes, log)) in files.iter().zip(&mut logs).enumerate() {
        works.file = file;
        calendars.push(read_file(bytes, &mut works, &mut clock, log).map_err(|error| error.under(&field(file)))?);
    }

    let events = Event::all_in(&calendars, &mut logs)?;
    for current in versions::current(&events, &mut works.counts, &mut logs)? {
        let file = current.event.file;
        works.file = file;
        events::add(&current, &mut works, &clock, &mut logs[file])?;
    }

    // One hour decides whether two windows overlap.
    if let Some((file, place)) = works.first_without_zone.take().filter(|_| !clock.has_chosen_zone) {
        if works.has_times_with_zone {
            logs[file].fault(&place, "its times have no zone, though others do: give --time-zone");
        }
        logs[file].remark(notices::TIMES_AS_UTC);
    }

    let mut faults = Faults::default();
    let mut notices = log_of_circuits.take_notices_of("circuit_content");
    for (file, log) in logs.iter_mut().enumerate() {
        faults.gather(std::mem::take(&mut log.faults).finish().map_err(|error| error.under(&field(file))));
        notices.extend(log.take_notices_of(&field(file)));
    }
    faults.finish()?;
    Ok(CalendarReading { counts: works.counts, windows: works.into_windows(), notices })
}

fn field(file: usize) -> String {
    format!("calendar_content[{file}]")
}

/// Adds the works of a table, or else gives the calendars in the file.
fn read_file(bytes: &[u8], works: &mut Works, clock: &mut Clock, log: &mut Log) -> Result<Vec<Component>> {
    let bytes = spans::unpacked(bytes, &mut log.meter)?;
    let content = Content::of(&bytes, log)?;
    if let Content::Text(text) = &content
        && components::has_calendar(text)
    {
        return components::parse(text::without_marks(text), &mut log.meter);
    }
    table::add(&content, works, clock, log).map(|()| Vec::new())
}
