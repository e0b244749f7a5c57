//! What further connections would do in a survey's states: where they are unserved, and whom their loads harm.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use super::batch::Place;
use super::crossing::{FurtherDemands, Tracer, WithLossLimits};
use super::downtime::{Baseline, Downtime, Harmed};
use super::footprint::{ArcLoads, Follower, Footprint, Forwarding, Wanted};
use super::harm::{Congestion, Harm, Overload};
use super::loss::{LoadedState, LossMeter};
use super::occupancy::{BatchChange, Change, Occupancy};
use super::selection::Tally;
use super::terms::{Queue, Terms};
use crate::cost::sizes;
use crate::engine::{Control, Lease};
use crate::error::Result;
use crate::model::Demand;
use crate::traffic::lanes::{Mask, has_lane, lanes_of};
use crate::traffic::served::{Cause, LoadLimit};

/// The batches that a thread takes at a time: about a tenth of a millisecond's work.
const BATCHES_AT_ONCE: usize = 16;

/// Some connections on their paths. They are numbered on from the traffic's demands.
///
/// A demand's *baseline* is its downtime but for the overloads that the connections bring about, and its *harm* is what those
/// add to it.
pub struct Addition<'a> {
    base: &'a Occupancy,
    pub connections: Vec<Demand>,
    /// By connection.
    forwardings: Vec<Forwarding>,
    filed: FurtherDemands,
    /// Of the classes that they load: their own, and the traffic's that are no higher. The lowest comes first.
    priorities: Vec<u32>,
    whole_rate: f64,
    /// Whether any demand or connection has a loss that has to be measured.
    has_loss_limits: bool,
    /// By connection: its downtime at any rate.
    downtime: Downtime,
    /// By batch.
    impacts: Vec<Impact>,
    /// By demand.
    harms: Vec<Tally>,
    /// The demands that have any, in rising order.
    harmed: Vec<usize>,
    harmed_in_normal_state: BTreeSet<usize>,
    lease: Mutex<GrowingLease>,
}

/// A state in which a demand is unserved.
pub struct UnservedState {
    pub state: usize,
    pub cause: Cause,
    /// One that it crosses there, and that is overloaded for its class.
    pub arc: Option<usize>,
}

/// What the connections' loads do in one batch.
#[derive(Default)]
struct Impact {
    /// Those that they bring about, each beyond a factor on their rates.
    overloads: Vec<Overload>,
    /// The demands that those leave unserved. One may come more than once, with other lanes.
    harmed: Vec<Harmed>,
    /// Those of them that lose more than a limit above 0.
    beyond_limit: Vec<BeyondLimit>,
}

struct BeyondLimit {
    harmed: Harmed,
    /// One that drops some of its traffic in all those lanes.
    arc: usize,
}

struct GrowingLease {
    lease: Lease,
    bytes: usize,
}

/// The buffers of one thread.
struct Buffers<'a> {
    tracer: Tracer<'a>,
    meter: LossMeter,
    /// By demand: the lanes of the batch at hand in which it has been harmed, or its loss has been measured.
    judged: Vec<Mask>,
    /// The demands whose losses have been.
    measured: Vec<usize>,
}

/// One batch with the connections in it.
struct FollowedBatch<'a> {
    position: usize,
    footprint: &'a Footprint,
    /// By demand of the traffic, and by connection: the lanes in which it is unserved at any rate.
    traffic_unserved: &'a [Mask],
    connections_unserved: &'a [Mask],
}

impl FollowedBatch<'_> {
    fn unserved_anyway(&self, demand: usize) -> Mask {
        let of_traffic = self.traffic_unserved.get(demand);
        *of_traffic.unwrap_or_else(|| &self.connections_unserved[demand - self.traffic_unserved.len()])
    }
}

