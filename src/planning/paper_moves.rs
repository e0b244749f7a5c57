//! Routes one link by k shortest paths, or by an integer programme: the two ways of Lee, Lee and Modiano, "Maximizing
//! Reliability in WDM Networks through Lightpath Routing", section IV.
//!
//! REROUTE and AUGMENT choose the link and its route in one model. Exactly one link is chosen, so
//! here each link gets the model that is left once it is: the optimum is the same, and the models are
//! far smaller. In each, a set that matters costs 1 if the route crosses it, whether that keeps a cut
//! (Lee et al.'s y) or makes one (its z).

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use super::MoveMethod;
use super::list_optimiser::ListOptimiser;
use crate::engine::Control;
use crate::engine::graph::{Ordered, PathFinder};
use crate::error::Result;
use crate::network::{FibreId, Route};
use crate::routing::{Cuts, Fabric, Gap, Hazards, Parting, PathVars, RouteQuery, Scorer, Search, Weight, best_route};
use crate::solver::{Model, Solver, Status};

/// Finds routes Lee et al.'s way.
pub(super) struct PaperRouter<'a> {
    pub method: MoveMethod,
    solver: Solver,
    fabric: &'a Fabric,
    control: &'a Control,
    /// Whether every programme so far was solved to optimality.
    pub all_proved: bool,
}

impl<'a> PaperRouter<'a> {
    pub fn new(method: MoveMethod, solver: Solver, fabric: &'a Fabric, control: &'a Control) -> Self {
        Self { method, solver, fabric, control, all_proved: true }
    }

    /// Makes the best single move again and again (section IV).
    pub fn descend(&mut self, optimiser: &mut ListOptimiser, moves: &mut Vec<(usize, Route)>) -> Result<()> {
        while let Some(min_cut) = self.prepare(optimiser)? {
            let Some((link, route)) = self.best_move(&mut optimiser.search, min_cut)? else { break };
            if !optimiser.search.try_set(link, &route) {
                break;
            }
            moves.push((link, route));
        }
        optimiser.search.control.check()
    }

    /// The move that gains most, and of those the first link's. When time runs out, the best of those tried.
    fn best_move(&mut self, search: &mut Search, min_cut: Weight) -> Result<Option<(usize, Route)>> {
        let Search { layout, scorer, control } = search;
        // No method betters the exact best route, which is quick to find, so most links need not be tried.
        let mut prospects = Vec::new();
        for link in layout.movable().into_iter().filter(|&link| layout.may_move(link)) {
            control.check()?;
            let path = &layout.paths[link];
            let gap = Gap { routers: (path.a, path.b), how: Parting::InTwo, beside: Some(link), sites: None };
            let hazards = scorer.hazards_across(gap);
            let (cost, plain) =
                (hazards.cost(&path.route), RouteQuery::new(layout.ends(link), &self.fabric.lengths, &|_| true));
            let query = RouteQuery { to_beat: Some((cost, 0.0)), ..plain.briefly(self.fabric.adjacency.nodes()) };
            let at_most = match best_route(self.fabric, &hazards, &query, control)? {
                (_, work) if work > query.max_work => cost,
                (found, _) => found.map_or(0, |found| cost - found.cost),
            };
            prospects.push(((at_most, Reverse(link)), gap));
        }
        prospects.sort_by_key(|prospect| Reverse(prospect.0));
        let (mut best, mut to_beat) = (None, (0, Reverse(0)));
        for (at, &((at_most, Reverse(link)), gap)) in prospects.iter().enumerate() {
            if (at_most, Reverse(link)) <= to_beat || control.check().is_err() {
                break;
            }
            control.report("trying each link", at as f64 / prospects.len() as f64);
            let (path, hazards) = (&layout.paths[link], scorer.hazards_across(gap));
            let now = path.outward(&path.route);
            let Some(route) = self.route(layout.ends(link), &hazards, min_cut, layout.open_to(link), now)? else {
                continue;
            };
            let merit = (hazards.cost(&path.route).saturating_sub(hazards.cost(&route)), Reverse(link));
            if merit > to_beat && layout.clone().try_set(link, &route) {
                (best, to_beat) = (Some((link, route)), merit);
            }
        }
        Ok(best)
    }

    /// Makes `optimiser` weigh the sizes that the method does. Gives the weight of one min cut, or `None`
    /// if there is nothing that it could improve.
    pub fn prepare(&self, optimiser: &mut ListOptimiser) -> Result<Option<Weight>> {
        let extra = if let MoveMethod::Programme { extra_sizes } = self.method { extra_sizes } else { 0 };
        let Some(min_cut) = optimiser.reach_min_cut()? else { return Ok(None) };
        if !optimiser.set_depth((min_cut + extra).min(self.fabric.ends.len()))? {
            return Ok(None);
        }
        let scorer = &mut optimiser.search.scorer;
        let cuts = scorer.cuts();
        Ok(Scorer::numbers(&cuts).next().map(|set| scorer.failure_sets.set(set).0))
    }

