use std::time::Duration;

use crosscut::engine::{InstructionSet, MemoryBudget};
use crosscut::network::{FailureData, FailureModel, FibreId, Network, Risk, RouterId};
use crosscut::reliability::{Accuracy, Engine, Evaluation, Method, Options, Terminals, evaluate, rank_risks, what_if};
use crosscut::{Control, Error};
use proptest::prelude::*;

use crate::support::networks::{anything, build, graph, grid, layered};
use crate::support::oracle::{Named, Oracle};
use crate::support::{assert_close, on_threads, seeded};
use crate::uniform;

fn by(engine: Engine) -> Options {
    Options { engine, ..Options::default() }
}

fn sampling(epsilon: f64, delta: f64, seed: u64) -> Options {
    Options { accuracy: Accuracy::new(epsilon, delta, Some(seed)).unwrap(), ..by(Engine::Sample) }
}

fn run(network: &Network, model: &FailureModel, options: &Options) -> Evaluation {
    evaluate(network, model, options, &Control::default()).unwrap()
}

pub fn named(network: &Network, risk: Risk) -> Named {
    let name = risk.name(network).to_owned();
    match risk {
        Risk::Fibre(_) => Named::Fibre(name),
        Risk::Site(_) => Named::Site(name),
        Risk::Group(_) => Named::Group(name),
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn every_engine_agrees_with_the_oracle_under_all_kinds_of_risk(seed: u64, chosen: u8) {
        let spec = anything(seed);
        let (network, mut oracle) = (build(&spec), Oracle::new(&spec));
        let some: Vec<usize> = (0..oracle.routers.len()).filter(|at| chosen >> at & 1 == 1).collect();
        let mut terminals = Terminals::All;
        if some.len() > 1 {
            terminals = Terminals::Among(some.iter().copied().map(RouterId).collect());
            oracle.terminals = some;
        }
        let (down, up) = (oracle.unreliability(), oracle.probability(|state| !oracle.is_cut(state)));
        for engine in [Engine::Exact, Engine::Enumerate] {
            let found = run(&network, &FailureModel::default(), &Options { terminals: terminals.clone(), ..by(engine) });
            prop_assert!(found.unreliability.exact);
            assert_close(found.unreliability.value, down, 1e-11);
            assert_close(found.reliability.value, up, 1e-11);
        }
        let sampled = run(&network, &FailureModel::default(), &Options { terminals, ..sampling(0.03, 1e-6, seed) }).unreliability;
        assert_close(sampled.value, down, 0.03);
        prop_assert!(sampled.lower <= down * (1.0 + 1e-11) && down <= sampled.upper * (1.0 + 1e-11), "{:?} {}", sampled, down);
    }
}

proptest! {
    #![proptest_config(seeded(80))]

    #[test]
    fn importances_agree_with_the_oracle(seed: u64) {
        let spec = anything(seed);
        let (network, oracle) = (build(&spec), Oracle::new(&spec));
        let rank = |options| rank_risks(&network, &FailureModel::default(), &options, &Control::default()).unwrap();
        let (exact, sampled) = (rank(by(Engine::Exact)), rank(sampling(0.05, 1e-6, seed)));
        prop_assert_eq!(exact.risks.len(), oracle.risks.len());
        prop_assert!(exact.risks.is_sorted_by(|a, b| a.saving.value >= b.saving.value));
        for found in &exact.risks {
            let truth = oracle.birnbaum(oracle.risks.iter().position(|risk| risk.0 == named(&network, found.risk)).unwrap());
            prop_assert!((found.birnbaum.value - truth).abs() <= 1e-10 * truth + 1e-30, "{:?} {}", found, truth);
            let rough = sampled.risks.iter().find(|other| other.risk == found.risk).unwrap().birnbaum;
            prop_assert!(rough.lower <= truth * (1.0 + 1e-9) && truth <= rough.upper * (1.0 + 1e-9), "{:?} {}", rough, truth);
        }
    }

    #[test]
    fn the_worst_pair_is_the_worst_of_all_pairs(seed: u64) {
        let spec = anything(seed);
        let mut oracle = Oracle::new(&spec);
        let count = oracle.routers.len();
        let mut of_pair = |a: usize, b: usize| {
            oracle.terminals = vec![a, b];
            oracle.unreliability()
        };
        let worst = (0..count * count).filter(|at| at / count < at % count).map(|at| of_pair(at / count, at % count)).fold(0.0, f64::max);
        let find = |options| run(&build(&spec), &FailureModel::default(), &Options { terminals: Terminals::WorstPair, ..options });
        let found = find(by(Engine::Auto));
        let (a, b) = found.worst_pair.unwrap();
        assert_close(found.unreliability.value, worst, 1e-10);
        assert_close(of_pair(a.0, b.0), worst, 1e-10);
        assert_close(find(sampling(0.1, 1e-6, seed)).unreliability.value, worst, 0.1);
    }

    #[test]
    fn what_if_conditions_on_the_failed_risks(seed: u64) {
        let spec = anything(seed);
        let oracle = Oracle::new(&spec);
        let failed = [Risk::Fibre(FibreId(1))];
        let found = what_if(&build(&spec), &FailureModel::default(), &failed, &Options::default(), &Control::default()).unwrap();
        assert_close(found.evaluation.unreliability.value, oracle.probability(|state| oracle.is_cut(state | 2)), 1e-10);
        let dropped: Vec<usize> = (0..oracle.links.len()).filter(|&link| oracle.links[link].2 & 2 != 0).collect();
        prop_assert_eq!(found.dropped_links.iter().map(|link| link.0).collect::<Vec<_>>(), dropped);
        prop_assert_eq!(!found.cut_off.is_empty(), oracle.is_cut(2));
    }
}

#[test]
fn intervals_cover_the_exact_value_as_often_as_they_claim() {
    for (network, p) in
        [(build(&layered(3, 16, 34, 9, 26)), 1e-7), (build(&grid(5, 5)), 0.03), (build(&grid(5, 5)), 0.3)]
    {
        let truth = run(&network, &uniform(p), &by(Engine::Exact)).unreliability.value;
        let runs: Vec<_> =
            (0..200).map(|seed| run(&network, &uniform(p), &sampling(0.05, 0.05, seed)).unreliability).collect();
        let misses = runs
            .iter()
            .filter(|run| !(run.lower..=run.upper).contains(&truth) || (run.value / truth - 1.0).abs() > 0.05);
        assert!(misses.count() <= 10, "p = {p}");
        assert!(runs.iter().all(|run| run.is_within(0.05) && !run.exact && run.confidence == 0.95));
        assert_close(runs.iter().map(|run| run.value).sum::<f64>() / 200.0, truth, 0.01);
    }
}

#[test]
fn a_dense_network_is_estimated_however_rare_its_failure() {
    let all_but_one: Vec<_> = (0..24).flat_map(|a| (0..a).map(move |b| (a, b))).skip(1).collect();
    let found = run(&build(&graph(24, &all_but_one)), &uniform(1e-5), &Options::default()).unreliability;
    assert_eq!(found.method, Method::Sampling);
    assert_close(found.value, 2.0 * 1e-110, 0.01);
}

#[test]
fn wide_sweeps_agree_with_sampling_and_are_the_same_on_any_threads() {
    for (network, p) in [
        (build(&grid(9, 9)), 0.05),
        (build(&layered(8, 30, 48, 14, 30)), 0.01),
        (build(&layered(2, 22, 26, 22, 120)), 0.02),
    ] {
        let [one, three] = [1, 3].map(|threads| on_threads(threads, || run(&network, &uniform(p), &by(Engine::Exact))));
        assert_eq!(one, three);
        assert_close(one.unreliability.value + one.reliability.value, 1.0, 1e-12);
        let sampled = run(&network, &uniform(p), &sampling(0.02, 1e-4, 0));
        assert_close(sampled.unreliability.value, one.unreliability.value, 0.02);
        for set in InstructionSet::available() {
            let control = Control::default().with_instruction_set(set);
            assert_eq!(
                on_threads(1, || evaluate(&network, &uniform(p), &sampling(0.02, 1e-4, 0), &control)).unwrap(),
                sampled
            );
        }
    }
}

#[test]
fn a_spent_time_budget_gives_an_honest_interval() {
    let network = build(&grid(6, 6));
    let truth = run(&network, &uniform(0.01), &by(Engine::Exact)).unreliability.value;
    for micros in [0, 300, 3_000, 30_000] {
        let control = Control::default().with_time_budget(Duration::from_micros(micros));
        let found = evaluate(&network, &uniform(0.01), &sampling(1e-6, 1e-6, 0), &control).unwrap().unreliability;
        assert!((found.lower..=found.upper).contains(&truth) && !found.is_within(1e-6), "{found:?}");
    }
}

#[test]
fn a_sweep_past_the_memory_budget_is_refused_and_auto_samples() {
    let (network, memory) = (build(&grid(10, 10)), MemoryBudget::new(1 << 20));
    let control = Control::default().with_memory(memory.clone());
    let refusal = evaluate(&network, &uniform(0.01), &by(Engine::Exact), &control).unwrap_err();
    assert!(
        matches!(&refusal, Error::TooLarge(why) if why.contains("memory") && why.contains("`sample`")),
        "{refusal}"
    );
    assert_eq!(
        evaluate(&network, &uniform(0.01), &by(Engine::Auto), &control).unwrap().unreliability.method,
        Method::Sampling
    );
    assert_eq!(memory.used(), 0);
}

#[test]
fn cancelled_work_stops() {
    let control = Control::default();
    control.cancel();
    for engine in [Engine::Auto, Engine::Exact, Engine::Enumerate, Engine::Sample] {
        assert_eq!(evaluate(&build(&grid(4, 4)), &uniform(0.1), &by(engine), &control), Err(Error::Cancelled));
    }
}

#[test]
fn two_fibres_in_parallel_have_the_textbook_outage_rate() {
    let mut spec = graph(2, &[(0, 1), (0, 1)]);
    spec.fibres[0].failure = FailureData { mtbf_hours: Some(990.0), mttr_hours: Some(10.0), unavailability: None };
    spec.fibres[1].length_km = Some(500.0);
    let model = FailureModel { cuts_per_km_year: Some(0.004), mttr_hours: Some(20.0), ..FailureModel::default() };
    let ranking = rank_risks(&build(&spec), &model, &Options::default(), &Control::default()).unwrap();
    spec.fibres[1].length_km = None;
    let assumed = FailureModel { default_length_km: Some(500.0), ..model };
    assert_eq!(rank_risks(&build(&spec), &assumed, &Options::default(), &Control::default()).unwrap(), ranking);
    let both_down = 0.01 * 20.0 / (4380.0 + 20.0);
    assert_close(ranking.unreliability.value, both_down, 1e-12);
    assert_close(ranking.outages_per_year.unwrap().value, both_down * (1.0 / 10.0 + 1.0 / 20.0) * 8760.0, 1e-12);
}

#[test]
fn complete_graphs_agree_with_the_oracle_for_any_terminals() {
    let pairs = (0..4).flat_map(|a| (0..a).map(move |b| (a, b)));
    let five = (0..5).flat_map(|a| (0..a).map(move |b| (a, b)));
    for mut spec in [graph(4, &pairs.clone().chain(pairs).collect::<Vec<_>>()), graph(5, &five.collect::<Vec<_>>())] {
        for (terminals, p) in (2..=spec.sites.len()).flat_map(|count| [1e-6, 0.4, 0.999].map(|p| (count, p))) {
            spec.fibres.iter_mut().for_each(|fibre| fibre.failure = FailureData::unavailable(p));
            let mut oracle = Oracle::new(&spec);
            oracle.terminals = (0..terminals).collect();
            let among =
                Options { terminals: Terminals::Among((0..terminals).map(RouterId).collect()), ..by(Engine::Auto) };
            let found = run(&build(&spec), &FailureModel::default(), &among);
            assert_eq!(found.unreliability.method, Method::ClosedForm);
            assert_close(found.unreliability.value, oracle.unreliability(), 1e-11);
            assert_close(found.reliability.value, oracle.probability(|state| !oracle.is_cut(state)), 1e-11);
        }
    }
}

#[test]
fn a_dense_graph_that_is_too_wide_to_sweep_is_still_exact() {
    let ends: Vec<_> = (0..17).flat_map(|a| (0..a).map(move |b| (a, b))).skip(1).collect();
    let network = build(&graph(17, &ends));
    let found = run(&network, &uniform(0.8), &by(Engine::Auto)).unreliability;
    let sampled = run(&network, &uniform(0.8), &sampling(0.01, 1e-6, 1)).unreliability;
    assert!(found.exact && found.method == Method::Enumeration, "{found:?}");
    assert!(sampled.lower <= found.value && found.value <= sampled.upper, "{found:?} {sampled:?}");
}
