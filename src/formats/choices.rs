//! What a user can settle about files that do not say it themselves.

use std::sync::Arc;

use super::mapping::Followed;
use super::times::Clock;
use super::values::{Meaning, Quantity, Service, Unit, meaning, rate_unit};
use super::{FileFormat, Mapping, TimeChoices};
use crate::error::{Faults, Result, quoted};

/// The most columns that can be given a role or ignored: as many as a table may have.
const MAX_CHOSEN_COLUMNS: usize = 1024;

/// A header is told from others by its first letters.
pub(super) const MAX_KEY_LETTERS: usize = 200;

/// A site's marker is on its roof, and a line ends in the street: a city block apart at most.
const USUAL_SNAP_M: u32 = 100;
/// Enough for a sketch whose lines end somewhere in each town.
const MAX_SNAP_M: u32 = 50_000;
/// A millimetre, for ends that differ only by rounding.
const LEAST_SNAP_KM: f64 = 1e-6;

/// Whether two things in a file are one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sameness {
    /// They are one.
    Same,
    /// They are two.
    Different,
}

/// What a listed demand stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DemandDirection {
    /// Its rate from its source to its target.
    OneWay,
    /// That, and the same rate back.
    BothWays,
}

/// The order of the numbers in a map's coordinates.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Axes {
    /// As every map format has it.
    LongitudeFirst,
    /// As people write it.
    LatitudeFirst,
}

/// How to read files. By default everything is told from their content, and what cannot be is refused.
///
/// The format, the layers and the header row are the network file's. The rest holds for second files too.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Choices {
    /// The format.
    pub format: Option<FileFormat>,
    /// The WHATWG label of the text's encoding, such as `windows-1250`. A byte-order mark overrides it.
    pub encoding: Option<String>,
    /// The layer, sheet or section that holds the fibres.
    pub physical_layer: Option<String>,
    /// The layer, sheet or section that holds the logical links.
    pub logical_layer: Option<String>,
    /// The row that holds the header, counted from 1. With 0 there is none: the columns are named `1`, `2` and so
    /// on, and the first two are the ends.
    pub header_row: Option<usize>,
    /// Pairs of a role and the header of the column or attribute that has it. A role is any header that is known by
    /// itself, such as `a`, `id`, `srlg` or `length_m`.
    pub columns: Vec<(String, String)>,
    /// The headers of columns or attributes that are not to be read.
    pub ignored_columns: Vec<String>,
    /// Whether a link from P to Q and one from Q to P are one link.
    pub opposite_links: Option<Sameness>,
    /// Whether names that differ only in case, spacing, full stops or Unicode form are one node.
    pub similar_names: Option<Sameness>,
    /// The statuses that mean in service. If any is given, every other means not.
    pub in_service: Vec<String>,
    /// Keep what is planned or out of service.
    pub keep_inactive: bool,
    /// Refuse a file that gives any warning that can change the answer.
    pub strict: bool,
    /// Refuse another tool's file if its capacities, metrics or demands cannot be read. Without this, and without a file
    /// of demands, they are left out with a remark.
    pub require_traffic: bool,
    /// What a listed demand stands for.
    pub demands_are: Option<DemandDirection>,
    /// The unit of the capacities and rates that state none, such as `Mb/s`.
    pub rate_unit: Option<String>,
    /// The sheet or section that holds the demands.
    pub demand_sheet: Option<String>,
    /// How to read the times of a series of demands.
    pub times: TimeChoices,
    /// On a map, how many metres the end of a line reaches for a site or for another end. Up to 50,000; by default 100.
    pub snap_m: Option<u32>,
    /// Split a line where it passes a site, or the end of another line, within that distance.
    pub split_at_sites: bool,
    /// Leave out the points of a map that no line reaches.
    pub drop_lone_sites: bool,
    /// The order of a map's coordinates.
    pub axes: Option<Axes>,
    /// The instance, level or area of a routers' database, by its name or some words of that. Several are joined, and so are
    /// all by `all`.
    pub igp_parts: Vec<String>,
    /// A regular expression. What its first group finds in a hostname is a router or a site of the inventory.
    pub igp_pattern: Option<String>,
    /// Give a link that is up and has no known route the shortest, with a warning. Without this it is refused.
    pub assume_routes: bool,
    /// Read the files as this says, and refuse those that have anything which it does not cover.
    pub mapping: Option<Arc<Mapping>>,
    /// Its part for the file at hand.
    pub(crate) followed: Option<Arc<Followed>>,
}

