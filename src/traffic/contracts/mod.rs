//! What each contract risks in one period: how often it is out, whether it breaches, and what that costs.
//!
//! Each risk is up for an exponential time and then under repair, independently. Whether a demand is served in a state is
//! decided as in [`evaluate`](super::evaluate). This module adds time:
//!
//! ```text
//! setup -> known: the likeliest states, judged once -> anchors: where a story is made to start
//!       -> story: who is down when -> playback: the states passed through -> outages -> scoring -> figures
//! ```
//!
//! A network with few risks is solved as a [Markov chain](markov) instead. `docs/methods/contracts.md` has the reasoning.

mod anchors;
mod answer;
mod credits;
mod effort;
mod failures;
mod figure;
mod known;
mod limit;
mod lists;
mod long_run;
mod markov;
mod narrowing;
mod outages;
mod periods;
mod playback;
mod poisson;
mod quantile;
mod restoration;
mod safest;
mod scoring;
mod setup;
mod simulator;
mod slot_runs;
mod stories;
mod story;
mod terms;
mod verdicts;
mod window;

pub use answer::{ContractRisk, Contracts, Credits, RiskCredit};
pub use limit::BreachLimit;
pub(crate) use periods::MOST_TRACED;
pub(crate) use stories::Stories;
pub use terms::ContractTerms;
pub use window::{Exposure, Window, window};

use self::long_run::{LongRun, Quantity};
use self::narrowing::Narrower;
use self::periods::{PeriodFigures, Wanted};
use self::setup::Setup;
use super::Options;
use super::knowledge::Width;
use crate::cost::sizes;
use crate::engine::Control;
use crate::error::Result;
use crate::model::Network;

/// The shares of the effort that is left for each step, in their order. A step that needs less leaves the rest to the next.
const FREQUENCY_SHARE: f64 = 0.2;
const UNAVAILABILITY_SHARE: f64 = 0.1;
const PERIODS_SHARE_BEFORE_CREDITS: f64 = 0.8;

/// What each demand's contract risks in one period, while the options' risks are down and others fail as usual.
///
/// With no time budget it does about ten seconds' work at most. Either way it returns the bounds that it has reached.
///
/// ```
/// use crosscut::network::{Demand, FibreSpec, Network, NetworkSpec, Site};
/// use crosscut::{Control, traffic};
///
/// let mut fibre = FibreSpec::between("only", "A", "B");
/// fibre.failure.mtbf_hours = Some(11_988.0);
/// fibre.failure.mttr_hours = Some(12.0);
/// let spec = NetworkSpec { sites: ["A", "B"].map(Site::named).into(), fibres: vec![fibre], ..NetworkSpec::default() };
/// let mut demand = Demand::new("video", "A".into(), "B".into(), 1.0);
/// demand.availability = Some(0.999);
/// let network = Network::new(&spec)?.with_demands(&[demand])?;
///
/// let mut terms = traffic::ContractTerms::default();
/// terms.period_hours = 720.0;
/// let answer = traffic::contracts(&network, &Default::default(), &terms, &Control::default())?;
/// // It averages exactly 99.9%, and yet misses that in one month in eighteen.
/// assert!((answer.demands[0].breach.unwrap().value - 0.055832).abs() < 1e-6);
/// # Ok::<(), crosscut::Error>(())
/// ```
pub fn contracts(network: &Network, options: &Options, terms: &ContractTerms, control: &Control) -> Result<Contracts> {
    let _lease = control.memory().lease(sizes::traffic::CONTRACT * network.demands().len())?;
    let setup = Setup::new(network, options, terms, control)?;
    let width = Width { epsilon: options.accuracy.epsilon(), resolution: options.resolution };
    let mut narrower = Narrower::new(setup.clone(), options.accuracy.goal(), control)?;

    // Two figures need no whole periods. Downtime does, once outages have a least length or switching takes time.
    let mut frequency = LongRun::new(Quantity::OutagesPerYear, &setup, width);
    narrower.narrow(&mut frequency, FREQUENCY_SHARE)?;
    let mut unavailability = None;
    if setup.timing.is_plain() {
        let mut long_run = LongRun::new(Quantity::Unavailability, &setup, width);
        narrower.narrow(&mut long_run, UNAVAILABILITY_SHARE)?;
        unavailability = Some(long_run.figures);
    }

    let share = if setup.most_credits > 0.0 { PERIODS_SHARE_BEFORE_CREDITS } else { 1.0 };
    let wanted = Wanted::Everything { risk: terms.risk };
    let periods = narrow_periods(&mut narrower, PeriodFigures::new(&setup, wanted, width), terms, share)?;
    let risks = credits::by_risk(&mut narrower, periods.trials_for_total)?;

    let writer = answer::Writer { setup: &setup, width, confidence: 1.0 - options.accuracy.delta() };
    let mut answer = writer.contracts(&frequency.figures, unavailability.as_deref(), &periods, &risks);
    if terms.traced_periods > 0 {
        let mut at_risk = answer.worst_first();
        at_risk.truncate(MOST_TRACED);
        for (&demand, hours) in at_risk.iter().zip(periods::trace(&mut narrower, &at_risk, terms.traced_periods)?) {
            answer.demands[demand].traced_hours = hours;
        }
    }
    answer.states_judged = narrower.known().len() as u64;
    answer.samples = narrower.samples;
    Ok(answer)
}

/// Solves the Markov chain if that is affordable, and simulates whatever is left.
fn narrow_periods(
    narrower: &mut Narrower<'_>,
    mut figures: PeriodFigures,
    terms: &ContractTerms,
    share_of_effort: f64,
) -> Result<PeriodFigures> {
    if !terms.always_simulate {
        markov::solve_if_affordable(narrower.known(), &mut figures, narrower.control)?;
    }
    narrower.narrow(&mut figures, share_of_effort)?;
    Ok(figures)
}
