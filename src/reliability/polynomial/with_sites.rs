//! The counts N_ij of cuts with i failed fibres and j failed sites, each to a relative error.
//!
//! Section IX-B of Lee, Lee and Modiano, "Reliability in Layered Networks with Random Link Failures", estimates them to an
//! absolute error. Here column j = 0 is the polynomial in the fibres. In the other columns cuts are common, since a
//! terminal's site is a cut by itself, and their density is no less than with one fibre or one site fewer. Once that floor is
//! within ε of 1, no samples are needed.

use num_bigint::BigUint;

use super::estimated::{Run, refuse_past_limit};
use super::partial::density_of;
use super::{Coefficient, Polynomial};
use crate::engine::binomial::{self, rough};
use crate::engine::confidence::{Interval, trials_needed};
use crate::engine::kernel::Kernel;
use crate::engine::subsets::{RandomSubsets, next_subset};
use crate::engine::{Block, Control, System};
use crate::error::Result;

/// So few sets are always tried in full. A smaller count could not be rounded to a whole number within ε.
const FEW_SETS: f64 = 1e4;

impl Run<'_> {
    /// Finds the coefficients row by row, given the whole polynomial in the fibres alone.
    pub(super) fn with_sites(&mut self, first_column: &Polynomial) -> Result<()> {
        let (m, n) = (first_column.fibres(), self.system.risks - first_column.fibres());
        let critical = Kernel::new(self.system, self.control.instruction_set()).critical_risks();
        let spare_sites = n - critical.iter().filter(|&&risk| risk >= m).count();
        let (of_sites, of_spare) = (binomial::row(n, n), binomial::row(spare_sites, n));
        let has_cuts = self.system.is_cut(|_| true);
        for count in first_column.coefficients() {
            let i = self.coefficients.len() / (n + 1);
            self.push(count.clone());
            for j in 1..=n {
                self.control.check()?;
                let at = self.coefficients.len();
                let before = [Some(at - 1), at.checked_sub(n + 1)].into_iter().flatten();
                let is_full = |at: usize| self.coefficients[at].lower == self.totals[at];
                let coefficient = if !has_cuts {
                    Coefficient::exact(BigUint::ZERO)
                } else if j > spare_sites || before.clone().any(is_full) {
                    Coefficient::exact(self.totals[at].clone())
                } else {
                    let with_critical = Coefficient::exact(&of_sites[j] - &of_spare[j]);
                    let floors = before.map(|at| density_of(&self.coefficients[at], &self.totals[at]).lower);
                    let floor = floors.fold(density_of(&with_critical, &of_sites[j]).lower, f64::max);
                    self.above_floor([(m, i), (n, j)], floor)?
                };
                self.push(coefficient);
            }
        }
        Ok(())
    }

    /// The next coefficient, whose density is `floor` or more.
    fn above_floor(&mut self, classes: [(usize, usize); 2], floor: f64) -> Result<Coefficient> {
        let [(m, i), (n, j)] = classes;
        let (sets, each) = (rough(m, i) * rough(n, j), RandomSubsets::sample_cost(self.system));
        let at = self.coefficients.len();
        if sets > FEW_SETS {
            let known = Interval { value: f64::midpoint(floor, 1.0), lower: floor, upper: 1.0 };
            if let Some(narrow) = known.within(self.goal.epsilon) {
                return Ok(Coefficient::sampled(narrow, &self.totals[at]));
            }
            // Setting a risk in one lane takes about 2 ns.
            let enumeration = sets * (each + 2.0 * (i + j) as f64);
            let most = trials_needed(floor.min(0.99), self.goal.epsilon, self.goal.delta) * each;
            refuse_past_limit(self.states as f64 * each + most.min(enumeration), "a larger epsilon, or `analyze`")?;
            let sampled = self.next_size(&classes).narrow_down(floor, enumeration)?;
            self.states += sampled.samples;
            if sampled.is_narrow {
                return Ok(Coefficient::sampled(sampled.interval, &self.totals[at]));
            }
        }
        self.states += sets.round() as u64;
        Ok(Coefficient::exact(count_all(self.system, classes, self.control)?.into()))
    }
}

/// The cuts among all sets of `i` of the first `m` risks and `j` of the other `n`.
fn count_all(system: &System, [(m, i), (n, j)]: [(usize, usize); 2], control: &Control) -> Result<u64> {
    let (mut kernel, mut failed) = (Kernel::new(system, control.instruction_set()), vec![Block::NONE; m + n]);
    let (mut cuts, mut lane) = (0, 0);
    let mut fibres: Vec<usize> = (0..i).collect();
    for _ in 0..rough(m, i).round() as u64 {
        let mut sites: Vec<usize> = (0..j).collect();
        for _ in 0..rough(n, j).round() as u64 {
            fibres.iter().for_each(|&fibre| failed[fibre].set(lane, true));
            sites.iter().for_each(|&site| failed[m + site].set(lane, true));
            lane += 1;
            if lane == Block::LANES {
                control.check()?;
                cuts += kernel.cuts(&failed, Block::ALL).count();
                failed.fill(Block::NONE);
                lane = 0;
            }
            next_subset(&mut sites);
        }
        next_subset(&mut fibres);
    }
    Ok(cuts + kernel.cuts(&failed, Block::first(lane as u64)).count())
}
