//! `--csv`: one of a response's lists as a table for a spreadsheet.
//!
//! The tables come from the response's descriptor, so they have the names that `--json` has, and grow with it. Each list of
//! messages is a table, and all that is in no list is the one row of `summary`. Rows are printed as they are read from
//! the encoded response.

use std::io;

use super::cells::{Path, fill, write_cell, write_double};
use crate::cli::{Result, Stop, output};
use crate::model::HOURS_PER_YEAR;
use crate::service::{Field, Kind, Layout, View};

const SUMMARY: &str = "summary";

/// Each response's main tables. The Python package is generated from the same file, which describes its format.
const MAIN_TABLES: &str = include_str!("main_tables.txt");

/// A flag of a response that qualifies its lists. A table alone would not show it.
struct Caveat {
    flag: &'static str,
    /// The value of the flag that calls for the warning.
    when: bool,
    warning: &'static str,
}

const CAVEATS: [Caveat; 4] = [
    Caveat {
        flag: "accuracy_met",
        when: false,
        warning: "an interval is wider than was asked for: rely on the bounds, not the value",
    },
    Caveat { flag: "partial", when: true, warning: "some counts were not measured: rely on the bounds, not the value" },
    Caveat { flag: "cuts_incomplete", when: true, warning: "the time budget ran out: likelier cuts may be missing" },
    Caveat { flag: "finished", when: false, warning: "time ran out, and this is the best found by then" },
];

/// An estimate's value and lower bound, which stand before its upper bound.
const COLUMNS_BEFORE_UPPER: usize = 2;

/// What a message holds.
#[derive(Default)]
struct Contents {
    columns: Vec<Path>,
    tables: Vec<Path>,
}

/// A row for each message at the end of a path.
struct Table {
    path: Path,
    /// From each such message.
    columns: Vec<Path>,
}

/// Prints the rows of a table.
struct Printer<'t> {
    table: &'t Table,
    writer: csv::Writer<io::StdoutLock<'static>>,
    /// The key of each list item that the row at hand lies within.
    parent_keys: Vec<String>,
    /// By column.
    cells: Vec<String>,
    /// The column with the upper bound on a row's chance of being down, if there is one.
    upper_bound: Option<usize>,
    record: csv::ByteRecord,
}

/// Why the printing of rows has stopped.
enum Halt {
    Unreadable(crate::Error),
    Unwritable(io::Error),
}

/// A line of [`MAIN_TABLES`].
struct MainTables {
    message: &'static str,
    names: Vec<&'static str>,
}

fn main_tables() -> impl Iterator<Item = MainTables> {
    MAIN_TABLES.lines().filter(|line| !line.starts_with('#')).filter_map(|line| {
        let mut columns = line.split_whitespace();
        let message = columns.next()?;
        let names = columns.next()?.split(',').collect();
        Some(MainTables { message, names })
    })
}

/// Prints the table of this name, or with no name the main one.
pub(in crate::cli) fn print(response: &View<'_>, name: &str) -> Result {
    // A plan is all that its response holds, so names need not start with it.
    let plan = match response.layout.field("plan") {
        Some(field) => response.message(field)?.or(field.message().map(|kind| View::new(kind, &[])).transpose()?),
        None => None,
    };
    let root = plan.as_ref().unwrap_or(response);
    warn_of_caveats(root);

    let contents = contents(root.layout, Some(root))?;
    let table = if name.is_empty() { contents.main_table(root, response.layout.name()) } else { contents.table(name) };
    let Some(table) = table else {
        let names = contents.table_names().join(", ");
        return Err(Stop::Failed(format!("--csv: there is no table {name:?}; this answer has {names}")));
    };
    match Printer::new(&table).print(root) {
        Ok(()) => Ok(()),
        Err(Halt::Unreadable(error)) => Err(error.into()),
        Err(Halt::Unwritable(error)) => output::unless_reader_has_left(error),
    }
}

