//! Plans that count cuts, against the real failure data.

use crosscut::Control;
use crosscut::network::{FailureData, FailureModel, LinkSpec, LogicalSpec, NetworkSpec, RiskGroupSpec};
use crosscut::planning::{self, MoveMethod, Objective, Options, Until};
use crosscut::slice::{self, MappingOptions};
use rand::RngExt;
use rand::seq::IndexedRandom;

use crate::support::assert_close;
use crate::support::networks::{build, graph, layered, random};
use crate::support::oracle::Oracle;

/// Fibres whose unavailabilities lie orders of magnitude apart, with a duct that is likelier to fail than any.
fn uneven(seed: u64) -> NetworkSpec {
    let (mut spec, mut random) = (layered(seed, 6, 10, 4, 5), random(seed));
    for fibre in &mut spec.fibres {
        fibre.failure = FailureData::unavailable(10_f64.powf(-random.random_range(2.0..7.0)));
    }
    let fibres = spec.fibres.sample(&mut random, 3).map(|fibre| fibre.id.clone()).collect();
    spec.risk_groups.push(RiskGroupSpec {
        id: "duct".into(),
        fibres,
        sites: vec![],
        failure: FailureData::unavailable(0.02),
    });
    spec
}

fn with_data() -> Options {
    Options { model: Some(FailureModel::default()), kicks: Some(3), ..Options::default() }
}

#[test]
fn rerouting_never_raises_the_real_unreliability() {
    let mut held_back = 0;
    for spec in (0..80).map(uneven) {
        let plan = planning::reroute(&build(&spec), MoveMethod::Auto, &with_data(), &Control::default()).unwrap();
        let result = plan.network.to_spec();
        assert!(Oracle::new(&result).unreliability() <= Oracle::new(&spec).unreliability() * (1.0 + 1e-9));
        assert!(Oracle::of_fibres(&result).cut_vector()[..3] <= Oracle::of_fibres(&spec).cut_vector()[..3]);
        held_back += usize::from(plan.warnings.iter().any(|warning| warning.contains("left out")));
    }
    assert!(held_back > 0, "the cases never tempt the search");
}

#[test]
fn a_slice_keeps_its_routes_where_the_most_survivable_ones_share_a_duct() {
    let mut spec = graph(2, &[(0, 1), (0, 1)]);
    (spec.fibres[0].failure, spec.fibres[1].failure) = (FailureData::unavailable(1e-4), FailureData::unavailable(1e-5));
    let duct = RiskGroupSpec { id: "duct".into(), fibres: vec!["f1".into()], ..Default::default() };
    let link = LinkSpec { route: vec!["f0".into()], ..LinkSpec::between("l", "s0", "s1") };
    spec.logical = Some(LogicalSpec { routers: Vec::new(), links: vec![link] });
    for (unavailability, route, is_kept) in [(1e-2, "f0", true), (1e-6, "f1", false)] {
        spec.risk_groups = vec![RiskGroupSpec { failure: FailureData::unavailable(unavailability), ..duct.clone() }];
        let (model, options) = (FailureModel::default(), MappingOptions::default());
        let mapping = slice::best_mapping(&build(&spec), &model, &options, &Control::default()).unwrap();
        assert_eq!(mapping.network.fibre_names(&mapping.network.links()[0].route), [route]);
        assert_eq!((mapping.proved_optimal, mapping.warnings.is_empty()), (!is_kept, !is_kept));
    }
}

#[test]
fn the_other_objective_is_pointed_to_only_where_it_does_better() {
    let (control, mut pointed) = (Control::default(), [0, 0]);
    let by_unreliability = Options { objective: Objective::Unreliability, kicks: Some(0), ..with_data() };
    for network in (0..30).map(|seed| build(&uneven(seed))) {
        let reroute = |network, options| planning::reroute(network, MoveMethod::Auto, options, &control).unwrap();
        let augment =
            |options| planning::augment(&network, Until::Links(1), MoveMethod::Auto, options, &control).unwrap();
        let usual = with_data();
        let rerouted = reroute(&network, &usual);
        let further = planning::reroute(&rerouted.network, MoveMethod::Auto, &by_unreliability, &control).unwrap();
        for (at, (plan, other)) in
            [(rerouted, further), (augment(&usual), augment(&by_unreliability))].iter().enumerate()
        {
            let ratio = other.after.unreliability.unwrap().value / plan.after.unreliability.unwrap().value;
            let points = plan.warnings.iter().any(|warning| warning.contains("--objective unreliability"));
            assert!(if points { ratio < 0.96 } else { ratio > 0.5 }, "{ratio} {:?}", plan.warnings);
            pointed[at] += usize::from(points);
        }
    }
    assert!(pointed.iter().all(|&count| count > 0), "{pointed:?}");
}

#[test]
fn the_planner_tells_probabilities_above_a_half_apart() {
    for (now, other) in [(1.0, 0.6), (0.9, 0.7), (0.999, 0.99), (0.6, 0.5)] {
        let mut spec = graph(2, &[(0, 1), (0, 1)]);
        (spec.fibres[0].failure, spec.fibres[1].failure) =
            (FailureData::unavailable(now), FailureData::unavailable(other));
        let link = LinkSpec { route: vec!["f0".into()], ..LinkSpec::between("l", "s0", "s1") };
        spec.logical = Some(LogicalSpec { routers: Vec::new(), links: vec![link] });
        let options = Options { objective: Objective::Unreliability, ..Options::default() };
        let plan = planning::reroute(&build(&spec), MoveMethod::Auto, &options, &Control::default()).unwrap();
        assert_close(plan.after.unreliability.unwrap().value, other, 1e-12);
    }
}
