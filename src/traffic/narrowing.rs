//! Decides how many states to judge exactly, and how many of the rest to sample.
//!
//! The list of likeliest states doubles until the certain bounds are narrow enough, or until sampling the rest is cheaper
//! than doubling again. A short look after each doubling says how many samples that would take.

use std::rc::Rc;
use std::sync::Arc;
use std::time::Instant;

use super::figures::{ANY_UNSERVED, Figures, only};
use super::kernel::Graph;
use super::knowledge::{Knowledge, Sample, Width, headlines};
use super::lanes::LANES;
use super::listed_states::ListedStates;
use super::model::Model;
use super::sampling::TrafficSamples;
use super::walking::{Kernels, Seen};
use crate::cost::nanos;
use crate::engine::confidence::{delta_for_look, normal_deviations};
use crate::engine::likely::{Likely, Odds, STATE_BYTES};
use crate::engine::random::subseed;
use crate::engine::sampling::{Goal, Narrowing, take_looks};
use crate::engine::{Control, Lease, Task};
use crate::error::{Error, Result, unless_too_large};

/// The counted nanoseconds of one core that a call may take if it has no time budget.
pub const EFFORT: f64 = 1e10;
/// Every state is judged if that takes no more than this, however soon the bounds are narrow.
pub const EXACT_EFFORT: f64 = 2e8;
/// While doubling the list takes less than this, it is done without a look.
const SLIGHT_EFFORT: f64 = 1e7;
/// The longest list, which takes about 160 MB.
const MAX_LISTED: usize = 4_000_000;
/// A list of up to a megabyte is made ahead, by a thread that would otherwise wait.
const MAX_LISTED_AHEAD: usize = 20_000;
/// A short look has one trial for this many listed states, and at least four batches.
const LISTED_PER_TRIAL: usize = 8;
const FEWEST_TRIALS: f64 = 4.0 * LANES as f64;
/// The tally of shares stays within 64 bits.
pub const MAX_TRIALS: f64 = 2e9;
/// The shares of δ for the looks that are meant to be the last, and for those that steer.
const LAST_SHARE: f64 = 0.95;
const STEERING_SHARE: f64 = 0.05;
/// A last look that falls short is wasted, so it takes this many times the trials that seem needed.
pub const SAFETY: f64 = 1.15;
/// One that fell short all the same is followed by one with at least this many times its trials.
const LEAST_GROWTH: f64 = 1.5;
/// No sample will do if one seems to need this many times the trials that are allowed.
const HOPELESS: f64 = 8.0;
/// A stretch of the list that takes more counted nanoseconds than this is a task, which other workers can share.
const SHARED_EFFORT: f64 = 2e9;
/// The states that the first list aims for. A list may come out longer than was asked, and this one should fit in a batch.
const FIRST_LISTED: usize = LANES * 3 / 4;
/// The list at hand and the next take at most one part in this many of the memory budget.
const MEMORY_PARTS: usize = 2;
/// No figure from 0 to 1 has a higher variance.
const MOST_VARIANCE: f64 = 0.25;
/// The share of a time budget that is planned for. A look that is cut short is lost.
pub const PLANNED_TIME: f64 = 0.8;

/// All that was found out.
pub struct Narrowed {
    pub seen: Seen,
    pub is_whole: bool,
    /// The look that gives the narrowest intervals.
    pub sample: Option<Rc<Sample>>,
    pub samples: u64,
}

impl Narrowed {
    pub fn knowledge(&self, model: &Model) -> Knowledge<'_> {
        Knowledge::new(model, &self.seen.sums, self.seen.unseen, self.is_whole, self.sample.as_deref())
    }
}

/// Narrows every headline figure to `width`, within `effort` counted nanoseconds or the control's time budget.
pub fn narrow(
    model: &Arc<Model>,
    graph: &Arc<Graph>,
    goal: Goal,
    width: Width,
    effort: f64,
    control: &Control,
) -> Result<Narrowed> {
    let odds = Arc::new(Odds::new(model.chances()));
    let likely = odds.down_to(1.0, 1).ok_or_else(|| Error::Failed("a walk has no first state".into()))?;
    let mut narrower = Narrower {
        model,
        graph,
        odds,
        likely,
        ahead: None,
        lease: control.memory().lease(0)?,
        found: Narrowed { seen: Seen::nothing(model), is_whole: false, sample: None, samples: 0 },
        latest: None,
        steering_looks: 0,
        last_looks: 0,
        is_spent: false,
        need: 0.0,
        slots_cost: 0.0,
        drawing: 0.0,
        goal,
        width,
        effort,
        started: Instant::now(),
        control,
    };
    take_looks(&mut narrower).map(|()| narrower.found)
}

