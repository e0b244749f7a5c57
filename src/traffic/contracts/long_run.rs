//! The figures that need no whole periods: the share of the time that a demand is unserved, and how often that starts.
//!
//! In the long run each change from one state to another comes as often as the change back. So a demand's outages are
//! the flow over the edges between states in which it is served and states in which it is not. That holds whichever of
//! the two has the further failure, and whatever the shape of the repair times.

use std::sync::Arc;

use super::figure::{Figure, Look};
use super::known::Known;
use super::narrowing::Subject;
use super::scoring::{FIRST, Question};
use super::setup::Setup;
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
            // Each failure and each repair is a change.
            Quantity::OutagesPerYear => {
                2.0 * setup.timing.outages_of_a_change() * setup.failures.rate() * HOURS_PER_YEAR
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
        let mut sums = vec![0.0; self.figures.len()];
        if self.quantity == Quantity::Unavailability {
            for state in 0..known.len() {
                let probability = known.likely.probability(state);
                for &demand in known.unserved.get(state) {
                    sums[demand as usize] += probability;
                }
            }
            return (sums, known.unseen());
        }
        for &edge in &known.edges {
            let flow = known.flow(edge) * HOURS_PER_YEAR;
            let [lower, upper] = [edge.lower, edge.upper].map(|state| known.unserved.get(state as usize));
            for_each_in_only_one(lower, upper, |demand| sums[demand as usize] += flow);
        }
        (sums, known.flow_to_unlisted() * HOURS_PER_YEAR)
    }
}

/// Of two lists in rising order.
fn for_each_in_only_one(mut one: &[u32], mut other: &[u32], mut take: impl FnMut(u32)) {
    while let ([first, after_first @ ..], [second, after_second @ ..]) = (one, other) {
        if first != second {
            take(*first.min(second));
        }
        if first <= second {
            one = after_first;
        }
        if second <= first {
            other = after_second;
        }
    }
    for &demand in one.iter().chain(other) {
        take(demand);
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
