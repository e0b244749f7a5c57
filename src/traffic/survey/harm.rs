//! Adds up what further overloads cost each demand.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Riders, Survey, Tally, Tracer};
use crate::engine::graph::Ordered;
use crate::traffic::kernel::{LANES, Mask};

/// An arc that is overloaded in one state once some traffic is multiplied by more than a factor.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Overload {
    factor: Ordered,
    state: u32,
    arc: u32,
}

impl Overload {
    pub fn new(factor: f64, state: usize, arc: usize) -> Self {
        Self { factor: Ordered(factor), state: state as u32, arc: arc as u32 }
    }

    /// In the order in which they come about as the traffic grows. Those that are never asked for are not sorted.
    pub fn in_order(all: Vec<Self>) -> impl Iterator<Item = Self> {
        let mut heap: BinaryHeap<Reverse<Self>> = all.into_iter().map(Reverse).collect();
        std::iter::from_fn(move || heap.pop().map(|first| first.0))
    }

    pub fn factor(self) -> f64 {
        self.factor.0
    }

    pub fn state(self) -> usize {
        self.state as usize
    }

    pub fn arc(self) -> usize {
        self.arc as usize
    }
}

/// The downtime that overloads add. `before` gives a sheet's lanes in which a demand is unserved without them.
pub struct Harm<'a, B> {
    survey: &'a Survey,
    tracer: Tracer<'a>,
    before: B,
    /// By sheet, and in that by demand. A sheet with no harm has none.
    lanes: Vec<Vec<Mask>>,
    /// By demand.
    tallies: Vec<Tally>,
}

impl<'a, B: Fn(usize, usize) -> Mask> Harm<'a, B> {
    pub fn new(survey: &'a Survey, riders: &'a Riders, demands: usize, before: B) -> Self {
        let (lanes, tallies) = (vec![Vec::new(); survey.sheets.len()], vec![Tally::default(); demands]);
        Self { survey, tracer: Tracer::new(survey, riders), before, lanes, tallies }
    }

    /// The counted nanoseconds that it has taken.
    pub fn effort(&self) -> f64 {
        self.tracer.effort()
    }

    /// Tells `harmed` of each demand that is worse off for an overload, and of its harm so far.
    pub fn add(&mut self, overload: Overload, mut harmed: impl FnMut(usize, Tally)) {
        let (sheet, lane) = (overload.state() / LANES, 1 << (overload.state() % LANES));
        let (tally, added) = (self.survey.selection.tally(overload.state()), &mut self.lanes[sheet]);
        added.resize(self.tallies.len(), 0);
        self.tracer.crossing(&self.survey.sheets[sheet], overload.arc(), lane, |demand, _| {
            if (added[demand] | (self.before)(sheet, demand)) & lane == 0 {
                added[demand] |= lane;
                self.tallies[demand] += tally;
                harmed(demand, self.tallies[demand]);
            }
        });
    }
}