fn warn_of_caveats(root: &View<'_>) {
    for caveat in CAVEATS {
        let flag = root.layout.field(caveat.flag).filter(|field| matches!(field.kind, Kind::Bool));
        if flag.is_some_and(|flag| root.value(flag).is_some_and(|value| value.bits != 0) == caveat.when) {
            output::note("warning", caveat.warning);
        }
    }
}

impl Contents {
    fn table(&self, name: &str) -> Option<Table> {
        if name == SUMMARY {
            return Some(Table { path: Path::new(), columns: self.columns.clone() });
        }
        let path = self.tables.iter().find(|path| name_of(path) == name)?;
        Some(Table { path: path.clone(), columns: contents(path.last()?.message()?, None).ok()?.columns })
    }

    /// The first of a response's main tables that has rows, or else the first, or else the summary.
    fn main_table(&self, root: &View<'_>, response_name: &str) -> Option<Table> {
        let names = main_tables().find(|main| main.message == response_name).map(|main| main.names);
        let tables: Vec<Table> = names.into_iter().flatten().filter_map(|name| self.table(name)).collect();
        let chosen = tables.iter().position(|table| has_rows(root, &table.path)).unwrap_or(0);
        tables.into_iter().nth(chosen).or_else(|| self.table(SUMMARY))
    }

    fn table_names(&self) -> Vec<String> {
        let mut names = vec![SUMMARY.to_string()];
        names.extend(self.tables.iter().map(|path| name_of(path)));
        names
    }
}

fn has_rows(message: &View<'_>, path: &[&Field]) -> bool {
    let [field, rest @ ..] = path else { return true };
    message.messages(field).flatten().any(|inner| has_rows(&inner, rest))
}

impl<'t> Printer<'t> {
    fn new(table: &'t Table) -> Self {
        let is_upper_bound =
            |column: &Path| matches!(&*name_of(column), "unavailability.upper" | "unreliability.upper");
        Self {
            table,
            writer: csv::WriterBuilder::new().buffer_capacity(output::PIECE_BYTES).from_writer(io::stdout().lock()),
            parent_keys: Vec::new(),
            cells: table.columns.iter().map(|column| name_of(column)).collect(),
            upper_bound: table.columns.iter().position(is_upper_bound),
            record: csv::ByteRecord::new(),
        }
    }

    fn print(mut self, root: &View<'_>) -> std::result::Result<(), Halt> {
        // Each list on the way to the rows adds a column that says which item a row is from.
        let path = &self.table.path;
        for (depth, field) in path.iter().enumerate().filter(|(depth, field)| field.is_list && depth + 1 < path.len()) {
            let key = key_of(field).map_or("row", |key| &key.name);
            self.parent_keys.push(format!("{}.{key}", name_of(&path[..=depth])));
        }
        self.print_row(["availability_at_least", "minutes_a_year_at_most"].map(String::from))?;

        self.parent_keys.clear();
        self.print_rows_under(root, path)?;
        self.writer.flush().map_err(Halt::Unwritable)
    }

    fn print_rows_under(&mut self, message: &View<'_>, path: &[&Field]) -> std::result::Result<(), Halt> {
        let [field, rest @ ..] = path else {
            fill(message, &self.table.columns, 0, &mut self.cells).map_err(Halt::Unreadable)?;
            return self.print_row(self.figures_to_sign_on());
        };
        let keys_so_far = self.parent_keys.len();
        for (inner, number) in message.messages(field).zip(1_usize..) {
            let inner = inner.map_err(Halt::Unreadable)?;
            if field.is_list && !rest.is_empty() {
                let own_key = self.parent_keys.push_mut(number.to_string());
                if let Some(key) = key_of(field) {
                    write_cell(&inner, key, own_key).map_err(Halt::Unreadable)?;
                }
            }
            self.print_rows_under(&inner, rest)?;
            self.parent_keys.truncate(keys_so_far);
        }
        Ok(())
    }

    /// Where a row has a chance of being down: the availability and the downtime that its upper bound gives.
    fn figures_to_sign_on(&self) -> [String; 2] {
        let mut figures = [String::new(), String::new()];
        if let Some(unavailability) = self.upper_bound.and_then(|column| self.cells[column].parse().ok()) {
            write_double(availability_rounded_down(unavailability), &mut figures[0]);
            write_double(unavailability * (60.0 * HOURS_PER_YEAR), &mut figures[1]);
        }
        figures
    }

