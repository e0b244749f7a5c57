//! The fewest links, and the fewest nodes, that cut a graph.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use super::graph::Graph;
use crate::engine::Control;
use crate::engine::graph::Flows;
use crate::error::{Error, Result};

/// The arcs that the flows for node connectivity may have to look at.
const MAX_NODE_FLOW_WORK: f64 = 2e10;

/// The smallest sets of links that cut a graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct MinCuts {
    /// The edge connectivity λ.
    pub size: usize,
    pub count: u64,
}

impl MinCuts {
    /// Karzanov and Timofeev's count. Nodes join a core one at a time, each a neighbour of it. The
    /// minimum cuts between the core and a neighbour cannot cross, so they form a chain, whose links
    /// lie between the strong components that a maximum flow leaves.
    pub fn of(graph: &Graph, control: &Control) -> Result<Self> {
        let order = graph.spread_from(0).0;
        if graph.nodes < 2 || order.len() < graph.nodes {
            return Ok(Self { size: 0, count: u64::from(graph.nodes > 1) });
        }
        let mut found = Self { size: graph.degrees().min().unwrap_or(0), count: 0 };
        let bundles = graph.bundles.iter().map(|bundle| ((bundle.a, bundle.b), [bundle.links; 2]));
        let (mut flows, mut in_core) = (Flows::new(graph.nodes, bundles), vec![false; graph.nodes]);
        for (done, pair) in order.windows(2).enumerate() {
            control.check()?;
            control.report("counting minimum cuts", done as f64 / graph.nodes as f64);
            in_core[pair[0]] = true;
            let size = flows.maximum(pair[1], |node| in_core[node], found.size + 1);
            if size < found.size {
                found = Self { size, count: 0 };
            }
            if size == found.size {
                found.count += strong_components(&flows, &in_core, order[0]) as u64 - 1;
            }
        }
        Ok(found)
    }

    /// Whether no graph with as many nodes and links has a higher edge connectivity.
    pub fn is_max_lambda(self, graph: &Graph) -> bool {
        self.size > 0 && self.size == 2 * graph.ends.len() / graph.nodes
    }

    /// Whether the graph is max-λ, and each minimum cut is all the links of one node.
    pub fn is_super_lambda(self, graph: &Graph) -> bool {
        let lone_nodes = graph.degrees().filter(|&degree| degree == self.size).count();
        self.is_max_lambda(graph) && (graph.nodes == 2 || self.count == lone_nodes as u64)
    }
}

/// The strong components of the arcs with room left, with the core merged into its member `core`.
fn strong_components(flows: &Flows, in_core: &[bool], core: usize) -> usize {
    let merged = |node: usize| if in_core[node] { core } else { node } as u32;
    let open = flows.arcs_with_room().map(|(a, b)| (merged(a), merged(b)));
    let components = kosaraju_scc(&DiGraph::<(), ()>::from_edges(open.filter(|(a, b)| a != b)));
    let is_merged_away = |node: usize| in_core[node] && node != core;
    components.iter().filter(|members| !is_merged_away(members[0].index())).count()
}

/// The fewest nodes whose removal parts the others; one less than all of them in a complete graph.
///
/// After Esfahanian and Hakimi: a smallest such set either spares a node of least degree, and parts
/// it from some other, or holds it, and parts two of its neighbours.
pub(super) fn node_connectivity(graph: &Graph, control: &Control) -> Result<usize> {
    let least = (0..graph.nodes).min_by_key(|&node| graph.adjacency[node].len());
    let (Some(least), true) = (least, graph.is_connected()) else { return Ok(0) };
    let around: Vec<usize> = graph.adjacency[least].iter().map(|&(next, _)| next).collect();
    let among = around.iter().enumerate().flat_map(|(at, &a)| around[..at].iter().map(move |&b| (a, b)));
    let shared =
        |a: usize, b: usize| graph.adjacency[a].iter().filter(|&&(next, _)| graph.links_between(b, next) > 0).count();
    let mut pairs = Vec::new();
    for (a, b) in (0..graph.nodes).map(|other| (least, other)).chain(among) {
        control.check()?;
        if a != b && graph.links_between(a, b) == 0 && shared(a, b) < around.len() {
            pairs.push((a, b));
        }
    }
    let mut fewest = around.len();
    if pairs.len() as f64 * fewest as f64 * 2.0 * (graph.bundles.len() + graph.nodes) as f64 > MAX_NODE_FLOW_WORK {
        return Err(Error::TooLarge("the graph is too large and dense to find its node connectivity".into()));
    }
    let mut flows = Flows::through_nodes(graph.nodes, graph.bundles.iter().map(|bundle| (bundle.a, bundle.b)));
    for (done, &(a, b)) in pairs.iter().enumerate() {
        control.check()?;
        control.report("finding node connectivity", done as f64 / pairs.len() as f64);
        fewest = flows.maximum(2 * a + 1, |node| node == 2 * b, fewest);
    }
    Ok(fewest)
}

/// The links that lie on no cycle, in rising order.
pub(super) fn bridges(graph: &Graph) -> Vec<usize> {
    let bundles = graph.bundles.iter().map(|bundle| (bundle.a as u32, bundle.b as u32));
    let simple = petgraph::graph::UnGraph::<(), ()>::from_edges(bundles);
    let mut ends = std::collections::BTreeSet::new();
    for bundle in
        petgraph::algo::bridges(&simple).map(|edge| graph.bundles[petgraph::visit::EdgeRef::id(&edge).index()])
    {
        ends.extend((bundle.links == 1).then_some((bundle.a, bundle.b)));
    }
    let is_bridge = |&(a, b): &(usize, usize)| ends.contains(&(a.min(b), a.max(b)));
    (0..graph.ends.len()).filter(|&link| is_bridge(&graph.ends[link])).collect()
}
