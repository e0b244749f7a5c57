//! The search by near cuts, on small networks that a long spur makes large.

use std::time::Duration;

use crosscut::Control;
use crosscut::network::{Details, FailureModel, LinkId, LinkSpec, LogicalSpec, Network, NetworkSpec};
use crosscut::planning::{self, Constraints, MoveMethod, Objective, Options, Plan, ProtectionLimits, Until};
use crosscut::reliability::count_cuts;
use proptest::prelude::*;

use crate::support::networks::{add_sites_and_groups, build, graph, grid, random, with_layer};
use crate::support::oracle::Oracle;
use crate::support::recovery::{oracle_of, recovering};
use crate::support::{assert_close, on_threads, seeded};
use crate::{links, reroutings, seldom_failing, small, with_spur, without_spur};

fn by(objective: Objective, kicks: usize) -> Options {
    Options { objective, kicks: Some(kicks), ..Options::default() }
}

fn only_the_first_link(options: Options, spec: &NetworkSpec) -> Options {
    let pinned_links = (1..links(spec).len()).map(LinkId).collect();
    Options { constraints: Constraints { pinned_links, ..Constraints::default() }, ..options }
}

fn reroute(network: &Network, options: &Options) -> Plan {
    planning::reroute(network, MoveMethod::Auto, options, &Control::default()).unwrap()
}

fn small_again(network: &Network) -> Network {
    let (spec, details) = network.describe();
    Network::with_details(&without_spur(spec), &details).unwrap()
}

/// The min cut, turned so that less is better, and the number of such cuts.
fn smallest_cuts(spec: &NetworkSpec) -> (isize, u64) {
    let counts = Oracle::of_fibres(spec).cut_vector();
    let size = counts.iter().position(|&count| count > 0).unwrap();
    (-(size as isize), counts[size])
}

/// A network with recovery of every kind and a logical layer, made large.
fn recovering_large(seed: u64) -> Network {
    let (spec, details): (NetworkSpec, Details) = recovering(seed);
    Network::with_details(&with_spur(&seldom_failing(spec)), &details).unwrap()
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn the_best_route_by_cuts_is_that_of_exhaustive_search(seed: u64, count in 4..9_usize) {
        let spec = small(seed, 7, 4, 4, count);
        let best = reroutings(&spec, 0).iter().map(smallest_cuts).min().unwrap();
        let plan = reroute(&build(&with_spur(&spec)), &only_the_first_link(by(Objective::CutVector, 0), &spec));
        prop_assert_eq!(smallest_cuts(&without_spur(plan.network.to_spec())), best);
    }

    #[test]
    fn the_best_route_by_unreliability_is_that_of_exhaustive_search(seed: u64, count in 4..9_usize, has_groups: bool) {
        let mut spec = small(seed, 6, 3, 4, count);
        if has_groups {
            add_sites_and_groups(&mut random(seed), &mut spec);
        }
        let spec = seldom_failing(spec);
        let best = reroutings(&spec, 0).iter().map(|spec| Oracle::new(spec).unreliability()).fold(1.0, f64::min);
        let plan = reroute(&build(&with_spur(&spec)), &only_the_first_link(by(Objective::Unreliability, 0), &spec));
        // The search makes no move that gains less than a five-hundredth for each link, and ignores the overlaps of cuts.
        assert_close(Oracle::new(&without_spur(plan.network.to_spec())).unreliability(), best, 4e-3);
    }

    #[test]
    fn the_one_move_allowed_is_the_best_that_exhaustive_search_finds(seed: u64) {
        let spec = small(seed, 7, 4, 4, 6);
        let best = (0..links(&spec).len()).flat_map(|link| reroutings(&spec, link)).map(|spec| smallest_cuts(&spec)).min().unwrap();
        let constraints = Constraints { max_moves: Some(1), ..Constraints::default() };
        let plan = reroute(&build(&with_spur(&spec)), &Options { constraints, ..by(Objective::CutVector, 5) });
        prop_assert_eq!(smallest_cuts(&without_spur(plan.network.to_spec())), best);
    }

    #[test]
    fn one_new_link_is_the_best_that_exhaustive_search_finds(seed: u64) {
        let spec = seldom_failing(small(seed, 6, 3, 4, 5));
        let with_link = |(a, b): (usize, usize)| {
            let mut larger = spec.clone();
            larger.logical.as_mut().unwrap().links.push(LinkSpec::between("new", format!("r{a}"), format!("r{b}")));
            reroutings(&larger, 5)
        };
        let all: Vec<NetworkSpec> = (0..4).flat_map(|a| (0..a).map(move |b| (a, b))).flat_map(with_link).collect();
        let added = |objective| {
            let plan = planning::augment(&build(&with_spur(&spec)), Until::Links(1), MoveMethod::Auto, &by(objective, 0), &Control::default());
            without_spur(plan.unwrap().network.to_spec())
        };
        prop_assert_eq!(smallest_cuts(&added(Objective::CutVector)), all.iter().map(smallest_cuts).min().unwrap());
        let best = all.iter().map(|spec| Oracle::new(spec).unreliability()).fold(1.0, f64::min);
        assert_close(Oracle::new(&added(Objective::Unreliability)).unreliability(), best, 4e-3);
    }

    #[test]
    fn with_recovery_no_network_is_made_worse_and_each_step_reports_the_truth(seed: u64) {
        let (network, control) = (recovering_large(seed), Control::default());
        let before = oracle_of(&small_again(&network)).unreliability();
        for objective in [Objective::CutVector, Objective::Unreliability] {
            let plan = reroute(&network, &Options { model: Some(FailureModel::default()), ..by(objective, 5) });
            prop_assert!(oracle_of(&small_again(&plan.network)).unreliability() <= before * (1.0 + 1e-11));
            let (mut spec, mut details) = network.describe();
            let size = plan.after.counts.len() - 1;
            prop_assert_eq!(&plan.before.unwrap().counts, &count_cuts(&network, &[], size, &control).unwrap());
            for step in &plan.steps {
                let (route, recovery) = (network.fibre_names(&step.new_route), details.link_mut(step.link.0));
                match step.backup {
                    Some(number) => recovery.backup_routes[number] = crosscut::network::BackupRoute::over(route),
                    None => (spec.logical.as_mut().unwrap().links[step.link.0].route, recovery.return_route) = (route, Vec::new()),
                }
                let now = Network::with_details(&spec, &details).unwrap();
                prop_assert_eq!(&step.after.counts, &count_cuts(&now, &[], size, &control).unwrap());
                assert_close(step.after.unreliability.unwrap().value, oracle_of(&small_again(&now)).unreliability(), 1e-9);
            }
        }
    }

    #[test]
    fn the_first_link_to_protect_saves_about_as_much_as_on_a_list_of_all_states(seed: u64) {
        let (large, mut limits) = (recovering_large(seed), ProtectionLimits::default());
        limits.max_links = Some(1);
        let after = |network: &Network| planning::protect(network, &limits, &Options::default(), &Control::default()).unwrap().after.value;
        assert_close(after(&large), after(&small_again(&large)), 0.02);
    }
}

