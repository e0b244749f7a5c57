//! The integer programmes that route all links at once: SURVIVE, multicommodity flow and MCLST.
//!
//! Each starts from a heuristic routing, which is also the answer if time runs out first.

use std::collections::BTreeSet;
use std::sync::Arc;

use petgraph::unionfind::UnionFind;

use super::{Options, Programme};
use crate::engine::Control;
use crate::engine::graph::Flows;
use crate::engine::steiner::Steiner;
use crate::error::{Error, Result, in_time};
use crate::network::FibreId;
use crate::routing::{Escape, FailureSets, Layout, Lightpath, PathVars, Search};
use crate::solver::{Model, Solution, Status, Var};

/// The most links times fibres in a programme.
const MAX_ARCS: usize = 200_000;

/// A flow for every link, within the constraints. A pinned link may use only its own route.
pub(super) struct AllPaths {
    pub model: Model,
    pub paths: Vec<PathVars>,
}

impl AllPaths {
    pub fn new(layout: &Layout, variable: impl Fn(&mut Model) -> Var) -> Result<Self> {
        if layout.paths.len() * layout.fabric.ends.len() > MAX_ARCS {
            return Err(Error::TooLarge(format!(
                "a programme takes at most {MAX_ARCS} links times fibres: use method `auto`"
            )));
        }
        let (mut model, mut paths) = (Model::default(), Vec::new());
        for (at, link) in layout.paths.iter().enumerate() {
            let may_use = |fibre: usize| !link.is_pinned || link.route.contains(&FibreId(fibre));
            let path = PathVars::new(&mut model, layout.fabric, layout.ends(at), |model, fibre| {
                may_use(fibre).then(|| variable(model))
            });
            if link.is_pinned {
                path.along(layout.fabric, &link.route)
                    .into_iter()
                    .for_each(|var| model.require([(var, 1.0)], 1.0..=1.0));
            }
            paths.push(path);
        }
        for (fibre, most) in (0..layout.fabric.ends.len()).filter_map(|fibre| Some((fibre, layout.fabric.max_load?))) {
            model.at_most(paths.iter().flat_map(|path| path.on(fibre, 1.0)), most as f64);
        }
        Ok(Self { model, paths })
    }

    fn solve_from(
        &mut self,
        start: Option<&Layout>,
        also: &[Var],
        options: &Options,
        control: &Control,
    ) -> Result<Solution> {
        if let Some(start) = start {
            let routes =
                self.paths.iter().zip(&start.paths).flat_map(|(path, link)| path.along(start.fabric, &link.route));
            self.model.start_from(routes.chain(also.iter().copied()));
        }
        control.report("solving the programme", 0.0);
        options.solver.solve(&self.model, control)
    }

    /// `layout` with the routes of a solution, if there is one.
    fn read<'a>(&self, layout: &Layout<'a>, solution: &Solution) -> Option<Layout<'a>> {
        let mut read = layout.clone();
        for link in layout.movable() {
            read.set(
                link,
                self.paths[link]
                    .route(layout.fabric, solution)
                    .filter(|route| layout.fabric.broken_by(layout.ends(link), route).is_none())?,
            );
        }
        solution.is_feasible().then_some(read)
    }
}

pub(super) fn outcome(objective: f64, bound: f64) -> Programme {
    let proved_optimal = objective <= bound + 1e-6;
    Programme {
        objective: Some(objective),
        bound: Some(if proved_optimal { objective } else { bound.max(0.0) }),
        proved_optimal,
    }
}

