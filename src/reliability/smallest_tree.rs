//! The min cross-layer spanning tree: the fewest fibres whose survival keeps the routers joined.

use num_bigint::BigUint;
use petgraph::unionfind::UnionFind;

use super::Effort;
use crate::compiled::Compiled;
use crate::engine::reduce::Reduced;
use crate::engine::{Control, System};
use crate::error::{Error, Result, unless_stopped};
use crate::network::{Network, RouterId};

/// The branches that the search may take where the sweep is too wide, times the size of each.
const MAX_STEPS: usize = 100_000_000;

/// The smallest sets of fibres that keep the terminals joined on their own.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SmallestTree {
    /// The size of the smallest that was found.
    pub size: usize,
    /// No set is smaller than this. It equals `size` if that is proved.
    pub lower_bound: usize,
    /// How many sets have that size, if all were counted.
    pub count: Option<BigUint>,
}

/// The size and number of min cross-layer spanning trees over `terminals` (none for all), or `None`
/// if the network is cut already. Where neither the sweep nor a bounded search finishes, it gives bounds.
pub fn smallest_tree(network: &Network, terminals: &[RouterId], control: &Control) -> Result<Option<SmallestTree>> {
    let system = Compiled::fibres(network).system(terminals)?;
    let reduced = Reduced::new(&system, control.instruction_set());
    let half = control.with_share_of_time(0.5);
    match Effort(Effort::AUTO.0 / 5.0).sweep(&reduced, &half).and_then(|sweep| sweep.smallest_survivors(&half)) {
        Ok(found) => Ok(found.map(|(size, count)| SmallestTree { size, lower_bound: size, count: Some(count) })),
        Err(Error::TooLarge(_) | Error::OutOfTime) if system.is_cut(|_| false) => Ok(None),
        Err(Error::TooLarge(_) | Error::OutOfTime) => Search::run(network, &system, control).map(Some),
        Err(other) => Err(other),
    }
}

/// Branch and bound: some link must leave the first terminal's part, and it is the first to be whole.
struct Search<'a> {
    network: &'a Network,
    system: &'a System,
    control: &'a Control,
    kept: Vec<bool>,
    banned: Vec<usize>,
    best: usize,
    count: u64,
    steps_left: usize,
}

impl<'a> Search<'a> {
    fn run(network: &'a Network, system: &'a System, control: &'a Control) -> Result<SmallestTree> {
        let (kept, banned) = (vec![false; system.risks], Vec::new());
        let mut search = Self { network, system, control, kept, banned, best: 0, count: 0, steps_left: MAX_STEPS };
        let lower_bound = search.fibres_still_needed();
        search.best = search.greedy()?;
        let finished = search.best <= 500 && unless_stopped(search.branch(0))? == Some(true);
        Ok(SmallestTree {
            size: search.best,
            lower_bound: if finished { search.best } else { lower_bound },
            count: finished.then(|| search.count.into()),
        })
    }

    /// Each fibre joins at most two groups of sites.
    fn fibres_still_needed(&self) -> usize {
        let mut sites = UnionFind::new(self.network.sites().len());
        for (fibre, _) in self.network.fibres().iter().zip(&self.kept).filter(|(_, kept)| **kept) {
            sites.union(fibre.a.0, fibre.b.0);
        }
        let site = |terminal: usize| self.network[RouterId(terminal)].site.0;
        let first = site(self.system.terminals[0]);
        let routers = self.system.terminals.iter().filter(|&&terminal| terminal < self.network.routers().len());
        routers.filter(|&&router| sites.union(first, site(router))).count()
    }

    fn missing(&self, edge: usize) -> Vec<usize> {
        self.system.edges[edge].risks.iter().copied().filter(|&fibre| !self.kept[fibre]).collect()
    }

    /// The links that leave the first terminal's part, cheapest first; `None` if it holds them all.
    fn ways_out(&self) -> Option<Vec<usize>> {
        let parts = self.system.parts(|fibre| !self.kept[fibre]);
        let inside = |node: usize| parts.equiv(node, self.system.terminals[0]);
        let leaves = |&edge: &usize| inside(self.system.edges[edge].a) != inside(self.system.edges[edge].b);
        let mut ways: Vec<usize> = (0..self.system.edges.len()).filter(leaves).collect();
        ways.sort_by_cached_key(|&edge| self.missing(edge).len());
        self.system.terminals.iter().any(|&terminal| !inside(terminal)).then_some(ways)
    }

    fn greedy(&mut self) -> Result<usize> {
        while let Some(&cheapest) = self.ways_out().as_ref().and_then(|ways| ways.first()) {
            self.control.check()?;
            self.missing(cheapest).into_iter().for_each(|fibre| self.kept[fibre] = true);
        }
        Ok(self.kept.iter_mut().map(std::mem::take).filter(|&kept| kept).count())
    }

    /// Says whether the search below here was complete.
    fn branch(&mut self, size: usize) -> Result<bool> {
        self.control.check()?;
        self.steps_left = self.steps_left.saturating_sub(self.system.risks + 3 * self.system.edges.len());
        if size + self.fibres_still_needed() > self.best || self.banned.iter().any(|&e| self.missing(e).is_empty()) {
            return Ok(true);
        }
        let Some(ways) = self.ways_out() else {
            self.count = if size < self.best { 1 } else { self.count + 1 };
            self.best = size;
            return Ok(true);
        };
        let (banned_before, mut complete) = (self.banned.len(), true);
        for edge in ways {
            let added = self.missing(edge);
            added.iter().for_each(|&fibre| self.kept[fibre] = true);
            complete = complete && self.steps_left > 0 && self.branch(size + added.len())?;
            added.iter().for_each(|&fibre| self.kept[fibre] = false);
            self.banned.push(edge);
        }
        self.banned.truncate(banned_before);
        Ok(complete)
    }
}
