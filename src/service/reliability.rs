//! Probabilities, cuts, importance and what-if.

use std::sync::Arc;

use num_bigint::BigUint;

use super::catalogue::Loaded;
use super::polynomial::TERMS_AT_ONCE;
use super::{Computation, Context, Failure, Service, codec};
use crate::api as pb;
use crate::engine::Control;
use crate::error::{Result, unless_too_large};
use crate::network::{FailureModel, Network, Probability, RouterId};
use crate::reliability::{
    self, Engine, Estimate, Evaluation, Options, Polynomial, PolynomialMethod, Terminals, Variables,
};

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
    ) -> Result<Self, Failure> {
        let budget = context.budget(options.as_ref().and_then(|options| options.time_budget_seconds));
        let decoded = crate::error::both(codec::failure_model(model), budget.map_err(|error| error.under("options")));
        let network = context.network("network", network);
        let options =
            network.as_ref().map_or(Ok(Options::default()), |network| codec::evaluation_options(network, options));
        let (network, ((model, control), options)) = Failure::both(network, crate::error::both(decoded, options))?;
        Ok(Self { network, model, options, control })
    }
}

/// The p at which the usual failure polynomial answers the question, if it does.
fn polynomial_point(network: &Network, model: &FailureModel, options: &Options) -> Option<Probability> {
    let only_fibres_fail = model.node_unavailability.is_none()
        && network.groups().is_empty()
        && !network.sites().iter().any(|site| site.failure.is_given());
    let usual = options.terminals == Terminals::All && matches!(options.engine, Engine::Auto | Engine::Exact);
    model
        .fibre_unavailability
        .filter(|_| only_fibres_fail && usual && network.fibres().len() <= reliability::MAX_POLYNOMIAL_FIBRES)
}

/// An estimated polynomial never stands in for the sweep, which may well be exact.
fn serves(polynomial: &Polynomial) -> bool {
    polynomial.serves(PolynomialMethod::Sweep, &Default::default())
}

