//! How much a file may ask of the reader.

use crate::error::{Error, Result};

/// The largest file, in bytes.
pub const MAX_FILE_BYTES: usize = 64 << 20;
/// The deepest nesting of JSON, XML or GML.
pub const MAX_DEPTH: usize = 64;
/// The most values, elements, attributes or cells in one file.
pub const MAX_VALUES: usize = 8_000_000;
/// The most that a workbook may hold once it is unpacked, in bytes.
pub const MAX_UNPACKED_BYTES: usize = 128 << 20;

pub(super) fn check_file_size(bytes: usize) -> Result<()> {
    if bytes > MAX_FILE_BYTES {
        return Err(Error::TooLarge(format!("the file has {bytes} bytes; the limit is {} MiB", MAX_FILE_BYTES >> 20)));
    }
    Ok(())
}

pub(super) fn check_depth(depth: usize) -> Result<()> {
    if depth > MAX_DEPTH {
        return Err(Error::TooLarge(format!("the file is nested more than {MAX_DEPTH} deep, which is the limit")));
    }
    Ok(())
}

/// Counts the values that a parser keeps, since a value in memory is far larger than in a file.
#[derive(Default)]
pub(super) struct Budget(usize);

impl Budget {
    pub fn spend(&mut self, values: usize) -> Result<()> {
        self.0 = self.0.saturating_add(values);
        if self.0 > MAX_VALUES {
            return Err(Error::TooLarge(format!("the file holds more than {MAX_VALUES} values, which is the limit")));
        }
        Ok(())
    }
}
