//! Asks every question about a network's traffic, and puts the answers together.

use std::sync::Arc;

use super::answer::allowed_downtime;
use super::figures::{ANY_UNSERVED, Figures, SHARE_DROPPED, SHARE_LOST, only};
use super::focus::focused_model;
use super::kernel::Graph;
use super::knowledge::{Knowledge, Width};
use super::model::{Drops, Model, RiskChance};
use super::narrowing::{EFFORT, Narrowed, narrow};
use super::served::{OwnEnds, PathLimits};
use super::single_cuts::SingleCuts;
use super::states::Present;
use super::worst_loads::{WorstLoad, worst_loads, worst_loads_cost};
use super::{Cause, DemandAvailability, Evaluation, LinkLoad, Options, Outage, RiskCost, Verdict};
use crate::cost::sizes;
use crate::engine::Control;
use crate::engine::confidence::Interval;
use crate::error::{Error, Result};
use crate::model::{LinkId, Network, Risk};
use crate::reliability::{Estimate, Method};

/// Each risk is tried alone if that takes no more than this many counted nanoseconds, or this share of a time budget.
const WORST_LOAD_EFFORT: f64 = 3.0 * EFFORT;
const WORST_LOAD_TIME: f64 = 0.5;
/// The share of what is left of a time budget for finding the single cuts.
const SINGLE_CUTS_TIME: f64 = 0.3;
/// The probabilities get at least this share of the usual effort, however much that took.
const LEAST_EFFORT: f64 = 0.5;
/// The share of the usual effort for an explanation within a larger answer.
const EXPLAINING_SHARE: f64 = 0.1;
/// The demands that are written between two looks at the control.
const DEMANDS_BETWEEN_CHECKS: usize = 1024;
/// A risk's cost rests on this many intervals at once: the share lost while it is down, and that lost in all.
const INTERVALS_IN_A_COST: f64 = 2.0;
/// Loads in single precision leave the traffic dropped about one part in 10,000 in doubt. That will not do for an ε below
/// this, or where the usual effort may judge every state.
const FINEST_ROUGH_EPSILON: f64 = 5e-3;
const MOST_EFFECTS_TO_BE_EXACT: usize = 24;

/// How each demand, each link and the whole network fare, while the options' risks are down and others fail as usual.
///
/// With no time budget it does about ten seconds' work at most. Either way it returns the bounds that it has reached.
pub fn evaluate(network: &Network, options: &Options, control: &Control) -> Result<Evaluation> {
    evaluate_for(Scope::Whole, network, options, control)
}

/// What an evaluation is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Scope {
    Whole,
    /// To explain some demands within a larger answer. It takes a small share of the effort, finds no worst loads, and
    /// passes over the failures that do not bear on them.
    Explanation,
}

pub(super) fn evaluate_for(
    scope: Scope,
    network: &Network,
    options: &Options,
    control: &Control,
) -> Result<Evaluation> {
    let mut lease = control.memory().lease(sizes::traffic::EVALUATED_DEMAND * network.demands().len())?;
    // Even with no time at all, the present state is an answer.
    let untimed = control.without_time_budget();
    let mut model = match scope {
        Scope::Whole => counting_drops(Model::new(network, options)?, options),
        Scope::Explanation => focused_model(Model::of_checked(network, options)?, network, &untimed)?,
    };
    lease.resize(sizes::traffic::EVALUATED_DEMAND * network.demands().len() + model.layout_bytes())?;
    let graph = Arc::new(Graph::new(&model, &untimed)?);
    let present = Present::new(&model, &graph, &untimed)?;

    // Trying each risk alone comes first, and takes from the effort for the probabilities.
    let cost = worst_loads_cost(&model);
    let mut worst = None;
    let mut effort = EFFORT;
    if scope == Scope::Explanation {
        effort *= EXPLAINING_SHARE;
    } else if cost <= WORST_LOAD_EFFORT || control.time_left().is_some() {
        worst = match worst_loads(&model, &graph, &present, &control.with_share_of_time(WORST_LOAD_TIME)) {
            Err(Error::OutOfTime) => None,
            result => Some(result?),
        };
        effort = (EFFORT - cost).max(LEAST_EFFORT * EFFORT);
    }

    // Where not every state can be judged, the single cuts spare the sample most of its work.
    let is_affordable = !model.has_path_limits || cost <= effort;
    if model.uncertain > MOST_EFFECTS_TO_BE_EXACT && is_affordable {
        model.single_cuts = match SingleCuts::find(&model, &graph, &control.with_share_of_time(SINGLE_CUTS_TIME)) {
            Err(Error::OutOfTime) => SingleCuts::default(),
            result => result?,
        };
    }

    let model = Arc::new(model);
    let width = Width { epsilon: options.accuracy.epsilon(), resolution: options.resolution };
    let narrowed = narrow(&model, &graph, options.accuracy.goal(), width, effort, control)?;

    let writer = Writer {
        model: &model,
        figures: Figures::of(&model),
        knowledge: narrowed.knowledge(&model),
        narrowed: &narrowed,
        width,
        confidence: 1.0 - options.accuracy.delta(),
    };
    let mut demands = writer.demands(network, &untimed)?;
    for &(demand, cause) in &present.outcome.unserved {
        demands[demand].unserved_now = Some(cause);
    }
    Ok(Evaluation {
        unavailability: writer.figure(ANY_UNSERVED),
        unserved_share: writer.figure(SHARE_LOST),
        lost_share: writer.share_dropped(),
        demands,
        links: (0..model.links.len()).map(|link| writer.link(link, &present, worst.as_deref())).collect(),
        risks: writer.risks(),
        slots: (0..writer.figures.slots)
            .map(|slot| writer.knowledge.listed_estimate(writer.figures.congested_in(slot)))
            .collect(),
        is_accuracy_met: writer.knowledge.is_narrow(&model, width),
        states_judged: narrowed.seen.states,
        samples: narrowed.samples,
    })
}

