//! What each router sends to one destination, in each lane.

use fearless_simd::Simd;

use super::amounts::{Amount, add_where};
use super::graph::Graph;
use super::setting::Setting;
use crate::traffic::lanes::{ALL, LANES, Lanes, Mask};
use crate::traffic::model::Model;

/// Where those demands of the destination at hand enter the IGP that do not send the same in every lane: the switching
/// ones, and in a series, all.
pub struct Entries {
    /// It is empty if the model has no such demands.
    by_router: Vec<Vec<Entry>>,
    /// The routers that have any.
    routers: Vec<usize>,
}

struct Entry {
    demand: usize,
    class: usize,
    lanes: Mask,
}

/// The traffic for one destination, of one class and the higher ones.
#[derive(Clone, Copy)]
pub struct Sources<'a> {
    /// By router: what it sends in every lane. It is empty if nothing does.
    pub steady: &'a [f64],
    entries: &'a Entries,
    class: usize,
    setting: Setting<'a>,
}

impl Entries {
    pub fn new(model: &Model, graph: &Graph) -> Self {
        let routers = if graph.has_switching || model.series.is_some() { graph.routers() } else { 0 };
        Self { by_router: (0..routers).map(|_| Vec::new()).collect(), routers: Vec::new() }
    }

    pub fn clear(&mut self) {
        for router in self.routers.drain(..) {
            self.by_router[router].clear();
        }
    }

    /// Takes up a destination whose shortest paths are known.
    pub fn find(
        &mut self,
        Setting { model, graph, hops, sending, .. }: Setting<'_>,
        destination: usize,
        on_path: &[Mask],
    ) {
        self.clear();
        let destination = &model.destinations[destination];
        let mut add = |source: usize, entry: Entry| {
            self.by_router[source].push(entry);
            self.routers.push(source);
        };
        if !sending.is_peak() {
            for flow in &destination.flows {
                add(flow.source, Entry { demand: flow.demand, class: flow.grade.class, lanes: ALL });
            }
        }
        for demand in &destination.switching {
            let entries = demand.entries(demand.on_igp(model, &hops.up), |source| graph.has_next_hop(source, on_path));
            for (source, lanes) in entries.filter(|&(_, lanes)| lanes != 0) {
                add(source, Entry { demand: demand.demand, class: demand.grade.class, lanes });
            }
        }
    }

    /// Each demand with the router at which it enters, in any lane.
    pub fn demands_by_router(&self) -> impl Iterator<Item = (usize, usize)> {
        let by_router = self.by_router.iter().enumerate();
        by_router.flat_map(|(router, entries)| entries.iter().map(move |entry| (router, entry.demand)))
    }

    pub fn sources<'a>(&'a self, setting: Setting<'a>, destination: usize, class: usize) -> Sources<'a> {
        let steady = if setting.sending.is_peak() { &setting.graph.sinks[destination].rates[class][..] } else { &[] };
        Sources { steady, entries: self, class, setting }
    }
}

impl<'a> Sources<'a> {
    /// The same with other steady rates.
    pub fn with_steady(self, steady: &'a [f64]) -> Self {
        Self { steady, ..self }
    }

    #[inline(always)]
    pub fn sent_by<S: Simd, A: Amount>(self, simd: S, router: usize) -> Lanes<A> {
        let mut sent = Lanes::splat(A::rounded(self.steady.get(router).copied().unwrap_or(0.0)));
        let entries = self.entries.by_router.get(router).into_iter().flatten();
        for entry in entries.filter(|entry| entry.class >= self.class) {
            add_where(simd, entry.lanes, &rates_of(self.setting, entry.demand), &mut sent);
        }
        sent
    }
}

#[inline(always)]
fn rates_of<A: Amount>(setting: Setting<'_>, demand: usize) -> Lanes<A> {
    let rates = setting.model.rates_in(demand, setting.sending);
    let mut rounded = Lanes::default();
    for lane in 0..LANES {
        rounded[lane] = A::rounded(rates[lane]);
    }
    rounded
}

/// Adds the pinned demands of one class and the higher ones to the loads of the arcs, in the lanes in which each is `wanted`.
#[inline(always)]
pub fn add_pinned<S: Simd, A: Amount>(
    simd: S,
    setting: Setting<'_>,
    class: usize,
    wanted: impl Fn(usize) -> Mask,
    loads: &mut [Lanes<A>],
) {
    for pinned in setting.model.pinned.iter().filter(|pinned| pinned.grade.class >= class) {
        let rate = rates_of(setting, pinned.demand);
        for (path, lanes) in pinned.paths_in_use(&setting.hops.up) {
            for arc in path.iter().map(|&step| setting.graph.arc_of(step)) {
                add_where(simd, lanes & wanted(arc), &rate, &mut loads[arc]);
            }
        }
    }
}
