//! Connectivity of 512 failure states at once.
//!
//! A risk is a [`Block`] with a bit set in each state where it has failed. An edge is up where none
//! of its risks is down. Each node in turn takes on what its neighbours reach over edges that are up,
//! until nothing changes. Pulling keeps the running value in a register, where pushing along each
//! edge would wait on the store before it.

use std::ops::Range;

use fearless_simd::{Simd, SimdBase, dispatch, u64x8};

use super::{Block, InstructionSet, System};

/// Spreads reachability from one root over a fixed graph.
#[derive(Clone, Debug)]
pub(crate) struct Flood {
    instruction_set: InstructionSet,
    /// Each node with its run of `arcs`, nearest to the root first, so that one pass does most of the work.
    nodes: Vec<(u32, Range<u32>)>,
    /// `[neighbour, edge]`, and by node where its run is.
    arcs: Vec<[u32; 2]>,
    runs: Vec<Range<u32>>,
    root: usize,
    reach: Vec<Block>,
}

impl Flood {
    pub fn new(system: &System, root: usize, instruction_set: InstructionSet) -> Self {
        let mut runs = vec![0..0; system.nodes];
        system.edges.iter().flat_map(|edge| [edge.a, edge.b]).for_each(|end| runs[end].end += 1);
        runs.iter_mut().fold(0, |start, run| {
            let end = start + run.end;
            *run = start..start;
            end
        });
        let mut arcs = vec![[0; 2]; 2 * system.edges.len()];
        for (at, edge) in system.edges.iter().enumerate() {
            for (from, to) in [(edge.a, edge.b), (edge.b, edge.a)] {
                arcs[runs[from].end as usize] = [to as u32, at as u32];
                runs[from].end += 1;
            }
        }
        // Breadth first from the root, and then from any node not yet seen.
        let (mut nodes, mut seen, mut done) = (Vec::with_capacity(system.nodes), vec![false; system.nodes], 0);
        for start in std::iter::once(root).chain(0..system.nodes) {
            nodes.extend((!std::mem::replace(&mut seen[start], true)).then(|| (start as u32, runs[start].clone())));
            while let Some((_, run)) = nodes.get(done).cloned() {
                let fresh = |&&[next, _]: &&[u32; 2]| !std::mem::replace(&mut seen[next as usize], true);
                let found = arcs[run.start as usize..run.end as usize].iter().filter(fresh);
                nodes.extend(found.map(|&[next, _]| (next, runs[next as usize].clone())));
                done += 1;
            }
        }
        Self { instruction_set, nodes, arcs, runs, root, reach: vec![Block::NONE; system.nodes] }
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
        dispatch!(self.instruction_set.level, simd => self.spread(simd, up, goals, &lanes))
    }

    pub fn reach(&self, node: usize) -> Block {
        self.reach[node]
    }

    #[inline(always)]
    fn spread<S: Simd>(&mut self, simd: S, up: &[Block], goals: &[usize], lanes: &Block) -> Block {
        let (arcs, reach, mut outward) = (&self.arcs[..], &mut self.reach[..], true);
        loop {
            let mut changed = u64x8::splat(simd, 0);
            if outward {
                for (node, run) in &self.nodes {
                    changed |= pull(simd, *node as usize, run, arcs, up, reach);
                }
            } else {
                for (node, run) in self.nodes.iter().rev() {
                    changed |= pull(simd, *node as usize, run, arcs, up, reach);
                }
            }
            // A lone goal often needs only what came after it in this pass.
            if let [goal] = *goals {
                changed |= pull(simd, goal, &self.runs[goal], arcs, up, reach);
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
}

/// Updates one node, and gives the lanes that it gained.
#[inline(always)]
fn pull<S: Simd>(
    simd: S,
    node: usize,
    run: &Range<u32>,
    arcs: &[[u32; 2]],
    up: &[Block],
    reach: &mut [Block],
) -> u64x8<S> {
    let before = reach[node].load(simd);
    let mut after = before;
    for &[neighbour, edge] in &arcs[run.start as usize..run.end as usize] {
        after |= reach[neighbour as usize].load(simd) & up[edge as usize].load(simd);
    }
    reach[node] = Block::of(after);
    after ^ before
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
