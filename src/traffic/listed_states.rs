//! Judges a long stretch of the likeliest states as a task, so that other workers can take parts of it.
//!
//! Workers add whole numbers. So each chunk's sums are rounded down to steps of 2^−62 of the stretch's probability, and
//! what that may lose counts as unseen. No failures are kept for blame, which rests on the likelier states before these.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::figures::Figures;
use super::kernel::{Graph, Kernel};
use super::lanes::LANES;
use super::model::Model;
use super::sums::Judged;
use super::walking::Seen;
use crate::engine::idle::Idle;
use crate::engine::likely::{Likely, Odds, STATE_BYTES};
use crate::engine::{Control, Task};
use crate::error::Result;

/// The counted nanoseconds in a chunk, at least.
const CHUNK_EFFORT: f64 = 5e7;
/// The steps in all that the states can add to a figure.
const STEPS: f64 = (1_u64 << 62) as f64;

/// Its tally is by figure, and then has the states that were rechecked and the blocks of slots that were routed.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct ListedStates {
    model: Arc<Model>,
    /// The threshold of the list, and its length.
    threshold: f64,
    listed: usize,
    /// The threshold of the list that has been judged already, and how many states this one adds.
    earlier: f64,
    fresh: usize,
    /// The counted nanoseconds of one.
    state_cost: f64,
    /// The probability of one step.
    step: f64,
}

impl ListedStates {
    /// Adds the states of `likely` below the `earlier` threshold to `seen`. If it is stopped, it adds none.
    pub(super) fn extend(
        seen: &mut Seen,
        model: &Arc<Model>,
        likely: &Likely,
        earlier: f64,
        state_cost: f64,
        control: &Control,
    ) -> Result<()> {
        let fresh = likely.below(earlier);
        let probability: f64 = fresh.iter().map(|&state| likely.probability(state)).sum();
        let task = Self {
            model: model.clone(),
            threshold: likely.threshold,
            listed: likely.len(),
            earlier,
            fresh: fresh.len(),
            state_cost,
            step: (probability * model.share_range() / STEPS).max(f64::MIN_POSITIVE),
        };
        let tally = task.clone().run(control)?;

        let (sums, work) = tally.split_at(seen.sums.len());
        for (sum, &steps) in seen.sums.iter_mut().zip(sums) {
            *sum += steps as f64 * task.step;
        }
        seen.states += fresh.len() as u64;
        seen.rechecked += work[0];
        seen.blocks += work[1];
        seen.unseen = likely.unseen() + task.chunks() as f64 * task.step;
        Ok(())
    }

    fn states_a_chunk(&self) -> usize {
        (CHUNK_EFFORT / self.state_cost / LANES as f64).ceil() as usize * LANES
    }
}

impl Task for ListedStates {
    const STAGE: &'static str = "trying the likeliest states";

    fn chunks(&self) -> u64 {
        self.fresh.div_ceil(self.states_a_chunk()) as u64
    }

    fn cost(&self) -> f64 {
        self.fresh as f64 * self.state_cost
    }

    fn prepare<'a>(&'a self, control: &'a Control) -> Result<impl Fn(u64) -> Result<Vec<u64>> + Sync + 'a> {
        let model = &*self.model;
        let lease = control.memory().lease(self.listed * STATE_BYTES + model.layout_bytes())?;
        let likely = Odds::list_again(model.chances(), self.threshold, self.listed)?;
        let fresh = likely.below(self.earlier);
        let graph = Arc::new(Graph::new(model, control)?);

        let kernels = Idle::default();
        Ok(move |chunk: u64| {
            // Naming the lease moves it into the closure, so that it lasts as long.
            let _lease = &lease;
            let states = fresh.chunks(self.states_a_chunk()).nth(chunk as usize).unwrap_or_default();
            kernels.with(
                || Kernel::new(model, graph.clone(), control),
                |kernel| {
                    let mut sums = vec![0.0; Figures::of(model).count()];
                    let mut rechecked = 0;
                    let mut blocks = 0;
                    for batch in states.chunks(LANES) {
                        control.check()?;
                        let judged = Judged::new(model, &likely, batch, kernel)?;
                        judged.add_to(&mut sums);
                        rechecked += if judged.batch.was_rechecked { batch.len() as u64 } else { 0 };
                        blocks += judged.batch.blocks_routed as u64;
                    }
                    Ok(sums.into_iter().map(|sum| (sum / self.step) as u64).chain([rechecked, blocks]).collect())
                },
            )
        })
    }
}
