//! Series of traffic matrices: from rates at times to a rate for each demand in each of the same equal slots.
//!
//! ```text
//! a table's rows, or an archive's matrices -> TimeReader -> Samples -> slots -> gaps -> Demand::rates, Timeline
//! ```

mod archive;
mod gaps;
mod matrices;
mod slots;
mod times;

pub(crate) use archive::pack;
pub(super) use archive::{is_archive, is_gzip};
pub(super) use matrices::read as read_archive;
pub(super) use times::{TimeReader, When, is_time};

use super::demands::{Convention, Listed};
use super::limits::{Meter, RATE_BYTES};
use super::log::{Log, Place};
use super::{Choices, DemandDirection};
use crate::error::Result;
use crate::model::{DemandSpec, Traffic, check_rate_count};

/// The samples that are charged at once.
const SAMPLES_A_CHARGE: usize = 1024;

/// The rates that a file gives, in any order.
#[derive(Default)]
pub(super) struct Samples {
    /// By demand.
    certain: Vec<Vec<Sample>>,
    /// Those whose times clocks show twice, in the file's order.
    twofold: Vec<Twofold>,
    count: usize,
}

#[derive(Clone, Copy)]
struct Sample {
    /// In seconds since 1970 in UTC.
    moment: i64,
    rate: f64,
}

struct Twofold {
    demand: usize,
    when: When,
    rate: f64,
}

/// A demand of a series, but for its rates.
pub(super) struct Subject {
    /// Its id may be empty.
    pub demand: DemandSpec,
    /// What its own row says.
    pub direction: Option<DemandDirection>,
    pub place: Place,
}

impl Samples {
    /// Adds a rate of the demand with this number.
    pub fn add(&mut self, demand: usize, when: When, rate: f64, meter: &mut Meter) -> Result<()> {
        self.count += 1;
        if self.count.is_multiple_of(SAMPLES_A_CHARGE) {
            check_rate_count(self.count, 1)?;
            // A growing list has up to as much room again.
            meter.hold(SAMPLES_A_CHARGE * 2 * size_of::<Sample>())?;
            meter.check()?;
        }
        if self.certain.len() <= demand {
            self.certain.resize_with(demand + 1, Vec::new);
        }
        if when.earlier == when.later {
            self.certain[demand].push(Sample { moment: when.earlier, rate });
        } else {
            self.twofold.push(Twofold { demand, when, rate });
        }
        Ok(())
    }

    /// The demands, which `subjects` has by their numbers, with their rates and their timeline.
    pub fn finish(
        mut self,
        subjects: Vec<Subject>,
        times: &TimeReader,
        convention: Convention,
        choices: &Choices,
        log: &mut Log,
    ) -> Result<Traffic> {
        // A rate that could not be read must not pass for a gap.
        log.checkpoint()?;
        self.certain.resize_with(subjects.len(), Vec::new);
        self.settle_twofold(times.runs_backwards());
        for samples in &mut self.certain {
            log.meter.check()?;
            samples.sort_by_key(|sample| sample.moment);
        }

        let grid = slots::Grid::fit(&self.certain, times, log)?;
        check_rate_count(subjects.len(), grid.slots)?;
        log.meter.hold(RATE_BYTES * subjects.len() * grid.slots)?;
        let mut all_rates = Vec::new();
        for (samples, subject) in self.certain.into_iter().zip(&subjects) {
            log.meter.check()?;
            all_rates.push(grid.rates(&samples, subject, times, log));
        }
        log.checkpoint()?;
        gaps::fill(&mut all_rates, &subjects, &grid, times, log)?;

        // One slot is one matrix.
        let mut listed = Listed::default();
        for (Subject { demand, direction, place }, rates) in subjects.into_iter().zip(all_rates) {
            let demand = if let [rate] = rates[..] { DemandSpec { rate, ..demand } } else { demand.with_rates(rates) };
            listed.add(demand, direction, &place, log)?;
        }
        let demands = listed.finish(convention, choices, log)?;
        let has_series = demands.iter().any(|demand| !demand.rates.is_empty());
        let timeline = Some(grid.timeline).filter(|_| has_series && times.tells_the_time(log));
        Ok(Traffic { demands, timeline, ..Traffic::default() })
    }

    /// When clocks go back, a demand's first rate for a time is of the earlier moment, and its next of the later.
    fn settle_twofold(&mut self, runs_backwards: bool) {
        if runs_backwards {
            self.twofold.reverse();
        }
        let mut taken = std::collections::HashSet::new();
        for Twofold { demand, when, rate } in self.twofold.drain(..) {
            let moment = if taken.insert((demand, when.earlier)) { when.earlier } else { when.later };
            self.certain[demand].push(Sample { moment, rate });
        }
    }
}

impl Subject {
    /// What to call it in a message.
    fn name(&self) -> String {
        let DemandSpec { id, source, target, .. } = &self.demand;
        if id.is_empty() { format!("{source}>{target}") } else { id.clone() }
    }
}
