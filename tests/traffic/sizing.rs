//! Sizing, headroom and metrics against the oracle and exhaustive search.

use crosscut::engine::MemoryBudget;
use crosscut::network::{Details, Network, NetworkSpec, Probability, Rating};
use crosscut::reliability::Accuracy;
use crosscut::traffic::{self, Cause, Changes, Options, Purchase, Remedy, Sizing, Verdict};
use crosscut::{Control, Error};
use proptest::prelude::*;
use rand::RngExt;

use crate::oracle::Plain;
use crate::support::networks::{graph, grid, random, ring};
use crate::support::recovery::build;
use crate::support::{assert_close, on_threads, seeded};
use crate::{assert_mentions, carrying_perhaps_series, evaluate, loaded, options, two_fibres};

fn buying(module: f64, from_scratch: bool) -> Purchase {
    let mut purchase = Purchase::default();
    purchase.module = module;
    purchase.from_scratch = from_scratch;
    purchase
}

fn size(network: &Network, target: f64, purchase: &Purchase, options: &Options) -> Sizing {
    let target = Some(Probability::new("target", target).unwrap());
    traffic::size_for_targets(network, target, purchase, options, &Control::default()).unwrap()
}

/// By demand, from the oracle.
pub fn downtimes(case: &(NetworkSpec, Details)) -> Vec<f64> {
    let plain = Plain::new(case);
    let states = plain.all_states(0);
    (0..plain.demands().len()).map(|at| states.chance(|state| state.unserved[at].is_some())).collect()
}

fn with_capacities(
    case: &(NetworkSpec, Details),
    capacities: impl IntoIterator<Item = Option<f64>>,
) -> (NetworkSpec, Details) {
    let mut case = case.clone();
    let ratings = if case.0.logical.is_some() { &mut case.1.traffic.links } else { &mut case.1.traffic.fibres };
    for (rating, capacity) in ratings.iter_mut().zip(capacities) {
        rating.capacity = capacity;
    }
    case
}

/// As `--scale` leaves it.
fn scaled(network: &Network, factor: f64) -> Network {
    let mut changes = Changes::default();
    changes.scale = Some(factor);
    changes.apply(network).unwrap()
}

fn capacities(network: &Network) -> Vec<Option<f64>> {
    network.ratings().iter().map(|rating| rating.capacity).collect()
}

