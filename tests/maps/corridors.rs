//! Corridors against dense sampling, and their prices against closed forms.

use std::collections::BTreeMap;

use crosscut::geometry::Surface;
use crosscut::maps::{CorridorOptions, Corridors, add_corridors, find_corridors};
use crosscut::network::{FailureData, FailureModel, Network, Probability, RiskGroupSpec};
use crosscut::{Control, Error, reliability};
use rand::RngExt;

use crate::sampling::{PATCHES, Patch};
use crate::support::networks::{Random, random};
use crate::support::{assert_close, on_threads};
use crate::{Point, assert_mentions, model, on_plane};

fn options(surface: Surface, change: impl FnOnce(&mut CorridorOptions)) -> CorridorOptions {
    let mut options = CorridorOptions::default();
    options.surface = surface;
    change(&mut options);
    options
}

fn find(network: &Network, change: impl FnOnce(&mut CorridorOptions)) -> Corridors {
    find_corridors(network, &options(Surface::Plane, change), &Control::default()).unwrap()
}

/// The km that each set of fibres shares.
fn shared(found: &Corridors) -> BTreeMap<Vec<usize>, f64> {
    let mut shared = BTreeMap::new();
    for corridor in &found.corridors {
        let mut fibres: Vec<usize> = corridor.fibres.iter().map(|fibre| fibre.0).collect();
        fibres.sort_unstable();
        *shared.entry(fibres).or_default() += corridor.stretch.km();
    }
    shared
}

#[track_caller]
fn assert_shares(network: &Network, expected: &[(&[usize], f64)]) {
    let found = shared(&find(network, |_| ()));
    for (fibres, km) in &found {
        let wanted = expected.iter().find(|(wanted, _)| wanted == fibres).map_or(0.0, |&(_, km)| km);
        assert!((km - wanted).abs() < 0.11, "{found:?}");
    }
    assert!(expected.iter().all(|(fibres, _)| found.contains_key(*fibres)), "{found:?}");
}

/// Fibres that each come from afar, follow a part of one winding road a few metres beside it, and leave.
fn along_a_road(patch: &Patch, random: &mut Random, fibres: usize, spread_km: f64) -> Vec<Vec<Point>> {
    let road: Vec<Point> = (0..14).map(|step| (f64::from(step) * 2.5 - 16.0, random.random_range(-0.7..0.7))).collect();
    let course = |fibre: usize| {
        let (first, side) = (random.random_range(0..6), if fibre.is_multiple_of(2) { 1.0 } else { -1.0 });
        let part = &road[first..random.random_range(first + 3..=14)];
        let far = |(x, _): Point, ahead: f64| (x + ahead * (1 + fibre) as f64, side * 4.0);
        let beside = part.iter().map(|&(x, y)| (x, y + random.random_range(0.0..spread_km)));
        [far(part[0], -0.7)]
            .into_iter()
            .chain(beside)
            .chain([far(part[part.len() - 1], 0.7)])
            .map(|point| patch.at(point))
            .collect()
    };
    (0..fibres).map(course).collect()
}

const STEP_KM: f64 = 0.004;

/// By point of `own`: whether it is in a run of at least `min_km` near `other`.
fn runs(patch: &Patch, own: &[Point], other: &[Point], min_km: f64) -> Vec<bool> {
    let is_near: Vec<bool> =
        patch.dense(own, STEP_KM).into_iter().map(|point| patch.distance_to(point, other) <= 0.05).collect();
    is_near
        .chunk_by(|one, other| one == other)
        .flat_map(|run| vec![run[0] && run.len() as f64 * STEP_KM >= min_km; run.len()])
        .collect()
}

