//! A matrix of demands: sources down the side, targets along the top, and a rate in each cell.
//!
//! It need not be square. Totals are passed over, as a pivot table has them. A series with times down the side and pairs
//! along the top has its notes, units and mapping as a matrix does, and its rows are read in `timed_columns`.

use std::collections::{HashMap, HashSet};

use super::amounts::{Amounts, mark_of};
use super::delimited::Stream;
use super::header::ROWS_SEARCHED;
use super::mapped::{mapped_mark, require_same_notes};
use super::notes::{stated_by, unit_by_notes};
use super::orientation::{by_banner, by_corner, by_note, corner_parts};
use super::timed_columns;
use super::timed_rows::TimedRows;
use crate::error::{Result, quoted};
use crate::formats::demands::{Convention, Listed};
use crate::formats::grid::{Cell, Grid, Row};
use crate::formats::log::{Log, Place};
use crate::formats::mapping::{DecimalMark, Holds, RowsAre, TableMapping};
use crate::formats::spelling::{plain, spaced};
use crate::formats::values::{
    Amount, Meaning, Way, is_only_a_total, meaning, names_no_number, rate_unit, rough_number, without_aggregate,
};
use crate::formats::{Choices, notices};
use crate::model::{Demand, DemandSpec, Traffic};

/// A total is worked out before its parts are rounded for display.
const ROUNDING: f64 = 0.01;

pub struct DemandMatrix<'g> {
    grid: &'g Grid<'g>,
    /// The place of the row of names among the grid's rows.
    top: usize,
    /// The column of the names down the side.
    side: usize,
    /// 1 if the row of names has no corner, and so stands one column to the left.
    shift: usize,
    is_series: bool,
    /// The mapping that it follows, and its place in the one that is being recorded.
    pub mapped: Option<&'g TableMapping>,
    recorded_at: usize,
}

/// Which of a matrix's two triangles hold traffic, and whether it has a diagonal to part them.
struct Shape {
    /// Whether every row has a column of its name.
    is_square: bool,
    has_upper: bool,
    has_lower: bool,
}

impl Shape {
    fn convention(&self, notes: &[&str]) -> Convention {
        if self.is_square {
            if self.has_upper && self.has_lower { Convention::OneWay } else { Convention::BothWaysUnlessListedSo }
        } else if notes.iter().any(|note| Way::are_both_meant_by(note)) {
            Convention::SaidToBeBothWays
        } else {
            Convention::UsuallyOneWay
        }
    }
}

fn is_entry(cell: &Cell<'_>) -> bool {
    names_no_number(&cell.text)
        || cell.text.trim_start_matches(['-', '+', '.']).starts_with(|first: char| first.is_ascii_digit())
}

impl<'g> DemandMatrix<'g> {
    pub fn of_series(grid: &'g Grid<'g>) -> Option<Self> {
        let top = timed_columns::find(grid)?;
        Some(Self { grid, top, side: 0, shift: 0, is_series: true, mapped: None, recorded_at: 0 })
    }

