//! Judges 64 failure states at once: where the traffic goes, what it overloads, and who is unserved.
//!
//! ```text
//! risks down -> hops up -> for each destination: distances -> flows -> overloaded arcs -> unserved demands
//! ```
//!
//! Loads are found in single precision. Any that this leaves in doubt are found again in double precision, one by one
//! or, if they are many, with the whole batch. Each lane does the same sums in the same order on every instruction set,
//! so the answers are identical.
//!
//! The higher classes, and what is dropped, matter only on overloaded arcs, so they are followed only [`upstream`] of those.

mod amounts;
mod crossings;
mod distances;
mod flows;
mod graph;
mod hops;
mod losses;
mod lost_links;
mod measuring;
mod one_load;
mod paths;
mod pinned;
mod routing;
mod setting;
mod slots;
mod sources;
mod sweeps;
mod twins;
mod upstream;

use std::sync::Arc;

pub(super) use graph::Graph;
use hops::Hops;
use losses::Dropped;
use measuring::Measurer;
pub(super) use measuring::UnservedDemand;
pub(super) use pinned::{HopStates, Length, judge_pinned};
use routing::{Loads, Routing};
use setting::Setting;
pub(super) use slots::Part;
pub(super) use twins::trees_to_route;

use super::lanes::{ALL, LANES, Lanes, Mask, first_lanes, has_lane, lanes_of};
use super::model::Model;
use super::series::Sending;
use super::served::Cause;
use crate::engine::{Control, Lease};
use crate::error::Result;

/// What the buffers take for each arc, router and link, at most: a few numbers in each lane, and two for each class.
const BYTES_EACH: usize = 28 * LANES;
const CLASS_BYTES_EACH: usize = 16 * LANES;

/// The buffers of one thread.
pub(super) struct Kernel<'a> {
    model: &'a Model,
    graph: Arc<Graph>,
    control: &'a Control,
    hops: Hops,
    sending: Sending,
    routing: Routing,
    measurer: Measurer,
    bytes: usize,
    _lease: Lease,
}

/// What happens in a batch.
#[derive(Debug, Default)]
pub(super) struct Batch {
    pub unserved: Vec<UnservedDemand>,
    pub overloaded: Vec<OverloadedLink>,
    dropped: Box<Dropped>,
    /// Whether it took twice the usual work.
    pub was_rechecked: bool,
    /// The blocks of slots whose loads were found, if its states were judged in every slot.
    pub blocks_routed: usize,
    sending: Sending,
}

/// A link that is overloaded in some lanes, in either direction.
#[derive(Clone, Copy, Debug)]
pub(super) struct OverloadedLink {
    pub link: usize,
    pub lanes: Mask,
}

/// What the unserved demands of a batch add up to.
pub(super) struct Losses {
    /// The lanes in which any demand is unserved.
    pub lanes: Mask,
    /// By lane: the share of all traffic that is.
    pub shares: [f64; LANES],
    /// By lane: the least and the most that the share of all traffic can be that is dropped or has no path.
    pub dropped: [[f64; LANES]; 2],
}

/// A batch as it was routed with its loads.
pub(super) struct Routed<'k> {
    /// By hop and by link: the lanes in which it is up.
    pub up: &'k [Mask],
    pub link_up: &'k [Mask],
    /// By router: the lanes in which it is down. It is empty if none ever is.
    pub routers_down: &'k [Mask],
    /// For each destination, and in that by arc: the lanes in which it is on a shortest path.
    pub on_path: &'k [Mask],
    /// By arc: of all classes together.
    pub loads: &'k [Lanes<f64>],
    /// By class, and in that by arc: the loads of it and the higher ones. The first are `loads`.
    pub class_loads: Vec<&'k [Lanes<f64>]>,
    /// By arc, if delays are known.
    pub km: &'k [Lanes<f64>],
}

impl<'a> Kernel<'a> {
    pub fn new(model: &'a Model, graph: Arc<Graph>, control: &'a Control) -> Result<Self> {
        let copies = if model.series.is_some() { 2 } else { 1 };
        let path_bytes = copies * graph.sinks.len() * graph.arcs.len() * size_of::<Mask>();
        let buffer_bytes = (BYTES_EACH + CLASS_BYTES_EACH * model.classes()) * (graph.arcs.len() + graph.routers());
        let bytes = path_bytes + buffer_bytes + size_of::<UnservedDemand>() * model.rates.len();
        let _lease = control.memory().lease(bytes)?;
        let hops = Hops::new(model, &graph);
        let routing = Routing::new(model, &graph);
        let measurer = Measurer::new(model, &graph);
        Ok(Self { model, graph, control, hops, sending: Sending::Peak, routing, measurer, bytes, _lease })
    }