impl<'a> Addition<'a> {
    pub fn new(base: &'a Occupancy, connections: Vec<Demand>, control: &Control) -> Result<Self> {
        let survey = &*base.survey;
        let numbered = connections.iter().zip(base.demands()..);
        let forwardings: Vec<Forwarding> =
            numbered.map(|(demand, position)| Forwarding::new(base, demand, position)).collect();
        let mut priorities: BTreeSet<u32> = connections.iter().map(|demand| demand.priority).collect();
        let highest = priorities.last().copied().unwrap_or(0);
        priorities.extend(base.priorities().filter(|&priority| priority <= highest));

        let mut bytes = sizes::traffic::DEMAND_BESIDE_SLICE * base.demands() + base.downtime_bytes(connections.len());
        if base.rooms_if_loaded(highest).is_none() {
            bytes += base.class_bytes();
        }
        let mut addition = Self {
            base,
            filed: FurtherDemands::new(&survey.graph, base.demands(), &connections, &forwardings),
            priorities: priorities.into_iter().collect(),
            whole_rate: connections.iter().map(|demand| demand.rate).sum(),
            has_loss_limits: base.has_loss_limits
                || connections.iter().any(|demand| Terms::of(demand).needs_measuring()),
            downtime: Downtime::none(connections.len()),
            impacts: Vec::new(),
            harms: vec![Tally::default(); base.demands() + connections.len()],
            harmed: Vec::new(),
            harmed_in_normal_state: BTreeSet::new(),
            lease: Mutex::new(GrowingLease { lease: control.memory().lease(bytes)?, bytes }),
            connections,
            forwardings,
        };
        addition.judge_all_batches(control)?;
        Ok(addition)
    }

    fn judge_all_batches(&mut self, control: &Control) -> Result<()> {
        let base = self.base;
        let survey = &*base.survey;
        let new_buffers = || {
            let judged = vec![0; self.harms.len()];
            let buffers = Buffers { tracer: self.tracer(), meter: LossMeter::default(), judged, measured: Vec::new() };
            (Follower::new(survey), buffers)
        };
        let positions = (0..survey.batches.len()).into_par_iter().with_min_len(BATCHES_AT_ONCE);
        let judged = positions.map_init(new_buffers, |(follower, buffers), position| {
            control.check()?;
            self.judge_batch(position, follower, buffers)
        });
        let judged: Vec<_> = judged.collect::<Result<_>>()?;

        // The sums are made in the order of the states, whatever the threads did.
        self.downtime.lanes.reserve_exact(judged.len());
        self.impacts.reserve_exact(judged.len());
        for (batch, (unserved, impact)) in survey.batches.iter().zip(judged) {
            for (tally, &lanes) in self.downtime.tallies.iter_mut().zip(&unserved) {
                *tally += batch.tally(lanes);
            }
            for harmed in &impact.harmed {
                if self.harms[harmed.demand] == Tally::default() {
                    self.harmed.push(harmed.demand);
                }
                self.harms[harmed.demand] += batch.tally(harmed.lanes);
            }
            self.downtime.lanes.push(unserved);
            self.impacts.push(impact);
        }

        self.harmed.sort_unstable();
        self.harmed.dedup();

        for (position, normal) in survey.normal_batches() {
            let harmed = self.impacts[position].harmed.iter().filter(|harmed| harmed.lanes & normal != 0);
            self.harmed_in_normal_state.extend(harmed.map(|harmed| harmed.demand));
        }
        Ok(())
    }

    /// By connection, the lanes in which it is unserved at any rate; and what the connections' loads do.
    fn judge_batch(
        &self,
        position: usize,
        follower: &mut Follower<'_>,
        buffers: &mut Buffers<'_>,
    ) -> Result<(Vec<Mask>, Impact)> {
        // An arc that is overloaded for one class may still have room for a higher one.
        let where_overloaded = self.has_loss_limits || self.priorities.len() > 1;
        let footprint = self.follow(follower, position, Wanted { margin: self.whole_rate, where_overloaded });
        let unserved: Vec<Mask> = footprint.fates.iter().map(|fate| fate.unserved.lanes()).collect();
        let followed = FollowedBatch {
            position,
            footprint,
            traffic_unserved: &self.base.downtime.lanes[position],
            connections_unserved: &unserved,
        };

        let mut impact = Impact::default();
        for on_arc in footprint.by_arc() {
            for &priority in &self.priorities {
                self.add_overloads(&followed, &on_arc, priority, buffers, &mut impact);
                if self.has_loss_limits {
                    self.add_losses(&followed, &on_arc, priority, buffers, &mut impact);
                }
            }
        }

        for demand in impact.harmed.iter().map(|entry| entry.demand).chain(buffers.measured.drain(..)) {
            buffers.judged[demand] = 0;
        }
        if !impact.overloads.is_empty() || !impact.harmed.is_empty() {
            // The overloads may be copied to be sorted.
            let of_demands = size_of_val(&impact.harmed[..]) + size_of_val(&impact.beyond_limit[..]);
            self.lease_more(2 * of_demands + 3 * size_of_val(&impact.overloads[..]))?;
        }
        Ok((unserved, impact))
    }

