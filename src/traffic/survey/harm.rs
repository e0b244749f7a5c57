//! Adds up what further overloads cost each demand.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::batch::Place;
use super::crossing::{Tracer, WithLossLimits};
use super::downtime::Baseline;
use super::routed::Survey;
use super::selection::Tally;
use super::terms::Queue;
use crate::engine::graph::Ordered;
use crate::model::MAX_PRIORITY;
use crate::traffic::Verdict;
use crate::traffic::lanes::Mask;

/// A queue holds its priority in this many low bits, which keeps an overload to two words.
const PRIORITY_BITS: u32 = MAX_PRIORITY.ilog2() + 1;

/// A queue that is overloaded in one state once some traffic is multiplied by more than a factor.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Overload {
    factor: Ordered,
    state: u32,
    queue: u32,
}

impl Overload {
    pub(super) fn new(factor: f64, state: usize, Queue { arc, priority }: Queue) -> Self {
        Self { factor: Ordered(factor), state: state as u32, queue: (arc as u32) << PRIORITY_BITS | priority }
    }

    /// In the order in which they come about as the traffic grows. Those that are never asked for are not sorted.
    pub fn in_order(all: Vec<Self>) -> impl Iterator<Item = Self> {
        let mut heap: BinaryHeap<Reverse<Self>> = all.into_iter().map(Reverse).collect();
        std::iter::from_fn(move || heap.pop().map(|Reverse(first)| first))
    }

    pub fn factor(self) -> f64 {
        self.factor.0
    }

    pub fn state(self) -> usize {
        self.state as usize
    }

    pub fn arc(self) -> usize {
        (self.queue >> PRIORITY_BITS) as usize
    }

    fn queue(self) -> Queue {
        Queue { arc: self.arc(), priority: self.queue % (1 << PRIORITY_BITS) }
    }
}

/// What some overloads add to one demand's downtime.
#[derive(Clone, Copy, Default)]
pub struct Congestion {
    pub tally: Tally,
    pub is_in_normal_state: bool,
}

impl Congestion {
    /// A demand with no target only has to be served while nothing fails.
    pub fn verdict_without_target(self) -> Verdict {
        if self.is_in_normal_state { Verdict::Misses } else { Verdict::Meets }
    }
}

/// The downtime that overloads add to a baseline.
pub struct Harm<'a> {
    survey: &'a Survey,
    tracer: Tracer<'a>,
    baseline: Baseline<'a>,
    /// By batch, and in that by demand. A batch with no harm has none.
    lanes: Vec<Vec<Mask>>,
    /// By demand.
    tallies: Vec<Tally>,
}

impl<'a> Harm<'a> {
    pub(super) fn new(survey: &'a Survey, tracer: Tracer<'a>, baseline: Baseline<'a>) -> Self {
        Self {
            survey,
            tracer,
            baseline,
            lanes: vec![Vec::new(); survey.batches.len()],
            tallies: vec![Tally::default(); baseline.demands()],
        }
    }

    /// The counted nanoseconds that it has taken.
    pub fn effort(&self) -> f64 {
        self.tracer.effort()
    }

    /// Tells `visit` of each demand that is worse off for an overload, and of its congestion so far. That counts as
    /// in the normal state only if this overload is.
    pub fn add(&mut self, overload: Overload, taken_as: WithLossLimits, mut visit: impl FnMut(usize, Congestion)) {
        let place = Place::of(overload.state());
        let tally = self.survey.selection.tally(overload.state());
        let is_in_normal_state = self.survey.selection.is_normal(overload.state());
        let harmed = &mut self.lanes[place.batch];
        harmed.resize(self.tallies.len(), 0);
        self.tracer.congested(
            &self.survey.batches[place.batch],
            overload.queue(),
            place.mask(),
            taken_as,
            |demand, _| {
                let unserved = harmed[demand] | self.baseline.lanes(place.batch, demand);
                if unserved & place.mask() == 0 {
                    harmed[demand] |= place.mask();
                    self.tallies[demand] += tally;
                    visit(demand, Congestion { tally: self.tallies[demand], is_in_normal_state });
                }
            },
        );
    }
}