/// The capacities with one module fewer on each upgraded link, or bundle, in turn.
fn one_fewer(sizing: &Sizing, module: f64) -> impl Iterator<Item = Vec<Option<f64>>> {
    sizing.upgrades.iter().map(move |upgrade| {
        let bundle = sizing.network.bundles().iter().find(|bundle| bundle.links.contains(&upgrade.link));
        let mut fewer = capacities(&sizing.network);
        for link in bundle.map_or(vec![upgrade.link], |bundle| bundle.links.clone()) {
            fewer[link.0] = fewer[link.0].map(|capacity| capacity - module);
        }
        fewer
    })
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn no_tolerated_failures_overload_a_link_and_one_module_fewer_would(seed: u64, failures in 0..3_usize, from_scratch: bool) {
        let case = carrying_perhaps_series(seed);
        let sizing = traffic::size_for_failures(&build(&case), failures, &buying(2.0, from_scratch), &Options::default(), &Control::default()).unwrap();
        let is_overloaded = |capacities: Vec<Option<f64>>| {
            let plain = Plain::new(&with_capacities(&case, capacities));
            let states = plain.states_with_at_most(failures);
            plain.in_each_slot().iter().any(|plain| states.iter().any(|&state| plain.state(state).overloaded.contains(&true)))
        };
        prop_assert!(!is_overloaded(capacities(&sizing.network)));
        prop_assert!(one_fewer(&sizing, 2.0).all(is_overloaded));
    }

    #[test]
    fn every_kind_of_demand_and_recovery_is_sized_to_its_limit_and_no_further(seed: u64, from_scratch: bool) {
        let case = carrying_perhaps_series(seed);
        let floors = downtimes(&with_capacities(&case, std::iter::repeat(None)));
        let allowed = (floors[0] * 1.3 + 0.01).min(0.9);
        let sizing = size(&build(&case), 1.0 - allowed, &buying(2.0, from_scratch), &Options::default());
        let mut beyond: Vec<usize> = sizing.beyond_help.iter().map(|it| it.demand).collect();
        beyond.sort_unstable();
        prop_assert_eq!(beyond, (0..floors.len()).filter(|&at| floors[at] > allowed).collect::<Vec<_>>());
        let holds = |found: &[f64]| found.iter().zip(&floors).all(|(&found, &floor)| found <= allowed + if floor > allowed { floor } else { 0.0 });
        let found = downtimes(&with_capacities(&case, capacities(&sizing.network)));
        prop_assert!(holds(&found));
        for (said, &truth) in sizing.check.as_ref().unwrap().unavailability.iter().zip(&found) {
            assert_close(said.value, truth, 1e-10);
        }
        prop_assert!(one_fewer(&sizing, 2.0).all(|fewer| !holds(&downtimes(&with_capacities(&case, fewer)))));
    }

    #[test]
    fn a_tiny_network_gets_the_least_cost_that_exhaustive_search_finds(seed: u64) {
        let mut random = random(seed);
        let mut case = loaded(graph(4, &[(0, 1), (1, 2), (2, 3), (3, 0), (0, 2)]), 0.01, 0.0);
        for fibre in &mut case.0.fibres {
            fibre.length_km = Some(f64::from(random.random_range(1..9)));
        }
        case.1.traffic.demands.retain(|_| random.random_bool(0.6));
        for demand in &mut case.1.traffic.demands {
            demand.rate = f64::from(random.random_range(1..4));
        }
        prop_assume!(!case.1.traffic.demands.is_empty());
        let allowed = [0.0035, 0.015, 0.035][seed as usize % 3];
        let mut purchase = buying(3.0, true);
        purchase.km_cost = 1.0;
        let sizing = size(&build(&case), 1.0 - allowed, &purchase, &Options::default());

        let levels = |number: u32| (0..5).map(move |link| f64::from(number / 5_u32.pow(link) % 5));
        let cost = |number: u32| levels(number).zip(&case.0.fibres).map(|(level, it)| level * (1.0 + it.length_km.unwrap())).sum::<f64>();
        let mut all: Vec<u32> = (0..5_u32.pow(5)).collect();
        all.sort_by(|&one, &other| cost(one).total_cmp(&cost(other)));
        let meets = |&number: &u32| downtimes(&with_capacities(&case, levels(number).map(|level| Some(3.0 * level)))).iter().all(|&down| down <= allowed);
        let least = cost(all.into_iter().find(meets).unwrap());
        prop_assert_eq!((sizing.cost, sizing.lower_bound), (least, least));

        let lost = |capacities: Vec<Option<f64>>| {
            let plain = Plain::new(&with_capacities(&case, capacities));
            plain.all_states(0).mean(|state| plain.share_lost(state))
        };
        for upgrade in &sizing.upgrades {
            let mut without = capacities(&sizing.network);
            without[upgrade.link.0] = Some(0.0);
            assert_close(upgrade.gain.unwrap(), lost(without) - lost(capacities(&sizing.network)), 1e-9);
        }
        prop_assert!(sizing.upgrades.is_sorted_by(|one, other| one.gain >= other.gain));
    }

    #[test]
    fn every_target_holds_at_the_headroom_and_one_is_missed_just_beyond(seed: u64) {
        let mut case = carrying_perhaps_series(seed);
        prop_assume!(case.1.traffic.links[0].capacity.is_some());
        let floors = downtimes(&with_capacities(&case, std::iter::repeat(None)));
        let allowed: Vec<f64> = floors.iter().map(|floor| (floor * [1.2, 0.7][seed as usize % 2] + 0.02).min(0.9)).collect();
        for (demand, most) in case.1.traffic.demands.iter_mut().zip(&allowed) {
            demand.availability = Some(1.0 - most);
        }
        let found = traffic::headroom(&build(&case), &Options::default(), &Control::default()).unwrap();
        let missing = |factor: f64| {
            let mut grown = case.clone();
            for demand in &mut grown.1.traffic.demands {
                demand.rate *= factor;
                demand.rates = demand.rates.iter().map(|rate| rate * factor).collect();
            }
            let downtimes = downtimes(&grown);
            let at = (0..floors.len()).filter(|&at| downtimes[at] > allowed[at] + if floors[at] > allowed[at] { floors[at] } else { 0.0 });
            at.map(|at| format!("d{at}")).collect::<Vec<_>>()
        };
        prop_assert_eq!(found.factor, found.missed_beyond);
        prop_assert!(missing(found.factor.min(1e9)).is_empty());
        let at_factor = evaluate(&scaled(&build(&case), found.factor.min(1e9)), &Options::default());
        for (at, demand) in at_factor.demands.iter().enumerate().filter(|&(at, _)| floors[at] <= allowed[at]) {
            prop_assert_eq!(demand.verdict, Some(Verdict::Meets), "d{}", at);
        }
        if let Some(binding) = found.binding {
            prop_assert!(missing(found.factor * (1.0 + 1e-6) + 1e-9).contains(&binding.demand));
        }
    }

    #[test]
    fn tuned_metrics_save_what_they_say_within_their_limit_and_break_no_promise(seed: u64, most in 0..3_usize) {
        let mut case = carrying_perhaps_series(seed);
        let before = downtimes(&case);
        case.1.traffic.demands[0].availability = Some((1.0 - before[0] - 1e-9).max(0.0));
        let found = traffic::tune_metrics(&build(&case), most, &Options::default(), &Control::default()).unwrap();
        let [old, new] = [case.clone(), (case.0.clone(), found.network.describe().1)].map(|case| {
            let plain = Plain::new(&case);
            (plain.all_states(0).mean(|state| plain.share_lost(state)), downtimes(&case)[0])
        });
        assert_close(found.before.value, old.0, 1e-10);
        assert_close(found.after.value, new.0, 1e-10);
        prop_assert!(found.network == build(&case) || new.0 < old.0);
        prop_assert!(new.1 <= old.1 + 2e-9);
        let is_follower = |link| found.network.bundles().iter().any(|bundle| bundle.links[1..].contains(&link));
        prop_assert!(found.changes.iter().filter(|change| !is_follower(change.link)).count() <= most);
    }
}

