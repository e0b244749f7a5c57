//! Gathers the cells of one sheet into a grid.

use std::collections::HashMap;
use std::rc::Rc;

use calamine::{Data, Dimensions};

use super::CELL_VALUES;
use super::number_format::NumberFormat;
use crate::error::Result;
use crate::formats::grid::{Cell, Grid, Kind, Origin, Row, trim};
use crate::formats::limits::{Meter, TEXT_BYTES_PER_VALUE};

const NOT_WORKED_OUT: &str =
    "a formula with no stored value: open the workbook in a spreadsheet and save it, which works formulas out";

/// A row and a column, counted from 0.
pub type Position = (u32, u32);

/// Only the cells that hold anything, so that one in a far corner costs no more than any other.
pub struct Sheet {
    grid: Grid<'static>,
    unit_numbers: HashMap<Rc<str>, u16>,
}

/// The number of 31 December 9999 in the 1904 system. calamine converts no later date.
const LAST_DAY: f64 = 2_957_003.0;

impl Sheet {
    pub fn new(listed: &calamine::Sheet) -> Self {
        let mut grid = Grid::new(Origin::Sheet(listed.name.as_str().into()), Vec::new());
        grid.is_hidden = listed.visible != calamine::SheetVisible::Visible;
        Self { grid, unit_numbers: HashMap::new() }
    }

    pub fn mark_struck(&mut self, (row, _): Position) {
        self.grid.struck_rows.insert(row as usize + 1);
    }

    pub fn put(&mut self, position: Position, value: &Data, format: &NumberFormat, meter: &mut Meter) -> Result<()> {
        let (text, kind) = match value {
            Data::Empty => return meter.step(),
            Data::String(text) => (trim(text).into(), Kind::Text),
            Data::Bool(value) => (value.to_string(), Kind::Text),
            Data::Int(value) => self.number(*value as f64, format),
            Data::Float(value) => self.number(*value, format),
            Data::DateTime(time) if time.is_duration() => (time.as_f64().to_string(), self.measured(&"days".into())),
            Data::DateTime(time) if (0.0..1.0).contains(&time.as_f64()) => (clock(time.as_f64()), Kind::Clock),
            Data::DateTime(time) if (1.0..=LAST_DAY).contains(&time.as_f64()) => {
                let (year, month, day, hour, minute, second, milli) = time.to_ymd_hms_milli();
                let seconds =
                    3600 * u32::from(hour) + 60 * u32::from(minute) + u32::from(second) + u32::from(milli >= 500);
                let time =
                    if seconds == 0 { String::new() } else { format!(" {}", clock(f64::from(seconds) / 86_400.0)) };
                (format!("{year}-{month:02}-{day:02}{time}"), Kind::Date)
            }
            Data::DateTime(time) => (time.as_f64().to_string(), Kind::Date),
            Data::DateTimeIso(text) | Data::DurationIso(text) => (text.clone(), Kind::Date),
            Data::Error(error) => (format!("the error {error}: enter a plain number or text"), Kind::Unusable),
        };
        self.push(position, text, kind, meter)
    }

    /// Replaces whatever is there by the news that a formula was never worked out.
    pub fn put_unknown(&mut self, position: Position, meter: &mut Meter) -> Result<()> {
        self.push(position, NOT_WORKED_OUT.into(), Kind::Unusable, meter)
    }

    fn number(&mut self, value: f64, format: &NumberFormat) -> (String, Kind) {
        let kind = if format.is_percentage {
            Kind::Percentage
        } else {
            match &format.unit {
                Some(unit) => self.measured(unit),
                None => Kind::Number,
            }
        };
        ((value / 1000_f64.powi(format.thousands)).to_string(), kind)
    }

    fn measured(&mut self, unit: &Rc<str>) -> Kind {
        let Ok(next) = u16::try_from(self.grid.units.len()) else { return Kind::Unusable };
        let number = *self.unit_numbers.entry(unit.clone()).or_insert(next);
        if number == next {
            self.grid.units.push(unit.clone());
        }
        Kind::Measured(number)
    }

    fn push(&mut self, (row, column): Position, text: String, kind: Kind, meter: &mut Meter) -> Result<()> {
        // Any number of cells can share one long string.
        meter.spend(CELL_VALUES + text.len() / TEXT_BYTES_PER_VALUE)?;
        if !text.is_empty() {
            self.push_cell(row as usize + 1, Cell::new(column as usize, text, kind));
        }
        Ok(())
    }

    fn push_cell(&mut self, number: usize, cell: Cell<'static>) {
        match self.grid.rows.last_mut() {
            Some(last) if last.number == number => last.cells.push(cell),
            _ => self.grid.rows.push(Row { number, cells: vec![cell] }),
        }
    }

    /// Puts rows and cells in order. Of two cells at one place, the later stands.
    fn sort(&mut self) {
        self.grid.rows.sort_by_key(|row| row.number);
        self.grid.rows.dedup_by(|later, earlier| {
            let is_same_row = later.number == earlier.number;
            if is_same_row {
                earlier.cells.append(&mut later.cells);
            }
            is_same_row
        });
        for row in &mut self.grid.rows {
            row.cells.reverse();
            row.cells.sort_by_key(|cell| cell.column);
            row.cells.dedup_by_key(|cell| cell.column);
            row.cells.shrink_to_fit();
        }
    }

    /// The grid, with each of the `merged` cells in every row that it covers and that holds anything.
    pub fn into_grid(mut self, merged: &[Dimensions], meter: &mut Meter) -> Result<Grid<'static>> {
        self.sort();
        let mut copies = Vec::new();
        for &Dimensions { start: (first_row, first_column), end: (last_row, last_column) } in merged {
            let number = first_row as usize + 1;
            let column = first_column as usize;
            let Ok(top) = self.grid.rows.binary_search_by_key(&number, |row| row.number) else { continue };
            let Some(cell) = self.grid.rows[top].cell(column) else { continue };
            if last_column > first_column {
                self.grid.wide_cells.push((number, column..=last_column as usize));
            }
            for row in self.grid.rows[top + 1..].iter().take_while(|row| row.number <= last_row as usize + 1) {
                meter.spend(CELL_VALUES + cell.text.len() / TEXT_BYTES_PER_VALUE)?;
                copies.push((row.number, Cell { is_copy: true, ..cell.clone() }));
            }
        }
        if !copies.is_empty() {
            for (number, cell) in copies {
                self.push_cell(number, cell);
            }
            self.sort();
        }
        Ok(self.grid)
    }
}

/// A fraction of a day, as hours, minutes and seconds.
fn clock(days: f64) -> String {
    let seconds = (days * 86_400.0).round() as u32;
    format!("{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)
}

/// The formulas of a sheet whose stored value is 0 or empty. Libraries that write workbooks store that for every
/// formula, so such values count only if some formula of the sheet has another.
#[derive(Default)]
pub struct Formulas {
    blank: Vec<Position>,
    any_has_a_value: bool,
}

impl Formulas {
    pub fn add(&mut self, position: Position, is_blank: bool) {
        if is_blank {
            self.blank.push(position);
        } else {
            self.any_has_a_value = true;
        }
    }

    /// Marks those that were never worked out.
    pub fn mark(self, sheet: &mut Sheet, meter: &mut Meter) -> Result<()> {
        if self.any_has_a_value {
            return Ok(());
        }
        for position in self.blank {
            sheet.put_unknown(position, meter)?;
        }
        Ok(())
    }
}
