//! Judges a sized network as `traffic` would, on samples that the search has not seen.

use std::sync::Arc;

use super::Check;
use crate::engine::confidence::delta_for_look;
use crate::engine::random::subseed;
use crate::engine::{Control, Task};
use crate::error::Result;
use crate::network::Network;
use crate::traffic::Options;
use crate::traffic::figures::{Figures, SHARE_LOST};
use crate::traffic::knowledge::{Knowledge, Sample, Width};
use crate::traffic::model::Model;
use crate::traffic::sampling::TrafficSamples;
use crate::traffic::survey::Survey;
use crate::traffic::walking::{Kernels, Seen};

/// The first check draws this many times the search's sample, which it need not keep. Each further one doubles that.
const FIRST_DRAWS: u64 = 2;

/// The check with this number, from 0. All of them together have the options' δ. It leaves `unproved` empty.
pub fn check(sized: &Network, survey: &Survey, options: &Options, look: u64, control: &Control) -> Result<Check> {
    let (model, likely, goal) =
        (Arc::new(Model::new(sized, options)?.0), &survey.selection.likely, options.accuracy.goal());
    let mut seen = Seen::nothing(&model);
    let mut kernels = Kernels::new(&model, &survey.graph, control)?;
    seen.extend(likely, &likely.below(f64::INFINITY), &mut kernels, control)?;
    let trials = (FIRST_DRAWS << look) * survey.selection.draws() as u64;
    let mut sample = None;
    if trials > 0 {
        let (threshold, listed, seed) = (likely.threshold, likely.len(), subseed(goal.seed, 1 + look));
        let tally = TrafficSamples { model: model.clone(), threshold, listed, trials, seed }.run(control)?;
        let delta = delta_for_look(goal.delta, look);
        sample = Some(Sample { sums: seen.sums.clone(), tally, unseen: seen.unseen, trials, delta });
    }
    let knowledge = Knowledge::new(&model, &seen.sums, seen.unseen, likely.is_whole(), sample.as_ref());
    let (figures, width) = (Figures::of(&model), Width { epsilon: goal.epsilon, resolution: options.resolution });
    let estimate = |which| knowledge.estimate(which, width, 1.0 - goal.delta);
    Ok(Check {
        unavailability: (0..model.rates.len()).map(|at| estimate(figures.causes(at)..figures.causes(at + 1))).collect(),
        unserved_share: estimate(SHARE_LOST..SHARE_LOST + 1),
        unproved: Vec::new(),
        samples: trials,
    })
}
