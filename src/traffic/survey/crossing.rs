//! Finds the demands that cross an arc in some of a survey's states.

use std::collections::{BTreeMap, BTreeSet};

use super::batch::{KeptBatch, Place};
use super::downtime::Downtime;
use super::entrant::Entrant;
use super::footprint::Forwarding;
use super::loads::Need;
use super::routed::Survey;
use super::terms::{Queue, Terms};
use crate::budget::checkpoint;
use crate::cost::nanos;
use crate::model::Demand;
use crate::traffic::kernel::Graph;
use crate::traffic::lanes::Mask;
use crate::traffic::model::Pinned;

/// Ends a chain of demands.
const NO_DEMAND: u32 = u32::MAX;

/// The demands, filed by where they start and which arcs they may be pinned to. Adding one takes constant time.
#[derive(Clone)]
pub(super) struct DemandIndex {
    /// By pair, as [`pair_of`] numbers them: the chain of its demands that follow the IGP, in their order.
    chains: Vec<Chain>,
    /// By demand: the next in its chain.
    next: Vec<u32>,
    pinned: Vec<Pinned>,
    /// By arc: the positions in `pinned` of those with a path over it.
    pinned_on: Vec<Vec<usize>>,
    /// By destination.
    entrants: Vec<Vec<Entrant>>,
    /// By demand. It ends with the last that has a priority or allows loss, so most traffic needs none.
    terms: Vec<Terms>,
}

#[derive(Clone, Copy)]
struct Chain {
    first: u32,
    last: u32,
}

/// A few demands that are numbered on from those of an index. Filing them takes no time for the size of the network.
pub(super) struct FurtherDemands {
    /// Sorted.
    routed: Vec<RoutedDemand>,
    pinned: Vec<Pinned>,
    /// By arc: the positions in `pinned` of those with a path over it.
    pinned_on: BTreeMap<usize, Vec<usize>>,
    /// Sorted by destination.
    entrants: Vec<Entrant>,
    /// The number of the first, and the terms of each from there on.
    first: usize,
    terms: Vec<Terms>,
}

/// A demand that crosses an arc in some lanes.
#[derive(Clone, Copy)]
pub(super) struct Crosser<'a> {
    pub demand: usize,
    pub lanes: Mask,
    pub way: Way<'a>,
}

/// How it is routed in those.
#[derive(Clone, Copy)]
pub(super) enum Way<'a> {
    Igp { destination: usize, source: usize },
    Pinned(&'a Pinned),
}

/// What is made of a demand that crosses an overload, and may lose some of its traffic but not all.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum WithLossLimits {
    /// As if it could lose none. What is shown to be served then surely is.
    Congested,
    /// As if it could lose all. What is shown to be unserved then surely is.
    Served,
}

/// A demand that follows the IGP.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct RoutedDemand {
    /// As [`pair_of`] numbers them.
    pair: u32,
    demand: u32,
}

impl RoutedDemand {
    fn new(graph: &Graph, destination: usize, source: usize, demand: usize) -> Self {
        Self { pair: pair_of(graph, destination, source) as u32, demand: demand as u32 }
    }
}

/// Numbers the pairs of a destination and a source router.
fn pair_of(graph: &Graph, destination: usize, source: usize) -> usize {
    destination * graph.routers() + source
}

/// The distinct arcs of a demand's paths.
fn arcs_of(graph: &Graph, demand: &Pinned) -> BTreeSet<usize> {
    demand.paths.iter().flatten().map(|&step| graph.arc_of(step)).collect()
}

impl DemandIndex {
    /// The survey's own demands.
    pub fn new(survey: &Survey) -> Self {
        let graph = &*survey.graph;
        let mut index = Self {
            chains: vec![Chain { first: NO_DEMAND, last: NO_DEMAND }; graph.sinks.len() * graph.routers()],
            next: vec![NO_DEMAND; survey.model.rates.len()],
            pinned: Vec::new(),
            pinned_on: vec![Vec::new(); graph.arcs.len()],
            entrants: vec![Vec::new(); graph.sinks.len()],
            terms: Vec::new(),
        };
        let model = &survey.model;
        for (at, destination) in survey.model.destinations.iter().enumerate() {
            for flow in &destination.flows {
                index.add_routed(RoutedDemand::new(graph, at, flow.source, flow.demand));
                index.set_terms(flow.demand, Terms::of_grade(model, flow.grade));
            }
            for switching in &destination.switching {
                checkpoint();
                index.entrants[at].push(Entrant {
                    demand: switching.demand,
                    destination: at,
                    sources: switching.sources.clone(),
                    pinned: switching.pinned.map(|place| model.pinned[place].clone()),
                });
                index.set_terms(switching.demand, Terms::of_grade(model, switching.grade));
            }
        }
        for demand in &survey.model.pinned {
            checkpoint();
            index.add_pinned(graph, demand.clone());
            index.set_terms(demand.demand, Terms::of_grade(model, demand.grade));
        }
        index
    }

