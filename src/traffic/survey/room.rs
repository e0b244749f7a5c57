//! The capacity that is left on an arc for a class, in each state of a batch.

use std::sync::Arc;

use super::batch::KeptBatch;
use crate::traffic::kernel::Graph;
use crate::traffic::lanes::{LANES, Lanes, Mask, lanes_of, lanes_where};
use crate::traffic::model::Model;

/// Its clones share their numbers, so traffic that differs by one slice takes little more memory or time.
#[derive(Clone)]
pub(super) struct Room {
    /// By lane: the further load that it takes. It is infinite where the hop is down, since nothing is routed there.
    pub left: Arc<[f64; LANES]>,
    pub overloaded: Mask,
    /// The least that is left in a lane that is not overloaded.
    pub least: f64,
}

impl Room {
    /// By arc, given the `loads` of a class and the higher ones.
    pub fn of_batch(model: &Model, graph: &Graph, batch: &KeptBatch, loads: &[Lanes<f64>]) -> Vec<Self> {
        if !model.has_capacities {
            return vec![Self::new([f64::INFINITY; LANES]); loads.len()];
        }
        let limit = model.load_limit();
        let room = |(arc, loads): (usize, &Lanes<f64>)| {
            let (hop, direction) = graph.step_of(arc);
            let capacities = batch.capacities(model, hop, |link| model.links[link].capacities[direction]);
            let mut left = std::array::from_fn(|lane| limit.room(loads[lane], capacities[lane]));
            for lane in lanes_of(!(batch.up[hop] & batch.used)) {
                left[lane] = f64::INFINITY;
            }
            Self::new(left)
        };
        loads.iter().enumerate().map(room).collect()
    }

    fn new(left: [f64; LANES]) -> Self {
        let least = left.iter().copied().filter(|&left| left >= 0.0).fold(f64::INFINITY, f64::min);
        Self { overloaded: lanes_where(|lane| left[lane] < 0.0), least, left: Arc::new(left) }
    }

    /// What is left once it carries these loads too.
    pub fn less(&self, loads: &Lanes<f64>) -> Self {
        Self::new(std::array::from_fn(|lane| self.left[lane] - loads[lane]))
    }

    /// What is left once it carries these loads no more.
    pub fn without(&self, loads: &Lanes<f64>) -> Self {
        Self::new(std::array::from_fn(|lane| self.left[lane] + loads[lane]))
    }

    /// The lanes in which it does not take this much more.
    pub fn too_small_for(&self, load: f64) -> Mask {
        if load <= self.least { self.overloaded } else { lanes_where(|lane| self.left[lane] < load) }
    }

    /// The lanes in which these further loads overload it, and it is not overloaded already.
    pub fn newly_overloaded_by(&self, loads: &Lanes<f64>) -> Mask {
        lanes_where(|lane| loads[lane] > self.left[lane]) & !self.overloaded
    }
}
