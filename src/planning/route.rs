//! Routing a logical layer from nothing.

use super::list_optimiser::ListOptimiser;
use super::near_optimiser::NearOptimiser;
use super::optimiser::{Optimise, is_large};
use super::programmes::Weights;
use super::real_risk::{advise, descend_by_unreliability, is_surely_no_worse};
use super::timetable::Timetable;
use super::{Limits, MoveMethod, Objective, Options, Plan, programmes, rounding};
use crate::engine::Control;
use crate::error::{Error, Result};
use crate::network::Network;
use crate::routing::{Fabric, Layout};
use crate::solver::Solver;

/// How to route from nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum RouteMethod {
    /// Shortest paths, and then the default search.
    #[default]
    Auto,
    /// Each link on the fewest fibres.
    FewestHops,
    /// Each link on the fewest km.
    ShortestKm,
    /// The fewest hops in all such that no single fibre is a cut (Modiano and Narula-Tam).
    Survive,
    /// The least load on any fibre, with each link weighing 1 over the logical min cut between its ends.
    McfMinCut,
    /// The least share of any logical cut on any fibre, by randomised rounding of the relaxation.
    McfLoadFactor,
    /// The smallest min cross-layer spanning tree, for when most fibres fail (Appendix D).
    Mclst,
    /// The fewest links on the busiest fibre: multicommodity flow with uniform weights.
    McfUniform,
}

/// Gives every link that is not pinned a new route, and as many backup routes as it has. A programme that runs out of time gives the best
/// routing that it has, and says that it is not proved optimal.
pub fn route(network: &Network, method: RouteMethod, options: &Options, control: &Control) -> Result<Plan> {
    route_within(network, method, options, &Limits::default(), control)
}

/// [`route`] within further limits.
pub fn route_within(
    network: &Network,
    method: RouteMethod,
    options: &Options,
    limits: &Limits,
    control: &Control,
) -> Result<Plan> {
    options.check(
        network,
        if method == RouteMethod::Auto { MoveMethod::Auto } else { MoveMethod::ShortestPaths { k: 1 } },
    )?;
    if !matches!(method, RouteMethod::Auto | RouteMethod::FewestHops | RouteMethod::ShortestKm) {
        network.refuse_recovery("routing by an integer programme")?;
        if limits.max_extra_km.is_some() {
            return Err(Error::invalid(
                "constraints.max_extra_km",
                "the integer programmes take no limit on all km together",
            ));
        }
    }
    if method == RouteMethod::ShortestKm {
        Fabric::require_lengths(network, "the shortest route in km")?;
    }
    let (fabric, times) = (Fabric::within(network, &options.constraints, limits)?, Timetable::new(network, control));
    let mut layout = Layout::new(network, &fabric, &options.constraints)?;
    layout.max_moves = None;
    layout.clear();
    // Among routes of equally few hops, the shorter wins.
    let hair = 0.5 / (1.0 + fabric.lengths.iter().sum::<f64>());
    let hops: Vec<f64> = fabric.lengths.iter().map(|length| 1.0 + hair * length).collect();
    let is_by_km = method == RouteMethod::ShortestKm || (method == RouteMethod::Auto && limits.max_extra_km.is_some());
    layout.repair(if is_by_km { &fabric.lengths } else { &hops }, &times.closing)?;

    let (mut limit, mut finished, limited) = (None, true, Solver::budget(&times.search));
    let programme = match method {
        RouteMethod::FewestHops | RouteMethod::ShortestKm => None,
        RouteMethod::Auto => {
            (finished, limit) = if is_large(&layout) {
                improve(
                    NearOptimiser::new(layout.clone(), options, &times.search)?,
                    &mut layout,
                    options,
                    &times.checks,
                )?
            } else {
                improve(
                    ListOptimiser::new(layout.clone(), options, &times.search)?,
                    &mut layout,
                    options,
                    &times.checks,
                )?
            };
            None
        }
        RouteMethod::Survive => Some(programmes::survive(&mut layout, options, &limited)?),
        RouteMethod::McfMinCut => Some(programmes::least_load(&mut layout, Weights::ByMinCut, options, &limited)?),
        RouteMethod::McfUniform => Some(programmes::least_load(&mut layout, Weights::Uniform, options, &limited)?),
        RouteMethod::McfLoadFactor => Some(rounding::mcf_load_factor(&mut layout, options, &limited)?),
        RouteMethod::Mclst => Some(programmes::mclst(&mut layout, options, &limited)?),
    };
    finished &= programme.is_none_or(|programme| programme.proved_optimal || limited.check().is_ok());
    let mut plan = Plan { programme, finished, ..Plan::new(&layout, Vec::new(), options, &times.closing)? };
    plan.warnings.extend(limit);
    // Whoever asks for shortest routes wants no search.
    if !matches!(method, RouteMethod::FewestHops | RouteMethod::ShortestKm) {
        advise(&mut plan, options, |control| descend_by_unreliability(&layout, options, control), &times.search)?;
    }
    Ok(plan)
}

/// Gives `layout` the routes that `optimiser` finds. Says whether it ended by itself, and which cuts it could not weigh.
fn improve<'a>(
    mut optimiser: impl Optimise<'a>,
    layout: &mut Layout,
    options: &Options,
    checks: &Control,
) -> Result<(bool, Option<String>)> {
    let finished = optimiser.run(checks)?;
    let found = &optimiser.search().layout;
    if options.objective == Objective::CutVector || is_surely_no_worse(found, layout, options, checks)? {
        found.paths.iter().enumerate().for_each(|(at, path)| _ = layout.set(at, path.route.clone()));
    }
    Ok((finished, optimiser.take_limit()))
}
