//! The tails and quantiles that the intervals and tests need, for any argument. statrs panics outside its domains.

use statrs::distribution::{ContinuousCDF, Gamma};
use statrs::function::erf::erfc_inv;
use statrs::function::gamma::{checked_gamma_lr, checked_gamma_ur};

use crate::reliability::{Estimate, Method};

/// Below this shape, the quantiles that matter underflow.
const LEAST_SHAPE: f64 = 0.05;
/// From this shape on, Wilson and Hilferty's cube of a normal is good to five digits, and statrs's series grow long.
const LARGE_SHAPE: f64 = 1000.0;

/// The value below which a gamma distribution of scale 1 has this share.
pub(super) fn gamma_quantile(shape: f64, share: f64) -> f64 {
    if shape >= LARGE_SHAPE {
        let variance = 1.0 / (9.0 * shape);
        return shape * (1.0 - variance + normal_quantile(share) * variance.sqrt()).powi(3);
    }
    Gamma::new(shape.max(LEAST_SHAPE), 1.0).map_or(f64::NAN, |gamma| gamma.inverse_cdf(share))
}

pub(super) fn normal_quantile(share: f64) -> f64 {
    -std::f64::consts::SQRT_2 * erfc_inv(2.0 * share)
}

/// The chance that a Poisson count with this mean is `count` or more.
pub(super) fn poisson_at_least(count: usize, mean: f64) -> f64 {
    if count == 0 { 1.0 } else { checked_gamma_lr(count as f64, mean).unwrap_or(if mean > 0.0 { 1.0 } else { 0.0 }) }
}

/// The chance that it is `count` or less.
pub(super) fn poisson_at_most(count: usize, mean: f64) -> f64 {
    checked_gamma_ur(count as f64 + 1.0, mean).unwrap_or(if mean > 0.0 { 0.0 } else { 1.0 })
}

/// A figure with bounds, which are made to hold it.
pub(super) fn estimate(value: f64, lower: f64, upper: f64, confidence: f64) -> Estimate {
    Estimate {
        value,
        lower: lower.min(value),
        upper: upper.max(value),
        confidence,
        exact: false,
        method: Method::ClosedForm,
    }
}
