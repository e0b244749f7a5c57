//! Splits text into cells, at a delimiter or at spaces.
//!
//! Lenient CSV readers let a stray quote swallow the rows after it, which here would silently lose fibres.

use std::borrow::Cow;
use std::cmp::Reverse;

use super::header::{self, Found, ROWS_SEARCHED};
use super::matrix::Matrix;
use super::notes::is_comment;
use crate::error::Result;
use crate::formats::grid::{Cell, Grid, Kind, Origin, Row, trim};
use crate::formats::limits::{Meter, check_rows};
use crate::formats::log::Place;
use crate::formats::parsed::Wanted;
use crate::formats::text::line_ends;
use crate::formats::values::{Meaning, is_number, meaning};
use crate::formats::{Choices, FileFormat};

/// How much of a file is looked at to choose how to split it.
const SAMPLE_BYTES: usize = 1 << 16;
/// Of equally good ones, the last wins.
const DELIMITERS: [Split; 4] = [Split::At('|'), Split::At('\t'), Split::At(';'), Split::At(',')];
/// Two spaces leave a name such as "New York" whole, so they win where both work.
const SPACES: [Split; 2] = [Split::Spaces(" "), Split::Spaces("  ")];

/// Any prose has known words between its spaces, so no more than this many count for a header there.
const MOST_KNOWN_BETWEEN_SPACES: usize = 2;

/// As many as a spreadsheet has columns.
const MAX_STREAMED_CELLS: usize = 16_384;

/// What sets cells apart.
#[derive(Clone, Copy)]
enum Split {
    /// An ASCII sign.
    At(char),
    /// At least these spaces.
    Spaces(&'static str),
}

/// The start of a file, split one way.
struct Sample<'a> {
    split: Split,
    grid: Grid<'a>,
    header: Option<Found>,
}

/// How well a way of splitting suits a file. The greatest is the best, and an earlier field outweighs all later ones.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Score {
    /// Names further down can look like a header under another delimiter, so the first that has ends wins.
    line_with_ends: Option<Reverse<usize>>,
    known_headers: usize,
    /// Decimal commas split a matrix evenly too, but into fewer numbers than its own delimiter does.
    numbers: usize,
    has_even_width: bool,
}

/// Reads `text`, split the way under which it has the best header.
pub fn read<'a>(
    text: &'a str,
    wanted: Wanted<'_>,
    choices: &Choices,
    meter: &mut Meter,
) -> Result<(Grid<'a>, FileFormat)> {
    let best_of = |splits: &[Split]| {
        let samples = splits.iter().map(|&split| Sample::new(text, split, choices));
        samples.max_by_key(Sample::score)
    };
    let sample = match choices.format {
        Some(FileFormat::SpacedText) => best_of(&SPACES),
        Some(_) => best_of(&DELIMITERS),
        None => {
            let spaced = best_of(&SPACES).filter(Sample::is_table);
            let both = spaced.into_iter().chain(best_of(&DELIMITERS));
            both.max_by_key(|sample| (sample.has_known_header(), sample.is_table()))
        }
    };
    let split = sample.as_ref().map_or(Split::At(','), |sample| sample.split);
    let is_ours = sample.is_some_and(|sample| sample.is_ours());
    // The CSV that we write has a row for every part of the network.
    let max_rows = if is_ours { usize::MAX } else { wanted.max_rows() };
    read_split(text, split, max_rows, meter)
}

/// Reads `text`, split the first way under which some cell near its start is a `known` header.
pub fn read_with_header<'a>(text: &'a str, known: fn(&str) -> bool, meter: &mut Meter) -> Result<Grid<'a>> {
    let has_header = |&split: &Split| {
        let sample = Sample::new(text, split, &Choices::default());
        sample.grid.rows.iter().any(|row| row.cells.len() > 1 && row.texts().any(known))
    };
    let split = SPACES.into_iter().chain(DELIMITERS).rev().find(has_header).unwrap_or(Split::At(','));
    let (grid, _) = read_split(text, split, Wanted::Network.max_rows(), meter)?;
    Ok(grid)
}

fn read_split<'a>(text: &'a str, split: Split, max_rows: usize, meter: &mut Meter) -> Result<(Grid<'a>, FileFormat)> {
    let rows = meter.parse(text, |meter| {
        let mut reader = Rows { rest: text, split, line: 1 };
        let mut rows = Vec::new();
        let mut count = 0;
        while let Some(row) = reader.next(meter)? {
            count += 1;
            check_rows(count, max_rows)?;
            if meter.is_keeping() {
                rows.push(row);
            }
        }
        Ok(rows)
    })?;
    Ok(match split {
        Split::At(delimiter) => (Grid::new(Origin::Delimited(delimiter), rows), FileFormat::Csv),
        Split::Spaces(_) => (Grid::new(Origin::Spaced, rows), FileFormat::SpacedText),
    })
}

