//! The record of a reading: faults, which refuse the file; warnings, which can change the answer; remarks, which
//! cannot; and how each column was understood.

use std::collections::{HashMap, HashSet};
use std::fmt;
use std::rc::Rc;

use super::limits::Meter;
use super::live::{Drift, IgpPart};
use super::mapping::{FileMapping, Mapping};
use super::notices::{self, NoticeKind};
use super::reading::{Notice, TableReading};
use crate::engine::Control;
use crate::error::{Error, Faults, Result, quoted};

/// The most examples in one notice.
const EXAMPLES: usize = 6;

/// One of the files that make up a network.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) enum Source {
    #[default]
    Network,
    MoreMap(usize),
    Logical,
    Igp,
    IgpNames,
    RiskGroups,
    Demands,
}

impl Source {
    /// The field of the request that holds it.
    pub fn field(self) -> String {
        match self {
            Self::Network => "content".into(),
            Self::MoreMap(at) => format!("more_content[{at}]"),
            Self::Logical => "logical_content".into(),
            Self::Igp => "igp_content".into(),
            Self::IgpNames => "igp_name_content".into(),
            Self::RiskGroups => "risk_group_content".into(),
            Self::Demands => "demand_content".into(),
        }
    }

    /// Places an error in this file. The network file's faults have no prefix.
    pub fn blame(self, error: Error) -> Error {
        if self == Self::Network { error } else { error.under(&self.field()) }
    }
}

/// Where in a file something stands.
#[derive(Clone, Debug)]
pub(super) enum Place {
    Line(usize),
    /// A position in a JSON list.
    Item(&'static str, usize),
    /// A row of a named sheet.
    Row(Rc<str>, usize),
    /// Something that the file knows by name.
    Named(&'static str, String),
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Line(line) => write!(f, "line {line}"),
            Self::Item(list, at) => write!(f, "{list}[{at}]"),
            Self::Row(sheet, row) => write!(f, "sheet {} row {row}", quoted(sheet)),
            Self::Named(kind, name) => write!(f, "{kind} {}", quoted(name)),
        }
    }
}

impl Place {
    /// An error at this place, for a fault that ends the reading.
    pub fn error(&self, message: impl Into<String>) -> Error {
        Error::invalid(self.to_string(), message)
    }
}

/// What has been found, and used up, so far.
#[derive(Default)]
pub(super) struct Log {
    pub faults: Faults,
    pub meter: Meter,
    /// The file that notices are about.
    pub source: Source,
    /// What has been inferred of each file.
    pub mapping: Mapping,
    /// The tables of a given mapping that were found, by their files and their places in those files' lists.
    found_mapped: HashSet<(Source, usize)>,
    pub tables: Vec<TableReading>,
    pub igp_parts: Vec<IgpPart>,
    pub drift: Vec<Drift>,
    pub left_out: LeftOut,
    pub passed_over: Vec<PassedOver>,
    /// The sheets of notes that speak of units or factors, each with its file.
    pub sheets_on_units: Vec<(Source, String)>,
    /// The chosen headers that some table has.
    pub matched_headers: HashSet<String>,
    /// The site that each of GNPy's ROADMs and transceivers stands at, for its requests to name.
    pub sites_by_uid: HashMap<String, String>,
    /// The fibre that each row of a table of fibres became, if any, for routes that are given by index.
    pub fibres_by_row: Vec<Option<String>>,
    /// Set while a graph is read for demands, which its edges then are.
    pub edges_are_demands: bool,
    /// How the capacities or rates at hand state their units.
    pub units: RateUnits,
    pub ratings: Account,
    pub demands: Account,
    entries: Vec<Entry>,
}

/// A part of a file's traffic. A second file can replace either.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Topic {
    /// Capacities and metrics.
    Ratings,
    Demands,
}

