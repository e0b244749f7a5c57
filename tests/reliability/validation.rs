use crosscut::network::{FailureData, FailureModel, MAX_ITEMS, Network, NetworkSpec, Site};
use crosscut::reliability::{Options, evaluate};
use crosscut::{Control, Error};

use crate::support::networks::{build, triangles};

fn faults<T: std::fmt::Debug>(result: Result<T, Error>) -> Vec<String> {
    let Err(Error::Invalid(faults)) = result else { panic!("{result:?} is not invalid") };
    faults.listed().iter().map(ToString::to_string).collect()
}

#[test]
fn every_fault_is_listed_at_once_with_its_field_and_id() {
    let [mut spec, _] = triangles();
    spec.fibres[8].id = "f7".into();
    spec.fibres[6].a = "Atlantis".into();
    spec.fibres[0].failure = FailureData::unavailable(f64::NAN);
    spec.sites[1].failure = FailureData::unavailable(1.5);
    let links = &mut spec.logical.as_mut().unwrap().links;
    links[0].route.pop();
    links[1].route[0] = "f77".into();
    links[2].route.reverse();
    assert_eq!(
        faults(Network::new(&spec)),
        [
            r#"physical.links[8].id: duplicate id "f7""#,
            r#"physical.nodes[1].unavailability: node "s1" has 1.5, not a probability from 0 to 1"#,
            r#"physical.links[0].unavailability: fibre "f0" has NaN, not a probability from 0 to 1"#,
            r#"physical.links[6].a: fibre "f6" ends at unknown node "Atlantis""#,
            r#"logical.links[0].route: logical link "l0" has a route that is no path: it ends at "s3", not at "s1""#,
            r#"logical.links[1].route: logical link "l1" is routed over unknown fibre "f77""#,
            r#"logical.links[2].route: logical link "l2" has a route that is no path: fibre "f5" does not touch "s2" (a route runs from a to b)"#,
        ]
    );
}

#[test]
fn a_missing_probability_or_route_is_refused_by_name() {
    let [mut spec, _] = triangles();
    spec.fibres.iter_mut().skip(1).for_each(|fibre| fibre.failure = FailureData::unavailable(0.1));
    spec.sites[6].failure.mtbf_hours = Some(1000.0);
    spec.logical.as_mut().unwrap().links[2].route.clear();
    let listed = faults(evaluate(&build(&spec), &FailureModel::default(), &Options::default(), &Control::default()));
    assert_eq!(listed.len(), 3);
    assert!(listed[0].contains(r#""l2" has no route"#) && listed[1].contains(r#""f0" has no probability"#));
    assert!(listed[2].contains(r#""s6" has no probability"#));
}

#[test]
fn a_network_past_the_limit_is_refused_before_it_is_checked() {
    let spec = NetworkSpec { sites: vec![Site::default(); MAX_ITEMS + 1], ..NetworkSpec::default() };
    assert!(matches!(Network::new(&spec), Err(Error::TooLarge(_))));
}
