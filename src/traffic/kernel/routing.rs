//! Routes all demands in a batch of states, and finds the arcs that they overload, for each class.

use fearless_simd::dispatch;

use super::crossings::{Crossings, Scratch};
use super::flows::Flows;
use super::graph::Graph;
use super::one_load::OneLoad;
use super::paths::{AnyDistances, PathBuffers};
use super::setting::Setting;
use super::sources::{Entries, add_pinned};
use super::upstream::{Overloads, Tree, Upstream};
use crate::error::Result;
use crate::traffic::lanes::{ALL, LANES, Lanes, Mask, has_lane, lanes_of, lanes_where};
use crate::traffic::model::{Drops, Model};
use crate::traffic::series::Sending;

/// A load in single precision may have underflowed by this much.
const UNDERFLOW: f64 = 1e-30;
/// On germany50, this many loads take about as long one by one as a whole batch takes in double precision.
const FEW_DOUBTS: u32 = 100;

/// What is wanted of routing, besides the paths.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Loads {
    None,
    /// Only which arcs are overloaded.
    Overloads,
    /// Those too, from loads in double precision.
    Precise,
}

pub struct Routing {
    /// For each destination, and in that by arc: the lanes in which it is on a shortest path.
    pub on_path: Vec<Mask>,
    /// By class. An arc is overloaded for the lowest just if it is overloaded at all.
    pub overloads: Vec<Overloads>,
    distances: AnyDistances,
    /// By router, for the destination at hand.
    next_hops: Vec<Lanes<f32>>,
    entries: Entries,
    /// The loads of all classes together, in single precision.
    quick: Flows<f32>,
    /// By class: the loads of it and the higher ones. Unless all were asked for, they are known only where an arc is
    /// overloaded for the class below, and those of the lowest only if drops are measured.
    pub precise: Vec<Flows<f64>>,
    /// The share by which the loads of the lowest class may be wrong.
    pub rounding: f64,
    one_load: OneLoad,
    upstream: Upstream,
}

/// An arc whose load is so near its limit in some lanes that rounding matters.
struct Doubt {
    arc: usize,
    lanes: Mask,
}

impl Routing {
    pub fn new(model: &Model, graph: &Graph) -> Self {
        Self {
            on_path: vec![0; graph.sinks.len() * graph.arcs.len()],
            overloads: vec![Overloads::none(graph); model.classes()],
            distances: AnyDistances::new(model, graph),
            next_hops: vec![Lanes::default(); graph.routers()],
            quick: Flows::new(graph),
            entries: Entries::new(model, graph),
            precise: (0..model.classes()).map(|_| Flows::new(graph)).collect(),
            rounding: 0.0,
            upstream: Upstream::new(graph),
            one_load: OneLoad::new(graph),
        }
    }

    /// By arc: the lanes in which it is on a shortest path to a destination.
    pub fn on_path(&self, destination: usize) -> &[Mask] {
        let arcs = self.quick.loads.len();
        &self.on_path[destination * arcs..(destination + 1) * arcs]
    }

    /// Routes the lanes `used`. Says whether that had to be done twice, because single precision left many loads in doubt.
    pub fn route(&mut self, setting: Setting<'_>, loads: Loads, used: Mask) -> Result<bool> {
        self.clear_overloads();
        let mut paths =
            PathBuffers { on_path: &mut self.on_path, next_hops: &mut self.next_hops, entries: &mut self.entries };
        match loads {
            Loads::None => self.distances.route::<f32>(setting, &mut paths, &mut [])?,
            Loads::Precise => self.route_precisely(setting, used)?,
            Loads::Overloads if !setting.sending.is_peak() => {
                self.route_at_peak(setting, used)?;
                self.find_loads_on(setting, 0, 0)?;
                self.confirm_overloads(setting, used)?;
            }
            Loads::Overloads => {
                self.distances.route(setting, &mut paths, std::slice::from_mut(&mut self.quick))?;
                let doubts = find_sure_overloads(setting, &self.quick.loads, &mut self.overloads[0].lanes);
                let few = if setting.graph.has_switching { 0 } else { FEW_DOUBTS };
                if doubts.iter().map(|doubt| doubt.lanes.count_ones()).sum::<u32>() > few {
                    self.route_precisely(setting, used)?;
                    return Ok(true);
                }
                self.settle_one_by_one(setting, &doubts);
                self.overloads[0].list(used);
                self.look_into_overloads(setting)?;
            }
        }
        Ok(false)
    }

