//! Improves a layout one route at a time, until no move gains.

use std::sync::Arc;

use rand::RngExt;

use super::{Fabric, FailureSets, Hazards, Layout, Lightpath, RouteQuery, Scorer, Scoring, Weight, best_route};
use crate::engine::Control;
use crate::engine::graph::Entry;
use crate::engine::random::Stream;
use crate::error::Result;
use crate::network::{FibreId, Route};

/// The nanoseconds of each word of work that [`best_route`] counts.
const WORD_COST: f64 = 3.0;
/// A fibre's random length is this plus up to 1, so a route seldom takes more than a few times the hops that it needs.
const LEAST_LENGTH: f64 = 0.2;
/// A nearby route keeps to this many sites around the present one.
const NEARBY_SITES: usize = 200;
/// Gains among minimal cuts are right only to first order, so two moves could undo each other for ever.
pub(super) const MOST_PASSES: usize = 50;

/// A layout, scored. Whenever a method returns, even with an error, the layout is valid and no
/// worse than before.
#[derive(Clone)]
pub(crate) struct Search<'a, S = Scorer> {
    pub layout: Layout<'a>,
    pub scorer: S,
    pub control: &'a Control,
}

/// Where on the map a new route may go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reach {
    Nearby,
    Anywhere,
}

/// Which route to find for a path, besides the cheapest within the constraints.
#[derive(Clone, Copy)]
pub(super) struct Ask<'q> {
    /// What decides between routes of equal cost.
    pub lengths: &'q [f64],
    pub reach: Reach,
    pub banned: &'q [FibreId],
    pub to_beat: Option<(Weight, f64)>,
    pub max_km: Option<f64>,
}

impl<'q> Ask<'q> {
    pub fn anywhere(lengths: &'q [f64]) -> Self {
        Self { lengths, reach: Reach::Anywhere, banned: &[], to_beat: None, max_km: None }
    }

    pub fn nearby(lengths: &'q [f64]) -> Self {
        Self { reach: Reach::Nearby, ..Self::anywhere(lengths) }
    }
}

/// Lengths that pick among equally good routes, so that a search drifts across plateaus.
pub(super) fn random_lengths(fabric: &Fabric, random: &mut Stream) -> Vec<f64> {
    fabric.lengths.iter().map(|_| LEAST_LENGTH + random.random::<f64>()).collect()
}

impl<'a> Search<'a> {
    pub fn new(layout: Layout<'a>, failure_sets: Arc<FailureSets>, control: &'a Control) -> Self {
        Self { scorer: Scorer::new(&layout, failure_sets, control.instruction_set()), layout, control }
    }
}

