//! The minimal cuts of a whole layout, gathered from those between the pairs of a tree of routers.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::branching::Cut;
use super::links::Fixed;
use super::strands::COUNTING_CHANCE;
use super::{Kept, NearCuts};
use crate::engine::Control;
use crate::error::Result;

/// The nanoseconds that gathering one cut takes.
const CUT_COST: f64 = 300.0;

impl NearCuts {
    /// The minimal cuts of the whole layout, and whether those are all within the allowance.
    pub(super) fn all_cuts(&mut self, control: &Control) -> Result<(Vec<Cut>, bool)> {
        for at in 0..self.tree.len() {
            if !self.tree[at].1.as_ref().is_some_and(|kept| self.still_holds(kept)) {
                control.check()?;
                let found = Arc::new(self.between(self.tree[at].0, Fixed::Nothing));
                self.tree[at].1 = Some(Kept { found, as_of: self.changes });
            }
        }
        let lists = || self.tree.iter().filter_map(|(_, kept)| Some(&kept.as_ref()?.found));
        let mut is_physical = BTreeMap::<&[u32], bool>::new();
        for cut in lists().flat_map(|list| &list.cuts) {
            *is_physical.entry(&cut.strands).or_default() |= cut.is_physical;
        }
        // A set can be minimal between one pair, and hold a cut of another.
        let mut part = Vec::new();
        let mut holds_another = |strands: &[u32]| {
            (0..(1_u32 << strands.len()) - 1).any(|chosen| {
                part.clear();
                part.extend((0..strands.len()).filter(|at| chosen >> at & 1 == 1).map(|at| strands[at]));
                is_physical.contains_key(&part[..])
            })
        };
        let minimal = is_physical.iter().filter(|(strands, _)| !holds_another(strands));
        let cuts: Vec<Cut> =
            minimal.map(|(strands, &is_physical)| Cut { strands: strands.to_vec(), is_physical }).collect();
        let is_complete = lists().all(|list| list.is_complete);
        self.links.effort += CUT_COST * cuts.len() as f64;
        Ok((cuts, is_complete))
    }

    /// The sum of the chances of the cuts, and the fewest strands in one.
    pub fn survey(&mut self, control: &Control) -> Result<(f64, Option<usize>)> {
        let (cuts, _) = self.all_cuts(control)?;
        let chance = cuts.iter().map(|cut| self.links.strands.chance_of(&cut.strands)).sum();
        Ok((chance, cuts.iter().map(|cut| cut.strands.len()).min()))
    }

    /// Where cuts are counted: by size, how many minimal cuts of fibres there are. `None` if they were too much work to find.
    pub fn minimal_counts(&mut self, control: &Control) -> Result<Option<Vec<u128>>> {
        let (cuts, is_complete) = self.all_cuts(control)?;
        let (strands, mut counts) = (&self.links.strands, vec![0_u128; self.allowance as usize + 1]);
        for cut in &cuts {
            let fibres = |&strand: &u32| (strands.chances[strand as usize] / COUNTING_CHANCE) as u128;
            let ways = cut.strands.iter().map(fibres).try_fold(1, u128::checked_mul);
            let Some(count) = ways.and_then(|ways| counts[cut.strands.len()].checked_add(ways)) else {
                return Ok(None);
            };
            counts[cut.strands.len()] = count;
        }
        Ok(is_complete.then_some(counts))
    }
}
