//! Sampling failure states from a [`Cover`].
//!
//! A sample picks a leaf by mass and a state within it. It is a *hit* if the state is a cut and the
//! leaf's target is the first terminal that is parted from the first. Every cut is a hit in exactly
//! one leaf, so the unreliability is the cover's mass times the chance of a hit (the union-of-sets
//! estimator of Karp and Luby).

use std::sync::Arc;

use rand::RngExt;
use serde::{Deserialize, Serialize};

use super::cover::{Cover, Leaf};
use super::kernel::Kernel;
use super::random::{Independent, Stream, stream};
use super::reduce::Chance;
use super::task::SampleChunks;
use super::{Block, Control, System, Task};
use crate::error::Result;

/// What states are drawn from.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Source {
    /// Its terminals are in the cover's order.
    system: System,
    probabilities: Vec<f64>,
    /// None at all stands for plain Monte Carlo, which is better than a cover of mass near 1.
    leaves: Vec<Leaf>,
    cumulative: Vec<f64>,
    /// The unreliability is this times the chance of a hit.
    pub scale: f64,
    /// Roughly the nanoseconds that a block takes.
    pub block_cost: f64,
}

impl Source {
    /// The cheaper of the cover and plain Monte Carlo, if the unreliability is about `guess`.
    pub fn new(system: &System, probabilities: &[f64], cover: &Cover, guess: f64) -> Self {
        let mass = cover.mass();
        let plain_cost = system.block_cost() + Independent::block_cost(probabilities);
        let lane_cost = |leaf: &Leaf| 40 + 2 * leaf.fixed.len() + 15 * leaf.paths.len();
        let lane_cost = cover.leaves().map(|leaf| leaf.mass / mass * lane_cost(leaf) as f64).sum::<f64>();
        let cover_cost = plain_cost + 512.0 * lane_cost;
        let (leaves, scale, block_cost) = if (mass - 0.98 * guess) * cover_cost < (1.0 - 0.98 * guess) * plain_cost {
            (cover.leaves().cloned().collect(), mass, cover_cost)
        } else {
            (Vec::new(), 1.0, plain_cost)
        };
        let running = |sum: &mut f64, leaf: &Leaf| {
            *sum += leaf.mass / mass;
            Some(*sum)
        };
        let cumulative = leaves.iter().scan(0.0, running).collect();
        let (system, probabilities) = (system.with_terminals(cover.order()), probabilities.to_vec());
        Self { system, probabilities, leaves, cumulative, scale, block_cost }
    }

    /// Moves one lane into a random leaf, and gives that leaf's target.
    fn condition(&self, lane: usize, failed: &mut [Block], random: &mut Stream) -> usize {
        let point = random.random::<f64>();
        let leaf = &self.leaves[self.cumulative.partition_point(|&sum| sum <= point).min(self.leaves.len() - 1)];
        leaf.fixed.iter().for_each(|&(risk, down)| failed[risk as usize].set(lane, down));
        for path in &leaf.paths {
            // Draws the first failure on the path; risks after it keep their independent states.
            let down = Chance::of_any(path.iter().map(|&risk| self.probabilities[risk])).down;
            let (mut point, mut up) = (random.random::<f64>() * down, 1.0);
            for (at, &risk) in path.iter().enumerate() {
                point -= up * self.probabilities[risk];
                up *= 1.0 - self.probabilities[risk];
                let first = point < 0.0 || at + 1 == path.len();
                failed[risk].set(lane, first);
                if first {
                    break;
                }
            }
        }
        leaf.target
    }
}

/// What is counted. Every tally starts with the hits.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) enum Tally {
    Hits,
    /// Then for each risk, the hits that repairing that risk alone would mend.
    Blame,
    /// Then the hits in which 0, 1, 2 and more risks have failed, as far as there are any.
    Sizes,
    /// A state that cuts this other system over the same risks is no hit.
    Unless(Arc<System>),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct CoverSamples {
    source: Arc<Source>,
    chunks: SampleChunks,
    seed: u64,
    tally: Tally,
}

