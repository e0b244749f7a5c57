//! Estimates a small probability of staying connected, with a relative guarantee.

use std::fmt::Debug;
use std::panic::RefUnwindSafe;

use serde::{Deserialize, Serialize};

use crate::design::graph::Graph;
use crate::engine::binomial::any_up;
use crate::engine::confidence::{Interval, delta_for_look, trials_needed};
use crate::engine::kernel::Kernel;
use crate::engine::random::{Coins, Stream, stream, subseed};
use crate::engine::rare::TINY;
use crate::engine::sampling::{Goal, Look, Sampled, Sampler, sample_until_narrow};
use crate::engine::{Block, Control, System, Task};
use crate::error::Result;
use crate::reliability::{Estimate, Method};

/// The counted nanoseconds after which an estimate to 1% stops with the interval reached. Other
/// errors get time in proportion to the trials that they need, between the other two figures.
const USUAL_EFFORT: f64 = 2e10;
const MIN_EFFORT: f64 = 1e8;
const MAX_EFFORT: f64 = 6e11;
/// The counted nanoseconds in a chunk, which has its own random stream.
const CHUNK_EFFORT: f64 = 2e6;
const FIRST_BLOCKS: u64 = 8;
/// This many hits give a rate to about 5%, which is enough to size the next look. With fewer, it grows by a factor.
const TELLING_HITS: u64 = 400;
const BLIND_GROWTH: u64 = 8;
const LANES: u64 = Block::LANES as u64;

/// Independent trials whose chance of a hit, times a known mass, is the probability sought.
pub(crate) trait Experiment: Clone + Debug + Send + Sync + RefUnwindSafe + 'static {
    /// The probability sought, divided by the chance of a hit.
    fn mass(&self) -> f64;

    /// Roughly the nanoseconds that a block of trials takes.
    fn block_cost(&self) -> f64;

    /// The hits in `blocks` blocks of trials.
    fn hits(&self, blocks: u64, random: &mut Stream, control: &Control) -> u64;
}

/// Some blocks of an experiment. Its tally is the hits.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Trials<E> {
    experiment: E,
    blocks: u64,
    seed: u64,
}

impl<E: Experiment> Trials<E> {
    fn blocks_a_chunk(&self) -> u64 {
        (CHUNK_EFFORT / self.experiment.block_cost()).ceil() as u64
    }
}

impl<E: Experiment> Task for Trials<E> {
    const STAGE: &'static str = "sampling";

    fn chunks(&self) -> u64 {
        self.blocks.div_ceil(self.blocks_a_chunk())
    }

    fn cost(&self) -> f64 {
        self.blocks as f64 * self.experiment.block_cost()
    }

    fn prepare<'a>(&'a self, control: &'a Control) -> Result<impl Fn(u64) -> Result<Vec<u64>> + Sync + 'a> {
        let each = self.blocks_a_chunk();
        Ok(move |chunk: u64| {
            let blocks = each.min(self.blocks - chunk * each);
            Ok(vec![self.experiment.hits(blocks, &mut stream(self.seed, chunk), control)])
        })
    }
}

fn count_hits(experiment: &impl Experiment, blocks: u64, seed: u64, control: &Control) -> Result<u64> {
    Ok(Trials { experiment: experiment.clone(), blocks, seed }.run(&control.quiet())?[0])
}

