//! Routing a logical layer from nothing.

use super::optimiser::Optimiser;
use super::real_risk::{advise, descend_by_unreliability, is_surely_no_worse};
use super::{MoveMethod, Objective, Options, Plan, programmes, rounding};
use crate::engine::Control;
use crate::error::Result;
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
}

/// Gives every link that is not pinned a new route, and as many backup routes as it has. A programme that runs out of time gives the best
/// routing that it has, and says that it is not proved optimal.
pub fn route(network: &Network, method: RouteMethod, options: &Options, control: &Control) -> Result<Plan> {
    options.check(
        network,
        if method == RouteMethod::Auto { MoveMethod::Auto } else { MoveMethod::ShortestPaths { k: 1 } },
    )?;
    if !matches!(method, RouteMethod::Auto | RouteMethod::FewestHops | RouteMethod::ShortestKm) {
        network.refuse_recovery("routing by an integer programme")?;
    }
    if method == RouteMethod::ShortestKm {
        Fabric::require_lengths(network, "the shortest route in km")?;
    }
    let fabric = Fabric::new(network, &options.constraints)?;
    let mut layout = Layout::new(network, &fabric, &options.constraints)?;
    layout.max_moves = None;
    layout.clear();
    // Among routes of equally few hops, the shorter wins.
    let hair = 0.5 / (1.0 + fabric.lengths.iter().sum::<f64>());
    let hops: Vec<f64> = fabric.lengths.iter().map(|length| 1.0 + hair * length).collect();
    layout.repair(
        if method == RouteMethod::ShortestKm { &fabric.lengths } else { &hops },
        &control.without_time_budget(),
    )?;

    let (mut warnings, mut finished, limited) = (Vec::new(), true, Solver::budget(control));
    let programme = match method {
        RouteMethod::FewestHops | RouteMethod::ShortestKm => None,
        RouteMethod::Auto => {
            let mut optimiser = Optimiser::new(layout.clone(), options, control)?;
            finished = optimiser.run()?;
            warnings.extend(optimiser.limit.take());
            if options.objective == Objective::CutVector
                || is_surely_no_worse(&optimiser.search.layout, &layout, options, control)?
            {
                for (link, path) in optimiser.search.layout.paths.into_iter().enumerate() {
                    layout.set(link, path.route);
                }
            }
            None
        }
        RouteMethod::Survive => Some(programmes::survive(&mut layout, options, &limited)?),
        RouteMethod::McfMinCut => Some(programmes::mcf_min_cut(&mut layout, options, &limited)?),
        RouteMethod::McfLoadFactor => Some(rounding::mcf_load_factor(&mut layout, options, &limited)?),
        RouteMethod::Mclst => Some(programmes::mclst(&mut layout, options, &limited)?),
    };
    finished &= programme.is_none_or(|programme| programme.proved_optimal || limited.check().is_ok());
    let mut plan = Plan { programme, finished, warnings, ..Plan::new(&layout, Vec::new(), options, control)? };
    // Whoever asks for shortest routes wants no search.
    if !matches!(method, RouteMethod::FewestHops | RouteMethod::ShortestKm) {
        advise(&mut plan, options, |control| descend_by_unreliability(&layout, options, control), control)?;
    }
    Ok(plan)
}