    /// What it has leased.
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// Starts a batch in which the effects `always` are down in every lane.
    pub fn start(&mut self, always: &[usize]) {
        self.hops.clear();
        self.sending = Sending::Peak;
        for &effect in always {
            self.hops.fail(&self.model.effects[effect].parts, ALL);
        }
    }

    /// Takes these effects down in one lane.
    pub fn fail(&mut self, lane: usize, effects: impl IntoIterator<Item = usize>) {
        for effect in effects {
            self.hops.fail(&self.model.effects[effect].parts, 1 << lane);
        }
    }

    /// Keeps these restorable links down in one lane, whatever their routes.
    pub fn hold_down(&mut self, lane: usize, links: impl IntoIterator<Item = usize>) {
        for link in links {
            self.hops.held_down[link] |= 1 << lane;
        }
    }

    /// Has the demands send the rates of one slot in one lane, if there is a series. Give every lane of a batch one, or none.
    pub fn set_slot(&mut self, lane: usize, slot: usize) {
        let Some(series) = &self.model.series else { return };
        if self.sending.is_peak() {
            self.sending = Sending::Places([0; LANES]);
        }
        if let Sending::Places(places) = &mut self.sending {
            places[lane] = series.place_of(slot);
        }
    }

    /// Judges the first `states` lanes. If they have no slots of their own, it gives what happens in any slot.
    pub fn judge(&mut self, states: usize) -> Result<Batch> {
        match self.model.deciding_series() {
            Some(series) if self.sending.is_peak() => self.judge_in_every_slot(series, states, |_, _| {}),
            _ => self.route_and_judge(states, if self.model.has_capacities { Loads::Overloads } else { Loads::None }),
        }
    }

    /// Finds only which demands have no path, in the first `states` lanes. It finds no loads.
    pub fn find_cut_off(&mut self, states: usize) -> Result<Vec<UnservedDemand>> {
        self.routing.clear_overloads();
        let mut unserved = self.route_and_judge(states, Loads::None)?.unserved;
        unserved.retain(|unserved| unserved.causes.by(Cause::NoPath) != 0);
        Ok(unserved)
    }

    /// As [`Self::judge`], after which [`Self::loads`] and [`Self::links_used`] can be asked. Lanes that have no slots of
    /// their own get every demand's peak.
    pub fn judge_with_loads(&mut self, states: usize) -> Result<Batch> {
        self.route_and_judge(states, Loads::Precise)
    }

    fn route_and_judge(&mut self, states: usize, loads: Loads) -> Result<Batch> {
        let Self { model, control, .. } = *self;
        self.hops.decide(model, &self.graph);
        let setting = Setting { model, graph: &self.graph, hops: &self.hops, sending: &self.sending, control };

        // Whether a path exists can be told without routing.
        let used = first_lanes(states);
        let mut was_rechecked = false;
        if loads != Loads::None || model.has_path_limits {
            was_rechecked = self.routing.route(setting, loads, used)?;
        }
        Ok(Batch { was_rechecked, ..self.measure(used)? })
    }

    /// What happens in the lanes `used` of a batch whose paths and overloads are known.
    fn measure(&mut self, used: Mask) -> Result<Batch> {
        let model = self.model;
        let graph = &*self.graph;
        let setting = Setting { model, graph, hops: &self.hops, sending: &self.sending, control: self.control };
        let mut batch = Batch { sending: self.sending, ..Batch::default() };
        batch.unserved = self.measurer.find_unserved(setting, &self.routing, used)?;
        *batch.dropped = self.measurer.dropped();
        let overloaded = &self.routing.overloads[0].lanes;
        for link in 0..model.links.len() {
            let arcs = graph.arcs_of_hop[model.links[link].hop];
            if arcs.iter().any(|&arc| overloaded[arc] != 0) {
                let [there, back] = arcs.map(|arc| overloaded[arc] & self.hops.carries(model, graph, link, arc));
                batch.overloaded.push(OverloadedLink { link, lanes: there | back });
            }
        }
        Ok(batch)
    }

