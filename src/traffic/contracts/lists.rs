//! Lists of the demands that states leave unserved.

use std::ops::Range;

use super::slot_runs::{Partly, Pattern, PatternFinder};
use crate::error::Result;
use crate::traffic::kernel::{Kernel, Part};
use crate::traffic::lanes::{LANES, Mask, lanes_of};
use crate::traffic::model::Model;

/// Numbered lists of demands, each in rising order.
#[derive(Default)]
pub struct DemandLists {
    places: Vec<Range<usize>>,
    demands: Vec<u32>,
    /// Beside the demands, up to the last list that has a pattern.
    patterns: Vec<Option<Pattern>>,
    pattern_bytes: usize,
}

/// The demands that are unserved in a state, in any slot.
#[derive(Clone, Copy, Default)]
pub struct List<'a> {
    pub demands: &'a [u32],
    /// Beside them, or empty.
    patterns: &'a [Option<Pattern>],
}

/// A demand, and the lanes of a batch in which it is meant.
#[derive(Clone, Copy)]
pub struct InLanes {
    pub demand: usize,
    pub lanes: Mask,
}

/// The demands that are unserved in a batch of states.
#[derive(Default)]
pub struct InBatch {
    /// In any slot.
    pub demands: Vec<InLanes>,
    pub partly: Vec<Partly>,
    /// The blocks of slots whose loads had to be found.
    pub blocks_routed: usize,
}

impl<'a> List<'a> {
    /// The slots in which the demand at this place is unserved, unless those are all.
    #[inline]
    pub fn pattern(self, at: usize) -> Option<&'a Pattern> {
        self.patterns.get(at)?.as_ref()
    }

    /// The demands that are unserved in only some slots.
    pub fn partly(self) -> impl Iterator<Item = (usize, &'a Pattern)> {
        let with_patterns = self.demands.iter().zip(self.patterns);
        with_patterns.filter_map(|(&demand, pattern)| Some((demand as usize, pattern.as_ref()?)))
    }
}

impl DemandLists {
    /// A further list, which is empty until it is filled.
    pub fn add(&mut self) -> usize {
        self.places.push(0..0);
        self.places.len() - 1
    }

    /// Fills one list for each lane of a batch.
    pub fn fill(&mut self, lists: impl Iterator<Item = usize>, mut batch: InBatch) {
        batch.demands.sort_unstable_by_key(|item| item.demand);
        let mut counts = [0; LANES];
        for lane in batch.demands.iter().flat_map(|item| lanes_of(item.lanes)) {
            counts[lane] += 1;
        }
        let mut next = [0; LANES];
        let mut end = self.demands.len();
        for (lane, list) in lists.enumerate() {
            next[lane] = end;
            end += counts[lane];
            self.places[list] = next[lane]..end;
        }
        self.demands.resize(end, 0);
        for item in batch.demands {
            for lane in lanes_of(item.lanes) {
                self.demands[next[lane]] = item.demand as u32;
                next[lane] += 1;
            }
        }

        for Partly { lane, demand, pattern } in batch.partly {
            let first = next[lane] - counts[lane];
            let at = first + self.demands[first..next[lane]].partition_point(|&other| (other as usize) < demand);
            self.set_pattern(at, pattern);
        }
    }

    pub fn copy(&mut self, list: usize, from: List<'_>) {
        let first = self.demands.len();
        self.demands.extend_from_slice(from.demands);
        self.places[list] = first..self.demands.len();
        for (at, pattern) in from.patterns.iter().enumerate() {
            if let Some(pattern) = pattern {
                self.set_pattern(first + at, pattern.clone());
            }
        }
    }

    fn set_pattern(&mut self, at: usize, pattern: Pattern) {
        // It is counted for each demand that has it, which is more than it takes, but the same on every run.
        self.pattern_bytes += size_of_val(&pattern[..]);
        self.patterns.resize(self.demands.len(), None);
        self.patterns[at] = Some(pattern);
    }

    #[inline]
    pub fn get(&self, list: usize) -> List<'_> {
        let places = &self.places[list];
        List { demands: &self.demands[places.clone()], patterns: self.patterns.get(places.clone()).unwrap_or_default() }
    }

    /// Whether any list depends on the slot.
    pub fn has_patterns(&self) -> bool {
        !self.patterns.is_empty()
    }

    /// The demands in all the lists.
    pub fn items(&self) -> usize {
        self.demands.len()
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.places[..])
            + size_of_val(&self.demands[..])
            + size_of_val(&self.patterns[..])
            + self.pattern_bytes
    }
}

/// The demands that are unserved in the first `states` lanes of a kernel that has been told what is down.
pub fn unserved_in(model: &Model, kernel: &mut Kernel<'_>, states: usize) -> Result<InBatch> {
    let mut partly = Vec::new();
    let batch = if let Some(series) = model.deciding_series() {
        let mut finder = PatternFinder::new(series);
        let in_any_slot = kernel.judge_in_every_slot(series, states, |batch, part| {
            let Part::Block { lane, block } = part else { return };
            for unserved in &batch.unserved {
                finder.add(lane, block, unserved.demand, unserved.lanes());
            }
        })?;
        partly = finder.finish();
        in_any_slot
    } else {
        kernel.judge(states)?
    };
    let demands = batch.unserved.iter().map(|unserved| InLanes { demand: unserved.demand, lanes: unserved.lanes() });
    Ok(InBatch { demands: demands.collect(), partly, blocks_routed: batch.blocks_routed })
}