    /// Adds the overloads that the connections bring about in one queue, and the demands there that may lose nothing.
    fn add_overloads(
        &self,
        followed: &FollowedBatch<'_>,
        on_arc: &ArcLoads<'_>,
        priority: u32,
        Buffers { tracer, judged, .. }: &mut Buffers<'_>,
        impact: &mut Impact,
    ) {
        let queue = Queue { arc: on_arc.arc, priority };
        let room = &self.base.rooms(priority)[followed.position][queue.arc];
        if self.whole_rate <= room.least {
            return;
        }
        let loads = on_arc.by_lane(priority);
        let overloaded = room.newly_overloaded_by(&loads);
        if overloaded == 0 {
            return;
        }

        // What is left of a full link is only its tolerance, which is not for sale.
        let batch = &self.base.survey.batches[followed.position];
        let not_for_sale = LoadLimit::room_when_full(self.whole_capacity(queue.arc));
        for lane in lanes_of(overloaded) {
            let factor = if room.left[lane] > not_for_sale { room.left[lane] / loads[lane] } else { 0.0 };
            impact.overloads.push(Overload::new(factor, batch.state_in(lane), queue));
        }
        tracer.congested(batch, queue, overloaded, WithLossLimits::Served, |demand, crosses| {
            let lanes = crosses & !followed.unserved_anyway(demand) & !judged[demand];
            if lanes != 0 {
                judged[demand] |= lanes;
                impact.harmed.push(Harmed { demand, lanes });
            }
        });
    }

    /// Adds the demands of one queue that now lose more than a limit above 0. It may have been overloaded before.
    fn add_losses(
        &self,
        followed: &FollowedBatch<'_>,
        on_arc: &ArcLoads<'_>,
        priority: u32,
        Buffers { tracer, meter, judged, measured }: &mut Buffers<'_>,
        impact: &mut Impact,
    ) {
        let FollowedBatch { position, footprint, .. } = *followed;
        let queue = Queue { arc: on_arc.arc, priority };
        let room = &self.base.rooms(priority)[position][queue.arc];
        let mut overloaded = room.overloaded & on_arc.lanes(priority);
        if self.whole_rate > room.least {
            overloaded |= room.newly_overloaded_by(&on_arc.by_lane(priority));
        }
        if overloaded == 0 {
            return;
        }

        tracer.in_queue(&self.base.survey.batches[position], queue, overloaded, |crosser, terms| {
            let demand = crosser.demand;
            let open = crosser.lanes & !followed.unserved_anyway(demand) & !judged[demand];
            if open == 0 || !terms.needs_measuring() {
                return;
            }
            judged[demand] |= open;
            measured.push(demand);

            let mut lanes = 0;
            for lane in lanes_of(open) {
                let state = LoadedState { base: self.base, footprint, batch: position, lane, priority };
                lanes |= Mask::from(terms.is_exceeded_by(meter.measure(state, crosser.way))) << lane;
            }
            if lanes != 0 {
                impact.harmed.push(Harmed { demand, lanes });
                impact.beyond_limit.push(BeyondLimit { harmed: Harmed { demand, lanes }, arc: queue.arc });
            }
        });
    }

    /// As [`Follower::follow`], in the batch at this position.
    fn follow<'f>(&self, follower: &'f mut Follower<'_>, position: usize, wanted: Wanted) -> &'f Footprint {
        follower.follow(self.base, position, &self.connections, &self.forwardings, wanted)
    }

    /// That of all the links of an arc's hop.
    fn whole_capacity(&self, arc: usize) -> f64 {
        let survey = &self.base.survey;
        let (hop, direction) = survey.graph.step_of(arc);
        survey.model.hops[hop].links.iter().map(|&link| survey.model.links[link].capacities[direction]).sum()
    }

    /// Leases memory for as long as it lives.
    pub fn lease_more(&self, more_bytes: usize) -> Result<()> {
        let mut held = self.lease.lock().unwrap_or_else(PoisonError::into_inner);
        let bytes = held.bytes + more_bytes;
        held.bytes = bytes;
        held.lease.resize(bytes)
    }

    /// Those of the traffic and the connections together.
    pub fn demands(&self) -> usize {
        self.harms.len()
    }

