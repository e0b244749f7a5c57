//! Where a polynomial in p changes sign between 0 and 1, in exact arithmetic.

use num_bigint::{BigInt, BigUint, Sign};
use num_integer::Integer;
use num_traits::{Float, One, Zero};

use crate::engine::{Control, binomial};
use crate::error::Result;

/// For Σ c_i p^i (1 − p)^(m − i): its sign just above 0, and each p at which that sign flips.
///
/// Descartes' rule on the Bernstein coefficients isolates the roots, halving by de Casteljau's
/// scheme. Roots closer together than a double can tell count by their parity.
pub(super) fn sign_changes(coefficients: &[BigInt], control: &Control) -> Result<(Sign, Vec<f64>)> {
    let Some(first) = coefficients.iter().position(|c| !c.is_zero()) else { return Ok((Sign::NoSign, Vec::new())) };
    let last = coefficients.iter().rposition(|c| !c.is_zero()).unwrap_or(first);
    let coefficients = &coefficients[first..=last];
    let binomials = binomial::row(last - first, last - first);
    // The least common multiple of row n of Pascal's triangle divides that of 1 to n + 1.
    let common = (1..=coefficients.len())
        .fold(BigUint::one(), |lcm, n| &lcm * (n / (&lcm % n).try_into().map_or(1, |r: usize| r.gcd(&n))));
    let bernstein =
        coefficients.iter().zip(&binomials).map(|(c, binomial)| c * BigInt::from(&common / binomial)).collect();

    let mut roots = Vec::new();
    let mut pending: Vec<(f64, f64, Vec<BigInt>)> = vec![(0.0, 1.0, bernstein)];
    while let Some((low, high, part)) = pending.pop() {
        let signs = signs_of(&part);
        let (flips, middle) = (signs.len().saturating_sub(1), f64::midpoint(low, high));
        if flips == 1 {
            roots.push(bisect(coefficients, low, high, signs[0], control)?);
        } else if middle <= low || middle >= high {
            roots.extend((flips % 2 == 1).then_some(middle));
        } else if flips > 1 {
            let (left, right) = halve(part, control)?;
            roots.extend((signs_of(&left).last() != signs_of(&right).first()).then_some(middle));
            pending.extend([(low, middle, left), (middle, high, right)]);
        }
    }
    roots.sort_by(f64::total_cmp);
    Ok((coefficients[0].sign(), roots))
}

/// The signs in turn, without zeros or repeats.
fn signs_of(values: &[BigInt]) -> Vec<Sign> {
    let mut signs: Vec<Sign> = values.iter().map(BigInt::sign).filter(|&sign| sign != Sign::NoSign).collect();
    signs.dedup();
    signs
}

fn halve(mut row: Vec<BigInt>, control: &Control) -> Result<(Vec<BigInt>, Vec<BigInt>)> {
    let (mut left, mut right) = (Vec::new(), Vec::new());
    while let Some(last) = row.last() {
        control.check()?;
        left.push(&row[0] << (row.len() - 1));
        right.push(last << (row.len() - 1));
        row = row.windows(2).map(|pair| &pair[0] + &pair[1]).collect();
    }
    right.reverse();
    Ok((left, right))
}

/// Halves the range of bit patterns, so that a root near 0 keeps its digits too.
fn bisect(coefficients: &[BigInt], low: f64, high: f64, sign_at_low: Sign, control: &Control) -> Result<f64> {
    let (mut low, mut high) = (low.to_bits(), high.to_bits());
    while high - low > 1 {
        let middle = low.midpoint(high);
        if sign_at(coefficients, f64::from_bits(middle), control)? == sign_at_low {
            low = middle
        } else {
            high = middle
        }
    }
    Ok(f64::from_bits(high).min(1.0_f64.next_down()))
}

fn sign_at(coefficients: &[BigInt], p: f64, control: &Control) -> Result<Sign> {
    let (numerator, exponent, _) = p.integer_decode();
    let rest = (BigInt::one() << exponent.unsigned_abs()) - numerator;
    let (mut sum, mut power) = (BigInt::zero(), BigInt::one());
    for coefficient in coefficients {
        control.check()?;
        sum = sum * &rest + coefficient * &power;
        power *= numerator;
    }
    Ok(sum.sign())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The product of a·(1 − p) − b·p over the pairs, which has its roots at a / (a + b).
    fn roots_of_product(factors: &[(i64, i64)]) -> Vec<f64> {
        let mut product = vec![BigInt::one()];
        for &(a, b) in factors {
            product.push(BigInt::zero());
            product = (0..product.len())
                .map(|i| &product[i] * a - if i > 0 { &product[i - 1] * b } else { 0.into() })
                .collect();
        }
        sign_changes(&product, &Control::default()).unwrap().1
    }

    #[test]
    fn only_roots_of_odd_multiplicity_are_sign_changes() {
        let roots =
            roots_of_product(&[(1, 1), (1, 2), (1, 2), (1, 999_999_999), (9, 1), (9, 1), (9, 1), (3, 1), (3, 1)]);
        assert_eq!(roots.len(), 3, "{roots:?}");
        for (root, expected) in roots.into_iter().zip([1e-9, 0.5, 0.9]) {
            assert!((root / expected - 1.0).abs() < 1e-14, "{root} is not {expected}");
        }
    }
}
