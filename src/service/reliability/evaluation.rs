//! Probabilities, importance and what-if.

use std::ops::Range;
use std::sync::Arc;

use super::polynomial::TERMS_AT_ONCE;
use crate::api as pb;
use crate::engine::Control;
use crate::error::Result;
use crate::model::{FailureModel, Network, Probability};
use crate::reliability::{
    self, Engine, Estimate, Evaluation, Options, Polynomial, PolynomialMethod, RouterShare, ShareQuestion, Terminals,
    Variables,
};
use crate::service::calls::assumptions::ROUTERS_NEVER_FAIL;
use crate::service::calls::computation::EncodedComputation;
use crate::service::calls::encoded::Encoded;
use crate::service::networks::catalogue::Loaded;
use crate::service::risk_names::warnings_of_namesakes;
use crate::service::traffic::evaluation::what_if_traffic;
use crate::service::{CallError, Computation, Context, Service, codec, decode_fields};
use crate::traffic;

/// Finding the worst pair may take this share of the time, and ranking its risks has the rest.
const WORST_PAIR_SHARE: f64 = 0.5;
/// In `WhatIf`, the cut, the traffic and the programme share the time.
const CUT_SHARE: f64 = 1.0 / 3.0;
/// Time budgets that are sure to be valid, so that an answer from the cache need not decode them.
const PLAIN_BUDGET_SECONDS: Range<f64> = 0.0..1e9;

/// The three fields that most questions about a probability share, decoded.
struct Question {
    network: Arc<Loaded>,
    model: FailureModel,
    options: Options,
    control: Control,
}

impl Question {
    fn decode(
        context: &Context,
        network: &Option<pb::NetworkRef>,
        model: &Option<pb::FailureModel>,
        options: &Option<pb::EvaluationOptions>,
    ) -> Result<Self, CallError> {
        let loaded = context.network("network", network, model);
        // The options name routers, so they can be judged only with a network.
        let decoded_options = match &loaded {
            Ok(network) => codec::evaluation_options(network, options),
            Err(_) => Ok(Options::default()),
        };
        decode_fields! {
            let network = loaded;
            let model = codec::failure_model(model);
            let control = context.budget_in(options);
            let options = decoded_options;
        }
        Ok(Self { network, model, options, control })
    }
}

/// The p at which the usual failure polynomial answers the question, if it does.
fn polynomial_point(network: &Network, model: &FailureModel, options: &Options) -> Option<Probability> {
    let model = network.failure_model(model);
    let only_fibres_fail = model.node_unavailability.is_none()
        && !network.has_failing_equipment()
        && network.groups.is_empty()
        && !network.sites.iter().any(|site| site.failure.is_given());
    let is_usual_question =
        options.terminals == Terminals::All && matches!(options.engine, Engine::Auto | Engine::Exact);
    let fits = network.fibres.len() <= reliability::MAX_POLYNOMIAL_FIBRES;
    if only_fibres_fail && is_usual_question && fits { model.fibre_unavailability } else { None }
}

/// An estimated polynomial never stands in for the sweep, which may well be exact.
fn serves(polynomial: &Polynomial) -> bool {
    polynomial.serves(PolynomialMethod::Sweep, &Default::default())
}

pub(crate) fn encode_evaluation(
    network: &Network,
    model: &FailureModel,
    evaluation: &Evaluation,
    share: Option<RouterShare>,
    options: &Options,
) -> Result<pb::EvaluateReliabilityResponse> {
    Ok(pb::EvaluateReliabilityResponse {
        cut_off_nodes: cut_off_nodes(network, model, options, evaluation.unreliability)?,
        unreliability: Some(evaluation.unreliability.into()),
        reliability: Some(evaluation.reliability.into()),
        downtime_minutes_per_year: Some(codec::minutes_a_year(evaluation.unreliability)),
        accuracy_met: evaluation.unreliability.is_within(options.accuracy.epsilon()),
        worst_pair: codec::pair(network, evaluation.worst_pair),
        states_visited: evaluation.states_visited,
        cached: false,
        router_down: share.map(|share| share.down.into()),
        cut_with_routers_up: share.map(|share| share.rest.into()),
        assumptions: Vec::new(),
    })
}

/// The terminals that are cut off, if the network is cut already.
fn cut_off_nodes(
    network: &Network,
    model: &FailureModel,
    options: &Options,
    unreliability: Estimate,
) -> Result<Vec<String>> {
    if unreliability.upper < 1.0 {
        return Ok(Vec::new());
    }
    let terminals = if let Terminals::Among(routers) = &options.terminals { &routers[..] } else { &[] };
    Ok(codec::router_names(network, &reliability::cut_off_already(network, model, terminals)?))
}

impl Computation for pb::EvaluateReliabilityRequest {
    fn compute(&self, context: &Context) -> Result<Self::Response, CallError> {
        let Question { network, model, options, control } =
            Question::decode(context, &self.network, &self.failure_model, &self.options)?;
        let encode = |evaluation: &Evaluation| encode_evaluation(&network, &model, evaluation, None, &options);

        if let Some(p) = polynomial_point(&network, &model, &options) {
            let structure = network.structure(&[], Variables::Fibres)?;
            if let Some(known) = context.cached_polynomial(&structure, serves)? {
                let response = encode(&known.polynomial.evaluate(p, p))?;
                return Ok(pb::EvaluateReliabilityResponse { cached: true, ..response });
            }
            // Where the whole polynomial is cheap, it makes every later p free.
            if let Some(polynomial) = structure.polynomial_if_quick(&context.control)? {
                let mut evaluation = polynomial.evaluate(p, p);
                evaluation.states_visited = context.keep_polynomial(&structure, polynomial).polynomial.states_visited;
                return Ok(encode(&evaluation)?);
            }
        }

        let evaluation = reliability::evaluate(&network, &model, &options, &control)?;
        let worst_pair = evaluation.worst_pair;
        let question = ShareQuestion { network: &network, model: &model, options: &options, failed: &[], worst_pair };
        let share = question.split(evaluation.unreliability, &control)?;
        Ok(encode_evaluation(&network, &model, &evaluation, share, &options)?)
    }