#[test]
fn two_fibres_share_the_km_that_dense_sampling_finds_near_for_long_enough() {
    let mut broken = 0;
    for seed in 0..24 {
        let patch = PATCHES[seed as usize % 4];
        // They drift in and out of the 50 m.
        let courses = along_a_road(&patch, &mut random(seed), 2, 0.15);
        let min_km = if seed % 3 == 0 { 0.0 } else { 1.0 };
        let found = find_corridors(
            &patch.network(&courses),
            &options(patch.surface, |it| it.min_km = min_km),
            &Control::default(),
        )
        .unwrap();
        let km = |own: usize| {
            runs(&patch, &courses[own], &courses[1 - own], min_km).iter().filter(|&&is| is).count() as f64 * STEP_KM
        };
        let expected = km(0).max(km(1));
        assert!((found.shared_km() - expected).abs() < 0.03, "seed {seed}: {} for {expected}", found.shared_km());
        for corridor in &found.corridors {
            let (end, other) = ((corridor.to.longitude, corridor.to.latitude), &courses[corridor.fibres[1].0]);
            assert!((patch.distance_to(end, other) - 0.05).abs() < 1e-5, "seed {seed}");
        }
        broken += usize::from(found.corridors.len() > 1);
    }
    assert!(broken > 8, "{broken}");
}

#[test]
fn each_set_of_many_fibres_shares_the_km_that_dense_sampling_finds_on_any_threads() {
    for seed in 0..12 {
        let patch = PATCHES[seed as usize % 4];
        let courses = along_a_road(&patch, &mut random(seed), 4, 0.03);
        let mut expected: BTreeMap<Vec<usize>, f64> = BTreeMap::new();
        for own in &courses {
            let near: Vec<Vec<bool>> = courses.iter().map(|other| runs(&patch, own, other, 1.0)).collect();
            let company = |at: usize| (0..4).filter(|&other| near[other][at]).collect::<Vec<usize>>();
            for fibres in (0..near[0].len()).map(company) {
                *expected.entry(fibres.clone()).or_default() += STEP_KM / fibres.len() as f64;
            }
        }
        let find =
            || find_corridors(&patch.network(&courses), &options(patch.surface, |_| ()), &Control::default()).unwrap();
        assert_eq!(on_threads(1, find), on_threads(3, find));
        let found = shared(&find());
        assert!(found.keys().any(|fibres| fibres.len() > 2), "seed {seed}");
        for fibres in expected.keys().chain(found.keys()).filter(|fibres| fibres.len() > 1) {
            let [got, wanted] = [&found, &expected].map(|km| km.get(fibres).copied().unwrap_or(0.0));
            // Where a fibre joins or leaves, its neighbours see that up to some tens of metres apart.
            assert!((got - wanted).abs() < 0.15, "seed {seed}, {fibres:?}: {got} for {wanted}");
        }
    }
}

#[test]
fn fibres_that_are_near_only_through_a_third_are_one_corridor() {
    let network = on_plane(&[&[(0.0, 0.0), (10.0, 0.0)], &[(0.0, 0.08), (10.0, 0.08)], &[(0.0, 0.04), (6.0, 0.04)]]);
    assert_shares(&network, &[(&[0, 1, 2], 6.0)]);
}

#[test]
fn a_fibre_that_doubles_back_does_not_lengthen_the_trench() {
    let network = on_plane(&[&[(0.0, 0.01), (10.0, 0.01), (4.0, 0.02), (4.0, 5.0)], &[(0.0, 0.0), (20.0, 0.0)]]);
    assert_shares(&network, &[(&[0, 1], 10.0)]);
}

#[test]
fn crossings_count_only_on_request_and_never_at_a_common_site() {
    let network =
        on_plane(&[&[(0.0, 0.0), (10.0, 0.0)], &[(0.0, 0.0), (5.0, 5.0), (5.0, -5.0)], &[(8.0, 0.02), (8.0, 3.0)]]);
    let usual = find(&network, |_| ());
    assert!(usual.corridors.is_empty() && usual.short_km > 0.1);
    let [crossing] = &find(&network, |it| it.crossings = true).corridors[..] else { panic!() };
    assert_close(crossing.stretch.km(), 0.1, 1e-9);
    assert!((crossing.middle.longitude - 5.0).abs() < 1e-9 && crossing.middle.latitude.abs() < 1e-9);
}

