//! Improves a layout one route at a time until no move gains, and then *kicks* it: forces a few routes elsewhere, and
//! improves again.
//!
//! This is iterated local search, as in Lourenço, Martin and Stützle, Handbook of Metaheuristics (2003), 320-353.

use std::sync::Arc;

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};
use rayon::prelude::*;

use super::{FailureSets, Hazards, Layout, Lightpath, RouteQuery, Scorer, Weight, best_route};
use crate::engine::Control;
use crate::engine::random::{Stream, stream};
use crate::error::{Error, Result};
use crate::network::{FibreId, Route};

/// Independent chains of kicks: a fixed number, so that the result is the same on any threads.
const CHAINS: u64 = 2;
/// The nanoseconds of each word of work that [`best_route`] counts.
const WORD_COST: f64 = 3.0;
/// The share of the gap to the floor by which a kick may set the score back, for each kick since the last gain. So after
/// 25 fruitless kicks, the search accepts up to a tenth of the gap.
const STEP_BACK: f64 = 0.004;
/// A fibre's random length is this plus up to 1, so a route seldom takes more than a few times the hops that it needs.
const LEAST_LENGTH: f64 = 0.2;
/// A kick moves up to this many lightpaths. One alone is mostly put back, and many lose what was found.
const MOST_KICKED: usize = 3;
/// The share of kicks that ban any fibre of the route, and not those of the cut, so that the search does not circle.
const STRAY_KICKS: f64 = 0.3;

/// A layout, scored. Whenever a method returns, even with an error, the layout is valid and no
/// worse than before.
#[derive(Clone)]
pub(crate) struct Search<'a> {
    pub layout: Layout<'a>,
    pub scorer: Scorer,
    pub control: &'a Control,
}

/// How long to go on kicking.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Escape {
    /// Nanoseconds of counted work for each chain.
    pub effort: f64,
    /// Kicks for each chain.
    pub kicks: usize,
    /// A score that cannot be beaten.
    pub floor: Weight,
    pub seed: u64,
}

impl<'a> Search<'a> {
    pub fn new(layout: Layout<'a>, failure_sets: Arc<FailureSets>, control: &'a Control) -> Self {
        Self { scorer: Scorer::new(&layout, failure_sets, control.instruction_set()), layout, control }
    }

    /// The score that every routing has at least.
    pub fn floor(&mut self) -> Weight {
        let unavoidable = self.scorer.physical_cuts(&self.layout.router_sites());
        self.scorer.weigh(&unavoidable)
    }

    /// The sets that depend on a path's route.
    pub fn hazards(&mut self, path: usize) -> Hazards {
        self.scorer.hazards_of(&self.layout, path)
    }

    /// See [`Scorer::expect`].
    pub fn expect(&mut self, paths: impl IntoIterator<Item = usize>) {
        self.scorer.expect(&self.layout, paths.into_iter().filter(|&path| self.layout.may_move(path)));
    }

    pub fn try_set(&mut self, path: usize, route: &Route) -> bool {
        let done = self.layout.try_set(path, route);
        if done {
            self.scorer.set_route(path, route);
        }
        done
    }

    /// Takes on the routes of another layout of the same paths.
    pub fn adopt(&mut self, other: &Layout) {
        for (path, theirs) in other.paths.iter().enumerate() {
            if self.layout.paths[path].route != theirs.route {
                self.layout.set(path, theirs.route.clone());
                self.scorer.set_route(path, &theirs.route);
            }
        }
    }

    /// The best route for a path that avoids `banned` and beats `to_beat`, with its cost.
    fn find(
        &mut self,
        path: usize,
        hazards: &Hazards,
        lengths: &[f64],
        banned: &[FibreId],
        to_beat: Option<(Weight, f64)>,
    ) -> Result<Option<(Route, Weight)>> {
        let layout = &self.layout;
        let is_open = layout.open_to(path);
        let usable = |fibre: usize| is_open(fibre) && !banned.contains(&FibreId(fibre));
        let (found, work) = best_route(
            layout.fabric,
            hazards,
            &RouteQuery { ends: layout.ends(path), lengths, usable: &usable, to_beat },
            self.control,
        )?;
        self.scorer.effort += WORD_COST * work as f64;
        Ok(found.map(|found| (found.route, found.cost)))
    }

