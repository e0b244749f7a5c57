//! The columns of capacities, metrics, rates and delays, and their units.

use super::columns::{Column, RATE_UNIT_ROLE, Table};
use super::each_way::without_direction;
use super::notes::{BYTES, unit_by_notes};
use crate::error::quoted;
use crate::formats::demands::note_unit;
use crate::formats::grid::{Cell, Grid, Kind, Origin, Row};
use crate::formats::log::Log;
use crate::formats::notices;
use crate::formats::values::{
    Amount, Mark, Meaning, Unit, english_words, has_word, may_be_bytes, names_no_number, rate_unit, squeezed,
};

pub const RATE_ROLE: &str = "rate";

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
    pub index: usize,
    pub amounts: Amounts,
    /// Whether the header or the user gives the unit, which a column of units must then agree with.
    is_unit_stated: bool,
    /// The position of the column that gives the unit of each of its numbers.
    unit_column: Option<usize>,
}

/// The decimal mark of some cells: the only one that any shows, or else the usual one of their file.
pub fn mark_of<'c>(grid: &Grid<'_>, cells: impl Iterator<Item = &'c Cell<'c>>) -> Option<Mark> {
    if matches!(grid.origin, Origin::Lines | Origin::List(_)) && !grid.may_have_decimal_commas {
        return Some(Mark::Point);
    }
    let mut shown = cells.filter(|cell| cell.kind == Kind::Text).filter_map(|cell| Mark::shown_by(&cell.text));
    shown.next().filter(|&first| shown.all(|mark| mark == first))
}

impl Amounts {
    /// The number in a cell, and the unit that it was read in.
    pub fn read(self, grid: &Grid<'_>, cell: &Cell<'_>, log: &mut Log) -> Result<(f64, Option<Unit>), &'static str> {
        let is_plain = matches!(grid.origin, Origin::Delimited(',') | Origin::Spaced) && !cell.text.contains(',');
        let unit = match cell.kind {
            Kind::Text | Kind::Number => self.unit,
            Kind::Measured(shown) => {
                Some(self.amount.unit(&grid.units[usize::from(shown)]).ok_or("is shown in no known unit")?)
            }
            Kind::Percentage | Kind::Date | Kind::Clock | Kind::Unusable => return Err("is not a plain number"),
        };
        let mark =
            if cell.kind == Kind::Text { self.mark.or(is_plain.then_some(Mark::Point)) } else { Some(Mark::Point) };
        let (value, unit) = self.amount.read(&cell.text, unit, mark)?;
        match (self.amount, unit) {
            (Amount::Rate, _) => note_unit(value, unit, log),
            (Amount::Delay, None) => log.warn(notices::DELAYS_AS_MILLISECONDS),
            _ => {}
        }
        Ok((value, unit))
    }
}

impl AmountColumn {
    /// How to read its number in a row, which may have a unit beside it.
    fn amounts_in(self, row: &Row<'_>) -> Result<Amounts, &'static str> {
        let beside = row.text(self.unit_column);
        if beside.is_empty() {
            return Ok(self.amounts);
        }
        match rate_unit(beside) {
            None if may_be_bytes(beside) => {
                Err("has a unit beside it that may count bytes: write a small b, as in Mb/s")
            }
            None => Err("has no known unit beside it"),
            unit if self.is_unit_stated && unit != self.amounts.unit => {
                Err("has another unit beside it than in its header: rename that, or use --ignore-column")
            }
            unit => Ok(Amounts { unit, ..self.amounts }),
        }
    }
}

impl Table<'_> {
    /// The place of the first open column that has one of these headers.
    pub fn headed(&self, headers: &[&str]) -> Option<usize> {
        self.columns.iter().position(|column| column.is_open() && headers.contains(&&*squeezed(&column.header)))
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
        self.columns[index].meaning = Some(meanings[0]);

        // The user's word comes first, then the header's, and then that of the row under it.
        let column = &self.columns[index];
        let chosen = self.chosen_unit(column, amount);
        let stated = chosen.or_else(|| self.unit_in_header(column, amount, log));
        let under = self.take_unit_under(at, amount);
        if stated.zip(under).is_some_and(|(stated, under)| stated != under) {
            let header = quoted(&self.columns[index].header);
            log.fault(&self.place(), format!("the row under {header} gives it another unit than it is said to have"));
        }
        let mut unit = stated.or(under);

        // A rate's unit may also be in a column of its own, or in a note.
        let mut unit_column = None;
        let mut is_stated = unit.is_some();
        if amount == Amount::Rate && !self.is_ours() {
            // The Topology Zoo's column of units goes with its speeds for people, and not with the raw ones.
            if squeezed(&self.columns[index].header) != "linkspeedraw" {
                unit_column = self.claim_column_of_rate_units();
            }
            if unit.is_none() {
                unit = unit_by_notes(&self.notes(), role != RATE_ROLE, self.choices, &self.place(), log);
            } else if chosen.is_none() {
                let role_in_gbps = format!("{}_gbps", role.replace("committed ", "").replace(' ', "_"));
                self.refuse_factor_on(&self.columns[index], &role_in_gbps, &self.notes(), log);
            }
        } else if amount == Amount::Rate {
            unit = unit.or(self.choices.unit_of_rates());
            is_stated = false;
        }

        // Keep what was found, for the mapping that is being recorded.
        let shown = mark_of(self.grid, self.values(at));
        self.columns[index].amount_unit = unit.filter(|_| is_stated || unit_column.is_none());
        self.columns[index].amount_mark = shown.filter(|_| !self.is_attributes());
        let amounts = Amounts { amount, unit, mark: self.mapped_mark().or(shown) };
        Some(AmountColumn { index, amounts, unit_column, is_unit_stated: is_stated })
    }

