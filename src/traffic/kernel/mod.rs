//! Judges 64 failure states at once: where the traffic goes, what it overloads, and who is unserved.
//!
//! ```text
//! risks down -> hops up -> for each destination: distances -> flows -> overloaded arcs -> verdicts
//! ```
//!
//! Loads are found in single precision. Any that this leaves in doubt are found again in double precision, one by one
//! or, if they are many, with the whole batch. Each lane does the same sums in the same order on every instruction set,
//! so the answers are identical.

mod amounts;
mod distances;
mod flows;
mod graph;
mod hops;
mod lanes;
mod one_load;
mod routing;
mod verdicts;

use std::sync::Arc;

pub(super) use graph::Graph;
use hops::Hops;
pub(super) use lanes::{ALL, LANES, Lanes, Mask, lanes_of, lanes_where};
use routing::{Loads, Routing, Setting};
pub(super) use verdicts::Unserved;
use verdicts::Verdicts;

use super::model::Model;
use crate::engine::{Control, Lease};
use crate::error::Result;

/// What the buffers take for each arc, router and link, at most: a few numbers in each lane.
const BYTES_EACH: usize = 32 * LANES;

/// The buffers of one thread.
pub(super) struct Kernel<'a> {
    model: &'a Model,
    graph: Arc<Graph>,
    control: &'a Control,
    hops: Hops,
    routing: Routing,
    verdicts: Verdicts,
    bytes: usize,
    _lease: Lease,
}

/// What happens in a batch.
#[derive(Debug, Default)]
pub(super) struct Batch {
    pub unserved: Vec<Unserved>,
    /// The links that are overloaded in any lane, with those lanes.
    pub overloaded: Vec<(usize, Mask)>,
    /// Whether it took twice the usual work.
    pub was_rechecked: bool,
}

/// A batch as it was routed with its loads.
pub(super) struct Routed<'k> {
    /// By hop and by link: the lanes in which it is up.
    pub up: &'k [Mask],
    pub link_up: &'k [Mask],
    /// For each destination, and in that by arc: the lanes in which it is on a shortest path.
    pub on_path: &'k [Mask],
    /// By arc.
    pub loads: &'k [Lanes<f64>],
    /// By arc, if delays are known.
    pub km: &'k [Lanes<f64>],
}

impl<'a> Kernel<'a> {
    pub fn new(model: &'a Model, graph: Arc<Graph>, control: &'a Control) -> Result<Self> {
        let paths = graph.sinks.len() * graph.arcs.len() * size_of::<Mask>();
        let buffers = BYTES_EACH * (graph.arcs.len() + graph.routers()) + size_of::<Unserved>() * model.rates.len();
        let (bytes, _lease) = (paths + buffers, control.memory().lease(paths + buffers)?);
        let (hops, routing, verdicts) = (Hops::new(model, &graph), Routing::new(model, &graph), Verdicts::new(&graph));
        Ok(Self { model, graph, control, hops, routing, verdicts, bytes, _lease })
    }

    /// What it has leased.
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// Starts a batch in which the effects `always` are down in every lane.
    pub fn start(&mut self, always: &[usize]) {
        self.hops.clear();
        always.iter().for_each(|&effect| self.hops.fail(&self.model.effects[effect].parts, ALL));
    }

    pub fn fail(&mut self, lane: usize, effect: usize) {
        self.hops.fail(&self.model.effects[effect].parts, 1 << lane);
    }

    /// Judges the first `states` lanes.
    pub fn judge(&mut self, states: usize) -> Result<Batch> {
        self.route_and_judge(states, if self.model.has_capacities { Loads::Overloads } else { Loads::None })
    }

    /// The same, after which [`Self::loads`] and [`Self::links_used`] can be asked.
    pub fn judge_with_loads(&mut self, states: usize) -> Result<Batch> {
        self.route_and_judge(states, Loads::Precise)
    }

