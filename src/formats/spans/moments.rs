//! The start and end of each row.

use std::cell::OnceCell;

use jiff::civil::Date;

use super::columns::{Column, seconds_in};
use super::{Purpose, Role, SpanTable};
use crate::error::quoted;
use crate::formats::grid::{Cell, Kind, Row};
use crate::formats::log::Log;
use crate::formats::notices;
use crate::formats::times::{Clock, DAY_SECONDS, DateOrder, Edge, Written, WrittenDate, at_time, parse_duration};
use crate::formats::values::{Mark, is_among, is_placeholder, names_no_number};

/// What stands for the end of something that has none yet.
const NO_END: &str = "open ongoing active pending unresolved nat";
/// A duration may be rounded to whole hours.
const MOST_DISAGREEMENT_SECONDS: i64 = 3600;

/// When a row's element is down.
#[derive(Clone, Copy)]
pub(in crate::formats) struct Span {
    pub start: Moment,
    /// `None` if the row gives no end and no duration.
    pub end: Option<Moment>,
}

#[derive(Clone, Copy)]
pub(in crate::formats) struct Moment {
    /// Since 1970, in UTC.
    pub seconds: i64,
    /// The local time in seconds from midnight, unless only a day is given.
    pub time_of_day: Option<i32>,
    pub is_from_duration: bool,
    day: Date,
}

impl Moment {
    fn after(self, length: i64) -> Self {
        Self { seconds: self.seconds + length, is_from_duration: true, ..self }
    }
}

/// Reads the spans of one table.
pub(in crate::formats) struct SpanReader<'a> {
    table: &'a SpanTable<'a>,
    clock: &'a mut Clock,
    /// What the table's own cells show. Each is sought when it is first needed.
    date_order: OnceCell<Option<DateOrder>>,
    decimal_mark: OnceCell<Option<Mark>>,
    has_spreadsheet_dates: bool,
    has_numbered_dates: bool,
    pub has_times_without_zone: bool,
    pub has_times_with_zone: bool,
}

/// The parts of a moment, from one cell or from several.
#[derive(Default)]
struct Parts<'a> {
    day: Option<Date>,
    time: Option<i32>,
    zone: &'a str,
}

impl<'a> SpanReader<'a> {
    pub fn new(table: &'a SpanTable<'a>, clock: &'a mut Clock) -> Self {
        Self {
            table,
            clock,
            date_order: OnceCell::new(),
            decimal_mark: OnceCell::new(),
            has_spreadsheet_dates: false,
            has_numbered_dates: false,
            has_times_without_zone: false,
            has_times_with_zone: false,
        }
    }

    /// `None` if the row has a fault, which is then in the log.
    pub fn read(&mut self, row: &Row<'_>, log: &mut Log) -> Option<Span> {
        self.span(row, log).map_err(|message| log.fault(&self.table.place(row), message)).ok()
    }

    /// Says what was assumed of the table as a whole.
    pub fn finish(&self, log: &mut Log) {
        if self.has_spreadsheet_dates && self.has_numbered_dates {
            log.warn(notices::DATES_MAY_BE_SWAPPED);
        }
        if self.table.has_zone_in_title && self.has_times_without_zone && !self.clock.has_chosen_zone {
            log.warn(notices::ZONE_IN_TITLE);
        }
    }

    fn span(&mut self, row: &Row<'_>, log: &mut Log) -> Result<Span, String> {
        let mut start_parts = self.parts(row, Role::Start, log)?;
        if start_parts.day.is_none() {
            start_parts.day = self.parts(row, Role::Date, log)?.day;
        }
        let missing = if start_parts.time.is_some() { "its start has no date" } else { "it has no start" };
        let start = self.place(row, start_parts.day.ok_or(missing)?, &start_parts, Edge::Start, log)?;

        let mut end_parts = self.parts(row, Role::End, log)?;
        if end_parts.zone.is_empty() {
            end_parts.zone = start_parts.zone;
        }
        // An end that is only a time of day is the next time that clocks show it.
        let is_next_day = end_parts.time < start_parts.time;
        let next_day = if is_next_day { start.day.tomorrow().ok() } else { Some(start.day) };
        let Some(end_day) = end_parts.day.or(end_parts.time.and(next_day)) else {
            return Ok(Span { start, end: self.duration(row, log)?.map(|length| start.after(length)) });
        };
        // Works "from 3 May to 4 May" take both days. Beside a time of day, a sheet's date may be a true midnight.
        let is_whole_day = end_parts.time.is_none() && (start_parts.time.is_none() || self.table.delimiter().is_some());
        if is_whole_day && self.table.purpose == Purpose::Calendar {
            end_parts.time = Some(DAY_SECONDS);
            log.warn_at(notices::WHOLE_LAST_DAYS, self.table.place(row));
        }
        let end = self.place(row, end_day, &end_parts, Edge::End, log)?;
        if end.seconds < start.seconds {
            let [start, end] = [start, end].map(|moment| self.clock.spell(moment.seconds));
            return Err(format!("it ends at {end}, before it starts at {start}"));
        }

        if let Ok(Some(length)) = self.duration(row, log)
            && (end.seconds - start.seconds - length).abs() > MOST_DISAGREEMENT_SECONDS
        {
            // Dates alone say less than the duration does.
            if start.time_of_day.is_none() && end.time_of_day.is_none() {
                return Ok(Span { start, end: Some(start.after(length)) });
            }
            log.warn_at(notices::DURATIONS_DISAGREE, self.table.place(row));
        }
        Ok(Span { start, end: Some(end) })
    }

