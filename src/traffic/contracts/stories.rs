//! One look's trials, as a task that any thread or worker may take a chunk of.

use std::fmt;
use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Serialize};

use super::anchors::{Anchors, Watch};
use super::figure::Figure;
use super::known::Known;
use super::poisson;
use super::scoring::Question;
use super::setup::Setup;
use super::simulator::Simulator;
use super::terms::Span;
use crate::cost::nanos;
use crate::engine::idle::Idle;
use crate::engine::likely::Odds;
use crate::engine::random::stream;
use crate::engine::{Control, Task};
use crate::error::Result;
use crate::traffic::knowledge::Width;
use crate::traffic::lanes::LANES;

/// The counted nanoseconds in a chunk, at least.
const CHUNK_EFFORT: f64 = 2e6;
/// A chunk also takes as long as this many batches of the kernel, since its last one is seldom full.
const BATCHES_A_CHUNK: f64 = 4.0;
/// And this many nanoseconds for each number in its tally, since that has to be made and added.
const EFFORT_A_SLOT: f64 = 30.0;

/// What a look asks, and of which demands.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Focus {
    pub question: Question,
    /// By demand.
    pub wanted: Vec<bool>,
}

/// What a focus needs to be drawn for. Other workers make their own.
pub struct Aim {
    pub known: Arc<Known>,
    pub anchors: Anchors,
    /// What the mean of the trials is multiplied by.
    pub scale: f64,
}

/// Its tally is as [`scoring`](super::scoring) lays it out.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Stories {
    pub(super) setup: Arc<Setup>,
    /// The threshold of the list of states, and its length.
    threshold: f64,
    listed: usize,
    pub(super) focus: Focus,
    pub(super) trials: u64,
    /// The counted nanoseconds that one is expected to take.
    trial_cost: f64,
    seed: u64,
    #[serde(skip)]
    aim: OnceLock<Arc<Aim>>,
}

impl fmt::Debug for Aim {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} listed states, scale {}", self.known.len(), self.scale)
    }
}

impl Focus {
    /// On the demands whose figures are open, if there are any.
    pub fn on_open(question: Question, figures: &[Figure], width: Width) -> Option<Self> {
        let wanted: Vec<bool> = figures.iter().map(|figure| figure.is_open(width)).collect();
        wanted.contains(&true).then_some(Self { question, wanted })
    }

    /// What each story covers.
    pub fn span(&self, setup: &Setup) -> Span {
        match self.question {
            Question::States => Span::INSTANT,
            Question::Changes => setup.timing.around_change(),
            _ => setup.timing.around_period(),
        }
    }
}

impl Aim {
    pub fn new(known: Arc<Known>, focus: &Focus) -> Self {
        let timing = known.setup.timing;
        let hours = focus.span(&known.setup).hours();
        let of_demands = Watch::Demands(&focus.wanted);
        let with_switching = if timing.switching() > 0.0 { Watch::AnyFailure(&focus.wanted) } else { of_demands };
        let anchors = match &focus.question {
            Question::States | Question::Window { .. } => Anchors::of_unlisted_states(&known),
            Question::Changes if timing.is_plain() => Anchors::of_changes(&known, Watch::Unlisted),
            Question::Changes => Anchors::of_changes(&known, with_switching),
            Question::Periods(periods) if periods.passes_over_switching => {
                Anchors::of_entries(&known, of_demands, hours)
            }
            Question::Periods(_) | Question::Blame => Anchors::of_entries(&known, with_switching, hours),
            Question::Trace(_) => Anchors::of_entries(&known, Watch::Everything, hours),
        };
        let scale = match focus.question {
            // Half the trials are then of repairs, which come as often as failures.
            Question::Changes if !timing.is_plain() => 2.0 * timing.outages_of_a_change() * anchors.scale(),
            Question::Window { has_two_failures, .. } => {
                poisson::at_least(known.setup.failures.rate() * hours, if has_two_failures { 2.0 } else { 1.0 })
            }
            _ => anchors.scale(),
        };
        Self { known, anchors, scale }
    }