struct Narrower<'a> {
    model: &'a Arc<Model>,
    graph: &'a Arc<Graph>,
    odds: Arc<Odds>,
    likely: Likely,
    /// The next list, if it was made while this one was judged.
    ahead: Option<Likely>,
    /// For the list at hand and the next.
    lease: Lease,
    found: Narrowed,
    /// The latest look, if it is of the states that are unseen now.
    latest: Option<Rc<Sample>>,
    steering_looks: u64,
    last_looks: u64,
    /// Whether the final look has been taken.
    is_spent: bool,
    /// The trials that seemed needed at the latest look, over the square of what was unseen then.
    need: f64,
    /// The counted nanoseconds that the slots of a series added to each of the latest listed states.
    slots_cost: f64,
    /// The counted nanoseconds that drawing the samples has taken, apart from judging them.
    drawing: f64,
    goal: Goal,
    width: Width,
    effort: f64,
    started: Instant,
    control: &'a Control,
}

struct Look {
    trials: f64,
    purpose: Purpose,
}

#[derive(Clone, Copy)]
enum Purpose {
    /// To say how many trials would be needed.
    Steering,
    /// To make the intervals narrow.
    Last,
    /// The same with all the effort that is left, and so with all the δ.
    Final,
}

impl Narrowing for Narrower<'_> {
    type Look = Look;

    fn plan(&mut self) -> Result<Option<Look>> {
        if self.found.seen.states == 0 {
            self.start()?;
        }
        loop {
            self.report();

            // Stop if the certain bounds will do, or if a last look has made them narrow.
            let knowledge = self.found.knowledge(self.model);
            let is_certain = knowledge.certain().is_narrow(self.model, self.width);
            if is_certain && (self.found.is_whole || self.last_looks == 0) {
                self.found.sample = None;
                return Ok(None);
            }
            if self.is_spent
                || self.found.seen.unseen == 0.0
                || self.last_looks > 0 && knowledge.is_narrow(self.model, self.width)
            {
                return Ok(None);
            }

            // A short look says how many trials the rest would take, unless doubling the list costs next to nothing, or
            // it is plain that no sample will do.
            let listed = self.likely.len() as f64;
            let allowance = self.allowance();
            let is_slight = listed * self.listing_cost() < SLIGHT_EFFORT || listed < FEWEST_TRIALS;
            let is_hopeless = self.need * self.found.seen.unseen.powi(2) > HOPELESS * allowance;
            if !is_slight && !is_hopeless && self.latest.is_none() && allowance >= 2.0 * FEWEST_TRIALS {
                let trials = ((self.likely.len() / LISTED_PER_TRIAL) as f64).clamp(FEWEST_TRIALS, allowance / 2.0);
                return Ok(Some(Look { trials, purpose: Purpose::Steering }));
            }

            // Double the list if that is the cheaper way, and otherwise sample the rest.
            let needed = self.trials_needed();
            if let Some(longer) = self.longer_list(allowance)?
                && (is_slight || self.is_worth_judging(&longer, needed, allowance))
            {
                self.judge(longer)?;
                continue;
            }
            return Ok(self.last_look(needed, allowance));
        }
    }

    fn take(&mut self, Look { trials, purpose }: Look) -> Result<()> {
        let trials = trials as u64;
        let delta = self.delta(purpose);
        let samples = TrafficSamples {
            model: self.model.clone(),
            threshold: self.likely.threshold,
            listed: self.likely.len(),
            trials,
            seed: subseed(self.goal.seed, self.steering_looks + self.last_looks),
        };
        let tally = samples.run(self.control)?;
        match purpose {
            Purpose::Steering => self.steering_looks += 1,
            Purpose::Last | Purpose::Final => self.last_looks += 1,
        }
        self.is_spent = matches!(purpose, Purpose::Final);

        // The answer rests on the look with the narrowest intervals, whatever each of them drew.
        let Seen { sums, unseen, .. } = &self.found.seen;
        let sample = Rc::new(Sample { sums: sums.clone(), tally, unseen: *unseen, trials, delta });
        if self.found.sample.as_ref().is_none_or(|best| sample.spread() <= best.spread()) {
            self.found.sample = Some(sample.clone());
        }
        self.found.samples += trials;
        self.drawing += trials as f64 * self.likely.draw_cost();
        self.latest = Some(sample);
        self.need = self.trials_needed() / self.found.seen.unseen.powi(2);
        Ok(())
    }
}

