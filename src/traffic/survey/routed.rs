//! What every kind of survey has: its states, and the paths in each.

use std::sync::Arc;

use super::batch::{BatchHops, KeptBatch};
use super::downtime::Downtime;
use super::selection::Selection;
use crate::cost::{nanos, sizes};
use crate::engine::sampling::Goal;
use crate::engine::{Control, Lease};
use crate::error::Result;
use crate::model::{Demand, LinkId, Risk};
use crate::traffic::Options;
use crate::traffic::answer::allowed;
use crate::traffic::kernel::{Graph, Kernel};
use crate::traffic::lanes::{LANES, Lanes, Mask};
use crate::traffic::model::Model;
use crate::traffic::narrowing::EFFORT;
use crate::traffic::served::OwnEnds;
use crate::traffic::walking::Kernels;

/// The share of a call's effort that goes on its survey. The rest is for the search and the check.
const SURVEY_SHARE: f64 = 0.25;
/// The survey of one search takes at most this much, and at most one part in this many of the memory budget.
const MOST_BYTES: usize = 400 << 20;
const MEMORY_PARTS: usize = 5;
/// Whatever a caller asks for, it takes no more than one part in this many: admitting a slice may copy it.
const LEAST_MEMORY_PARTS: usize = 2;
/// The words that an arc has of its own in a batch, with the allocator's.
const ARC_WORDS: usize = 10;

pub struct Survey {
    pub model: Model,
    pub graph: Arc<Graph>,
    pub selection: Selection,
    pub(super) batches: Vec<KeptBatch>,
    /// By arc, if delays are known: its km with nothing down.
    pub(super) usual_km: Vec<f64>,
}

/// A survey, and what it found of the model's own demands.
pub(super) struct Surveyed<T> {
    pub survey: Survey,
    pub downtime: Downtime,
    /// By batch: what was kept of its loads.
    pub kept: Vec<T>,
    pub lease: Lease,
}

/// How many states a survey should have.
#[derive(Clone, Copy)]
pub struct Extent {
    pub goal: Goal,
    pub resolution: f64,
    pub most_bytes: usize,
}

impl Extent {
    /// Enough states to tell each demand's unavailability from what its target allows.
    pub fn for_targets(demands: &[Demand], options: &Options, control: &Control) -> Self {
        let targets = demands.iter().filter_map(|demand| demand.availability).filter(|&target| target < 1.0);
        let finest = options.accuracy.epsilon() * allowed(targets.fold(0.0, f64::max));
        Self {
            goal: options.accuracy.goal(),
            resolution: finest.min(options.resolution),
            most_bytes: MOST_BYTES.min(control.memory().limit() / MEMORY_PARTS),
        }
    }

    /// The states for a model. They suit any other with the same failures.
    pub fn select(&self, model: &Model, control: &Control) -> Result<Selection> {
        Selection::new(model, self.goal, self.resolution, self.most_states(model, control), control)
    }

    /// The most states that its bytes and the call's effort allow.
    fn most_states(&self, model: &Model, control: &Control) -> usize {
        let affordable = SURVEY_SHARE * effort(control)
            / nanos::traffic::TIMES_TO_KEEP
            / (model.state_cost() + model.routing_cost());
        let most_bytes = self.most_bytes.min(control.memory().limit() / LEAST_MEMORY_PARTS);
        (most_bytes / batch_bytes(model) * LANES).min(affordable as usize)
    }
}

/// The counted nanoseconds that a call may take.
pub fn effort(control: &Control) -> f64 {
    control.time_left().map_or(EFFORT, |left| left.as_secs_f64() * 1e9)
}

impl Survey {
    /// Routes the model's demands in as many states as `extent` and the effort allow. `keep` takes the loads by class,
    /// and in that by arc.
    pub(super) fn take<T: Send>(
        model: Model,
        extent: Extent,
        control: &Control,
        keep: impl Fn(&Model, &Graph, &KeptBatch, &[&[Lanes<f64>]]) -> T + Sync,
    ) -> Result<Surveyed<T>> {
        let selection = extent.select(&model, control)?;
        Self::take_in(model, selection, control, keep)
    }

