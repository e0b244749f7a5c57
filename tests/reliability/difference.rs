//! The difference between two networks.

use std::time::Duration;

use crosscut::Control;
use crosscut::network::{FailureModel, FibreSpec, LinkSpec, NetworkSpec};
use crosscut::reliability::{Accuracy, Better, Difference, Engine, Estimate, Options, difference, evaluate};
use proptest::prelude::*;

use crate::support::networks::{anything, build, graph, layered, random, wander};
use crate::support::oracle::Oracle;
use crate::support::{on_threads, seeded};
use crate::uniform;

fn holds(estimate: Estimate, truth: f64) -> bool {
    estimate.lower - 1e-13 <= truth && truth <= estimate.upper + 1e-13
}

fn between(pair: [&NetworkSpec; 2], model: &FailureModel, accuracy: Accuracy, control: &Control) -> Difference {
    difference(&build(pair[0]), &build(pair[1]), model, &[], &accuracy, control).unwrap()
}

fn sampled(pair: [&NetworkSpec; 2], accuracy: Accuracy) -> Difference {
    let found = between(pair, &FailureModel::default(), accuracy, &Control::default());
    assert!(!found.difference.exact, "the test needs wider networks");
    found
}

/// Too wide for a brief sweep, but not for a long one.
fn wide(seed: u64) -> NetworkSpec {
    layered(seed, 18, 44, 14, 42)
}

fn exactly(spec: &NetworkSpec) -> f64 {
    let options = Options { engine: Engine::Exact, ..Options::default() };
    evaluate(&build(spec), &FailureModel::default(), &options, &Control::default()).unwrap().unreliability.value
}

/// Every site is joined to the next, and to the one 20 further on.
fn torus(sites: usize) -> NetworkSpec {
    graph(sites, &(0..sites).flat_map(|at| [(at, (at + 1) % sites), (at, (at + 20) % sites)]).collect::<Vec<_>>())
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn any_two_small_networks_differ_as_the_oracle_says(one: u64, two: u64) {
        let pair = [&anything(one), &anything(two)];
        let [first, second] = pair.map(|spec| Oracle::new(spec).unreliability());
        for control in [Control::default(), Control::default().with_time_budget(Duration::ZERO)] {
            let found = between(pair, &FailureModel::default(), Accuracy::new(0.01, 1e-9, None).unwrap(), &control);
            prop_assert!(holds(found.first, first) && holds(found.second, second), "{:?}", found);
            prop_assert!(holds(found.difference, first - second), "{:?}", found);
            prop_assert_ne!(found.better, if first < second { Better::Second } else { Better::First });
        }
    }
}

#[test]
fn sampled_differences_hold_the_exact_one_whether_or_not_the_probabilities_are_shared() {
    let first = wide(1);
    let before = exactly(&first);
    let mut rerouted = first.clone();
    let logical = rerouted.logical.as_mut().unwrap();
    for link in &mut logical.links[..3] {
        let site = |id: &String| &logical.routers.iter().find(|router| router.id == *id).unwrap().site;
        link.route = wander(&mut random(7), &first, site(&link.a), site(&link.b));
    }
    let mut repriced = first.clone();
    repriced.fibres[3].failure.unavailability = Some(0.002);
    for second in [rerouted, repriced] {
        let truth = before - exactly(&second);
        for seed in 0..4 {
            let found = sampled([&first, &second], Accuracy::new(0.05, 1e-4, Some(seed)).unwrap());
            assert!(holds(found.difference, truth) && holds(found.first, before), "{truth} {found:?}");
        }
    }
}

#[test]
fn one_more_fibre_among_hundreds_is_measured_to_the_accuracy_asked() {
    // A cut of the torus is almost surely one site's four fibres. A fifth, at two sites, mends two such cuts.
    let first = torus(400);
    let mut second = first.clone();
    second.fibres.insert(0, FibreSpec::between("new", "s0", "s210"));
    let (p, accuracy) = (1e-4_f64, Accuracy::new(0.02, 1e-3, Some(1)).unwrap());
    let found = between([&first, &second], &uniform(p), accuracy, &Control::default());
    assert_eq!(found.better, Better::Second);
    assert!(found.difference.is_within(0.02) && (found.difference.value / (2.0 * p.powi(4)) - 1.0).abs() < 0.021);
    let reversed = || between([&second, &first], &uniform(p), accuracy, &Control::default());
    assert_eq!(on_threads(1, reversed), on_threads(3, reversed));
    assert_eq!(reversed().better, Better::First);
}

#[test]
fn the_same_network_listed_in_another_order_differs_by_exactly_nothing() {
    let first = wide(2);
    let mut second = first.clone();
    second.fibres.reverse();
    let logical = second.logical.as_mut().unwrap();
    logical.routers.reverse();
    logical.links.reverse();
    let found = between([&first, &second], &FailureModel::default(), Accuracy::default(), &Control::default());
    assert_eq!((found.better, found.difference.value, found.difference.exact), (Better::Equal, 0.0, true));

    let logical = second.logical.as_mut().unwrap();
    logical.links.push(LinkSpec { id: "twin".into(), ..logical.links[0].clone() });
    let found = between([&first, &second], &FailureModel::default(), Accuracy::default(), &Control::default());
    assert_eq!(found.better, Better::Equal);
}