    pub fn clear_overloads(&mut self) {
        for overloads in &mut self.overloads {
            overloads.lanes.fill(0);
            overloads.arcs.clear();
        }
        self.rounding = 0.0;
    }

    /// Finds the paths, and takes each arc for overloaded that may be so while every demand is at its peak. No slot
    /// overloads any other.
    pub fn route_at_peak(&mut self, setting: Setting<'_>, used: Mask) -> Result<()> {
        self.clear_overloads();
        let at_peak = Setting { sending: &Sending::Peak, ..setting };
        let mut paths =
            PathBuffers { on_path: &mut self.on_path, next_hops: &mut self.next_hops, entries: &mut self.entries };
        self.distances.route(at_peak, &mut paths, std::slice::from_mut(&mut self.quick))?;
        let suspects = &mut self.overloads[0];
        for Doubt { arc, lanes } in find_sure_overloads(at_peak, &self.quick.loads, &mut suspects.lanes) {
            suspects.lanes[arc] |= lanes;
        }
        suspects.list(used);
        Ok(())
    }

    /// Takes these arcs for overloaded in every lane, and no others.
    pub fn suspect(&mut self, arcs: impl Iterator<Item = usize>) {
        self.clear_overloads();
        let suspects = &mut self.overloads[0];
        for arc in arcs {
            suspects.lanes[arc] = ALL;
            suspects.arcs.push(arc);
        }
    }

    /// For some arcs, while all lanes hold one state.
    pub fn find_crossings(&mut self, setting: Setting<'_>, arcs: &[usize]) -> Result<Option<Crossings>> {
        let scratch =
            Scratch { upstream: &mut self.upstream, entries: &mut self.entries, losses: &mut self.precise[0].loads };
        Crossings::find(setting, &self.on_path, arcs, scratch)
    }

    /// Keeps of the arcs that are taken for overloaded those whose loads, which have been found, are too high. It then finds
    /// the higher classes'.
    pub fn confirm_overloads(&mut self, setting: Setting<'_>, used: Mask) -> Result<()> {
        let Overloads { lanes, arcs } = &mut self.overloads[0];
        for &arc in arcs.iter() {
            lanes[arc] &= overloaded_lanes(setting, arc, &self.precise[0].loads[arc]);
        }
        self.overloads[0].list(used);
        self.find_overloads_of_higher_classes(setting)
    }

    /// Finds every load in double precision, and the overloads from those.
    fn route_precisely(&mut self, setting: Setting<'_>, used: Mask) -> Result<()> {
        let mut paths =
            PathBuffers { on_path: &mut self.on_path, next_hops: &mut self.next_hops, entries: &mut self.entries };
        self.distances.route(setting, &mut paths, &mut self.precise)?;
        if setting.model.has_capacities {
            for (overloads, flows) in self.overloads.iter_mut().zip(&self.precise) {
                for (arc, loads) in flows.loads.iter().enumerate() {
                    overloads.lanes[arc] = overloaded_lanes(setting, arc, loads);
                }
                overloads.list(used);
            }
        }
        Ok(())
    }

    /// Finds what is needed of the loads on the overloaded arcs, and from that the overloads of the higher classes.
    fn look_into_overloads(&mut self, setting: Setting<'_>) -> Result<()> {
        let model = setting.model;
        if model.has_loss_limits || model.drops == Drops::Precisely {
            self.find_loads_on(setting, 0, 0)?;
        } else if model.drops == Drops::Roughly {
            self.rounding = single_precision_rounding(model);
            for &arc in &self.overloads[0].arcs {
                self.precise[0].loads[arc] = Lanes(self.quick.loads[arc].map(f64::from));
            }
        }
        self.find_overloads_of_higher_classes(setting)
    }

    fn find_overloads_of_higher_classes(&mut self, setting: Setting<'_>) -> Result<()> {
        for class in 1..setting.model.classes() {
            self.find_loads_on(setting, class - 1, class)?;
            let (lower, higher) = self.overloads.split_at_mut(class);
            let below = &lower[class - 1];
            for &arc in &below.arcs {
                higher[0].lanes[arc] =
                    below.lanes[arc] & overloaded_lanes(setting, arc, &self.precise[class].loads[arc]);
            }
            higher[0].list(ALL);
        }
        Ok(())
    }

