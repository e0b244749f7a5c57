//! A question about contracts, compiled once into plain numbers that can go to other workers.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::failures::Failures;
use super::restoration::Restoration;
use super::slot_runs::Clock;
use super::terms::{Contract, ContractTerms, Timing};
use crate::engine::Control;
use crate::error::{Error, Result, WorkLimit, both};
use crate::model::Network;
use crate::traffic::Options;
use crate::traffic::focus::focused_model;
use crate::traffic::model::Model;

/// The most failures that a period may be expected to hold. One story of that many takes some tens of megabytes.
const MOST_FAILURES: f64 = 200_000.0;
/// The most slots that a period may hold: about ten years of five minutes each. Each story may have to go through them all.
const MOST_SLOTS: f64 = 1e6;

#[derive(Debug, Serialize, Deserialize)]
pub struct Setup {
    pub model: Model,
    pub failures: Failures,
    pub timing: Timing,
    pub restoration: Restoration,
    /// If there is a series that can change whether a demand is served.
    pub clock: Option<Clock>,
    /// By demand.
    pub contracts: Vec<Contract>,
    /// The most money that all of them together pay back for one period.
    pub most_credits: f64,
}

impl Setup {
    pub fn new(network: &Network, options: &Options, terms: &ContractTerms, control: &Control) -> Result<Arc<Self>> {
        let (whole, ()) = both(Model::new(network, options), terms.check())?;
        let restoration = Restoration::of(network);
        let mut timing = Timing::of(terms);
        if restoration.is_empty() {
            timing.restore = 0.0;
        }
        if timing.switching() > 0.0 {
            Failures::refuse_instant_repairs(network, &whole)?;
        }

        let model = focused_model(whole, network, &control.without_time_budget())?;
        let failures = Failures::of(network, &model, terms.repair_sigma.or(network.saved_model.repair_sigma))?;
        let expected = failures.rate() * (timing.around_period().hours() + timing.around_change().hours());
        if expected > MOST_FAILURES || expected.is_nan() {
            return Err(WorkLimit::FailuresInAPeriod { expected, most: MOST_FAILURES }.into());
        }

        let clock = model.deciding_series().map(Clock::of);
        if clock.is_some_and(|clock| timing.around_period().hours() > MOST_SLOTS * clock.slot_hours()) {
            let problem = format!("it holds over {MOST_SLOTS} slots of the series: give fewer hours, or longer slots");
            return Err(Error::invalid("period_hours", problem));
        }

        let contracts: Vec<Contract> = network.demands().iter().map(|demand| Contract::of(demand, terms)).collect();
        let most_credits = contracts.iter().map(Contract::most_credit).sum();
        Ok(Arc::new(Self { model, failures, timing, restoration, clock, contracts, most_credits }))
    }

    pub fn demands(&self) -> usize {
        self.contracts.len()
    }
}