    fn route_and_judge(&mut self, states: usize, loads: Loads) -> Result<Batch> {
        let (model, graph, control) = (self.model, &*self.graph, self.control);
        self.hops.decide(model, graph);
        let (setting, mut batch) = (Setting { model, graph, hops: &self.hops, control }, Batch::default());
        if loads != Loads::None || model.has_delay_limits {
            batch.was_rechecked = self.routing.route(setting, loads)?;
        }
        let used = if states < LANES { (1 << states) - 1 } else { ALL };
        self.verdicts.find(setting, &self.routing, used, &mut batch.unserved);
        for (at, link) in model.links.iter().enumerate() {
            let [there, back] = link.arcs(graph).map(|arc| self.routing.overloaded[arc] & used);
            if there | back != 0 {
                batch.overloaded.push((at, (there | back) & self.hops.carries(model, at)));
            }
        }
        Ok(batch)
    }

    /// What [`Self::judge_with_loads`] has found.
    pub fn routed(&self) -> Routed<'_> {
        let (hops, routing) = (&self.hops, &self.routing);
        Routed {
            up: &hops.up,
            link_up: &hops.link_up,
            on_path: &routing.on_path,
            loads: &routing.precise.loads,
            km: &hops.km,
        }
    }

    /// A link's load from its `a` to its `b`, and back.
    pub fn loads(&self, link: usize, lane: usize) -> [f64; 2] {
        let share = self.hops.share(self.model, link, lane);
        self.model.links[link].arcs(&self.graph).map(|arc| share * self.routing.precise.loads[arc][lane])
    }

    /// A hop's capacity, if it is up.
    pub fn capacity(&self, hop: usize, lane: usize) -> Option<f64> {
        (self.hops.up[hop] >> lane & 1 == 1).then(|| self.hops.capacities.get(hop).map_or(0.0, |lanes| lanes[lane]))
    }

    /// The links that carry any part of a demand, in rising order.
    pub fn links_used(&self, demand: usize, lane: usize) -> Vec<usize> {
        let (model, graph, mut is_used) = (self.model, &self.graph, vec![false; self.model.hops.len()]);
        for pinned in model.pinned.iter().filter(|pinned| pinned.demand == demand) {
            let paths = pinned.paths_in_use(&self.hops.up).filter(|(_, lanes)| lanes >> lane & 1 == 1);
            paths.flat_map(|(path, _)| path).for_each(|&(hop, _)| is_used[hop] = true);
        }
        for (at, destination) in model.destinations.iter().enumerate() {
            let own = destination.flows.iter().filter(|flow| flow.demand == demand);
            let mut waiting: Vec<usize> = own.map(|flow| flow.source).collect();
            while let Some(router) = waiting.pop() {
                for arc in graph.leaving(router).filter(|&arc| self.routing.on_path(at)[arc] >> lane & 1 == 1) {
                    let hop = graph.arcs[arc].hop as usize;
                    if !is_used[hop] {
                        is_used[hop] = true;
                        waiting.push(graph.arcs[arc].to as usize);
                    }
                }
            }
        }
        let is_up = |link: usize| self.hops.link_up[link] >> lane & 1 == 1;
        (0..model.links.len()).filter(|&link| is_used[model.links[link].hop] && is_up(link)).collect()
    }
}

impl Batch {
    /// The lanes in which any demand is unserved, and by lane the share of all traffic that is.
    pub fn losses(&self, model: &Model) -> (Mask, [f64; LANES]) {
        let (mut any, mut lost, mut always) = (0, [0.0; LANES], 0.0);
        for unserved in &self.unserved {
            let (lanes, share) = (unserved.lanes(), model.share_of(unserved.demand));
            any |= lanes;
            if lanes == ALL {
                always += share;
            } else {
                lanes_of(lanes).for_each(|lane| lost[lane] += share);
            }
        }
        (any, lost.map(|lost| (lost + always).min(1.0)))
    }
}
