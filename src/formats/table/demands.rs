//! A list of demands, one to a row.

use std::collections::HashMap;

use super::amounts::{AmountColumn, RATE_ROLE};
use super::classes::{ClassColumns, meaning_of_service};
use super::columns::{Column, ROWS_SAMPLED, Table};
use super::contracts::{ContractColumns, meaning_of_contract};
use super::delimited::Stream;
use super::paths::NamedRow;
use super::routes::is_blank;
use super::rows::{Contents, PairRow};
use super::statuses::Status;
use super::timed_list::{self, Layout, TIME_ROLE};
use super::timed_rows::TimedRows;
use crate::error::{Result, quoted};
use crate::formats::demands::{Convention, Listed};
use crate::formats::grid::Row;
use crate::formats::log::Log;
use crate::formats::spelling::spaced;
use crate::formats::values::{
    Amount, Meaning, Measure, Quantity, Service, Way, english_words, has_word, is_among, is_only_a_total, meaning,
    names_nothing, squeezed, suffix_of, without_aggregate,
};
use crate::formats::{DemandDirection, notices};
use crate::model::{Demand, DemandSpec, Traffic};

/// What a table of demands can give its rates under. A link's table has its capacity there.
const RATES: [Meaning; 2] = [Meaning::Traffic, Meaning::Capacity];
/// The headers that an error offers as the column of rates.
const RATE_HEADERS_SHOWN: usize = 10;

/// The columns that describe a demand, apart from its ends.
pub struct Columns {
    id: Option<usize>,
    pub rate: Option<AmountColumn>,
    pub count: Option<usize>,
    delay: Option<AmountColumn>,
    /// The share of the delay under its header that is one way's.
    one_way_share: f64,
    pub direction: Option<usize>,
    /// The columns of paths, and how many of them come before the backups.
    paths: Vec<usize>,
    primaries: usize,
    statuses: Vec<Status>,
    classes: ClassColumns,
    contracts: ContractColumns,
}

/// The meaning of a header that has one only among demands.
fn meaning_among_demands(header: &str) -> Option<Meaning> {
    let before_unit = header.split(['(', '[']).next().unwrap_or_default();
    let words = english_words(before_unit);
    let name = words.concat();
    let is_availability =
        (name.contains("availability") && !name.contains("unavail")) || name.trim_end_matches('%') == "sla";
    let is_rate = ["bitrate", "datarate", "throughput", "load"].iter().any(|stem| name.starts_with(stem))
        || is_among(&name, "cir value size");
    let is_delay = ["delay", "latency", "rtt"].iter().any(|stem| name.contains(stem)) || has_word(&words, "owd rtd");
    if is_among(&name, "service serviceid servicename") {
        Some(Meaning::Label)
    } else if is_availability {
        let unit = Quantity::Availability.unit_in_header(header).unwrap_or_default();
        Some(Meaning::Figure(Measure { quantity: Quantity::Availability, unit }))
    } else if is_delay {
        // The variation of a delay is no limit on it.
        (!has_word(&words, "variation jitter")).then_some(Meaning::Delay)
    } else if is_rate {
        Some(Meaning::Traffic)
    } else {
        meaning(without_aggregate(before_unit).unwrap_or(before_unit)).filter(|meaning| RATES.contains(meaning))
    }
}

