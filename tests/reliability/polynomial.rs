use crosscut::engine::InstructionSet;
use crosscut::network::NetworkSpec;
use crosscut::reliability::PolynomialMethod::{
    Absolute, Adaptive, Enumerate, Mixed, MixedKruskalKatona, MixedSample, Sweep,
};
use crosscut::reliability::{Accuracy, Guarantee, Structure, Variables};
use crosscut::{Control, Error};
use proptest::prelude::*;

use crate::support::networks::{anything, build, graph, grid, layered, ring};
use crate::support::oracle::{Named, Oracle};
use crate::support::{assert_close, on_threads, seeded};
use crate::{counts, exact_polynomial, p, polynomial_by};

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn every_method_gives_the_oracles_cut_vector_on_small_networks(seed: u64) {
        let spec = anything(seed);
        let expected = Oracle::of_fibres(&spec).cut_vector();
        for method in [Sweep, Enumerate, Mixed, MixedKruskalKatona, MixedSample, Absolute, Adaptive] {
            let polynomial = polynomial_by(&build(&spec), method, Accuracy::default());
            prop_assert_eq!(&counts(&polynomial), &expected, "{:?}", method);
            prop_assert!(polynomial.is_exact());
            prop_assert_eq!(polynomial.min_cut(), expected.iter().position(|&count| count > 0));
        }
    }

    #[test]
    fn the_two_variable_polynomial_counts_fibres_and_sites(seed: u64) {
        let spec = layered(seed, 5, 8, 3, 5);
        let fibres = spec.fibres.iter().map(|f| (Named::Fibre(f.id.clone()), 0.1));
        let oracle = Oracle::with_risks(&spec, fibres.chain(spec.sites.iter().map(|s| (Named::Site(s.id.clone()), 0.03))).collect());
        let mut expected = vec![0; 9 * 6];
        for state in oracle.states().filter(|&state| oracle.is_cut(state)) {
            expected[((state & 255).count_ones() * 6 + (state >> 8).count_ones()) as usize] += 1;
        }
        let structure = Structure::new(&build(&spec), &[], Variables::FibresAndSites).unwrap();
        for method in [Sweep, Enumerate] {
            let polynomial = structure.polynomial(method, &Accuracy::default(), &Control::default()).unwrap();
            prop_assert_eq!(&counts(&polynomial), &expected);
            assert_close(polynomial.evaluate(p(0.1), p(0.03)).unreliability.value, oracle.unreliability(), 1e-11);
        }
        let rough = structure.polynomial(Absolute, &Accuracy::new(0.2, 1e-6, Some(seed)).unwrap(), &Control::default()).unwrap();
        prop_assert!(rough.coefficients().iter().zip(expected).all(|(c, n)| c.lower <= n.into() && c.upper >= n.into()));
    }
}

#[test]
fn sweep_and_enumeration_agree_past_one_tier_of_risks() {
    for (seed, fibres) in (0..12).zip(19..) {
        let network = build(&layered(seed, 12, fibres, 9, 24));
        let [swept, enumerated] = [Sweep, Enumerate].map(|method| polynomial_by(&network, method, Accuracy::default()));
        assert_eq!(counts(&swept), counts(&enumerated), "seed {seed}");
    }
}

#[test]
fn every_instruction_set_and_thread_count_gives_identical_answers() {
    let structure = Structure::new(&build(&layered(4, 12, 24, 8, 20)), &[], Variables::Fibres).unwrap();
    let accuracy = Accuracy::new(0.05, 0.05, Some(9)).unwrap();
    assert!(InstructionSet::available().iter().any(|set| set.name() == "words"));
    for method in [Enumerate, Mixed, MixedKruskalKatona, MixedSample, Absolute, Adaptive] {
        let reference = structure.polynomial(method, &accuracy, &Control::default()).unwrap();
        assert_eq!(reference.is_exact(), method == Enumerate);
        for (set, threads) in InstructionSet::available().into_iter().zip([1, 3, 2]) {
            let control = Control::default().with_instruction_set(set);
            let polynomial = on_threads(threads, || structure.polynomial(method, &accuracy, &control).unwrap());
            assert_eq!(polynomial.coefficients(), reference.coefficients(), "{method:?} on {}", set.name());
        }
    }
}

#[test]
fn the_relative_guarantee_holds_over_many_seeds() {
    let network = build(&grid(4, 4));
    let exact = counts(&exact_polynomial(&network));
    for method in [Mixed, MixedKruskalKatona, MixedSample, Adaptive] {
        let (mut misses, mut worst) = (0, 0.0_f64);
        for seed in 0..100 {
            let polynomial = polynomial_by(&network, method, Accuracy::new(0.1, 0.05, Some(seed)).unwrap());
            assert_eq!(polynomial.guarantee, Guarantee::Relative { epsilon: 0.1, delta: 0.05 });
            let errors =
                counts(&polynomial).into_iter().zip(&exact).map(|(got, &n)| got.abs_diff(n) as f64 / n.max(1) as f64);
            let error = errors.fold(0.0, f64::max);
            let covered =
                polynomial.coefficients().iter().zip(&exact).all(|(c, &n)| c.lower <= n.into() && c.upper >= n.into());
            misses += u32::from(error > 0.1 || !covered);
            worst = worst.max(error);
        }
        assert!(misses <= 5 && worst > 0.0, "{method:?}: {misses} misses in 100, worst error {worst}");
    }
}

