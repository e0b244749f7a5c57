//! A model laid out for the kernel: its hops as arcs, and an order of the routers for each destination.

use std::ops::Range;

use super::lanes::{ALL, Mask};
use crate::engine::Control;
use crate::engine::graph::{Adjacency, PathFinder};
use crate::error::Result;
use crate::traffic::model::{Destination, Link, Model, Pinned, Step};

/// One direction of a hop.
#[derive(Clone, Copy, Debug)]
pub struct Arc {
    /// The router that it leads to.
    pub to: u32,
    pub hop: u32,
    /// The arc of the other direction.
    pub back: u32,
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
    /// By destination.
    pub sinks: Vec<Sink>,
}

/// The traffic for one router, or for the nearest of several.
#[derive(Debug)]
pub struct Sink {
    pub targets: Vec<u32>,
    /// The other routers that can reach it, nearest first when nothing has failed.
    pub order: Vec<u32>,
    /// By router: what it sends.
    pub rates: Vec<f64>,
}

impl Graph {
    pub fn new(model: &Model, control: &Control) -> Result<Self> {
        let adjacency = Adjacency::new(model.routers, model.hops.iter().map(|hop| (hop.a, hop.b)));
        let places = |router: usize| adjacency.place_of(router);
        let mut arcs_of_hop = vec![[0; 2]; model.hops.len()];
        for (at, &(to, hop)) in adjacency.arcs().iter().enumerate() {
            arcs_of_hop[hop][usize::from(to == model.hops[hop].a)] = at;
        }
        let arc = |&(to, hop): &(usize, usize)| {
            let back = arcs_of_hop[hop][usize::from(to != model.hops[hop].a)];
            Arc { to: to as u32, hop: hop as u32, back: back as u32 }
        };
        let arcs = adjacency.arcs().iter().map(arc).collect();
        let leaving = (0..model.routers).map(|router| places(router).start as u32..places(router).end as u32).collect();
        let (mut finder, mut sinks) = (PathFinder::new(adjacency), Vec::new());
        for destination in &model.destinations {
            control.check()?;
            sinks.push(Sink::new(model, destination, &mut finder));
        }
        Ok(Self { arcs, leaving, arcs_of_hop, sinks })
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
        self.arcs[self.arcs[arc].back as usize].to as usize
    }

    /// Hands each router's `lanes` on to its neighbours, in the lanes that an arc `passes`, starting from those
    /// `reached`. A router is added to those each time that its lanes grow.
    #[inline(always)]
    pub fn spread(&self, lanes: &mut [Mask], reached: &mut Vec<usize>, passes: impl Fn(usize) -> Mask) {
        let mut done = 0;
        while let Some(&router) = reached.get(done) {
            done += 1;
            for arc in self.leaving(router) {
                let next = self.arcs[arc].to as usize;
                let fresh = lanes[router] & passes(arc) & !lanes[next];
                if fresh != 0 {
                    lanes[next] |= fresh;
                    reached.push(next);
                }
            }
        }
    }
}

impl Sink {
    fn new(model: &Model, destination: &Destination, finder: &mut PathFinder) -> Self {
        // The search asks of each router whether it is the goal, once, and nearest first.
        let reached = std::cell::RefCell::new(Vec::new());
        let note = |router: usize| {
            reached.borrow_mut().push(router as u32);
            false
        };
        finder.search(&destination.targets, note, |hop| Some(f64::from(model.hops[hop].metric)));
        let mut targets = reached.into_inner();
        let order = targets.split_off(destination.targets.len());
        let mut sent = vec![0.0; model.routers];
        destination.flows.iter().for_each(|flow| sent[flow.source] += model.rates[flow.demand]);
        Self { targets, order, rates: sent }
    }
}

impl Link {
    /// The arcs of its hop from its own `a` to its `b`, and back.
    pub fn arcs(&self, graph: &Graph) -> [usize; 2] {
        let [there, back] = graph.arcs_of_hop[self.hop];
        if self.is_reversed { [back, there] } else { [there, back] }
    }
}

impl Pinned {
    /// Each path, with the lanes in which it is the first whose hops are all `up`.
    #[inline(always)]
    pub fn paths_in_use<'a>(&'a self, up: &'a [Mask]) -> impl Iterator<Item = (&'a [Step], Mask)> {
        let mut left = ALL;
        self.paths.iter().map(move |path| {
            let lanes = path.iter().fold(left, |lanes, &(hop, _)| lanes & up[hop]);
            left &= !lanes;
            (&path[..], lanes)
        })
    }
}
