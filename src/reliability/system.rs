//! From a network to the engines' terms.

use crate::engine::{Edge, System};
use crate::error::{Error, Result};
use crate::network::{Network, Risks, RouterId};

/// The system of a routed network: routers are nodes and links are edges, with the same numbers.
/// No `terminals` means all.
pub(crate) fn system_of(network: &Network, risks: &Risks, terminals: &[RouterId]) -> Result<System> {
    network.require_routes()?;
    let edges =
        network.links().iter().map(|link| Edge { a: link.a.0, b: link.b.0, risks: risks.on_link(network, link) });
    let nodes = network.routers().len();
    let mut chosen: Vec<usize> = terminals.iter().map(|router| router.0).collect();
    chosen.sort_unstable();
    chosen.dedup();
    if chosen.len() == 1 || chosen.last().is_some_and(|&last| last >= nodes) {
        return Err(Error::invalid("terminals", "name at least two different logical nodes, or none for all"));
    }
    let terminals = if chosen.is_empty() { (0..nodes).collect() } else { chosen };
    Ok(System { nodes, risks: risks.list().len(), edges: edges.collect(), terminals })
}
