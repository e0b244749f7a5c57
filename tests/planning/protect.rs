//! `protect`, against exhaustive search.

use crosscut::network::{
    BackupRoute, Details, FailureData, FibreId, GroupId, LinkId, LinkSpec, Network, NetworkSpec, Probability, Risk,
    RiskGroupSpec, SiteId,
};
use crosscut::planning::{Constraints, Options, Protection, ProtectionLimits, protect};
use crosscut::{Control, Error};
use proptest::prelude::*;

use crate::support::networks::graph;
use crate::support::oracle::site_of;
use crate::support::recovery::{build, oracle_of, recovering};
use crate::support::{assert_close, seeded};
use crate::{links, paths, small};

fn limits(set: impl FnOnce(&mut ProtectionLimits)) -> ProtectionLimits {
    let mut limits = ProtectionLimits::default();
    set(&mut limits);
    limits
}

fn run(network: &Network, limits: ProtectionLimits) -> Protection {
    protect(network, &limits, &Options::default(), &Control::default()).unwrap()
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn protection_saves_what_it_says_within_its_limits(seed: u64) {
        let network = build(&recovering(seed));
        let free = run(&network, ProtectionLimits::default());
        let rationed = run(&network, limits(|limits| (limits.max_links, limits.max_km) = (Some(2), Some(700.0))));
        prop_assert!(rationed.steps.len() <= 2 && rationed.steps.iter().map(|step| step.added_km.unwrap()).sum::<f64>() <= 700.0);
        for found in [&free, &rationed] {
            assert_close(found.before.value, oracle_of(&network).unreliability(), 1e-10);
            assert_close(found.after.value, oracle_of(&found.network).unreliability(), 1e-10);
            prop_assert!(found.bound.value <= found.after.value * (1.0 + 1e-11));
            prop_assert!(found.steps.is_empty() || found.after.value < found.before.value);
            for step in &found.steps {
                let working = &found.network[step.link].route;
                let shares = |fibre: &&FibreId| working.contains(fibre) || found.network.recovery(step.link).return_route.contains(fibre);
                let named = |fibre: &FibreId| step.shared.contains(&Risk::Fibre(*fibre));
                prop_assert!(step.backup_route.iter().all(|fibre| shares(&fibre) == named(fibre)));
            }
        }
    }

    #[test]
    fn the_first_link_is_the_best_of_all_that_have_a_diverse_backup(seed: u64) {
        assert_first_link_is_best(seed);
    }
}

fn assert_first_link_is_best(seed: u64) {
    let spec = small(seed, 6, 3, 4, 5);
    let found = run(&build(&(spec.clone(), Details::default())), limits(|limits| limits.max_links = Some(1)));
    let sites = |route: &[String]| -> std::collections::BTreeSet<&String> {
        spec.fibres.iter().filter(|fibre| route.contains(&fibre.id)).flat_map(|fibre| [&fibre.a, &fibre.b]).collect()
    };
    for (at, link) in links(&spec).iter().enumerate() {
        let is_diverse =
            |route: &Vec<String>| *route != link.route && sites(route).intersection(&sites(&link.route)).count() == 2;
        for route in paths(&spec, &site_of(&spec, &link.a), &site_of(&spec, &link.b)).into_iter().filter(is_diverse) {
            let mut details = Details::default();
            details.link_mut(at).backup_routes.push(BackupRoute::over(route));
            assert!(found.after.value <= oracle_of(&build(&(spec.clone(), details))).unreliability() * (1.0 + 1e-6));
        }
    }
}

#[test]
fn a_working_route_that_moves_is_charged_for_the_failures_that_it_meets() {
    assert_first_link_is_best(16_855_757_513_701_826_680);
}

/// One link from `s0` to the last site, over fibres that each fail one time in a thousand.
fn one_link(sites: usize, ends: &[(usize, usize)], route: &[usize]) -> NetworkSpec {
    let mut spec = graph(sites, ends);
    spec.fibres
        .iter_mut()
        .for_each(|fibre| (fibre.failure, fibre.length_km) = (FailureData::unavailable(1e-3), Some(10.0)));
    let route = route.iter().map(|fibre| format!("f{fibre}")).collect();
    spec.logical
        .get_or_insert_default()
        .links
        .push(LinkSpec { route, ..LinkSpec::between("l", "s0", format!("s{}", sites - 1)) });
    spec
}

