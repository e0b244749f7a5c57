use rand::RngExt;
use rand::seq::IndexedRandom;
use serde_json::{Value, json};

use super::*;
use crate::engine::random::{Stream, stream};
use crate::formats::{Choices, Files, import};
use crate::traffic::evaluate;

const ROUTERS: usize = 6;

fn router(at: usize) -> String {
    format!("r{}", at % ROUTERS)
}

/// A ring with so many chords, and one router that fails.
fn rules(chords: usize, unavailability: f64, demands: &[DemandSpec]) -> Rules {
    let ring = (0..ROUTERS).map(|at| (at, at + 1));
    let ends = ring.chain((0..chords).map(|at| (at, at + 2 + at / ROUTERS)));
    let link = |(at, (a, b))| {
        json!({"id": format!("l{at}"), "a": router(a), "b": router(b), "length_km": 100 + 50 * (at % 3),
               "capacity": 10, "unavailability": unavailability})
    };
    let mut nodes: Value = (0..ROUTERS).map(|at| json!({"id": router(at)})).collect();
    nodes[0]["unavailability"] = 0.001.into();
    let file = json!({"physical": {"nodes": nodes, "links": ends.enumerate().map(link).collect::<Value>()}});
    let reading = import(Files::new(file.to_string().as_bytes()), &Choices::default(), &Control::default()).unwrap();
    let network = reading.network.with_demands(demands).unwrap();
    Rules { network, waivers: Vec::new(), options: Options::default(), state_bytes: 1 << 20, earlier_networks: 0 }
}

/// With any mix of priority, limits, sources and paths.
fn any_demand(id: String, random: &mut Stream) -> DemandSpec {
    let source = random.random_range(0..ROUTERS);
    let hops = random.random_range(1..4);
    let mut demand = DemandSpec::new(id, router(source), router(source + hops), random.random_range(0.5..6.0));
    demand.availability = Some(0.9);
    demand.priority = *[0, 0, 2, 5].choose(random).unwrap();
    demand.max_loss = *[0.0, 0.0, 0.1, 0.4].choose(random).unwrap();
    demand.max_delay_ms = *[None, None, Some(2.3)].choose(random).unwrap();
    if random.random_bool(0.3) {
        demand.paths = vec![(source..source + hops).map(|at| format!("l{}", at % ROUTERS)).collect()];
        demand.fallback = random.random_bool(0.5);
    }
    if random.random_bool(0.2) {
        demand.other_sources = vec![router(source + ROUTERS - 1)];
    }
    demand
}

fn sold(connections: Vec<DemandSpec>) -> Sold {
    Sold { connections, waivers: Vec::new() }
}

fn standings(book: &Book) -> Vec<Standing<'_>> {
    book.base_standings().chain(book.slices.keys().flat_map(|name| book.standings_of(name))).collect()
}

#[test]
fn after_any_additions_and_removals_each_demand_fares_as_an_evaluation_finds() {
    let control = Control::default();
    for seed in 0..30 {
        let random = &mut stream(seed, 0);
        let mut base: Vec<DemandSpec> = (0..4).map(|at| any_demand(format!("d{at}"), random)).collect();
        base.push(DemandSpec { other_targets: vec![router(4)], ..DemandSpec::new("out", router(1), router(3), 3.0) });
        if seed % 5 == 0 {
            base[0].rates = vec![0.2 * base[0].rate, base[0].rate, 0.0];
        }
        let mut rules = rules(2, 0.05, &base);
        rules.options.ends_never_fail = seed % 2 == 0;
        // Room for every state in every slot.
        rules.state_bytes = 1 << 25;
        let mut book = Book::new(rules.clone(), BTreeMap::new(), &control).unwrap();

        for step in 0..25 {
            let name = format!("s{}", random.random_range(0..5));
            let connections = (0..random.random_range(0..3)).map(|at| any_demand(format!("{name}/{at}"), random));
            let slice = Some(sold(connections.collect())).filter(|slice| !slice.connections.is_empty());
            book.set(&name, slice, &control).unwrap();

            let standings = standings(&book);
            let traffic: Vec<_> = standings.iter().map(|standing| standing.demand.clone()).collect();
            let evaluation = evaluate(&rules.network.with_trusted_demands(traffic), &rules.options, &control).unwrap();
            for (standing, expected) in standings.iter().zip(&evaluation.demands) {
                let error = standing.unavailability.value - expected.unavailability.value;
                assert!(error.abs() < 1e-12, "seed {seed}, step {step}: {:?} is off by {error}", standing.demand);
            }
        }
    }
}