    /// Finds the loads of `class` and the higher ones where an arc is overloaded for the class `overloaded_for`.
    pub fn find_loads_on(&mut self, setting: Setting<'_>, overloaded_for: usize, class: usize) -> Result<()> {
        let Setting { graph, control, .. } = setting;
        let overloads = &self.overloads[overloaded_for];
        if overloads.arcs.is_empty() {
            return Ok(());
        }
        let level = control.instruction_set().level;
        let loads = &mut self.precise[class].loads;
        for &arc in &overloads.arcs {
            loads[arc] = Lanes::default();
        }
        dispatch!(level, simd => add_pinned(simd, setting, class, |arc| overloads.lanes[arc], loads));

        for (at, (sink, on_path)) in graph.sinks.iter().zip(self.on_path.chunks(graph.arcs.len())).enumerate() {
            setting.check_at(at)?;
            let tree = Tree { graph, sink, on_path };
            if self.upstream.find(tree, overloads) {
                self.entries.find(setting, at, on_path);
                let sources = self.entries.sources(setting, at, class);
                dispatch!(level, simd => self.upstream.add_loads(simd, tree, sources, overloads, loads));
            }
        }
        Ok(())
    }

    /// Finds only the doubtful loads in double precision.
    fn settle_one_by_one(&mut self, setting: Setting<'_>, doubts: &[Doubt]) {
        let limit = setting.model.load_limit();
        for &Doubt { arc, lanes } in doubts {
            let capacities = &setting.hops.capacities[setting.graph.side_of(arc)];
            for lane in lanes_of(lanes) {
                let load = self.one_load.find(setting, &self.on_path, arc, lane);
                if limit.is_overloaded(load, capacities[lane]) {
                    self.overloads[0].lanes[arc] |= 1 << lane;
                }
            }
        }
    }
}

pub fn overloaded_lanes(setting: Setting<'_>, arc: usize, loads: &Lanes<f64>) -> Mask {
    let limit = setting.model.load_limit();
    let capacities = &setting.hops.capacities[setting.graph.side_of(arc)];
    lanes_where(|lane| limit.is_overloaded(loads[lane], capacities[lane]))
}

/// All terms are positive, so each rounding on a load's way adds at most half an epsilon of it. This is twice their sum.
fn single_precision_rounding(model: &Model) -> f64 {
    model.roundings_in_routing() as f64 * f64::from(f32::EPSILON)
}

/// Marks the arcs that loads in single precision surely overload, and returns those that they leave in doubt.
fn find_sure_overloads(setting: Setting<'_>, loads: &[Lanes<f32>], overloaded: &mut [Mask]) -> Vec<Doubt> {
    let Setting { model, graph, hops, control, .. } = setting;
    let doubtful = model.load_limit().doubtful_range(single_precision_rounding(model));
    control.instruction_set().compiled_for(
        #[inline(always)]
        || {
            let mut doubts = Vec::new();
            for (hop, &arcs) in graph.arcs_of_hop.iter().enumerate() {
                for arc in arcs {
                    let capacities = &hops.capacities[graph.side_of(arc)];
                    let load = |lane: usize| f64::from(loads[arc][lane]);

                    // Most arcs are far from full in every lane, which this shows without building a mask.
                    let mut is_near = false;
                    for lane in 0..LANES {
                        is_near |= (load(lane) + UNDERFLOW > doubtful.lowest * capacities[lane])
                            & has_lane(hops.up[hop], lane);
                    }
                    if !is_near {
                        continue;
                    }

                    overloaded[arc] = lanes_where(|lane| load(lane) > doubtful.highest * capacities[lane] + UNDERFLOW);
                    let near = lanes_where(|lane| load(lane) + UNDERFLOW > doubtful.lowest * capacities[lane]);
                    let lanes = near & hops.up[hop] & !overloaded[arc];
                    if lanes != 0 {
                        doubts.push(Doubt { arc, lanes });
                    }
                }
            }
            doubts
        },
    )
}
