//! Reliability under stress against the oracle, and the samplers against exact answers.

use std::time::Duration;

use crosscut::design::{self, Family, FormulaKind, Scope, StressOptions, StressPoint};
use crosscut::network::{Network, NetworkSpec};
use crosscut::reliability::{Accuracy, Engine, Evaluation, Method};
use crosscut::{Control, Error};

use crate::support::networks::{build, grid, physical, random};
use crate::support::{assert_close, on_threads};
use crate::{assert_covers, both_sums, circulant, formula, member, multigraph, oracle_at, p};

const EPSILON: f64 = 0.05;

fn options(points: &[f64], engine: Engine) -> StressOptions {
    let accuracy = Accuracy::new(EPSILON, 1e-4, Some(7)).unwrap();
    StressOptions { probabilities: points.iter().copied().map(p).collect(), skip_worst_pair: false, engine, accuracy }
}

fn at(network: &Network, p: f64, engine: Engine) -> StressPoint {
    design::stress(network, &options(&[p], engine), &Control::default()).unwrap().points.remove(0)
}

fn values(found: &Evaluation) -> [f64; 2] {
    [found.unreliability.value, found.reliability.value]
}

#[track_caller]
fn assert_exactly(found: &Evaluation, expected: [f64; 2]) {
    assert!(found.unreliability.exact && found.reliability.exact, "{found:?}");
    values(found).into_iter().zip(expected).for_each(|(got, expected)| assert_close(got, expected, 1e-10));
}

fn worst_by_oracle(spec: &NetworkSpec, p: f64) -> [f64; 2] {
    let mut oracle = oracle_at(spec, p);
    let pairs = (0..spec.sites.len()).flat_map(|a| (0..a).map(move |b| vec![a, b]));
    pairs.fold([0.0, 1.0], |[down, up], terminals| {
        oracle.terminals = terminals;
        let sums = both_sums(&oracle);
        [sums[0].max(down), sums[1].min(up)]
    })
}

#[test]
fn both_figures_of_small_graphs_match_the_oracle_from_low_to_high_stress() {
    let complete =
        [member(Family::Complete, 5, None), member(Family::MultiRing, 3, 6)].map(|network| network.to_spec());
    for (seed, spec) in (0..60).map(multigraph).chain(complete).enumerate() {
        let p = [1e-9, 0.2, 0.7, 1.0 - 1e-9, 0.0, 1.0][seed % 6];
        let (all, worst) = (both_sums(&oracle_at(&spec, p)), worst_by_oracle(&spec, p));
        for engine in [Engine::Auto, Engine::Enumerate] {
            let point = at(&build(&spec), p, engine);
            assert_exactly(&point.all_terminal, all);
            assert_exactly(&point.worst_pair.unwrap(), worst);
        }
    }
}

#[test]
fn the_swept_worst_pair_is_the_worst_of_all_pairs() {
    use crosscut::network::{FailureModel, RouterId};
    use crosscut::reliability::{Options, Terminals, evaluate};
    for (seed, chance) in [(1, 1e-4), (2, 0.3), (3, 0.99)] {
        let network = build(&physical(&mut random(seed), 17, 30));
        let pair = |(a, b)| {
            let options = Options { terminals: Terminals::Among(vec![RouterId(a), RouterId(b)]), ..Options::default() };
            values(&evaluate(&network, &FailureModel::uniform(p(chance)), &options, &Control::default()).unwrap())
        };
        let all = (0..17).flat_map(|a| (0..a).map(move |b| (a, b))).map(pair);
        let worst = all.fold([0.0, 1.0], |[down, up], [a, b]| [a.max(down), b.min(up)]);
        let found = at(&network, chance, Engine::Auto).worst_pair.unwrap();
        assert_eq!(found.reliability.method, Method::Sweep);
        assert_exactly(&found, worst);
        let (a, b) = found.worst_pair.unwrap();
        assert_exactly(&found, pair((a.0, b.0)));
    }
}

#[test]
fn sampled_figures_cover_the_exact_ones_however_small_either_is() {
    let uneven = build(&physical(&mut random(5), 9, 20));
    for network in [circulant(14, &[2, 3]), member(Family::MultiRing, 7, 4), build(&grid(3, 4)), uneven] {
        for p in [1e-6, 0.3, 0.55, 0.8, 0.95, 0.999, 1.0 - 1e-9] {
            let (exact, sampled) = (at(&network, p, Engine::Exact), at(&network, p, Engine::Sample));
            let pairs = (exact.worst_pair.unwrap(), sampled.worst_pair.unwrap());
            for (exact, sampled) in [(exact.all_terminal, sampled.all_terminal), pairs] {
                assert!(!sampled.reliability.exact);
                assert_covers(sampled.unreliability, exact.unreliability.value, EPSILON);
                assert_covers(sampled.reliability, exact.reliability.value, EPSILON);
            }
        }
    }
}

#[test]
fn the_high_stress_samplers_are_unbiased_to_half_a_percent() {
    let network = member(Family::Harary, 11, 5);
    let fine =
        StressOptions { accuracy: Accuracy::new(0.005, 1e-3, None).unwrap(), ..options(&[0.93], Engine::Sample) };
    let sampled = design::stress(&network, &fine, &Control::default()).unwrap().points.remove(0);
    let exact = at(&network, 0.93, Engine::Exact);
    assert_covers(sampled.all_terminal.reliability, exact.all_terminal.reliability.value, 0.005);
    assert_covers(sampled.worst_pair.unwrap().reliability, exact.worst_pair.unwrap().reliability.value, 0.005);
}

