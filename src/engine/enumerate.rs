//! The cut vector by trying every state (ENUM in Lee, Lee and Modiano, section IV-A).
//!
//! Risks are taken nine at a time, so that one block holds every pattern of a *tier*. A pattern that
//! is a cut with all later risks up counts as a binomial; one that is safe with all later risks down
//! counts for nothing; only the rest go on to the next tier.

use num_bigint::BigUint;
use serde::{Deserialize, Serialize};

use super::binomial::add_free_risk;
use super::kernel::Kernel;
use super::reduce::Chance;
use super::{Block, Control, System, Task};
use crate::error::Result;

/// The most risks in use that enumeration takes on.
pub(crate) const MAX_RISKS: usize = 42;
const TIER: usize = 9;

/// Counts the cuts of a system by weight, where risk `r` weighs `strides[r]`; with all strides 1
/// that is the cut vector. Also gives the number of states tested.
pub(crate) fn count_cuts(system: &System, strides: &[usize], control: &Control) -> Result<(Vec<BigUint>, u64)> {
    let load = system.edges_by_risk();
    let (mut used, idle): (Vec<usize>, Vec<usize>) = (0..system.risks).partition(|&risk| !load[risk].is_empty());
    // Busy risks settle most, so they come first.
    used.sort_by_key(|&risk| std::cmp::Reverse(load[risk].len()));
    let task = AllStates { system: system.keeping(&used), strides: used.iter().map(|&risk| strides[risk]).collect() };
    let (tiers, width) = (task.tiers(), task.width());
    let tally = task.run(control)?;

    let mut counts = vec![BigUint::ZERO; strides.iter().sum::<usize>() + 1];
    for (tier, settled) in tiers.iter().zip(tally[1..].chunks(width)) {
        used[tier.risks.clone()].iter().for_each(|&risk| add_free_risk(&mut counts, strides[risk]));
        counts.iter_mut().zip(settled).for_each(|(count, &more)| *count += more);
    }
    for risk in idle {
        control.check()?;
        add_free_risk(&mut counts, strides[risk]);
    }
    Ok((counts, tally[0]))
}

/// The chances of a cut and of none when each risk has its own probability, and the states tested.
pub(crate) fn weigh_cuts(system: &System, chances: &[Chance], control: &Control) -> Result<(Chance, u64)> {
    let low = system.risks.min(TIER);
    let weigh = |pattern: usize, chances: &[Chance]| -> f64 {
        chances.iter().enumerate().map(|(bit, c)| if pattern >> bit & 1 == 1 { c.down } else { c.up }).product()
    };
    let weights: Vec<f64> = (0..1 << low).map(|lane| weigh(lane, &chances[..low])).collect();
    let lanes = Block::first(1 << low);
    let (mut kernel, mut failed) = (Kernel::new(system, control.instruction_set()), vec![Block::NONE; system.risks]);
    failed[..low].copy_from_slice(&patterns()[..low]);
    let (mut total, mut states) = (Chance { down: 0.0, up: 0.0 }, 0);
    let (mut high, end) = (0_usize, 1 << (system.risks - low));
    while high < end {
        control.check()?;
        failed[low..].iter_mut().enumerate().for_each(|(bit, block)| *block = Block::filled(high >> bit & 1 == 1));
        let cuts = kernel.cuts(&failed, lanes);
        states += 1 << low;
        // If every lane is a cut, so is every state that only adds failures below the lowest here.
        let free = if cuts == lanes { (high | end).trailing_zeros() as usize } else { 0 };
        let weight = weigh(high >> free, &chances[low + free..]);
        total.down += weight * cuts.lanes().map(|lane| weights[lane]).sum::<f64>();
        total.up += weight * (lanes & !cuts).lanes().map(|lane| weights[lane]).sum::<f64>();
        high += 1 << free;
    }
    Ok((Chance { down: total.down.min(1.0), up: total.up.min(1.0) }, states))
}

/// Roughly the nanoseconds that [`count_cuts`] takes: pruning typically leaves an eighth of the blocks.
pub(crate) fn cost_of(system: &System) -> f64 {
    (risks_in_use(system) as f64 - 12.0).exp2() * system.block_cost()
}

pub(crate) fn risks_in_use(system: &System) -> usize {
    system.edges_by_risk().iter().filter(|edges| !edges.is_empty()).count()
}