#[test]
fn a_metric_takes_the_traffic_off_a_link_that_is_too_small() {
    let network =
        two_fibres(10.0, 8.0).with_ratings(&[Rating::new(Some(10.0), None), Rating::new(Some(1.0), None)]).unwrap();
    let found = traffic::tune_metrics(&network, 1, &Options::default(), &Control::default()).unwrap();
    assert_eq!(found.changes.iter().map(|it| (it.link.0, it.after > it.before)).collect::<Vec<_>>(), [(1, true)]);
    assert_close(found.before.value, 0.98 + 0.01 * 0.02, 1e-12);
    assert_close(found.after.value, 0.01, 1e-12);
}

#[test]
fn headroom_has_the_tolerance_of_traffic_and_holds_at_its_own_factor() {
    let is_served = |network: &Network| evaluate(network, &Options::default()).demands[0].unserved_now.is_none();
    for excess in [0.0, 1e-15, 5e-10, 2e-9, 0.37] {
        let network = two_fibres(0.1, 0.2 * (1.0 + excess));
        let factor = traffic::headroom(&network, &Options::default(), &Control::default()).unwrap().factor;
        assert_eq!(factor >= 1.0, is_served(&network), "{excess}");
        assert!(is_served(&scaled(&network, factor)), "{excess}");
        assert!(!is_served(&scaled(&network, factor * (1.0 + 1e-10))), "{excess}");
    }
}

