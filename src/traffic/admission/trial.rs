//! Judges a slice on one choice of paths.

use std::ops::Range;

use super::second_look::{Doubt, Findings, LOOKS, SecondLook};
use super::{Admitter, Binding, Decision, SURVEY_DELTA_SHARE, delta_of_trial};
use crate::cost::sizes;
use crate::engine::Control;
use crate::error::{Result, unless_stopped};
use crate::model::Demand;
use crate::traffic::Verdict;
use crate::traffic::answer::allowed_downtime;
use crate::traffic::reach::Reach;
use crate::traffic::survey::{Addition, Congestion, Overload, Shift, Tally, Terms, UnservedState, WithLossLimits};

/// The counted nanoseconds for a second look at a slice that cannot be admitted, where only an offer depends on it.
const OFFER_EFFORT: f64 = 5e7;
/// The share of the time left that a second look may take.
const SECOND_LOOK_TIME: f64 = 0.8;
/// The factor at which a limit on loss is passed is found to this share of itself, which is finer than an offer is rounded.
const LOSS_PRECISION: f64 = 1e-6;
/// A factor below this is not looked for, and counts as 0.
const LEAST_FACTOR: f64 = 1e-6;

/// A slice on its paths. Its connections are numbered on from the traffic's demands.
pub struct Trial<'a> {
    base: &'a Admitter,
    /// What it does in the survey.
    addition: Addition<'a>,
    /// The demands of the traffic that it harms or that are in doubt, in rising order. Any other keeps its promise.
    at_stake: Vec<usize>,
    /// For each of those, if any is in doubt: a factor on the slice's rates up to which no state harms it.
    safe_factors: Vec<f64>,
    pub findings: Findings,
}

/// How far a slice's rates must be cut, as factors on them. They are 0 if no cut will do.
pub struct Cut {
    /// Up to this, the survey shows no harm that is too much.
    pub in_survey: f64,
    /// Up to this, the other states can hold none either. It is no higher.
    pub sure: f64,
    /// What gives way beyond them.
    pub binding: Option<Binding>,
}

/// A factor on a slice's rates, and what gives way beyond it.
struct Limit {
    factor: f64,
    binding: Option<Binding>,
}

impl<'a> Trial<'a> {
    /// The demands that the survey leaves in doubt are settled as far as `effort` allows. It is reduced by what that took.
    pub fn new(base: &'a Admitter, connections: Vec<Demand>, effort: &mut f64, control: &Control) -> Result<Self> {
        let addition = Addition::new(&base.occupancy, connections, control)?;
        let harmed = addition.harmed().iter().filter(|&&demand| demand < base.occupancy.demands());
        let mut at_stake: Vec<usize> = harmed.chain(&base.in_doubt).copied().collect();
        at_stake.sort();
        at_stake.dedup();

        let mut trial = Self { base, addition, at_stake, safe_factors: Vec::new(), findings: Findings::default() };
        trial.settle(effort, control)?;
        Ok(trial)
    }

    fn settle(&mut self, effort: &mut f64, control: &Control) -> Result<()> {
        let base = self.base;
        let traffic = base.network.demands();

        // Some are out of the slice's reach, or have room for all that could ever come their way.
        if !base.in_doubt.is_empty() {
            let reach = Reach::new(&base.survey().model, control)?;
            let watched = self.at_stake.iter().map(|&demand| &traffic[demand]);
            self.safe_factors = reach.safe_factors(base.zone_loads(&reach)?, self.connections(), watched)?;
        }

        // A second look bounds the harm of one slice, which a ledger cannot add up.
        if base.promises.is_some() {
            return Ok(());
        }

        // The others need more states, unless the slice is sure to break a promise as it is.
        let unsettled: Vec<usize> = self.unsettled().collect();
        self.addition.lease_more(sizes::traffic::DOUBT * unsettled.len())?;
        if unsettled.is_empty() || unsettled.iter().any(|&demand| self.verdict(demand) == Verdict::Misses) {
            return Ok(());
        }
        let doubt = |demand: usize| Doubt::new(base, demand, self.shift(demand), &base.survey().selection);
        let doubts = unsettled.into_iter().map(doubt).collect();
        let can_be_admitted = self.connection_positions().all(|at| self.verdict(at) == Verdict::Meets);
        let mut effort_for_offer = OFFER_EFFORT.min(*effort);
        let pace = control.with_share_of_time(SECOND_LOOK_TIME).quiet();
        let mut second_look = SecondLook {
            base,
            connections: &self.addition.connections,
            delta: (1.0 - SURVEY_DELTA_SHARE) * delta_of_trial(&base.options) / LOOKS as f64,
            effort: if can_be_admitted { effort } else { &mut effort_for_offer },
            control: &pace,
        };
        unless_stopped(second_look.settle(doubts, &mut self.findings))?;
        Ok(())
    }