fn counting_drops(mut model: Model, options: &Options) -> Model {
    let is_fine = model.uncertain <= MOST_EFFECTS_TO_BE_EXACT || options.accuracy.epsilon() < FINEST_ROUGH_EPSILON;
    model.drops = if is_fine { Drops::Precisely } else { Drops::Roughly };
    model
}

/// Turns what was found out into the parts of the answer.
struct Writer<'a> {
    model: &'a Model,
    figures: Figures,
    knowledge: Knowledge<'a>,
    narrowed: &'a Narrowed,
    width: Width,
    confidence: f64,
}

impl Writer<'_> {
    fn figure(&self, figure: usize) -> Estimate {
        self.knowledge.estimate(only(figure), self.width, self.confidence)
    }

    fn share_dropped(&self) -> Estimate {
        let [least, most] = SHARE_DROPPED.map(|figure| self.figure(figure));
        if least == most {
            return least;
        }
        let interval = Interval { value: least.value.midpoint(most.value), lower: least.lower, upper: most.upper };
        self.knowledge.bounded(self.width.fit(interval).unwrap_or(interval), self.confidence)
    }

    /// A figure for something that may be ruled out.
    fn figure_if(&self, can_happen: bool, figure: usize) -> Estimate {
        if can_happen { self.figure(figure) } else { Estimate::exact(0.0, Method::ClosedForm) }
    }

    fn demands(&self, network: &Network, control: &Control) -> Result<Vec<DemandAvailability>> {
        let alike: Vec<Arc<[Risk]>> =
            self.model.risks.iter().map(|risks| risks.iter().map(|chance| chance.risk).collect()).collect();
        let outage = |(effects, cause): (&[usize], Cause)| Outage {
            down: effects.iter().rev().map(|&effect| alike[effect].clone()).collect(),
            probability: effects.iter().map(|&effect| self.model.effects[effect].down).product(),
            cause,
        };
        let mut demands = Vec::with_capacity(network.demands().len());
        for (at, demand) in network.demands().iter().enumerate() {
            if at.is_multiple_of(DEMANDS_BETWEEN_CHECKS) {
                control.check()?;
            }
            let unavailability = self.knowledge.estimate(self.figures.unserved(at), self.width, self.confidence);
            let part = |cause: Cause| {
                let can_apply = cause.can_apply(PathLimits::of(demand), self.model.has_capacities);
                self.figure_if(can_apply, self.figures.unserved_by(at, cause))
            };
            // A new cause does not compile here until the answer has a field for it.
            let [no_path, congestion, delay] = Cause::ALL.map(part);
            demands.push(DemandAvailability {
                unavailability,
                no_path,
                own_end: self.figure_if(self.model.own_ends == OwnEnds::Counted, self.figures.end_down(at)),
                congestion,
                delay,
                verdict: allowed_downtime(demand)
                    .map(|allowed| Verdict::of(unavailability.lower, unavailability.upper, allowed)),
                unserved_now: None,
                outages: self.narrowed.seen.blame.of(at).map(outage).collect(),
            });
        }
        Ok(demands)
    }

    fn link(&self, link: usize, present: &Present, worst: Option<&[WorstLoad]>) -> LinkLoad {
        let [load_ab, load_ba] = present.loads[link];
        let worst = worst.map(|by_link| by_link[link]);
        LinkLoad {
            link: LinkId(link),
            load_ab,
            load_ba,
            worst_load: worst.map(|WorstLoad { loads: [there, back], .. }| there.max(back)),
            worst_loads: worst.map(|worst| worst.loads),
            worst_risk: worst.and_then(|worst| worst.effect).map(|effect| self.model.likeliest_risk(effect)),
            overload: self.figure_if(self.model.has_capacities, self.figures.overload(link)),
        }
    }

    fn risks(&self) -> Vec<RiskCost> {
        let mut costs = Vec::new();
        for (effect, risks) in self.model.risks[..self.model.uncertain].iter().enumerate() {
            for &RiskChance { risk, unavailability, .. } in risks.iter().filter(|chance| chance.unavailability > 0.0) {
                // It matters only while the other risks with its effect are up.
                let alone = unavailability * self.model.effects[effect].up / (1.0 - unavailability);
                costs.push(RiskCost { risk, unavailability, unserved_share: self.harm(effect).scaled(alone) });
            }
        }
        costs.sort_by(|one, other| other.unserved_share.value.total_cmp(&one.unserved_share.value));
        costs
    }

    /// The expected share lost while an effect is down, less that while it is up.
    fn harm(&self, effect: usize) -> Estimate {
        let chance = &self.model.effects[effect];
        let with = self.knowledge.interval(only(self.figures.lost_with(effect)), INTERVALS_IN_A_COST);
        let all = self.knowledge.interval(only(SHARE_LOST), INTERVALS_IN_A_COST);
        let harm = |with: f64, all: f64| (with / chance.down).min(1.0) - ((all - with) / chance.up).clamp(0.0, 1.0);
        if self.knowledge.is_whole() {
            return Estimate::exact(harm(with.lower, all.lower), Method::Enumeration);
        }
        // Without a sample, the middle of the bounds says less than what was seen.
        let value = if self.knowledge.is_sampled() { harm(with.value, all.value) } else { harm(with.lower, all.lower) };
        let lower = harm(with.lower, all.upper);
        let upper = harm(with.upper, all.lower);
        let kind = self.knowledge.bounded(Interval::UNKNOWN, self.confidence);
        Estimate { value: value.max(lower).min(upper), lower, upper, ..kind }
    }
}
