//! A model laid out for the kernel: its hops as arcs, and an order of the routers for each destination.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use super::twins::{Twin, find_twins};
use crate::engine::Control;
use crate::engine::graph::Adjacency;
use crate::error::Result;
use crate::traffic::lanes::Mask;
use crate::traffic::model::{Destination, Link, Model, Step, UNUSABLE};

/// One direction of a hop.
#[derive(Clone, Copy, Debug)]
pub struct Arc {
    /// The router that it leads to.
    pub to: u32,
    pub hop: u32,
    /// The arc of the other direction.
    pub back: u32,
    pub side: u32,
}

/// What has one metric and one capacity: an arc, or both arcs of a hop where they are alike. Most are, and sharing their
/// numbers keeps those in the processor's cache.
#[derive(Clone, Copy, Debug)]
pub struct Side {
    pub hop: usize,
    /// 0 from the hop's `a`, and 1 from its `b`.
    pub direction: usize,
    /// Whether it leads to a router with the overload bit, so that the IGP uses it only for traffic that ends there.
    pub is_closed_to_transit: bool,
}

/// Routers and the hops between them.
#[derive(Debug)]
pub struct Graph {
    /// The arcs that leave each router, end to end.
    pub arcs: Vec<Arc>,
    /// By router: its places in `arcs`.
    leaving: Vec<Range<u32>>,
    /// By hop: its arcs from `a` to `b` and from `b` to `a`.
    pub arcs_of_hop: Vec<[usize; 2]>,
    /// The first are by hop.
    pub sides: Vec<Side>,
    /// Whether the IGP may find no path between routers that are joined.
    pub has_barriers: bool,
    pub has_switching: bool,
    /// By destination.
    pub sinks: Vec<Sink>,
    /// The groups of destinations that can be routed together.
    pub twins: Vec<Vec<Twin>>,
}

/// The traffic for one router, or for the nearest of several.
#[derive(Debug)]
pub struct Sink {
    pub targets: Vec<u32>,
    /// The other routers that can reach it, nearest first when nothing has failed.
    pub order: Vec<u32>,
    /// By class, and in that by router: what it always sends of that class and the higher ones.
    pub rates: Vec<Vec<f64>>,
    /// The sides that are closed to transit, and lead to its targets.
    pub opened: Vec<usize>,
}

impl Graph {
    pub fn new(model: &Model, control: &Control) -> Result<Self> {
        let adjacency = Adjacency::new(model.routers, model.hops.iter().map(|hop| (hop.a, hop.b)));

        // The arcs keep the adjacency's order. One that leads to its hop's `a` is the second of the two.
        let mut arcs_of_hop = vec![[0; 2]; model.hops.len()];
        for (arc, &(to, hop)) in adjacency.arcs().iter().enumerate() {
            let direction = usize::from(to == model.hops[hop].a);
            arcs_of_hop[hop][direction] = arc;
        }
        let side_of = |hop: usize, direction: usize| {
            let head = [model.hops[hop].b, model.hops[hop].a][direction];
            Side { hop, direction, is_closed_to_transit: model.has_overload_bit[head] }
        };
        let mut sides: Vec<Side> = (0..model.hops.len()).map(|hop| side_of(hop, 0)).collect();
        let mut arcs = Vec::with_capacity(adjacency.arcs().len());
        for &(to, hop) in adjacency.arcs() {
            let direction = usize::from(to == model.hops[hop].a);
            let mut side = hop;
            if direction == 1 && !is_alike_both_ways(model, hop) {
                side = sides.len();
                sides.push(side_of(hop, direction));
            }
            let back = arcs_of_hop[hop][1 - direction];
            arcs.push(Arc { to: to as u32, hop: hop as u32, back: back as u32, side: side as u32 });
        }
        let places = (0..model.routers).map(|router| adjacency.place_of(router));
        let leaving = places.map(|places| places.start as u32..places.end as u32).collect();

        let mut graph = Self {
            arcs,
            leaving,
            arcs_of_hop,
            sides,
            has_barriers: model.has_barriers(),
            has_switching: model.has_switching(),
            sinks: Vec::new(),
            twins: Vec::new(),
        };
        graph.twins = find_twins(model, &graph);
        for destination in &model.destinations {
            control.check()?;
            graph.sinks.push(Sink::new(model, &graph, destination));
        }
        Ok(graph)
    }

    #[inline(always)]
    pub fn side_of(&self, arc: usize) -> usize {
        self.arcs[arc].side as usize
    }

    /// An arc's metric for the traffic to `targets`, which are sorted, if the IGP may use it for that.
    #[inline(always)]
    pub fn metric_toward(&self, model: &Model, arc: usize, targets: &[usize]) -> Option<u32> {
        let side = self.sides[self.side_of(arc)];
        let is_closed = side.is_closed_to_transit && targets.binary_search(&self.head(arc)).is_err();
        Some(side.metric(model)).filter(|&metric| metric != UNUSABLE && !is_closed)
    }

