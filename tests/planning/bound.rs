//! The bound that knows the logical layer, against every routing.

use crosscut::Control;
use crosscut::network::{FailureData, FailureModel, LinkSpec, LogicalSpec, NetworkSpec};
use crosscut::planning::{Limits, LogicalBound, MoveMethod, Objective, Options, Plan, logical_bound, reroute};
use proptest::prelude::*;

use crate::support::networks::{add_sites_and_groups, build, grid, random};
use crate::support::oracle::Oracle;
use crate::support::seeded;
use crate::{routings, seldom_failing, small};

fn bounded(spec: &NetworkSpec) -> (Plan, LogicalBound) {
    let options = Options { model: Some(FailureModel::default()), kicks: Some(5), ..Options::default() };
    let plan = reroute(&build(spec), MoveMethod::Auto, &options, &Control::default()).unwrap();
    let bound = logical_bound(&plan, &options, &Limits::default(), &Control::default()).unwrap().unwrap();
    (plan, bound)
}

proptest! {
    #![proptest_config(seeded(30))]

    #[test]
    fn no_routing_beats_the_logical_bound(seed: u64, links in 3..5_usize, is_rare: bool, has_groups: bool) {
        let mut spec = small(seed, 6, 2, 3 + usize::from(links == 3), links);
        if has_groups {
            add_sites_and_groups(&mut random(seed), &mut spec);
        }
        let spec = if is_rare { seldom_failing(spec) } else { spec };
        let (plan, bound) = bounded(&spec);
        let ((size, count), least) = (bound.cuts.unwrap(), bound.unreliability.unwrap().value);
        prop_assert!(count >= plan.bound.counts[size] && least >= plan.bound.unreliability.unwrap().value);
        for routed in routings(&spec) {
            let counts = Oracle::of_fibres(&routed).cut_vector();
            prop_assert!(counts[..size].iter().any(|&count| count > 0) || count <= counts[size].into());
            prop_assert!(least <= Oracle::new(&routed).unreliability() * (1.0 + 1e-12));
        }
    }
}

/// On a grid of 7 by 7: three routers that are well linked, and a fourth with two links, each two fibres long at least.
fn with_a_router_of_two_links() -> NetworkSpec {
    let mut spec = grid(7, 7);
    spec.fibres.iter_mut().for_each(|fibre| fibre.failure = FailureData::unavailable(1e-4));
    let triangle = [(22, 10), (10, 26), (26, 22)].repeat(2);
    let ends = triangle.into_iter().chain([(24, 22), (24, 26)]).enumerate();
    let links =
        ends.map(|(at, (a, b))| LinkSpec::between(format!("l{at}"), format!("s{a}"), format!("s{b}"))).collect();
    NetworkSpec { logical: Some(LogicalSpec { routers: Vec::new(), links }), ..spec }
}

#[test]
fn a_router_with_two_links_is_named_with_the_cuts_that_it_forces_and_a_link_that_mends_them() {
    let (plan, bound) = bounded(&with_a_router_of_two_links());
    assert!(!plan.meets_bound && bound.is_met_by(&plan.after, Objective::CutVector));
    assert_eq!(bound.cuts, Some((2, 4_u8.into())));
    assert!(plan.after.unreliability.unwrap().value < 1.05 * bound.unreliability.unwrap().value);
    let worst = &bound.bottlenecks[0];
    assert_eq!((&*plan.network[worst.routers[0]].id, worst.routers.len(), worst.forced_cuts), ("s24", 1, 4));
    let (a, b, _) = worst.remedy.clone().unwrap();
    assert!([a, b].contains(&worst.routers[0]));
}