    /// Gives it its place in the mapping that is being recorded, and the one to follow with that one's place.
    pub fn enter_mapping(&mut self, recorded_at: usize, mapped: Option<(usize, &'g TableMapping)>, log: &mut Log) {
        self.recorded_at = recorded_at;
        if let Some((at, mapped)) = mapped {
            log.find_mapped(at);
            self.mapped = Some(mapped);
        }
    }

    pub fn find(grid: &'g Grid<'g>) -> Option<Self> {
        if let Some(series) = Self::of_series(grid) {
            return Some(series);
        }
        for (top, row) in grid.rows.iter().enumerate().take(ROWS_SEARCHED) {
            // In a list, routers may be numbered. In a matrix, they may be called A and B.
            let is_named = |wanted: &[Meaning]| {
                row.texts().skip(1).any(|text| text.len() > 1 && meaning(text).is_some_and(|it| wanted.contains(&it)))
            };
            if row.cells.len() > 2 && is_named(&[Meaning::B, Meaning::SiteB, Meaning::Traffic, Meaning::Capacity]) {
                return None;
            }
            // A pivot table with one column of figures is a list.
            let is_summed = |cell: &Cell<'_>| without_aggregate(&cell.text).is_some();
            if matches!(&row.cells[..], [_, .., last] if is_summed(last)) {
                return None;
            }
            if let Some(matrix) = Self::under(grid, top) {
                return Some(matrix);
            }
        }
        None
    }

    fn under(grid: &'g Grid<'g>, top: usize) -> Option<Self> {
        let names = &grid.rows[top].cells;
        let rows = &grid.rows[top + 1..];
        let first = rows.iter().take(ROWS_SEARCHED).find(|row| row.cells.len() > 1)?;
        let side = first.cells[0].column;
        let last = names.last()?.column;
        if !first.cells[1..].iter().all(is_entry) {
            return None;
        }

        // A title is followed by the names, which may be numbers. A row of data is followed by more such rows.
        let is_among_sides = |cell: &Cell<'_>| rows.iter().any(|row| plain(row.text(side)) == plain(&cell.text));
        let starts_above_side = names[0].column == side;
        let is_top = names.len() > 1 && {
            let has_empty_corner = names[0].column > side;
            let is_list = starts_above_side
                && meaning(&names[0].text) == Some(Meaning::A)
                && meaning(&names[1].text) == Some(Meaning::B);
            let has_names = || !names[1..].iter().any(is_entry) || is_among_sides(&names[1]);
            has_empty_corner || (!is_list && has_names())
        };

        // With no corner, the names stand one column to the left of their figures.
        let is_one_wider = |row: &Row<'_>| row.cells.last().is_some_and(|cell| cell.column == last + 1);
        let is_corner_left_out =
            starts_above_side && rows.iter().any(is_one_wider) && names.iter().take(2).all(is_among_sides);
        let is_wide_enough = first.cells.last()?.column <= last + usize::from(is_corner_left_out);
        (is_wide_enough && (is_top || is_corner_left_out)).then_some(Self {
            grid,
            top,
            side,
            shift: usize::from(is_corner_left_out),
            is_series: false,
            mapped: None,
            recorded_at: 0,
        })
    }

    pub fn name(&self) -> &'g str {
        self.grid.sheet().unwrap_or_default()
    }