/// There is a row for every logical cut and fibre, so cuts are added only as solutions break them.
pub(super) fn survive(layout: &mut Layout, options: &Options, control: &Control) -> Result<Programme> {
    let hops = |layout: &Layout| layout.paths.iter().map(|link| link.route.len()).sum::<usize>() as f64;
    let mut programme = AllPaths::new(layout, |model| model.binary(1.0))?;
    let impossible =
        || Error::infeasible("survivable", "every routing has a fibre whose failure alone cuts the network");
    if super::plan::min_cut_ceiling(layout, &control.without_time_budget())?.is_some_and(|ceiling| ceiling < 2) {
        return Err(impossible());
    }
    let singles = Arc::new(FailureSets::lexicographic(
        layout.fabric.ends.len(),
        layout.paths.len(),
        1,
        &control.without_time_budget(),
    )?);
    let (mut best, mut bound, mut trial) = (None::<Layout>, 0.0, layout.clone());
    loop {
        let mut search = Search::new(trial.clone(), singles.clone(), control);
        let escape = Escape {
            effort: 1e8,
            kicks: 500,
            patience: usize::MAX,
            floor: 0,
            seed: options.accuracy.seed().unwrap_or(0),
        };
        if search.scorer.score() > 0 {
            in_time(search.descend().and_then(|()| search.escape(escape)).and_then(|()| search.tidy()))?;
        }
        if search.scorer.score() == 0 && best.as_ref().is_none_or(|best| hops(&search.layout) < hops(best)) {
            best = Some(search.layout);
        }
        if control.check().is_err() || best.as_ref().is_some_and(|best| hops(best) <= bound) {
            break;
        }
        for (cut, fibre) in
            trial.severed_cuts().iter().flat_map(|cut| (0..layout.fabric.ends.len()).map(move |fibre| (cut, fibre)))
        {
            programme
                .model
                .at_most(cut.iter().flat_map(|&link| programme.paths[link].on(fibre, 1.0)), cut.len() as f64 - 1.0);
        }
        let solution = programme.solve_from(best.as_ref(), &[], options, control)?;
        if solution.status == Status::Infeasible {
            return Err(impossible());
        }
        bound = f64::max(bound, (solution.bound - 1e-6).ceil());
        let Some(solved) = programme.read(layout, &solution) else { break };
        trial = solved;
    }
    let best = best.ok_or_else(|| control.without_time_budget().check().err().unwrap_or(Error::OutOfTime))?;
    best.paths.into_iter().enumerate().for_each(|(link, path)| _ = layout.set(link, path.route));
    Ok(outcome(hops(layout), bound))
}

/// What each link weighs in the load of a fibre.
#[derive(Clone, Copy)]
pub(super) enum Weights {
    Uniform,
    /// 1 over the logical min cut between its ends.
    ByMinCut,
}

/// The least load on the busiest fibre: section VIII-A of Lee, Lee and Modiano, "Reliability in Layered Networks With
/// Random Link Failures".
pub(super) fn least_load(
    layout: &mut Layout,
    weights: Weights,
    options: &Options,
    control: &Control,
) -> Result<Programme> {
    let (fabric, mut programme) = (layout.fabric, AllPaths::new(layout, |model| model.binary(0.0))?);
    let mut flows = Flows::undirected(layout.network.routers().len(), layout.paths.iter().map(|link| (link.a, link.b)));
    let weigh = |link: &Lightpath| match weights {
        Weights::ByMinCut if link.a != link.b => {
            1.0 / flows.maximum(link.a, |router| router == link.b, usize::MAX) as f64
        }
        _ => 1.0,
    };
    let weights: Vec<f64> = layout.paths.iter().map(weigh).collect();
    let loads = |layout: &Layout, without: Option<usize>| {
        let mut loads = vec![0.0; fabric.ends.len()];
        for link in (0..weights.len()).filter(|&link| Some(link) != without) {
            layout.paths[link].route.iter().for_each(|fibre| loads[fibre.0] += weights[link]);
        }
        loads
    };
    let worst = |layout: &Layout| loads(layout, None).into_iter().fold(0.0, f64::max);
    // Moves each link to its cheapest route that keeps every load within `most`.
    let shift = |layout: &mut Layout, most: f64, price: &dyn Fn(f64) -> f64| {
        layout.movable().into_iter().try_for_each(|link| {
            let after: Vec<f64> = loads(layout, Some(link)).into_iter().map(|load| load + weights[link]).collect();
            let usable =
                |fibre: usize| after[fibre] <= most + 1e-9 && layout.has_room(fibre, &layout.paths[link].route);
            let route = fabric.shortest(
                layout.ends(link),
                &after.iter().map(|&load| price(load)).collect::<Vec<_>>(),
                &usable,
                &control.without_time_budget(),
            )?;
            route.into_iter().for_each(|route| _ = layout.set(link, route));
            Ok::<_, Error>(())
        })
    };
    for power in [2, 4, 4, 8, 8, 8, 16, 16] {
        let most = worst(layout);
        shift(layout, most, &|load| (load / most).powi(power))?;
    }

    let most = programme.model.continuous(1.0, f64::INFINITY);
    for fibre in 0..fabric.ends.len() {
        let load = programme.paths.iter().zip(&weights).flat_map(|(path, &weight)| path.on(fibre, weight));
        programme.model.at_most(load.chain([(most, -1.0)]), 0.0);
    }
    let solution = programme.solve_from(Some(layout), &[], options, control)?;
    if let Some(solved) = programme.read(layout, &solution).filter(|solved| worst(solved) < worst(layout)) {
        *layout = solved;
    }
    // The programme cares only for the busiest fibre, and lets routes wander elsewhere.
    let most = worst(layout);
    shift(layout, most, &|_| 1.0)?;
    Ok(outcome(worst(layout), solution.bound))
}

