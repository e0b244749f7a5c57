//! The equal slots that a file's times fall into.

use super::{Sample, Subject, TimeReader};
use crate::error::{Error, Result, quoted};
use crate::formats::log::Log;
use crate::formats::notices;
use crate::model::Timeline;

/// A time may be this share of a step off its slot's start, as a poller's are. Further off, the steps are uneven.
const MOST_OFF: f64 = 0.25;
const MINUTE_SECONDS: f64 = 60.0;
/// A usual step within this share of whole minutes is so many minutes, and a poller's delay.
const NEAR_WHOLE_MINUTES: f64 = 0.05;

/// Slots from a file's first time to its last.
pub(super) struct Grid {
    pub timeline: Timeline,
    pub slots: usize,
}

impl Grid {
    /// The slots that hold all the samples, which are by demand and in the order of time.
    pub fn fit(samples: &[Vec<Sample>], times: &TimeReader, log: &mut Log) -> Result<Self> {
        let start = samples.iter().filter_map(|own| own.first()).map(|sample| sample.moment).min();
        let end = samples.iter().filter_map(|own| own.last()).map(|sample| sample.moment).max();
        let (start, end) = start.zip(end).ok_or_else(|| Error::invalid("", "the series has no rates"))?;
        let with_step = |seconds: f64| {
            let mut grid = Self { timeline: Timeline::new(start, seconds.round().max(1.0) as u32), slots: 0 };
            grid.slots = grid.slot_of(end) + 1;
            grid
        };
        if start == end {
            return Ok(with_step(1.0));
        }

        // The steps are those of the demand with the most rates. Their median is blind to gaps.
        let fullest = samples.iter().max_by_key(|own| own.len()).map_or(&[][..], Vec::as_slice);
        let mut steps: Vec<i64> = fullest.windows(2).map(|pair| pair[1].moment - pair[0].moment).collect();
        steps.retain(|&step| step > 0);
        steps.sort_unstable();
        let Some(&median) = steps.get(steps.len().saturating_sub(1) / 2) else {
            return Err(Error::invalid(
                "",
                "no demand has rates for two times: if it is no series, use --ignore-column",
            ));
        };
        let usual = with_step(in_whole_minutes(median as f64));
        let Some(stray) = usual.first_stray(samples, log)? else { return Ok(usual) };

        // Months are of unlike lengths, and a poller may be slow every time.
        let by_mean = with_step(steps.iter().sum::<i64>() as f64 / steps.len() as f64);
        let is_near_median = |&step: &i64| ((step - median).abs() as f64) <= MOST_OFF * median as f64;
        if steps.iter().all(is_near_median) && by_mean.first_stray(samples, log)?.is_none() {
            return Ok(by_mean);
        }
        let [stray, start] = [stray, start].map(|moment| times.spell(moment));
        let seconds = usual.timeline.slot_seconds;
        let problem =
            format!("the steps are uneven: most are of {seconds} s from {start}, and {stray} lies between two");
        Err(Error::invalid("", format!("{problem}; give the rates at equal steps")))
    }

    /// The first time that is too far from the start of any slot.
    fn first_stray(&self, samples: &[Vec<Sample>], log: &mut Log) -> Result<Option<i64>> {
        let most_seconds = (MOST_OFF * f64::from(self.timeline.slot_seconds)) as i64;
        for own in samples {
            log.meter.check()?;
            let is_stray = |&moment: &i64| (moment - self.start_of(self.slot_of(moment))).abs() > most_seconds;
            if let Some(stray) = own.iter().map(|sample| sample.moment).find(is_stray) {
                return Ok(Some(stray));
            }
        }
        Ok(None)
    }

    /// The slot whose start is nearest.
    fn slot_of(&self, moment: i64) -> usize {
        let step = i64::from(self.timeline.slot_seconds);
        ((moment - self.timeline.start_seconds + step / 2) / step) as usize
    }

    pub fn start_of(&self, slot: usize) -> i64 {
        self.timeline.slot(slot).start_seconds
    }

    /// A demand's rate in each slot, which is not a number where it has none.
    pub fn rates(&self, samples: &[Sample], subject: &Subject, times: &TimeReader, log: &mut Log) -> Vec<f64> {
        let mut rates = vec![f64::NAN; self.slots];
        let mut has_repeats = false;
        let mut first_moved = None;
        for &Sample { moment, rate } in samples {
            let slot = self.slot_of(moment);
            if moment != self.start_of(slot) {
                first_moved.get_or_insert(moment);
            }
            let earlier = std::mem::replace(&mut rates[slot], rate);
            has_repeats |= earlier == rate;
            if !earlier.is_nan() && earlier != rate {
                let problem = format!("demand {} has two rates for {}", quoted(&subject.name()), times.spell(moment));
                let advice = "if clocks went back then, give --time-zone; if they are two demands, give each an id";
                log.fault(&subject.place, format!("{problem}: {advice}"));
                break;
            }
        }
        if has_repeats {
            log.warn_of(notices::SERIES_TIMES_REPEATED, &subject.name());
        }
        if let Some(moment) = first_moved {
            log.notice_once(true, notices::SERIES_TIMES_MOVED, &times.spell(moment));
        }
        rates
    }
}

fn in_whole_minutes(seconds: f64) -> f64 {
    let whole = (seconds / MINUTE_SECONDS).round() * MINUTE_SECONDS;
    if (whole - seconds).abs() <= NEAR_WHOLE_MINUTES * whole { whole } else { seconds }
}
