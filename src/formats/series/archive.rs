//! The files of a ZIP or tar archive, one at a time. Nothing is written to disk.

use std::io::{self, Cursor, Read, Write};
use std::path::{Path, PathBuf};

use flate2::read::MultiGzDecoder;
use flate2::write::GzEncoder;
use zip::ZipArchive;

use crate::error::{Error, FileLimit, Result};
use crate::formats::limits::{MAX_FILE_BYTES, check_archive, check_file_size};
use crate::formats::log::Log;
use crate::model::MAX_SLOTS;

/// All files together. SNDlib's half year of Abilene takes about a gigabyte as XML.
const MAX_ARCHIVE_BYTES: u64 = 2 << 30;
/// Each slot's file may have an entry for its long name, and one for macOS's attributes.
const MAX_ENTRIES: usize = 4 * MAX_SLOTS;
const GZIP: &[u8] = b"\x1f\x8b";
const ZIP: &[u8] = b"PK\x03\x04";
/// A tar archive has this word here (POSIX.1-1988, "ustar").
const TAR: &[u8] = b"ustar";
const TAR_AT: usize = 257;
/// A tar archive has a header before each file, and pads it to a block of as much.
const TAR_BYTES_A_FILE: u64 = 1024;
/// The folders within a folder that are looked into.
const MAX_DEPTH: usize = 8;

pub(in crate::formats) fn is_gzip(bytes: &[u8]) -> bool {
    bytes.starts_with(GZIP)
}

fn is_tar(bytes: &[u8]) -> bool {
    bytes.get(TAR_AT..).is_some_and(|rest| rest.starts_with(TAR))
}

/// Whether it is a tar archive, packed with gzip or not, or a ZIP archive of text or XML that is no Office document.
pub(in crate::formats) fn is_archive(bytes: &[u8]) -> Result<bool> {
    if is_gzip(bytes) {
        let mut start = [0; TAR_AT + TAR.len()];
        return Ok(MultiGzDecoder::new(bytes).read_exact(&mut start).is_ok() && is_tar(&start));
    }
    if !bytes.starts_with(ZIP) {
        return Ok(is_tar(bytes));
    }
    check_archive(bytes)?;
    let Ok(archive) = ZipArchive::new(Cursor::new(bytes)) else { return Ok(false) };
    let names: Vec<String> = archive.file_names().flatten().map(|name| name.to_lowercase()).collect();
    let has = |endings: &[&str]| names.iter().any(|name| endings.iter().any(|ending| name.ends_with(ending)));
    Ok(has(&[".txt", ".xml"]) && !has(&[".rels", "[content_types].xml", "content.xml", "workbook.xml", ".kml", ".shp"]))
}

/// Gives `take` the name and the content of each file that is not hidden.
pub(super) fn each_file(
    bytes: &[u8],
    log: &mut Log,
    mut take: impl FnMut(&str, &[u8], &mut Log) -> Result<()>,
) -> Result<()> {
    let mut unpacker = Unpacker::default();
    if bytes.starts_with(ZIP) {
        let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
        for at in 0..archive.len() {
            let mut entry = archive.by_index(at).map_err(damaged)?;
            let name = entry.name().map_err(damaged)?.into_owned();
            if entry.is_file() && !is_hidden(&name) {
                take(&name, unpacker.unpack(&mut entry, log)?, log)?;
            }
        }
        return Ok(());
    }

    let source: Box<dyn Read> = if is_gzip(bytes) { Box::new(MultiGzDecoder::new(bytes)) } else { Box::new(bytes) };
    let mut archive = tar::Archive::new(source);
    let mut long_name = None;
    // Raw entries are all read here, within the limits. Otherwise the library reads a long name of any length.
    for entry in archive.entries().map_err(damaged)?.raw(true) {
        let mut entry = entry.map_err(damaged)?;
        let kind = entry.header().entry_type();
        let name = long_name.take().unwrap_or_else(|| String::from_utf8_lossy(&entry.path_bytes()).into_owned());
        let content = unpacker.unpack(&mut entry, log)?;
        if kind.is_gnu_longname() {
            long_name = Some(String::from_utf8_lossy(content).trim_end_matches('\0').into());
        } else if kind.is_file() && !is_hidden(&name) {
            take(&name, content, log)?;
        }
    }

    // gzip's checksum comes after the archive's end.
    unpacker.unpack(&mut archive.into_inner(), log).map(drop)
}

