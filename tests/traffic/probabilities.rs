//! Exact answers against the oracle, and what is refused.

use crosscut::engine::MemoryBudget;
use crosscut::network::{Demand, FailureModel, LinkId, Probability, Rating, RouterId};
use crosscut::reliability::{self, Estimate, Terminals};
use crosscut::traffic::{self, Cause, Changes, Metrics, Verdict};
use crosscut::{Control, Error, planning};
use proptest::prelude::*;

use crate::oracle::{Plain, State};
use crate::support::networks::{grid, ring};
use crate::support::recovery::build;
use crate::support::{assert_close, seeded};
use crate::{assert_mentions, carrying, carrying_of_either_size, evaluate, loaded, options, two_fibres};

#[track_caller]
pub fn assert_exact(found: Estimate, expected: f64) {
    assert!(found.exact, "{found:?}");
    assert_close(found.value, expected, 1e-10);
}

proptest! {
    #![proptest_config(seeded(80))]

    #[test]
    fn every_figure_of_a_small_network_is_exact_in_and_out_of_a_maintenance_window(seed: u64) {
        let case = carrying_of_either_size(seed);
        let network = build(&case);
        let plain = Plain::new(&case);
        let risks = plain.network.risks.len();
        let given = if seed.is_multiple_of(3) { 1 << (seed as usize / 3 % risks) } else { 0 };
        let found = evaluate(&network, &options(|options| options.failed = plain.risks(&network, given)));
        let states = plain.all_states(given);
        let present = plain.state(given);
        let with_one_more: Vec<State> = (0..risks).map(|risk| plain.state(given | 1 << risk)).collect();
        assert_exact(found.unavailability, states.chance(|state| state.unserved.iter().any(Option::is_some)));
        let lost = states.mean(|state| plain.share_lost(state));
        assert_exact(found.unserved_share, lost);

        for (at, demand) in found.demands.iter().enumerate() {
            assert_exact(demand.unavailability, states.chance(|state| state.unserved[at].is_some()));
            for (part, cause) in [(demand.no_path, Cause::NoPath), (demand.congestion, Cause::Congestion), (demand.delay, Cause::Delay)] {
                assert_exact(part, states.chance(|state| state.unserved[at] == Some(cause)));
            }
            prop_assert_eq!(demand.unserved_now, present.unserved[at]);
            prop_assert_eq!(demand.outages.is_empty(), demand.unavailability.value == 0.0);
            for outage in &demand.outages {
                let down: u128 = outage.down.iter().map(|alike| plain.bit_of(&network, *alike.last().unwrap())).sum();
                prop_assert_eq!(plain.state(down | given | plain.always_down()).unserved[at], Some(outage.cause));
            }
        }
        for (at, link) in found.links.iter().enumerate() {
            let highest = |state: &State| state.loads[at][0].max(state.loads[at][1]);
            assert_close(link.load_ab, present.loads[at][0], 1e-12);
            assert_close(link.load_ba, present.loads[at][1], 1e-12);
            let worst = with_one_more.iter().map(highest).fold(highest(&present), f64::max);
            assert_close(link.worst_load.unwrap(), worst, 1e-11);
            let blamed = link.worst_risk.map_or(0, |risk| plain.bit_of(&network, risk));
            assert_close(highest(&plain.state(given | blamed)), worst, 1e-11);
            assert_exact(link.overload, states.chance(|state| state.overloaded[at]));
        }
        for cost in &found.risks {
            let bit = plain.bit_of(&network, cost.risk);
            let saved = lost - states.mean_without(bit, |state| plain.share_lost(state));
            prop_assert!((cost.unserved_share.value - saved).abs() < 1e-12, "{:?} saves {}", cost, saved);
        }
    }

    #[test]
    fn with_no_capacities_each_pair_has_the_availability_that_the_sweep_gives_it(seed: u64) {
        let network = traffic::every_pair(&build(&carrying_of_either_size(seed))).unwrap();
        for (demand, found) in network.demands().iter().zip(evaluate(&network, &Default::default()).demands) {
            let pair = reliability::Options { terminals: Terminals::Among(vec![demand.source, demand.target]), ..Default::default() };
            let swept = reliability::evaluate(&network, &Default::default(), &pair, &Control::default()).unwrap();
            assert_exact(found.unavailability, swept.unreliability.value);
        }
    }

    #[test]
    fn planning_keeps_the_traffic(seed: u64) {
        let network = build(&carrying_of_either_size(seed));
        let plan = planning::reroute(&network, Default::default(), &Default::default(), &Control::default()).unwrap();
        prop_assert_eq!(plan.network.describe().1.traffic, network.describe().1.traffic);
    }
}

#[test]
fn a_customer_needs_any_one_gateway() {
    let network = build(&loaded(crate::support::networks::graph(3, &[(0, 1), (1, 2)]), 0.1, 0.0));
    let asked = traffic::to_gateways(&network, &[RouterId(0), RouterId(2)], &[]).unwrap();
    let found = evaluate(&asked, &Default::default());
    assert_eq!((asked.demands().len(), &*asked.demands()[0].id), (1, "s1"));
    assert_exact(found.demands[0].unavailability, 0.1 * 0.2);
}

