//! Rows of cells, before anything is known of their meaning.

use std::borrow::Cow;
use std::collections::HashSet;
use std::ops::RangeInclusive;
use std::rc::Rc;

use super::log::Place;

/// A text file, one sheet, or the attributes of a graph's nodes or edges.
pub(super) struct Grid<'a> {
    pub origin: Origin,
    pub rows: Vec<Row<'a>>,
    /// The units that a sheet's number formats show.
    pub units: Vec<Rc<str>>,
    /// The number and the columns of each row that has a cell merged across several.
    pub wide_cells: Vec<(usize, RangeInclusive<usize>)>,
    /// The rows with text that is struck through.
    pub struck_rows: HashSet<usize>,
    pub is_hidden: bool,
    /// Whether its workbook has hidden rows.
    pub has_hidden_rows: bool,
    /// By row number, where the rows are objects from several files: what each is called.
    pub places: Vec<Place>,
    /// Whether it holds attributes that a spreadsheet may have saved, and so not with a point in every number.
    pub may_have_decimal_commas: bool,
}

/// Where a grid comes from.
#[derive(Clone, PartialEq, Eq)]
pub(super) enum Origin {
    /// Text with this delimiter.
    Delimited(char),
    /// Text in which spaces set the cells apart, so that an empty cell cannot be seen.
    Spaced,
    Sheet(Rc<str>),
    /// Attributes in GML or XML, known by their line.
    Lines,
    /// Attributes in a JSON list, known by their position.
    List(&'static str),
}

/// The cells of a row that hold anything, from left to right.
pub(super) struct Row<'a> {
    /// Its line or row number, counted from 1, or its position in a list.
    pub number: usize,
    pub cells: Vec<Cell<'a>>,
}

/// One value, trimmed.
#[derive(Clone)]
pub(super) struct Cell<'a> {
    pub column: usize,
    pub text: Cow<'a, str>,
    pub kind: Kind,
    /// Whether it is the lower part of a merged cell.
    pub is_copy: bool,
}

/// What a cell holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Text,
    Number,
    /// A number that is shown with one of its grid's units.
    Measured(u16),
    /// A fraction that the spreadsheet shows times 100.
    Percentage,
    Date,
    /// A time of day, as hours and minutes. It may be how long something takes.
    Clock,
    /// An error, or a formula that was never worked out. Its text says which, and what to do.
    Unusable,
}

impl<'a> Grid<'a> {
    pub fn new(origin: Origin, rows: Vec<Row<'a>>) -> Self {
        Self {
            origin,
            rows,
            units: Vec::new(),
            wide_cells: Vec::new(),
            struck_rows: HashSet::new(),
            is_hidden: false,
            has_hidden_rows: false,
            places: Vec::new(),
            may_have_decimal_commas: false,
        }
    }

    pub fn sheet(&self) -> Option<&str> {
        if let Origin::Sheet(name) = &self.origin { Some(name) } else { None }
    }

    /// Where the row with this number stands.
    pub fn place(&self, number: usize) -> Place {
        if let Some(place) = self.places.get(number) {
            return place.clone();
        }
        match &self.origin {
            Origin::Sheet(sheet) => Place::Row(sheet.clone(), number),
            Origin::List(list) => Place::Item(list, number),
            Origin::Delimited(_) | Origin::Spaced | Origin::Lines => Place::Line(number),
        }
    }
}

impl<'a> Row<'a> {
    pub fn cell(&self, column: usize) -> Option<&Cell<'a>> {
        self.cells.binary_search_by_key(&column, |cell| cell.column).ok().map(|at| &self.cells[at])
    }

    /// The text in a column; empty if there is no such column or nothing in it.
    pub fn text(&self, column: impl Into<Option<usize>>) -> &str {
        column.into().and_then(|column| self.cell(column)).map_or("", |cell| &cell.text)
    }

    pub fn texts(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(|cell| cell.text.as_ref())
    }
}

impl<'a> Cell<'a> {
    pub fn new(column: usize, text: impl Into<Cow<'a, str>>, kind: Kind) -> Self {
        Self { column, text: text.into(), kind, is_copy: false }
    }

    /// Whether it ends in a digit, and so states no unit of its own.
    pub fn is_bare_number(&self) -> bool {
        matches!(self.kind, Kind::Text | Kind::Number)
            && self.text.ends_with(|last: char| last.is_ascii_digit())
            && !self.text.contains(':')
    }
}

/// `text` without the spaces, visible or not, that typing and pasting leave around it.
pub(super) fn trim(text: &str) -> &str {
    text.trim_matches(|letter: char| letter.is_whitespace() || matches!(letter, '\u{feff}' | '\u{200b}' | '\u{1a}'))
}