/// Lane `i` of these blocks spells `i` in binary.
fn patterns() -> [Block; TIER] {
    let mut patterns = [Block::NONE; TIER];
    for (bit, pattern) in patterns.iter_mut().enumerate() {
        (0..Block::LANES).for_each(|lane| pattern.set(lane, lane >> bit & 1 == 1));
    }
    patterns
}

/// Its tally is the states tested, then for each tier the cuts settled there, by weight.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct AllStates {
    system: System,
    strides: Vec<usize>,
}

struct Tier {
    risks: std::ops::Range<usize>,
    lanes: Block,
    weight_of_lane: Vec<usize>,
    lanes_by_weight: Vec<(usize, Block)>,
}

impl AllStates {
    /// The first risks are fixed by the chunk's number.
    fn fixed(&self) -> usize {
        self.system.risks.saturating_sub(2 * TIER).min(15)
    }

    fn width(&self) -> usize {
        self.strides.iter().sum::<usize>() + 1
    }

    /// Full tiers last, where the work is.
    fn tiers(&self) -> Vec<Tier> {
        let (first, count) = (self.fixed(), self.system.risks);
        let tier = |later: usize| {
            let risks = count.saturating_sub((later + 1) * TIER).max(first)..count - later * TIER;
            let weight = |lane: usize| Block::ones(lane as u64).map(|bit| self.strides[risks.start + bit]).sum();
            let weight_of_lane: Vec<usize> = (0..1 << risks.len()).map(weight).collect();
            let mut by_weight = std::collections::BTreeMap::<usize, Block>::new();
            for (lane, &weight) in weight_of_lane.iter().enumerate() {
                by_weight.entry(weight).or_default().set(lane, true);
            }
            let lanes = Block::first(1 << risks.len());
            Tier { risks, lanes, weight_of_lane, lanes_by_weight: by_weight.into_iter().collect() }
        };
        (0..(count - first).div_ceil(TIER).max(1)).rev().map(tier).collect()
    }
}

impl Task for AllStates {
    const STAGE: &'static str = "enumerating";

    fn chunks(&self) -> u64 {
        1 << self.fixed()
    }

    fn cost(&self) -> f64 {
        cost_of(&self.system)
    }

    fn prepare<'a>(&'a self, control: &'a Control) -> Result<impl Fn(u64) -> Result<Vec<u64>> + Sync + 'a> {
        let (tiers, kernel) = (self.tiers(), Kernel::new(&self.system, control.instruction_set()));
        let patterns = patterns();
        Ok(move |chunk: u64| {
            let mut walk = Walk {
                kernel: kernel.clone(),
                patterns: &patterns,
                failed: (0..self.system.risks).map(|risk| Block::filled(chunk >> risk & 1 == 1)).collect(),
                tally: vec![0; 1 + tiers.len() * self.width()],
                width: self.width(),
                control,
            };
            walk.descend(&tiers, 1, Block::ones(chunk).map(|risk| self.strides[risk]).sum())?;
            Ok(walk.tally)
        })
    }
}

struct Walk<'a> {
    kernel: Kernel<'a>,
    patterns: &'a [Block; TIER],
    failed: Vec<Block>,
    tally: Vec<u64>,
    width: usize,
    control: &'a Control,
}

impl Walk<'_> {
    /// `row` is where this tier's counts start in the tally; `weight` is that of the earlier failures.
    fn descend(&mut self, tiers: &[Tier], row: usize, weight: usize) -> Result<()> {
        let Some((tier, later)) = tiers.split_first() else { return Ok(()) };
        self.failed[tier.risks.clone()].copy_from_slice(&self.patterns[..tier.risks.len()]);
        self.failed[tier.risks.end..].fill(Block::NONE);
        let cuts = self.kernel.cuts(&self.failed, tier.lanes);
        self.tally[0] += tier.weight_of_lane.len() as u64;
        self.kernel.count_into(cuts, &tier.lanes_by_weight, &mut self.tally[row + weight..]);
        if later.is_empty() {
            return Ok(());
        }
        self.control.check()?;
        self.failed[tier.risks.end..].fill(Block::ALL);
        self.tally[0] += (tier.lanes & !cuts).count();
        for lane in self.kernel.cuts(&self.failed, tier.lanes & !cuts).lanes() {
            for (bit, failed) in self.failed[tier.risks.clone()].iter_mut().enumerate() {
                *failed = Block::filled(lane >> bit & 1 == 1);
            }
            self.descend(later, row + self.width, weight + tier.weight_of_lane[lane])?;
        }
        Ok(())
    }
}
