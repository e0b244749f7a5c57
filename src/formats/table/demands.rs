//! A list of demands, one to a row.

use super::amounts::AmountColumn;
use super::columns::Table;
use super::details::Status;
use super::routes::is_blank;
use crate::error::{Result, quoted};
use crate::formats::DemandDirection;
use crate::formats::demands::{Convention, Listed};
use crate::formats::grid::Row;
use crate::formats::log::Log;
use crate::formats::spelling::spaced;
use crate::formats::values::{Amount, Meaning, Measure, Quantity, Service, names_nothing, squeezed, truth};
use crate::network::{Demand, DemandSpec};

/// What a table of demands can give its rates under. A link's table has its capacity there.
const RATES: [Meaning; 2] = [Meaning::Traffic, Meaning::Capacity];

/// The columns that describe a demand, apart from its ends.
pub struct Columns {
    id: Option<usize>,
    rate: Option<AmountColumn>,
    delay: Option<AmountColumn>,
    /// The share of the delay under its header that is one way's.
    one_way_share: f64,
    /// Its position, and whether it asks if the demand goes both ways.
    direction: Option<(usize, bool)>,
    /// The columns of paths, and how many of them come before the backups.
    paths: Vec<usize>,
    primaries: usize,
    statuses: Vec<Status>,
}

