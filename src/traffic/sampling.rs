//! Draws states from those that a walk has left unseen, and counts what happens in them.

use std::sync::Arc;

use rand::RngExt;
use serde::{Deserialize, Serialize};

use super::figures::{ANY_UNSERVED, Figures, SHARE_DROPPED, SHARE_LOST, SHARE_STEPS};
use super::kernel::{Batch, Graph, Kernel};
use super::lanes::{LANES, lanes_of};
use super::model::Model;
use crate::engine::idle::Idle;
use crate::engine::likely::{Likely, Odds, STATE_BYTES};
use crate::engine::random::{Stream, stream};
use crate::engine::{Control, Task};
use crate::error::Result;

/// The counted nanoseconds in a chunk, which has its own random stream and its own tally.
const CHUNK_EFFORT: f64 = 5e5;

/// Its tally is by figure, with shares in [`SHARE_STEPS`] of their range.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct TrafficSamples {
    pub(super) model: Arc<Model>,
    /// The threshold of the walk, and the states that it listed.
    pub(super) threshold: f64,
    pub(super) listed: usize,
    pub(super) trials: u64,
    pub(super) seed: u64,
}

impl TrafficSamples {
    fn trials_a_chunk(&self) -> u64 {
        (CHUNK_EFFORT / self.model.state_cost() / LANES as f64).ceil() as u64 * LANES as u64
    }

    fn tally(&self, kernel: &mut Kernel<'_>, likely: &Likely, random: &mut Stream, trials: u64) -> Result<Vec<u64>> {
        let mut tally = vec![0; Figures::of(&self.model).count()];
        let mut states = vec![Vec::new(); LANES];
        for done in (0..trials).step_by(LANES) {
            let count = (trials - done).min(LANES as u64) as usize;
            kernel.start(&self.model.always);
            for (lane, down) in states[..count].iter_mut().enumerate() {
                likely.draw(random, down);
                kernel.fail(lane, down.iter().copied());
                if self.model.series.is_some() {
                    kernel.set_slot(lane, random.random_range(0..self.model.slots()));
                }
            }
            self.count(&kernel.judge(count)?, &states[..count], &mut tally);
        }
        Ok(tally)
    }

    /// Adds a batch to the tally. `states` has each lane's effects.
    fn count(&self, batch: &Batch, states: &[Vec<usize>], tally: &mut [u64]) {
        let figures = Figures::of(&self.model);
        let losses = batch.losses(&self.model);
        let steps_a_share = SHARE_STEPS / figures.range(SHARE_LOST);
        tally[ANY_UNSERVED] += u64::from(losses.lanes.count_ones());
        for lane in lanes_of(losses.lanes) {
            let steps = (losses.shares[lane] * steps_a_share) as u64;
            tally[SHARE_LOST] += steps;
            for &effect in &states[lane] {
                tally[figures.lost_with(effect)] += steps;
            }
        }
        for (figure, shares) in SHARE_DROPPED.into_iter().zip(&losses.dropped) {
            tally[figure] += shares.iter().map(|share| (share * steps_a_share) as u64).sum::<u64>();
        }
        for overloaded in &batch.overloaded {
            tally[figures.overload(overloaded.link)] += u64::from(overloaded.lanes.count_ones());
        }
        let down = states.iter().map(|effects| effects.iter().copied());
        let cut_lanes = self.model.single_cuts.in_batch(self.model.rates.len(), down);
        for unserved in &batch.unserved {
            for (cause, lanes) in unserved.causes.without_no_path(cut_lanes.of(unserved.demand)).by_cause() {
                tally[figures.unserved_by(unserved.demand, cause)] += u64::from(lanes.count_ones());
            }
            if unserved.end_down != 0 {
                tally[figures.end_down(unserved.demand)] += u64::from(unserved.end_down.count_ones());
            }
        }
    }
}

impl Task for TrafficSamples {
    const STAGE: &'static str = "sampling";

    fn chunks(&self) -> u64 {
        self.trials.div_ceil(self.trials_a_chunk())
    }

    fn cost(&self) -> f64 {
        self.trials as f64 * self.model.state_cost()
    }

    fn prepare<'a>(&'a self, control: &'a Control) -> Result<impl Fn(u64) -> Result<Vec<u64>> + Sync + 'a> {
        let lease = control.memory().lease(self.listed * STATE_BYTES + self.model.layout_bytes())?;
        let likely = Odds::list_again(self.model.chances(), self.threshold, self.listed)?;
        let graph = Arc::new(Graph::new(&self.model, control)?);
        let trials_a_chunk = self.trials_a_chunk();

        let kernels = Idle::default();
        Ok(move |chunk: u64| {
            // Naming the lease moves it into the closure, so that it lasts as long.
            let _lease = &lease;
            let trials = trials_a_chunk.min(self.trials - chunk * trials_a_chunk);
            kernels.with(
                || Kernel::new(&self.model, graph.clone(), control),
                |kernel| self.tally(kernel, &likely, &mut stream(self.seed, chunk), trials),
            )
        })
    }
}