#[test]
fn a_working_route_that_is_a_trap_moves_unless_it_is_pinned() {
    let network = Network::new(&one_link(4, &[(0, 1), (1, 2), (2, 3), (0, 2), (1, 3)], &[0, 1, 2])).unwrap();
    let found = run(&network, ProtectionLimits::default());
    assert!(found.steps[0].new_route.is_some() && found.steps[0].shared.is_empty());
    assert_close(found.after.value, (1.0 - 0.999_f64.powi(2)).powi(2), 1e-9);
    assert_eq!(found.steps[0].added_km, Some(10.0));

    let pinned = Options {
        constraints: Constraints { pinned_links: vec![LinkId(0)], ..Default::default() },
        ..Default::default()
    };
    let step = &protect(&network, &Default::default(), &pinned, &Control::default()).unwrap().steps[0];
    assert!(step.new_route.is_none() && step.shared.iter().filter(|risk| matches!(risk, Risk::Fibre(_))).count() == 1);
}

/// Three ways from `s0` to `s4`, of which the first two lie in one duct.
fn ducted() -> NetworkSpec {
    let mut spec = one_link(5, &[(0, 1), (1, 4), (0, 2), (2, 4), (0, 3), (3, 4)], &[0, 1]);
    spec.fibres[5].length_km = Some(500.0);
    let fibres = vec!["f0".into(), "f2".into()];
    spec.risk_groups.push(RiskGroupSpec {
        id: "duct".into(),
        fibres,
        sites: Vec::new(),
        failure: FailureData::unavailable(1e-4),
    });
    spec
}

#[test]
fn a_backup_goes_the_long_way_round_a_duct_and_a_site() {
    let found = run(&Network::new(&ducted()).unwrap(), ProtectionLimits::default());
    assert_eq!((&found.steps[0].backup_route[..], &found.steps[0].shared[..]), (&[4, 5].map(FibreId)[..], &[][..]));
    let bow_tie = one_link(3, &[(0, 1), (0, 1), (1, 2), (1, 2)], &[0, 2]);
    assert_eq!(
        run(&Network::new(&bow_tie).unwrap(), ProtectionLimits::default()).steps[0].shared,
        [Risk::Site(SiteId(1))]
    );
}

#[test]
fn the_audit_names_what_a_backup_shares_and_what_that_costs() {
    let with_backup = |fibres: [&str; 2]| {
        let mut details = Details::default();
        details.link_mut(0).backup_routes.push(BackupRoute::over(fibres.map(String::from).into()));
        build(&(ducted(), details))
    };
    let (shared, diverse) = (with_backup(["f2", "f3"]), with_backup(["f4", "f5"]));
    let audit = |network| run(network, limits(|limits| limits.max_links = Some(0))).audit;
    assert!(audit(&diverse).is_empty());
    let finding = &audit(&shared)[0];
    assert_eq!((&finding.shared[..], finding.shared_unavailability), (&[Risk::Group(GroupId(0))][..], 1e-4));
    assert_eq!(finding.better_backup.as_deref(), Some(&[4, 5].map(FibreId)[..]));
    assert_close(
        finding.saving.unwrap().value,
        oracle_of(&shared).unreliability() - oracle_of(&diverse).unreliability(),
        1e-9,
    );
}

#[test]
fn a_target_takes_no_more_links_than_it_needs_or_says_what_binds() {
    let network = Network::new(&small(3, 7, 4, 5, 5)).unwrap();
    let all = run(&network, ProtectionLimits::default());
    assert!(all.steps.len() > 2);
    let aim = |unreliability: f64, max_links| {
        limits(|limits| {
            (limits.target, limits.max_links) = (Some(Probability::new("a", 1.0 - unreliability).unwrap()), max_links)
        })
    };
    let allowed = all.steps[1].after.value * 1.001;
    let found = run(&network, aim(allowed, None));
    assert!(found.steps.len() <= 2 && found.after.value <= allowed);
    let binds = |limits| match protect(&network, &limits, &Options::default(), &Control::default()) {
        Err(Error::Infeasible { constraint, .. }) => constraint,
        other => panic!("{other:?}"),
    };
    assert_eq!((binds(aim(all.after.value * 1.001, Some(1))), binds(aim(0.0, None))), ("max_links", "physical"));
}
