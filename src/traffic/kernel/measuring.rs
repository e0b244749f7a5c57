//! Measures every demand's paths in a routed batch, and lists those that [`served::judge`] finds unserved.

use fearless_simd::dispatch;

use super::graph::{Graph, Sink};
use super::losses::{Dropped, Losses};
use super::pinned::{HopStates, Length, judge_pinned};
use super::routing::Routing;
use super::setting::Setting;
use super::upstream::{Tree, Upstream};
use crate::error::Result;
use crate::traffic::demands::Switching;
use crate::traffic::lanes::{ALL, LANES, Lanes, Mask, has_lane, lanes_where};
use crate::traffic::model::{Model, Pinned};
use crate::traffic::served::{self, Cause, DelayLimit, Grade, Paths, Unserved};

/// A demand that is unserved in some lanes.
#[derive(Clone, Copy, Debug)]
pub struct UnservedDemand {
    pub demand: usize,
    pub causes: Unserved,
    /// Those of its lanes with no path in which its own end is down.
    pub end_down: Mask,
}

impl UnservedDemand {
    #[inline(always)]
    pub fn lanes(&self) -> Mask {
        self.causes.lanes()
    }
}

/// The buffers for measuring the IGP's paths to one destination at a time.
pub struct Measurer {
    /// By router: the lanes in which it is joined to the first destination, which most routers are.
    joined: Vec<Mask>,
    /// By router: the lanes in which it has a path to the destination at hand.
    reached: Vec<Mask>,
    /// The routers whose traffic for that destination crosses an arc that is overloaded for the class at hand.
    congested: Upstream,
    /// By router: the km of its longest path there.
    longest_km: Vec<Lanes<f64>>,
    losses: Losses,
    waiting: Vec<usize>,
    unserved: Vec<UnservedDemand>,
}

/// The IGP's paths from one router to the destination at hand.
struct IgpPaths<'a> {
    measured: &'a Measurer,
    source: usize,
    congested: Mask,
}

impl Paths for IgpPaths<'_> {
    #[inline(always)]
    fn exist(&self) -> Mask {
        self.measured.reached[self.source]
    }

    #[inline(always)]
    fn cross_an_overload(&self) -> Mask {
        self.congested
    }

    #[inline(always)]
    fn exceed(&self, limit: DelayLimit) -> Mask {
        let km = &self.measured.longest_km[self.source];
        lanes_where(|lane| limit.is_exceeded_by(km[lane]))
    }
}

impl HopStates for Setting<'_> {
    #[inline(always)]
    fn up(&self) -> &[Mask] {
        &self.hops.up
    }

    #[inline(always)]
    fn length(&self, arc: usize, lane: usize) -> Length {
        Length { km: self.hops.km[arc][lane], lanes: 1 << lane }
    }
}

impl Measurer {
    pub fn new(model: &Model, graph: &Graph) -> Self {
        Self {
            joined: vec![0; graph.routers()],
            reached: vec![0; graph.routers()],
            congested: Upstream::new(graph),
            longest_km: Vec::new(),
            losses: Losses::new(model, graph),
            waiting: Vec::new(),
            unserved: Vec::new(),
        }
    }

    /// In the last batch, if the model counts that.
    pub fn dropped(&self) -> Dropped {
        self.losses.dropped
    }

    /// The demands that are unserved in any of the lanes `used`.
    pub fn find_unserved(
        &mut self,
        setting: Setting<'_>,
        routing: &Routing,
        used: Mask,
    ) -> Result<Vec<UnservedDemand>> {
        let Setting { model, graph, control, .. } = setting;
        self.unserved.clear();
        self.losses.find_by_arc(setting, routing);
        for pinned in model.pinned.iter().filter(|pinned| !pinned.falls_back) {
            let causes = self.judge_pinned(setting, routing, pinned, used);
            self.note(setting, pinned.demand, causes, [&pinned.sources, &pinned.targets]);
        }

        // In many batches nothing is cut off or overloaded, and no destination needs a closer look.
        if let Some(first_sink) = graph.sinks.first() {
            self.find_joined(setting, first_sink.targets[0] as usize);
            let is_connected = !graph.has_barriers && self.joined.iter().all(|&lanes| lanes & used == used);
            if !is_connected || !routing.overloads[0].arcs.is_empty() || model.has_path_limits {
                for destination in 0..graph.sinks.len() {
                    setting.check_at(destination)?;
                    control.instruction_set().compiled_for(
                        #[inline(always)]
                        || self.judge_destination(setting, routing, destination, used),
                    );
                }
            }
        }
        Ok(std::mem::take(&mut self.unserved))
    }

