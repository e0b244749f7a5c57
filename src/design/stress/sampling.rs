//! Estimating a small probability of staying connected, with a relative guarantee.
//!
//! A [`Sampler`] makes independent trials whose chance of a hit, times a known mass, is that
//! probability. [`estimate`] draws them in looks, each of a size fixed beforehand and with its own
//! share of δ, so that it may stop after any of them.

use rayon::prelude::*;

use crate::design::graph::Graph;
use crate::engine::binomial::any_up;
use crate::engine::confidence::{Interval, delta_for_look, trials_needed};
use crate::engine::kernel::Kernel;
use crate::engine::random::{Coins, Stream, stream, subseed};
use crate::engine::rare::{Goal, TINY};
use crate::engine::{Block, Control, System};
use crate::error::{Error, Result};
use crate::reliability::{Estimate, Method};

/// The counted nanoseconds after which an estimate to 1% stops with the interval reached. Other
/// errors get time in proportion to the trials that they need, up to the second figure.
const USUAL_EFFORT: f64 = 2e10;
const MAX_EFFORT: f64 = 6e11;
/// The counted nanoseconds in a chunk, which has its own random stream.
const CHUNK_EFFORT: f64 = 2e6;
const FIRST_BLOCKS: u64 = 8;

pub(super) trait Sampler: Sync {
    /// The probability sought, divided by the chance of a hit.
    fn mass(&self) -> f64;

    /// Roughly the nanoseconds that a block of trials takes.
    fn block_cost(&self) -> f64;

    /// The hits in `blocks` blocks of trials.
    fn hits(&self, blocks: u64, random: &mut Stream, control: &Control) -> u64;
}

/// The probability, which is `known` to lie in an interval, to within a share ε both of itself and
/// of its complement. Out of time or effort, it returns the interval reached.
pub(super) fn estimate(sampler: &impl Sampler, known: Interval, goal: Goal, control: &Control) -> Result<Estimate> {
    let (mass, cost) = (sampler.mass(), sampler.block_cost());
    let upper = known.upper.min(mass * (1.0 + 1e-10));
    if upper < TINY {
        return Ok(Estimate::positive(0.0, Method::Bounds));
    }
    let lower = if known.lower < TINY { 0.0 } else { known.lower.min(upper) };
    let mut so_far = Interval { value: lower, lower, upper };
    let mut blocks_left = ((USUAL_EFFORT * (0.01 / goal.epsilon).powi(2)).clamp(1e8, MAX_EFFORT) / cost) as u64;
    let (mut blocks, mut look) = (FIRST_BLOCKS, 0);
    loop {
        let epsilon = goal.epsilon * ((1.0 - so_far.upper) / so_far.upper).min(1.0);
        if let Some(done) = so_far.within(epsilon) {
            so_far = done;
            break;
        }
        let hits = match count_hits(sampler, blocks, subseed(goal.seed, look), control) {
            Err(Error::OutOfTime) => break,
            hits => hits?,
        };
        let trials = blocks * Block::LANES as u64;
        so_far = so_far.narrowed_by(Interval::from_hits(hits, trials, delta_for_look(goal.delta, look), mass));
        look += 1;
        blocks_left = blocks_left.saturating_sub(blocks);
        let rate = (hits as f64 / trials as f64).min(0.999);
        let needed = trials_needed(rate, epsilon.max(goal.epsilon / 2.0), delta_for_look(goal.delta, look));
        let next =
            if hits < 400 { 8 * blocks } else { ((needed / Block::LANES as f64) as u64).max(blocks + blocks / 4) };
        // A look no larger than the last would add nothing to it.
        if blocks_left <= blocks {
            so_far = so_far.within(epsilon).unwrap_or(so_far);
            break;
        }
        blocks = if next > blocks_left / 2 { blocks_left } else { next };
    }
    let (confidence, method) = if look == 0 { (1.0, Method::Bounds) } else { (1.0 - goal.delta, Method::Sampling) };
    Ok(Estimate::bounded(so_far, confidence, method))
}

