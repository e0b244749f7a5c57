//! One arc's load in one state, in double precision, from the shortest paths that are known already.
//!
//! It follows only the routers upstream of the arc. So a few loads that single precision leaves in doubt are settled far
//! sooner than by routing the whole batch again.

use super::graph::Graph;
use super::lanes::Mask;
use super::routing::Setting;

/// The buffers, all by router.
pub struct OneLoad {
    /// The routers that have yet to send it their share, plus 1 once it has been reached.
    awaited: Vec<u32>,
    arrived: Vec<f64>,
    routers: Vec<usize>,
    ready: Vec<usize>,
}

impl OneLoad {
    pub fn new(graph: &Graph) -> Self {
        Self {
            awaited: vec![0; graph.routers()],
            arrived: vec![0.0; graph.routers()],
            routers: Vec::new(),
            ready: Vec::new(),
        }
    }

    /// `on_path` is for each destination, and in that by arc.
    pub fn find(
        &mut self,
        Setting { model, graph, hops, .. }: Setting<'_>,
        on_path: &[Mask],
        arc: usize,
        lane: usize,
    ) -> f64 {
        let mut load = 0.0;
        for pinned in &model.pinned {
            let in_use = pinned.paths_in_use(&hops.up).filter(|(_, lanes)| lanes >> lane & 1 == 1);
            if in_use.flat_map(|(path, _)| path).any(|&(hop, direction)| graph.arcs_of_hop[hop][direction] == arc) {
                load += model.rates[pinned.demand];
            }
        }
        for (sink, on_path) in graph.sinks.iter().zip(on_path.chunks(graph.arcs.len())) {
            let is_on_path = |arc: usize| on_path[arc] >> lane & 1 == 1;
            if is_on_path(arc) {
                load += self.share(graph, &sink.rates, graph.tail(arc), is_on_path);
            }
        }
        load
    }

    /// What the router `last` sends each of its next hops.
    fn share(&mut self, graph: &Graph, rates: &[f64], last: usize, is_on_path: impl Fn(usize) -> bool) -> f64 {
        self.awaited[last] = 1;
        self.routers.push(last);
        while let Some(router) = self.routers.pop() {
            for arc in graph.arcs[graph.leaving(router)].iter().filter(|arc| is_on_path(arc.back as usize)) {
                self.awaited[router] += 1;
                if self.awaited[arc.to as usize] == 0 {
                    self.awaited[arc.to as usize] = 1;
                    self.routers.push(arc.to as usize);
                }
            }
            if self.awaited[router] == 1 {
                self.ready.push(router);
            }
        }
        // Every other router is upstream of `last`, which is therefore the last to be ready.
        let mut share = 0.0;
        while let Some(router) = self.ready.pop() {
            let next_hops =
                || graph.leaving(router).filter(|&arc| is_on_path(arc)).map(|arc| graph.arcs[arc].to as usize);
            share = (rates[router] + std::mem::take(&mut self.arrived[router])) / next_hops().count() as f64;
            self.awaited[router] = 0;
            for next in next_hops() {
                if self.awaited[next] > 0 {
                    self.arrived[next] += share;
                    self.awaited[next] -= 1;
                    if self.awaited[next] == 1 {
                        self.ready.push(next);
                    }
                }
            }
        }
        share
    }
}
