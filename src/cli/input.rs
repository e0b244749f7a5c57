//! The network that a command is about.

use std::io::Read;
use std::path::{Path, PathBuf};

use super::{Result, Stop, output};
use crate::formats::{Imported, MAX_FILE_BYTES, read_logical};
use crate::network::Network;
use crate::api as pb;
use crate::api::network_ref::Source;
use crate::service::{encode_network, import, is_id};
use crate::store::Layer;

#[derive(clap::Args)]
pub(super) struct Input {
    /// A network file in any known format, - for standard input, or a stored network's id
    #[arg(help_heading = None)]
    pub file: PathBuf,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Reading files")]
pub(super) struct Reading {
    /// Take the logical layer from this file, such as a table of router pairs
    #[arg(long, value_name = "FILE")]
    logical: Option<PathBuf>,
    /// Add the risk groups in this file
    #[arg(long, value_name = "FILE")]
    risk_groups: Option<PathBuf>,
    /// In a file of many layers, the one that holds the fibres
    #[arg(long, value_name = "NAME")]
    physical_layer: Option<String>,
    /// In a file of many layers, the one that holds the logical links
    #[arg(long, value_name = "NAME")]
    logical_layer: Option<String>,
    /// The text's encoding, such as windows-1250 [default: detected]
    #[arg(long, value_name = "LABEL")]
    encoding: Option<String>,
}

impl Input {
    /// The request's `network` field.
    pub fn network(&self) -> Result<Option<pb::NetworkRef>> {
        self.reading.network(&self.file)
    }
}

pub(super) fn inline(network: pb::Network) -> Option<pb::NetworkRef> {
    Some(pb::NetworkRef { source: Some(Source::Inline(network)) })
}

impl Reading {
    pub fn network(&self, file: &Path) -> Result<Option<pb::NetworkRef>> {
        let name = file.to_string_lossy().into_owned();
        let source = if is_id(Layer::Routing, &name) {
            Source::RoutingId(name)
        } else if is_id(Layer::Topology, &name) {
            Source::TopologyId(name)
        } else {
            return Ok(inline(encode_network(&self.read(file)?.network)));
        };
        if self.logical.is_some() || self.risk_groups.is_some() {
            return Err(Stop::Failed("--logical and --risk-groups go with a file, not with a stored id".into()));
        }
        Ok(Some(pb::NetworkRef { source: Some(source) }))
    }

    /// Reads a file here, and prints its warnings.
    pub fn read(&self, file: &Path) -> Result<Imported> {
        self.import(file, &self.request(file)?).inspect(|imported| output::warn(&imported.warnings))
    }

    /// Carries out the request for `file` here. An error names the file at fault.
    pub fn import(&self, file: &Path, request: &pb::ImportNetworkRequest) -> Result<Imported> {
        import(request).map_err(|error| {
            let mut message = error.to_string();
            let seconds = [("logical_content", &self.logical), ("risk_group_content", &self.risk_groups)];
            let mut blamed = file;
            for (field, path) in seconds.into_iter().filter_map(|(field, path)| Some((field, path.as_ref()?))) {
                if message.contains(field) {
                    (blamed, message) =
                        (path, message.replace(&format!("{field}."), "").replace(&format!("{field}: "), ""));
                }
            }
            Stop::Failed(format!("{}: {message}", blamed.display()))
        })
    }

    pub fn request(&self, file: &Path) -> Result<pb::ImportNetworkRequest> {
        let second = |path: &Option<PathBuf>| path.as_deref().map_or(Ok(Vec::new()), contents);
        Ok(pb::ImportNetworkRequest {
            content: contents(file)?,
            logical_content: second(&self.logical)?,
            risk_group_content: second(&self.risk_groups)?,
            physical_layer: self.physical_layer.clone().unwrap_or_default(),
            logical_layer: self.logical_layer.clone().unwrap_or_default(),
            encoding: self.encoding.clone().unwrap_or_default(),
            store: false,
        })
    }
}

/// The logical layer in a second file, checked against `base`.
pub(super) fn logical_layer(base: &Network, path: &Path) -> Result<Option<pb::LogicalLayer>> {
    let read = read_logical(base, &contents(path)?, &Default::default());
    let imported = read.map_err(|error| Stop::Failed(format!("{}: {error}", path.display())))?;
    output::warn(&imported.warnings);
    Ok(encode_network(&imported.network).logical)
}

/// At most one byte more than the readers take, so that they refuse an endless file.
fn contents(path: &Path) -> Result<Vec<u8>> {
    let read = || {
        let source: Box<dyn Read> =
            if path == Path::new("-") { Box::new(std::io::stdin()) } else { Box::new(std::fs::File::open(path)?) };
        let mut bytes = Vec::new();
        source.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes).map(|_| bytes)
    };
    match read() {
        Ok(bytes) if bytes.is_empty() => Err(Stop::Failed(format!("{} is empty", path.display()))),
        bytes => bytes.map_err(|error| Stop::Failed(format!("cannot read {}: {error}", path.display()))),
    }
}
