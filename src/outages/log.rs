//! A log as it was read.

use crate::model::Risk;

/// The tickets of a log that are failures of a network's own elements. It holds only for that network.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct OutageLog {
    pub(crate) tickets: Vec<Ticket>,
    pub(crate) counts: RowCounts,
    /// The step to which most of its times are rounded: a day, if it has only dates.
    pub(crate) step_seconds: i64,
}

/// One element's part in one row. Times are seconds since 1970.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Ticket {
    pub risk: Risk,
    pub start: i64,
    pub end: Ending,
    /// Its line or row in the file.
    pub row: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Ending {
    At(i64),
    Open,
    /// It is closed, but the row does not say when.
    Unrecorded,
}

/// What became of a log's rows. The first two add up to the next seven.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct RowCounts {
    /// The rows of data.
    pub rows: usize,
    /// The elements that rows name after their first.
    pub further_elements: usize,
    /// Planned work.
    pub planned: usize,
    /// Cancelled, a false alarm, or with no impact.
    pub no_outage: usize,
    /// About what the network does not have.
    pub unknown: usize,
    /// Part of an outage that starts outside the period.
    pub outside_period: usize,
    /// Part of an outage that an earlier ticket began.
    pub merged: usize,
    /// Explained by an outage of something that the element depends on.
    pub explained: usize,
    /// Counted as outages.
    pub outages: usize,
    /// Those of the outages that had not ended when the log did.
    pub still_down: usize,
    /// Those that ended at an unknown time.
    pub unknown_length: usize,
}
