//! `EvaluateContracts`, the window of `WhatIf`, and the limit on breaches that other calls take.

use std::sync::Arc;

use prost::Message;

use super::answer_codec::encode_slot;
use super::question::{Question, SharedFields};
use crate::api as pb;
use crate::budget::checkpoint;
use crate::error::{Error, Result, quoted};
use crate::model::{Network, SWITCHING_IS_PERFECT};
use crate::service::calls::computation::EncodedComputation;
use crate::service::calls::encoded::{Charged, Encoded};
use crate::service::long_lists::verdict_on;
use crate::service::networks::codec::decode_tiers;
use crate::service::{CallError, Context, codec, decode_fields};
use crate::traffic::{self, BreachLimit, ContractRisk, ContractTerms, Contracts, Credits};

const SWITCHING_NEVER_FAILS: &str = "switching to another route never fails, and to a backup route takes no time";

impl EncodedComputation for pb::EvaluateContractsRequest {
    fn compute_encoded(&self, context: &Context) -> Result<Encoded, CallError> {
        let fields = SharedFields {
            network: &self.network,
            failure_model: &self.failure_model,
            accuracy: &self.accuracy,
            options: &self.options,
            time_budget_seconds: self.time_budget_seconds,
        };
        decode_fields! {
            let draft = fields.decode(context);
            let terms = decode_terms_and_credits(self).map_err(CallError::from);
        }
        let Question { network, options, control, max_demands, only, mut warnings } =
            draft.about_chosen_demands("options")?;
        assume_switching(&terms, context);

        let contracts = traffic::contracts(&network, &options, &terms, &control)?;

        // The answer is encoded a demand at a time. As messages, its demands would take several times as much.
        warnings.extend(warnings_of_contracts(&network, &terms, &contracts));
        let all_but_demands = pb::EvaluateContractsResponse {
            demands: Vec::new(),
            demand_count: contracts.demands.len() as u32,
            credits: contracts.credits.as_ref().map(|credits| encode_credits(&network, credits)),
            period_hours: terms.period_hours,
            risk: terms.risk,
            repair_sigma: contracts.repair_sigma,
            accuracy_met: contracts.is_accuracy_met,
            states_judged: contracts.states_judged,
            samples: contracts.samples,
            warnings,
            assumptions: Vec::new(),
        };
        let mut answer = Charged::answer(control.memory())?;
        answer.append(&all_but_demands.encode_to_vec())?;
        let mut listed =
            if max_demands.is_some() { contracts.worst_first() } else { (0..contracts.demands.len()).collect() };
        listed.retain(|&at| {
            let downtime = contracts.demands[at].unavailability;
            only.admits(verdict_on(network.demands()[at].availability, downtime.lower, downtime.upper))
        });
        listed.truncate(max_demands.map_or(usize::MAX, |most| most as usize));
        for at in listed {
            let demands = vec![encode_contract(&network, at, &contracts.demands[at])];
            answer.append(&pb::EvaluateContractsResponse { demands, ..Default::default() }.encode_to_vec())?;
        }
        Ok(Arc::new(answer).into())
    }
}

/// They are not checked.
fn decode_terms(terms: Option<pb::ContractTerms>) -> ContractTerms {
    let pb::ContractTerms { period_hours, repair_sigma, min_outage_seconds, restore_seconds, converge_seconds } =
        terms.unwrap_or_default();
    let usual = ContractTerms::default();
    let period_hours = period_hours.unwrap_or(usual.period_hours);
    ContractTerms { period_hours, repair_sigma, min_outage_seconds, restore_seconds, converge_seconds, ..usual }
}

fn decode_terms_and_credits(request: &pb::EvaluateContractsRequest) -> Result<ContractTerms> {
    let of_time = decode_terms(request.terms);
    let risk = request.risk.unwrap_or(of_time.risk);
    let of_money =
        ContractTerms { credits: decode_tiers(&request.credits), fee: request.fee, risk, ..Default::default() };
    decode_fields! {
        let of_time = of_time.check().map(|()| of_time).map_err(|error| error.under("terms"));
        let of_money = of_money.check().map(|()| of_money);
    }
    Ok(ContractTerms { credits: of_money.credits, fee: of_money.fee, risk, ..of_time })
}

/// That of `SizeCapacity` or `AdmitSlices`, if it has one.
pub(super) fn decode_limit(max_breach: Option<f64>, terms: Option<pb::ContractTerms>) -> Result<Option<BreachLimit>> {
    let Some(max_breach) = max_breach else {
        let has_terms = terms.is_some_and(|terms| terms != pb::ContractTerms::default());
        return if has_terms { Err(Error::invalid("terms", "terms go with max_breach")) } else { Ok(None) };
    };
    let limit = BreachLimit { max_breach, terms: decode_terms(terms) };
    limit.check().map(|()| Some(limit))
}

