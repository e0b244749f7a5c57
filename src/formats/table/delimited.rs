//! Splits delimited text into cells.
//!
//! Lenient CSV readers let a stray quote swallow the rows after it, which here would silently lose fibres.

use std::borrow::Cow;
use std::cmp::Reverse;

use super::grid::{Cell, Grid, Kind, Row, trim};
use super::header::{self, ROWS_SEARCHED, Table};
use crate::error::Result;
use crate::formats::limits::Budget;
use crate::formats::log::Place;
use crate::formats::text::line_ends;

/// Reads `text` with the delimiter under which it has the best header.
pub fn read(text: &str) -> Result<Grid<'_>> {
    let start = &text[..text.floor_char_boundary(1 << 16)];
    let score = |&delimiter: &char| {
        let mut rows = Rows { rest: start, delimiter, line: 1, budget: Budget::default() };
        let rows: Vec<_> = std::iter::from_fn(|| rows.next().ok()?).take(ROWS_SEARCHED).collect();
        let (at, known) = header::find(&rows)?;
        let line = rows[at].number;
        let has_ends = Table::new(&Grid { rows, ..Grid::default() })?.has_ends();
        // Names further down can look like a header under another delimiter, so the first that has ends wins.
        Some((has_ends.then_some(Reverse(line)), known))
    };
    // The last of equals wins.
    let delimiter = ['|', '\t', ';', ','].into_iter().max_by_key(score).unwrap_or(',');
    let mut grid = Grid { by_commas: delimiter == ',', ..Grid::default() };
    let mut rows = Rows { rest: text, delimiter, line: 1, budget: Budget::default() };
    while let Some(row) = rows.next()? {
        grid.rows.push(row);
    }
    Ok(grid)
}

struct Rows<'a> {
    rest: &'a str,
    delimiter: char,
    line: usize,
    budget: Budget,
}

impl<'a> Rows<'a> {
    /// The next row that holds anything.
    fn next(&mut self) -> Result<Option<Row<'a>>> {
        while !self.rest.is_empty() {
            let mut row = Row { number: self.line, cells: Vec::new() };
            for column in 0.. {
                let text = self.cell()?;
                if !text.is_empty() {
                    self.budget.spend(1 + usize::from(row.cells.is_empty()))?;
                    row.cells.push(Cell { column, text, kind: Kind::Text });
                }
                let Some(rest) = self.rest.strip_prefix(self.delimiter) else { break };
                self.rest = rest;
            }
            self.rest = self.rest.strip_prefix("\r\n").or(self.rest.get(1..)).unwrap_or("");
            self.line += 1;
            if !row.cells.is_empty() {
                row.cells.shrink_to_fit();
                return Ok(Some(row));
            }
        }
        Ok(None)
    }

    /// Takes one cell, up to the delimiter or the line end after it.
    fn cell(&mut self) -> Result<Cow<'a, str>> {
        let delimiter = self.delimiter;
        let plain = |text: &'a str| text.split_at(text.find([delimiter, '\n', '\r']).unwrap_or(text.len()));
        let (unquoted, after) = plain(self.rest);
        if let Some(inner) = trim(unquoted).starts_with('"').then(|| self.rest.split_once('"')).flatten() {
            let stray = || Place::Line(self.line).error("a quote opens here and is not closed at the end of its cell");
            let (inner, rest) = inner.1.split_at(closing_quote(inner.1).ok_or_else(stray)?);
            let (tail, rest) = plain(&rest[1..]);
            let lines = line_ends(inner.as_bytes());
            if trim(tail).is_empty() {
                (self.rest, self.line) = (rest, self.line + lines);
                let inner = trim(inner);
                return Ok(if inner.contains('"') { inner.replace("\"\"", "\"").into() } else { inner.into() });
            }
            if lines > 0 || inner.contains(delimiter) {
                return Err(stray());
            }
        }
        self.rest = after;
        Ok(trim(unquoted).into())
    }
}

/// The first quote that is not doubled.
fn closing_quote(text: &str) -> Option<usize> {
    let mut from = 0;
    loop {
        let at = from + text[from..].find('"')?;
        if !text[at + 1..].starts_with('"') {
            return Some(at);
        }
        from = at + 2;
    }
}
