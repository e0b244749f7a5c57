//! Decides how many states to list, and how many stories to draw for which demands.
//!
//! Looks grow eightfold until the next is expected to be the last. Each is only about the figures that are still open, so
//! once the common outages are settled, the stories go to the rare ones. The list of states grows for as long as it takes
//! less work than the states beyond it would in the next look.

use std::sync::Arc;

use super::effort::Effort;
use super::figure::Look;
use super::known::Known;
use super::scoring::EFFORT;
use super::setup::Setup;
use super::stories::{Aim, Focus, Stories};
use crate::cost::nanos;
use crate::engine::confidence::delta_for_look;
use crate::engine::likely::{Likely, Odds};
use crate::engine::random::subseed;
use crate::engine::sampling::Goal;
use crate::engine::{Control, Lease, Task};
use crate::error::{Error, Result, in_time};
use crate::traffic::lanes::LANES;
use crate::traffic::narrowing::{EXACT_EFFORT, MAX_TRIALS, SAFETY};

/// The list starts with what takes this many counted nanoseconds, or with one batch.
const FIRST_LIST_EFFORT: f64 = 5e6;
/// A list that is twice as long has to leave no more than this share of what was unseen. On a continent, none does.
const WORTHWHILE_REST: f64 = 0.97;
/// The list at hand and the next take at most this much, and one part in this many of the memory budget.
const MOST_LIST_BYTES: usize = 300 << 20;
const MEMORY_PARTS: usize = 3;
const FIRST_TRIALS: f64 = 512.0;
const GROWTH: f64 = 8.0;
/// A look that only steers takes at most one part in this many of what is left.
const STEERING_PARTS: f64 = 6.0;
/// The share of δ for the looks that are meant to be the last. The rest is for those that steer.
const LAST_SHARE: f64 = 0.9;
/// When the effort will not do for all figures, half is kept for the rarer ones if their scale is so many times smaller.
const WORTH_KEEPING: f64 = 4.0;
/// The variance of fewer trials says nothing.
const FEWEST_TRIALS: f64 = 2.0;

/// Some figures that one kind of story narrows.
pub trait Subject {
    /// Takes what the listed states say for certain.
    fn learn(&mut self, known: &Known);

    /// What the next look should ask, unless nothing is open.
    fn focus(&self) -> Option<Focus>;

    /// The most [`Figure::need`](super::figure::Figure::need) of the figures in that focus.
    fn need(&self) -> f64;

    fn take(&mut self, focus: &Focus, look: &Look);

    /// The focus on the demands whose outages are far rarer than the entries of a look with this scale, if there are any.
    fn rarer_focus(&self, _scale: f64) -> Option<Focus> {
        None
    }

    /// Gives up on all the others.
    fn keep_only_rarer(&mut self, _scale: f64) {}
}

pub struct Narrower<'a> {
    pub control: &'a Control,
    goal: Goal,
    odds: Arc<Odds>,
    known: Arc<Known>,
    /// Whether a longer list may be worth making.
    can_lengthen: bool,
    lease: Lease,
    effort: Effort,
    /// Of all subjects, so that each has its own random numbers.
    looks: u64,
    pub samples: u64,
}

/// The looks at one subject so far.
#[derive(Default)]
struct Looks {
    steering: u64,
    last: u64,
    latest_trials: f64,
    /// What the latest look took, over what was guessed for it.
    cost_over_guess: Option<f64>,
}

impl<'a> Narrower<'a> {
    /// Judges every state if they are few, and otherwise the likeliest. Even with no time, it has the present one.
    pub fn new(setup: Arc<Setup>, goal: Goal, control: &'a Control) -> Result<Self> {
        let odds = Arc::new(Odds::new(setup.model.chances()));
        let present = odds.down_to(1.0, 1).ok_or_else(|| Error::Failed("a walk has no first state".into()))?;
        let lease = control.memory().lease(setup.model.layout_bytes())?;
        let known = Arc::new(Known::new(setup, present, None, &control.without_time_budget())?);
        let effort = Effort::start();
        let mut narrower = Self { control, goal, odds, known, can_lengthen: true, lease, effort, looks: 0, samples: 0 };
        in_time(narrower.make_first_list())?;
        Ok(narrower)
    }

    pub fn known(&self) -> &Arc<Known> {
        &self.known
    }

    fn make_first_list(&mut self) -> Result<()> {
        let all = (self.odds.risks() as f64).exp2();
        // At worst, every demand is unserved in every state.
        let most_bytes_a_state = self.known.bytes() + size_of::<u32>() * self.known.setup.demands();
        let fitting = (self.most_list_bytes() / most_bytes_a_state) as f64;
        let likely = if all <= LANES as f64 || (all * self.listing_cost() <= EXACT_EFFORT && all <= fitting) {
            self.odds.down_to(0.0, all as usize)
        } else {
            let wanted = (FIRST_LIST_EFFORT / self.listing_cost()).min(fitting) as usize;
            // A list may come out a fifth longer than was asked, and the shortest should fit in a batch.
            self.odds.extend(&self.known.likely, wanted.max(LANES * 3 / 4))
        };
        likely.map_or(Ok(()), |likely| self.replace_list(likely))
    }

    fn listing_cost(&self) -> f64 {
        self.known.state_cost() + nanos::contracts::LISTED_STATE
    }

    fn most_list_bytes(&self) -> usize {
        MOST_LIST_BYTES.min(self.control.memory().limit() / MEMORY_PARTS)
    }

    fn replace_list(&mut self, likely: Likely) -> Result<()> {
        let known = Known::new(self.known.setup.clone(), likely, Some(&self.known), self.control)?;
        self.effort.spent += (known.len() - self.known.len()) as f64 * self.listing_cost()
            + nanos::contracts::LISTED_ITEM * known.unserved.items() as f64;
        self.lease.resize(known.bytes() + known.setup.model.layout_bytes())?;
        self.known = Arc::new(known);
        Ok(())
    }

