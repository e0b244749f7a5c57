//! Kicks on a large map: force one lightpath off a cut, let its neighbours adapt, and keep the result unless it is worse.
//!
//! A kick is judged by the sum of its moves' gains, so it costs the same on a map of any size.

use std::collections::{BTreeSet, VecDeque};

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

use super::NearCuts;
use crate::engine::random::Stream;
use crate::error::Result;
use crate::network::{FibreId, Route};
use crate::routing::search::{Ask, random_lengths};
use crate::routing::{Scoring, Search, Weight};

/// The most lightpaths that get a turn after one kick. Nearly all gains come within the first dozen.
const MOST_TURNS: usize = 24;
/// The share of kicks that ban any fibre of the route, and not those of a cut, so that the search does not circle.
const STRAY_KICKS: f64 = 0.3;

/// The moves of one kick, to take back.
#[derive(Default)]
struct Trial {
    undo: Vec<(usize, Route)>,
    /// The costs of the routes left, and of those taken.
    left: Weight,
    taken: Weight,
    waiting: VecDeque<usize>,
}

impl Search<'_, NearCuts> {
    /// Those of `paths` whose routes cost something, each with its cost.
    pub fn costly(&mut self, paths: &[usize]) -> Result<Vec<(usize, Weight)>> {
        let mut costly = Vec::new();
        for &path in paths {
            self.control.check()?;
            let cost = self.hazards(path).cost(&self.layout.paths[path].route);
            if cost >= self.scorer.least_gain() {
                costly.push((path, cost));
            }
        }
        Ok(costly)
    }

    /// The paths that may move, of those that the `count` heaviest avoidable cuts take down.
    pub fn on_heaviest_cuts(&mut self, count: usize) -> Result<Vec<usize>> {
        let mut cuts = self.scorer.all_cuts(self.control)?.0;
        cuts.retain(|cut| !cut.is_physical);
        cuts.sort_by_cached_key(|cut| std::cmp::Reverse(self.scorer.weigh(&cut.strands)));
        let strands = cuts.iter().take(count).flat_map(|cut| &cut.strands);
        let edges: BTreeSet<usize> = strands.flat_map(|&strand| self.scorer.links.on_strand(strand)).copied().collect();
        Ok(edges.into_iter().filter(|&edge| edge < self.layout.paths.len() && self.layout.may_move(edge)).collect())
    }

    /// Kicks `count` times, the costlier paths more often, or until the counted effort reaches `until`. Kicks at
    /// a path that costs `heavy` or more may route anywhere on the map.
    pub fn kick_among(
        &mut self,
        costly: &[(usize, Weight)],
        heavy: Weight,
        count: usize,
        until: f64,
        random: &mut Stream,
    ) -> Result<()> {
        let lengths = random_lengths(self.layout.fabric, random);
        for _ in 0..count {
            // The root keeps a few cuts that no kick can mend from taking all the kicks.
            let Ok(&(path, cost)) = costly.choose_weighted(random, |&(_, cost)| (cost as f64).sqrt()) else { break };
            if *self.scorer.effort() > until {
                break;
            }
            let mut trial = Trial::default();
            let tried = self.kick(
                path,
                if cost < heavy { Ask::nearby(&lengths) } else { Ask::anywhere(&lengths) },
                &mut trial,
                random,
            );
            if tried.is_err() || trial.taken > trial.left {
                trial.undo.into_iter().rev().for_each(|(path, route)| self.put(path, route));
            }
            tried?;
        }
        Ok(())
    }

    fn kick(&mut self, kicked: usize, usual: Ask, trial: &mut Trial, random: &mut Stream) -> Result<()> {
        self.control.check()?;
        let (hazards, banned) = (self.hazards(kicked), self.fibres_to_ban(kicked, random));
        let ask = Ask { banned: &banned, ..usual };
        let Some((route, _)) = self.find(kicked, &hazards, ask)? else { return Ok(()) };
        let costs = (hazards.cost(&self.layout.paths[kicked].route), hazards.cost(&route));
        if !self.step(kicked, route, costs, trial, random) {
            return Ok(());
        }
        trial.waiting.push_back(kicked);
        for _ in 0..MOST_TURNS {
            let Some(path) = trial.waiting.pop_front() else { break };
            if !self.layout.may_move(path) {
                continue;
            }
            let (hazards, least_gain) = (self.hazards(path), self.scorer.least_gain());
            let cost = hazards.cost(&self.layout.paths[path].route);
            if cost < least_gain {
                continue;
            }
            let ask = Ask { to_beat: Some((cost - least_gain + 1, 0.0)), ..usual };
            if let Some((route, new_cost)) = self.find(path, &hazards, ask)? {
                self.step(path, route, (cost, new_cost), trial, random);
            }
            if trial.undo.len() == 2 && trial.undo[1].0 == kicked {
                // Nothing made way, and it has gone back.
                break;
            }
        }
        Ok(())
    }

    /// The fibres of one of the cuts that a path is on, or now and then any one of its fibres.
    fn fibres_to_ban(&mut self, path: usize, random: &mut Stream) -> Vec<FibreId> {
        let (cuts, route) = (self.cuts_crossed_by(path), &self.layout.paths[path].route);
        match cuts.choose_weighted(random, |cut| self.scorer.weigh(cut) as f64) {
            Ok(cut) if !random.random_bool(STRAY_KICKS) => {
                let chains = self.scorer.links.strands.chains_of(cut);
                route.iter().copied().filter(|fibre| chains.contains(&(fibre.0 as u32))).collect()
            }
            _ => route.choose(random).copied().into_iter().collect(),
        }
    }

    fn cuts_crossed_by(&mut self, path: usize) -> Vec<Vec<u32>> {
        let near = self.scorer.cuts_near(path);
        let own = &self.scorer.links.edges[path].strands;
        let is_crossed = |strands: &&Vec<u32>| strands.iter().any(|strand| own.binary_search(strand).is_ok());
        near.cuts.iter().map(|cut| &cut.strands).filter(is_crossed).cloned().collect()
    }

    /// Moves a path if it may, and gives a turn to those that share the blame for its heaviest cuts, or a router with it.
    fn step(
        &mut self,
        path: usize,
        route: Route,
        costs: (Weight, Weight),
        trial: &mut Trial,
        random: &mut Stream,
    ) -> bool {
        let old = self.layout.paths[path].route.clone();
        if !self.try_set(path, &route) {
            return false;
        }
        trial.undo.push((path, old));
        (trial.left, trial.taken) = (trial.left + costs.0, trial.taken + costs.1);

        let mut cuts = self.cuts_crossed_by(path);
        cuts.sort_by_key(|cut| std::cmp::Reverse(self.scorer.weigh(cut)));
        let links = &self.scorer.links;
        let (a, b) = links.edges[path].routers;
        let mut others: Vec<usize> = links.at_router(a).chain(links.at_router(b)).collect();
        others.extend(cuts.first().into_iter().flatten().flat_map(|&strand| links.on_strand(strand)));
        others.shuffle(random);
        for other in others {
            if other != path && other < self.layout.paths.len() && !trial.waiting.contains(&other) {
                trial.waiting.push_back(other);
            }
        }
        true
    }
}
