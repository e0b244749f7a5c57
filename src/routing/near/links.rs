//! Which lightpaths carry traffic while a few strands are down, and whether two routers are joined then.
//!
//! As in the [`Scorer`](crate::routing::Scorer), there is an edge for each lightpath, and then one for each restorable
//! link. Everything here costs what it touches, not the size of the map.

use std::sync::Arc;

use super::strands::{Strands, sorted};
use crate::engine::Block;
use crate::engine::graph::{Adjacency, Entry, Meeting};
use crate::network::FibreId;
use crate::routing::Layout;
use crate::routing::quorum::{Quorum, quorums};

/// The nanoseconds that a search takes for each node that it reaches.
const NODE_COST: f64 = 15.0;
/// Those of changing the state, and of each edge or chain that this touches.
const STATE_COST: f64 = 30.0;
const EDGE_COST: f64 = 5.0;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Edge {
    pub routers: (usize, usize),
    /// Those of its route. A restorable link's edge has those of the link's working route.
    pub strands: Vec<u32>,
    /// If it is restorable, the sites that any fibres may join for it.
    pub restored: Option<(usize, usize)>,
    quorum: Option<usize>,
}

#[derive(Clone)]
pub(super) struct Links {
    pub strands: Arc<Strands>,
    pub edges: Vec<Edge>,
    adjacency: Adjacency,
    /// By strand: the edges that it takes down.
    on_strand: Vec<Vec<usize>>,
    quorums: Arc<[Quorum]>,
    plant: Arc<Adjacency>,

    /// By edge: whether its own route is down, and whether it carries nothing, which its bundle may also cause.
    is_dark: Vec<bool>,
    is_down: Vec<bool>,
    /// By the first fibre of a chain.
    is_broken: Vec<bool>,
    /// The edges and chains that the last failure touched.
    touched: Vec<usize>,
    broken: Vec<u32>,
    /// The restorable edges that are up on other strands than their own.
    detours: Vec<(usize, Vec<u32>)>,

    among_routers: Meeting,
    among_sites: Meeting,
    pub effort: f64,
}

/// What becomes of one lightpath, whatever the failures do.
#[derive(Clone, Copy)]
pub(super) enum Fixed {
    Nothing,
    Down(usize),
    Up(usize),
}

impl Links {
    pub fn new(layout: &Layout, strands: Arc<Strands>) -> Self {
        let restorable = layout.restorable_links();
        let edge = |path: usize, restored| {
            let path = &layout.paths[path];
            let strands = strands.on_route(path.route.iter().copied());
            Edge { routers: (path.a, path.b), strands, restored, quorum: None }
        };
        let mut edges: Vec<Edge> = (0..layout.paths.len()).map(|path| edge(path, None)).collect();
        edges.extend(restorable.iter().map(|link| edge(link.0, Some(layout.ends(link.0)))));
        let quorums = quorums(layout, &restorable);
        for (at, quorum) in quorums.iter().enumerate() {
            quorum.members.iter().flatten().for_each(|&edge| edges[edge].quorum = Some(at));
        }
        let mut on_strand = vec![Vec::new(); strands.len()];
        for (at, edge) in edges.iter().enumerate() {
            edge.strands.iter().for_each(|&strand| on_strand[strand as usize].push(at));
        }
        let (routers, plant) = (layout.network.routers().len(), &layout.fabric.adjacency);
        // A bundle may be short of links with nothing failed.
        let is_short = |edge: &Edge| edge.quorum.is_some_and(|at| !quorums[at].has_enough(|_| true));
        Self {
            adjacency: Adjacency::new(routers, edges.iter().map(|edge| edge.routers)),
            is_dark: vec![false; edges.len()],
            is_down: edges.iter().map(is_short).collect(),
            is_broken: vec![false; strands.chain_of.len()],
            touched: Vec::new(),
            broken: Vec::new(),
            detours: Vec::new(),
            among_routers: Meeting::new(routers),
            among_sites: Meeting::new(plant.nodes()),
            plant: Arc::new(plant.clone()),
            effort: 0.0,
            strands,
            edges,
            on_strand,
            quorums,
        }
    }

