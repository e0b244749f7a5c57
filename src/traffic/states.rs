//! What happens to the traffic in given states: with nothing failed, with each risk alone, or as a caller asks.

use std::collections::HashMap;
use std::sync::Arc;

use super::kernel::{Batch, Graph, Kernel};
use super::lanes::{LANES, lanes_of};
use super::model::Model;
use super::walking::Kernels;
use super::{Cause, Options};
use crate::engine::Control;
use crate::error::{Error, Result};
use crate::model::{LinkId, Network, Risk};

/// What happens to the traffic in one state.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Outcome {
    /// The demands that are unserved, by their positions, in rising order.
    pub unserved: Vec<(usize, Cause)>,
    /// The links that are overloaded, in rising order.
    pub overloaded: Vec<LinkId>,
}

/// What happens in each of `states`, which list the risks that are down beside those of the options.
///
/// It needs no failure data. In a series, it lists what is so in any slot.
pub fn outcomes(network: &Network, options: &Options, states: &[Vec<Risk>], control: &Control) -> Result<Vec<Outcome>> {
    summarise(network, options, states, control, |outcome| outcome)
}

/// For each of `states`: the rates of the demands that are unserved, added up.
pub(crate) fn unserved_rates(
    network: &Network,
    options: &Options,
    states: &[Vec<Risk>],
    control: &Control,
) -> Result<Vec<f64>> {
    let add = |sum: f64, &(demand, _): &(usize, Cause)| sum + network.demands()[demand].mean_rate();
    summarise(network, options, states, control, |outcome| outcome.unserved.iter().fold(0.0, add))
}

fn summarise<T: Send>(
    network: &Network,
    options: &Options,
    states: &[Vec<Risk>],
    control: &Control,
    summary: impl Fn(Outcome) -> T + Sync,
) -> Result<Vec<T>> {
    let model = Model::for_states(network, options, &states.concat())?;
    let mut effect_of: HashMap<Risk, usize> = HashMap::new();
    for (effect, risks) in model.risks.iter().enumerate() {
        effect_of.extend(risks.iter().map(|chance| (chance.risk, effect)));
    }
    let _lease = control.memory().lease(model.layout_bytes())?;
    let graph = Arc::new(Graph::new(&model, control)?);

    let judge = |kernel: &mut Kernel<'_>, states: &[Vec<Risk>]| {
        control.check()?;
        kernel.start(&model.given);
        for (lane, risks) in states.iter().enumerate() {
            kernel.fail(lane, risks.iter().filter_map(|risk| effect_of.get(risk).copied()));
        }
        Ok(by_lane(kernel.judge(states.len())?, states.len()).into_iter().map(&summary).collect::<Vec<T>>())
    };
    let mut all = Vec::with_capacity(states.len());
    Kernels::new(&model, &graph, control)?.run(states, judge, |_, outcomes| all.extend(outcomes))?;
    Ok(all)
}

/// The links that carry any part of the demand at this position while the options' risks are down, in rising order.
pub fn links_used(network: &Network, options: &Options, demand: usize, control: &Control) -> Result<Vec<LinkId>> {
    let asked = network
        .demands()
        .get(demand)
        .ok_or_else(|| Error::invalid("demand", format!("there is no demand {demand}")))?;
    // Paths do not depend on the other demands.
    let model = Model::for_states(&network.with_trusted_demands([asked.clone()]), options, &[])?;
    let mut kernel = Kernel::new(&model, Arc::new(Graph::new(&model, control)?), control)?;
    kernel.start(&model.given);
    kernel.judge_with_loads(1)?;
    Ok(kernel.links_used(0, 0).into_iter().map(LinkId).collect())
}

/// By slot: a link's load from its `a`, or back if `way` is 1, while the options' risks are down.
pub(crate) fn loads_over_time(
    network: &Network,
    options: &Options,
    link: LinkId,
    way: usize,
    control: &Control,
) -> Result<Vec<f64>> {
    let model = Model::for_states(network, options, &[])?;
    let mut kernel = Kernel::new(&model, Arc::new(Graph::new(&model, control)?), control)?;
    let mut loads = Vec::new();
    let slots: Vec<usize> = (0..model.slots()).collect();
    for batch in slots.chunks(LANES) {
        control.check()?;
        kernel.start(&model.given);
        for (lane, &slot) in batch.iter().enumerate() {
            kernel.set_slot(lane, slot);
        }
        kernel.judge_with_loads(0)?;
        loads.extend((0..batch.len()).map(|lane| kernel.loads(link.0, lane)[way]));
    }
    Ok(loads)
}

fn by_lane(mut batch: Batch, states: usize) -> Vec<Outcome> {
    let mut outcomes = vec![Outcome::default(); states];
    batch.unserved.sort_unstable_by_key(|unserved| unserved.demand);
    for unserved in &batch.unserved {
        for (cause, lanes) in unserved.causes.by_cause() {
            for lane in lanes_of(lanes) {
                outcomes[lane].unserved.push((unserved.demand, cause));
            }
        }
    }
    for overloaded in &batch.overloaded {
        for lane in lanes_of(overloaded.lanes) {
            outcomes[lane].overloaded.push(LinkId(overloaded.link));
        }
    }
    outcomes
}

/// The state in which only the given risks are down.
pub(super) struct Present {
    pub outcome: Outcome,
    /// By link: from its `a` to its `b`, and back, each in its busiest slot.
    pub loads: Vec<[f64; 2]>,
    /// By hop, if it is up: from its `a` and from its `b`.
    pub capacities: Vec<Option<[f64; 2]>>,
}

impl Present {
    pub fn new(model: &Model, graph: &Arc<Graph>, control: &Control) -> Result<Self> {
        let mut kernel = Kernel::new(model, graph.clone(), control)?;
        kernel.start(&model.given);
        let mut batch = kernel.judge_with_loads(1)?;
        if let Some(series) = &model.series {
            batch = kernel.judge(1)?;
            kernel.judge_with_loads(0)?;
            kernel.keep_busiest_loads(series, &vec![1; graph.arcs.len()])?;
        }
        let outcome = by_lane(batch, 1).remove(0);
        let loads = (0..model.links.len()).map(|link| kernel.loads(link, 0)).collect();
        Ok(Self { outcome, loads, capacities: (0..model.hops.len()).map(|hop| kernel.capacities(hop, 0)).collect() })
    }

    /// Whether a demand has no path.
    pub fn is_cut_off(&self, demand: usize) -> bool {
        self.outcome.unserved.binary_search(&(demand, Cause::NoPath)).is_ok()
    }
}
