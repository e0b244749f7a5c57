//! Moving lightpaths to better routes.

use super::climb::Climb;
use super::paper_moves::PaperRouter;
use super::real_risk::{
    advise, better_objective, descend_by_unreliability, gap_to_bound, is_surely_no_worse, keep_harmless_moves,
};
use super::rival::outdo_the_paper;
use super::{MoveMethod, Objective, Options, Plan, Programme};
use crate::engine::Control;
use crate::error::{Result, in_time};
use crate::network::{Network, Route};
use crate::routing::{Fabric, Layout, Search};
use crate::solver::Solver;

/// Which links to move, where to, and in what order. Links without a route get one.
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
    let mut climb = Climb::new(start.clone(), options, control)?;
    let mut warnings = Vec::new();
    if start.moves() > 0 {
        warnings.push(format!(
            "the constraints forced {} of the links to move, whatever that did to reliability",
            start.moves()
        ));
    }

    let (moves, finished, programme) = if method == MoveMethod::Auto {
        let finished = outdo_the_paper(&mut climb, options)?;
        warnings.extend(hold_to_real_risk(&mut climb.search, &start, options)?);
        (best_order(&climb.search)?, finished, None)
    } else {
        let mut router = PaperRouter::new(method, options.solver, &fabric, control);
        let mut moves = in_any_order(&start);
        let finished = in_time(router.descend(&mut climb, &mut moves))?;
        let programme = Programme { objective: None, bound: None, proved_optimal: router.all_proved && finished };
        (moves, finished && router.all_proved, matches!(method, MoveMethod::Programme { .. }).then_some(programme))
    };
    warnings.extend(climb.limit.take());
    let layout = &climb.search.layout;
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

/// The moves in an order that can be carried out, and then the links that had no route.
pub(super) fn in_any_order(layout: &Layout) -> Vec<(usize, Route)> {
    let unrouted = (0..layout.links.len()).filter(|&link| layout.links[link].original.is_none());
    layout
        .move_order()
        .into_iter()
        .flatten()
        .chain(unrouted)
        .map(|link| (link, layout.links[link].route.clone()))
        .collect()
}

/// The moves with the most gainful first, so that a planner can stop early, and setbacks as late
/// and as small as may be.
fn best_order(result: &Search) -> Result<Vec<(usize, Route)>> {
    let fallback = in_any_order(&result.layout);
    let (mut pending, unrouted): (Vec<_>, Vec<_>) =
        fallback.iter().cloned().partition(|(link, _)| result.layout.links[*link].original.is_some());
    let patient = result.control.without_time_budget();
    let mut now = Search { control: &patient, layout: result.layout.clone(), scorer: result.scorer.clone() };
    now.adopt(&result.layout.rewound());
    unrouted.iter().for_each(|(link, route)| now.scorer.set_route(*link, route));
    let change = |now: &mut Search, (link, route): &(usize, Route)| {
        let hazards = now.hazards(*link);
        patient.check().map(|()| hazards.cost(route) as f64 - hazards.cost(&now.layout.links[*link].route) as f64)
    };
    let (mut order, until) = (Vec::new(), now.scorer.effort + 5e8);
    let mut known = vec![f64::NEG_INFINITY; pending.len()];
    while !pending.is_empty() {
        // Gains mostly shrink as moves are made, so one that is still the best when refreshed is taken.
        let mut fresh = vec![now.scorer.effort > until; pending.len()];
        let next = loop {
            let possible = (0..pending.len()).filter(|&at| now.layout.can_step(pending[at].0, &pending[at].1));
            let Some(best) = possible.clone().min_by(|&a, &b| known[a].total_cmp(&known[b])) else {
                return Ok(fallback);
            };
            let stale =
                if fresh[best] { possible.clone().find(|&at| known[best] > 0.0 && !fresh[at]) } else { Some(best) };
            let Some(at) = stale else { break best };
            let mut queue: Vec<usize> = (0..pending.len()).filter(|&other| other != at).collect();
            queue.sort_by(|&a, &b| known[a].total_cmp(&known[b]));
            now.expect([at].into_iter().chain(queue).map(|at| pending[at].0));
            (known[at], fresh[at]) = (change(&mut now, &pending[at])?, true);
        };
        known.remove(next);
        let (link, route) = pending.remove(next);
        now.scorer.set_route(link, &route);
        now.layout.set(link, route.clone());
        order.push((link, route));
    }
    Ok([order, unrouted].concat())
}