impl<'a, S: Scoring> Search<'a, S> {
    /// A copy that obeys another control.
    pub fn under<'c>(&self, control: &'c Control) -> Search<'c, S>
    where
        'a: 'c,
    {
        Search { layout: self.layout.clone(), scorer: self.scorer.clone(), control }
    }

    /// The sets that depend on a path's route.
    pub fn hazards(&mut self, path: usize) -> Hazards {
        self.scorer.hazards_of(&self.layout, path)
    }

    /// See [`Scoring::expect`].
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

    /// Gives a path a route, unchecked.
    pub fn put(&mut self, path: usize, route: Route) {
        self.scorer.set_route(path, &route);
        self.layout.set(path, route);
    }

    /// Takes on the routes of another layout of the same paths.
    pub fn adopt(&mut self, other: &Layout) {
        for (path, theirs) in other.paths.iter().enumerate() {
            if self.layout.paths[path].route != theirs.route {
                self.put(path, theirs.route.clone());
            }
        }
    }

    /// Takes on a layout in which links may have been added, removed or given other ends.
    pub fn replace(&mut self, layout: Layout<'a>) {
        self.scorer.follow(&layout);
        self.layout = layout;
    }

    /// The best route for one more lightpath, if it beats a cost and a length.
    pub fn new_route(
        &mut self,
        ends: (usize, usize),
        hazards: &Hazards,
        to_beat: (Weight, f64),
        max_km: Option<f64>,
    ) -> Result<Option<Route>> {
        let (fabric, usable) = (self.layout.fabric, |fibre: usize| self.layout.has_room(fibre, &[]));
        let plain = RouteQuery::new(ends, &fabric.lengths, &usable);
        let query = RouteQuery { to_beat: Some(to_beat), max_km, ..plain };
        let query = if S::IS_LOCAL { query.briefly(fabric.adjacency.nodes()) } else { query };
        Ok(best_route(fabric, hazards, &query, self.control)?.0.map(|found| found.route))
    }

    /// The best route for a path, with its cost.
    pub(super) fn find(&mut self, path: usize, hazards: &Hazards, ask: Ask) -> Result<Option<(Route, Weight)>> {
        let (layout, fabric) = (&self.layout, self.layout.fabric);
        let nearby = if ask.reach == Reach::Nearby { sites_around(fabric, &layout.paths[path].route) } else { None };
        let sites = if nearby.is_some() { NEARBY_SITES } else { fabric.adjacency.nodes() };
        let is_open = layout.open_to(path);
        let usable = |fibre: usize| {
            let (a, b) = fabric.ends[fibre];
            nearby.as_ref().is_none_or(|nearby| nearby[a] && nearby[b])
                && is_open(fibre)
                && !ask.banned.contains(&FibreId(fibre))
        };
        let max_km = layout.km_open_to(path).into_iter().chain(ask.max_km).reduce(f64::min);
        let query =
            RouteQuery { to_beat: ask.to_beat, max_km, ..RouteQuery::new(layout.ends(path), ask.lengths, &usable) };
        let query = if S::IS_LOCAL { query.briefly(sites) } else { query };
        let (found, work) = best_route(fabric, hazards, &query, self.control)?;
        *self.scorer.effort() += WORD_COST * work as f64;
        Ok(found.map(|found| (found.route, found.cost)))
    }

    /// The best route for a path, with what it saves, if it saves enough or is shorter by `lengths`.
    fn better_route(&mut self, path: usize, lengths: Option<&[f64]>, reach: Reach) -> Result<Option<(Route, Weight)>> {
        self.control.check()?;
        if !self.layout.may_move(path) {
            return Ok(None);
        }
        let (hazards, fabric) = (self.hazards(path), self.layout.fabric);
        let route = &self.layout.paths[path].route;
        let cost = hazards.cost(route);
        let to_beat = match lengths {
            Some(lengths) => (cost, route.iter().map(|fibre| lengths[fibre.0]).sum::<f64>() * (1.0 - 1e-12)),
            None => ((cost + 1).saturating_sub(self.scorer.least_gain()), 0.0),
        };
        if to_beat == (0, 0.0) {
            return Ok(None);
        }
        let ask = Ask { to_beat: Some(to_beat), reach, ..Ask::anywhere(lengths.unwrap_or(&fabric.lengths)) };
        Ok(self.find(path, &hazards, ask)?.map(|(route, new_cost)| (route, cost - new_cost)))
    }

    /// Gives each of `paths` in turn its best route, until none gains.
    pub fn settle(&mut self, paths: &[usize], lengths: Option<&[f64]>, reach: Reach) -> Result<()> {
        let mut idle = 0;
        for (turn, (at, &path)) in paths.iter().enumerate().cycle().enumerate().take(MOST_PASSES * paths.len()) {
            if idle == paths.len() {
                break;
            }
            idle += 1;
            if turn >= paths.len() && !self.scorer.has_changed_for(path) {
                continue;
            }
            self.expect(paths[at..].iter().chain(&paths[..at]).copied());
            let moved = self.better_route(path, lengths, reach)?.filter(|(route, _)| self.try_set(path, route));
            if moved.is_some_and(|(_, gain)| gain > 0) {
                idle = 1;
            }
        }
        Ok(())
    }

    /// Gives a turn to the paths that moves have come near since they last had one.
    pub fn settle_changed(&mut self, reach: Reach) -> Result<()> {
        let mut paths = self.layout.movable();
        paths.retain(|&path| self.scorer.has_changed_for(path));
        self.settle(&paths, None, reach)
    }

    /// Moves paths until no single move gains.
    pub fn descend(&mut self) -> Result<()> {
        self.descend_within(Reach::Anywhere)
    }

    pub fn descend_within(&mut self, reach: Reach) -> Result<()> {
        let paths = self.layout.movable();
        if self.layout.is_rationed() { self.spend_rations(&paths, reach) } else { self.settle(&paths, None, reach) }
    }

    /// Makes the moves that `other`, which is at the same layout, finds to gain, unless they cost anything here.
    pub fn also_lower(&mut self, other: &mut Search<impl Scoring>) -> Result<()> {
        for path in self.layout.movable() {
            let Some((route, _)) = other.better_route(path, None, Reach::Nearby)? else { continue };
            let hazards = self.hazards(path);
            let is_harmless =
                hazards.cost(&route) < hazards.cost(&self.layout.paths[path].route) + self.scorer.least_gain();
            if is_harmless && self.try_set(path, &route) {
                other.put(path, route);
            }
        }
        Ok(())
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
            if let Some(original) = original
                && hazards.cost(&original) < cost + self.scorer.least_gain()
                && self.try_set(path, &original)
            {
                continue;
            }
            let reach = if S::IS_LOCAL { Reach::Nearby } else { Reach::Anywhere };
            let ask = Ask { to_beat: Some((cost, fabric.length(&route))), reach, ..Ask::anywhere(&fabric.lengths) };
            if let Some((shorter, _)) = self.find(path, &hazards, ask)? {
                self.try_set(path, &shorter);
            }
        }
        Ok(())
    }
}

/// Picks the sites nearest to a route, unless that is all of them.
fn sites_around(fabric: &Fabric, route: &[FibreId]) -> Option<Vec<bool>> {
    if fabric.adjacency.nodes() <= NEARBY_SITES || route.is_empty() {
        return None;
    }
    let (mut is_near, mut order) = (vec![false; fabric.adjacency.nodes()], Vec::new());
    for site in route.iter().flat_map(|fibre| <[usize; 2]>::from(fabric.ends[fibre.0])) {
        if !std::mem::replace(&mut is_near[site], true) {
            order.push(site);
        }
    }
    let mut room = NEARBY_SITES;
    fabric.adjacency.breadth_first(&mut order, |_, site, _| {
        if is_near[site] {
            return Entry::Skip;
        }
        (is_near[site], room) = (true, room - 1);
        if room == 0 { Entry::Stop } else { Entry::Enter }
    });
    Some(is_near)
}
