//! Takes connections out of an occupancy again, and reads how its links stand while nothing fails.
//!
//! Their loads go back to the rooms. Only a demand that crossed an overload which this eases can be better off, so only
//! those are judged again.

use std::collections::BTreeSet;
use std::ops::Range;

use super::crossing::{FurtherDemands, Tracer};
use super::downtime::Harmed;
use super::footprint::{Follower, Footprint, Forwarding, Wanted};
use super::loss::{LoadedState, LossMeter};
use super::occupancy::Occupancy;
use super::selection::Tally;
use super::terms::{Queue, Terms};
use crate::engine::Control;
use crate::error::Result;
use crate::model::{Demand, LinkId};
use crate::traffic::lanes::{LANES, Mask, lanes_of};

/// A queue that was overloaded, and has lost some load.
struct Eased {
    queue: Queue,
    /// The lanes in which that is so, and those of them in which it is overloaded no more.
    lighter: Mask,
    relieved: Mask,
}

impl Occupancy {
    /// Removes those of the `traffic` at these positions, which stay taken. Each has one target. It gives the demands
    /// whose downtime has fallen. After an error the occupancy is of no more use.
    pub fn remove(
        &mut self,
        traffic: &[Demand],
        positions: Range<usize>,
        control: &Control,
    ) -> Result<BTreeSet<usize>> {
        let survey = self.survey.clone();
        let connections = &traffic[positions.clone()];
        let mut forwardings = Vec::new();
        for position in positions {
            forwardings.push(Forwarding::new(self, &traffic[position], position));
            self.pass_over(position);
        }

        let mut follower = Follower::new(&survey);
        let mut better_off = BTreeSet::new();
        for position in 0..survey.batches.len() {
            control.check()?;
            let everywhere = Wanted { margin: f64::INFINITY, where_overloaded: true };
            let footprint = follower.follow(self, position, connections, &forwardings, everywhere);
            for eased in self.give_back(position, footprint) {
                for Harmed { demand, lanes } in self.served_again(position, &eased, traffic, &mut follower) {
                    self.downtime.lanes[position][demand] &= !lanes;
                    better_off.insert(demand);
                }
            }
        }

        // A tally is added up afresh, since a difference would keep the rounding of what is gone.
        for &demand in &better_off {
            control.check()?;
            let by_batch = survey.batches.iter().zip(&self.downtime.lanes);
            self.downtime.tallies[demand] =
                by_batch.fold(Tally::default(), |sum, (batch, lanes)| sum + batch.tally(lanes[demand]));
        }
        Ok(better_off)
    }

    /// Has no overload harm the demand at this position from now on.
    pub fn pass_over(&mut self, position: usize) {
        self.index.set_terms(position, Terms::IN_NO_QUEUE);
    }

    /// Gives the loads of a footprint back to the rooms of the batch at this position.
    fn give_back(&mut self, position: usize, footprint: &Footprint) -> Vec<Eased> {
        let priorities: Vec<u32> = self.priorities().collect();
        let mut eased = Vec::new();
        for on_arc in footprint.by_arc() {
            for &priority in priorities.iter().filter(|&&priority| on_arc.lanes(priority) != 0) {
                let queue = Queue { arc: on_arc.arc, priority };
                let before = &self.rooms(priority)[position][queue.arc];
                let after = before.without(&on_arc.by_lane(priority));
                let lighter = before.overloaded & on_arc.lanes(priority);
                let relieved = lighter & !after.overloaded;
                // Only a demand that may lose some traffic gains from a smaller overload.
                let lighter = if self.has_loss_limits { lighter } else { relieved };
                if lighter != 0 {
                    eased.push(Eased { queue, lighter, relieved });
                }
                self.set_room(position, queue, after);
            }
        }
        eased
    }

    /// The demands of an eased queue that count as unserved in lanes in which they no longer are.
    fn served_again(
        &self,
        position: usize,
        eased: &Eased,
        traffic: &[Demand],
        follower: &mut Follower<'_>,
    ) -> Vec<Harmed> {
        let no_further_loads = Footprint::default();
        let mut meter = LossMeter::default();
        let mut served = Vec::new();
        let mut tracer = Tracer::new(&self.survey, &self.index, FurtherDemands::NONE);
        tracer.in_queue(&self.survey.batches[position], eased.queue, eased.lighter, |mut crosser, terms| {
            let demand = crosser.demand;
            crosser.lanes &= self.downtime.lanes[position][demand];
            if !terms.needs_measuring() {
                crosser.lanes &= eased.relieved;
            }
            if crosser.lanes == 0 {
                return;
            }

            let mut lanes = crosser.lanes & !follower.unserved(self, position, &traffic[demand], crosser);
            if terms.needs_measuring() {
                for lane in lanes_of(lanes) {
                    let priority = terms.priority;
                    let state =
                        LoadedState { base: self, footprint: &no_further_loads, batch: position, lane, priority };
                    lanes &= !(Mask::from(terms.is_exceeded_by(meter.measure(state, crosser.way))) << lane);
                }
            }
            if lanes != 0 {
                served.push(Harmed { demand, lanes });
            }
        });
        served
    }

    /// The batches that hold the states in which nothing fails, one for each slot, with their lanes.
    fn normal_batches(&self) -> impl Iterator<Item = (usize, Mask)> {
        let selection = &self.survey.selection;
        (0..selection.normal_states().div_ceil(LANES)).map(|batch| (batch, selection.normal_lanes(batch)))
    }

    /// Whether a demand is served while nothing fails, in every slot.
    pub fn is_served_normally(&self, demand: usize) -> bool {
        self.normal_batches().all(|(batch, lanes)| self.downtime.lanes[batch][demand] & lanes == 0)
    }

    /// The link with the highest utilisation in either direction and any slot while nothing fails, if any has a capacity.
    pub fn fullest_link(&self) -> Option<(LinkId, f64)> {
        let model = &self.survey.model;
        let mut fullest = None;
        for (batch, lanes) in self.normal_batches() {
            for (arc, room) in self.rooms(0)[batch].iter().enumerate() {
                let (hop, direction) = self.survey.graph.step_of(arc);
                let of_link = |link: usize| model.links[link].capacities[direction];
                let capacity = self.survey.batches[batch].capacities(model, hop, of_link)[0];
                let least_room = lanes_of(lanes).map(|lane| room.left[lane]).fold(f64::INFINITY, f64::min);
                let utilisation = (model.load_limit().room(0.0, capacity) - least_room).max(0.0) / capacity;
                if capacity > 0.0 && fullest.is_none_or(|(_, highest)| utilisation > highest) {
                    fullest = Some((self.survey.link_of(arc), utilisation));
                }
            }
        }
        fullest
    }
}
