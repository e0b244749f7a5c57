//! A probability that says how far it can be trusted.

use crate::engine::confidence::{Interval, ROUNDING};
use crate::engine::rare::TINY;
use crate::engine::sampling::Goal;
use crate::error::{Faults, Result};

/// [`Estimate::is_within`] allows this factor on ε, for the rounding that widened the bounds.
const EPSILON_SLACK: f64 = 1.0 + 1e-9;
/// The least ε and δ that may be asked for.
const LEAST_EPSILON: f64 = 1e-6;
const LEAST_DELTA: f64 = 1e-15;

/// How a number was reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub enum Method {
    /// A formula.
    ClosedForm,
    /// The frontier sweep.
    Sweep,
    /// Trying every state.
    Enumeration,
    /// Sampling under a proved guarantee.
    Sampling,
    /// Evaluating a failure polynomial.
    Polynomial,
    /// Bounds that hold with certainty.
    Bounds,
    /// Solving a Markov chain.
    MarkovChain,
}

/// A probability, or a rate, with bounds that hold with the stated confidence.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The best single figure.
    pub value: f64,
    /// The truth is no less.
    pub lower: f64,
    /// The truth is no more.
    pub upper: f64,
    /// The probability that the bounds hold.
    pub confidence: f64,
    /// Whether floating-point rounding is the only error.
    pub exact: bool,
    /// How it was reached.
    pub method: Method,
}

impl Estimate {
    /// A value that is known exactly.
    pub fn exact(value: f64, method: Method) -> Self {
        Self { value, lower: value, upper: value, confidence: 1.0, exact: true, method }
    }

    /// An exactly computed value that is known to be above 0, and so may have underflowed.
    pub(crate) fn positive(value: f64, method: Method) -> Self {
        let underflowed = Self::bounded(Interval { value, lower: 0.0, upper: TINY }, 1.0, method);
        if value < TINY { underflowed } else { Self::exact(value, method) }
    }

    /// A probability with bounds, which are widened by the rounding that went into them. Near 1 that matters: it is
    /// all that is known of the opposite event.
    pub(crate) fn bounded(interval: Interval, confidence: f64, method: Method) -> Self {
        let Interval { value, lower, upper } = interval.with_rounding();
        let upper = upper.min(1.0);
        // A tiny share of δ rounds away, and sampling is never certain.
        let confidence = if method == Method::Sampling { confidence.min(1.0_f64.next_down()) } else { confidence };
        Self { value: value.min(upper), lower, upper, confidence, exact: false, method }
    }

    /// Its value and bounds alone.
    pub(crate) fn interval(self) -> Interval {
        Interval { value: self.value, lower: self.lower, upper: self.upper }
    }

    /// The probability of the opposite event. A result near 0 has lost digits. Bounds are rounded outward.
    #[must_use]
    pub fn complement(self) -> Self {
        let mut lower = 1.0 - self.upper;
        let mut upper = 1.0 - self.lower;
        // Taking a number of a half or more from 1 is exact, so this shows which way the first step rounded.
        if !self.exact && 1.0 - lower < self.upper {
            lower = lower.next_down();
        }
        if !self.exact && 1.0 - upper > self.lower {
            upper = upper.next_up();
        }
        Self { value: 1.0 - self.value, lower, upper, ..self }
    }

    /// This times a factor of 0 or more.
    #[must_use]
    pub fn scaled(self, factor: f64) -> Self {
        Self { value: self.value * factor, lower: self.lower * factor, upper: self.upper * factor, ..self }
    }

    /// This less another estimate, with bounds that hold when both theirs do.
    pub(crate) fn less(self, other: Self) -> Self {
        let Interval { value, lower, upper } = self.interval().less(other.interval());
        Self {
            value,
            lower,
            upper,
            confidence: (self.confidence + other.confidence - 1.0).max(0.0),
            exact: self.exact && other.exact,
            method: if self.exact { other.method } else { self.method },
        }
    }

    /// Whether it is proved to be no more than a lower `bound` on it, but for rounding.
    pub(crate) fn meets(&self, bound: &Self) -> bool {
        // Near 1, what matters is the little that is left, and at 1 that has been rounded away.
        let allowance = ROUNDING * bound.value.min(1.0 - bound.value);
        self.exact && bound.exact && self.value < 1.0 && self.value <= bound.value + allowance
    }

    /// Whether the value is within relative error `epsilon` of everything between the bounds.
    pub fn is_within(&self, epsilon: f64) -> bool {
        let epsilon = epsilon * EPSILON_SLACK;
        self.value <= self.lower * (1.0 + epsilon) && self.value >= self.upper * (1.0 - epsilon)
    }
}

/// What is asked of a method that samples.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Accuracy {
    epsilon: f64,
    delta: f64,
    seed: Option<u64>,
}

impl Default for Accuracy {
    /// Within 1%, with 99% confidence.
    fn default() -> Self {
        Self { epsilon: 0.01, delta: 0.01, seed: None }
    }
}

impl Accuracy {
    /// An error of at most `epsilon`, except with probability `delta`. With no `seed`, 0 is used,
    /// and an earlier estimate from any seed may serve.
    pub fn new(epsilon: f64, delta: f64, seed: Option<u64>) -> Result<Self> {
        let mut faults = Faults::default();
        for (field, value, least) in [("epsilon", epsilon, LEAST_EPSILON), ("delta", delta, LEAST_DELTA)] {
            if !(least..1.0).contains(&value) {
                faults.add(format!("accuracy.{field}"), format!("{value} is not from {least:e} to below 1"));
            }
        }
        faults.finish().map(|()| Self { epsilon, delta, seed })
    }

    /// The error allowed.
    pub fn epsilon(&self) -> f64 {
        self.epsilon
    }

    /// The chance allowed of a larger error.
    pub fn delta(&self) -> f64 {
        self.delta
    }

    /// The seed, if one was named.
    pub fn seed(&self) -> Option<u64> {
        self.seed
    }

    /// With another error, which the caller vouches is below 1.
    pub(crate) fn with_epsilon(self, epsilon: f64) -> Self {
        Self { epsilon, ..self }
    }

    /// For one of `parts` estimates that must all hold at once.
    pub(crate) fn shared_by(self, parts: f64) -> Self {
        Self { delta: self.delta / parts, ..self }
    }

    pub(crate) fn goal(&self) -> Goal {
        Goal { epsilon: self.epsilon, delta: self.delta, seed: self.seed.unwrap_or(0) }
    }
}
