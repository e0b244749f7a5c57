//! Tables whose rows say that something is down from a start to an end: logs of outages, and calendars of works.
//!
//! A log can have a million rows, so text is read a row at a time and never held as a grid.

mod columns;
mod elements;
mod moments;

use std::borrow::Cow;
use std::cmp::Reverse;
use std::io::Read;
use std::rc::Rc;

pub(super) use columns::{Columns, Purpose, Role};
pub(super) use elements::{Elements, kind_named_in};
use flate2::read::MultiGzDecoder;
pub(super) use moments::{Span, SpanReader};

use super::grid::{Cell, Grid, Row};
use super::limits::{self, MAX_UNPACKED_BYTES, Meter};
use super::log::{Log, Place};
use super::table::Stream;
use super::times::Zone;
use super::{notices, text, unread, workbook};
use crate::error::{Error, FileLimit, Result, quoted};

/// The rows at the top of a table among which its header is sought.
const ROWS_SEARCHED: usize = 50;
const GZIP: &[u8] = b"\x1f\x8b";
/// So much is unpacked between two looks at the control.
const UNPACKING_STEP: u64 = 1 << 20;

/// How a file's tables are to be read.
#[derive(Clone, Copy)]
pub(super) struct Sought<'a> {
    pub purpose: Purpose,
    /// The roles that the user gave, each with its header.
    pub columns: &'a [(String, String)],
}

/// A table whose header has been understood.
pub(super) struct SpanTable<'a> {
    pub columns: Columns,
    purpose: Purpose,
    header: Vec<Cell<'a>>,
    has_zone_in_title: bool,
    /// From the one under the header.
    rows: Rows<'a>,
}

#[derive(Clone)]
enum Rows<'a> {
    Text(Stream<'a>),
    Sheet { grid: &'a Grid<'a>, next: usize },
}

/// A file's content, once it is unpacked and decoded.
pub(super) enum Content<'a> {
    Text(Cow<'a, str>),
    Sheets(Vec<Grid<'static>>),
}

/// The file itself, or what gzip has packed into it.
pub(super) fn unpacked<'a>(bytes: &'a [u8], meter: &mut Meter) -> Result<Cow<'a, [u8]>> {
    limits::check_file_size(bytes.len())?;
    if !bytes.starts_with(GZIP) {
        return Ok(bytes.into());
    }
    let damaged = |error| Error::invalid("", format!("the file cannot be unpacked with gzip: {error}"));
    let mut decoder = MultiGzDecoder::new(bytes);
    let mut unpacked = Vec::new();
    while decoder.by_ref().take(UNPACKING_STEP).read_to_end(&mut unpacked).map_err(damaged)? > 0 {
        meter.check()?;
        if unpacked.len() > MAX_UNPACKED_BYTES {
            return Err(FileLimit::GzipBytes { most_mib: MAX_UNPACKED_BYTES >> 20 }.into());
        }
    }
    unpacked.shrink_to_fit();
    Ok(unpacked.into())
}

impl<'a> Content<'a> {
    pub fn of(bytes: &'a [u8], log: &mut Log) -> Result<Self> {
        if workbook::is_workbook(bytes) {
            return Ok(Self::Sheets(workbook::read(bytes, usize::MAX, &mut log.meter)?));
        }
        match unread::binary(bytes) {
            Some(format) => Err(format.refusal()),
            None => Ok(Self::Text(text::decode(bytes, None, log)?)),
        }
    }