    /// The lanes in which a router has a next hop, given the lanes in which each arc is `on_path`.
    #[inline(always)]
    pub fn has_next_hop(&self, router: usize, on_path: &[Mask]) -> Mask {
        on_path[self.leaving(router)].iter().fold(0, |lanes, leaves| lanes | leaves)
    }

    pub fn routers(&self) -> usize {
        self.leaving.len()
    }

    #[inline(always)]
    pub fn leaving(&self, router: usize) -> Range<usize> {
        self.leaving[router].start as usize..self.leaving[router].end as usize
    }

    /// The router that an arc leaves.
    #[inline(always)]
    pub fn tail(&self, arc: usize) -> usize {
        self.head(self.reverse(arc))
    }

    /// The router that an arc leads to.
    #[inline(always)]
    pub fn head(&self, arc: usize) -> usize {
        self.arcs[arc].to as usize
    }

    /// The arc of the other direction.
    #[inline(always)]
    pub fn reverse(&self, arc: usize) -> usize {
        self.arcs[arc].back as usize
    }

    #[inline(always)]
    pub fn hop_of(&self, arc: usize) -> usize {
        self.arcs[arc].hop as usize
    }

    /// The arc that a step of a pinned path crosses.
    #[inline(always)]
    pub fn arc_of(&self, (hop, direction): Step) -> usize {
        self.arcs_of_hop[hop][direction]
    }

    /// The step that crosses an arc.
    pub fn step_of(&self, arc: usize) -> Step {
        let hop = self.hop_of(arc);
        let [_, back] = self.arcs_of_hop[hop];
        (hop, usize::from(arc == back))
    }

    /// The arcs of a link's hop from the link's own `a` to its `b`, and back.
    pub fn arcs_of_link(&self, link: &Link) -> [usize; 2] {
        let [there, back] = self.arcs_of_hop[link.hop];
        if link.is_reversed { [back, there] } else { [there, back] }
    }

    /// Hands each router's `lanes` on to its neighbours, in the lanes that an arc `passes`, starting from those
    /// `reached`. A router is added to those each time that its lanes grow.
    #[inline(always)]
    pub fn spread(&self, lanes: &mut [Mask], reached: &mut Vec<usize>, passes: impl Fn(usize) -> Mask) {
        let mut done = 0;
        while let Some(&router) = reached.get(done) {
            done += 1;
            for arc in self.leaving(router) {
                let next = self.head(arc);
                let fresh = lanes[router] & passes(arc) & !lanes[next];
                if fresh != 0 {
                    lanes[next] |= fresh;
                    reached.push(next);
                }
            }
        }
    }
}

impl Side {
    pub fn metric(self, model: &Model) -> u32 {
        model.hops[self.hop].metrics[self.direction]
    }
}

fn is_alike_both_ways(model: &Model, hop: usize) -> bool {
    let hop = &model.hops[hop];
    let has_one_capacity = |&link: &usize| model.links[link].capacities[0] == model.links[link].capacities[1];
    let ends_at_overload_bit = model.has_overload_bit[hop.a] || model.has_overload_bit[hop.b];
    hop.metrics[0] == hop.metrics[1] && hop.links.iter().all(has_one_capacity) && !ends_at_overload_bit
}

impl Sink {
    fn new(model: &Model, graph: &Graph, destination: &Destination) -> Self {
        // The targets are at distance 0, and so come first.
        let mut targets = routers_nearest_first(model, graph, &destination.targets);
        let order = targets.split_off(destination.targets.len());

        let mut rates = vec![vec![0.0; model.routers]; model.classes()];
        for flow in &destination.flows {
            for of_class in &mut rates[..=flow.grade.class] {
                of_class[flow.source] += model.rates[flow.demand];
            }
        }

        let closed_targets = destination.targets.iter().filter(|&&target| model.has_overload_bit[target]);
        let arcs_in = closed_targets.flat_map(|&target| graph.leaving(target)).map(|arc| graph.reverse(arc));
        Self { targets, order, rates, opened: arcs_in.map(|arc| graph.side_of(arc)).collect() }
    }
}

/// The routers that can reach any of `targets` when nothing has failed, by Dijkstra's algorithm against the arcs.
fn routers_nearest_first(model: &Model, graph: &Graph, targets: &[usize]) -> Vec<u32> {
    let mut distances = vec![u64::MAX; model.routers];
    let mut waiting = BinaryHeap::new();
    for &target in targets {
        distances[target] = 0;
        waiting.push(Reverse((0, target)));
    }
    let mut reached = Vec::new();
    while let Some(Reverse((distance, router))) = waiting.pop() {
        if distance > distances[router] {
            continue;
        }
        reached.push(router as u32);
        for away in graph.leaving(router) {
            let Some(metric) = graph.metric_toward(model, graph.reverse(away), targets) else { continue };
            let neighbour = graph.head(away);
            let further = distance + u64::from(metric);
            if further < distances[neighbour] {
                distances[neighbour] = further;
                waiting.push(Reverse((further, neighbour)));
            }
        }
    }
    reached
}