#[test]
fn a_huge_slice_that_is_gone_leaves_no_rounding_behind() {
    let control = Control::default();
    let rules = rules(0, 0.01, &[DemandSpec::new("d", router(1), router(2), 9.99)]);
    let mut book = Book::new(rules, BTreeMap::new(), &control).unwrap();
    let before = book.fullest_link();
    book.set("huge", Some(sold(vec![DemandSpec::new("huge/0", router(1), router(2), 1e15)])), &control).unwrap();
    book.set("huge", None, &control).unwrap();
    assert_eq!(book.fullest_link(), before);
}

#[test]
fn the_blanks_of_removed_slices_do_not_pile_up() {
    let control = Control::default();
    let mut book = Book::new(rules(0, 0.01, &[]), BTreeMap::new(), &control).unwrap();
    let connections = (0..400).map(|at| DemandSpec::new(format!("s/{at}"), router(1), router(2), 0.001));
    let slice = sold(connections.collect());
    for _ in 0..10 {
        book.set("s", Some(slice.clone()), &control).unwrap();
        book.set("s", None, &control).unwrap();
        assert!(book.screen.network.demands().len() <= MOST_BLANKS);
    }
}

#[test]
fn a_check_passes_the_screens_own_offer_and_is_spent_by_each_false_promise() {
    let control = Control::default();
    let mut rules = rules(9, 0.2, &[]);
    rules.state_bytes = 200_000;
    let mut book = Book::new(rules, BTreeMap::new(), &control).unwrap();
    assert!(!book.screen.survey().selection.is_whole());
    let asked = DemandSpec {
        availability: Some(0.999),
        paths: vec![vec!["l1".into()]],
        ..DemandSpec::new("s/0", router(1), router(2), 1.0)
    };
    let offer = book.screen.judge(std::slice::from_ref(&asked), &control).unwrap().lower_availability.unwrap();
    let mut admission =
        book.screen.judge(&[DemandSpec { availability: offer[0].availability, ..asked }], &control).unwrap();
    assert_eq!(admission.decision, Decision::Admit);
    for _ in 0..3 {
        assert!(book.passes_check(&admission, &control).unwrap());
    }
    assert_eq!(book.spent_checks, 0);

    // Its one link is up 80% of the time, so no check may agree to more, whatever a screen has said.
    admission.connections[0].demand.availability = Some(0.801);
    for spent in 1..=20 {
        assert!(!book.passes_check(&admission, &control).unwrap());
        assert_eq!(book.spent_checks, spent);
    }
}

#[test]
fn a_slice_with_a_series_is_sold_at_its_peak_and_the_fullest_link_is_that_of_any_slot() {
    let control = Control::default();
    let base = DemandSpec { rates: vec![1.0, 4.0], ..DemandSpec::new("d", router(1), router(2), 4.0) };
    let mut book = Book::new(rules(0, 0.001, &[base]), BTreeMap::new(), &control).unwrap();
    let slice = DemandSpec { rates: vec![5.0, 1.0], ..DemandSpec::new("s", router(1), router(2), 5.0) };
    let admission = book.judge(&[slice], &control).unwrap();
    let as_sold = book.rules.network.demand_by_name(&admission.connections[0].demand);
    assert!(as_sold.rates.is_empty() && as_sold.rate == 5.0);

    book.set("s", Some(sold(vec![as_sold])), &control).unwrap();
    let (link, utilisation) = book.fullest_link().unwrap();
    assert!(link == LinkId(1) && (utilisation - 0.9).abs() < 1e-9, "{link:?} {utilisation}");
}
