//! Rows of cells, before anything is known of their meaning.

use std::borrow::Cow;
use std::rc::Rc;

use crate::formats::log::Place;

/// A delimited file, or one sheet.
#[derive(Default)]
pub struct Grid<'a> {
    /// The name of the sheet; `None` for a delimited file.
    pub sheet: Option<Rc<str>>,
    /// The rows that hold anything.
    pub rows: Vec<Row<'a>>,
    /// Whether commas delimit it, which makes a point a decimal point until a number shows otherwise.
    pub by_commas: bool,
}

/// The cells of a row that hold anything, from left to right.
pub struct Row<'a> {
    /// Its line or row number, counted from 1.
    pub number: usize,
    pub cells: Vec<Cell<'a>>,
}

/// One value, trimmed.
pub struct Cell<'a> {
    pub column: usize,
    pub text: Cow<'a, str>,
    pub kind: Kind,
}

/// What a cell holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Text,
    Number,
    /// A fraction that the spreadsheet shows times 100.
    Percentage,
    /// Either of those two: the cell formats of an `.xls` file are not known.
    NumberOrPercentage,
    /// A date, a time or an error, which is of no use in any column.
    Unusable,
}

impl Grid<'_> {
    pub fn place(&self, row: &Row<'_>) -> Place {
        self.sheet.clone().map_or(Place::Line(row.number), |sheet| Place::Row(sheet, row.number))
    }
}

impl<'a> Row<'a> {
    pub fn cell(&self, column: usize) -> Option<&Cell<'a>> {
        self.cells.binary_search_by_key(&column, |cell| cell.column).ok().map(|at| &self.cells[at])
    }

    /// The text in a column; empty if there is no such column or nothing in it.
    pub fn text(&self, column: Option<usize>) -> &str {
        column.and_then(|column| self.cell(column)).map_or("", |cell| &cell.text)
    }
}

/// `text` without the spaces, visible or not, that typing and pasting leave around it.
pub fn trim(text: &str) -> &str {
    text.trim_matches(|letter: char| letter.is_whitespace() || matches!(letter, '\u{feff}' | '\u{200b}' | '\u{1a}'))
}

/// `name` with one plain space for each run of spaces in it, which all look alike in a cell.
pub fn spaced(name: &str) -> String {
    name.split_whitespace().collect::<Vec<_>>().join(" ")
}
