//! One figure, and what the looks so far say of it.

use std::cell::RefCell;
use std::collections::HashMap;

use super::scoring::STEPS;
use crate::engine::confidence::{Interval, empirical_half_width, mean_bounds};
use crate::reliability::{Estimate, Method};
use crate::traffic::knowledge::Width;

/// A range that is below this share of a figure is lost in rounding.
const NEGLIGIBLE: f64 = 1e-16;

#[derive(Clone, Copy)]
pub struct Figure {
    pub interval: Interval,
    method: Method,
    /// About the trials that would make it narrow, over the scale and ln(2/δ) of the look. At first there is no telling.
    pub need: f64,
}

/// One look, with what it drew.
pub struct Look {
    pub trials: u64,
    /// Its share of δ.
    pub delta: f64,
    pub scale: f64,
    pub tally: Vec<u64>,
    /// Many figures have the same sum. By that and the bits of δ.
    pub bounds: RefCell<HashMap<[u64; 2], (f64, f64)>>,
}

impl Look {
    pub fn ln_confidence(&self) -> f64 {
        (2.0 / self.delta).ln()
    }

    pub fn mean_of(&self, sum: u64) -> f64 {
        (sum as f64 / STEPS / self.trials as f64).min(1.0)
    }

    /// The figure whose trials are summed in this slot.
    pub fn interval(&self, slot: usize) -> Interval {
        self.unscaled(slot, self.delta).scaled(self.scale)
    }

    /// The same for one whose trials are mostly far below 1, with their squares in the next slot.
    pub fn interval_by_variance(&self, slot: usize) -> Interval {
        let delta = self.delta / 2.0;
        let Interval { value, lower, upper } = self.unscaled(slot, delta);
        let variance = self.mean_of(self.tally[slot + 1]) - value * value;
        let half_width = empirical_half_width(variance, 1.0, self.trials, delta) + 1.0 / STEPS;
        Interval { value, lower: lower.max(value - half_width), upper: upper.min(value + half_width) }
            .scaled(self.scale)
    }

    fn unscaled(&self, slot: usize, delta: f64) -> Interval {
        let value = self.mean_of(self.tally[slot]);
        let mut known = self.bounds.borrow_mut();
        let key = [self.tally[slot], delta.to_bits()];
        let (lower, upper) = *known.entry(key).or_insert_with(|| mean_bounds(value, self.trials, delta));
        // Each trial was rounded down to a whole step.
        Interval { value, lower, upper: upper + 1.0 / STEPS }
    }
}

impl Figure {
    /// One of which nothing is known, but that it is from 0 to `most`.
    pub fn up_to(most: f64) -> Self {
        let mut figure = Self { interval: Interval::UNKNOWN.scaled(most), method: Method::Bounds, need: f64::INFINITY };
        figure.bound(0.0, most, Method::ClosedForm);
        figure
    }

    pub fn exact(value: f64, method: Method) -> Self {
        Self { interval: Interval::point(value), method, need: 0.0 }
    }

    pub fn is_exact(&self) -> bool {
        !matches!(self.method, Method::Bounds | Method::Sampling)
    }

    pub fn is_open(&self, width: Width) -> bool {
        !self.is_exact() && width.fit(self.interval).is_none()
    }

    /// Of those that are open.
    pub fn most_need(figures: &[Self], width: Width) -> f64 {
        figures.iter().filter(|figure| figure.is_open(width)).map(|figure| figure.need).fold(0.0, f64::max)
    }

    /// Narrows it to what `method` has found for certain: it is from `lower` to `range` above that.
    pub fn bound(&mut self, lower: f64, range: f64, method: Method) {
        if self.is_exact() {
            return;
        }
        if range <= NEGLIGIBLE * lower {
            *self = Self::exact(lower, method);
            return;
        }
        let upper = lower + range;
        let value = if self.method == Method::Sampling { self.interval.value } else { lower.midpoint(upper) };
        self.interval = self.interval.narrowed_by(Interval { value: value.clamp(lower, upper), lower, upper });
    }

    /// Narrows it by what a look says: `sampled`, on top of the part that is `certain`.
    pub fn narrow(&mut self, certain: f64, sampled: Interval, look: &Look, width: Width) {
        if self.is_exact() {
            return;
        }
        let [value, lower, upper] = [sampled.value, sampled.lower, sampled.upper].map(|part| certain + part);
        self.interval = self.interval.narrowed_by(Interval { value, lower, upper });
        self.method = Method::Sampling;

        // An interval narrows with the root of the trials, but with no hits as the trials themselves.
        let too_wide = sampled.width() / 2.0 / width.around(value);
        let times = if sampled.value > 0.0 { too_wide * too_wide } else { too_wide };
        self.need = times * look.trials as f64 / look.scale / look.ln_confidence();
    }

    /// As it is reported. Sampled bounds hold with `confidence`.
    pub fn amount(&self, width: Width, confidence: f64) -> Estimate {
        amount(width.fit(self.interval).unwrap_or(self.interval), self.method, confidence)
    }

    /// The same for a figure that cannot be above 1.
    pub fn probability(&self, width: Width, confidence: f64) -> Estimate {
        let estimate = self.amount(width, confidence);
        let [value, lower, upper] = [estimate.value, estimate.lower, estimate.upper].map(|end| end.min(1.0));
        Estimate { value, lower, upper, ..estimate }
    }
}

/// An estimate of 0 or more, which need not be a probability.
pub fn amount(interval: Interval, method: Method, confidence: f64) -> Estimate {
    let confidence = match method {
        Method::Sampling => confidence.min(1.0_f64.next_down()),
        Method::Bounds => 1.0,
        _ => return Estimate::exact(interval.value, method),
    };
    let Interval { value, lower, upper } = interval.with_rounding();
    Estimate { value, lower, upper, confidence, exact: false, method }
}
