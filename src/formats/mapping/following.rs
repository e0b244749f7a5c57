//! From a mapping to the choices for one file, and from those back to its mapping.

use std::collections::HashMap;
use std::sync::Arc;

use super::{AxisOrder, ColumnMapping, DemandsAre, FileMapping, Holds, IGNORE, Mapping, Pairing, TableMapping, UNREAD};
use crate::error::{Error, Faults, Result, quoted};
use crate::formats::choices::header_key;
use crate::formats::log::{Log, Source};
use crate::formats::values::{Amount, Meaning, Measure, rate_unit};
use crate::formats::{Axes, Choices, DemandDirection, FileFormat, Sameness};

/// The mapping of the file at hand.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Followed {
    pub(in crate::formats) file: FileMapping,
    /// Whether it says what any status means.
    pub(in crate::formats) lists_statuses: bool,
    /// A role for each header that has one, by [`header_key`]. It is how a header's row is found.
    roles: HashMap<String, String>,
}

impl Followed {
    fn new(file: &FileMapping) -> Self {
        let mut roles = HashMap::new();
        for table in &file.tables {
            for column in table.columns.iter().filter(|column| is_needed_early(table, column)) {
                roles.entry(header_key(&column.header)).or_insert_with(|| column.role.clone());
            }
        }
        let mut columns = file.tables.iter().flat_map(|table| &table.columns);
        let lists_statuses =
            columns.any(|column| matches!(column.meaning(), Some(Meaning::Status(_))) && !column.values.is_empty());
        Self { file: file.clone(), lists_statuses, roles }
    }

    pub(in crate::formats) fn role_of(&self, header: &str) -> Option<&str> {
        self.roles.get(&header_key(header)).map(String::as_str)
    }
}

/// Whether a column's role is needed before its table is known. Attributes have no header to find, but a map's reader
/// takes the ends and the name of a line out of them.
fn is_needed_early(table: &TableMapping, column: &ColumnMapping) -> bool {
    use Meaning::{A, B, Label, SiteA, SiteB};
    match table.holds {
        Holds::NodeAttributes => false,
        Holds::LinkAttributes => matches!(column.meaning(), Some(A | B | SiteA | SiteB | Label)),
        _ => column.meaning().is_some(),
    }
}

impl ColumnMapping {
    /// What its role stands for, in its unit. `None` if it is not read.
    pub fn meaning(&self) -> Option<Meaning> {
        match (Meaning::of_role(&self.role)?, &self.unit) {
            (Meaning::Figure(Measure { quantity, .. }), Some(unit)) => {
                Some(Meaning::Figure(Measure { quantity, unit: quantity.unit(unit) }))
            }
            (meaning, _) => Some(meaning),
        }
    }

    fn problem(&self) -> Option<String> {
        let meaning = self.meaning();
        if meaning.is_none() && self.role != UNREAD && self.role != IGNORE {
            let roles = Meaning::keywords();
            return Some(format!("{} is no role: give {UNREAD}, {IGNORE}, or one of {roles}", quoted(&self.role)));
        }
        let unit = self.unit.as_ref()?;
        let fits = match meaning? {
            Meaning::Figure(measure) => measure.unit.is_some(),
            Meaning::Capacity | Meaning::ReturnCapacity | Meaning::Committed | Meaning::Traffic => {
                Amount::Rate.unit(unit).is_some()
            }
            Meaning::Delay | Meaning::RoundTrip | Meaning::LinkDelay | Meaning::LinkRoundTrip => {
                Amount::Delay.unit(unit).is_some()
            }
            Meaning::MaxLoss => unit == "%",
            _ => false,
        };
        (!fits).then(|| format!("{} is no unit of the role {}", quoted(unit), quoted(&self.role)))
    }
}

