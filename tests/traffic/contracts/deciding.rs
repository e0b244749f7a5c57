//! Sizing and admission by the chance of a breach.

use crosscut::Control;
use crosscut::network::{Demand, Network, Rating};
use crosscut::traffic::{self, Admitter, BreachLimit, Decision, Options, Purchase, Verdict};
use serde_json::Value;

use super::{asking, contracts, read, side_by_side, terms};

/// Each fibre is cut in about one month in thirty, and two are down together in about one in a thousand.
fn three_fibres(capacity: f64, rate: f64, availability: f64) -> Value {
    let mut file = side_by_side(&[[24_000.0, 72.0]; 3], availability);
    for fibre in file["physical"]["links"].as_array_mut().unwrap() {
        fibre["capacity"] = capacity.into();
    }
    file["demands"][0]["rate"] = rate.into();
    file
}

fn exact_breach(network: &Network, demand: usize) -> f64 {
    contracts(network, &Options::default(), &terms(|_| {})).demands[demand].breach.unwrap().value
}

#[test]
fn sizing_for_a_contract_buys_the_least_that_keeps_its_chance_of_a_breach() {
    let network = read(&three_fibres(0.0, 6.0, 0.99));
    let control = Control::default();
    let options = asking(0.02, 0.01, 1e-7, 0);
    let on_average = traffic::size_for_targets(&network, None, &Purchase::default(), &options, &control).unwrap();
    assert_eq!(on_average.cost, 6.0);

    for max_breach in [0.5, 0.01, 1e-5] {
        let limit = BreachLimit::new(max_breach);
        let sizing =
            traffic::size_for_contracts(&network, None, &limit, &Purchase::default(), &options, &control).unwrap();
        assert!(sizing.contracts.unwrap().unproved.is_empty() && exact_breach(&sizing.network, 0) <= max_breach);
        assert_eq!(sizing.network.demands(), network.demands());

        // Each fibre carries 2, 3 or 6, so no other capacity is worth trying.
        let mut least = f64::INFINITY;
        for choice in 0..27 {
            let capacities = [1, 3, 9].map(|place| [2.0, 3.0, 6.0][choice / place % 3]);
            let sized = network.with_ratings(&capacities.map(|capacity| Rating::new(Some(capacity), None))).unwrap();
            if exact_breach(&sized, 0) <= max_breach {
                least = least.min(capacities.iter().sum());
            }
        }
        assert_eq!(sizing.cost, least, "{max_breach}");
    }

    let hopeless = BreachLimit::new(1e-9);
    let sizing =
        traffic::size_for_contracts(&network, None, &hopeless, &Purchase::default(), &options, &control).unwrap();
    assert_eq!(sizing.contracts.unwrap().beyond_help, [0]);
}

#[test]
fn a_slice_that_keeps_every_average_is_refused_if_it_puts_a_contract_at_risk() {
    let network = read(&three_fibres(3.0, 6.0, 0.99));
    let control = Control::default();
    let admitter = Admitter::new(&network, &Options::default(), 1 << 20, &control).unwrap();
    let slice = |from: &str, to: &str, rate: f64| {
        let mut demand = Demand::new("new", from.to_string(), to.to_string(), rate);
        demand.availability = Some(0.99);
        [demand]
    };
    let limit = BreachLimit::new(0.01);

    // With it, any one cut congests both.
    assert_eq!(admitter.judge(&slice("A", "B", 3.0), &control).unwrap().decision, Decision::Admit);
    let refused = admitter.judge_contracts(&slice("A", "B", 3.0), &limit, &control).unwrap();
    assert_eq!(refused.decision, Decision::Refuse);
    let with_slice = admitter.with(&refused, &control).unwrap();
    let pushed = &refused.pushed[0];
    assert_eq!(pushed.verdict, Verdict::Misses);
    assert_eq!(pushed.breach_before.unwrap().value, exact_breach(&network, 0));
    assert_eq!(pushed.breach_after.unwrap().value, exact_breach(with_slice.network(), 0));

    // The other direction is empty, even where the first demand is above the limit already.
    for max_breach in [0.01, 1e-4] {
        let admitted =
            admitter.judge_contracts(&slice("B", "A", 3.0), &BreachLimit::new(max_breach), &control).unwrap();
        assert_eq!(admitted.decision, Decision::Admit);
        assert!(admitted.connections[0].breach.unwrap().upper <= max_breach);
    }
    let too_strict = admitter.judge_contracts(&slice("B", "A", 3.0), &BreachLimit::new(1e-9), &control).unwrap();
    assert_eq!((too_strict.decision, too_strict.connections[0].verdict), (Decision::Refuse, Verdict::Misses));
}
