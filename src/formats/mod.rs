//! Other tools' files, and our own.
//!
//! `parse` recognises a file and hands it to its reader. Readers of other tools' formats fill a `graph::Draft`, so
//! that naming, merging and measuring are done once; `values` reads headers and numbers for all of them. Whatever
//! is dropped, merged or assumed goes to the `log`, and comes back as [`Imported::warnings`].

mod format;
mod gml;
mod gnpy;
mod graph;
mod graphml;
mod json;
mod limits;
mod log;
mod net2plan;
mod node_link;
mod parse;
mod rfc8345;
mod second;
mod sndlib;
mod spelling;
mod table;
mod text;
mod values;
mod xml;

pub use format::Format;
pub use limits::{MAX_DEPTH, MAX_FILE_BYTES, MAX_UNPACKED_BYTES, MAX_VALUES};

use self::log::Log;
use self::parse::{Parsed, Wanted, parse};
use crate::error::{Error, Result};
use crate::network::{Network, NetworkSpec};

/// What a file cannot say about itself.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ReadOptions {
    /// The layer of an RFC 8345 or Net2Plan file, or the sheet of a workbook, that holds the fibres.
    pub physical_layer: Option<String>,
    /// The layer or sheet that holds the logical links.
    pub logical_layer: Option<String>,
    /// The WHATWG label of the text's encoding, such as `windows-1250`. A byte-order mark overrides it.
    pub encoding: Option<String>,
}

/// A network that was read.
#[derive(Clone, Debug, PartialEq)]
pub struct Imported {
    /// The checked network.
    pub network: Network,
    /// What the file turned out to be.
    pub format: Format,
    /// Whatever was dropped, merged or assumed.
    pub warnings: Vec<String>,
}

/// A file that was written.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Written {
    /// Its contents, in UTF-8.
    pub bytes: Vec<u8>,
    /// Whatever the format could not hold.
    pub warnings: Vec<String>,
}

/// Reads a network, recognising the format from the content.
///
/// In another tool's file, a fibre with no length gets the distance between its ends, where that is known.
///
/// ```
/// use crosscut::formats::{ReadOptions, read};
///
/// let imported = read(b"From;To;Availability\nOslo;Bergen;99,99%\n", &ReadOptions::default())?;
/// assert_eq!(imported.network.fibres()[0].failure.unavailability, Some(1e-4));
/// # Ok::<(), crosscut::Error>(())
/// ```
pub fn read(bytes: &[u8], options: &ReadOptions) -> Result<Imported> {
    let mut log = Log::default();
    let Parsed { format, mut spec, is_ours } = parse(bytes, Wanted::Network, options, &mut log)?;
    if !is_ours {
        graph::fill_lengths(&mut spec, &mut log);
    }
    validate(&spec, format, log)
}

/// Puts the logical layer of a second file on `base`, in place of any that it has.
///
/// The file is a table of router pairs, a network with a logical layer, or any graph, whose links become logical
/// links with no route yet.
pub fn read_logical(base: &Network, bytes: &[u8], options: &ReadOptions) -> Result<Imported> {
    let (mut whole, mut log) = (base.to_spec(), Log::default());
    let Parsed { format, spec, .. } = parse(bytes, Wanted::Logical(&whole), options, &mut log)?;
    second::set_logical(&mut whole, spec, &mut log);
    validate(&whole, format, log)
}

/// Adds the risk groups of a second file to `base`. One that `base` already has takes what the file gives for it.
pub fn read_risk_groups(base: &Network, bytes: &[u8], options: &ReadOptions) -> Result<Imported> {
    let (mut whole, mut log) = (base.to_spec(), Log::default());
    let Parsed { format, spec, .. } = parse(bytes, Wanted::Groups(&whole), options, &mut log)?;
    if spec.risk_groups.is_empty() {
        log.faults.add("risk_groups", "the file has no risk groups");
    }
    second::add_groups(&mut whole, spec.risk_groups, &mut log);
    validate(&whole, format, log)
}

/// Writes a network as JSON, GraphML or CSV, so that [`read`] gives it back exactly.
pub fn write(network: &Network, format: Format) -> Result<Written> {
    let spec = network.to_spec();
    match format {
        Format::Json => Ok(Written { bytes: json::write(&spec).into_bytes(), warnings: Vec::new() }),
        Format::GraphMl => Ok(graphml::write(&spec)),
        Format::Csv => table::write(&spec),
        other => Err(Error::invalid("format", format!("{} is only read: write JSON, GraphML or CSV", other.name()))),
    }
}

/// Checks the network, and lists its faults after those of the file.
fn validate(spec: &NetworkSpec, format: Format, mut log: Log) -> Result<Imported> {
    for group in &spec.risk_groups {
        if !group.failure.is_given() {
            log.warn_of("risk groups have no failure data, which a probability needs", &group.id);
        }
        if group.fibres.is_empty() && group.sites.is_empty() {
            log.warn_of("risk groups have no members", &group.id);
        }
    }
    match Network::new(spec) {
        Ok(network) => log.checkpoint().map(|()| Imported { network, format, warnings: log.into_warnings() }),
        Err(error @ Error::Invalid(_)) => {
            log.faults.gather::<()>(Err(error));
            Err(Error::Invalid(log.faults))
        }
        Err(error) => Err(error),
    }
}
