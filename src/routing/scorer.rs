//! Finds the failure sets that cut a layout, and those that depend on one lightpath's route, 512 sets at a time.
//!
//! Its graph has an edge for each lightpath, and then one for each restorable link, which is up wherever fibres join the
//! link's sites.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::quorum::{Quorum, counted};
use super::shortlist::Shortlist;
use super::{FailureSets, Hazards, Layout, Weight};
use crate::engine::kernel::Flood;
use crate::engine::{Block, Edge, InstructionSet, System};
use crate::network::{FibreId, LinkId, Route};

/// Some sets of a list of failure sets: blocks, each with some lanes.
pub(crate) type Selection = Vec<(usize, Block)>;

/// A graph with more nodes times arcs than this keeps one flood at a time.
const MAX_KEPT_FLOODS_SIZE: usize = 200_000;

/// Which sets count as parting two routers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Parting {
    /// Those that leave two parts, with one router in each, so that a link between them would mend the cut.
    InTwo,
    /// Those that leave any number of parts.
    AtAll,
}

#[derive(Clone)]
pub(crate) struct Scorer {
    pub failure_sets: Arc<FailureSets>,
    pub all: Arc<Selection>,
    logical: Floods,
    physical: Floods,
    quorums: Arc<[Quorum]>,
    /// By block and then by edge: the sets under which the edge is up.
    up: Vec<Block>,
    /// The routes that `up` does not show yet. On a shortlist, a path may move often between two passes.
    pending: BTreeMap<usize, Route>,
    pub(super) shortlist: Shortlist,
    /// Roughly the nanoseconds spent so far, counted rather than timed so that runs repeat.
    pub effort: f64,
}

/// A graph, with a flood from each node that has been asked for.
#[derive(Clone)]
struct Floods {
    graph: Arc<System>,
    from: Vec<Option<Flood>>,
    instruction_set: InstructionSet,
}

impl Floods {
    fn new(graph: System, instruction_set: InstructionSet) -> Self {
        Self { from: vec![None; graph.nodes], graph: Arc::new(graph), instruction_set }
    }

    fn from(&mut self, root: usize) -> &mut Flood {
        // A large graph keeps one flood at a time.
        if self.from[root].is_none()
            && self.graph.nodes * (self.graph.nodes + self.graph.edges.len()) > MAX_KEPT_FLOODS_SIZE
        {
            self.from.fill(None);
        }
        self.from[root].get_or_insert_with(|| Flood::new(&self.graph, root, self.instruction_set))
    }
}

impl Scorer {
    pub fn new(layout: &Layout, failure_sets: Arc<FailureSets>, instruction_set: InstructionSet) -> Self {
        let all = Arc::new(failure_sets.blocks());
        let restorable = layout.network.recoveries().filter(|(_, recovery)| recovery.restorable);
        let restorable: Vec<LinkId> = restorable.map(|(link, _)| link).collect();
        let mut graph = layout.lightpath_graph();
        graph.edges.extend(restorable.iter().map(|link| Edge::new(layout.paths[link.0].a, layout.paths[link.0].b, [])));
        let mut scorer = Self {
            up: vec![Block::NONE; all.len() * graph.edges.len()],
            pending: layout.paths.iter().map(|path| path.route.clone()).enumerate().collect(),
            shortlist: Shortlist::new(layout, all.len()),
            quorums: quorums(layout, &restorable),
            failure_sets,
            all,
            logical: Floods::new(graph, instruction_set),
            physical: Floods::new(layout.fabric.system(), instruction_set),
            effort: 0.0,
        };
        for (edge, link) in (layout.paths.len()..).zip(restorable) {
            scorer.restore(edge, layout.ends(link.0));
        }
        scorer
    }

    /// Makes an edge be up wherever fibres join two sites.
    fn restore(&mut self, edge: usize, (a, b): (usize, usize)) {
        let edges = self.edges();
        let flood = self.physical.from(a);
        for &(block, lanes) in self.all.iter() {
            self.up[block * edges + edge] = !flood.misses(self.failure_sets.fibres_up(block), &[b], lanes);
        }
        self.effort += 3.0 * (self.all.len() * self.failure_sets.fibres()) as f64;
    }

    /// A scorer of the same layout on its cuts alone, which are all that adding to it can change.
    pub fn on_cuts(&mut self, layout: &Layout) -> Self {
        let cuts = self.cuts();
        self.on(layout, Arc::new(self.failure_sets.only(Self::numbers(&cuts))))
    }

    /// A scorer like this one, on other failure sets.
    pub(super) fn on(&self, layout: &Layout, failure_sets: Arc<FailureSets>) -> Self {
        Self::new(layout, failure_sets, self.logical.instruction_set)
    }

    fn edges(&self) -> usize {
        self.logical.graph.edges.len()
    }

    pub fn set_route(&mut self, path: usize, route: &[FibreId]) {
        self.pending.insert(path, route.into());
        self.shortlist.set_route(path, route);
    }

    /// Brings `up` up to date.
    fn catch_up(&mut self) {
        if self.pending.is_empty() {
            return;
        }
        let (edges, pending): (_, Vec<_>) = (self.edges(), std::mem::take(&mut self.pending).into_iter().collect());
        for block in 0..self.all.len() {
            let fibres_up = self.failure_sets.fibres_up(block);
            pending.iter().for_each(|(path, route)| self.up[block * edges + path] = route_up(fibres_up, route));
        }
        self.effort += 10.0 * (self.all.len() * pending.len()) as f64;
    }

