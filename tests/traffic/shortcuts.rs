//! What makes a carrier's network quick: twins that are routed together, and single cuts that need no samples.

use crosscut::Control;
use crosscut::network::{Details, FailureData, NetworkSpec, Rating};
use crosscut::reliability::{self, Accuracy, Terminals};
use crosscut::traffic;
use proptest::prelude::*;
use rand::RngExt;

use crate::cases::with_series;
use crate::oracle::Plain;
use crate::probabilities::assert_exact;
use crate::states::assert_agrees;
use crate::support::networks::{graph, physical, random};
use crate::support::recovery::build;
use crate::support::{assert_close, seeded};
use crate::{evaluate, loaded, options};

const CORE: usize = 5;

/// A small core, and three groups of routers that each hang on the same one to three of its routers. Two members of a
/// group may be the only way between those, and two groups may be alike.
fn with_twins(seed: u64) -> (NetworkSpec, Details) {
    let mut random = random(seed);
    let mut ends: Vec<(usize, usize)> = (0..CORE).map(|at| (at, (at + 1) % CORE)).collect();
    let mut metrics: Vec<u32> = ends.iter().map(|_| random.random_range(1..5)).collect();
    let mut routers = CORE;
    for _ in 0..3 {
        let uplinks: Vec<(usize, u32)> =
            (0..random.random_range(1..4)).map(|_| (random.random_range(0..CORE), random.random_range(1..3))).collect();
        for _ in 0..random.random_range(2..4) {
            for &(neighbour, metric) in &uplinks {
                ends.push(if random.random() { (routers, neighbour) } else { (neighbour, routers) });
                metrics.push(metric);
            }
            routers += 1;
        }
    }

    let (mut spec, mut details) = loaded(graph(routers, &ends), 0.05, 0.0);
    let rating = |metric| Rating::new(Some(f64::from(random.random_range(10..70)) + 0.01), Some(metric));
    details.traffic.fibres = metrics.into_iter().map(rating).collect();
    details.traffic.demands.retain(|_| random.random_bool(0.8));
    for demand in &mut details.traffic.demands {
        demand.rate = f64::from(random.random_range(0..4));
    }
    // Most of the twins' links never fail, as within one building.
    for (at, fibre) in spec.fibres.iter_mut().enumerate() {
        fibre.length_km = Some(100.0);
        if at >= CORE && at % 11 != 0 {
            fibre.failure = FailureData::unavailable(0.0);
        }
    }
    details.traffic.demands[0].max_delay_ms = Some(1.2);
    (spec, details)
}

proptest! {
    #![proptest_config(seeded(24))]

    /// In a batch of one state, twins are together unless a link of theirs is down. In a full one, few of them are.
    #[test]
    fn twins_have_the_outcomes_of_routers_that_are_routed_one_by_one(seed: u64) {
        for (round, states) in [1, 1, 1, 1, 2, 3, 5, 70].into_iter().enumerate() {
            assert_agrees(&with_twins(seed), seed.wrapping_add(round as u64), states, 0.05);
        }
    }

    #[test]
    fn twins_have_their_loads_and_figures_with_or_without_a_series(seed: u64) {
        let case = if seed.is_multiple_of(2) { with_twins(seed) } else { with_series(with_twins(seed), 2, seed) };
        let found = evaluate(&build(&case), &Default::default());
        let plain = Plain::new(&case);
        let states = plain.all_states(0);
        for (at, demand) in found.demands.iter().enumerate() {
            assert_exact(demand.unavailability, states.chance(|state| state.unserved[at].is_some()));
        }
        let present: Vec<_> = plain.in_each_slot().iter().map(|plain| plain.state(0)).collect();
        for (at, link) in found.links.iter().enumerate() {
            for (way, load) in [link.load_ab, link.load_ba].into_iter().enumerate() {
                assert_close(load, present.iter().map(|state| state.loads[at][way]).fold(0.0, f64::max), 1e-12);
            }
            assert_exact(link.overload, states.chance(|state| state.overloaded[at]));
        }
    }
}

#[test]
fn sampled_pairs_behind_single_cuts_have_the_availability_that_the_sweep_gives() {
    for seed in 0..4 {
        // A tree with a few more fibres, so that most pairs have both single cuts and others.
        let mut spec = physical(&mut random(seed), 30, 40);
        for fibre in &mut spec.fibres {
            fibre.failure = FailureData::unavailable(0.03);
        }
        let network = traffic::every_pair(&build(&(spec, Details::default()))).unwrap();
        let found = evaluate(
            &network,
            &options(|options| {
                options.accuracy = Accuracy::new(0.02, 1e-6, Some(seed)).unwrap();
                options.resolution = 1e-3;
            }),
        );
        assert!(found.samples > 0 && found.is_accuracy_met);
        for (demand, found) in network.demands().iter().zip(found.demands).step_by(7) {
            let terminals = Terminals::Among(vec![demand.source, demand.target]);
            let pair = reliability::Options { terminals, ..Default::default() };
            let swept = reliability::evaluate(&network, &Default::default(), &pair, &Control::default()).unwrap();
            assert!(swept.unreliability.exact);
            for figure in [found.unavailability, found.no_path] {
                assert!(
                    (figure.lower - 1e-12..=figure.upper + 1e-12).contains(&swept.unreliability.value),
                    "{figure:?}"
                );
            }
        }
    }
}