    #[inline(always)]
    fn judge_destination(&mut self, setting: Setting<'_>, routing: &Routing, at: usize, used: Mask) {
        let Setting { model, graph, control, .. } = setting;
        let destination = &model.destinations[at];
        let tree = Tree { graph, sink: &graph.sinks[at], on_path: routing.on_path(at) };
        self.find_reached(setting, &destination.targets);
        let limits = destination.flows.iter().map(|flow| flow.limits);
        if model.has_path_limits
            && limits.chain(destination.switching.iter().map(|demand| demand.limits)).any(|limits| limits.are_set())
        {
            self.find_longest_km(setting, tree.sink, tree.on_path);
        }

        let mut flows = destination.flows.iter().peekable();
        for (class, overloads) in routing.overloads.iter().enumerate() {
            if self.congested.find(tree, overloads) && self.losses.are_measured() {
                let losses = &self.losses.by_class[class];
                dispatch!(control.instruction_set().level, simd => self.congested.find_losses(simd, tree, overloads, losses));
            }
            while let Some(flow) = flows.next_if(|flow| flow.grade.class == class) {
                let congested = self.congestion_of(setting, flow.demand, flow.grade, flow.source, ALL);
                let causes =
                    served::judge(&IgpPaths { measured: self, source: flow.source, congested }, flow.limits, used);
                self.note(setting, flow.demand, causes, [&[flow.source], &destination.targets]);
            }
            for demand in destination.switching.iter().filter(|demand| demand.grade.class == class) {
                let causes = self.judge_switching(setting, routing, demand, used);
                self.note(setting, demand.demand, causes, [&demand.sources, &destination.targets]);
            }
        }
    }

    /// Of the `lanes` in which a demand enters the IGP at `source`, those in which it loses too much. It counts the loss.
    #[inline(always)]
    fn congestion_of(&mut self, setting: Setting<'_>, demand: usize, grade: Grade, source: usize, lanes: Mask) -> Mask {
        let congested = self.congested.lanes[source] & lanes;
        if congested == 0 || !self.losses.are_measured() {
            return congested;
        }
        self.losses.count(setting, demand, grade, &self.congested.figures[source], congested)
    }

    fn judge_pinned(&mut self, setting: Setting<'_>, routing: &Routing, pinned: &Pinned, lanes: Mask) -> Unserved {
        let overloads = &routing.overloads[pinned.grade.class];
        let is_measured = self.losses.are_measured() && !overloads.arcs.is_empty();
        let loses_too_much = if is_measured { self.losses.count_pinned(setting, routing, pinned) } else { ALL };
        judge_pinned(pinned, setting.graph, &setting, lanes, |arc, _| overloads.lanes[arc] & loses_too_much)
    }

    fn judge_switching(&mut self, setting: Setting<'_>, routing: &Routing, demand: &Switching, used: Mask) -> Unserved {
        let model = setting.model;
        let on_igp = demand.on_igp(model, &setting.hops.up) & used;
        let mut causes = Unserved::default();
        if let Some(at) = demand.pinned {
            causes = self.judge_pinned(setting, routing, &model.pinned[at], used & !on_igp);
        }

        // Where no source has a path, it is judged from the first.
        let mut entries: Vec<(usize, Mask)> = demand.entries(on_igp, |source| self.reached[source]).collect();
        entries[0].1 |= entries.iter().fold(on_igp, |without_path, (_, lanes)| without_path & !lanes);
        for (source, lanes) in entries {
            let congested = self.congestion_of(setting, demand.demand, demand.grade, source, lanes);
            causes = causes.and(served::judge(&IgpPaths { measured: self, source, congested }, demand.limits, lanes));
        }
        causes
    }

