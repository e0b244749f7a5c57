//! The result of reading files: the network, and how they were understood.

use super::{Drift, FileFormat, IgpPart, Mapping};
use crate::model::Network;

/// A network, with an account of how its files were understood.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Reading {
    /// The checked network.
    pub network: Network,
    /// What the network file turned out to be.
    pub format: FileFormat,
    /// Whatever was dropped, merged or assumed.
    pub notices: Vec<Notice>,
    /// Each table, or list of attributes, that was read.
    pub tables: Vec<TableReading>,
    /// The links that were left out as planned or out of service.
    pub left_out_links: Vec<String>,
    /// What was inferred and chosen, for [`Choices::mapping`](super::Choices::mapping) to read later files by.
    pub mapping: Mapping,
    /// The instances, levels and areas of a routers' database.
    pub igp_parts: Vec<IgpPart>,
    /// Where [`Files::igp`](super::Files::igp) differs from the network.
    pub drift: Vec<Drift>,
}

/// Something that a reader dropped, merged or assumed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Notice {
    /// The stable name of its kind, such as `LENGTHS_AS_KILOMETRES`. The words of the message may change.
    pub code: String,
    /// What it was, and where.
    pub message: String,
    /// Whether it is a warning, which can change the answer, and not a mere remark.
    pub can_change_answer: bool,
    /// The file that it is about, by the field of a request that holds it: `content`, `more_content[0]`,
    /// `logical_content` and so on. Empty if it is about none.
    pub file: String,
}

/// How one table was understood.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TableReading {
    /// The name of its sheet or section, if it has one.
    pub name: String,
    /// What its rows are, such as "fibres".
    pub holds: &'static str,
    /// Its rows of data.
    pub rows: usize,
    /// Its columns, from left to right.
    pub columns: Vec<ColumnReading>,
}

/// How one column or attribute was understood.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ColumnReading {
    /// Its header.
    pub header: String,
    /// What it was read as, such as "length"; `None` if it was ignored.
    pub role: Option<&'static str>,
    /// The units in which its numbers were read.
    pub units: Vec<&'static str>,
    /// If it was ignored: its first few distinct values.
    pub samples: Vec<String>,
}
