//! Works as the rows of a table.

use std::collections::{BTreeSet, HashSet};

use super::works::{Circuit, Impact, Status, Work, Works};
use crate::error::{Result, quoted};
use crate::formats::grid::Row;
use crate::formats::log::Log;
use crate::formats::notices;
use crate::formats::spans::{Content, Elements, Purpose, Role, Sought, Span, SpanReader, SpanTable};
use crate::formats::times::Clock;
use crate::formats::values::{is_among, names_no_number, truth};

/// What a column of recurrence may say of a work that has none, besides a no.
const ONCE: &str = "once one-off single never";

pub(super) fn add(content: &Content<'_>, works: &mut Works, clock: &mut Clock, log: &mut Log) -> Result<()> {
    let mut ids = Ids::default();
    for table in content.tables(Sought { purpose: Purpose::Calendar, columns: &works.choices.columns }, log)? {
        let mut times = SpanReader::new(&table, clock);
        table.for_each_row(log, |row, log| add_row(&table, row, &mut times, &mut ids, works, log))?;
        times.finish(log);
    }
    // The row that is cancelled may be one night of several, or the old time of a work that was moved.
    for id in ids.cancelled.iter().filter(|id| ids.ahead.contains(*id)) {
        log.warn_of(notices::WORKS_PARTLY_CANCELLED, id);
    }
    Ok(())
}

/// Those of the rows, by what becomes of them.
#[derive(Default)]
struct Ids {
    cancelled: BTreeSet<String>,
    ahead: HashSet<String>,
}

fn add_row(
    table: &SpanTable<'_>,
    row: &Row<'_>,
    times: &mut SpanReader<'_>,
    ids: &mut Ids,
    works: &mut Works,
    log: &mut Log,
) -> Result<()> {
    let cell =
        |role| table.columns.with(role).map(|column| row.text(column.at)).find(|text| !text.is_empty()).unwrap_or("");
    let place = table.place(row);
    let id = if cell(Role::Id).is_empty() { place.to_string() } else { cell(Role::Id).into() };

    works.counts.total += 1;
    let status = Status::of(cell(Role::Status), log);
    if status == Status::Cancelled {
        ids.cancelled.insert(id.clone());
    }
    if status.count_if_over(&mut works.counts) {
        return Ok(());
    }
    ids.ahead.insert(id.clone());

    let recurrence = cell(Role::Recurrence);
    let is_once =
        truth(recurrence) == Some(false) || names_no_number(recurrence) || is_among(&recurrence.to_lowercase(), ONCE);
    if !recurrence.is_empty() && !is_once {
        log.fault(&place, format!("it recurs ({}): give each night a row, or use iCalendar", quoted(recurrence)));
    }
    times.has_times_with_zone = false;
    times.has_times_without_zone = false;
    let Some(Span { start, end }) = times.read(row, log) else { return Ok(()) };
    let Some(end) = end else {
        log.fault(&place, "it has no end and no duration");
        return Ok(());
    };

    let (name, kind) = Elements::cell_of(table, row, log);
    let work = Work {
        place,
        provider: cell(Role::Provider),
        id: &id,
        circuits: vec![Circuit { name, kind, impact: Impact::of(cell(Role::Impact), log) }],
        nights: std::iter::once(start.seconds..end.seconds).collect(),
        has_times_with_zone: times.has_times_with_zone,
        has_times_without_zone: times.has_times_without_zone,
    };
    works.add(work, log)
}
