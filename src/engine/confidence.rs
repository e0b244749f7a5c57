//! Confidence intervals that hold for any number of hits, none included.

/// The relative error of sums and products over some thousands of risks.
pub(crate) const ROUNDING: f64 = 1e-12;
/// The most halvings in the search for a bound. It is then within 2^−100 of the true one, and on the safe side.
const MAX_BISECTIONS: usize = 100;
/// More than the relative error of the library's inverse error function.
const QUANTILE_ROUNDING: f64 = 1e-9;
/// Trials are planned with this much to spare, since the rate that they are planned for is only a guess.
const SPARE_TRIALS: f64 = 1.1;

/// Bounds on a probability that gave `hits` in `trials`, wrong with probability at most `delta`.
///
/// They are the rates whose Kullback-Leibler divergence from the observed one is at most
/// ln(2 / delta) / trials: Chernoff's bound, with no normal approximation.
pub(crate) fn rate_bounds(hits: u64, trials: u64, delta: f64) -> (f64, f64) {
    if trials == 0 { (0.0, 1.0) } else { mean_bounds(hits as f64 / trials as f64, trials, delta) }
}

/// The same for the mean `rate` of some trials that each give a number from 0 to 1. Theorem 1 of Hoeffding,
/// "Probability inequalities for sums of bounded random variables", JASA 58 (1963), 13-30.
pub(crate) fn mean_bounds(rate: f64, trials: u64, delta: f64) -> (f64, f64) {
    let allowed = (2.0 / delta).ln() / trials as f64;
    (bound_towards(0.0, rate, allowed), bound_towards(1.0, rate, allowed))
}

/// The rate on the way from `rate` to `outside` at which the divergence has grown to what is `allowed`.
fn bound_towards(mut outside: f64, rate: f64, allowed: f64) -> f64 {
    let mut inside = rate;
    for _ in 0..MAX_BISECTIONS {
        let middle = f64::midpoint(inside, outside);
        if middle == inside || middle == outside {
            break;
        }
        if divergence(rate, middle) > allowed { outside = middle } else { inside = middle }
    }
    outside
}

/// As [`rate_bounds`], but nearly as narrow as the binomial distribution allows, which saves two trials in five.
///
/// The chance of k hits or fewer is at most the normal chance at the signed root of 2n times the divergence of (k + 1) / n.
/// Zubkov and Serov, "A complete proof of universal inequalities for the distribution function of the binomial law", Theory
/// of Probability and its Applications 57 (2013), 539-544. With very few hits Chernoff's bound is the narrower. Both hold
/// wherever the exact bound does, so the better of them does too.
pub(crate) fn binomial_bounds(hits: u64, trials: u64, delta: f64) -> (f64, f64) {
    let (mut lower, mut upper) = rate_bounds(hits, trials, delta);
    let allowed = normal_deviations(delta).powi(2) / 2.0 / trials as f64;
    let rate = |hits: u64| hits as f64 / trials as f64;
    if hits > 1 {
        lower = lower.max(bound_towards(0.0, rate(hits - 1), allowed));
    }
    if hits + 1 < trials {
        upper = upper.min(bound_towards(1.0, rate(hits + 1), allowed));
    }
    (lower, upper)
}

/// The standard deviations from its mean that a normal variable exceeds with the chance `delta`, rounded up.
pub(crate) fn normal_deviations(delta: f64) -> f64 {
    std::f64::consts::SQRT_2 * statrs::function::erf::erfc_inv(delta) * (1.0 + QUANTILE_ROUNDING)
}

/// How far the mean of some trials may be from the truth, with probability at most `delta`. They lie within a `range`, and
/// their mean square less their squared mean is `variance`. Theorem 4 of Maurer and Pontil, "Empirical Bernstein bounds and
/// sample variance penalization", COLT (2009), on both sides.
pub(crate) fn empirical_half_width(variance: f64, range: f64, trials: u64, delta: f64) -> f64 {
    let log = (4.0 / delta).ln();
    let others = trials.saturating_sub(1) as f64;
    ((2.0 * variance.max(0.0) * log / others).sqrt() + 7.0 * range * log / (3.0 * others)).min(range)
}

/// The Kullback-Leibler divergence of a true `rate` from an `observed` one.
fn divergence(observed: f64, rate: f64) -> f64 {
    let hit = if observed > 0.0 { observed * (observed / rate).ln() } else { 0.0 };
    let miss = if observed < 1.0 { (1.0 - observed) * ((-observed).ln_1p() - (-rate).ln_1p()) } else { 0.0 };
    hit + miss
}

/// About how many trials bring [`rate_bounds`] within relative error `epsilon` at this rate.
pub(crate) fn trials_needed(rate: f64, epsilon: f64, delta: f64) -> f64 {
    let nearest = divergence(rate, rate * (1.0 - epsilon));
    SPARE_TRIALS * (2.0 / delta).ln() / nearest.max(f64::MIN_POSITIVE)
}

