//! The small messages that many calls share, to the library's types and back.

use super::decode_fields;
use super::risk_names::RiskNames;
use crate::api as pb;
use crate::budget::checkpoint;
use crate::error::{Error, Faults, RequestLimit, Result, quoted};
use crate::model::{
    FailureModel, FibreId, HOURS_PER_YEAR, Link, LinkId, Network, Probability, Risk, RiskKind, RouterId, RouterModel,
    SavedModel,
};
use crate::reliability::{Accuracy, Engine, Estimate, Method, Options, Terminals, chance_of_router_down};
use crate::solver::Solver;

/// The risks that a warning names, before it only counts the rest.
const RISKS_NAMED: usize = 6;

/// An enum field. A number that this release does not know is refused, not taken for the default.
pub(super) fn choice<E: TryFrom<i32>>(field: &str, number: i32) -> Result<E> {
    E::try_from(number).map_err(|_| Error::invalid(field, format!("{number} is not a known choice")))
}

pub(super) fn probability(field: &str, value: Option<f64>) -> Result<Option<Probability>> {
    value.map(|value| Probability::new(field, value)).transpose()
}

pub(super) fn probabilities(field: &str, values: &[f64], limit: usize) -> Result<Vec<Probability>> {
    if values.len() > limit {
        return Err(RequestLimit::Entries { field: field.into(), count: values.len(), most: limit }.into());
    }
    each(values.iter().enumerate().map(|(at, &value)| Probability::new(&format!("{field}[{at}]"), value)))
}

/// All the values, or all their faults.
pub(super) fn each<T>(results: impl Iterator<Item = Result<T>>) -> Result<Vec<T>> {
    let mut faults = Faults::default();
    let values = results.filter_map(|result| faults.gather(result)).collect();
    faults.finish().map(|()| values)
}

/// Its fields about routers are checked here, and go with the network: see `Context::network`.
pub(super) fn failure_model(model: &Option<pb::FailureModel>) -> Result<FailureModel> {
    let whole = saved_model(model);
    whole.check().map(|()| whole.without_routers())
}

/// A request's failure model as a network would keep it. It is not checked.
pub(crate) fn saved_model(model: &Option<pb::FailureModel>) -> SavedModel {
    let pb::FailureModel {
        fibre_unavailability,
        node_unavailability,
        cuts_per_km_year,
        mttr_hours,
        default_length_km,
        router_unavailability,
        router_mttr_hours,
    } = model.unwrap_or_default();
    let routers = RouterModel { unavailability: router_unavailability, mttr_hours: router_mttr_hours };
    SavedModel {
        fibre_unavailability,
        node_unavailability,
        cuts_per_km_year,
        mttr_hours,
        default_length_km,
        routers,
        repair_sigma: None,
    }
}

/// `model`, unless neither it nor the fibres say anything about failures.
pub(super) fn model_if_any<'a>(network: &Network, model: &'a FailureModel) -> Option<&'a FailureModel> {
    let has_fibre_data = || network.fibres.iter().any(|fibre| fibre.failure.is_given());
    (network.failure_model(model) != FailureModel::default() || has_fibre_data()).then_some(model)
}

/// The risk groups, sites, routers and links that can fail, in a few words, if there are any.
pub(super) fn risks_besides_fibres(network: &Network) -> Option<String> {
    let groups = network.groups.iter().map(|group| quoted(&group.id));
    let sites = network.sites.iter().filter(|site| site.failure.is_given()).map(|site| quoted(&site.id));
    let all_routers_fail = network.router_model().unavailability.is_some();
    let routers = network.routers.iter().filter(|router| all_routers_fail || router.failure.is_given());
    let routers = routers.map(|router| format!("router {}", quoted(&router.id)));
    let links = network.links.iter().filter(|link| link.failure.is_given());
    let links = links.map(|link| format!("logical link {}", quoted(&link.id)));

    let mut names = groups.chain(sites).chain(routers).chain(links);
    let first: Vec<String> = names.by_ref().take(RISKS_NAMED).collect();
    match names.count() {
        _ if first.is_empty() => None,
        0 => Some(first.join(", ")),
        more => Some(format!("{} and {more} more", first.join(", "))),
    }
}

pub(super) fn accuracy(accuracy: &Option<pb::Accuracy>) -> Result<Accuracy> {
    let given = accuracy.unwrap_or_default();
    let usual = Accuracy::default();
    Accuracy::new(given.epsilon.unwrap_or(usual.epsilon()), given.delta.unwrap_or(usual.delta()), given.seed)
}

pub(super) fn engine(field: &str, number: i32) -> Result<Engine> {
    Ok(match choice(field, number)? {
        pb::Engine::Unspecified => Engine::Auto,
        pb::Engine::Exact => Engine::Exact,
        pb::Engine::Sample => Engine::Sample,
        pb::Engine::Enumerate => Engine::Enumerate,
    })
}

pub(super) fn solver(number: i32) -> Result<Solver> {
    match choice("solver", number)? {
        pb::Solver::Unspecified => Solver::default(),
        pb::Solver::Microlp => Solver::Microlp,
        pb::Solver::Highs => Solver::Highs,
    }
    .require()
}

/// Everything in the options but the time budget, which belongs to the `Control`.
pub(super) fn evaluation_options(network: &Network, options: &Option<pb::EvaluationOptions>) -> Result<Options> {
    let Some(options) = options else { return Ok(Options::default()) };
    decode_fields! {
        let terminals = terminals(network, options).map_err(|error| error.under("options"));
        let engine = engine("engine", options.engine).map_err(|error| error.under("options"));
        let accuracy = accuracy(&options.accuracy).map_err(|error| error.under("options"));
    }
    Ok(Options { terminals, engine, accuracy })
}

