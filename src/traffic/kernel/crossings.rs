//! The share of each demand that crosses each of some arcs, in one state. A load in any slot is then a short sum.
//!
//! All lanes hold that state. Each stands for one of the arcs, which is taken to drop everything. What a router's traffic
//! then loses in that lane is its share on the arc.

use fearless_simd::dispatch;

use super::setting::Setting;
use super::sources::Entries;
use super::upstream::{Overloads, Tree, Upstream};
use crate::error::Result;
use crate::traffic::lanes::{LANES, Lanes, Mask, lanes_of};
use crate::traffic::series::Sending;

/// The most that one thread keeps, which take 16 MB.
const MOST_CROSSINGS: usize = 1 << 20;

#[derive(Clone, Copy)]
struct Crossing {
    demand: usize,
    share: f64,
}

pub struct Crossings {
    by_arc: Vec<Vec<Crossing>>,
}

/// What finding them may write over.
pub struct Scratch<'a> {
    pub upstream: &'a mut Upstream,
    pub entries: &'a mut Entries,
    /// By arc.
    pub losses: &'a mut [Lanes<f64>],
}

impl Crossings {
    /// `on_path` is for each destination, and in that by arc. There are none if they would be too many.
    pub fn find(setting: Setting<'_>, on_path: &[Mask], arcs: &[usize], scratch: Scratch<'_>) -> Result<Option<Self>> {
        let Scratch { upstream, entries, losses } = scratch;
        // In a block, every demand has an entry of its own.
        let setting = Setting { sending: &Sending::Block(0), ..setting };
        let Setting { model, graph, hops, control, .. } = setting;
        let mut by_arc = vec![Vec::new(); graph.arcs.len()];
        let mut count = 0;
        for group in arcs.chunks(LANES) {
            let mut dropping = Overloads::none(graph);
            dropping.arcs = group.to_vec();
            for (lane, &arc) in group.iter().enumerate() {
                dropping.lanes[arc] = 1 << lane;
                losses[arc] = Lanes::splat(1.0);
            }

            for pinned in &model.pinned {
                let steps = pinned.paths_in_use(&hops.up).filter(|&(_, lanes)| lanes != 0).flat_map(|(path, _)| path);
                for arc in steps.map(|&step| graph.arc_of(step)).filter(|&arc| dropping.lanes[arc] != 0) {
                    by_arc[arc].push(Crossing { demand: pinned.demand, share: 1.0 });
                    count += 1;
                }
            }
            for (at, (sink, on_path)) in graph.sinks.iter().zip(on_path.chunks(graph.arcs.len())).enumerate() {
                setting.check_at(at)?;
                let tree = Tree { graph, sink, on_path };
                if !upstream.find(tree, &dropping) {
                    continue;
                }
                dispatch!(control.instruction_set().level, simd => upstream.find_losses(simd, tree, &dropping, losses));
                entries.find(setting, at, on_path);
                for (router, demand) in entries.demands_by_router() {
                    for lane in lanes_of(upstream.lanes[router]) {
                        by_arc[group[lane]].push(Crossing { demand, share: upstream.figures[router][lane] });
                        count += 1;
                    }
                }
                if count > MOST_CROSSINGS {
                    return Ok(None);
                }
            }
        }
        Ok(Some(Self { by_arc }))
    }

    /// That of all classes on one of the arcs, at what is sent.
    pub fn loads(&self, setting: Setting<'_>, arc: usize) -> Lanes<f64> {
        setting.control.instruction_set().compiled_for(
            #[inline(always)]
            || {
                let mut loads = Lanes::default();
                for &Crossing { demand, share } in &self.by_arc[arc] {
                    let rates = setting.model.rates_in(demand, setting.sending);
                    for lane in 0..LANES {
                        loads[lane] += share * rates[lane];
                    }
                }
                loads
            },
        )
    }
}
