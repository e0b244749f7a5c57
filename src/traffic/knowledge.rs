//! What walking and sampling say together of each figure.
//!
//! A figure is its sum over the states that were judged, plus the unseen probability times its mean over the rest. That
//! mean is between 0 and 1, which gives certain bounds. A sample gives narrower ones.

use std::cell::RefCell;
use std::collections::HashMap;
use std::ops::Range;

use super::figures::{ANY_UNSERVED, Figures, SHARE_DROPPED, SHARE_LOST, SHARE_STEPS, only};
use super::model::{Drops, Model};
use crate::engine::confidence::{Interval, binomial_bounds, mean_bounds};
use crate::reliability::{Estimate, Method};

/// An unseen probability below this share of a figure is lost in rounding.
const NEGLIGIBLE: f64 = 1e-16;

/// When an interval is narrow enough: both its ends are within `epsilon` of its value, relatively, or within `resolution`.
#[derive(Clone, Copy)]
pub struct Width {
    pub epsilon: f64,
    pub resolution: f64,
}

impl Width {
    /// The interval with its value moved to where that holds, if it can be.
    pub fn fit(self, interval: Interval) -> Option<Interval> {
        let least = interval.upper - self.resolution;
        let most = interval.lower + self.resolution;
        let resolved = (least <= most).then(|| Interval { value: interval.value.clamp(least, most), ..interval });
        resolved.or_else(|| interval.within(self.epsilon))
    }

    /// How far the ends may be from a value.
    pub fn around(self, value: f64) -> f64 {
        self.resolution.max(self.epsilon * value)
    }
}

/// One look at the states that a walk had left unseen.
pub struct Sample {
    /// By figure: the walk's sums, and the look's tally.
    pub sums: Vec<f64>,
    pub tally: Vec<u64>,
    pub unseen: f64,
    pub trials: u64,
    /// Its share of δ.
    pub delta: f64,
}

impl Sample {
    /// What the widths of its intervals are in proportion to, whatever it drew.
    pub fn spread(&self) -> f64 {
        self.unseen * ((2.0 / self.delta).ln() / self.trials as f64).sqrt()
    }

    /// The mean over the trials of the sum of some figures, which exclude each other, as a share of their range.
    pub fn mean(&self, figures: Figures, which: Range<usize>) -> f64 {
        let steps = if figures.is_share(which.start) { SHARE_STEPS } else { 1.0 };
        self.tally[which].iter().sum::<u64>() as f64 / steps / self.trials as f64
    }
}

pub struct Knowledge<'a> {
    figures: Figures,
    sums: &'a [f64],
    unseen: f64,
    /// Whether every state was judged.
    is_whole: bool,
    sample: Option<&'a Sample>,
    /// Many figures have the same number of hits. By those and the bits of δ.
    bounds: RefCell<HashMap<[u64; 2], (f64, f64)>>,
}

/// The figures that have to be narrow, each as the range of those that add up to it.
pub fn headlines(model: &Model) -> impl Iterator<Item = Range<usize>> + use<> {
    let figures = Figures::of(model);
    let links = if model.has_capacities { model.links.len() } else { 0 };
    let dropped = if model.drops == Drops::Uncounted { &[] } else { &SHARE_DROPPED[..] };
    let single = [ANY_UNSERVED, SHARE_LOST]
        .into_iter()
        .chain(dropped.iter().copied())
        .chain((0..links).map(move |link| figures.overload(link)));
    let demands = (0..model.rates.len()).map(move |demand| figures.unserved(demand));
    single.map(only).chain(demands)
}

impl<'a> Knowledge<'a> {
    pub fn new(model: &Model, sums: &'a [f64], unseen: f64, is_whole: bool, sample: Option<&'a Sample>) -> Self {
        Self { figures: Figures::of(model), sums, unseen, is_whole, sample, bounds: RefCell::default() }
    }

    /// The same without the sample.
    pub fn certain(&self) -> Self {
        Self { sample: None, bounds: RefCell::default(), ..*self }
    }

    pub fn is_whole(&self) -> bool {
        self.is_whole
    }

    pub fn is_sampled(&self) -> bool {
        self.sample.is_some() && !self.is_whole
    }

    /// What the listed states alone say of a figure that is not sampled. Its value is what was seen.
    pub fn listed_estimate(&self, figure: usize) -> Estimate {
        let seen = self.sums[figure].min(1.0);
        if self.is_whole {
            return Estimate::exact(seen, Method::Enumeration);
        }
        Estimate::bounded(Interval { value: seen, lower: seen, upper: seen + self.unseen }, 1.0, Method::Bounds)
    }

    /// The interval of the sum of some figures, as one of `parts` that must hold at once.
    pub fn interval(&self, which: Range<usize>, parts: f64) -> Interval {
        let seen = self.sums[which.clone()].iter().sum::<f64>().min(1.0);
        let upper = (seen + self.unseen * self.figures.range(which.start)).min(1.0);
        let certain = Interval { value: seen.midpoint(upper), lower: seen, upper };
        let Some(sample) = self.sample.filter(|_| !self.is_whole) else { return certain };

        // If they contradict each other, it is the sample that is wrong.
        let sampled = self.sampled_interval(sample, which, sample.delta / parts);
        if sampled.lower > certain.upper || sampled.upper < certain.lower {
            certain
        } else {
            certain.narrowed_by(sampled)
        }
    }

    /// What a sample says, together with the states that had been judged when it was drawn.
    fn sampled_interval(&self, sample: &Sample, which: Range<usize>, delta: f64) -> Interval {
        let mean = sample.mean(self.figures, which.clone());
        let (least_mean, most_mean) = if self.figures.is_share(which.start) {
            // Each share was rounded down to a whole step.
            let (least, most) = mean_bounds(mean, sample.trials, delta);
            (least, most + 1.0 / SHARE_STEPS)
        } else {
            let hits = sample.tally[which.clone()].iter().sum();
            let mut known = self.bounds.borrow_mut();
            *known.entry([hits, delta.to_bits()]).or_insert_with(|| binomial_bounds(hits, sample.trials, delta))
        };
        let scale = sample.unseen * self.figures.range(which.start);
        let seen: f64 = sample.sums[which].iter().sum();
        let [value, lower, upper] = [mean, least_mean, most_mean].map(|mean| (seen + scale * mean).min(1.0));
        Interval { value, lower, upper }
    }

    /// Whether every headline figure is narrow enough.
    pub fn is_narrow(&self, model: &Model, width: Width) -> bool {
        self.is_whole || headlines(model).all(|which| width.fit(self.interval(which, 1.0)).is_some())
    }

    /// The figure as it is reported. Sampled bounds hold with `confidence`.
    pub fn estimate(&self, which: Range<usize>, width: Width, confidence: f64) -> Estimate {
        let interval = self.interval(which, 1.0);
        if self.is_whole || self.unseen < NEGLIGIBLE * interval.lower {
            return Estimate::exact(interval.lower, Method::Enumeration);
        }
        let mut interval = width.fit(interval).unwrap_or(interval);
        // Products of very small probabilities underflow.
        interval.upper = interval.upper.max(crate::engine::rare::TINY);
        self.bounded(interval, confidence)
    }

    pub fn bounded(&self, interval: Interval, confidence: f64) -> Estimate {
        if self.is_sampled() {
            Estimate::bounded(interval, confidence, Method::Sampling)
        } else {
            Estimate::bounded(interval, 1.0, Method::Bounds)
        }
    }
}