    pub fn add(&mut self, graph: &Graph, further: FurtherDemands) {
        self.next.resize(self.next.len() + further.terms.len(), NO_DEMAND);
        for (terms, demand) in further.terms.into_iter().zip(further.first..) {
            self.set_terms(demand, terms);
        }
        for entrant in further.entrants {
            self.entrants[entrant.destination].push(entrant);
        }
        for demand in further.routed {
            self.add_routed(demand);
        }
        for demand in further.pinned {
            self.add_pinned(graph, demand);
        }
    }

    pub fn set_terms(&mut self, demand: usize, terms: Terms) {
        if terms != Terms::default() {
            self.terms.resize(self.terms.len().max(demand + 1), Terms::default());
            self.terms[demand] = terms;
        }
    }

    fn add_routed(&mut self, RoutedDemand { pair, demand }: RoutedDemand) {
        let chain = &mut self.chains[pair as usize];
        match chain.last {
            NO_DEMAND => chain.first = demand,
            last => self.next[last as usize] = demand,
        }
        chain.last = demand;
    }

    fn add_pinned(&mut self, graph: &Graph, demand: Pinned) {
        for arc in arcs_of(graph, &demand) {
            self.pinned_on[arc].push(self.pinned.len());
        }
        self.pinned.push(demand);
    }

    fn of_pair(&self, pair: usize) -> impl Iterator<Item = u32> {
        let unless_ended = |demand: u32| (demand != NO_DEMAND).then_some(demand);
        std::iter::successors(unless_ended(self.chains[pair].first), move |&demand| {
            unless_ended(self.next[demand as usize])
        })
    }

    fn pinned_on(&self, arc: usize) -> impl Iterator<Item = &Pinned> {
        self.pinned_on[arc].iter().map(|&at| &self.pinned[at])
    }
}

impl FurtherDemands {
    pub const NONE: &Self = &Self {
        routed: Vec::new(),
        pinned: Vec::new(),
        pinned_on: BTreeMap::new(),
        entrants: Vec::new(),
        first: usize::MAX,
        terms: Vec::new(),
    };

    /// They are numbered from `first`. `forwardings` is by connection.
    pub fn new(graph: &Graph, first: usize, connections: &[Demand], forwardings: &[Forwarding]) -> Self {
        let mut routed = Vec::new();
        let mut pinned = Vec::new();
        let mut entrants = Vec::new();
        for ((demand, forwarding), position) in connections.iter().zip(forwardings).zip(first..) {
            match forwarding {
                Forwarding::Igp(destination) => {
                    routed.push(RoutedDemand::new(graph, *destination, demand.source.0, position));
                }
                Forwarding::Pinned(on_its_paths) => pinned.push(on_its_paths.clone()),
                Forwarding::Switching(entrant) => {
                    pinned.extend(entrant.pinned.clone());
                    entrants.push(entrant.clone());
                }
            }
        }
        routed.sort();
        entrants.sort_by_key(|entrant| entrant.destination);

        let mut pinned_on = BTreeMap::<usize, Vec<usize>>::new();
        for (at, demand) in pinned.iter().enumerate() {
            for arc in arcs_of(graph, demand) {
                pinned_on.entry(arc).or_default().push(at);
            }
        }
        Self { routed, pinned, pinned_on, entrants, first, terms: connections.iter().map(Terms::of).collect() }
    }

    fn entrants_to(&self, destination: usize) -> impl Iterator<Item = &Entrant> {
        let first = self.entrants.partition_point(|entrant| entrant.destination < destination);
        self.entrants[first..].iter().take_while(move |entrant| entrant.destination == destination)
    }

    fn of_pair(&self, pair: usize) -> impl Iterator<Item = u32> {
        let first = self.routed.partition_point(|routed| (routed.pair as usize) < pair);
        self.routed[first..].iter().take_while(move |routed| routed.pair as usize == pair).map(|routed| routed.demand)
    }

    fn pinned_on(&self, arc: usize) -> impl Iterator<Item = &Pinned> {
        self.pinned_on.get(&arc).into_iter().flatten().map(|&at| &self.pinned[at])
    }
}

/// The buffers for following traffic back from an arc to its sources.
pub struct Tracer<'a> {
    survey: &'a Survey,
    index: &'a DemandIndex,
    further: &'a FurtherDemands,
    /// By router: the lanes in which some of its traffic reaches the arc.
    upstream: Vec<Mask>,
    /// The routers whose lanes have grown, some more than once.
    reached: Vec<usize>,
    /// The destinations, routers and demands that it has looked at.
    looks: usize,
}

