//! The mean and the spread of repair times, some of which had not ended when the log did.

use std::f64::consts::{SQRT_2, TAU};

use statrs::distribution::{ContinuousCDF, StudentsT};
use statrs::function::erf::erfc;

use super::distributions::{estimate, gamma_quantile, normal_quantile};
use super::histories::{Length, Outage};
use crate::budget::checkpoint;
use crate::model::HOURS_PER_YEAR;
use crate::reliability::Estimate;

/// Tickets are timed to the minute, and 0 has no logarithm.
const LEAST_HOURS: f64 = 1.0 / 60.0;
/// With two or three repairs an upper bound can overflow. This one says as much.
const MOST_HOURS: f64 = 100.0 * HOURS_PER_YEAR;
/// Steps of the EM algorithm. Each leaves about the open repairs' share of the error.
const STEPS: usize = 50;
/// The fewest degrees of freedom with which one element's repairs are told from the rest's.
const LEAST_FREEDOM: usize = 10;

/// Sums over some repairs, in hours.
#[derive(Clone, Debug, Default)]
pub(super) struct Repairs {
    /// Those that ended.
    pub count: usize,
    hours: f64,
    squares: f64,
    logs: f64,
    log_squares: f64,
    /// How long each of the others had taken so far.
    open: Vec<f64>,
}

/// The mean and standard deviation of a logarithm.
#[derive(Clone, Copy)]
struct Lognormal {
    mu: f64,
    sigma: f64,
}

impl Repairs {
    pub fn of<'a>(outages: impl Iterator<Item = &'a Outage>) -> Self {
        let mut repairs = Self::default();
        for outage in outages {
            let hours = outage.hours().max(LEAST_HOURS);
            match outage.length {
                Length::Unknown => {}
                Length::AtLeast => repairs.open.push(hours),
                Length::Known => {
                    repairs.count += 1;
                    repairs.hours += outage.hours();
                    repairs.squares += outage.hours().powi(2);
                    repairs.logs += hours.ln();
                    repairs.log_squares += hours.ln().powi(2);
                }
            }
        }
        repairs
    }

    pub fn sum<'a>(all: impl Iterator<Item = &'a Self>) -> Self {
        let mut sum = Self::default();
        for one in all {
            sum.count += one.count;
            sum.hours += one.hours;
            sum.squares += one.squares;
            sum.logs += one.logs;
            sum.log_squares += one.log_squares;
            sum.open.extend(&one.open);
        }
        sum
    }

    /// All the hours down over the repairs that ended: the likeliest mean of exponential times. So an open repair can only
    /// lengthen it. `None` if no repair took any time.
    pub fn mean_hours(&self) -> Option<f64> {
        (self.hours > 0.0).then(|| (self.hours + self.open.iter().sum::<f64>()) / self.count as f64)
    }

    /// The longest that an open one has taken so far.
    pub fn longest_open_hours(&self) -> f64 {
        self.open.iter().copied().fold(0.0, f64::max)
    }

    /// The mean, with an interval that holds for exponential times and, unless they rule it out, for lognormal ones.
    pub fn mean(&self, confidence: f64) -> Option<Estimate> {
        let mean = self.mean_hours()?;
        let count = self.count as f64;
        let tail = (1.0 - confidence) / 2.0;

        // Exact for exponential times. Times that vary more count as fewer.
        let squared_spread = count * self.squares / self.hours.powi(2) - 1.0;
        let shape = count / squared_spread.max(1.0);
        let [mut lower, mut upper] = [1.0 - tail, tail].map(|share| mean * shape / gamma_quantile(shape, share));

        // A sample of lognormal times mostly lacks the long ones that make their mean. The interval is that of Zou, Huo and
        // Taleban, Environmetrics 20 (2009), 172-180.
        if let Some(Lognormal { mu, sigma }) = self.lognormal()
            && self.ln_odds_of_lognormal() > tail.ln()
        {
            let half_variance = sigma * sigma / 2.0;
            let half_freedom = (count - 1.0) / 2.0;
            let distance = |share: f64| {
                let of_variance = half_variance * (half_freedom / gamma_quantile(half_freedom, share) - 1.0);
                (normal_quantile(tail) * sigma / count.sqrt()).hypot(of_variance)
            };
            lower = lower.min((mu + half_variance - distance(1.0 - tail)).exp());
            upper = upper.max((mu + half_variance + distance(tail)).exp());
        }
        Some(estimate(mean, lower, upper.min(MOST_HOURS), confidence))
    }

    /// The standard deviation of their logarithms.
    pub fn sigma(&self) -> Option<f64> {
        self.mean_hours().and(self.lognormal()).map(|fitted| fitted.sigma)
    }

    /// The sum of the squared distances of the logarithms from their mean.
    fn log_scatter(&self) -> f64 {
        if self.count == 0 { 0.0 } else { (self.log_squares - self.logs.powi(2) / self.count as f64).max(0.0) }
    }

    /// How much likelier the best lognormal makes the repairs that ended than the best exponential does.
    fn ln_odds_of_lognormal(&self) -> f64 {
        let count = self.count as f64;
        let of_lognormal = -self.logs - count / 2.0 * ((TAU * self.log_scatter() / count).ln() + 1.0);
        let of_exponential = -count * ((self.hours / count).ln() + 1.0);
        of_lognormal - of_exponential
    }

    /// Fitted by the EM algorithm, which gives each open repair the moments of a normal distribution's tail.
    fn lognormal(&self) -> Option<Lognormal> {
        if self.count < 2 {
            return None;
        }
        let all = (self.count + self.open.len()) as f64;
        let fit = |logs: f64, log_squares: f64| Lognormal {
            mu: logs / all,
            sigma: ((log_squares - logs * logs / all).max(0.0) / (all - 1.0)).sqrt(),
        };
        let open_logs = || self.open.iter().map(|hours| hours.ln());
        let mut fitted =
            fit(self.logs + open_logs().sum::<f64>(), self.log_squares + open_logs().map(|log| log * log).sum::<f64>());

        for _ in 0..STEPS {
            checkpoint();
            let Lognormal { mu, sigma } = fitted;
            if sigma == 0.0 {
                break;
            }
            let mut logs = self.logs;
            let mut log_squares = self.log_squares;
            for least in open_logs() {
                let excess = sigma * normal_hazard((least - mu) / sigma);
                logs += mu + excess;
                log_squares += mu * mu + sigma * sigma + excess * (least + mu);
            }
            fitted = fit(logs, log_squares);
        }
        Some(fitted)
    }
}

