//! Adds up what the stories come to, for each kind of question.
//!
//! A tally is whole numbers, since workers add theirs in any order. A trial gives each figure from 0 to 1, in [`STEPS`].
//!
//! ```text
//! periods:  | effort | all credits, and their square | by demand: its slots | each quantile's bins |
//! blame:    | effort | by risk: what it adds to the credits, what it takes away, and the square |
//! trace:    | effort | by trial and traced demand: its downtime |
//! the rest: | effort | by demand: its hits |
//! ```

use serde::{Deserialize, Serialize};

use super::outages::Outages;
use super::playback::Step;
use super::quantile::Bins;
use super::setup::Setup;
use super::stories::Focus;
use super::verdicts::Verdicts;

/// What a trial gives is counted in whole steps of one over this. With at most 2^31 trials, a tally stays within 64 bits.
pub const STEPS: f64 = (1_u64 << 32) as f64;
/// Far more than the share by which rounding moves a downtime, and as little as is allowed of a load.
const ROUNDING: f64 = 1e-9;
/// The counted nanoseconds that the trials took.
pub const EFFORT: usize = 0;
/// Where the figures start. In a tally of periods, the credits of all contracts are there, over the most that they can be.
pub const FIRST: usize = 1;

/// What is counted for each demand in a period. A square is in the slot after its figure.
#[derive(Clone, Copy)]
pub enum Slot {
    /// It is down for longer than switching alone explains.
    Hit = 0,
    Breach = 1,
    /// Over the most that it can be.
    Credit = 2,
    /// Over the period.
    Downtime = 4,
}

const SLOTS: usize = 6;
/// The slots of a figure with its square.
const WITH_SQUARE: usize = 2;
/// The slots of a risk in a tally of blame.
pub const BLAME_SLOTS: usize = 3;

impl Slot {
    pub fn of(self, demand: usize) -> usize {
        FIRST + WITH_SQUARE + SLOTS * demand + self as usize
    }
}

/// What the trials are about.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Question {
    /// Whether a demand is unserved in a state that is not listed.
    States,
    /// Whether a change starts an outage.
    Changes,
    /// What a period comes to.
    Periods(Periods),
    /// What a period's credits would have been without each risk.
    Blame,
    /// The downtime of these demands in each of some ordinary periods.
    Trace(Vec<usize>),
    /// Whether a demand is unserved in a window with two failures or more, or else with one or more.
    Window { has_two_failures: bool, first_slot: usize },
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Periods {
    /// Whether the periods are left out in which the demands are down only for switching.
    pub passes_over_switching: bool,
    /// Those of the demands' downtimes, demand by demand, and then those of all credits.
    pub bins: Vec<Bins>,
}

impl Periods {
    /// Where the bins with this number start in the tally. All have the same number of edges.
    pub fn place_of(&self, bins: usize, demands: usize) -> usize {
        Slot::Hit.of(demands) + bins * self.bins.first().map_or(0, |bins| bins.edges)
    }
}

impl Question {
    pub fn tally_length(&self, setup: &Setup, trials: u64) -> usize {
        match self {
            Self::States | Self::Changes | Self::Window { .. } => FIRST + setup.demands(),
            Self::Periods(periods) => periods.place_of(periods.bins.len(), setup.demands()),
            Self::Blame => FIRST + BLAME_SLOTS * setup.failures.risks.len(),
            Self::Trace(demands) => FIRST + demands.len() * trials as usize,
        }
    }
}

/// A story that has been played, or played again without one risk.
pub struct Trial<'s> {
    pub number: u64,
    pub steps: &'s [Step],
    /// One over its entries into the watched states.
    pub weight: f64,
    pub without: Option<usize>,
    /// The slots of the series that have passed at time 0.
    pub phase: f64,
    /// Whether the change that it is about is the start of a slot.
    pub is_of_slot_start: bool,
}

/// The buffers of one thread.
pub struct Scorer<'a> {
    setup: &'a Setup,
    question: &'a Question,
    wanted: &'a [bool],
    pub outages: Outages,
    /// By demand: its downtime in the period at hand.
    hours: Vec<f64>,
    /// The demands that have any.
    down: Vec<usize>,
    /// By demand, then for all credits, and one more: the number of its first bins.
    first_bins: Vec<usize>,
    /// The edges of all bins, end to end.
    edges: Vec<f64>,
    /// Those of the latest story that was played whole.
    credits: f64,
}

impl<'a> Scorer<'a> {
    pub fn new(setup: &'a Setup, focus: &'a Focus) -> Self {
        let Focus { question, wanted } = focus;
        let demands = setup.demands();
        let bins = if let Question::Periods(periods) = question { &periods.bins[..] } else { &[] };
        let first_bins = (0..demands + 2).map(|subject| bins.partition_point(|bins| bins.subject < subject)).collect();
        Self {
            setup,
            question,
            wanted,
            outages: Outages::new(setup, focus.span(setup)),
            hours: vec![0.0; demands],
            down: Vec::new(),
            first_bins,
            edges: bins.iter().flat_map(|bins| (0..bins.edges).map(|at| bins.edge(at))).collect(),
            credits: 0.0,
        }
    }