    fn baselines(&self) -> Baseline<'_> {
        Baseline { traffic: &self.base.downtime, connections: Some(&self.downtime) }
    }

    pub fn baseline(&self, demand: usize) -> Tally {
        self.baselines().tally(demand)
    }

    pub fn has_normal_state_in_baseline(&self, demand: usize) -> bool {
        self.base
            .survey
            .normal_batches()
            .any(|(position, normal)| self.baselines().lanes(position, demand) & normal != 0)
    }

    /// The demands that the connections harm in any state, in rising order.
    pub fn harmed(&self) -> &[usize] {
        &self.harmed
    }

    /// At the connections' full rates.
    pub fn harm_to(&self, demand: usize) -> Congestion {
        Congestion { tally: self.harms[demand], is_in_normal_state: self.harmed_in_normal_state.contains(&demand) }
    }

    /// Those that the connections bring about, each beyond a factor on their rates, in no order.
    pub fn overloads(&self) -> Vec<Overload> {
        self.impacts.iter().flat_map(|impact| &impact.overloads).copied().collect()
    }

    /// A count of what overloads cost each demand, with none in it yet.
    pub fn harm(&self) -> Harm<'_> {
        Harm::new(&self.base.survey, self.tracer(), self.baselines())
    }

    fn tracer(&self) -> Tracer<'_> {
        Tracer::new(&self.base.survey, &self.base.index, &self.filed)
    }

    /// The likeliest state in a connection's baseline. The connection is given by its position among the connections.
    pub fn likeliest_unserved_state(&self, connection: usize) -> Option<UnservedState> {
        let survey = &*self.base.survey;
        let by_batch = survey.batches.iter().zip(&self.downtime.lanes);
        let states = by_batch.flat_map(|(batch, lanes)| lanes_of(lanes[connection]).map(|lane| batch.state_in(lane)));
        let probability = |state: usize| survey.selection.tally(state).seen;
        let state = states.min_by(|&one, &other| probability(other).total_cmp(&probability(one)))?;

        // Causes are not kept, so that batch is followed again.
        let place = Place::of(state);
        let mut follower = Follower::new(survey);
        let fate =
            &self.follow(&mut follower, place.batch, Wanted { margin: 0.0, where_overloaded: false }).fates[connection];
        let overloaded = fate.overloaded.iter().find(|crossing| has_lane(crossing.lanes, place.lane));
        let cause = fate.unserved.cause_in(place.lane)?;
        Some(UnservedState { state, cause, arc: overloaded.map(|crossing| crossing.arc) })
    }

    /// The likeliest state in which the connections make a demand lose more than a limit above 0.
    pub fn likeliest_state_beyond_limit(&self, demand: usize) -> Option<UnservedState> {
        let survey = &*self.base.survey;
        let mut states = Vec::new();
        for (batch, impact) in survey.batches.iter().zip(&self.impacts) {
            for BeyondLimit { harmed, arc } in impact.beyond_limit.iter().filter(|entry| entry.harmed.demand == demand)
            {
                let in_lane =
                    |lane| UnservedState { state: batch.state_in(lane), cause: Cause::Congestion, arc: Some(*arc) };
                states.extend(lanes_of(harmed.lanes).map(in_lane));
            }
        }
        let probability = |unserved: &UnservedState| survey.selection.tally(unserved.state).seen;
        states.into_iter().min_by(|one, other| probability(other).total_cmp(&probability(one)))
    }

    /// What makes the connections part of the traffic.
    pub fn into_change(self, control: &Control) -> Result<Change> {
        let base = self.base;
        let mut follower = Follower::new(&base.survey);
        let mut rooms = Vec::with_capacity(self.impacts.len());
        for position in 0..self.impacts.len() {
            control.check()?;
            // A later slice may allow loss, and then it matters by how much an arc is overloaded.
            let everywhere = Wanted { margin: f64::INFINITY, where_overloaded: true };
            let mut left = Vec::new();
            for on_arc in self.follow(&mut follower, position, everywhere).by_arc() {
                let arc = on_arc.arc;
                for &priority in self.priorities.iter().filter(|&&priority| on_arc.lanes(priority) != 0) {
                    let room = base.rooms(priority)[position][arc].less(&on_arc.by_lane(priority));
                    left.push((Queue { arc, priority }, room));
                }
            }
            rooms.push(left);
        }

        let changed = self.harmed.iter().copied().chain(base.demands()..self.demands());
        let tallies = changed.map(|demand| (demand, self.baseline(demand) + self.harms[demand])).collect();
        let mut batches = Vec::with_capacity(rooms.len());
        for ((unserved, impact), rooms) in self.downtime.lanes.into_iter().zip(self.impacts).zip(rooms) {
            batches.push(BatchChange { unserved, harmed: impact.harmed, rooms });
        }
        Ok(Change { connections: self.connections, filed: self.filed, tallies, batches })
    }
}
