//! Other tools' files, and our own.

mod format;
mod json;
mod limits;
mod spelling;
mod text;

pub use format::Format;
pub use limits::{MAX_DEPTH, MAX_FILE_BYTES, MAX_VALUES};

use crate::error::{Error, Faults, Result};
use crate::network::{Network, NetworkSpec};

/// What a file cannot say about itself.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ReadOptions {
    /// The layer of an RFC 8345 or Net2Plan file that holds the fibres.
    pub physical_layer: Option<String>,
    /// The layer of such a file that holds the logical links.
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
pub fn read(bytes: &[u8], options: &ReadOptions) -> Result<Imported> {
    import(bytes, options, Ok)
}

/// Puts the logical layer of a second file on `base`, in place of any that it has.
pub fn read_logical(base: &Network, bytes: &[u8], options: &ReadOptions) -> Result<Imported> {
    import(bytes, options, |spec| {
        let logical = spec.logical.ok_or_else(|| Error::invalid("logical", "the file has no logical layer"))?;
        Ok(NetworkSpec { logical: Some(logical), ..base.to_spec() })
    })
}

/// Adds the risk groups of a second file to those of `base`.
pub fn read_risk_groups(base: &Network, bytes: &[u8], options: &ReadOptions) -> Result<Imported> {
    import(bytes, options, |spec| {
        if spec.risk_groups.is_empty() {
            return Err(Error::invalid("risk_groups", "the file has no risk groups"));
        }
        let mut whole = base.to_spec();
        whole.risk_groups.extend(spec.risk_groups);
        Ok(whole)
    })
}

/// Writes a network so that [`read`] gives it back.
pub fn write(network: &Network, format: Format) -> Result<Written> {
    match format {
        Format::Json => Ok(Written { bytes: json::write(&network.to_spec()).into_bytes(), warnings: Vec::new() }),
        other => Err(Error::invalid("format", format!("{} cannot be written", other.name()))),
    }
}

fn import(
    bytes: &[u8],
    options: &ReadOptions,
    complete: impl FnOnce(NetworkSpec) -> Result<NetworkSpec>,
) -> Result<Imported> {
    limits::check_file_size(bytes.len())?;
    let (mut warnings, mut faults) = (Vec::new(), Faults::default());
    let text = text::decode(bytes, options.encoding.as_deref(), &mut warnings)?;
    let spec = json::read(&json::Json::parse(&text)?, &mut faults);
    match complete(spec).and_then(|spec| Network::new(&spec)) {
        Ok(network) => faults.finish().map(|()| Imported { network, format: Format::Json, warnings }),
        Err(error @ Error::Invalid(_)) => {
            faults.gather::<()>(Err(error));
            Err(Error::Invalid(faults))
        }
        Err(error) => Err(error),
    }
}