/// Too many risks for every state to be judged.
fn wide() -> Network {
    build(&loaded(grid(4, 4), 0.001, 0.0))
}

#[test]
fn sampled_sizes_hold_under_a_far_finer_evaluation_whatever_the_seed_and_the_threads() {
    let network = wide();
    let purchase = buying(1.0, true);
    let tolerant =
        traffic::size_for_failures(&network, 2, &purchase, &Options::default(), &Control::default()).unwrap();
    for seed in 0..4 {
        let asked = options(|options| options.accuracy = Accuracy::new(0.01, 0.01, Some(seed)).unwrap());
        let sizing = on_threads(2, || size(&network, 0.9999, &purchase, &asked));
        let check = sizing.check.as_ref().unwrap();
        assert!(check.samples > 0 && check.unproved.is_empty() && sizing.beyond_help.is_empty());
        assert!(check.unavailability.iter().all(|found| found.upper <= 1e-4));
        assert!(
            0.7 * sizing.cost < sizing.lower_bound && sizing.lower_bound <= sizing.cost && sizing.cost < tolerant.cost
        );
        assert!(sizing.further_nines[0].cost > sizing.cost);
        let finer = evaluate(
            &sizing.network,
            &options(|options| {
                options.resolution = 1e-7;
                options.accuracy = Accuracy::new(1e-3, 0.01, Some(99)).unwrap();
            }),
        );
        assert!(finer.demands.iter().all(|demand| demand.unavailability.upper <= 1e-4));
        if seed == 0 {
            assert_eq!(on_threads(1, || size(&network, 0.9999, &purchase, &asked)), sizing);
        }
    }
}

#[test]
fn sampled_headroom_brackets_the_factor_at_which_a_finer_evaluation_finds_a_miss() {
    let network = size(&wide(), 0.9999, &buying(7.3, true), &Options::default()).network;
    let found = traffic::headroom(&network, &Options::default(), &Control::default()).unwrap();
    let worst = |factor: f64| {
        let finer = evaluate(&scaled(&network, factor), &options(|options| options.resolution = 1e-7));
        finer.demands.iter().map(|demand| demand.unavailability.value).fold(0.0, f64::max)
    };
    assert!(found.confidence < 1.0 && worst(found.factor) <= 1e-4 && worst(found.missed_beyond * 1.000_001) > 1e-4);
}

#[test]
fn a_demand_that_capacity_cannot_help_is_named_with_what_would() {
    let (mut spec, mut details) = loaded(ring(4), 0.01, 0.0);
    for fibre in &mut spec.fibres {
        fibre.length_km = Some(200.0);
    }
    details.traffic.demands.truncate(3);
    details.traffic.demands[0].max_delay_ms = Some(1.5);
    details.traffic.demands[1].availability = Some(0.99999);
    details.traffic.demands[2].paths = vec![vec![spec.fibres[3].id.clone()]];
    let sizing = size(&build(&(spec, details)), 0.995, &buying(1.0, true), &Options::default());
    let mut found: Vec<_> =
        sizing.beyond_help.iter().map(|it| (it.demand, it.remedy, it.availability.outages[0].cause)).collect();
    found.sort_by_key(|it| it.0);
    assert_eq!(
        found,
        [
            (0, Remedy::ShorterPaths, Cause::Delay),
            (1, Remedy::NewFibre, Cause::NoPath),
            (2, Remedy::OtherPaths, Cause::NoPath)
        ]
    );
}

