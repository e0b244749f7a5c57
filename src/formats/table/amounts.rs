//! The columns of capacities, metrics, rates and delays, and their units.

use super::columns::{Column, RATING_ROLES, Table};
use crate::error::quoted;
use crate::formats::Choices;
use crate::formats::demands::note_unit;
use crate::formats::grid::{Cell, Grid, Kind, Origin, Row};
use crate::formats::log::{Log, Place, Topic};
use crate::formats::values::{Amount, Mark, Meaning, Unit, may_be_bytes, names_no_number, rate_unit, squeezed};
use crate::network::Rating;

/// How to read the numbers of one column.
#[derive(Clone, Copy)]
pub struct Amounts {
    pub amount: Amount,
    /// That of a number that states none.
    pub unit: Option<Unit>,
    pub mark: Option<Mark>,
}

/// A claimed column of such numbers.
#[derive(Clone, Copy)]
pub struct AmountColumn {
    /// Its place in the table's columns.
    index: usize,
    amounts: Amounts,
    /// The position of the column that gives the unit of each of its numbers.
    unit_column: Option<usize>,
}

#[derive(Clone, Copy)]
pub struct RatingColumns {
    capacity: Option<AmountColumn>,
    metric: Option<AmountColumn>,
}

/// The decimal mark of some cells: the only one that any shows, or else the usual one of their file.
pub fn mark_of<'c>(grid: &Grid<'_>, cells: impl Iterator<Item = &'c Cell<'c>>) -> Option<Mark> {
    if matches!(grid.origin, Origin::Lines | Origin::List(_)) {
        return Some(Mark::Point);
    }
    let mut shown = cells.filter(|cell| cell.kind == Kind::Text).filter_map(|cell| Mark::shown_by(&cell.text));
    shown.next().filter(|&first| shown.all(|mark| mark == first))
}

const BYTES: &str = "may count bytes: give bits a second, and write their unit with a small b, as in Mb/s";

/// The unit of rates that state none: the one that was chosen, or else the one that a title or a note gives.
pub fn unit_by_notes<'n>(
    mut notes: impl Iterator<Item = &'n str>,
    choices: &Choices,
    place: &Place,
    log: &mut Log,
) -> Option<Unit> {
    let Some(word) = notes.find_map(Amount::unit_in_note) else { return choices.unit_of_rates() };
    match (rate_unit(word), choices.unit_of_rates()) {
        (None, _) => log.fault(place, format!("{} {BYTES}", quoted(word))),
        (Some(noted), Some(chosen)) if noted != chosen => {
            log.warn_of("the unit in a title or a note was used in place of --rate-unit", word);
        }
        _ => log.remark_of("the unit of rates was taken from a title or a note", word),
    }
    rate_unit(word)
}

impl Amounts {
    /// The number in a cell, and the unit that it was read in.
    pub fn read(self, grid: &Grid<'_>, cell: &Cell<'_>, log: &mut Log) -> Result<(f64, Option<Unit>), &'static str> {
        let is_plain = matches!(grid.origin, Origin::Delimited(',') | Origin::Spaced) && !cell.text.contains(',');
        let (unit, mark) = match cell.kind {
            Kind::Text => (self.unit, self.mark.or(is_plain.then_some(Mark::Point))),
            Kind::Number => (self.unit, Some(Mark::Point)),
            Kind::Measured(shown) => (
                Some(self.amount.unit(&grid.units[usize::from(shown)]).ok_or("is shown in no known unit")?),
                Some(Mark::Point),
            ),
            Kind::Percentage | Kind::Date | Kind::Unusable => return Err("is not a plain number"),
        };
        let (value, unit) = self.amount.read(&cell.text, unit, mark)?;
        match (self.amount, unit) {
            (Amount::Rate, _) => note_unit(value, unit, log),
            (Amount::Delay, None) => log.warn("delays that state no unit were read as milliseconds"),
            _ => {}
        }
        Ok((value, unit))
    }
}