    /// The same in states that have been chosen.
    pub(super) fn take_in<T: Send>(
        model: Model,
        selection: Selection,
        control: &Control,
        keep: impl Fn(&Model, &Graph, &KeptBatch, &[&[Lanes<f64>]]) -> T + Sync,
    ) -> Result<Surveyed<T>> {
        let lease = control.memory().lease(survey_bytes(&model, selection.len()))?;
        let graph = Arc::new(Graph::new(&model, control)?);
        let usual_km = usual_km(&model, &graph);
        let survey = Self { model, graph, selection, batches: Vec::new(), usual_km };
        let Self { model, graph, selection, .. } = &survey;

        let route = |kernel: &mut Kernel<'_>, states: &[usize]| {
            control.check()?;
            selection.load(kernel, model, states);
            let unserved = kernel.judge_with_loads(states.len())?.unserved;
            let routed = kernel.routed();
            let batch = KeptBatch::new(&routed, &survey, states);
            let batch_downtime = batch.downtime(&unserved, model.rates.len());
            let of_loads = keep(model, graph, &batch, &routed.class_loads);
            Ok((batch, batch_downtime, of_loads))
        };
        let mut batches = Vec::new();
        let mut kept = Vec::new();
        let mut downtime = Downtime::none(model.rates.len());
        let states: Vec<usize> = (0..selection.len()).collect();
        Kernels::new(model, graph, control)?.run(&states, route, |done, (batch, batch_downtime, of_loads)| {
            batches.push(batch);
            downtime.push(batch_downtime);
            kept.push(of_loads);
            control.report("routing the failure states", done[0] as f64 / states.len() as f64);
        })?;
        Ok(Surveyed { survey: Self { batches, ..survey }, downtime, kept, lease })
    }

    /// The positions of the batches that hold states in which nothing fails, each with those lanes.
    pub(super) fn normal_batches(&self) -> impl Iterator<Item = (usize, Mask)> {
        (0..self.selection.normal_states().div_ceil(LANES)).map(|batch| (batch, self.selection.normal_lanes(batch)))
    }

    /// An arc's km with nothing down. It is 0 if delays are not known.
    pub fn usual_km(&self, arc: usize) -> f64 {
        self.usual_km[arc]
    }

    /// The link that an arc belongs to, or the first of its bundle.
    pub fn link_of(&self, arc: usize) -> LinkId {
        self.model.first_link(self.graph.hop_of(arc))
    }

    /// The likeliest risks that bring a state about.
    pub fn risks_down(&self, state: usize) -> Vec<Risk> {
        self.model.likeliest_risks(self.selection.down(state))
    }

    /// The probability of the listed states in which a hop is down.
    pub fn listed_downtime_of_hop(&self, hop: usize) -> f64 {
        self.batches.iter().map(|batch| batch.listed_probability(!batch.up[hop])).sum()
    }

    /// About what its batches take, with their downtime and their loads.
    pub(super) fn batch_bytes(&self) -> usize {
        self.batches.len() * batch_bytes(&self.model)
    }

    /// By arc: the lanes of a batch in which it is on a shortest path to a destination.
    pub(super) fn on_path<'b>(&self, batch: &'b KeptBatch, destination: usize) -> &'b [Mask] {
        let arcs = self.graph.arcs.len();
        &batch.on_path[destination * arcs..(destination + 1) * arcs]
    }

    pub(super) fn hops_in<'b>(&'b self, batch: &'b KeptBatch) -> BatchHops<'b> {
        BatchHops { batch, usual_km: &self.usual_km }
    }
}

/// A bundle is as long as its longest member.
fn usual_km(model: &Model, graph: &Graph) -> Vec<f64> {
    let mut usual = vec![0.0; graph.arcs.len()];
    if model.has_path_limits {
        for link in &model.links {
            for (arc, km) in graph.arcs_of_link(link).into_iter().zip(link.km[0]) {
                usual[arc] = f64::max(usual[arc], km);
            }
        }
    }
    usual
}

fn batch_bytes(model: &Model) -> usize {
    let arcs = 2 * model.hops.len();
    // Each lane has a load for each arc, and a length too if recovery or a bundle can change it.
    let is_km_fixed = model.rules.is_plain() && model.hops.len() == model.links.len();
    let numbers_by_lane = if model.has_path_limits && !is_km_fixed { 2 * arcs } else { arcs };
    let words = (model.destinations.len() + ARC_WORDS) * arcs + model.rates.len() + model.links.len();
    let router_words = if model.own_ends == OwnEnds::LeftOut { model.routers } else { 0 };
    size_of::<u64>() * (words + router_words + LANES * numbers_by_lane)
        + (model.classes() - 1) * class_bytes(model)
        + LANES * sizes::traffic::SURVEYED_STATE
}

/// What each further class takes in a batch.
pub(super) fn class_bytes(model: &Model) -> usize {
    size_of::<u64>() * (ARC_WORDS + LANES) * 2 * model.hops.len()
}

fn survey_bytes(model: &Model, states: usize) -> usize {
    states.div_ceil(LANES) * batch_bytes(model)
        + 2 * model.layout_bytes()
        + sizes::traffic::SURVEYED_DEMAND * model.rates.len()
}