/// What has been found of one topic.
#[derive(Default)]
pub(super) struct Account {
    /// The file that gave it.
    pub source: Source,
    pub faults: Faults,
    pub units: RateUnits,
    entries: Vec<Entry>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct RateUnits {
    /// Whether any number had a unit, and so became Gb/s.
    pub has_stated: bool,
    /// Whether any had none, in another tool's file.
    pub has_bare: bool,
    /// The same in a file of our own.
    pub has_own: bool,
    /// Whether only routers stated a unit. Their users never see it, and so cannot be asked to match it.
    pub is_advertised: bool,
}

/// What was planned or out of service. Another table may still name it.
#[derive(Clone, Default)]
pub(super) struct LeftOut {
    pub links: Vec<String>,
    /// The ends of those links.
    pub ends: Vec<(String, String)>,
    pub sites: Vec<String>,
    /// The risk groups that any of them was in, by [`caseless`](super::spelling::caseless) name.
    pub groups: HashSet<String>,
}

/// A table of a second file that was not what the file was given for. One workbook may be given for several things.
pub(super) struct PassedOver {
    pub source: Source,
    pub name: String,
    pub rows: usize,
    /// What to say if it is never read.
    pub kind: NoticeKind,
    pub can_change_answer: bool,
}

/// All the cases of one notice.
struct Entry {
    source: Source,
    kind: NoticeKind,
    can_change_answer: bool,
    count: usize,
    examples: Vec<String>,
    /// Those that are noticed only once.
    names: HashSet<String>,
}

impl Log {
    pub fn new(control: &Control) -> Self {
        Self { meter: Meter::new(control), ..Self::default() }
    }

    /// What has been inferred of the file at hand.
    pub fn file_mapping(&mut self) -> &mut FileMapping {
        self.mapping.file_mut(self.source)
    }

    /// Notes that the file at hand has the table at this place in its mapping.
    pub fn find_mapped(&mut self, at: usize) {
        self.found_mapped.insert((self.source, at));
    }

    pub fn has_found_mapped(&self, at: usize) -> bool {
        self.found_mapped.contains(&(self.source, at))
    }

    pub fn fault(&mut self, place: &Place, message: impl Into<String>) {
        self.faults.add(place.to_string(), message);
    }

    /// Whether further faults are only counted, so that their wording is not worth a search.
    pub fn is_full(&self) -> bool {
        self.faults.count() >= Faults::MOST_LISTED
    }

    /// Stops at the faults so far, where going on would only add their echoes.
    pub fn checkpoint(&mut self) -> Result<()> {
        self.meter.check()?;
        std::mem::take(&mut self.faults).finish()
    }

    /// Warns of the file as a whole.
    pub fn warn(&mut self, kind: NoticeKind) {
        self.entry(kind, true);
    }

    /// Warns of one more case of `kind`. All its cases make one warning.
    pub fn warn_at(&mut self, kind: NoticeKind, example: impl fmt::Display) {
        self.notice_at(true, kind, example);
    }

    /// As [`Self::warn_at`], for a name from the file.
    pub fn warn_of(&mut self, kind: NoticeKind, name: &str) {
        self.notice_of(true, kind, name);
    }

    /// As [`Self::warn`], for what cannot change the answer.
    pub fn remark(&mut self, kind: NoticeKind) {
        self.entry(kind, false);
    }

    pub fn remark_at(&mut self, kind: NoticeKind, example: impl fmt::Display) {
        self.notice_at(false, kind, example);
    }

    pub fn remark_of(&mut self, kind: NoticeKind, name: &str) {
        self.notice_of(false, kind, name);
    }

    /// A warning or a remark.
    pub fn notice_at(&mut self, can_change_answer: bool, kind: NoticeKind, example: impl fmt::Display) {
        let entry = self.entry(kind, can_change_answer);
        entry.count += 1;
        if entry.examples.len() < EXAMPLES {
            entry.examples.push(example.to_string());
        }
    }

    pub fn notice_of(&mut self, can_change_answer: bool, kind: NoticeKind, name: &str) {
        self.notice_at(can_change_answer, kind, fmt::from_fn(|f| f.write_str(&quoted(name))));
    }

    /// A warning or a remark about the file as a whole.
    pub fn notice(&mut self, can_change_answer: bool, kind: NoticeKind) {
        self.entry(kind, can_change_answer);
    }

    /// As [`Self::notice_of`], but a name that comes again is not counted again.
    pub fn notice_once(&mut self, can_change_answer: bool, kind: NoticeKind, name: &str) {
        let names = &mut self.entry(kind, can_change_answer).names;
        if !names.contains(name) {
            names.insert(name.into());
            self.notice_of(can_change_answer, kind, name);
        }
    }

