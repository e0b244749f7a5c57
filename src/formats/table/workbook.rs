//! The sheets of an Excel workbook, old (`.xls`) or new (`.xlsx`).

use std::collections::BTreeMap;
use std::fmt::Display;
use std::io::Cursor;

use calamine::{Data, Reader, SheetType, Xls, XlsError, XlsOptions, Xlsx};

use super::grid::{Cell, Grid, Kind, Row, trim};
use crate::error::{Error, Result};
use crate::formats::limits::{Budget, MAX_UNPACKED_BYTES, MAX_VALUES};

const ZIP: &[u8] = b"PK\x03\x04";
const COMPOUND_FILE: &[u8] = b"\xD0\xCF\x11\xE0\xA1\xB1\x1A\xE1";
const MAX_SHEETS: usize = 64;

/// Whether `bytes` start as a workbook does.
pub fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(ZIP) || bytes.starts_with(COMPOUND_FILE)
}

/// Reads every worksheet.
pub fn read(bytes: &[u8]) -> Result<Vec<Grid<'static>>> {
    let read = || if bytes.starts_with(ZIP) { xlsx(bytes) } else { xls(bytes) };
    // The decoder indexes by offsets from the file, and does not check them all.
    std::panic::catch_unwind(read).unwrap_or_else(|_| Err(damaged("its records are inconsistent")))
}

fn xlsx(bytes: &[u8]) -> Result<Vec<Grid<'static>>> {
    if unpacked_size(bytes) > MAX_UNPACKED_BYTES as u64 {
        let limit = MAX_UNPACKED_BYTES >> 20;
        return Err(Error::TooLarge(format!("the workbook unpacks to more than {limit} MiB, which is the limit")));
    }
    let mut book = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut budget = Budget::default();
    let names = worksheets(&book)?;
    let read = |name: String| {
        let mut sheet = Sheet::default();
        let mut cells = book.worksheet_cells_reader(&name).map_err(damaged)?;
        while let Some((cell, style)) = cells.next_cell_with_style_id().map_err(damaged)? {
            let format = cells.styles().get(style).and_then(|style| style.number_format.as_ref());
            let percent = format.is_some_and(|format| scales_by_100(&format.format_code));
            let number = if percent { Kind::Percentage } else { Kind::Number };
            let (row, column) = cell.get_position();
            sheet.put((row as usize, column as usize), &cell.get_value().clone().into(), number, &mut budget)?;
        }
        Ok(sheet.into_grid(&name))
    };
    names.into_iter().map(read).collect()
}

fn xls(bytes: &[u8]) -> Result<Vec<Grid<'static>>> {
    let mut options = XlsOptions::default();
    options.max_cells = MAX_VALUES;
    let mut book = Xls::new_with_options(Cursor::new(bytes), options).map_err(|error| match error {
        XlsError::CellLimitExceeded { .. } => {
            Error::TooLarge(format!("the workbook spans more than {MAX_VALUES} cells, which is the limit"))
        }
        other => damaged(other),
    })?;
    let mut budget = Budget::default();
    let names = worksheets(&book)?;
    let read = |name: String| {
        let mut sheet = Sheet::default();
        let range = book.worksheet_range(&name).map_err(damaged)?;
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, value) in range.used_cells() {
            sheet.put((top as usize + row, left as usize + column), value, Kind::NumberOrPercentage, &mut budget)?;
        }
        Ok(sheet.into_grid(&name))
    };
    names.into_iter().map(read).collect()
}

fn worksheets<'a>(book: &impl Reader<Cursor<&'a [u8]>>) -> Result<Vec<String>> {
    let sheets = book.sheets_metadata();
    if sheets.len() > MAX_SHEETS {
        return Err(Error::TooLarge(format!("the workbook has {} sheets; the limit is {MAX_SHEETS}", sheets.len())));
    }
    Ok(sheets.iter().filter(|sheet| sheet.typ == SheetType::WorkSheet).map(|sheet| sheet.name.clone()).collect())
}

/// Whether a number format has a percent sign that is neither quoted nor escaped.
fn scales_by_100(format: &str) -> bool {
    format.split('"').step_by(2).any(|part| part.replace("\\%", "").replace("_%", "").contains('%'))
}

/// The sum of the sizes that a ZIP archive declares, past which the decoder will not unpack an entry.
///
/// Everything that looks like a directory entry counts, so a second directory cannot hide any.
fn unpacked_size(bytes: &[u8]) -> u64 {
    let number = |bytes: &[u8], at: usize, width: usize| {
        Some(bytes.get(at..at + width)?.iter().rev().fold(0, |sum, &byte| sum << 8 | u64::from(byte)))
    };
    let mut extra_fields = Budget::default();
    let declared = |entry: &[u8]| {
        let (stored, deflated) = (0, 8);
        number(entry, 10, 2).filter(|&method| method == stored || method == deflated)?;
        let mut size = number(entry, 24, 4)?;
        let mut extra = entry.get(46 + number(entry, 28, 2)? as usize..)?.get(..number(entry, 30, 2)? as usize)?;
        let mut wide = None;
        while let Some((tag, length)) = number(extra, 0, 2).zip(number(extra, 2, 2)) {
            if extra_fields.spend(1).is_err() {
                return Some(u64::MAX);
            }
            // A ZIP64 field starts with the size if the narrow one is full, or if it holds all three numbers.
            if tag == 1 && (size == u64::from(u32::MAX) || length >= 24) {
                wide = wide.max(number(extra, 4, 8));
            }
            extra = extra.get(4 + length as usize..).unwrap_or_default();
        }
        if wide.is_some() && size == u64::from(u32::MAX) {
            size = 0;
        }
        wide.max(Some(size))
    };
    let entries = (0..bytes.len()).map(|at| &bytes[at..]).filter(|entry| entry.starts_with(b"PK\x01\x02"));
    entries.filter_map(declared).fold(0, u64::saturating_add)
}

fn damaged(cause: impl Display) -> Error {
    Error::invalid("", format!("the file cannot be read as an .xlsx or .xls workbook: {cause}"))
}

/// Cells by row and column, so that one in a far corner costs no more than any other.
#[derive(Default)]
struct Sheet(BTreeMap<(usize, usize), (String, Kind)>);

impl Sheet {
    fn put(&mut self, position: (usize, usize), value: &Data, number: Kind, budget: &mut Budget) -> Result<()> {
        let (text, kind) = match value {
            Data::Empty => return Ok(()),
            Data::String(text) => (trim(text).into(), Kind::Text),
            Data::Bool(value) => (value.to_string(), Kind::Text),
            Data::Int(value) => (value.to_string(), number),
            Data::Float(value) => (value.to_string(), number),
            Data::Error(error) => (format!("the error {error}"), Kind::Unusable),
            Data::DateTime(_) | Data::DateTimeIso(_) | Data::DurationIso(_) => {
                ("a date or a time".into(), Kind::Unusable)
            }
        };
        // Any number of cells can share one long string.
        budget.spend(3 + text.len() / 32)?;
        if !text.is_empty() {
            self.0.insert(position, (text, kind));
        }
        Ok(())
    }

    fn into_grid(self, name: &str) -> Grid<'static> {
        let mut rows: Vec<Row<'_>> = Vec::new();
        for ((row, column), (text, kind)) in self.0 {
            let cell = Cell { column, text: text.into(), kind };
            match rows.last_mut().filter(|last| last.number == row + 1) {
                Some(last) => last.cells.push(cell),
                None => rows.push(Row { number: row + 1, cells: vec![cell] }),
            }
        }
        Grid { sheet: Some(name.into()), rows, by_commas: false }
    }
}
