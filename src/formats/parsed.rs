//! What a file is read for, and what its reader hands back.

use super::FileFormat;
use super::limits::MAX_RECORDS;
use crate::model::{NamedNetwork, Traffic};

/// What a file is read for. A table means one thing or another by it.
#[derive(Clone, Copy)]
pub(super) enum Wanted<'a> {
    Network,
    /// A logical layer on this network.
    Logical(&'a NamedNetwork),
    /// Risk groups of this network.
    Groups(&'a NamedNetwork),
    Demands,
}

impl Wanted<'_> {
    /// The most rows in a table. Risk groups can take a row for each member, so only their cells are limited.
    /// Demands are counted as they are read.
    pub fn max_rows(self) -> usize {
        match self {
            Self::Groups(_) | Self::Demands => usize::MAX,
            Self::Network | Self::Logical(_) => MAX_RECORDS,
        }
    }
}

/// The contents of a file, not yet validated.
pub(super) struct Parsed {
    pub format: FileFormat,
    pub spec: NamedNetwork,
    /// Whether it is in a form that we write, and so says all that it means.
    pub is_ours: bool,
}

impl Parsed {
    pub fn ours(format: FileFormat, spec: NamedNetwork) -> Self {
        Self { format, spec, is_ours: true }
    }

    /// Another tool's file that has nothing but demands.
    pub fn of_demands(format: FileFormat, Traffic { demands, timeline, .. }: Traffic) -> Self {
        Self::foreign(format, NamedNetwork { demands, timeline, ..NamedNetwork::default() })
    }

    pub fn foreign(format: FileFormat, spec: NamedNetwork) -> Self {
        Self { format, spec, is_ours: false }
    }
}