#[test]
fn modules_go_on_top_of_the_present_capacity_up_to_the_utilisation_allowed() {
    let tolerate = |from_scratch: bool, utilisation: f64| {
        let options = options(|options| options.max_utilisation = utilisation);
        let found = traffic::size_for_failures(
            &two_fibres(7.0, 15.0),
            1,
            &buying(4.0, from_scratch),
            &options,
            &Control::default(),
        );
        found.unwrap().total_capacity / 2.0
    };
    assert_eq!([tolerate(false, 1.0), tolerate(true, 1.0), tolerate(false, 0.5)], [15.0, 16.0, 31.0]);
}

#[test]
fn a_demand_with_no_target_is_served_while_nothing_fails_and_no_more() {
    let (spec, mut details) = loaded(ring(3), 0.01, 0.0);
    details.traffic.demands.truncate(2);
    details.traffic.demands[0].availability = Some(0.9);
    details.traffic.demands[1].rate = 5.0;
    let sizing = traffic::size_for_targets(
        &build(&(spec, details)),
        None,
        &buying(1.0, true),
        &Options::default(),
        &Control::default(),
    );
    assert_eq!(sizing.unwrap().total_capacity, 6.0);
}

#[test]
fn what_cannot_be_sized_is_refused_by_name() {
    let network = two_fibres(7.0, 15.0);
    let control = Control::default();
    let options = Options::default();
    let refusal = |change: fn(&mut Purchase)| {
        let mut purchase = Purchase::default();
        change(&mut purchase);
        traffic::size_for_failures(&network, 1, &purchase, &options, &control).unwrap_err().to_string()
    };
    assert_mentions(&refusal(|it| it.module = f64::NAN), &["module"]);
    assert_mentions(&refusal(|it| it.module = 1e-300), &["too small"]);
    assert_mentions(&refusal(|it| it.module_cost = -1.0), &["module_cost"]);
    assert_mentions(&refusal(|it| it.km_cost = 1.0), &["length of link"]);
    let untargeted = traffic::size_for_targets(&network, None, &Purchase::default(), &options, &control);
    assert_mentions(&untargeted.unwrap_err().to_string(), &["no demand has a target"]);
    let endless = traffic::size_for_failures(
        &build(&loaded(grid(6, 6), 0.01, 1.0)),
        usize::MAX,
        &Purchase::default(),
        &options,
        &control,
    );
    assert!(matches!(endless, Err(Error::TooLarge(_))));
    control.cancel();
    assert_eq!(
        traffic::size_for_failures(&network, 1, &Purchase::default(), &options, &control),
        Err(Error::Cancelled)
    );
}

/// These links are too many for branch and bound.
#[test]
fn the_lower_bound_of_a_large_problem_is_near_the_cost_of_the_best_search() {
    let (spec, mut details) = loaded(grid(4, 5), 0.001, 0.0);
    details.traffic.demands.retain(|demand| demand.source == "s6" || demand.target == "s13");
    let network = build(&(spec, details));
    let sizings = [0.999, 0.9999].map(|target| size(&network, target, &buying(0.25, true), &Options::default()));
    for sizing in &sizings {
        assert!(
            sizing.is_finished && 0.8 * sizing.cost < sizing.lower_bound && sizing.lower_bound < sizing.cost,
            "{} for {}",
            sizing.lower_bound,
            sizing.cost
        );
    }
}

#[test]
fn a_search_that_runs_out_of_memory_says_so_and_still_meets_its_targets() {
    let network = wide();
    let target = Some(Probability::new("target", 0.999).unwrap());
    let control = Control::default().with_memory(MemoryBudget::new(3 << 20));
    let cramped = on_threads(1, || {
        traffic::size_for_targets(&network, target, &buying(1.0, true), &Options::default(), &control)
    })
    .unwrap();
    let roomy = size(&network, 0.999, &buying(1.0, true), &Options::default());
    assert!(!cramped.is_finished && cramped.check.unwrap().unproved.is_empty());
    assert!(roomy.is_finished && cramped.lower_bound <= roomy.cost && roomy.lower_bound <= cramped.cost);
}
