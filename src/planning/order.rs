//! Puts the moves of a plan in order.

use crate::engine::Control;
use crate::error::{Result, in_time};
use crate::network::Route;
use crate::routing::{Layout, Scoring, Search};

/// The nanoseconds of counted work after which gains are no longer worked out afresh.
const EFFORT: f64 = 5e8;

/// A lightpath, and the route that it takes.
pub(super) type Move = (usize, Route);

/// The moves in an order that can be carried out, and then the links that had no route.
pub(super) fn in_any_order(layout: &Layout) -> Vec<Move> {
    let unrouted = (0..layout.paths.len())
        .filter(|&link| layout.paths[link].original.is_none() && !layout.paths[link].is_left_out);
    layout
        .move_order()
        .into_iter()
        .flatten()
        .chain(unrouted)
        .map(|link| (link, layout.paths[link].route.clone()))
        .collect()
}

/// The moves with the most gainful first, so that a planner can stop early, and setbacks as late and as small as may be.
/// Under a limit in km, gains are per km. When time runs out, the rest keep the order that is known by then.
pub(super) fn best_order<S: Scoring>(result: &Search<S>, control: &Control) -> Result<Vec<Move>> {
    let fallback = in_any_order(&result.layout);
    let (moves, unrouted): (Vec<Move>, Vec<Move>) =
        fallback.iter().cloned().partition(|(path, _)| result.layout.paths[*path].original.is_some());
    let mut now = result.under(control);
    now.adopt(&result.layout.rewound());
    unrouted.iter().for_each(|(path, route)| now.scorer.set_route(*path, route));

    let (mut order, until) = (Vec::new(), *now.scorer.effort() + EFFORT);
    let mut pending: Vec<Pending> =
        moves.into_iter().map(|step| Pending { step, change: f64::NEG_INFINITY, is_fresh: false }).collect();
    while !pending.is_empty() {
        let is_spent = *now.scorer.effort() > until || !in_time(control.check())?;
        for waiting in &mut pending {
            let is_unchanged = waiting.is_fresh && !now.scorer.has_changed_for(waiting.step.0);
            waiting.is_fresh = is_spent || is_unchanged;
        }
        let Some(next) = next_move(&mut now, &mut pending)? else { return Ok(fallback) };
        let (path, route) = pending.remove(next).step;
        now.put(path, route.clone());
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
fn next_move<S: Scoring>(now: &mut Search<S>, pending: &mut [Pending]) -> Result<Option<usize>> {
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

fn refresh<S: Scoring>(now: &mut Search<S>, pending: &mut [Pending], at: usize) -> Result<()> {
    pending[at].is_fresh = true;
    if !in_time(now.control.check())? {
        return Ok(());
    }
    if !S::IS_LOCAL {
        let mut queue: Vec<usize> = (0..pending.len()).filter(|&other| other != at).collect();
        queue.sort_by(|&a, &b| pending[a].change.total_cmp(&pending[b].change));
        now.expect([at].into_iter().chain(queue).map(|at| pending[at].step.0));
    }
    let (path, route) = &pending[at].step;
    let (hazards, layout) = (now.hazards(*path), &now.layout);
    let old = &layout.paths[*path].route;
    let mut change = hazards.cost(route) as f64 - hazards.cost(old) as f64;
    if layout.fabric.max_extra_km.is_some() && change < 0.0 {
        change /= (layout.km_of(*path, route) - layout.km_of(*path, old)).max(f64::EPSILON);
    }
    pending[at].change = change;
    Ok(())
}