impl<'a> Sample<'a> {
    fn new(text: &'a str, split: Split, choices: &Choices) -> Self {
        let mut reader = Rows { rest: &text[..text.floor_char_boundary(SAMPLE_BYTES)], split, line: 1 };
        let mut meter = Meter::default();
        let rows: Vec<_> = std::iter::from_fn(|| reader.next(&mut meter).ok()?).take(ROWS_SEARCHED).collect();
        let grid = Grid::new(Origin::Spaced, rows);
        let is_data = choices.header_row == Some(0) || Matrix::find(&grid).is_some();
        let mut header = if is_data { None } else { header::find(&grid.rows, choices) };
        // Any line of prose has words between spaces, so there the row under a header must be as wide.
        if let (Split::Spaces(_), Some(Found { at, .. })) = (split, header)
            && grid.rows.get(at + 1).is_none_or(|row| row.cells.len() != grid.rows[at].cells.len())
        {
            header = None;
        }
        Self { split, grid, header }
    }

    fn score(&self) -> Score {
        let with_ends = self.header.filter(|header| header.has_ends);
        let known = self.header.map_or(0, |header| header.known);
        let is_delimited = matches!(self.split, Split::At(_));
        let split_rows = self.grid.rows.iter().filter(|row| is_delimited && row.cells.len() > 1);
        Score {
            line_with_ends: with_ends.map(|header| Reverse(self.grid.rows[header.at].number)),
            known_headers: if is_delimited { known } else { known.min(MOST_KNOWN_BETWEEN_SPACES) },
            numbers: split_rows.flat_map(Row::texts).filter(|text| is_number(text)).count(),
            has_even_width: self.even_width() > 1,
        }
    }

    fn has_known_header(&self) -> bool {
        self.header.is_some_and(|header| header.known > 1)
    }

    fn is_table(&self) -> bool {
        self.has_known_header() || self.even_width() > 1
    }

    /// The columns that most rows span, or 0 if there is no such number.
    fn even_width(&self) -> usize {
        let data = self.grid.rows.iter().filter(|row| !row.cells.first().is_some_and(is_comment));
        let mut widths: Vec<usize> = data.filter_map(|row| row.cells.last()).map(|cell| cell.column + 1).collect();
        widths.sort_unstable();
        let Some(&median) = widths.get(widths.len() / 2) else { return 0 };
        if 2 * widths.iter().filter(|&&width| width == median).count() > widths.len() { median } else { 0 }
    }

    fn is_ours(&self) -> bool {
        let mut cells = self.header.iter().flat_map(|header| self.grid.rows[header.at].texts());
        cells.any(|text| meaning(text) == Some(Meaning::Record))
    }
}

/// The rows of a text that may be too long to hold as a grid.
#[derive(Clone)]
pub struct Stream<'a> {
    rows: Rows<'a>,
    pub delimiter: char,
}

impl<'a> Stream<'a> {
    /// One for each delimiter, the likeliest first.
    pub fn each_way(text: &'a str) -> impl Iterator<Item = Self> {
        DELIMITERS.into_iter().rev().filter_map(move |split| match split {
            Split::At(delimiter) => Some(Self { rows: Rows { rest: text, split, line: 1 }, delimiter }),
            Split::Spaces(_) => None,
        })
    }

    /// Puts the next row that holds anything into `row`, and says whether there was one.
    pub fn fill(&mut self, row: &mut Row<'a>, meter: &mut Meter) -> Result<bool> {
        row.cells.clear();
        while row.cells.is_empty() && !self.rows.rest.is_empty() {
            row.number = self.rows.line;
            for column in 0.. {
                meter.step()?;
                let (text, has_more) = self.rows.next_cell()?;
                if !text.is_empty() {
                    row.cells.push(Cell::new(column, text, Kind::Text));
                }
                if row.cells.len() > MAX_STREAMED_CELLS {
                    return Err(Place::Line(row.number).error(format!("a row has at most {MAX_STREAMED_CELLS} cells")));
                }
                if !has_more {
                    break;
                }
            }
            self.rows.end_line();
        }
        Ok(!row.cells.is_empty())
    }
}

