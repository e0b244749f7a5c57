//! The mapping of greatest survivable probability.
//!
//! Local search finds mappings, and a [`Relaxation`] bounds them. The routes that it proposes seed the
//! next search, and the cuts that they break tighten the next bound, until the two meet.

use std::sync::Arc;

use super::relaxation::Relaxation;
use super::survival::{costs, survival};
use crate::digits::upper_bound;
use crate::engine::kernel::Kernel;
use crate::engine::{Control, System};
use crate::error::{Error, Result, in_time};
use crate::network::{FailureModel, Network, Risks};
use crate::reliability::{Accuracy, Change, compare_unreliability};
use crate::routing::{Constraints, Escape, Fabric, FailureSets, Layout, Search, Weight};
use crate::solver::Solver;

/// Costs within this share of each other are equal: solvers are no more precise.
const TOLERANCE: f64 = 1e-7;
/// The likeliest states that decide between mappings of equal survivable probability.
const STATES: usize = 10_000;

/// How to search for a mapping.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct MappingOptions {
    /// The solver that proves the bound.
    pub solver: Solver,
    /// The seed of the search.
    pub seed: u64,
}

/// The best mapping found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Mapping {
    /// The slice on its new routes.
    pub network: Network,
    /// No mapping has a larger survivable probability.
    pub bound: f64,
    /// Whether this one is proved to reach that.
    pub proved_optimal: bool,
    /// Whether some mapping has no critical fibre; `None` if time ran out before that was settled.
    pub survivable_exists: Option<bool>,
    /// What else the planner should know.
    pub warnings: Vec<String>,
}