fn count_hits(sampler: &impl Sampler, blocks: u64, seed: u64, control: &Control) -> Result<u64> {
    let each = (CHUNK_EFFORT / sampler.block_cost()).ceil() as u64;
    let chunk = |chunk: u64| {
        control.check()?;
        Ok(sampler.hits(each.min(blocks - chunk * each), &mut stream(seed, chunk), control))
    };
    (0..blocks.div_ceil(each)).into_par_iter().map(chunk).try_reduce(|| 0, |a, b| Ok(a + b))
}

/// Plain Monte Carlo: a hit is a state that is no cut.
pub(super) struct Plain<'a> {
    pub system: &'a System,
    pub p: f64,
}

impl Plain<'_> {
    /// The share of hits in a short run, on random numbers that no look uses.
    pub fn trial_rate(&self, seed: u64, control: &Control) -> Result<f64> {
        Ok(count_hits(self, 2, subseed(seed, u64::MAX), control)? as f64 / (2 * Block::LANES) as f64)
    }
}

impl Sampler for Plain<'_> {
    fn mass(&self) -> f64 {
        1.0
    }

    fn block_cost(&self) -> f64 {
        self.system.block_cost() + 25.0 * self.system.risks as f64
    }

    fn hits(&self, blocks: u64, random: &mut Stream, control: &Control) -> u64 {
        let mut coins = Coins::new(random, control.instruction_set());
        let mut kernel = Kernel::new(self.system, control.instruction_set());
        let mut failed = vec![Block::NONE; self.system.risks];
        let block = |_| {
            failed.fill_with(|| coins.biased(self.p));
            (!kernel.cuts(&failed, Block::ALL)).count()
        };
        (0..blocks).map(block).sum()
    }
}

/// All-terminal reliability near p = 1.
///
/// It equals the chance that every node reaches a root when each link is two arcs that fail
/// independently. That needs an arc out of every other node, so trials are drawn given that.
pub(super) struct Rooted {
    nodes: usize,
    root: usize,
    /// Grouped by tail, nearest to the root first.
    arcs: Vec<Arc>,
    mass: f64,
}

struct Arc {
    tail: usize,
    head: usize,
    /// The chance that it is up: if an earlier arc of its tail is, and if none is.
    up: f64,
    up_if_needed: f64,
}

impl Rooted {
    pub fn new(graph: &Graph, p: f64) -> Self {
        let root = graph.hub();
        let (mut arcs, mut mass) = (Vec::new(), 1.0);
        for tail in graph.spread_from(root).0.into_iter().skip(1) {
            let mut links_left = graph.degree(tail);
            mass *= any_up(p, links_left);
            for &(head, bundle) in &graph.adjacency[tail] {
                let links = graph.bundles[bundle].links;
                let up = any_up(p, links);
                arcs.push(Arc { tail, head, up, up_if_needed: up / any_up(p, links_left) });
                links_left -= links;
            }
        }
        Self { nodes: graph.nodes, root, arcs, mass }
    }
}

impl Sampler for Rooted {
    fn mass(&self) -> f64 {
        self.mass
    }

    fn block_cost(&self) -> f64 {
        100.0 * self.arcs.len() as f64
    }

    fn hits(&self, blocks: u64, random: &mut Stream, control: &Control) -> u64 {
        let mut coins = Coins::new(random, control.instruction_set());
        let (mut up, mut reach) = (Vec::with_capacity(self.arcs.len()), vec![Block::NONE; self.nodes]);
        let block = |_| {
            up.clear();
            for arcs in self.arcs.chunk_by(|a, b| a.tail == b.tail) {
                let mut served = coins.biased(arcs[0].up_if_needed);
                up.push(served);
                for arc in &arcs[1..] {
                    let drawn = (served & coins.biased(arc.up)) | (!served & coins.biased(arc.up_if_needed));
                    served |= drawn;
                    up.push(drawn);
                }
            }
            reach.fill(Block::NONE);
            reach[self.root] = Block::ALL;
            loop {
                let mut changed = Block::NONE;
                for (arc, &up) in self.arcs.iter().zip(&up) {
                    let gained = up & reach[arc.head] & !reach[arc.tail];
                    reach[arc.tail] |= gained;
                    changed |= gained;
                }
                if changed.is_empty() {
                    return reach.iter().fold(Block::ALL, |all, &one| all & one).count();
                }
            }
        };
        (0..blocks).map(block).sum()
    }
}
