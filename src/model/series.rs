//! Traffic that changes with time: each demand's rate in each of the same equally long slots.

use jiff::Timestamp;

use super::validate::at_most;
use super::{Demand, DemandSpec, MAX_RATE, Network};
use crate::error::{Error, Faults, Result, quoted};

/// The most slots in a series: a leap year of five minutes each, and a little more.
pub const MAX_SLOTS: usize = 110_000;
/// The most demands times slots. So many rates still fit in one request.
pub const MAX_RATES: usize = 30_000_000;

const HOUR_SECONDS: u32 = 3600;
/// A leap year.
const LONGEST_SLOT_SECONDS: u32 = 366 * 24 * HOUR_SECONDS;
/// 1 January 2024, a Monday, at 00:00 UTC.
const USUAL_START: i64 = 1_704_067_200;
/// 1 January 2200.
const LATEST_START: i64 = 7_258_118_400;
/// A spreadsheet keeps 15 digits, so a rate that is this near to the peak, as a share of it, is the peak.
const ROUNDING: f64 = 1e-12;

/// When the slots of a series are. By default, they are hours from Monday 1 January 2024 at 00:00 UTC.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Timeline {
    /// When the first slot starts, in seconds since 1970 in UTC.
    pub start_seconds: i64,
    /// How long each slot is.
    pub slot_seconds: u32,
}

/// When one slot is.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SlotTime {
    /// When it starts, in seconds since 1970 in UTC.
    pub start_seconds: i64,
    /// How long it is.
    pub hours: f64,
}

/// What a network knows of its demands' slots.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Series {
    /// The length of each list of rates that is not empty, or 0 if all are.
    slots: usize,
    /// Only a series has one.
    timeline: Option<Timeline>,
}

impl Default for Timeline {
    fn default() -> Self {
        Self::new(USUAL_START, HOUR_SECONDS)
    }
}

impl Timeline {
    /// Slots of this length, from this time on.
    pub fn new(start_seconds: i64, slot_seconds: u32) -> Self {
        Self { start_seconds, slot_seconds }
    }

    /// When a slot is, counted from 0.
    pub fn slot(self, slot: usize) -> SlotTime {
        let offset = i64::try_from(slot).unwrap_or(i64::MAX).saturating_mul(self.slot_seconds.into());
        let hours = f64::from(self.slot_seconds) / f64::from(HOUR_SECONDS);
        SlotTime { start_seconds: self.start_seconds.saturating_add(offset), hours }
    }

    /// Its start as RFC 3339 has it.
    pub(crate) fn start_time(self) -> String {
        Timestamp::from_second(self.start_seconds).unwrap_or_default().to_string()
    }

    /// Reads such a start. An error says what is wrong.
    pub(crate) fn parse_start(text: &str) -> Result<i64, String> {
        match text.parse::<Timestamp>() {
            Ok(time) => Ok(time.as_second()),
            Err(_) => Err(format!("{} is no time such as 2024-01-01T00:00:00Z", quoted(text))),
        }
    }

    pub(crate) fn check(self) -> Result<()> {
        let mut faults = Faults::default();
        if !(0..LATEST_START).contains(&self.start_seconds) {
            faults.add("timeline.start_time", "give a time from 1970 to 2199");
        }
        if !(1..=LONGEST_SLOT_SECONDS).contains(&self.slot_seconds) {
            faults.add("timeline.slot_seconds", format!("give a length from 1 to {LONGEST_SLOT_SECONDS}"));
        }
        faults.finish()
    }
}

impl Series {
    /// That of these demands, which keep its times.
    pub fn of(self, demands: &[Demand]) -> Self {
        let slots = slots_of(demands);
        Self { slots, timeline: self.timeline.filter(|_| slots > 0) }
    }

    pub fn with_further(self, demands: &[Demand]) -> Self {
        if self.slots == 0 { self.of(demands) } else { self }
    }
}

impl Network {
    /// Whether any demand has `rates`.
    pub fn has_series(&self) -> bool {
        self.series.slots > 0
    }

    /// The slots of its series, or 1 if it has none.
    pub fn slots(&self) -> usize {
        self.series.slots.max(1)
    }

    /// When its slots are: as its series says, or else by default.
    pub fn timeline(&self) -> Timeline {
        self.series.timeline.unwrap_or_default()
    }

