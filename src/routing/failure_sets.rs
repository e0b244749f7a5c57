//! The failure sets by which routings are judged, each with a weight.

use super::Hazards;
use super::shortlist::MAX_SHARE;
use crate::engine::binomial::rough;
use crate::engine::subsets::next_subset;
use crate::engine::{Block, Control, Lease};
use crate::error::{Error, Result};

/// Whole numbers, so that sums are exact and lexicographic order survives them.
pub(crate) type Weight = u128;

/// The most sets, and the bytes that each takes besides its bits.
const MAX_SETS: f64 = 3e7;
const SET_BYTES: f64 = 52.0;

#[derive(Default)]
pub(crate) struct FailureSets {
    fibres: usize,
    /// By block and then by fibre: the sets under which the fibre is in use.
    up: Vec<Block>,
    weights: Vec<Weight>,
    /// The fibres that each set takes down, end to end, and where each list ends.
    down: Vec<u32>,
    ends: Vec<u32>,
    /// The same as masks, if there are at most 64 fibres.
    masks: Vec<u64>,
    /// A copy of some sets is covered by the lease of the whole.
    _lease: Option<Lease>,
}

impl FailureSets {
    /// The sets of up to `size` out of `fibres`.
    pub fn count(fibres: usize, size: usize) -> f64 {
        (0..=size).map(|size| rough(fibres, size)).sum()
    }

    /// An empty list with memory for `sets`, and for three scorers of `links` on it, each with a shortlist.
    pub(super) fn reserve(fibres: usize, links: usize, sets: f64, control: &Control) -> Result<Self> {
        if sets > MAX_SETS {
            return Err(Error::TooLarge(format!("weighing {sets:.1e} failure sets is past the limit of {MAX_SETS:e}")));
        }
        let (of_universe, of_scorer) = (SET_BYTES + fibres as f64 / 8.0, links as f64 / 8.0);
        let bytes = of_universe + 3.0 * (of_scorer + (of_universe + of_scorer) / MAX_SHARE as f64);
        Ok(Self { fibres, _lease: Some(control.memory().lease((sets * bytes) as usize)?), ..Self::default() })
    }

    /// Every set of up to `max_size` fibres, smallest first. One set outweighs all larger ones together.
    pub fn lexicographic(fibres: usize, links: usize, max_size: usize, control: &Control) -> Result<Self> {
        let max_size = max_size.min(fibres);
        let mut failure_sets = Self::reserve(fibres, links, Self::count(fibres, max_size), control)?;
        let too_many = || Error::TooLarge(format!("cuts of up to {max_size} fibres are too many to rank"));
        let weight_from = |size: usize| {
            (size..=max_size).try_fold(1 as Weight, |w, k| w.checked_mul(rough(fibres, k).round() as Weight + 1))
        };
        weight_from(0).ok_or_else(too_many)?;
        for size in 0..=max_size {
            let (weight, mut set) = (weight_from(size + 1).ok_or_else(too_many)?, (0..size).collect::<Vec<_>>());
            for _ in 0..rough(fibres, size).round() as u64 {
                failure_sets.push(set.iter().copied(), weight, control)?;
                next_subset(&mut set);
            }
        }
        Ok(failure_sets)
    }

    /// A copy of some sets, in the order given.
    pub(super) fn only(&self, sets: impl Iterator<Item = usize>) -> Self {
        let mut copy = Self { fibres: self.fibres, ..Self::default() };
        sets.map(|set| self.set(set)).for_each(|(weight, down)| copy.add(down.iter().map(|&f| f as usize), weight));
        copy
    }

    pub(super) fn push(&mut self, down: impl Iterator<Item = usize>, weight: Weight, control: &Control) -> Result<()> {
        self.add(down, weight);
        if self.len() % Block::LANES == 1 { control.check() } else { Ok(()) }
    }

    fn add(&mut self, down: impl Iterator<Item = usize>, weight: Weight) {
        let set = self.len();
        if set.is_multiple_of(Block::LANES) {
            self.up.resize(self.up.len() + self.fibres, Block::ALL);
        }
        let start = self.down.len();
        for fibre in down {
            self.up[set / Block::LANES * self.fibres + fibre].set(set, false);
            self.down.push(fibre as u32);
        }
        if self.fibres <= 64 {
            self.masks.push(self.down[start..].iter().fold(0, |mask, fibre| mask | 1 << fibre));
        }
        self.weights.push(weight);
        self.ends.push(self.down.len() as u32);
    }

    /// How many sets it has.
    pub fn len(&self) -> usize {
        self.weights.len()
    }

    /// Each block, with the lanes that hold a set.
    pub fn blocks(&self) -> Vec<(usize, Block)> {
        (0..self.weights.len())
            .step_by(Block::LANES)
            .map(|first| (first / Block::LANES, Block::first((self.weights.len() - first) as u64)))
            .collect()
    }

    pub fn fibres(&self) -> usize {
        self.fibres
    }

    pub fn fibres_up(&self, block: usize) -> &[Block] {
        &self.up[block * self.fibres..][..self.fibres]
    }

    /// Some sets as hazards, in the order given.
    pub(super) fn hazards(&self, count: usize, sets: impl Iterator<Item = usize>) -> Hazards {
        if self.fibres > 64 {
            return Hazards::new(self.fibres, count, sets.map(|set| self.set(set)));
        }
        let (mut weights, mut masks) = (Vec::with_capacity(count), Vec::with_capacity(count));
        sets.for_each(|set| {
            weights.push(self.weights[set]);
            masks.push(self.masks[set]);
        });
        Hazards::of_masks(self.fibres, weights, &masks)
    }

    /// A set's weight, and the fibres that it takes down.
    #[inline]
    pub fn set(&self, set: usize) -> (Weight, &[u32]) {
        let start = set.checked_sub(1).map_or(0, |previous| self.ends[previous]);
        (self.weights[set], &self.down[start as usize..self.ends[set] as usize])
    }
}
