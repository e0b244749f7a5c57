//! Everything that leaves the process: standard output, standard error and files.

mod cells;
pub(super) mod csv;
mod destination;
pub(super) mod text;

use std::io::{self, ErrorKind, Write};
use std::path::Path;

pub(super) use destination::{Destination, require_map, write_network};
use prost::Message;
use prost::bytes::Bytes;
use serde_json::json;

use crate::api as pb;
use crate::cli::{Result, Stop};
use crate::service::{JsonPieces, Layout, Style, wire};

/// A long answer is printed in pieces of this size: what a pipe holds.
const PIECE_BYTES: usize = 64 << 10;

/// The folder that `path` names, if there is no such folder.
pub(super) fn missing_folder(path: &Path) -> Option<&Path> {
    path.parent().filter(|folder| !folder.as_os_str().is_empty() && !folder.is_dir())
}

/// Replaces a file in one step, so that a failure leaves the old one whole.
pub(super) fn write_file(path: &Path, bytes: &[u8]) -> Result {
    replace(path, bytes).map_err(|error| Stop::Failed(format!("cannot write {}: {error}", path.display())))
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    // A symbolic link stays, and the file behind it is replaced.
    let target = path.canonicalize().unwrap_or_else(|_| path.into());
    let old = std::fs::metadata(&target).ok();

    // A device or a pipe can only be written to.
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return std::fs::write(path, bytes);
    }

    let draft = target.with_added_extension(format!("{}.tmp", std::process::id()));
    let write_and_rename = || {
        std::fs::write(&draft, bytes)?;
        if let Some(old) = &old {
            std::fs::set_permissions(&draft, old.permissions())?;
        }
        std::fs::rename(&draft, &target)
    };
    write_and_rename().inspect_err(|_| _ = std::fs::remove_file(&draft))
}

/// Prints to standard output. A reader that has had enough, such as `head`, is no error.
pub(super) fn print(text: &str) -> Result {
    writeln!(io::stdout().lock(), "{}", text.trim_end()).or_else(unless_reader_has_left)
}

fn unless_reader_has_left(error: io::Error) -> Result {
    if error.kind() == ErrorKind::BrokenPipe { Ok(()) } else { Err(Stop::Failed(format!("cannot print: {error}"))) }
}

pub(super) fn note(kind: &str, message: &str) {
    aside(&format!("{kind}: {message}"));
}

/// Prints to standard error, with no control characters that a terminal would obey.
pub(super) fn aside(text: &str) {
    _ = writeln!(io::stderr().lock(), "{}", text::safe_lines(text));
}

pub(super) fn warn(warnings: &[String]) {
    for warning in warnings {
        note("warning", warning);
    }
}

/// Prints the proto JSON of an encoded message as it is written, with snake_case names and default values spelt out. Any
/// `notices` from reading files become one more key.
pub(super) fn print_json(layout: &'static Layout, encoded: Bytes, notices: &[pb::Notice]) -> Result {
    let pieces = |encoded: Bytes| JsonPieces::new(layout, encoded, Style::CommandLine, PIECE_BYTES);
    if notices.is_empty() {
        return print_pieces(pieces(encoded)?);
    }
    let Some(own) = layout.field("notices").filter(|_| layout.name() == "ImportNetworkResponse") else {
        return print_pieces(pieces(encoded)?.with_member("notices", notices.iter().map(notice_json).collect()));
    };

    // This one has that key already.
    let others = wire::fields(&encoded).filter(|field| field.number != own.number).map(|field| field.whole);
    let mut replaced = others.collect::<Vec<_>>().concat();
    replaced.extend(pb::ImportNetworkResponse { notices: notices.into(), ..Default::default() }.encode_to_vec());
    print_pieces(pieces(replaced.into())?)
}

/// The same for people, with nothing in it that a terminal would obey.
pub(super) fn print_safe_json(layout: &'static Layout, encoded: Bytes) -> Result {
    let safe = |piece: Vec<u8>| text::safe_lines(&String::from_utf8_lossy(&piece)).into_bytes();
    print_pieces(JsonPieces::new(layout, encoded, Style::CommandLine, PIECE_BYTES)?.map(|piece| piece.map(safe)))
}

fn print_pieces(pieces: impl Iterator<Item = crate::Result<Vec<u8>>>) -> Result {
    let mut stdout = io::stdout().lock();
    for piece in pieces.chain([Ok(b"\n".into())]) {
        if let Err(error) = stdout.write_all(&piece?) {
            return unless_reader_has_left(error);
        }
    }
    Ok(())
}

fn notice_json(notice: &pb::Notice) -> serde_json::Value {
    let pb::Notice { code, message, can_change_answer, file } = notice;
    json!({"code": code, "message": message, "can_change_answer": can_change_answer, "file": file})
}
