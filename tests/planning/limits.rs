//! Limits on distance, and plans that go on without a link.

use crosscut::network::{FailureModel, FibreId, LinkId, Network, NetworkSpec};
use crosscut::planning::{self, Constraints, Limits, MoveMethod, Objective, Options, Plan, RouteMethod, Until};
use crosscut::{Control, Error};
use proptest::prelude::*;

use crate::support::networks::build;
use crate::support::oracle::Oracle;
use crate::support::{assert_close, seeded};
use crate::{links, reroutings, seldom_failing, small, with_spur, without_spur};

fn limits(max_stretch: Option<f64>, max_extra_km: Option<f64>, allow_unrouted: bool) -> Limits {
    let mut limits = Limits::default();
    (limits.max_stretch, limits.max_extra_km, limits.allow_unrouted) = (max_stretch, max_extra_km, allow_unrouted);
    limits
}

fn options(constraints: Constraints) -> Options {
    let model = Some(FailureModel::default());
    Options { objective: Objective::Unreliability, model, constraints, kicks: Some(5), ..Options::default() }
}

fn reroute(network: &Network, constraints: Constraints, limits: Limits) -> Result<Plan, Error> {
    planning::reroute_within(network, MoveMethod::Auto, &options(constraints), &limits, &Control::default())
}

fn km(spec: &NetworkSpec, link: usize) -> f64 {
    let length = |id: &String| spec.fibres.iter().find(|fibre| fibre.id == *id).unwrap().length_km.unwrap();
    links(spec)[link].route.iter().map(length).sum()
}

fn stretch(spec: &NetworkSpec, link: usize) -> f64 {
    km(spec, link) / reroutings(spec, link).iter().map(|other| km(other, link)).fold(f64::INFINITY, f64::min)
}

fn either_size(spec: &NetworkSpec, is_large: bool) -> Network {
    build(&if is_large { with_spur(spec) } else { spec.clone() })
}

proptest! {
    #![proptest_config(seeded(30))]

    #[test]
    fn every_route_keeps_within_its_stretch(seed: u64, most in 1.0..2.0_f64, is_large: bool) {
        let (network, within) = (either_size(&small(seed, 7, 4, 4, 6), is_large), limits(Some(most), None, false));
        let (options, control) = (options(Constraints::default()), Control::default());
        for plan in [
            reroute(&network, Constraints::default(), within),
            planning::route_within(&network, RouteMethod::Auto, &options, &within, &control),
            planning::augment_within(&network, Until::Links(2), MoveMethod::Auto, &options, &within, &control),
        ] {
            let spec = without_spur(plan.unwrap().network.to_spec());
            prop_assert!((0..links(&spec).len()).all(|link| stretch(&spec, link) <= most * (1.0 + 1e-9)));
        }
    }

    #[test]
    fn one_route_is_the_best_that_the_extra_km_allow(seed: u64, extra in 0.0..400.0_f64, is_large: bool) {
        let spec = seldom_failing(small(seed, 6, 4, 4, 6));
        let allowed = reroutings(&spec, 0).into_iter().filter(|other| km(other, 0) <= km(&spec, 0) + extra);
        let best = allowed.map(|other| Oracle::new(&other).unreliability()).fold(1.0, f64::min);
        let pinned = Constraints { pinned_links: (1..6).map(LinkId).collect(), ..Constraints::default() };
        let plan = reroute(&either_size(&spec, is_large), pinned, limits(None, Some(extra), false)).unwrap();
        assert_close(plan.after.unreliability.unwrap().value, best, 2e-3);
    }

    #[test]
    fn all_routes_together_keep_within_the_extra_km(seed: u64, extra in 0.0..900.0_f64, is_large: bool) {
        let network = either_size(&seldom_failing(small(seed, 8, 5, 5, 9)), is_large);
        let plan = reroute(&network, Constraints::default(), limits(None, Some(extra), false)).unwrap();
        let before = plan.before.clone().unwrap();
        prop_assert!(plan.after.km.unwrap() <= before.km.unwrap() + extra + 1e-6);
        if let Some(trade_off) = plan.trade_off() {
            let risk = |standing: &planning::Standing| standing.unreliability.unwrap().value;
            for (point, step) in trade_off.points.iter().flatten().zip(&plan.steps) {
                assert_close(risk(&before) - point.gain_share * (risk(&before) - risk(&plan.after)), risk(&step.after), 1e-6);
                prop_assert_eq!(point.extra_km, step.after.km.unwrap() - before.km.unwrap());
            }
        }
    }

    #[test]
    fn links_that_cannot_be_routed_are_named_and_count_as_absent(seed: u64, is_large: bool) {
        let spec = small(seed, 8, 3, 5, 9);
        let too_far = |&link: &usize| reroutings(&spec, link).iter().all(|other| links(other)[link].route.len() > 2);
        let expected: Vec<usize> = (0..9).filter(too_far).collect();
        let options = options(Constraints { max_route_hops: Some(2), ..Constraints::default() });
        let route = |allowed| {
            planning::route_within(&either_size(&spec, is_large), RouteMethod::Auto, &options, &limits(None, None, allowed), &Control::default())
        };
        prop_assert_eq!(route(false).is_ok(), expected.is_empty());
        let plan = route(true).unwrap();
        prop_assert_eq!(plan.stranded.iter().map(|one| one.link.0).collect::<Vec<_>>(), expected.clone());
        let mut routed = without_spur(plan.network.to_spec());
        prop_assert!((0..9).all(|link| links(&routed)[link].route.is_empty() == expected.contains(&link)));
        routed.logical.as_mut().unwrap().links.retain(|link| !link.route.is_empty());
        prop_assert!(links(&routed).iter().all(|link| link.route.len() <= 2));
        assert_close(plan.after.unreliability.unwrap().value, Oracle::new(&routed).unreliability(), 1e-9);
    }
}

#[test]
fn a_link_in_service_that_cannot_meet_the_limits_keeps_its_route() {
    let network = build(&small(1, 8, 0, 4, 6));
    let all = Constraints { forbidden_fibres: (0..8).map(FibreId).collect(), ..Constraints::default() };
    let plan = reroute(&network, all, limits(None, None, true)).unwrap();
    assert!(
        plan.stranded.len() == 6
            && plan.stranded.iter().all(|one| one.keeps_route && one.constraint == "forbidden_fibres")
    );
    assert_eq!(plan.network, network);
}

#[test]
fn where_fibres_are_full_the_links_that_fit_are_routed() {
    let options = options(Constraints { max_links_per_fibre: Some(1), ..Constraints::default() });
    let within = limits(None, None, true);
    let plan = planning::route_within(
        &build(&small(1, 8, 0, 4, 6)),
        RouteMethod::Auto,
        &options,
        &within,
        &Control::default(),
    );
    let plan = plan.unwrap();
    let mut used: Vec<&FibreId> = plan.network.links().iter().flat_map(|link| &link.route).collect();
    used.sort();
    assert!(used.windows(2).all(|pair| pair[0] != pair[1]));
    assert!((2..=4).contains(&plan.stranded.len()), "{:?}", plan.stranded);
}
