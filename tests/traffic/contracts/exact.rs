//! The exact chain against known figures, and the simulation's intervals against the chain.

use std::time::Duration;

use crosscut::Control;
use crosscut::network::CreditTier;
use crosscut::reliability::Method;
use crosscut::traffic::{self, ContractRisk, Options};

use super::{Size, asking, contracts, holds, read, side_by_side, terms, with_contracts};
use crate::support::assert_close;

/// The chance of more than `allowed` hours down within `period` for one fibre, in closed form. Takács, "On certain sojourn
/// time problems in the theory of stochastic processes" (1957): starting up, that takes some n failures within the rest of
/// the period, and fewer than n repairs within the hours allowed. Starting down, it takes one failure fewer.
fn by_takacs([up, down]: [f64; 2], allowed: f64, period: f64) -> f64 {
    let poisson = |mean: f64, count: i32| (1..=count).fold((-mean).exp(), |chance, at| chance * mean / f64::from(at));
    let starting = |at_start: i32| -> f64 {
        let fewer_repairs = |than: i32| (0..than).map(|count| poisson(allowed / down, count)).sum::<f64>();
        (0..100).map(|failures| poisson((period - allowed) / up, failures) * fewer_repairs(failures + at_start)).sum()
    };
    (up * starting(0) + down * starting(1)) / (up + down)
}

#[test]
fn one_fibre_has_the_figures_of_the_closed_form() {
    let fibre = [11_988.0, 12.0];
    for period in [24.0, 720.0, 8760.0] {
        let terms = terms(|terms| {
            terms.period_hours = period;
            terms.credits = vec![CreditTier::new(0.99, 0.25), CreditTier::new(0.999, 0.1)];
            terms.fee = Some(200.0);
            terms.risk = 0.001;
        });
        let found = contracts(&read(&side_by_side(&[fibre], 0.999)), &asking(0.05, 0.01, 1e-4, 0), &terms);
        let demand = &found.demands[0];
        let more_than = |hours: f64| by_takacs(fibre, hours, period);
        let breach = demand.breach.unwrap();
        assert!(breach.exact && breach.method == Method::MarkovChain);
        assert_close(breach.value, more_than(0.001 * period), 1e-9);
        let credit = 0.1 * more_than(0.001 * period) + 0.15 * more_than(0.01 * period);
        assert_close(demand.credit.unwrap().value, credit, 1e-9);
        assert_close(demand.outages_per_year.value, 8760.0 / 12_000.0, 1e-12);
        assert_close(demand.mean_outage_hours.unwrap().value, 12.0, 1e-12);
        assert_close(more_than((1.0 - demand.signable_availability.value) * period), 0.001, 1e-7);
        if period > 24.0 {
            assert_close(more_than(demand.bad_period_hours.value), 0.01, 1e-7);
        } else {
            assert_eq!(demand.bad_period_hours.value, 0.0);
        }

        let credits = found.credits.unwrap();
        assert_close(credits.expected.value, 200.0 * credit, 1e-9);
        assert!(holds(credits.risks[0].credits, 200.0 * credit), "{credits:?}");
    }
}

