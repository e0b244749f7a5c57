//! A matrix of demands: sources down the side, targets along the top, and a rate in each cell.
//!
//! It need not be square. Totals are passed over, as a pivot table has them.

use std::collections::{HashMap, HashSet};

use super::amounts::{Amounts, mark_of, unit_by_notes};
use super::header::ROWS_SEARCHED;
use crate::error::{Result, quoted};
use crate::formats::Choices;
use crate::formats::demands::{Convention, Listed};
use crate::formats::grid::{Cell, Grid, Row};
use crate::formats::log::Log;
use crate::formats::spelling::{plain, spaced};
use crate::formats::values::{Amount, Meaning, meaning, names_no_number, squeezed};
use crate::network::{Demand, DemandSpec};

pub struct DemandMatrix<'g> {
    grid: &'g Grid<'g>,
    /// The place of the row of names among the grid's rows.
    top: usize,
    /// The column of the names down the side.
    side: usize,
    /// 1 if the row of names has no corner, and so stands one column to the left.
    shift: usize,
}

fn is_entry(cell: &Cell<'_>) -> bool {
    names_no_number(&cell.text)
        || cell.text.trim_start_matches(['-', '+', '.']).starts_with(|first: char| first.is_ascii_digit())
}

fn is_total(name: &str) -> bool {
    ["total", "totals", "grandtotal", "sum"].contains(&&*squeezed(name))
}

impl<'g> DemandMatrix<'g> {
    pub fn find(grid: &'g Grid<'g>) -> Option<Self> {
        for (top, row) in grid.rows.iter().enumerate().take(ROWS_SEARCHED) {
            // In a list, routers may be numbered. In a matrix, they may be called A and B.
            let is_named = |wanted: &[Meaning]| {
                row.texts().skip(1).any(|text| text.len() > 1 && meaning(text).is_some_and(|it| wanted.contains(&it)))
            };
            if row.cells.len() > 2 && is_named(&[Meaning::B, Meaning::SiteB, Meaning::Traffic, Meaning::Capacity]) {
                return None;
            }
            if let Some(matrix) = Self::under(grid, top) {
                return Some(matrix);
            }
        }
        None
    }

    fn under(grid: &'g Grid<'g>, top: usize) -> Option<Self> {
        let (names, rows) = (&grid.rows[top].cells, &grid.rows[top + 1..]);
        let first = rows.iter().take(ROWS_SEARCHED).find(|row| row.cells.len() > 1)?;
        let (side, last) = (first.cells[0].column, names.last()?.column);
        let has_numbers = first.cells[1..].iter().all(is_entry);
        let is_list = names.len() > 1
            && names[0].column == side
            && meaning(&names[0].text) == Some(Meaning::A)
            && meaning(&names[1].text) == Some(Meaning::B);
        let lacks_corner = names[0].column == side
            && rows.iter().any(|row| row.cells.last().is_some_and(|cell| cell.column == last + 1));
        let is_among_sides = |cell: &Cell<'_>| rows.iter().any(|row| plain(row.text(side)) == plain(&cell.text));
        // A title is followed by the names, which may be numbers. A row of data is followed by more such rows.
        let is_top = names.len() > 1
            && (names[0].column > side
                || is_among_sides(&names[1]) && !is_list
                || !is_list && !names[1..].iter().any(is_entry));
        let is_corner_left_out = lacks_corner && names.iter().take(2).all(is_among_sides);
        let is_wide_enough = first.cells.last()?.column <= last + usize::from(is_corner_left_out);
        (has_numbers && is_wide_enough && (is_top || is_corner_left_out)).then_some(Self {
            grid,
            top,
            side,
            shift: usize::from(is_corner_left_out),
        })
    }

