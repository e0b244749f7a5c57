//! Everything that leaves the process: standard output, standard error and files.

use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use prost_reflect::{DescriptorPool, DynamicMessage, SerializeOptions};
use serde_json::json;

use super::{Result, Session, Stop};
use crate::api as pb;
use crate::formats::{self, Format};
use crate::service::decode_network;

/// Where a resulting network goes.
#[derive(clap::Args)]
pub(super) struct Destination {
    /// Write the resulting network here: .json, .graphml or .csv
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Store the resulting network too (needs --server or --database)
    #[arg(long)]
    store: bool,
}

impl Destination {
    /// The request's `store` field. Call it first: it refuses a destination that will not work.
    pub fn store(&self, session: &Session) -> Result<bool> {
        if let Some(path) = &self.out {
            format_of(path)?;
            session.require_attached()?;
        }
        if self.store { session.require_storage().map(|()| true) } else { Ok(false) }
    }

    pub fn has_file(&self) -> bool {
        self.out.is_some()
    }

    /// Writes the network, if a file was named, and says where it was stored, if it was.
    pub fn deliver(&self, network: &Option<pb::Network>, stored: &Option<pb::StoredIds>) -> Result {
        if let Some(ids) = stored {
            note("stored", &stored_ids(ids).join(" "));
        }
        let (Some(path), Some(network)) = (&self.out, network) else { return Ok(()) };
        let written = formats::write(&decode_network(network)?, format_of(path)?)?;
        warn(&written.warnings);
        write_file(path, &written.bytes)
    }
}

/// Those of the ids that there are.
pub(super) fn stored_ids(ids: &pb::StoredIds) -> Vec<&str> {
    [&ids.topology_id, &ids.routing_id, &ids.traffic_id]
        .into_iter()
        .map(String::as_str)
        .filter(|id| !id.is_empty())
        .collect()
}

fn format_of(path: &Path) -> Result<Format> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty() && !folder.is_dir());
    if let Some(folder) = folder {
        return Err(Stop::Failed(format!("cannot write {}: there is no folder {}", path.display(), folder.display())));
    }
    match path.extension().map(|extension| extension.to_string_lossy().to_lowercase()).as_deref() {
        Some("json") | None => Ok(Format::Json),
        Some("graphml" | "xml") => Ok(Format::GraphMl),
        Some("csv") => Ok(Format::Csv),
        Some(other) => Err(Stop::Failed(format!("cannot write .{other} files: use .json, .graphml or .csv"))),
    }
}

/// Replaces a file in one step, so that a failure leaves the old one whole.
pub(super) fn write_file(path: &Path, bytes: &[u8]) -> Result {
    let replace = || {
        let target = path.canonicalize().unwrap_or_else(|_| path.into());
        let old = std::fs::metadata(&target).ok();
        if old.as_ref().is_some_and(|old| !old.is_file()) {
            return std::fs::write(path, bytes);
        }
        let draft = target.with_added_extension(format!("{}.tmp", std::process::id()));
        let written = std::fs::write(&draft, bytes)
            .and_then(|()| old.map_or(Ok(()), |old| std::fs::set_permissions(&draft, old.permissions())))
            .and_then(|()| std::fs::rename(&draft, &target));
        written.inspect_err(|_| _ = std::fs::remove_file(&draft))
    };
    replace().map_err(|error| Stop::Failed(format!("cannot write {}: {error}", path.display())))
}

/// Prints to standard output. A reader that has had enough, such as `head`, is no error.
pub(super) fn print(text: &str) -> Result {
    match writeln!(std::io::stdout().lock(), "{}", text.trim_end()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(Stop::Failed(format!("cannot print: {error}"))),
        _ => Ok(()),
    }
}

pub(super) fn note(kind: &str, message: &str) {
    aside(&format!("{kind}: {message}"));
}

/// Prints to standard error, with no control characters that a terminal would obey.
pub(super) fn aside(text: &str) {
    _ = writeln!(std::io::stderr().lock(), "{}", text.replace(|c: char| c.is_control() && c != '\n', "\u{fffd}"));
}

pub(super) fn warn(warnings: &[String]) {
    warnings.iter().for_each(|warning| note("warning", warning));
}

/// The proto JSON of an encoded message, with snake_case names and default values spelt out. Any `notices` from
/// reading files become one more key.
pub(super) fn json(type_name: &str, bytes: &[u8], notices: &[pb::Notice]) -> Result<String> {
    let convert = || -> std::result::Result<String, Box<dyn std::error::Error>> {
        let descriptor =
            DescriptorPool::decode(pb::DESCRIPTORS)?.get_message_by_name(type_name).ok_or("unknown message")?;
        let options = SerializeOptions::new().use_proto_field_name(true).skip_default_fields(false);
        let message = DynamicMessage::decode(descriptor, bytes)?;
        let mut document = message.serialize_with_options(serde_json::value::Serializer, &options)?;
        if !notices.is_empty() {
            let encode =
                |notice: &pb::Notice| json!({"message": notice.message, "can_change_answer": notice.can_change_answer});
            document["notices"] = notices.iter().map(encode).collect();
        }
        Ok(format!("{document:#}"))
    };
    convert().map_err(|error| Stop::Failed(format!("cannot print {type_name} as JSON: {error}")))
}