    pub fn routers(&self) -> usize {
        self.adjacency.nodes()
    }

    pub fn set_route(&mut self, path: usize, route: &[FibreId]) {
        let new = self.strands.on_route(route.iter().copied());
        for &strand in &self.edges[path].strands {
            self.on_strand[strand as usize].retain(|&edge| edge != path);
        }
        new.iter().for_each(|&strand| self.on_strand[strand as usize].push(path));
        self.edges[path].strands = new;
    }

    /// The edges that a strand takes down.
    pub fn on_strand(&self, strand: u32) -> &[usize] {
        &self.on_strand[strand as usize]
    }

    /// The edges at a router.
    pub fn at_router(&self, router: usize) -> impl Iterator<Item = usize> {
        self.adjacency[router].iter().map(|&(_, edge)| edge)
    }

    /// Puts the network in the state in which just `failed` are down. The questions below are about that state.
    pub fn fail(&mut self, failed: &[u32], fixed: Fixed) {
        self.repair();
        for &strand in failed {
            self.touched.extend(&self.on_strand[strand as usize]);
            self.broken.extend(&self.strands.chains[strand as usize]);
        }
        self.broken.iter().for_each(|&chain| self.is_broken[chain as usize] = true);
        self.touched.iter().for_each(|&edge| self.is_dark[edge] = true);
        if let Fixed::Down(path) | Fixed::Up(path) = fixed {
            self.touched.push(path);
            self.is_dark[path] = matches!(fixed, Fixed::Down(_));
        }
        for at in 0..self.touched.len() {
            let edge = self.touched[at];
            if let (Some(sites), true) = (self.edges[edge].restored, self.is_dark[edge])
                && let Ok(detour) = self.route_between(sites)
            {
                self.is_dark[edge] = false;
                self.detours.push((edge, detour));
            }
        }
        self.apply_quorums();
        self.effort += STATE_COST + EDGE_COST * (self.touched.len() + self.broken.len()) as f64;
    }

    fn repair(&mut self) {
        self.touched.iter().for_each(|&edge| self.is_dark[edge] = false);
        self.apply_quorums();
        self.broken.drain(..).for_each(|chain| self.is_broken[chain as usize] = false);
        self.touched.clear();
        self.detours.clear();
    }

    /// Works out `is_down` from `is_dark`, for the touched edges and their bundles.
    fn apply_quorums(&mut self) {
        for &edge in &self.touched {
            self.is_down[edge] = self.is_dark[edge];
            let Some(quorum) = self.edges[edge].quorum.map(|at| &self.quorums[at]) else { continue };
            let is_met = quorum.has_enough(|edge| !self.is_dark[edge]);
            quorum.members.iter().flatten().for_each(|&edge| self.is_down[edge] = self.is_dark[edge] || !is_met);
        }
    }

    pub fn is_in_bundle(&self, edge: usize) -> bool {
        self.edges[edge].quorum.is_some()
    }

    pub fn is_down(&self, edge: usize) -> bool {
        self.is_down[edge]
    }

    /// The strands of some route between two sites. If fibres do not join them, the sites that one of them reaches.
    pub fn route_between(&mut self, sites: (usize, usize)) -> Result<Vec<u32>, Vec<u32>> {
        let is_up = |fibre: usize| !self.is_broken[self.strands.chain_of[fibre] as usize];
        let found = match self.among_sites.join(&self.plant, sites, is_up) {
            Ok(route) => Ok(self.strands.on_route(route.into_iter().map(FibreId))),
            Err(side) => Err(sorted(side.iter().map(|&site| site as u32))),
        };
        self.effort += NODE_COST * self.among_sites.visited() as f64;
        found
    }

