//! The network that a command is about.

pub(super) mod names;
pub(super) mod paths;
mod reading;
mod times;

use std::io::Read;
use std::path::{Path, PathBuf};

pub(super) use reading::{Reading, column_role};

use crate::api as pb;
use crate::cli::{Result, Session, Stop};
use crate::formats::{MAX_FILE_BYTES, pack_folder};

#[derive(clap::Args)]
pub(super) struct Input {
    /// A network file in any known format, - for standard input, a stored network's id, or ledgers/NAME
    #[arg(help_heading = None)]
    pub file: PathBuf,
    /// If that is a map or a file of NetBox's: further ones, which make one network with it
    #[arg(help_heading = None, value_name = "MORE")]
    pub more: Vec<PathBuf>,
    #[command(flatten)]
    pub reading: Reading,
}

impl Input {
    /// The request's `network` field.
    pub fn network(&self, session: &Session) -> Result<Option<pb::NetworkRef>> {
        self.reading.network(&self.file, &self.more, session)
    }

    /// Passes on what the service said of a further file that it read, and applies `--strict` to that.
    pub fn pass_on_notices(&self, path: Option<&Path>, notices: &[pb::Notice], session: &Session) -> Result {
        let named = paths::Paths::new(path.unwrap_or(&self.file)).name_notices(notices.to_vec());
        session.notify(named.clone());
        self.reading.require_no_warning(&named)
    }
}

/// Whether an argument names a ledger, and not a file in a folder of that name.
pub(super) fn is_ledger(argument: &Path) -> bool {
    argument.to_string_lossy().starts_with(crate::service::LEDGER_PREFIX) && !argument.exists()
}

/// At most one byte more than the readers take, so that they refuse an endless file.
pub(super) fn contents(path: &Path) -> Result<Vec<u8>> {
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

/// The same for demands, which may be a folder of matrices.
pub(super) fn demand_contents(path: &Path) -> Result<Vec<u8>> {
    if !path.is_dir() {
        return contents(path);
    }
    pack_folder(path).map_err(|error| Stop::Failed(format!("cannot read {}: {error}", path.display())))
}

/// Empty if there is no path, which is how a request says that it has no such file.
pub(super) fn contents_if_given(path: Option<&Path>) -> Result<Vec<u8>> {
    path.map_or(Ok(Vec::new()), contents)
}
