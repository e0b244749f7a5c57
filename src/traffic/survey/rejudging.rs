//! Judges a survey's states again with the kernel, under other capacities.
//!
//! That is far slower than reading the survey, but it measures what each demand loses over all its arcs together.

use std::sync::Arc;

use super::batch::Place;
use super::downtime::Downtime;
use super::harm::Congestion;
use super::routed::{Survey, effort};
use crate::engine::Control;
use crate::error::{Error, Result};
use crate::model::LinkId;
use crate::traffic::kernel::{Batch, Graph, Kernel};
use crate::traffic::lanes::lanes_of;
use crate::traffic::model::Model;
use crate::traffic::walking::Kernels;

/// Laying out a model for the kernel takes about as long as judging this many states.
const SETUP_STATES: usize = 128;

pub struct Rejudger<'a> {
    survey: &'a Survey,
    /// With unlimited capacity.
    baseline: &'a Downtime,
    /// The survey's, with the capacities that were last asked about.
    model: Model,
    /// The counted nanoseconds that are left.
    effort: f64,
    pace: Control,
}

/// What some capacities add to the downtime of one demand.
#[derive(Clone, Copy, Default)]
pub struct Rejudged {
    pub congestion: Congestion,
    /// The likeliest state in which they do.
    pub state: Option<usize>,
}

impl<'a> Rejudger<'a> {
    /// `model` has the survey's effects and demands. It may take this `share` of the call's effort, or of the time left.
    pub fn new(survey: &'a Survey, baseline: &'a Downtime, mut model: Model, share: f64, control: &Control) -> Self {
        model.has_capacities = true;
        Self {
            survey,
            baseline,
            model,
            effort: share * effort(control),
            pace: control.with_share_of_time(share).quiet(),
        }
    }

    /// How many more times the effort allows it to judge.
    pub fn passes_left(&self) -> f64 {
        self.effort / self.pass_cost()
    }

    fn pass_cost(&self) -> f64 {
        (SETUP_STATES + self.survey.selection.len()) as f64 * (self.model.state_cost() + self.model.routing_cost())
    }

    /// By demand, if each link has these `capacities` from its hop's `a` and `b`. There is none once the effort or the
    /// time is gone.
    pub fn judge(&mut self, capacities: impl Fn(usize) -> [f64; 2]) -> Result<Option<Vec<Rejudged>>> {
        if self.passes_left() < 1.0 {
            return Ok(None);
        }
        self.effort -= self.pass_cost();
        self.set_capacities(capacities);
        match self.judge_all_states() {
            Err(Error::OutOfTime) => Ok(None),
            judged => judged.map(Some),
        }
    }

    /// A link that congests a demand of this priority in a state under these capacities, or the first of its bundle.
    pub fn bottleneck(
        &mut self,
        capacities: impl Fn(usize) -> [f64; 2],
        demand: usize,
        priority: u32,
        state: usize,
    ) -> Result<Option<LinkId>> {
        self.set_capacities(capacities);
        let model = &self.model;
        let untimed = self.pace.without_time_budget();
        let mut kernel = Kernel::new(model, Arc::new(Graph::new(model, &untimed)?), &untimed)?;
        self.survey.selection.load(&mut kernel, model, &[state]);
        kernel.judge_with_loads(1)?;
        let class = model.priorities.partition_point(|&lower| lower < priority);
        Ok(kernel.bottleneck(demand, class, 0).map(|hop| model.first_link(hop)))
    }

    fn set_capacities(&mut self, capacities: impl Fn(usize) -> [f64; 2]) {
        for (at, link) in self.model.links.iter_mut().enumerate() {
            link.capacities = capacities(at);
        }
    }

    fn judge_all_states(&self) -> Result<Vec<Rejudged>> {
        let Self { survey, model, pace, .. } = self;
        let selection = &survey.selection;
        let judge = |kernel: &mut Kernel<'_>, states: &[usize]| {
            pace.check()?;
            selection.load(kernel, model, states);
            kernel.judge(states.len())
        };

        let mut by_demand = vec![Rejudged::default(); model.rates.len()];
        let take = |states: &[usize], judged: Batch| {
            let position = Place::of(states[0]).batch;
            let batch = &survey.batches[position];
            for unserved in &judged.unserved {
                let lanes = unserved.lanes() & !self.baseline.lanes[position][unserved.demand];
                let Rejudged { congestion, state: likeliest } = &mut by_demand[unserved.demand];
                congestion.tally += batch.tally(lanes);
                congestion.is_in_normal_state |= lanes & selection.normal_lanes(position) != 0;
                for state in lanes_of(lanes).map(|lane| batch.state_in(lane)) {
                    if likeliest.is_none_or(|known| selection.tally(known).seen < selection.tally(state).seen) {
                        *likeliest = Some(state);
                    }
                }
            }
        };

        // The layout shares the numbers of directions that are alike, so it rests on the capacities.
        let graph = Arc::new(Graph::new(model, pace)?);
        let states: Vec<usize> = (0..selection.len()).collect();
        Kernels::new(model, &graph, pace)?.run(&states, judge, take)?;
        Ok(by_demand)
    }
}
