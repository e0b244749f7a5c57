//! The columns of numbers, and their units: in the header, in a row under it, in a column, or in a cell's format.

use std::borrow::Cow;

use super::columns::{Column, Table};
use crate::error::quoted;
use crate::formats::grid::{Cell, Kind, Origin, Row};
use crate::formats::log::Log;
use crate::formats::notices;
use crate::formats::values::{Figure, Figures, Mark, Meaning, Measure, Quantity, Unit, names_no_number};

/// What says how a thing fails.
pub const FAILURE: [Quantity; 4] = [Quantity::Unavailability, Quantity::Availability, Quantity::Mtbf, Quantity::Mttr];

/// The decimal mark of a cell.
pub struct CellMark {
    /// `None` if it is not known.
    pub mark: Option<Mark>,
    /// Whether the cell needs no others to show it.
    is_plain: bool,
}

impl Table<'_> {
    /// Claims the columns of failure data and those that measure `others`, for [`Self::figures`].
    pub fn claim_figures(&mut self, others: &[Quantity], log: &mut Log) {
        let place = self.place();
        for column in &mut self.columns {
            let Some(Measure { quantity, unit }) = column.measure() else { continue };
            if !FAILURE.contains(&quantity) && !others.contains(&quantity) {
                continue;
            }
            column.role = Some(quantity.name());
            if column.is_chosen && unit.is_none() {
                match quantity.unit_in_header(&column.header) {
                    Ok(unit) => column.meaning = Some(Meaning::Figure(Measure { quantity, unit })),
                    Err(stated) => {
                        let advice = state_the_unit(quantity, quantity.own_unit(), &column.header);
                        log.fault(
                            &place,
                            format!("{} is no known unit: convert the numbers, or {advice}", quoted(stated)),
                        );
                    }
                }
            }
        }
        self.take_row_of_units(log);
        self.infer_unit_columns();
        self.claim_unit_columns(log);
        self.refuse_units_stated_elsewhere(log);
        self.find_decimal_marks();
    }

    /// A column that states no unit cannot be read in the usual one if a title, a note or some of its cells name another.
    fn refuse_units_stated_elsewhere(&self, log: &mut Log) {
        if self.is_attributes() {
            return;
        }
        let notes = self.notes();
        let notes_on_units = self.notes_on_units(&notes);
        for column in self.columns.iter().filter(|column| column.role.is_some()) {
            let Some(Measure { quantity, unit }) = column.measure() else { continue };
            let is_settled = column.is_chosen && unit.is_some();
            if !is_settled && !matches!(quantity, Quantity::Availability | Quantity::Longitude | Quantity::Latitude) {
                let role = role_with_unit(quantity, unit.unwrap_or(quantity.own_unit()));
                self.refuse_factor_on(column, &role, &notes, log);
            }
            // An availability shows by its size whether it is a percentage.
            if unit.is_none() && column.unit_column.is_none() && quantity != Quantity::Availability {
                self.refuse_bare_numbers(column, quantity, &notes_on_units, log);
            }
        }
    }

    /// Those of its `notes` that may name a unit, and the remarks in its first row.
    fn notes_on_units<'n>(&'n self, notes: &[&'n str]) -> Vec<&'n str> {
        // The name of a sheet, such as "m", is no note on units.
        let notes = notes.iter().copied().filter(|note| *note != self.name || note.contains(' '));
        let is_remark = |cell: &&Cell<'_>| {
            cell.text.contains(' ') && self.column(cell.column).is_some_and(|it| it.meaning.is_none() && it.is_unread())
        };
        let remarks = self.body.iter().take(1).flat_map(|row| &row.cells).filter(is_remark);
        notes.chain(remarks.map(|cell| &*cell.text)).collect()
    }

    /// Refuses a column with a number that states no unit, if a note or a percentage in it names an unusual one.
    fn refuse_bare_numbers(&self, column: &Column<'_>, quantity: Quantity, notes: &[&str], log: &mut Log) {
        let Some(bare) = self.values(column.at).find(|cell| cell.is_bare_number() && cell.text != "0") else { return };
        let in_note = notes.iter().find_map(|&note| Some((quantity.unit_in_note(note)?, note)));
        let percentage = || self.values(column.at).find(|cell| cell.kind == Kind::Text && cell.text.ends_with('%'));
        let stated = in_note.or_else(|| percentage().map(|cell| (Unit::PERCENT, &*cell.text)));
        if let Some((unit, note)) = stated.filter(|(unit, _)| *unit != quantity.own_unit()) {
            let advice = state_the_unit(quantity, unit, &column.header);
            let [number, header, hint] = [&bare.text, &column.header, note].map(quoted);
            log.fault(&self.place(), format!("{number} under {header} states no unit, though {hint} does: {advice}"));
        }
    }

    /// A first row with units where its numbers would be is a part of the header.
    fn take_row_of_units(&mut self, log: &mut Log) {
        let Some((row, rest)) = self.body.split_first() else { return };
        let is_blank = |column: &Column<'_>| {
            let text = row.text(column.at).trim_matches(['[', ']', '(', ')']);
            text.is_empty() || names_no_number(text) || text == column.header
        };
        let unit = |column: &Column<'_>| column.measure()?.quantity.unit(row.text(column.at));
        let mut figures = self.columns.iter().filter(|column| column.measure().is_some());
        let is_attributes = self.is_attributes();
        let has_a_unit = figures.clone().any(|column| !is_blank(column) && unit(column).is_some());
        if is_attributes || !has_a_unit || !figures.all(|column| is_blank(column) || unit(column).is_some()) {
            return;
        }
        let place = self.grid.place(row.number);
        for column in &mut self.columns {
            let Some((measure, unit)) = column.measure().zip(unit(column)) else { continue };
            if measure.unit.is_some_and(|stated| stated != unit) {
                log.fault(
                    &place,
                    format!("this row gives {} another unit than its header does", quoted(&column.header)),
                );
            }
            column.meaning = Some(Meaning::Figure(Measure { unit: Some(unit), ..measure }));
        }
        log.remark_at(notices::ROW_OF_UNITS, place);
        self.body = rest;
    }

    /// Takes a column for one of units if every cell is a unit of some figure that states none, whatever its header.
    fn infer_unit_columns(&mut self) {
        let claimed = self.columns.iter().filter(|column| column.role.is_some());
        let without_unit: Vec<Quantity> =
            claimed.filter_map(Column::measure).filter(|it| it.unit.is_none()).map(|it| it.quantity).collect();
        for index in 0..self.columns.len() {
            if without_unit.is_empty() || !self.columns[index].is_open() {
                continue;
            }
            let Some(values) = self.few_values(self.columns[index].at) else { continue };
            // "H", "M" and "L" rate something.
            let is_plain = values.iter().any(|text| text.len() > 1 || *text == "%");
            if is_plain && without_unit.iter().any(|quantity| values.iter().all(|text| quantity.unit(text).is_some())) {
                self.columns[index].meaning = Some(Meaning::UnitOf(None));
            }
        }
    }

    /// Gives each column of units to the numbers that its header names, or else to those that its values fit.
    fn claim_unit_columns(&mut self, log: &mut Log) {
        for index in 0..self.columns.len() {
            let Some(Meaning::UnitOf(named)) = self.columns[index].meaning else { continue };
            let at = self.columns[index].at;
            let fits = |&other: &usize| {
                let column = &self.columns[other];
                let Some(measure) = column.measure().filter(|_| column.role.is_some()) else { return false };
                match named {
                    Some(quantity) => quantity == measure.quantity,
                    None => self.values(at).any(|cell| measure.quantity.unit(&cell.text).is_some()),
                }
            };
            let mut owners: Vec<usize> = (0..self.columns.len()).filter(fits).collect();
            let has_no_unit =
                |&other: &usize| self.columns[other].measure().is_some_and(|measure| measure.unit.is_none());
            if owners.iter().any(has_no_unit) {
                owners.retain(has_no_unit);
            }
            // In "MTBF, Unit, MTTR, Unit", each unit is that of the column before it.
            let rivals = self.columns.iter().filter(|column| column.meaning == Some(Meaning::UnitOf(named))).count();
            if let Some(before) = index.checked_sub(1).filter(|before| rivals > 1 && owners.contains(before)) {
                owners = vec![before];
            }
            if owners.len() > 1 {
                log.warn_of(notices::UNITS_SHARED_BY_COLUMNS, &self.columns[index].header);
            }
            for owner in owners {
                self.columns[owner].unit_column = Some(self.take(index, "unit"));
            }
        }
    }

    /// Programs write attributes, and with a point.
    fn has_only_points(&self) -> bool {
        self.is_attributes() && !self.grid.may_have_decimal_commas
    }

    fn find_decimal_marks(&mut self) {
        if self.has_only_points() {
            return;
        }
        for column in self.columns.iter_mut().filter(|column| column.measure().is_some()) {
            let texts = self.body.iter().filter_map(|row| row.cell(column.at)).filter(|cell| cell.kind == Kind::Text);
            for mark in texts.filter_map(|cell| Mark::shown_by(&cell.text)) {
                column.shows_mark = true;
                if !self.marks.contains(&mark) {
                    self.marks.push(mark);
                }
            }
        }
    }

    /// The numbers in the claimed columns of a row.
    pub fn figures(&self, row: &Row<'_>, log: &mut Log) -> Figures {
        let mut figures = Figures::default();
        for cell in &row.cells {
            if self.column(cell.column).is_some_and(|column| column.role.is_some_and(|role| role != WAY_BACK)) {
                self.add_figure(&mut figures, row, cell, log);
            }
        }
        figures
    }

    /// Sets the second of two columns of lengths apart, and gives its position.
    pub fn claim_way_back(&mut self) -> Option<usize> {
        let lengths = self.columns.iter_mut().filter(|column| column.role == Some(Quantity::Length.name()));
        let second = lengths.into_iter().nth(1)?;
        second.role = Some(WAY_BACK);
        Some(second.at)
    }

    /// Reads a cell into `figures`, if its column measures anything.
    pub fn add_figure(&self, figures: &mut Figures, row: &Row<'_>, cell: &Cell<'_>, log: &mut Log) {
        let Ok(index) = self.columns.binary_search_by_key(&cell.column, |column| column.at) else { return };
        let column = &self.columns[index];
        let Some(mut measure) = column.measure() else { return };
        let place = self.grid.place(row.number);

        // The cell's format may give its unit, and so may a cell beside it.
        let mut text = Cow::Borrowed(cell.text.as_ref());
        match (cell.kind, measure.quantity) {
            (Kind::Percentage, Quantity::Availability | Quantity::Unavailability) => {
                measure.unit = Some(Unit::FRACTION)
            }
            (Kind::Measured(unit), _) => text = format!("{text} {}", self.grid.units[usize::from(unit)]).into(),
            _ => match self.unit_in_row(row, column, measure) {
                Ok(unit) => measure.unit = unit,
                Err(problem) => return log.fault(&place, problem),
            },
        }

        let CellMark { mark, is_plain } = self.mark_of(cell);
        let mark_is_borrowed = !is_plain && !column.shows_mark;
        let figure = Figure { name: &column.header, measure, text: &text, mark, mark_is_borrowed };
        if let Some(unit) = figures.add(&figure, &place, log) {
            let units = &mut log.tables[self.logged_at].columns[index].units;
            if !units.contains(&unit.name) {
                units.push(unit.name);
            }
        }
    }

    pub fn mark_of(&self, cell: &Cell<'_>) -> CellMark {
        let is_by_program = cell.kind != Kind::Text || self.has_only_points();
        if is_by_program {
            return CellMark { mark: Some(Mark::Point), is_plain: true };
        }
        if let Some(mapped) = self.mapped_mark() {
            return CellMark { mark: Some(mapped), is_plain: true };
        }
        let is_plain = self.points_are_decimal() && !cell.text.contains(',');
        let mark = match self.marks[..] {
            [] if is_plain => Some(Mark::Point),
            [agreed] => Some(agreed),
            _ => None,
        };
        CellMark { mark, is_plain }
    }

    /// Whether a point is a decimal point until a number shows otherwise.
    fn points_are_decimal(&self) -> bool {
        matches!(self.grid.origin, Origin::Delimited(',') | Origin::Spaced)
    }

    /// The unit of a number by its header and its row's cell of units, which must agree.
    fn unit_in_row(&self, row: &Row<'_>, column: &Column<'_>, measure: Measure) -> Result<Option<Unit>, String> {
        let Some(at) = column.unit_column else { return Ok(measure.unit) };
        let header = &column.header;
        let text = row.text(at);
        let number = row.text(column.at);
        let needs_none = measure.unit.is_some() || !number.ends_with(|last: char| last.is_ascii_digit());
        match measure.quantity.unit(text) {
            Some(unit) if measure.unit.is_none_or(|stated| stated == unit) => Ok(Some(unit)),
            Some(_) => Err(format!(
                "the unit {} contradicts the header {}: rename it, or leave the units out with --ignore-column",
                quoted(text),
                quoted(header)
            )),
            None if (text.is_empty() && needs_none) || names_no_number(number) => Ok(measure.unit),
            None => Err(format!("{} is no unit of the number under {}: fill one in", quoted(text), quoted(header))),
        }
    }
}

/// The role of a GNPy workbook's second column of lengths.
const WAY_BACK: &str = "length, the other way";

fn state_the_unit(quantity: Quantity, unit: Unit, header: &str) -> String {
    format!("say which it is, as with --column {}", quoted(&format!("{}={header}", role_with_unit(quantity, unit))))
}

fn role_with_unit(quantity: Quantity, unit: Unit) -> String {
    format!("{}_{}", quantity.name().to_lowercase(), unit.name.replace('%', "percent"))
}
