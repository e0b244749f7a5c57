//! `SizeCapacity`, `FindHeadroom` and `TuneMetrics`.

use super::answer_codec::{encode_binding, encode_demand};
use super::contracts::{assume_switching, decode_limit};
use super::question::{NO_CAPACITIES, Question, SharedFields, has_capacities, warning_of_untargeted};
use crate::api as pb;
use crate::api::size_capacity_request::Goal;
use crate::error::{Error, Result, quoted};
use crate::model::{Demand, Network, Probability};
use crate::reliability::Estimate;
use crate::service::{CallError, Computation, Context, codec, encode_network};
use crate::traffic::{self, BeyondHelp, Check, ContractCheck, Purchase, Remedy, Sizing};

/// The demands in a list, unless the request says otherwise.
const USUALLY_LISTED: u32 = 1000;
const USUAL_CHANGES: u32 = 5;
const WORST_CASE_HEADROOM: &str = "too few states were judged for these targets, so the factor is only that up to \
    which no failures whatever can congest their demands: the true one may be far higher";
const LOSS_LIMITS: &str =
    "the costs of further nines allow no loss, and so may be too high for the demands with a max_loss";
const WITHHELD_METRICS: &str = "changes that would save traffic were left out, since too few states were judged to \
    show that they keep every target: give it more time";

/// What the links are sized for.
enum Aim {
    /// Any so many failures at once.
    Tolerate(usize),
    /// The demands' availability targets, with the request's own if it has one.
    Targets(Option<Probability>),
}

impl Computation for pb::SizeCapacityRequest {
    fn compute(&self, context: &Context) -> Result<Self::Response, CallError> {
        let fields = SharedFields {
            network: &self.network,
            failure_model: &self.failure_model,
            accuracy: &self.accuracy,
            options: &self.options,
            time_budget_seconds: self.time_budget_seconds,
        };
        let Question { network, options, control, max_demands, mut warnings, .. } =
            fields.decode(context)?.about_own_demands()?;
        context.require_write_if(self.store)?;
        let purchase = decode_purchase(self);
        let aim = decode_aim(self.goal)?;
        let limit = decode_limit(self.max_breach, self.terms)?;

        let sizing = match (aim, &limit) {
            (Aim::Tolerate(_), Some(_)) => {
                return Err(Error::invalid("max_breach", "it goes with targets, and not with tolerate").into());
            }
            (Aim::Targets(target), Some(limit)) => {
                assume_switching(&limit.terms, context);
                traffic::size_for_contracts(&network, target, limit, &purchase, &options, &control)?
            }
            (Aim::Tolerate(failures), None) => {
                traffic::size_for_failures(&network, failures, &purchase, &options, &control)?
            }
            (Aim::Targets(target), None) => traffic::size_for_targets(&network, target, &purchase, &options, &control)?,
        };

        if !self.from_scratch {
            warnings.extend(warning_of_missing_capacities(&network));
        }
        warnings.extend(warnings_of_sizing(&network, &sizing));
        Ok(pb::SizeCapacityResponse {
            stored: context.store_if(self.store, &sizing.network, &self.network)?,
            warnings,
            ..encode_sizing(&sizing, max_demands.unwrap_or(USUALLY_LISTED) as usize)
        })
    }
}

fn decode_purchase(request: &pb::SizeCapacityRequest) -> Purchase {
    // With no prices at all, the cost is the number of modules.
    let usual_module_cost = if request.km_cost.is_some() { 0.0 } else { 1.0 };
    Purchase {
        module: request.module.unwrap_or(1.0),
        from_scratch: request.from_scratch,
        module_cost: request.module_cost.unwrap_or(usual_module_cost),
        km_cost: request.km_cost.unwrap_or(0.0),
    }
}

fn decode_aim(goal: Option<Goal>) -> Result<Aim> {
    Ok(match goal {
        Some(Goal::Tolerate(failures)) => Aim::Tolerate(failures as usize),
        Some(Goal::TargetAvailability(target)) => Aim::Targets(Some(Probability::new("target_availability", target)?)),
        None => Aim::Targets(None),
    })
}

/// For a network in which only some links have capacities.
fn warning_of_missing_capacities(network: &Network) -> Option<String> {
    let lacking = network.ratings().iter().filter(|rating| rating.capacity.is_none()).count();
    (lacking > 0 && lacking < network.links.len())
        .then(|| format!("links with no capacity were taken to have 0: {lacking}"))
}

fn warnings_of_sizing(network: &Network, sizing: &Sizing) -> Vec<String> {
    let mut warnings = Vec::new();
    if !sizing.is_finished {
        warnings.push("the search was cut short, so fewer modules may do: give it more time or memory".into());
    }
    if sizing.loss_limits > 0 && !sizing.further_nines.is_empty() {
        warnings.push(format!("{LOSS_LIMITS}: {}", sizing.loss_limits));
    }
    if sizing.check.is_some() || sizing.contracts.is_some() {
        warnings.extend(warning_of_untargeted(&sizing.network));
    }
    if let Some(check) = &sizing.check {
        let doubt = "that congestion keeps within their targets' downtime";
        warnings.extend(warning_of_too_few_states(network, &check.congestion_unproved, doubt));
    }
    warnings
}