    pub fn connections(&self) -> &[Demand] {
        &self.addition.connections
    }

    /// The position of its first connection.
    pub fn first(&self) -> usize {
        self.base.network.demands().len()
    }

    /// The demands of the traffic that are not shown to keep their promises.
    pub fn unsettled(&self) -> impl Iterator<Item = usize> {
        self.at_stake.iter().copied().filter(|&demand| self.verdict(demand) != Verdict::Meets)
    }

    fn safe_factor(&self, demand: usize) -> Option<f64> {
        self.safe_factors.get(self.at_stake.binary_search(&demand).ok()?).copied()
    }

    pub fn connection_positions(&self) -> Range<usize> {
        self.first()..self.addition.demands()
    }

    pub fn demand(&self, position: usize) -> &Demand {
        self.base.network.demands().get(position).unwrap_or_else(|| &self.connections()[position - self.first()])
    }

    /// A demand's downtime in the survey, without the slice's overloads and with them.
    pub fn shift(&self, demand: usize) -> Shift {
        Shift::by_harm(self.addition.baseline(demand), self.addition.harm_to(demand).tally)
    }

    /// How a demand stands in the survey with this harm.
    fn verdict_in_survey(&self, demand: usize, harm: Congestion) -> Verdict {
        let is_new = demand >= self.first();
        // This is most demands, and `in_doubt` has held the states that were not judged against them.
        if !is_new && harm.tally == Tally::default() && !self.base.in_doubt.contains(&demand) {
            return Verdict::Meets;
        }

        let Some(allowed) = allowed_downtime(self.demand(demand)) else {
            let is_unserved_anyway = is_new && self.addition.has_normal_state_in_baseline(demand);
            return if is_unserved_anyway { Verdict::Misses } else { harm.verdict_without_target() };
        };
        let selection = &self.base.survey().selection;
        let shift = Shift::by_harm(self.addition.baseline(demand), harm.tally);
        if is_new {
            selection.verdict(shift.after, allowed)
        } else {
            self.base.verdict_on_promise(demand, shift, allowed)
        }
    }

    /// How a demand stands at the slice's full rate.
    pub fn verdict(&self, demand: usize) -> Verdict {
        if self.safe_factor(demand).is_some_and(|factor| factor >= 1.0) {
            return Verdict::Meets;
        }
        match self.findings.demands.get(&demand) {
            Some(second_look) => second_look.verdict,
            None => self.verdict_in_survey(demand, self.addition.harm_to(demand)),
        }
    }

    /// Whether no state can make a demand of the traffic unserved that would not without the slice.
    pub fn cannot_harm(&self, demand: usize) -> bool {
        let harm = self.base.survey().selection.interval(self.shift(demand).harm);
        harm.upper == 0.0 || self.safe_factor(demand).is_some_and(|factor| factor >= 1.0)
    }

    /// Whether such a demand gets at most ε more downtime, whatever its target.
    pub fn verdict_on_slight_harm(&self, demand: usize) -> Verdict {
        let Shift { before, harm, .. } = self.shift(demand);
        let [before, harm] = [before, harm].map(|tally| self.base.survey().selection.interval(tally));
        let epsilon = self.base.options.accuracy.epsilon();
        if self.cannot_harm(demand) || harm.upper <= epsilon * before.lower {
            Verdict::Meets
        } else if harm.lower > epsilon * before.upper {
            Verdict::Misses
        } else {
            Verdict::Undecided
        }
    }

    pub fn decision(&self) -> Decision {
        Decision::of(
            self.at_stake.iter().copied().chain(self.connection_positions()).map(|demand| self.verdict(demand)),
        )
    }