    fn at_once(&self, service: &Service) -> Option<Self::Response> {
        let network = service.network_at_hand(&self.network, &self.failure_model)?;
        let is_small = network.fibres.len() + network.sites.len() <= TERMS_AT_ONCE;
        if !is_small || !self.options.as_ref().is_none_or(are_plain) {
            return None;
        }

        let structure = network.usual_structure()?;
        let options = codec::evaluation_options(&network, &self.options).ok()?;
        let model = codec::failure_model(&self.failure_model).ok()?;
        let p = polynomial_point(&network, &model, &options)?;
        let known = service.0.cut_vectors.at_hand(structure.hash(), serves)?;
        let response = encode_evaluation(&network, &model, &known.polynomial.evaluate(p, p), None, &options).ok()?;
        Some(pb::EvaluateReliabilityResponse { cached: true, assumptions: vec![ROUTERS_NEVER_FAIL.into()], ..response })
    }
}

fn are_plain(options: &pb::EvaluationOptions) -> bool {
    let has_plain_budget = options.time_budget_seconds.is_none_or(|seconds| PLAIN_BUDGET_SECONDS.contains(&seconds));
    options.terminals.is_empty() && has_plain_budget
}

impl Computation for pb::RankRisksRequest {
    fn compute(&self, context: &Context) -> Result<Self::Response, CallError> {
        let Question { network, model, mut options, control } =
            Question::decode(context, &self.network, &self.failure_model, &self.options)?;

        let mut worst_pair = None;
        if options.terminals == Terminals::WorstPair {
            worst_pair =
                reliability::evaluate(&network, &model, &options, &control.with_share_of_time(WORST_PAIR_SHARE))?
                    .worst_pair;
            options.terminals = Terminals::Among(worst_pair.into_iter().flat_map(<[_; 2]>::from).collect());
        }
        let ranking = reliability::rank_risks(&network, &model, &options, &control)?;
        let question =
            ShareQuestion { network: &network, model: &model, options: &options, failed: &[], worst_pair: None };
        let share = question.split(ranking.unreliability, &control)?;

        let importance = |ranked: &reliability::RiskImportance| pb::RiskImportance {
            risk: Some(codec::risk(&network, ranked.risk)),
            unavailability: ranked.unavailability,
            birnbaum: Some(ranked.birnbaum.into()),
            birnbaum_rank: ranked.birnbaum_rank as u32,
            saved_minutes_per_year: Some(codec::minutes_a_year(ranked.saving)),
            outages_per_year: ranked.outages_per_year.map(Into::into),
        };
        Ok(pb::RankRisksResponse {
            unreliability: Some(ranking.unreliability.into()),
            risks: ranking.risks.iter().map(importance).collect(),
            outages_per_year: ranking.outages_per_year.map(Into::into),
            worst_pair: codec::pair(&network, worst_pair),
            cut_off_nodes: cut_off_nodes(&network, &model, &options, ranking.unreliability)?,
            router_down: share.map(|share| share.down.into()),
            cut_with_routers_up: share.map(|share| share.rest.into()),
            assumptions: Vec::new(),
        })
    }
}

impl EncodedComputation for pb::WhatIfRequest {
    fn compute_encoded(&self, context: &Context) -> Result<Encoded, CallError> {
        let Question { network, model, options, control } =
            Question::decode(context, &self.network, &self.failure_model, &self.options)?;
        let failed = codec::risks(&network, "failed", &self.failed)?;
        let has_traffic = self.traffic.is_some() || self.hours.is_some() || !network.demands().is_empty();

        let time_for_cut = control.with_share_of_time(if has_traffic { CUT_SHARE } else { 1.0 });
        let scenario = reliability::what_if(&network, &model, &failed, &options, &time_for_cut)?;
        let worst_pair = scenario.evaluation.worst_pair;
        let question =
            ShareQuestion { network: &network, model: &model, options: &options, failed: &failed, worst_pair };
        let share = question.split(scenario.evaluation.unreliability, &time_for_cut)?;
        let warnings = warnings_of_namesakes(&network, &self.failed, &failed);

        let mut of_traffic = Encoded::default();
        if has_traffic {
            let asked = traffic::Options { model, accuracy: options.accuracy, failed, ..Default::default() };
            of_traffic = what_if_traffic(&network, asked, &self.traffic, self.hours, &control)?;
        }

        let switch = |switch: &reliability::Switch| pb::Switch {
            link: network.links[switch.link].id.clone(),
            backup: switch.backup.map(|number| number as u32),
            route: network.fibre_names(&switch.route),
        };
        let of_cut = pb::WhatIfResponse {
            switches: scenario.switches.iter().map(switch).collect(),
            dropped_links: codec::link_names(&network, &scenario.dropped_links),
            cut_off_nodes: codec::router_names(&network, &scenario.cut_off),
            unreliability: Some(scenario.evaluation.unreliability.into()),
            worst_pair: codec::pair(&network, worst_pair),
            router_down: share.map(|share| share.down.into()),
            cut_with_routers_up: share.map(|share| share.rest.into()),
            warnings,
            ..Default::default()
        };
        Ok(Encoded::of(&of_cut, control.memory())?.and(of_traffic))
    }
}
