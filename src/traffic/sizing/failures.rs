//! The least capacity that no few failed risks overload, by trying every set of them.

use std::sync::Arc;

use super::modules::{Modules, Reason};
use super::{Purchase, Sizing};
use crate::engine::Control;
use crate::error::{Result, WorkLimit};
use crate::model::{Network, RiskSet};
use crate::traffic::Options;
use crate::traffic::changes::without_capacities;
use crate::traffic::kernel::{Graph, Kernel, Routed};
use crate::traffic::lanes::{Mask, first_lanes, lanes_where};
use crate::traffic::model::Model;
use crate::traffic::module_scale::ModuleScale;
use crate::traffic::walking::Kernels;

/// The most counted nanoseconds: every four of germany50's 88 fibres take a third of it.
const MAX_EFFORT: f64 = 2e11;
/// The sets that are listed before they are judged.
const SETS_AT_ONCE: usize = 1 << 14;

/// The level that a hop needs in a batch of sets.
struct Peak {
    level: f64,
    /// The position in the batch of the first set that needs all of it.
    set: usize,
}

/// Exactly the capacity under which no `failures` risks, or fewer, overload any link, for any class and whatever
/// loss the demands allow. Every fibre is a risk, and so is any site, group, router or link that has failure data.
pub fn size_for_failures(
    network: &Network,
    failures: usize,
    purchase: &Purchase,
    options: &Options,
    control: &Control,
) -> Result<Sizing> {
    let risks = RiskSet::failing(network, &options.model)?;
    let model = Model::for_states(&without_capacities(network)?, options, risks.list())?;
    let modules = Modules::new(network, &model, purchase)?;
    let count = count_sets(&model, failures)?;
    let set_bytes = size_of::<Vec<usize>>() + size_of::<usize>() * failures.min(model.effects.len());
    let _lease = control.memory().lease(model.layout_bytes() + SETS_AT_ONCE * set_bytes)?;
    let graph = Arc::new(Graph::new(&model, control)?);

    let judge = |kernel: &mut Kernel<'_>, sets: &[Vec<usize>], levels: &[f64]| {
        control.check()?;
        kernel.start(&model.given);
        for (lane, effects) in sets.iter().enumerate() {
            kernel.fail(lane, effects.iter().copied());
        }
        let unserved = kernel.judge_with_loads(sets.len())?.unserved;
        if let Some(series) = &model.series {
            let wanted = lanes_above(levels, &kernel.routed(), &graph, &modules.scale, sets.len());
            kernel.keep_busiest_loads(series, &wanted)?;
        }
        Ok((peaks(&kernel.routed(), &graph, &modules.scale, sets.len()), unserved))
    };

    // Each hop gets the highest level that any set needs, and remembers the first such set.
    let mut levels = vec![0.0; model.hops.len()];
    let mut needed_for = vec![Vec::new(); model.hops.len()];
    let mut is_cut_off = vec![false; model.rates.len()];
    let mut kernels = Kernels::new(&model, &graph, control)?;
    let mut sets_left = sets(model.effects.len(), failures).peekable();
    let mut done = 0;
    while sets_left.peek().is_some() {
        // The first sets raise the levels most, which spares the later ones their slots.
        let count_now = if model.series.is_some() { (done as usize).clamp(1, SETS_AT_ONCE) } else { SETS_AT_ONCE };
        let some: Vec<Vec<usize>> = sets_left.by_ref().take(count_now).collect();
        let earlier = levels.clone();
        kernels.run(
            &some,
            |kernel, sets| judge(kernel, sets, &earlier),
            |sets, (peaks, unserved)| {
                for (hop, peak) in peaks.into_iter().enumerate() {
                    if peak.level > levels[hop] {
                        levels[hop] = peak.level;
                        needed_for[hop].clone_from(&sets[peak.set]);
                    }
                }
                for entry in &unserved {
                    is_cut_off[entry.demand] = true;
                }
                done += sets.len() as u64;
                control.report("trying every set of failures", done as f64 / count);
            },
        )?;
    }

    let reason = |hop: usize| Reason { gain: None, needed_for: model.likeliest_risks(needed_for[hop].clone()) };
    let cut_off = (0..is_cut_off.len()).filter(|&demand| is_cut_off[demand]).collect();
    Ok(Sizing { cut_off, states: done, ..modules.sizing(network, &levels, reason)? })
}

/// By arc: the lanes of a batch of this many sets in which it needs more than its hop's level.
fn lanes_above(levels: &[f64], routed: &Routed<'_>, graph: &Graph, scale: &ModuleScale, sets: usize) -> Vec<Mask> {
    let above = |arc: usize| {
        let needs = scale.needs(graph.step_of(arc), routed.link_up, &routed.loads[arc]);
        lanes_where(|lane| needs[lane] > levels[graph.hop_of(arc)]) & first_lanes(sets)
    };
    (0..graph.arcs.len()).map(above).collect()
}

/// By hop, in a batch of this many sets.
fn peaks(routed: &Routed<'_>, graph: &Graph, scale: &ModuleScale, sets: usize) -> Vec<Peak> {
    let peak = |arcs: &[usize; 2]| {
        let [there, back] = arcs.map(|arc| scale.needs(graph.step_of(arc), routed.link_up, &routed.loads[arc]));
        let need = |set: usize| there[set].max(back[set]);
        let level = (0..sets).map(need).fold(0.0, f64::max).ceil();
        Peak { level, set: (0..sets).find(|&set| need(set) > level - 1.0).unwrap_or(0) }
    };
    graph.arcs_of_hop.iter().map(peak).collect()
}

/// How many sets there are, unless they are too many.
fn count_sets(model: &Model, failures: usize) -> Result<f64> {
    let effects = model.effects.len();
    let most = MAX_EFFORT / (model.state_cost() + model.routing_cost());
    let mut of_size = 1.0;
    let mut count = 1.0;
    for size in 1..=failures.min(effects) {
        of_size *= (effects + 1 - size) as f64 / size as f64;
        count += of_size;
        if count > most {
            return Err(WorkLimit::ToleratedStates { failures: size, risks: effects, states: count, most }.into());
        }
    }
    Ok(count)
}

/// Every set of at most `most` numbers below `count`, the smallest first.
fn sets(count: usize, most: usize) -> impl Iterator<Item = Vec<usize>> {
    std::iter::successors(Some(Vec::new()), move |set: &Vec<usize>| {
        let size = set.len();
        // Raise the last number that can be raised, and have the later ones follow it. If none can, go on to the next size.
        match (0..size).rev().find(|&at| set[at] < count - size + at) {
            Some(at) => Some(set[..at].iter().copied().chain(set[at] + 1..).take(size).collect()),
            None => (size < most.min(count)).then(|| (0..=size).collect()),
        }
    })
}
