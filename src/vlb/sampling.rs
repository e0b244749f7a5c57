//! Narrows a mesh's unavailability by plain Monte Carlo. The walk leaves it wide only where failures are common.

use std::sync::Arc;

use rand::RngExt;
use serde::{Deserialize, Serialize};

use super::congestion::{Congestion, DOWN};
use super::exposure::{Exposure, Tracker};
use crate::engine::confidence::{Interval, delta_for_look, trials_needed};
use crate::engine::random::{stream, subseed};
use crate::engine::sampling::{Goal, Look, Sampled, Sampler, sample_until_narrow};
use crate::engine::walker::Verdict;
use crate::engine::{Control, Task};
use crate::error::Result;
use crate::reliability::{Estimate, Method};

const FIRST_TRIALS: u64 = 256;
/// This many hits give a rate to a tenth, which is enough to size the next look. With fewer, it grows by a factor.
const TELLING_HITS: u64 = 100;
const BLIND_GROWTH: u64 = 4;
/// The counted nanoseconds in a chunk, which has its own random stream.
const CHUNK_EFFORT: f64 = 1e6;

/// A mesh to draw states of.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Population {
    pub exposure: Exposure,
    pub congestion: Congestion,
    /// Roughly the nanoseconds that judging a state takes.
    pub state_cost: f64,
}

/// Its tally is the states in which the mesh is down.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct MeshSamples {
    population: Arc<Population>,
    trials: u64,
    seed: u64,
}

impl MeshSamples {
    fn trials_a_chunk(&self) -> u64 {
        (CHUNK_EFFORT / self.population.state_cost).ceil() as u64
    }
}

impl Task for MeshSamples {
    const STAGE: &'static str = "sampling";

    fn chunks(&self) -> u64 {
        self.trials.div_ceil(self.trials_a_chunk())
    }

    fn cost(&self) -> f64 {
        self.trials as f64 * self.population.state_cost
    }

    fn prepare<'a>(&'a self, _: &'a Control) -> Result<impl Fn(u64) -> Result<Vec<u64>> + Sync + 'a> {
        let (Population { exposure, congestion, .. }, each) = (&*self.population, self.trials_a_chunk());
        Ok(move |chunk: u64| {
            let (mut random, mut state) = (stream(self.seed, chunk), Tracker::new(exposure, congestion.clone()));
            let (mut failed, mut hits) = (Vec::new(), 0);
            for _ in 0..each.min(self.trials - chunk * each) {
                failed.extend(
                    (0..exposure.risks.len()).filter(|&risk| random.random::<f64>() < exposure.risks[risk].0.down),
                );
                failed.iter().for_each(|&risk| state.count(risk, 1));
                hits += u64::from(matches!(state.judge(), Verdict::State(DOWN) | Verdict::Branch(DOWN)));
                failed.drain(..).for_each(|risk| state.count(risk, -1));
            }
            Ok(vec![hits])
        })
    }
}

/// Narrows `known`, with no look of more than `effort` counted nanoseconds.
pub(super) fn sample(
    population: Population,
    known: Interval,
    effort: f64,
    goal: Goal,
    control: &Control,
) -> Result<Estimate> {
    let most = (effort / population.state_cost) as u64;
    let sampled =
        sample_until_narrow(&mut MeshSampler { population: Arc::new(population), most, goal, control }, known)?;
    Ok(Estimate::bounded(sampled.interval, 1.0 - goal.delta, Method::Sampling))
}

struct MeshSampler<'a> {
    population: Arc<Population>,
    /// The trials of the largest look.
    most: u64,
    goal: Goal,
    control: &'a Control,
}

impl Sampler for MeshSampler<'_> {
    fn tolerance(&self, _: &Sampled) -> Option<f64> {
        Some(self.goal.epsilon)
    }

    fn next_look(&mut self, so_far: &mut Sampled) -> Result<Option<Look>> {
        let ((hits, last), delta) = (so_far.last, delta_for_look(self.goal.delta, so_far.looks));
        if last >= self.most.max(FIRST_TRIALS) {
            return Ok(None);
        }
        let trials = if hits < TELLING_HITS {
            BLIND_GROWTH * last
        } else {
            (trials_needed((hits as f64 / last as f64).min(0.999), self.goal.epsilon, delta) as u64).max(2 * last)
        };
        Ok(Some(Look { trials: trials.min(self.most).max(FIRST_TRIALS), delta, scale: 1.0 }))
    }

    fn hits(&mut self, look: Look, number: u64) -> Result<u64> {
        let seed = subseed(self.goal.seed, number);
        Ok(MeshSamples { population: self.population.clone(), trials: look.trials, seed }.run(self.control)?[0])
    }
}
