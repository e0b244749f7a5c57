//! A series with a row for each time, and a column for each pair, headed `A>B`.

use super::amounts::Amounts;
use super::header::ROWS_SEARCHED;
use super::notes::{BYTES, is_comment};
use super::timed_list::heads_times;
use super::timed_rows::TimedRows;
use crate::error::{Result, quoted};
use crate::formats::demands::Convention;
use crate::formats::grid::{Grid, Row};
use crate::formats::log::{Log, Place};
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

/// Whether a row under the header gives the units of its columns.
fn is_of_units(row: &Row<'_>) -> bool {
    let is_unit = |text: &str| Amount::Rate.unit(text).is_some() || may_be_bytes(text);
    row.texts().any(is_unit) && !row.texts().any(|text| text.contains(|letter: char| letter.is_ascii_digit()))
}

/// The columns that hold times: one, or a date and a time of day. There are none unless some header is a pair.
fn time_columns(header: &Row<'_>, body: &[Row<'_>]) -> Vec<usize> {
    let Some(first_pair) = header.cells.iter().find(|cell| pair_in(&cell.text).is_some()) else { return Vec::new() };
    let is_data = |row: &&Row<'_>| row.cells.len() > 1 && !is_comment(&row.cells[0]) && !is_of_units(row);
    let Some(row) = body.iter().take(ROWS_SEARCHED).find(is_data) else { return Vec::new() };
    let mut others = row.cells.iter().map(|cell| cell.column).filter(|&at| pair_in(header.text(at)).is_none());
    let times: Vec<usize> = others.clone().filter(|&at| is_time(row.text(at), false)).collect();
    if times.is_empty() {
        let is_only_label = |at: usize| at == 0 && first_pair.column == 1 && is_time(row.text(at), true);
        return others.find(|&at| heads_times(header.text(at)) || is_only_label(at)).into_iter().collect();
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
    let mut times = rows.time_reader(&time_columns, &time_header.join(" "), grid, choices, log)?;
    let mut subjects = Vec::new();
    let mut holdings = read_header(grid, header, &time_columns, amounts, choices, &mut subjects, log);
    let mut rows = rows.clone();
    if let Some((units, rest)) = rows.held.split_first().filter(|(first, _)| is_of_units(first)) {
        take_units(units, &mut holdings, &grid.place(units.number), log);
        rows.held = rest;
    }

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
    // The times may have no header, and nor may a table's own numbers for its rows, which stand before them.
    holdings.resize(holdings.len().max(time_columns.last().map_or(0, |last| last + 1)), Holding::NoHeader);
    holdings[0] = Holding::Other;
    for &column in time_columns {
        holdings[column] = Holding::Other;
    }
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

fn take_units(units: &Row<'_>, holdings: &mut [Holding], place: &Place, log: &mut Log) {
    for cell in &units.cells {
        let Some(Holding::Rates { amounts, .. }) = holdings.get_mut(cell.column) else { continue };
        match Amount::Rate.unit(&cell.text) {
            Some(unit) if amounts.unit.is_none_or(|stated| stated == unit) => amounts.unit = Some(unit),
            Some(_) => log.fault(place, format!("{} is not the unit that is stated elsewhere", quoted(&cell.text))),
            None if may_be_bytes(&cell.text) => log.fault(place, format!("{} {BYTES}", quoted(&cell.text))),
            None => log.fault(place, format!("{} is no unit such as Mb/s", quoted(&cell.text))),
        }
    }
}

/// Whether a row with no time is a comment, a total or the header again.
fn is_note(row: &Row<'_>, header: &Row<'_>) -> bool {
    let Some(first) = row.cells.first() else { return true };
    let is_summary = ["sum", "average", "mean", "min", "max"].iter().any(|word| first.text.eq_ignore_ascii_case(word));
    let is_sentence = row.cells.len() == 1 && first.text.starts_with(|letter: char| !letter.is_ascii_digit());
    is_comment(first) || is_summary || is_sentence || names_a_total(&first.text) || row.texts().eq(header.texts())
}