    /// Lists a demand if it is unserved. `ends` are its sources and its targets.
    #[inline(always)]
    fn note(
        &mut self,
        Setting { model, hops, .. }: Setting<'_>,
        demand: usize,
        mut causes: Unserved,
        ends: [&[usize]; 2],
    ) {
        let mut end_down = 0;
        if causes.by(Cause::NoPath) != 0 {
            let [sources, targets] = ends;
            end_down = hops.all_down(model, sources) | hops.all_down(model, targets);
            causes = causes.with_end_down(end_down, model.own_ends);
        }
        if causes.lanes() != 0 {
            self.unserved.push(UnservedDemand { demand, causes, end_down: end_down & causes.by(Cause::NoPath) });
        }
    }

    fn find_joined(&mut self, Setting { graph, hops, .. }: Setting<'_>, root: usize) {
        self.joined.fill(0);
        self.joined[root] = ALL;
        self.waiting.push(root);
        graph.spread(&mut self.joined, &mut self.waiting, |arc| hops.up[graph.hop_of(arc)]);
        self.waiting.clear();
    }

    fn find_reached(&mut self, Setting { model, graph, hops, .. }: Setting<'_>, targets: &[usize]) {
        // Where a target is joined to the first destination, every router that is joined to that reaches it, unless the
        // IGP is barred from some ways.
        let target_joined = targets.iter().fold(0, |lanes, &target| lanes | self.joined[target]);
        let sure = if graph.has_barriers { 0 } else { target_joined };
        for (reached, joined) in self.reached.iter_mut().zip(&self.joined) {
            *reached = joined & sure;
        }

        // The other lanes need a search, which goes against the traffic.
        for &target in targets {
            if self.reached[target] != ALL {
                self.reached[target] = ALL;
                self.waiting.push(target);
            }
        }
        let passes = |arc: usize| {
            let is_barred = graph.has_barriers && graph.metric_toward(model, graph.reverse(arc), targets).is_none();
            if is_barred { 0 } else { hops.up[graph.hop_of(arc)] }
        };
        graph.spread(&mut self.reached, &mut self.waiting, passes);
        self.waiting.clear();
    }

    /// Sweeps until nothing changes. That ends, since the lengths only grow and the paths of a lane hold no loop.
    fn find_longest_km(&mut self, setting: Setting<'_>, sink: &Sink, on_path: &[Mask]) {
        let graph = setting.graph;
        self.longest_km.clear();
        self.longest_km.resize(graph.routers(), Lanes::default());
        let longest_km = &mut self.longest_km;
        let mut is_stale = vec![true; graph.routers()];
        setting.control.instruction_set().compiled_for(
            #[inline(always)]
            || {
                while sink.order.iter().any(|&router| is_stale[router as usize]) {
                    for router in sink.order.iter().map(|&router| router as usize) {
                        if !std::mem::take(&mut is_stale[router]) {
                            continue;
                        }
                        let longest = longest_over_next_hops(setting, router, on_path, longest_km);
                        let changed = lanes_where(|lane| longest[lane] != longest_km[router][lane]);
                        for arc in &graph.arcs[graph.leaving(router)] {
                            is_stale[arc.to as usize] |= on_path[arc.back as usize] & changed != 0;
                        }
                        longest_km[router] = longest;
                    }
                }
            },
        );
    }
}

/// The km of a router's longest path, given `longest_km` of its next hops.
#[inline(always)]
fn longest_over_next_hops(
    Setting { graph, hops, .. }: Setting<'_>,
    router: usize,
    on_path: &[Mask],
    longest_km: &[Lanes<f64>],
) -> Lanes<f64> {
    let mut longest = Lanes::splat(0.0_f64);
    for arc in graph.leaving(router).filter(|&arc| on_path[arc] != 0) {
        let beyond = &longest_km[graph.head(arc)];
        let km = &hops.km[arc];
        for lane in 0..LANES {
            let whole = if has_lane(on_path[arc], lane) { beyond[lane] + km[lane] } else { 0.0 };
            longest[lane] = if whole > longest[lane] { whole } else { longest[lane] };
        }
    }
    longest
}