impl Table<'_> {
    /// Claims the columns of links' capacities and metrics.
    pub fn claim_ratings(&mut self, log: &mut Log) -> RatingColumns {
        // The Topology Zoo gives a speed in bits a second, and again for people.
        if let Some(raw) = self.headed(&["linkspeedraw"]) {
            self.free(&[Meaning::Capacity]).into_iter().for_each(|index| self.columns[index].meaning = None);
            self.columns[raw].meaning = Some(Meaning::Capacity);
        }
        log.aside(Topic::Ratings, |log| {
            if let Some(index) =
                self.headed(&["cost", "weight", "linkcost", "linkweight"]).filter(|_| !self.has(&[Meaning::Metric]))
            {
                if self.name == "INTERFACES_TABLE" {
                    self.columns[index].meaning = Some(Meaning::Metric);
                } else if self.holds_numbers(self.columns[index].at) {
                    let text = "costs or weights were not read as IGP metrics (--column metric=HEADER reads them)";
                    log.warn_of(text, &self.columns[index].header);
                }
            }
            let claimed = RatingColumns {
                capacity: self.claim_amounts(&[Meaning::Capacity], Amount::Rate, RATING_ROLES[0], log),
                metric: self.claim_amounts(&[Meaning::Metric], Amount::Metric, RATING_ROLES[1], log),
            };
            let stems = ["metric", "weight", "capacity", "speed", "bandwidth", "rate", "qty", "quantity", "members", "bps"];
            let may_matter = |column: &&Column<'_>| {
                let header = squeezed(&column.header);
                let is_told_of = matches!(&*header, "weight" | "linkweight" | "linkspeed" | "linkspeedunits");
                let is_rate = |cell: &Cell<'_>| matches!(Amount::Rate.read(&cell.text, None, None), Ok((_, Some(_))));
                let holds_rates = || self.values(column.at).next().is_some() && self.mostly(column.at, is_rate);
                let looks_so = stems.iter().any(|stem| header.contains(stem)) || claimed.capacity.is_none() && column.meaning.is_none() && holds_rates();
                column.role.is_none() && column.passed_over.is_none() && !is_told_of && looks_so
            };
            for column in self.columns.iter().filter(may_matter) {
                let text = "columns that may bear on capacities or metrics were not read (--column or --ignore-column settles it)";
                log.warn_of(text, &column.header);
            }
            claimed
        })
    }

    pub fn rating(&self, row: &Row<'_>, columns: RatingColumns, log: &mut Log) -> Rating {
        if columns.capacity.is_none() && columns.metric.is_none() {
            return Rating::default();
        }
        log.aside(Topic::Ratings, |log| {
            let (capacity, metric) = (self.amount(row, columns.capacity, log), self.amount(row, columns.metric, log));
            if columns.metric.is_some() && metric.is_none() {
                log.warn_at("links with no metric have 1, and so may draw all traffic", self.grid.place(row.number));
            }
            Rating::new(capacity, metric.map(|metric| metric as u32))
        })
    }

    /// The place of the first column that has no meaning, and one of these headers.
    pub fn headed(&self, headers: &[&str]) -> Option<usize> {
        let is_open =
            |column: &Column<'_>| column.meaning.is_none() && column.role.is_none() && column.passed_over.is_none();
        self.columns.iter().position(|column| is_open(column) && headers.contains(&&*squeezed(&column.header)))
    }

    /// Claims the column with the first of these meanings that there is, and finds its unit.
    pub fn claim_amounts(
        &mut self,
        meanings: &[Meaning],
        amount: Amount,
        role: &'static str,
        log: &mut Log,
    ) -> Option<AmountColumn> {
        let at = self.claim(meanings, role, log)?;
        let index = self.columns.iter().position(|column| column.at == at)?;
        let header = self.columns[index].header.to_string();
        let chosen = self.choices.role_named_for(&header).and_then(|role| amount.unit_in_header(role).ok()?);
        let stated = match chosen.map_or_else(|| amount.unit_in_header(&header), |unit| Ok(Some(unit))) {
            Ok(None) if squeezed(&header) == "linkspeedraw" => rate_unit("bps"),
            Ok(unit) => unit,
            Err(()) if may_be_bytes(&header) => {
                log.fault(&self.place(), format!("{} {BYTES}", quoted(&header)));
                None
            }
            Err(()) => {
                let example = quoted(&format!(
                    "{}={header}",
                    if amount == Amount::Rate { format!("{role}_mbps") } else { "max_delay_ms".into() }
                ));
                log.fault(
                    &self.place(),
                    format!("{} states no known unit: say which, as with --column {example}", quoted(&header)),
                );
                None
            }
        };
        let mut unit = stated.or(self.take_unit_under(at, amount));
        let mut unit_column = None;
        if amount == Amount::Rate && unit.is_none() {
            unit_column = self.claim_column_of_rate_units();
            let above =
                self.grid.rows.iter().take_while(|row| row.number < self.header_number).flat_map(|row| row.texts());
            let notes = above.take(if self.has_preamble { usize::MAX } else { 0 }).chain([&*self.name]);
            unit = unit_by_notes(notes, self.choices, &self.place(), log);
        }
        Some(AmountColumn {
            index,
            amounts: Amounts { amount, unit, mark: mark_of(self.grid, self.values(at)) },
            unit_column,
        })
    }

    /// The unit in the row under the header, if that row has no ends and so is no data.
    fn take_unit_under(&mut self, at: usize, amount: Amount) -> Option<Unit> {
        if matches!(self.grid.origin, Origin::Lines | Origin::List(_)) {
            return None;
        }
        let row = self.grid.rows.iter().find(|row| row.number > self.header_number)?;
        let unit = amount.unit(row.text(at))?;
        let is_units = row.texts().all(|text| !text.contains(|letter: char| letter.is_ascii_digit()));
        let lacks_ends = self.columns.iter().any(|column| column.end().is_some() && row.cell(column.at).is_none());
        match self.body.split_first() {
            Some((first, _)) if first.number != row.number => {}
            Some((_, rest)) if is_units && lacks_ends => self.body = rest,
            _ => return None,
        }
        Some(unit)
    }

    fn claim_column_of_rate_units(&mut self) -> Option<usize> {
        let is_it = |column: &Column<'_>| {
            let header = squeezed(&column.header);
            column.role.is_none()
                && column.passed_over.is_none()
                && ["unit", "units", "uom"].iter().any(|word| header.ends_with(word))
                && self.mostly(column.at, |cell| rate_unit(&cell.text).is_some())
        };
        let index = self.columns.iter().position(is_it)?;
        Some(self.take(index, RATING_ROLES[2]))
    }

    /// The number that a row has in a column, if it has one.
    pub fn amount(&self, row: &Row<'_>, column: Option<AmountColumn>, log: &mut Log) -> Option<f64> {
        let AmountColumn { index, mut amounts, unit_column } = column?;
        let cell = row.cell(self.columns[index].at).filter(|cell| !names_no_number(&cell.text))?;
        let read = match row.text(unit_column) {
            "" => amounts.read(self.grid, cell, log),
            named => rate_unit(named).ok_or("has no known unit beside it").and_then(|unit| {
                amounts.unit = Some(unit);
                amounts.read(self.grid, cell, log)
            }),
        };
        match read {
            Ok((value, unit)) => {
                let units = &mut log.tables[self.logged_at].columns[index].units;
                units.extend(unit.map(|unit| unit.name).filter(|name| !units.contains(name)));
                Some(value)
            }
            Err(problem) => {
                let (text, header) = (quoted(&cell.text), quoted(&self.columns[index].header));
                log.fault(&self.grid.place(row.number), format!("{text} under {header} {problem}"));
                None
            }
        }
    }
}
