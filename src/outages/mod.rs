//! Failure rates and repair times, learnt from a log of outages.
//!
//! ```text
//! tickets -> outages of each element -> less those that another's explains -> suspected groups -> rates and repair times
//!            histories                  symptoms                              together            pools
//! ```
//!
//! ```
//! use crosscut::{Control, formats, outages};
//!
//! let network = formats::read(b"id,a,b,km\nf1,A,B,100\nf2,B,C,100\n", &Default::default())?.network;
//! let file = b"Fibre,Start,Hours\nf1,2024-01-31 14:00,10\nf2,2024-09-02 08:00,14\n";
//! let log = formats::read_outages(file, &network, &Default::default(), &Control::default())?.log;
//! let fit = outages::fit(&network, &log, &Default::default(), &Control::default())?;
//! assert_eq!(fit.mttr_hours.map(|hours| hours.value), Some(12.0));
//! # Ok::<(), crosscut::Error>(())
//! ```

mod contradictions;
mod distributions;
mod histories;
mod log;
mod period;
mod pools;
mod rates;
mod repairs;
mod symptoms;
mod together;
mod written;

pub(crate) use contradictions::{Contradiction, Figure};
pub(crate) use log::{Ending, Ticket};
pub use log::{OutageLog, RowCounts};
pub use pools::ElementFit;
pub(crate) use pools::Pool;
pub use together::SuspectedGroup;

use self::histories::Histories;
use self::period::Period;
use self::pools::Fitter;
use crate::engine::Control;
use crate::error::{Faults, Result};
use crate::model::{FailureModel, Network, RiskKind};
use crate::reliability::Estimate;

const MAX_CONFIDENCE: f64 = 0.999_999;
const MAX_WINDOW_MINUTES: f64 = 24.0 * 60.0;

/// How to fit a log.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// Changes to the network's present figures, which the log is compared with.
    pub model: FailureModel,
    /// From when the log is complete, in seconds since 1970. Without it, from its first ticket.
    pub since: Option<i64>,
    /// The moment before which it is. Without it, up to its last ticket.
    pub until: Option<i64>,
    /// That of each interval. A group is suspected, or a figure contradicted, in no more than the rest of logs.
    pub confidence: f64,
    /// Outages start together if they start within this of each other.
    pub window_minutes: f64,
    /// Whether every ticket with no end is still down, however old it is.
    pub still_open: bool,
}

impl Default for Options {
    /// The window allows for tickets that one person opens one after another.
    fn default() -> Self {
        Self {
            model: FailureModel::default(),
            since: None,
            until: None,
            confidence: 0.99,
            window_minutes: 15.0,
            still_open: false,
        }
    }
}

impl Options {
    fn check(&self) -> Result<()> {
        let mut faults = Faults::default();
        faults.gather(self.model.check());
        if !(0.5..=MAX_CONFIDENCE).contains(&self.confidence) {
            faults.add("confidence", format!("{} is not from 0.5 to {MAX_CONFIDENCE}", self.confidence));
        }
        if !(0.0..=MAX_WINDOW_MINUTES).contains(&self.window_minutes) {
            faults.add("window_minutes", format!("{} is not from 0 to {MAX_WINDOW_MINUTES}", self.window_minutes));
        }
        faults.finish()
    }

    fn window_seconds(&self) -> i64 {
        (60.0 * self.window_minutes).round() as i64
    }

    /// The chance allowed of a wrong interval or a false alarm.
    fn delta(&self) -> f64 {
        1.0 - self.confidence
    }
}

/// What a log shows.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fit {
    /// The network with the fitted figures and the suspected groups.
    pub network: Network,
    /// What became of the log's rows.
    pub counts: RowCounts,
    /// The rate of all fibres together, for a year of up time. It needs their lengths, and an outage of one.
    pub cuts_per_km_year: Option<Estimate>,
    /// Their mean repair time.
    pub mttr_hours: Option<Estimate>,
    /// The sigma of the lognormal distribution that fits their repair times.
    pub repair_sigma: Option<f64>,
    /// Each thing that was fitted, by its kind and then in the network's order.
    pub elements: Vec<ElementFit>,
    /// The fibres that fail together too often for chance.
    pub suspected_groups: Vec<SuspectedGroup>,
    /// What was assumed, or may mislead.
    pub warnings: Vec<String>,
    pub(crate) since: i64,
    pub(crate) until: i64,
    pub(crate) pools: Vec<Pool>,
    pub(crate) contradictions: Vec<Contradiction>,
}

/// Fits the failure data of `network` to a log that was read for it.
pub fn fit(network: &Network, log: &OutageLog, options: &Options, control: &Control) -> Result<Fit> {
    options.check()?;
    network.require_ids("log", log.tickets.iter().map(|ticket| ticket.risk))?;
    let mut warnings = Vec::new();
    let period = Period::of(log, options, &mut warnings)?;

    // Each outage is counted once, for what caused it.
    let mut counts = log.counts;
    let mut histories = Histories::merge(network, log, period, options, &mut warnings, control)?;
    symptoms::mark(network, &mut histories, options.window_seconds(), control)?;
    histories.count_into(&mut counts, period);
    period.check_outages(&histories, options, &mut warnings)?;
    let search = together::Search { period, step_seconds: log.step_seconds, options, control };
    let suspected_groups = search.find(network, &mut histories, &mut warnings)?;

    // The figures.
    let with_groups = written::with_groups(network, &suspected_groups)?;
    let fitter = Fitter { network: &with_groups, histories: &histories, period, options, control };
    let pools::Fitted { pools, elements } = fitter.fit(&suspected_groups, &mut warnings)?;
    let contradictions = contradictions::find(&fitter, network.groups.len(), &pools, &elements)?;
    let mut network = written::with_figures(&with_groups, &elements, &options.model, &mut warnings)?;

    let of_fibres = pools.iter().find(|pool| pool.kind == RiskKind::Fibre);
    if of_fibres.is_none() {
        warnings.push("the log has no outage of a fibre, so the fibres keep their figures".into());
    }
    let repair_sigma = of_fibres.and_then(|pool| pool.repair_sigma);
    if let Some(sigma) = repair_sigma {
        match crate::model::check_repair_sigma(sigma) {
            Ok(()) => network.saved_model.repair_sigma = Some(sigma),
            Err(problem) => {
                warnings.push(format!("the spread of the repair times is not kept with the network: {problem}"))
            }
        }
    }
    Ok(Fit {
        network,
        counts,
        cuts_per_km_year: of_fibres.and_then(|pool| pool.cuts_per_km_year),
        mttr_hours: of_fibres.and_then(|pool| pool.mttr_hours),
        repair_sigma,
        elements,
        suspected_groups,
        warnings,
        since: period.since,
        until: period.until,
        pools,
        contradictions,
    })
}
