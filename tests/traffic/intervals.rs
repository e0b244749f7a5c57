//! Networks with too many states to judge them all.

use std::sync::Arc;

use crosscut::Control;
use crosscut::engine::InstructionSet;
use crosscut::network::{Demand, Details, Network, NetworkSpec};
use crosscut::reliability::{Accuracy, Estimate, Method};
use crosscut::traffic::{self, Options};

use crate::support::networks::graph;
use crate::support::on_threads;
use crate::support::recovery::build;
use crate::support::spreading::Elsewhere;
use crate::{evaluate, loaded, options};

const HOPS: usize = 20;

/// A chain of routers with three fibres between each two, and a demand from its start to each other router.
fn chain(unavailability: f64) -> (NetworkSpec, Details) {
    let ends: Vec<(usize, usize)> = (0..3 * HOPS).map(|fibre| (fibre / 3, fibre / 3 + 1)).collect();
    let (spec, mut details) = loaded(graph(HOPS + 1, &ends), unavailability, HOPS as f64 / 2.0);
    details.traffic.demands =
        (1..=HOPS).map(|to| Demand::new(format!("d{to}"), "s0".into(), format!("s{to}"), 1.0)).collect();
    (spec, details)
}

/// Each demand's unavailability in the chain. A hop carries the demands up to the first hop that is cut, and one fibre is
/// enough for half of all demands.
fn truth(unavailability: f64) -> Vec<f64> {
    let [a, b, c] = [1.0, 2.0, 3.0].map(|times| times * unavailability);
    let none_up = a * b * c;
    let one_up = (1.0 - a) * b * c + a * (1.0 - b) * c + a * b * (1.0 - c);
    let served = |to: usize| {
        let with_last = |last: usize| {
            let hop =
                |hop: usize| if hop < to && last - hop > HOPS / 2 { 1.0 - none_up - one_up } else { 1.0 - none_up };
            (0..last).map(hop).product::<f64>() * if last < HOPS { none_up } else { 1.0 }
        };
        (to..=HOPS).map(with_last).sum::<f64>()
    };
    (1..=HOPS).map(|to| 1.0 - served(to)).collect()
}

fn asking(epsilon: f64, delta: f64, seed: u64) -> Options {
    options(|options| {
        options.accuracy = Accuracy::new(epsilon, delta, Some(seed)).unwrap();
        options.resolution = 0.0;
    })
}

fn covers(found: &Estimate, truth: f64) -> bool {
    (found.lower..=found.upper).contains(&truth)
}

/// Links that are never overloaded have no relative error to reach.
fn with_resolution(mut options: Options, resolution: f64) -> Options {
    options.resolution = resolution;
    options
}

#[test]
fn sampled_intervals_cover_the_truth_as_often_as_they_claim_and_are_no_wider_than_asked() {
    let network = build(&chain(0.04));
    let truth = truth(0.04);
    let delta = 0.5;
    let mut missed = vec![0; HOPS];
    let mut errors = Vec::new();
    let runs = 40;
    for seed in 0..runs {
        let found = evaluate(&network, &with_resolution(asking(0.1, delta, seed), 0.004));
        assert!(found.is_accuracy_met && found.samples > 0);
        for (at, demand) in found.demands.iter().enumerate() {
            let figure = demand.unavailability;
            assert_eq!((figure.method, figure.confidence), (Method::Sampling, 1.0 - delta));
            assert!(figure.is_within(0.1) || figure.upper - figure.lower <= 0.008);
            missed[at] += u64::from(!covers(&figure, truth[at]));
        }
        let last = found.demands[HOPS - 1].unavailability;
        errors.push((last.value - truth[HOPS - 1]) / (last.upper - last.lower));
    }
    // Chernoff's bound is cautious: it misses about a twelfth of the time when it may miss half.
    assert!(missed.iter().all(|&missed| missed <= runs / 4) && missed.iter().any(|&missed| missed > 0), "{missed:?}");
    assert!((errors.iter().sum::<f64>() / runs as f64).abs() < 0.15, "the values are biased: {errors:?}");
}

#[test]
fn a_sampled_series_is_the_mean_of_its_slots() {
    // At 0.4 each, one fibre carries all the demands.
    let mut case = chain(0.04);
    for demand in &mut case.1.traffic.demands {
        demand.rates = vec![0.4, 1.0, 0.4, 0.4, 1.0];
    }
    let found = evaluate(&build(&case), &with_resolution(asking(0.02, 1e-4, 1), 2e-4));
    assert!(found.is_accuracy_met && found.samples > 0);
    for (at, (demand, when_busy)) in found.demands.iter().zip(truth(0.04)).enumerate() {
        let when_quiet = 1.0 - (1.0 - 0.04 * 0.08 * 0.12_f64).powi(at as i32 + 1);
        assert!(covers(&demand.unavailability, 0.4 * when_busy + 0.6 * when_quiet), "{:?}", demand.unavailability);
    }
}

#[test]
fn a_long_list_of_states_is_shared_with_other_workers() {
    // Each demand is many times over, so that the list takes long enough to be worth sharing.
    let mut case = chain(0.001);
    let copies = 400;
    let once = std::mem::take(&mut case.1.traffic.demands);
    for (copy, mut demand) in (0..copies).flat_map(|copy| once.iter().map(move |demand| (copy, demand.clone()))) {
        demand.id += &format!(".{copy}");
        demand.rate /= f64::from(copies);
        case.1.traffic.demands.push(demand);
    }
    let network = build(&case);
    let asked = with_resolution(asking(1e-6, 0.01, 0), 0.0);
    let elsewhere = Arc::new(Elsewhere::default());
    let found = traffic::evaluate(&network, &asked, &elsewhere.control()).unwrap();
    assert!(elsewhere.kinds.lock().unwrap().contains("ListedStates"));
    for (demand, truth) in found.demands.iter().zip(truth(0.001)) {
        let figure = demand.unavailability;
        assert!(figure.lower - 1e-14 <= truth && truth <= figure.upper + 1e-14, "{figure:?} {truth:e}");
        assert!(figure.upper - figure.lower < 1e-7, "{figure:?}");
    }
}

#[test]
fn rare_failures_get_bounds_that_are_certain() {
    let found = evaluate(&build(&chain(1e-5)), &with_resolution(asking(0.01, 0.01, 0), 1e-9));
    for (demand, truth) in found.demands.iter().zip(truth(1e-5)) {
        let figure = demand.unavailability;
        assert_eq!((figure.method, figure.confidence), (Method::Bounds, 1.0));
        // The formula takes a number near 1 from 1.
        assert!(figure.lower - 1e-14 <= truth && truth <= figure.upper + 1e-14, "{figure:?} {truth:e}");
    }
}

#[test]
fn the_answer_is_the_same_on_any_threads_instruction_set_or_workers() {
    let network: Network = build(&chain(0.01));
    let asked = with_resolution(asking(0.05, 0.01, 3), 1e-4);
    let run = |control: &Control| traffic::evaluate(&network, &asked, control).unwrap();
    let usual = on_threads(1, || run(&Control::default()));
    assert!(usual.demands.iter().zip(truth(0.01)).all(|(demand, truth)| covers(&demand.unavailability, truth)));
    for instructions in InstructionSet::available() {
        assert_eq!(on_threads(3, || run(&Control::default().with_instruction_set(instructions))), usual);
    }
    let elsewhere = Arc::new(Elsewhere::default());
    assert_eq!(run(&elsewhere.control()), usual);
    assert!(elsewhere.kinds.lock().unwrap().contains("TrafficSamples"));
}