    /// When its slots are, if its series says.
    pub fn stated_timeline(&self) -> Option<Timeline> {
        self.series.timeline
    }

    /// The same network with its slots at these times, or at the default ones. Only a series takes any.
    pub fn with_timeline(mut self, timeline: Option<Timeline>) -> Result<Self> {
        check_timeline(timeline, self.has_series())?;
        self.series.timeline = timeline;
        Ok(self)
    }

    /// How many rates its series holds.
    pub(crate) fn rate_count(&self) -> usize {
        if self.has_series() { self.demands.iter().map(|demand| demand.rates.len()).sum() } else { 0 }
    }

    /// Checks that demands which are to join its own have the same slots. Their faults are placed in the field `list`.
    pub(crate) fn check_further_slots(&self, list: &str, further: &[DemandSpec], faults: &mut Faults) -> Result<()> {
        let slots = slots_of(further);
        if self.has_series() && ![0, self.slots()].contains(&slots) {
            let at = further.iter().position(|demand| !demand.rates.is_empty()).unwrap_or(0);
            let id = quoted(&further[at].id);
            let message = format!("demand {id} has {slots} rates, and the network's demands have {}", self.slots());
            faults.add(format!("{list}[{at}].rates"), message);
        }
        check_rate_count(self.demands.len() + further.len(), slots.max(self.series.slots))
    }
}

impl<R, L> Demand<R, L> {
    /// What it sends in a slot, counted from 0.
    pub fn rate_in(&self, slot: usize) -> f64 {
        self.rates.get(slot).copied().unwrap_or(self.rate)
    }

    /// What it sends on average.
    pub fn mean_rate(&self) -> f64 {
        if self.rates.is_empty() { self.rate } else { self.rates.iter().sum::<f64>() / self.rates.len() as f64 }
    }

    /// The same demand with this rate in each slot, and with the highest as its `rate`.
    #[must_use]
    pub fn with_rates(self, rates: Vec<f64>) -> Self {
        Self { rate: peak_of(&rates).unwrap_or(self.rate), rates, ..self }
    }

    /// The same demand with its rate in every slot multiplied by `factor`.
    #[must_use]
    pub fn scaled(mut self, factor: f64) -> Self {
        self.rate *= factor;
        for rate in &mut self.rates {
            *rate *= factor;
        }
        self
    }
}

pub(crate) fn peak_of(rates: &[f64]) -> Option<f64> {
    rates.iter().copied().reduce(f64::max)
}

/// The length of the first list of rates, or 0.
pub(super) fn slots_of<R, L>(demands: &[Demand<R, L>]) -> usize {
    demands.iter().map(|demand| demand.rates.len()).find(|&slots| slots > 0).unwrap_or(0)
}

pub(crate) fn check_rate_count(demands: usize, slots: usize) -> Result<()> {
    at_most("slots", slots, MAX_SLOTS)?;
    at_most("demands times slots", demands.saturating_mul(slots), MAX_RATES)
}

pub(crate) fn check_timeline(timeline: Option<Timeline>, has_series: bool) -> Result<()> {
    match timeline {
        Some(_) if !has_series => Err(Error::invalid("timeline", "there is a timeline, but no demand has rates")),
        Some(timeline) => timeline.check(),
        None => Ok(()),
    }
}

/// What is wrong with a demand's `rates`, beside those of the `first` demand that has any.
pub(super) fn problem_of_rates(demand: &DemandSpec, first: &DemandSpec) -> Option<String> {
    let peak = peak_of(&demand.rates)?;
    if demand.rates.len() != first.rates.len() {
        let other = format!("demand {} has {}", quoted(&first.id), first.rates.len());
        return Some(format!("has {} rates, and {other}: give each one for every slot", demand.rates.len()));
    }
    if let Some(slot) = demand.rates.iter().position(|rate| !(0.0..=MAX_RATE).contains(rate)) {
        return Some(format!("has {} in rates[{slot}], not a rate from 0 to {MAX_RATE:e}", demand.rates[slot]));
    }
    let contradicts = demand.rate != 0.0 && (demand.rate - peak).abs() > ROUNDING * peak;
    contradicts.then(|| format!("has rate {}, and the highest of its rates is {peak}: leave rate out", demand.rate))
}
