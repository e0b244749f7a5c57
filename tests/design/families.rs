//! The generators, and the figures that the paper states for them.

use crosscut::design::{self, Family, Parameters};
use crosscut::reliability::count_cuts;
use crosscut::{Control, Error};

use crate::{circulant, facts, member};

#[test]
fn the_fourteen_node_topologies_have_the_papers_trees_cuts_and_diameters() {
    for (network, trees, min_cut_count, diameter) in [
        (member(Family::Ring, 14, None), 14_u64, 91, 7),
        (member(Family::MultiRing, 14, 4), 14 << 13, 91, 7),
        (member(Family::Ethernet, 14, None), 16 << 13, 14, 2),
        (member(Family::Harary, 14, 4), 1_989_806, 14, 4),
        (circulant(14, &[2, 3]), 4_374_734, 14, 3),
        (member(Family::Complete, 14, None), 14_u64.pow(12), 14, 1),
    ] {
        let found = facts(&network);
        let expected = (Some(trees.into()), min_cut_count, Some(diameter));
        assert_eq!((found.spanning_trees, found.min_cut_count, found.diameter), expected, "{}", network.name());
    }
    assert_eq!(facts(&member(Family::Harary, 20, 4)).diameter, Some(5));
}

#[test]
fn opposite_nodes_have_the_papers_two_terminal_cut_counts() {
    for (network, ends, size, cuts) in [
        (member(Family::Ring, 14, None), ["n0", "n7"], 2, 49_u32),
        (member(Family::MultiRing, 14, 4), ["n0", "n7"], 4, 49),
        (member(Family::Ethernet, 14, None), ["h0", "h7"], 2, 2),
        (member(Family::Harary, 14, 4), ["n0", "n7"], 4, 2),
    ] {
        let terminals = network.routers_named("terminals", &ends.map(String::from)).unwrap();
        assert_eq!(count_cuts(&network, &terminals, size, &Control::default()).unwrap()[size], cuts.into());
    }
}

#[test]
fn harary_graphs_have_their_connectivity_with_the_fewest_links() {
    for (nodes, degree) in (3..14).flat_map(|nodes| (2..nodes).map(move |degree| (nodes, degree))) {
        let network = member(Family::Harary, nodes, degree);
        let found = facts(&network);
        assert_eq!(network.links().len(), (nodes * degree).div_ceil(2));
        assert_eq!((found.edge_connectivity, found.node_connectivity), (degree, Some(degree)), "{}", network.name());
        assert!(found.max_lambda && found.girth > Some(2));
    }
}

#[test]
fn the_moore_graphs_meet_the_moore_bound() {
    let hoffman_singleton = num_bigint::BigUint::from(5_u8).pow(26) * num_bigint::BigUint::from(10_u8).pow(21) / 2_u8;
    for (degree, trees) in [(2, 5_u8.into()), (3, 2000_u16.into()), (7, hoffman_singleton)] {
        let nodes = degree * degree + 1;
        let found = facts(&member(Family::Moore, nodes, degree));
        assert!(found.is_moore_graph);
        assert_eq!((found.girth, found.diameter, found.moore_diameter), (Some(5), Some(2), Some(2)));
        assert_eq!((found.moore_bound, found.spanning_trees), (Some(nodes), Some(trees)));
    }
    assert!(!facts(&member(Family::Harary, 10, 3)).is_moore_graph);
}

#[test]
fn impossible_parameters_are_refused_with_the_field_and_the_reason() {
    for (family, nodes, degree, jumps, words) in [
        (Family::Ring, Some(2), None, vec![], "nodes: this family needs at least 3"),
        (Family::Ring, Some(5), Some(3), vec![], "degree: this is 2"),
        (Family::Ring, Some(5), None, vec![1], "jumps: only a circulant"),
        (Family::MultiRing, Some(5), Some(3), vec![], "degree: a multi-ring"),
        (Family::Harary, Some(5), Some(5), vec![], "degree: each of 5 nodes has at most 4"),
        (Family::Harary, Some(5), Some(1), vec![], "cannot be connected"),
        (Family::Harary, Some(5), None, vec![], "degree: this family needs"),
        (Family::Circulant, Some(12), None, vec![2, 4], "in 2 parts"),
        (Family::Circulant, Some(12), None, vec![1, 7], "jumps: 7 is not from 1 to 6"),
        (Family::Circulant, Some(12), None, vec![1, 1], "given twice"),
        (Family::Moore, None, Some(4), vec![], "only for degrees 2, 3, 7"),
        (Family::Moore, None, Some(57), vec![], "open question"),
        (Family::Petersen, Some(11), None, vec![], "nodes: this is 10"),
    ] {
        let error = design::generate(family, &Parameters { nodes, degree, jumps }, None).unwrap_err();
        assert!(matches!(error, Error::Invalid(_)) && error.to_string().contains(words), "{error}");
    }
}

#[test]
fn huge_parameters_are_refused_before_anything_is_built() {
    for (family, nodes, degree) in [
        (Family::Ring, usize::MAX, None),
        (Family::MultiRing, 3, Some(usize::MAX - 1)),
        (Family::Complete, 448, None),
        (Family::Ethernet, 50_000, None),
        (Family::Harary, 100_000, Some(99_999)),
    ] {
        let refused = design::generate(family, &Parameters { nodes: Some(nodes), degree, jumps: Vec::new() }, None);
        assert!(matches!(refused, Err(Error::TooLarge(_))), "{family:?}");
    }
}
