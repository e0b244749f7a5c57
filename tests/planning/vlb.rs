use crosscut::Control;
use crosscut::network::{FailureModel, FibreId, LinkId, NetworkSpec, Probability, Risk, SiteId};
use crosscut::reliability::Accuracy;
use crosscut::solver::{Model, Solver};
use crosscut::vlb::{self, MappingOptions, Mesh, Sizing, Summation};
use proptest::prelude::*;

use crate::small;
use crate::support::networks::{build, graph, grid};
use crate::support::oracle::Oracle;
use crate::support::{assert_close, seeded};

fn complete(nodes: usize) -> Mesh {
    let ends: Vec<_> = (0..nodes).flat_map(|a| (a + 1..nodes).map(move |b| (a, b))).collect();
    Mesh::new(&build(&graph(nodes, &ends)), &Control::default()).unwrap()
}

fn mesh_on(spec: &NetworkSpec, nodes: usize) -> Mesh {
    Mesh::on_sites(&build(spec), &(0..nodes).map(SiteId).collect::<Vec<_>>(), &Control::default()).unwrap()
}

fn loads(mesh: &Mesh, down: u32) -> Option<Vec<f64>> {
    vlb::worst_loads(mesh, &[], &(0..32).filter(|link| down >> link & 1 == 1).map(LinkId).collect::<Vec<_>>()).unwrap()
}

fn capacity(mesh: &Mesh, failures: usize) -> f64 {
    vlb::size(mesh, &Sizing::Tolerate(failures), &Control::default()).unwrap().largest()
}

fn uniform(p: f64) -> FailureModel {
    FailureModel::uniform(Probability::new("p", p).unwrap())
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn the_load_formula_equals_the_linear_programme(a: u32, b: u32) {
        let (mesh, down) = (complete(6), a & b & 0x7fff);
        let ends: Vec<_> = mesh.network().links().iter().map(|link| (link.a.0, link.b.0)).collect();
        let up = |x: usize, y: usize| x == y || down >> ends.iter().position(|&end| end == (x.min(y), x.max(y))).unwrap() & 1 == 0;
        let relays = |s: usize, t: usize| (0..6).filter(move |&k| up(s, k) && up(k, t));
        let pairs = || (0..36).map(|at| (at / 6, at % 6)).filter(|(s, t)| s != t);
        let Some(loads) = loads(&mesh, down) else {
            prop_assert!(pairs().any(|(s, t)| relays(s, t).count() == 0));
            return Ok(());
        };
        for (&link, load) in ends.iter().zip(loads) {
            let mut model = Model::default();
            let share = |s, t| relays(s, t).filter(|&k| (s, k) == link || (k, t) == link).count() as f64 / relays(s, t).count() as f64;
            let demands: Vec<_> = pairs().map(|(s, t)| ([s, t], model.continuous(-share(s, t), 1.0))).collect();
            for (end, node) in (0..12).map(|at| (at / 6, at % 6)) {
                model.at_most(demands.iter().filter(|demand| demand.0[end] == node).map(|demand| (demand.1, 1.0)), 1.0);
            }
            prop_assert!((Solver::Microlp.solve(&model, &Control::default()).unwrap().bound + load).abs() < 1e-9);
        }
    }

    #[test]
    fn every_unavailability_is_that_of_enumeration(seed: u64, nodes in 3..7_usize) {
        let mut spec = small(seed, 7, 3, 2, 1);
        spec.sites[6].failure.unavailability = Some(0.01);
        spec.risk_groups.push(crosscut::network::RiskGroupSpec { id: "duct".into(), fibres: vec!["f1".into(), "f4".into()], sites: vec![], failure: spec.fibres[0].failure });
        let (mesh, model, control) = (mesh_on(&spec, nodes), FailureModel::default(), Control::default());
        let oracle = Oracle::new(&mesh.network().to_spec());
        let pattern = |state: u128| oracle.links.iter().enumerate().map(|(at, link)| u32::from(link.2 & state != 0) << at).sum::<u32>();
        let all_loads: Vec<_> = oracle.states().map(|state| loads(&mesh, pattern(state))).collect();
        for sizing in (0..nodes - 1).map(Sizing::Tolerate).chain([Sizing::EveryFibreCut, Sizing::Uniform(0.7)]) {
            let capacities = vlb::size(&mesh, &sizing, &control).unwrap();
            let is_down = |state: u128| all_loads[state as usize].as_ref().is_none_or(|loads| loads.iter().zip(&capacities.links).any(|(l, c)| *l > c + 1e-9));
            let found = vlb::unavailability(&mesh, &model, &sizing, &Accuracy::default(), &control).unwrap();
            prop_assert!(found.exact);
            assert_close(found.value, oracle.probability(is_down), 1e-10);
            if sizing == Sizing::EveryFibreCut {
                prop_assert_eq!((0..10).filter(|fibre| is_down(1 << fibre)).map(FibreId).collect::<Vec<_>>(), capacities.unprotected_fibres);
            }
        }
        let truth = oracle.probability(|state| pattern(state).count_ones() > 1);
        for level in 2..=oracle.links.len().min(4) {
            let [terms, moments] = [Summation::TermByTerm, Summation::Moments].map(|how| vlb::bounds(&mesh, &model, Some(level), how, &control).unwrap());
            prop_assert!(terms.lower <= truth * (1.0 + 1e-9) && truth <= terms.upper * (1.0 + 1e-9));
            prop_assert!((terms.lower - moments.lower).abs() < 1e-9 * terms.upper && (terms.upper - moments.upper).abs() < 1e-9 * terms.upper);
        }
    }
}

