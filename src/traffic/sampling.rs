//! Draws states from those that a walk has left unseen, and counts what happens in them.

use std::sync::{Arc, Mutex, PoisonError};

use serde::{Deserialize, Serialize};

use super::figures::{ANY_UNSERVED, Figures, SHARE_LOST, SHARE_STEPS};
use super::kernel::{Graph, Kernel, LANES, lanes_of};
use super::model::Model;
use crate::engine::likely::{Likely, Odds, STATE_BYTES};
use crate::engine::random::{Stream, stream};
use crate::engine::{Control, Task};
use crate::error::{Error, Result};

/// The counted nanoseconds in a chunk, which has its own random stream and its own tally.
const CHUNK_EFFORT: f64 = 5e5;

/// Its tally is by figure, with shares in [`SHARE_STEPS`].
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
        let (model, figures) = (&*self.model, Figures::of(&self.model));
        let (mut tally, mut states) = (vec![0; figures.count()], vec![Vec::new(); LANES]);
        for done in (0..trials).step_by(LANES) {
            let count = (trials - done).min(LANES as u64) as usize;
            kernel.start(&model.always);
            for (lane, down) in states[..count].iter_mut().enumerate() {
                likely.draw(random, down);
                down.iter().for_each(|&effect| kernel.fail(lane, effect));
            }
            let batch = kernel.judge(count)?;
            let (any, lost) = batch.losses(model);
            tally[ANY_UNSERVED] += u64::from(any.count_ones());
            for lane in lanes_of(any) {
                let steps = (lost[lane] * SHARE_STEPS) as u64;
                tally[SHARE_LOST] += steps;
                states[lane].iter().for_each(|&effect| tally[figures.lost_with(effect)] += steps);
            }
            for &(link, lanes) in &batch.overloaded {
                tally[figures.overload(link)] += u64::from(lanes.count_ones());
            }
            for unserved in &batch.unserved {
                for (cause, lanes) in unserved.by_cause.into_iter().enumerate() {
                    tally[figures.causes(unserved.demand) + cause] += u64::from(lanes.count_ones());
                }
            }
        }
        Ok(tally)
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
        // Listing the states again takes far less than sending them would.
        let lease = control.memory().lease(self.listed * STATE_BYTES + self.model.layout_bytes())?;
        let likely = Arc::new(Odds::new(self.model.chances())).down_to(self.threshold, self.listed);
        let likely = likely.ok_or_else(|| Error::Failed("a walk could not be repeated".into()))?;
        let (graph, each) = (Arc::new(Graph::new(&self.model, control)?), self.trials_a_chunk());
        let idle = Mutex::new(Vec::new());
        Ok(move |chunk: u64| {
            let (_lease, lock) = (&lease, || idle.lock().unwrap_or_else(PoisonError::into_inner));
            let spare = lock().pop();
            let mut kernel = spare.map_or_else(|| Kernel::new(&self.model, graph.clone(), control), Ok)?;
            let tally =
                self.tally(&mut kernel, &likely, &mut stream(self.seed, chunk), each.min(self.trials - chunk * each));
            lock().push(kernel);
            tally
        })
    }
}