#[derive(Clone)]
struct Rows<'a> {
    rest: &'a str,
    split: Split,
    line: usize,
}

impl<'a> Rows<'a> {
    /// The next row that holds anything. While the meter only counts, it has no cells.
    fn next(&mut self, meter: &mut Meter) -> Result<Option<Row<'a>>> {
        while !self.rest.is_empty() {
            let mut row = Row { number: self.line, cells: Vec::new() };
            let mut is_empty = true;
            for column in 0.. {
                meter.step()?;
                let (text, has_more) = self.next_cell()?;
                if !text.is_empty() {
                    meter.spend(1 + usize::from(is_empty))?;
                    is_empty = false;
                    if meter.is_keeping() {
                        row.cells.push(Cell::new(column, text, Kind::Text));
                    }
                }
                if !has_more {
                    break;
                }
            }
            self.end_line();
            if !is_empty {
                row.cells.shrink_to_fit();
                return Ok(Some(row));
            }
        }
        Ok(None)
    }

    fn end_line(&mut self) {
        self.rest = self.rest.strip_prefix("\r\n").or(self.rest.get(1..)).unwrap_or("");
        self.line += 1;
    }

    /// A cell, and whether another follows in its row.
    fn next_cell(&mut self) -> Result<(Cow<'a, str>, bool)> {
        match self.split {
            Split::At(delimiter) => {
                let text = self.cell(delimiter)?;
                let rest = self.rest.strip_prefix(delimiter);
                self.rest = rest.unwrap_or(self.rest);
                Ok((text, rest.is_some()))
            }
            Split::Spaces(gap) => {
                let text = self.spaced_cell(gap);
                Ok((text.into(), !self.rest.is_empty() && !self.rest.starts_with(['\n', '\r'])))
            }
        }
    }

    /// Takes one cell, up to the delimiter or the line end after it.
    fn cell(&mut self, delimiter: char) -> Result<Cow<'a, str>> {
        let (unquoted, after) = split_at_cell_end(self.rest, delimiter);
        let unquoted = trim(unquoted);
        if unquoted.starts_with('"')
            && let Some(text) = self.quoted_cell(delimiter)?
        {
            return Ok(text);
        }
        self.rest = after;
        Ok(unquoted.into())
    }

    /// Takes a cell that starts with a quote. `None` if its quotes are a part of its text, as in `"Old" Mill`.
    fn quoted_cell(&mut self, delimiter: char) -> Result<Option<Cow<'a, str>>> {
        let stray = || Place::Line(self.line).error("a quote opens here and is not closed at the end of its cell");
        let Some((_, opened)) = self.rest.split_once('"') else { return Ok(None) };
        let closing = closing_quote(opened).ok_or_else(stray)?;
        let inner = &opened[..closing];
        let (tail, rest) = split_at_cell_end(&opened[closing + 1..], delimiter);
        let lines = line_ends(inner.as_bytes());
        if !trim(tail).is_empty() {
            let swallows_cells = lines > 0 || inner.contains(delimiter);
            return if swallows_cells { Err(stray()) } else { Ok(None) };
        }

        self.rest = rest;
        self.line += lines;
        let inner = trim(inner);
        Ok(Some(if inner.contains('"') { inner.replace("\"\"", "\"").into() } else { inner.into() }))
    }

    /// Takes one cell of space-aligned text, and the spaces after it. `gap` spaces end it, or a tab.
    fn spaced_cell(&mut self, gap: &str) -> &'a str {
        let text = self.rest.trim_start_matches([' ', '\t']);
        let ends_cell =
            |&(at, letter): &(usize, char)| matches!(letter, '\t' | '\n' | '\r') || text[at..].starts_with(gap);
        let quoted = text.strip_prefix('"').and_then(|inner| {
            let end = inner.find(['"', '\n', '\r'])?;
            Some((&inner[..end], inner[end..].strip_prefix('"')?))
        });
        let plain = || text.split_at(text.char_indices().find(ends_cell).map_or(text.len(), |(at, _)| at));
        let (cell, rest) = quoted.unwrap_or_else(plain);
        self.rest = rest.trim_start_matches([' ', '\t']);
        trim(cell)
    }
}

/// Parts `text` before its first delimiter or line end. Those are ASCII, so no byte of another letter is like them.
fn split_at_cell_end(text: &str, delimiter: char) -> (&str, &str) {
    let end = text.bytes().position(|byte| char::from(byte) == delimiter || byte == b'\n' || byte == b'\r');
    text.split_at(end.unwrap_or(text.len()))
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