    pub fn add(&mut self, trial: &Trial<'_>, verdicts: &Verdicts<'_>, tally: &mut [u64]) {
        let timing = self.setup.timing;
        match self.question {
            Question::Changes => self.outages.find(trial, verdicts, self.wanted, |demand, outage| {
                // Where only states count, a failure that ends an outage stands for the repair that starts one.
                let starts = outage.start == 0.0 || (outage.start == timing.restore && !trial.is_of_slot_start);
                if starts || (timing.is_plain() && outage.end == 0.0) {
                    tally[FIRST + demand] += steps(1.0 / timing.outages_of_a_change());
                }
            }),
            Question::States => self.outages.find(trial, verdicts, self.wanted, |demand, outage| {
                if outage.start <= 0.0 && 0.0 < outage.end {
                    tally[FIRST + demand] += steps(1.0);
                }
            }),
            Question::Window { .. } => {
                self.find_downtimes(trial, verdicts);
                for &demand in &self.down {
                    tally[FIRST + demand] += steps(1.0);
                }
            }
            Question::Periods(periods) => {
                self.find_downtimes(trial, verdicts);
                self.add_period(periods, trial, tally);
            }
            Question::Blame => {
                self.find_downtimes(trial, verdicts);
                self.add_blame(trial, tally);
            }
            Question::Trace(demands) => {
                self.find_downtimes(trial, verdicts);
                let slots = &mut tally[FIRST + trial.number as usize * demands.len()..];
                for (slot, &demand) in slots.iter_mut().zip(demands) {
                    *slot = steps(self.hours[demand] / timing.period);
                }
            }
        }
    }

    fn find_downtimes(&mut self, trial: &Trial<'_>, verdicts: &Verdicts<'_>) {
        for demand in self.down.drain(..) {
            self.hours[demand] = 0.0;
        }
        let period = self.setup.timing.period;
        self.outages.find(trial, verdicts, self.wanted, |demand, outage| {
            let within_period = outage.end.min(period) - outage.start.max(0.0);
            if within_period > 0.0 {
                if self.hours[demand] == 0.0 {
                    self.down.push(demand);
                }
                self.hours[demand] = (self.hours[demand] + within_period).min(period);
            }
        });
    }

    fn add_period(&self, periods: &Periods, trial: &Trial<'_>, tally: &mut [u64]) {
        let Setup { timing, contracts, most_credits, .. } = self.setup;
        let whole = steps(trial.weight);
        let most_by_switching = timing.switching() * trial.steps.len() as f64;
        let mut credits = 0.0;
        for &demand in &self.down {
            let hours = self.hours[demand];
            let contract = &contracts[demand];
            if hours > most_by_switching {
                tally[Slot::Hit.of(demand)] += whole;
            }
            if contract.allowed_hours.is_some_and(|allowed| at_least(hours) > allowed) {
                tally[Slot::Breach.of(demand)] += whole;
            }
            let share = contract.share_for(at_least(hours));
            if share > 0.0 {
                add_with_square(trial.weight * share / contract.most_share(), &mut tally[Slot::Credit.of(demand)..]);
                credits += share * contract.fee.unwrap_or(0.0);
            }
            if !timing.is_plain() {
                add_with_square(trial.weight * hours / timing.period, &mut tally[Slot::Downtime.of(demand)..]);
            }
            self.add_to_bins(periods, demand, hours, whole, tally);
        }
        if credits > 0.0 {
            let credits = credits.min(*most_credits);
            add_with_square(trial.weight * credits / most_credits, &mut tally[FIRST..]);
            self.add_to_bins(periods, contracts.len(), credits, whole, tally);
        }
    }

    /// Each bin holds what is above its edge, and not above the next.
    #[inline]
    fn add_to_bins(&self, periods: &Periods, subject: usize, amount: f64, weight: u64, tally: &mut [u64]) {
        for at in self.first_bins[subject]..self.first_bins[subject + 1] {
            let count = periods.bins[at].edges;
            let exceeded = self.edges[at * count..][..count].partition_point(|&edge| edge < amount);
            if exceeded > 0 {
                tally[periods.place_of(at, self.setup.demands()) + exceeded - 1] += weight;
            }
        }
    }

    fn add_blame(&mut self, trial: &Trial<'_>, tally: &mut [u64]) {
        let credit = |&demand: &usize| {
            let contract = &self.setup.contracts[demand];
            contract.share_for(at_least(self.hours[demand])) * contract.fee.unwrap_or(0.0)
        };
        let credits: f64 = self.down.iter().map(credit).sum();
        let Some(risk) = trial.without else {
            self.credits = credits;
            return;
        };
        let added = trial.weight * (self.credits - credits) / self.setup.most_credits;
        let slots = &mut tally[FIRST + BLAME_SLOTS * risk..];
        // The sums of the same credits in another order may differ in their last digits, which are rounded away here.
        if steps(added.abs()) > 0 {
            slots[usize::from(added < 0.0)] += steps(added.abs());
            slots[2] += steps(added * added) + 1;
        }
    }
}

/// A downtime is a sum of rounded spans. With a series it may well be just what is allowed, and must then not be more.
#[inline]
fn at_least(hours: f64) -> f64 {
    hours * (1.0 - ROUNDING)
}

/// It rounds down.
#[inline]
fn steps(amount: f64) -> u64 {
    (amount.min(1.0) * STEPS) as u64
}

/// The square is rounded up, so that the variance is never too low.
#[inline]
fn add_with_square(amount: f64, slots: &mut [u64]) {
    slots[0] += steps(amount);
    slots[1] += steps(amount * amount) + 1;
}
