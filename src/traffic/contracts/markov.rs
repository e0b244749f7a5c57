//! The exact distribution of a demand's downtime in a period, where the risks are few and their repairs exponential.
//!
//! The chain is *uniformised*: it takes steps at one fixed rate, and many of them change nothing. Given n steps, they cut
//! the period into n + 1 pieces, all alike in distribution. If the demand is unserved in k of those, its downtime exceeds x
//! just if fewer than k steps fall within the first x hours.
//!
//! De Souza e Silva and Gail, "Calculating cumulative operational time distributions of repairable computer systems", IEEE
//! Transactions on Computers 35 (1986), 322-332.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::known::Known;
use super::periods::{DemandFigures, PeriodFigures};
use super::poisson;
use super::terms::Contract;
use crate::cost::nanos;
use crate::engine::Control;
use crate::error::{Result, in_time};
use crate::reliability::Method;

/// The chain is solved if that takes no more than this many counted nanoseconds.
const MOST_EFFORT: f64 = 5e8;
/// With more risks it never is.
const MOST_RISKS: usize = 14;
/// Smaller chances are taken as 0, since arithmetic on numbers near the least that a double holds is slow.
const NEGLIGIBLE: f64 = 1e-150;
/// Enough to find a quantile to the rounding of the period's length.
const BISECTIONS: usize = 56;

/// A state has a bit for each risk that is down.
struct Chain<'a> {
    known: &'a Known,
    states: usize,
    /// The steps in an hour, and the most that a period is taken to have.
    rate: f64,
    steps: usize,
}

/// That of one demand's downtime.
struct Distribution<'a> {
    chain: &'a Chain<'a>,
    /// By the number of steps n, and in that by i: the chance that it is unserved in more than i of the n + 1 pieces.
    more_than: Vec<Vec<f64>>,
}

/// Sets every figure but the total's bad period, if it can. Out of time, it leaves them as they are.
pub fn solve_if_affordable(known: &Known, figures: &mut PeriodFigures, control: &Control) -> Result<()> {
    let setup = &known.setup;
    let risks = &setup.failures.risks;
    let is_markov = setup.timing.is_plain() && setup.failures.sigma.is_none() && !known.unserved.has_patterns();
    if !is_markov || risks.is_empty() || risks.len() > MOST_RISKS || !known.likely.is_whole() {
        return Ok(());
    }

    let states = 1 << risks.len();
    let rate: f64 = risks.iter().map(|risk| risk.rate.max(1.0 / risk.repair_hours)).sum();
    let steps = poisson::most_events(rate * setup.timing.period);
    let terms = steps * steps / 2.0;
    let solving = nanos::contracts::CHAIN_TERM * terms * (states * (risks.len() + 1)) as f64;
    if solving + (states * setup.demands()) as f64 > MOST_EFFORT {
        return Ok(());
    }

    // Demands that are unserved in the same states share their distribution.
    let chain = Chain { known, states, rate, steps: steps as usize };
    let mut alike: BTreeMap<Vec<bool>, Vec<Solved<'_>>> = BTreeMap::new();
    let mut readings = 0;
    for ((is_unserved, figures), contract) in
        chain.unserved().into_iter().zip(&mut figures.demands).zip(&setup.contracts)
    {
        if is_unserved.contains(&true) {
            readings += 1 + contract.tiers.len();
            let is_first = !alike.contains_key(&is_unserved);
            readings += if is_first { BISECTIONS * figures.quantiles.len() } else { 0 };
            alike.entry(is_unserved).or_default().push(Solved { figures, contract });
        }
    }
    if solving * alike.len() as f64 + nanos::contracts::CHAIN_TERM * terms * readings as f64 > MOST_EFFORT {
        return Ok(());
    }

    let solve = |(is_unserved, mut demands): (Vec<bool>, Vec<Solved<'_>>)| {
        chain.solve(&is_unserved, control)?.set(&mut demands, control)
    };
    if in_time(alike.into_par_iter().try_for_each(solve))? {
        set_expected_total(figures);
    }
    Ok(())
}

struct Solved<'f> {
    figures: &'f mut DemandFigures,
    contract: &'f Contract,
}

fn set_expected_total(figures: &mut PeriodFigures) {
    let Some(total) = &mut figures.total else { return };
    let mut credits = 0.0;
    for (figures, contract) in figures.demands.iter().zip(&figures.setup.contracts) {
        // Those that were not solved are never unserved, and their bounds still start at 0.
        credits += figures.credit.map_or(0.0, |credit| credit.interval.lower) * contract.fee.unwrap_or(0.0);
    }
    total.expected.bound(credits / figures.setup.most_credits, poisson::BEYOND_MOST, Method::MarkovChain);
}

impl<'a> Chain<'a> {
    /// By demand, and in that by state.
    fn unserved(&self) -> Vec<Vec<bool>> {
        let setup = &self.known.setup;
        let unserved_in = |state: usize| {
            let risks = setup.failures.risks.iter().enumerate();
            let mut effects: Vec<usize> =
                risks.filter(|(at, _)| state >> at & 1 == 1).map(|(_, risk)| risk.effect).collect();
            effects.dedup();
            let key = effects.iter().fold(0, |key, &effect| key ^ self.known.keys[effect]);
            self.known.find(key).map_or(&[][..], |listed| self.known.unserved.get(listed as usize).demands)
        };
        let mut by_demand = vec![vec![false; self.states]; setup.demands()];
        for (state, demands) in (0..self.states).map(unserved_in).enumerate() {
            for &demand in demands {
                by_demand[demand as usize][state] = true;
            }
        }
        by_demand
    }

