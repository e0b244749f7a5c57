//! Tells a header from a title and from a row of data.

use super::columns::{MAX_COLUMNS, Table};
use crate::error::{Result, quoted};
use crate::formats::Choices;
use crate::formats::grid::Row;
use crate::formats::values::{End, Meaning, is_number, squeezed, surely_names_groups};

/// How many rows of titles and notes may stand above a header.
pub const ROWS_SEARCHED: usize = 50;
pub const NEEDS_ENDS: &str = "a table of links needs a header that names both ends, such as a,b or source,target; \
    choose others with --column a=HEADER --column b=HEADER, or give --header-row 0 if it has none";

/// A row that may be a header.
#[derive(Clone, Copy)]
pub struct Found {
    /// Its position among the rows.
    pub at: usize,
    /// How many of its cells have a meaning.
    pub known: usize,
    pub has_ends: bool,
}

fn is_end(meaning: &Meaning) -> bool {
    matches!(meaning, Meaning::A | Meaning::B | Meaning::SiteA | Meaning::SiteB)
}

/// The meanings of a row's cells, but for those that data has as often, such as "planned" and "Gbps".
fn meanings(row: &Row<'_>, choices: &Choices) -> Vec<Meaning> {
    let all = row.texts().take(MAX_COLUMNS).filter_map(|text| choices.meaning_of(text));
    all.filter(|meaning| !matches!(meaning, Meaning::Status(_) | Meaning::UnitOf(_) | Meaning::Traffic)).collect()
}

/// The first row that names two ends is the header. In a table of nodes or groups, it is the row with most meanings.
pub fn find(rows: &[Row<'_>], choices: &Choices) -> Option<Found> {
    let mut best: Option<Found> = None;
    for (at, row) in rows.iter().take(ROWS_SEARCHED).enumerate() {
        let meanings = meanings(row, choices);
        let has = |wanted: [Meaning; 2]| wanted.iter().any(|wanted| meanings.contains(wanted));
        let has_ends = has([Meaning::A, Meaning::SiteA]) && has([Meaning::B, Meaning::SiteB]);
        let (found, has_only_ends) = (Found { at, known: meanings.len(), has_ends }, meanings.iter().all(is_end));
        // A row of data between nodes A and B must not pass for a header.
        if row.texts().any(is_number) && !row.texts().take(MAX_COLUMNS).any(|text| is_header_word(text, choices)) {
            continue;
        }
        if has_ends && best.is_none_or(|best| best.known < 2 || best.known <= found.known && !has_only_ends) {
            return Some(found);
        }
        let names = meanings.iter().any(|meaning| !is_end(meaning) && !matches!(meaning, Meaning::Figure(_)));
        if names && best.is_none_or(|best| found.known > best.known) {
            best = Some(found);
        }
    }
    best
}

/// Whether a cell has a meaning that no name or value is likely to have.
fn is_header_word(text: &str, choices: &Choices) -> bool {
    let Some(meaning) = choices.meaning_of(text) else { return false };
    match meaning {
        _ if choices.role_of(text).is_some() => true,
        _ if is_end(&meaning) => End::named(&squeezed(text)).is_some_and(|end| !end.could_be_a_name()),
        Meaning::Figure(_) => !matches!(&*squeezed(text), "km" | "miles"),
        Meaning::Group => surely_names_groups(text) && !text.contains(|letter: char| letter.is_ascii_digit()),
        Meaning::Id | Meaning::Label | Meaning::Route | Meaning::RouteFibres | Meaning::RouteSites => true,
        Meaning::Traffic | Meaning::Capacity | Meaning::Record => true,
        _ => false,
    }
}

/// Whether a row in the midst of data is beyond doubt the header of another table.
pub fn is_certain(row: &Row<'_>, choices: &Choices) -> bool {
    let texts = || row.texts().take(MAX_COLUMNS);
    !texts().any(is_number)
        && texts().filter(|text| choices.meaning_of(text).is_some()).count() >= 2
        && texts().any(|text| is_header_word(text, choices))
}

/// Refuses a header such as "A,B" or "Site 1,Site 2" that is as likely the first link of a list with none.
pub fn require_certain(table: &Table<'_>) -> Result<()> {
    if table.columns.iter().any(|column| is_header_word(&column.header, table.choices)) {
        return Ok(());
    }
    let (ends, others): (Vec<_>, Vec<_>) =
        table.columns.iter().partition(|column| column.meaning.as_ref().is_some_and(is_end));
    let heads_numbers = others.iter().any(|column| table.holds_numbers(column.at))
        && !ends.iter().any(|column| table.holds_numbers(column.at));
    let other_rows = table.grid.rows.iter().filter(|row| row.number != table.header_number);
    let mut names = other_rows.flat_map(Row::texts);
    let Some(name) = names.find(|&name| ends.iter().any(|column| column.header == name)) else { return Ok(()) };
    if heads_numbers {
        return Ok(());
    }
    let number = table.header_number;
    Err(table.place().error(format!(
        "this row could be the header or a link, since {} is a node in another row: add a header such as from,to, or \
         give --header-row 0 if there is none, or --header-row {number} if this is it",
        quoted(name)
    )))
}
