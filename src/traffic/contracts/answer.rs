//! The answer to a question about contracts.

use super::figure::Figure;
use super::periods::{DemandFigures, PeriodFigures};
use super::setup::Setup;
use super::terms::Contract;
use crate::budget::checkpoint;
use crate::engine::confidence::Interval;
use crate::model::{HOURS_PER_YEAR, Risk};
use crate::reliability::{Estimate, Method};
use crate::traffic::knowledge::Width;

/// What the contracts risk in one period. Each figure holds with its confidence on its own.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Contracts {
    /// By demand.
    pub demands: Vec<ContractRisk>,
    /// Of the demands that have both a fee and tiers, if any of them can pay anything back.
    pub credits: Option<Credits>,
    /// The sigma of the repair times, if they were lognormal.
    pub repair_sigma: Option<f64>,
    /// Whether every figure but the mean lengths and the costs of risks is as narrow as was asked. A quantile is if its
    /// own bounds are, or if they are the quantiles of two chances that are.
    pub is_accuracy_met: bool,
    /// The likeliest states, which were judged once for all.
    pub states_judged: u64,
    /// The periods, changes and states that were drawn.
    pub samples: u64,
}

/// What one contract risks.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ContractRisk {
    /// The share of the time that it spends in outages that count.
    pub unavailability: Estimate,
    /// How often one of those starts, in 8,760 hours.
    pub outages_per_year: Estimate,
    /// Their mean length, unless there may be none.
    pub mean_outage_hours: Option<Estimate>,
    /// The downtime in a period that its availability allows, if it is promised one.
    pub allowed_hours: Option<f64>,
    /// The chance of more than that.
    pub breach: Option<Estimate>,
    /// The downtime that is exceeded in one period in a hundred.
    pub bad_period_hours: Estimate,
    /// The highest availability whose chance of a breach is no more than the terms' risk.
    pub signable_availability: Estimate,
    /// The expected share of a period's fee that is paid back, if it has tiers.
    pub credit: Option<Estimate>,
    /// Its own fee, or else that of the terms.
    pub fee: Option<f64>,
    /// Its downtime in some ordinary periods, if those were asked for and it is among the most at risk.
    pub(crate) traced_hours: Vec<f64>,
}

/// What all contracts together pay back for one period, in the unit of the fees.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Credits {
    /// The fees that it is paid out of.
    pub fees: f64,
    /// On average.
    pub expected: Estimate,
    /// What is exceeded in one period in a hundred.
    pub bad_period: Estimate,
    /// The risks that can matter, the costliest first. It is empty if there was no time to rank them.
    pub risks: Vec<RiskCredit>,
}

/// What one risk costs.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RiskCredit {
    /// The risk.
    pub risk: Risk,
    /// What the expected credits would fall by if it never failed. It is below 0 for a failure that relieves congestion.
    pub credits: Estimate,
}

impl Contracts {
    /// The positions of the demands, the likeliest to breach first, and then by unavailability.
    pub fn worst_first(&self) -> Vec<usize> {
        let breach = |demand: &ContractRisk| demand.breach.map_or(-1.0, |breach| breach.value);
        let mut order: Vec<usize> = (0..self.demands.len()).collect();
        order.sort_by(|&one, &other| {
            let one = &self.demands[one];
            let other = &self.demands[other];
            breach(other).total_cmp(&breach(one)).then(other.unavailability.value.total_cmp(&one.unavailability.value))
        });
        order
    }
}

impl ContractRisk {
    /// The money that it is expected to pay back for a period, if it has tiers and a fee.
    pub fn expected_credit(&self) -> Option<Estimate> {
        Some(self.credit?.scaled(self.fee?))
    }
}

/// Turns the figures into the answer.
pub struct Writer<'a> {
    pub setup: &'a Setup,
    pub width: Width,
    pub confidence: f64,
}

impl Writer<'_> {
    /// `unavailability` is given unless the periods have it. The counts of states and samples are left at 0.
    pub fn contracts(
        &self,
        frequency: &[Figure],
        unavailability: Option<&[Figure]>,
        periods: &PeriodFigures,
        risks: &[(Risk, Interval)],
    ) -> Contracts {
        let mut demands = Vec::with_capacity(frequency.len());
        for (at, (figures, contract)) in periods.demands.iter().zip(&self.setup.contracts).enumerate() {
            checkpoint();
            let own = unavailability.map(|all| all[at]).or(figures.unavailability).unwrap_or(Figure::up_to(1.0));
            demands.push(self.demand(contract, frequency[at], own, figures));
        }

        let mut long_run = frequency.iter().chain(unavailability.unwrap_or_default());
        Contracts {
            demands,
            credits: self.credits(periods, risks),
            repair_sigma: self.setup.failures.sigma,
            is_accuracy_met: periods.is_narrow() && !long_run.any(|figure| figure.is_open(self.width)),
            states_judged: 0,
            samples: 0,
        }
    }

    fn demand(
        &self,
        contract: &Contract,
        frequency: Figure,
        unavailability: Figure,
        figures: &DemandFigures,
    ) -> ContractRisk {
        let probability = |figure: Figure| figure.probability(self.width, self.confidence);
        let unavailability = probability(unavailability);
        let outages_per_year = frequency.amount(self.width, self.confidence);
        let period = self.setup.timing.period;
        let [bad_period_hours, hours_at_risk] = [0, figures.quantiles.len() - 1].map(|at| {
            let hours = figures.quantiles[at].estimate(self.confidence);
            Estimate { upper: hours.upper.min(period), ..hours }
        });
        let [value, lower, upper] =
            [hours_at_risk.value, hours_at_risk.lower, hours_at_risk.upper].map(|hours| hours / period);
        ContractRisk {
            unavailability,
            outages_per_year,
            mean_outage_hours: ratio(unavailability.scaled(HOURS_PER_YEAR), outages_per_year),
            allowed_hours: contract.allowed_hours,
            breach: figures.breach.map(probability),
            bad_period_hours,
            signable_availability: Estimate { value, lower, upper, ..hours_at_risk }.complement(),
            credit: figures.credit.map(probability),
            fee: contract.fee,
            traced_hours: Vec::new(),
        }
    }

    fn credits(&self, periods: &PeriodFigures, risks: &[(Risk, Interval)]) -> Option<Credits> {
        let total = periods.total.as_ref()?;
        let with_tiers = self.setup.contracts.iter().filter(|contract| !contract.tiers.is_empty());
        let risk = |&(risk, Interval { value, lower, upper }): &(Risk, Interval)| {
            let kind = Estimate::bounded(Interval::UNKNOWN, self.confidence, Method::Sampling);
            RiskCredit { risk, credits: Estimate { value, lower, upper, ..kind } }
        };
        Some(Credits {
            fees: with_tiers.filter_map(|contract| contract.fee).sum(),
            expected: total.expected.probability(self.width, self.confidence).scaled(self.setup.most_credits),
            bad_period: total.bad_period.estimate(self.confidence),
            risks: risks.iter().map(risk).collect(),
        })
    }
}

/// One estimate over another, with bounds that hold when both theirs do, unless it has no upper bound.
fn ratio(amount: Estimate, count: Estimate) -> Option<Estimate> {
    let upper = Some(amount.upper / count.lower).filter(|upper| upper.is_finite())?;
    Some(Estimate {
        value: amount.value / count.value,
        lower: amount.lower / count.upper,
        upper,
        confidence: (amount.confidence + count.confidence - 1.0).max(0.0),
        exact: amount.exact && count.exact,
        method: if amount.exact || count.method == Method::Sampling { count.method } else { amount.method },
    })
}
