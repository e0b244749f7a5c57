use std::time::Duration;

use crosscut::network::{FailureModel, FibreId, LinkId, LinkSpec, Network, NetworkSpec, Probability, RouterId};
use crosscut::planning::{Constraints, MoveMethod, Objective, Options, Plan, Until, augment, reroute};
use crosscut::solver::Solver;
use crosscut::{Control, Error};
use proptest::prelude::*;

use crate::support::networks::{anything, build};
use crate::support::oracle::Oracle;
use crate::support::{assert_close, on_threads, seeded};
use crate::{links, reroutings, small};

fn cut_vector(spec: &NetworkSpec) -> Vec<u64> {
    Oracle::of_fibres(spec).cut_vector()
}

fn brief(constraints: Constraints) -> Options {
    Options { constraints, kicks: Some(5), ..Options::default() }
}

fn rerouted(network: &Network, options: &Options) -> Result<Plan, Error> {
    reroute(network, MoveMethod::Auto, options, &Control::default())
}

/// The network after each step, made from the steps alone.
fn carry_out(start: &NetworkSpec, plan: &Plan) -> Vec<NetworkSpec> {
    let (mut now, end) = (start.clone(), plan.network.to_spec());
    let apply = |step: &crosscut::planning::Step| {
        let links_now = &mut now.logical.as_mut().unwrap().links;
        match &step.old_route {
            None => links_now.push(links(&end)[step.link.0].clone()),
            Some(old) => assert_eq!(links_now[step.link.0].route, plan.network.fibre_names(old)),
        }
        links_now[step.link.0].route = plan.network.fibre_names(&step.new_route);
        now.clone()
    };
    let states: Vec<NetworkSpec> = plan.steps.iter().map(apply).collect();
    assert_eq!(links(states.last().unwrap_or(start)), links(&end));
    states
}

/// The paper's methods with every solver, and how many sizes past the min cut each is exact for.
fn paper_methods() -> Vec<(MoveMethod, Solver, usize)> {
    let programmes = Solver::available()
        .iter()
        .flat_map(|&solver| [0, 1].map(|extra_sizes| (MoveMethod::Programme { extra_sizes }, solver, extra_sizes)));
    programmes.chain([(MoveMethod::ShortestPaths { k: 1000 }, Solver::default(), 0)]).collect()
}

