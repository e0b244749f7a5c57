//! Answers that rest on part of a cut vector: for large networks, and under a time budget.

use std::time::Duration;

use crosscut::network::FibreSpec;
use crosscut::reliability::PolynomialMethod::{Absolute, Adaptive, Auto, MixedKruskalKatona, Sweep};
use crosscut::reliability::{
    Accuracy, Better, Coefficient, Guarantee, Polynomial, Structure, Variables, compare, compare_small_cuts, count_cuts,
};
use crosscut::{Control, Error};
use num_bigint::BigUint;
use proptest::prelude::*;

use crate::support::networks::{anything, build, graph, grid, layered, ring};
use crate::support::{on_threads, seeded};
use crate::{exact_polynomial, p, polynomial_by};

fn no_time() -> Control {
    Control::default().with_time_budget(Duration::ZERO)
}

fn encloses(rough: &Polynomial, exact: &Polynomial) -> bool {
    rough.coefficients().iter().zip(exact.coefficients()).all(|(c, n)| c.lower <= n.value && n.value <= c.upper)
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn with_no_time_every_sampling_method_gives_true_bounds(seed: u64, with_sites: bool) {
        let variables = if with_sites { Variables::FibresAndSites } else { Variables::Fibres };
        let structure = Structure::new(&build(&anything(seed)), &[], variables).unwrap();
        let accuracy = Accuracy::default();
        let exact = structure.polynomial(Sweep, &accuracy, &Control::default()).unwrap();
        let points = [0.3, 0.0, 1e-6, 1.0].map(p);
        for method in [Auto, Adaptive, if with_sites { Absolute } else { MixedKruskalKatona }] {
            let (rough, values) = structure.polynomial_at(&points, p(0.01), method, &accuracy, &no_time()).unwrap();
            prop_assert!(encloses(&rough, &exact), "{:?}", method);
            prop_assert!(rough.min_cut() == exact.min_cut() || rough.min_cut_is_lower_bound());
            prop_assert!(rough.is_exact() || rough.is_partial() && !rough.serves(Absolute, &Accuracy::new(0.999, 0.5, None).unwrap()));
            for (&at, value) in points.iter().zip(values) {
                let truth = exact.evaluate(at, p(0.01)).unreliability.value;
                let bounds = value.unreliability;
                prop_assert!(bounds.lower <= truth * (1.0 + 1e-12) && truth <= bounds.upper * (1.0 + 1e-12), "{:?}", bounds);
            }
        }
    }

    #[test]
    fn small_cuts_give_the_order_of_the_whole_vectors_and_a_true_range(one: u64, two: u64, fibres in 12..16_usize) {
        let networks = [layered(one, 7, 14, 4, 9), layered(two, 7, fibres, 4, 9)].map(|spec| build(&spec));
        let [first, second] = networks.each_ref().map(|network| Structure::new(network, &[], Variables::Fibres).unwrap());
        let whole = networks.each_ref().map(exact_polynomial);
        let expected = compare(&whole[0], &whole[1], &Control::default()).unwrap();
        for (control, must_decide) in [(Control::default(), true), (no_time(), false)] {
            let found = compare_small_cuts(&first, &second, &control).unwrap();
            prop_assert!(found.second_counts.iter().zip(whole[1].cut_vector()).all(|(count, n)| *count == n.value));
            let low = found.comparison.low;
            if must_decide || low.better != Better::Undecided {
                prop_assert_eq!((low.better, low.deciding_size), (expected.low.better, expected.low.deciding_size));
                prop_assert_eq!(found.comparison.ranges[0].better, expected.ranges[0].better);
                prop_assert!(found.comparison.ranges[0].to <= expected.ranges[0].to);
            }
        }
    }
}

#[test]
fn an_exact_method_and_the_plain_call_fail_when_time_runs_out() {
    let structure = Structure::new(&build(&grid(5, 5)), &[], Variables::Fibres).unwrap();
    let accuracy = Accuracy::default();
    assert_eq!(structure.polynomial_at(&[], p(0.0), Sweep, &accuracy, &no_time()).err(), Some(Error::OutOfTime));
    assert_eq!(structure.polynomial(Adaptive, &accuracy, &no_time()).err(), Some(Error::OutOfTime));
}