#[test]
fn a_trench_goes_on_through_the_sites_of_a_chain_of_short_spans() {
    let chain = |spans: i32| {
        let span = |at: i32| vec![(5.0 + 0.8 * f64::from(at), 0.02), (5.0 + 0.8 * f64::from(at + 1), 0.02)];
        let courses: Vec<Vec<Point>> = (0..spans).map(span).chain([vec![(0.0, 0.0), (30.0, 0.0)]]).collect();
        on_plane(&courses.iter().map(Vec::as_slice).collect::<Vec<_>>())
    };
    assert_close(find(&chain(10), |_| ()).shared_km(), 8.0, 0.015);
    assert!(find(&chain(10), |it| it.min_km = 9.0).corridors.is_empty());
    let single = find(&chain(1), |_| ());
    assert!(single.corridors.is_empty());
    assert_mentions(&single.warnings(&chain(1)).concat(), &["--min-km", "0.89 km", "\"f0\""]);
}

#[test]
fn a_trench_from_end_to_end_is_as_bad_as_its_best_fibre_whatever_the_cut_rate() {
    let (mut spec, details) = on_plane(&[&[(0.0, 0.0), (20.0, 0.0)], &[(0.0, 0.0), (20.0, 0.0)]]).describe();
    for (length_km, failure, expected) in
        [(30.0, FailureData::default(), down(30.0, 12.0)), (20.0, FailureData::unavailable(1e-3), 1e-3)]
    {
        spec.fibres.iter_mut().for_each(|fibre| (fibre.length_km, fibre.failure) = (Some(length_km), failure));
        let network = Network::with_details(&spec, &details).unwrap();
        let priced = add_corridors(&network, &find(&network, |_| ()).corridors, &model()).unwrap();
        assert_close(unreliability(&priced.network, &priced.model), expected, 1e-9);
    }
}

/// Two fibres between two sites, of 140 km each, that share 20 km and 50 m at each end of that.
fn one_trench() -> Network {
    let course = |side: f64| {
        [(0.0, 0.0), (0.0, side), (10.0, side), (10.0, 0.0), (30.0, 0.0), (30.0, side), (40.0, side), (40.0, 0.0)]
    };
    on_plane(&[&course(25.0), &course(-25.0)])
}

fn down(km: f64, hours: f64) -> f64 {
    let odds = 0.002 * km * hours / 8760.0;
    odds / (1.0 + odds)
}

fn unreliability(network: &Network, model: &FailureModel) -> f64 {
    reliability::evaluate(network, model, &Default::default(), &Control::default()).unwrap().unreliability.value
}

#[test]
fn a_shared_km_leaves_its_fibres_so_that_none_counts_twice() {
    let network = one_trench();
    let priced = add_corridors(&network, &find(&network, |_| ()).corridors, &model()).unwrap();
    let (trench, own) = (down(20.1, 12.0), down(119.9, 12.0));
    assert_close(unreliability(&priced.network, &priced.model), trench + (1.0 - trench) * own * own, 1e-9);
    assert_eq!(priced.network.fibres()[0].length_km, Some(140.0));
    let dearer = FailureModel { cuts_per_km_year: Some(0.003), ..model() };
    let stale = reliability::evaluate(&priced.network, &dearer, &Default::default(), &Control::default()).unwrap_err();
    assert_mentions(&stale.to_string(), &["corridor-1", "lower rate"]);
    let again = add_corridors(&priced.network, &[], &model()).unwrap_err().to_string();
    assert_mentions(&again, &["corridor-1", "twice"]);
}

