//! The figures that need no whole periods: the share of the time that a demand is unserved, and how often that starts.
//!
//! In the long run each change from one state to another comes as often as the change back. So a demand's outages are
//! the flow over the edges between states in which it is served and states in which it is not. That holds whichever of
//! the two has the further failure, and whatever the shape of the repair times. With a series, an edge counts for the slots in
//! which its two states differ, and each run of slots in a state starts an outage too.

use std::sync::Arc;

use super::figure::{Figure, Look};
use super::known::Known;
use super::lists::List;
use super::narrowing::Subject;
use super::scoring::{FIRST, Question};
use super::setup::Setup;
use super::slot_runs::Clock;
use super::stories::Focus;
use crate::model::HOURS_PER_YEAR;
use crate::reliability::Method;
use crate::traffic::knowledge::Width;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Quantity {
    /// Only where the state alone says if downtime counts.
    Unavailability,
    OutagesPerYear,
}

/// One of those for each demand.
pub struct LongRun {
    quantity: Quantity,
    setup: Arc<Setup>,
    width: Width,
    pub figures: Vec<Figure>,
    /// By demand: its part in the listed states, where trials are drawn only from the rest.
    listed: Vec<f64>,
}

impl LongRun {
    pub fn new(quantity: Quantity, setup: &Arc<Setup>, width: Width) -> Self {
        let most = match quantity {
            Quantity::Unavailability => 1.0,
            // Each failure, each repair and each start of a slot is a change.
            Quantity::OutagesPerYear => {
                let by_failures = 2.0 * setup.timing.outages_of_a_change() * setup.failures.rate();
                (by_failures + setup.clock.map_or(0.0, |clock| 1.0 / clock.slot_hours())) * HOURS_PER_YEAR
            }
        };
        let demands = setup.demands();
        Self {
            quantity,
            setup: setup.clone(),
            width,
            figures: vec![Figure::up_to(most); demands],
            listed: vec![0.0; demands],
        }
    }

    /// What a share of the time, or a count in an hour, is multiplied by.
    fn unit(&self) -> f64 {
        if self.quantity == Quantity::OutagesPerYear { HOURS_PER_YEAR } else { 1.0 }
    }

    /// By demand, with the most that the states that are not listed can add.
    fn sum_listed(&self, known: &Known) -> (Vec<f64>, f64) {
        let clock = self.setup.clock;
        let mut sums = vec![0.0; self.figures.len()];
        if self.quantity == Quantity::Unavailability {
            for state in 0..known.len() {
                let probability = known.likely.probability(state);
                let add = |demand: u32, share: f64| sums[demand as usize] += probability * share;
                for_each_difference(known.unserved.get(state), List::default(), clock, add);
            }
            return (sums, known.unseen());
        }

        for &edge in &known.edges {
            let flow = known.flow(edge) * HOURS_PER_YEAR;
            let [lower, upper] = [edge.lower, edge.upper].map(|state| known.unserved.get(state as usize));
            for_each_difference(lower, upper, clock, |demand, share| sums[demand as usize] += flow * share);
        }
        let mut unlisted = known.flow_to_unlisted();
        if let Some(clock) = clock {
            for state in 0..known.len() {
                for (demand, pattern) in known.unserved.get(state).partly() {
                    sums[demand] += known.likely.probability(state) * clock.starts_an_hour(pattern) * HOURS_PER_YEAR;
                }
            }
            unlisted += known.unseen() * clock.most_starts_an_hour();
        }
        (sums, unlisted * HOURS_PER_YEAR)
    }
}

/// Hands `take` the demands that are in only one of two lists in some slots, each with the share of those.
fn for_each_difference(one: List<'_>, other: List<'_>, clock: Option<Clock>, mut take: impl FnMut(u32, f64)) {
    let share = |list: List<'_>, at: usize| clock.map_or(1.0, |clock| clock.share(list.pattern(at)));
    let mut in_other = 0;
    for (in_one, &demand) in one.demands.iter().enumerate() {
        while other.demands.get(in_other).is_some_and(|&earlier| earlier < demand) {
            take(other.demands[in_other], share(other, in_other));
            in_other += 1;
        }
        if other.demands.get(in_other) != Some(&demand) {
            take(demand, share(one, in_one));
            continue;
        }
        if let Some(clock) = clock {
            take(demand, clock.share_in_only_one(one.pattern(in_one), other.pattern(in_other)));
        }
        in_other += 1;
    }
    for at in in_other..other.demands.len() {
        take(other.demands[at], share(other, at));
    }
}

impl Subject for LongRun {
    fn learn(&mut self, known: &Known) {
        // Switching makes outages that no state shows.
        if self.setup.timing.switching() > 0.0 {
            return;
        }
        let (sums, unlisted) = self.sum_listed(known);
        for (figure, &sum) in self.figures.iter_mut().zip(&sums) {
            if self.setup.timing.is_plain() {
                figure.bound(sum, unlisted, Method::Enumeration);
            } else {
                // Some of these are too short to count.
                figure.bound(0.0, sum + unlisted, Method::Enumeration);
            }
        }
        if self.setup.timing.is_plain() {
            self.listed = sums;
        }
    }

    fn focus(&self) -> Option<Focus> {
        let question = if self.quantity == Quantity::Unavailability { Question::States } else { Question::Changes };
        Focus::on_open(question, &self.figures, self.width)
    }

    fn need(&self) -> f64 {
        Figure::most_need(&self.figures, self.width)
    }

    fn take(&mut self, focus: &Focus, look: &Look) {
        let unit = self.unit();
        for demand in (0..self.figures.len()).filter(|&demand| focus.wanted[demand]) {
            self.figures[demand].narrow(
                self.listed[demand],
                look.interval(FIRST + demand).scaled(unit),
                look,
                self.width,
            );
        }
    }
}
