//! A fixed set of failure states that stands for all of them: the likeliest, and a sample of the rest.
//!
//! Its size depends on the failure data and the accuracy, and not on the traffic. So one selection serves every
//! capacity, metric or further demand that a search tries.

use std::ops::{Add, AddAssign, SubAssign};
use std::sync::{Arc, OnceLock};

use rand::RngExt;

use crate::engine::Control;
use crate::engine::confidence::{Interval, rate_bounds};
use crate::engine::likely::{Likely, Odds};
use crate::engine::random::stream;
use crate::engine::sampling::Goal;
use crate::error::{Error, Result};
use crate::reliability::{Estimate, Method};
use crate::traffic::Verdict;
use crate::traffic::kernel::Kernel;
use crate::traffic::lanes::{LANES, Mask, first_lanes};
use crate::traffic::model::Model;

/// Up to this many states, all are taken and the answer is exact.
const FEW_STATES: f64 = 16_384.0;
/// Fewer listed or drawn states would save no time that anyone notices.
const FEWEST: usize = 8 * LANES;
/// A list grows by its own length, but by at most one part in this many of the states allowed, and then by a few more.
const GROWTH_PARTS: usize = 4;
const LEAST_GROWTH: usize = LANES / 4;
/// The draws between two looks at the deadline: about a millisecond's work.
const DRAWS_BETWEEN_CHECKS: usize = 1024;

/// How often something happens in a selection.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Tally {
    /// The probability of the listed states in which it does.
    pub seen: f64,
    /// The drawn states in which it does.
    pub hits: u32,
}

/// How rare an event may be for a selection still to rule it out, if it happens in none of the states.
#[derive(Clone, Copy)]
pub struct Rarity {
    /// The probability to aim for.
    pub wanted: f64,
    /// A higher one, beyond which the selection is of no use.
    pub needed: f64,
}

/// Its states are numbered: first the listed ones, starting with that in which nothing fails, and then the drawn ones.
///
/// In a series, a state is a set of failures in one slot. Each listed set comes in every slot in turn, and each drawn one
/// in a random slot.
pub struct Selection {
    pub likely: Likely,
    slots: usize,
    drawn: Vec<Vec<usize>>,
    /// By draw, in a series.
    drawn_slots: Vec<usize>,
    delta: f64,
    /// By hits: the bounds on their rate.
    bounds: Vec<OnceLock<(f64, f64)>>,
}

impl Selection {
    /// The fewest states that bring every probability within `resolution`, or the best `most` states.
    pub fn new(model: &Model, goal: Goal, resolution: f64, most: usize, control: &Control) -> Result<Self> {
        // Hoeffding's inequality, which holds whatever share of the draws are hits.
        let draws_needed = |unseen: f64| (unseen / resolution).powi(2) * (2.0 / goal.delta).ln() / 2.0;
        Self::draw(Plan::new(model, draws_needed, most.max(LANES), control)?, goal, control)
    }

    /// The fewest states that rule out an event of this rarity, unless that takes more than `most`.
    pub fn for_rare_events(
        model: &Model,
        goal: Goal,
        rarity: Rarity,
        most: usize,
        control: &Control,
    ) -> Result<Option<Self>> {
        if most < LANES {
            return Ok(None);
        }
        // With no hit in n draws, `rate_bounds` ends below ln(2 / δ) / n.
        let draws_for = |probability: f64, unseen: f64| unseen / probability * (2.0 / goal.delta).ln();
        let plan = Plan::new(model, |unseen| draws_for(rarity.wanted, unseen), most, control)?;
        if plan.draws > 0 && (plan.draws as f64) < draws_for(rarity.needed, plan.likely.unseen()) {
            return Ok(None);
        }
        Self::draw(plan, goal, control).map(Some)
    }

    fn draw(Plan { likely, slots, draws }: Plan, goal: Goal, control: &Control) -> Result<Self> {
        let mut drawn = vec![Vec::new(); draws];
        let mut random = stream(goal.seed, 0);
        for some in drawn.chunks_mut(DRAWS_BETWEEN_CHECKS) {
            control.check()?;
            for down in some {
                likely.draw(&mut random, down);
            }
        }
        let drawn_slots = (0..if slots > 1 { draws } else { 0 }).map(|_| random.random_range(0..slots)).collect();
        Ok(Self { likely, slots, drawn, drawn_slots, delta: goal.delta, bounds: vec![OnceLock::new(); draws + 1] })
    }

    /// The same states, with intervals that are each wrong with this chance.
    pub fn with_delta(self, delta: f64) -> Self {
        Self { delta, bounds: vec![OnceLock::new(); self.bounds.len()], ..self }
    }

    pub fn len(&self) -> usize {
        self.listed() + self.draws()
    }

    pub fn listed(&self) -> usize {
        self.likely.len() * self.slots
    }

    /// The states in which nothing fails, which are the first.
    pub fn normal_states(&self) -> usize {
        self.slots
    }

    pub fn is_normal(&self, state: usize) -> bool {
        state < self.normal_states()
    }

    /// The lanes that hold those in the batch at this position.
    pub fn normal_lanes(&self, batch: usize) -> Mask {
        first_lanes(self.normal_states().saturating_sub(batch * LANES))
    }

    pub fn draws(&self) -> usize {
        self.drawn.len()
    }

    /// The probability that one drawn state stands for.
    pub fn draw_weight(&self) -> f64 {
        self.likely.unseen() / self.draws().max(1) as f64
    }

    /// The effects that are down in a state.
    pub fn down(&self, state: usize) -> Vec<usize> {
        match state.checked_sub(self.listed()) {
            Some(draw) => self.drawn[draw].clone(),
            None => self.likely.down(state / self.slots).collect(),
        }
    }

