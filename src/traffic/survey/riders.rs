//! Finds the demands that cross an arc in some of a survey's states.

use super::{Sheet, Survey};
use crate::traffic::kernel::{Graph, Mask};
use crate::traffic::model::Pinned;

/// The nanoseconds for each destination, router or demand that is looked at, with what is done about it.
const LOOK_COST: f64 = 10.0;

/// The demands, filed by where they start and which arcs they may be pinned to.
pub struct Riders {
    /// Those that follow the IGP, each after its *place*: its destination times the routers, plus its source. Sorted.
    routed: Vec<(u32, u32)>,
    /// By place: where its demands start in `routed`.
    starts: Vec<u32>,
    pinned: Vec<Pinned>,
    /// By arc: the positions in `pinned` of those with a path over it.
    pinned_on: Vec<Vec<usize>>,
}

impl Riders {
    /// The survey's own demands.
    pub fn new(survey: &Survey) -> Self {
        let destinations = survey.model.destinations.iter().enumerate();
        let routed = destinations.flat_map(|(at, it)| it.flows.iter().map(move |flow| (at, flow.source, flow.demand)));
        let none = Self { routed: Vec::new(), starts: Vec::new(), pinned: Vec::new(), pinned_on: Vec::new() };
        none.with(&survey.graph, routed, survey.model.pinned.iter().cloned())
    }

    /// These and further ones. Those that follow the IGP come as their destination, source and position.
    pub fn with(
        &self,
        graph: &Graph,
        routed: impl Iterator<Item = (usize, usize, usize)>,
        pinned: impl Iterator<Item = Pinned>,
    ) -> Self {
        let filed = routed
            .map(|(destination, source, demand)| ((destination * graph.routers() + source) as u32, demand as u32));
        let mut routed: Vec<(u32, u32)> = self.routed.iter().copied().chain(filed).collect();
        routed.sort();
        let mut starts = vec![0; graph.sinks.len() * graph.routers() + 1];
        routed.iter().for_each(|&(place, _)| starts[place as usize + 1] += 1);
        (1..starts.len()).for_each(|place| starts[place] += starts[place - 1]);

        let pinned: Vec<Pinned> = self.pinned.iter().cloned().chain(pinned).collect();
        let mut pinned_on = vec![Vec::new(); graph.arcs.len()];
        for (at, demand) in pinned.iter().enumerate() {
            demand
                .paths
                .iter()
                .flatten()
                .for_each(|&(hop, direction)| pinned_on[graph.arcs_of_hop[hop][direction]].push(at));
        }
        pinned_on.iter_mut().for_each(Vec::dedup);
        Self { routed, starts, pinned, pinned_on }
    }

    fn at(&self, place: usize) -> &[(u32, u32)] {
        &self.routed[self.starts[place] as usize..self.starts[place + 1] as usize]
    }
}

/// The buffers for following traffic back from an arc to its sources.
pub struct Tracer<'a> {
    survey: &'a Survey,
    riders: &'a Riders,
    /// By router: the lanes in which some of its traffic reaches the arc.
    upstream: Vec<Mask>,
    /// The routers whose lanes have grown, some more than once.
    reached: Vec<usize>,
    /// The destinations, routers and demands that it has looked at.
    looks: usize,
}

impl<'a> Tracer<'a> {
    pub fn new(survey: &'a Survey, riders: &'a Riders) -> Self {
        Self { survey, riders, upstream: vec![0; survey.graph.routers()], reached: Vec::new(), looks: 0 }
    }

    /// The counted nanoseconds that it has taken.
    pub fn effort(&self) -> f64 {
        LOOK_COST * self.looks as f64
    }

    /// Tells `found`, once each, of the demands that cross `arc` in any of `lanes`, and in which.
    pub fn crossing(&mut self, sheet: &Sheet, arc: usize, lanes: Mask, mut found: impl FnMut(usize, Mask)) {
        let graph = &*self.survey.graph;
        for pinned in self.riders.pinned_on[arc].iter().map(|&at| &self.riders.pinned[at]) {
            let mut crosses = 0;
            for (path, in_use) in pinned.paths_in_use(&sheet.up) {
                if path.iter().any(|&(hop, direction)| graph.arcs_of_hop[hop][direction] == arc) {
                    crosses |= in_use & lanes;
                }
            }
            if crosses != 0 {
                found(pinned.demand, crosses);
            }
        }
        self.looks += graph.sinks.len() + self.riders.pinned_on[arc].len();
        for destination in 0..graph.sinks.len() {
            let on_path = self.survey.on_path(sheet, destination);
            if on_path[arc] & lanes == 0 {
                continue;
            }
            self.upstream[graph.tail(arc)] = on_path[arc] & lanes;
            self.reached.push(graph.tail(arc));
            graph.spread(&mut self.upstream, &mut self.reached, |arc| on_path[graph.arcs[arc].back as usize]);
            for router in self.reached.drain(..) {
                let crosses = std::mem::take(&mut self.upstream[router]);
                if crosses != 0 {
                    let demands = self.riders.at(destination * graph.routers() + router);
                    self.looks += 1 + demands.len();
                    demands.iter().for_each(|&(_, demand)| found(demand as usize, crosses));
                }
            }
        }
    }
}