/// The fibres that survive must join the routers' sites, so a minimum Steiner tree is a bound; and
/// unless a constraint is in the way, routing a logical spanning tree inside it meets that bound.
pub(super) fn mclst(layout: &mut Layout, options: &Options, control: &Control) -> Result<Programme> {
    let (fabric, routers) = (layout.fabric, layout.network.routers().len());
    let costs: Vec<f64> = fabric.allowed.iter().map(|&allowed| if allowed { 1.0 } else { f64::INFINITY }).collect();
    let steiner = Steiner::new(fabric.adjacency.nodes(), &fabric.ends, &costs, &layout.router_sites())
        .solve(300_000_000, &control.with_share_of_time(0.5))?;
    let (Some(steiner), false) = (steiner, layout.system()?.is_cut(|_| false)) else {
        return Err(Error::infeasible("logical", "the logical layer is not connected, so it has no spanning tree"));
    };
    let bound = (steiner.bound - 1e-6).ceil();
    let (mut parts, mut tree, links) = (UnionFind::new(routers), Vec::new(), layout.paths.len());
    for (must_fit, link) in (0..2 * links).map(|turn| (turn < links, turn % links)) {
        let (a, b) = (layout.paths[link].a, layout.paths[link].b);
        let inside = |fibre: usize| steiner.edges.binary_search(&fibre).is_ok();
        if !parts.equiv(a, b) {
            let route = fabric.shortest(layout.ends(link), &fabric.lengths, &inside, &control.without_time_budget())?;
            let fits = route.is_some_and(|route| route == layout.paths[link].route || layout.try_set(link, &route));
            if fits || !must_fit {
                parts.union(a, b);
                tree.push(link);
            }
        }
    }
    let size = |layout: &Layout, tree: &[usize]| {
        tree.iter().flat_map(|&link| &layout.paths[link].route).collect::<BTreeSet<_>>().len() as f64
    };
    let found = size(layout, &tree);
    if found <= bound {
        return Ok(outcome(found, bound));
    }

    let mut programme = AllPaths::new(layout, |model| model.binary(0.0))?;
    let model = &mut programme.model;
    let survives: Vec<Var> = fabric.ends.iter().map(|_| model.continuous(1.0, 1.0)).collect();
    let is_up: Vec<Var> = layout.paths.iter().map(|_| model.binary(0.0)).collect();
    let (mut net_out, others) = (vec![Vec::new(); routers], routers as f64 - 1.0);
    for (at, link) in layout.paths.iter().enumerate() {
        for (from, to) in [(link.a, link.b), (link.b, link.a)] {
            let flow = model.continuous(0.0, others);
            model.at_most([(flow, 1.0), (is_up[at], -others)], 0.0);
            net_out[from].push((flow, 1.0));
            net_out[to].push((flow, -1.0));
        }
        for (fibre, &survives) in survives.iter().enumerate() {
            model.at_most(programme.paths[at].on(fibre, 1.0).chain([(is_up[at], 1.0), (survives, -1.0)]), 1.0);
        }
    }
    net_out.into_iter().skip(1).for_each(|terms| model.require(terms, -1.0..=-1.0));
    model.require(survives.iter().map(|&var| (var, 1.0)), bound..=f64::INFINITY);
    let solution = programme.solve_from(
        Some(layout),
        &tree.iter().map(|&link| is_up[link]).collect::<Vec<_>>(),
        options,
        control,
    )?;
    let solved_tree: Vec<usize> = (0..is_up.len()).filter(|&link| solution.value(is_up[link]) > 0.5).collect();
    if let Some(solved) = programme.read(layout, &solution).filter(|solved| size(solved, &solved_tree) < found) {
        (*layout, tree) = (solved, solved_tree);
    }
    Ok(outcome(size(layout, &tree), bound.max((solution.bound - 1e-6).ceil())))
}