    /// The sets that are cuts.
    pub fn cuts(&mut self) -> Selection {
        self.cuts_without(&[])
    }

    /// The sets that are cuts with some lightpaths taken out.
    pub(super) fn cuts_without(&mut self, without: &[usize]) -> Selection {
        self.catch_up();
        let (edges, graph) = (self.edges(), self.logical.graph.clone());
        self.effort += 2.0 * (self.all.len() * edges) as f64;
        let (flood, mut taken, mut room) = (self.logical.from(0), Taken::new(without), Vec::new());
        let of_block = |&(block, lanes): &(usize, Block)| {
            let up = &mut self.up[block * edges..][..edges];
            (block, taken.during(up, |up| flood.misses(counted(&self.quorums, up, &mut room), &graph.terminals, lanes)))
        };
        self.all.iter().map(of_block).filter(|(_, cuts)| !cuts.is_empty()).collect()
    }

    /// The sets that part `sites` physically, and so are cuts of every routing.
    pub fn physical_cuts(&mut self, sites: &[usize]) -> Selection {
        let flood = self.physical.from(sites[0]);
        self.all
            .iter()
            .map(|&(block, lanes)| (block, flood.misses(self.failure_sets.fibres_up(block), sites, lanes)))
            .collect()
    }

    pub fn weigh(&self, sets: &Selection) -> Weight {
        Self::numbers(sets).map(|set| self.failure_sets.set(set).0).sum()
    }

    pub fn count(sets: &Selection) -> usize {
        sets.iter().map(|(_, lanes)| lanes.count() as usize).sum()
    }

    pub fn numbers(sets: &Selection) -> impl Iterator<Item = usize> {
        sets.iter().flat_map(|&(block, lanes)| lanes.lanes().map(move |lane| block * Block::LANES + lane))
    }

    /// Those of `among` that part `routers` with the lightpath `without` taken out, and in which its bundle would have
    /// enough links with it. If `sites` are given, sets that part them physically are left out: no route avoids those.
    pub fn parting(
        &mut self,
        routers: (usize, usize),
        how: Parting,
        without: Option<usize>,
        sites: Option<(usize, usize)>,
        among: &Selection,
    ) -> Selection {
        self.catch_up();
        let (edges, graph) = (self.edges(), self.logical.graph.clone());
        self.effort += 500.0 + 3.0 * (among.len() * edges) as f64;
        let flood = self.logical.from(routers.0);
        let quorum = without.and_then(|path| self.quorums.iter().find(|quorum| quorum.holds(path)));
        let (mut found, mut taken, mut room) = (Vec::new(), Taken::new(without.as_slice()), Vec::new());
        for &(block, lanes) in among {
            let up = &mut self.up[block * edges..][..edges];
            let lanes = quorum.map_or(lanes, |quorum| lanes & quorum.is_met(up, without));
            let mut parted = taken.during(up, |up| {
                let up = counted(&self.quorums, up, &mut room);
                let apart = flood.misses(up, &[routers.1], lanes);
                if apart.is_empty() || how == Parting::AtAll {
                    return apart;
                }
                apart & !flood.also_from(routers.1, up, &graph.terminals, apart)
            });
            if let (Some((a, b)), false) = (sites, parted.is_empty()) {
                parted = parted & !self.physical.from(a).misses(self.failure_sets.fibres_up(block), &[b], parted);
            }
            if !parted.is_empty() {
                found.push((block, parted));
            }
        }
        found
    }

    pub fn hazards(&mut self, sets: &Selection) -> Hazards {
        let count = Self::count(sets);
        self.effort += 10.0 * count as f64;
        Hazards::new(self.failure_sets.fibres(), count, Self::numbers(sets).map(|set| self.failure_sets.set(set)))
    }
}

fn quorums(layout: &Layout, restorable: &[LinkId]) -> Arc<[Quorum]> {
    let mut bundles = layout.network.bundles().iter().filter(|bundle| bundle.min_links > 1).peekable();
    if bundles.peek().is_none() {
        return Arc::default();
    }
    let mut edges_of = vec![Vec::new(); layout.network.links().len()];
    let owners = layout.paths.iter().map(|path| path.link()).chain(restorable.iter().copied().map(Some));
    for (edge, link) in owners.enumerate() {
        link.iter().for_each(|link| edges_of[link.0].push(edge));
    }
    let members = |links: &[LinkId]| links.iter().map(|link| edges_of[link.0].clone()).collect();
    bundles.map(|bundle| Quorum { members: members(&bundle.links), needed: bundle.min_links }).collect()
}

fn route_up(fibres_up: &[Block], route: &[FibreId]) -> Block {
    route.iter().fold(Block::ALL, |up, fibre| up & fibres_up[fibre.0])
}

/// Lightpaths that are out of service for a test, with room for their states meanwhile.
struct Taken(Vec<(usize, Block)>);

impl Taken {
    fn new(links: &[usize]) -> Self {
        Self(links.iter().map(|&link| (link, Block::NONE)).collect())
    }

    /// Runs `test` with the links down in every lane.
    #[inline(always)]
    fn during(&mut self, up: &mut [Block], test: impl FnOnce(&[Block]) -> Block) -> Block {
        self.0.iter_mut().for_each(|(link, state)| *state = std::mem::take(&mut up[*link]));
        let result = test(up);
        self.0.iter().rev().for_each(|&(link, state)| up[link] = state);
        result
    }
}