    /// Says that a link is not in service. That is a remark if the user said which statuses are.
    pub fn leave_out_link(&mut self, name: String, is_warning: bool) {
        self.notice_of(is_warning, notices::INACTIVE_LINKS_LEFT_OUT, &name);
        self.left_out.links.push(name);
    }

    /// Says which tables of second files were never read, once all files are in.
    pub fn notice_unread_tables(&mut self) {
        for PassedOver { source, name, rows, kind, can_change_answer } in std::mem::take(&mut self.passed_over) {
            self.source = source;
            if !self.tables.iter().any(|read| read.name == name && read.rows == rows) {
                self.notice_of(can_change_answer, kind, &name);
            }
        }
    }

    /// Corrects the record, once the lengths that were read as kilometres have turned out to be metres.
    pub fn restate_lengths_as_metres(&mut self) {
        self.entries.retain(|entry| entry.kind != notices::LENGTHS_AS_KILOMETRES);
        let units = self.tables.iter_mut().flat_map(|table| &mut table.columns).flat_map(|column| &mut column.units);
        for unit in units.filter(|unit| **unit == "km") {
            *unit = "m";
        }
        let columns = self.file_mapping().tables.iter_mut().flat_map(|table| &mut table.columns);
        for column in columns.filter(|column| column.unit.as_deref() == Some("km")) {
            column.unit = Some("m".into());
        }
    }

    /// Takes out the notices so far, but for those of traffic.
    pub fn take_notices(&mut self) -> Vec<Notice> {
        self.entries.drain(..).map(Entry::spell).collect()
    }

    /// The same for a file that is read by itself, and that its request has in `field`.
    pub fn take_notices_of(&mut self, field: &str) -> Vec<Notice> {
        self.take_notices().into_iter().map(|notice| Notice { file: field.into(), ..notice }).collect()
    }

    /// Reads some traffic. What is found meanwhile goes to its own account, an error included, so that a file whose
    /// traffic is unsound still serves every other question.
    pub fn about<T>(&mut self, topic: Topic, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<Option<T>> {
        self.swap_with(topic);
        let result = match read(self) {
            invalid @ Err(Error::Invalid(_)) => Ok(self.faults.gather(invalid)),
            other => other.map(Some),
        };
        self.swap_with(topic);
        result
    }

    /// The same for what cannot end the reading.
    pub fn aside<T>(&mut self, topic: Topic, read: impl FnOnce(&mut Self) -> T) -> T {
        self.swap_with(topic);
        let result = read(self);
        self.swap_with(topic);
        result
    }

    fn swap_with(&mut self, topic: Topic) {
        let account = if topic == Topic::Ratings { &mut self.ratings } else { &mut self.demands };
        std::mem::swap(&mut self.faults, &mut account.faults);
        std::mem::swap(&mut self.entries, &mut account.entries);
        std::mem::swap(&mut self.units, &mut account.units);
    }

    fn entry(&mut self, kind: NoticeKind, can_change_answer: bool) -> &mut Entry {
        let source = self.source;
        let is_it = |entry: &Entry| {
            entry.kind == kind && entry.can_change_answer == can_change_answer && entry.source == source
        };
        let at = self.entries.iter().position(is_it).unwrap_or_else(|| {
            self.entries.push(Entry {
                source,
                kind,
                can_change_answer,
                count: 0,
                examples: Vec::new(),
                names: HashSet::new(),
            });
            self.entries.len() - 1
        });
        &mut self.entries[at]
    }
}

impl Account {
    pub fn of(source: Source) -> Self {
        Self { source, ..Self::default() }
    }

    pub fn take_notices(&mut self) -> Vec<Notice> {
        self.entries.drain(..).map(Entry::spell).collect()
    }
}

impl Entry {
    fn spell(self) -> Notice {
        let Self { source, kind, can_change_answer, count, examples, names: _ } = self;
        let NoticeKind { code, text } = kind;
        let mut message = text.to_string();
        if count > 0 {
            message += &format!(": {}", examples.join(", "));
        }
        if count > examples.len() {
            message += &format!(" and {} more", count - examples.len());
        }
        Notice { code: code.into(), message, can_change_answer, file: source.field() }
    }
}