    /// How far its rates must be cut for it to be admitted.
    pub fn cut(&self, control: &Control) -> Result<Cut> {
        // No cut helps a connection that is unserved too often at any rate.
        let fails_anyway = |&demand: &usize| self.verdict_in_survey(demand, Congestion::default()) != Verdict::Meets;
        if let Some(demand) = self.connection_positions().find(fails_anyway) {
            return Ok(Cut { in_survey: 0.0, sure: 0.0, binding: self.binding_at_any_rate(demand) });
        }

        // A demand in doubt is safe only where no state can harm it.
        let in_doubt = self.unsettled().filter(|demand| self.base.in_doubt.contains(demand));
        let safe = in_doubt.map(|demand| self.safe_factor(demand).unwrap_or(0.0)).fold(1.0, f64::min);

        // The others are until the overloads, as they come about, add up to too much, or the losses do.
        let Limit { factor: in_survey, binding } = self.cut_for_losses(self.cut_for_overloads(control)?, control)?;
        Ok(Cut { in_survey, sure: in_survey.min(safe), binding: self.findings.binding.clone().or(binding) })
    }

    /// Whether the survey does not clear a demand of this harm, and nothing else has cleared it at the full rates.
    fn is_too_much(&self, demand: usize, harm: Congestion) -> bool {
        self.verdict_in_survey(demand, harm) != Verdict::Meets && self.verdict(demand) != Verdict::Meets
    }

    /// The factor up to which the demands that may lose nothing keep their promises, and what gives way beyond it.
    fn cut_for_overloads(&self, control: &Control) -> Result<Limit> {
        let _lease = control.memory().lease(self.base.occupancy.downtime_bytes(self.addition.demands()))?;
        let mut harm = self.addition.harm();
        for overload in Overload::in_order(self.addition.overloads()) {
            control.check()?;
            let mut broken = None;
            harm.add(overload, WithLossLimits::Served, |demand, so_far| {
                if broken.is_none() && self.is_too_much(demand, so_far) {
                    broken = Some(demand);
                }
            });
            if let Some(demand) = broken {
                let binding = Binding::of_overload(self.base.survey(), self.demand(demand), overload);
                return Ok(Limit { factor: overload.factor(), binding: Some(binding) });
            }
        }
        Ok(Limit { factor: 1.0, binding: None })
    }

    /// Lowers that factor until the other demands do too. Their losses only grow with it, so it is found by bisection.
    fn cut_for_losses(&self, limit: Limit, control: &Control) -> Result<Limit> {
        let mut at_risk = self.addition.harmed().to_vec();
        at_risk.retain(|&demand| {
            Terms::of(self.demand(demand)).needs_measuring() && self.is_too_much(demand, self.addition.harm_to(demand))
        });
        if at_risk.is_empty() {
            return Ok(limit);
        }
        let most = limit.factor;
        let Some(mut binding) = self.loss_beyond_limit(&at_risk, most, control)? else { return Ok(limit) };

        let mut kept = LEAST_FACTOR * most;
        let mut broken = most;
        if let Some(at_any_rate) = self.loss_beyond_limit(&at_risk, kept, control)? {
            return Ok(Limit { factor: 0.0, binding: Some(at_any_rate) });
        }
        while broken > kept * (1.0 + LOSS_PRECISION) && kept.is_normal() {
            let factor = kept.sqrt() * broken.sqrt();
            match self.loss_beyond_limit(&at_risk, factor, control)? {
                Some(found) => {
                    broken = factor;
                    binding = found;
                }
                None => kept = factor,
            }
        }
        Ok(Limit { factor: kept, binding: Some(binding) })
    }

    /// What gives way among some demands with limits on loss, if the slice's rates are multiplied by a factor.
    fn loss_beyond_limit(&self, demands: &[usize], factor: f64, control: &Control) -> Result<Option<Binding>> {
        let scaled = self.connections().iter().map(|asked| asked.clone().scaled(factor));
        let addition = Addition::new(&self.base.occupancy, scaled.collect(), control)?;
        let is_broken = |&&demand: &&usize| {
            let harm = addition.harm_to(demand);
            harm.tally != Tally::default() && self.is_too_much(demand, harm)
        };
        let Some(&demand) = demands.iter().find(is_broken) else { return Ok(None) };
        Ok(addition.likeliest_state_beyond_limit(demand).map(|unserved| self.binding(demand, unserved)))
    }

    /// The likeliest state in which a connection is unserved at any rate. With none, the states are too few for its target.
    fn binding_at_any_rate(&self, demand: usize) -> Option<Binding> {
        Some(self.binding(demand, self.addition.likeliest_unserved_state(demand - self.first())?))
    }

    fn binding(&self, demand: usize, unserved: UnservedState) -> Binding {
        let survey = self.base.survey();
        Binding {
            demand: self.demand(demand).id.clone(),
            cause: unserved.cause,
            link: unserved.arc.map(|arc| survey.link_of(arc)),
            down: survey.risks_down(unserved.state),
        }
    }
}
