//! Every figure against one long history, under each rule about time.

use std::sync::Arc;

use crosscut::Control;
use crosscut::network::{FibreId, HOURS_PER_YEAR, Network, Risk, Timeline};
use crosscut::reliability::Estimate;
use crosscut::traffic::{self, ContractTerms};
use rand::RngExt;
use serde_json::Value;

use super::plain::{History, Rules, mean_and_error, simulate};
use super::{Size, asking, contracts, holds, read, side_by_side, terms, with_contracts};
use crate::equipment::oracle::Plain;
use crate::evaluate;
use crate::support::networks::random;
use crate::support::spreading::Elsewhere;

const PERIODS: usize = 40_000;
const PLAIN: Rules = Rules { period: 24.0, sigma: None, min_outage: 0.0, restore: 0.0, converge: 0.0, slot: None };
const ALL_AT_ONCE: Rules = Rules { sigma: Some(0.8), min_outage: 1.2, restore: 1.5, converge: 0.7, ..PLAIN };

fn terms_of(rules: Rules) -> ContractTerms {
    terms(|terms| {
        terms.period_hours = rules.period;
        terms.repair_sigma = rules.sigma;
        terms.min_outage_seconds = 3600.0 * rules.min_outage;
        terms.restore_seconds = 3600.0 * rules.restore;
        terms.converge_seconds = 3600.0 * rules.converge;
        terms.risk = 0.05;
    })
}

#[track_caller]
fn assert_agrees(what: &str, found: Estimate, [mean, error]: [f64; 2]) {
    assert!(
        found.lower <= mean + error + 1e-9 && mean - error - 1e-9 <= found.upper,
        "{what}: {found:?} is not {mean} ± {error}"
    );
}

/// The amounts above its lower bound are no fewer than `level` of all, and those above its upper bound no more.
#[track_caller]
fn assert_is_quantile(what: &str, [lower, upper]: [f64; 2], level: f64, amounts: &[f64]) {
    let share =
        |holds: &dyn Fn(f64) -> bool| mean_and_error(amounts.iter().map(|&amount| f64::from(holds(amount))), 1.0);
    let [above, error] = share(&|amount| amount > upper + 1e-6);
    assert!(above <= level + error, "{what}: {above} of the periods are above {upper}");
    let [at_least, error] = share(&|amount| amount >= lower - 1e-6);
    assert!(at_least >= level - error, "{what}: only {at_least} of the periods reach {lower}");
}

fn share_paid(hours: f64, period: f64) -> f64 {
    match 1.0 - hours / period {
        ..0.8 => 0.5,
        ..0.96 => 0.1,
        _ => 0.0,
    }
}

fn credits_by_period(file: &Value, history: &History, period: f64) -> Vec<f64> {
    let mut credits = vec![0.0; PERIODS];
    for (demand, hours) in file["demands"].as_array().unwrap().iter().zip(&history.hours) {
        for (credits, &hours) in credits.iter_mut().zip(hours) {
            *credits += demand["fee"].as_f64().unwrap() * share_paid(hours, period);
        }
    }
    credits
}

/// Gives the demands rates for seven slots, and returns the network as it is in each.
fn give_series(file: &mut Value, seed: u64) -> Vec<Value> {
    let mut random = random(seed);
    let mut by_slot = vec![file.clone(); 7];
    for (at, demand) in file["demands"].as_array_mut().unwrap().iter_mut().enumerate() {
        let rates: Vec<u32> = by_slot.iter().map(|_| random.random_range(0..12)).collect();
        for (file, &rate) in by_slot.iter_mut().zip(&rates) {
            file["demands"][at]["rate"] = rate.into();
        }
        demand["rate"] = rates.iter().copied().max().into();
        demand["rates"] = rates.into();
    }
    by_slot
}

fn timed(network: Network, slot_hours: Option<f64>) -> Network {
    network.with_timeline(slot_hours.map(|hours| Timeline::new(0, (hours * 3600.0).round() as u32))).unwrap()
}