/// The probability, which is `known` to lie in an interval, to within a share ε both of itself and
/// of its complement. Out of time or effort, it returns the interval reached.
pub(super) fn estimate(
    experiment: &impl Experiment,
    known: Interval,
    goal: Goal,
    control: &Control,
) -> Result<Estimate> {
    let upper = known.upper.min(experiment.mass() * (1.0 + 1e-10));
    if upper < TINY {
        return Ok(Estimate::positive(0.0, Method::Bounds));
    }
    let lower = if known.lower < TINY { 0.0 } else { known.lower.min(upper) };
    let effort = (USUAL_EFFORT * (0.01 / goal.epsilon).powi(2)).clamp(MIN_EFFORT, MAX_EFFORT);
    let mut sampler = Repeated { experiment, goal, control, max_blocks: (effort / experiment.block_cost()) as u64 };
    let sampled = sample_until_narrow(&mut sampler, Interval { value: lower, lower, upper })?;
    let (confidence, method) =
        if sampled.looks == 0 { (1.0, Method::Bounds) } else { (1.0 - goal.delta, Method::Sampling) };
    Ok(Estimate::bounded(sampled.interval, confidence, method))
}

/// Repeats an experiment within a limit on the blocks of all looks.
struct Repeated<'a, E> {
    experiment: &'a E,
    goal: Goal,
    control: &'a Control,
    max_blocks: u64,
}

impl<E> Repeated<'_, E> {
    /// The relative error that keeps the complement within ε too.
    fn epsilon(&self, known: Interval) -> f64 {
        self.goal.epsilon * ((1.0 - known.upper) / known.upper).min(1.0)
    }
}

impl<E: Experiment> Sampler for Repeated<'_, E> {
    fn tolerance(&self, so_far: &Sampled) -> Option<f64> {
        Some(self.epsilon(so_far.interval))
    }

    fn next_look(&mut self, so_far: &mut Sampled) -> Result<Option<Look>> {
        let delta = delta_for_look(self.goal.delta, so_far.looks);
        let look = |blocks: u64| Look { trials: blocks * LANES, delta, scale: self.experiment.mass() };
        if so_far.looks == 0 {
            return Ok(Some(look(FIRST_BLOCKS)));
        }
        let (hits, trials) = so_far.last;
        let (last, left) = (trials / LANES, self.max_blocks.saturating_sub(so_far.samples / LANES));
        // A look no larger than the last would add nothing to it.
        if left <= last {
            return Ok(None);
        }
        let epsilon = self.epsilon(so_far.interval).max(self.goal.epsilon / 2.0);
        let needed = trials_needed((hits as f64 / trials as f64).min(0.999), epsilon, delta) as u64 / LANES;
        let next = if hits < TELLING_HITS { BLIND_GROWTH * last } else { needed.max(last + last / 4) };
        Ok(Some(look(if next > left / 2 { left } else { next })))
    }

    fn hits(&mut self, look: Look, number: u64) -> Result<u64> {
        count_hits(self.experiment, look.trials / LANES, subseed(self.goal.seed, number), self.control)
    }
}

/// Plain Monte Carlo: a hit is a state that is no cut.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Plain {
    pub system: System,
    pub p: f64,
}

impl Plain {
    /// The share of hits in a short run, on random numbers that no look uses.
    pub fn trial_rate(&self, seed: u64, control: &Control) -> Result<f64> {
        Ok(count_hits(self, 2, subseed(seed, u64::MAX), control)? as f64 / (2 * Block::LANES) as f64)
    }
}

impl Experiment for Plain {
    fn mass(&self) -> f64 {
        1.0
    }

    fn block_cost(&self) -> f64 {
        self.system.block_cost() + 25.0 * self.system.risks as f64
    }

    fn hits(&self, blocks: u64, random: &mut Stream, control: &Control) -> u64 {
        let mut coins = Coins::new(random, control.instruction_set());
        let mut kernel = Kernel::new(&self.system, control.instruction_set());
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
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Rooted {
    nodes: usize,
    root: usize,
    /// Grouped by tail, nearest to the root first.
    arcs: Vec<Arc>,
    mass: f64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Arc {
    tail: usize,
    head: usize,
    /// The chance that it is up: if an earlier arc of its tail is, and if none is.
    up: f64,
    up_if_needed: f64,
}

impl Rooted {
    pub(super) fn new(graph: &Graph, p: f64) -> Self {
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

impl Experiment for Rooted {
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
