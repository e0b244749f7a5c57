//! The dependent-failure models against enumeration of their own states.

use crosscut::Control;
use crosscut::design::{self, Dependence, Family, Formula, FormulaKind, Scope, Strength};
use crosscut::network::{Network, NetworkSpec, RouterId};
use crosscut::reliability::{Accuracy, Engine, Evaluation, Options, Terminals};

use crate::support::assert_close;
use crate::support::networks::{anything, build, layered};
use crate::support::oracle::Oracle;
use crate::{assert_covers, circulant, formula, member, oracle_at, p};

const CASES: [(f64, f64); 6] = [(1e-9, 0.0), (1e-4, 0.3), (0.3, 0.0), (0.3, 0.6), (0.999, 0.05), (0.2, 1.0)];

fn correlation(chance: f64, rho: f64) -> Dependence {
    Dependence::new(p(chance), Strength::Correlation(rho)).unwrap()
}

fn formulas(network: &Network, dependence: &Dependence) -> Vec<Formula> {
    design::dependent_formulas(network, dependence, &Control::default()).unwrap()
}

/// The chance that a Markov chain of links is down just where `down` says.
fn chain(p: f64, rho: f64, down: impl Iterator<Item = bool>) -> f64 {
    let alone = |down: bool| if down { p } else { 1.0 - p };
    let step = |(chance, last): (f64, Option<bool>), down: bool| {
        let given = last.map_or(alone(down), |last| (1.0 - rho) * alone(down) + if last == down { rho } else { 0.0 });
        (chance * given, Some(down))
    };
    down.fold((1.0, None), step).0
}

/// The chances of a cut and of none, over the states of `links` links.
fn enumerate(links: usize, chance: impl Fn(u128) -> f64, is_cut: impl Fn(u128) -> bool) -> [f64; 2] {
    [true, false].map(|cut| (0..1 << links).filter(|&state| is_cut(state) == cut).map(&chance).sum())
}

#[track_caller]
fn assert_exact(formula: &Formula, [down, up]: [f64; 2]) {
    assert_eq!(formula.kind, FormulaKind::Exact);
    assert_close(formula.unreliability.unwrap(), down, 1e-10);
    assert_close(formula.reliability.unwrap(), up, 1e-10);
}

#[test]
fn links_in_a_row_match_enumeration() {
    for ((p, rho), links) in CASES.into_iter().zip([5, 4, 1, 6, 3, 2]) {
        let found = design::row_formulas(links, &correlation(p, rho)).unwrap();
        let chance = |state: u128| chain(p, rho, (0..links).map(|link| state >> link & 1 == 1));
        let parallel = enumerate(links, chance, |state| state.count_ones() as usize == links);
        assert_exact(formula(&found, "links in parallel", Scope::Links), parallel);
        assert_exact(formula(&found, "links in series", Scope::Links), enumerate(links, chance, |state| state != 0));
    }
}

#[test]
fn the_ethernet_formulas_match_enumeration() {
    const HOSTS: usize = 4;
    let network = member(Family::Ethernet, HOSTS, None);
    let relaying = Oracle { terminals: (0..HOSTS).collect(), ..Oracle::of_fibres(&network.to_spec()) };
    for ((chance, rho), bridge) in CASES.into_iter().zip([1e-9, 0.01, 0.3, 0.9, 0.5, 0.1]) {
        let found =
            formulas(&network, &Dependence { bridge_unavailability: Some(p(bridge)), ..correlation(chance, rho) });
        let down = |state: u128, host: usize, switch: usize| state >> (2 * host + switch) & 1 == 1;
        let weight = |state: u128| {
            let hosts: f64 =
                (0..HOSTS).map(|host| chain(chance, rho, (0..2).map(|to| down(state, host, to)))).product();
            hosts * if down(state, HOSTS, 0) { bridge } else { 1.0 - bridge }
        };
        let parted = |state: u128, a: usize, b: usize| {
            let joins = |&(s, t): &(usize, usize)| {
                !down(state, a, s) && !down(state, b, t) && (s == t || !down(state, HOSTS, 0))
            };
            ![(0, 0), (0, 1), (1, 0), (1, 1)].iter().any(joins)
        };
        let sums = |is_cut: &dyn Fn(u128) -> bool| enumerate(2 * HOSTS + 1, weight, is_cut);
        let any_parted = |state| (0..HOSTS).any(|a| (0..a).any(|b| parted(state, a, b)));
        assert_exact(formula(&found, "Ethernet, hosts do not relay", Scope::AllHosts), sums(&any_parted));
        assert_exact(
            formula(&found, "Ethernet, hosts do not relay", Scope::TwoHosts),
            sums(&|state| parted(state, 0, 1)),
        );
        assert_exact(formula(&found, "Ethernet, hosts relay", Scope::AllHosts), sums(&|state| relaying.is_cut(state)));
    }
}