    /// Starts a batch of these states.
    pub fn load(&self, kernel: &mut Kernel<'_>, model: &Model, states: &[usize]) {
        kernel.start(&model.always);
        for (lane, &state) in states.iter().enumerate() {
            match state.checked_sub(self.listed()) {
                Some(draw) => kernel.fail(lane, self.drawn[draw].iter().copied()),
                None => kernel.fail(lane, self.likely.down(state / self.slots)),
            }
            if self.slots > 1 {
                kernel.set_slot(
                    lane,
                    state.checked_sub(self.listed()).map_or(state % self.slots, |draw| self.drawn_slots[draw]),
                );
            }
        }
    }

    /// That of one state.
    pub fn tally(&self, state: usize) -> Tally {
        if state < self.listed() {
            Tally { seen: self.likely.probability(state / self.slots) / self.slots as f64, hits: 0 }
        } else {
            Tally { seen: 0.0, hits: 1 }
        }
    }

    /// The probability that one state stands for.
    pub fn weight(&self, state: usize) -> f64 {
        self.value(self.tally(state))
    }

    /// Whether it holds every state, so that its figures are exact.
    pub fn is_whole(&self) -> bool {
        self.likely.is_whole()
    }

    /// The best single figure for a probability.
    pub fn value(&self, tally: Tally) -> f64 {
        tally.seen + f64::from(tally.hits) * self.draw_weight()
    }

    pub fn interval(&self, tally: Tally) -> Interval {
        if self.likely.is_whole() {
            return Interval::point(tally.seen.min(1.0));
        }
        let find = || rate_bounds(tally.hits.into(), self.draws() as u64, self.delta);
        let (lower, upper) = *self.bounds[tally.hits as usize].get_or_init(find);
        let [lower, upper] = [lower, upper].map(|rate| (tally.seen + self.likely.unseen() * rate).min(1.0));
        // Products of very small probabilities underflow.
        Interval { value: self.value(tally).max(lower).min(upper), lower, upper: upper.max(crate::engine::rare::TINY) }
    }

    /// The most that the probability of an event can be if it happens in none of the states.
    pub fn unseen_bound(&self) -> f64 {
        self.interval(Tally::default()).upper
    }

    pub fn verdict(&self, tally: Tally, allowed: f64) -> Verdict {
        let Interval { lower, upper, .. } = self.interval(tally);
        Verdict::of(lower, upper, allowed)
    }

    /// How a demand with this downtime stands against what its target allows. With no target, it cannot miss one.
    pub fn verdict_on_target(&self, downtime: Tally, allowed: Option<f64>) -> Verdict {
        allowed.map_or(Verdict::Meets, |allowed| self.verdict(downtime, allowed))
    }

    /// An interval of its own as it is reported. Sampled bounds hold with `confidence`.
    pub fn estimate(&self, interval: Interval, confidence: f64) -> Estimate {
        if self.is_whole() {
            Estimate::exact(interval.value, Method::Enumeration)
        } else {
            Estimate::bounded(interval, confidence, Method::Sampling)
        }
    }
}

/// The states to list, and how many to draw from the rest.
struct Plan {
    likely: Likely,
    slots: usize,
    draws: usize,
}

impl Plan {
    /// Of at most `most` states. `draws_needed` says how many draws would do, given the probability that is not listed.
    fn new(model: &Model, draws_needed: impl Fn(f64) -> f64, most: usize, control: &Control) -> Result<Self> {
        // However many the slots are, there is room for them all with nothing down.
        let slots = model.slots();
        let most = if slots > 1 { most.max(slots + FEWEST) } else { most };
        let listed = |likely: &Likely| likely.len() * slots;
        let draws_after = |likely: &Likely| draws_needed(likely.unseen()).max(FEWEST as f64).ceil();
        let states = |likely: &Likely| listed(likely) as f64 + draws_after(likely);
        let width = |likely: &Likely| likely.unseen() / ((most - listed(likely)) as f64).sqrt();

        // Start from all states if they are few, and otherwise from the one in which nothing fails.
        let odds = Arc::new(Odds::new(model.chances()));
        let all = (odds.risks() as f64).exp2();
        let first = if all <= FEW_STATES.min((most / slots) as f64) {
            odds.down_to(0.0, all as usize)
        } else {
            odds.down_to(1.0, 1)
        };
        let mut likely = first.ok_or_else(|| Error::Failed("a walk has no first state".into()))?;

        // Lengthen the list while that saves states, or else narrows the intervals.
        while !likely.is_whole() {
            control.check()?;
            let wanted = likely.len() + likely.len().min(most / slots / GROWTH_PARTS) + LEAST_GROWTH.div_ceil(slots);
            let Some(longer) = odds.extend(&likely, wanted).filter(|longer| listed(longer) < most) else { break };
            let is_better = if states(&likely) <= most as f64 {
                states(&longer) < states(&likely) || listed(&likely) < FEWEST.min(most / GROWTH_PARTS)
            } else {
                width(&longer) < width(&likely)
            };
            if !is_better {
                break;
            }
            likely = longer;
        }
        let is_rest = !likely.is_whole() && likely.unseen() > 0.0;
        let draws = if is_rest { draws_after(&likely).min((most - listed(&likely)) as f64) as usize } else { 0 };
        Ok(Self { likely, slots, draws })
    }
}

impl Add for Tally {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { seen: self.seen + other.seen, hits: self.hits + other.hits }
    }
}

impl AddAssign for Tally {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl SubAssign for Tally {
    fn sub_assign(&mut self, other: Self) {
        *self = Self { seen: self.seen - other.seen, hits: self.hits - other.hits };
    }
}
