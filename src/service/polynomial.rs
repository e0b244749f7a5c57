//! Failure polynomials, and comparing two of them.

use std::sync::Arc;

use super::cut_vectors::Known;
use super::polynomial_codec::decode_method;
use super::{CallError, Computation, Context, Service, codec};
use crate::api as pb;
use crate::error::{Error, Result, both};
use crate::network::Probability;
use crate::reliability::{
    self, Accuracy, Better, Dominance, Polynomial, PolynomialMethod, Regime, Structure, Variables,
};

const MAX_PROBABILITIES: usize = 10_000;
/// The terms that may be evaluated or copied without leaving tokio's thread.
pub(super) const TERMS_AT_ONCE: usize = 2_000;

/// What a request asks, apart from its network.
#[derive(Clone, Copy)]
pub(super) struct Wanted {
    pub method: PolynomialMethod,
    pub accuracy: Accuracy,
}

impl Wanted {
    fn decode(method: i32, accuracy: &Option<pb::Accuracy>) -> Result<Self> {
        both(decode_method(method), codec::accuracy(accuracy)).map(|(method, accuracy)| Self { method, accuracy })
    }

    fn is_served_by(&self, polynomial: &Polynomial) -> bool {
        polynomial.serves(self.method, &self.accuracy)
    }

    fn fresh(&self, structure: &Structure, context: &Context) -> Result<Arc<Known>> {
        Ok(context.keep_polynomial(structure, structure.polynomial(self.method, &self.accuracy, &context.control)?))
    }

    /// The polynomial, and whether it came from the cache.
    pub fn find(&self, structure: &Structure, context: &Context) -> Result<(Arc<Known>, bool)> {
        match context.cached_polynomial(structure, |polynomial| self.is_served_by(polynomial))? {
            Some(known) => Ok((known, true)),
            None => Ok((self.fresh(structure, context)?, false)),
        }
    }
}

impl pb::EstimatePolynomialRequest {
    /// Each p, and the nodes' q.
    fn points(&self) -> Result<(Vec<Probability>, Probability)> {
        if self.node_unavailability.is_some() && !self.with_nodes {
            return Err(Error::invalid("node_unavailability", "this needs with_nodes"));
        }
        let q = Probability::new("node_unavailability", self.node_unavailability.unwrap_or(0.0));
        both(codec::probabilities("probabilities", &self.probabilities, MAX_PROBABILITIES), q)
    }
}

fn respond(
    known: &Known,
    cached: bool,
    (points, q): (Vec<Probability>, Probability),
) -> pb::EstimatePolynomialResponse {
    let value = |p: Probability| {
        let evaluation = known.polynomial.evaluate(p, q);
        pb::PolynomialValue {
            p: p.get(),
            unreliability: Some(evaluation.unreliability.into()),
            reliability: Some(evaluation.reliability.into()),
        }
    };
    pb::EstimatePolynomialResponse { cached, values: points.into_iter().map(value).collect(), ..known.message.clone() }
}

impl Computation for pb::EstimatePolynomialRequest {
    fn compute(&self, context: &Context) -> Result<Self::Response, CallError> {
        let decoded = both(Wanted::decode(self.method, &self.accuracy), self.points());
        let (network, (wanted, points)) = context.network_and(&self.network, decoded)?;
        let variables = if self.with_nodes { Variables::FibresAndSites } else { Variables::Fibres };
        let structure = network.structure(&network.routers_named("terminals", &self.terminals)?, variables)?;
        let (known, cached) = if self.skip_cache {
            (wanted.fresh(&structure, context)?, false)
        } else {
            wanted.find(&structure, context)?
        };
        Ok(respond(&known, cached, points))
    }

    fn at_once(&self, service: &Service) -> Option<Self::Response> {
        let network = service.network_at_hand(&self.network)?;
        let small = network.fibres().len().saturating_mul(self.probabilities.len() + 10) <= TERMS_AT_ONCE;
        if !small || !self.terminals.is_empty() || self.with_nodes || self.skip_cache {
            return None;
        }
        let structure = network.usual_structure()?;
        let (wanted, points) = (Wanted::decode(self.method, &self.accuracy).ok()?, self.points().ok()?);
        let known = service.0.cut_vectors.at_hand(structure.hash(), |polynomial| wanted.is_served_by(polynomial))?;
        Some(respond(&known, true, points))
    }
}

impl Computation for pb::CompareRoutingsRequest {
    fn compute(&self, context: &Context) -> Result<Self::Response, CallError> {
        let wanted = Wanted::decode(self.method, &self.accuracy)?;
        let structure = |field: &str, reference| -> Result<_, CallError> {
            let network = context.network(field, reference)?;
            let terminals = network.routers_named("terminals", &self.terminals)?;
            Ok(network.structure(&terminals, Variables::Fibres).map_err(|error| error.under(field))?)
        };
        let (first, second) = (structure("first", &self.first)?, structure("second", &self.second)?);
        let (first, second) = (wanted.find(&first, context)?.0, wanted.find(&second, context)?.0);
        let comparison = reliability::compare(&first.polynomial, &second.polynomial, &context.control)?;

        let range = |range: &reliability::Range| pb::ProbabilityRange {
            min_p: range.from,
            max_p: range.to,
            better: better(range.better),
        };
        let dominance = comparison.dominant.map_or(pb::Dominance::Unspecified, |(_, proof)| match proof {
            Dominance::Coefficients => pb::Dominance::Coefficients,
            Dominance::PartialSums => pb::Dominance::PartialSums,
            Dominance::NoCrossover => pb::Dominance::NoCrossover,
        });
        let delta = |known: &Known| known.message.guarantee.map_or(0.0, |guarantee| guarantee.delta);
        Ok(pb::CompareRoutingsResponse {
            ranges: comparison.ranges.iter().map(range).collect(),
            crossovers: comparison.crossovers,
            low: Some(regime(&comparison.low)),
            high: Some(regime(&comparison.high)),
            dominant: comparison.dominant.map_or(0, |(winner, _)| better(winner)),
            dominance: dominance.into(),
            exact: first.message.exact && second.message.exact,
            confidence: (1.0 - delta(&first) - delta(&second)).max(0.0),
            first_cut_vector: first.message.cut_vector.clone(),
            second_cut_vector: second.message.cut_vector.clone(),
            assumptions: Vec::new(),
        })
    }
}

fn better(better: Better) -> i32 {
    i32::from(match better {
        Better::First => pb::Better::First,
        Better::Second => pb::Better::Second,
        Better::Equal => pb::Better::Equal,
        Better::Undecided => pb::Better::Undecided,
    })
}

fn regime(regime: &Regime) -> pb::Regime {
    pb::Regime {
        better: better(regime.better),
        deciding_size: regime.deciding_size.map(|size| size as u32),
        order: regime.order as u32,
        guaranteed_to: regime.guaranteed_to,
        first_difference_to: regime.first_difference_to,
        min_cut_to: regime.min_cut_to,
    }
}