    /// What the columns of one role say together.
    fn parts<'r>(&mut self, row: &'r Row<'_>, role: Role, log: &mut Log) -> Result<Parts<'r>, String>
    where
        'a: 'r,
    {
        let mut parts = Parts::default();
        for column in self.table.columns.with(role) {
            let Some(cell) = filled(row, column) else { continue };
            let refuse = |why: &str| refusal(column, cell, why);
            let written = Written::parse(&cell.text).map_err(refuse)?;
            if let Some(date) = written.date {
                self.has_spreadsheet_dates |= cell.kind == Kind::Date;
                let day = date.settle(self.order_of(date, column, log)).map_err(refuse)?;
                if parts.day.replace(day).is_some_and(|other| other != day) {
                    return Err(refuse("is on another day than the row's other cell for it"));
                }
            }
            // Beside a column of times, a date may come with a midnight that means nothing.
            if parts.time.is_none_or(|time| time == 0) {
                parts.time = written.time.or(parts.time);
            }
            let zones = [written.zone, parts.zone, &column.zone];
            parts.zone = zones.into_iter().find(|zone| !zone.is_empty()).unwrap_or_default();
        }
        Ok(parts)
    }

    /// The order of a date's numbers: as chosen, as its header says, or as the first date that leaves no doubt has it.
    fn order_of(&mut self, date: WrittenDate, column: &Column, log: &mut Log) -> Option<DateOrder> {
        let WrittenDate::Numbers { separator, .. } = date else { return None };
        self.has_numbered_dates = true;
        if let Some(order) = self.clock.date_order.or(column.date_order) {
            return Some(order);
        }
        let shown_by = |row: &Row<'_>| {
            let columns =
                [Role::Start, Role::End, Role::Date].into_iter().flat_map(|role| self.table.columns.with(role));
            columns
                .filter_map(|column| Written::parse(row.text(column.at)).ok()?.date)
                .find_map(WrittenDate::order_shown)
        };
        let order = *self.date_order.get_or_init(|| self.table.first_shown(&mut log.meter, shown_by));
        match order {
            Some(DateOrder::MonthFirst) => log.remark(notices::DATES_MONTH_FIRST),
            None if separator != '.' => {}
            _ => log.remark(notices::DATES_DAY_FIRST),
        }
        if date.has_short_year() {
            log.warn(notices::SHORT_YEARS_LAST);
        }
        order
    }

    fn place(&mut self, row: &Row<'_>, day: Date, parts: &Parts, edge: Edge, log: &mut Log) -> Result<Moment, String> {
        let of_row = || self.table.columns.with(Role::Zone).find_map(|column| filled(row, column));
        let zone = if parts.zone.is_empty() { of_row().map_or("", |cell| &cell.text) } else { parts.zone };
        self.has_times_without_zone |= zone.is_empty();
        self.has_times_with_zone |= !zone.is_empty();

        let placed = self.clock.place(at_time(day, parts.time.unwrap_or(0)), zone, edge)?;
        if placed.is_in_doubt {
            log.warn_at(notices::TIMES_IN_DOUBT, self.table.place(row));
        }
        Ok(Moment { seconds: placed.moment, time_of_day: parts.time, is_from_duration: false, day })
    }

    fn duration(&self, row: &Row<'_>, log: &mut Log) -> Result<Option<i64>, String> {
        let Some(column) = self.table.columns.with(Role::Duration).next() else { return Ok(None) };
        let Some(cell) = filled(row, column) else { return Ok(None) };
        if column.starts_with_days && cell.text.contains(':') {
            return Err(refusal(column, cell, "starts with days: write it as 1d 4h 30m"));
        }
        let unit_seconds = match cell.kind {
            Kind::Measured(unit) => self.table.unit(unit).and_then(|unit| seconds_in(unit)),
            _ => column.unit_seconds,
        };
        let decimal_mark = || {
            if cell.kind != Kind::Text {
                return Some(Mark::Point);
            }
            let shown_by = |row: &Row<'_>| Mark::shown_by(row.text(column.at));
            let shown = *self.decimal_mark.get_or_init(|| self.table.first_shown(&mut log.meter, shown_by));
            // Semicolons set cells apart where commas mark decimals.
            let may_mark_thousands = cell.text.contains(',') || self.table.delimiter() == Some(';');
            shown.or((!may_mark_thousands).then_some(Mark::Point))
        };
        parse_duration(&cell.text, unit_seconds, decimal_mark).map(Some).map_err(|why| refusal(column, cell, why))
    }
}

/// The row's cell in a column, unless it is empty or says that there is no value.
fn filled<'r, 'c>(row: &'r Row<'c>, column: &Column) -> Option<&'r Cell<'c>> {
    let cell = row.cell(column.at)?;
    let text = &*cell.text;
    let is_blank = || names_no_number(text) || is_among(&text.to_lowercase(), NO_END) || is_unknown(text);
    (text.starts_with(|first: char| first.is_ascii_digit()) || !is_blank()).then_some(cell)
}

/// A ditto mark stands for a value, and so is refused like any other text that is no time.
fn is_unknown(text: &str) -> bool {
    is_placeholder(text) && text.starts_with(['?', 't', 'T', 'u', 'U'])
}

fn refusal(column: &Column, cell: &Cell<'_>, why: &str) -> String {
    let header = quoted(&column.header);
    if cell.kind == Kind::Unusable {
        format!("under {header} is {}", cell.text)
    } else {
        format!("under {header}, {} {why}", quoted(&cell.text))
    }
}
