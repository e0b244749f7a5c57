use crosscut::network::NetworkSpec;
use crosscut::planning::{Constraints, Options, RouteMethod, route};
use crosscut::solver::Solver;
use crosscut::{Control, Error};
use proptest::prelude::*;

use crate::support::networks::build;
use crate::support::oracle::Oracle;
use crate::support::seeded;
use crate::{links, routings, small};

/// Each logical cut of four routers, as the links that cross it.
fn cuts(oracle: &Oracle) -> impl Iterator<Item = Vec<usize>> {
    (1..8).map(|set| {
        (0..oracle.links.len()).filter(|&l| (set >> oracle.links[l].0 ^ set >> oracle.links[l].1) & 1 == 1).collect()
    })
}

/// What a method minimises, by its definition; `None` for a routing that it does not admit.
fn objective(method: RouteMethod, spec: &NetworkSpec) -> Option<f64> {
    let (oracle, m) = (Oracle::of_fibres(spec), spec.fibres.len());
    let hops = links(spec).iter().map(|link| link.route.len()).sum::<usize>() as f64;
    let on = |fibre: usize, link: usize| (oracle.links[link].2 >> fibre & 1) as f64;
    let most = |load: &dyn Fn(usize) -> f64| (0..m).map(load).reduce(f64::max);
    let min_cut =
        |link: usize| cuts(&oracle).filter(|cut| cut.contains(&link)).map(|cut| cut.len()).min().unwrap() as f64;
    match method {
        RouteMethod::FewestHops => Some(hops),
        RouteMethod::ShortestKm => Some(
            spec.fibres
                .iter()
                .enumerate()
                .map(|(f, fibre)| (0..oracle.links.len()).map(|l| on(f, l)).sum::<f64>() * fibre.length_km.unwrap())
                .sum(),
        ),
        RouteMethod::Survive => (0..m).all(|fibre| !oracle.is_cut(1 << fibre)).then_some(hops),
        RouteMethod::McfMinCut => {
            most(&|fibre| (0..oracle.links.len()).map(|link| on(fibre, link) / min_cut(link)).sum())
        }
        RouteMethod::McfUniform => most(&|fibre| (0..oracle.links.len()).map(|link| on(fibre, link)).sum()),
        RouteMethod::McfLoadFactor => most(&|fibre| {
            cuts(&oracle)
                .map(|cut| cut.iter().map(|&l| on(fibre, l)).sum::<f64>() / cut.len() as f64)
                .fold(0.0, f64::max)
        }),
        _ => oracle
            .states()
            .filter(|&state| !oracle.is_cut(state))
            .map(|state| (m - state.count_ones() as usize) as f64)
            .reduce(f64::min),
    }
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn every_method_reaches_the_optimum_of_exhaustive_search(seed: u64, reach in prop::option::of(3..5_usize)) {
        use RouteMethod::{FewestHops, McfLoadFactor, McfMinCut, McfUniform, Mclst, ShortestKm, Survive};
        let spec = small(seed, 6, 1, 4, 5);
        let within = |spec: &NetworkSpec| links(spec).iter().all(|link| reach.is_none_or(|reach| link.route.len() <= reach));
        let all: Vec<NetworkSpec> = routings(&spec).into_iter().filter(within).collect();
        for method in [FewestHops, ShortestKm, Survive, McfMinCut, McfUniform, McfLoadFactor, Mclst] {
            let best = all.iter().filter_map(|spec| objective(method, spec)).reduce(f64::min);
            for &solver in Solver::available() {
                let options = Options { solver, constraints: Constraints { max_route_hops: reach, ..Constraints::default() }, ..Options::default() };
                let (plan, best) = match (route(&build(&spec), method, &options, &Control::default()), best) {
                    (Err(Error::Infeasible { constraint: "survivable", .. }), None) => continue,
                    (plan, best) => (plan.unwrap(), best.unwrap()),
                };
                let routed = build(&plan.network.to_spec()).to_spec();
                let reached = objective(method, &routed).unwrap();
                prop_assert!(within(&routed));
                // Rounding a relaxation promises only its bound.
                prop_assert!(method == McfLoadFactor || (reached - best).abs() < 1e-9, "{:?} {} {}", method, reached, best);
                if let Some(programme) = plan.programme {
                    prop_assert!((programme.objective.unwrap() - reached).abs() < 1e-9 && programme.bound.unwrap() <= best + 1e-6);
                    prop_assert!(programme.proved_optimal || method == McfLoadFactor, "{:?} {:?}", method, programme);
                }
            }
        }
    }
}