impl Table<'_> {
    /// Gives their meanings to the headers that have one only among demands.
    pub fn know_as_demands(&mut self) {
        for column in self.columns.iter_mut().filter(|column| column.may_be_inferred()) {
            column.meaning = match column.meaning {
                Some(Meaning::Traffic) if is_among(&squeezed(&column.header), "demandid demandname") => {
                    Some(Meaning::Id)
                }
                Some(meaning) => Some(meaning),
                None => meaning_of_service(&column.header)
                    .or_else(|| meaning_of_contract(&column.header))
                    .or_else(|| meaning_among_demands(&column.header)),
            };
        }
        self.vet_classes();
        self.infer_arrows();
        self.infer_demand_names();
        self.infer_round_trips();
        self.infer_rates();
    }

    /// "Flow" can head the arrows.
    fn infer_arrows(&mut self) {
        for index in self.free(&[Meaning::Traffic, Meaning::Route]) {
            let column = &self.columns[index];
            // "ab" and "A>B" are paths too, of a link or of routers with those names.
            let could_be_a_path = |text: &str| text.chars().filter(|letter| letter.is_alphabetic()).count() == 2;
            let holds_paths = column.meaning == Some(Meaning::Route)
                && self.values(column.at).all(|cell| could_be_a_path(&cell.text));
            if !column.is_chosen && !holds_paths && self.mostly(column.at, |cell| Way::named(&cell.text).is_some()) {
                self.columns[index].meaning = Some(Meaning::Direction);
            }
        }
    }

    /// "Demand" can head the names, beside a column of rates.
    fn infer_demand_names(&mut self) {
        for index in self.free(&[Meaning::Traffic]) {
            let column = &self.columns[index];
            let is_rate = |text: &str| Amount::Rate.read(text, None, None).is_ok();
            let is_name =
                self.mostly(column.at, |cell| cell.text.starts_with(char::is_alphabetic) && !is_rate(&cell.text));
            let has_rival = self.free(&RATES).len() > 1 && matches!(&*squeezed(&column.header), "demand" | "flow");
            if !column.is_chosen && (is_name || has_rival) {
                self.columns[index].meaning = Some(Meaning::Id);
            }
        }
    }

    fn infer_round_trips(&mut self) {
        for index in self.free(&[Meaning::Delay]) {
            let words = english_words(&self.columns[index].header);
            let name = words.concat();
            let is_round_trip = name.contains("rtt") || name.contains("roundtrip") || has_word(&words, "rtd");
            if is_round_trip && self.columns[index].mapped.is_none() {
                self.columns[index].meaning = Some(Meaning::RoundTrip);
            }
        }
    }

    /// With no header that is known, the rates are the only numbers that are said to be rates, or a pivot table's.
    fn infer_rates(&mut self) {
        let holds_rates = |&index: &usize| {
            let column = &self.columns[index];
            let is_summed = is_only_a_total(&column.header) || without_aggregate(&column.header).is_some();
            let holds_sums = || is_summed && self.holds_numbers(column.at);
            column.is_open() && (self.unit_of_rates_in(column).is_some() || holds_sums())
        };
        if !self.has_rates()
            && let [only] = (0..self.columns.len()).filter(holds_rates).collect::<Vec<_>>()[..]
        {
            self.columns[only].meaning = Some(Meaning::Traffic);
        }
    }

    pub fn has_rates(&self) -> bool {
        self.has(&RATES)
    }

    pub fn claim_demands(&mut self, log: &mut Log) -> Columns {
        self.infer_ratings(false);
        let classes = self.claim_classes(log);
        let contracts = self.claim_contracts(log);
        let direction = self.claim_directions();
        let rate = self.claim_amounts(&RATES, Amount::Rate, RATE_ROLE, log);
        let count = self.claim_count(rate, log);

        // A limit on the round trip counts only where there is none on one way.
        let one_way = self.claim_amounts(&[Meaning::Delay], Amount::Delay, "delay limit", log);
        let round_trip = if one_way.is_none() {
            self.claim_amounts(&[Meaning::RoundTrip], Amount::Delay, "delay limit", log)
        } else {
            None
        };
        if one_way.is_some() {
            self.warn_if_delays_may_be_round_trips(log);
        }
        if round_trip.is_some() {
            log.warn(notices::ROUND_TRIPS_HALVED);
        }

        self.claim_figures(&[], log);
        let primaries = self.free(&[Meaning::Route, Meaning::RouteSites]).len();
        let paths = [Meaning::Route, Meaning::RouteSites, Meaning::Backup, Meaning::BackupSites];
        let paths: Vec<usize> = paths.iter().flat_map(|&meaning| self.free(&[meaning])).collect();
        let columns = Columns {
            id: self.claim(&[Meaning::Id, Meaning::Label], "id", log),
            rate,
            count,
            delay: one_way.or(round_trip),
            one_way_share: if round_trip.is_some() { 0.5 } else { 1.0 },
            direction,
            paths: paths.into_iter().map(|index| self.take(index, "path")).collect(),
            primaries,
            statuses: self.claim_statuses(log),
            classes,
            contracts,
        };

        for column in self.columns.iter().filter(|column| column.is_unread()) {
            let is_headed_as_classes = meaning_of_service(&column.header) == Some(Meaning::Priority);
            if is_headed_as_classes && column.meaning.is_none() {
                log.warn_of(notices::CLASSES_UNREAD, &column.header);
            } else if is_headed_as_classes || self.may_bear_on_demands(column) {
                log.warn_of(notices::DEMAND_COLUMNS_UNREAD, &column.header);
            }
        }
        columns
    }

    /// Whether an unread column holds figures, bounds such as "<2 ms", arrows or "Rx", or sounds like a path or a time.
    fn may_bear_on_demands(&self, column: &Column<'_>) -> bool {
        let stems = [
            "path",
            "route",
            "primary",
            "secondary",
            "time",
            "date",
            "target",
            "class",
            "prio",
            "qos",
            "dscp",
            "loss",
            "fallback",
        ];
        let header = english_words(&column.header).concat();
        let is_figure = |text: &str| {
            let has_unit =
                || suffix_of(text).is_some_and(|unit| Amount::Delay.unit(unit).or(Amount::Rate.unit(unit)).is_some());
            let unbounded = text.trim_start_matches(['<', '>', '≤', '≥', '=', '~', ' ']);
            unbounded.starts_with(|first: char| first.is_ascii_digit()) || (text.contains(' ') && has_unit())
        };
        let is_side = |text: &str| {
            is_among(&squeezed(text), "rx tx in out inbound outbound ingress egress upstream downstream ul dl")
        };
        let may_give_directions = || {
            !self.has(&[Meaning::Direction, Meaning::BothWays])
                && self.values(column.at).take(ROWS_SAMPLED).any(|cell| Way::are_both_meant_by(&cell.text))
        };
        stems.iter().any(|stem| header.contains(stem))
            || self.mostly(column.at, |cell| is_side(&cell.text))
            || self.mostly(column.at, |cell| is_figure(&cell.text) || Quantity::is_count_of_nines(&cell.text))
            || may_give_directions()
    }

    /// The demand in a row, unless it is not in service or has a fault. Its paths are the cells that list them.
    pub fn demand(
        &self,
        row: &Row<'_>,
        [source, target]: [String; 2],
        columns: &Columns,
        log: &mut Log,
    ) -> Option<DemandSpec> {
        if self.service(row, &columns.statuses, log) != Service::Live {
            log.warn_at(notices::INACTIVE_DEMANDS_LEFT_OUT, self.grid.place(row.number));
            return None;
        }
        let faults = log.faults.count();
        let Some(rate) = self.amount(row, columns.rate, log) else {
            if log.faults.count() == faults {
                log.fault(&self.grid.place(row.number), "the demand has no rate: fill one in, or remove it");
            }
            return None;
        };

        let id = Some(row.text(columns.id)).filter(|id| !names_nothing(id)).unwrap_or_default();
        let paths = columns.paths.iter().map(|&at| row.text(at)).filter(|cell| !is_blank(cell));
        let has_path = paths.clone().next().is_some();
        let lacks_primary = columns.paths[..columns.primaries].iter().all(|&at| is_blank(row.text(at)));
        if has_path && lacks_primary {
            let problem = "the demand has a backup path but no primary: give both, or neither";
            log.fault(&self.grid.place(row.number), problem);
        }

        let count = self.count(row, columns.count, log);
        let mut demand = Demand {
            max_delay_ms: self.amount(row, columns.delay, log).map(|ms| ms * columns.one_way_share),
            availability: self.figures(row, log).failure.unavailability.map(|allowed| 1.0 - allowed),
            paths: paths.map(|cell| vec![cell.into()]).collect(),
            ..Demand::new(id, source, target, rate * count)
        };
        self.add_class(row, &columns.classes, &mut demand, log);
        self.add_contract(row, &columns.contracts, count, &mut demand, log);
        Some(demand)
    }

    /// The path of a protect row is a further one of its demand, and the row is no demand itself.
    fn add_backup_path(&self, demand: &mut DemandSpec, row: &Row<'_>, columns: &Columns, log: &mut Log) {
        let cells: Vec<&str> = columns.paths.iter().map(|&at| row.text(at)).filter(|cell| !is_blank(cell)).collect();
        if cells.is_empty() || demand.paths.is_empty() || self.service(row, &columns.statuses, log) != Service::Live {
            return log.warn_at(notices::PROTECT_ROWS_LEFT_OUT, self.grid.place(row.number));
        }
        demand.paths.extend(cells.into_iter().map(|cell| vec![cell.into()]));
    }
}

