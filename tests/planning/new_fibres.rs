//! Ranking new fibres.

use crosscut::network::{FailureData, FibreSpec, LinkSpec, LogicalSpec, NetworkSpec, RiskGroupSpec};
use crosscut::planning::{Candidates, FibreCandidate, FibreRanking, Limits, Options, rank_new_fibres};
use crosscut::{Control, Error, formats};
use proptest::prelude::*;

use crate::support::networks::{build, graph};
use crate::support::oracle::Oracle;
use crate::support::{assert_close, seeded};
use crate::{seldom_failing, small};

fn rank(spec: &NetworkSpec, candidates: Candidates) -> Result<FibreRanking, Error> {
    rank_new_fibres(&build(spec), &candidates, 10, &Options::default(), &Limits::default(), &Control::default())
}

fn between(a: usize, b: usize) -> FibreCandidate {
    FibreCandidate::new(FibreSpec {
        length_km: Some(100.0),
        ..FibreSpec::between("", format!("s{a}"), format!("s{b}"))
    })
}

/// Two triangles, 0 1 2 and 3 4 5, on a line of latitude, with one fibre between 2 and 3. Routers stand at 1 and 4.
fn dumbbell() -> NetworkSpec {
    let mut spec = graph(6, &[(0, 1), (1, 2), (2, 0), (2, 3), (3, 4), (4, 5), (5, 3)]);
    for (at, site) in spec.sites.iter_mut().enumerate() {
        (site.longitude, site.latitude) = (Some(at as f64), Some(0.0));
    }
    for fibre in &mut spec.fibres {
        (fibre.length_km, fibre.failure) = (Some(200.0), FailureData::unavailable(1e-3));
    }
    let links = ["one", "two"].map(|id| LinkSpec::between(id, "s1", "s4")).into();
    NetworkSpec { logical: Some(LogicalSpec { routers: Vec::new(), links }), ..spec }
}

proptest! {
    #![proptest_config(seeded(15))]

    #[test]
    fn savings_are_those_of_the_networks_that_come_with_them(seed: u64) {
        let spec = seldom_failing(small(seed, 7, 1, 4, 8));
        let ranking = rank(&spec, Candidates::Listed((2..6).map(|b| between(0, b)).chain([between(1, 4)]).collect())).unwrap();
        prop_assert!(!ranking.fibres.is_empty() && ranking.baseline.value <= ranking.before.unwrap().value * (1.0 + 1e-12));
        prop_assert!(ranking.fibres.is_sorted_by(|a, b| a.saving.value >= b.saving.value));
        for new in &ranking.fibres {
            let built = new.network.to_spec();
            prop_assert_eq!(built.fibres.last(), Some(&new.candidate.fibre));
            assert_close(ranking.baseline.value - new.saving.value, Oracle::new(&built).unreliability(), 1e-6);
        }
    }
}

#[test]
fn the_fibre_that_doubles_a_bridge_comes_first_and_gets_no_credit_for_rerouting() {
    let ranking = rank(&dumbbell(), Candidates::Listed(vec![between(0, 1), between(0, 5)])).unwrap();
    let best = &ranking.fibres[0];
    assert_eq!((&*best.candidate.fibre.id, best.candidate.fibre.failure.unavailability), ("new-s0-s5", Some(5e-4)));
    assert!(best.saving.value > 0.99e-3 && !best.moves.is_empty());
    assert!(ranking.fibres[1..].iter().all(|other| other.saving.value < 1e-5));
}

#[test]
fn a_fibre_in_the_duct_of_the_bridge_does_not_save_what_the_duct_costs() {
    let mut spec = dumbbell();
    let failure = FailureData::unavailable(0.01);
    spec.risk_groups.push(RiskGroupSpec { id: "duct".into(), fibres: vec!["f3".into()], sites: Vec::new(), failure });
    let mut in_duct = between(0, 5);
    in_duct.risk_groups.push("duct".into());
    let ranking = rank(&spec, Candidates::Listed(vec![in_duct, between(0, 5)])).unwrap();
    assert!(ranking.fibres[0].saving.value > 0.01 && ranking.fibres[1].saving.value < 1e-3);
}

#[test]
fn nearby_pairs_are_those_within_the_distance() {
    let ranking = rank(&dumbbell(), Candidates::Nearby(Some(230.0))).unwrap();
    assert_eq!(ranking.candidates, 5 + 4);
    assert!(ranking.fibres[0].saving.value > 0.99e-3);
}

#[test]
fn a_candidate_that_cannot_be_priced_is_refused_by_its_place() {
    let mut spec = dumbbell();
    spec.sites.iter_mut().for_each(|site| (site.longitude, site.latitude) = (None, None));
    let (bare, mut named) = (FibreCandidate::new(FibreSpec::between("", "s0", "s5")), between(0, 5));
    named.fibre.id = "f0".into();
    let refusal = rank(&spec, Candidates::Listed(vec![between(0, 9), bare, named, between(1, 1)])).unwrap_err();
    let Error::Invalid(faults) = refusal else { panic!("{refusal}") };
    let fields: Vec<&str> = faults.listed().iter().map(|fault| &*fault.field).collect();
    assert_eq!(fields, ["candidates[0].b", "candidates[1].length_km", "candidates[2].id", "candidates[3].b"]);
    assert!(rank(&spec, Candidates::Nearby(None)).is_err());
}

#[test]
fn an_untidy_table_of_candidates_is_read_as_it_was_meant() {
    let file = "Bids for 2031\n\nName;From;To;Length (km);Cost (EUR);Cost per km;Availability (%);SRLG\nNorth;A;B;1.200,5;1.250.000;9;99,9;duct\n";
    let found = formats::read_candidates(file.as_bytes(), &Control::default()).unwrap().candidates;
    let FibreCandidate { fibre, risk_groups, cost, .. } = &found[0];
    assert_eq!(
        (&*fibre.id, fibre.length_km, *cost, &risk_groups[..]),
        ("North", Some(1200.5), Some(1.25e6), &["duct".into()][..])
    );
    assert_close(fibre.failure.unavailability.unwrap(), 1e-3, 1e-9);
}

#[test]
fn each_move_names_the_working_or_backup_route_that_it_changes() {
    let mut spec = dumbbell();
    let (route, mut details) = (["f1", "f3", "f4"].map(String::from).to_vec(), crosscut::network::Details::default());
    let links = &mut spec.logical.as_mut().unwrap().links;
    links.truncate(1);
    links[0].route = route.clone();
    details.link_mut(0).backup_routes.push(crosscut::network::BackupRoute::over(route));
    let network = crosscut::network::Network::with_details(&spec, &details).unwrap();
    let candidates = Candidates::Listed(vec![between(1, 4)]);
    let ranking = crosscut::planning::rank_new_fibres(
        &network,
        &candidates,
        1,
        &Default::default(),
        &Default::default(),
        &Default::default(),
    );
    let new = ranking.unwrap().fibres.remove(0);
    let (after, details) = new.network.describe();
    assert!(new.moves.iter().any(|moved| moved.route.len() == 1));
    for moved in &new.moves {
        let route = match moved.backup {
            Some(number) => &details.links[0].backup_routes[number].fibres,
            None => &after.logical.as_ref().unwrap().links[0].route,
        };
        assert_eq!(route, &new.network.fibre_names(&moved.route));
    }
}
