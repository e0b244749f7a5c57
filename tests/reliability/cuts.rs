use crosscut::Control;
use crosscut::network::FailureModel;
use crosscut::reliability::{count_cuts, likeliest_cuts, min_cut, physical_bound, smallest_tree};
use num_bigint::BigUint;
use proptest::prelude::*;

use crate::engines::named;
use crate::exact_polynomial;
use crate::support::networks::{anything, build, graph, grid, layered, random, with_layer};
use crate::support::oracle::Oracle;
use crate::support::{assert_close, seeded};

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn cut_counts_and_smallest_trees_agree_with_the_oracle(seed: u64) {
        let spec = anything(seed);
        let (network, oracle, control) = (build(&spec), Oracle::of_fibres(&spec), Control::default());
        let (expected, m) = (oracle.cut_vector(), spec.fibres.len());
        let counts = count_cuts(&network, &[], m, &control).unwrap();
        prop_assert_eq!(&counts, &expected.iter().map(|&count| count.into()).collect::<Vec<BigUint>>());
        prop_assert_eq!(min_cut(&network, &[], &control).unwrap(), expected.iter().position(|&count| count > 0));

        let sizes: Vec<usize> = oracle.states().filter(|&s| !oracle.is_cut(s)).map(|s| m - s.count_ones() as usize).collect();
        let fewest = sizes.iter().min().map(|least| (*least, Some(sizes.iter().filter(|&size| size == least).count().into())));
        prop_assert_eq!(smallest_tree(&network, &[], &control).unwrap().map(|tree| (tree.size, tree.count)), fewest);

        let (physical, sites) = physical_bound(&network, &[]).unwrap();
        prop_assert!(count_cuts(&physical, &sites, m, &control).unwrap().iter().zip(&counts).all(|(bound, count)| bound <= count));
    }

    #[test]
    fn the_likeliest_cuts_are_the_oracles_likeliest_minimal_ones(seed: u64, wanted in 1..30_usize) {
        let spec = anything(seed);
        let (network, oracle) = (build(&spec), Oracle::new(&spec));
        let chance = |cut: &u128| (0..oracle.risks.len()).filter(|r| cut >> r & 1 == 1).map(|r| oracle.risks[r].1).product::<f64>();
        let minimal = oracle.minimal_cuts();
        let mut expected: Vec<f64> = minimal.iter().map(chance).filter(|&chance| chance > 0.0).collect();
        expected.sort_by(|a, b| b.total_cmp(a));
        expected.truncate(wanted);
        let found = likeliest_cuts(&network, Some(&FailureModel::default()), &[], wanted, &Control::default()).unwrap();
        prop_assert_eq!(found.len(), expected.len());
        for (cut, expected) in found.iter().zip(expected) {
            let bit = |risk| 1_u128 << oracle.risks.iter().position(|known| known.0 == named(&network, risk)).unwrap();
            prop_assert!(minimal.contains(&cut.risks.iter().copied().map(bit).sum()) && !cut.cut_off.is_empty());
            assert_close(cut.probability.unwrap(), expected, 1e-8);
        }
    }
}

#[test]
fn counts_too_large_to_enumerate_agree_with_the_whole_cut_vector() {
    let sparse = with_layer(&mut random(5), grid(3, 60), 8, 14);
    for (spec, size) in [(grid(3, 60), 4), (grid(4, 30), 9), (sparse, 5), (layered(3, 40, 75, 8, 16), 4)] {
        let network = build(&spec);
        let whole = exact_polynomial(&network);
        assert!(whole.is_exact());
        let expected: Vec<BigUint> = whole.cut_vector().take(size + 1).map(|count| count.value.clone()).collect();
        assert_eq!(count_cuts(&network, &[], size, &Control::default()).unwrap(), expected);
    }
}

#[test]
fn the_smallest_trees_of_a_network_too_wide_to_sweep_are_searched_for() {
    // Every pair of 26 routers is linked through one of two hubs, so a tree needs a spoke for each.
    let spokes: Vec<_> = (0..26).flat_map(|router| [(router, 26), (router, 27)]).collect();
    let mut spec = graph(28, &spokes);
    let link = |(a, b): (usize, usize)| crosscut::network::LinkSpec {
        route: [a, b].map(|end| format!("f{}", 2 * end + (a + b) % 2)).into(),
        ..crosscut::network::LinkSpec::between(format!("{a}-{b}"), format!("s{a}"), format!("s{b}"))
    };
    let links = (0..26).flat_map(|a| (0..a).map(move |b| (a, b))).map(link).collect();
    spec.logical = Some(crosscut::network::LogicalSpec { routers: Vec::new(), links });
    let tree = smallest_tree(&build(&spec), &[], &Control::default()).unwrap().unwrap();
    assert!(tree.lower_bound <= 26 && tree.size >= 26 && tree.count.is_none_or(|count| count == 1_u8.into()));
}
