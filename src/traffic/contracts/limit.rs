//! A limit on each contract's chance of a breach.

use super::figure::Figure;
use super::narrow_periods;
use super::narrowing::Narrower;
use super::periods::{PeriodFigures, Wanted};
use super::setup::Setup;
use super::terms::{ContractTerms, check_chance};
use crate::cost::sizes;
use crate::engine::Control;
use crate::engine::random::subseed;
use crate::engine::sampling::Goal;
use crate::error::{Result, both};
use crate::model::Network;
use crate::reliability::Estimate;
use crate::traffic::knowledge::Width;
use crate::traffic::{Options, Verdict};

/// The most that a contract may risk: a rule for sizing and admission, in place of the average.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct BreachLimit {
    /// The highest chance of a breach in one period. Above 0 and below 1.
    pub max_breach: f64,
    /// The period, and how time passes. Fees and credits do not matter.
    pub terms: ContractTerms,
}

impl BreachLimit {
    /// With the usual terms.
    pub fn new(max_breach: f64) -> Self {
        Self { max_breach, terms: ContractTerms::default() }
    }

    pub(crate) fn check(&self) -> Result<()> {
        both(check_chance("max_breach", self.max_breach), self.terms.check().map_err(|error| error.under("terms")))
            .map(drop)
    }

    pub(in crate::traffic) fn verdict(&self, breach: Estimate) -> Verdict {
        Verdict::of(breach.lower, breach.upper, self.max_breach)
    }

    /// By demand with a target: its chance of a breach, only so narrow as it takes to hold it against the limit. A call
    /// that asks this `times` times gives each its `number`, and they share its δ and its effort.
    pub(in crate::traffic) fn breaches(
        &self,
        network: &Network,
        options: &Options,
        number: usize,
        times: usize,
        control: &Control,
    ) -> Result<Vec<Option<Estimate>>> {
        let _lease = control.memory().lease(sizes::traffic::CONTRACT * network.demands().len())?;
        let setup = Setup::new(network, options, &self.terms, control)?;
        let whole = options.accuracy.goal();
        let goal = Goal { delta: whole.delta / times as f64, seed: subseed(whole.seed, number as u64), ..whole };
        let width = Width { epsilon: goal.epsilon, resolution: 0.0 };

        let mut narrower = Narrower::new(setup.clone(), goal, control)?;
        let figures = PeriodFigures::new(&setup, Wanted::Verdicts { max_breach: self.max_breach }, width);
        let share = if control.time_left().is_some() { 1.0 } else { 1.0 / times as f64 };
        let periods = narrow_periods(&mut narrower, figures, &self.terms, share)?;
        let estimate = |breach: Figure| breach.probability(width, 1.0 - goal.delta);
        Ok(periods.demands.iter().map(|figures| figures.breach.map(estimate)).collect())
    }
}
