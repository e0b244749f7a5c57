//! Planning and VLB meshes on networks with backup routes, restoration and bundles.

use crosscut::Control;
use crosscut::network::{BackupRoute, Details, FailureModel, FibreId, LinkId, LinkSpec, Network, Risk};
use crosscut::planning::{self, Constraints, MoveMethod, Objective, Options, RouteMethod, Until};
use crosscut::reliability::Accuracy;
use crosscut::vlb::{self, Mesh, Sizing, Summation};
use proptest::prelude::*;

use crate::support::networks::{graph, random, wander};
use crate::support::oracle::site_of;
use crate::support::recovery::{build, fibre_oracle_of, oracle_of, recovering, with_routes};
use crate::support::{assert_close, seeded};
use crate::{links, paths, small};

fn by(objective: Objective) -> Options {
    Options { objective, model: Some(FailureModel::default()), kicks: Some(3), ..Options::default() }
}

/// What planning must leave as it is.
fn shape(network: &Network, links: usize) -> impl PartialEq + std::fmt::Debug + use<> {
    let of_link = |link| network.recovery(LinkId(link));
    (
        (0..links).map(|link| (of_link(link).backup_routes.len(), of_link(link).restorable)).collect::<Vec<_>>(),
        network.bundles().to_vec(),
    )
}

fn fibres_shared(network: &Network, link: usize) -> usize {
    let recovery = network.recovery(LinkId(link));
    let on_working =
        |fibre: &&FibreId| network.links()[link].route.contains(fibre) || recovery.return_route.contains(fibre);
    let on_backups = recovery.backup_routes.iter().flat_map(|backup| backup.fibres.iter().chain(&backup.return_fibres));
    on_backups.filter(on_working).collect::<std::collections::BTreeSet<_>>().len()
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn rerouting_keeps_the_recovery_and_reports_the_truth_at_each_step(seed: u64) {
        let network = build(&recovering(seed));
        let (count, before) = (network.links().len(), oracle_of(&network).unreliability());
        for objective in [Objective::CutVector, Objective::Unreliability] {
            let plan = planning::reroute(&network, MoveMethod::Auto, &by(objective), &Control::default()).unwrap();
            prop_assert_eq!(shape(&plan.network, count), shape(&network, count));
            prop_assert!(oracle_of(&plan.network).unreliability() <= before * (1.0 + 1e-11));
            prop_assert!((0..count).all(|link| fibres_shared(&plan.network, link) <= fibres_shared(&network, link)));
            let (mut spec, mut details) = network.describe();
            for step in &plan.steps {
                let (route, recovery) = (network.fibre_names(&step.new_route), details.link_mut(step.link.0));
                match step.backup {
                    Some(number) => recovery.backup_routes[number] = BackupRoute::over(route),
                    None => (spec.logical.as_mut().unwrap().links[step.link.0].route, recovery.return_route) = (route, Vec::new()),
                }
                let now = Network::with_details(&spec, &details).unwrap();
                assert_close(step.after.unreliability.unwrap().value, oracle_of(&now).unreliability(), 1e-10);
            }
            prop_assert_eq!(Network::with_details(&spec, &details).unwrap(), plan.network);
        }
    }

    #[test]
    fn no_single_move_betters_a_rerouted_network(seed: u64) {
        let plan = planning::reroute(&build(&recovering(seed)), MoveMethod::Auto, &by(Objective::Unreliability), &Control::default()).unwrap();
        let ((spec, details), reached) = (plan.network.describe(), oracle_of(&plan.network).unreliability());
        // Links with backups may only move where they share nothing new, so the others are tried.
        let link = (0..links(&spec).len()).find(|&link| details.link(link).backup_routes.is_empty() && details.link(link).return_route.is_empty());
        if let Some(link) = link {
            let [a, b] = [&links(&spec)[link].a, &links(&spec)[link].b].map(|router| site_of(&spec, router));
            for route in paths(&spec, &a, &b).into_iter().take(6) {
                let mut moved = spec.clone();
                moved.logical.as_mut().unwrap().links[link].route = route;
                prop_assert!(oracle_of(&build(&(moved, details.clone()))).unreliability() >= reached * (1.0 - 1e-6));
            }
        }
    }

    #[test]
    fn the_other_planners_keep_the_recovery_too(seed: u64) {
        let (network, control) = (build(&recovering(seed)), Control::default());
        let (count, options) = (network.links().len(), by(Objective::CutVector));
        let moved = planning::reroute(&network, MoveMethod::ShortestPaths { k: 5 }, &options, &control).unwrap();
        let added = planning::augment(&network, Until::Links(2), MoveMethod::Auto, &options, &control).unwrap();
        prop_assert!(added.steps.iter().map(|step| step.link.0).eq(count..count + 2));
        let size = moved.before.as_ref().unwrap().min_cut.map_or(0, |size| size + 1);
        prop_assert!(fibre_oracle_of(&moved.network).cut_vector()[..size] <= fibre_oracle_of(&network).cut_vector()[..size]);
        for plan in [moved, added, planning::route(&network, RouteMethod::Auto, &options, &control).unwrap()] {
            prop_assert_eq!(shape(&plan.network, count), shape(&network, count));
            assert_close(plan.after.unreliability.unwrap().value, oracle_of(&plan.network).unreliability(), 1e-10);
        }
        if let Ok(mapping) = crosscut::slice::best_mapping(&network, &Default::default(), &Default::default(), &control) {
            prop_assert_eq!(shape(&mapping.network, count), shape(&network, count));
            prop_assert!(oracle_of(&mapping.network).unreliability() <= oracle_of(&network).unreliability() * (1.0 + 1e-11));
        }
    }

    #[test]
    fn a_mesh_with_recovery_is_down_when_its_loads_say_so(seed: u64) {
        let (mut spec, mut random, control) = (small(seed, 6, 3, 4, 4), random(seed), Control::default());
        for (a, b) in [("r0", "r2"), ("r1", "r3")] {
            let route = wander(&mut random, &spec, &site_of(&spec, &a.into()), &site_of(&spec, &b.into()));
            spec.logical.as_mut().unwrap().links.push(LinkSpec { route, ..LinkSpec::between(a, a, b) });
        }
        let details = with_routes(&mut random, &spec);
        let network = build(&(spec, details));
        let (mesh, oracle, model) = (Mesh::new(&network, &control).unwrap(), oracle_of(&network), FailureModel::default());
        let down = |state: u128| -> Vec<LinkId> { oracle.links_up(state).iter().zip(0..).filter(|link| !link.0).map(|link| LinkId(link.1)).collect() };
        for sizing in [Sizing::Tolerate(0), Sizing::Tolerate(1), Sizing::Uniform(0.8), Sizing::EveryFibreCut] {
            let capacities = vlb::size(&mesh, &sizing, &control).unwrap();
            let is_down = |state| vlb::worst_loads(&mesh, &[], &down(state)).unwrap().is_none_or(|loads| !capacities.carry(loads.into_iter()));
            let found = vlb::unavailability(&mesh, &model, &sizing, &Accuracy::default(), &control).unwrap();
            assert_close(found.value, oracle.probability(is_down), 1e-10);
        }
        let (truth, bounds) = (oracle.probability(|state| down(state).len() > 1), vlb::bounds(&mesh, &model, None, Summation::Auto, &control).unwrap());
        prop_assert!(bounds.lower <= truth * (1.0 + 1e-9) && truth <= bounds.upper * (1.0 + 1e-9));
        prop_assert_eq!(vlb::worst_loads(&mesh, &[Risk::Fibre(FibreId(1))], &[]).unwrap(), vlb::worst_loads(&mesh, &[], &down(2)).unwrap());
        let all_up: f64 = (0..6).map(|link| oracle.probability(|state| oracle.links_up(state)[link])).product();
        let alone = vlb::independent_unavailability(&mesh, &model, &Sizing::Tolerate(0), &Accuracy::default(), &control).unwrap();
        assert_close(alone.value, 1.0 - all_up, 1e-6);
    }
}

