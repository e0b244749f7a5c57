//! The least amount that is exceeded in no more than some share of the periods.
//!
//! Each look counts how often each of some *edges* is exceeded. An edge that is surely exceeded more often than that share
//! is a lower bound, and one that surely is not is an upper bound. The counts fall from edge to edge, so a wrong bound
//! needs a wrong count at the one edge next to the truth, and the edges need not share δ. The next look puts its edges
//! between those bounds.

use serde::{Deserialize, Serialize};

use super::figure::{Look, amount};
use crate::engine::confidence::{Interval, mean_bounds};
use crate::reliability::{Estimate, Method};
use crate::traffic::knowledge::Width;

/// Bounds with this many bins between them are as far apart as the trials leave them, and not as the bins do.
const BINS_OF_A_FINE_LOOK: usize = 4;
/// Enough to find a mean to the last digit of a tally.
const BISECTIONS: usize = 64;

#[derive(Clone, Copy)]
pub struct Quantile {
    /// The share of the periods.
    pub level: f64,
    interval: Interval,
    method: Method,
    /// Whether it has been found to within the width, or is the quantile of a level that is within the width.
    pub is_settled: bool,
}

/// The edges that one look counts for a quantile.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Bins {
    /// A demand, whose downtime it is of, or one past them for the credits of all.
    pub subject: usize,
    lowest: f64,
    highest: f64,
    /// At least two.
    pub edges: usize,
}

/// What one look's counts show of one level.
#[derive(Clone, Copy)]
pub struct Thresholds {
    /// A mean of the trials above this shows that an edge is exceeded more often than the level.
    surely_more: f64,
    /// One below this shows that it is not.
    surely_less: f64,
    at_level: f64,
    /// Whether the two are as close to the level as the width asks.
    are_close: bool,
}

impl Bins {
    pub fn edge(&self, at: usize) -> f64 {
        let share = at as f64 / (self.edges - 1) as f64;
        if at + 1 == self.edges {
            self.highest
        } else if self.lowest > 0.0 {
            self.lowest * (self.highest / self.lowest).powf(share)
        } else {
            // Cubes reach far down, and are still close together at the top.
            self.highest * share.powi(3)
        }
    }
}

impl Thresholds {
    pub fn new(level: f64, look: &Look, width: Width) -> Self {
        let at_level = level / look.scale;
        if at_level >= 1.0 {
            return Self { surely_more: f64::INFINITY, surely_less: f64::INFINITY, at_level, are_close: true };
        }
        let bounds = |mean: f64| mean_bounds(mean, look.trials, look.delta);
        let surely_more = least_mean_where(|mean| bounds(mean).0 > at_level);
        let surely_less = least_mean_where(|mean| bounds(mean).1 + look.mean_of(look.trials) > at_level);
        let are_close = (surely_more - surely_less) * look.scale <= 2.0 * width.around(level);
        Self { surely_more, surely_less, at_level, are_close }
    }
}

/// The least mean from 0 to 1 of which something holds that then holds of all higher ones, or else 1.
fn least_mean_where(holds: impl Fn(f64) -> bool) -> f64 {
    let mut low = 0.0;
    let mut high = if holds(0.0) { 0.0 } else { 1.0 };
    for _ in 0..BISECTIONS {
        let middle = f64::midpoint(low, high);
        if holds(middle) { high = middle } else { low = middle }
    }
    high
}

impl Quantile {
    /// One of which nothing is known, but that it is from 0 to `most`.
    pub fn up_to(most: f64, level: f64) -> Self {
        Self { level, interval: Interval::UNKNOWN.scaled(most), method: Method::Bounds, is_settled: false }
    }

    pub fn set_exactly(&mut self, value: f64, method: Method) {
        *self = Self { level: self.level, interval: Interval::point(value), method, is_settled: true };
    }

    pub fn bins(&self, subject: usize, edges: usize) -> Bins {
        Bins { subject, lowest: self.interval.lower, highest: self.interval.upper, edges }
    }

    /// About the trials that would settle it, over the scale and ln(2/δ) of the look: those of a normal interval.
    pub fn need(&self, width: Width) -> f64 {
        2.0 * self.level / width.around(self.level).powi(2)
    }

    /// Narrows it by the `counts` of a look's bins.
    pub fn narrow(&mut self, bins: &Bins, counts: &[u64], look: &Look, thresholds: Thresholds, width: Width) {
        let mut exceeded = vec![0.0; bins.edges];
        let mut sum = 0;
        for at in (0..bins.edges).rev() {
            sum += counts[at];
            exceeded[at] = look.mean_of(sum);
        }
        let last = bins.edges - 1;
        let lowest = exceeded.partition_point(|&mean| mean > thresholds.surely_more).saturating_sub(1);
        let highest = exceeded.partition_point(|&mean| mean >= thresholds.surely_less).min(last);

        // Within the bin in which the counts pass the level, they are taken to fall evenly.
        let value = match exceeded.partition_point(|&mean| mean > thresholds.at_level) {
            0 => bins.edge(0),
            after if after > last => bins.edge(last),
            after => {
                let share = (exceeded[after - 1] - thresholds.at_level) / (exceeded[after - 1] - exceeded[after]);
                bins.edge(after - 1) + share * (bins.edge(after) - bins.edge(after - 1))
            }
        };
        let lower = bins.edge(lowest);
        let upper = bins.edge(highest).max(lower);
        self.interval = Interval { value: value.clamp(lower, upper), lower, upper };
        self.method = Method::Sampling;

        let is_fine = highest >= lowest + BINS_OF_A_FINE_LOOK.min(last);
        self.is_settled = self.interval.within(width.epsilon).is_some() || (thresholds.are_close && is_fine);
    }

    pub fn estimate(&self, confidence: f64) -> Estimate {
        amount(self.interval, self.method, confidence)
    }
}
