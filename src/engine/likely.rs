//! The likeliest failure states as a list, and a way to draw from all the others.
//!
//! The [`walker`](super::walker) finds the states whose *weight* reaches a threshold. A weight is the product of the odds
//! of the risks that are down, and so is in proportion to the state's probability. What is left falls into one event for
//! each listed state: the risks before some place are as in that state, and at least one from there on is down. Those
//! events are disjoint, so a draw picks one by its probability, and then finishes it.

use std::sync::Arc;

use rand::RngExt;

use super::random::{Stream, pick};
use crate::chance::Chance;
use crate::cost::nanos;

use super::walker::{Judge, Reach, Verdict, walk};
use crate::error::{Error, Result, WorkLimit};

/// A further failure at least halves a weight, so that no walk is more than about 1,000 deep.
const HIGHEST_ODDS: f64 = 0.5;
/// Odds are lowered by up to this share along the list, so that a threshold can fall between states that are equally
/// likely.
const TIE_BREAK: f64 = 0.01;
/// A list may be this many times shorter or longer than was asked for.
const SLACK: f64 = 1.2;
/// Enough to halve the span of a double's exponent down to a millionth of [`TIE_BREAK`].
const MAX_TRIES: usize = 48;
/// What each listed state takes.
pub(crate) const STATE_BYTES: usize = size_of::<Listed>() + size_of::<f64>();
/// A draw searches the list and follows a state's parents, and each step past the processor's caches waits for memory. A
/// list of this many states fits in them, and each doubling beyond it adds to a draw. Measured with 33 risks on
/// an AMD EPYC, where a draw from 3 million states takes 1.6 µs.
const CACHED_STATES: usize = 16_384;

/// Independent risks, the likeliest first. Each is sometimes up and sometimes down.
pub(crate) struct Odds {
    chances: Vec<Chance>,
    weights: Vec<f64>,
    ln_odds: Vec<f64>,
    /// By place: the [loss](Chance::loss) of the risks from there on, which is −ln of the chance that they are all up.
    loss_from: Vec<f64>,
    /// The same for the risks before it.
    loss_before: Vec<f64>,
}

struct Listed {
    /// The state with one risk fewer, and that risk. The first state has neither.
    parent: u32,
    risk: u32,
    /// The first risk that no listed state adds to this one.
    first_unseen: u32,
    weight: f64,
    ln_odds: f64,
}

/// The states whose weight is at least a threshold. Each comes after those of its subsets that it was reached from.
pub(crate) struct Likely {
    odds: Arc<Odds>,
    pub threshold: f64,
    states: Vec<Listed>,
    /// By state: the probability of its unseen event and of those before it.
    unseen_up_to: Vec<f64>,
}

impl Odds {
    pub fn new(chances: Vec<Chance>) -> Self {
        let count = chances.len();
        let mut loss_before = vec![0.0; count + 1];
        for (at, chance) in chances.iter().enumerate() {
            loss_before[at + 1] = loss_before[at] + chance.loss();
        }
        let mut loss_from = vec![0.0; count + 1];
        for (at, chance) in chances.iter().enumerate().rev() {
            loss_from[at] = loss_from[at + 1] + chance.loss();
        }
        let weight = |(at, chance): (usize, &Chance)| {
            (chance.down / chance.up).min(HIGHEST_ODDS) * (1.0 - TIE_BREAK * (at as f64 / count as f64).sqrt())
        };
        Self {
            weights: chances.iter().enumerate().map(weight).collect(),
            ln_odds: chances.iter().map(|chance| chance.down.ln() + chance.loss()).collect(),
            loss_from,
            loss_before,
            chances,
        }
    }

    pub fn risks(&self) -> usize {
        self.chances.len()
    }

    /// The states down to `threshold`, or `None` if they are more than `most`.
    pub fn down_to(self: &Arc<Self>, threshold: f64, most: usize) -> Option<Likely> {
        Some(self.with_unseen(threshold, self.list(threshold, most)?))
    }

    /// A list that was made before, perhaps on another worker. Listing it again takes far less than sending it would.
    pub fn list_again(chances: Vec<Chance>, threshold: f64, listed: usize) -> Result<Likely> {
        let likely = Arc::new(Self::new(chances)).down_to(threshold, listed);
        likely.ok_or_else(|| Error::Failed("a walk could not be repeated".into()))
    }

