//! Topology design against the oracle, against enumeration, and against the paper's figures.

mod calls;
mod dependent;
mod families;
mod inspect;
mod search;
mod stress;
#[path = "../support/mod.rs"]
mod support;

use crosscut::Control;
use crosscut::design::{self, Family, Formula, Inspection, Parameters, Scope};
use crosscut::network::{FailureData, Network, NetworkSpec, Probability};
use crosscut::reliability::Estimate;
use rand::RngExt;
use support::oracle::Oracle;

fn p(value: f64) -> Probability {
    Probability::new("p", value).unwrap()
}

fn member(family: Family, nodes: usize, degree: impl Into<Option<usize>>) -> Network {
    design::generate(family, &Parameters { nodes: Some(nodes), degree: degree.into(), jumps: Vec::new() }, None)
        .unwrap()
}

fn circulant(nodes: usize, jumps: &[usize]) -> Network {
    let parameters = Parameters { nodes: Some(nodes), degree: None, jumps: jumps.into() };
    design::generate(Family::Circulant, &parameters, None).unwrap()
}

fn facts(network: &Network) -> Inspection {
    design::inspect(network, &Control::default()).unwrap()
}

/// Up to 7 nodes and 12 links, often parallel, and not always connected.
fn multigraph(seed: u64) -> NetworkSpec {
    let mut random = support::networks::random(seed);
    let nodes = random.random_range(2..8);
    let links = random.random_range(1..13);
    let link = |_| {
        let a = random.random_range(0..nodes);
        (a, (a + random.random_range(1..nodes)) % nodes)
    };
    support::networks::graph(nodes, &(0..links).map(link).collect::<Vec<_>>())
}

/// The oracle for `spec` with every fibre down with probability `p`.
fn oracle_at(spec: &NetworkSpec, p: f64) -> Oracle {
    let mut spec = spec.clone();
    spec.fibres.iter_mut().for_each(|fibre| fibre.failure = FailureData::unavailable(p));
    Oracle::new(&spec)
}

/// The unreliability and the reliability, each summed on its own.
fn both_sums(oracle: &Oracle) -> [f64; 2] {
    [oracle.unreliability(), oracle.probability(|state| !oracle.is_cut(state))]
}

#[track_caller]
fn formula<'a>(formulas: &'a [Formula], name: &str, scope: Scope) -> &'a Formula {
    formulas.iter().find(|formula| formula.name == name && formula.scope == scope).unwrap()
}

#[track_caller]
fn assert_covers(estimate: Estimate, truth: f64, epsilon: f64) {
    let holds = estimate.lower <= truth * (1.0 + 1e-9) && truth <= estimate.upper * (1.0 + 1e-9);
    assert!(holds && estimate.is_within(epsilon), "{estimate:?} against {truth:e}");
}
