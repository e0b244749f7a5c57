//! A series with a row for each time, and a column for each pair, headed `A>B`.

use super::amounts::Amounts;
use super::header::ROWS_SEARCHED;
use super::notes::{BYTES, is_comment};
use super::timed_list::heads_times;
use super::timed_rows::TimedRows;
use crate::error::{Result, quoted};
use crate::formats::demands::Convention;
use crate::formats::grid::{Grid, Row};
use crate::formats::log::Log;
use crate::formats::series::{Samples, Subject, is_time};
use crate::formats::spelling::spaced;
use crate::formats::times::Written;
use crate::formats::values::{Amount, is_number, is_only_a_total, may_be_bytes, names_a_total, names_no_number};
use crate::formats::{Choices, notices};
use crate::model::{Demand, Traffic};

/// The longer first, since `->` holds `>`.
const ARROWS: [&str; 5] = ["-->", "->", "=>", "→", ">"];

/// What a column holds.
#[derive(Clone, Copy)]
enum Holding {
    Rates {
        demand: usize,
        amounts: Amounts,
    },
    /// Times, or whatever has been said not to be read.
    Other,
    NoHeader,
}

/// The ends in a header such as `A>B` or `A -> B (Mb/s)`.
fn pair_in(header: &str) -> Option<[&str; 2]> {
    let (source, target) = ARROWS.into_iter().find_map(|arrow| header.split_once(arrow))?;
    let target = match target.rsplit_once(['(', '[']) {
        Some((name, unit)) if Amount::Rate.unit(unit).is_some() || may_be_bytes(unit) => name,
        _ => target,
    };
    let ends = [source.trim(), target.trim()];
    ends.iter().all(|end| !end.is_empty() && !end.contains(['<', '>'])).then_some(ends)
}

/// The columns before the first pair that hold times: one, or a date and a time of day.
fn time_columns(header: &Row<'_>, body: &[Row<'_>]) -> Vec<usize> {
    let Some(first_pair) = header.cells.iter().find(|cell| pair_in(&cell.text).is_some()) else { return Vec::new() };
    let Some(row) = body.iter().take(ROWS_SEARCHED).find(|row| row.cells.len() > 1 && !is_comment(&row.cells[0]))
    else {
        return Vec::new();
    };
    let before = row.cells.iter().take_while(|cell| cell.column < first_pair.column);
    let times: Vec<usize> = before.clone().filter(|cell| is_time(&cell.text, false)).map(|cell| cell.column).collect();
    if times.is_empty() {
        let is_numbered =
            |at: &usize| heads_times(header.text(*at)) || (first_pair.column == 1 && is_time(row.text(0), true));
        return before.map(|cell| cell.column).find(is_numbered).into_iter().collect();
    }
    // A second column with a date is the end of the slot.
    let is_time_of_day = |&at: &usize| Written::parse(row.text(at)).is_ok_and(|written| written.date.is_none());
    [times[0]].into_iter().chain(times.get(1).copied().filter(is_time_of_day)).collect()
}

/// The place of such a series' header among the rows of a grid.
pub fn find(grid: &Grid<'_>) -> Option<usize> {
    let rows = &grid.rows;
    // A row of a list may name its demand A>B, but it has a rate too.
    let may_be_header =
        |row: &Row<'_>| row.cells.len() > 1 && !row.texts().any(|text| is_number(text) || is_time(text, false));
    let has_pairs_under =
        |at: usize| rows.get(at + 1).is_some_and(|row| row.texts().any(|text| pair_in(text).is_some()));
    (0..rows.len().min(ROWS_SEARCHED)).find(|&at| {
        may_be_header(&rows[at]) && !has_pairs_under(at) && !time_columns(&rows[at], &rows[at + 1..]).is_empty()
    })
}

