//! A series with a row for each time and demand.

use hashbrown::HashMap;

use super::amounts::RATE_ROLE;
use super::columns::{COUNT_ROLE, Column, RATE_UNIT_ROLE, Table};
use super::demands::Columns;
use super::timed_rows::TimedRows;
use crate::error::Result;
use crate::formats::DemandDirection;
use crate::formats::demands::Convention;
use crate::formats::grid::Row;
use crate::formats::log::{Log, Place};
use crate::formats::series::{Samples, Subject, is_time};
use crate::formats::spelling::spaced;
use crate::formats::times::Written;
use crate::formats::values::{Meaning, Way, english_words, has_word};
use crate::model::Traffic;

pub const TIME_ROLE: &str = "time";
/// Under such a header, a bare number is a time too.
const TIME_WORDS: &str = "time times timestamp datetime date ts t epoch slot hour period interval zeit datum";
/// What a demand takes here, besides its cells.
const SUBJECT_BYTES: usize = 700;

/// Whether a header speaks of times.
pub fn heads_times(header: &str) -> bool {
    has_word(&english_words(header), TIME_WORDS)
}

/// The places in its columns of the times of a table's rows: one, or a date and a time of day. There are none unless it is
/// a series. `is_whole` says that it has no rows but those of its body.
pub fn time_columns(table: &Table<'_>, is_whole: bool) -> Vec<usize> {
    let chosen = table.free(&[Meaning::Time]);
    if !chosen.is_empty() || table.mapped.is_some() {
        return chosen.into_iter().take(2).collect();
    }
    // "Start" sounds like an end, and is passed over once its cells turn out to be dates.
    let holds_times = |column: &Column<'_>| {
        let allows_numbers = heads_times(&column.header);
        let is_free = column.role.is_none() && column.meaning.is_none() && !column.is_ignored();
        is_free && table.mostly(column.at, |cell| is_time(&cell.text, allows_numbers))
    };
    let candidates: Vec<usize> = (0..table.columns.len()).filter(|&index| holds_times(&table.columns[index])).collect();

    // A list may have a date in each row that is only a note, such as that of an order, and a series may have one too.
    let has_no_date = |index: usize| {
        table.mostly(table.columns[index].at, |cell| Written::parse(&cell.text).is_ok_and(|it| it.date.is_none()))
    };
    let (of_day, others): (Vec<usize>, Vec<usize>) = candidates.into_iter().partition(|&index| has_no_date(index));
    let of_day = of_day.first().copied();
    let with_time_of_day = others.into_iter().map(|index| [index].into_iter().chain(of_day).collect());
    let mut choices = with_time_of_day.chain(of_day.map(|index| vec![index]));
    choices.find(|columns: &Vec<usize>| shows_series(table, columns, is_whole)).unwrap_or_default()
}

/// Whether a demand comes again at another time. The first rows of a long series may all be of its first time.
fn shows_series(table: &Table<'_>, time_columns: &[usize], is_whole: bool) -> bool {
    use Meaning::{A, B, Id, Label, SiteA, SiteB};
    let name_columns = table.free(&[A, B, SiteA, SiteB, Id, Label]);
    let mut first_times = HashMap::new();
    let mut has_one_time = true;
    let mut very_first = None;
    for row in table.body {
        let cells = |columns: &[usize]| columns.iter().map(|&index| row.text(table.columns[index].at)).collect();
        let time: Vec<&str> = cells(time_columns);
        let names: Vec<&str> = cells(&name_columns);
        has_one_time &= *very_first.get_or_insert_with(|| time.clone()) == time;
        if *first_times.entry(names).or_insert_with(|| time.clone()) != time {
            return true;
        }
    }
    has_one_time && !is_whole
}

/// The claimed columns of a series.
pub struct Layout<'c> {
    /// As positions in the grid.
    pub times: Vec<usize>,
    pub ends: [usize; 2],
    pub demand: &'c Columns,
    pub convention: Convention,
}