/// One link across a ring of four, with both its routes on the same side.
fn backup_beside_its_route() -> Network {
    let (mut spec, mut details) = (graph(4, &[(0, 1), (1, 2), (2, 3), (3, 0)]), Details::default());
    let route = vec!["f0".to_string(), "f1".into()];
    details.link_mut(0).backup_routes.push(BackupRoute::over(route.clone()));
    spec.logical.get_or_insert_default().links.push(LinkSpec { route, ..LinkSpec::between("l", "s0", "s2") });
    build(&(spec, details))
}

#[test]
fn a_backup_route_moves_and_obeys_the_constraints() {
    let (network, control) = (backup_beside_its_route(), Control::default());
    let under = |constraints| Options { constraints, ..Options::default() };
    let reroute = |constraints| planning::reroute(&network, MoveMethod::Auto, &under(constraints), &control).unwrap();
    assert_eq!(reroute(Constraints::default()).after.min_cut, Some(2));
    assert!(reroute(Constraints { pinned_links: vec![LinkId(0)], ..Default::default() }).steps.is_empty());
    let forced = reroute(Constraints { forbidden_fibres: vec![FibreId(0)], ..Default::default() });
    assert_eq!(forced.steps.iter().map(|step| step.backup).collect::<Vec<_>>(), [None, Some(0)]);
    let shortest = planning::route(&network, RouteMethod::FewestHops, &Options::default(), &control).unwrap();
    assert_eq!((shortest.after.min_cut, shortest.after.hops), (Some(2), 4));
}

#[test]
fn a_mesh_that_fails_often_is_sampled_alike_on_any_threads_and_workers() {
    let spec = crate::support::networks::grid(8, 8);
    let (network, control) = (Network::new(&spec).unwrap(), Control::default());
    let sites: Vec<_> = [0, 7, 11, 21, 26, 37, 41, 52, 56, 63].map(crosscut::network::SiteId).into();
    let mesh = Mesh::on_sites(&network, &sites, &control).unwrap();
    let model = FailureModel::uniform(crosscut::network::Probability::new("p", 0.06).unwrap());
    let accuracy = Accuracy::new(0.02, 0.01, Some(1)).unwrap();
    let find = || vlb::unavailability(&mesh, &model, &Sizing::Uniform(1.0), &accuracy, &control).unwrap();
    let found = crate::support::on_threads(1, find);
    assert!(found.method == crosscut::reliability::Method::Sampling && found.is_within(0.02), "{found:?}");
    let elsewhere = std::sync::Arc::new(crate::support::spreading::Elsewhere::default());
    assert_eq!(
        found,
        vlb::unavailability(&mesh, &model, &Sizing::Uniform(1.0), &accuracy, &elsewhere.control()).unwrap()
    );
    assert!(elsewhere.kinds.lock().unwrap().contains("MeshSamples"));
}