/// `amounts` is how to read a column whose header states no unit.
pub fn read(
    grid: &Grid<'_>,
    header: &Row<'_>,
    rows: &TimedRows<'_>,
    amounts: Amounts,
    choices: &Choices,
    log: &mut Log,
) -> Result<Traffic> {
    let time_columns = time_columns(header, rows.held);
    let time_header: Vec<&str> = time_columns.iter().map(|&at| header.text(at)).collect();
    let mut times = rows.time_reader(&time_columns, &time_header.join(" "), choices, log)?;
    let mut subjects = Vec::new();
    let holdings = read_header(grid, header, &time_columns, amounts, choices, &mut subjects, log);

    let mut samples = Samples::default();
    rows.for_each(log, |row, log| {
        let place = grid.place(row.number);
        let when = match times.read([0, 1].map(|part| row.text(time_columns.get(part).copied())), log)? {
            Ok(when) => when,
            Err(_) if is_note(row, header) => {
                log.remark_at(notices::ANNOTATIONS_SKIPPED, place);
                return Ok(());
            }
            Err(problem) => {
                log.fault(&place, problem);
                return Ok(());
            }
        };
        for cell in &row.cells {
            match holdings.get(cell.column).copied().unwrap_or(Holding::NoHeader) {
                Holding::Rates { demand, amounts } => match amounts.read(grid, cell, log) {
                    Ok((rate, _)) => samples.add(demand, when, rate, &mut log.meter)?,
                    Err(_) if names_no_number(&cell.text) => {}
                    Err(problem) => {
                        let header = quoted(header.text(cell.column));
                        log.fault(&place, format!("{} under {header} {problem}", quoted(&cell.text)));
                    }
                },
                Holding::Other => {}
                Holding::NoHeader => {
                    log.fault(&place, "the row has a cell with no header: put quotes around a number with a comma");
                    break;
                }
            }
        }
        Ok(())
    })?;
    samples.finish(subjects, &times, Convention::OneWay, choices, log)
}

/// What each column holds. Adds a subject for each pair.
fn read_header(
    grid: &Grid<'_>,
    header: &Row<'_>,
    time_columns: &[usize],
    usual: Amounts,
    choices: &Choices,
    subjects: &mut Vec<Subject>,
    log: &mut Log,
) -> Vec<Holding> {
    let place = grid.place(header.number);
    let mut holdings = vec![Holding::NoHeader; header.cells.last().map_or(0, |cell| cell.column + 1)];
    // A table's own numbers for its rows may stand before the times.
    holdings[..=time_columns.last().copied().unwrap_or(0)].fill(Holding::Other);
    for cell in &header.cells {
        holdings[cell.column] = Holding::Other;
        let is_time = time_columns.contains(&cell.column);
        if choices.ignores(&cell.text) || is_time {
            log.matched_headers.insert(cell.text.to_string());
            continue;
        }
        let Some([source, target]) = pair_in(&cell.text) else {
            log.notice_of(!is_only_a_total(&cell.text), notices::SERIES_COLUMNS_UNREAD, &cell.text);
            continue;
        };

        let stated = cell.text.rsplit_once(['(', '[']).map(|(_, unit)| unit).filter(|_| !cell.text.ends_with(target));
        if stated.is_some_and(may_be_bytes) {
            log.fault(&place, format!("{} {BYTES}", quoted(&cell.text)));
        }
        let amounts = Amounts { unit: stated.and_then(|unit| Amount::Rate.unit(unit)).or(usual.unit), ..usual };
        holdings[cell.column] = Holding::Rates { demand: subjects.len(), amounts };
        let demand = Demand::new("", spaced(source), spaced(target), 0.0);
        subjects.push(Subject { demand, direction: None, place: place.clone() });
    }
    holdings
}

/// Whether a row with no time is a comment, a total or the header again.
fn is_note(row: &Row<'_>, header: &Row<'_>) -> bool {
    let Some(first) = row.cells.first() else { return true };
    let is_summary = ["sum", "average", "mean", "min", "max"].iter().any(|word| first.text.eq_ignore_ascii_case(word));
    let is_sentence = row.cells.len() == 1 && first.text.starts_with(|letter: char| !letter.is_ascii_digit());
    is_comment(first) || is_summary || is_sentence || names_a_total(&first.text) || row.texts().eq(header.texts())
}
