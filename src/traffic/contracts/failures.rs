//! How often each risk fails, and how long its repairs take.
//!
//! States are made of the model's effects. Time is followed risk by risk, since those of one effect are mended apart.

use std::ops::Range;

use rand::RngExt;
use rand_distr::{Exp1, StandardNormal};
use serde::{Deserialize, Serialize};

use crate::engine::random::{Stream, pick};
use crate::error::{Faults, Result, quoted};
use crate::model::{Network, Risk};
use crate::traffic::model::Model;

/// The risks of the effects that are sometimes down and sometimes up.
#[derive(Debug, Serialize, Deserialize)]
pub struct Failures {
    /// Effect by effect.
    pub risks: Vec<Failing>,
    /// By risk: what it is in the network. Other workers do not get them.
    #[serde(skip)]
    pub names: Vec<Risk>,
    /// By risk: its rate and those of all before it.
    rate_up_to: Vec<f64>,
    /// By effect.
    pub risks_of_effect: Vec<Range<usize>>,
    /// By effect: how often it comes about in an hour for which it is up.
    pub effect_rates: Vec<f64>,
    /// By effect, and one more: its rate and those of all after it.
    rate_from: Vec<f64>,
    /// That of lognormal repair times. With none, they are exponential.
    pub sigma: Option<f64>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Failing {
    pub effect: usize,
    pub unavailability: f64,
    /// Its failures in an hour for which it is up.
    pub rate: f64,
    pub repair_hours: f64,
}

impl Failures {
    pub fn of(network: &Network, model: &Model, sigma: Option<f64>) -> Result<Self> {
        let mut faults = Faults::default();
        let mut risks = Vec::new();
        let mut names = Vec::new();
        let mut risks_of_effect = Vec::new();
        let mut effect_rates = Vec::new();
        for (effect, alike) in model.risks[..model.uncertain].iter().enumerate() {
            let first = risks.len();
            for chance in alike.iter().filter(|chance| chance.unavailability > 0.0) {
                let Some(repair_hours) = chance.timing.repair_hours.filter(|&hours| hours > 0.0) else {
                    let problem = "has an unavailability but no repair time: give it mttr_hours, or use --mttr-hours";
                    add_fault(network, chance.risk, problem, &mut faults);
                    continue;
                };
                let unavailability = chance.unavailability;
                let rate = unavailability / (1.0 - unavailability) / repair_hours;
                risks.push(Failing { effect, unavailability, rate, repair_hours });
                names.push(chance.risk);
            }
            risks_of_effect.push(first..risks.len());
            effect_rates.push(risks[first..].iter().map(|risk| risk.rate).sum());
        }
        faults.finish()?;

        let mut rate_up_to = Vec::with_capacity(risks.len());
        for risk in &risks {
            rate_up_to.push(rate_up_to.last().unwrap_or(&0.0) + risk.rate);
        }
        let mut rate_from = vec![0.0; effect_rates.len() + 1];
        for (effect, rate) in effect_rates.iter().enumerate().rev() {
            rate_from[effect] = rate_from[effect + 1] + rate;
        }
        Ok(Self { risks, names, rate_up_to, risks_of_effect, effect_rates, rate_from, sigma })
    }

    /// A risk that is mended at once is never down in any state, and yet would set off switching.
    pub fn refuse_instant_repairs(network: &Network, model: &Model) -> Result<()> {
        let mut faults = Faults::default();
        for chance in model.risks.iter().flatten() {
            if chance.unavailability == 0.0 && chance.timing.failures_per_year.is_some_and(|rate| rate > 0.0) {
                let problem = "has a repair time of 0, so its switching times cannot be counted: give it one above 0";
                add_fault(network, chance.risk, problem, &mut faults);
            }
        }
        faults.finish()
    }

    /// The failures in an hour while nothing is down. No state has more.
    pub fn rate(&self) -> f64 {
        self.rate_up_to.last().copied().unwrap_or(0.0)
    }

    /// The same for some effects.
    pub fn rate_of(&self, effects: Range<usize>) -> f64 {
        // One rate is taken as it is, since a difference would lose its digits.
        match effects.len() {
            0 => 0.0,
            1 => self.effect_rates[effects.start],
            _ => self.rate_from[effects.start] - self.rate_from[effects.end],
        }
    }

    /// Any risk, by its rate. There must be one.
    #[inline]
    pub fn pick_risk(&self, random: &mut Stream) -> usize {
        pick(&self.rate_up_to, random.random::<f64>() * self.rate())
    }

    /// One of some effects, by its rate. There must be one.
    pub fn pick_effect(&self, effects: Range<usize>, random: &mut Stream) -> usize {
        let left = self.rate_from[effects.start] - random.random::<f64>() * self.rate_of(effects.clone());
        effects.start + self.rate_from[effects.start + 1..effects.end].partition_point(|&later| later >= left)
    }

    /// The risk that brings an effect about, or that is the last of its risks to be mended: both go by the rates.
    pub fn pick_risk_of(&self, effect: usize, random: &mut Stream) -> usize {
        let risks = self.risks_of_effect[effect].clone();
        let mut point = random.random::<f64>() * self.effect_rates[effect];
        for risk in risks.clone() {
            point -= self.risks[risk].rate;
            if point < 0.0 {
                return risk;
            }
        }
        risks.end - 1
    }

    /// Adds to `take` the risks that are down at a random moment at which their effect is, whose chance is `down`.
    pub fn pick_risks_down(&self, effect: usize, down: f64, random: &mut Stream, take: &mut Vec<usize>) {
        // The first is drawn given that there is one, and those after it independently.
        let risks = self.risks_of_effect[effect].clone();
        let mut point = random.random::<f64>() * down;
        let mut none_before = 1.0;
        let mut first = risks.start;
        while first + 1 < risks.end {
            let unavailability = self.risks[first].unavailability;
            point -= none_before * unavailability;
            if point < 0.0 {
                break;
            }
            none_before *= 1.0 - unavailability;
            first += 1;
        }
        take.push(first);
        take.extend((first + 1..risks.end).filter(|&risk| random.random::<f64>() < self.risks[risk].unavailability));
    }

    /// The hours that one repair takes.
    #[inline]
    pub fn draw_repair(&self, risk: usize, random: &mut Stream) -> f64 {
        let times_the_mean = match self.sigma {
            None => random.sample(Exp1),
            Some(sigma) => (sigma * (random.sample::<f64, _>(StandardNormal) - sigma / 2.0)).exp(),
        };
        self.risks[risk].repair_hours * times_the_mean
    }

    /// The same for the repair that is under way at a random moment, which is likelier the longer it is. Cox, "Renewal
    /// Theory" (1962), section 5.4.
    pub fn draw_repair_under_way(&self, risk: usize, random: &mut Stream) -> f64 {
        match self.sigma {
            None => self.draw_repair(risk, random) + self.draw_repair(risk, random),
            Some(sigma) => self.draw_repair(risk, random) * (sigma * sigma).exp(),
        }
    }
}

fn add_fault(network: &Network, risk: Risk, problem: &str, faults: &mut Faults) {
    if let Some(record) = risk.record(network) {
        let field = format!("{}[{}].mttr_hours", record.kind.path(), record.position);
        faults.add(field, format!("{} {} {problem}", record.kind.noun(), quoted(record.id)));
    }
}