    fn solve(&'a self, is_unserved: &[bool], control: &Control) -> Result<Distribution<'a>> {
        let risks = &self.known.setup.failures.risks;
        let is_down = |state: usize, risk: usize| state >> risk & 1 == 1;
        let chance_to_change = |state: usize, risk: usize| {
            (if is_down(state, risk) { 1.0 / risks[risk].repair_hours } else { risks[risk].rate }) / self.rate
        };

        // By state, and in that by k: the chance of being there with k of the pieces so far unserved.
        let mut now = vec![vec![0.0; self.steps + 2]; self.states];
        for (state, by_count) in now.iter_mut().enumerate() {
            let chance = |risk: usize| {
                if is_down(state, risk) { risks[risk].unavailability } else { 1.0 - risks[risk].unavailability }
            };
            by_count[usize::from(is_unserved[state])] = (0..risks.len()).map(chance).product();
        }
        let mut next = now.clone();

        let mut more_than = vec![tails(&now, 0)];
        for step in 1..=self.steps {
            control.check()?;
            for (state, by_count) in next.iter_mut().enumerate() {
                by_count[..step + 2].fill(0.0);
                let shifted = &mut by_count[usize::from(is_unserved[state])..];
                let leaves: f64 = (0..risks.len()).map(|risk| chance_to_change(state, risk)).sum();
                add_times((1.0 - leaves).max(0.0), &now[state][..=step], shifted);
                for risk in 0..risks.len() {
                    let from = state ^ (1 << risk);
                    add_times(chance_to_change(from, risk), &now[from][..=step], shifted);
                }
                for chance in &mut shifted[..=step] {
                    *chance = if *chance < NEGLIGIBLE { 0.0 } else { *chance };
                }
            }
            std::mem::swap(&mut now, &mut next);
            more_than.push(tails(&now, step));
        }
        Ok(Distribution { chain: self, more_than })
    }
}

fn add_times(factor: f64, terms: &[f64], sums: &mut [f64]) {
    for (sum, term) in sums.iter_mut().zip(terms) {
        *sum += factor * term;
    }
}

/// By i: the chance of more than i unserved pieces after these steps, in any state.
fn tails(by_state: &[Vec<f64>], steps: usize) -> Vec<f64> {
    let mut tails = vec![0.0; steps + 1];
    for by_count in by_state {
        add_times(1.0, &by_count[1..], &mut tails);
    }
    for at in (0..steps).rev() {
        tails[at] += tails[at + 1];
    }
    tails
}

impl Distribution<'_> {
    /// It is too low by no more than the chance of more steps than were taken.
    fn chance_of_more_than(&self, hours: f64) -> f64 {
        let Chain { known, rate, steps, .. } = *self.chain;
        let rest = known.setup.timing.period - hours;
        if rest <= 0.0 {
            return 0.0;
        }
        let within = poisson::chances(rate * hours, steps);
        let after = poisson::chances(rate * rest, steps);
        let mut chance = 0.0;
        for (count, more_than) in self.more_than.iter().enumerate() {
            let terms = more_than.iter().zip(&within).zip(after[..=count].iter().rev());
            chance += terms.map(|((more, within), after)| within * after * more).sum::<f64>();
        }
        chance.min(1.0)
    }

    /// The least downtime that is exceeded with no more than this chance.
    fn quantile(&self, level: f64) -> f64 {
        if self.chance_of_more_than(0.0) <= level {
            return 0.0;
        }
        let mut low = 0.0;
        let mut high = self.chain.known.setup.timing.period;
        for _ in 0..BISECTIONS {
            let middle = f64::midpoint(low, high);
            if self.chance_of_more_than(middle) <= level { high = middle } else { low = middle }
        }
        high
    }

    /// Sets the figures of the demands that have this distribution. There must be one.
    fn set(&self, demands: &mut [Solved<'_>], control: &Control) -> Result<()> {
        let quantiles: Vec<f64> = demands[0].figures.quantiles.iter().map(|open| self.quantile(open.level)).collect();
        for Solved { figures, contract } in demands {
            control.check()?;
            if let (Some(breach), Some(hours)) = (&mut figures.breach, contract.allowed_hours) {
                breach.bound(self.chance_of_more_than(hours), poisson::BEYOND_MOST, Method::MarkovChain);
            }
            if let Some(credit) = &mut figures.credit {
                // Each tier adds its share to that of the one before it.
                let mut expected = 0.0;
                let mut earlier_share = 0.0;
                for tier in &contract.tiers {
                    expected += (tier.share - earlier_share) * self.chance_of_more_than(tier.hours);
                    earlier_share = tier.share;
                }
                credit.bound(expected, poisson::BEYOND_MOST, Method::MarkovChain);
            }
            for (quantile, &hours) in figures.quantiles.iter_mut().zip(&quantiles) {
                quantile.set_exactly(hours, Method::MarkovChain);
            }
        }
        Ok(())
    }
}