    /// The method's route between two sites. It keeps off every set heavier than `min_cut`, since
    /// crossing one would lower the min cut.
    pub fn route(
        &mut self,
        ends: (usize, usize),
        hazards: &Hazards,
        min_cut: Weight,
        has_room: impl Fn(usize) -> bool,
        now: &[FibreId],
    ) -> Result<Option<Route>> {
        let harmless = |fibre: usize| hazards.sets_on(fibre).all(|set| hazards.weights[set] <= min_cut);
        let usable: Vec<bool> = (0..self.fabric.ends.len())
            .map(|fibre| self.fabric.allowed[fibre] && has_room(fibre) && harmless(fibre))
            .collect();
        let MoveMethod::ShortestPaths { k } = self.method else {
            return self.by_programme(ends, hazards, &usable, now);
        };
        // The hair of a weight on each hop keeps routes short among equals.
        let weigh = |fibre: usize| usable[fibre].then(|| hazards.sets_on(fibre).count() as f64 + 1e-6);
        let weights: Vec<Option<f64>> = (0..usable.len()).map(weigh).collect();
        let paths = shortest_paths(&mut self.fabric.finder(), self.fabric, ends, &weights, k, self.control)?;
        Ok(paths
            .into_iter()
            .filter(|route| self.fabric.broken_by(ends, route).is_none())
            .min_by_key(|route| hazards.cost(route)))
    }

    fn by_programme(
        &mut self,
        ends: (usize, usize),
        hazards: &Hazards,
        usable: &[bool],
        now: &[FibreId],
    ) -> Result<Option<Route>> {
        // Sets that differ only in fibres that cannot be used share a variable.
        let mut fibres_of = vec![Vec::new(); hazards.weights.len()];
        (0..usable.len())
            .filter(|&fibre| usable[fibre])
            .for_each(|fibre| hazards.sets_on(fibre).for_each(|set| fibres_of[set].push(fibre)));
        // Eq. (9): the smallest weights by which a set outweighs all larger ones.
        let (mut costs, mut lighter, mut unit) = (BTreeMap::<&[usize], f64>::new(), 0.0, (0, 1.0));
        for (fibres, &weight) in fibres_of.iter().zip(&hazards.weights).rev().filter(|(fibres, _)| !fibres.is_empty()) {
            unit = if weight == unit.0 { unit } else { (weight, lighter + 1.0) };
            lighter += unit.1;
            *costs.entry(fibres).or_default() += unit.1;
        }
        let mut model = Model::default();
        let path =
            PathVars::new(&mut model, self.fabric, ends, |model, fibre| usable[fibre].then(|| model.binary(0.0)));
        for (fibres, cost) in costs {
            let crossed = model.continuous(cost, 1.0);
            fibres.iter().for_each(|&fibre| model.at_most(path.on(fibre, 1.0).chain([(crossed, -1.0)]), 0.0));
        }
        if !now.is_empty() {
            model.start_from(path.along(self.fabric, now));
        }
        let solution = self.solver.solve(&model, self.control)?;
        self.all_proved &= solution.status != Status::Stopped;
        Ok(path.route(self.fabric, &solution))
    }
}

/// Yen's algorithm: the `k` lightest simple paths, lightest first.
fn shortest_paths(
    finder: &mut PathFinder,
    fabric: &Fabric,
    ends: (usize, usize),
    weights: &[Option<f64>],
    k: usize,
    control: &Control,
) -> Result<Vec<Route>> {
    let weight_of = |path: &[usize]| Ordered(path.iter().filter_map(|&fibre| weights[fibre]).sum());
    let mut candidates: BTreeSet<(Ordered, Vec<usize>)> =
        finder.path(ends.0, ends.1, |f| weights[f]).map(|path| (weight_of(&path), path)).into_iter().collect();
    let mut found: Vec<Vec<usize>> = Vec::new();
    while let Some((_, last)) = candidates.pop_first() {
        control.check()?;
        found.push(last.clone());
        if found.len() == k {
            break;
        }
        let (mut barred, mut spur) = (vec![false; weights.len()], ends.0);
        for (hops, &next) in last.iter().enumerate() {
            found.iter().filter(|path| path.starts_with(&last[..hops])).for_each(|path| barred[path[hops]] = true);
            if let Some(rest) = finder.path(spur, ends.1, |fibre| if barred[fibre] { None } else { weights[fibre] }) {
                let path = [&last[..hops], &rest].concat();
                candidates.insert((weight_of(&path), path));
            }
            fabric.adjacency[spur].iter().for_each(|&(_, fibre)| barred[fibre] = true);
            spur = fabric.ends[next].0 + fabric.ends[next].1 - spur;
        }
    }
    Ok(found.into_iter().map(|path| path.into_iter().map(FibreId).collect()).collect())
}