/// The share of `delta` for look number `look` (from 0); the shares of all looks sum to `delta`.
pub(crate) fn delta_for_look(delta: f64, look: u64) -> f64 {
    delta / ((look + 1) * (look + 2)) as f64
}

/// An estimate between two bounds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Interval {
    pub value: f64,
    pub lower: f64,
    pub upper: f64,
}

impl Interval {
    pub const UNKNOWN: Self = Self { value: 0.5, lower: 0.0, upper: 1.0 };

    pub fn point(value: f64) -> Self {
        Self { value, lower: value, upper: value }
    }

    /// The estimate of `scale` times a rate.
    pub fn from_hits(hits: u64, trials: u64, delta: f64, scale: f64) -> Self {
        let (lower, upper) = rate_bounds(hits, trials, delta);
        Self { value: hits as f64 / trials.max(1) as f64, lower, upper }.scaled(scale)
    }

    pub fn scaled(self, scale: f64) -> Self {
        Self { value: self.value * scale, lower: self.lower * scale, upper: self.upper * scale }
    }

    /// This less another, with bounds that hold when both theirs do.
    pub fn less(self, other: Self) -> Self {
        Self { value: self.value - other.value, lower: self.lower - other.upper, upper: self.upper - other.lower }
    }

    pub fn width(self) -> f64 {
        self.upper - self.lower
    }

    /// Bounds of 0 or more, widened by the rounding that went into them.
    pub fn with_rounding(self) -> Self {
        Self { lower: self.lower * (1.0 - ROUNDING), upper: self.upper * (1.0 + ROUNDING), ..self }
    }

    /// What both say, with the value of `newer`. If they contradict each other, the newer stands.
    pub fn narrowed_by(self, newer: Self) -> Self {
        let lower = self.lower.max(newer.lower);
        let upper = self.upper.min(newer.upper);
        if lower > upper { newer } else { Self { value: newer.value.clamp(lower, upper), lower, upper } }
    }

    /// The interval with its value moved to within `epsilon` of every point in it, if it is narrow
    /// enough for that.
    pub fn within(self, epsilon: f64) -> Option<Self> {
        let least = self.upper * (1.0 - epsilon);
        let most = self.lower * (1.0 + epsilon);
        (least <= most).then(|| Self { value: self.value.clamp(least, most), ..self })
    }

    /// The same for a figure that may be below 0.
    pub fn within_either_sign(self, epsilon: f64) -> Option<Self> {
        let negated = |of: Self| Self { value: -of.value, lower: -of.upper, upper: -of.lower };
        if self.upper < 0.0 { negated(self).within(epsilon).map(negated) } else { self.within(epsilon) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::binomial::rough;

    #[test]
    fn bounds_miss_no_more_often_than_delta() {
        for rate in [1e-3_f64, 0.02, 0.3, 0.5, 0.97] {
            let chance = |hits: usize| rough(200, hits) * rate.powi(hits as i32) * (1.0 - rate).powi(200 - hits as i32);
            let misses = |&hits: &usize| {
                let (lower, upper) = rate_bounds(hits as u64, 200, 0.05);
                !(lower..=upper).contains(&rate)
            };
            let missed: f64 = (0..=200).filter(misses).map(chance).sum();
            assert!(missed > 0.0 && missed <= 0.05, "{rate}: {missed}");
        }
    }

    #[test]
    fn binomial_bounds_miss_on_each_side_at_most_half_of_delta_and_nearly_that() {
        let mut most_missed: f64 = 0.0;
        for (trials, delta) in [(7, 0.3), (40, 0.05), (300, 0.01), (300, 1e-6)] {
            let bounds: Vec<_> = (0..=trials).map(|hits| binomial_bounds(hits as u64, trials as u64, delta)).collect();
            // A side misses most often just outside one of its bounds.
            let rates = bounds.iter().flat_map(|&(lower, upper)| [lower.next_down(), upper.next_up()]);
            for rate in rates.filter(|rate| (0.0..=1.0).contains(rate)) {
                let chance = |hits: usize| {
                    rough(trials, hits) * rate.powi(hits as i32) * (1.0 - rate).powi((trials - hits) as i32)
                };
                let too_high: f64 = (0..=trials).filter(|&hits| bounds[hits].0 > rate).map(chance).sum();
                let too_low: f64 = (0..=trials).filter(|&hits| bounds[hits].1 < rate).map(chance).sum();
                assert!(
                    too_high.max(too_low) <= delta / 2.0 * (1.0 + 1e-9),
                    "{rate} in {trials}: {too_high}, {too_low}"
                );
                if (0.4..0.6).contains(&rate) {
                    most_missed = most_missed.max(too_low / delta);
                }
            }
        }
        assert!(most_missed > 0.4, "{most_missed}");
    }

    #[test]
    fn no_hits_still_leave_room_above_zero() {
        let (lower, upper) = rate_bounds(0, 1_000_000, 0.01);
        assert_eq!(lower, 0.0);
        assert!((upper / (200_f64.ln() / 1e6) - 1.0).abs() < 1e-4);
    }
}