/// The standard normal density over its upper tail. Where both underflow, it is near `z`.
fn normal_hazard(z: f64) -> f64 {
    let hazard = (-z * z / 2.0).exp() / TAU.sqrt() / (erfc(z / SQRT_2) / 2.0);
    if hazard.is_finite() { hazard } else { z }
}

/// By element: whether its repairs take longer than the others' by more than chance explains, as a submarine cable's do.
/// It is a t-test on the logarithms, with the number of elements allowed for.
pub(super) fn are_slow(all: &[Repairs], delta: f64) -> Vec<bool> {
    let pooled = Repairs::sum(all.iter());
    let tested = all.iter().filter(|one| one.count > 0).count();
    let freedom = pooled.count - tested;
    let variance = all.iter().map(Repairs::log_scatter).sum::<f64>() / freedom as f64;
    let Ok(distribution) = StudentsT::new(0.0, 1.0, freedom as f64) else { return vec![false; all.len()] };

    let pooled_hours = pooled.mean_hours();
    let is_slow = |one: &Repairs| {
        if freedom < LEAST_FREEDOM || one.count == 0 || one.count == pooled.count || one.mean_hours() <= pooled_hours {
            return false;
        }
        let own = one.count as f64;
        let others = (pooled.count - one.count) as f64;
        let excess = one.logs / own - (pooled.logs - one.logs) / others;
        let t = excess / (variance * (1.0 / own + 1.0 / others)).sqrt();
        t == f64::INFINITY || t > 0.0 && distribution.sf(t) < delta / tested as f64
    };
    all.iter().map(is_slow).collect()
}
