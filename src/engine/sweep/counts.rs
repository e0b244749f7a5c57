//! Carries counts of failure sets through a sweep.

use num_bigint::BigUint;
use num_traits::{One, Zero};

use super::Sweep;
use super::builder::Branch;
use crate::engine::Control;
use crate::engine::binomial::add_free_risk;
use crate::error::Result;

impl Sweep<'_> {
    /// The cuts by weight, up to `max_weight`, where original risk `r` weighs `strides[r]`; and the
    /// states visited. With all strides 1 that is the cut vector.
    ///
    /// A state's counts lie end to end in one run of words, each wide enough that no carry leaves
    /// it. Adding two polynomials is then one long addition, and multiplying by x is a shift.
    pub fn counts(&self, strides: &[usize], max_weight: usize, control: &Control) -> Result<(Vec<BigUint>, u64)> {
        let words = words_per_count(strides.len(), max_weight);
        let mut total = vec![0; (max_weight + 1) * words];
        total[0] = u64::from(self.reduced.constant() == Some(true));
        let (mut values, mut width) = (vec![0; words], words);
        values[0] = 1;
        let mut lease = control.memory().lease(0)?;
        let states = self.run(control, &mut |transition| {
            let shifts: Vec<usize> = self.reduced.groups[transition.risk].iter().map(|&r| strides[r] * words).collect();
            let next_width = total.len().min(width + shifts.iter().sum::<usize>());
            let of = |branch: Branch| &values[branch.parent() * width..][..width];
            // A group fails in every way but one: the product of 1 + x^stride, less 1.
            let spread = |sum: &mut [u64], failed: &mut [u64]| {
                for &shift in &shifts {
                    add(sum.get_mut(shift..).unwrap_or_default(), failed);
                    add_shifted_self(failed, shift);
                }
            };

            shifts.iter().for_each(|&shift| add_shifted_self(&mut total, shift));
            let mut failed = vec![0; next_width];
            for &branch in &transition.cut {
                add(if branch.failed() { &mut failed } else { &mut total }, of(branch));
            }
            spread(&mut total, &mut failed);

            lease.resize(8 * (values.len() + 2 * transition.states() * next_width))?;
            let mut next = vec![0; transition.states() * next_width];
            transition.fill(&mut next, next_width, |shard, next| {
                let mut failed = vec![0; if shifts.len() > 1 { next.len() } else { 0 }];
                for &(branch, state) in shard.arcs.iter().take_while(|_| control.check().is_ok()) {
                    let place = state as usize * next_width..(state as usize + 1) * next_width;
                    match (branch.failed(), &shifts[..]) {
                        (false, _) => add(&mut next[place], of(branch)),
                        (true, &[shift]) => add(next[place].get_mut(shift..).unwrap_or_default(), of(branch)),
                        (true, _) => add(&mut failed[place], of(branch)),
                    }
                }
                let rows = next.chunks_mut(next_width).zip(failed.chunks_mut(next_width));
                rows.take_while(|_| control.check().is_ok()).for_each(|(sum, failed)| spread(sum, failed));
            });
            (values, width) = (next, next_width);
            control.check()
        })?;

        let bytes = |count: &[u64]| count.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<u8>>();
        let mut counts: Vec<BigUint> = total.chunks(words).map(|count| BigUint::from_bytes_le(&bytes(count))).collect();
        let mut idle = vec![true; strides.len()];
        self.reduced.groups.iter().flatten().for_each(|&risk| idle[risk] = false);
        for risk in (0..strides.len()).filter(|&risk| idle[risk]) {
            control.check()?;
            add_free_risk(&mut counts, strides[risk]);
        }
        Ok((counts, states))
    }

    /// Roughly what carrying counts adds to the cost of a state, as a multiple of that cost.
    pub fn counting_overhead(risks: usize, max_weight: usize) -> f64 {
        1.0 + ((max_weight + 1) * words_per_count(risks, max_weight)) as f64 / 60.0
    }

    /// The fewest original risks whose survival alone avoids a cut, and the number of such sets.
    pub fn smallest_survivors(&self, control: &Control) -> Result<Option<(usize, BigUint)>> {
        let none = (usize::MAX, BigUint::zero());
        let mut best = if self.reduced.constant() == Some(false) { (0, BigUint::one()) } else { none.clone() };
        let mut values = vec![(0, BigUint::one())];
        self.run(control, &mut |transition| {
            // In a smallest set, a group that fails has no survivor, and nor has any later group.
            let offer = |best: &mut (usize, BigUint), branch: Branch| {
                let (size, count) = &values[branch.parent()];
                let size = size + if branch.failed() { 0 } else { self.reduced.groups[transition.risk].len() };
                if size < best.0 {
                    *best = (size, count.clone());
                } else if size == best.0 {
                    best.1 += count;
                }
            };
            transition.safe.iter().for_each(|&branch| offer(&mut best, branch));
            let mut next = vec![none.clone(); transition.states()];
            transition.fill(&mut next, 1, |shard, next| {
                shard.arcs.iter().for_each(|&(branch, state)| offer(&mut next[state as usize], branch));
            });
            values = next;
            Ok(())
        })?;
        Ok((best.0 != usize::MAX).then_some(best))
    }
}

/// No count exceeds 2^risks, nor (risks + 1)^weight.
fn words_per_count(risks: usize, max_weight: usize) -> usize {
    risks.min(max_weight.saturating_mul((risks + 1).ilog2() as usize + 1)) / 64 + 1
}

/// Adds as much of `part` as fits to `sum`. Both end at the end of a count, so no carry is left.
fn add(sum: &mut [u64], part: &[u64]) {
    let mut carry = false;
    for (sum, &part) in sum.iter_mut().zip(part) {
        (*sum, carry) = sum.carrying_add(part, carry);
    }
}

/// Multiplies by 1 + x^stride, where `shift` is the stride in words.
fn add_shifted_self(counts: &mut [u64], shift: usize) {
    let before = counts.to_vec();
    add(counts.get_mut(shift..).unwrap_or_default(), &before);
}
