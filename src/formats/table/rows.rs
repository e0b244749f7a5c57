//! Sorts a table's rows into data, notes and faults, and records how its columns were understood.

use super::columns::{Column, Table, is_rule};
use super::notes::is_comment;
use crate::error::{Result, quoted};
use crate::formats::grid::{Cell, Kind, Origin, Row};
use crate::formats::log::Log;
use crate::formats::mapping::{Holds, Word};
use crate::formats::notices;
use crate::formats::reading::{ColumnReading, TableReading};
use crate::formats::spelling::loose;
use crate::formats::values::{Meaning, Quantity, is_placeholder, names_a_total, names_nothing};

/// The letters of a header or a title that are reported.
const LETTERS_REPORTED: usize = 80;

/// A row of data, with the two ends that it stands for.
#[derive(Clone, Copy)]
pub struct PairRow<'g> {
    pub row: &'g Row<'g>,
    pub ends: [&'g str; 2],
}

impl<'g> PairRow<'g> {
    pub fn new(row: &'g Row<'g>, ends: [usize; 2]) -> Self {
        Self { row, ends: ends.map(|end| row.text(end)) }
    }

    /// Its ends, whichever way round the row has them.
    pub fn sorted_ends(&self) -> [&'g str; 2] {
        let [a, b] = self.ends;
        [a.min(b), a.max(b)]
    }

    /// The same, however they are spelt.
    pub fn loose_ends(&self) -> [String; 2] {
        let mut ends = self.ends.map(loose);
        ends.sort_unstable();
        ends
    }
}

/// What the rows of a table are: for people, and in a mapping.
#[derive(Clone, Copy)]
pub struct Contents {
    name: &'static str,
    holds: Holds,
}

impl Contents {
    pub const FIBRES: Self = Self { name: "fibres", holds: Holds::Fibres };
    pub const SITES: Self = Self { name: "sites", holds: Holds::Sites };
    pub const LOGICAL_LINKS: Self = Self { name: "logical links", holds: Holds::LogicalLinks };
    pub const ROUTERS: Self = Self { name: "routers", holds: Holds::Routers };
    pub const RISK_GROUPS: Self = Self { name: "risk groups", holds: Holds::RiskGroups };
    pub const DEMANDS: Self = Self { name: "demands", holds: Holds::Demands };
    pub const NODE_ATTRIBUTES: Self = Self { name: "nodes", holds: Holds::NodeAttributes };
    pub const LINK_ATTRIBUTES: Self = Self { name: "links", holds: Holds::LinkAttributes };
    pub const DEMAND_ATTRIBUTES: Self = Self { name: "demands", holds: Holds::LinkAttributes };

    /// Rows of a kind that no mapping is kept for.
    pub const fn unmapped(name: &'static str) -> Self {
        Self { name, holds: Holds::Nothing }
    }
}

impl<'g> Table<'g> {
    /// Records the role of each column, once all are claimed, and says what is left out.
    pub fn report_columns(&mut self, contents: Contents, log: &mut Log) {
        let mut columns = Vec::with_capacity(self.columns.len());
        for column in &self.columns {
            let mut samples = Vec::new();
            if column.role.is_none() {
                self.notice_unread(column, contents.holds, log);
                samples = self.samples(column);
            }
            if column.is_chosen || self.choices.ignores(&column.header) {
                log.matched_headers.insert(column.header.to_string());
            }
            columns.push(ColumnReading {
                header: shortened(&column.header),
                role: column.role,
                units: Vec::new(),
                samples,
            });
        }
        self.record(contents.holds, log);
        self.logged_at = log.tables.len();
        log.tables.push(TableReading {
            name: shortened(&self.name),
            holds: contents.name,
            rows: self.body.len(),
            columns,
        });
    }

    /// The rows of data, once all columns are claimed.
    ///
    /// A row with nothing in one of the `required` columns is a fault, unless it is plainly a note or a total.
    pub fn rows(&mut self, contents: Contents, required: &[usize], log: &mut Log) -> Result<Vec<&'g Row<'g>>> {
        self.sort_rows(contents, required, required, log)
    }

    /// The same where a row may leave its `names` to the row above.
    pub fn continued_rows(&mut self, contents: Contents, names: &[usize], log: &mut Log) -> Result<Vec<&'g Row<'g>>> {
        self.sort_rows(contents, names, &[], log)
    }