    /// The one table of a text, or that of each sheet that has one.
    pub fn tables(&self, sought: Sought<'_>, log: &mut Log) -> Result<Vec<SpanTable<'_>>> {
        Columns::check_roles(sought)?;
        let mut search = Search { sought, nearest: None };
        let mut tables = Vec::new();
        match self {
            Self::Text(text) => {
                for stream in Stream::each_way(text::without_marks(text)) {
                    if tables.is_empty() {
                        tables.extend(search.table_in(Rows::Text(stream), log)?);
                    }
                }
            }
            Self::Sheets(grids) => {
                for grid in grids.iter().filter(|grid| !grid.rows.is_empty()) {
                    match search.table_in(Rows::Sheet { grid, next: 0 }, log)? {
                        Some(table) => tables.push(table),
                        None => log.warn_of(notices::SHEETS_WITHOUT_TIMES, grid.sheet().unwrap_or_default()),
                    }
                }
            }
        }
        if tables.is_empty() { Err(search.refusal()) } else { Ok(tables) }
    }

    /// Visits each row of two cells or more, in a text or in every sheet, whatever its header.
    pub fn for_each_plain_row(&self, log: &mut Log, mut visit: impl FnMut(&Row<'_>, Place, &mut Log)) -> Result<()> {
        let mut row = Row { number: 0, cells: Vec::new() };
        let all: Vec<Rows> = match self {
            Self::Text(text) => {
                // The delimiter is the one that splits the most of the first rows.
                let split_rows = |stream: &Stream| {
                    let mut stream = stream.clone();
                    let mut row = Row { number: 0, cells: Vec::new() };
                    let mut is_split =
                        || matches!(stream.fill(&mut row, &mut Meter::default()), Ok(true)) && row.cells.len() > 1;
                    Reverse((0..ROWS_SEARCHED).filter(|_| is_split()).count())
                };
                Stream::each_way(text::without_marks(text)).min_by_key(split_rows).map(Rows::Text).into_iter().collect()
            }
            Self::Sheets(grids) => grids.iter().map(|grid| Rows::Sheet { grid, next: 0 }).collect(),
        };
        for mut rows in all {
            while rows.fill(&mut row, &mut log.meter)? {
                if row.cells.len() > 1 {
                    visit(&row, rows.place(row.number), log);
                }
            }
        }
        Ok(())
    }
}

/// The search for a header.
struct Search<'a> {
    sought: Sought<'a>,
    /// The row that came nearest to being one: how many of its cells were known, and what it lacks.
    nearest: Option<(usize, Error)>,
}

impl Search<'_> {
    fn table_in<'a>(&mut self, mut rows: Rows<'a>, log: &mut Log) -> Result<Option<SpanTable<'a>>> {
        let mut row = Row { number: 0, cells: Vec::new() };
        let mut has_zone_in_title = false;
        for _ in 0..ROWS_SEARCHED {
            match rows.fill(&mut row, &mut log.meter) {
                Ok(true) => {}
                // Under the wrong delimiter, sound quotes look stray.
                Ok(false) | Err(Error::Invalid(_)) => break,
                Err(error) => return Err(error),
            }
            let columns = Columns::of(&row, self.sought);
            let place = rows.place(row.number);
            match columns.lack(self.sought) {
                None => {
                    let columns = columns.without_rivals(log).map_err(|message| place.error(message))?;
                    return Ok(Some(SpanTable {
                        columns,
                        purpose: self.sought.purpose,
                        header: row.cells,
                        has_zone_in_title,
                        rows,
                    }));
                }
                Some(lack) if self.nearest.as_ref().is_none_or(|(known, _)| columns.count() > *known) => {
                    self.nearest = Some((columns.count(), place.error(lack)));
                }
                Some(_) => {}
            }
            has_zone_in_title |= row.texts().any(Zone::is_named_in);
        }
        Ok(None)
    }

    fn refusal(self) -> Error {
        self.nearest.map_or_else(|| Error::invalid("", "the file has no table"), |(_, error)| error)
    }
}

impl<'a> Rows<'a> {
    fn fill(&mut self, row: &mut Row<'a>, meter: &mut Meter) -> Result<bool> {
        match self {
            Self::Text(stream) => stream.fill(row, meter),
            Self::Sheet { grid, next } => {
                meter.step()?;
                let Some(own) = grid.rows.get(*next) else { return Ok(false) };
                *next += 1;
                row.number = own.number;
                row.cells.clone_from(&own.cells);
                Ok(true)
            }
        }
    }

    fn place(&self, number: usize) -> Place {
        match self {
            Self::Text(_) => Place::Line(number),
            Self::Sheet { grid, .. } => grid.place(number),
        }
    }
}

impl<'a> SpanTable<'a> {
    pub fn place(&self, row: &Row<'_>) -> Place {
        self.rows.place(row.number)
    }

    /// Visits each row of data. Repeated headers and notes are none.
    pub fn for_each_row(&self, log: &mut Log, mut visit: impl FnMut(&Row<'a>, &mut Log) -> Result<()>) -> Result<()> {
        let mut rows = self.rows.clone();
        let mut row = Row { number: 0, cells: Vec::new() };
        let last_column = self.header.last().map_or(0, |cell| cell.column);
        while rows.fill(&mut row, &mut log.meter)? {
            if row.texts().eq(self.header.iter().map(|cell| &*cell.text)) {
                continue;
            }
            if row.cells.len() == 1 || row.cells[0].text.starts_with("# ") {
                log.warn_at(notices::NOTES_AMONG_ROWS, self.place(&row));
                continue;
            }
            match &self.rows {
                Rows::Text(stream) if row.cells.last().is_some_and(|cell| cell.column > last_column) => {
                    let delimiter = quoted(&stream.delimiter.to_string());
                    log.fault(
                        &self.place(&row),
                        format!("it has more cells than the header: quote any with a {delimiter}"),
                    );
                    continue;
                }
                Rows::Sheet { grid, .. } if grid.struck_rows.contains(&row.number) => {
                    log.warn_at(notices::STRUCK_ROWS_COUNTED, self.place(&row));
                }
                _ => {}
            }
            visit(&row, log)?;
        }
        Ok(())
    }

    /// The first thing that some row shows. What stops the search is left for the reading of the rows to meet.
    fn first_shown<T>(&self, meter: &mut Meter, shown_by: impl Fn(&Row<'a>) -> Option<T>) -> Option<T> {
        let mut rows = self.rows.clone();
        let mut row = Row { number: 0, cells: Vec::new() };
        while rows.fill(&mut row, meter).ok()? {
            if let Some(shown) = shown_by(&row) {
                return Some(shown);
            }
        }
        None
    }

    /// What sets its cells apart, unless it is a sheet.
    pub fn delimiter(&self) -> Option<char> {
        if let Rows::Text(stream) = &self.rows { Some(stream.delimiter) } else { None }
    }

    /// The unit that a sheet shows after the numbers that are `Kind::Measured(number)`.
    fn unit(&self, number: u16) -> Option<&Rc<str>> {
        if let Rows::Sheet { grid, .. } = &self.rows { grid.units.get(usize::from(number)) } else { None }
    }
}
