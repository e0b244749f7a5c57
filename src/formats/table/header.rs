//! Finds the header of a grid, and reads cells by the meaning of their column.

use super::grid::{Cell, Grid, Kind, Row};
use crate::error::quoted;
use crate::formats::log::{Log, Place};
use crate::formats::values::{Figure, Figures, Mark, Meaning, Measure, Quantity, Unit, meaning};

/// How many rows of titles and notes may stand above a header.
pub const ROWS_SEARCHED: usize = 50;
const MAX_COLUMNS: usize = 1024;

/// The position of the header among `rows`, and how many of its cells have a meaning.
///
/// The first row that names two ends is the header. In a table of nodes or groups, it is the row with most meanings.
pub fn find(rows: &[Row<'_>]) -> Option<(usize, usize)> {
    let mut best: Option<(usize, usize)> = None;
    for (at, row) in rows.iter().take(ROWS_SEARCHED).enumerate() {
        let meanings: Vec<_> = row.cells.iter().take(MAX_COLUMNS).filter_map(|cell| meaning(&cell.text)).collect();
        let has = |wanted: [Meaning; 2]| wanted.iter().any(|wanted| meanings.contains(wanted));
        let has_ends = has([Meaning::A, Meaning::SiteA]) && has([Meaning::B, Meaning::SiteB]);
        // A row of data between nodes A and B must not pass for a header.
        let is_data =
            row.cells.iter().any(|cell| cell.text.replace(',', ".").trim_end_matches('%').parse::<f64>().is_ok());
        let is_end = |meaning: &Meaning| matches!(meaning, Meaning::A | Meaning::B | Meaning::SiteA | Meaning::SiteB);
        if is_data && meanings.iter().all(is_end) {
            continue;
        }
        if has_ends
            && best.is_none_or(|(_, known)| known < 2 || known <= meanings.len() && !meanings.iter().all(is_end))
        {
            return Some((at, meanings.len()));
        }
        let names = meanings.iter().any(|meaning| !is_end(meaning) && !matches!(meaning, Meaning::Figure(_)));
        if names && best.is_none_or(|(_, known)| meanings.len() > known) {
            best = Some((at, meanings.len()));
        }
    }
    best
}

/// A grid with a header.
pub struct Table<'g> {
    pub grid: &'g Grid<'g>,
    header: &'g Row<'g>,
    /// The rows under the header.
    body: &'g [Row<'g>],
    columns: Vec<Column<'g>>,
    /// The decimal mark on which its numbers agree.
    mark: Option<Mark>,
    /// Whether any number shows a mark beyond doubt.
    shows_marks: bool,
}

struct Column<'g> {
    at: usize,
    name: &'g str,
    meaning: Option<Meaning>,
    used: bool,
    /// Whether any of its numbers shows a decimal mark beyond doubt.
    shows_mark: bool,
}

impl<'g> Table<'g> {
    /// `None` if the grid has no header.
    pub fn new(grid: &'g Grid<'g>) -> Option<Self> {
        let (header, body) = grid.rows[find(&grid.rows)?.0..].split_first()?;
        let cells = header.cells.iter().take(MAX_COLUMNS);
        let column = |cell: &'g Cell<'g>| Column {
            at: cell.column,
            name: &cell.text,
            meaning: meaning(&cell.text),
            used: false,
            shows_mark: false,
        };
        let (mut columns, mut marks): (Vec<_>, _) = (cells.map(column).collect(), Vec::new());
        for cell in body.iter().flat_map(|row| &row.cells).filter(|cell| cell.kind == Kind::Text) {
            let Ok(at) = columns.binary_search_by_key(&cell.column, |column| column.at) else { continue };
            if let Some(mark) = columns[at].measure().and_then(|_| Mark::shown_by(&cell.text)) {
                columns[at].shows_mark = true;
                marks.extend((!marks.contains(&mark)).then_some(mark));
            }
        }
        let mark = if let [agreed] = marks[..] { Some(agreed) } else { None };
        Some(Self { grid, header, body, columns, mark, shows_marks: !marks.is_empty() })
    }