fn respond(
    network: &Network,
    model: &FailureModel,
    evaluation: &Evaluation,
    options: &Options,
    cached: bool,
) -> Result<pb::EvaluateReliabilityResponse> {
    Ok(pb::EvaluateReliabilityResponse {
        cut_off_nodes: cut_off_nodes(network, model, options, evaluation.unreliability)?,
        unreliability: Some(evaluation.unreliability.into()),
        reliability: Some(evaluation.reliability.into()),
        downtime_minutes_per_year: Some(codec::minutes_a_year(evaluation.unreliability)),
        accuracy_met: evaluation.unreliability.is_within(options.accuracy.epsilon()),
        worst_pair: codec::pair(network, evaluation.worst_pair),
        states_visited: evaluation.states_visited,
        cached,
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
    fn compute(&self, context: &Context) -> Result<Self::Response, Failure> {
        let Question { network, model, options, control } =
            Question::decode(context, &self.network, &self.failure_model, &self.options)?;
        if let Some(p) = polynomial_point(&network, &model, &options) {
            let structure = network.structure(&[], Variables::Fibres)?;
            if let Some(known) = context.cached_polynomial(&structure, serves) {
                return Ok(respond(&network, &model, &known.polynomial.evaluate(p, p), &options, true)?);
            }
            // Where the whole polynomial is cheap, it makes every later p free.
            if let Some(polynomial) = structure.polynomial_if_quick(&context.control)? {
                let mut evaluation = polynomial.evaluate(p, p);
                evaluation.states_visited = context.keep_polynomial(&structure, polynomial).polynomial.states_visited;
                return Ok(respond(&network, &model, &evaluation, &options, false)?);
            }
        }
        Ok(respond(&network, &model, &reliability::evaluate(&network, &model, &options, &control)?, &options, false)?)
    }

    fn at_once(&self, service: &Service) -> Option<Self::Response> {
        let plain = |options: &pb::EvaluationOptions| {
            options.terminals.is_empty() && options.time_budget_seconds.is_none_or(|s| (0.0..1e9).contains(&s))
        };
        let network = service.network_at_hand(&self.network).filter(|_| self.options.as_ref().is_none_or(plain))?;
        let structure =
            network.usual_structure().filter(|_| network.fibres().len() + network.sites().len() <= TERMS_AT_ONCE)?;
        let options = codec::evaluation_options(&network, &self.options).ok()?;
        let model = codec::failure_model(&self.failure_model).ok()?;
        let p = polynomial_point(&network, &model, &options)?;
        let known = service.0.cut_vectors.at_hand(structure.hash(), serves)?;
        respond(&network, &model, &known.polynomial.evaluate(p, p), &options, true).ok()
    }
}

/// In one layer the smallest trees are the spanning trees, which a determinant counts at any width.
fn smallest_tree(network: &Network, terminals: &[RouterId], control: &Control) -> Result<Option<pb::SmallestTree>> {
    let encode = |size: usize, lower_bound: usize, count: Option<BigUint>| pb::SmallestTree {
        size: size as u32,
        lower_bound: lower_bound as u32,
        exact: count.is_some(),
        count: count.map(|count| count.to_string()).unwrap_or_default(),
    };
    if network.is_layered() || !terminals.is_empty() {
        let tree = reliability::smallest_tree(network, terminals, control)?;
        return Ok(tree.map(|tree| encode(tree.size, tree.lower_bound, tree.count)));
    }
    let size = network.sites().len() - 1;
    let count = unless_too_large(crate::design::spanning_trees(network, control))?;
    let is_connected = reliability::min_cut(network, &[], control)? != Some(0);
    Ok(is_connected.then(|| encode(size, size, count)))
}

impl Computation for pb::ListCutsRequest {
    fn compute(&self, context: &Context) -> Result<Self::Response, Failure> {
        let (network, model) = context.network_and(&self.network, codec::failure_model(&self.failure_model))?;
        let (terminals, control) = (network.routers_named("terminals", &self.terminals)?, &context.control);
        let listed = self.max_listed.unwrap_or(10) as usize;
        let (cuts, unpriced) = match codec::model_if_any(&network, &model) {
            Some(model) => (reliability::likeliest_cuts(&network, Some(model), &terminals, listed, control)?, None),
            None => (
                reliability::smallest_cuts(&network, &terminals, listed, control)?,
                codec::risks_besides_fibres(&network),
            ),
        };
        let by_size = |names| {
            format!("the fibres have no failure data, so cuts go by size, and these count as one risk each: {names}")
        };
        let min_cut = reliability::min_cut(&network, &terminals, control)?;
        let max_size = self.max_size.map_or(min_cut.unwrap_or(0).min(reliability::MAX_CUT_SIZE), |size| size as usize);
        let counts = codec::decimals(reliability::count_cuts(&network, &terminals, max_size, control)?);
        let (mut physical_min_cut, mut physical_counts) = (min_cut, counts.clone());
        if network.is_layered() {
            (physical_min_cut, physical_counts) = (None, codec::decimals(vec![0; max_size + 1]));
            if let Some((physical, sites)) = reliability::physical_bound(&network, &terminals) {
                physical_min_cut = reliability::min_cut(&physical, &sites, control)?;
                let counted = reliability::count_cuts(&physical, &sites, max_size, control);
                physical_counts = codec::decimals(unless_too_large(counted)?.unwrap_or_default());
            }
        }
        let tree = if self.skip_smallest_tree { None } else { smallest_tree(&network, &terminals, control)? };

        // Each name is copied for every cut that it is in, so the answer can be far larger than the network.
        let bytes = |cut: &reliability::LikelyCut| {
            let risks = cut.risks.iter().map(|risk| risk.name(&network).len());
            let links = cut.dropped_links.iter().map(|&link| network[link].id.len());
            risks
                .chain(links)
                .chain(cut.cut_off.iter().map(|&router| network[router].id.len()))
                .map(|name| name + 40)
                .sum::<usize>()
        };
        let _lease = control.memory().lease(cuts.iter().map(bytes).sum())?;
        let cut = |cut: reliability::LikelyCut| pb::Cut {
            risks: cut.risks.iter().map(|&risk| codec::risk(&network, risk)).collect(),
            probability: cut.probability,
            dropped_links: codec::link_names(&network, &cut.dropped_links),
            cut_off_nodes: codec::router_names(&network, &cut.cut_off),
        };
        Ok(pb::ListCutsResponse {
            min_cut: min_cut.map(|size| size as u32),
            counts,
            cuts: cuts.into_iter().map(cut).collect(),
            physical_min_cut: physical_min_cut.map(|size| size as u32),
            physical_counts,
            smallest_tree: tree,
            warnings: unpriced.map(by_size).into_iter().collect(),
        })
    }
}

impl Computation for pb::RankRisksRequest {
    fn compute(&self, context: &Context) -> Result<Self::Response, Failure> {
        let Question { network, model, mut options, control } =
            Question::decode(context, &self.network, &self.failure_model, &self.options)?;
        let mut worst_pair = None;
        if options.terminals == Terminals::WorstPair {
            worst_pair =
                reliability::evaluate(&network, &model, &options, &control.with_share_of_time(0.5))?.worst_pair;
            options.terminals = Terminals::Among(worst_pair.into_iter().flat_map(<[_; 2]>::from).collect());
        }
        let ranking = reliability::rank_risks(&network, &model, &options, &control)?;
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
        })
    }
}

impl Computation for pb::WhatIfRequest {
    fn compute(&self, context: &Context) -> Result<Self::Response, Failure> {
        let Question { network, model, options, control } =
            Question::decode(context, &self.network, &self.failure_model, &self.options)?;
        let failed = codec::risks(&network, "failed", &self.failed)?;
        let scenario = reliability::what_if(&network, &model, &failed, &options, &control)?;
        Ok(pb::WhatIfResponse {
            dropped_links: codec::link_names(&network, &scenario.dropped_links),
            cut_off_nodes: codec::router_names(&network, &scenario.cut_off),
            unreliability: Some(scenario.evaluation.unreliability.into()),
            worst_pair: codec::pair(&network, scenario.evaluation.worst_pair),
        })
    }
}
