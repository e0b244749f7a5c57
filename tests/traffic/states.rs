//! The kernel, state by state.

use crosscut::Control;
use crosscut::engine::InstructionSet;
use crosscut::network::{Details, LinkId, NetworkSpec};
use crosscut::traffic::{self, Cause};
use proptest::prelude::*;
use rand::RngExt;

use crate::oracle::Plain;
use crate::support::networks::{grid, physical, random};
use crate::support::recovery::build;
use crate::support::seeded;
use crate::{carrying_of_either_size, evaluate, loaded, options, read_with, two_fibres};

pub fn assert_agrees(case: &(NetworkSpec, Details), seed: u64, states: usize, chance: f64) {
    let network = build(case);
    let mut random = random(seed);
    let mut plain = Plain::new(case);
    plain.max_utilisation = if seed.is_multiple_of(3) { 0.75 } else { 1.0 };
    let draw = |_| (0..plain.network.risks.len()).map(|risk| u128::from(random.random_bool(chance)) << risk).sum();
    let states: Vec<u128> = (0..states).map(draw).collect();
    let expected: Vec<_> = states.iter().map(|&state| plain.state(state)).collect();
    let risks: Vec<_> = states.iter().map(|&state| plain.risks(&network, state)).collect();
    let asked = options(|options| options.max_utilisation = plain.max_utilisation);
    for instructions in InstructionSet::available() {
        let found = traffic::outcomes(&network, &asked, &risks, &Control::default().with_instruction_set(instructions));
        for ((found, expected), state) in found.unwrap().iter().zip(&expected).zip(&states) {
            let unserved: Vec<_> =
                (0..).zip(&expected.unserved).filter_map(|(at, cause)| Some((at, (*cause)?))).collect();
            let overloaded: Vec<_> =
                (0..).zip(&expected.overloaded).filter(|it| *it.1).map(|it| LinkId(it.0)).collect();
            assert_eq!((&found.unserved, &found.overloaded), (&unserved, &overloaded), "{instructions:?} {state:b}");
        }
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn every_instruction_set_agrees_with_the_oracle_under_every_kind_of_recovery_and_demand(seed: u64) {
        assert_agrees(&carrying_of_either_size(seed), seed, 70, 0.15);
    }
}

#[test]
fn traffic_that_failures_turn_far_against_its_usual_order_still_arrives() {
    for seed in 0..6 {
        let spec = if seed < 2 { grid(4, 4) } else { physical(&mut random(seed), 16, 26) };
        let mut case = loaded(spec, 0.01, 41.3);
        for (at, rating) in case.1.traffic.fibres.iter_mut().enumerate() {
            rating.metric = Some(1 + (at as u32 % 3) * [0, 1, 500, 90_000][seed as usize % 4]);
        }
        for fibre in &mut case.0.fibres {
            fibre.length_km = Some(200.0);
        }
        for demand in case.1.traffic.demands.iter_mut().step_by(2) {
            demand.max_delay_ms = Some(4.0);
        }
        assert_agrees(&case, seed, 100, 0.12);
    }
}

#[test]
fn a_load_that_single_precision_cannot_tell_from_its_capacity_is_judged_in_double() {
    for (excess, cause) in [(0.0, None), (5e-10, None), (2e-9, Some(Cause::Congestion))] {
        let network = two_fibres(0.1, 0.2 * (1.0 + excess));
        let found = traffic::outcomes(&network, &Default::default(), &[vec![]], &Control::default()).unwrap();
        assert_eq!(found[0].unserved.first().map(|unserved| unserved.1), cause, "{excess}");
    }
}

#[test]
fn loads_equal_the_ecmp_figures_that_topohub_publishes() {
    let text = include_str!("fixtures/topohub-polska.json");
    let network = read_with(text, None, |_| {}).unwrap().network;
    let rare = crosscut::network::FailureModel::uniform(crosscut::network::Probability::new("p", 1e-9).unwrap());
    let links = evaluate(&network, &options(|options| options.model = rare)).links;
    let highest = links.iter().map(|link| link.load_ab.max(link.load_ba)).fold(0.0, f64::max);
    let published: serde_json::Value = serde_json::from_str(text).unwrap();
    assert_eq!((links.len(), network.demands().len()), (18, 132));
    for (link, edge) in links.iter().zip(published["edges"].as_array().unwrap()) {
        for (load, key) in [(link.load_ab, "ecmp_fwd"), (link.load_ba, "ecmp_bwd")] {
            // They are percentages of the highest load, to two decimals.
            assert!((100.0 * load / highest - edge[key]["org"].as_f64().unwrap()).abs() <= 0.005, "{edge}");
        }
    }
}

#[test]
fn a_demands_links_are_those_of_all_its_shortest_paths() {
    let network = build(&loaded(crate::support::networks::ring(4), 0.01, 100.0));
    let across = network.demands().iter().position(|demand| demand.id == "s0>s2").unwrap();
    let used = |failed: &[usize]| {
        let failed =
            failed.iter().map(|&fibre| crosscut::network::Risk::Fibre(crosscut::network::FibreId(fibre))).collect();
        let links =
            traffic::links_used(&network, &options(|options| options.failed = failed), across, &Control::default());
        links.unwrap().iter().map(|link| link.0).collect::<Vec<_>>()
    };
    assert_eq!([used(&[]), used(&[1]), used(&[1, 2])], [vec![0, 1, 2, 3], vec![2, 3], vec![]]);
}