    /// The name of its sheet, in lower case.
    pub fn sheet(&self) -> String {
        self.grid.sheet.as_deref().unwrap_or("").trim().to_lowercase()
    }

    /// Where its header stands.
    pub fn place(&self) -> Place {
        self.grid.place(self.header)
    }

    /// Whether a column has one of these meanings.
    pub fn has(&self, meanings: &[Meaning]) -> bool {
        self.columns.iter().any(|column| column.meaning.is_some_and(|meaning| meanings.contains(&meaning)))
    }

    /// Whether a column measures one of these quantities.
    pub fn measures(&self, quantities: &[Quantity]) -> bool {
        self.columns.iter().filter_map(Column::measure).any(|measure| quantities.contains(&measure.quantity))
    }

    /// Whether each row joins two ends.
    pub fn has_ends(&self) -> bool {
        self.has(&[Meaning::A, Meaning::SiteA]) && self.has(&[Meaning::B, Meaning::SiteB])
    }

    /// The header of the first column with this meaning.
    pub fn name_of(&self, meaning: Meaning) -> Option<&str> {
        self.columns.iter().find(|column| column.meaning == Some(meaning)).map(|column| column.name)
    }

    /// Whether a column with this meaning holds `text`.
    pub fn holds(&self, meaning: Meaning, text: &str) -> bool {
        let column = self.columns.iter().find(|column| column.meaning == Some(meaning)).map(|column| column.at);
        self.body.iter().any(|row| row.text(column) == text)
    }

    /// Claims the free column with the first of these meanings that there is. Two with that meaning are a fault.
    pub fn claim(&mut self, meanings: &[Meaning], log: &mut Log) -> Option<usize> {
        let place = self.place();
        let is = |column: &Column<'_>, meaning: Meaning| column.meaning == Some(meaning) && !column.used;
        let &meaning = meanings.iter().find(|&&meaning| self.columns.iter().any(|column| is(column, meaning)))?;
        let mut found = self.columns.iter_mut().filter(|column| is(column, meaning));
        let first = found.next()?;
        if let Some(second) = found.next() {
            let (first, second) = (quoted(first.name), quoted(second.name));
            log.fault(&place, format!("the columns {first} and {second} mean the same: rename or remove one"));
        }
        first.used = true;
        Some(first.at)
    }

    /// Claims the columns that measure these quantities, for [`Self::figures`].
    pub fn claim_figures(&mut self, quantities: &[Quantity]) {
        for column in &mut self.columns {
            column.used |= column.measure().is_some_and(|measure| quantities.contains(&measure.quantity));
        }
    }

    /// Gives up the last of two columns of lengths, and returns a table that has only that one.
    pub fn split_off_second_length(&mut self) -> Option<Self> {
        let is_length =
            |column: &Column<'_>| column.measure().is_some_and(|measure| measure.quantity == Quantity::Length);
        let second = (0..self.columns.len()).filter(|&at| is_length(&self.columns[at])).nth(1)?;
        let column = Column { used: true, ..self.columns[second] };
        self.columns[second] = Column { meaning: None, ..column };
        Some(Self { columns: vec![column], ..*self })
    }

    /// The rows of data, once all columns are claimed. Says what is left out.
    ///
    /// A row with nothing in one of the `required` columns is a fault, unless it is plainly a note or a total.
    pub fn rows(&self, required: &[Option<usize>], log: &mut Log) -> Vec<&'g Row<'g>> {
        for column in self.columns.iter().filter(|column| !column.used) {
            log.warn_of("columns were ignored", column.name);
        }
        if self.grid.rows.len() > self.body.len() + 1 {
            log.warn_at("rows above the header were ignored; the header is", self.place());
        }
        self.body.iter().filter(|row| self.is_data(row, required, log)).collect()
    }

