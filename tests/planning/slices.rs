use crosscut::Control;
use crosscut::network::{FailureData, FailureModel, LinkId, LinkSpec, LogicalSpec, NetworkSpec, Probability};
use crosscut::reliability::Accuracy;
use crosscut::slice::{self, MappingOptions, Packing, TreeMethod, Verdict};
use crosscut::solver::Solver;
use proptest::prelude::*;

use crate::support::networks::{anything, build, graph, layered};
use crate::support::oracle::Oracle;
use crate::support::{assert_close, seeded};
use crate::{links, routings, small};

fn survivable(spec: &NetworkSpec) -> f64 {
    let oracle = Oracle::of_fibres(spec);
    let critical = (0..spec.fibres.len()).filter(|fibre| oracle.is_cut(1 << fibre));
    if oracle.is_cut(0) {
        0.0
    } else {
        critical.map(|fibre| 1.0 - spec.fibres[fibre].failure.unavailability.unwrap()).product()
    }
}

/// Whether the fibres in `set` join the routers' sites.
fn joins(spec: &NetworkSpec, set: u128) -> bool {
    let mut oracle = Oracle::of_fibres(&NetworkSpec { logical: None, ..spec.clone() });
    oracle.terminals =
        spec.logical.as_ref().unwrap().routers.iter().map(|router| router.site[1..].parse().unwrap()).collect();
    !oracle.is_cut(!set)
}

