//! Failure rates from counts.
//!
//! Most elements have had no outage or one, so an element's own count is a poor estimate, and the pooled rate hides the bad
//! ones. The rates are taken to come from a gamma distribution, which makes the counts negative binomial, and each element
//! gets its posterior mean (Clayton and Kaldor, Biometrics 43 (1987), 671-681). The counts say little of that distribution's
//! spread, so the posterior is averaged over it and not taken at the best one, which would make the intervals too narrow.

use statrs::function::gamma::ln_gamma;

use super::distributions::{estimate, gamma_quantile, poisson_at_least};
use crate::engine::Control;
use crate::error::Result;
use crate::reliability::Estimate;

/// The spreads that are tried, as the rates' standard deviation over their mean: from all alike, to a few elements having
/// every outage. They are in equal ratios.
const LEAST_SPREAD: f64 = 0.02;
const MOST_SPREAD: f64 = 4.0;
const SPREADS: i32 = 32;
/// A spread with less than this share of the likeliest one's weight changes nothing.
const NEGLIGIBLE: f64 = 1e-9;
/// Each interval also holds that of the spread below which this share of the weight lies. Without that, 90% intervals from 60
/// outages on 30 fibres covered only 85% to 88% of simulated rates.
const WIDE_SPREAD_SHARE: f64 = 0.9;
/// The mean rate is found to this share of itself, in at most so many steps.
const TOLERANCE: f64 = 1e-9;
const MAX_STEPS: usize = 100;
/// What stands for no outage at all, so that nothing is taken to be perfect: the count in Jeffreys's prior.
const COUNT_IF_NONE: f64 = 0.5;

/// What was seen of one element.
#[derive(Clone, Copy, Debug)]
pub(super) struct Observed {
    pub count: usize,
    /// Its years of up time, times its km if rates are by length. Above 0.
    pub exposure: f64,
}

impl Observed {
    /// Its own rate, with Garwood's exact interval.
    pub fn rate(self, confidence: f64) -> Estimate {
        self.rate_with_shared(&[], confidence)
    }

    /// The same, with further events that each cause several outages: so many as `sizes` says. The interval is the gamma
    /// one of Fay and Feuer, Statistics in Medicine 16 (1997), 791-801, which is Garwood's if there are none.
    pub fn rate_with_shared(self, sizes: &[usize], confidence: f64) -> Estimate {
        let total = (self.count + sizes.iter().sum::<usize>()) as f64;
        let variance = (self.count + sizes.iter().map(|size| size * size).sum::<usize>()) as f64;
        let largest = sizes.iter().copied().max().unwrap_or(1) as f64;
        let quantile =
            |mean: f64, variance: f64, share| variance / mean * gamma_quantile(mean * mean / variance, share);

        let tail = (1.0 - confidence) / 2.0;
        let lower = if total > 0.0 { quantile(total, variance, tail) } else { 0.0 };
        let upper = quantile(total + largest, variance + largest * largest, 1.0 - tail);
        estimate(total, lower, upper, confidence).scaled(1.0 / self.exposure)
    }

    pub fn sum(all: &[Self]) -> Self {
        Self { count: all.iter().map(|one| one.count).sum(), exposure: all.iter().map(|one| one.exposure).sum() }
    }
}

/// The gamma distribution of one spread that fits the counts best.
struct Prior {
    shape: f64,
    mean: f64,
    /// The variance that the counts leave in the logarithm of that mean.
    mean_variance: f64,
    ln_weight: f64,
}