    /// The best route for a path, with what it saves, if it saves anything or is shorter by `lengths`.
    fn better_route(&mut self, path: usize, lengths: Option<&[f64]>) -> Result<Option<(Route, Weight)>> {
        self.control.check()?;
        if !self.layout.may_move(path) {
            return Ok(None);
        }
        let (hazards, fabric) = (self.hazards(path), self.layout.fabric);
        let route = &self.layout.paths[path].route;
        let cost = hazards.cost(route);
        let length =
            lengths.map_or(0.0, |lengths| route.iter().map(|fibre| lengths[fibre.0]).sum::<f64>() * (1.0 - 1e-12));
        if cost == 0 && length == 0.0 {
            return Ok(None);
        }
        let found = self.find(path, &hazards, lengths.unwrap_or(&fabric.lengths), &[], Some((cost, length)))?;
        Ok(found.map(|(route, new_cost)| (route, cost - new_cost)))
    }

    /// Gives each of `paths` in turn its best route, until none gains.
    fn settle(&mut self, paths: &[usize], lengths: Option<&[f64]>) -> Result<()> {
        let mut idle = 0;
        for (at, &path) in paths.iter().enumerate().cycle() {
            if idle == paths.len() {
                break;
            }
            self.expect(paths[at..].iter().chain(&paths[..at]).copied());
            let moved = self.better_route(path, lengths)?.filter(|(route, _)| self.try_set(path, route));
            idle = if moved.is_some_and(|(_, gain)| gain > 0) { 1 } else { idle + 1 };
        }
        Ok(())
    }

    /// Moves paths until no single move gains. Where moves are rationed, the best one goes first.
    pub fn descend(&mut self) -> Result<()> {
        let paths = self.layout.movable();
        while self.layout.max_moves.is_some() {
            let mut offers = Vec::new();
            for (at, &path) in paths.iter().enumerate() {
                self.expect(paths[at..].iter().copied());
                offers.extend(self.better_route(path, None)?.map(|(route, gain)| (gain, path, route)));
            }
            offers.sort_by_key(|offer| std::cmp::Reverse(offer.0));
            if !offers.iter().any(|(_, path, route)| self.try_set(*path, route)) {
                return Ok(());
            }
        }
        self.settle(&paths, None)
    }

    /// Undoes the moves that gain nothing, and shortens the routes that are new anyway.
    pub fn tidy(&mut self) -> Result<()> {
        let (fabric, mut paths) = (self.layout.fabric, self.layout.movable());
        paths.retain(|&path| self.layout.paths[path].original.as_ref() != Some(&self.layout.paths[path].route));
        for (at, &path) in paths.iter().enumerate() {
            self.control.check()?;
            self.expect(paths[at..].iter().copied());
            let Lightpath { route, original, .. } = self.layout.paths[path].clone();
            let hazards = self.hazards(path);
            let cost = hazards.cost(&route);
            if original.is_some_and(|original| hazards.cost(&original) <= cost && self.try_set(path, &original)) {
                continue;
            }
            if let Some((shorter, _)) =
                self.find(path, &hazards, &fabric.lengths, &[], Some((cost, fabric.length(&route))))?
            {
                self.try_set(path, &shorter);
            }
        }
        Ok(())
    }

    /// Iterated local search: kick, settle, and go on from there unless it is much worse.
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
        let (mut current, mut stale) = (best.clone(), 0);
        let until = self.scorer.effort + escape.effort;
        for kick in 0..escape.kicks {
            if best.0 <= escape.floor || self.scorer.effort > until {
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
                best = current.clone();
            }
        }
        Ok(best)
    }

    /// Forces a few paths off a fibre of one of the cuts, lets others adapt, and then lets them all settle.
    fn kick(&mut self, random: &mut Stream) -> Result<()> {
        let mut paths = self.layout.movable();
        paths.shuffle(random);
        // Random lengths pick among equally good routes, so the search drifts across plateaus.
        let lengths: Vec<f64> =
            self.layout.fabric.lengths.iter().map(|_| LEAST_LENGTH + random.random::<f64>()).collect();
        let (cuts, failure_sets) = (self.scorer.cuts(), self.scorer.failure_sets.clone());
        let sets: Vec<usize> = Scorer::numbers(&cuts).collect();
        let target = sets
            .choose_weighted(random, |&set| failure_sets.set(set).0 as f64)
            .map_or(&[][..], |&set| failure_sets.set(set).1);
        let in_target = |fibre: &&FibreId| target.contains(&(fibre.0 as u32));
        paths.sort_by_key(|&path| !self.layout.paths[path].route.iter().any(|fibre| in_target(&fibre)));
        if self.layout.max_moves.is_some() {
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
            if let Some((route, _)) = self.find(path, &hazards, &lengths, &banned, None)? {
                self.try_set(path, &route);
            }
        }
        paths.rotate_left(count);
        // Where moves are rationed, none is spent on drifting.
        self.settle(&paths, self.layout.max_moves.is_none().then_some(&lengths))
    }
}
