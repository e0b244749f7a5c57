//! Which risks are to blame.

use super::{Chooser, Effort, Estimate, Method, Options};
use crate::compiled::Question;
use crate::engine::confidence::Interval;
use crate::engine::rare::{self, Wanted};
use crate::engine::reduce::Reduced;
use crate::engine::{Control, System};
use crate::error::Result;
use crate::network::{FailureModel, Network, Risk};

/// Every risk's part in the unreliability.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Ranking {
    /// The probability of a cut.
    pub unreliability: Estimate,
    /// Every risk, those whose removal would save most first.
    pub risks: Vec<RiskImportance>,
    /// How often the network goes from connected to cut, if every risk that matters has a repair time.
    pub outages_per_year: Option<Estimate>,
}

/// One risk's part in the unreliability.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RiskImportance {
    /// The risk.
    pub risk: Risk,
    /// Its own unavailability.
    pub unavailability: f64,
    /// How much likelier a cut is with it failed than with it up.
    pub birnbaum: Estimate,
    /// Its place by that measure, from 1.
    pub birnbaum_rank: usize,
    /// The unreliability that would go if it never failed.
    pub saving: Estimate,
    /// How often its failing is what cuts the network, if its repair time is known.
    pub outages_per_year: Option<Estimate>,
}

/// Ranks the risks of a network. Sampled bounds hold for all risks at once.
pub fn rank_risks(network: &Network, model: &FailureModel, options: &Options, control: &Control) -> Result<Ranking> {
    let Question { compiled, system, probabilities } = Question::new(network, model, options.terminals.fixed()?)?;
    let (unreliability, birnbaum) = importances(&system, &probabilities, options, control)?;
    let describe = |((&risk, unavailability), birnbaum): ((&Risk, f64), Estimate)| {
        let saving = birnbaum.scaled(unavailability);
        let outages_per_year = risk.failures_per_year(unavailability, network, model).map(|rate| birnbaum.scaled(rate));
        RiskImportance { risk, unavailability, birnbaum, birnbaum_rank: 0, saving, outages_per_year }
    };
    let mut ranked: Vec<RiskImportance> =
        compiled.risks.list().iter().zip(probabilities).zip(birnbaum).map(describe).collect();
    ranked.sort_by(|a, b| b.birnbaum.value.total_cmp(&a.birnbaum.value));
    ranked.iter_mut().zip(1..).for_each(|(risk, rank)| risk.birnbaum_rank = rank);
    ranked.sort_by(|a, b| b.saving.value.total_cmp(&a.saving.value));

    let add = |sum: Estimate, risk: &RiskImportance| {
        let part = risk.outages_per_year?;
        Some(Estimate {
            value: sum.value + part.value,
            lower: sum.lower + part.lower,
            upper: sum.upper + part.upper,
            ..sum
        })
    };
    // A risk whose rate is unknown leaves the total unknown, unless it never fails or never cuts the network.
    let counts = |risk: &&RiskImportance| risk.outages_per_year.is_some() || risk.saving.upper > 0.0;
    let outages_per_year = ranked.iter().filter(counts).try_fold(unreliability.scaled(0.0), add);
    Ok(Ranking { unreliability, risks: ranked, outages_per_year })
}

/// The unreliability and each risk's Birnbaum importance.
fn importances(
    system: &System,
    probabilities: &[f64],
    options: &Options,
    control: &Control,
) -> Result<(Estimate, Vec<Estimate>)> {
    let reduced = Reduced::new(system, control.instruction_set());
    let exact = |effort: Effort, control: &Control| {
        let (chance, birnbaum) = effort.sweep(&reduced, control)?.importance(probabilities, control)?;
        let can_fail = system.is_cut(|risk| probabilities[risk] > 0.0);
        let unreliability = if can_fail { Estimate::positive } else { Estimate::exact }(chance.down, Method::Sweep);
        Ok((unreliability, birnbaum.into_iter().map(|value| Estimate::exact(value, Method::Sweep)).collect()))
    };
    let sample = || {
        let downs: Vec<f64> = reduced.chances(probabilities).iter().map(|chance| chance.down).collect();
        let sampled = rare::estimate(&reduced.system, &downs, options.accuracy.goal(), Wanted::AlsoBlame, control)?;
        let estimate = |interval| Estimate::bounded(interval, 1.0 - options.accuracy.delta(), Method::Sampling);
        let of_risk = |share: Option<(usize, f64)>| {
            let Some((group, share)) = share else { return Estimate::exact(0.0, Method::ClosedForm) };
            // Blame is importance times the chance of having failed; what never fails is never sampled.
            let part = |blame: f64, otherwise: f64| {
                if downs[group] > 0.0 { (blame / downs[group]).min(1.0) } else { otherwise }
            };
            let Interval { value, lower, upper } = sampled.blame[group];
            estimate(
                Interval { value: part(value, 0.0), lower: part(lower, 0.0), upper: part(upper, 1.0) }.scaled(share),
            )
        };
        Ok((estimate(sampled.interval), reduced.shares(probabilities).into_iter().map(of_risk).collect()))
    };
    if reduced.constant().is_some() {
        return exact(Effort::AUTO, &control.without_time_budget());
    }
    Chooser::new(options.engine, Effort::AUTO).attempt(exact, control)?.map_or_else(sample, Ok)
}