    /// The titles, the corner, and the lines of text among or under the rows.
    fn notes(&self) -> Vec<&'g str> {
        let (above, below) = self.grid.rows.split_at(self.top);
        let lines = below[1..].iter().filter(|row| row.cells.len() == 1);
        above.iter().chain(lines).flat_map(Row::texts).chain([self.corner()]).chain(self.grid.sheet()).collect()
    }

    fn corner(&self) -> &'g str {
        if self.shift == 0 { self.grid.rows[self.top].text(self.side) } else { "" }
    }

    /// The label above the names of its columns.
    fn banner(&self) -> Option<&'g Cell<'g>> {
        self.grid.rows[self.top.checked_sub(1)?].cells.iter().find(|cell| cell.column > self.side)
    }

    /// What its notes, its corner or its banner say that the rows are.
    fn rows_said_to_be(&self, choices: &Choices) -> Option<RowsAre> {
        let by_notes = self.notes().into_iter().find_map(by_note);
        by_notes.or_else(|| by_corner(self.corner(), choices)).or_else(|| by_banner(&self.banner()?.text, choices))
    }

    /// The same, with a fault or a warning if it has labels that are not understood.
    fn read_labels(&self, choices: &Choices, log: &mut Log) -> Option<RowsAre> {
        let corner = self.corner();
        let banner = self.banner();
        let labels = corner_parts(corner).into_iter().chain(banner.map(|cell| &*cell.text));
        log.matched_headers.extend(labels.filter(|label| choices.role_of(label).is_some()).map(String::from));
        let said = self.rows_said_to_be(choices);

        // A backslash sets the label of the rows apart from that of the columns.
        if said.is_none()
            && let Some((rows, columns)) = corner.split_once('\\')
            && plain(rows) != plain(columns)
            && self.mapped.is_none_or(|mapped| mapped.rows_are.is_none())
            && !self.is_symmetric()
        {
            let [rows, columns] = [rows, columns].map(|label| quoted(&format!("a={}", label.trim())));
            let problem = format!("the corner {} does not show which are the sources", quoted(corner));
            log.fault(&self.place(), format!("{problem}: give --column {rows} or --column {columns}"));
        }

        // A corner and a banner that are not known may name the two sides.
        let is_label = |text: &str| {
            (1..=2).contains(&text.split_whitespace().count())
                && meaning(text).is_none()
                && Amount::unit_in_note(text).is_none()
        };
        if said.is_none()
            && self.mapped.is_none()
            && let Some(banner) = banner
            && is_label(corner)
            && is_label(&banner.text)
            && !self.is_symmetric()
        {
            log.warn_at(notices::MATRIX_LABELS_UNKNOWN, format!("{} and {}", quoted(corner), quoted(&banner.text)));
        }
        said
    }

    /// Whether it reads the same either way round, as far as its first rows show.
    fn is_symmetric(&self) -> bool {
        let rows = &self.grid.rows[self.top + 1..];
        let entry = |row: usize, column: usize| rows.get(row).map(|row| row.text(self.side + 1 + column));
        (0..rows.len().min(ROWS_SEARCHED)).all(|row| (0..row).all(|column| entry(row, column) == entry(column, row)))
    }

    fn place(&self) -> Place {
        self.grid.place(self.grid.rows[self.top].number)
    }

    /// Whether a row or a column is a total. A site could be called "Soma", so such a name needs its `figures` to add up.
    fn is_total<'c>(name: &str, figures: impl Iterator<Item = Option<&'c Cell<'c>>>) -> bool {
        if !is_only_a_total(name) {
            return false;
        }
        if name.to_lowercase().contains("total") || name.eq_ignore_ascii_case("sum") {
            return true;
        }
        let mut figures: Vec<f64> =
            figures.map(|cell| cell.and_then(|it| rough_number(&it.text)).unwrap_or(0.0)).collect();
        let total = figures.pop().unwrap_or(0.0);
        total > 0.0 && (figures.iter().sum::<f64>() / total - 1.0).abs() < ROUNDING
    }

    /// Records how it was read, and holds that against its mapping.
    fn record(&self, rows_are: Option<RowsAre>, amounts: Amounts, stated: Vec<String>, log: &mut Log) {
        if let Some(mapped) = self.mapped {
            require_same_notes(mapped, &stated, &self.place(), log);
        }
        let recorded = &mut log.file_mapping().tables[self.recorded_at];
        recorded.holds = Holds::DemandMatrix;
        recorded.rows_are = rows_are;
        recorded.unit = amounts.unit.map(|unit| unit.name.into());
        recorded.decimal_mark = amounts.mark.map(DecimalMark::from);
        recorded.notes_state = stated;
    }

    /// `rest` has any rows of a series after those of its grid.
    pub fn read(&self, rest: Option<Stream<'g>>, choices: &Choices, log: &mut Log) -> Result<Traffic> {
        if !self.is_series {
            return Ok(Traffic { demands: self.read_matrix(choices, log)?, ..Traffic::default() });
        }
        let notes = self.notes();
        let rows = TimedRows { held: &self.grid.rows[self.top + 1..], rest };
        let amounts = self.amounts(&notes, rows.held.iter().flat_map(|row| row.cells.iter().skip(1)), choices, log);
        self.record(None, amounts, stated_by(&notes), log);
        timed_columns::read(self.grid, &self.grid.rows[self.top], &rows, amounts, choices, log)
    }

    /// How its `cells` are to be read: as its mapping says, or else as it says itself.
    fn amounts<'c>(
        &self,
        notes: &[&str],
        cells: impl Iterator<Item = &'c Cell<'c>>,
        choices: &Choices,
        log: &mut Log,
    ) -> Amounts {
        let mapped_unit = self.mapped.and_then(|mapped| rate_unit(mapped.unit.as_ref()?));
        let unit = mapped_unit.or_else(|| unit_by_notes(notes, false, choices, &self.place(), log));
        let shown = mark_of(self.grid, cells);
        let mark = self.mapped.and_then(|mapped| mapped_mark(mapped, shown.as_slice(), &self.place(), log)).or(shown);
        Amounts { amount: Amount::Rate, unit, mark }
    }

    fn read_matrix(&self, choices: &Choices, log: &mut Log) -> Result<Vec<DemandSpec>> {
        let top = &self.grid.rows[self.top];
        let rows: Vec<&Row<'_>> = self.grid.rows[self.top + 1..].iter().filter(|row| row.cells.len() > 1).collect();
        let named = top.cells.iter().map(|cell| (cell.column + self.shift, spaced(&cell.text)));
        let names: HashMap<usize, String> = named.filter(|(column, _)| *column > self.side).collect();
        let columns: HashMap<String, usize> = names.iter().map(|(&column, name)| (plain(name), column)).collect();
        if columns.len() < names.len() {
            return Err(self.place().error("a name comes twice along the top of the matrix"));
        }

        let notes = self.notes();
        let amounts = self.amounts(&notes, rows.iter().flat_map(|row| row.cells.iter().skip(1)), choices, log);
        let said = self.read_labels(choices, log);
        let mapped_rows = self.mapped.and_then(|mapped| mapped.rows_are);
        let rows_are = mapped_rows.or(said).unwrap_or(RowsAre::Sources);
        let mut stated = stated_by(&notes);
        if self.rows_said_to_be(&Choices::default()) == Some(RowsAre::Targets) {
            stated.push("rows are targets".into());
        }
        self.record(Some(rows_are), amounts, stated, log);
        let is_transposed = rows_are == RowsAre::Targets;

        let entries = Entries { matrix: self, rows, names, columns, amounts, is_transposed };
        let mut listed = Listed::default();
        let shape = entries.add_to(&mut listed, log)?;

        // Say which way round it was read.
        if is_transposed && mapped_rows.is_some() {
            log.remark(notices::MATRIX_FROM_COLUMNS);
        } else if is_transposed {
            log.warn(notices::MATRIX_SAID_FROM_COLUMNS);
        } else {
            log.remark(notices::MATRIX_FROM_ROWS);
        }
        listed.finish(shape.convention(&notes), choices, log)
    }
}