    fn with_unseen(self: &Arc<Self>, threshold: f64, states: Vec<Listed>) -> Likely {
        let mut unseen = 0.0;
        let mut unseen_up_to = Vec::with_capacity(states.len());
        for state in &states {
            let first = state.first_unseen as usize;
            let same_before = (state.ln_odds - self.loss_before[first]).exp();
            let any_down_after = -(-self.loss_from[first]).exp_m1();
            unseen += same_before * any_down_after;
            unseen_up_to.push(unseen);
        }
        Likely { odds: self.clone(), threshold, unseen_up_to, states }
    }

    /// About `wanted` states, among them all of `known`; or `None` if no longer list is near that.
    pub fn extend(self: &Arc<Self>, known: &Likely, wanted: usize) -> Option<Likely> {
        let most = (wanted as f64 * SLACK) as usize;
        // Lower the threshold by growing factors until a list is too long, and from then on bisect its logarithm.
        let mut too_high = known.threshold;
        let mut too_low = None;
        let mut step = 2.0;
        // The lowest threshold that gave more states than are known, but too few.
        let mut best = None;
        for _ in 0..MAX_TRIES {
            let threshold = match too_low {
                Some(too_low) => too_high.sqrt() * f64::sqrt(too_low),
                None => (too_high / step).max(f64::MIN_POSITIVE),
            };
            let Some(states) = self.list(threshold, most) else {
                too_low = Some(threshold);
                continue;
            };
            too_high = threshold;
            step *= step;
            let is_last = states.len() as f64 * SLACK >= wanted as f64 || threshold == f64::MIN_POSITIVE;
            if states.len() > known.len() {
                if is_last {
                    return Some(self.with_unseen(threshold, states));
                }
                best = Some(threshold);
            }
            if is_last {
                break;
            }
        }
        self.down_to(best?, most)
    }

    fn list(&self, threshold: f64, most: usize) -> Option<Vec<Listed>> {
        let root = Listed { parent: 0, risk: 0, first_unseen: 0, weight: 1.0, ln_odds: 0.0 };
        let mut lister = Lister { odds: self, threshold, most, states: vec![root], present: 0 };
        walk(&self.chances, 1, &mut lister).ok().map(|_| lister.states)
    }

    /// The first risk from `first` on at which the losses add up to more than `loss`.
    fn reached(&self, first: usize, loss: f64) -> usize {
        let left = self.loss_from[first] - loss;
        first + self.loss_from[first + 1..].partition_point(|&later| later >= left)
    }
}

/// Lists the states of a walk, and ends it once they are more than `most`.
struct Lister<'a> {
    odds: &'a Odds,
    threshold: f64,
    most: usize,
    states: Vec<Listed>,
    present: usize,
}

impl Judge for Lister<'_> {
    fn reach(&self, risk: usize, _: f64) -> Reach {
        let weight = self.states[self.present].weight * self.odds.weights[risk];
        if weight >= self.threshold { Reach::Enter } else { Reach::SkipTheRest }
    }

    fn turn(&mut self, risk: usize) {
        let next = risk as u32 + 1;
        let parent = &mut self.states[self.present];
        parent.first_unseen = next;
        let child = Listed {
            parent: self.present as u32,
            risk: risk as u32,
            first_unseen: next,
            weight: parent.weight * self.odds.weights[risk],
            ln_odds: parent.ln_odds + self.odds.ln_odds[risk],
        };
        self.states.push(child);
        self.present = self.states.len() - 1;
    }

    fn turn_back(&mut self, _: usize) {
        self.present = self.states[self.present].parent as usize;
    }

    fn judge(&mut self) -> Result<Verdict> {
        if self.states.len() > self.most { Err(WorkLimit::States.into()) } else { Ok(Verdict::State(0)) }
    }
}

impl Likely {
    pub fn len(&self) -> usize {
        self.states.len()
    }

    /// The probability of all the states that are not listed.
    pub fn unseen(&self) -> f64 {
        self.unseen_up_to.last().map_or(1.0, |unseen| unseen.min(1.0))
    }

    /// Whether every state is listed.
    pub fn is_whole(&self) -> bool {
        self.odds.risks() < 32 && self.len() == 1 << self.odds.risks()
    }

    /// The states that a list with the threshold `earlier` lacks.
    pub fn below(&self, earlier: f64) -> Vec<usize> {
        (0..self.len()).filter(|&state| self.states[state].weight < earlier).collect()
    }