fn assert_all_agree(seed: u64, size: Size, rules: Rules) {
    let mut file = with_contracts(seed, size);
    for link in file["logical"]["links"].as_array_mut().unwrap().iter_mut().step_by(2).filter(|_| rules.restore > 0.0) {
        link["restorable"] = true.into();
    }
    let files = if rules.slot.is_some() { give_series(&mut file, seed) } else { vec![file.clone()] };
    let network = timed(read(&file), rules.slot);
    let mut options = asking(0.1, 1e-4, 3e-3, seed);
    options.ends_never_fail = seed.is_multiple_of(3);
    let mut by_slot: Vec<Plain<'_>> = files.iter().map(Plain::new).collect();
    for plain in &mut by_slot {
        plain.ends_never_fail = options.ends_never_fail;
    }
    let plain = &by_slot[0];
    let found = contracts(&network, &options, &terms_of(rules));
    assert!(
        found.is_accuracy_met || rules.min_outage + rules.restore + rules.converge > 0.0 || rules.slot.is_some(),
        "seed {seed}"
    );

    let period = rules.period;
    let history = simulate(&by_slot, rules, PERIODS, seed, None);
    for (at, demand) in found.demands.iter().enumerate() {
        let what = |figure: &str| format!("seed {seed}, {rules:?}, {figure} of demand {at}");
        let hours = &history.hours[at];
        let allowed = (1.0 - file["demands"][at]["availability"].as_f64().unwrap()) * period;
        let mean = |figure: &dyn Fn(f64) -> f64| mean_and_error(hours.iter().map(|&hours| figure(hours)), 1.0);
        assert_agrees(&what("breach"), demand.breach.unwrap(), mean(&|hours| f64::from(hours > allowed)));
        assert_agrees(&what("credit"), demand.credit.unwrap(), mean(&|hours| share_paid(hours, period)));
        assert_agrees(&what("unavailability"), demand.unavailability, mean(&|hours| hours / period));
        let a_year = HOURS_PER_YEAR / period;
        let outages = mean_and_error(history.outages[at].iter().map(|count| count * a_year), a_year);
        assert_agrees(&what("outages"), demand.outages_per_year, outages);

        let bad = demand.bad_period_hours;
        assert_is_quantile(&what("bad period"), [bad.lower, bad.upper], 0.01, hours);
        let signable = demand.signable_availability;
        assert_is_quantile(
            &what("signable"),
            [signable.upper, signable.lower].map(|up| (1.0 - up) * period),
            0.05,
            hours,
        );
    }

    let total = found.credits.unwrap();
    let credits = credits_by_period(&file, &history, period);
    let most = total.fees / 2.0;
    assert_agrees(&format!("seed {seed}, all credits"), total.expected, mean_and_error(credits.iter().copied(), most));
    assert_is_quantile("all credits", [total.bad_period.lower, total.bad_period.upper], 0.01, &credits);
    for at in (0..plain.risks.len()).step_by(plain.risks.len() / 2) {
        let without = credits_by_period(&file, &simulate(&by_slot, rules, PERIODS, seed, Some(at)), period);
        let saved = mean_and_error(credits.iter().zip(without).map(|(with, without)| with - without), most);
        let cost = total.risks.iter().find(|cost| cost.risk == plain.risk(&network, at));
        let cost = cost.map_or(Estimate::exact(0.0, total.expected.method), |cost| cost.credits);
        assert_agrees(&format!("seed {seed}, {rules:?}, the cost of risk {at}"), cost, saved);
    }
}

/// The first are seldom down, so that stories are anchored. The second are down so often that they are not.
fn small(seed: u64) -> Size {
    Size { sites: 5, demands: 5, risks: 6, unavailability: if seed.is_multiple_of(2) { 0.01 } else { 0.08 } }
}

#[test]
fn the_exact_chain_agrees_with_a_long_history() {
    for seed in 0..6 {
        assert_all_agree(seed, small(seed), PLAIN);
    }
}

#[test]
fn lognormal_repairs_and_a_shortest_outage_agree_with_a_long_history() {
    for seed in 10..14 {
        assert_all_agree(seed, small(seed), Rules { sigma: Some(1.0), ..PLAIN });
        assert_all_agree(seed, small(seed), Rules { min_outage: 3.0, ..PLAIN });
    }
}

#[test]
fn restoration_and_convergence_agree_with_a_long_history() {
    for seed in 20..24 {
        assert_all_agree(seed, small(seed), Rules { restore: 1.5, ..PLAIN });
        assert_all_agree(seed, small(seed), Rules { converge: 1.0, ..PLAIN });
        assert_all_agree(seed, small(seed), ALL_AT_ONCE);
    }
}

