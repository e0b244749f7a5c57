//! Moving lightpaths to better routes.

use super::baseline::run_with_baseline;
use super::optimiser::Optimiser;
use super::order::{best_order, in_any_order};
use super::paper_moves::PaperRouter;
use super::real_risk::{
    advise, better_objective, descend_by_unreliability, gap_to_bound, is_surely_no_worse, keep_harmless_moves,
};
use super::{MoveMethod, Objective, Options, Plan, Programme};
use crate::engine::Control;
use crate::error::{Result, in_time};
use crate::network::Network;
use crate::routing::{Fabric, Layout, Search};
use crate::solver::Solver;

/// Which routes to move, backups included, where to, and in what order. Links without a route get one.
///
/// The result is never worse than the network as given, unless that breaks the constraints. By the default method,
/// that holds for its real unreliability too. When the time budget runs out, it is the best found so far.
pub fn reroute(network: &Network, method: MoveMethod, options: &Options, control: &Control) -> Result<Plan> {
    options.check(network, method)?;
    let (fabric, patient) = (Fabric::new(network, &options.constraints)?, control.without_time_budget());
    let mut start = Layout::new(network, &fabric, &options.constraints)?;
    start.repair(&fabric.lengths, &patient)?;
    let control =
        &if matches!(method, MoveMethod::Programme { .. }) { Solver::budget(control) } else { control.clone() };
    let mut optimiser = Optimiser::new(start.clone(), options, control)?;
    let mut warnings = Vec::new();
    if start.moves() > 0 {
        warnings.push(format!(
            "the constraints forced {} of the links to move, whatever that did to reliability",
            start.moves()
        ));
    }

    let (moves, finished, programme) = if method == MoveMethod::Auto {
        let finished = run_with_baseline(&mut optimiser, options)?;
        warnings.extend(hold_to_real_risk(&mut optimiser.search, &start, options)?);
        (best_order(&optimiser.search)?, finished, None)
    } else {
        let mut router = PaperRouter::new(method, options.solver, &fabric, control);
        let mut moves = in_any_order(&start);
        let finished = in_time(router.descend(&mut optimiser, &mut moves))?;
        let programme = Programme { objective: None, bound: None, proved_optimal: router.all_proved && finished };
        (moves, finished && router.all_proved, matches!(method, MoveMethod::Programme { .. }).then_some(programme))
    };
    warnings.extend(optimiser.limit.take());
    let layout = &optimiser.search.layout;
    let mut plan = Plan { programme, finished, warnings, ..Plan::new(layout, moves, options, control)? };
    // With few moves allowed, those spent on cuts are in the way.
    let from = if start.max_moves.is_some() { &start } else { layout };
    advise(&mut plan, options, |control| descend_by_unreliability(from, options, control), control)?;
    Ok(plan)
}

/// Takes back whatever of a search's result may raise the real unreliability, and says so.
fn hold_to_real_risk<'a>(search: &mut Search<'a>, start: &Layout<'a>, options: &Options) -> Result<Option<String>> {
    if is_surely_no_worse(&search.layout, start, options, search.control)? {
        return Ok(None);
    }
    if options.objective == Objective::Unreliability {
        search.adopt(start);
        return Ok(Some("no change was found that is surely an improvement".into()));
    }
    let moves = best_order(search)?;
    keep_harmless_moves(search, start, moves, options)?;
    if !is_surely_no_worse(&search.layout, start, options, search.control)? {
        search.adopt(start);
    }
    Ok(Some("moves that give fewer small cuts were left out, as they may raise the real unreliability".into()))
}

/// A word on what rerouting by unreliability would gain over the routes that `network` has, if much.
pub(crate) fn advice_on_routes(network: &Network, options: &Options, control: &Control) -> Result<Option<String>> {
    let fabric = Fabric::new(network, &options.constraints)?;
    let layout = Layout::new(network, &fabric, &options.constraints)?;
    let search = |control: &Control| descend_by_unreliability(&layout, options, control);
    better_objective(network, gap_to_bound(network, options, control)?, options, search, control)
}