#[test]
fn capacity_for_k_failures_is_the_worst_load_of_all_patterns() {
    for nodes in 3..8 {
        let mesh = complete(nodes);
        let mut worst = vec![0.0_f64; nodes - 1];
        for down in (0..1_u32 << mesh.network().links().len()).filter(|down| (down.count_ones() as usize) < nodes - 1) {
            let load = loads(&mesh, down).unwrap().into_iter().fold(0.0, f64::max);
            worst[down.count_ones() as usize..].iter_mut().for_each(|worst| *worst = worst.max(load));
        }
        (0..nodes - 1).for_each(|failures| assert_close(capacity(&mesh, failures), worst[failures], 1e-12));
        assert!(vlb::size(&mesh, &Sizing::Tolerate(nodes - 1), &Control::default()).is_err());
    }
    assert_eq!([0, 1].map(|failures| capacity(&complete(20), failures)), [2.0 / 20.0, 1.0 / 18.0 + 1.0 / 20.0]);
}

#[test]
fn with_the_papers_capacity_a_mesh_is_down_just_when_two_links_are() {
    for mesh in [4, 5, 6].map(complete) {
        let capacity = capacity(&mesh, 1) + 1e-9;
        for down in 0..1_u32 << mesh.network().links().len() {
            assert_eq!(
                loads(&mesh, down).is_none_or(|loads| loads.into_iter().any(|load| load > capacity)),
                down.count_ones() > 1
            );
        }
    }
}

#[test]
fn nothing_cancels_at_tiny_probabilities() {
    let (mesh, model, control) = (complete(5), uniform(1e-14), Control::default());
    for unavailability in [vlb::unavailability, vlb::independent_unavailability] {
        assert_close(
            unavailability(&mesh, &model, &Sizing::Tolerate(1), &Accuracy::default(), &control).unwrap().value,
            45e-28,
            1e-11,
        );
    }
    assert_close(vlb::bounds(&mesh, &model, None, Summation::Auto, &control).unwrap().lower, 45e-28, 1e-11);
}

#[test]
fn a_mesh_with_too_many_patterns_gets_bounds_that_hold() {
    // Equal capacities given by number take the general path, and the closed form knows the answer.
    let mesh = complete(9);
    for p in [1e-4, 0.05] {
        let find = |sizing| {
            vlb::unavailability(
                &mesh,
                &uniform(p),
                &sizing,
                &Accuracy::new(0.05, 1e-4, None).unwrap(),
                &Control::default().with_time_budget(std::time::Duration::from_millis(300)),
            )
            .unwrap()
        };
        let (truth, found) = (find(Sizing::Tolerate(1)).value, find(Sizing::Uniform(capacity(&mesh, 1))));
        assert!(found.lower <= truth * (1.0 + 1e-9) && truth <= found.upper * (1.0 + 1e-9), "{truth} {found:?}");
    }
}

#[test]
fn a_layer_that_is_no_full_mesh_is_refused_with_a_missing_pair() {
    let refusal = Mesh::new(&build(&grid(2, 2)), &Control::default()).unwrap_err().to_string();
    assert!(refusal.contains(r#"no full mesh: no link joins "s0" and "s3""#), "{refusal}");
}

#[test]
fn the_mapping_search_reaches_the_best_routing_of_a_small_mesh() {
    let (mesh, model, control) = (mesh_on(&small(4, 5, 1, 2, 1), 4), FailureModel::default(), Control::default());
    let of = |spec: &NetworkSpec| {
        vlb::unavailability(
            &Mesh::new(&build(spec), &control).unwrap(),
            &model,
            &Sizing::Tolerate(1),
            &Accuracy::default(),
            &control,
        )
        .unwrap()
        .value
    };
    let best = crate::routings(&mesh.network().to_spec()).iter().map(of).fold(1.0, f64::min);
    let found = vlb::map(&mesh, &model, &Sizing::Tolerate(1), &MappingOptions::default(), &control).unwrap();
    assert_close(of(&found.mesh.network().to_spec()), best, 1e-3);
    assert!(found.bound.value <= found.after.value && found.after.value <= found.before.value);
    let free = MappingOptions { candidate_sites: (0..5).map(SiteId).collect(), ..MappingOptions::default() };
    assert!(
        of(&vlb::map(&mesh, &model, &Sizing::Tolerate(1), &free, &control).unwrap().mesh.network().to_spec())
            <= best * 1.001
    );
    let carried = vlb::links_lost_histogram(&mesh).unwrap();
    assert_eq!(carried.iter().sum::<usize>(), 6);
    assert!(vlb::worst_loads(&mesh, &[Risk::Site(SiteId(0))], &[]).unwrap().is_none());
}