/// The cells of a matrix, once it is settled how they are read.
struct Entries<'m, 'g> {
    matrix: &'m DemandMatrix<'g>,
    rows: Vec<&'g Row<'g>>,
    /// The name above each column, and the column under each [`plain`] name.
    names: HashMap<usize, String>,
    columns: HashMap<String, usize>,
    amounts: Amounts,
    /// Whether the rows are the targets.
    is_transposed: bool,
}

impl Entries<'_, '_> {
    /// Adds a demand for each cell that has a rate, but for the diagonal and the totals.
    fn add_to(&self, listed: &mut Listed, log: &mut Log) -> Result<Shape> {
        let Self { matrix, rows, names, .. } = self;
        let DemandMatrix { grid, side, .. } = **matrix;

        // The last row and the last column may add up the others.
        let last_column = names.keys().copied().max().unwrap_or(side);
        let across = || (side + 1..=last_column).filter(|at| names.contains_key(at)).map(|at| rows.last()?.cell(at));
        let is_total_column = |name: &str| DemandMatrix::is_total(name, across());
        let is_total_row = |name: &str| DemandMatrix::is_total(name, rows.iter().map(|row| row.cell(last_column)));
        let total_columns: HashSet<usize> =
            names.iter().filter(|(_, name)| is_total_column(name)).map(|(&at, _)| at).collect();

        let mut seen = HashSet::new();
        let mut shape = Shape { is_square: true, has_upper: false, has_lower: false };
        for row in rows.iter().filter(|row| !is_total_row(row.text(side))) {
            let place = grid.place(row.number);
            let own = spaced(row.text(side));
            if own.is_empty() || !seen.insert(plain(&own)) {
                return Err(place.error("this row has no name of its own: keep one matrix to a file or a sheet"));
            }
            let diagonal = self.columns.get(&plain(&own)).copied();
            shape.is_square &= diagonal.is_some();

            for cell in row.cells.iter().filter(|cell| cell.column > side && !names_no_number(&cell.text)) {
                let Some(other) = names.get(&cell.column) else {
                    return Err(place.error("this row of the matrix is longer than its header"));
                };
                if total_columns.contains(&cell.column) || diagonal == Some(cell.column) {
                    continue;
                }
                match self.amounts.read(grid, cell, log) {
                    Ok((0.0, _)) => {}
                    Ok((rate, _)) => {
                        if diagonal < Some(cell.column) {
                            shape.has_upper = true;
                        } else {
                            shape.has_lower = true;
                        }
                        let (source, target) = if self.is_transposed { (other, &own) } else { (&own, other) };
                        listed.add(Demand::new("", source.clone(), target.clone(), rate), None, &place, log)?;
                    }
                    Err(problem) => {
                        log.fault(&place, format!("{} under {} {problem}", quoted(&cell.text), quoted(other)));
                    }
                }
            }
        }
        Ok(shape)
    }
}