#[test]
fn the_absolute_guarantee_holds_over_many_seeds() {
    let network = build(&grid(4, 4));
    let exact = exact_polynomial(&network);
    let misses = |&seed: &u64| {
        let polynomial = polynomial_by(&network, Absolute, Accuracy::new(0.1, 0.05, Some(seed)).unwrap());
        assert!(!polynomial.is_exact());
        [1e-4, 0.05, 0.2, 0.4].into_iter().any(|at| {
            let [got, truth] = [&polynomial, &exact].map(|f| f.evaluate(p(at), p(0.0)).unreliability);
            (got.value - truth.value).abs() > 0.1 || !(got.lower..=got.upper).contains(&truth.value)
        })
    };
    assert!((0..100).filter(misses).count() <= 5);
}

#[test]
fn better_density_bounds_visit_fewer_states() {
    let network = build(&grid(4, 5));
    let accuracy = Accuracy::new(0.02, 0.01, Some(1)).unwrap();
    let states =
        [Mixed, MixedKruskalKatona, MixedSample].map(|method| polynomial_by(&network, method, accuracy).states_visited);
    assert!(states[0] > 3 * states[1].max(states[2]), "{states:?}");
}

#[test]
fn a_ring_of_thousands_of_fibres_evaluates_without_overflow_or_cancellation() {
    let polynomial = exact_polynomial(&build(&ring(2000)));
    assert_close(polynomial.evaluate(p(1e-15), p(0.0)).unreliability.value, 1999e3 * 1e-30, 1e-9);
    for at in [1e-3_f64, 0.25] {
        let reliability = (1.0 - at).powi(1999) * (1.0 + 1999.0 * at);
        let evaluation = polynomial.evaluate(p(at), p(0.0));
        assert_close(evaluation.reliability.value, reliability, 1e-10);
        assert_close(evaluation.unreliability.value, 1.0 - reliability, 1e-10);
    }
    assert_eq!([0.0, 1.0].map(|at| polynomial.evaluate(p(at), p(0.0)).unreliability.value), [0.0, 1.0]);
    let underflowed = polynomial.evaluate(p(1e-200), p(0.0)).unreliability;
    assert!(!underflowed.exact && underflowed.upper > 0.0);
}

#[test]
fn sampling_has_no_cap_at_64_fibres_or_nodes() {
    let network = build(&grid(2, 40));
    let (exact, rough) = (
        exact_polynomial(&network),
        polynomial_by(&network, MixedKruskalKatona, Accuracy::new(0.1, 1e-3, None).unwrap()),
    );
    assert!(exact.is_exact() && !rough.is_exact());
    assert!(
        exact.coefficients().iter().zip(rough.coefficients()).all(|(n, c)| c.lower <= n.value && n.value <= c.upper)
    );
}

#[test]
fn work_too_large_for_a_method_is_refused_with_one_that_would_do() {
    let torus: Vec<_> = (0..400).flat_map(|at| [(at, (at + 1) % 400), (at, (at + 20) % 400)]).collect();
    let structure = Structure::new(&build(&graph(400, &torus)), &[], Variables::Fibres).unwrap();
    for method in [Enumerate, Sweep, Mixed, MixedKruskalKatona] {
        let refusal = structure.polynomial(method, &Accuracy::default(), &Control::default()).unwrap_err();
        assert!(matches!(&refusal, Error::TooLarge(why) if why.contains("use method `auto`")), "{refusal}");
    }
}

#[test]
fn the_routing_hash_covers_structure_alone() {
    let hash = |spec: &NetworkSpec| Structure::new(&build(spec), &[], Variables::Fibres).unwrap().hash().to_owned();
    let spec = layered(1, 8, 14, 5, 9);
    let mut same = spec.clone();
    same.fibres.reverse();
    same.sites.reverse();
    same.fibres.iter_mut().for_each(|fibre| (fibre.length_km, fibre.failure) = (None, Default::default()));
    let logical = same.logical.as_mut().unwrap();
    logical.routers.reverse();
    logical.links.reverse();
    assert_eq!(hash(&same), hash(&spec));
    same.logical.as_mut().unwrap().links.pop();
    assert_ne!(hash(&same), hash(&spec));
}

#[test]
fn an_estimate_serves_only_requests_that_it_is_good_enough_for() {
    let asked = |epsilon, seed| Accuracy::new(epsilon, 0.05, seed).unwrap();
    let estimate = polynomial_by(&build(&grid(4, 4)), MixedKruskalKatona, asked(0.1, Some(7)));
    assert!(estimate.serves(Mixed, &asked(0.2, None)) && estimate.serves(Absolute, &asked(0.1, Some(7))));
    assert!(!estimate.serves(Mixed, &asked(0.05, None)));
    assert!(!estimate.serves(Mixed, &asked(0.1, Some(8))));
    assert!(!estimate.serves(Enumerate, &asked(0.1, None)));
}