/// Reads a list, or a series. `rest` has any rows of a series after those of the table's body.
pub fn read<'g>(table: Table<'g>, rest: Option<Stream<'g>>, log: &mut Log) -> Result<Traffic> {
    let time_columns = timed_list::time_columns(&table, rest.is_none());
    if time_columns.is_empty() {
        return Ok(Traffic { demands: read_list(table, log)?, ..Traffic::default() });
    }
    read_series(table, &time_columns, rest, log)
}

fn read_series<'g>(
    mut table: Table<'g>,
    time_columns: &[usize],
    rest: Option<Stream<'g>>,
    log: &mut Log,
) -> Result<Traffic> {
    let mut times = Vec::new();
    for &index in time_columns {
        table.columns[index].passed_over = None;
        times.push(table.take_as(index, Meaning::Time, TIME_ROLE));
    }
    let ends = table.claim_routers()?;
    if !table.has_rates() {
        return Err(lacks_rates(&table));
    }
    let columns = table.claim_demands(log);
    table.report_columns(Contents::DEMANDS, log);
    if table.has_preamble {
        log.remark_at(notices::ROWS_ABOVE_HEADER_IGNORED, table.place());
    }
    let layout = Layout { times, ends, demand: &columns, convention: convention_of(&table) };
    timed_list::read(&table, &layout, &TimedRows { held: table.body, rest }, log)
}