    /// The rows of data between two ends, without those that add up others.
    pub fn pair_rows(&mut self, contents: Contents, ends: [usize; 2], log: &mut Log) -> Result<Vec<PairRow<'g>>> {
        let rows = self.rows(contents, &ends, log)?;
        let pairs = self.without_totals(rows.into_iter().map(|row| PairRow::new(row, ends)).collect(), log)?;
        log.tables[self.logged_at].rows = pairs.len();
        Ok(pairs)
    }

    /// The rows of data, where a protect row with neither end has those of the row above. `role` is the column that says so.
    pub fn path_rows(
        &mut self,
        contents: Contents,
        ends: [usize; 2],
        role: usize,
        log: &mut Log,
    ) -> Result<Vec<PairRow<'g>>> {
        let rows = self.continued_rows(contents, &ends, log)?;
        let mut pairs: Vec<PairRow<'g>> = Vec::with_capacity(rows.len());
        for row in rows {
            let own = PairRow::new(row, ends);
            let continues = own.ends == ["", ""] && self.word(row, role) == Some(Word::Protect);
            match (self.missing(row, &ends), pairs.last()) {
                (None, _) => pairs.push(own),
                (Some(_), Some(above)) if continues => pairs.push(PairRow { row, ends: above.ends }),
                (Some(column), _) => log.fault(&self.grid.place(row.number), nothing_under(column)),
            }
        }
        Ok(pairs)
    }

    fn sort_rows(
        &mut self,
        contents: Contents,
        names: &[usize],
        required: &[usize],
        log: &mut Log,
    ) -> Result<Vec<&'g Row<'g>>> {
        self.report_columns(contents, log);
        if self.has_preamble {
            log.remark_at(notices::ROWS_ABOVE_HEADER_IGNORED, self.place());
        }
        let mut rows = Vec::with_capacity(self.body.len());
        for row in self.body {
            log.meter.step()?;
            if self.is_data(row, names, required, log) {
                rows.push(row);
            }
        }
        self.doubt_annotations(&rows, log);
        log.tables[self.logged_at].rows = rows.len();
        Ok(rows)
    }

    /// Whether a row is to be read. Says what becomes of one that is not, and what is in doubt about one that is.
    pub fn is_data(&self, row: &Row<'_>, names: &[usize], required: &[usize], log: &mut Log) -> bool {
        let place = self.grid.place(row.number);
        if self.is_note(row, names, self.is_ours()) {
            log.remark_at(notices::ANNOTATIONS_SKIPPED, place);
            return false;
        }
        if let Some(problem) = self.problem(row, names, required) {
            log.fault(&place, problem);
            return false;
        }
        if row.cells.iter().any(|cell| self.column(cell.column).is_none()) {
            log.warn_at(notices::CELLS_LACK_HEADER, place);
        }
        if self.grid.struck_rows.contains(&row.number) {
            log.warn_at(notices::STRUCK_ROWS_READ, self.grid.place(row.number));
        }
        true
    }

    /// A quick look at whether a row with sound names could yet be in doubt.
    pub fn is_out_of_shape(&self, row: &Row<'_>) -> bool {
        let is_too_wide = row.cells.last().is_some_and(|cell| self.column(cell.column).is_none());
        is_too_wide || self.is_misshapen(row) || self.grid.struck_rows.contains(&row.number)
    }

    fn missing(&self, row: &Row<'_>, required: &[usize]) -> Option<&Column<'g>> {
        required.iter().find(|&&at| row.cell(at).is_none()).and_then(|&at| self.column(at))
    }

    /// `names` are the columns that a row of data fills. In the CSV that we write, a name may look like anything.
    fn is_note(&self, row: &Row<'_>, names: &[usize], is_ours: bool) -> bool {
        let Some((first, others)) = row.cells.split_first() else { return true };
        let first_word = first.text.trim_end_matches(':');
        let starts_with = |words: &[&str]| words.iter().any(|word| first_word.eq_ignore_ascii_case(word));
        if self.repeats_header(row) {
            return true;
        }

        let lacks_a_name = self.missing(row, names).is_some();
        if !is_ours {
            let is_line = row.texts().all(is_rule);
            let is_footnote = others.is_empty() && self.is_annotation(row);
            let is_total = lacks_a_name && row.texts().any(names_a_total);
            let is_marked = starts_with(&["total", "totals", "subtotal", "grand total", "#", "//"]);
            if is_line || is_footnote || is_total || is_marked {
                return true;
            }
        }

        // The commas of a sentence split it into cells that go on in lower case.
        let goes_on = |cell: &Cell<'_>| cell.text.starts_with(char::is_lowercase) && cell.text.contains(' ');
        let is_sentence = is_comment(first) && others.iter().all(goes_on);
        // "(4 rows selected)" ends what a database printed.
        let counts_rows =
            lacks_a_name && others.is_empty() && first.text.starts_with('(') && first.text.contains(" row");
        if is_sentence || counts_rows {
            return true;
        }

        // A site may have one of these names, so the rest of the row must show that it is no data.
        let is_summary =
            starts_with(&["sum", "average", "mean", "min", "max", "count"]) || first.text.ends_with(" rows)");
        let only_numbers = || others.iter().all(|cell| self.column(cell.column).and_then(Column::measure).is_some());
        (is_comment(first) || is_summary) && (lacks_a_name || only_numbers() || self.is_misshapen(row))
    }

    /// Whether a row is the header again. "a" and "b" could be the names of nodes as well.
    fn repeats_header(&self, row: &Row<'_>) -> bool {
        let headers = self.columns.iter().map(|column| column.header.as_ref());
        row.texts().eq(headers) && row.texts().any(|text| text.len() > 1)
    }

    /// Whether a row of space-aligned text has more or fewer cells than the header.
    fn is_misshapen(&self, row: &Row<'_>) -> bool {
        self.grid.origin == Origin::Spaced && row.cells.len() != self.columns.len()
    }

    /// Why a row cannot be read, if it cannot.
    fn problem(&self, row: &Row<'_>, names: &[usize], required: &[usize]) -> Option<String> {
        let in_a_cell = row.cells.iter().find_map(|cell| self.problem_in_cell(cell, names));
        in_a_cell.or_else(|| self.problem_in_shape(row, required))
    }

    fn problem_in_cell(&self, cell: &Cell<'_>, names: &[usize]) -> Option<String> {
        let column = self.column(cell.column).filter(|column| column.is_essential())?;
        let header = || quoted(&column.header);
        let is_repair_time = column.measure().is_some_and(|measure| measure.quantity == Quantity::Mttr);
        match cell.kind {
            Kind::Unusable => Some(format!("the cell under {} holds {}", header(), cell.text)),
            Kind::Clock if is_repair_time => None,
            Kind::Date | Kind::Clock if column.meaning == Some(Meaning::Time) => None,
            Kind::Date | Kind::Clock => {
                Some(format!("the cell under {} holds a date or a time: enter a plain number or text", header()))
            }
            Kind::Text | Kind::Number | Kind::Measured(_) | Kind::Percentage => {
                let lacks_name =
                    names.contains(&cell.column) && (names_nothing(&cell.text) || is_placeholder(&cell.text));
                (lacks_name && !self.is_ours())
                    .then(|| format!("{} under {} is no name: fill one in, or remove the row", cell.text, header()))
            }
        }
    }

    /// What is wrong with which cells a row has.
    fn problem_in_shape(&self, row: &Row<'_>, required: &[usize]) -> Option<String> {
        let first = row.cells.first()?;
        let width = self.columns.last().map_or(0, |column| column.at + 1);
        let is_row_number = || first.text.trim_start_matches('#').bytes().all(|byte| byte.is_ascii_digit());
        let is_too_wide = self.grid.sheet().is_none() && row.cells.last().is_some_and(|cell| cell.column >= width);
        Some(if let Some(column) = self.missing(row, required) {
            let if_heading = "; if it heads rows that are not in service, give them a column of statuses";
            nothing_under(column) + if row.cells.len() == 1 { if_heading } else { "" }
        } else if is_comment(first) && !is_row_number() {
            "this row could be data or a comment: remove the row, or the sign that it starts with".into()
        } else if self.is_misshapen(row) {
            "the row has more or fewer cells than the header, and spaces do not show which: write - in an empty one, \
             and quotes around a name with spaces"
                .into()
        } else if is_too_wide {
            "the row has more cells than the header: put quotes around a name or a number with a delimiter in it".into()
        } else if self.splits_a_number(row) {
            "a decimal comma seems to split a number over two cells: write the number with a decimal point".into()
        } else {
            return None;
        })
    }

    /// Whether it is the CSV that we write.
    pub fn is_ours(&self) -> bool {
        self.has(&[Meaning::Record])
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

pub fn nothing_under(column: &Column<'_>) -> String {
    format!("there is nothing under {}: fill it in, or remove the row", quoted(&column.header))
}

/// A header or a title, as one line of bounded length.
fn shortened(text: &str) -> String {
    text.chars().take(LETTERS_REPORTED).map(|letter| if letter.is_control() { ' ' } else { letter }).collect()
}