    pub fn name(&self) -> &'g str {
        self.grid.sheet().unwrap_or_default()
    }

    /// The titles, the corner, and the lines of text among or under the rows.
    fn notes(&self) -> impl Iterator<Item = &'g str> {
        let (above, below) = self.grid.rows.split_at(self.top);
        let corner = below[0].cell(self.side).filter(|_| self.shift == 0).map(|cell| &*cell.text);
        let lines = below[1..].iter().filter(|row| row.cells.len() == 1);
        above.iter().chain(lines).flat_map(Row::texts).chain(corner).chain(self.grid.sheet())
    }

    /// Whether its corner or a note says that the rows are the targets.
    fn is_transposed(&self) -> bool {
        let targets = ["destination", "dest", "dst", "target", "egress"];
        let corner = if self.shift == 0 { squeezed(self.grid.rows[self.top].text(self.side)) } else { String::new() };
        let says_so = |note: String| {
            targets
                .iter()
                .any(|word| ["rows", "row", "rowsare"].iter().any(|rows| note.contains(&format!("{rows}{word}"))))
        };
        ["to", "tofrom"].contains(&&*corner)
            || targets.iter().any(|word| corner.starts_with(word))
            || self.notes().map(squeezed).any(says_so)
    }

    pub fn read(&self, choices: &Choices, log: &mut Log) -> Result<Vec<DemandSpec>> {
        let (top, rows) = (&self.grid.rows[self.top], &self.grid.rows[self.top + 1..]);
        let named = top.cells.iter().map(|cell| (cell.column + self.shift, spaced(&cell.text)));
        let names: HashMap<usize, String> = named.filter(|(column, _)| *column > self.side).collect();
        let columns: HashMap<String, usize> = names.iter().map(|(&column, name)| (plain(name), column)).collect();
        if columns.len() < names.len() {
            return Err(self.grid.place(top.number).error("a name comes twice along the top of the matrix"));
        }
        let unit = unit_by_notes(self.notes(), choices, &self.grid.place(top.number), log);
        let amounts = Amounts {
            amount: Amount::Rate,
            unit,
            mark: mark_of(self.grid, rows.iter().flat_map(|row| row.cells.iter().skip(1))),
        };
        let (is_transposed, mut listed) = (self.is_transposed(), Listed::default());
        let (mut seen, mut triangles, mut is_square) = (HashSet::new(), [false; 2], true);
        for row in rows.iter().filter(|row| row.cells.len() > 1 && !is_total(row.text(self.side))) {
            let (place, own) = (self.grid.place(row.number), spaced(row.text(self.side)));
            if own.is_empty() || !seen.insert(plain(&own)) {
                return Err(place.error("this row has no name of its own: keep one matrix to a file or a sheet"));
            }
            let diagonal = columns.get(&plain(&own)).copied();
            is_square &= diagonal.is_some();
            for cell in row.cells.iter().filter(|cell| cell.column > self.side && !names_no_number(&cell.text)) {
                let other = names
                    .get(&cell.column)
                    .ok_or_else(|| place.error("this row of the matrix is longer than its header"))?;
                if is_total(other) || diagonal == Some(cell.column) {
                    continue;
                }
                match amounts.read(self.grid, cell, log) {
                    Ok((0.0, _)) => {}
                    Ok((rate, _)) => {
                        triangles[usize::from(diagonal < Some(cell.column))] = true;
                        let (source, target) = if is_transposed { (other, &own) } else { (&own, other) };
                        listed.add(Demand::new("", source.clone(), target.clone(), rate), None, &place, log)?;
                    }
                    Err(problem) => {
                        log.fault(&place, format!("{} under {} {problem}", quoted(&cell.text), quoted(other)))
                    }
                }
            }
        }
        if is_transposed {
            log.warn("as its corner or title says, the matrix was read as demands from each column to each row");
        } else {
            log.remark("the matrix was read as demands from each row to each column");
        }
        let convention = match triangles {
            _ if !is_square => Convention::UsuallyOneWay,
            [true, true] => Convention::OneWay,
            _ => Convention::EachPairOnce,
        };
        listed.finish(convention, choices, log)
    }
}