/// Routes a slice for the greatest survivable probability; among equals, for the least true
/// unreliability that local search finds, and then for the shortest routes. Without a time budget, the
/// proof gets [`Solver::USUAL_TIME`].
///
/// Survivable probability knows only single fibres. A slice that has all its routes keeps them if the new ones may be
/// likelier to be cut under all its failure data.
pub fn best_mapping(
    network: &Network,
    model: &FailureModel,
    options: &MappingOptions,
    control: &Control,
) -> Result<Mapping> {
    let (solver, patient, control) =
        (options.solver.require()?, control.without_time_budget(), &Solver::budget(control));
    let fabric = Fabric::new(network, &Constraints::default())?;
    let mut layout = Layout::new(network, &fabric, &Constraints::default())?;
    layout.paths.iter_mut().for_each(|link| link.original = None);
    layout.repair(&fabric.lengths, &patient)?;
    if layout.system()?.is_cut(|_| false) {
        return Err(Error::infeasible("logical", "the slice is not connected, whatever its routes"));
    }
    let true_costs = costs(network, model)?;
    // Costs are scaled to the first mapping's: none matters beyond twice that, and a fibre that never fails
    // is still better not critical.
    let critical = |system: &System| Kernel::new(system, control.instruction_set()).critical_risks();
    let scale = critical(&layout.system()?).into_iter().map(|fibre| true_costs[fibre]).sum::<f64>().max(1e-200);
    let hair = scale * 1e-11;
    let costs: Vec<f64> = true_costs.iter().map(|cost| cost.clamp(hair, 2.0 * scale)).collect();
    // What raising the smallest costs may have added to a bound.
    let slack: f64 = true_costs.iter().filter(|&&cost| cost > 0.0).map(|cost| (hair - cost).max(0.0)).sum();
    let weights: Vec<Weight> = costs.iter().map(|cost| ((cost / hair).round() as Weight) << 66).collect();
    let risks = Risks::all(network, model)?;
    let probabilities = risks.probabilities(network, model)?;
    let failure_sets = |states: usize| {
        FailureSets::likeliest(network, &risks, &probabilities, states, &weights, &patient).map(Arc::new)
    };

    let cost = |system: &System| critical(system).into_iter().map(|fibre| costs[fibre]).sum::<f64>();
    let mut bound = cost(&fabric.system().with_terminals(&layout.router_sites()));
    let (singles, mut best) = (failure_sets(1)?, layout.clone());
    let mut relaxation = None;
    for round in 0.. {
        control.report("searching", 0.0);
        let mut search = Search::new(layout.clone(), singles.clone(), control);
        let escape = Escape {
            effort: 3e7,
            kicks: 300,
            patience: usize::MAX,
            floor: ((bound * (1.0 + TOLERANCE) / hair) as Weight) << 66,
            seed: options.seed.wrapping_add(round),
        };
        in_time(search.descend().and_then(|()| search.escape(escape)))?;
        if cost(&search.layout.system()?) < cost(&best.system()?) {
            best = search.layout.clone();
        }
        let reached = cost(&best.system()?);
        control.report_with(|progress| progress.objective = Some((-reached).exp()));
        // The relaxation knows one route to a link, so with recovery the fibres alone give the bound.
        if reached <= bound * (1.0 + TOLERANCE) || network.has_recovery() {
            break;
        }
        control.report("proving", bound / reached);
        let relaxation = relaxation.get_or_insert_with(|| Relaxation::new(&best, &costs, reached));
        // The cuts of a mapping that has been searched on are the telling ones; those of the bare
        // proposal make sure of progress.
        let is_tighter =
            relaxation.add(&best, search.layout.severed_cuts()) || relaxation.add(&best, layout.severed_cuts());
        if !is_tighter || control.check().is_err() {
            break;
        }
        let relaxed = match relaxation.solve(&best, solver, control) {
            Err(Error::TooLarge(_)) => break,
            relaxed => relaxed?,
        };
        bound = bound.max(relaxed.bound);
        layout = best.clone();
        relaxed.routes.into_iter().for_each(|(link, route)| _ = layout.set(link, route));
    }

    control.report("choosing among equals", 0.0);
    let polishing = if control.check().is_ok() {
        control.clone()
    } else {
        patient.with_time_budget(std::time::Duration::from_millis(300))
    };
    let mut search = Search::new(best, failure_sets(STATES)?, &polishing);
    let escape = Escape { effort: 2e7, kicks: 50, patience: usize::MAX, floor: search.floor(), seed: options.seed };
    in_time(search.descend().and_then(|()| search.escape(escape)).and_then(|()| search.tidy()))?;
    let system = search.layout.system()?;
    let (is_survivable, least) = (critical(&system).is_empty(), (bound - slack).max(0.0));
    let proved_optimal = cost(&system) <= least * (1.0 + TOLERANCE);
    let reached: f64 = critical(&system).into_iter().map(|fibre| true_costs[fibre]).sum();
    let mut mapping = Mapping {
        network: search.layout.to_network(),
        warnings: Vec::new(),
        bound: (-if proved_optimal { reached } else { least.min(reached) }).exp(),
        proved_optimal,
        survivable_exists: (is_survivable || bound > cost(&system) * 1e-6).then_some(is_survivable),
    };
    if network.require_routes().is_ok() && (network.has_recovery() || mapping.network.links() != network.links()) {
        keep_routes_unless_bettered(&mut mapping, network, model, options.seed, control)?;
    }
    Ok(mapping)
}

fn keep_routes_unless_bettered(
    mapping: &mut Mapping,
    given: &Network,
    model: &FailureModel,
    seed: u64,
    control: &Control,
) -> Result<()> {
    let usual = Accuracy::default();
    let accuracy = Accuracy::new(usual.epsilon(), usual.delta(), Some(seed))?;
    let compared = compare_unreliability(&mapping.network, given, model, accuracy, &control.without_time_budget())?;
    if compared.change == Change::NoWorse {
        return Ok(());
    }
    let (found, own) = (survival(&mapping.network, model)?, survival(given, model)?);
    if own.shortfall > found.shortfall * (1.0 + TOLERANCE) {
        mapping.proved_optimal = false;
        mapping.warnings.push(format!(
            "the slice keeps its routes: those of greater survivable probability have a true unreliability of up to {}",
            upper_bound(compared.new.unreliability.upper)
        ));
    }
    mapping.network = given.clone();
    Ok(())
}
