//! Counting the cuts among the failure sets of one size: among all of them, or a uniform sample.

use serde::{Deserialize, Serialize};

use super::binomial::rough;
use super::graph::Ordered;
use super::kernel::Kernel;
use super::random::{Coins, stream};
use super::task::SampleChunks;
use super::{Block, Control, System, Task};
use crate::error::Result;

/// The table of small subsets stays within this many blocks, to stay in cache.
const TABLE_BLOCKS: f64 = 16_384.0;

/// Steps `set` to the next subset of its size in colexicographic order, in which the subsets of
/// the first n numbers come before all others.
pub(crate) fn next_subset(set: &mut [usize]) {
    for at in 0..set.len() {
        if set.get(at + 1) != Some(&(set[at] + 1)) {
            set[at] += 1;
            return;
        }
        set[at] = at;
    }
}

/// The subset at `rank` in that order.
pub(crate) fn subset_at(mut rank: u64, size: usize) -> Vec<usize> {
    let mut set = vec![0; size];
    for at in (0..size).rev() {
        // `below` is C(top, at + 1), and `next` is C(top + 1, at + 1).
        let (mut top, mut below, mut next) = (at, 0_u128, 1_u128);
        while next <= u128::from(rank) {
            top += 1;
            (below, next) = (next, next * (top as u128 + 1) / (top - at) as u128);
        }
        set[at] = top;
        rank -= below as u64;
    }
    set
}

/// Every set of `size` risks; the tally is the number of cuts.
///
/// A set is a low part from a sliced table and a high part that is the same in every lane. The low
/// parts that fit under a given high part are a prefix of the table.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct AllSubsets {
    system: System,
    /// Whether the sets list the survivors, because those are fewer.
    inverted: bool,
    low: usize,
    high: usize,
}

impl AllSubsets {
    pub fn new(system: &System, size: usize) -> Self {
        let m = system.risks;
        let listed = size.min(m - size);
        // A larger table takes longer to fill, and leaves fewer blocks half empty.
        let cost =
            |low: usize| Ordered(10.0 * rough(m, low) + 0.6 * rough(m - low, listed - low) * system.block_cost());
        let low = Self::table_sizes(m, listed).min_by_key(|&low| cost(low)).unwrap_or(0);
        Self { system: system.clone(), inverted: listed < size, low, high: listed - low }
    }

    /// The sizes of low part whose tables fit.
    fn table_sizes(m: usize, listed: usize) -> impl Iterator<Item = usize> {
        (1..=listed).take_while(move |&low| rough(m, low) / 512.0 * m as f64 <= TABLE_BLOCKS)
    }

    /// Roughly the nanoseconds that counting the cuts of `size` takes.
    pub fn cost_of(system: &System, size: usize) -> f64 {
        let (m, listed) = (system.risks, size.min(system.risks.saturating_sub(size)));
        // Each high part takes a block, however few sets it has.
        let low = Self::table_sizes(m, listed).last().unwrap_or(0);
        let high_parts = if low < listed { rough(m - low, listed - low) } else { 0.0 };
        (rough(m, size) / 350.0).max(high_parts) * system.block_cost()
    }

    fn high_parts(&self) -> u64 {
        rough(self.system.risks - self.low, self.high).round() as u64
    }

    fn per_chunk(&self) -> u64 {
        self.high_parts().div_ceil((self.cost() / 1e5).clamp(1.0, 1e6) as u64)
    }
}

impl Task for AllSubsets {
    const STAGE: &'static str = "enumerating";

    fn chunks(&self) -> u64 {
        self.high_parts().div_ceil(self.per_chunk())
    }

    fn cost(&self) -> f64 {
        Self::cost_of(&self.system, self.low + self.high)
    }

    fn prepare<'a>(&'a self, control: &'a Control) -> Result<impl Fn(u64) -> Result<Vec<u64>> + Sync + 'a> {
        let m = self.system.risks;
        let fitting: Vec<u64> = (0..=m).map(|n| rough(n, self.low).round() as u64).collect();
        let rows = fitting[m - self.high] as usize;
        let mut table = vec![Block::filled(self.inverted); rows.div_ceil(Block::LANES) * m];
        let mut set: Vec<usize> = (0..self.low).collect();
        for row in 0..rows {
            set.iter().for_each(|&risk| table[row / Block::LANES * m + risk].set(row, !self.inverted));
            next_subset(&mut set);
        }
        let kernel = Kernel::new(&self.system, control.instruction_set());
        let (parts, per_chunk) = (self.high_parts(), self.per_chunk());
        Ok(move |chunk: u64| {
            let (mut kernel, mut failed, mut cuts) = (kernel.clone(), vec![Block::NONE; m], 0);
            let mut high = subset_at(chunk * per_chunk, self.high);
            for _ in chunk * per_chunk..parts.min((chunk + 1) * per_chunk) {
                control.check()?;
                let below = high.first().map_or(m, |lowest| lowest + self.low);
                failed[below..].fill(Block::filled(self.inverted));
                high.iter().for_each(|risk| failed[risk + self.low] = Block::filled(!self.inverted));
                for (block, done) in (0..fitting[below]).step_by(Block::LANES).enumerate() {
                    failed[..below].copy_from_slice(&table[block * m..][..below]);
                    cuts += kernel.cuts(&failed, Block::first(fitting[below] - done)).count();
                }
                next_subset(&mut high);
            }
            Ok(vec![cuts])
        })
    }
}

/// Independent uniform sets with a given number of failures in each class of risks; the tally is
/// the number of cuts.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct RandomSubsets {
    system: System,
    /// For each run of consecutive risks: how many there are, and how many fail.
    classes: Vec<(usize, usize)>,
    chunks: SampleChunks,
    seed: u64,
}

impl RandomSubsets {
    pub fn new(system: &System, classes: &[(usize, usize)], samples: u64, seed: u64) -> Self {
        let chunks = SampleChunks::new(samples, 512.0 * Self::sample_cost(system));
        Self { system: system.clone(), classes: classes.to_vec(), chunks, seed }
    }

    /// Roughly the nanoseconds that one sample takes.
    pub fn sample_cost(system: &System) -> f64 {
        (system.block_cost() + 50.0 * system.risks as f64) / 512.0
    }
}

impl Task for RandomSubsets {
    const STAGE: &'static str = "sampling";

    fn chunks(&self) -> u64 {
        self.chunks.count()
    }

    fn cost(&self) -> f64 {
        self.chunks.cost
    }

    fn prepare<'a>(&'a self, control: &'a Control) -> Result<impl Fn(u64) -> Result<Vec<u64>> + Sync + 'a> {
        let kernel = Kernel::new(&self.system, control.instruction_set());
        Ok(move |chunk: u64| {
            let mut coins = Coins::new(&mut stream(self.seed, chunk), control.instruction_set());
            let (mut kernel, mut failed, mut cuts) = (kernel.clone(), vec![Block::NONE; self.system.risks], 0);
            for lanes in self.chunks.blocks(chunk) {
                let mut start = 0;
                for &(count, size) in &self.classes {
                    coins.subset(&mut failed[start..start + count], size);
                    start += count;
                }
                cuts += kernel.cuts(&failed, lanes).count();
            }
            Ok(vec![cuts])
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_cost_covers_a_block_for_each_high_part_where_no_table_fits() {
        let ring: Vec<_> = (0..5000).map(|node| (node, (node + 1) % 5000)).collect();
        let system = System::single_layer(5000, &ring);
        let task = AllSubsets::new(&system, 2);
        assert!(task.cost() >= task.high_parts() as f64 * system.block_cost());
    }
}