    /// The numbers in the claimed columns of a row.
    pub fn figures(&self, row: &Row<'_>, log: &mut Log) -> Figures {
        let (mut figures, place) = (Figures::default(), self.grid.place(row));
        for cell in &row.cells {
            let Some(column) = self.at(cell.column).filter(|column| column.used) else { continue };
            let Some(mut measure) = column.measure() else { continue };
            let below_one = || cell.text.parse().is_ok_and(|value: f64| value > 0.0 && value <= 1.0);
            match (cell.kind, measure.quantity) {
                (Kind::Percentage, Quantity::Availability | Quantity::Unavailability) => measure.unit = Some(Unit::ONE),
                (Kind::NumberOrPercentage, _) if measure.unit == Some(Unit::PERCENT) && below_one() => {
                    log.fault(&place, "an .xls file does not tell 0.1 from 10%: save the workbook as .xlsx");
                    continue;
                }
                _ => {}
            }
            let is_plain = cell.kind != Kind::Text || self.grid.by_commas && !cell.text.contains(',');
            let mark =
                if cell.kind != Kind::Text || is_plain && !self.shows_marks { Some(Mark::Point) } else { self.mark };
            let mark_is_borrowed = !is_plain && !column.shows_mark;
            figures.add(&Figure { name: column.name, measure, text: &cell.text, mark, mark_is_borrowed }, &place, log);
        }
        figures
    }

    fn at(&self, at: usize) -> Option<&Column<'g>> {
        self.columns.binary_search_by_key(&at, |column| column.at).ok().map(|found| &self.columns[found])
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
                && self.at(pair[0].column).is_some_and(is_probability)
                && self.at(pair[1].column).is_none_or(|column| !column.used)
        };
        self.grid.by_commas && row.cells.windows(2).any(splits)
    }

    fn is_data(&self, row: &Row<'_>, required: &[Option<usize>], log: &mut Log) -> bool {
        let place = self.grid.place(row);
        let Some(first) = row.cells.first() else { return false };
        let missing = required.iter().flatten().find(|&&at| row.cell(at).is_none()).and_then(|&at| self.at(at));
        let is_comment = first.text.starts_with('#') || first.text.starts_with("//");
        let is_total =
            ["total", "totals", "sum"].iter().any(|word| first.text.trim_end_matches(':').eq_ignore_ascii_case(word));
        // "a" and "b" could be the names of nodes as well.
        let is_header = row.cells.iter().map(|cell| &cell.text).eq(self.header.cells.iter().map(|cell| &cell.text))
            && row.cells.iter().any(|cell| cell.text.len() > 1);
        let only_numbers =
            || row.cells[1..].iter().all(|cell| self.at(cell.column).and_then(Column::measure).is_some());
        if is_header || (is_comment || is_total) && (missing.is_some() || only_numbers()) {
            log.warn_at("comments, totals and repeated headers were skipped", place);
            return false;
        }
        let is_used = |at: usize| self.at(at).is_some_and(|column| column.used);
        let unusable = row.cells.iter().find(|cell| cell.kind == Kind::Unusable && is_used(cell.column));
        let width = self.columns.last().map_or(0, |column| column.at + 1);
        let problem = if let Some(column) = missing {
            format!("there is nothing under {}: fill it in, or remove the row", quoted(column.name))
        } else if let Some((cell, column)) = unusable.and_then(|cell| Some((cell, self.at(cell.column)?))) {
            format!("the cell under {} holds {}: enter a plain number or text", quoted(column.name), cell.text)
        } else if is_comment && !first.text.trim_start_matches('#').bytes().all(|byte| byte.is_ascii_digit()) {
            "this row could be data or a comment: remove the row, or the sign that it starts with".into()
        } else if self.grid.sheet.is_none() && row.cells.last().is_some_and(|cell| cell.column >= width) {
            "the row has more cells than the header: put quotes around a name or a number with a delimiter in it".into()
        } else if self.splits_a_number(row) {
            "a decimal comma seems to split a number over two cells: write the number with a decimal point".into()
        } else {
            if row.cells.iter().any(|cell| self.at(cell.column).is_none()) {
                log.warn_at("cells with no header were ignored", place);
            }
            return true;
        };
        log.fault(&place, problem);
        false
    }
}

impl Column<'_> {
    fn measure(&self) -> Option<Measure> {
        if let Some(Meaning::Figure(measure)) = self.meaning { Some(measure) } else { None }
    }
}
