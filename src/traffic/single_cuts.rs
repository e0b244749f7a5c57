//! The demands that one effect alone leaves with no path.
//!
//! A further failure never brings a path back. So the chance that any of a demand's single cuts is down is a part of its
//! downtime that has a closed form, and on a large network it is often most of it. Walking and sampling then count only
//! the rest, which is rarer and so needs fewer samples: a control variate that is never wrong.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::kernel::{Graph, Kernel, UnservedDemand};
use super::lanes::{Mask, lanes_of};
use super::model::Model;
use super::served::{Cause, OwnEnds};
use super::walking::Kernels;
use crate::chance::Chance;
use crate::engine::Control;
use crate::error::Result;

/// The most demands that are kept for all effects together, which take 40 MB. Those of the likeliest effects come first.
const MOST_KEPT: usize = 10_000_000;

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct SingleCuts {
    /// By effect, for some of the first. A demand that never has a path is in none.
    by_effect: Vec<Vec<u32>>,
}

impl SingleCuts {
    pub fn find(model: &Model, graph: &Arc<Graph>, control: &Control) -> Result<Self> {
        // A further failure can take down a demand's own end, which may excuse it.
        if model.own_ends == OwnEnds::LeftOut {
            return Ok(Self::default());
        }
        let judge = |kernel: &mut Kernel<'_>, effects: &[Option<usize>]| {
            control.check()?;
            kernel.start(&model.always);
            for (lane, &effect) in effects.iter().enumerate() {
                kernel.fail(lane, effect);
            }
            kernel.find_cut_off(effects.len())
        };

        // The first state has no effect down.
        let states: Vec<Option<usize>> = std::iter::once(None).chain((0..model.uncertain).map(Some)).collect();
        let mut never_has_path = vec![false; model.rates.len()];
        let mut by_effect = vec![Vec::new(); model.uncertain];
        let mut kept = 0;
        let take = |effects: &[Option<usize>], cut_off: Vec<UnservedDemand>| {
            for UnservedDemand { demand, causes, .. } in cut_off {
                for effect in lanes_of(causes.by(Cause::NoPath)).map(|lane| effects[lane]) {
                    match effect {
                        None => never_has_path[demand] = true,
                        Some(effect) if !never_has_path[demand] && kept < MOST_KEPT => {
                            by_effect[effect].push(demand as u32);
                            kept += 1;
                        }
                        Some(_) => {}
                    }
                }
            }
        };
        Kernels::new(model, graph, control)?.run(&states, judge, take)?;
        Ok(if kept > 0 { Self { by_effect } } else { Self::default() })
    }

    pub fn bytes(&self) -> usize {
        self.by_effect.iter().map(|demands| size_of_val(&demands[..])).sum()
    }

    /// By demand: the chance that any of its single cuts is down.
    pub fn chances(&self, model: &Model) -> Vec<f64> {
        let mut chances = vec![Chance::of_any([]); model.rates.len()];
        for (demands, effect) in self.by_effect.iter().zip(&model.effects) {
            for &demand in demands {
                let chance = &mut chances[demand as usize];
                *chance = chance.or(Chance { down: effect.down, up: effect.up });
            }
        }
        chances.into_iter().map(|chance| chance.down).collect()
    }

    /// The lanes in which they are, for a batch whose lanes have these effects down.
    pub fn in_batch<I: Iterator<Item = usize>>(&self, demands: usize, down: impl Iterator<Item = I>) -> CutLanes {
        if self.by_effect.is_empty() {
            return CutLanes(Vec::new());
        }
        let mut lanes = vec![0; demands];
        for (lane, effects) in down.enumerate() {
            for &demand in effects.flat_map(|effect| &self.by_effect[effect]) {
                lanes[demand as usize] |= 1 << lane;
            }
        }
        CutLanes(lanes)
    }
}

/// By demand, or empty if there are no single cuts.
pub struct CutLanes(Vec<Mask>);

impl CutLanes {
    #[inline]
    pub fn of(&self, demand: usize) -> Mask {
        self.0.get(demand).copied().unwrap_or(0)
    }
}