    /// Strands whose being up is enough to join two routers, if they are joined. Marks the routers at which
    /// a change could overturn the answer.
    pub fn way_between(&mut self, routers: (usize, usize), is_concerned: &mut [bool]) -> Option<Vec<u32>> {
        let path = match self.among_routers.join(&self.adjacency, routers, |edge| !self.is_down[edge]) {
            Ok(path) => Some(path),
            Err(side) => {
                side.iter().for_each(|&router| is_concerned[router] = true);
                None
            }
        };
        self.effort += NODE_COST * self.among_routers.visited() as f64;
        let mut needed = vec![0_u64; self.strands.len().div_ceil(64)];
        let mut need =
            |strands: &[u32]| strands.iter().for_each(|&strand| needed[strand as usize / 64] |= 1 << (strand % 64));
        for edge in path? {
            let (a, b) = self.edges[edge].routers;
            (is_concerned[a], is_concerned[b]) = (true, true);
            let Some(quorum) = self.edges[edge].quorum.map(|at| &self.quorums[at]) else {
                need(self.strands_in_use(edge));
                continue;
            };
            let lit = quorum.members.iter().filter_map(|edges| edges.iter().find(|&&edge| !self.is_dark[edge]));
            lit.take(quorum.needed).for_each(|&edge| need(self.strands_in_use(edge)));
        }
        // Reading the bits in order is several times quicker than sorting.
        let mut way = Vec::with_capacity(needed.iter().map(|bits| bits.count_ones() as usize).sum());
        for (word, &bits) in needed.iter().enumerate() {
            way.extend(Block::ones(bits).map(|bit| (64 * word + bit) as u32));
        }
        Some(way)
    }

    fn strands_in_use(&self, edge: usize) -> &[u32] {
        self.detours.iter().find(|detour| detour.0 == edge).map_or(&self.edges[edge].strands, |detour| &detour.1)
    }

    /// Whether the failures part nothing that was joined, as seen from the router `from`.
    pub fn is_whole(&mut self, from: usize) -> bool {
        let ends = self.touched.iter().flat_map(|&edge| <[usize; 2]>::from(self.edges[edge].routers));
        let is_whole = self.among_routers.reaches_all(&self.adjacency, from, ends, |edge| !self.is_down[edge]);
        self.effort += NODE_COST * self.among_routers.visited() as f64;
        is_whole
    }

    /// The strands that would part something if they failed as well as `failed`, with the lightpath `path` up, and that would
    /// not without those. A few that would do so alone may be among them.
    pub fn partners_of(&mut self, failed: &[u32], path: usize) -> Vec<u32> {
        self.fail(failed, Fixed::Up(path));
        let down: Vec<_> =
            self.touched.iter().filter(|&&edge| self.is_down[edge]).map(|&edge| self.edges[edge].routers).collect();
        let mut unused = vec![false; self.routers()];
        let mut partners =
            sorted(down.into_iter().filter_map(|routers| self.way_between(routers, &mut unused)).flatten());
        partners.retain(|&strand| {
            self.fail(&[failed, &[strand]].concat(), Fixed::Up(path));
            !self.is_whole(self.edges[path].routers.0)
        });
        partners
    }

    /// The parts that the routers fall into, each in the order of a breadth-first search, with the router before each.
    pub fn parts(&mut self) -> Vec<Vec<(usize, usize)>> {
        let (mut before, mut parts) = (vec![None; self.routers()], Vec::new());
        for root in 0..self.routers() {
            if before[root].is_some() {
                continue;
            }
            before[root] = Some(root);
            let mut order = vec![root];
            self.adjacency.breadth_first(&mut order, |from, to, edge| {
                if before[to].is_some() || self.is_down[edge] {
                    return Entry::Skip;
                }
                before[to] = Some(from);
                Entry::Enter
            });
            parts.push(order.into_iter().map(|router| (router, before[router].unwrap_or(root))).collect());
        }
        self.effort += NODE_COST * self.routers() as f64;
        parts
    }
}