fn terminals(network: &Network, options: &pb::EvaluationOptions) -> Result<Terminals> {
    if options.terminals.is_empty() {
        return Ok(if options.worst_pair { Terminals::WorstPair } else { Terminals::All });
    }
    if options.worst_pair {
        return Err(Error::invalid("worst_pair", "give terminals or ask for the worst pair, not both"));
    }
    network.routers_named("terminals", &options.terminals).map(Terminals::Among)
}

/// The risks with these names: see [`RiskNames::find`].
pub(super) fn risks(network: &Network, field: &str, risks: &[pb::Risk]) -> Result<Vec<Risk>> {
    if risks.is_empty() {
        return Ok(Vec::new());
    }
    let names = RiskNames::of(network);
    each(risks.iter().enumerate().map(|(at, given)| names.find(&format!("{field}[{at}]"), given)))
}

/// The chance that some router is down, for a plan under `model`.
pub(super) fn router_down(network: &Network, model: &FailureModel) -> Result<Option<pb::Estimate>> {
    Ok(chance_of_router_down(network, model)?.map(Into::into))
}

pub(super) fn risk_kind(network: &Network, risk: Risk) -> pb::RiskKind {
    risk.record(network).map_or(pb::RiskKind::Unspecified, |record| encode_kind(record.kind))
}

pub(super) fn encode_kind(kind: RiskKind) -> pb::RiskKind {
    match kind {
        RiskKind::Fibre => pb::RiskKind::Fibre,
        RiskKind::Site => pb::RiskKind::Node,
        RiskKind::Group => pb::RiskKind::Group,
        RiskKind::Router => pb::RiskKind::Router,
        RiskKind::Link => pb::RiskKind::Link,
    }
}

pub(super) fn risk(network: &Network, risk: Risk) -> pb::Risk {
    checkpoint();
    pb::Risk { kind: risk_kind(network, risk).into(), id: risk.name(network).into() }
}

/// A link of `network`, with `route` alone.
pub(super) fn link(network: &Network, link: LinkId, route: &[FibreId]) -> pb::LogicalLink {
    let Link { id, a, b, .. } = &network.links[link];
    pb::LogicalLink {
        id: id.clone(),
        a: network.routers[*a].id.clone(),
        b: network.routers[*b].id.clone(),
        route: network.fibre_names(route),
        ..Default::default()
    }
}

pub(super) fn link_names(network: &Network, links: &[LinkId]) -> Vec<String> {
    checkpoint();
    links.iter().map(|&link| network.links[link].id.clone()).collect()
}

pub(super) fn router_names(network: &Network, routers: &[RouterId]) -> Vec<String> {
    checkpoint();
    routers.iter().map(|&router| network.routers[router].id.clone()).collect()
}

pub(super) fn pair(network: &Network, pair: Option<(RouterId, RouterId)>) -> Option<pb::NodePair> {
    pair.map(|(a, b)| pb::NodePair { a: network.routers[a].id.clone(), b: network.routers[b].id.clone() })
}

/// From seconds since 1970.
pub(super) fn time(seconds: i64) -> Option<prost_types::Timestamp> {
    Some(prost_types::Timestamp { seconds, nanos: 0 })
}

pub(super) fn decimals<T: ToString>(counts: impl IntoIterator<Item = T>) -> Vec<String> {
    counts.into_iter().map(|count| count.to_string()).collect()
}

pub(super) fn minutes_a_year(probability: Estimate) -> pb::Estimate {
    probability.scaled(60.0 * HOURS_PER_YEAR).into()
}

impl From<Estimate> for pb::Estimate {
    fn from(estimate: Estimate) -> Self {
        let method = match estimate.method {
            Method::ClosedForm => pb::Method::ClosedForm,
            Method::Sweep => pb::Method::Sweep,
            Method::Enumeration => pb::Method::Enumeration,
            Method::Sampling => pb::Method::Sampling,
            Method::Polynomial => pb::Method::Polynomial,
            Method::Bounds => pb::Method::Bounds,
            Method::MarkovChain => pb::Method::MarkovChain,
        };
        let Estimate { value, lower, upper, confidence, exact, .. } = estimate;
        Self { value, lower, upper, confidence, exact, method: method.into() }
    }
}

impl From<pb::Estimate> for Estimate {
    fn from(estimate: pb::Estimate) -> Self {
        let method = match estimate.method() {
            pb::Method::ClosedForm => Method::ClosedForm,
            pb::Method::Sweep => Method::Sweep,
            pb::Method::Enumeration => Method::Enumeration,
            pb::Method::Sampling => Method::Sampling,
            pb::Method::Polynomial => Method::Polynomial,
            pb::Method::MarkovChain => Method::MarkovChain,
            pb::Method::Bounds | pb::Method::Unspecified => Method::Bounds,
        };
        let pb::Estimate { value, lower, upper, confidence, exact, method: _ } = estimate;
        Self { value, lower, upper, confidence, exact, method }
    }
}

impl From<crate::engine::Progress> for pb::Progress {
    fn from(progress: crate::engine::Progress) -> Self {
        let (lower, upper) = progress.interval.unzip();
        Self {
            stage: progress.stage.into(),
            fraction: progress.fraction,
            lower,
            upper,
            cut_counts: progress.cut_counts,
            objective: progress.objective,
        }
    }
}