/// Each element's rate, shrunk toward the pool.
pub(super) fn shrink(all: &[Observed], confidence: f64, control: &Control) -> Result<Vec<Estimate>> {
    let pooled = Observed::sum(all);
    if pooled.count == 0 {
        return Ok(vec![Estimate { value: COUNT_IF_NONE / pooled.exposure, ..pooled.rate(confidence) }; all.len()]);
    }

    // Weigh each spread by how well it explains the counts.
    let mut priors = Vec::new();
    for step in 0..SPREADS {
        let spread = LEAST_SPREAD * (MOST_SPREAD / LEAST_SPREAD).powf(f64::from(step) / f64::from(SPREADS - 1));
        priors.push(Prior::fit(all, spread, pooled.count as f64 / pooled.exposure, control)?);
    }
    let best = priors.iter().map(|prior| prior.ln_weight).fold(f64::NEG_INFINITY, f64::max);
    priors.retain(|prior| prior.ln_weight - best >= NEGLIGIBLE.ln());
    let total: f64 = priors.iter().map(|prior| (prior.ln_weight - best).exp()).sum();
    let weights: Vec<f64> = priors.iter().map(|prior| (prior.ln_weight - best).exp() / total).collect();

    let mut share_below = 0.0;
    let is_wide = |weight: &f64| {
        share_below += weight;
        share_below >= WIDE_SPREAD_SHARE
    };
    let wide = weights.iter().position(is_wide).unwrap_or(0);

    let delta = 1.0 - confidence;
    let mut rates = Vec::with_capacity(all.len());
    for &one in all {
        control.check()?;
        let mixed = posterior(one, &priors, &weights, confidence);
        let if_wide = posterior(one, &priors[wide..=wide], &[1.0], confidence);
        let shrunk = Estimate { lower: mixed.lower.min(if_wide.lower), upper: mixed.upper.max(if_wide.upper), ..mixed };
        // A short fibre by a building site can be worse than any rate for a km explains. It keeps its own count.
        let is_exception = poisson_at_least(one.count, shrunk.value * one.exposure) < delta / all.len() as f64;
        rates.push(if is_exception { one.rate(confidence) } else { shrunk });
    }
    Ok(rates)
}

/// The mean of a mixture of posteriors, with the interval of the gamma distribution that has its mean and variance.
fn posterior(one: Observed, priors: &[Prior], weights: &[f64], confidence: f64) -> Estimate {
    let mut mean = 0.0;
    let mut mean_square = 0.0;
    for (prior, weight) in priors.iter().zip(weights) {
        let prior_exposure = prior.shape / prior.mean;
        let exposure = prior_exposure + one.exposure;
        let rate = (prior.shape + one.count as f64) / exposure;
        let from_pool = rate * prior_exposure / exposure;
        mean += weight * rate;
        mean_square += weight * (rate * rate + rate / exposure + from_pool * from_pool * prior.mean_variance);
    }
    let scale = (mean_square - mean * mean) / mean;
    let tail = (1.0 - confidence) / 2.0;
    let [lower, upper] = [tail, 1.0 - tail].map(|share| scale * gamma_quantile(mean / scale, share));
    estimate(mean, lower, upper, confidence)
}

impl Prior {
    fn fit(all: &[Observed], spread: f64, pooled_rate: f64, control: &Control) -> Result<Self> {
        let shape = spread.powi(-2);
        // How much an element's count says of the mean: less, the more of it is its own rate's doing.
        let weight = |one: &Observed, mean: f64| 1.0 / (1.0 + mean * one.exposure / shape);

        let mut mean = pooled_rate;
        for _ in 0..MAX_STEPS {
            control.check()?;
            let count: f64 = all.iter().map(|one| weight(one, mean) * one.count as f64).sum();
            let exposure: f64 = all.iter().map(|one| weight(one, mean) * one.exposure).sum();
            let previous = std::mem::replace(&mut mean, count / exposure);
            if (mean - previous).abs() <= TOLERANCE * mean {
                break;
            }
        }

        let ln_gamma_of_shape = ln_gamma(shape);
        let mut ln_likelihood = 0.0;
        let mut information = 0.0;
        for one in all {
            let count = one.count as f64;
            let odds = mean * one.exposure / shape;
            ln_likelihood -= (shape + count) * odds.ln_1p();
            if one.count > 0 {
                ln_likelihood += ln_gamma(shape + count) - ln_gamma_of_shape + count * odds.ln();
            }
            information += weight(one, mean) * mean * one.exposure;
        }
        // The mean is integrated out by Laplace's method. The spread's own prior is exponential with mean 1, and its
        // steps grow with it.
        let ln_weight = ln_likelihood - 0.5 * information.ln() - spread + spread.ln();
        Ok(Self { shape, mean, mean_variance: 1.0 / information, ln_weight })
    }
}