/// Has the answer say no more than is so of switching, once the network has been fetched.
pub(super) fn assume_switching(terms: &ContractTerms, context: &Context) {
    if terms.restore_seconds > 0.0 {
        context.reword_assumption(SWITCHING_IS_PERFECT, SWITCHING_NEVER_FAILS);
    }
}

fn warnings_of_contracts(network: &Network, terms: &ContractTerms, contracts: &Contracts) -> Vec<String> {
    let mut warnings = Vec::new();
    let mut warn_of = |what: &str, is_meant: &dyn Fn(&ContractRisk) -> bool| {
        let mut meant = network.demands().iter().zip(&contracts.demands).filter(|(_, contract)| is_meant(contract));
        if let Some((first, _)) = meant.next() {
            warnings.push(format!("{what}: {}, such as {}", 1 + meant.count(), quoted(&first.id)));
        }
    };
    warn_of("demands with no availability have no chance of a breach (--target gives them one)", &|contract| {
        contract.breach.is_none()
    });
    warn_of("demands with a fee but no tiers pay nothing back (--credit gives them some)", &|contract| {
        contract.fee.is_some() && contract.credit.is_none()
    });
    warn_of("demands with tiers but no fee are in no total (--fee gives them one)", &|contract| {
        contract.fee.is_none() && contract.credit.is_some()
    });

    if terms.restore_seconds > 0.0 && !network.recoveries().any(|(_, recovery)| recovery.restorable) {
        warnings.push("no link is restorable, so the time to restore one changes nothing".into());
    }
    let may_pay = |credits: &&Credits| credits.expected.upper > 0.0;
    if contracts
        .credits
        .as_ref()
        .filter(may_pay)
        .is_some_and(|credits| credits.risks.is_empty() && !credits.expected.exact)
    {
        warnings.push("the risks were not ranked: that needs a larger time budget".into());
    }
    warnings
}

fn encode_contract(network: &Network, at: usize, contract: &ContractRisk) -> pb::ContractRisk {
    checkpoint();
    let demand = &network.demands()[at];
    pb::ContractRisk {
        id: demand.id.clone(),
        source: network.routers[demand.source].id.clone(),
        target: network.routers[demand.target].id.clone(),
        availability: demand.availability,
        allowed_hours: contract.allowed_hours,
        breach: contract.breach.map(Into::into),
        outages_per_year: Some(contract.outages_per_year.into()),
        mean_outage_hours: contract.mean_outage_hours.map(Into::into),
        unavailability: Some(contract.unavailability.into()),
        bad_period_hours: Some(contract.bad_period_hours.into()),
        signable_availability: Some(contract.signable_availability.into()),
        credit: contract.credit.map(Into::into),
        fee: contract.fee,
        expected_credit: contract.expected_credit().map(Into::into),
    }
}

fn encode_credits(network: &Network, credits: &Credits) -> pb::Credits {
    let risks = credits
        .risks
        .iter()
        .map(|cost| pb::RiskCredit { risk: Some(codec::risk(network, cost.risk)), credits: Some(cost.credits.into()) });
    pb::Credits {
        fees: credits.fees,
        expected: Some(credits.expected.into()),
        bad_period: Some(credits.bad_period.into()),
        risks: risks.collect(),
    }
}

/// The part of a `WhatIfResponse` about some hours for which the question's risks are down.
pub(super) fn window(question: &Question, hours: f64, share_of_time: f64) -> Result<pb::WhatIfResponse> {
    let Question { network, options, control, max_demands, .. } = question;

    let window = traffic::window(network, options, hours, &control.with_share_of_time(share_of_time))?;

    let mut listed: Vec<usize> = (0..window.demands.len()).collect();
    if let Some(most) = max_demands {
        listed.sort_by(|&one, &other| window.demands[other].hit.value.total_cmp(&window.demands[one].hit.value));
        listed.truncate(*most as usize);
    }
    let encode = |at: usize| {
        checkpoint();
        let exposure = &window.demands[at];
        pb::Exposure {
            id: network.demands()[at].id.clone(),
            hit: Some(exposure.hit.into()),
            unserved_now: exposure.is_unserved_now,
            single_failures: exposure.single_failures.iter().map(|&risk| codec::risk(network, risk)).collect(),
            single_failure_count: exposure.single_failure_count as u32,
        }
    };
    let mut warnings = Vec::new();
    if !window.has_single_failures {
        warnings.push("the single failures are not named: trying each risk alone needs a larger time budget".into());
    }
    let window = pb::Window {
        hours,
        demands: listed.into_iter().map(encode).collect(),
        demand_count: window.demands.len() as u32,
        accuracy_met: window.is_accuracy_met,
        safest_start: window.safest_slot.map(|slot| encode_slot(network, slot)),
    };
    Ok(pb::WhatIfResponse { window: Some(window), warnings, ..Default::default() })
}
