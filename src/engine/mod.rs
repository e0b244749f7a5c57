//! Kernels over plain indices: no names, no I/O, no async.
//!
//! Every question is put to a [`System`]. Three engines answer it:
//!
//! - the bit-sliced [`kernel`] tests 512 failure states at once, for enumeration and sampling;
//! - the frontier [`sweep`] is exact, in time that depends on the network's width;
//! - branching on disjoint paths finds small cuts ([`cut_search`]) and covers rare failures with
//!   events that can be sampled ([`rare`]).
//!
//! A question that a further failure can turn for the better goes to the [`walker`], which tries the likeliest states.
//! [`likely`] keeps such a walk, and draws states from what it left unseen.
//! Whatever samples does so through [`sampling`]. Two systems are tried on the same failures by [`paired`].
//!
//! Single-layer graphs with one p that are too wide for the sweep may still be exact by [`dense`].

pub(crate) mod binomial;
mod block;
mod branching;
pub(crate) mod confidence;
mod control;
pub(crate) mod cover;
pub(crate) mod cover_sampling;
pub(crate) mod cut_search;
pub(crate) mod dense;
pub(crate) mod enumerate;
pub(crate) mod graph;
pub(crate) mod idle;
pub(crate) mod kernel;
pub(crate) mod likely;
pub(crate) mod paired;
pub(crate) mod random;
pub(crate) mod rare;
pub(crate) mod reduce;
pub(crate) mod sampling;
pub(crate) mod steiner;
pub(crate) mod subsets;
pub(crate) mod supersets;
pub(crate) mod sweep;
mod system;
mod task;
pub(crate) mod walker;

pub(crate) use block::Block;
pub use block::InstructionSet;
pub use control::{Control, Progress, Spreader, Work};
pub(crate) use system::{Edge, System};
pub(crate) use task::{Task, add_tallies};

pub use crate::budget::{CountingAllocator, Lease, MemoryBudget};
