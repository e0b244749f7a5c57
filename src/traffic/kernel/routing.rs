//! Routes all demands in a batch of states, and finds the arcs that they overload.

use fearless_simd::{Simd, dispatch};

use super::amounts::{Amount, add_where};
use super::distances::{Distance, Distances, Splits};
use super::flows::Flows;
use super::graph::Graph;
use super::hops::Hops;
use super::lanes::{LANES, Lanes, Mask, lanes_of, lanes_where};
use super::one_load::OneLoad;
use crate::engine::{Control, InstructionSet};
use crate::error::Result;
use crate::traffic::model::{Model, TOLERANCE};

/// A load in single precision may have underflowed by this much.
const UNDERFLOW: f64 = 1e-30;
/// On germany50, this many loads take about as long one by one as a whole batch takes in double precision.
const FEW_DOUBTS: u32 = 100;
/// The arcs between two looks at the control: about 10 ms of work.
const CHECK_EVERY_ARCS: usize = 100_000;

/// The narrowest numbers that hold every distance, and so the most to a vector.
enum AnyDistances {
    Byte(Distances<u8>),
    Short(Distances<u16>),
    Long(Distances<u32>),
}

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
    /// By arc: the lanes in which it is overloaded.
    pub overloaded: Vec<Mask>,
    distances: AnyDistances,
    ways: Vec<Lanes<f32>>,
    quick: Flows<f32>,
    pub precise: Flows<f64>,
    one_load: OneLoad,
}

/// What stays the same while a batch is routed.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    pub model: &'a Model,
    pub graph: &'a Graph,
    pub hops: &'a Hops,
    pub control: &'a Control,
}

impl Routing {
    pub fn new(model: &Model, graph: &Graph) -> Self {
        let distances = match model.longest_path {
            longest if longest < u32::from(u8::MAX) => AnyDistances::Byte(Distances::new(graph)),
            longest if longest < u32::from(u16::MAX) => AnyDistances::Short(Distances::new(graph)),
            _ => AnyDistances::Long(Distances::new(graph)),
        };
        Self {
            on_path: vec![0; graph.sinks.len() * graph.arcs.len()],
            overloaded: vec![0; graph.arcs.len()],
            distances,
            ways: vec![Lanes::default(); graph.routers()],
            quick: Flows::new(graph),
            precise: Flows::new(graph),
            one_load: OneLoad::new(graph),
        }
    }

    /// By arc: the lanes in which it is on a shortest path to a destination.
    pub fn on_path(&self, destination: usize) -> &[Mask] {
        let arcs = self.overloaded.len();
        &self.on_path[destination * arcs..(destination + 1) * arcs]
    }

    /// Routes the batch. Says whether it had to be routed twice, because single precision left many loads in doubt.
    pub fn route(&mut self, setting: Setting<'_>, loads: Loads) -> Result<bool> {
        let Self { on_path, overloaded, distances, ways, quick, precise, one_load } = self;
        let mut paths = Paths { on_path, ways };
        let most = setting.model.max_utilisation * (1.0 + TOLERANCE);
        overloaded.fill(0);
        if loads != Loads::Precise {
            distances.route(setting, &mut paths, (loads == Loads::Overloads).then_some(quick))?;
            if loads == Loads::None {
                return Ok(false);
            }
            let doubts = find_quick_overloads(setting, &quick.loads, overloaded);
            if doubts.iter().map(|(_, lanes)| lanes.count_ones()).sum::<u32>() <= FEW_DOUBTS {
                for (arc, lane) in
                    doubts.into_iter().flat_map(|(arc, lanes)| lanes_of(lanes).map(move |lane| (arc, lane)))
                {
                    let capacity = setting.hops.capacities[setting.graph.arcs[arc].hop as usize][lane];
                    overloaded[arc] |=
                        Mask::from(one_load.find(setting, paths.on_path, arc, lane) > most * capacity) << lane;
                }
                return Ok(false);
            }
        }
        distances.route(setting, &mut paths, Some(precise))?;
        for (hop, capacities) in setting.hops.capacities.iter().enumerate() {
            for arc in setting.graph.arcs_of_hop[hop] {
                overloaded[arc] = lanes_where(|lane| precise.loads[arc][lane] > most * capacities[lane]);
            }
        }
        Ok(loads != Loads::Precise)
    }
}