impl Mapping {
    pub(super) fn check_roles_and_units(&self) -> Result<()> {
        let maps = (0..self.more_maps.len()).map(Source::MoreMap);
        let mut faults = Faults::default();
        for source in [Source::Network, Source::Logical, Source::RiskGroups, Source::Demands].into_iter().chain(maps) {
            let tables = self.file(source).map_or(&[][..], |file| &file.tables);
            for (at, table) in tables.iter().enumerate() {
                let path = format!("{}.tables[{at}]", key_of(source));
                if let Some(unit) = table.unit.as_ref().filter(|unit| rate_unit(unit).is_none()) {
                    faults.add(format!("{path}.unit"), format!("{} is no unit of rates", quoted(unit)));
                }
                for (at, column) in table.columns.iter().enumerate() {
                    if let Some(problem) = column.problem() {
                        faults.add(format!("{path}.columns[{at}]"), problem);
                    }
                }
            }
        }
        faults.finish()
    }
}

/// Where a file's part stands in a mapping.
fn key_of(source: Source) -> String {
    match source {
        Source::Network => "network".into(),
        Source::MoreMap(at) => format!("more_maps[{at}]"),
        Source::Logical | Source::Igp | Source::IgpNames => "logical".into(),
        Source::RiskGroups => "risk_groups".into(),
        Source::Demands => "demands".into(),
    }
}

impl Choices {
    /// These choices, with those that their mapping makes for one file.
    pub(in crate::formats) fn for_file(&self, source: Source) -> Result<Self> {
        let Some(mapping) = &self.mapping else { return Ok(self.clone()) };
        let Some(file) = mapping.file(source) else {
            let key = quoted(&key_of(source));
            return Err(Error::invalid(
                "",
                format!("the mapping has no part {key}: save it again, with this file too"),
            ));
        };
        if self.chosen_headers().next().is_some() {
            return Err(Error::invalid("columns", "a mapping gives each column its role: make the change there"));
        }
        let format = file.format.as_deref().map(FileFormat::from_keyword).transpose()?;
        let choices = Self {
            format: agreed("format", self.format, format)?,
            encoding: agreed("encoding", self.encoding.clone(), file.encoding.clone())?,
            physical_layer: agreed("physical_layer", self.physical_layer.clone(), file.physical_layer.clone())?,
            logical_layer: agreed("logical_layer", self.logical_layer.clone(), file.logical_layer.clone())?,
            header_row: agreed("header_row", self.header_row, file.header_row)?,
            opposite_links: agreed("opposite_links", self.opposite_links, file.opposite_links.and_then(sameness))?,
            similar_names: agreed("similar_names", self.similar_names, file.similar_names.and_then(sameness))?,
            in_service: agreed("in_service", listed(&self.in_service), listed(&file.in_service))?.unwrap_or_default(),
            keep_inactive: self.keep_inactive || file.keep_inactive,
            demands_are: agreed("demands_are", self.demands_are, file.demands_are.map(DemandDirection::from))?,
            rate_unit: agreed("rate_unit", self.rate_unit.clone(), file.rate_unit.clone())?,
            times: crate::formats::TimeChoices {
                time_zone: agreed("time_zone", self.times.time_zone.clone(), file.time_zone.clone())?,
                date_order: agreed("date_order", self.times.date_order, file.date_order)?,
            },
            snap_m: agreed("snap_m", self.snap_m, file.snap_m)?,
            split_at_sites: self.split_at_sites || file.split_at_sites,
            drop_lone_sites: self.drop_lone_sites || file.drop_lone_sites,
            axes: agreed("axes", self.axes, file.axes.map(Axes::from))?,
            followed: Some(Arc::new(Followed::new(file))),
            ..self.clone()
        };
        choices.check().map(|()| choices)
    }

