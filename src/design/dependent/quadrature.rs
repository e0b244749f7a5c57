//! The Beta distribution of the common failure probability, and Gauss's rule for it.

use crate::engine::Control;
use crate::engine::binomial::ln_power;
use crate::error::{Error, Result};

/// The Beta distribution with mean `p` and α + β = 1/ρ − 1, for p strictly between 0 and 1 and ρ below 1.
#[derive(Clone, Copy, Debug)]
pub(super) struct Beta {
    pub p: f64,
    pub rho: f64,
}

/// Values of the failure probability with positive weights, which stand in for the distribution.
pub(super) struct Rule {
    /// Each value and its weight, heaviest first.
    pub points: Vec<(f64, f64)>,
    /// The probability of any event lies between these multiples of what the rule gives for it.
    pub least_factor: f64,
    pub most_factor: f64,
}

impl Beta {
    /// By i: the logarithm of B(α + i, β + m − i) / B(α, β), the chance that just i given fibres of m fail.
    pub fn ln_state_chances(self, fibres: usize) -> Vec<f64> {
        let step = self.rho / (1.0 - self.rho);
        let rising = |start: f64| {
            let mut sums = vec![0.0];
            (0..fibres).for_each(|j| sums.push(sums[j] + (start + j as f64 * step).ln()));
            sums
        };
        let (down, up, all) = (rising(self.p), rising(1.0 - self.p), rising(1.0)[fibres]);
        down.iter().zip(up.iter().rev()).map(|(down, up)| down + up - all).collect()
    }

    /// Gauss's rule with m/2 + 1 points is exact for polynomials of degree m, and so for every state
    /// of m fibres. Its rounding is measured against [`Self::ln_state_chances`], not assumed.
    pub fn rule(self, fibres: usize, control: &Control) -> Result<Rule> {
        let is_narrow = self.rho * (fibres * fibres) as f64 <= 1e-10 * self.p.min(1.0 - self.p);
        let mut points = if is_narrow { vec![(self.p, 1.0)] } else { self.gauss_points(fibres / 2 + 1, control)? };
        points.retain(|&(_, weight)| weight > 0.0);
        points.sort_by(|a, b| b.1.total_cmp(&a.1));
        let (mut least_factor, mut most_factor, mut ln_states) = (f64::INFINITY, 0.0_f64, 0.0);
        for (failed, ln_chance) in self.ln_state_chances(fibres).into_iter().enumerate() {
            control.check()?;
            // Sizes that hold under 1e-300 in all may need points whose weights have underflowed.
            if ln_states + ln_chance > -690.0 {
                let share = |&(x, weight): &(f64, f64)| {
                    (weight.ln() + ln_power(x, failed) + ln_power(1.0 - x, fibres - failed) - ln_chance).exp()
                };
                let factor = 1.0 / points.iter().map(share).sum::<f64>();
                (least_factor, most_factor) = (least_factor.min(factor), most_factor.max(factor));
            }
            ln_states += ((fibres - failed) as f64 / (failed + 1) as f64).ln();
        }
        if !(least_factor > 0.5 && most_factor < 2.0) {
            return Err(Error::invalid("correlation", "this is too near 0 or 1 to integrate over at this p"));
        }
        Ok(Rule { points, least_factor, most_factor })
    }

    /// The eigenvalues of the Jacobi matrix by bisection, with Christoffel's weights. The matrix is
    /// kept in factors, which keeps the digits of points near 0.
    fn gauss_points(self, count: usize, control: &Control) -> Result<Vec<(f64, f64)>> {
        let sum = (1.0 - self.rho) / self.rho;
        let (alpha, beta) = (self.p * sum, (1.0 - self.p) * sum);
        let factors = |k: usize| {
            let k = k as f64;
            let diagonal = (alpha + k) / (sum + 2.0 * k)
                * if k == 0.0 { 1.0 } else { (sum + (k - 1.0)) / (sum + (2.0 * k - 1.0)) };
            (diagonal, (k + 1.0) / (sum + 2.0 * k) * (beta + k) / (sum + (2.0 * k + 1.0)))
        };
        let factors: Vec<(f64, f64)> = (0..count).map(factors).collect();
        // The pivots of the matrix less x: as many are negative as there are eigenvalues below x.
        let pivots = |x: f64| {
            factors.iter().scan(-x, move |shift, &(diagonal, beside)| {
                let pivot = Some(diagonal + *shift).filter(|&pivot| pivot != 0.0).unwrap_or(-diagonal * 1e-17);
                *shift = beside * (*shift / pivot) - x;
                Some(pivot)
            })
        };
        let point = |rank: usize| {
            control.check()?;
            let (mut low, mut high) = (0, 1_f64.to_bits());
            while high - low > 1 {
                let middle = u64::midpoint(low, high);
                let below = pivots(f64::from_bits(middle)).filter(|&pivot| pivot < 0.0).count();
                *(if below > rank { &mut high } else { &mut low }) = middle;
            }
            let x = f64::from_bits(low);
            let (mut square, mut squares) = (1.0, 1.0);
            for (pivot, (diagonal, beside)) in pivots(x).zip(&factors).take(count - 1) {
                square *= (pivot / diagonal) * (pivot / beside);
                squares += square;
            }
            Ok((x, 1.0 / squares))
        };
        (0..count).map(point).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_rule_gives_every_state_its_chance() {
        for (p, rho) in [(1e-9, 0.5), (1e-4, 1e-7), (0.01, 0.01), (0.5, 0.99), (0.9, 0.2), (0.3, 0.0), (0.3, 1e-13)] {
            for fibres in [1, 8, 175] {
                let rule = Beta { p, rho }.rule(fibres, &Control::default()).unwrap();
                let (least, most) = (rule.least_factor, rule.most_factor);
                assert!(least > 1.0 - 1e-7 && most < 1.0 + 1e-7, "{p} {rho} {fibres}: {least} to {most}");
            }
        }
    }
}
