//! Kicks on a small map: force a few routes elsewhere, let all adapt, and go on from there unless that is much worse.
//!
//! This is iterated local search, as in Lourenço, Martin and Stützle, Handbook of Metaheuristics (2003), 320-353.

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};
use rayon::prelude::*;

use super::search::{Ask, Reach, random_lengths};
use super::{Layout, Scorer, Search, Weight};
use crate::engine::random::{Stream, stream};
use crate::error::{Error, Result};
use crate::network::FibreId;

/// Independent chains of kicks: a fixed number, so that the result is the same on any threads.
const CHAINS: u64 = 2;
/// The share of the gap to the floor by which a kick may set the score back, for each kick since the last gain. So after
/// 25 fruitless kicks, the search accepts up to a tenth of the gap.
const STEP_BACK: f64 = 0.004;
/// A kick moves up to this many lightpaths. One alone is mostly put back, and many lose what was found.
const MOST_KICKED: usize = 3;
/// The share of kicks that ban any fibre of the route, and not those of the cut, so that the search does not circle.
const STRAY_KICKS: f64 = 0.3;

/// How long to go on kicking.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Escape {
    /// Nanoseconds of counted work for each chain.
    pub effort: f64,
    /// Kicks for each chain.
    pub kicks: usize,
    /// The kicks in a row that may find nothing better, before a chain ends.
    pub patience: usize,
    /// A score that cannot be beaten.
    pub floor: Weight,
    pub seed: u64,
}

impl<'a> Search<'a> {
    /// The score that every routing has at least.
    pub fn floor(&mut self) -> Weight {
        let unavoidable = self.scorer.physical_cuts(&self.layout.router_sites());
        self.scorer.weigh(&unavoidable)
    }

    /// Kick, settle, and go on from there unless it is much worse.
    pub fn escape(&mut self, escape: Escape) -> Result<()> {
        if self.layout.movable().is_empty() || self.scorer.score() <= escape.floor {
            return Ok(());
        }
        let chains: Vec<_> = (0..CHAINS)
            .into_par_iter()
            .map(|chain| self.clone().chain(escape, stream(escape.seed, chain)))
            .collect::<Result<_>>()?;
        if let Some((_, best)) = chains.into_iter().min_by_key(|chain| chain.0) {
            self.adopt(&best);
        }
        self.control.check()
    }

    fn chain(mut self, escape: Escape, mut random: Stream) -> Result<(Weight, Layout<'a>)> {
        let mut best = (self.scorer.score(), self.layout.clone());
        let (mut current, mut stale, mut best_at) = (best.clone(), 0, 0);
        let until = self.scorer.effort + escape.effort;
        for kick in 0..escape.kicks {
            if best.0 <= escape.floor || self.scorer.effort > until || kick - best_at > escape.patience {
                break;
            }
            self.control.report(
                "searching",
                (1.0 - (until - self.scorer.effort) / escape.effort).max(kick as f64 / escape.kicks as f64),
            );
            match self.kick(&mut random) {
                Err(Error::OutOfTime) => break,
                other => other?,
            }
            let score = self.scorer.score();
            stale = if score < current.0 { 0 } else { stale + 1 };
            // A step back is allowed now and then, the more so the longer nothing has gained.
            let allowance = (current.0 - escape.floor) as f64 * STEP_BACK * f64::from(stale) * random.random::<f64>();
            if score <= current.0 || ((score - current.0) as f64) < allowance {
                stale = if score > current.0 { 0 } else { stale };
                current = (score, self.layout.clone());
            } else {
                self.adopt(&current.1);
            }
            if score < best.0 {
                (best, best_at) = (current.clone(), kick);
            }
        }
        Ok(best)
    }

    /// Forces a few paths off a fibre of one of the cuts, lets others adapt, and then lets them all settle.
    fn kick(&mut self, random: &mut Stream) -> Result<()> {
        let mut paths = self.layout.movable();
        paths.shuffle(random);
        let lengths = random_lengths(self.layout.fabric, random);
        let (cuts, failure_sets) = (self.scorer.cuts(), self.scorer.failure_sets.clone());
        let sets: Vec<usize> = Scorer::numbers(&cuts).collect();
        let target = sets
            .choose_weighted(random, |&set| failure_sets.set(set).0 as f64)
            .map_or(&[][..], |&set| failure_sets.set(set).1);
        let in_target = |fibre: &&FibreId| target.contains(&(fibre.0 as u32));
        paths.sort_by_key(|&path| !self.layout.paths[path].route.iter().any(|fibre| in_target(&fibre)));
        if self.layout.is_rationed() {
            let moved: Vec<usize> = paths.iter().copied().filter(|&path| self.layout.paths[path].has_moved()).collect();
            // Half of the moves are taken back, to be spent again.
            for path in moved {
                if random.random_bool(0.5) {
                    self.try_set(path, &self.layout.paths[path].original.clone().unwrap_or_default());
                }
            }
        }

        // Where a pass is dear, a kick stays among the paths that one pass serves.
        if let Some(group) = self.scorer.shortlist_for(&self.layout, paths.iter().copied()) {
            paths = group.into();
        }
        let count = random.random_range(1..=MOST_KICKED).min(paths.len());
        for &path in &paths[..count] {
            let route = &self.layout.paths[path].route;
            let mut banned: Vec<FibreId> = route.iter().filter(in_target).copied().collect();
            if banned.is_empty() || random.random_bool(STRAY_KICKS) {
                banned = route.choose(random).copied().into_iter().collect();
            }
            let hazards = self.hazards(path);
            if let Some((route, _)) = self.find(path, &hazards, Ask { banned: &banned, ..Ask::anywhere(&lengths) })? {
                self.try_set(path, &route);
            }
        }
        paths.rotate_left(count);
        // Where moves or km are rationed, none is spent on drifting.
        let drift = if self.layout.is_rationed() { None } else { Some(&lengths[..]) };
        self.settle(&paths, drift, Reach::Anywhere)
    }
}
