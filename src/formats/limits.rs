//! How much a file may ask of the reader, and the meter that holds it to that.

use crate::engine::{Control, Lease};
use crate::error::{Error, FileLimit, MemoryLimit, Result};
use crate::model::{MAX_ITEMS, MAX_POINTS};

/// A rate of a series is held as it is read, and in the checked network.
pub(super) const RATE_BYTES: usize = 16;
/// The largest file, in bytes.
pub const MAX_FILE_BYTES: usize = 64 << 20;
/// The deepest nesting of JSON, XML or GML.
pub const MAX_DEPTH: usize = 64;
/// The most values, elements, attributes or cells in one file.
pub const MAX_VALUES: usize = 8_000_000;
/// The most that a workbook or a KMZ file may hold once it is unpacked, in bytes.
pub const MAX_UNPACKED_BYTES: usize = 128 << 20;
/// The most maps that are read as one network.
pub(super) const MAX_MAPS: usize = 1000;
/// The most nodes or links in one list, or rows in one table: the largest network with each link listed both ways,
/// and room for titles and notes.
pub(super) const MAX_RECORDS: usize = 2 * MAX_ITEMS + 1000;

/// A text that is copied counts as one more value for each so many of its bytes.
pub(super) const TEXT_BYTES_PER_VALUE: usize = 32;

/// A workbook of 64 sheets has a few hundred parts, and a KMZ map may have a picture for each site.
const MAX_PARTS: usize = 10_000;

/// What a parser keeps for one value, with the allocator's overhead. `cargo bench --bench formats` compares what is
/// leased with the peak.
const VALUE_BYTES: usize = 80;
/// What one node or link takes on its way from the file to the checked network, besides its names.
const RECORD_BYTES: usize = 900;
/// A point of a line is held as it was read, as a vector for snapping, in its fibre, and in the checked network.
const POINT_BYTES: usize = 100;
/// The lease grows in steps of this size. Less is not charged, so small files are read while the budget is full.
const LEASE_STEP: usize = 1 << 20;
/// The values between two looks at the control: well under a millisecond of work.
const CHECK_EVERY: usize = 1024;
/// A smaller text cannot fill 200 MiB, even at one value in every two bytes.
const COUNT_FIRST_BYTES: usize = 4 << 20;

pub(super) fn check_file_size(bytes: usize) -> Result<()> {
    if bytes > MAX_FILE_BYTES {
        return Err(FileLimit::Bytes { bytes, most_mib: MAX_FILE_BYTES >> 20 }.into());
    }
    Ok(())
}

/// Opening a ZIP archive keeps a record of each part, so they are counted first.
pub(super) fn check_archive(bytes: &[u8]) -> Result<()> {
    if bytes.windows(4).filter(|start| start == b"PK\x01\x02").count() > MAX_PARTS {
        return Err(FileLimit::ArchiveParts { most: MAX_PARTS }.into());
    }
    Ok(())
}

pub(super) fn check_depth(depth: usize) -> Result<()> {
    if depth > MAX_DEPTH {
        return Err(FileLimit::Depth { most: MAX_DEPTH }.into());
    }
    Ok(())
}

/// Refuses a list of nodes or links that no network within the limits could have.
pub(super) fn check_records(count: usize, what: &str) -> Result<()> {
    if count > MAX_RECORDS {
        return Err(FileLimit::Records { what: what.into(), most: MAX_RECORDS, most_in_network: MAX_ITEMS }.into());
    }
    Ok(())
}

pub(super) fn check_rows(count: usize, most: usize) -> Result<()> {
    if count > most { check_records(count, "rows") } else { Ok(()) }
}

pub(super) fn check_values(count: usize) -> Result<()> {
    if count > MAX_VALUES {
        return Err(FileLimit::Values { most: MAX_VALUES }.into());
    }
    Ok(())
}

/// Counts what a reader keeps, leases the memory for it, and stops the reader when the control says so.
#[derive(Default)]
pub(super) struct Meter {
    control: Control,
    lease: Option<Lease>,
    bytes: usize,
    leased_bytes: usize,
    values: usize,
    points: usize,
    steps: usize,
    /// Set while a parser only counts, and keeps nothing.
    is_counting: bool,
}

impl Meter {
    pub fn new(control: &Control) -> Self {
        Self { control: control.clone(), ..Self::default() }
    }

    /// Runs a parser over `text`. A large text is first only counted, so that one past a limit is refused before
    /// anything is kept of it.
    pub fn parse<T>(&mut self, text: &str, mut parser: impl FnMut(&mut Self) -> Result<T>) -> Result<T> {
        if text.len() > COUNT_FIRST_BYTES {
            parser(&mut Self { is_counting: true, ..Self::new(&self.control) })?;
        }
        // Names with escapes in them are copied.
        self.hold(text.len())?;
        let parsed = parser(self);
        self.start_count();
        parsed
    }

    /// Whether the parser is to keep what it reads.
    pub fn is_keeping(&self) -> bool {
        !self.is_counting
    }

    /// Lets the next stage of reading have [`MAX_VALUES`] of its own. What was kept stays leased.
    pub fn start_count(&mut self) {
        self.values = 0;
    }

    /// Accounts for values that are kept.
    pub fn spend(&mut self, values: usize) -> Result<()> {
        self.values = self.values.saturating_add(values);
        check_values(self.values)?;
        self.step()?;
        if self.is_counting { Ok(()) } else { self.hold(values * VALUE_BYTES) }
    }

    /// Accounts for a node or a link whose names take `name_bytes`.
    pub fn record(&mut self, name_bytes: usize) -> Result<()> {
        self.step()?;
        // A name is in the draft, the specification, the network and its index.
        self.hold(RECORD_BYTES + 4 * name_bytes)
    }

    /// Accounts for points of lines, of which all files together may have [`MAX_POINTS`].
    pub fn points(&mut self, count: usize) -> Result<()> {
        self.points = self.points.saturating_add(count);
        if self.points > MAX_POINTS {
            return Err(FileLimit::Points { most: MAX_POINTS }.into());
        }
        self.step()?;
        self.hold(count * POINT_BYTES)
    }

    /// How many more points there is room for.
    pub fn points_left(&self) -> usize {
        MAX_POINTS.saturating_sub(self.points)
    }

    /// Accounts for a moment of work that keeps nothing.
    pub fn step(&mut self) -> Result<()> {
        self.steps += 1;
        if self.steps.is_multiple_of(CHECK_EVERY) { self.control.check() } else { Ok(()) }
    }

    /// For work that a reader hands on.
    pub fn control(&self) -> &Control {
        &self.control
    }

    /// Fails if the work has been cancelled or is out of time.
    pub fn check(&self) -> Result<()> {
        self.control.check()
    }

    /// Leases `bytes` more, until the reading ends.
    pub fn hold(&mut self, bytes: usize) -> Result<()> {
        self.bytes = self.bytes.saturating_add(bytes);
        if self.bytes <= self.leased_bytes.saturating_add(LEASE_STEP) {
            return Ok(());
        }
        self.leased_bytes = self.bytes;
        let leased = match &mut self.lease {
            Some(lease) => lease.resize(self.bytes),
            None => self.control.memory().lease(self.bytes).map(|lease| self.lease = Some(lease)),
        };
        leased.map_err(|error| match error {
            Error::TooLarge(_) => MemoryLimit::Reading { budget_mib: self.control.memory().limit() >> 20 }.into(),
            busy => busy,
        })
    }
}
