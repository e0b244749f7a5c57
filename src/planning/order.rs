//! Puts the moves of a plan in order.

use crate::error::Result;
use crate::network::Route;
use crate::routing::{Layout, Search};

/// The nanoseconds of counted work after which gains are no longer worked out afresh.
const EFFORT: f64 = 5e8;

/// A lightpath, and the route that it takes.
pub(super) type Move = (usize, Route);

/// The moves in an order that can be carried out, and then the links that had no route.
pub(super) fn in_any_order(layout: &Layout) -> Vec<Move> {
    let unrouted = (0..layout.paths.len()).filter(|&link| layout.paths[link].original.is_none());
    layout
        .move_order()
        .into_iter()
        .flatten()
        .chain(unrouted)
        .map(|link| (link, layout.paths[link].route.clone()))
        .collect()
}

/// The moves with the most gainful first, so that a planner can stop early, and setbacks as late
/// and as small as may be.
pub(super) fn best_order(result: &Search) -> Result<Vec<Move>> {
    let fallback = in_any_order(&result.layout);
    let (moves, unrouted): (Vec<Move>, Vec<Move>) =
        fallback.iter().cloned().partition(|(path, _)| result.layout.paths[*path].original.is_some());
    let patient = result.control.without_time_budget();
    let mut now = Search { control: &patient, layout: result.layout.clone(), scorer: result.scorer.clone() };
    now.adopt(&result.layout.rewound());
    unrouted.iter().for_each(|(path, route)| now.scorer.set_route(*path, route));

    let (mut order, until) = (Vec::new(), now.scorer.effort + EFFORT);
    let mut pending: Vec<Pending> =
        moves.into_iter().map(|step| Pending { step, change: f64::NEG_INFINITY, is_fresh: false }).collect();
    while !pending.is_empty() {
        let is_spent = now.scorer.effort > until;
        pending.iter_mut().for_each(|waiting| waiting.is_fresh = is_spent);
        let Some(next) = next_move(&mut now, &mut pending)? else { return Ok(fallback) };
        let (path, route) = pending.remove(next).step;
        now.scorer.set_route(path, &route);
        now.layout.set(path, route.clone());
        order.push((path, route));
    }
    Ok([order, unrouted].concat())
}

struct Pending {
    step: Move,
    /// What it would add to the score, when that was last worked out.
    change: f64,
    /// Whether that was since the last move.
    is_fresh: bool,
}

/// The best of the moves that can be made now, if any can.
///
/// Gains mostly shrink as moves are made, so one that is still the best when worked out afresh is taken. A setback is
/// taken only once all are fresh.
fn next_move(now: &mut Search, pending: &mut [Pending]) -> Result<Option<usize>> {
    let can_step = |&at: &usize| now.layout.can_step(pending[at].step.0, &pending[at].step.1);
    let possible: Vec<usize> = (0..pending.len()).filter(can_step).collect();
    loop {
        let Some(&best) = possible.iter().min_by(|&&a, &&b| pending[a].change.total_cmp(&pending[b].change)) else {
            return Ok(None);
        };
        let stale = match &pending[best] {
            Pending { is_fresh: false, .. } => Some(best),
            Pending { change, .. } if *change > 0.0 => possible.iter().copied().find(|&at| !pending[at].is_fresh),
            _ => None,
        };
        let Some(at) = stale else { return Ok(Some(best)) };
        refresh(now, pending, at)?;
    }
}

fn refresh(now: &mut Search, pending: &mut [Pending], at: usize) -> Result<()> {
    now.control.check()?;
    let mut queue: Vec<usize> = (0..pending.len()).filter(|&other| other != at).collect();
    queue.sort_by(|&a, &b| pending[a].change.total_cmp(&pending[b].change));
    now.expect([at].into_iter().chain(queue).map(|at| pending[at].step.0));
    let (path, route) = &pending[at].step;
    let hazards = now.hazards(*path);
    pending[at].change = hazards.cost(route) as f64 - hazards.cost(&now.layout.paths[*path].route) as f64;
    pending[at].is_fresh = true;
    Ok(())
}
