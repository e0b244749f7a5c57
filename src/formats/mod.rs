//! Other tools' files, and our own.
//!
//! [`import`] has `parse` recognise each file and hand it to its reader. Readers of other tools' formats fill a
//! `graph::Draft`, so that naming, merging and measuring are done once. Columns and attributes alike go through
//! `table`, which gives each its role. Whatever is dropped, merged or assumed goes to the `log`, and comes back as
//! [`Reading::notices`]. What is inferred is recorded as a [`Mapping`], which a later reading can follow.

mod calendar;
mod candidates;
mod choices;
mod cytoscape;
mod demands;
mod events;
mod format;
mod gml;
mod gnpy;
mod gnpy_requests;
mod graph;
mod graphml;
mod grid;
mod import;
mod json;
mod limits;
mod live;
mod log;
mod mapping;
mod maps;
mod net2plan;
mod netbox;
mod node_link;
pub(crate) mod notices;
mod one_file;
mod outages;
mod parse;
mod parsed;
mod reading;
mod repetita;
mod rfc8345;
mod second;
mod series;
mod slices;
mod sndlib;
mod spans;
mod spelling;
mod table;
mod text;
pub(crate) mod times;
mod traffic;
mod unread;
mod values;
mod version;
mod wkt;
mod workbook;
mod xml;

pub use calendar::{CalendarChoices, CalendarReading, WorkCounts, read_calendars};
pub use candidates::{CandidateReading, read_candidates};
pub use choices::{Axes, Choices, DemandDirection, Sameness};
pub use events::{EventReading, read_events};
pub use format::{FileFormat, Format};
pub use import::{Files, import};
pub use limits::{MAX_DEPTH, MAX_FILE_BYTES, MAX_UNPACKED_BYTES, MAX_VALUES};
pub use live::{Drift, DriftKind, IgpPart};
pub use mapping::Mapping;
pub use maps::{MapDisk, MapResults, write_geojson};
pub(crate) use one_file::{import_demands, import_groups, import_logical};
pub use outages::{LogChoices, OutageReading, read_outages};
pub use reading::{ColumnReading, Notice, Reading, TableReading};
pub(crate) use series::pack as pack_folder;
pub(crate) use slices::may_hold_slices;
pub use slices::{MAX_SLICES, SliceFiles, SliceReading, read_slices};
pub(crate) use table::{guard_cell, join_cell};
pub use times::{DateOrder, TimeChoices};

#[allow(clippy::disallowed_types, reason = "their released path")]
pub use crate::compat::{Imported, ReadOptions, read, read_logical, read_risk_groups};
use crate::error::{AnswerLimit, Error, Result};
use crate::model::Network;

/// Whether a name, such as a file's, says that what it holds is planned or retired.
pub(crate) fn sounds_inactive(name: &str) -> bool {
    values::Service::is_doubted_by(name)
}

/// A file that was written.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Written {
    /// Its contents, in UTF-8.
    pub bytes: Vec<u8>,
    /// Whatever the format could not hold.
    pub warnings: Vec<String>,
}

/// Writes a network as JSON, GraphML or CSV, so that [`read`] gives it back exactly.
pub fn write(network: &Network, format: Format) -> Result<Written> {
    let named = network.by_name();
    let written = match format {
        Format::Json => Written { bytes: json::write(&named).into_bytes(), warnings: Vec::new() },
        Format::GraphMl => graphml::write(&named),
        Format::Csv => table::write(&named)?,
        other => {
            return Err(Error::invalid("format", format!("{} is only read: write JSON, GraphML or CSV", other.name())));
        }
    };
    written.if_readable(network)
}

impl Written {
    /// Refuses a file that demands or geometry have made too large to read back.
    fn if_readable(self, network: &Network) -> Result<Self> {
        let demands = network.demands().len();
        let points = network.point_count();
        if self.bytes.len() <= MAX_FILE_BYTES || demands + points == 0 {
            return Ok(self);
        }
        let limit =
            if demands > points { AnswerLimit::FileOfDemands(demands) } else { AnswerLimit::FileOfPoints(points) };
        Err(limit.into())
    }
}
