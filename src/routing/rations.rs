//! Descends where moves or km are rationed: the move that gains most for its share of the rations goes first.

use rand::RngExt;
use rand::seq::SliceRandom;

use super::search::{Ask, MOST_PASSES, Reach};
use super::{Scoring, Search, Weight};
use crate::engine::graph::Ordered;
use crate::engine::random::Stream;
use crate::error::Result;
use crate::network::Route;

/// Under a limit in km, a path's best route is offered along with up to this many shorter ones, each adding at most half
/// as much as the one before. The last few percent of a gain often take most of the km.
const SHORTER_OFFERS: usize = 3;
/// Where others keep nearby, a path that costs the whole score over this, or more, may still go anywhere. A long way round that
/// mends much is often worth its km.
const FAR_PART: Weight = 200;
/// An exchange takes back up to this many moves. Two are needed where one move has taken a little from each of two better ones.
const MOST_TAKEN_BACK: usize = 3;
/// Exchanges end after this many in a row, for each move, have gained nothing.
const IDLE_EXCHANGES: usize = 8;

struct Offer {
    route: Route,
    gain: Weight,
    added_km: f64,
}

/// What has been worked out for a path since a move last came near it.
enum Known {
    Nothing,
    Cost(Weight),
    Offers(Vec<Offer>),
}

impl Known {
    fn offers(&self) -> &[Offer] {
        if let Self::Offers(offers) = self { offers } else { &[] }
    }

    fn best_gain(&self) -> Weight {
        self.offers().iter().map(|offer| offer.gain).max().unwrap_or(0)
    }
}

