//! A polynomial of which only some coefficients have been found, with certain bounds on the others.
//!
//! A further failure never mends a cut. So the *density* of a coefficient, the share of its sets that are cuts, never falls
//! with the number of failed fibres or sites, and what is known of one size bounds all the others.

use num_bigint::BigUint;

use super::value::totals;
use super::{Coefficient, Guarantee, Polynomial, PolynomialMethod, Structure};
use crate::engine::binomial::ratio;
use crate::engine::confidence::Interval;
use crate::engine::rare::TINY;
use crate::engine::sampling::Goal;
use crate::error::Result;

pub(super) struct Partial<'a> {
    structure: &'a Structure,
    totals: Vec<BigUint>,
    /// By coefficient. One that nothing has measured takes its upper bound as its value, which never flatters.
    densities: Vec<Interval>,
    /// By coefficient: the width of the interval that gave it its value.
    measured: Vec<Option<f64>>,
    /// The coefficients that were found whole.
    found: Vec<Option<Coefficient>>,
}

/// Bounds on the share of `total` sets that `count` counts, rounded outward.
pub(super) fn density_of(count: &Coefficient, total: &BigUint) -> Interval {
    let [value, lower, upper] = [&count.value, &count.lower, &count.upper].map(|part| ratio(part, total));
    let rounded = Interval { value, lower, upper }.with_rounding();
    Interval { value, lower: if lower < TINY { 0.0 } else { rounded.lower }, upper: rounded.upper.clamp(TINY, 1.0) }
}

impl<'a> Partial<'a> {
    /// With what two states tell: nothing failed, and everything.
    pub fn new(structure: &'a Structure) -> Self {
        let totals = totals(structure.fibres, structure.sites);
        let terms = totals.len();
        let found = if structure.system.is_cut(|_| false) {
            totals.iter().cloned().map(|total| Some(Coefficient::exact(total))).collect()
        } else if !structure.system.is_cut(|_| true) {
            vec![Some(Coefficient::exact(BigUint::ZERO)); terms]
        } else {
            let mut found = vec![None; terms];
            found[0] = Some(Coefficient::exact(BigUint::ZERO));
            found[terms - 1] = Some(Coefficient::exact(1_u8.into()));
            found
        };
        Self { structure, totals, densities: vec![Interval::UNKNOWN; terms], measured: vec![None; terms], found }
    }

    pub fn set(&mut self, at: usize, count: Coefficient) {
        if self.found[at].is_none() {
            self.densities[at] = density_of(&count, &self.totals[at]);
            self.found[at] = Some(count);
        }
    }

    /// Takes in bounds on a density. Their value counts only if they rest on `any_cut` that was drawn.
    pub fn narrow(&mut self, at: usize, density: Interval, any_cut: bool) {
        let known = self.densities[at];
        if any_cut && self.measured[at].is_none_or(|width| density.width() < width) {
            self.measured[at] = Some(density.width());
            self.densities[at] = known.narrowed_by(density);
        } else {
            self.densities[at] = known.narrowed_by(Interval { value: known.value, ..density });
        }
    }

    /// Each density, bounded by those of the smaller and the larger sizes.
    fn spread(&self) -> Vec<Interval> {
        let (mut densities, columns) = (self.densities.clone(), self.structure.sites + 1);
        // The coefficients with one fibre fewer, and with one site fewer.
        let smaller = |at: usize| {
            let fewer_sites = if at.is_multiple_of(columns) { None } else { Some(at - 1) };
            [at.checked_sub(columns), fewer_sites].into_iter().flatten()
        };
        for at in 0..densities.len() {
            for before in smaller(at) {
                densities[at].lower = densities[at].lower.max(densities[before].lower);
            }
        }
        for at in (0..densities.len()).rev() {
            for before in smaller(at) {
                densities[before].upper = densities[before].upper.min(densities[at].upper);
            }
        }
        densities
    }

    /// The polynomial as far as it is known. All that it promises at every p is its widest error.
    pub fn polynomial(&self, method: PolynomialMethod, goal: Goal, states: u64) -> Result<Polynomial> {
        let (mut coefficients, mut epsilon) = (Vec::new(), 0.0_f64);
        for (at, Interval { value, lower, upper }) in self.spread().into_iter().enumerate() {
            // Bounds can cross only in the rare run in which one of them is wrong.
            let (lower, upper) = (lower.min(upper), upper.max(lower));
            let count = self.found[at].clone().unwrap_or_else(|| {
                let count = Coefficient::sampled(Interval { value, lower, upper }, &self.totals[at]);
                if self.measured[at].is_some() { count } else { Coefficient { value: count.upper.clone(), ..count } }
            });
            let error = (&count.upper - &count.value).max(&count.value - &count.lower);
            epsilon = epsilon.max(ratio(&error, &self.totals[at]));
            coefficients.push(count);
        }
        let guarantee = Guarantee::Absolute { epsilon, delta: goal.delta };
        let mut polynomial = self.structure.assemble(coefficients, method, guarantee, states)?;
        (polynomial.seed, polynomial.is_partial) = (goal.seed, !polynomial.is_exact());
        Ok(polynomial)
    }
}