#[test]
fn a_graph_too_wide_to_sweep_keeps_a_tiny_reliability_and_the_same_answer_on_any_threads() {
    let network = circulant(50, &[1, 4, 15]);
    let point = on_threads(1, || at(&network, 0.999, Engine::Auto));
    assert_eq!(point, on_threads(3, || at(&network, 0.999, Engine::Auto)));
    let reliability = point.all_terminal.reliability;
    let at_least = formula(&point.formulas, "spanning trees", Scope::AllTerminal).reliability.unwrap();
    assert!(reliability.is_within(EPSILON) && reliability.value < 1e-100);
    assert!(at_least <= reliability.value && reliability.value < 1.2 * at_least);
    assert!(point.worst_pair.unwrap().reliability.is_within(EPSILON));
}

#[test]
fn k14_falls_below_a_tenth_between_p_of_86_and_87_percent() {
    let reliability = |p| at(&member(Family::Complete, 14, None), p, Engine::Exact).all_terminal.reliability.value;
    assert!(reliability(0.86) > 0.1 && reliability(0.87) < 0.1);
}

#[test]
fn the_least_diameter_circulant_of_14_keeps_every_pair_above_a_tenth_until_about_three_quarters() {
    let reliability = |p| at(&circulant(14, &[2, 3]), p, Engine::Exact).worst_pair.unwrap().reliability.value;
    assert!(reliability(0.72) > 0.1 && reliability(0.78) < 0.1);
}

#[test]
fn lower_bounds_hold_and_formulas_are_flagged_only_outside_their_regime() {
    for p in [1e-4, 0.5, 0.9999] {
        let point = at(&member(Family::Harary, 14, 4), p, Engine::Auto);
        for formula in point.formulas.iter().filter(|formula| formula.kind == FormulaKind::LowerBound) {
            let truth = if formula.scope == Scope::WorstPair {
                point.worst_pair.as_ref().unwrap()
            } else {
                &point.all_terminal
            };
            assert!(formula.unreliability <= Some(truth.unreliability.value), "{formula:?}");
            assert!(formula.reliability <= Some(truth.reliability.value), "{formula:?}");
        }
        let holds = |name| formula(&point.formulas, name, Scope::AllTerminal).breakdown.is_none();
        assert_eq!((holds("minimum cuts"), holds("spanning trees")), (p < 0.1, p > 0.9));
    }
}

#[test]
fn the_twenty_node_example_has_the_papers_independent_figures() {
    let network = member(Family::Harary, 20, 4);
    let (low, high) = (at(&network, 0.01, Engine::Auto).formulas, at(&network, 0.99, Engine::Auto).formulas);
    assert_close(formula(&low, "isolated nodes", Scope::AllTerminal).unreliability.unwrap(), 2e-7, 1e-12);
    assert_close(formula(&low, "isolated nodes", Scope::WorstPair).unreliability.unwrap(), 2e-8, 1e-12);
    assert_close(formula(&high, "shortest path", Scope::WorstPair).reliability.unwrap(), 1e-10, 1e-12);
}

#[test]
fn ethernet_gives_the_papers_value_beside_the_plain_graphs() {
    let point = at(&member(Family::Ethernet, 3, None), 0.3, Engine::Auto);
    let reliability = |name| formula(&point.formulas, name, Scope::AllHosts).reliability.unwrap();
    assert_close(reliability("Ethernet, hosts do not relay"), 0.6980, 1e-4);
    assert_close(reliability("Ethernet, hosts relay"), 0.7369, 1e-4);
    assert!(point.all_terminal.reliability.value < reliability("Ethernet, hosts relay"));
}

#[test]
fn a_wide_graph_is_refused_an_exact_answer_and_stops_at_its_time_budget_with_honest_bounds() {
    let (network, control) = (circulant(120, &[1, 7, 18, 41]), Control::default());
    assert!(matches!(design::stress(&network, &options(&[0.5], Engine::Exact), &control), Err(Error::TooLarge(_))));
    let hurried = control.with_time_budget(Duration::ZERO);
    let found = design::stress(&network, &options(&[0.9], Engine::Auto), &hurried).unwrap().points.remove(0);
    let (all, pair) = (found.all_terminal.reliability, found.worst_pair.unwrap().reliability);
    assert!(!all.is_within(EPSILON) && all.upper < 1e-20 && all.confidence == 1.0);
    assert!(!pair.is_within(EPSILON) && 0.0 < pair.lower && pair.lower < pair.upper);
}

#[test]
fn sampling_under_stress_gives_the_same_answer_on_other_workers() {
    let network = crate::support::networks::build(&crate::support::networks::grid(3, 3));
    let options = crosscut::design::StressOptions {
        probabilities: [0.5, 0.9].map(|p| crosscut::network::Probability::new("p", p).unwrap()).into(),
        engine: crosscut::reliability::Engine::Sample,
        accuracy: crosscut::reliability::Accuracy::new(0.05, 0.01, Some(1)).unwrap(),
        ..Default::default()
    };
    let elsewhere = std::sync::Arc::new(crate::support::spreading::Elsewhere::default());
    let [here, there] = [Default::default(), elsewhere.control()]
        .map(|control| crosscut::design::stress(&network, &options, &control).unwrap());
    assert_eq!(here, there);
    let kinds = elsewhere.kinds.lock().unwrap();
    assert!(["PlainTrials", "RootedTrials", "WalkTrials"].iter().all(|kind| kinds.contains(*kind)), "{kinds:?}");
}