/// Names the first of the demands at these positions, if there are any, and what could not be shown of them.
fn warning_of_too_few_states(network: &Network, positions: &[usize], doubt: &str) -> Option<String> {
    let first = quoted(&network.demands()[*positions.first()?].id);
    let count = positions.len();
    Some(format!("too few states were judged to show of some demands {doubt}: {count}, such as {first}"))
}

fn encode_sizing(sizing: &Sizing, listed: usize) -> pb::SizeCapacityResponse {
    let network = &sizing.network;
    let upgrades = sizing.upgrades.iter().map(|upgrade| pb::Upgrade {
        link: network.links[upgrade.link].id.clone(),
        modules: upgrade.modules,
        capacity_before: upgrade.before,
        capacity_after: upgrade.after,
        return_capacity_before: upgrade.return_before,
        return_capacity_after: upgrade.return_after,
        cost: upgrade.cost,
        gain: upgrade.gain,
        needed_for: upgrade.needed_for.iter().map(|&risk| codec::risk(network, risk)).collect(),
    });
    let further_nines = sizing.further_nines.iter().map(|nine| pb::FurtherNine {
        nines: nine.nines,
        cost: nine.cost,
        beyond_help_count: nine.beyond_help as u32,
        undecided_count: nine.undecided as u32,
    });
    pb::SizeCapacityResponse {
        total_capacity: sizing.total_capacity,
        cost: sizing.cost,
        cost_lower_bound: sizing.lower_bound,
        upgrades: upgrades.collect(),
        check: sizing.check.as_ref().map(|check| encode_check(sizing, check, listed)),
        contracts: sizing.contracts.as_ref().map(|check| encode_contract_check(network, check, listed)),
        further_nines: further_nines.collect(),
        beyond_help: encode_beyond_help(network, &sizing.beyond_help, listed),
        beyond_help_count: sizing.beyond_help.len() as u32,
        cut_off: sizing.cut_off.iter().take(listed).map(|&at| network.demands()[at].id.clone()).collect(),
        cut_off_count: sizing.cut_off.len() as u32,
        states_judged: sizing.states,
        network: Some(encode_network(network)),
        ..Default::default()
    }
}

/// A demand whose target was checked.
struct Checked {
    position: usize,
    target: f64,
    /// The share of the downtime that its target allows which it may be using.
    downtime_used: f64,
}

/// The demands that have a target and are not beyond help, those nearest to missing it first.
fn checked_demands(sizing: &Sizing, check: &Check) -> Vec<Checked> {
    let mut targets: Vec<Option<f64>> = sizing.network.demands().iter().map(|demand| demand.availability).collect();
    for beyond in &sizing.beyond_help {
        targets[beyond.demand] = None;
    }

    let mut checked = Vec::new();
    for (position, target) in targets.into_iter().enumerate() {
        let Some(target) = target else { continue };
        let allowed = (1.0 - target).max(f64::MIN_POSITIVE);
        checked.push(Checked { position, target, downtime_used: check.unavailability[position].upper / allowed });
    }
    checked.sort_by(|one, other| other.downtime_used.total_cmp(&one.downtime_used));
    checked
}

fn encode_check(sizing: &Sizing, check: &Check, listed: usize) -> pb::SizingCheck {
    let encode = |demand: &Checked| pb::CheckedDemand {
        id: sizing.network.demands()[demand.position].id.clone(),
        availability: demand.target,
        unavailability: Some(check.unavailability[demand.position].into()),
    };
    pb::SizingCheck {
        passed: check.unproved.is_empty(),
        demands: checked_demands(sizing, check).iter().take(listed).map(encode).collect(),
        unserved_share: Some(check.unserved_share.into()),
        samples: check.samples,
        undecided_count: check.unproved.len() as u32,
    }
}

fn encode_contract_check(network: &Network, check: &ContractCheck, listed: usize) -> pb::ContractCheck {
    let riskiest_first = |is_beyond_help: bool| {
        let mut contracts = Vec::new();
        for (at, (demand, breach)) in network.demands().iter().zip(&check.breaches).enumerate() {
            if let Some(breach) = breach.filter(|_| check.beyond_help.binary_search(&at).is_ok() == is_beyond_help) {
                contracts.push((demand, breach));
            }
        }
        contracts.sort_by(|(_, one), (_, other)| other.upper.total_cmp(&one.upper));
        let encode = |(demand, breach): (&Demand, Estimate)| pb::CheckedContract {
            id: demand.id.clone(),
            availability: demand.availability.unwrap_or(0.0),
            breach: Some(breach.into()),
        };
        contracts.into_iter().take(listed).map(encode).collect()
    };
    pb::ContractCheck {
        passed: check.unproved.is_empty(),
        demands: riskiest_first(false),
        beyond_help: riskiest_first(true),
        beyond_help_count: check.beyond_help.len() as u32,
    }
}

