//! What the contracts say, and how time passes.

use serde::{Deserialize, Serialize};

use crate::error::{Error, Faults, Result};
use crate::model::{CreditTier, Demand, HOURS_PER_YEAR, check_fee, check_repair_sigma, check_tiers};
use crate::traffic::answer::allowed;

pub const SECONDS_PER_HOUR: f64 = 3600.0;
/// A hundred years. Times in a story then keep a precision of under a millisecond.
const MOST_HOURS: f64 = 100.0 * HOURS_PER_YEAR;

/// What holds for all contracts, or for those that do not say otherwise.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ContractTerms {
    /// The time over which availability is measured. It starts at a random moment, so an outage may be under way.
    pub period_hours: f64,
    /// The tiers of each demand that has none of its own.
    pub credits: Vec<CreditTier>,
    /// The fee for one period of each demand that has none of its own.
    pub fee: Option<f64>,
    /// The chance of a breach at which the availability that could be signed is found. Above 0 and below 1.
    pub risk: f64,
    /// Repair times are lognormal with this sigma and their usual means. By default it is that of the network's failure
    /// model, and with none there they are exponential.
    pub repair_sigma: Option<f64>,
    /// An outage that is shorter in all counts for nothing.
    pub min_outage_seconds: f64,
    /// A restorable link is down for this long each time it loses the route in use.
    pub restore_seconds: f64,
    /// A demand is unserved for this long each time a link on its paths goes down.
    pub converge_seconds: f64,
    /// Simulate the periods even where the exact method is affordable.
    pub always_simulate: bool,
    /// How many ordinary periods to draw for the contracts that are most at risk, to plot them.
    pub(crate) traced_periods: u64,
}

impl Default for ContractTerms {
    /// A month, a risk of 1%, no credits, and switching that takes no time.
    fn default() -> Self {
        Self {
            period_hours: HOURS_PER_YEAR / 12.0,
            credits: Vec::new(),
            fee: None,
            risk: 0.01,
            repair_sigma: None,
            min_outage_seconds: 0.0,
            restore_seconds: 0.0,
            converge_seconds: 0.0,
            always_simulate: false,
            traced_periods: 0,
        }
    }
}

impl ContractTerms {
    pub(crate) fn check(&self) -> Result<()> {
        let mut faults = Faults::default();
        faults.gather(check_hours("period_hours", self.period_hours));
        faults.gather(check_chance("risk", self.risk));
        for (field, seconds) in [
            ("min_outage_seconds", self.min_outage_seconds),
            ("restore_seconds", self.restore_seconds),
            ("converge_seconds", self.converge_seconds),
        ] {
            if !(0.0..=MOST_HOURS * SECONDS_PER_HOUR).contains(&seconds) {
                faults.add(field, format!("{seconds} is not a time from 0 to 100 years"));
            }
        }
        for (field, check) in [
            ("credits", check_tiers(&self.credits)),
            ("fee", self.fee.map_or(Ok(()), check_fee)),
            ("repair_sigma", self.repair_sigma.map_or(Ok(()), check_repair_sigma)),
        ] {
            if let Err(problem) = check {
                faults.add(field, problem);
            }
        }
        faults.finish()
    }
}

pub fn check_chance(field: &str, chance: f64) -> Result<()> {
    if chance > 0.0 && chance < 1.0 {
        Ok(())
    } else {
        Err(Error::invalid(field, format!("{chance} is not a chance above 0 and below 1, as 0.01 is for 1%")))
    }
}

/// Refuses a period or a window that has no length.
pub fn check_hours(field: &str, hours: f64) -> Result<()> {
    if hours > 0.0 && hours <= MOST_HOURS {
        Ok(())
    } else {
        Err(Error::invalid(field, format!("{hours} is not a time above 0 and at most 100 years")))
    }
}

/// The terms about time, all in hours.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Timing {
    pub period: f64,
    pub min_outage: f64,
    pub restore: f64,
    pub converge: f64,
}

/// A stretch of time.
#[derive(Clone, Copy, Debug)]
pub struct Span {
    pub start: f64,
    pub end: f64,
}

impl Span {
    pub const INSTANT: Self = Self { start: 0.0, end: 0.0 };

    pub fn hours(self) -> f64 {
        self.end - self.start
    }
}

impl Timing {
    pub fn of(terms: &ContractTerms) -> Self {
        Self {
            period: terms.period_hours,
            min_outage: terms.min_outage_seconds / SECONDS_PER_HOUR,
            restore: terms.restore_seconds / SECONDS_PER_HOUR,
            converge: terms.converge_seconds / SECONDS_PER_HOUR,
        }
    }

    /// Whether the state alone says if a demand's downtime counts.
    pub fn is_plain(self) -> bool {
        self.min_outage == 0.0 && self.switching() == 0.0
    }

    /// The most downtime that switching after one failure adds.
    pub fn switching(self) -> f64 {
        self.restore.max(self.converge)
    }

    /// How far back a failure can be, and still be switched for. Convergence depends on what was being restored then.
    fn memory(self) -> f64 {
        self.restore + self.converge
    }

    /// What has to be played to know the downtime from 0 to the end of the period. An outage may be long enough to count
    /// only with its part outside.
    pub fn around_period(self) -> Span {
        Span { start: -(self.min_outage + self.memory()), end: self.period + self.min_outage }
    }

    /// The same to know whether a change at time 0 starts an outage that counts, then or once restoration is over.
    pub fn around_change(self) -> Span {
        Span { start: -self.memory(), end: self.restore + self.min_outage }
    }

    /// The most outages of one demand that one change starts.
    pub fn outages_of_a_change(self) -> f64 {
        if self.restore > 0.0 { 2.0 } else { 1.0 }
    }
}

/// One demand's contract.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Contract {
    /// The downtime in a period that its availability allows.
    pub allowed_hours: Option<f64>,
    /// The least downtime first.
    pub tiers: Vec<Tier>,
    pub fee: Option<f64>,
}

/// A share of the fee is paid back for more downtime than this.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Tier {
    pub hours: f64,
    pub share: f64,
}

impl Contract {
    pub fn of(demand: &Demand, terms: &ContractTerms) -> Self {
        let hours = |availability: f64| allowed(availability) * terms.period_hours;
        let given = if demand.credits.is_empty() { &terms.credits } else { &demand.credits };
        let mut tiers: Vec<Tier> =
            given.iter().map(|tier| Tier { hours: hours(tier.below), share: tier.share }).collect();
        tiers.sort_by(|one, other| one.hours.total_cmp(&other.hours).then(one.share.total_cmp(&other.share)));
        Self { allowed_hours: demand.availability.map(hours), tiers, fee: demand.fee.or(terms.fee) }
    }

    /// The share of the fee that is paid back for this downtime.
    pub fn share_for(&self, hours: f64) -> f64 {
        self.tiers.iter().rev().find(|tier| hours > tier.hours).map_or(0.0, |tier| tier.share)
    }

    pub fn most_share(&self) -> f64 {
        self.tiers.last().map_or(0.0, |tier| tier.share)
    }

    /// The most money that it pays back for one period.
    pub fn most_credit(&self) -> f64 {
        self.most_share() * self.fee.unwrap_or(0.0)
    }
}
