//! The rows of a series, which may be too many to hold as a grid.
//!
//! Text is judged by its first rows. If those are of a series, the rest are read one at a time.

use super::columns::Table;
use super::delimited::Stream;
use super::demand_matrix::DemandMatrix;
use super::header::{self, ROWS_SEARCHED};
use super::mapped::{mappings_for, record_unread};
use super::{demands, timed_list};
use crate::error::{Error, Result};
use crate::formats::grid::{Grid, Origin, Row};
use crate::formats::log::Log;
use crate::formats::mapping::Holds;
use crate::formats::series::TimeReader;
use crate::formats::times::Zone;
use crate::formats::values::{english_words, has_word};
use crate::formats::{Choices, notices};
use crate::model::Traffic;

/// The first rows have up to so many cells: enough to show a list's columns, and that its demands come again.
const HEAD_CELLS: usize = 30_000;

/// Those of a grid, and after them any that are still text.
#[derive(Clone)]
pub struct TimedRows<'g> {
    pub held: &'g [Row<'g>],
    pub rest: Option<Stream<'g>>,
}

impl<'g> TimedRows<'g> {
    pub fn for_each(&self, log: &mut Log, mut take: impl FnMut(&Row<'g>, &mut Log) -> Result<()>) -> Result<()> {
        for row in self.held {
            log.meter.step()?;
            take(row, log)?;
        }
        let Some(mut rest) = self.rest.clone() else { return Ok(()) };
        let mut row = Row { number: 0, cells: Vec::new() };
        while rest.fill(&mut row, &mut log.meter)? {
            take(&row, log)?;
        }
        Ok(())
    }

    /// A reader for the times in these columns. Where their dates need an order, the first that shows one gives it.
    pub fn time_reader(
        &self,
        columns: &[usize],
        header: &str,
        grid: &Grid<'_>,
        choices: &Choices,
        log: &mut Log,
    ) -> Result<TimeReader> {
        let first_row = self.held.first().map_or(0, |row| row.number);
        let above: Vec<&Row<'_>> = grid.rows.iter().take_while(|row| row.number < first_row).collect();
        let mut titles = above.iter().rev().skip(1).flat_map(|row| row.texts());
        if choices.times.time_zone.is_none() && titles.any(Zone::is_named_in) {
            log.warn(notices::ZONE_IN_TITLE);
        }
        let words = english_words(header);
        if has_word(&words, "end ending") && !has_word(&words, "start") {
            log.warn(notices::SERIES_ENDS_AS_STARTS);
        }

        let mut times = TimeReader::new(&choices.times, header)?;
        for &column in columns {
            if self.held.iter().take(ROWS_SEARCHED).any(|row| times.lacks_order_for(row.text(column))) {
                self.for_each(log, |row, log| {
                    times.learn_order(row.text(column), log);
                    Ok(())
                })?;
            }
        }
        Ok(times)
    }
}

/// The series in delimited text, if it holds one.
pub fn read_series(text: &str, choices: &Choices, log: &mut Log) -> Result<Option<Traffic>> {
    for mut stream in Stream::each_way(text) {
        let Some((head, is_whole)) = read_head(&mut stream, log)? else { continue };
        let rest = (!is_whole).then_some(stream);

        if let Some(mut matrix) = DemandMatrix::of_series(&head) {
            let mapped = mappings_for(&head, choices).into_iter().find(|(_, table)| table.holds == Holds::DemandMatrix);
            if choices.followed.is_some() && mapped.is_none() {
                continue;
            }
            matrix.enter_mapping(record_unread(&head, Vec::new(), log), mapped, log);
            return matrix.read(rest, choices, log).map(Some);
        }

        // A table that turns out to be no series must leave no trace in the log.
        let Some(found) = header::find(&head.rows, choices).filter(|found| found.has_ends) else { continue };
        let mut trial = Table::under_row(&head, found.at, choices);
        if trial.is_ours() || trial.enter_mapping(false, &mut Log::default()).is_err() {
            continue;
        }
        trial.know_as_demands();
        if !timed_list::time_columns(&trial, is_whole).is_empty() {
            let mut table = Table::under_row(&head, found.at, choices);
            table.enter_mapping(false, log)?;
            table.know_as_demands();
            return demands::read(table, rest, log).map(Some);
        }
    }
    Ok(None)
}

/// The first rows, and whether they are all. There are none if the delimiter parts no cells.
fn read_head<'a>(stream: &mut Stream<'a>, log: &mut Log) -> Result<Option<(Grid<'a>, bool)>> {
    let mut head = Grid::new(Origin::Delimited(stream.delimiter), Vec::new());
    let mut cells = 0;
    while cells < HEAD_CELLS {
        let mut row = Row { number: 0, cells: Vec::new() };
        match stream.fill(&mut row, &mut log.meter) {
            Ok(true) => {}
            Ok(false) => return Ok(Some((head, true))),
            // Under the wrong delimiter, sound quotes look stray.
            Err(Error::Invalid(_)) => return Ok(None),
            Err(error) => return Err(error),
        }
        cells += row.cells.len();
        head.rows.push(row);
        if head.rows.len() == ROWS_SEARCHED && cells == ROWS_SEARCHED {
            return Ok(None);
        }
    }
    Ok(Some((head, false)))
}