impl Narrower<'_> {
    /// Judges every state if they are few, and otherwise one batch of the likeliest.
    fn start(&mut self) -> Result<()> {
        let all = (self.odds.risks() as f64).exp2();
        let blocks = self.model.deciding_series().map_or(0, |series| series.blocks()) as f64;
        let most_cost = self.model.state_cost() + blocks * self.model.block_cost();
        let are_few = all <= LANES as f64 || all * most_cost <= EXACT_EFFORT;
        let do_all_fit = are_few && unless_too_large(self.lease.resize(all as usize * STATE_BYTES))?.is_some();
        let first = if do_all_fit {
            self.odds.down_to(0.0, all as usize)
        } else {
            self.odds.extend(&self.likely, FIRST_LISTED)
        };
        self.likely = first.or_else(|| self.odds.down_to(1.0, 1)).ok_or(Error::OutOfTime)?;
        self.judge_below(f64::INFINITY)
    }

    fn judge(&mut self, longer: Likely) -> Result<()> {
        let earlier = std::mem::replace(&mut self.likely, longer).threshold;
        let fresh = self.likely.len() as f64 - self.found.seen.states as f64;
        // Rounding to whole steps would cost an exact answer its digits.
        if fresh * self.listing_cost() > SHARED_EFFORT && !self.likely.is_whole() {
            self.latest = None;
            let cost = self.listing_cost();
            return ListedStates::extend(&mut self.found.seen, self.model, &self.likely, earlier, cost, self.control);
        }
        self.judge_below(earlier)
    }

    /// The counted nanoseconds that judging one more listed state takes.
    fn listing_cost(&self) -> f64 {
        self.model.state_cost() + self.slots_cost
    }

    /// The trials that take as long as that.
    fn trials_a_listed_state(&self) -> f64 {
        self.listing_cost() / self.model.state_cost()
    }

    /// Judges the listed states below the `earlier` threshold, and meanwhile makes the next list if that is short.
    fn judge_below(&mut self, earlier: f64) -> Result<()> {
        self.latest = None;
        let mut kernels = Kernels::new(self.model, self.graph, self.control)?;
        let wanted = self.next_length();
        let seen = &mut self.found.seen;
        let likely = &self.likely;
        let [states_before, blocks_before] = [seen.states, seen.blocks];
        let (judged, ahead) = rayon::join(
            || seen.extend(likely, &likely.below(earlier), &mut kernels, self.control),
            || if wanted <= MAX_LISTED_AHEAD && !likely.is_whole() { self.odds.extend(likely, wanted) } else { None },
        );
        self.ahead = ahead;
        judged?;
        let blocks_a_state = (seen.blocks - blocks_before) as f64 / (seen.states - states_before).max(1) as f64;
        self.slots_cost = blocks_a_state * self.model.block_cost();
        self.found.is_whole = self.likely.is_whole();
        Ok(())
    }

    fn next_length(&self) -> usize {
        2 * self.likely.len() + LANES
    }

    /// A look with the trials `needed`, or as many as are allowed, if that can add to what is known.
    fn last_look(&self, needed: f64, allowance: f64) -> Option<Look> {
        let trials = needed.min(allowance);
        let is_larger_than_latest = trials > self.latest.as_ref().map_or(0, |sample| sample.trials) as f64;
        let is_first_and_enough = self.last_looks == 0 && trials == needed;
        let is_worth_taking = trials >= LANES as f64 && (is_larger_than_latest || is_first_and_enough);
        // With a time budget, what is left is only a guess.
        let is_final = trials == allowance && self.control.time_left().is_none();
        is_worth_taking.then_some(Look { trials, purpose: if is_final { Purpose::Final } else { Purpose::Last } })
    }

    /// A list twice as long, if there is time and room for it.
    fn longer_list(&mut self, allowance: f64) -> Result<Option<Likely>> {
        self.control.check()?;
        let wanted = self.next_length();
        let fits =
            wanted <= MAX_LISTED && (wanted - self.likely.len()) as f64 * self.trials_a_listed_state() <= allowance;
        // Both lists may be a fifth longer than was asked for, and the sampling makes a copy.
        let bytes = 2 * wanted * STATE_BYTES;
        if !fits || bytes > self.control.memory().limit() / MEMORY_PARTS {
            return Ok(None);
        }
        self.lease.resize(bytes)?;
        Ok(self.ahead.take().or_else(|| self.odds.extend(&self.likely, wanted)))
    }

    /// Whether judging a longer list saves more trials than it costs. The trials needed fall as the square of what is
    /// unseen.
    fn is_worth_judging(&self, longer: &Likely, needed: f64, allowance: f64) -> bool {
        let fresh_states = (longer.len() - self.likely.len()) as f64;
        let still_unseen = longer.unseen() / self.likely.unseen();
        needed.min(allowance) * (1.0 - still_unseen * still_unseen) > fresh_states * self.trials_a_listed_state()
    }

    /// About the trials that would make every headline figure narrow, going by the latest look.
    fn trials_needed(&self) -> f64 {
        let Some(sample) = &self.latest else { return MAX_TRIALS };
        let figures = Figures::of(self.model);
        let delta = self.delta(Purpose::Last);
        let log_inverse_delta = (2.0 / delta).ln();
        let deviations = normal_deviations(delta);
        let mut most: f64 = 0.0;
        for which in headlines(self.model) {
            let mean = sample.mean(figures, which.clone());
            let scale = sample.unseen * figures.range(which.start);
            let times_variance =
                if figures.is_share(which.start) { 2.0 * log_inverse_delta } else { deviations * deviations };
            let value = sample.sums[which].iter().sum::<f64>() + scale * mean;
            // Bernstein's inequality, or for hits nearly the normal interval, with one hit more than was seen.
            let variance = (mean * (1.0 - mean) + 1.0 / sample.trials as f64).min(MOST_VARIANCE);
            let error = self.width.around(value) / scale;
            most = most.max(times_variance * variance / (error * error) + (1.0 + 0.5 * log_inverse_delta) / error);
        }
        let fewest = if self.last_looks > 0 { LEAST_GROWTH * sample.trials as f64 } else { FEWEST_TRIALS };
        (SAFETY * most).max(fewest).min(MAX_TRIALS).ceil()
    }

    fn delta(&self, purpose: Purpose) -> f64 {
        match purpose {
            Purpose::Last => delta_for_look(LAST_SHARE * self.goal.delta, self.last_looks),
            // The shares of this look and of all later ones add up to that.
            Purpose::Final => LAST_SHARE * self.goal.delta / (self.last_looks + 1) as f64,
            Purpose::Steering => delta_for_look(STEERING_SHARE * self.goal.delta, self.steering_looks),
        }
    }

    /// The states that may still be drawn and judged.
    fn allowance(&self) -> f64 {
        let seen = &self.found.seen;
        let rechecking = nanos::traffic::TIMES_TO_RECHECK * self.model.routing_cost() * seen.rechecked as f64
            / seen.states.max(1) as f64;
        let judging = self.model.state_cost() + rechecking;
        let spent = (seen.states + self.found.samples) as f64 * judging
            + seen.states as f64 * nanos::likely::LISTED_STATE
            + seen.blocks as f64 * self.model.block_cost()
            + self.drawing;
        let left = match self.control.time_left() {
            None => self.effort - spent,
            Some(time) => {
                // The first batches are not full, and so say too little of the speed.
                let speed = spent.max(LANES as f64 * judging) / self.started.elapsed().as_secs_f64();
                PLANNED_TIME * time.as_secs_f64() * speed
            }
        };
        (left / (judging + self.likely.draw_cost())).min(MAX_TRIALS).floor()
    }

    fn report(&self) {
        let known = self.found.knowledge(self.model).interval(only(ANY_UNSERVED), 1.0);
        self.control.report_with(|progress| progress.interval = Some((known.lower, known.upper)));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::network::{Demand, FailureModel, FibreSpec, Network, NetworkSpec, Probability, Site};
    use crate::traffic::Options;

    #[test]
    fn listing_and_drawing_the_states_count_toward_the_effort() {
        // A ring is quick to judge, and has too many states to list.
        let site = |at: usize| format!("s{}", at % 30);
        let spec = NetworkSpec {
            sites: (0..30).map(|at| Site::named(site(at))).collect(),
            fibres: (0..30).map(|at| FibreSpec::between(format!("f{at}"), site(at), site(at + 1))).collect(),
            ..NetworkSpec::default()
        };
        let network = Network::new(&spec).unwrap().with_demands(&[Demand::new("d", site(0), site(9), 1.0)]).unwrap();
        let failures = FailureModel::uniform(Probability::new("p", 0.2).unwrap());
        let options = Options { model: failures, ..Options::default() };
        let model = Arc::new(Model::new(&network, &options).unwrap());
        let control = Control::default();
        let graph = Arc::new(Graph::new(&model, &control).unwrap());

        // No effort makes the intervals this narrow, so all of it is used.
        let effort = 1e8;
        let width = Width { epsilon: 1e-9, resolution: 0.0 };
        let found = narrow(&model, &graph, options.accuracy.goal(), width, effort, &control).unwrap();

        let shortest_list = Arc::new(Odds::new(model.chances())).down_to(1.0, 1).unwrap();
        let listed = found.seen.states as f64 * (model.state_cost() + nanos::likely::LISTED_STATE);
        let drawn = found.samples as f64 * (model.state_cost() + shortest_list.draw_cost());
        assert!((0.5 * effort..=effort).contains(&(listed + drawn)), "{listed} + {drawn}");
    }
}
