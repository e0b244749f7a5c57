//! Each demand's chance of being unserved at some time in a maintenance window that starts with nothing else down.
//!
//! A window with no failure or with one is judged exactly, from the single failures. Only the windows with more are drawn.
//! If the slots within it matter, so does the moment of a failure, and the windows with one are drawn too.

use std::sync::Arc;

use super::figure::{Figure, Look};
use super::known::Known;
use super::lists::{DemandLists, List, unserved_in};
use super::narrowing::{Narrower, Subject};
use super::poisson;
use super::safest::Dangers;
use super::scoring::{FIRST, Question};
use super::setup::Setup;
use super::stories::Focus;
use super::terms::{ContractTerms, Span, check_hours};
use crate::cost::sizes;
use crate::engine::Control;
use crate::error::{Result, in_time};
use crate::model::{Network, Risk};
use crate::reliability::{Estimate, Method};
use crate::traffic::Options;
use crate::traffic::kernel::Kernel;
use crate::traffic::knowledge::Width;
use crate::traffic::narrowing::EFFORT;
use crate::traffic::walking::Kernels;

/// The most single failures that are named for one demand.
const MOST_NAMED: usize = 20;
/// Each risk is tried alone if that takes no more than the usual effort, or this share of a time budget.
const SINGLE_FAILURE_TIME: f64 = 0.5;
/// With a series they are tried twice: to choose the start, and to name those that matter then.
const SAFEST_START_TIME: f64 = 0.5;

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
    /// If a series can congest the links: the slot in which it is safest to start. All the rest is for that start.
    pub safest_slot: Option<usize>,
}

/// What a maintenance window does to one demand.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Exposure {
    /// The chance that it is unserved at some time in the window.
    pub hit: Estimate,
    /// Whether the work itself leaves it unserved, at some time in the window.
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

    let is_affordable = control.time_left().is_some() || setup.model.uncertain as f64 * known.state_cost() <= EFFORT;
    let pace = control.with_share_of_time(SINGLE_FAILURE_TIME);
    let start = Start::safest(&known, is_affordable, &pace.with_share_of_time(SAFEST_START_TIME))?;

    let mut singles = vec![SingleFailures::default(); setup.demands()];
    let mut does_slot_matter = start.changes_within(&setup, known.unserved.get(0), hours);
    let add_single = |effect: usize, unserved: List<'_>| {
        does_slot_matter |= start.changes_within(&setup, unserved, hours);
        for demand in start.unserved_within(&setup, unserved, hours) {
            singles[demand].add(effect, &setup);
        }
    };
    let has_single_failures = is_affordable && in_time(try_each_alone(&known, add_single, &pace))?;
    if !has_single_failures {
        singles.fill(SingleFailures::default());
    }

    // One failure, and no other, comes with the chance of none times its own expected number.
    let failures = setup.failures.rate() * hours;
    let has_two_failures = has_single_failures && !does_slot_matter;
    let drawn =
        if failures > 0.0 { poisson::at_least(failures, if has_two_failures { 2.0 } else { 1.0 }) } else { 0.0 };
    let by_one =
        |singles: &SingleFailures| if has_two_failures { (-failures).exp() * singles.rate * hours } else { 0.0 };
    let mut hits = Hits {
        width: Width { epsilon: options.accuracy.epsilon(), resolution: options.resolution },
        question: Question::Window { has_two_failures, first_slot: start.slot },
        not_drawn: singles.iter().map(by_one).collect(),
        figures: vec![Figure::up_to(1.0); setup.demands()],
    };

    // A demand that the work cuts off only in a later slot may yet be spared by a failure.
    let mut is_unserved_now = vec![false; setup.demands()];
    for demand in start.unserved_within(&setup, known.unserved.get(0), hours) {
        is_unserved_now[demand] = true;
        hits.not_drawn[demand] = (-failures).exp();
        singles[demand] = SingleFailures::default();
    }
    for demand in start.unserved_within(&setup, known.unserved.get(0), f64::MIN_POSITIVE) {
        hits.figures[demand] = Figure::exact(1.0, Method::Enumeration);
    }
    for (figure, &not_drawn) in hits.figures.iter_mut().zip(&hits.not_drawn) {
        figure.bound(not_drawn, drawn, Method::Enumeration);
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
    Ok(Window {
        demands,
        has_single_failures,
        is_accuracy_met: hits.focus().is_none(),
        safest_slot: setup.clock.map(|_| start.slot),
    })
}

/// When a window starts.
#[derive(Default)]
struct Start {
    slot: usize,
}