impl CoverSamples {
    pub(super) fn new(source: Arc<Source>, samples: u64, seed: u64, tally: Tally) -> Self {
        Self { chunks: SampleChunks::new(samples, source.block_cost), source, seed, tally }
    }
}

impl Task for CoverSamples {
    const STAGE: &'static str = "sampling";

    fn chunks(&self) -> u64 {
        self.chunks.count()
    }

    fn cost(&self) -> f64 {
        self.chunks.cost
    }

    fn prepare<'a>(&'a self, control: &'a Control) -> Result<impl Fn(u64) -> Result<Vec<u64>> + Sync + 'a> {
        let (source, system) = (&*self.source, &self.source.system);
        let kernel = Kernel::new(system, control.instruction_set());
        let other = match &self.tally {
            Tally::Unless(other) => Some(Kernel::new(other, control.instruction_set())),
            _ => None,
        };
        Ok(move |chunk: u64| {
            let mut random = stream(self.seed, chunk);
            let mut background = Independent::new(&source.probabilities, &mut random, control.instruction_set());
            let (mut kernel, mut failed) = (kernel.clone(), vec![Block::NONE; system.risks]);
            let mut aimed_at = vec![Block::NONE; system.terminals.len()];
            let mut other = other.clone();
            let mut tally = vec![0; 1 + if matches!(self.tally, Tally::Blame) { system.risks } else { 0 }];
            for lanes in self.chunks.blocks(chunk) {
                background.draw(&mut failed);
                let mut hits = Block::NONE;
                if source.leaves.is_empty() {
                    hits = kernel.cuts(&failed, lanes);
                } else {
                    for lane in 0..Block::LANES {
                        aimed_at[source.condition(lane, &mut failed, &mut random)].set(lane, true);
                    }
                    let mut joined_so_far = kernel.cuts(&failed, lanes);
                    for (&terminal, aimed) in system.terminals.iter().zip(&mut aimed_at) {
                        hits |= joined_so_far & !kernel.reach(terminal) & std::mem::take(aimed);
                        joined_so_far = joined_so_far & kernel.reach(terminal);
                    }
                }
                if let Some(other) = &mut other {
                    hits = hits & !other.cuts(&failed, hits);
                }
                tally[0] += hits.count();
                match self.tally {
                    Tally::Blame => blame(&mut kernel, &mut failed, hits, &mut tally[1..], control)?,
                    Tally::Sizes => count_sizes(&failed, hits, &mut tally),
                    Tally::Hits | Tally::Unless(_) => {}
                }
            }
            Ok(tally)
        })
    }
}

/// Adds each hit to entry 1 + its number of failed risks.
fn count_sizes(failed: &[Block], hits: Block, tally: &mut Vec<u64>) {
    let mut sizes = [0; Block::LANES];
    for &down in failed.iter().filter(|&&down| !(down & hits).is_empty()) {
        (down & hits).lanes().for_each(|lane| sizes[lane] += 1);
    }
    for lane in hits.lanes() {
        tally.resize(tally.len().max(sizes[lane] + 2), 0);
        tally[sizes[lane] + 1] += 1;
    }
}

/// Round k repairs the k-th failed risk of every lane, so a block takes as many rounds as its
/// unluckiest lane has failures.
fn blame(kernel: &mut Kernel, failed: &mut [Block], hits: Block, blamed: &mut [u64], control: &Control) -> Result<()> {
    let mut rounds: Vec<Vec<(usize, usize)>> = Vec::new();
    let mut seen = [0; Block::LANES];
    for (risk, &down) in failed.iter().enumerate().filter(|&(_, &down)| !(down & hits).is_empty()) {
        for lane in (down & hits).lanes() {
            if seen[lane] == rounds.len() {
                rounds.push(Vec::new());
            }
            rounds[seen[lane]].push((risk, lane));
            seen[lane] += 1;
        }
    }
    for round in rounds {
        control.check()?;
        round.iter().for_each(|&(risk, lane)| failed[risk].set(lane, false));
        let still_cut = kernel.cuts(failed, hits);
        for (risk, lane) in round {
            failed[risk].set(lane, true);
            blamed[risk] += u64::from(!still_cut.get(lane));
        }
    }
    Ok(())
}