#[test]
fn the_intervals_cover_the_exact_chain_as_often_as_they_claim() {
    let delta = 0.2;
    let figures: [fn(&ContractRisk) -> _; 4] = [
        |demand| demand.breach.unwrap(),
        |demand| demand.credit.unwrap(),
        |demand| demand.bad_period_hours,
        |demand| demand.signable_availability,
    ];
    let mut sampled = [0; 4];
    let mut missed = [0; 4];
    for case in 0..14 {
        let unavailability = [0.002, 0.02][case as usize % 2];
        let mut file = with_contracts(case, Size { sites: 5, demands: 4, risks: 5, unavailability });
        for demand in file["demands"].as_array_mut().unwrap() {
            demand["fee"].take();
        }
        let network = read(&file);
        let mut terms = terms(|terms| {
            terms.period_hours = 48.0;
            terms.risk = 0.003;
        });
        let exact = contracts(&network, &Options::default(), &terms);
        terms.always_simulate = true;
        for seed in 0..30 {
            let found = contracts(&network, &asking(0.3, delta, 1e-4, seed), &terms);
            for (demand, truth) in found.demands.iter().zip(&exact.demands) {
                for (at, figure) in figures.iter().enumerate() {
                    assert!(figure(truth).upper - figure(truth).lower < 1e-11);
                    sampled[at] += u32::from(figure(demand).method == Method::Sampling);
                    missed[at] += u32::from(!holds(figure(demand), figure(truth).value));
                }
            }
        }
    }
    for (sampled, missed) in sampled.into_iter().zip(missed) {
        assert!(sampled > 500 && f64::from(missed) <= delta * f64::from(sampled), "{missed} of {sampled}");
    }
}

#[test]
fn a_rare_breach_takes_few_stories_even_beside_a_common_one() {
    let mut file = side_by_side(&[[4000.0, 12.0], [6000.0, 10.0], [9000.0, 8.0]], 0.9999);
    let pinned = serde_json::json!({"id": "p", "source": "A", "target": "B", "availability": 0.999, "paths": [{"links": ["f0"]}]});
    file["demands"].as_array_mut().unwrap().push(pinned);
    let network = read(&file);
    let exact = contracts(&network, &Options::default(), &terms(|_| {})).demands[0].breach.unwrap();
    assert!(exact.exact && (5e-7..2e-6).contains(&exact.value), "{exact:?}");

    // A second of convergence after each cut breaches nothing, and must not hide the rare failures.
    for converge_seconds in [0.0, 1.0] {
        let terms = terms(|terms| {
            terms.always_simulate = true;
            terms.converge_seconds = converge_seconds;
        });
        let found = contracts(&network, &asking(0.05, 0.01, 1e-8, 1), &terms);
        let breach = found.demands[0].breach.unwrap();
        assert!(breach.is_within(0.05) && holds(breach, exact.value), "{breach:?}");
        assert!(converge_seconds > 0.0 || found.samples < 1_000_000, "{}", found.samples);
    }
}

#[test]
fn with_no_time_the_bounds_are_wide_but_hold() {
    let network = read(&side_by_side(&[[1000.0, 10.0], [2000.0, 10.0]], 0.9999));
    let exact = &contracts(&network, &Options::default(), &terms(|_| {})).demands[0];
    let hurried = Control::default().with_time_budget(Duration::ZERO);
    let found = traffic::contracts(&network, &Options::default(), &terms(|_| {}), &hurried).unwrap();
    let demand = &found.demands[0];
    assert!(!found.is_accuracy_met && holds(demand.breach.unwrap(), exact.breach.unwrap().value));
    assert!(holds(demand.outages_per_year, exact.outages_per_year.value));
    assert!(holds(demand.signable_availability, exact.signable_availability.value));
}

#[test]
fn a_network_in_which_nothing_changes_has_certain_figures() {
    for (unavailability, breach) in [(0.0, 0.0), (1.0, 1.0)] {
        let mut file = side_by_side(&[[1.0, 1.0]], 0.999);
        file["physical"]["links"][0] =
            serde_json::json!({"id": "f", "a": "A", "b": "B", "unavailability": unavailability});
        let found = contracts(&read(&file), &Options::default(), &terms(|terms| terms.converge_seconds = 1.0));
        let demand = &found.demands[0];
        assert!(demand.breach.unwrap().exact && demand.breach.unwrap().value == breach, "{demand:?}");
        assert!(
            demand.outages_per_year.exact && demand.outages_per_year.value == 0.0 && demand.mean_outage_hours.is_none()
        );
        assert_eq!(demand.bad_period_hours.value, 730.0 * breach);
    }
}