/// A network that is too large for `Auto` to sweep, and its polynomial. Most of its fibres are idle, and each of those
/// multiplies the polynomial by 1 + x.
fn large_and_known() -> (Structure, Polynomial) {
    let mut spec = layered(1, 18, 44, 14, 42);
    let core = polynomial_by(&build(&spec), Sweep, Accuracy::default());
    let mut counts: Vec<BigUint> = core.cut_vector().map(|count| count.value.clone()).collect();
    while spec.fibres.len() < 1200 {
        spec.fibres.push(FibreSpec::between(format!("idle{}", spec.fibres.len()), "s0", "s1"));
        counts.push(BigUint::ZERO);
        for size in (1..counts.len()).rev() {
            counts[size] = &counts[size] + &counts[size - 1];
        }
    }
    let exact =
        Polynomial::new((1200, 0), counts.into_iter().map(Coefficient::exact).collect(), Sweep, Guarantee::Exact);
    (Structure::new(&build(&spec), &[], Variables::Fibres).unwrap(), exact.unwrap())
}

#[test]
fn a_large_network_meets_the_accuracy_at_each_p_and_bounds_every_coefficient() {
    let (structure, exact) = large_and_known();
    let accuracy = Accuracy::new(0.05, 1e-3, Some(3)).unwrap();
    let many: Vec<f64> = (0..20).map(|step| 0.002 + 2e-4 * f64::from(step)).chain([0.6, 0.7]).collect();
    for points in [vec![0.01, 1e-9, 0.0, 1.0, 0.003, 0.1, 0.01, 0.6, 0.9], many] {
        let points: Vec<_> = points.into_iter().map(p).collect();
        let run = || structure.polynomial_at(&points, p(0.0), Auto, &accuracy, &Control::default()).unwrap();
        let (rough, values) = run();
        assert!(rough.is_partial() && encloses(&rough, &exact) && rough.min_cut() == exact.min_cut());
        assert!(matches!(rough.guarantee, Guarantee::Absolute { epsilon, .. } if epsilon > 0.05));
        for (&at, value) in points.iter().zip(&values) {
            let (found, truth) = (value.unreliability, exact.evaluate(at, at).unreliability.value);
            assert!(found.is_within(0.05) && found.lower <= truth && truth <= found.upper, "{at:?} {truth} {found:?}");
        }
        assert_eq!(values.last().unwrap().states_visited, 0, "F is within ε of 1 at a smaller p already");
        assert_eq!(on_threads(3, run).1, values);
    }
}

#[test]
fn networks_past_the_limit_of_a_polynomial_are_compared() {
    let ends: Vec<_> = (0..6000).map(|at| (at, (at + 1) % 6000)).collect();
    let mut with_tail = ends.clone();
    with_tail[5999] = (5999, 1);
    let [first, second] = [ring(6000), graph(6000, &with_tail)]
        .map(|spec| Structure::new(&build(&spec), &[], Variables::Fibres).unwrap());
    let found = compare_small_cuts(&first, &second, &Control::default()).unwrap();
    assert_eq!([&found.first_counts[1], &found.second_counts[1]], [&BigUint::ZERO, &BigUint::from(1_u8)]);
    let verdicts: Vec<Better> = found.comparison.ranges.iter().map(|range| range.better).collect();
    assert_eq!(verdicts, [Better::First, Better::Undecided]);
}

#[test]
fn counts_from_groups_of_fibres_in_series_are_those_of_the_sweep() {
    for seed in 0..8 {
        let network = build(&layered(seed, 90, 110, 7, 13));
        let whole: Vec<BigUint> = exact_polynomial(&network).cut_vector().map(|count| count.value.clone()).collect();
        assert_eq!(count_cuts(&network, &[], 5, &Control::default()).unwrap(), whole[..6], "seed {seed}");
    }
}

#[test]
fn the_counts_with_failed_sites_are_each_within_the_relative_error() {
    for seed in 0..3 {
        let structure = Structure::new(&build(&layered(seed, 16, 30, 3, 7)), &[], Variables::FibresAndSites).unwrap();
        let accuracy = Accuracy::new(0.05, 1e-3, Some(seed)).unwrap();
        let [exact, rough] =
            [Sweep, Adaptive].map(|method| structure.polynomial(method, &accuracy, &Control::default()).unwrap());
        assert_eq!(rough.guarantee, Guarantee::Relative { epsilon: 0.05, delta: 1e-3 });
        assert!(encloses(&rough, &exact));
        for (c, n) in rough.coefficients().iter().zip(exact.coefficients()) {
            assert!(&c.value * 100_u8 <= &n.value * 105_u8 && &c.value * 100_u8 >= &n.value * 95_u8, "{c:?} {n:?}");
        }
    }
    let fibres_alone = polynomial_by(&build(&grid(3, 3)), Adaptive, Accuracy::default());
    let with_sites = Structure::new(&build(&grid(3, 3)), &[], Variables::FibresAndSites).unwrap();
    let with_sites = with_sites.polynomial(Adaptive, &Accuracy::default(), &Control::default()).unwrap();
    assert!(with_sites.is_exact() && with_sites.cut_vector().eq(fibres_alone.cut_vector()));
}
