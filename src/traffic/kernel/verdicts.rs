//! Says which demands are unserved in a routed batch, and why.

use super::graph::{Graph, Sink};
use super::lanes::{ALL, LANES, Lanes, Mask, lanes_of, lanes_where};
use super::routing::{Routing, Setting};
use crate::traffic::model::{Destination, Pinned};

/// A demand that is unserved in some lanes.
#[derive(Clone, Copy, Debug)]
pub struct Unserved {
    pub demand: usize,
    /// The lanes of each cause: no path, congestion and delay. A lane is only under the first that applies.
    pub by_cause: [Mask; 3],
}

impl Unserved {
    pub fn lanes(&self) -> Mask {
        self.by_cause[0] | self.by_cause[1] | self.by_cause[2]
    }
}

/// The buffers, all by router.
pub struct Verdicts {
    /// The lanes in which it is joined to the first destination, which most routers are.
    joined: Vec<Mask>,
    /// The lanes in which it has a path to the destination at hand.
    reached: Vec<Mask>,
    /// The lanes in which some of its traffic for that destination crosses an overloaded arc.
    congested: Vec<Mask>,
    /// The km of its longest path there.
    slowest: Vec<Lanes<f64>>,
    waiting: Vec<usize>,
    overloaded_arcs: Vec<usize>,
}

impl Verdicts {
    pub fn new(graph: &Graph) -> Self {
        let masks = || vec![0; graph.routers()];
        Self {
            joined: masks(),
            reached: masks(),
            congested: masks(),
            slowest: Vec::new(),
            waiting: Vec::new(),
            overloaded_arcs: Vec::new(),
        }
    }

    /// Lists the demands that are unserved in any of the lanes `used`.
    pub fn find(&mut self, setting: Setting<'_>, routing: &Routing, used: Mask, unserved: &mut Vec<Unserved>) {
        let Setting { model, graph, hops, .. } = setting;
        let mut note = |demand: usize, [no_path, congested, slow]: [Mask; 3]| {
            if (no_path | congested | slow) & used != 0 {
                let by_cause = [no_path, congested & !no_path, slow & !congested & !no_path];
                unserved.push(Unserved { demand, by_cause: by_cause.map(|lanes| lanes & used) });
            }
        };
        model.pinned.iter().for_each(|pinned| note(pinned.demand, judge_pinned(setting, routing, pinned)));

        let Some(first) = graph.sinks.first() else { return };
        self.joined.fill(0);
        self.joined[first.targets[0] as usize] = ALL;
        self.waiting.push(first.targets[0] as usize);
        graph.spread(&mut self.joined, &mut self.waiting, |arc| hops.up[graph.arcs[arc].hop as usize]);
        self.waiting.clear();
        self.overloaded_arcs.clear();
        self.overloaded_arcs.extend((0..graph.arcs.len()).filter(|&arc| routing.overloaded[arc] & used != 0));
        let is_joined = self.joined.iter().all(|&lanes| lanes & used == used);
        if is_joined && self.overloaded_arcs.is_empty() && !model.has_delay_limits {
            return;
        }
        for (at, (sink, Destination { flows, .. })) in graph.sinks.iter().zip(&model.destinations).enumerate() {
            self.find_reached(setting, sink);
            self.find_congested(graph, routing, at);
            if flows.iter().any(|flow| flow.max_km.is_some()) {
                self.find_slowest(setting, sink, routing.on_path(at));
            }
            for flow in flows {
                let slow = flow.max_km.map_or(0, |most| lanes_where(|lane| self.slowest[flow.source][lane] > most));
                note(flow.demand, [!self.reached[flow.source], self.congested[flow.source], slow]);
            }
        }
    }

    fn find_reached(&mut self, Setting { graph, hops, .. }: Setting<'_>, sink: &Sink) {
        let inside = sink.targets.iter().fold(0, |lanes, &target| lanes | self.joined[target as usize]);
        self.reached.iter_mut().zip(&self.joined).for_each(|(reached, joined)| *reached = joined & inside);
        for &target in &sink.targets {
            if self.reached[target as usize] != ALL {
                self.reached[target as usize] = ALL;
                self.waiting.push(target as usize);
            }
        }
        graph.spread(&mut self.reached, &mut self.waiting, |arc| hops.up[graph.arcs[arc].hop as usize]);
        self.waiting.clear();
    }

    fn find_congested(&mut self, graph: &Graph, routing: &Routing, destination: usize) {
        let on_path = routing.on_path(destination);
        self.congested.fill(0);
        for &arc in &self.overloaded_arcs {
            let lanes = routing.overloaded[arc] & on_path[arc];
            if lanes != 0 {
                self.congested[graph.tail(arc)] |= lanes;
                self.waiting.push(graph.tail(arc));
            }
        }
        graph.spread(&mut self.congested, &mut self.waiting, |arc| on_path[graph.arcs[arc].back as usize]);
        self.waiting.clear();
    }

    /// The lengths only grow from sweep to sweep, and the paths of a lane hold no loop.
    fn find_slowest(&mut self, Setting { graph, hops, control, .. }: Setting<'_>, sink: &Sink, on_path: &[Mask]) {
        self.slowest.clear();
        self.slowest.resize(graph.routers(), Lanes::default());
        let (slowest, stale) = (&mut self.slowest, &mut vec![true; graph.routers()]);
        control.instruction_set().compiled_for(
            #[inline(always)]
            || {
                while sink.order.iter().any(|&router| stale[router as usize]) {
                    for router in sink.order.iter().map(|&router| router as usize) {
                        if !std::mem::take(&mut stale[router]) {
                            continue;
                        }
                        let mut most = Lanes::splat(0.0_f64);
                        for arc in graph.leaving(router).filter(|&arc| on_path[arc] != 0) {
                            let (beyond, km) = (&slowest[graph.arcs[arc].to as usize], &hops.km[arc]);
                            for lane in 0..LANES {
                                let whole = if on_path[arc] >> lane & 1 == 1 { beyond[lane] + km[lane] } else { 0.0 };
                                most[lane] = if whole > most[lane] { whole } else { most[lane] };
                            }
                        }
                        let changed = lanes_where(|lane| most[lane] != slowest[router][lane]);
                        for arc in &graph.arcs[graph.leaving(router)] {
                            stale[arc.to as usize] |= on_path[arc.back as usize] & changed != 0;
                        }
                        slowest[router] = most;
                    }
                }
            },
        );
    }
}

fn judge_pinned(Setting { graph, hops, .. }: Setting<'_>, routing: &Routing, pinned: &Pinned) -> [Mask; 3] {
    let (mut no_path, mut congested, mut slow) = (ALL, 0, 0);
    for (path, lanes) in pinned.paths_in_use(&hops.up) {
        let arcs = || path.iter().map(|&(hop, direction)| graph.arcs_of_hop[hop][direction]);
        no_path &= !lanes;
        congested |= lanes & arcs().fold(0, |any, arc| any | routing.overloaded[arc]);
        if let Some(most) = pinned.max_km {
            let is_slow = |&lane: &usize| arcs().map(|arc| hops.km[arc][lane]).sum::<f64>() > most;
            lanes_of(lanes).filter(is_slow).for_each(|lane| slow |= 1 << lane);
        }
    }
    [no_path, congested, slow]
}