proptest! {
    #![proptest_config(seeded(25))]

    #[test]
    fn one_move_is_the_best_that_exhaustive_search_finds(seed: u64) {
        let spec = small(seed, 6, 4, 4, 7);
        let best = (0..7).flat_map(|link| reroutings(&spec, link)).map(|spec| cut_vector(&spec)).min().unwrap();
        let min_cut = cut_vector(&spec).iter().position(|&count| count > 0).unwrap();
        for (method, solver, extra) in paper_methods().into_iter().chain([(MoveMethod::Auto, Solver::default(), 1)]) {
            let options = Options { solver, kicks: Some(0), ..brief(Constraints { max_moves: Some(1), ..Constraints::default() }) };
            let plan = reroute(&build(&spec), method, &options, &Control::default()).unwrap();
            let first = cut_vector(carry_out(&spec, &plan).first().unwrap_or(&spec));
            prop_assert_eq!(&first[..=min_cut + extra], &best[..=min_cut + extra], "{:?}", method);
        }
    }

    #[test]
    fn one_new_link_is_the_best_that_exhaustive_search_finds(seed: u64) {
        let spec = small(seed, 6, 4, 4, 5);
        let with_link = |(a, b): (usize, usize)| {
            let mut larger = spec.clone();
            larger.logical.as_mut().unwrap().links.push(LinkSpec::between("new", format!("r{a}"), format!("r{b}")));
            reroutings(&larger, 5)
        };
        let best = (0..4).flat_map(|a| (0..a).map(move |b| (a, b))).flat_map(with_link).map(|spec| cut_vector(&spec)).min().unwrap();
        let min_cut = cut_vector(&spec).iter().position(|&count| count > 0).unwrap();
        for (method, solver, extra) in paper_methods().into_iter().chain([(MoveMethod::Auto, Solver::default(), 1)]) {
            let options = Options { solver, ..brief(Constraints::default()) };
            let plan = augment(&build(&spec), Until::Links(1), method, &options, &Control::default()).unwrap();
            let found = cut_vector(&carry_out(&spec, &plan)[0]);
            prop_assert_eq!(&found[..=min_cut + extra], &best[..=min_cut + extra], "{:?}", method);
        }
    }

    #[test]
    fn the_best_route_under_real_probabilities_is_that_of_exhaustive_search(seed: u64) {
        let mut spec = small(seed, 6, 3, 4, 6);
        spec.sites[0].failure.unavailability = Some(0.01);
        spec.risk_groups.push(crosscut::network::RiskGroupSpec { id: "duct".into(), fibres: vec!["f1".into(), "f3".into()], sites: vec![], failure: spec.fibres[0].failure });
        let best = reroutings(&spec, 0).iter().map(|spec| Oracle::new(spec).unreliability()).fold(1.0, f64::min);
        let options = Options { objective: Objective::Unreliability, ..brief(Constraints { pinned_links: (1..6).map(LinkId).collect(), ..Constraints::default() }) };
        assert_close(rerouted(&build(&spec), &options).unwrap().after.unreliability.unwrap().value, best, 1e-6);
    }

    #[test]
    fn steps_can_be_carried_out_within_the_constraints_and_report_the_truth(seed: u64) {
        let spec = small(seed, 7, 5, 5, 8);
        let network = build(&spec);
        let load = |spec: &NetworkSpec| spec.fibres.iter().map(|f| links(spec).iter().filter(|l| l.route.contains(&f.id)).count()).max().unwrap();
        let constraints = Constraints {
            max_moves: Some(4),
            pinned_links: vec![LinkId(1)],
            max_route_hops: links(&spec).iter().map(|link| link.route.len()).max(),
            max_route_km: Some(network.links().iter().map(|link| network.length_km(&link.route).unwrap()).fold(0.0, f64::max)),
            max_links_per_fibre: Some(load(&spec)),
            ..Constraints::default()
        };
        let plan = rerouted(&network, &Options { model: Some(FailureModel::default()), ..brief(constraints.clone()) }).unwrap();
        prop_assert!(plan.steps.len() <= 4 && cut_vector(&plan.network.to_spec()) <= cut_vector(&spec));
        for (step, state) in plan.steps.iter().zip(carry_out(&spec, &plan)) {
            prop_assert!(step.link != LinkId(1) && load(&state) <= load(&spec) && Some(step.new_route.len()) <= constraints.max_route_hops);
            prop_assert!(network.length_km(&step.new_route) <= constraints.max_route_km);
            prop_assert!(step.after.counts.iter().zip(cut_vector(&state)).all(|(told, truth)| *told == truth.into()));
            prop_assert!(step.after.counts.iter().zip(&plan.bound.counts).all(|(own, bound)| own >= bound));
            assert_close(step.after.unreliability.unwrap().value, Oracle::new(&state).unreliability(), 1e-10);
        }
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn no_network_is_made_worse_or_invalid(seed: u64) {
        let spec = anything(seed);
        let (network, options) = (build(&spec), brief(Constraints::default()));
        let by_cuts = build(&rerouted(&network, &options).unwrap().network.to_spec());
        prop_assert!(cut_vector(&by_cuts.to_spec()) <= cut_vector(&spec));
        let by_chance = rerouted(&network, &Options { objective: Objective::Unreliability, ..options.clone() }).unwrap();
        prop_assert!(Oracle::new(&by_chance.network.to_spec()).unreliability() <= Oracle::new(&spec).unreliability() * (1.0 + 1e-9));
        let larger = augment(&network, Until::Links(3), MoveMethod::Auto, &options, &Control::default()).unwrap();
        prop_assert_eq!(build(&larger.network.to_spec()).links().len(), network.links().len() + 3);
    }
}

#[test]
fn the_default_never_loses_to_shortest_100_though_its_first_local_optimum_can() {
    let mut lost = 0;
    for seed in 0..12 {
        let network = build(&small(seed, 8, 8, 6, 12));
        let with = |method, kicks| {
            let options = Options { kicks: Some(kicks), ..Options::default() };
            cut_vector(&reroute(&network, method, &options, &Control::default()).unwrap().network.to_spec())
        };
        let paper = with(MoveMethod::ShortestPaths { k: 100 }, 0);
        assert!(with(MoveMethod::Auto, 1) <= paper, "{seed}");
        lost += usize::from(with(MoveMethod::Auto, 0) > paper);
    }
    assert!(lost > 0);
}

#[test]
fn kicks_escape_local_optima_and_repeat_on_any_threads() {
    let mut escaped = 0;
    for seed in 0..6 {
        let network = build(&small(seed, 9, 11, 8, 20));
        let with = |kicks, threads| {
            on_threads(threads, || rerouted(&network, &Options { kicks: Some(kicks), ..Options::default() }).unwrap())
        };
        let (first, further) = (with(0, 1), with(15, 1));
        assert_eq!(further.network, with(15, 3).network);
        assert!(further.after.counts <= first.after.counts);
        escaped += usize::from(further.after.counts < first.after.counts);
    }
    assert!(escaped > 0);
}

#[test]
fn a_spent_time_budget_returns_the_network_no_worse() {
    let spec = small(3, 7, 5, 5, 9);
    let plan = reroute(
        &build(&spec),
        MoveMethod::Auto,
        &Options::default(),
        &Control::default().with_time_budget(Duration::ZERO),
    )
    .unwrap();
    assert!(!plan.finished && cut_vector(&plan.network.to_spec()) <= cut_vector(&spec));
}

#[test]
fn a_request_that_cannot_be_met_names_the_constraint_that_binds() {
    let (network, none) = (build(&small(1, 8, 0, 4, 6)), Constraints::default());
    let used = network.links()[0].route[0];
    for (binds, constraints) in [
        ("forbidden_fibres", Constraints { forbidden_fibres: (0..8).map(FibreId).collect(), ..none.clone() }),
        (
            "forbidden_fibres",
            Constraints { forbidden_fibres: vec![used], pinned_links: vec![LinkId(0)], ..none.clone() },
        ),
        ("max_moves", Constraints { forbidden_fibres: vec![used], max_moves: Some(0), ..none.clone() }),
        ("max_route_hops", Constraints { max_route_hops: Some(0), ..none.clone() }),
        ("max_route_km", Constraints { max_route_km: Some(5.0), ..none.clone() }),
        ("max_links_per_fibre", Constraints { max_links_per_fibre: Some(1), ..none.clone() }),
    ] {
        let refusal = rerouted(&network, &brief(constraints)).unwrap_err();
        assert!(matches!(refusal, Error::Infeasible { constraint, .. } if constraint == binds), "{binds}: {refusal}");
    }
    let plan = rerouted(&network, &brief(Constraints { forbidden_fibres: vec![used], ..none })).unwrap();
    assert!(plan.network.links().iter().all(|link| !link.route.contains(&used)) && !plan.warnings.is_empty());
}

#[test]
fn links_are_added_until_the_availability_is_met() {
    let network = build(&small(2, 7, 5, 5, 5));
    let options = Options { objective: Objective::Unreliability, ..brief(Constraints::default()) };
    let until = |allowed: f64, options: &Options| {
        let until = Until::Availability { target: Probability::new("target", 1.0 - allowed).unwrap(), max_links: 30 };
        augment(&network, until, MoveMethod::Auto, options, &Control::default())
    };
    let least = until(1.0, &options).unwrap().bound.unreliability.unwrap().value;
    let plan = until(1.5 * least, &options).unwrap();
    let reached: Vec<bool> =
        plan.steps.iter().map(|step| step.after.unreliability.unwrap().value <= 1.5 * least).collect();
    assert_eq!(reached.iter().position(|&met| met), Some(reached.len() - 1));
    assert!(matches!(until(0.5 * least, &options), Err(Error::Infeasible { constraint: "physical", .. })));

    let one_pair = brief(Constraints { allowed_pairs: vec![(RouterId(0), RouterId(2))], ..Constraints::default() });
    let plan = augment(&network, Until::Links(2), MoveMethod::Auto, &one_pair, &Control::default()).unwrap();
    assert!(plan.network.links()[5..].iter().all(|link| (link.a, link.b) == (RouterId(0), RouterId(2))));
}

#[test]
fn a_search_with_nothing_to_move_ends_before_its_time_budget() {
    let options = Options {
        constraints: Constraints { pinned_links: (0..9).map(LinkId).collect(), ..Constraints::default() },
        ..Options::default()
    };
    let control = Control::default().with_time_budget(Duration::from_secs(600));
    let plan = reroute(&build(&small(3, 7, 5, 5, 9)), MoveMethod::Auto, &options, &control).unwrap();
    assert!(plan.finished && plan.steps.is_empty());
}