#[test]
fn a_trench_is_repaired_as_slowly_as_its_slowest_fibre() {
    let (mut spec, details) = one_trench().describe();
    spec.fibres[1].failure.mttr_hours = Some(48.0);
    let network = Network::with_details(&spec, &details).unwrap();
    let priced = add_corridors(&network, &find(&network, |_| ()).corridors, &model()).unwrap().network;
    assert_close(priced.groups()[0].failure.unavailability.unwrap(), down(20.1, 48.0), 1e-9);
    assert_close(priced.fibres()[0].failure.resolve(Some(12.0)).unwrap(), down(119.9, 12.0), 1e-9);
    assert_close(priced.fibres()[1].failure.unavailability.unwrap(), down(119.9, 48.0), 1e-9);
}

#[test]
fn without_a_cut_rate_each_fibre_keeps_its_own_unavailability_in_all() {
    let (mut spec, details) = one_trench().describe();
    (spec.fibres[0].failure, spec.fibres[1].failure) = (FailureData::unavailable(1e-4), FailureData::unavailable(3e-4));
    let fibres = vec!["f1".into(), "f0".into()];
    spec.risk_groups.push(RiskGroupSpec {
        id: "duct".into(),
        fibres,
        sites: Vec::new(),
        failure: FailureData::unavailable(0.0),
    });
    let network = Network::with_details(&spec, &details).unwrap();
    let uniform = FailureModel::uniform(Probability::new("p", 2e-4).unwrap());
    for (model, totals) in [(FailureModel::default(), [1e-4, 3e-4]), (uniform, [2e-4; 2])] {
        let priced = add_corridors(&network, &find(&network, |_| ()).corridors, &model).unwrap();
        let trench = priced.network.groups()[1].failure.unavailability.unwrap();
        assert_close(trench, totals[0] * 20.1 / 140.0, 1e-3);
        for (fibre, total) in priced.network.fibres().iter().zip(totals) {
            assert_close(priced.model.of_fibre(&fibre.failure, None).unwrap() + trench, total, 1e-3);
        }
        assert_mentions(&priced.warnings.concat(), &["duct", "twice"]);
    }
}

#[test]
fn what_has_no_place_on_the_globe_is_refused_by_name_and_work_can_be_stopped() {
    let refusal =
        |network: &Network| find_corridors(network, &Default::default(), &Control::default()).unwrap_err().to_string();
    assert_mentions(&refusal(&on_plane(&[&[(0.0, 0.0), (500.0, 100.0)]])), &["\"500 100\"", "--planar"]);
    assert_mentions(&refusal(&on_plane(&[&[(0.0, 0.0), (180.0, 0.0)]])), &["\"f0\"", "opposite"]);
    assert_mentions(
        &refusal(&Network::new(&crate::support::networks::ring(3)).unwrap()),
        &["physical.nodes[2]", "no longitude"],
    );
    let control = Control::default();
    control.cancel();
    assert!(matches!(find_corridors(&one_trench(), &Default::default(), &control), Err(Error::Cancelled)));
}

#[test]
fn a_longer_repair_time_counts_in_full_on_priced_corridors_or_is_refused() {
    let slower = FailureModel { mttr_hours: Some(48.0), ..model() };
    let priced =
        |network: &Network, model| add_corridors(network, &find(network, |_| ()).corridors, model).unwrap().network;
    let (trench, own) = (down(20.1, 48.0), down(119.9, 48.0));
    let usual = model();
    assert_close(unreliability(&priced(&one_trench(), &usual), &slower), trench + (1.0 - trench) * own * own, 1e-9);

    let (mut spec, details) = one_trench().describe();
    spec.fibres[0].failure.mttr_hours = Some(24.0);
    let mixed = priced(&Network::with_details(&spec, &details).unwrap(), &usual);
    let stale = reliability::evaluate(&mixed, &slower, &Default::default(), &Control::default()).unwrap_err();
    assert_mentions(&stale.to_string(), &["corridor-1", "shorter repair time"]);
}
