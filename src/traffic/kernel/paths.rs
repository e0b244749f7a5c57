//! Goes through the destinations of a batch: the shortest paths to each, and the traffic on them.

use fearless_simd::dispatch;

use super::amounts::Amount;
use super::distances::{Distance, Distances, Splits};
use super::flows::Flows;
use super::graph::Graph;
use super::setting::Setting;
use super::sources::{Entries, add_pinned};
use super::twins::Alike;
use crate::engine::InstructionSet;
use crate::error::Result;
use crate::traffic::lanes::{ALL, Lanes, Mask};
use crate::traffic::model::{Model, UNUSABLE};

/// The narrowest numbers that hold every distance, and so the most to a vector.
pub enum AnyDistances {
    Byte(Distances<u8>),
    Short(Distances<u16>),
    Long(Distances<u32>),
}

/// Where the shortest paths are written, as in [`Routing`](super::routing::Routing).
pub struct PathBuffers<'a> {
    pub on_path: &'a mut [Mask],
    pub next_hops: &'a mut [Lanes<f32>],
    pub entries: &'a mut Entries,
}

impl AnyDistances {
    pub fn new(model: &Model, graph: &Graph) -> Self {
        match model.longest_path {
            longest if longest < u32::from(u8::MAX) => Self::Byte(Distances::new(graph)),
            longest if longest < u32::from(u16::MAX) => Self::Short(Distances::new(graph)),
            _ => Self::Long(Distances::new(graph)),
        }
    }

    /// Finds the paths to every destination, and the loads of as many classes as there are `flows`.
    pub fn route<A: Amount>(
        &mut self,
        setting: Setting<'_>,
        paths: &mut PathBuffers<'_>,
        flows: &mut [Flows<A>],
    ) -> Result<()> {
        let Setting { graph, control, .. } = setting;
        let instructions = control.instruction_set();
        for (at, side) in graph.sides.iter().enumerate() {
            self.set_side(setting, at, !side.is_closed_to_transit);
        }
        for (class, flows) in flows.iter_mut().enumerate() {
            flows.loads.fill(Lanes::default());
            dispatch!(instructions.level, simd => add_pinned(simd, setting, class, |_| ALL, &mut flows.loads));
        }

        // Twins are routed together, and the other destinations one by one.
        paths.entries.clear();
        let mut is_routed = vec![false; graph.sinks.len()];
        let groups = if setting.sending.is_peak() { &graph.twins[..] } else { &[] };
        for group in groups {
            let Some(alike) = Alike::among(group, setting) else { continue };
            let leader = alike.leader().sink;
            control.check()?;
            let splits = self.find_paths(setting, leader, paths.on_path, paths.next_hops);
            for (class, flows) in flows.iter_mut().enumerate() {
                let sources = paths.entries.sources(setting, leader, class);
                dispatch!(instructions.level, simd => alike.push(simd, graph, class, sources, &splits, flows));
            }
            alike.copy_paths(graph, paths.on_path);
            for sink in alike.sinks() {
                is_routed[sink] = true;
            }
        }
        for (at, sink) in graph.sinks.iter().enumerate().filter(|&(at, _)| !is_routed[at]) {
            setting.check_at(at)?;
            let splits = self.find_paths(setting, at, paths.on_path, paths.next_hops);
            paths.entries.find(setting, at, splits.on_path);
            for (class, flows) in flows.iter_mut().enumerate() {
                let sources = paths.entries.sources(setting, at, class);
                dispatch!(instructions.level, simd => flows.push(simd, graph, sink, sources, &splits));
            }
        }
        Ok(())
    }

    /// To the destination at this position. `on_path` is for all of them.
    fn find_paths<'p>(
        &mut self,
        setting: Setting<'_>,
        at: usize,
        on_path: &'p mut [Mask],
        next_hops: &'p mut [Lanes<f32>],
    ) -> Splits<'p> {
        let graph = setting.graph;
        let instructions = setting.control.instruction_set();
        let arcs = graph.arcs.len();
        let mut splits = Splits { on_path: &mut on_path[at * arcs..(at + 1) * arcs], next_hops };
        for &side in &graph.sinks[at].opened {
            self.set_side(setting, side, true);
        }
        match self {
            Self::Byte(distances) => find(instructions, distances, graph, at, &mut splits),
            Self::Short(distances) => find(instructions, distances, graph, at, &mut splits),
            Self::Long(distances) => find(instructions, distances, graph, at, &mut splits),
        }
        for &side in &graph.sinks[at].opened {
            self.set_side(setting, side, false);
        }
        splits
    }

    fn set_side(&mut self, Setting { model, graph, hops, .. }: Setting<'_>, at: usize, is_open: bool) {
        let side = graph.sides[at];
        let metric = if is_open { side.metric(model) } else { UNUSABLE };
        match self {
            Self::Byte(distances) => distances.set_side(at, metric, hops.up[side.hop]),
            Self::Short(distances) => distances.set_side(at, metric, hops.up[side.hop]),
            Self::Long(distances) => distances.set_side(at, metric, hops.up[side.hop]),
        }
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