    /// Adds these choices to what was inferred of the file that has just been read, and holds that against its mapping.
    pub(in crate::formats) fn close_file(&self, format: FileFormat, log: &mut Log) {
        if let Some(followed) = &self.followed {
            require_nothing_inferred(&followed.file, log);
        }
        let file = log.file_mapping();
        file.format = Some(format.keyword().into());
        file.encoding.clone_from(&self.encoding);
        file.header_row = self.header_row;
        file.opposite_links = self.opposite_links.map(Pairing::from).or(file.opposite_links);
        file.similar_names = self.similar_names.map(Pairing::from);
        file.in_service.clone_from(&self.in_service);
        file.keep_inactive = self.keep_inactive;
        file.rate_unit.clone_from(&self.rate_unit);
        file.time_zone.clone_from(&self.times.time_zone);
        file.date_order = self.times.date_order;
        file.snap_m = self.snap_m;
        file.split_at_sites = self.split_at_sites;
        file.drop_lone_sites = self.drop_lone_sites;
        file.axes = self.axes.map(AxisOrder::from);
        file.demands_are = self.demands_are.map(DemandsAre::from).or(file.demands_are);
        // Each table says for itself what it holds.
        if matches!(format, FileFormat::Rfc8345 | FileFormat::Net2Plan) || self.header_row.is_some() {
            file.physical_layer.clone_from(&self.physical_layer);
            file.logical_layer.clone_from(&self.logical_layer);
        }
    }
}

/// Refuses a file that left a choice to the reader, or lacks a table of its mapping.
fn require_nothing_inferred(given: &FileMapping, log: &mut Log) {
    let inferred = log.file_mapping();
    let has_opposite_links = inferred.opposite_links.is_some() && given.opposite_links.is_none();
    let has_open_directions = inferred.demands_are.is_some();
    if has_opposite_links {
        let advice = "add \"opposite_links\": \"same\" or \"different\" to the mapping";
        log.faults.add("", format!("some links are listed in both directions, which is new: {advice}"));
    }
    if has_open_directions {
        let advice = "add \"demands_are\": \"one-way\" or \"both-ways\" to the mapping";
        log.faults.add("", format!("some demands state no direction, which is new: {advice}"));
    }
    if given.leave_out_traffic {
        let account = if log.source == Source::Logical { &mut log.ratings } else { &mut log.demands };
        let advice = "give each of its columns the right role there, and remove \"leave_out_traffic\"";
        account.faults.add("", format!("the mapping was saved from traffic that had a fault: {advice}"));
    }
    for (at, table) in given.tables.iter().enumerate() {
        if table.holds != Holds::Nothing && !log.has_found_mapped(at) {
            let sheet = table.sheet.as_ref().map(|sheet| format!(" (sheet {})", quoted(sheet))).unwrap_or_default();
            log.faults.add("", format!("the file lacks table {} of its mapping{sheet}", at + 1));
        }
    }
}

/// A choice that a flag or the mapping makes. Neither overrules the other.
fn agreed<T: PartialEq>(field: &str, flag: Option<T>, mapped: Option<T>) -> Result<Option<T>> {
    if flag.is_some() && mapped.is_some() && flag != mapped {
        return Err(Error::invalid(field, "the mapping makes another choice: leave this out, or change the mapping"));
    }
    Ok(mapped.or(flag))
}

fn listed(statuses: &[String]) -> Option<Vec<String>> {
    (!statuses.is_empty()).then(|| statuses.to_vec())
}

fn sameness(pairing: Pairing) -> Option<Sameness> {
    match pairing {
        Pairing::Same => Some(Sameness::Same),
        Pairing::Different => Some(Sameness::Different),
        Pairing::Mixed => None,
    }
}

impl From<Sameness> for Pairing {
    fn from(sameness: Sameness) -> Self {
        if sameness == Sameness::Same { Self::Same } else { Self::Different }
    }
}

impl From<DemandDirection> for DemandsAre {
    fn from(direction: DemandDirection) -> Self {
        if direction == DemandDirection::OneWay { Self::OneWay } else { Self::BothWays }
    }
}

impl From<DemandsAre> for DemandDirection {
    fn from(direction: DemandsAre) -> Self {
        if direction == DemandsAre::OneWay { Self::OneWay } else { Self::BothWays }
    }
}

impl From<Axes> for AxisOrder {
    fn from(axes: Axes) -> Self {
        if axes == Axes::LongitudeFirst { Self::LonLat } else { Self::LatLon }
    }
}

impl From<AxisOrder> for Axes {
    fn from(order: AxisOrder) -> Self {
        if order == AxisOrder::LonLat { Self::LongitudeFirst } else { Self::LatitudeFirst }
    }
}