    /// About what a trial takes, before any has been drawn.
    pub fn guess_cost(&self, focus: &Focus) -> TrialCost {
        let setup = &self.known.setup;
        let hours = focus.span(setup).hours();
        let down: f64 = setup.model.chances().iter().map(|chance| chance.down).sum();
        let failures = setup.failures.rate() * hours;
        let steps = 2.0 * failures + 2.0;

        // Each visit to the states that are not listed is among the entries, and so among the trials.
        let unlisted_steps = match focus.question {
            Question::Changes => steps * (self.known.flow_to_unlisted() / self.anchors.scale()).min(1.0),
            Question::Window { .. } => steps,
            _ => ((self.known.unseen() + 2.0 * hours * self.known.flow_to_unlisted()) / self.scale).min(steps),
        };
        let replays = if matches!(focus.question, Question::Blame) { 2.0 + failures + down } else { 1.0 };
        let unserved = self.known.unserved.items() as f64 / self.known.len() as f64;
        let playing =
            steps * (nanos::contracts::STEP + nanos::contracts::ITEM * unserved) + down * nanos::contracts::STEP;
        TrialCost {
            judging: unlisted_steps * replays.min(2.0 + down) * unlisted_step_cost(&self.known),
            playing: nanos::contracts::STORY + replays * playing,
        }
    }
}

/// The counted nanoseconds of one trial.
#[derive(Clone, Copy)]
pub struct TrialCost {
    /// For the states that are not listed.
    pub judging: f64,
    pub playing: f64,
}

/// It counts as judged each time, though a thread may remember it. So the count is the same whichever thread does the work.
pub fn unlisted_step_cost(known: &Known) -> f64 {
    let setup = &known.setup;
    let mut cost = known.state_cost() + nanos::contracts::KEPT_STATE;
    if setup.timing.restore > 0.0 {
        cost *= nanos::contracts::TIMES_IF_RESTORING;
    }
    if setup.timing.converge > 0.0 {
        cost += nanos::contracts::TIMES_TO_CONVERGE * setup.model.routing_cost();
    }
    cost
}

impl Stories {
    pub(super) fn new(aim: Arc<Aim>, focus: Focus, trials: u64, trial_cost: f64, seed: u64) -> Self {
        let known = &aim.known;
        Self {
            setup: known.setup.clone(),
            threshold: known.likely.threshold,
            listed: known.len(),
            focus,
            trials,
            trial_cost,
            seed,
            aim: aim.into(),
        }
    }

    fn trials_a_chunk(&self) -> u64 {
        let for_kernel = BATCHES_A_CHUNK * LANES as f64 * self.setup.model.state_cost();
        let for_tally = EFFORT_A_SLOT * self.focus.question.tally_length(&self.setup, self.trials) as f64;
        (CHUNK_EFFORT.max(for_kernel).max(for_tally) / self.trial_cost).ceil().max(1.0) as u64
    }

    /// On another worker, listing and judging the likeliest states again takes less than sending them would.
    fn aim(&self, control: &Control) -> Result<&Aim> {
        if let Some(aim) = self.aim.get() {
            return Ok(aim);
        }
        let likely = Odds::list_again(self.setup.model.chances(), self.threshold, self.listed)?;
        let known = Arc::new(Known::new(self.setup.clone(), likely, None, control)?);
        Ok(self.aim.get_or_init(|| Arc::new(Aim::new(known, &self.focus))))
    }
}

impl Task for Stories {
    const STAGE: &'static str = "simulating";

    fn chunks(&self) -> u64 {
        self.trials.div_ceil(self.trials_a_chunk())
    }

    fn cost(&self) -> f64 {
        self.trials as f64 * self.trial_cost
    }

    fn prepare<'a>(&'a self, control: &'a Control) -> Result<impl Fn(u64) -> Result<Vec<u64>> + Sync + 'a> {
        let aim = self.aim(control)?;
        let trials_a_chunk = self.trials_a_chunk();

        let simulators = Idle::default();
        Ok(move |chunk: u64| {
            let first = chunk * trials_a_chunk;
            let trials = first..self.trials.min(first + trials_a_chunk);
            let mut random = stream(self.seed, chunk);
            simulators.with(|| Simulator::new(self, aim, control), |simulator| simulator.tally(trials, &mut random))
        })
    }
}
