//! Routes so that no fibre carries a large share of any logical cut.
//!
//! This is MCF_LF of Lee, Modiano and Lee, "Cross-layer survivability in WDM-based networks" (2011): the linear
//! relaxation, with its cuts added as needed, and randomised rounding.

use std::collections::BTreeSet;

use rand::seq::IndexedRandom;

use super::programmes::{AllPaths, outcome};
use super::{Options, Programme};
use crate::engine::Control;
use crate::engine::random::stream;
use crate::error::Result;
use crate::network::Route;
use crate::reliability::count_system_cuts;
use crate::routing::Layout;
use crate::solver::{Solution, Status};

/// Up to this many routers every logical cut is tried. With more, those around a router or a link are.
const EVERY_CUT_UP_TO: usize = 14;
const ROUNDINGS: usize = 50;

pub(super) fn mcf_load_factor(layout: &mut Layout, options: &Options, control: &Control) -> Result<Programme> {
    let (fabric, cuts) = (layout.fabric, logical_cuts(layout));
    let mut programme = AllPaths::new(layout, |model| model.continuous(0.0, 1.0))?;
    let factor = programme.model.continuous(1.0, 1.0);
    let (mut bound, mut shares) = (0.0, Vec::new());
    let mut flows: Vec<Vec<f64>> = layout_flows(layout);
    let (mut limit, mut is_shortening) = (0.0, false);
    // First the least factor; then, at that factor, the least flow, so that routes do not wander.
    loop {
        control.report("solving the relaxation", 0.0);
        let broken: Vec<_> = heaviest_cuts(&cuts, &flows)
            .into_iter()
            .enumerate()
            .filter(|(_, (share, _))| *share > limit + 1e-6)
            .collect();
        for &(fibre, (_, cut)) in &broken {
            let load = cuts[cut].iter().flat_map(|&link| programme.paths[link].on(fibre, 1.0));
            programme.model.at_most(load.chain([(factor, -(cuts[cut].len() as f64))]), 0.0);
        }
        if broken.is_empty() {
            if std::mem::replace(&mut is_shortening, true) {
                break;
            }
            programme.model.at_most([(factor, 1.0)], limit + 1e-7);
            for (var, _) in
                programme.paths.iter().flat_map(|path| (0..fabric.ends.len()).flat_map(|fibre| path.on(fibre, 1.0)))
            {
                programme.model.set_cost(var, 1.0);
            }
        }
        let solution = options.solver.solve(&programme.model, control)?;
        if solution.status != Status::Optimal {
            break;
        }
        if !is_shortening {
            (bound, limit) = (solution.bound, solution.bound);
        }
        flows = solved_flows(&programme, fabric.ends.len(), &solution);
        shares = programme.paths.iter().map(|path| path.routes(fabric, &solution)).collect();
    }

    round(layout, &shares, options, &control.without_time_budget().quiet())?;
    let reached = heaviest_cuts(&cuts, &layout_flows(layout)).into_iter().fold(0.0, |most, (share, _)| share.max(most));
    let programme = outcome(reached, bound);
    // With only some cuts tried, `reached` may be too low.
    let is_known = layout.network.routers().len() <= EVERY_CUT_UP_TO;
    Ok(if is_known { programme } else { Programme { objective: None, bound: Some(bound), proved_optimal: false } })
}

/// Draws each link's route by its share of the flow, and keeps the draw with the fewest small cuts.
fn round(layout: &mut Layout, shares: &[Vec<(Route, f64)>], options: &Options, control: &Control) -> Result<()> {
    let mut random = stream(options.accuracy.seed().unwrap_or(0), 0);
    let size = (0..=4)
        .take_while(|&size| crate::routing::FailureSets::count(layout.fabric.ends.len(), size) < 3e6)
        .last()
        .unwrap_or(0);
    let mut best = None;
    for _ in 0..ROUNDINGS {
        let mut drawn = layout.clone();
        for (link, routes) in shares.iter().enumerate() {
            // A draw that breaks a constraint leaves the link where it was.
            routes
                .choose_weighted(&mut random, |route| route.1)
                .into_iter()
                .for_each(|(route, _)| _ = drawn.try_set(link, route));
        }
        let counts = count_system_cuts(&drawn.system()?, size, control)?;
        if best.as_ref().is_none_or(|(fewest, _)| counts < *fewest) {
            best = Some((counts, drawn));
        }
    }
    best.into_iter().for_each(|(_, drawn)| *layout = drawn);
    Ok(())
}

/// Each cut as the links that cross it.
fn logical_cuts(layout: &Layout) -> Vec<Vec<usize>> {
    let crossing = |inside: &dyn Fn(usize) -> bool| {
        (0..layout.paths.len()).filter(|&l| inside(layout.paths[l].a) != inside(layout.paths[l].b)).collect()
    };
    let routers = layout.network.routers().len();
    let mut cuts: BTreeSet<Vec<usize>> = BTreeSet::new();
    if routers <= EVERY_CUT_UP_TO {
        cuts.extend((1..1_usize << (routers - 1)).map(|set| crossing(&|router| set >> router & 1 == 1)));
    } else {
        cuts.extend((0..routers).map(|only| crossing(&|router| router == only)));
        cuts.extend(layout.paths.iter().map(|link| crossing(&|router| router == link.a || router == link.b)));
    }
    cuts.into_iter().filter(|cut| !cut.is_empty()).collect()
}

/// By fibre and then by link.
fn layout_flows(layout: &Layout) -> Vec<Vec<f64>> {
    let mut flows = vec![vec![0.0; layout.paths.len()]; layout.fabric.ends.len()];
    layout.paths.iter().enumerate().for_each(|(at, link)| link.route.iter().for_each(|fibre| flows[fibre.0][at] = 1.0));
    flows
}

fn solved_flows(programme: &AllPaths, fibres: usize, solution: &Solution) -> Vec<Vec<f64>> {
    let on = |fibre: usize| {
        programme.paths.iter().map(|path| path.on(fibre, 1.0).map(|(var, _)| solution.value(var)).sum()).collect()
    };
    (0..fibres).map(on).collect()
}

/// For each fibre, the largest share of a cut that it carries, and that cut.
fn heaviest_cuts(cuts: &[Vec<usize>], flows: &[Vec<f64>]) -> Vec<(f64, usize)> {
    let heaviest = |flow: &Vec<f64>| {
        let shares = cuts.iter().map(|cut| cut.iter().map(|&link| flow[link]).sum::<f64>() / cut.len() as f64);
        shares.zip(0..).max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((0.0, 0))
    };
    flows.iter().map(heaviest).collect()
}
