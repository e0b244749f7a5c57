//! Admits a slice by the chance of a breach in a period, in place of the average.
//!
//! The paths that are tried are the usual ones. Each choice is simulated together with the traffic.

use super::trial::Trial;
use super::{Admission, Admitter, Decision, PINNINGS, SECOND_LOOK_SHARE, TRIALS};
use crate::engine::Control;
use crate::error::{Error, Result};
use crate::model::{DemandSpec, Network};
use crate::reliability::Estimate;
use crate::traffic::survey::effort;
use crate::traffic::{BreachLimit, Verdict};

/// The contracts are simulated with each choice of paths, and once without the slice.
const SIMULATIONS: usize = TRIALS + 1;
/// The share of the time left that one simulation may take.
const SIMULATION_TIME: f64 = 0.4;

impl Admitter {
    /// As [`Self::judge`], but a demand keeps its promise if its chance of a breach is within the limit. One that is not
    /// shown to be so without the slice may get ε more downtime, and no more. Nothing is offered in place of a refusal.
    pub fn judge_contracts(
        &self,
        connections: &[DemandSpec],
        limit: &BreachLimit,
        control: &Control,
    ) -> Result<Admission> {
        limit.check()?;
        let mut effort_left = SECOND_LOOK_SHARE * effort(control);
        let mut trials = vec![Trial::new(self, self.checked(connections)?, &mut effort_left, control)?];
        let mut judge = ContractJudge { base: self, limit, before: None, control };
        let mut answers = vec![judge.judge(&trials[0], 0)?];
        for pinning in PINNINGS {
            if answers.iter().any(|answer| answer.decision == Decision::Admit) {
                break;
            }
            let pinned = self.pinned(&trials[0], pinning, control)?;
            if trials.iter().all(|trial| trial.connections() != pinned) {
                let trial = Trial::new(self, pinned, &mut effort_left, control)?;
                answers.push(judge.judge(&trial, trials.len())?);
                trials.push(trial);
            }
        }

        // Of equals, this takes the first, which has the fewest paths of its own.
        let nearest =
            answers.into_iter().min_by_key(|answer| (std::cmp::Reverse(answer.decision), answer.pushed.len()));
        nearest.ok_or_else(|| Error::Failed("a slice was never tried".into()))
    }
}

struct ContractJudge<'a> {
    base: &'a Admitter,
    limit: &'a BreachLimit,
    /// By demand of the traffic: its chance of a breach without the slice, once that is needed.
    before: Option<Vec<Option<Estimate>>>,
    control: &'a Control,
}

impl ContractJudge<'_> {
    fn simulate(&self, network: &Network, number: usize) -> Result<Vec<Option<Estimate>>> {
        let pace = self.control.with_share_of_time(SIMULATION_TIME).quiet();
        self.limit.breaches(network, &self.base.options, number, SIMULATIONS, &pace)
    }

    fn breach_before(&mut self, demand: usize) -> Result<Option<Estimate>> {
        if self.before.is_none() {
            self.before = Some(self.simulate(&self.base.network, TRIALS)?);
        }
        Ok(self.before.as_ref().and_then(|before| before[demand]))
    }

    /// The answer for the choice of paths with this number.
    fn judge(&mut self, trial: &Trial<'_>, number: usize) -> Result<Admission> {
        let base = self.base;
        let mut network = base.network.clone();
        network.add_trusted_demands(trial.connections().to_vec());
        let after = self.simulate(&network, number)?;

        // A demand with no target only has to be served while nothing fails, as on averages.
        let mut admission = base.describe(trial);
        admission.pushed.retain(|pushed| after[pushed.demand].is_none());
        for (connection, &breach) in admission.connections.iter_mut().zip(&after[trial.first()..]) {
            connection.breach = breach;
            connection.verdict = breach.map_or(connection.verdict, |breach| self.limit.verdict(breach));
        }

        for (demand, &breach) in after[..trial.first()].iter().enumerate() {
            let Some(breach) = breach.filter(|&breach| self.limit.verdict(breach) != Verdict::Meets) else { continue };
            let if_held = self.limit.verdict(breach);
            let if_not_held = trial.verdict_on_slight_harm(demand);
            let before = self.breach_before(demand)?;
            let has_held = before.is_some_and(|before| self.limit.verdict(before) == Verdict::Meets);
            let verdict = match (has_held, if_not_held) {
                (true, _) if !trial.cannot_harm(demand) => if_held,
                (false, Verdict::Misses) => if_held,
                (_, verdict) => verdict,
            };
            if verdict != Verdict::Meets {
                let mut pushed = base.pushed(demand, trial.shift(demand), verdict, &base.survey().selection);
                pushed.breach_before = before;
                pushed.breach_after = Some(breach);
                admission.pushed.push(pushed);
            }
        }
        admission.pushed.sort_by_key(|pushed| pushed.verdict);

        let own = admission.connections.iter().map(|connection| connection.verdict);
        admission.decision = Decision::of(own.chain(admission.pushed.iter().map(|pushed| pushed.verdict)));
        Ok(admission)
    }
}