    pub fn probability(&self, state: usize) -> f64 {
        (self.states[state].ln_odds - self.odds.loss_from[0]).exp()
    }

    /// The risks that are down in a state, the last first.
    pub fn down(&self, mut state: usize) -> impl Iterator<Item = usize> {
        std::iter::from_fn(move || {
            if state == 0 {
                return None;
            }
            let Listed { parent, risk, .. } = self.states[state];
            state = parent as usize;
            Some(risk as usize)
        })
    }

    /// Roughly the nanoseconds that a draw takes. On a small network with many risks, that is more than judging it takes.
    pub fn draw_cost(&self) -> f64 {
        let failures: f64 = self.odds.chances.iter().map(|chance| chance.down).sum();
        let doublings = self.len().div_ceil(CACHED_STATES).next_power_of_two().ilog2();
        nanos::likely::DRAWN_FAILURE * (1.0 + failures) + nanos::likely::DOUBLING * f64::from(doublings)
    }

    /// Puts in `down` a state that is not listed, drawn by its probability. There must be such a state.
    pub fn draw(&self, random: &mut Stream, down: &mut Vec<usize>) {
        let total = self.unseen_up_to[self.len() - 1];
        let point = (random.random::<f64>() * total).min(total.next_down());
        let state = pick(&self.unseen_up_to, point);
        down.clear();
        down.extend(self.down(state));

        // Risks fail as points fall on a line, on which each has a stretch as long as its loss. The first point is
        // drawn given that there is one.
        let odds = &self.odds;
        let first = self.states[state].first_unseen as usize;
        let first_point = -(random.random::<f64>() * (-odds.loss_from[first]).exp_m1()).ln_1p();
        let mut risk = odds.reached(first, first_point).min(odds.risks() - 1);
        while risk < odds.risks() {
            down.push(risk);
            let gap = -(-random.random::<f64>()).ln_1p();
            risk = odds.reached(risk + 1, gap);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::random::stream;

    const PROBABILITIES: [f64; 7] = [0.9, 0.3, 0.1, 0.1, 0.1, 0.02, 0.01];

    fn chance_of(state: usize) -> f64 {
        PROBABILITIES.iter().zip(0..).map(|(p, risk)| if state >> risk & 1 == 1 { *p } else { 1.0 - p }).product()
    }

    #[test]
    fn listed_states_and_draws_together_follow_the_true_distribution() {
        let odds = Arc::new(Odds::new(PROBABILITIES.map(|p| Chance::of_any([p])).into()));
        let root = odds.down_to(1.0, 1).unwrap();
        for likely in [2, 10, 60].map(|wanted| odds.extend(&root, wanted).unwrap()) {
            let mut is_listed = [false; 128];
            for state in 0..likely.len() {
                let bits: usize = likely.down(state).map(|risk| 1 << risk).sum();
                assert!((likely.probability(state) / chance_of(bits) - 1.0).abs() < 1e-12);
                assert!(!std::mem::replace(&mut is_listed[bits], true));
            }
            let unseen: f64 = (0..128).filter(|&state| !is_listed[state]).map(chance_of).sum();
            assert!((likely.unseen() / unseen - 1.0).abs() < 1e-12);

            let draws = 200_000;
            let mut random = stream(1, 0);
            let mut down = Vec::new();
            let mut drawn = [0.0_f64; 128];
            for _ in 0..draws {
                likely.draw(&mut random, &mut down);
                drawn[down.iter().map(|risk| 1 << risk).sum::<usize>()] += 1.0;
            }
            for state in 0..128 {
                let expected = f64::from(draws) * chance_of(state) / unseen;
                let allowed = if is_listed[state] {
                    0.0..=0.0
                } else {
                    expected - 5.0 * expected.sqrt()..=expected + 5.0 * expected.sqrt() + 2.0
                };
                assert!(allowed.contains(&drawn[state]), "{state:b}: {} for {expected}", drawn[state]);
            }
        }
    }

    #[test]
    fn a_list_can_end_among_states_that_are_equally_likely() {
        let odds = Arc::new(Odds::new(vec![Chance::of_any([1e-3]); 200]));
        let listed = odds.extend(&odds.down_to(1.0, 1).unwrap(), 5000).unwrap().len();
        assert!((4000..=6000).contains(&listed), "{listed}");
    }
}
