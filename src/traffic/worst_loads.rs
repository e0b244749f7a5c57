//! Each link's highest loads with at most one more effect down.

use std::sync::Arc;

use super::kernel::{Graph, Kernel};
use super::lanes::Mask;
use super::model::{Link, Model};
use super::series::Series;
use super::states::Present;
use super::walking::Kernels;
use crate::cost::nanos;
use crate::engine::Control;
use crate::error::Result;

/// A load that is higher than another by no more than this share is so only by rounding.
const ROUNDING: f64 = 1e-12;
/// A series takes this many passes over the effects, and each effect about this share of its blocks twice.
const PASSES_FOR_SERIES: f64 = 3.0;
const SHARE_OF_BLOCKS: f64 = 0.5;

/// About the counted nanoseconds that [`worst_loads`] takes.
pub fn worst_loads_cost(model: &Model) -> f64 {
    let routing = nanos::traffic::TIMES_IF_PRECISE * model.routing_cost();
    let with_series = |series: &Series| {
        PASSES_FOR_SERIES * routing + 2.0 * SHARE_OF_BLOCKS * series.blocks() as f64 * model.block_cost()
    };
    model.series.as_ref().map_or(routing, with_series) * model.effects.len() as f64
}

/// By link.
pub fn worst_loads(model: &Model, graph: &Arc<Graph>, present: &Present, control: &Control) -> Result<Vec<WorstLoad>> {
    let now: Vec<WorstLoad> =
        model.links.iter().zip(&present.loads).map(|(link, &loads)| WorstLoad::new(link, loads, None)).collect();
    let at_peak = raise(now.clone(), model, graph, control, |_, _| Ok(()))?;
    let Some(series) = &model.series else { return Ok(at_peak) };

    // A load at the peaks bounds that of every slot. So the slots are tried first for the effect with each link's highest
    // bound, and then only for those whose bounds are above what that gave.
    let keep = |kernel: &mut Kernel<'_>, effects: &[usize], is_wanted: &dyn Fn(usize, usize, [f64; 2]) -> bool| {
        let mut wanted: Vec<Mask> = vec![0; graph.arcs.len()];
        for (at, link) in model.links.iter().enumerate() {
            for (lane, _) in
                effects.iter().enumerate().filter(|&(lane, &effect)| is_wanted(at, effect, kernel.loads(at, lane)))
            {
                for arc in graph.arcs_of_link(link) {
                    wanted[arc] |= 1 << lane;
                }
            }
        }
        kernel.keep_busiest_loads(series, &wanted)
    };
    let first = raise(now.clone(), model, graph, control, |kernel, effects| {
        keep(kernel, effects, &|link, effect, _| at_peak[link].effect == Some(effect))
    })?;
    let may_reach = |link: usize, [there, back]: [f64; 2]| {
        let [most_there, most_back] = first[link].loads.map(|load| load * (1.0 - ROUNDING));
        there > most_there || back > most_back
    };
    raise(now, model, graph, control, |kernel, effects| keep(kernel, effects, &|link, _, loads| may_reach(link, loads)))
}

/// Raises each link's loads to those under each effect. `adjust` may change the loads of a batch once it is routed.
fn raise(
    mut by_link: Vec<WorstLoad>,
    model: &Model,
    graph: &Arc<Graph>,
    control: &Control,
    adjust: impl Fn(&mut Kernel<'_>, &[usize]) -> Result<()> + Sync,
) -> Result<Vec<WorstLoad>> {
    let judge = |kernel: &mut Kernel<'_>, effects: &[usize]| {
        control.check()?;
        kernel.start(&model.given);
        for (lane, &effect) in effects.iter().enumerate() {
            kernel.fail(lane, [effect]);
        }
        // Only the loads are wanted, so no lane is judged.
        kernel.judge_with_loads(0)?;
        adjust(kernel, effects)?;
        let mut in_batch = vec![WorstLoad::default(); model.links.len()];
        for (link, worst) in in_batch.iter_mut().enumerate() {
            for (lane, &effect) in effects.iter().enumerate() {
                worst.raise_to(WorstLoad::new(&model.links[link], kernel.loads(link, lane), Some(effect)));
            }
        }
        Ok(in_batch)
    };

    let effects: Vec<usize> = (0..model.effects.len()).collect();
    let take = |done: &[usize], in_batch: Vec<WorstLoad>| {
        for (worst, other) in by_link.iter_mut().zip(in_batch) {
            worst.raise_to(other);
        }
        control.report("trying each risk alone", done[0] as f64 / effects.len() as f64);
    };
    Kernels::new(model, graph, control)?.run(&effects, judge, take)?;
    Ok(by_link)
}

/// A link's highest loads.
#[derive(Clone, Copy, Default)]
pub struct WorstLoad {
    /// From its `a` to its `b`, and back.
    pub loads: [f64; 2],
    /// The likeliest effect that leaves it fullest, if it takes one.
    pub effect: Option<usize>,
    /// The higher load then, or the higher utilisation if its capacities differ.
    fullness: f64,
}

impl WorstLoad {
    fn new(link: &Link, loads: [f64; 2], effect: Option<usize>) -> Self {
        let [there, back] = loads;
        let fullness = match link.capacities {
            [forward, backward] if forward == backward => there.max(back),
            // `max` passes over the 0 / 0 of a direction with neither load nor capacity.
            [forward, backward] if link.is_reversed => (there / backward).max(back / forward),
            [forward, backward] => (there / forward).max(back / backward),
        };
        Self { loads, effect, fullness }
    }

    /// A load that is higher only by rounding takes the blame from no other.
    fn raise_to(&mut self, other: Self) {
        for (load, other) in self.loads.iter_mut().zip(other.loads) {
            if other > *load * (1.0 + ROUNDING) {
                *load = other;
            }
        }
        if other.fullness > self.fullness * (1.0 + ROUNDING) {
            self.effect = other.effect;
            self.fullness = other.fullness;
        }
    }
}