    /// The unit that the mapping gives a column, or else the one in its role, as in `capacity_mbps`.
    fn chosen_unit(&self, column: &Column<'_>, amount: Amount) -> Option<Unit> {
        let by_flag = self.choices.role_named_for(&column.header);
        let role = by_flag.or(column.mapped.map(|mapped| &*mapped.role));
        let by_role = role.and_then(|role| amount.unit_in_header(role).ok()?);
        column.mapped.and_then(|mapped| amount.unit(mapped.unit.as_ref()?)).or(by_role)
    }

    fn unit_in_header(&self, column: &Column<'_>, amount: Amount, log: &mut Log) -> Option<Unit> {
        let header = &column.header;
        let problem = match amount.unit_in_header(&without_direction(header)) {
            Ok(None) => return self.unit_by_convention(header),
            Ok(unit) => return unit,
            Err(()) if may_be_bytes(header) => BYTES.into(),
            Err(()) => {
                let role = match column.meaning {
                    Some(Meaning::Capacity | Meaning::Committed) => "capacity_mbps",
                    Some(Meaning::ReturnCapacity) => "return_capacity_mbps",
                    Some(Meaning::Traffic) => "rate_mbps",
                    Some(Meaning::LinkDelay) => "delay_ms",
                    Some(Meaning::LinkRoundTrip) => "round_trip_ms",
                    _ => "max_delay_ms",
                };
                format!("states no known unit: say which, as with --column {}", quoted(&format!("{role}={header}")))
            }
        };
        log.fault(&self.place(), format!("{} {problem}", quoted(header)));
        None
    }

    /// The unit that another tool leaves out of its header: the Topology Zoo's b/s, and the kb/s of NetBox's circuits.
    fn unit_by_convention(&self, header: &str) -> Option<Unit> {
        let has = |names: &[&str]| self.columns.iter().any(|column| names.contains(&&*squeezed(&column.header)));
        match &*squeezed(header) {
            "linkspeedraw" => rate_unit("b/s"),
            "commitrate" if has(&["provider"]) && has(&["circuitid", "cid"]) => rate_unit("kb/s"),
            _ => None,
        }
    }

    /// The unit in the row under the header, if that row has no ends and so is no data.
    fn take_unit_under(&mut self, at: usize, amount: Amount) -> Option<Unit> {
        if self.is_attributes() {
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

    /// Claims the column whose cells are units of rates, whatever its header. A capacity and a committed rate share it.
    fn claim_column_of_rate_units(&mut self) -> Option<usize> {
        let is_it = |column: &Column<'_>| {
            if !column.may_be_inferred() || !matches!(column.meaning, None | Some(Meaning::UnitOf(None))) {
                return column.meaning == Some(Meaning::RateUnit);
            }
            // Under another header, "G" could be anything, and "GE" is a kind of port.
            let is_headed_so = has_word(&english_words(&column.header), "unit units uom");
            let is_spelt_out =
                |text: &str| ["/s", "ps", "bit", "byte"].iter().any(|end| text.to_lowercase().contains(end));
            self.mostly(column.at, |cell| {
                let is_unit = rate_unit(&cell.text).is_some() || may_be_bytes(&cell.text);
                let has_digits = cell.text.contains(|it: char| it.is_ascii_digit());
                is_unit && !has_digits && (is_headed_so || is_spelt_out(&cell.text))
            })
        };
        let index = self.columns.iter().position(is_it)?;
        Some(self.take_as(index, Meaning::RateUnit, RATE_UNIT_ROLE))
    }

    /// The number that a row has in a column, for a look at the table. What cannot be read is none.
    pub fn quiet_amount(&self, row: &Row<'_>, column: AmountColumn) -> Option<f64> {
        let Amounts { amount, unit, mark } = column.amounts;
        let unit = column.unit_column.and_then(|at| rate_unit(row.text(at))).or(unit);
        let text = row.text(self.columns[column.index].at);
        amount.read(text, unit, mark.or(Some(Mark::Point))).ok().map(|(value, _)| value)
    }

    /// The number that a row has in a column, if it has one.
    pub fn amount(&self, row: &Row<'_>, column: Option<AmountColumn>, log: &mut Log) -> Option<f64> {
        let column = column?;
        let index = column.index;
        let cell = row.cell(self.columns[index].at).filter(|cell| !names_no_number(&cell.text))?;
        match column.amounts_in(row).and_then(|amounts| amounts.read(self.grid, cell, log)) {
            Ok((value, unit)) => {
                let units = &mut log.tables[self.logged_at].columns[index].units;
                units.extend(unit.map(|unit| unit.name).filter(|name| !units.contains(name)));
                Some(value)
            }
            Err(problem) => {
                let text = quoted(&cell.text);
                let header = quoted(&self.columns[index].header);
                log.fault(&self.grid.place(row.number), format!("{text} under {header} {problem}"));
                None
            }
        }
    }
}