    /// Doubles the list if that takes no more than `effort`, and is of use. It says whether it did.
    fn lengthen(&mut self, effort: f64) -> Result<bool> {
        let listed = self.known.len();
        if !self.can_lengthen || self.known.unseen() == 0.0 || listed as f64 * self.listing_cost() > effort {
            return Ok(false);
        }
        // The list at hand is held while the next is made.
        let fits = 3 * self.known.bytes() <= self.most_list_bytes();
        let longer = if fits { self.odds.extend(&self.known.likely, 2 * listed + LANES) } else { None };
        match longer.filter(|longer| longer.unseen() <= WORTHWHILE_REST * self.known.unseen()) {
            Some(longer) => self.replace_list(longer)?,
            None => self.can_lengthen = false,
        }
        Ok(self.can_lengthen)
    }

    /// Narrows a subject with a share of the effort that is left. Out of time, it leaves what has been reached.
    pub fn narrow(&mut self, subject: &mut impl Subject, share: f64) -> Result<()> {
        subject.learn(&self.known);
        in_time(self.take_looks(subject, share)).map(drop)
    }

    fn take_looks(&mut self, subject: &mut impl Subject, share: f64) -> Result<()> {
        let spent_before = self.effort.spent;
        let mut looks = Looks::default();
        while let Some(focus) = subject.focus() {
            self.control.check()?;
            let aim = self.aim(&focus);
            let spent = self.effort.spent - spent_before;
            let effort = share * (self.effort.left(self.control) + spent) - spent;
            if aim.scale == 0.0 || effort <= 0.0 {
                break;
            }

            // What the open figures need, what the effort allows, and how far one look may go beyond the latest.
            let guess = aim.guess_cost(&focus);
            let trial_cost = (guess.judging + guess.playing) * looks.cost_over_guess.unwrap_or(1.0);
            let last_delta = delta_for_look(LAST_SHARE * self.goal.delta, looks.last);
            let needed = (SAFETY * subject.need() * aim.scale * (2.0 / last_delta).ln()).max(FIRST_TRIALS);
            let allowed = (effort / trial_cost).min(MAX_TRIALS);
            let step = (GROWTH * looks.latest_trials).max(FIRST_TRIALS);

            let planned = needed.min(step).min(allowed / 2.0);
            if self.lengthen(planned * guess.judging)? {
                subject.learn(&self.known);
                continue;
            }

            let is_enough = needed <= allowed.min(2.0 * step);
            let steers = !is_enough && STEERING_PARTS * step <= allowed;
            let is_all_that_is_left = !is_enough && !steers && needed > allowed;
            let keeps_half = is_all_that_is_left && self.has_rarer_figures(subject, aim.scale);
            let mut trials = if steers { step } else { needed.min(allowed) };
            if keeps_half {
                trials /= 2.0;
            }
            if trials < FEWEST_TRIALS {
                break;
            }

            let delta =
                if steers { delta_for_look((1.0 - LAST_SHARE) * self.goal.delta, looks.steering) } else { last_delta };
            let look = self.look(&aim, &focus, trials as u64, trial_cost, delta)?;
            subject.take(&focus, &look);
            *(if steers { &mut looks.steering } else { &mut looks.last }) += 1;
            looks.latest_trials = trials;
            looks.cost_over_guess = Some(look.tally[EFFORT] as f64 / trials / (guess.judging + guess.playing));
            if keeps_half {
                subject.keep_only_rarer(aim.scale);
                looks.latest_trials = 0.0;
            } else if is_all_that_is_left {
                break;
            }
        }
        Ok(())
    }

    fn has_rarer_figures(&mut self, subject: &impl Subject, scale: f64) -> bool {
        subject.rarer_focus(scale).is_some_and(|focus| WORTH_KEEPING * self.aim(&focus).scale <= scale)
    }

    fn aim(&mut self, focus: &Focus) -> Arc<Aim> {
        self.effort.spent += nanos::contracts::AIMED_STATE * self.known.len() as f64
            + nanos::contracts::AIMED_DEMAND * focus.wanted.len() as f64;
        Arc::new(Aim::new(self.known.clone(), focus))
    }

    fn look(&mut self, aim: &Arc<Aim>, focus: &Focus, trials: u64, trial_cost: f64, delta: f64) -> Result<Look> {
        let seed = subseed(self.goal.seed, self.looks);
        self.looks += 1;
        let tally = Stories::new(aim.clone(), focus.clone(), trials, trial_cost, seed).run(self.control)?;
        self.effort.spent += tally[EFFORT] as f64;
        self.samples += trials;
        Ok(Look { trials, delta, scale: aim.scale, tally, bounds: Default::default() })
    }

    /// One look with all of δ and up to this many trials, unless there is no effort or time left for it.
    pub fn look_once(&mut self, focus: &Focus, most_trials: u64) -> Result<Option<Look>> {
        let aim = self.aim(focus);
        let guess = aim.guess_cost(focus);
        let trial_cost = guess.judging + guess.playing;
        // What is asked for last gets a little even when all has been spent.
        let effort = self.effort.left(self.control).max(EXACT_EFFORT);
        let trials = (effort / trial_cost).min(most_trials as f64);
        if aim.scale == 0.0 || trials < FEWEST_TRIALS {
            return Ok(None);
        }
        match self.look(&aim, focus, trials as u64, trial_cost, self.goal.delta) {
            Err(Error::OutOfTime) => Ok(None),
            look => look.map(Some),
        }
    }
}
