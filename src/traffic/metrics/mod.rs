//! A search over IGP metrics that lowers the expected unserved traffic.
//!
//! It is a local search in the manner of Fortz and Thorup, "Internet traffic engineering by optimizing OSPF weights",
//! INFOCOM 2000, with one fixed selection of failure states in place of their single one. What it finds is compared with
//! the start on fresh samples, and is returned only if it is surely better.

mod comparison;
mod search;

use super::model::Model;
use super::paired::state_bytes;
use super::survey::{Selection, effort};
use super::{Options, Verdict};
use crate::engine::Control;
use crate::engine::confidence::delta_for_look;
use crate::engine::random::subseed;
use crate::engine::sampling::Goal;
use crate::error::{Result, unless_too_large};
use crate::model::{LinkId, Network};
use crate::reliability::Estimate;
use comparison::{Comparison, Sampling, compare};
use search::{Search, Searched};

/// The shares of the effort for the search, and for each comparison.
const SEARCH_SHARE: f64 = 0.6;
const COMPARISON_SHARE: f64 = 0.04;
/// The search's selection is small enough to be judged whole this many times.
const WHOLE_TRIES: f64 = 200.0;
/// It is about this much finer than `traffic`, since it looks for a difference.
const FINER: f64 = 10.0;
/// The states take at most one part in this many of the memory budget.
const MEMORY_PARTS: usize = 8;

/// Metrics that lose less traffic, or the network's own.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Tuning {
    /// The network with the changes made.
    pub network: Network,
    /// In the order in which they were found. Each member of a bundle is listed.
    pub changes: Vec<MetricChange>,
    /// The expected share of all traffic that belongs to unserved demands, without the changes.
    pub before: Estimate,
    /// The same with them.
    pub after: Estimate,
    /// The difference, whose bounds are narrower than theirs. Its lower bound is above 0 if there are changes.
    pub saving: Estimate,
    /// Whether the search ended because no single change helped any more, and not for want of time.
    pub is_finished: bool,
    /// Whether changes that surely save traffic were left out, since too few states were judged to show that they keep
    /// every target.
    pub has_withheld: bool,
}

/// One link's new metric.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MetricChange {
    /// The link.
    pub link: LinkId,
    /// Its metric.
    pub before: u32,
    /// Its new one.
    pub after: u32,
    /// Its metric from `b` to `a`, if that differs before or after the change.
    pub return_before: Option<u32>,
    /// Its new one in that direction.
    pub return_after: Option<u32>,
}

/// Changes at most `most` metrics, a bundle's counting as one. No demand that meets its target is made to miss it.
///
/// A link whose directions have one metric keeps them alike, and no direction becomes usable or unusable.
pub fn tune_metrics(network: &Network, most: usize, options: &Options, control: &Control) -> Result<Tuning> {
    let model = Model::new(network, options)?;
    let goal = options.accuracy.goal();
    let effort = effort(control);
    let in_memory = control.memory().limit() / MEMORY_PARTS / state_bytes(&model);
    let states_for = |effort: f64| ((effort / model.state_cost()) as usize).min(in_memory);

    // Search on one fixed set of states.
    let searched = states_for(SEARCH_SHARE * effort / WHOLE_TRIES);
    let _lease = control.memory().lease(state_bytes(&model) * searched + model.layout_bytes())?;
    let selection = Selection::new(&model, goal, options.resolution, searched, control)?;
    let search = Search::new(network, &model, &selection, options, control)?;
    let Searched { mut moves, is_finished } =
        search.run(most, SEARCH_SHARE * effort, &control.with_share_of_time(SEARCH_SHARE))?;

    // Keep as many of the moves as fresh samples bear out.
    let mut look = 0;
    let mut has_withheld = false;
    loop {
        let fresh = Goal { seed: subseed(goal.seed, 1 + look), delta: delta_for_look(goal.delta, look), ..goal };
        let changed = with_moves(network, &model, &moves)?;
        let sampling = Sampling {
            goal: fresh,
            resolution: options.resolution / FINER,
            most_states: states_for(COMPARISON_SHARE * effort),
        };
        let Comparison { before, after, saving, promises } = compare(network, &changed, sampling, options, control)?;
        let [before, after, saving] = [before, after, saving].map(|share| share.scaled(model.share_range()));
        let surely_saves = saving.lower > 0.0;
        if moves.is_empty() || surely_saves && promises == Verdict::Meets {
            let changes = changes(network, &changed, &model, &moves);
            return Ok(Tuning { network: changed, changes, before, after, saving, is_finished, has_withheld });
        }
        has_withheld |= surely_saves && promises == Verdict::Undecided;
        // The earlier moves saved most, and so are the least likely to be noise.
        moves.truncate(moves.len() / 2);
        look += 1;
    }
}

fn changes(network: &Network, changed: &Network, model: &Model, moves: &[Move]) -> Vec<MetricChange> {
    let mut changes: Vec<MetricChange> = Vec::new();
    for link in moves.iter().flat_map(|made| &model.hops[made.hop].links).map(|&link| LinkId(link)) {
        let [before, return_before] = network.rating(link).metrics();
        let [after, return_after] = changed.rating(link).metrics();
        let differs = return_before != before || return_after != after;
        let change = MetricChange {
            link,
            before,
            after,
            return_before: differs.then_some(return_before),
            return_after: differs.then_some(return_after),
        };
        if (before != after || return_before != return_after) && !changes.contains(&change) {
            changes.push(change);
        }
    }
    changes
}

/// A hop, and its new metrics from its `a` and from its `b`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Move {
    hop: usize,
    metrics: [u32; 2],
}

fn with_moves(network: &Network, model: &Model, moves: &[Move]) -> Result<Network> {
    let mut ratings = network.ratings();
    for &Move { hop, metrics: [forward, backward] } in moves {
        for &link in &model.hops[hop].links {
            let [there, back] = if model.links[link].is_reversed { [backward, forward] } else { [forward, backward] };
            ratings[link].metric = Some(there);
            ratings[link].return_metric = (back != there).then_some(back);
        }
    }
    network.with_ratings(&ratings)
}

/// The model with these moves made, unless its paths could then be too long.
fn model_with(network: &Network, model: &Model, moves: &[Move], options: &Options) -> Result<Option<Model>> {
    unless_too_large(Model::of_checked(&with_moves(network, model, moves)?, options))
}
