//! Descends where moves or km are rationed: the move that gains most for its share of the rations goes first.

use super::search::{Ask, MOST_PASSES, Reach};
use super::{Scoring, Search, Weight};
use crate::engine::graph::Ordered;
use crate::error::Result;
use crate::network::Route;

/// Under a limit in km, a path's best route is offered along with up to this many shorter ones, each adding at most half
/// as much as the one before. The last few percent of a gain often take most of the km.
const SHORTER_OFFERS: usize = 3;

struct Offer {
    route: Route,
    gain: Weight,
    added_km: f64,
}

impl<S: Scoring> Search<'_, S> {
    pub(super) fn spend_rations(&mut self, paths: &[usize], reach: Reach) -> Result<()> {
        let mut offers: Vec<Option<Vec<Offer>>> = paths.iter().map(|_| None).collect();
        for _ in 0..MOST_PASSES * paths.len() {
            for (at, &path) in paths.iter().enumerate() {
                if offers[at].is_none() || self.scorer.has_changed_for(path) {
                    self.expect(paths[at..].iter().copied());
                    offers[at] = Some(self.offers_for(path, reach)?);
                }
            }
            let mut ranked = Vec::new();
            for (at, own) in offers.iter().enumerate() {
                ranked.extend(own.iter().flatten().map(|offer| (self.merit(offer), at, offer)));
            }
            ranked.sort_by_key(|&(merit, _, offer)| std::cmp::Reverse((merit, offer.gain)));
            let Some(taken) = ranked.iter().position(|&(_, at, offer)| self.try_set(paths[at], &offer.route)) else {
                break;
            };
            // Those that no longer fit may have other routes that do.
            let stale: Vec<usize> = ranked[..=taken].iter().map(|entry| entry.1).collect();
            stale.into_iter().for_each(|at| offers[at] = None);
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

    fn offers_for(&mut self, path: usize, reach: Reach) -> Result<Vec<Offer>> {
        self.control.check()?;
        let (fabric, mut offers) = (self.layout.fabric, Vec::new());
        if !self.layout.may_move(path) {
            return Ok(offers);
        }
        let (hazards, route) = (self.hazards(path), &self.layout.paths[path].route);
        let (cost, km) = (hazards.cost(route), fabric.length(route));
        let Some(most_cost) = cost.checked_sub(self.scorer.least_gain()) else { return Ok(offers) };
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
