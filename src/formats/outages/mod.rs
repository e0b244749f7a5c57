//! Reads a log of outages, such as a ticket system exports.

mod labels;

use self::labels::{Labels, Verdict};
use super::grid::Row;
use super::log::Log;
use super::spans::{self, Content, Elements, Purpose, Sought, Span, SpanReader, SpanTable};
use super::times::{Clock, TimeChoices};
use super::{Notice, notices};
use crate::engine::Control;
use crate::error::{Error, FileLimit, Result};
use crate::model::Network;
use crate::outages::{Ending, OutageLog, Ticket};

/// More than a file of the largest size has rows, unless its cells list several elements.
const MAX_TICKETS: usize = 5_000_000;
/// The steps to which a log may round its times, in seconds, the coarsest first.
const STEPS: [i32; 4] = [86_400, 3600, 1800, 900];

/// What the user says of a log.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct LogChoices {
    /// How to read its times.
    pub times: TimeChoices,
    /// Roles, such as `start`, each with the header of the column that has it.
    pub columns: Vec<(String, String)>,
    /// Further labels that mark planned work, such as `CHG`.
    pub planned: Vec<String>,
}

/// The tickets of a file, and how it was understood.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct OutageReading {
    /// The tickets.
    pub log: OutageLog,
    /// Whatever was dropped or assumed.
    pub notices: Vec<Notice>,
}

/// Reads the outages of `network` from a table or a workbook, which gzip may have packed.
pub fn read_outages(bytes: &[u8], network: &Network, choices: &LogChoices, control: &Control) -> Result<OutageReading> {
    let mut clock = Clock::new(&choices.times)?;
    let mut log = Log::new(control);
    let mut reader = Reader {
        elements: Elements::of(network),
        labels: Labels::new(&choices.planned),
        outages: OutageLog::default(),
        starts_on_step: [0; STEPS.len()],
    };
    reader.add_file(bytes, choices, &mut clock, &mut log).map_err(|error| error.under("outage_content"))?;
    Ok(OutageReading { log: reader.outages, notices: log.take_notices_of("outage_content") })
}

struct Reader<'a> {
    elements: Elements<'a>,
    labels: Labels,
    outages: OutageLog,
    /// How many tickets start at a whole multiple of each of [`STEPS`].
    starts_on_step: [usize; STEPS.len()],
}

impl Reader<'_> {
    fn add_file(&mut self, bytes: &[u8], choices: &LogChoices, clock: &mut Clock, log: &mut Log) -> Result<()> {
        let bytes = spans::unpacked(bytes, &mut log.meter)?;
        let content = Content::of(&bytes, log)?;
        let has_chosen_zone = clock.has_chosen_zone;
        for table in content.tables(Sought { purpose: Purpose::Log, columns: &choices.columns }, log)? {
            self.labels.start_table(&table, log);
            let mut times = SpanReader::new(&table, clock);
            table.for_each_row(log, |row, log| self.add_row(&table, row, &mut times, log))?;
            times.finish(log);
            if times.has_times_without_zone && !has_chosen_zone {
                log.notice(times.has_times_with_zone, notices::TIMES_AS_UTC);
            }
        }
        self.labels.finish(log);
        log.checkpoint()?;

        if self.outages.tickets.is_empty() {
            let reasons: Vec<String> =
                log.take_notices().into_iter().map(|notice| format!("; {}", notice.message)).collect();
            return Err(Error::invalid("", format!("no row is an outage of this network{}", reasons.concat())));
        }
        let is_usual = |&(_, count): &(i32, usize)| 2 * count > self.outages.tickets.len();
        let step = STEPS.into_iter().zip(self.starts_on_step).find(is_usual);
        self.outages.step_seconds = step.map_or(1, |(step, _)| step.into());
        Ok(())
    }

    fn add_row(
        &mut self,
        table: &SpanTable<'_>,
        row: &Row<'_>,
        times: &mut SpanReader<'_>,
        log: &mut Log,
    ) -> Result<()> {
        let counts = &mut self.outages.counts;
        counts.rows += 1;
        let label = self.labels.of_row(row, log);
        match label.verdict {
            Verdict::Planned => counts.planned += 1,
            Verdict::NoOutage => counts.no_outage += 1,
            Verdict::Failure => {}
        }
        if label.verdict != Verdict::Failure {
            return Ok(());
        }

        // What was down.
        let (cell, kind) = Elements::cell_of(table, row, log);
        let mut named = Vec::new();
        self.elements.find_all(cell, kind.or(label.kind), &mut named, log);
        counts.further_elements += named.len() - 1;
        for name in named.iter().filter_map(|element| element.err()) {
            counts.unknown += 1;
            if name.is_empty() {
                log.warn_at(notices::UNKNOWN_ELEMENTS_LEFT_OUT, table.place(row));
            } else {
                log.notice_once(true, notices::UNKNOWN_ELEMENTS_LEFT_OUT, name);
            }
        }
        if named.iter().all(Result::is_err) {
            return Ok(());
        }

        // And when.
        let Some(Span { start, end }) = times.read(row, log) else { return Ok(()) };
        let end = match end {
            Some(end) if !(label.is_open && end.is_from_duration) => Ending::At(end.seconds),
            None if label.is_closed => Ending::Unrecorded,
            // The duration of an open ticket is only its age.
            _ => Ending::Open,
        };
        for risk in named.into_iter().flatten() {
            self.outages.tickets.push(Ticket { risk, start: start.seconds, end, row: row.number });
            for (count, step) in self.starts_on_step.iter_mut().zip(STEPS) {
                *count += usize::from(start.time_of_day.unwrap_or(0) % step == 0);
            }
        }
        if self.outages.tickets.len() > MAX_TICKETS {
            return Err(FileLimit::Tickets { most: MAX_TICKETS }.into());
        }
        Ok(())
    }
}