impl<S: Scoring> Search<'_, S> {
    pub(super) fn spend_rations(&mut self, paths: &[usize], reach: Reach) -> Result<()> {
        let mut known: Vec<Known> = paths.iter().map(|_| Known::Nothing).collect();
        for _ in 0..MOST_PASSES * paths.len() {
            for (at, &path) in paths.iter().enumerate() {
                if self.scorer.has_changed_for(path) {
                    known[at] = Known::Nothing;
                }
            }
            self.find_offers(paths, &mut known, reach)?;
            let mut ranked = Vec::new();
            for (at, own) in known.iter().enumerate() {
                ranked.extend(own.offers().iter().map(|offer| (self.merit(offer), at, offer)));
            }
            if ranked.is_empty() {
                break;
            }
            ranked.sort_by_key(|&(merit, _, offer)| std::cmp::Reverse((merit, offer.gain)));
            let taken = ranked.iter().position(|&(_, at, offer)| self.try_set(paths[at], &offer.route));
            let tried: Vec<usize> =
                ranked.iter().take(taken.map_or(usize::MAX, |taken| taken + 1)).map(|entry| entry.1).collect();
            if taken.is_some() {
                // Those that no longer fit may have other routes that do.
                tried.into_iter().for_each(|at| known[at] = Known::Nothing);
            } else if S::IS_LOCAL && known.iter().any(|own| matches!(own, Known::Cost(_))) {
                tried.into_iter().for_each(|at| known[at] = Known::Offers(Vec::new()));
            } else {
                break;
            }
        }
        Ok(())
    }

    /// Where all moves are spent, a greedy choice may stand in the way of better ones. For about `effort` nanoseconds, this
    /// takes back a few moves, spends them again, and keeps the result if it is better.
    pub fn exchange_moves(&mut self, effort: f64, random: &mut Stream) -> Result<()> {
        let until = *self.scorer.effort() + effort;
        let (mut best, mut idle) = ((self.scorer.total(self.control)?, self.layout.clone()), 0);
        while idle < IDLE_EXCHANGES * self.layout.moves() && *self.scorer.effort() < until {
            let mut moved = self.layout.movable();
            moved.retain(|&path| self.layout.paths[path].has_moved());
            moved.shuffle(random);
            moved.truncate(random.random_range(1..=MOST_TAKEN_BACK));
            match self.spend_again(&moved) {
                Ok(total) if total < best.0 => (best, idle) = ((total, self.layout.clone()), 0),
                other => {
                    self.adopt(&best.1);
                    other?;
                    idle += 1;
                }
            }
        }
        Ok(())
    }

    /// Takes back the moves of `paths`, and gives the score once they are spent again. The first of them sits out, or else the
    /// same moves would mostly be made.
    fn spend_again(&mut self, paths: &[usize]) -> Result<Weight> {
        for &path in paths {
            self.try_set(path, &self.layout.paths[path].original.clone().unwrap_or_default());
        }
        let mut others = self.layout.movable();
        others.retain(|path| paths.first() != Some(path));
        self.spend_rations(&others, Reach::Anywhere)?;
        self.scorer.total(self.control)
    }

    /// Finds the offers of every path that could have the best. No move gains more than its path costs now, so on a large map
    /// where only moves are rationed, most paths need no search.
    fn find_offers(&mut self, paths: &[usize], known: &mut [Known], reach: Reach) -> Result<()> {
        let is_lazy = S::IS_LOCAL && self.layout.fabric.max_extra_km.is_none();
        let far_from = if reach == Reach::Nearby { self.scorer.total(self.control)? / FAR_PART } else { 0 };
        let mut waiting = Vec::new();
        for (at, &path) in paths.iter().enumerate() {
            self.control.check()?;
            if !self.layout.may_move(path) {
                known[at] = Known::Offers(Vec::new());
            } else if matches!(known[at], Known::Nothing) {
                self.expect(paths[at..].iter().copied());
                known[at] = if is_lazy {
                    Known::Cost(self.hazards(path).cost(&self.layout.paths[path].route))
                } else {
                    Known::Offers(self.offers_for(path, far_from)?)
                };
            }
            if let Known::Cost(cost) = known[at] {
                waiting.push((cost, at));
            }
        }
        waiting.sort_by_key(|&(cost, _)| std::cmp::Reverse(cost));
        let mut best = known.iter().map(Known::best_gain).max().unwrap_or(0);
        for (cost, at) in waiting {
            if cost <= best {
                break;
            }
            known[at] = Known::Offers(self.offers_for(paths[at], far_from)?);
            best = best.max(known[at].best_gain());
        }
        Ok(())
    }

    /// The gain for each share of the rations; the same for all if only moves are rationed.
    fn merit(&self, offer: &Offer) -> Ordered {
        let Some(most_km) = self.layout.fabric.max_extra_km else { return Ordered(0.0) };
        let of_moves = self.layout.max_moves.map_or(0.0, |most| 1.0 / most.max(1) as f64);
        let of_km = offer.added_km.max(0.0) / most_km.max(f64::MIN_POSITIVE);
        Ordered(offer.gain as f64 / (of_moves + of_km).max(f64::EPSILON))
    }

    /// A path that costs less than `far_from` keeps nearby.
    fn offers_for(&mut self, path: usize, far_from: Weight) -> Result<Vec<Offer>> {
        self.control.check()?;
        let (fabric, mut offers) = (self.layout.fabric, Vec::new());
        let (hazards, route) = (self.hazards(path), &self.layout.paths[path].route);
        let (cost, km) = (hazards.cost(route), fabric.length(route));
        let Some(most_cost) = cost.checked_sub(self.scorer.least_gain()) else { return Ok(offers) };
        let reach = if cost < far_from { Reach::Nearby } else { Reach::Anywhere };
        let mut ask = Ask { to_beat: Some((most_cost + 1, 0.0)), reach, ..Ask::anywhere(&fabric.lengths) };
        while let Some((route, new_cost)) = self.find(path, &hazards, ask)? {
            let added_km = fabric.length(&route) - km;
            offers.push(Offer { route, gain: cost - new_cost, added_km });
            if fabric.max_extra_km.is_none() || added_km <= 0.0 || offers.len() > SHORTER_OFFERS {
                break;
            }
            ask.max_km = Some(km + added_km / 2.0);
        }
        Ok(offers)
    }
}