/// Returns the arcs whose loads are so near their capacities that rounding matters, with those lanes.
fn find_quick_overloads(setting: Setting<'_>, loads: &[Lanes<f32>], overloaded: &mut [Mask]) -> Vec<(usize, Mask)> {
    let Setting { model, graph, hops, control } = setting;
    // All terms are positive, so each rounding on a load's way adds at most half an epsilon of it.
    let roundings = graph.arcs.len() + 2 * graph.routers() + graph.sinks.len() + model.pinned.len();
    let margin = TOLERANCE + roundings as f64 * f64::from(f32::EPSILON);
    let (surely_below, surely_above) = (model.max_utilisation * (1.0 - margin), model.max_utilisation * (1.0 + margin));
    control.instruction_set().compiled_for(
        #[inline(always)]
        || {
            let mut doubts = Vec::new();
            for (hop, capacities) in hops.capacities.iter().enumerate() {
                for arc in graph.arcs_of_hop[hop] {
                    let load = |lane: usize| f64::from(loads[arc][lane]);
                    let mut is_near = false;
                    for lane in 0..LANES {
                        is_near |= (load(lane) + UNDERFLOW > surely_below * capacities[lane])
                            & (hops.up[hop] >> lane & 1 == 1);
                    }
                    if is_near {
                        overloaded[arc] = lanes_where(|lane| load(lane) > surely_above * capacities[lane] + UNDERFLOW);
                        let near = lanes_where(|lane| load(lane) + UNDERFLOW > surely_below * capacities[lane]);
                        if near & hops.up[hop] & !overloaded[arc] != 0 {
                            doubts.push((arc, near & hops.up[hop] & !overloaded[arc]));
                        }
                    }
                }
            }
            doubts
        },
    )
}

struct Paths<'a> {
    on_path: &'a mut [Mask],
    ways: &'a mut [Lanes<f32>],
}

impl AnyDistances {
    /// Finds the paths to every destination, and with `flows`, the loads.
    fn route<A: Amount>(
        &mut self,
        setting: Setting<'_>,
        paths: &mut Paths<'_>,
        mut flows: Option<&mut Flows<A>>,
    ) -> Result<()> {
        let Setting { model, graph, hops, control } = setting;
        let (instructions, metrics) = (control.instruction_set(), model.hops.iter().map(|hop| hop.metric));
        let metrics = metrics.zip(hops.up.iter().copied());
        match self {
            Self::Byte(distances) => distances.set_hops(metrics),
            Self::Short(distances) => distances.set_hops(metrics),
            Self::Long(distances) => distances.set_hops(metrics),
        }
        if let Some(flows) = &mut flows {
            flows.loads.fill(Lanes::default());
            dispatch!(instructions.level, simd => add_pinned(simd, setting, &mut flows.loads));
        }
        let arcs = graph.arcs.len();
        for (at, sink) in graph.sinks.iter().enumerate() {
            if (at * arcs) % CHECK_EVERY_ARCS < arcs {
                control.check()?;
            }
            let mut splits = Splits { on_path: &mut paths.on_path[at * arcs..(at + 1) * arcs], ways: paths.ways };
            match self {
                Self::Byte(distances) => find(instructions, distances, graph, at, &mut splits),
                Self::Short(distances) => find(instructions, distances, graph, at, &mut splits),
                Self::Long(distances) => find(instructions, distances, graph, at, &mut splits),
            }
            if let Some(flows) = &mut flows {
                dispatch!(instructions.level, simd => flows.push(simd, graph, sink, &splits));
            }
        }
        Ok(())
    }
}

fn find<D: Distance>(
    instructions: InstructionSet,
    distances: &mut Distances<D>,
    graph: &Graph,
    sink: usize,
    splits: &mut Splits<'_>,
) {
    dispatch!(instructions.level, simd => distances.find(simd, graph, &graph.sinks[sink], splits));
}

#[inline(always)]
fn add_pinned<S: Simd, A: Amount>(simd: S, setting: Setting<'_>, loads: &mut [Lanes<A>]) {
    for pinned in &setting.model.pinned {
        let rate = Lanes::splat(A::rounded(setting.model.rates[pinned.demand]));
        for (path, lanes) in pinned.paths_in_use(&setting.hops.up) {
            for &(hop, direction) in path {
                add_where(simd, lanes, &rate, &mut loads[setting.graph.arcs_of_hop[hop][direction]]);
            }
        }
    }
}
