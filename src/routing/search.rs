//! Local search over routes: descent by exact single moves, and kicks to escape where it ends.

use std::sync::Arc;

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};
use rayon::prelude::*;

use super::{Hazards, Layout, Lightpath, Quest, Scorer, Universe, Weight, best_route};
use crate::engine::Control;
use crate::engine::random::{Stream, stream};
use crate::error::{Error, Result};
use crate::network::{FibreId, Route};

/// Independent chains of kicks: a fixed number, so that the result is the same on any threads.
const CHAINS: u64 = 2;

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
    pub fn new(layout: Layout<'a>, universe: Arc<Universe>, control: &'a Control) -> Self {
        Self { scorer: Scorer::new(&layout, universe, control.instruction_set()), layout, control }
    }

    /// The score that every routing has at least.
    pub fn floor(&mut self) -> Weight {
        let unavoidable = self.scorer.physical_cuts(&self.layout.router_sites());
        self.scorer.weigh(&unavoidable)
    }

    /// The sets that depend on a link's route.
    pub fn hazards(&mut self, link: usize) -> Hazards {
        self.scorer.hazards_of(&self.layout, link)
    }

    /// See [`Scorer::expect`].
    pub fn expect(&mut self, links: impl IntoIterator<Item = usize>) {
        self.scorer.expect(&self.layout, links.into_iter().filter(|&link| self.layout.may_move(link)));
    }

    pub fn try_set(&mut self, link: usize, route: &Route) -> bool {
        let done = self.layout.try_set(link, route);
        if done {
            self.scorer.set_route(link, route);
        }
        done
    }

    /// Takes on the routes of another layout of the same links.
    pub fn adopt(&mut self, other: &Layout) {
        for (link, theirs) in other.links.iter().enumerate() {
            if self.layout.links[link].route != theirs.route {
                self.layout.set(link, theirs.route.clone());
                self.scorer.set_route(link, &theirs.route);
            }
        }
    }

    /// The best route for a link that avoids `banned` and beats `to_beat`, with its cost.
    fn find(
        &mut self,
        link: usize,
        hazards: &Hazards,
        lengths: &[f64],
        banned: &[FibreId],
        to_beat: Option<(Weight, f64)>,
    ) -> Result<Option<(Route, Weight)>> {
        let layout = &self.layout;
        let usable =
            |fibre: usize| layout.has_room(fibre, &layout.links[link].route) && !banned.contains(&FibreId(fibre));
        let (found, work) = best_route(
            layout.fabric,
            hazards,
            &Quest { ends: layout.ends(link), lengths, usable: &usable, to_beat },
            self.control,
        )?;
        self.scorer.effort += 3.0 * work as f64;
        Ok(found.map(|found| (found.route, found.cost)))
    }

    /// The best route for a link, with what it saves, if it saves anything or is shorter by `lengths`.
    fn better_route(&mut self, link: usize, lengths: Option<&[f64]>) -> Result<Option<(Route, Weight)>> {
        self.control.check()?;
        if !self.layout.may_move(link) {
            return Ok(None);
        }
        let (hazards, fabric) = (self.hazards(link), self.layout.fabric);
        let route = &self.layout.links[link].route;
        let cost = hazards.cost(route);
        let length =
            lengths.map_or(0.0, |lengths| route.iter().map(|fibre| lengths[fibre.0]).sum::<f64>() * (1.0 - 1e-12));
        if cost == 0 && length == 0.0 {
            return Ok(None);
        }
        let found = self.find(link, &hazards, lengths.unwrap_or(&fabric.lengths), &[], Some((cost, length)))?;
        Ok(found.map(|(route, new_cost)| (route, cost - new_cost)))
    }

    /// Gives each of `links` in turn its best route, until none gains.
    fn settle(&mut self, links: &[usize], lengths: Option<&[f64]>) -> Result<()> {
        let mut idle = 0;
        for (at, &link) in links.iter().enumerate().cycle() {
            if idle == links.len() {
                break;
            }
            self.expect(links[at..].iter().chain(&links[..at]).copied());
            let moved = self.better_route(link, lengths)?.filter(|(route, _)| self.try_set(link, route));
            idle = if moved.is_some_and(|(_, gain)| gain > 0) { 1 } else { idle + 1 };
        }
        Ok(())
    }

    /// Moves links until no single move gains. Where moves are rationed, the best one goes first.
    pub fn descend(&mut self) -> Result<()> {
        let links = self.layout.movable();
        while self.layout.max_moves.is_some() {
            let mut offers = Vec::new();
            for (at, &link) in links.iter().enumerate() {
                self.expect(links[at..].iter().copied());
                offers.extend(self.better_route(link, None)?.map(|(route, gain)| (gain, link, route)));
            }
            offers.sort_by_key(|offer| std::cmp::Reverse(offer.0));
            if !offers.iter().any(|(_, link, route)| self.try_set(*link, route)) {
                return Ok(());
            }
        }
        self.settle(&links, None)
    }

    /// Undoes the moves that gain nothing, and shortens the routes that are new anyway.
    pub fn tidy(&mut self) -> Result<()> {
        let (fabric, mut links) = (self.layout.fabric, self.layout.movable());
        links.retain(|&link| self.layout.links[link].original.as_ref() != Some(&self.layout.links[link].route));
        for (at, &link) in links.iter().enumerate() {
            self.control.check()?;
            self.expect(links[at..].iter().copied());
            let Lightpath { route, original, .. } = self.layout.links[link].clone();
            let hazards = self.hazards(link);
            let cost = hazards.cost(&route);
            if original.is_some_and(|original| hazards.cost(&original) <= cost && self.try_set(link, &original)) {
                continue;
            }
            if let Some((shorter, _)) =
                self.find(link, &hazards, &fabric.lengths, &[], Some((cost, fabric.length(&route))))?
            {
                self.try_set(link, &shorter);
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
            let allowance = (current.0 - escape.floor) as f64 * 0.004 * f64::from(stale) * random.random::<f64>();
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

    /// Forces a few links off a fibre of one of the cuts, lets others adapt, and then lets them all settle.
    fn kick(&mut self, random: &mut Stream) -> Result<()> {
        let mut links = self.layout.movable();
        links.shuffle(random);
        // Random lengths pick among equally good routes, so the search drifts across plateaus.
        let lengths: Vec<f64> = self.layout.fabric.lengths.iter().map(|_| 0.2 + random.random::<f64>()).collect();
        let (cuts, universe) = (self.scorer.cuts(), self.scorer.universe.clone());
        let sets: Vec<usize> = Scorer::numbers(&cuts).collect();
        let target =
            sets.choose_weighted(random, |&set| universe.set(set).0 as f64).map_or(&[][..], |&set| universe.set(set).1);
        let in_target = |fibre: &&FibreId| target.contains(&(fibre.0 as u32));
        links.sort_by_key(|&link| !self.layout.links[link].route.iter().any(|fibre| in_target(&fibre)));
        if self.layout.max_moves.is_some() {
            let moved: Vec<usize> = links.iter().copied().filter(|&link| self.layout.links[link].has_moved()).collect();
            for &link in moved.iter().filter(|_| random.random_bool(0.5)) {
                self.try_set(link, &self.layout.links[link].original.clone().unwrap_or_default());
            }
        }

        // Where a pass is dear, a kick stays among the links that one pass serves.
        if let Some(group) = self.scorer.focus_on(&self.layout, links.iter().copied()) {
            links = group.into();
        }
        let count = random.random_range(1..=3).min(links.len());
        for &link in &links[..count] {
            let route = &self.layout.links[link].route;
            let mut banned: Vec<FibreId> = route.iter().filter(in_target).copied().collect();
            if banned.is_empty() || random.random_bool(0.3) {
                banned = route.choose(random).copied().into_iter().collect();
            }
            let hazards = self.hazards(link);
            if let Some((route, _)) = self.find(link, &hazards, &lengths, &banned, None)? {
                self.try_set(link, &route);
            }
        }
        links.rotate_left(count);
        // Where moves are rationed, none is spent on drifting.
        self.settle(&links, self.layout.max_moves.is_none().then_some(&lengths))
    }
}
