//! A graph's figures against brute force.

use crosscut::design::{self, Family};
use crosscut::network::{LinkId, NetworkSpec};
use crosscut::{Control, Error};
use num_bigint::BigUint;

use crate::support::networks::{build, graph, grid, layered};
use crate::support::on_threads;
use crate::support::oracle::Oracle;
use crate::{circulant, facts, member, multigraph};

/// Hops between all nodes over the links that `usable` picks; 99 where there is no path.
fn hops(oracle: &Oracle, usable: impl Fn(usize) -> bool) -> Vec<Vec<usize>> {
    let nodes = 0..oracle.routers.len();
    let mut hops: Vec<Vec<usize>> =
        nodes.clone().map(|a| nodes.clone().map(|b| 99 * usize::from(a != b)).collect()).collect();
    for (_, &(a, b, _)) in oracle.links.iter().enumerate().filter(|(link, _)| usable(*link)) {
        (hops[a][b], hops[b][a]) = (1, 1);
    }
    for via in nodes.clone() {
        for (a, b) in nodes.clone().flat_map(|a| nodes.clone().map(move |b| (a, b))) {
            hops[a][b] = hops[a][b].min(hops[a][via] + hops[via][b]);
        }
    }
    hops
}

fn node_connectivity(oracle: &Oracle) -> usize {
    let nodes = oracle.routers.len();
    let parts_the_rest = |&gone: &usize| {
        let hops = hops(oracle, |link| gone & (1 << oracle.links[link].0 | 1 << oracle.links[link].1) == 0);
        let left: Vec<usize> = (0..nodes).filter(|node| gone >> node & 1 == 0).collect();
        left.len() == 1 || left.iter().any(|&node| hops[left[0]][node] == 99)
    };
    (0..1 << nodes).filter(parts_the_rest).map(|gone| gone.count_ones() as usize).min().unwrap()
}

fn assert_matches_brute_force(spec: &NetworkSpec) {
    let (found, oracle) = (facts(&build(spec)), Oracle::of_fibres(spec));
    let (nodes, links, cuts) = (spec.sites.len(), spec.fibres.len(), oracle.cut_vector());
    let lambda = cuts.iter().position(|&count| count > 0).unwrap();
    assert_eq!((found.edge_connectivity, found.min_cut_count), (lambda, cuts[lambda]));
    assert_eq!(found.node_connectivity, Some(node_connectivity(&oracle)));

    let is_tree = |&state: &u128| links + 1 == nodes + state.count_ones() as usize && !oracle.is_cut(state);
    assert_eq!(found.spanning_trees, Some(oracle.states().filter(is_tree).count().into()));
    let star = |node| oracle.links.iter().filter(|link| link.0 == node || link.1 == node).map(|link| link.2).sum();
    let mut smallest = oracle.states().filter(|&state| state.count_ones() as usize == lambda && oracle.is_cut(state));
    assert_eq!(found.max_lambda, lambda > 0 && lambda == 2 * links / nodes);
    assert_eq!(
        found.super_lambda,
        found.max_lambda && smallest.all(|cut| (0..nodes).map(star).any(|of: u128| of == cut))
    );

    let detour = |link: usize| hops(&oracle, |other| other != link)[oracle.links[link].0][oracle.links[link].1];
    assert_eq!(found.diameter, hops(&oracle, |_| true).into_iter().flatten().max().filter(|&most| most < 99));
    assert_eq!(found.girth, (0..links).map(detour).min().filter(|&least| least < 99).map(|least| least + 1));
    assert_eq!(found.bridges, (0..links).filter(|&link| detour(link) == 99).map(LinkId).collect::<Vec<_>>());
    assert!(found.moore_bound.is_none_or(|bound| bound <= nodes));
    assert!(found.diameter.is_none() || found.moore_diameter.unwrap() <= found.diameter.unwrap());
}

#[test]
fn every_figure_of_a_random_multigraph_matches_brute_force() {
    (0..400).for_each(|seed| assert_matches_brute_force(&multigraph(seed)));
}

#[test]
fn every_figure_of_a_symmetric_graph_matches_brute_force() {
    let prism = circulant(6, &[2, 3]);
    assert!(!facts(&prism).super_lambda);
    for network in [prism, member(Family::Ring, 8, None), member(Family::MultiRing, 4, 6), member(Family::Harary, 9, 3)]
    {
        assert_matches_brute_force(&network.to_spec());
    }
    assert_matches_brute_force(&grid(3, 3));
}

#[test]
fn one_node_has_one_tree_and_no_cut() {
    let found = facts(&build(&graph(1, &[])));
    assert_eq!((found.spanning_trees, found.min_cut_count, found.diameter), (Some(1_u8.into()), 0, Some(0)));
}

#[test]
fn a_layered_network_is_inspected_by_its_logical_graph() {
    let found = facts(&build(&layered(1, 12, 20, 5, 5)));
    assert_eq!((found.spanning_trees, found.girth, found.min_cut_count), (Some(5_u8.into()), Some(5), 10));
}

#[test]
fn large_tree_counts_match_their_closed_forms_on_any_threads() {
    let count =
        |network, threads| on_threads(threads, move || design::spanning_trees(&network, &Control::default()).unwrap());
    assert_eq!(count(member(Family::Complete, 90, None), 1), BigUint::from(90_u8).pow(88));
    // H(n, 4) has n F_n² spanning trees, where F_n is the Fibonacci number.
    let fibonacci = (0..1000).fold((BigUint::ZERO, BigUint::from(1_u8)), |(a, b), _| (b.clone(), a + b)).0;
    assert_eq!(count(member(Family::Harary, 1000, 4), 3), fibonacci.pow(2) * 1000_u32);
}

#[test]
fn inspection_can_be_cancelled_and_refuses_a_graph_past_its_limit() {
    let control = Control::default();
    assert!(matches!(design::inspect(&member(Family::Ring, 5001, None), &control), Err(Error::TooLarge(_))));
    control.cancel();
    assert_eq!(design::inspect(&member(Family::Ring, 50, None), &control), Err(Error::Cancelled));
}
