//! A layout's links under every set of a universe, kept sliced.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::focus::Focus;
use super::{Hazards, Layout, Universe, Weight};
use crate::engine::kernel::Flood;
use crate::engine::{Block, InstructionSet, System};
use crate::network::{FibreId, Route};

/// Some sets of a universe: blocks, each with some lanes.
pub(crate) type Sets = Vec<(usize, Block)>;

#[derive(Clone)]
pub(crate) struct Scorer {
    pub universe: Arc<Universe>,
    pub all: Arc<Sets>,
    logical: Floods,
    physical: Floods,
    /// By block and then by link: the sets under which the link is up.
    up: Vec<Block>,
    /// The routes that `up` does not show yet. In focus, a link may move often between two passes.
    pending: BTreeMap<usize, Route>,
    pub(super) focus: Focus,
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
        if self.from[root].is_none() && self.graph.nodes * (self.graph.nodes + self.graph.edges.len()) > 200_000 {
            self.from.fill(None);
        }
        self.from[root].get_or_insert_with(|| Flood::new(&self.graph, root, self.instruction_set))
    }
}

impl Scorer {
    pub fn new(layout: &Layout, universe: Arc<Universe>, instruction_set: InstructionSet) -> Self {
        let all = Arc::new(universe.blocks());
        let (logical, physical) =
            (Floods::new(layout.system(), instruction_set), Floods::new(layout.fabric.system(), instruction_set));
        Self {
            up: vec![Block::NONE; all.len() * layout.links.len()],
            pending: layout.links.iter().map(|link| link.route.clone()).enumerate().collect(),
            focus: Focus::new(layout, all.len()),
            universe,
            all,
            logical,
            physical,
            effort: 0.0,
        }
    }

    /// A scorer like this one, on another universe.
    pub(super) fn on(&self, layout: &Layout, universe: Arc<Universe>) -> Self {
        Self::new(layout, universe, self.logical.instruction_set)
    }

    fn links(&self) -> usize {
        self.logical.graph.edges.len()
    }

    pub fn set_route(&mut self, link: usize, route: &[FibreId]) {
        self.pending.insert(link, route.into());
        self.focus.set_route(link, route);
    }

    /// Brings `up` up to date.
    fn catch_up(&mut self) {
        let (links, pending): (_, Vec<_>) = (self.links(), std::mem::take(&mut self.pending).into_iter().collect());
        for block in 0..if pending.is_empty() { 0 } else { self.all.len() } {
            let fibres_up = self.universe.fibres_up(block);
            pending.iter().for_each(|(link, route)| self.up[block * links + link] = route_up(fibres_up, route));
        }
        self.effort += 10.0 * (self.all.len() * pending.len()) as f64;
    }

    /// The sets that are cuts.
    pub fn cuts(&mut self) -> Sets {
        self.cuts_without(&[])
    }

    /// The sets that are cuts with some links taken out.
    pub(super) fn cuts_without(&mut self, without: &[usize]) -> Sets {
        self.catch_up();
        let (links, graph) = (self.links(), self.logical.graph.clone());
        self.effort += 2.0 * (self.all.len() * links) as f64;
        let (flood, mut taken) = (self.logical.from(0), Taken::new(without));
        let of_block = |&(block, lanes): &(usize, Block)| {
            let up = &mut self.up[block * links..][..links];
            (block, taken.during(up, |up| flood.misses(up, &graph.terminals, lanes)))
        };
        self.all.iter().map(of_block).filter(|(_, cuts)| !cuts.is_empty()).collect()
    }

    /// The sets that part `sites` physically, and so are cuts of every routing.
    pub fn physical_cuts(&mut self, sites: &[usize]) -> Sets {
        let flood = self.physical.from(sites[0]);
        self.all
            .iter()
            .map(|&(block, lanes)| (block, flood.misses(self.universe.fibres_up(block), sites, lanes)))
            .collect()
    }

    pub fn weigh(&self, sets: &Sets) -> Weight {
        Self::numbers(sets).map(|set| self.universe.set(set).0).sum()
    }

    pub fn count(sets: &Sets) -> usize {
        sets.iter().map(|(_, lanes)| lanes.count() as usize).sum()
    }

    pub fn numbers(sets: &Sets) -> impl Iterator<Item = usize> {
        sets.iter().flat_map(|&(block, lanes)| lanes.lanes().map(move |lane| block * Block::LANES + lane))
    }

    /// Those of `among` that, with `without` taken out, leave two parts with one of `routers` in each.
    /// If `sites` are given, sets that part them physically are left out: no route avoids those.
    pub fn splitting(
        &mut self,
        routers: (usize, usize),
        without: Option<usize>,
        sites: Option<(usize, usize)>,
        among: &Sets,
    ) -> Sets {
        self.catch_up();
        let (links, graph) = (self.links(), self.logical.graph.clone());
        self.effort += 500.0 + 3.0 * (among.len() * links) as f64;
        let flood = self.logical.from(routers.0);
        let (mut found, mut taken) = (Vec::new(), Taken::new(without.as_slice()));
        for &(block, lanes) in among {
            let mut split = taken.during(&mut self.up[block * links..][..links], |up| {
                let apart = flood.misses(up, &[routers.1], lanes);
                if apart.is_empty() { apart } else { apart & !flood.also_from(routers.1, up, &graph.terminals, apart) }
            });
            if let Some((a, b)) = sites.filter(|_| !split.is_empty()) {
                split = split & !self.physical.from(a).misses(self.universe.fibres_up(block), &[b], split);
            }
            found.extend((!split.is_empty()).then_some((block, split)));
        }
        found
    }

    pub fn hazards(&mut self, sets: &Sets) -> Hazards {
        let count = Self::count(sets);
        self.effort += 10.0 * count as f64;
        Hazards::new(self.universe.fibres(), count, Self::numbers(sets).map(|set| self.universe.set(set)))
    }
}

fn route_up(fibres_up: &[Block], route: &[FibreId]) -> Block {
    route.iter().fold(Block::ALL, |up, fibre| up & fibres_up[fibre.0])
}

/// Links that are out of service for a test, with room for their states meanwhile.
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
