//! Splits the traffic for one destination over its shortest paths, in all lanes at once.
//!
//! A router sends each next hop an equal *share* of its own traffic and of the shares that reach it. Routers are taken
//! farthest first in the intact network. Where a failure has turned traffic against that order, the shares of the routers
//! that send it are settled beforehand.

use fearless_simd::Simd;

use super::amounts::{Amount, add_where, add_where_often};
use super::distances::Splits;
use super::graph::{Graph, Sink};
use super::sources::Sources;
use super::sweeps::Sweeps;
use crate::traffic::lanes::{ALL, LANES, Lanes, Mask};

pub struct Flows<A> {
    /// By arc, for all destinations so far.
    pub loads: Vec<Lanes<A>>,
    /// By router.
    pub shares: Vec<Lanes<A>>,
    /// By router: the lanes in which its share is out of date.
    stale: Vec<Mask>,
    /// By router: the lanes in which some of its traffic is sent against the order, there or further on.
    turned: Vec<Mask>,
}

impl<A: Amount> Flows<A> {
    pub fn new(graph: &Graph) -> Self {
        let routers = graph.routers();
        Self {
            loads: vec![Lanes::default(); graph.arcs.len()],
            shares: vec![Lanes::default(); routers],
            stale: vec![0; routers],
            turned: vec![0; routers],
        }
    }

    /// Adds the traffic for `sink` to the loads.
    #[inline(always)]
    pub fn push<S: Simd>(&mut self, simd: S, graph: &Graph, sink: &Sink, sources: Sources<'_>, splits: &Splits<'_>) {
        self.find_turned(graph, sink, splits.on_path);
        self.settle_turned(simd, graph, sink, sources, splits);
        for &router in sink.order.iter().rev() {
            let router = router as usize;
            let places = graph.leaving(router);
            let share = self.share(simd, graph, router, sources, splits);
            for (load, &leaves) in self.loads[places.clone()].iter_mut().zip(&splits.on_path[places]) {
                add_where_often(simd, leaves, &share, load);
            }
            self.shares[router] = share;
        }
    }

    /// Puts in `shares` the share of each router's traffic for `sink` that arrives over one of the last arcs.
    #[inline(always)]
    pub fn find_shares_over<S: Simd>(&mut self, simd: S, graph: &Graph, sink: &Sink, last: usize, splits: &Splits<'_>) {
        self.shares.fill(Lanes::default());
        self.stale.fill(0);
        self.stale[graph.tail(last)] = splits.on_path[last];
        let mut sweeps = Sweeps::nearest_first(sink);
        let mut is_settled = false;
        while !is_settled {
            is_settled = true;
            for router in sweeps.routers() {
                let changed = std::mem::take(&mut self.stale[router]);
                if changed == 0 {
                    continue;
                }
                is_settled = false;
                let mut sum = Lanes::default();
                if router == graph.tail(last) {
                    add_where(simd, splits.on_path[last], &Lanes::splat(A::from(1.0)), &mut sum);
                }
                let places = graph.leaving(router);
                for (arc, &leaves) in graph.arcs[places.clone()].iter().zip(&splits.on_path[places]) {
                    add_where(simd, leaves, &self.shares[arc.to as usize], &mut sum);
                    self.stale[arc.to as usize] |= splits.on_path[arc.back as usize] & changed;
                }
                for lane in 0..LANES {
                    sum[lane] /= A::from(splits.next_hops[router][lane]);
                }
                self.shares[router] = sum;
            }
        }
    }

    /// Takes the routers that send turned traffic again and again, until nothing new reaches any of them.
    #[inline(always)]
    fn settle_turned<S: Simd>(
        &mut self,
        simd: S,
        graph: &Graph,
        sink: &Sink,
        sources: Sources<'_>,
        splits: &Splits<'_>,
    ) {
        self.stale.copy_from_slice(&self.turned);
        let mut sweeps = Sweeps::farthest_first(sink);
        let mut is_settled = false;
        while !is_settled {
            is_settled = true;
            for router in sweeps.routers() {
                let lanes = std::mem::take(&mut self.stale[router]);
                if lanes == 0 {
                    continue;
                }
                is_settled = false;
                self.shares[router] = self.share(simd, graph, router, sources, splits);
                let places = graph.leaving(router);
                for (arc, &leaves) in graph.arcs[places.clone()].iter().zip(&splits.on_path[places]) {
                    self.stale[arc.to as usize] |= leaves & lanes & self.turned[arc.to as usize];
                }
            }
        }
    }

    /// Routers are taken nearest first, so an arc to one that is yet to be taken runs against the order.
    #[inline(always)]
    fn find_turned(&mut self, graph: &Graph, sink: &Sink, on_path: &[Mask]) {
        self.turned.fill(ALL);
        for &target in &sink.targets {
            self.turned[target as usize] = 0;
        }
        for &router in &sink.order {
            let places = graph.leaving(router as usize);
            let arcs = graph.arcs[places.clone()].iter().zip(&on_path[places]);
            self.turned[router as usize] =
                arcs.fold(0, |lanes, (arc, leaves)| lanes | leaves & self.turned[arc.to as usize]);
        }
    }

    /// What a router sends each of its next hops.
    #[inline(always)]
    fn share<S: Simd>(
        &self,
        simd: S,
        graph: &Graph,
        router: usize,
        sources: Sources<'_>,
        splits: &Splits<'_>,
    ) -> Lanes<A> {
        let next_hops = &splits.next_hops[router];
        let mut sum = sources.sent_by(simd, router);
        for arc in &graph.arcs[graph.leaving(router)] {
            add_where_often(simd, splits.on_path[arc.back as usize], &self.shares[arc.to as usize], &mut sum);
        }
        for lane in 0..LANES {
            sum[lane] /= A::from(next_hops[lane]);
        }
        sum
    }
}
