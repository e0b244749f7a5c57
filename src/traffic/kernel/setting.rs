//! What every step of the kernel reads.

use super::graph::Graph;
use super::hops::Hops;
use crate::engine::Control;
use crate::error::Result;
use crate::traffic::model::Model;
use crate::traffic::series::Sending;

/// The arcs between two looks at the control: about 10 ms of work.
const CHECK_EVERY_ARCS: usize = 100_000;

/// What stays the same while a batch is routed.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    pub model: &'a Model,
    pub graph: &'a Graph,
    pub hops: &'a Hops,
    pub sending: &'a Sending,
    pub control: &'a Control,
}

impl Setting<'_> {
    /// Looks at the control now and then, in a loop over the destinations.
    #[inline(always)]
    pub fn check_at(self, destination: usize) -> Result<()> {
        let arcs = self.graph.arcs.len();
        if (destination * arcs) % CHECK_EVERY_ARCS < arcs { self.control.check() } else { Ok(()) }
    }
}