#[test]
fn a_tiny_unavailability_keeps_its_digits() {
    let model = FailureModel::uniform(Probability::new("p", 1e-12).unwrap());
    assert_exact(evaluate(&two_fibres(10.0, 5.0), &options(|options| options.model = model)).unavailability, 1e-24);
}

#[test]
fn a_promise_is_met_when_it_is_kept_to_the_last_digit() {
    // The fibres are down 1% and 2% of the time.
    for (promise, verdict) in [(0.9998, Verdict::Meets), (0.999_800_001, Verdict::Misses), (1.0, Verdict::Misses)] {
        let mut changes = Changes::default();
        changes.default_availability = Some(promise);
        let found = evaluate(&changes.apply(&two_fibres(10.0, 5.0)).unwrap(), &Default::default());
        assert_eq!(found.demands[0].verdict, Some(verdict), "{promise}");
    }
}

#[test]
fn changes_scale_rates_fill_capacities_and_set_metrics() {
    let mut case = loaded(ring(3), 0.01, 400.0);
    for (fibre, km) in case.0.fibres.iter_mut().zip([0.2, 10.5, 99.4]) {
        fibre.length_km = Some(km);
    }
    case.1.traffic.fibres[1..].copy_from_slice(&[Rating::new(Some(100.0), Some(7)), Rating::default()]);
    for (rule, metrics) in [
        (Metrics::Given, [1, 7, 1]),
        (Metrics::Hops, [1, 1, 1]),
        (Metrics::Kilometres, [1, 11, 99]),
        (Metrics::InverseCapacity, [1000, 4000, 10_000]),
    ] {
        let mut changes = Changes::default();
        changes.scale = Some(2.5);
        changes.default_capacity = Some(40.0);
        changes.metrics = rule;
        let changed = changes.apply(&build(&case)).unwrap();
        assert_eq!(changed.ratings().iter().map(|rating| rating.metric.unwrap_or(1)).collect::<Vec<_>>(), metrics);
        assert_eq!((changed.rating(LinkId(2)).capacity, changed.demands()[0].rate), (Some(40.0), 2.5));
    }
}

#[test]
fn bad_traffic_is_refused_by_name() {
    let refusal = |change: &dyn Fn(&mut crosscut::network::Traffic)| {
        let (spec, mut details) = loaded(ring(3), 0.01, 10.0);
        details.traffic.demands = vec![Demand::new("video", "s0".into(), "s1".into(), 1.0)];
        change(&mut details.traffic);
        let network = crosscut::network::Network::with_details(&spec, &details);
        network
            .and_then(|network| traffic::evaluate(&network, &Default::default(), &Control::default()))
            .unwrap_err()
            .to_string()
    };
    assert_mentions(&refusal(&|it| it.demands[0].target = "Q".into()), &["demands[0].target", "video", "Q"]);
    assert_mentions(&refusal(&|it| it.demands[0].target = "s0".into()), &["video", "itself"]);
    assert_mentions(&refusal(&|it| it.demands[0].rate = -1.0), &["demands[0].rate", "video"]);
    assert_mentions(&refusal(&|it| it.demands[0].rate = f64::NAN), &["demands[0].rate"]);
    assert_mentions(&refusal(&|it| it.demands[0].availability = Some(99.9)), &["availability", "video"]);
    assert_mentions(&refusal(&|it| it.demands[0].max_delay_ms = Some(5.0)), &["length_km", "f0", "video"]);
    assert_mentions(&refusal(&|it| it.demands[0].paths = vec![vec!["f1".into()]]), &["paths[0]", "video", "f1"]);
    assert_mentions(&refusal(&|it| it.demands[0].paths = vec![vec![]]), &["paths[0]", "ends at"]);
    assert_mentions(&refusal(&|it| it.demands.push(it.demands[0].clone())), &["duplicate", "video"]);
    assert_mentions(&refusal(&|it| it.demands.clear()), &["no demands"]);
    assert_mentions(&refusal(&|it| it.fibres[1].capacity = None), &["physical.links[1].capacity", "f1"]);
    assert_mentions(&refusal(&|it| it.fibres[1].metric = Some(0)), &["physical.links[1].metric", "f1"]);

    let (spec, mut details) = (0..).map(carrying).find(|case| !case.1.bundles.is_empty()).unwrap();
    details.traffic.links.last_mut().unwrap().metric = Some(12_345);
    let refusal = crosscut::network::Network::with_details(&spec, &details).unwrap_err().to_string();
    assert_mentions(&refusal, &["logical.bundles[", "lag", "12345"]);
}

#[test]
fn the_work_obeys_its_control() {
    let network = build(&loaded(grid(8, 8), 0.001, 300.0));
    let run = |control: Control| traffic::evaluate(&network, &Default::default(), &control);
    let cancelled = Control::default();
    cancelled.cancel();
    assert_eq!(run(cancelled).unwrap_err(), Error::Cancelled);
    assert!(matches!(run(Control::default().with_memory(MemoryBudget::new(1 << 20))), Err(Error::TooLarge(_))));
    let hurried = run(Control::default().with_time_budget(std::time::Duration::ZERO)).unwrap();
    assert!(!hurried.is_accuracy_met && hurried.links[0].worst_load.is_none() && hurried.links[0].load_ab > 0.0);
    assert_eq!((hurried.unavailability.lower, hurried.unavailability.upper), (0.0, 1.0));
}
