use crosscut::Control;
use crosscut::reliability::{Accuracy, Better, Dominance, Polynomial, PolynomialMethod, compare};
use proptest::prelude::*;

use crate::support::networks::{build, grid, layered, random, triangles, wander};
use crate::support::{assert_close, seeded};
use crate::{exact_polynomial, p, polynomial_by};

/// Whether the claim that `better` is no worse holds at `at`.
fn holds(pair: &[Polynomial; 2], better: Better, at: f64) -> bool {
    let [one, two] = pair.each_ref().map(|polynomial| polynomial.evaluate(p(at), p(0.0)));
    let (winner, loser) = if better == Better::First { (one, two) } else { (two, one) };
    winner.unreliability.value <= loser.unreliability.value * (1.0 + 1e-12)
        && winner.reliability.value >= loser.reliability.value * (1.0 - 1e-12)
}

#[test]
fn the_papers_triangles_cross_once() {
    let [disjoint, star] = triangles().map(|spec| exact_polynomial(&build(&spec)));
    let comparison = compare(&disjoint, &star, &Control::default()).unwrap();
    assert_eq!(comparison.crossovers.len(), 1);
    assert_close(comparison.crossovers[0], (3.0 - 3_f64.sqrt()) / 2.0, 1e-14);
    assert_eq!(
        (comparison.low.better, comparison.high.better, comparison.dominant),
        (Better::First, Better::Second, None)
    );
    assert_close(comparison.low.min_cut_to.unwrap(), 3.0 / (36.0 + 1.5), 1e-14);
    assert_close(comparison.low.first_difference_to.unwrap(), 2.0 * 3.0 / (2.0 * 9.0 * 9.0), 1e-14);
    let same = compare(&star, &star, &Control::default()).unwrap();
    assert_eq!((same.dominant, same.crossovers), (Some((Better::Equal, Dominance::Coefficients)), vec![]));
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn regimes_ranges_and_dominance_agree_with_the_polynomials(seed: u64) {
        let first = layered(seed, 8, 15, 4, 6);
        let mut second = first.clone();
        let logical = second.logical.as_mut().unwrap();
        for link in &mut logical.links {
            let site = |id: &String| &logical.routers.iter().find(|router| router.id == *id).unwrap().site;
            link.route = wander(&mut random(seed ^ link.route.len() as u64), &first, site(&link.a), site(&link.b));
        }
        let pair = [first, second].map(|spec| exact_polynomial(&build(&spec)));
        let found = compare(&pair[0], &pair[1], &Control::default()).unwrap();
        prop_assert_eq!(found.ranges.len(), found.crossovers.len() + 1);
        let mut claims: Vec<(f64, f64, Better)> = found.ranges.iter().map(|range| (range.from, range.to, range.better)).collect();
        let low = [found.low.guaranteed_to, found.low.first_difference_to, found.low.min_cut_to];
        claims.extend(low.into_iter().flatten().map(|to| (0.0, to, found.low.better)));
        claims.extend([found.high.guaranteed_to, found.high.first_difference_to].into_iter().flatten().map(|to| (to, 1.0, found.high.better)));
        claims.extend(found.dominant.map(|(better, _)| (0.0, 1.0, better)));
        for (from, to, better) in claims {
            prop_assert!((1..20).all(|step| holds(&pair, better, from + (to - from) * f64::from(step) / 20.0)), "{} {} {:?}", from, to, better);
        }
    }
}

#[test]
fn estimated_vectors_leave_close_calls_undecided() {
    let mut weaker = grid(4, 5);
    weaker.fibres.remove(0);
    let pair = [grid(4, 5), weaker].map(|spec| build(&spec));
    let rough = pair.each_ref().map(|network| {
        polynomial_by(network, PolynomialMethod::MixedKruskalKatona, Accuracy::new(0.1, 0.01, None).unwrap())
    });
    let found = compare(&rough[0], &rough[1], &Control::default()).unwrap();
    assert_eq!(found.low.better, Better::First);
    assert_eq!(found.ranges.iter().map(|range| range.better).collect::<Vec<_>>(), [Better::First, Better::Undecided]);
    assert!(found.dominant.is_none() && found.crossovers.is_empty());
    assert!(holds(&pair.each_ref().map(exact_polynomial), Better::First, found.low.guaranteed_to.unwrap()));
}
