//! Judges the traffic before and after a change in the same states, so that what the change does is not lost in noise.
//!
//! Unlike a survey it keeps no loads, so far more states fit in memory.

use std::sync::Arc;

use super::kernel::{Batch, Graph, Kernel};
use super::lanes::{LANES, Mask, lanes_of};
use super::model::Model;
use super::survey::{Selection, Shift, Tally};
use super::walking::Kernels;
use crate::cost::sizes;
use crate::engine::Control;
use crate::error::Result;

/// The batches that wait for their partners list at most this many unserved demands between them, which take 6 MB.
const WAITING_DEMANDS: usize = 200_000;

/// What a change does.
pub struct Paired {
    /// By demand of the model before the change.
    pub shifts: Vec<Shift>,
    /// By such demand: the likeliest state in which the change leaves it unserved.
    pub harmed_in: Vec<Option<usize>>,
    /// By state: the share of all traffic that is lost, over the model's [range](Model::share_range) of shares.
    pub lost_before: Vec<f64>,
    pub lost_after: Vec<f64>,
}

/// About what each state of a comparison takes in memory.
pub fn state_bytes(model: &Model) -> usize {
    let failures: f64 = model.chances().iter().map(|chance| chance.down).sum();
    (sizes::traffic::PAIRED_STATE + sizes::traffic::PAIRED_FAILURE * failures) as usize
}

/// The models have the same effects. `after` has the demands of `before`, and perhaps more after those.
pub fn judge_both(before: &Model, after: &Model, selection: &Selection, control: &Control) -> Result<Paired> {
    let demands = before.rates.len();
    let layouts = before.layout_bytes() + after.layout_bytes();
    let _lease = control
        .memory()
        .lease(state_bytes(after) * selection.len() + sizes::traffic::PAIRED_DEMAND * demands + layouts)?;
    let mut kernels_before = Kernels::new(before, &Arc::new(Graph::new(before, control)?), control)?;
    let mut kernels_after = Kernels::new(after, &Arc::new(Graph::new(after, control)?), control)?;
    let judge = |model: &Model, kernel: &mut Kernel<'_>, states: &[usize]| {
        control.check()?;
        selection.load(kernel, model, states);
        kernel.judge(states.len())
    };

    let mut paired = Paired {
        shifts: vec![Shift::default(); demands],
        harmed_in: vec![None; demands],
        lost_before: Vec::new(),
        lost_after: Vec::new(),
    };
    let mut unserved = vec![UnservedLanes::default(); demands];
    let states: Vec<usize> = (0..selection.len()).collect();
    let batches_at_once = (WAITING_DEMANDS / demands.max(1)).max(rayon::current_num_threads());
    for some in states.chunks(LANES * batches_at_once) {
        control.report("comparing on fresh samples", some[0] as f64 / states.len() as f64);
        let mut waiting = std::collections::VecDeque::new();
        kernels_before.run(
            some,
            |kernel, states| judge(before, kernel, states),
            |_, batch| waiting.push_back(batch),
        )?;
        let take = |states: &[usize], batch_after: Batch| {
            let batch_before = waiting.pop_front().unwrap_or_default();
            let lost =
                |batch: &Batch, model: &Model| batch.losses(model).shares.map(|share| share / model.share_range());
            paired.lost_before.extend(&lost(&batch_before, before)[..states.len()]);
            paired.lost_after.extend(&lost(&batch_after, after)[..states.len()]);
            paired.add(selection, states, &batch_before, &batch_after, &mut unserved);
        };
        kernels_after.run(some, |kernel, states| judge(after, kernel, states), take)?;
    }
    Ok(paired)
}

/// The lanes of one batch in which a demand is unserved.
#[derive(Clone, Copy, Default)]
struct UnservedLanes {
    before: Mask,
    after: Mask,
}

impl Paired {
    /// Counts one batch. `unserved` is a buffer by demand, which is left empty.
    fn add(
        &mut self,
        selection: &Selection,
        states: &[usize],
        before: &Batch,
        after: &Batch,
        unserved: &mut [UnservedLanes],
    ) {
        for entry in &before.unserved {
            unserved[entry.demand].before = entry.lanes();
        }
        for entry in &after.unserved {
            if let Some(lanes) = unserved.get_mut(entry.demand) {
                lanes.after = entry.lanes();
            }
        }

        let tallies: Vec<Tally> = states.iter().map(|&state| selection.tally(state)).collect();
        let tally = |lanes: Mask| lanes_of(lanes).fold(Tally::default(), |sum, lane| sum + tallies[lane]);
        for demand in before.unserved.iter().chain(&after.unserved).map(|entry| entry.demand) {
            let Some(lanes) = unserved.get_mut(demand).map(std::mem::take) else { continue };
            let shift = &mut self.shifts[demand];
            shift.before += tally(lanes.before);
            shift.after += tally(lanes.after);
            shift.harm += tally(lanes.after & !lanes.before);
            shift.relief += tally(lanes.before & !lanes.after);
            for lane in lanes_of(lanes.after & !lanes.before) {
                if self.harmed_in[demand].is_none_or(|known| selection.tally(known).seen < tallies[lane].seen) {
                    self.harmed_in[demand] = Some(states[lane]);
                }
            }
        }
    }
}