const LARGE: Size = Size { sites: 12, demands: 6, risks: 34, unavailability: 0.008 };

#[test]
fn a_network_with_too_many_states_to_list_agrees_with_a_long_history() {
    assert_all_agree(30, LARGE, PLAIN);
    assert_all_agree(31, Size { unavailability: 0.002, ..LARGE }, PLAIN);
    assert_all_agree(32, Size { unavailability: 0.002, ..LARGE }, ALL_AT_ONCE);
}

/// Seven of these are no simple share of a period, so the periods of a long history start all over the series.
const SLOT: f64 = 10_007.0 / 3600.0;

#[test]
fn the_slots_of_a_series_follow_each_other_as_in_a_long_history() {
    let slot = Some(SLOT);
    for seed in 50..54 {
        assert_all_agree(seed, small(seed), Rules { slot, ..PLAIN });
        assert_all_agree(seed, small(seed), Rules { slot, min_outage: 1.5 * SLOT, ..PLAIN });
        // A restoration that ends just as a slot starts must not count that start twice.
        assert_all_agree(seed, small(seed), Rules { slot, restore: SLOT, ..ALL_AT_ONCE });
    }
    assert_all_agree(54, Size { unavailability: 0.004, ..LARGE }, Rules { slot, ..PLAIN });
}

#[test]
fn a_window_starts_when_one_fibre_carries_everything_and_a_longer_one_is_hit_by_the_morning() {
    let mut file = side_by_side(&[[990.0, 10.0]; 3], 0.99);
    for fibre in file["physical"]["links"].as_array_mut().unwrap() {
        fibre["capacity"] = 10.into();
    }
    // Two fibres are too little at noon, and one is enough only from 22:00 to 02:00.
    let rate = |hour| {
        if hour == 12 {
            25
        } else if (2..22).contains(&hour) {
            15
        } else {
            5
        }
    };
    file["demands"][0]["rate"] = 25.into();
    file["demands"][0]["rates"] = (0..24).map(rate).collect();
    let network = read(&file);
    let mut options = asking(0.02, 1e-4, 1e-7, 1);
    options.failed = vec![Risk::Fibre(FibreId(0))];
    let window = |hours: f64| traffic::window(&network, &options, hours, &Control::default()).unwrap();

    let night = window(4.0);
    assert_eq!(night.safest_slot, Some(22));
    assert!(night.demands[0].single_failures.is_empty() && night.demands[0].hit.upper < 2e-5, "{night:?}");

    // A fifth hour is busy. It comes first, as the earliest of the starts that are alike, and so has one hour's failures.
    let longer = window(5.0);
    assert_eq!((longer.safest_slot, longer.demands[0].single_failure_count), (Some(21), 2));
    let in_first_hour = 1.0 - (-2.0 / 990.0_f64).exp();
    let hit = longer.demands[0].hit;
    assert!(hit.upper >= in_first_hour && hit.lower <= in_first_hour + 2e-5 && hit.is_within(0.02), "{hit:?}");

    let whole_day = window(24.0);
    assert!(whole_day.demands[0].is_unserved_now && holds(whole_day.demands[0].hit, 1.0));
}

#[test]
fn congestion_that_takes_just_the_allowance_in_every_period_is_no_breach() {
    for (availability, breach) in [(0.9, 0.0), (0.900_001, 1.0)] {
        let mut file = side_by_side(&[[1.0, 1.0]], availability);
        file["physical"]["links"][0] =
            serde_json::json!({"id": "f", "a": "A", "b": "B", "unavailability": 0, "capacity": 1});
        file["demands"][0]["rate"] = 2.into();
        file["demands"][0]["rates"] = (0..10).map(|slot| if slot == 3 { 2 } else { 1 }).collect();
        let found = contracts(&read(&file), &asking(0.1, 1e-4, 1e-3, 0), &ContractTerms::default()).demands.remove(0);
        assert!(holds(found.breach.unwrap(), breach) && holds(found.outages_per_year, 876.0), "{found:?}");
    }
}

