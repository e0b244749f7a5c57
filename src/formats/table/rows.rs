//! Sorts a table's rows into data, notes and faults, and records how its columns were understood.

use std::collections::HashSet;

use super::columns::{Column, Table};
use crate::error::{Result, quoted};
use crate::formats::grid::{Cell, Kind, Origin, Row};
use crate::formats::log::Log;
use crate::formats::reading::{ColumnReading, TableReading};
use crate::formats::values::{Quantity, Service, is_number, is_placeholder, may_matter, names_nothing, squeezed};

impl<'g> Table<'g> {
    /// Records the role of each column, once all are claimed, and says what is left out.
    pub fn report_columns(&mut self, holds: &'static str, log: &mut Log) {
        let is_attributes = matches!(self.grid.origin, Origin::Lines | Origin::List(_));
        for column in self.columns.iter().filter(|column| column.role.is_none()) {
            let is_filled = self.values(column.at).next().is_some();
            let says_inactive = |cell: &Cell<'_>| !is_number(&cell.text) && Service::is_doubted_by(&cell.text);
            if let Some(reason) = column.passed_over {
                log.notice_of(reason.can_change_answer, reason.text, &column.header);
            } else if is_filled && (may_matter(&column.header) || self.names_shared_cables(column)) {
                let text = "columns that may bear on the answer were not read (--column or --ignore-column settles it)";
                log.warn_of(text, &column.header);
            } else if !self.choices.keep_inactive && self.values(column.at).any(says_inactive) {
                let text = "columns with words such as \"planned\" were not read (--column status=HEADER reads one)";
                log.warn_of(text, &column.header);
            } else {
                log.remark_of(
                    if is_attributes { "attributes were ignored" } else { "columns were ignored" },
                    &column.header,
                );
            }
        }
        let is_named = |column: &&Column<'_>| column.is_chosen || self.choices.ignores(&column.header);
        log.matched_headers.extend(self.columns.iter().filter(is_named).map(|column| column.header.to_string()));
        let describe = |column: &Column<'_>| ColumnReading {
            header: shortened(&column.header),
            role: column.role,
            units: Vec::new(),
        };
        let columns = self.columns.iter().map(describe).collect();
        self.logged_at = log.tables.len();
        log.tables.push(TableReading { name: shortened(&self.name), holds, rows: self.body.len(), columns });
    }

    /// Strands of one cable are cut together.
    fn names_shared_cables(&self, column: &Column<'_>) -> bool {
        let mut seen = HashSet::new();
        ["cable", "cableid", "cablename", "cableno", "sheath"].contains(&&*squeezed(&column.header))
            && !self.values(column.at).all(|cell| seen.insert(&cell.text))
    }

    /// The rows of data, once all columns are claimed.
    ///
    /// A row with nothing in one of the `required` columns is a fault, unless it is plainly a note or a total.
    pub fn rows(&mut self, holds: &'static str, required: &[usize], log: &mut Log) -> Result<Vec<&'g Row<'g>>> {
        self.report_columns(holds, log);
        if self.has_preamble {
            log.remark_at("rows above the header were ignored; the header is", self.place());
        }
        let mut rows = Vec::with_capacity(self.body.len());
        for row in self.body {
            log.meter.step()?;
            let place = self.grid.place(row.number);
            if self.is_note(row, required) {
                log.remark_at("comments, totals and repeated headers were skipped", place);
            } else if let Some(problem) = self.problem(row, required) {
                log.fault(&place, problem);
            } else {
                if row.cells.iter().any(|cell| self.column(cell.column).is_none()) {
                    log.warn_at("cells with no header were ignored", place);
                }
                if self.grid.struck_rows.contains(&row.number) {
                    log.warn_at("rows with struck-through text were read like any other", self.grid.place(row.number));
                }
                rows.push(row);
            }
        }
        log.tables[self.logged_at].rows = rows.len();
        Ok(rows)
    }

    fn missing(&self, row: &Row<'_>, required: &[usize]) -> Option<&Column<'g>> {
        required.iter().find(|&&at| row.cell(at).is_none()).and_then(|&at| self.column(at))
    }

    fn is_note(&self, row: &Row<'_>, required: &[usize]) -> bool {
        let Some((first, others)) = row.cells.split_first() else { return true };
        let starts_with =
            |words: &[&str]| words.iter().any(|word| first.text.trim_end_matches(':').eq_ignore_ascii_case(word));
        let is_surely_a_note =
            starts_with(&["total", "totals", "subtotal", "grand total", "#", "//"]) && !self.is_ours();
        let is_total =
            starts_with(&["sum", "average", "mean", "min", "max", "count"]) || first.text.ends_with(" rows)");
        // "a" and "b" could be the names of nodes as well.
        let is_header = row.texts().eq(self.columns.iter().map(|column| column.header.as_ref()))
            && row.texts().any(|text| text.len() > 1);
        let is_rule = row.texts().all(|text| text.len() > 2 && text.bytes().all(|byte| b"-=:+_".contains(&byte)));
        let only_numbers = || others.iter().all(|cell| self.column(cell.column).and_then(Column::measure).is_some());
        let is_misshapen = self.grid.origin == Origin::Spaced && row.cells.len() != self.columns.len();
        let is_no_data = || self.missing(row, required).is_some() || only_numbers() || is_misshapen;
        is_header || is_surely_a_note || is_rule && !self.is_ours() || (is_comment(first) || is_total) && is_no_data()
    }

    /// Why a row cannot be read, if it cannot.
    fn problem(&self, row: &Row<'_>, required: &[usize]) -> Option<String> {
        let claimed = |cell: &Cell<'_>| self.column(cell.column).filter(|column| column.is_essential());
        for (cell, column) in row.cells.iter().filter_map(|cell| Some((cell, claimed(cell)?))) {
            let header = || quoted(&column.header);
            match cell.kind {
                Kind::Unusable => return Some(format!("the cell under {} holds {}", header(), cell.text)),
                Kind::Date => {
                    return Some(format!(
                        "the cell under {} holds {}: enter a plain number or text",
                        header(),
                        cell.text
                    ));
                }
                _ if required.contains(&cell.column)
                    && (names_nothing(&cell.text) || is_placeholder(&cell.text))
                    && !self.is_ours() =>
                {
                    return Some(format!(
                        "{} under {} is no name: fill one in, or remove the row",
                        cell.text,
                        header()
                    ));
                }
                _ => {}
            }
        }
        let first = row.cells.first()?;
        let width = self.columns.last().map_or(0, |column| column.at + 1);
        Some(if let Some(column) = self.missing(row, required) {
            format!("there is nothing under {}: fill it in, or remove the row", quoted(&column.header))
        } else if is_comment(first) && !first.text.trim_start_matches('#').bytes().all(|byte| byte.is_ascii_digit()) {
            "this row could be data or a comment: remove the row, or the sign that it starts with".into()
        } else if self.grid.origin == Origin::Spaced && row.cells.len() != self.columns.len() {
            "the row has more or fewer cells than the header, and spaces do not show which: write - in an empty one, \
             and quotes around a name with spaces"
                .into()
        } else if self.grid.sheet().is_none() && row.cells.last().is_some_and(|cell| cell.column >= width) {
            "the row has more cells than the header: put quotes around a name or a number with a delimiter in it".into()
        } else if self.splits_a_number(row) {
            "a decimal comma seems to split a number over two cells: write the number with a decimal point".into()
        } else {
            return None;
        })
    }

    /// Whether it is the CSV that we write.
    pub fn is_ours(&self) -> bool {
        self.has(&[crate::formats::values::Meaning::Record])
    }

    /// Whether a comma-delimited row has the likes of `0,001` where a probability belongs, spilling into a
    /// column that is not read.
    fn splits_a_number(&self, row: &Row<'_>) -> bool {
        let is_probability = |column: &Column<'_>| {
            column
                .measure()
                .is_some_and(|measure| matches!(measure.quantity, Quantity::Availability | Quantity::Unavailability))
        };
        let splits = |pair: &[Cell<'_>]| {
            let [whole, fraction] = [&pair[0], &pair[1]].map(|cell| cell.text.trim_end_matches('%'));
            matches!(whole, "0" | "99")
                && pair[1].column == pair[0].column + 1
                && fraction.bytes().all(|byte| byte.is_ascii_digit())
                && self.column(pair[0].column).is_some_and(is_probability)
                && self.column(pair[1].column).is_none_or(|column| !column.is_essential())
        };
        self.grid.origin == Origin::Delimited(',') && row.cells.windows(2).any(splits)
    }
}

pub fn is_comment(cell: &Cell<'_>) -> bool {
    cell.text.starts_with('#') || cell.text.starts_with("//")
}

/// A header or a title, as one line of bounded length.
fn shortened(text: &str) -> String {
    text.chars().take(80).map(|letter| if letter.is_control() { ' ' } else { letter }).collect()
}