/// Reads one file after another into the same buffer.
#[derive(Default)]
struct Unpacker {
    content: Vec<u8>,
    leased_bytes: usize,
    entries: usize,
    bytes: u64,
}

impl Unpacker {
    fn unpack(&mut self, entry: &mut impl Read, log: &mut Log) -> Result<&[u8]> {
        /// So much is unpacked between two looks at the control.
        const STEP_BYTES: u64 = 1 << 20;
        self.entries += 1;
        if self.entries > MAX_ENTRIES {
            return Err(FileLimit::ArchiveParts { most: MAX_ENTRIES }.into());
        }
        self.content.clear();
        while entry.by_ref().take(STEP_BYTES).read_to_end(&mut self.content).map_err(damaged)? > 0 {
            check_file_size(self.content.len())?;
            log.meter.hold(self.content.capacity() - self.leased_bytes)?;
            self.leased_bytes = self.content.capacity();
            log.meter.check()?;
        }
        self.bytes += self.content.len() as u64;
        if self.bytes > MAX_ARCHIVE_BYTES {
            return Err(FileLimit::ArchiveBytes { most_gib: MAX_ARCHIVE_BYTES >> 30 }.into());
        }
        Ok(&self.content)
    }
}

/// Such as `.DS_Store`, or what macOS adds beside each file.
fn is_hidden(path: &str) -> bool {
    path.rsplit(['/', '\\']).next().is_some_and(|name| name.starts_with('.'))
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::invalid("", format!("the archive cannot be read: {cause}"))
}

/// A folder's files as a tar archive, which a request can carry. It is compressed only if it would be too large.
pub(crate) fn pack(folder: &Path) -> io::Result<Vec<u8>> {
    let mut files = Vec::new();
    list_files(folder, MAX_DEPTH, &mut files)?;
    files.sort();
    let mut bytes = TAR_BYTES_A_FILE;
    for file in &files {
        bytes += file.metadata()?.len() + 2 * TAR_BYTES_A_FILE;
    }
    if files.is_empty() || bytes > MAX_ARCHIVE_BYTES + 2 * TAR_BYTES_A_FILE * files.len() as u64 {
        return Err(io::Error::other(format!("a folder needs files, of at most {} GiB", MAX_ARCHIVE_BYTES >> 30)));
    }
    if bytes <= MAX_FILE_BYTES as u64 {
        return write_tar(folder, &files, Vec::new());
    }
    write_tar(folder, &files, GzEncoder::new(Vec::new(), flate2::Compression::default()))?.finish()
}

fn list_files(folder: &Path, depth: usize, files: &mut Vec<PathBuf>) -> io::Result<()> {
    for entry in folder.read_dir()? {
        let path = entry?.path();
        if is_hidden(&path.to_string_lossy()) {
            continue;
        }
        if path.is_dir() {
            let depth = depth.checked_sub(1).ok_or_else(|| io::Error::other("its folders are nested too deeply"))?;
            list_files(&path, depth, files)?;
        } else if path.is_file() {
            files.push(path);
        }
        if files.len() > MAX_ENTRIES {
            return Err(io::Error::other(format!("a folder has at most {MAX_ENTRIES} files")));
        }
    }
    Ok(())
}

/// The headers have no times or owners, so that the same files make the same request.
fn write_tar<W: Write>(folder: &Path, files: &[PathBuf], out: W) -> io::Result<W> {
    let mut archive = tar::Builder::new(out);
    for file in files {
        let content = std::fs::read(file)?;
        let mut header = tar::Header::new_gnu();
        header.set_size(content.len() as u64);
        archive.append_data(&mut header, file.strip_prefix(folder).unwrap_or(file), &content[..])?;
    }
    archive.into_inner()
}