impl Start {
    /// Without the time to try each failure, it goes by the work itself and by the traffic.
    fn safest(known: &Arc<Known>, is_affordable: bool, control: &Control) -> Result<Self> {
        let Setup { model, failures, clock, timing, .. } = &*known.setup;
        let (Some(clock), Some(series)) = (*clock, &model.series) else { return Ok(Self::default()) };
        let mut dangers = Dangers::new(clock);
        let add_failure = |effect: usize, unserved: List<'_>| {
            for (_, pattern) in unserved.partly() {
                dangers.add_by_a_failure(pattern, failures.effect_rates[effect] / failures.rate());
            }
        };
        if !(is_affordable && in_time(try_each_alone(known, add_failure, control))?) {
            dangers = Dangers::new(clock);
        }
        for (_, pattern) in known.unserved.get(0).partly() {
            dangers.add_by_the_work(pattern);
        }
        Ok(Self { slot: dangers.safest_start(timing.period, &series.totals) })
    }

    /// Whether any demand of a list is unserved for some of so many hours, but not for all.
    fn changes_within(&self, setup: &Setup, list: List<'_>, hours: f64) -> bool {
        let Some(clock) = setup.clock else { return false };
        let mut changes = false;
        for (_, pattern) in list.partly() {
            let window = Span { start: 0.0, end: hours };
            clock.for_each_part(pattern, self.slot as f64, window, |part| changes |= part.hours() < hours);
        }
        changes
    }

    /// The demands of a list that are unserved at some time within so many hours.
    fn unserved_within(&self, setup: &Setup, list: List<'_>, hours: f64) -> Vec<usize> {
        let mut demands = Vec::new();
        for (at, &demand) in list.demands.iter().enumerate() {
            let mut is_within = true;
            if let (Some(pattern), Some(clock)) = (list.pattern(at), setup.clock) {
                is_within = false;
                clock.for_each_part(pattern, self.slot as f64, Span { start: 0.0, end: hours }, |_| is_within = true);
            }
            if is_within {
                demands.push(demand as usize);
            }
        }
        demands
    }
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

impl SingleFailures {
    fn add(&mut self, effect: usize, setup: &Setup) {
        let failures = &setup.failures;
        self.rate += failures.effect_rates[effect];
        self.count += failures.risks_of_effect[effect].len();
        for risk in failures.risks_of_effect[effect].clone() {
            let place = self.risks.partition_point(|&named| failures.risks[named].rate >= failures.risks[risk].rate);
            self.risks.insert(place, risk);
            self.risks.truncate(MOST_NAMED);
        }
    }
}

/// Hands `take` each effect, with the demands that it leaves unserved.
fn try_each_alone(known: &Arc<Known>, mut take: impl FnMut(usize, List<'_>), control: &Control) -> Result<()> {
    let model = &known.setup.model;
    let judge = |kernel: &mut Kernel<'_>, effects: &[usize]| {
        control.check()?;
        kernel.start(&model.always);
        for (lane, &effect) in effects.iter().enumerate() {
            kernel.fail(lane, [effect]);
        }
        let mut lists = DemandLists::default();
        let numbers: Vec<usize> = effects.iter().map(|_| lists.add()).collect();
        lists.fill(numbers.into_iter(), unserved_in(model, kernel, effects.len())?);
        Ok(lists)
    };
    let take_all = |effects: &[usize], lists: DemandLists| {
        for (lane, &effect) in effects.iter().enumerate() {
            take(effect, lists.get(lane));
        }
    };
    let effects: Vec<usize> = (0..model.uncertain).collect();
    Kernels::new(model, &known.graph, control)?.run(&effects, judge, take_all)
}

/// Each demand's chance of being hit.
struct Hits {
    width: Width,
    question: Question,
    /// By demand: its part in the windows that are not drawn.
    not_drawn: Vec<f64>,
    figures: Vec<Figure>,
}

impl Subject for Hits {
    fn learn(&mut self, _: &Known) {}

    fn focus(&self) -> Option<Focus> {
        Focus::on_open(self.question.clone(), &self.figures, self.width)
    }

    fn need(&self) -> f64 {
        Figure::most_need(&self.figures, self.width)
    }

    fn take(&mut self, focus: &Focus, look: &Look) {
        for demand in (0..self.figures.len()).filter(|&demand| focus.wanted[demand]) {
            self.figures[demand].narrow(self.not_drawn[demand], look.interval(FIRST + demand), look, self.width);
        }
    }
}