#[test]
fn the_mean_downtime_is_that_of_traffic() {
    for seed in 40..44 {
        let network = read(&with_contracts(seed, Size { unavailability: 0.02, ..LARGE }));
        let options = asking(0.05, 1e-4, 1e-3, seed);
        let averages = evaluate(&network, &options).demands;
        // With a shortest outage, however short, the downtime comes from the simulated periods.
        for min_outage in [0.0, 1e-7] {
            let found = contracts(&network, &options, &terms_of(Rules { min_outage, ..PLAIN }));
            for (contract, average) in found.demands.iter().zip(&averages) {
                let [one, other] = [contract.unavailability, average.unavailability];
                assert!(
                    one.lower <= other.upper * (1.0 + 1e-9) && other.lower <= one.upper * (1.0 + 1e-9),
                    "{one:?}, {other:?}"
                );
                assert!(one.upper - one.lower <= 2.01 * (0.05 * one.upper).max(1e-3), "{one:?}");
            }
        }
    }
}

#[test]
fn threads_and_workers_do_not_change_the_answer() {
    let network = read(&with_contracts(32, Size { unavailability: 0.002, ..LARGE }));
    let options = asking(0.3, 0.01, 0.02, 7);
    let terms = terms_of(ALL_AT_ONCE);
    let on = |threads: usize, control: &Control| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| traffic::contracts(&network, &options, &terms, control).unwrap())
    };
    let elsewhere = Arc::new(Elsewhere::default());
    let alone = on(1, &Control::default());
    assert_eq!(alone, on(3, &Control::default()));
    assert_eq!(alone, on(2, &elsewhere.control()));
    assert!(elsewhere.kinds.lock().unwrap().contains("Stories"));
}

#[test]
fn a_window_agrees_with_windows_that_are_simulated_one_by_one() {
    for seed in 0..8 {
        let file = with_contracts(seed, if seed < 6 { small(seed) } else { LARGE });
        let network = read(&file);
        let plain = Plain::new(&file);
        let mut options = asking(0.05, 1e-4, 1e-4, seed);
        options.failed = vec![plain.risk(&network, 0)];
        let hours = 15.0;
        let found = traffic::window(&network, &options, hours, &Control::default()).unwrap();
        assert!(found.is_accuracy_met && found.has_single_failures);

        let mut states = std::collections::HashMap::new();
        let mut unserved = |down: u64| -> Vec<bool> {
            let failed: Vec<usize> = (0..plain.risks.len()).filter(|at| down >> at & 1 == 1).collect();
            states.entry(down).or_insert_with(|| plain.state(&failed).unserved).iter().map(Option::is_some).collect()
        };
        let figures: Vec<[f64; 2]> = plain
            .risks
            .iter()
            .map(|risk| ["unavailability", "mttr_hours"].map(|key| risk[key].as_f64().unwrap()))
            .collect();
        let mut random = random(seed);
        let mut windows = Vec::new();
        for _ in 0..20_000 {
            let mut down = 1;
            let mut is_hit = unserved(down);
            let mut time = 0.0;
            loop {
                // Each risk but the first has a clock, and the earliest rings.
                let mut wait = |at: usize| {
                    let [share, repair] = figures[at];
                    -(1.0 - random.random::<f64>()).ln()
                        * if down >> at & 1 == 1 { repair } else { repair * (1.0 - share) / share }
                };
                let (wait, risk) =
                    (1..figures.len()).map(|at| (wait(at), at)).min_by(|one, other| one.0.total_cmp(&other.0)).unwrap();
                time += wait;
                if time > hours {
                    break;
                }
                down ^= 1 << risk;
                is_hit = is_hit.iter().zip(unserved(down)).map(|(&before, now)| before || now).collect();
            }
            windows.push(is_hit);
        }

        for (at, demand) in found.demands.iter().enumerate() {
            assert_agrees("hit", demand.hit, mean_and_error(windows.iter().map(|is_hit| f64::from(is_hit[at])), 1.0));
            assert_eq!(demand.is_unserved_now, unserved(1)[at]);
            assert!(!demand.is_unserved_now || holds(demand.hit, 1.0));
            let alone = (1..figures.len()).filter(|&risk| !demand.is_unserved_now && unserved(1 | 1 << risk)[at]);
            let alone: Vec<_> = alone.map(|risk| plain.risk(&network, risk)).collect();
            assert_eq!(demand.single_failure_count, alone.len());
            assert!(
                demand.single_failures.len() == alone.len().min(20)
                    && demand.single_failures.iter().all(|risk| alone.contains(risk))
            );
        }
    }
}
