//! What happens at each level of a sweep, worked out once for all its states.
//!
//! A node holds a *slot* from the first risk of its edges to the last. An edge with several risks
//! holds a *bit* from its first risk to its last, and is *open* in between.

use petgraph::unionfind::UnionFind;

use super::order::{self, Order};
use crate::engine::reduce::Reduced;
use crate::engine::{Block, Control, System};
use crate::error::{Error, Result};

pub(super) const MAX_SLOTS: usize = 64;
pub(super) const MAX_WORDS: usize = 4;
pub(super) type Bits = [u64; MAX_WORDS];

/// Looking ahead for doomed states costs levels times edges to prepare, so large systems skip it.
const LOOK_AHEAD_WORK: usize = 4_000_000;

/// A sweep that is ready to run.
#[derive(Debug)]
pub(crate) struct Sweep<'a> {
    pub(super) reduced: &'a Reduced,
    pub(super) levels: Vec<Level>,
    pub(super) order: Order,
    pub(super) slots: usize,
    pub(super) bits: usize,
    /// The sweep gives up once it would visit more states than this.
    pub(super) max_states: f64,
}

#[derive(Debug, Default)]
pub(super) struct Level {
    pub risk: usize,
    /// New slots, and whether each holds a terminal.
    pub entering: Vec<(u8, bool)>,
    /// Edges whose last risk this is: their ends, and their bit if they have one.
    pub finishing: Vec<(u8, u8, Option<u8>)>,
    /// The bits of edges whose first risk this is, whose last it is, and all that have it.
    pub opening: Bits,
    pub closing: Bits,
    pub touched: Bits,
    /// By bit: the slots at the ends of its edge.
    pub ends: Vec<(u8, u8)>,
    /// The slots in use, from the last to be given up to the first; and by slot, its place there.
    pub by_stay: Vec<u8>,
    pub place: Vec<u8>,
    /// How many slots, at the end of `by_stay`, are given up after this level.
    pub leaving: usize,
    /// The slots of nodes with an edge that has no decided risk yet.
    pub anchored: u64,
    /// Whether any edge is open before or after this level.
    pub has_open_edges: bool,
    pub all_terminals_entered: bool,
    /// The slots that each part of the untouched edges joins, and whether a terminal lies ahead in it.
    pub ahead: Option<Vec<(u64, bool)>>,
}

pub(super) fn too_wide() -> Error {
    Error::TooLarge("the network is too wide for the exact sweep".into())
}

impl<'a> Sweep<'a> {
    /// Chooses an order. Fails at once with [`Error::TooLarge`] if none comes near `max_states`.
    pub fn new(reduced: &'a Reduced, max_states: f64, control: &Control) -> Result<Self> {
        control.report("ordering", 0.0);
        let order = order::choose(&reduced.system, max_states, control)?.ok_or_else(too_wide)?;
        let mut sweep = Self { reduced, levels: Vec::new(), order, slots: 0, bits: 0, max_states };
        sweep.lay_out()?;
        Ok(sweep)
    }