impl<'a> Tracer<'a> {
    pub(super) fn new(survey: &'a Survey, index: &'a DemandIndex, further: &'a FurtherDemands) -> Self {
        Self { survey, index, further, upstream: vec![0; survey.graph.routers()], reached: Vec::new(), looks: 0 }
    }

    /// The counted nanoseconds that it has taken.
    pub fn effort(&self) -> f64 {
        nanos::traffic::LOOK * self.looks as f64
    }

    /// Tells `visit`, once each, of the demands that a need congests if it is not met, and that `downtime` has as served
    /// in its state.
    pub fn served_across(
        &mut self,
        need: Need,
        downtime: &Downtime,
        taken_as: WithLossLimits,
        mut visit: impl FnMut(usize),
    ) {
        let survey = self.survey;
        let place = Place::of(need.state);
        let unserved = &downtime.lanes[place.batch];
        self.congested(&survey.batches[place.batch], need.queue, place.mask(), taken_as, |demand, lanes| {
            if unserved[demand] & lanes == 0 {
                visit(demand);
            }
        });
    }

    /// Tells `visit` of the demands that a queue congests if it is overloaded in `lanes`, and in which of those.
    pub(super) fn congested(
        &mut self,
        batch: &KeptBatch,
        queue: Queue,
        lanes: Mask,
        taken_as: WithLossLimits,
        mut visit: impl FnMut(usize, Mask),
    ) {
        self.in_queue(batch, queue, lanes, |crosser, terms| {
            if !terms.allows_loss() || taken_as == WithLossLimits::Congested && terms.can_be_congested() {
                visit(crosser.demand, crosser.lanes);
            }
        });
    }

    /// Tells `visit` of the demands that are in a queue in any of `lanes`. One comes again only with other lanes.
    pub(super) fn in_queue(
        &mut self,
        batch: &KeptBatch,
        queue: Queue,
        lanes: Mask,
        mut visit: impl FnMut(Crosser<'a>, Terms),
    ) {
        let Self { index, further, .. } = *self;
        self.crossing(batch, queue.arc, lanes, |crosser| {
            let terms = match crosser.demand.checked_sub(further.first) {
                Some(connection) => further.terms[connection],
                None => index.terms.get(crosser.demand).copied().unwrap_or_default(),
            };
            if terms.priority == queue.priority {
                visit(crosser, terms);
            }
        });
    }

    /// The same for all classes on an arc.
    fn crossing(&mut self, batch: &KeptBatch, arc: usize, lanes: Mask, mut visit: impl FnMut(Crosser<'a>)) {
        let Self { survey, index, further, .. } = *self;
        let graph = &*survey.graph;
        self.looks += graph.sinks.len();

        // A pinned demand crosses it while it uses a path over it.
        for pinned in index.pinned_on(arc).chain(further.pinned_on(arc)) {
            self.looks += 1;
            let mut crosses = 0;
            for (path, in_use) in pinned.paths_in_use(&batch.up) {
                if path.iter().any(|&step| graph.arc_of(step) == arc) {
                    crosses |= in_use & lanes;
                }
            }
            if crosses != 0 {
                visit(Crosser { demand: pinned.demand, lanes: crosses, way: Way::Pinned(pinned) });
            }
        }

        // The others do if they enter upstream of it on the shortest paths to their destinations.
        for destination in 0..graph.sinks.len() {
            let on_path = survey.on_path(batch, destination);
            if on_path[arc] & lanes == 0 {
                continue;
            }
            self.upstream[graph.tail(arc)] = on_path[arc] & lanes;
            self.reached.push(graph.tail(arc));
            graph.spread(&mut self.upstream, &mut self.reached, |arc| on_path[graph.reverse(arc)]);

            for entrant in index.entrants[destination].iter().chain(further.entrants_to(destination)) {
                self.looks += entrant.sources.len();
                for (source, enters) in entrant.entries(graph, on_path, entrant.on_igp(&batch.up)) {
                    let lanes = enters & self.upstream[source];
                    if lanes != 0 {
                        visit(Crosser { demand: entrant.demand, lanes, way: Way::Igp { destination, source } });
                    }
                }
            }
            for source in self.reached.drain(..) {
                let lanes = std::mem::take(&mut self.upstream[source]);
                if lanes != 0 {
                    let pair = pair_of(graph, destination, source);
                    self.looks += 1;
                    for demand in index.of_pair(pair).chain(further.of_pair(pair)) {
                        self.looks += 1;
                        visit(Crosser { demand: demand as usize, lanes, way: Way::Igp { destination, source } });
                    }
                }
            }
        }
    }
}