    /// The figures to sign on go before the estimate that they are from.
    fn print_row(&mut self, figures_to_sign_on: [String; 2]) -> std::result::Result<(), Halt> {
        let (before, after) = self.cells.split_at(self.upper_bound.map_or(0, |column| column - COLUMNS_BEFORE_UPPER));
        let figures = if self.upper_bound.is_some() { &figures_to_sign_on[..] } else { &[] };
        self.record.clear();
        self.record.extend([&self.parent_keys, before, figures, after].into_iter().flatten());
        self.writer.write_byte_record(&self.record).map_err(|error| match error.into_kind() {
            csv::ErrorKind::Io(error) => Halt::Unwritable(error),
            other => Halt::Unwritable(io::Error::other(format!("{other:?}"))),
        })
    }
}

fn availability_rounded_down(unavailability: f64) -> f64 {
    let nearest = 1.0 - unavailability;
    let was_rounded_up = 1.0 - nearest < unavailability;
    if was_rounded_up { nearest.next_down() } else { nearest }
}

/// The columns and tables of a kind of message. A whole network or a job's outcome would swamp them, so those are looked
/// into only where `message` is at hand and has them, and a network gives only tables.
fn contents(kind: &'static Layout, message: Option<&View<'_>>) -> Result<Contents> {
    let mut held = Contents::default();
    for field in kind.fields.iter().filter(|field| !matches!(field.kind, Kind::Other)) {
        let Some(inner) = field.message().filter(|inner| !matches!(inner.name(), "Risk" | "Timestamp")) else {
            held.columns.push(vec![field]);
            continue;
        };

        let value = message.filter(|_| !field.is_list).map(|message| message.message(field)).transpose()?.flatten();
        let is_network = inner.name() == "Network";
        if value.is_none() && (is_network || kind.name() == "Outcome") {
            continue;
        }

        // What the inner message holds is reached through this field.
        let within = contents(inner, value.as_ref())?;
        let through_field = |path: Path| [vec![field], path].concat();
        if field.is_list {
            held.tables.push(vec![field]);
        } else if !is_network {
            held.columns.extend(within.columns.into_iter().map(through_field));
        }
        held.tables.extend(within.tables.into_iter().map(through_field));
    }
    Ok(held)
}

/// As in the JSON, with two exceptions. An estimate's value goes under the estimate's own name. A demand's `availability` is
/// its target, which in a spreadsheet would be taken for the result.
fn name_of(path: &[&Field]) -> String {
    let mut names = Vec::new();
    for field in path {
        match (&*field.parent_name, &*field.name) {
            ("Estimate", "value") => {}
            (_, "availability") => names.push("target_availability"),
            (_, name) => names.push(name),
        }
    }
    names.join(".")
}

/// The field that names an item of a list: its first, if that is one plain value.
fn key_of(list: &Field) -> Option<&'static Field> {
    list.message()?.fields.first().filter(|first| !first.is_list && first.message().is_none())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::api::POOL;

    #[test]
    fn every_main_table_is_a_list_of_its_response() {
        assert_ne!(main_tables().count(), 0);
        for MainTables { message: response, names } in main_tables() {
            let mut root = POOL.get_message_by_name(&format!("crosscut.v1.{response}")).unwrap();
            if let Some(plan) = root.get_field_by_name("plan") {
                root = plan.kind().as_message().unwrap().clone();
            }
            for name in names.iter().filter(|&&name| name != SUMMARY) {
                let mut kind = root.clone();
                let mut is_list = false;
                for part in name.split('.') {
                    let field = kind.get_field_by_name(part).unwrap_or_else(|| panic!("{response} has no {name}"));
                    kind = field.kind().as_message().unwrap().clone();
                    is_list = field.is_list();
                }
                assert!(is_list, "{response} {name}");
            }
        }
    }
}