impl Table<'_> {
    /// Gives their meanings to the headers that have one only among demands.
    pub fn know_as_demands(&mut self) {
        let availability = Meaning::Figure(Measure { quantity: Quantity::Availability, unit: None });
        for column in self.columns.iter_mut().filter(|column| !column.is_chosen && column.passed_over.is_none()) {
            let whole = squeezed(&column.header);
            let name = squeezed(column.header.split(['(', '[']).next().unwrap_or_default());
            let starts_with = |stems: &[&str]| stems.iter().any(|stem| name.starts_with(stem));
            column.meaning = match column.meaning {
                Some(Meaning::Traffic) if matches!(&*whole, "demandid" | "demandname") => Some(Meaning::Id),
                Some(meaning) => Some(meaning),
                None if matches!(&*name, "service" | "serviceid" | "servicename") => Some(Meaning::Label),
                None if name.contains("availability") && !name.contains("unavail")
                    || name.trim_end_matches('%') == "sla" =>
                {
                    Some(availability)
                }
                None if name.contains("delay") || name.contains("latency") || name.contains("rtt") => {
                    Some(Meaning::Delay)
                }
                None if starts_with(&["bitrate", "datarate", "throughput", "load"])
                    || ["cir", "value", "size"].contains(&&*name) =>
                {
                    Some(Meaning::Traffic)
                }
                None => crate::formats::values::meaning(&name).filter(|meaning| RATES.contains(meaning)),
            };
        }
        // "Demand" can head the names, beside a column of rates.
        for index in self.free(&[Meaning::Traffic]) {
            let column = &self.columns[index];
            let is_name = self.mostly(column.at, |cell| cell.text.starts_with(char::is_alphabetic));
            let has_rival = self.free(&RATES).len() > 1 && matches!(&*squeezed(&column.header), "demand" | "flow");
            if !column.is_chosen && (is_name || has_rival) {
                self.columns[index].meaning = Some(Meaning::Id);
            }
        }
    }

    pub fn has_rates(&self) -> bool {
        self.has(&RATES)
    }

    pub fn claim_demands(&mut self, log: &mut Log) -> Columns {
        let rate = self.claim_amounts(&RATES, Amount::Rate, "rate", log);
        let header = self.find(&[Meaning::Delay]).map(|column| squeezed(&column.header)).unwrap_or_default();
        let is_round_trip = header.contains("rtt") || header.contains("roundtrip");
        if is_round_trip {
            log.warn("half of each limit on the round trip was taken as the limit on the delay one way");
        }
        let primaries = self.free(&[Meaning::Route, Meaning::RouteSites]).len();
        let delay = self.claim_amounts(&[Meaning::Delay], Amount::Delay, "delay limit", log);
        self.claim_figures(&[], log);
        let asks = self.headed(&["bidirectional", "bidir", "bothways", "twoway", "duplex", "symmetric"]);
        let direction = asks.or(self.headed(&["direction", "directionality"]));
        let paths = [Meaning::Route, Meaning::RouteSites, Meaning::Backup, Meaning::BackupSites];
        let paths: Vec<usize> = paths.iter().flat_map(|&meaning| self.free(&[meaning])).collect();
        let columns = Columns {
            one_way_share: if is_round_trip { 0.5 } else { 1.0 },
            primaries,
            id: self.claim(&[Meaning::Id, Meaning::Label], "id", log),
            rate,
            delay,
            direction: direction.map(|index| (self.take(index, "direction"), asks.is_some())),
            paths: paths.into_iter().map(|index| self.take(index, "path")).collect(),
            statuses: self.claim_statuses(),
        };
        let stems = ["path", "route", "primary", "secondary", "time", "date", "target"];
        for column in self.columns.iter().filter(|column| column.role.is_none() && column.passed_over.is_none()) {
            let has_figures =
                self.mostly(column.at, |cell| cell.text.starts_with(|first: char| first.is_ascii_digit()));
            if has_figures || stems.iter().any(|stem| squeezed(&column.header).contains(stem)) {
                let text =
                    "columns that may bear on the demands were not read (--column or --ignore-column settles it)";
                log.warn_of(text, &column.header);
            }
        }
        columns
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
            let text = "demands that are planned or out of service were left out (--keep-inactive keeps them)";
            log.warn_at(text, self.grid.place(row.number));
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
        if paths.clone().next().is_some() && columns.paths[..columns.primaries].iter().all(|&at| is_blank(row.text(at)))
        {
            log.fault(
                &self.grid.place(row.number),
                "the demand has a backup path but no primary: give both, or neither",
            );
        }
        Some(Demand {
            max_delay_ms: self.amount(row, columns.delay, log).map(|ms| ms * columns.one_way_share),
            availability: self.figures(row, log).failure.unavailability.map(|allowed| 1.0 - allowed),
            paths: paths.map(|cell| vec![cell.into()]).collect(),
            ..Demand::new(id, source, target, rate)
        })
    }

    fn direction(&self, row: &Row<'_>, columns: &Columns, log: &mut Log) -> Option<DemandDirection> {
        let (at, asks) = columns.direction?;
        let text = row.text(at);
        let is_both = match &*squeezed(text) {
            _ if text.is_empty() => return None,
            "both" | "bothways" | "bi" | "bidir" | "bidirectional" | "twoway" | "duplex" | "full" | "symmetric" => {
                Some(true)
            }
            "uni" | "unidirectional" | "oneway" | "simplex" | "forward" | "az" | "ab" => Some(false),
            _ => truth(text).filter(|_| asks),
        };
        if is_both.is_none() {
            log.fault(&self.grid.place(row.number), format!("{} is no direction: write one-way or both", quoted(text)));
        }
        is_both.map(|is_both| if is_both { DemandDirection::BothWays } else { DemandDirection::OneWay })
    }
}

pub fn read(mut table: Table<'_>, log: &mut Log) -> Result<Vec<DemandSpec>> {
    let ends = table.claim_routers()?;
    if !table.has_rates() {
        let numbers = table.columns.iter().filter(|column| column.role.is_none() && table.holds_numbers(column.at));
        let headers: Vec<String> = numbers.take(10).map(|column| quoted(&column.header)).collect();
        let among = if headers.is_empty() { String::new() } else { format!(", from {}", headers.join(", ")) };
        return Err(table
            .place()
            .error(format!("the demands need a column of rates: choose it with --column rate=HEADER{among}")));
    }
    let (columns, mut listed) = (table.claim_demands(log), Listed::default());
    for row in table.rows("demands", &ends, log)? {
        if let Some(demand) = table.demand(row, ends.map(|end| spaced(row.text(end))), &columns, log) {
            let direction = table.direction(row, &columns, log);
            listed.add(demand, direction, &table.grid.place(row.number), log)?;
        }
    }
    // pyNTM's demands are one-way.
    let convention = if table.name == "DEMANDS_TABLE" { Convention::OneWay } else { Convention::UsuallyOneWay };
    listed.finish(convention, table.choices, log)
}