    /// What [`Self::judge_with_loads`] has found.
    pub fn routed(&self) -> Routed<'_> {
        Routed {
            up: &self.hops.up,
            link_up: &self.hops.link_up,
            routers_down: self.hops.routers_down(self.model),
            on_path: &self.routing.on_path,
            loads: &self.routing.precise[0].loads,
            class_loads: self.routing.precise.iter().map(|flows| &flows.loads[..]).collect(),
            km: &self.hops.km,
        }
    }

    /// A link's load from its `a` to its `b`, and back.
    pub fn loads(&self, link: usize, lane: usize) -> [f64; 2] {
        let load = |arc: usize| {
            self.hops.share(self.model, &self.graph, link, arc, lane) * self.routing.precise[0].loads[arc][lane]
        };
        self.graph.arcs_of_link(&self.model.links[link]).map(load)
    }

    /// A hop's capacity from its `a` and from its `b`, if it is up.
    pub fn capacities(&self, hop: usize, lane: usize) -> Option<[f64; 2]> {
        let capacity = |arc: usize| self.hops.capacities.get(self.graph.side_of(arc)).map_or(0.0, |lanes| lanes[lane]);
        has_lane(self.hops.up[hop], lane).then(|| self.graph.arcs_of_hop[hop].map(capacity))
    }

    /// The links that carry any part of a demand, in rising order.
    pub fn links_used(&self, demand: usize, lane: usize) -> Vec<usize> {
        let is_arc_used = self.arcs_used(demand, lane);
        let is_hop_used = |hop: usize| self.graph.arcs_of_hop[hop].iter().any(|&arc| is_arc_used[arc]);
        let is_used =
            |&link: &usize| is_hop_used(self.model.links[link].hop) && has_lane(self.hops.link_up[link], lane);
        (0..self.model.links.len()).filter(is_used).collect()
    }

    /// The first hop that a demand of this class crosses in a direction that is overloaded for it.
    pub fn bottleneck(&self, demand: usize, class: usize, lane: usize) -> Option<usize> {
        let is_used = self.arcs_used(demand, lane);
        let congests = |&arc: &usize| is_used[arc] && has_lane(self.routing.overloads[class].lanes[arc], lane);
        self.graph.arcs_of_hop.iter().position(|arcs| arcs.iter().any(congests))
    }

    /// By arc: whether it carries any part of a demand.
    fn arcs_used(&self, demand: usize, lane: usize) -> Vec<bool> {
        let mut is_used = vec![false; self.graph.arcs.len()];
        for pinned in self.model.pinned.iter().filter(|pinned| pinned.demand == demand) {
            for &step in pinned.path_in_lane(&self.hops.up, lane) {
                is_used[self.graph.arc_of(step)] = true;
            }
        }
        for (at, destination) in self.model.destinations.iter().enumerate() {
            let on_path = self.routing.on_path(at);
            let flows = destination.flows.iter().filter(|flow| flow.demand == demand);
            let mut waiting: Vec<usize> = flows.map(|flow| flow.source).collect();
            for switching in destination.switching.iter().filter(|switching| switching.demand == demand) {
                let on_igp = switching.on_igp(self.model, &self.hops.up);
                let entries = switching.entries(on_igp, |source| self.graph.has_next_hop(source, on_path));
                waiting.extend(entries.filter(|&(_, lanes)| has_lane(lanes, lane)).map(|(source, _)| source));
            }
            while let Some(router) = waiting.pop() {
                for arc in self.graph.leaving(router).filter(|&arc| has_lane(on_path[arc], lane)) {
                    if !is_used[arc] {
                        is_used[arc] = true;
                        waiting.push(self.graph.head(arc));
                    }
                }
            }
        }
        is_used
    }
}

impl Batch {
    pub fn losses(&self, model: &Model) -> Losses {
        let mut any = 0;
        let mut unserved_shares = SumByLane::default();
        let mut shares_without_path = SumByLane::default();
        for unserved in &self.unserved {
            any |= unserved.lanes();
            let without_path = unserved.causes.by(Cause::NoPath);
            if self.sending.is_peak() {
                let share = model.share_of(unserved.demand);
                unserved_shares.add(share, unserved.lanes());
                shares_without_path.add(share, without_path);
            } else {
                let shares = model.shares_in(unserved.demand, &self.sending);
                unserved_shares.add_each(&shares, unserved.lanes());
                shares_without_path.add_each(&shares, without_path);
            }
        }

        let most = model.share_range();
        let without_path = shares_without_path.sums();
        let Dropped { shares, errors } = &*self.dropped;
        let bound = |sign: f64| {
            std::array::from_fn(|lane| (without_path[lane] + (shares[lane] + sign * errors[lane]).max(0.0)).min(most))
        };
        Losses {
            lanes: any,
            shares: unserved_shares.sums().map(|share| share.min(most)),
            dropped: [bound(-1.0), bound(1.0)],
        }
    }
}

/// What is the same in every lane is added once.
#[derive(Default)]
struct SumByLane {
    by_lane: Lanes<f64>,
    in_every_lane: f64,
}

impl SumByLane {
    #[inline(always)]
    fn add(&mut self, amount: f64, lanes: Mask) {
        if lanes == ALL {
            self.in_every_lane += amount;
            return;
        }
        for lane in lanes_of(lanes) {
            self.by_lane[lane] += amount;
        }
    }

    fn add_each(&mut self, amounts: &Lanes<f64>, lanes: Mask) {
        for lane in lanes_of(lanes) {
            self.by_lane[lane] += amounts[lane];
        }
    }

    fn sums(&self) -> [f64; LANES] {
        self.by_lane.map(|sum| sum + self.in_every_lane)
    }
}