    fn lay_out(&mut self) -> Result<()> {
        let system = &self.reduced.system;
        let mut position = vec![0; system.risks];
        self.order.risks.iter().enumerate().for_each(|(at, &risk)| position[risk] = at);
        let span = |risks: &[usize]| {
            risks.iter().fold((usize::MAX, 0), |(first, last), &r| (position[r].min(first), position[r].max(last)))
        };
        let spans: Vec<(usize, usize)> = system.edges.iter().map(|edge| span(&edge.risks)).collect();
        // By node: the last level at which one of its edges starts, and at which one ends.
        let mut last = vec![(0, 0); system.nodes];
        for (edge, &(start, end)) in system.edges.iter().zip(&spans) {
            [edge.a, edge.b].into_iter().for_each(|node| last[node] = (last[node].0.max(start), last[node].1.max(end)));
        }
        let mut awaited = vec![false; system.nodes];
        system.terminals.iter().for_each(|&terminal| awaited[terminal] = true);
        let mut terminals_left = system.terminals.len();

        let edges_of = system.edges_by_risk();
        let (mut slots, mut bits) = (Pool::new(system.nodes, MAX_SLOTS), Pool::new(system.edges.len(), 64 * MAX_WORDS));
        for (at, &risk) in self.order.risks.iter().enumerate() {
            let mut level = Level { risk, has_open_edges: bits.held().next().is_some(), ..Level::default() };
            for &edge in &edges_of[risk] {
                let mut slot = |node: usize| -> Result<u8> {
                    let (slot, is_new) = slots.take(node)?;
                    if is_new {
                        terminals_left -= usize::from(awaited[node]);
                        level.entering.push((slot, std::mem::take(&mut awaited[node])));
                    }
                    Ok(slot)
                };
                let (a, b) = (slot(system.edges[edge].a)?, slot(system.edges[edge].b)?);
                let (start, end) = spans[edge];
                let bit = if start < end { Some(bits.take(edge)?.0) } else { None };
                if let Some(bit) = bit {
                    let (word, mask) = (usize::from(bit / 64), 1 << (bit % 64));
                    level.has_open_edges = true;
                    level.touched[word] |= mask;
                    level.opening[word] |= if start == at { mask } else { 0 };
                    level.closing[word] |= if end == at { mask } else { 0 };
                }
                if end == at {
                    level.finishing.push((a, b, bit));
                }
            }
            level.all_terminals_entered = terminals_left == 0;
            let ends = |edge: usize| (slots.of[system.edges[edge].a], slots.of[system.edges[edge].b]);
            level.ends = bits.holders.iter().map(|edge| edge.map_or((0, 0), ends)).collect();

            let mut nodes: Vec<usize> = slots.held().collect();
            nodes.sort_unstable_by_key(|&node| std::cmp::Reverse((last[node].1, node)));
            level.by_stay = nodes.iter().map(|&node| slots.of[node]).collect();
            level.place = vec![0; slots.holders.len()];
            level.by_stay.iter().zip(0..).for_each(|(&slot, place)| level.place[usize::from(slot)] = place);
            level.anchored = nodes.iter().filter(|&&node| last[node].0 > at).map(|&node| 1 << slots.of[node]).sum();
            level.leaving = nodes.iter().filter(|&&node| last[node].1 == at).count();
            if level.has_open_edges && system.risks * system.edges.len() <= LOOK_AHEAD_WORK {
                level.ahead = Some(parts_ahead(system, |edge| spans[edge].0 > at, &slots, level.anchored, &awaited));
            }
            slots.release(|node| last[node].1 == at);
            bits.release(|edge| spans[edge].1 == at);
            self.levels.push(level);
        }
        (self.slots, self.bits) = (slots.holders.len(), bits.holders.len());
        Ok(())
    }
}

fn parts_ahead(
    system: &System,
    untouched: impl Fn(usize) -> bool,
    slots: &Pool,
    anchored: u64,
    awaited: &[bool],
) -> Vec<(u64, bool)> {
    let mut parts = UnionFind::new(system.nodes);
    for edge in (0..system.edges.len()).filter(|&edge| untouched(edge)) {
        parts.union(system.edges[edge].a, system.edges[edge].b);
    }
    let mut ahead = vec![(0, false); system.nodes];
    for (slot, node) in Block::ones(anchored).filter_map(|slot| Some((slot, slots.holders[slot]?))) {
        ahead[parts.find_mut(node)].0 |= 1 << slot;
    }
    (0..system.nodes).filter(|&node| awaited[node]).for_each(|node| ahead[parts.find_mut(node)].1 = true);
    ahead.retain(|&(slots, _)| slots != 0);
    ahead.shrink_to_fit();
    ahead
}

/// Small numbers, lent to nodes or edges and used again.
struct Pool {
    holders: Vec<Option<usize>>,
    /// By holder: the number that it has or last had.
    of: Vec<u8>,
    limit: usize,
}

impl Pool {
    fn new(holders: usize, limit: usize) -> Self {
        Self { holders: Vec::new(), of: vec![0; holders], limit }
    }

    /// The number of `holder`, and whether it has only now got it.
    fn take(&mut self, holder: usize) -> Result<(u8, bool)> {
        if self.holders.get(usize::from(self.of[holder])) == Some(&Some(holder)) {
            return Ok((self.of[holder], false));
        }
        let free = self.holders.iter().position(Option::is_none).unwrap_or(self.holders.len());
        if free == self.limit {
            return Err(too_wide());
        }
        self.holders.resize(self.holders.len().max(free + 1), None);
        (self.holders[free], self.of[holder]) = (Some(holder), free as u8);
        Ok((free as u8, true))
    }

    fn held(&self) -> impl Iterator<Item = usize> {
        self.holders.iter().flatten().copied()
    }

    fn release(&mut self, done: impl Fn(usize) -> bool) {
        self.holders.iter_mut().for_each(|holder| *holder = holder.filter(|&holder| !done(holder)));
    }
}
