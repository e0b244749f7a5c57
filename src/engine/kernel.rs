//! Connectivity of 512 failure states at once.
//!
//! A risk is a [`Block`] with a bit set in each state where it has failed. An edge is up where none
//! of its risks is down. Reachability spreads over an edge in the lanes where just one end has it,
//! until nothing changes.

use fearless_simd::{Simd, SimdBase, dispatch, u64x8};

use super::{Block, InstructionSet, System};

/// Spreads reachability from one root over a fixed graph.
#[derive(Clone, Debug)]
pub(crate) struct Flood {
    instruction_set: InstructionSet,
    /// `[a, b, edge]`, nearest to the root first, so that one pass does most of the work.
    hops: Vec<[u32; 3]>,
    root: usize,
    reach: Vec<Block>,
}

impl Flood {
    pub fn new(system: &System, root: usize, instruction_set: InstructionSet) -> Self {
        let mut rank = vec![usize::MAX; system.nodes];
        system.nodes_from(root).into_iter().enumerate().for_each(|(at, node)| rank[node] = at);
        let hop = |edge: usize| [system.edges[edge].a as u32, system.edges[edge].b as u32, edge as u32];
        let mut hops: Vec<[u32; 3]> = (0..system.edges.len()).map(hop).collect();
        hops.sort_by_key(|&[a, b, _]| {
            let (a, b) = (rank[a as usize], rank[b as usize]);
            (a.min(b), a.max(b))
        });
        Self { instruction_set, hops, root, reach: vec![Block::NONE; system.nodes] }
    }

    /// The lanes, among `lanes`, in which some goal is out of the root's reach.
    /// Afterwards [`Self::reach`] is complete in those lanes.
    pub fn misses(&mut self, up: &[Block], goals: &[usize], lanes: Block) -> Block {
        self.reach.fill(Block::NONE);
        self.also_from(self.root, up, goals, lanes)
    }

    /// Goes on from the last flood with `root` as a second source.
    pub fn also_from(&mut self, root: usize, up: &[Block], goals: &[usize], lanes: Block) -> Block {
        self.reach[root] |= lanes;
        dispatch!(self.instruction_set.level, simd => spread(simd, &self.hops, up, &mut self.reach, goals, &lanes))
    }

    pub fn reach(&self, node: usize) -> Block {
        self.reach[node]
    }
}

#[inline(always)]
fn spread<S: Simd>(
    simd: S,
    hops: &[[u32; 3]],
    up: &[Block],
    reach: &mut [Block],
    goals: &[usize],
    lanes: &Block,
) -> Block {
    let mut outward = true;
    loop {
        let mut changed = u64x8::splat(simd, 0);
        if outward {
            for hop in hops {
                changed |= cross(simd, hop, up, reach);
            }
        } else {
            for hop in hops.iter().rev() {
                changed |= cross(simd, hop, up, reach);
            }
        }
        let mut missing = u64x8::splat(simd, 0);
        for &goal in goals {
            missing |= !reach[goal].load(simd);
        }
        missing &= lanes.load(simd);
        // A lane is settled once it has reached every goal, or a whole pass has left it as it was.
        if Block::of(missing & changed).is_empty() {
            return Block::of(missing);
        }
        outward = !outward;
    }
}

#[inline(always)]
fn cross<S: Simd>(simd: S, &[a, b, edge]: &[u32; 3], up: &[Block], reach: &mut [Block]) -> u64x8<S> {
    let (at_a, at_b) = (reach[a as usize].load(simd), reach[b as usize].load(simd));
    let crossing = (at_a ^ at_b) & up[edge as usize].load(simd);
    reach[a as usize] = Block::of(at_a | crossing);
    reach[b as usize] = Block::of(at_b | crossing);
    crossing
}

/// Tells which states of a block cut a system.
#[derive(Clone, Debug)]
pub(crate) struct Kernel<'a> {
    system: &'a System,
    flood: Flood,
    up: Vec<Block>,
}

impl<'a> Kernel<'a> {
    pub fn new(system: &'a System, instruction_set: InstructionSet) -> Self {
        let flood = Flood::new(system, system.terminals[0], instruction_set);
        Self { system, flood, up: vec![Block::NONE; system.edges.len()] }
    }

    /// The lanes, among `lanes`, that are cuts. `failed` has a block for each risk.
    pub fn cuts(&mut self, failed: &[Block], lanes: Block) -> Block {
        dispatch!(self.flood.instruction_set.level, simd => edges_up(simd, self.system, failed, &mut self.up));
        self.flood.misses(&self.up, &self.system.terminals, lanes)
    }

    /// Where `node` is joined to the first terminal; complete in the lanes of the last cuts.
    pub fn reach(&self, node: usize) -> Block {
        self.flood.reach(node)
    }

    /// Adds to `counts[i]` how many of `lanes` lie in the class numbered `i`.
    pub fn count_into(&self, lanes: Block, classes: &[(usize, Block)], counts: &mut [u64]) {
        dispatch!(self.flood.instruction_set.level, simd => count_classes(simd, &lanes, classes, counts));
    }

    /// The risks that cut the system on their own, in rising order.
    pub fn critical_risks(&mut self) -> Vec<usize> {
        let mut failed = vec![Block::NONE; self.system.risks];
        let mut critical = Vec::new();
        for start in (0..failed.len()).step_by(Block::LANES) {
            let risks = start..failed.len().min(start + Block::LANES);
            risks.clone().for_each(|risk| failed[risk].set(risk - start, true));
            critical.extend(self.cuts(&failed, Block::first(risks.len() as u64)).lanes().map(|lane| start + lane));
            failed[risks].fill(Block::NONE);
        }
        critical
    }
}

#[inline(always)]
fn edges_up<S: Simd>(simd: S, system: &System, failed: &[Block], up: &mut [Block]) {
    for (edge, up) in system.edges.iter().zip(up) {
        let mut down = u64x8::splat(simd, 0);
        for &risk in &edge.risks {
            down |= failed[risk].load(simd);
        }
        *up = Block::of(!down);
    }
}

#[inline(always)]
fn count_classes<S: Simd>(simd: S, lanes: &Block, classes: &[(usize, Block)], counts: &mut [u64]) {
    for (class, members) in classes {
        counts[*class] += Block::of(lanes.load(simd) & members.load(simd)).count();
    }
}
