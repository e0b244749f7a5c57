//! Near certain failure, instant repairs, and ids that are out of range.

use crosscut::network::{FailureData, FibreId, GroupId, LinkId, Risk, RiskGroupSpec, RouterId, SiteId};
use crosscut::planning::{self, Constraints, MoveMethod};
use crosscut::reliability::{self, Engine, Options, Terminals};
use crosscut::{Error, slice, vlb};
use rand::RngExt;

use crate::support::assert_close;
use crate::support::networks::{build, graph, grid, layered, physical, random, ring};
use crate::support::oracle::Oracle;
use crate::*;

#[test]
fn the_worst_pair_is_found_even_where_unreliability_rounds_to_1() {
    // Two arms of three fibres and one of one: the ends of the long arms are six apart.
    let star = build(&graph(8, &[(0, 1), (1, 2), (2, 3), (0, 4), (4, 5), (5, 6), (0, 7)]));
    let options = Options { terminals: Terminals::WorstPair, ..Options::default() };
    let found = reliability::evaluate(&star, &uniform(0.999_999), &options, &Control::default()).unwrap();
    assert_eq!(found.worst_pair, Some((RouterId(3), RouterId(6))));
    assert_close(found.reliability.value, 1e-36, 1e-6);
}

#[test]
fn a_sampled_interval_holds_a_reliability_too_small_to_show_beside_1() {
    let options = Options { engine: Engine::Sample, ..Options::default() };
    for seed in 0..60 {
        let mut random = random(seed);
        let mut spec = physical(&mut random, 4, 5);
        for fibre in &mut spec.fibres {
            let tiny = 10_f64.powi(-random.random_range(3..15));
            fibre.failure = FailureData::unavailable(if seed % 3 > 0 && random.random() { 1.0 - tiny } else { tiny });
        }
        let oracle = Oracle::new(&spec);
        let (down, up) = (oracle.unreliability(), oracle.probability(|state| !oracle.is_cut(state)));
        let found =
            reliability::evaluate(&build(&spec), &FailureModel::default(), &options, &Control::default()).unwrap();
        let (shown, noise) = (found.reliability, 1.0 + 1e-14);
        assert!(shown.lower <= up * noise && up <= shown.upper * noise, "{seed}: {up:e} {shown:?}");
        assert!(shown.lower < 1.0 || down == 0.0, "{seed}");
    }
}

#[test]
fn the_likeliest_cuts_are_listed_however_likely_failure_is() {
    for p in [0.99, 1.0 - 1e-12, 1.0] {
        let cuts =
            reliability::likeliest_cuts(&build(&grid(7, 7)), Some(&uniform(p)), &[], 6, &Control::default()).unwrap();
        assert_eq!(cuts.iter().map(|cut| cut.risks.len()).collect::<Vec<_>>(), [2, 2, 2, 2, 3, 3], "{p}");
    }
}

#[test]
fn a_risk_that_is_mended_at_once_still_causes_outages() {
    let mut spec = graph(3, &[(0, 1), (1, 2)]);
    let every = |hours: f64, repair: f64| FailureData {
        unavailability: None,
        mtbf_hours: Some(hours),
        mttr_hours: Some(repair),
    };
    (spec.fibres[0].failure, spec.fibres[1].failure) = (every(876.0, 0.0), every(8750.0, 10.0));
    let rank = |spec| {
        reliability::rank_risks(&build(spec), &FailureModel::default(), &Options::default(), &Control::default())
    };
    // Ten a year while the other fibre is up, and one of that.
    assert_close(rank(&spec).unwrap().outages_per_year.unwrap().value, 10.0 * 8750.0 / 8760.0 + 1.0, 1e-12);
    let mut endless = spec.clone();
    endless.fibres[0].failure = FailureData { unavailability: Some(0.1), mtbf_hours: None, mttr_hours: Some(0.0) };
    assert_eq!(rank(&endless).unwrap().outages_per_year, None);
}

#[test]
fn an_id_that_is_out_of_range_is_an_error() {
    let mut spec = layered(1, 6, 9, 3, 3);
    spec.risk_groups.push(RiskGroupSpec {
        id: "g".into(),
        failure: FailureData::unavailable(0.1),
        ..Default::default()
    });
    let (network, model, control, far) = (build(&spec), FailureModel::default(), Control::default(), 99);
    let mesh = vlb::Mesh::new(&network, &control).unwrap();
    let reroute = |constraints| {
        planning::reroute(
            &network,
            MoveMethod::Auto,
            &planning::Options { constraints, ..Default::default() },
            &control,
        )
        .err()
    };
    let what_if = |risk| reliability::what_if(&network, &model, &[risk], &Options::default(), &control).err();
    let mapping = vlb::MappingOptions { candidate_sites: vec![SiteId(far)], ..Default::default() };
    let errors = [
        what_if(Risk::Fibre(FibreId(far))),
        what_if(Risk::Site(SiteId(far))),
        what_if(Risk::Group(GroupId(far))),
        reliability::min_cut(&network, &[RouterId(0), RouterId(far)], &control).err(),
        reliability::smallest_tree(&network, &[RouterId(0), RouterId(far)], &control).err(),
        Structure::new(&network, &[RouterId(0), RouterId(far)], Variables::Fibres).err(),
        reroute(Constraints { pinned_links: vec![LinkId(far)], ..Default::default() }),
        reroute(Constraints { forbidden_fibres: vec![FibreId(far)], ..Default::default() }),
        reroute(Constraints { allowed_pairs: vec![(RouterId(0), RouterId(far))], ..Default::default() }),
        slice::tree_set(&network, &model, &[vec![LinkId(0), LinkId(far)]]).err(),
        vlb::Mesh::on_sites(&network, &[SiteId(0), SiteId(far)], &control).err(),
        vlb::worst_loads(&mesh, &[], &[LinkId(far)]).err(),
        vlb::worst_loads(&mesh, &[Risk::Fibre(FibreId(far))], &[]).err(),
        vlb::map(&mesh, &model, &vlb::Sizing::Tolerate(1), &mapping, &control).err(),
        crosscut::network::Risks::fibres(&network).probabilities(&build(&ring(3)), &uniform(0.1)).err(),
    ];
    for (at, error) in errors.iter().enumerate() {
        assert!(matches!(error, Some(Error::Invalid(_))), "{at}: {error:?}");
    }
    assert!(reliability::physical_bound(&network, &[RouterId(0), RouterId(far)]).is_none());
    assert_eq!((network.length_km(&[FibreId(far)]), Risk::Site(SiteId(far)).name(&network)), (None, ""));
}