/// What is known of the demand that some rows share.
#[derive(Clone)]
enum Known {
    /// Its number among the subjects.
    Numbered(usize),
    /// It is not in service, or has a fault.
    LeftOut,
    /// None of its rows so far has a rate. The first is here.
    WithoutRate(Place),
}

/// Rows are of one demand if they agree in all that is read but their times and rates.
pub fn read(table: &Table<'_>, layout: &Layout<'_>, rows: &TimedRows<'_>, log: &mut Log) -> Result<Traffic> {
    let is_of_demand = |role: &str| ![TIME_ROLE, RATE_ROLE, RATE_UNIT_ROLE, COUNT_ROLE].contains(&role);
    let key_columns = table.columns.iter().filter(|column| column.role.is_some_and(is_of_demand));
    let key_columns: Vec<usize> = key_columns.map(|column| column.at).collect();
    let headers: Vec<&str> = layout.times.iter().filter_map(|&at| Some(&*table.column(at)?.header)).collect();
    let mut times = rows.time_reader(&layout.times, &headers.join(" "), table.grid, table.choices, log)?;

    let mut samples = Samples::default();
    let mut subjects = Vec::new();
    let mut known: HashMap<String, Known> = HashMap::new();
    let mut key = String::new();
    let mut count = 0;
    rows.for_each(log, |row, log| {
        key.clear();
        key.extend(key_columns.iter().flat_map(|&at| [row.text(at), "\0"]));
        let demand = known.get(&key).cloned();
        let when = times.read([0, 1].map(|part| row.text(layout.times.get(part).copied())), log)?;

        // Most rows are like an earlier one, and need no closer look.
        let is_plain = demand.is_some() && when.is_ok() && !table.is_out_of_shape(row);
        if !is_plain && !table.is_data(row, &layout.ends, &layout.ends, log) {
            return Ok(());
        }
        let place = table.grid.place(row.number);
        let Ok(when) = when.map_err(|problem| log.fault(&place, problem)) else { return Ok(()) };
        count += 1;

        let rate = table.amount(row, layout.demand.rate, log);
        let demand = match demand {
            Some(settled @ (Known::Numbered(_) | Known::LeftOut)) => settled,
            None | Some(Known::WithoutRate(_)) => {
                log.meter.hold(if demand.is_none() { SUBJECT_BYTES + 3 * key.len() } else { 0 })?;
                let found = match rate {
                    Some(_) => add_subject(table, layout, row, &mut subjects, log),
                    None => demand.unwrap_or(Known::WithoutRate(place)),
                };
                known.insert(key.clone(), found.clone());
                found
            }
        };
        if let (Known::Numbered(number), Some(rate)) = (demand, rate) {
            samples.add(number, when, rate * table.count(row, layout.demand.count, log), &mut log.meter)?;
        }
        Ok(())
    })?;
    log.tables[table.logged_at].rows = count;

    let mut without_rates: Vec<String> = Vec::new();
    for demand in known.into_values() {
        if let Known::WithoutRate(place) = demand {
            without_rates.push(place.to_string());
        }
    }
    without_rates.sort();
    for place in without_rates {
        log.faults.add(place, "the demand has no rate at any time: fill them in, or remove it");
    }
    samples.finish(subjects, &times, layout.convention, table.choices, log)
}

fn add_subject(
    table: &Table<'_>,
    layout: &Layout<'_>,
    row: &Row<'_>,
    subjects: &mut Vec<Subject>,
    log: &mut Log,
) -> Known {
    let [from, to] = layout.ends.map(|at| spaced(row.text(at)));
    let way = table.way(row, layout.demand.direction, log);
    let ends = if way == Some(Way::Backward) { [to, from] } else { [from, to] };
    let Some(demand) = table.demand(row, ends, layout.demand, log) else { return Known::LeftOut };
    let direction = way.map(|way| if way == Way::Both { DemandDirection::BothWays } else { DemandDirection::OneWay });
    subjects.push(Subject { demand, direction, place: table.grid.place(row.number) });
    Known::Numbered(subjects.len() - 1)
}
