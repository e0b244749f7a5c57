//! The least capacity that no few failed risks overload, by trying every set of them.

use std::sync::Arc;

use super::modules::Modules;
use super::{Purchase, Sizing};
use crate::engine::Control;
use crate::error::{Error, Result};
use crate::network::{Network, Risks};
use crate::traffic::Options;
use crate::traffic::changes::without_capacities;
use crate::traffic::kernel::{Graph, Kernel};
use crate::traffic::model::Model;
use crate::traffic::walking::Kernels;

/// The most counted nanoseconds: every four of germany50's 88 fibres take a third of it.
const MAX_EFFORT: f64 = 2e11;
/// The sets that are listed before they are judged.
const SETS_AT_ONCE: usize = 1 << 14;

/// Exactly the capacity under which no `failures` risks, or fewer, overload any link. It needs no failure data.
pub fn size_for_failures(
    network: &Network,
    failures: usize,
    purchase: &Purchase,
    options: &Options,
    control: &Control,
) -> Result<Sizing> {
    let risks = Risks::all(network, &options.model)?;
    let (model, causes) = Model::for_states(&without_capacities(network)?, options, risks.list())?;
    let modules = Modules::new(network, &model, purchase)?;
    let count = count_sets(&model, failures)?;
    let _lease =
        control.memory().lease(model.layout_bytes() + SETS_AT_ONCE * 8 * (3 + failures.min(model.effects.len())))?;
    let graph = Arc::new(Graph::new(&model, control)?);

    let judge = |kernel: &mut Kernel<'_>, sets: &[Vec<usize>]| {
        control.check()?;
        kernel.start(&model.given);
        for (lane, effects) in sets.iter().enumerate() {
            effects.iter().for_each(|&effect| kernel.fail(lane, effect));
        }
        let (unserved, routed) = (kernel.judge_with_loads(sets.len())?.unserved, kernel.routed());
        let highest = |(hop, arcs): (usize, &[usize; 2])| {
            let [there, back] = arcs.map(|arc| modules.needs(hop, routed.link_up, &routed.loads[arc]));
            let need = |lane: usize| there[lane].max(back[lane]);
            let level = (0..sets.len()).map(need).fold(0.0, f64::max).ceil();
            (level, (0..sets.len()).find(|&lane| need(lane) > level - 1.0).unwrap_or(0))
        };
        Ok((graph.arcs_of_hop.iter().enumerate().map(highest).collect::<Vec<_>>(), unserved))
    };
    let (mut levels, mut needed_for) = (vec![0.0; model.hops.len()], vec![Vec::new(); model.hops.len()]);
    let (mut is_cut_off, mut kernels) = (vec![false; model.rates.len()], Kernels::new(&model, &graph, control)?);
    let (mut all, mut done) = (sets(model.effects.len(), failures).peekable(), 0);
    while all.peek().is_some() {
        let some: Vec<Vec<usize>> = all.by_ref().take(SETS_AT_ONCE).collect();
        kernels.run(&some, judge, |sets, (highest, unserved)| {
            for (hop, (level, lane)) in highest.into_iter().enumerate() {
                if level > levels[hop] {
                    (levels[hop], needed_for[hop]) = (level, sets[lane].clone());
                }
            }
            unserved.iter().for_each(|unserved| is_cut_off[unserved.demand] = true);
            done += sets.len() as u64;
            control.report("trying every set of failures", done as f64 / count);
        })?;
    }
    let about = |hop: usize| (None, needed_for[hop].iter().map(|&effect| causes[effect][0].0).collect());
    let cut_off = (0..is_cut_off.len()).filter(|&demand| is_cut_off[demand]).collect();
    Ok(Sizing { cut_off, states: done, ..modules.sizing(network, &levels, about)? })
}

/// How many sets there are, unless they are too many.
fn count_sets(model: &Model, failures: usize) -> Result<f64> {
    let (effects, most) = (model.effects.len(), MAX_EFFORT / (model.state_cost() + model.routing_cost()));
    let (mut of_size, mut count) = (1.0, 1.0);
    for size in 1..=failures.min(effects) {
        of_size *= (effects + 1 - size) as f64 / size as f64;
        count += of_size;
        if count > most {
            return Err(Error::TooLarge(format!(
                "up to {size} failures of {effects} distinct risks make {count:.1e} states, and the limit for this \
                 network is {most:.1e}: tolerate fewer, or size for a target"
            )));
        }
    }
    Ok(count)
}

/// Every set of at most `most` numbers below `count`, the smallest first.
fn sets(count: usize, most: usize) -> impl Iterator<Item = Vec<usize>> {
    std::iter::successors(Some(Vec::new()), move |set: &Vec<usize>| {
        let size = set.len();
        match (0..size).rev().find(|&at| set[at] < count - size + at) {
            Some(at) => Some(set[..at].iter().copied().chain(set[at] + 1..).take(size).collect()),
            None => (size < most.min(count)).then(|| (0..=size).collect()),
        }
    })
}