/// 264 fibres under 16 routers, on wandering routes.
fn on_a_grid() -> Network {
    build(&with_layer(&mut random(5), grid(12, 12), 16, 40))
}

#[test]
fn lists_that_are_kept_from_move_to_move_count_what_a_fresh_search_does() {
    let network = on_a_grid();
    let plan = reroute(&network, &by(Objective::CutVector, 10));
    assert!(plan.steps.len() > 3 && plan.after.counts < plan.before.as_ref().unwrap().counts);
    let mut spec = network.to_spec();
    for step in &plan.steps {
        spec.logical.as_mut().unwrap().links[step.link.0].route = network.fibre_names(&step.new_route);
        assert_eq!(step.after.counts[..3], count_cuts(&build(&spec), &[], 2, &Control::default()).unwrap());
    }
}

#[test]
fn a_large_search_repeats_on_any_threads() {
    let plan = |threads| on_threads(threads, || reroute(&on_a_grid(), &by(Objective::CutVector, 30)).network);
    assert_eq!(plan(1), plan(3));
}

#[test]
fn with_no_time_a_plan_changes_nothing_and_claims_nothing_false() {
    let (network, control) = (on_a_grid(), Control::default().with_time_budget(Duration::ZERO));
    let plan = planning::reroute(&network, MoveMethod::Auto, &Options::default(), &control).unwrap();
    assert!(!plan.finished && plan.steps.is_empty() && !plan.meets_bound);
    let truth = count_cuts(&network, &[], 2, &Control::default()).unwrap();
    assert!(plan.after.counts.iter().zip(&truth).all(|(told, truth)| told == truth));
    assert!(plan.after.min_cut <= truth.iter().position(|count| *count > 0_u8.into()));
}

#[test]
fn a_rationed_move_goes_the_long_way_round_if_that_mends_more() {
    // A ring of 600 sites, and a triangle at its site 0.
    let ends: Vec<_> = (0..600).map(|site| (site, (site + 1) % 600)).chain([(0, 600), (600, 601), (601, 0)]).collect();
    let link = |id, end, fibres: std::ops::Range<usize>| LinkSpec {
        route: fibres.map(|fibre| format!("f{fibre}")).collect(),
        ..LinkSpec::between(id, "s0", end)
    };
    let links = vec![
        link("a", "s600", 600..601),
        link("b", "s600", 600..601),
        link("c", "s10", 0..10),
        link("d", "s10", 0..10),
    ];
    let mut spec = NetworkSpec { logical: Some(LogicalSpec { routers: Vec::new(), links }), ..graph(602, &ends) };
    // Either move adds nearly 600 km.
    for (at, fibre) in spec.fibres.iter_mut().enumerate() {
        fibre.length_km = Some(if at < 600 { 1.0 } else { 590.0 });
    }
    let mut by_km = planning::Limits::default();
    by_km.max_extra_km = Some(600.0);
    for (max_moves, limits) in [(Some(1), planning::Limits::default()), (None, by_km)] {
        let options =
            Options { constraints: Constraints { max_moves, ..Constraints::default() }, ..Options::default() };
        let plan =
            planning::reroute_within(&build(&spec), MoveMethod::Auto, &options, &limits, &Control::default()).unwrap();
        assert_eq!([&plan.before.unwrap().counts[1], &plan.after.counts[1]], [&11_u8.into(), &1_u8.into()]);
    }
}