impl Choices {
    /// Refuses a role that is unknown, and a header that is given two.
    pub(super) fn check(&self) -> Result<()> {
        let mut faults = Faults::default();
        if self.columns.len() + self.ignored_columns.len() + self.in_service.len() > MAX_CHOSEN_COLUMNS {
            faults.add("columns", format!("at most {MAX_CHOSEN_COLUMNS} columns and statuses can be named"));
            return faults.finish();
        }
        if let Some(unit) = self.rate_unit.as_ref().filter(|_| self.unit_of_rates().is_none()) {
            faults
                .add("rate_unit", format!("{} is no unit of rates: give b/s, kb/s, Mb/s, Gb/s or Tb/s", quoted(unit)));
        }
        if let Some(metres) = self.snap_m.filter(|&metres| metres > MAX_SNAP_M) {
            faults.add("snap_m", format!("{metres} is more than the {MAX_SNAP_M} m that an end may reach"));
        }
        faults.gather(Clock::new(&self.times));
        for (role, header) in &self.columns {
            if Meaning::of_role(role).is_none() {
                let roles = format!("one of {}, or with a unit, such as length_m or rate_mbps", Meaning::keywords());
                faults.add("columns", format!("{} is no role: give {roles}", quoted(role)));
            }
            if self.chosen_headers().filter(|other| is_same_header(other, header)).count() > 1 {
                faults.add("columns", format!("the column {} is named twice", quoted(header)));
            }
        }
        faults.finish()
    }

    /// The choices that hold for a second file.
    pub(crate) fn for_second_file(&self) -> Self {
        Self { format: None, physical_layer: None, logical_layer: None, header_row: None, ..self.clone() }
    }

    /// Every header that is given a role or ignored.
    pub(super) fn chosen_headers(&self) -> impl Iterator<Item = &String> {
        self.columns.iter().map(|(_, header)| header).chain(&self.ignored_columns)
    }

    /// The role that `header` is given.
    pub(super) fn role_of(&self, header: &str) -> Option<Meaning> {
        Meaning::of_role(self.role_named_for(header).or_else(|| self.followed.as_ref()?.role_of(header))?)
    }

    /// The role that a flag gives it, as that was written, which may state a unit.
    pub(super) fn role_named_for(&self, header: &str) -> Option<&str> {
        self.columns.iter().find(|(_, chosen)| is_same_header(chosen, header)).map(|(role, _)| role.as_str())
    }

    /// With 0, ends must meet to within rounding.
    pub(super) fn snap_km(&self) -> f64 {
        (f64::from(self.snap_m.unwrap_or(USUAL_SNAP_M)) / 1000.0).max(LEAST_SNAP_KM)
    }

    pub(super) fn unit_of_rates(&self) -> Option<Unit> {
        rate_unit(self.rate_unit.as_ref()?)
    }

    pub(super) fn ignores(&self, header: &str) -> bool {
        self.ignored_columns.iter().any(|ignored| is_same_header(ignored, header))
    }

    /// What `header` stands for, by these choices or else by itself.
    pub(super) fn meaning_of(&self, header: &str) -> Option<Meaning> {
        if self.ignores(header) { None } else { self.role_of(header).or_else(|| meaning(header)) }
    }

    /// Whether `status` is one of those given as in service.
    pub(super) fn is_in_service(&self, status: &str) -> bool {
        self.in_service.iter().any(|chosen| is_same_header(chosen, status))
    }

    /// Whether the user has said which statuses are in service, so that what is left out is no surprise.
    pub(super) fn settles_statuses(&self) -> bool {
        !self.in_service.is_empty() || self.followed.as_ref().is_some_and(|followed| followed.lists_statuses)
    }

    /// How a thing stands whose format has a fixed word for that.
    pub(super) fn service_of(&self, status: &str) -> Service {
        if self.keep_inactive || self.is_in_service(status) {
            return Service::Live;
        }
        Service::of_word(status).unwrap_or_default()
    }

    /// Whether the unit of lengths is chosen, and so beyond doubt.
    pub(super) fn states_length_unit(&self) -> bool {
        let tables = self.followed.iter().flat_map(|followed| &followed.file.tables);
        let mapped = tables.flat_map(|table| &table.columns).map(|column| column.meaning());
        self.columns.iter().map(|(role, _)| meaning(role)).chain(mapped).any(|meaning| {
            matches!(meaning, Some(Meaning::Figure(measure))
                if measure.quantity == Quantity::Length && measure.unit.is_some())
        })
    }
}

/// What headers share that differ only in case and spacing.
pub(super) fn header_key(header: &str) -> String {
    header.chars().filter(|letter| !letter.is_whitespace()).flat_map(char::to_lowercase).take(MAX_KEY_LETTERS).collect()
}

/// Whether two headers differ only in case and spacing.
pub(super) fn is_same_header(one: &str, other: &str) -> bool {
    let letters = |text| str::chars(text).filter(|letter| !letter.is_whitespace()).flat_map(char::to_lowercase);
    letters(one).eq(letters(other))
}
