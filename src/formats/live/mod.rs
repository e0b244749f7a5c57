//! A routers' database: IS-IS, OSPFv2 or BGP-LS, as operators paste it.
//!
//! ```text
//! terminal -> isis, ospf, documents -> Dump -> rules -> a Graph for each part -> parts -> Layer -> a network, or overlay
//! ```
//!
//! A grammar only copies what was printed into the [`Dump`]. What that means is decided once, in `nodes` and `rules`.

mod attributes;
mod bgp_ls;
mod documents;
mod dump;
mod graph;
mod identities;
mod ietf;
mod isis;
mod join;
mod layer;
mod nodes;
mod ospf;
mod overlay;
mod pairing;
mod parts;
mod rules;
mod terminal;

use dump::Dump;
use layer::Layer;
pub use overlay::{Drift, DriftKind};
pub(super) use overlay::{NameTable, lay_over};
pub use parts::IgpPart;

use super::log::{Log, RateUnits};
use super::parsed::Parsed;
use super::{Choices, FileFormat, limits, notices, text};
use crate::error::{Error, Result};

/// A log may start with other commands' output. Past this, `--format` has to say what it is.
const SNIFFED_BYTES: usize = 256 << 10;

/// Whether a text holds a routers' database.
pub(super) fn is_dump(text: &str) -> bool {
    if documents::starts_document(text) {
        return documents::has_telltale(text);
    }
    let lines = text[..text.floor_char_boundary(SNIFFED_BYTES)].split(['\n', '\r']);
    lines.map(terminal::without_time).map(str::trim).any(|line| isis::is_telltale(line) || ospf::is_telltale(line))
        || documents::has_telltale(text)
}

/// Reads a database as a network of one layer.
pub(super) fn read(text: &str, choices: &Choices, log: &mut Log) -> Result<Parsed> {
    let layer = read_layer(text, choices, log)?;
    log.remark(notices::IGP_WITHOUT_FIBRES);
    if layer.links.iter().any(|link| link.rating.capacity.is_some()) {
        log.ratings.units = RateUnits { has_stated: true, is_advertised: true, ..RateUnits::default() };
    }
    Ok(Parsed::foreign(FileFormat::Igp, layer.into_network()))
}

/// Reads a database that is to be laid over a network.
pub(super) fn read_second(bytes: &[u8], choices: &Choices, log: &mut Log) -> Result<Layer> {
    limits::check_file_size(bytes.len())?;
    log.meter.start_count();
    let text = text::decode(bytes, choices.encoding.as_deref(), log)?;
    read_layer(text::without_marks(&text), choices, log)
}

fn read_layer(text: &str, choices: &Choices, log: &mut Log) -> Result<Layer> {
    let text = terminal::as_shown(text, log)?;
    terminal::refuse_split_numbers(&text)?;
    let mut dump = Dump::default();
    isis::read(&text, &mut dump, log)?;
    ospf::read(&text, &mut dump, log)?;
    documents::read(&text, &mut dump, log)?;
    log.checkpoint()?;
    if dump.parts.is_empty() {
        let commands = "`show isis database detail`, or of `show ip ospf database router` and `network`";
        return Err(Error::invalid(
            "",
            format!("the file has no LSP or OSPFv2 LSA in full: give the output of {commands}"),
        ));
    }

    let graphs = parts::choose(dump, &choices.igp_parts, log)?;
    let graph = join::join(graphs, log)?;
    Layer::new(graph, choices, log)
}
