//! A mapping: how files were read, written down so that a planner can correct it and later files are read the same way.
//!
//! Every reading records one. A reading that is given one takes from it what it would otherwise infer, and refuses a
//! file that has anything which the mapping does not cover. `table::mapped` does both for tables.

mod following;

use std::collections::BTreeMap;

pub(crate) use following::Followed;
use serde::{Deserialize, Serialize};

use super::log::Source;
use crate::error::{Error, FileLimit, Result};

/// The version that is written. A later one may have keys that this one would refuse.
const VERSION: u32 = 1;
/// Room for some ten thousand columns.
const MAX_BYTES: usize = 4 << 20;

/// How each of a network's files is read: its sheets, columns, units, statuses and directions.
///
/// ```
/// use crosscut::Control;
/// use crosscut::formats::{Choices, Files, Mapping, import};
///
/// let (mut choices, control) = (Choices::default(), Control::default());
/// let first = import(Files::new(b"From,To,Length\nOslo,Asker,25000\n"), &choices, &control)?;
/// let corrected = first.mapping.to_json().replace("\"km\"", "\"m\"");
///
/// choices.mapping = Some(Mapping::from_json(corrected.as_bytes())?.into());
/// let second = import(Files::new(b"From,To,Length\nOslo,Ski,31000\n"), &choices, &control)?;
/// assert_eq!(second.network.fibres()[0].length_km, Some(31.0));
/// # Ok::<(), crosscut::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Mapping {
    crosscut_mapping: u32,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    network: Option<FileMapping>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    more_maps: Vec<FileMapping>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    logical: Option<FileMapping>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    risk_groups: Option<FileMapping>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    demands: Option<FileMapping>,
}

/// But for the last two, each field is named and written as its flag is.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(super) struct FileMapping {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub format: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub encoding: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub physical_layer: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub logical_layer: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub header_row: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub opposite_links: Option<Pairing>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub similar_names: Option<Pairing>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub in_service: Vec<String>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub keep_inactive: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub demands_are: Option<DemandsAre>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rate_unit: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time_zone: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub date_order: Option<super::DateOrder>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub snap_m: Option<u32>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub split_at_sites: bool,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub drop_lone_sites: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub axes: Option<AxisOrder>,
    /// Whether its traffic had a fault. Roles alone could settle that fault unseen, and wrongly.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub leave_out_traffic: bool,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub tables: Vec<TableMapping>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Pairing {
    Same,
    Different,
    /// Some pairs are one and some are two, as their ids and figures show.
    Mixed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum DemandsAre {
    OneWay,
    BothWays,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum AxisOrder {
    LonLat,
    LatLon,
}

/// A table is known by its sheet and its headers. Its title may change from one month to the next.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct TableMapping {
    /// Without one, it may be on any sheet.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub sheet: Option<String>,
    pub holds: Holds,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub decimal_mark: Option<DecimalMark>,
    /// The units and factors that its titles and notes state. A file whose notes state others is refused.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub notes_state: Vec<String>,
    /// Of a matrix of demands.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rows_are: Option<RowsAre>,
    /// Of the rates in such a matrix.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unit: Option<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub columns: Vec<ColumnMapping>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Holds {
    Fibres,
    Sites,
    LogicalLinks,
    Routers,
    RiskGroups,
    Demands,
    DemandMatrix,
    AdjacencyMatrix,
    NodeAttributes,
    LinkAttributes,
    /// It is not read.
    #[default]
    Nothing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum DecimalMark {
    Point,
    Comma,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum RowsAre {
    Sources,
    Targets,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct ColumnMapping {
    pub header: String,
    /// A role as `--column` takes it, or [`UNREAD`] or [`IGNORE`].
    pub role: String,
    /// That of the numbers which state none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unit: Option<String>,
    /// What each cell says, in a column of words. Without any, the usual words are known.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub values: BTreeMap<String, Word>,
}

/// The role of a column that is not read, and is warned of whenever its cells seem to bear on the answer.
pub(super) const UNREAD: &str = "unread";
/// The role of one that is not even looked at.
pub(super) const IGNORE: &str = "ignore";

/// What a cell of statuses, directions or paths' roles says.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Word {
    InService,
    Down,
    PlannedOrRetired,
    OneWay,
    Reversed,
    BothWays,
    Working,
    Protect,
}

impl Default for Mapping {
    fn default() -> Self {
        Self {
            crosscut_mapping: VERSION,
            network: None,
            more_maps: Vec::new(),
            logical: None,
            risk_groups: None,
            demands: None,
        }
    }
}

impl Mapping {
    /// Reads a mapping's file. An unknown key or word is an error that gives its place.
    pub fn from_json(bytes: &[u8]) -> Result<Self> {
        if bytes.len() > MAX_BYTES {
            return Err(FileLimit::MappingBytes { most_mib: MAX_BYTES >> 20 }.into());
        }
        // Notepad starts a file with a byte-order mark.
        let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
        let mut reader = serde_json::Deserializer::from_slice(bytes);
        let mapping: Self = serde_path_to_error::deserialize(&mut reader).map_err(|error| {
            let path = error.path().to_string();
            Error::invalid(path.trim_matches(['.', '?']), error.into_inner().to_string().escape_debug().to_string())
        })?;
        reader.end().map_err(|error| Error::invalid("", error.to_string()))?;
        if mapping.crosscut_mapping != VERSION {
            return Err(Error::invalid("crosscut_mapping", format!("only version {VERSION} is read")));
        }
        mapping.check_roles_and_units()?;
        Ok(mapping)
    }

    /// The text of its file.
    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(self).unwrap_or_default() + "\n"
    }

    fn file(&self, source: Source) -> Option<&FileMapping> {
        match source {
            Source::Network => self.network.as_ref(),
            Source::MoreMap(at) => self.more_maps.get(at),
            Source::Logical | Source::Igp | Source::IgpNames => self.logical.as_ref(),
            Source::RiskGroups => self.risk_groups.as_ref(),
            Source::Demands => self.demands.as_ref(),
        }
    }

    /// The part for one file, which is added if there is none yet.
    pub(super) fn file_mut(&mut self, source: Source) -> &mut FileMapping {
        match source {
            Source::Network => self.network.get_or_insert_default(),
            Source::MoreMap(at) => {
                self.more_maps.resize_with(self.more_maps.len().max(at + 1), FileMapping::default);
                &mut self.more_maps[at]
            }
            Source::Logical | Source::Igp | Source::IgpNames => self.logical.get_or_insert_default(),
            Source::RiskGroups => self.risk_groups.get_or_insert_default(),
            Source::Demands => self.demands.get_or_insert_default(),
        }
    }
}

impl FileMapping {
    /// Notes whether one more pair of opposite links was read as one link.
    pub fn note_opposite_links(&mut self, are_one: bool) {
        let pairing = if are_one { Pairing::Same } else { Pairing::Different };
        let agrees = self.opposite_links.is_none_or(|earlier| earlier == pairing);
        self.opposite_links = Some(if agrees { pairing } else { Pairing::Mixed });
    }
}