#[test]
fn the_ring_formulas_match_enumeration_where_they_claim_to_be_exact() {
    for (nodes, copies, name) in [(7, 1, "ring"), (6, 1, "ring"), (5, 2, "multi-ring"), (4, 3, "multi-ring")] {
        let network = member(Family::MultiRing, nodes, 2 * copies);
        let all = Oracle::of_fibres(&network.to_spec());
        let pair = Oracle { terminals: vec![0, nodes / 2], ..Oracle::of_fibres(&network.to_spec()) };
        for (chance, parallel) in CASES {
            let dependence = Dependence { parallel_correlation: Some(p(parallel)), ..correlation(chance, 0.0) };
            let span = |state: u128, at| {
                chain(chance, parallel, (0..copies).map(|copy| state >> (copy * nodes + at) & 1 == 1))
            };
            let weight = |state| (0..nodes).map(|at| span(state, at)).product();
            for (scope, oracle) in [(Scope::AllTerminal, &all), (Scope::WorstPair, &pair)] {
                let sums = enumerate(nodes * copies, weight, |state| oracle.is_cut(state));
                assert_exact(formula(&formulas(&network, &dependence), name, scope), sums);
                assert_exact(
                    formula(&formulas(&network, &correlation(chance, 1.0)), name, scope),
                    [chance, 1.0 - chance],
                );
            }
        }
    }
}

#[test]
fn the_correlated_ring_is_marked_approximate_and_is_near_a_closed_chain() {
    let (network, chance, rho) = (member(Family::Ring, 10, None), 1e-4, 0.1);
    let found = formulas(&network, &correlation(chance, rho));
    let closed = |state: u128| {
        let down = |link: usize| state >> (link % 10) & 1 == 1;
        chain(chance, rho, (0..=10).map(down)) / if down(0) { chance } else { 1.0 - chance }
    };
    let [down, up] = enumerate(10, closed, |state| state.count_ones() > 1);
    assert_eq!(formula(&found, "ring", Scope::AllTerminal).kind, FormulaKind::Approximate);
    assert_close(formula(&found, "ring", Scope::AllTerminal).unreliability.unwrap(), down / (down + up), 0.1);
}

#[test]
fn the_twenty_node_examples_have_the_papers_figures() {
    let network = member(Family::Harary, 20, 4);
    let low = formulas(&network, &Dependence::new(p(0.01), Strength::FailureFactor(5.0)).unwrap());
    for (scope, expected) in [(Scope::AllTerminal, 2.5e-5), (Scope::WorstPair, 2.5e-6)] {
        let found = formula(&low, "epsilon model", scope);
        assert_close(found.unreliability.unwrap(), expected, 1e-12);
        assert_eq!((found.kind, &found.breakdown), (FormulaKind::Approximate, &None));
    }
    let high = formulas(&network, &Dependence::new(p(0.99), Strength::SurvivalFactor(5.0)).unwrap());
    assert_close(formula(&high, "shortest path", Scope::WorstPair).reliability.unwrap(), 6.25e-8, 1e-12);
    let trees = 20.0 * 6765_f64.powi(2) * 0.01 * 0.05_f64.powi(18);
    assert_close(formula(&high, "spanning trees", Scope::AllTerminal).reliability.unwrap(), trees, 1e-10);
}