fn read_list(mut table: Table<'_>, log: &mut Log) -> Result<Vec<DemandSpec>> {
    let labels = if table.has_ends() { None } else { table.claim(&[Meaning::PivotLabels], "sources and targets", log) };
    let ends = match labels {
        Some(labels) => [labels; 2],
        None => table.claim_routers()?,
    };
    if !table.has_rates() {
        return Err(lacks_rates(&table));
    }

    // A primary and a backup demand between two routers may be two services, so only rows with paths are doubted.
    let has_paths = table.has(&[Meaning::Route, Meaning::RouteSites, Meaning::PathRole]);
    let paths = if has_paths { table.claim_paths(ends, None, log) } else { None };
    let mut columns = table.claim_demands(log);
    columns.id = paths.and_then(|paths| paths.link).or(columns.id);
    table.doubt_names(&ends, None, None);

    let rows = if let Some((labels, rates)) = labels.zip(columns.rate) {
        table.compact_pivot_rows(labels, rates, log)?
    } else if let Some(paths) = paths {
        table.path_rows(Contents::DEMANDS, ends, paths.role, log)?
    } else if table.is_pivot(ends) {
        table.pivot_rows(ends, log)?
    } else {
        table.pair_rows(Contents::DEMANDS, ends, log)?
    };
    log.tables[table.logged_at].rows = rows.len();

    // The protect rows of each working row.
    let mut backups: HashMap<usize, Vec<&Row<'_>>> = HashMap::new();
    let mut protected = Vec::new();
    if let Some(paths) = paths {
        let named: Vec<_> = rows.iter().map(|&pair| NamedRow { pair, name: pair.row.text(paths.link) }).collect();
        protected = table.working_rows(&named, paths.role, log);
        for (pair, working) in rows.iter().zip(&protected) {
            if let Some(working) = *working {
                backups.entry(working).or_default().push(pair.row);
            }
        }
    }

    // Every other row is a demand.
    let mut listed = Listed::default();
    for (at, &PairRow { row, ends: [from, to] }) in rows.iter().enumerate() {
        if protected.get(at).is_some_and(Option::is_some) {
            continue;
        }
        let way = table.way(row, columns.direction, log);
        let ends = if way == Some(Way::Backward) { [to, from] } else { [from, to] };
        let Some(mut demand) = table.demand(row, ends.map(spaced), &columns, log) else { continue };
        for backup in backups.get(&at).into_iter().flatten() {
            table.add_backup_path(&mut demand, backup, &columns, log);
        }
        if way.is_none() && demand.id.contains(['<', '↔', '⇄', '⇔']) && Way::are_both_meant_by(&demand.id) {
            log.warn_of(notices::ARROWS_IN_NAMES_UNREAD, &demand.id);
        }
        let direction =
            way.map(|way| if way == Way::Both { DemandDirection::BothWays } else { DemandDirection::OneWay });
        listed.add(demand, direction, &table.grid.place(row.number), log)?;
    }
    listed.finish(convention_of(&table), table.choices, log)
}

fn lacks_rates(table: &Table<'_>) -> crate::Error {
    let numbers = table.columns.iter().filter(|column| column.role.is_none() && table.holds_numbers(column.at));
    let headers: Vec<String> = numbers.take(RATE_HEADERS_SHOWN).map(|column| quoted(&column.header)).collect();
    let among = if headers.is_empty() { String::new() } else { format!(", from {}", headers.join(", ")) };
    table.place().error(format!("the demands need a column of rates: choose it with --column rate=HEADER{among}"))
}

fn convention_of(table: &Table<'_>) -> Convention {
    let headers = table.columns.iter().filter(|column| column.role == Some(RATE_ROLE)).map(|column| &*column.header);
    if table.name == "DEMANDS_TABLE" {
        // pyNTM's demands are one-way.
        Convention::OneWay
    } else if headers.chain(table.notes()).any(Way::are_both_meant_by) {
        Convention::SaidToBeBothWays
    } else {
        Convention::UsuallyOneWay
    }
}
