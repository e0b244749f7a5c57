//! The time for which a log is complete.

use super::histories::{Histories, Outage};
use super::{Options, OutageLog};
use crate::error::{Error, Result};

pub(super) const HOUR: i64 = 3600;
pub(super) const DAY: i64 = 24 * HOUR;
/// An element that was down throughout is taken to have been up this long, so that its rate is finite.
const LEAST_UP_SECONDS: i64 = HOUR;

/// From `since`, and before `until`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Period {
    pub since: i64,
    pub until: i64,
}

impl Period {
    /// Where the options leave it open, it is the shortest that holds every ticket's start, which gives the highest rates.
    pub fn of(log: &OutageLog, options: &Options, warnings: &mut Vec<String>) -> Result<Self> {
        let starts = || log.tickets.iter().map(|ticket| ticket.start);
        let since = options.since.or_else(|| starts().min()).unwrap_or(0);
        let until = options.until.or_else(|| Some(starts().max()? + 1)).unwrap_or(0);
        for (field, moment) in [("since", since), ("until", until)] {
            jiff::Timestamp::from_second(moment).map_err(|_| Error::invalid(field, format!("{moment} is no time")))?;
        }
        if until - since < DAY {
            let [since, until] = [since, until].map(spell);
            let message = format!("from {since} until {until} is not even a day: give --since and --until");
            return Err(Error::invalid("until", message));
        }
        if options.since.is_none() || options.until.is_none() {
            let [since, until] = [since, until].map(spell);
            warnings.push(format!(
                "the log was taken to be complete from {since} until {until}: --since and --until give its true period"
            ));
        }
        Ok(Self { since, until })
    }

    pub fn seconds(self) -> i64 {
        self.until - self.since
    }

    pub fn holds(self, outage: &Outage) -> bool {
        (self.since..self.until).contains(&outage.start)
    }

    /// The hours of it that are in none of these outages.
    pub fn up_hours(self, outages: &[Outage]) -> f64 {
        let down = |outage: &Outage| (outage.end.min(self.until) - outage.start.max(self.since)).max(0);
        let up = self.seconds() - outages.iter().map(down).sum::<i64>();
        up.max(LEAST_UP_SECONDS) as f64 / HOUR as f64
    }

    /// Refuses a period with no outage. Warns of a quiet stretch that chance does not explain, since a log that does not
    /// cover its period gives rates that are too low.
    pub fn check_outages(self, histories: &Histories, options: &Options, warnings: &mut Vec<String>) -> Result<()> {
        let counted = histories.all().filter(|outage| self.holds(outage));
        let mut days: Vec<i64> = counted.map(|outage| (outage.start - self.since) / DAY).collect();
        if days.is_empty() {
            let [since, until] = [self.since, self.until].map(spell);
            return Err(Error::invalid("since", format!("no outage of the log starts from {since} until {until}")));
        }
        // Outages come in bursts, so days are counted and not outages.
        days.sort_unstable();
        days.dedup();

        let all_days = (self.seconds() + DAY - 1) / DAY;
        let edges: Vec<i64> = [-1].into_iter().chain(days.iter().copied()).chain([all_days]).collect();
        let Some(&[before, after]) = edges.windows(2).max_by_key(|pair| pair[1] - pair[0]) else { return Ok(()) };
        let quiet_days = after - before - 1;
        // Each of the gaps between n random days is this long with the chance (1 − its share)^n.
        let chance = (days.len() + 1) as f64 * (1.0 - quiet_days as f64 / all_days as f64).powf(days.len() as f64);
        if chance < options.delta() {
            let from = spell(self.since + (before + 1) * DAY);
            warnings.push(format!(
                "no outage starts in the {quiet_days} days from {from}: if the log does not cover them, its rates are too low"
            ));
        }
        Ok(())
    }
}

fn spell(moment: i64) -> String {
    jiff::Timestamp::from_second(moment).map_or(String::new(), |moment| moment.strftime("%F %R UTC").to_string())
}
