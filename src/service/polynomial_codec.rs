//! A failure polynomial to its message and back.

use super::codec;
use crate::api as pb;
use crate::error::Result;
use crate::reliability::{Coefficient, Guarantee, Polynomial, PolynomialMethod};

const METHODS: [(pb::PolynomialMethod, PolynomialMethod); 8] = [
    (pb::PolynomialMethod::Unspecified, PolynomialMethod::Auto),
    (pb::PolynomialMethod::Enumerate, PolynomialMethod::Enumerate),
    (pb::PolynomialMethod::Mixed, PolynomialMethod::Mixed),
    (pb::PolynomialMethod::MixedKk, PolynomialMethod::MixedKruskalKatona),
    (pb::PolynomialMethod::MixedSample, PolynomialMethod::MixedSample),
    (pb::PolynomialMethod::Absolute, PolynomialMethod::Absolute),
    (pb::PolynomialMethod::Sweep, PolynomialMethod::Sweep),
    (pb::PolynomialMethod::Adaptive, PolynomialMethod::Adaptive),
];

pub(super) fn decode_method(number: i32) -> Result<PolynomialMethod> {
    let chosen: pb::PolynomialMethod = codec::choice("method", number)?;
    Ok(METHODS.iter().find(|pair| pair.0 == chosen).map_or(PolynomialMethod::Auto, |pair| pair.1))
}

pub(super) fn encode_polynomial(polynomial: &Polynomial, routing_hash: &str) -> pb::EstimatePolynomialResponse {
    let columns = polynomial.sites() + 1;
    let coefficient = |(at, count): (usize, &Coefficient)| {
        let [lower, upper] =
            [&count.lower, &count.upper].map(|bound| if count.is_exact() { String::new() } else { bound.to_string() });
        let (fibres, nodes) = ((at / columns) as u32, (at % columns) as u32);
        pb::Coefficient { fibres, nodes, count: count.value.to_string(), exact: count.is_exact(), lower, upper }
    };
    let coefficients: Vec<_> = polynomial.coefficients().iter().enumerate().map(coefficient).collect();
    let (kind, epsilon, delta, seed) = match polynomial.guarantee {
        Guarantee::Exact => (pb::GuaranteeKind::Exact, 0.0, 0.0, 0),
        Guarantee::Relative { epsilon, delta } => (pb::GuaranteeKind::Relative, epsilon, delta, polynomial.seed),
        Guarantee::Absolute { epsilon, delta } => (pb::GuaranteeKind::Absolute, epsilon, delta, polynomial.seed),
    };
    pb::EstimatePolynomialResponse {
        cut_vector: coefficients.iter().step_by(columns).map(|coefficient| coefficient.count.clone()).collect(),
        exact: polynomial.is_exact(),
        min_cut: polynomial.min_cut().map(|size| size as u32),
        coefficients,
        guarantee: Some(pb::Guarantee { kind: kind.into(), epsilon, delta, seed }),
        method: METHODS.iter().find(|pair| pair.1 == polynomial.method).map_or(0, |pair| pair.0.into()),
        states_visited: polynomial.states_visited,
        routing_hash: routing_hash.into(),
        ..Default::default()
    }
}

pub(super) fn decode_polynomial(message: &pb::EstimatePolynomialResponse) -> Option<Polynomial> {
    let coefficient = |given: &pb::Coefficient| match given.count.parse().ok()? {
        value if given.exact => Some(Coefficient::exact(value)),
        value => Some(Coefficient { value, lower: given.lower.parse().ok()?, upper: given.upper.parse().ok()? }),
    };
    let pb::Guarantee { kind, epsilon, delta, seed } = message.guarantee?;
    let guarantee = match kind.try_into().ok()? {
        pb::GuaranteeKind::Unspecified => return None,
        pb::GuaranteeKind::Exact => Guarantee::Exact,
        pb::GuaranteeKind::Relative => Guarantee::Relative { epsilon, delta },
        pb::GuaranteeKind::Absolute => Guarantee::Absolute { epsilon, delta },
    };
    let shape = message.coefficients.last().map(|last| (last.fibres as usize, last.nodes as usize))?;
    let coefficients = message.coefficients.iter().map(coefficient).collect::<Option<_>>()?;
    let mut polynomial = Polynomial::new(shape, coefficients, decode_method(message.method).ok()?, guarantee)?;
    (polynomial.seed, polynomial.states_visited) = (seed, message.states_visited);
    Some(polynomial)
}
