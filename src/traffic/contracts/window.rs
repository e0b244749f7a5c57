//! Each demand's chance of being unserved at some time in a maintenance window that starts with nothing else down.
//!
//! A window with no failure or with one is judged exactly, from the single failures. Only the windows with more are drawn.

use std::sync::Arc;

use super::figure::{Figure, Look};
use super::known::{InLanes, Known, unserved_in};
use super::narrowing::{Narrower, Subject};
use super::poisson;
use super::scoring::{FIRST, Question};
use super::setup::Setup;
use super::stories::Focus;
use super::terms::{ContractTerms, check_hours};
use crate::cost::sizes;
use crate::engine::Control;
use crate::error::{Result, in_time};
use crate::model::{Network, Risk};
use crate::reliability::{Estimate, Method};
use crate::traffic::Options;
use crate::traffic::kernel::Kernel;
use crate::traffic::knowledge::Width;
use crate::traffic::lanes::lanes_of;
use crate::traffic::narrowing::EFFORT;
use crate::traffic::walking::Kernels;

/// The most single failures that are named for one demand.
const MOST_NAMED: usize = 20;
/// Each risk is tried alone if that takes no more than the usual effort, or this share of a time budget.
const SINGLE_FAILURE_TIME: f64 = 0.5;

/// What a maintenance window puts at risk.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Window {
    /// By demand.
    pub demands: Vec<Exposure>,
    /// Whether there was time to try each further failure alone. If not, none are named.
    pub has_single_failures: bool,
    /// Whether every chance is as narrow as was asked.
    pub is_accuracy_met: bool,
}

/// What a maintenance window does to one demand.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Exposure {
    /// The chance that it is unserved at some time in the window.
    pub hit: Estimate,
    /// Whether the work itself leaves it unserved.
    pub is_unserved_now: bool,
    /// Otherwise, up to 20 of the risks whose failure alone would, those that fail most often first.
    pub single_failures: Vec<Risk>,
    /// How many there are, listed or not.
    pub single_failure_count: usize,
}

/// What may happen in `hours` for which the options' risks are down. Switching is taken to take no time.
pub fn window(network: &Network, options: &Options, hours: f64, control: &Control) -> Result<Window> {
    check_hours("hours", hours)?;
    let _lease = control.memory().lease(sizes::traffic::CONTRACT * network.demands().len())?;
    let setup =
        Setup::new(network, options, &ContractTerms { period_hours: hours, ..ContractTerms::default() }, control)?;
    let mut narrower = Narrower::new(setup.clone(), options.accuracy.goal(), control)?;
    let known = narrower.known().clone();

    let mut singles = vec![SingleFailures::default(); setup.demands()];
    let is_affordable =
        control.time_left().is_some() || setup.model.uncertain as f64 * setup.model.state_cost() <= EFFORT;
    let pace = control.with_share_of_time(SINGLE_FAILURE_TIME);
    let has_single_failures = is_affordable && in_time(try_each_alone(&known, &mut singles, &pace))?;
    if !has_single_failures {
        singles.fill(SingleFailures::default());
    }

    // One failure, and no other, comes with the chance of none times its own expected number.
    let failures = setup.failures.rate() * hours;
    let drawn =
        if failures > 0.0 { poisson::at_least(failures, if has_single_failures { 2.0 } else { 1.0 }) } else { 0.0 };
    let mut hits = Hits {
        width: Width { epsilon: options.accuracy.epsilon(), resolution: options.resolution },
        has_single_failures,
        by_one: singles.iter().map(|singles| (-failures).exp() * singles.rate * hours).collect(),
        figures: vec![Figure::up_to(1.0); setup.demands()],
    };
    let mut is_unserved_now = vec![false; setup.demands()];
    for &demand in known.unserved.get(0) {
        is_unserved_now[demand as usize] = true;
        hits.figures[demand as usize] = Figure::exact(1.0, Method::Enumeration);
        singles[demand as usize] = SingleFailures::default();
    }
    for (figure, &by_one) in hits.figures.iter_mut().zip(&hits.by_one) {
        figure.bound(by_one, drawn, Method::Enumeration);
    }
    drop(known);
    narrower.narrow(&mut hits, 1.0)?;

    let mut demands = Vec::with_capacity(singles.len());
    for (at, SingleFailures { risks, count, .. }) in singles.into_iter().enumerate() {
        demands.push(Exposure {
            hit: hits.figures[at].probability(hits.width, 1.0 - options.accuracy.delta()),
            is_unserved_now: is_unserved_now[at],
            single_failures: risks.into_iter().map(|risk| setup.failures.names[risk]).collect(),
            single_failure_count: count,
        });
    }
    Ok(Window { demands, has_single_failures, is_accuracy_met: hits.focus().is_none() })
}

/// Those that leave one demand unserved.
#[derive(Clone, Default)]
struct SingleFailures {
    /// Of them all, in an hour.
    rate: f64,
    count: usize,
    /// Those with the highest rates, the highest first.
    risks: Vec<usize>,
}

fn try_each_alone(known: &Arc<Known>, by_demand: &mut [SingleFailures], control: &Control) -> Result<()> {
    let Setup { model, failures, .. } = &*known.setup;
    let judge = |kernel: &mut Kernel<'_>, effects: &[usize]| {
        control.check()?;
        kernel.start(&model.always);
        for (lane, &effect) in effects.iter().enumerate() {
            kernel.fail(lane, [effect]);
        }
        unserved_in(kernel, effects.len())
    };
    let take = |effects: &[usize], batch: Vec<InLanes>| {
        for unserved in batch {
            let singles = &mut by_demand[unserved.demand];
            for effect in lanes_of(unserved.lanes).map(|lane| effects[lane]) {
                singles.rate += failures.effect_rates[effect];
                singles.count += failures.risks_of_effect[effect].len();
                singles.risks.extend(failures.risks_of_effect[effect].clone());
            }
            singles.risks.sort_by(|&one, &other| failures.risks[other].rate.total_cmp(&failures.risks[one].rate));
            singles.risks.truncate(MOST_NAMED);
            singles.risks.shrink_to(MOST_NAMED);
        }
    };
    let effects: Vec<usize> = (0..model.uncertain).collect();
    Kernels::new(model, &known.graph, control)?.run(&effects, judge, take)
}

/// Each demand's chance of being hit.
struct Hits {
    width: Width,
    has_single_failures: bool,
    /// By demand: its part in the windows with just one failure, if those are not drawn.
    by_one: Vec<f64>,
    figures: Vec<Figure>,
}

impl Subject for Hits {
    fn learn(&mut self, _: &Known) {}

    fn focus(&self) -> Option<Focus> {
        let question = Question::Window { has_two_failures: self.has_single_failures };
        Focus::on_open(question, &self.figures, self.width)
    }

    fn need(&self) -> f64 {
        Figure::most_need(&self.figures, self.width)
    }

    fn take(&mut self, focus: &Focus, look: &Look) {
        for demand in (0..self.figures.len()).filter(|&demand| focus.wanted[demand]) {
            self.figures[demand].narrow(self.by_one[demand], look.interval(FIRST + demand), look, self.width);
        }
    }
}
