//! Carries a probability through a sweep.

use super::builder::Branch;
use super::{Sweep, Transition};
use crate::engine::Control;
use crate::engine::reduce::Chance;
use crate::error::Result;

impl Sweep<'_> {
    /// The chances of a cut and of none, given each original risk's probability, and the states
    /// visited. Both are sums of products of positive numbers, so nothing cancels.
    pub fn probability(&self, probabilities: &[f64], control: &Control) -> Result<(Chance, u64)> {
        let mut forward = Forward::new(self, probabilities);
        let states = self.run(control, &mut |transition| {
            forward.advance(transition);
            Ok(())
        })?;
        Ok((forward.total(), states))
    }
}

pub(super) struct Forward {
    pub chances: Vec<Chance>,
    /// By state of the current layer: the probability of getting there.
    pub values: Vec<f64>,
    spare: Vec<f64>,
    total: Chance,
}

impl Forward {
    pub fn new(sweep: &Sweep, probabilities: &[f64]) -> Self {
        let is = |cut: bool| f64::from(u8::from(sweep.reduced.constant() == Some(cut)));
        let total = Chance { down: is(true), up: is(false) };
        Self { chances: sweep.reduced.chances(probabilities), values: vec![1.0], spare: Vec::new(), total }
    }

    pub fn advance(&mut self, transition: &Transition) {
        let factors = [self.chances[transition.risk].up, self.chances[transition.risk].down];
        let carried = |branch: &Branch| self.values[branch.parent()] * factors[usize::from(branch.failed())];
        self.total.down += transition.cut.iter().map(carried).sum::<f64>();
        self.total.up += transition.safe.iter().map(carried).sum::<f64>();
        self.spare.resize(transition.states(), 0.0);
        transition.fill(&mut self.spare, 1, |shard, next| {
            next.fill(0.0);
            shard.arcs.iter().for_each(|(branch, state)| next[*state as usize] += carried(branch));
        });
        std::mem::swap(&mut self.values, &mut self.spare);
    }

    pub fn total(&self) -> Chance {
        Chance { down: self.total.down.min(1.0), up: self.total.up.min(1.0) }
    }
}