#[test]
fn strong_correlation_flags_the_formulas_that_break_down() {
    let network = member(Family::Harary, 10, 3);
    let high = formulas(&network, &correlation(0.9, 0.9));
    let trees = formula(&high, "spanning trees", Scope::AllTerminal);
    assert!(trees.reliability > Some(1.0) && trees.breakdown.is_some());
    assert!(
        formula(&formulas(&network, &correlation(1e-4, 1.0)), "epsilon model", Scope::AllTerminal).breakdown.is_some()
    );
    let ethernet = formulas(&member(Family::Ethernet, 10, None), &correlation(1e-4, 1.0));
    assert!(formula(&ethernet, "Ethernet, hosts do not relay", Scope::AllHosts).breakdown.is_some());
}

#[test]
fn a_strength_out_of_range_is_refused_by_field() {
    for (strength, field) in [
        (Strength::Correlation(-0.1), "correlation"),
        (Strength::FailureFactor(101.0), "failure_factor"),
        (Strength::FailureFactor(f64::NAN), "failure_factor"),
        (Strength::SurvivalFactor(0.5), "survival_factor"),
    ] {
        assert!(Dependence::new(p(0.01), strength).unwrap_err().to_string().starts_with(field));
    }
}

/// The Beta model as Pólya's urn: each fibre in turn copies the trend of those before it.
fn by_urn(spec: &NetworkSpec, chance: f64, rho: f64, terminals: Option<Vec<usize>>) -> [f64; 2] {
    let mut oracle = oracle_at(spec, 0.5);
    oracle.terminals = terminals.unwrap_or(oracle.terminals);
    let weight = |state: u128| {
        let (mut seen, mut weight) = ([0.0; 2], oracle.chance_of(state));
        for fibre in 0..spec.fibres.len() {
            let down = (state >> fibre & 1) as usize;
            let pull = if fibre == 0 { 0.0 } else { rho };
            let given =
                ((1.0 - pull) * [1.0 - chance, chance][down] + pull * seen[down]) / (1.0 - pull + pull * fibre as f64);
            (weight, seen[down]) = (2.0 * weight * given, seen[down] + 1.0);
        }
        weight
    };
    enumerate(oracle.risks.len(), weight, |state| oracle.is_cut(state))
}

fn consistent(network: &Network, chance: f64, rho: f64, options: &Options) -> Evaluation {
    design::correlated(network, p(chance), p(rho), options, &Control::default()).unwrap()
}

#[test]
fn the_consistent_model_matches_enumeration_on_any_network() {
    for seed in 0..150 {
        let (spec, (chance, rho)) = (anything(seed), CASES[seed as usize % 6]);
        let pair = (seed % 5 == 0).then(|| vec![0, 1]);
        let terminals =
            pair.clone().map_or(Terminals::All, |pair| Terminals::Among(pair.into_iter().map(RouterId).collect()));
        let [down, up] = by_urn(&spec, chance, rho, pair);
        for engine in [Engine::Auto, Engine::Enumerate] {
            let found = consistent(
                &build(&spec),
                chance,
                rho,
                &Options { terminals: terminals.clone(), engine, ..Options::default() },
            );
            assert_close(found.unreliability.value, down, 1e-8);
            assert_close(found.reliability.value, up, 1e-8);
            assert!(found.unreliability.exact || down == 0.0, "{seed}: {found:?}");
        }
    }
}

#[test]
fn the_sampled_consistent_model_covers_the_exact_one() {
    let sampling =
        Options { engine: Engine::Sample, accuracy: Accuracy::new(0.05, 1e-4, None).unwrap(), ..Options::default() };
    for network in [circulant(12, &[1, 3]), build(&layered(3, 14, 26, 7, 14))] {
        for (chance, rho) in [(1e-4, 0.01), (0.05, 0.3), (0.8, 0.02)] {
            let exact = consistent(&network, chance, rho, &Options::default()).unreliability;
            let sampled = consistent(&network, chance, rho, &sampling).unreliability;
            assert!(exact.exact && !sampled.exact);
            assert_covers(sampled, exact.value, 0.05);
        }
    }
}

#[test]
fn full_correlation_leaves_any_connected_network_as_good_as_one_link() {
    let found = consistent(&member(Family::HoffmanSingleton, 50, 7), 1e-4, 1.0, &Options::default());
    assert!(found.unreliability.exact);
    assert_close(found.unreliability.value, 1e-4, 1e-14);
}