fn encode_beyond_help(network: &Network, all: &[BeyondHelp], listed: usize) -> Vec<pb::BeyondHelp> {
    let encode = |beyond: &BeyondHelp| {
        let demand: &Demand = &network.demands()[beyond.demand];
        let (remedy, advice) = match beyond.remedy {
            Remedy::NewFibre => (pb::Remedy::NewFibre, "new fibre: `crosscut cuts` lists the cuts to close"),
            Remedy::Protection => (pb::Remedy::Protection, "`crosscut protect`, `reroute` or `augment`"),
            Remedy::ShorterPaths => {
                (pb::Remedy::ShorterPaths, "shorter paths: --metrics km, `crosscut metrics`, or a looser limit")
            }
            Remedy::OtherPaths => (pb::Remedy::OtherPaths, "other paths of its own: `crosscut admit` proposes them"),
            Remedy::SecondEnd => (
                pb::Remedy::SecondEnd,
                "its own end is down: a second source or target, or --ends-never-fail if its SLA leaves that out",
            ),
            Remedy::TransitRouters => {
                (pb::Remedy::TransitRouters, "routers on its way fail: links around them, or routers that fail less")
            }
            Remedy::LinkEquipment => {
                (pb::Remedy::LinkEquipment, "links' own equipment fails: further links, on other cards")
            }
            Remedy::OpenDrained => (
                pb::Remedy::OpenDrained,
                "an overload bit or an unusable metric is in its way: clear it, or pin the demand",
            ),
            Remedy::MoreStates => {
                (pb::Remedy::MoreStates, "not known yet: a smaller --resolution and a larger --time-budget")
            }
        };
        pb::BeyondHelp {
            demand: Some(encode_demand(network, demand, &beyond.availability)),
            remedy: remedy.into(),
            advice: advice.into(),
        }
    };
    all.iter().take(listed).map(encode).collect()
}

impl Computation for pb::FindHeadroomRequest {
    fn compute(&self, context: &Context) -> Result<Self::Response, CallError> {
        let fields = SharedFields {
            network: &self.network,
            failure_model: &self.failure_model,
            accuracy: &self.accuracy,
            options: &self.options,
            time_budget_seconds: self.time_budget_seconds,
        };
        let Question { network, options, control, max_demands, mut warnings, .. } =
            fields.decode(context)?.about_own_demands()?;
        let listed = max_demands.unwrap_or(USUALLY_LISTED) as usize;

        let headroom = traffic::headroom(&network, &options, &control)?;

        warnings.extend(warning_of_untargeted(&network));
        warnings.extend(warning_of_too_few_states(&network, &headroom.unproved, "that they meet their targets at all"));
        if headroom.is_worst_case {
            warnings.push(WORST_CASE_HEADROOM.into());
        }
        Ok(pb::FindHeadroomResponse {
            factor: Some(headroom.factor).filter(|factor| factor.is_finite()),
            missed_beyond: Some(headroom.missed_beyond).filter(|factor| factor.is_finite()),
            confidence: headroom.confidence,
            binding: headroom.binding.map(|binding| encode_binding(&network, binding)),
            beyond_help: encode_beyond_help(&network, &headroom.beyond_help, listed),
            beyond_help_count: headroom.beyond_help.len() as u32,
            unproved_count: headroom.unproved.len() as u32,
            warnings,
            assumptions: Vec::new(),
        })
    }
}

impl Computation for pb::TuneMetricsRequest {
    fn compute(&self, context: &Context) -> Result<Self::Response, CallError> {
        let fields = SharedFields {
            network: &self.network,
            failure_model: &self.failure_model,
            accuracy: &self.accuracy,
            options: &self.options,
            time_budget_seconds: self.time_budget_seconds,
        };
        let Question { network, options, control, mut warnings, .. } = fields.decode(context)?.about_own_demands()?;
        context.require_write_if(self.store)?;
        let max_changes = self.max_changes.unwrap_or(USUAL_CHANGES) as usize;

        let tuning = traffic::tune_metrics(&network, max_changes, &options, &control)?;

        if !has_capacities(&network) {
            warnings.push(NO_CAPACITIES.into());
        }
        if tuning.has_withheld {
            warnings.push(WITHHELD_METRICS.into());
        }
        let changes = tuning.changes.iter().map(|change| pb::MetricChange {
            link: network.links[change.link].id.clone(),
            before: change.before,
            after: change.after,
            return_before: change.return_before,
            return_after: change.return_after,
        });
        Ok(pb::TuneMetricsResponse {
            changes: changes.collect(),
            before: Some(tuning.before.into()),
            after: Some(tuning.after.into()),
            saving: Some(tuning.saving.into()),
            finished: tuning.is_finished,
            network: Some(encode_network(&tuning.network)),
            stored: context.store_if(self.store, &tuning.network, &self.network)?,
            warnings,
            assumptions: Vec::new(),
        })
    }
}