#[test]
fn the_papers_example_has_its_stated_figures_and_a_lower_true_one() {
    let mut spec = graph(7, &[(1, 4), (1, 5), (2, 5), (2, 3), (3, 6), (4, 6)]);
    spec.fibres
        .iter_mut()
        .zip([0.2, 0.1, 0.2, 0.1, 0.1, 0.1])
        .for_each(|(fibre, p)| fibre.failure = FailureData::unavailable(p));
    let link = |(a, b, route): (u8, u8, &[u8])| LinkSpec {
        route: route.iter().map(|fibre| format!("f{fibre}")).collect(),
        ..LinkSpec::between(format!("{a}{b}"), format!("s{a}"), format!("s{b}"))
    };
    let links = [(1, 2, &[1, 2][..]), (1, 3, &[0, 5, 4]), (2, 4, &[3, 4, 5]), (3, 4, &[4, 5])].map(link).into();
    spec.logical = Some(LogicalSpec { routers: Vec::new(), links });
    let (network, model) = (build(&spec), FailureModel::default());
    let set = slice::tree_set(&network, &model, &[[0, 1, 3], [0, 2, 3]].map(|tree| tree.map(LinkId).into())).unwrap();
    for (got, stated) in
        [(set.trees[0].probability, 0.46656), (set.trees[1].probability, 0.52488), (set.probability, 0.5832)]
    {
        assert_close(got, stated, 1e-12);
    }
    assert!(slice::tree_set(&network, &model, &[vec![LinkId(0), LinkId(1)]]).is_err());
    assert_close(slice::survival(&network, &model).unwrap().probability, 0.81, 1e-12);
    let target = Probability::new("target", 0.8).unwrap();
    let truth = slice::assess(&network, &model, Some(target), &Accuracy::default(), &Control::default()).unwrap();
    assert_close(truth.value, 1.0 - 0.734832, 1e-12);
    assert_eq!(Verdict::of(1e-4, 1e-4, Probability::new("target", 0.9999).unwrap()), Verdict::Met);
    assert_eq!(Verdict::of(truth.lower, truth.upper, target), Verdict::NotMet);
    assert_eq!([Verdict::of(0.1, 0.15, target), Verdict::of(0.1, 0.3, target)], [Verdict::Met, Verdict::Undecided]);
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn the_survivable_probability_is_the_oracles_and_a_base_tree_set_has_it(seed: u64) {
        let spec = anything(seed);
        let (network, model) = (build(&spec), FailureModel::default());
        let survival = slice::survival(&network, &model).unwrap();
        assert_close(survival.probability, survivable(&spec), 1e-12);
        if let Some(base) = slice::base_tree_set(&network, &model, &Control::default()).unwrap() {
            prop_assert_eq!(&base.shared_fibres, &survival.critical_fibres);
            let trees: Vec<_> = base.trees.iter().map(|tree| tree.links.clone()).collect();
            assert_close(slice::tree_set(&network, &model, &trees).unwrap().probability, survival.probability, 1e-12);
        }
    }

    #[test]
    fn the_best_tree_is_that_of_exhaustive_search(seed: u64, equal: bool) {
        let mut spec = layered(seed, 9, 13, 4, 5);
        spec.fibres.iter_mut().for_each(|fibre| fibre.failure = FailureData::unavailable(if equal { 0.1 } else { fibre.length_km.unwrap() / 1e3 }));
        let all_up = |set: u128| (0..13).filter(|f| set >> f & 1 == 1).map(|f| 1.0 - spec.fibres[f].failure.unavailability.unwrap()).product::<f64>();
        let mut oracle = Oracle::of_fibres(&NetworkSpec { logical: None, ..spec.clone() });
        oracle.terminals = build(&spec).routers().iter().map(|router| router.site.0).collect();
        let best = oracle.states().filter(|&set| !oracle.is_cut(!set)).map(all_up).fold(0.0, f64::max);
        let [exact, rough] = [TreeMethod::Exact, TreeMethod::Approximate].map(|method| slice::best_tree(&build(&spec), &FailureModel::default(), method, &Control::default()).unwrap());
        assert_close(exact.probability, best, 1e-10);
        prop_assert!(exact.factor == 1.0 && rough.factor <= 1.5 + 1e-9 && rough.bound >= best * (1.0 - 1e-12));
        assert_close(all_up(exact.links.iter().flat_map(|(_, route)| route).fold(0, |set, fibre| set | 1 << fibre.0)), best, 1e-10);
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn the_best_mapping_is_that_of_exhaustive_search(seed: u64, count in 3..6_usize, chords in 0..3_usize) {
        let spec = small(seed, 7, chords.min(5 - count), 4, count);
        let best = routings(&spec).iter().map(survivable).fold(0.0, f64::max);
        for &solver in Solver::available() {
            let options = MappingOptions { solver, seed };
            let mapping = slice::best_mapping(&build(&spec), &FailureModel::default(), &options, &Control::default()).unwrap();
            assert_close(survivable(&build(&mapping.network.to_spec()).to_spec()), best, 1e-9);
            prop_assert_eq!((mapping.proved_optimal, mapping.survivable_exists), (true, Some(best == 1.0)));
            if best < 1.0 {
                let proposal = slice::propose_parallel_links(&mapping.network, &options, &Control::default()).unwrap().unwrap();
                let larger = build(&proposal.network.to_spec()).to_spec();
                prop_assert_eq!(survivable(&larger), 1.0);
                prop_assert!(links(&larger)[count..].iter().all(|twin| links(&spec).iter().any(|link| (&link.a, &link.b) == (&twin.a, &twin.b))));
                let packs = (0..1 << spec.fibres.len()).any(|set| joins(&spec, set) && joins(&spec, !set));
                prop_assert_eq!(matches!(proposal.packing, Packing::Found(_)), packs);
                prop_assert_ne!(proposal.packing, Packing::Unknown);
            }
        }
    }
}

#[test]
fn among_survivable_mappings_the_truly_most_reliable_is_chosen() {
    for seed in 0..5 {
        let spec = small(seed, 5, 2, 3, 3);
        let survivors = routings(&spec).into_iter().filter(|spec| survivable(spec) == 1.0);
        let best = survivors.map(|spec| Oracle::new(&spec).unreliability()).fold(1.0, f64::min);
        let mapping = slice::best_mapping(
            &build(&spec),
            &FailureModel::default(),
            &MappingOptions::default(),
            &Control::default(),
        )
        .unwrap();
        assert_close(Oracle::new(&mapping.network.to_spec()).unreliability(), best, 1e-6);
    }
}
