//! Judges a batch of listed states, and adds what happens in them to the figures.

use super::figures::{ANY_UNSERVED, Figures, SHARE_DROPPED, SHARE_LOST};
use super::kernel::{Batch, Kernel, Part};
use super::lanes::{ALL, LANES, Mask, has_lane, lanes_of};
use super::model::Model;
use super::served::Cause;
use crate::engine::likely::Likely;
use crate::error::Result;

/// A batch of listed states, with what a thread has worked out of it.
pub struct Judged {
    /// What happens to them in any slot.
    pub batch: Batch,
    /// By lane.
    pub probabilities: [f64; LANES],
    terms: Terms,
}

/// What a batch adds to the figures.
enum Terms {
    /// Each with its figure. One batch touches few.
    Some(Vec<(usize, f64)>),
    /// By figure. The slots of a series touch them again and again.
    All(Vec<f64>),
}

impl Terms {
    #[inline]
    fn add(&mut self, figure: usize, amount: f64) {
        match self {
            Self::Some(terms) => terms.push((figure, amount)),
            Self::All(sums) => sums[figure] += amount,
        }
    }
}

impl Judged {
    pub fn new(model: &Model, likely: &Likely, states: &[usize], kernel: &mut Kernel<'_>) -> Result<Self> {
        kernel.start(&model.always);
        let mut probabilities = [0.0; LANES];
        for (lane, &state) in states.iter().enumerate() {
            kernel.fail(lane, likely.down(state));
            probabilities[lane] = likely.probability(state);
        }
        let down = |lane: usize| likely.down(states[lane]);
        let cut_lanes = model.single_cuts.in_batch(model.rates.len(), (0..states.len()).map(down));
        let of_states = Weights { probabilities: &probabilities, down, cut: |demand| cut_lanes.of(demand) };

        let Some(series) = model.deciding_series() else {
            let batch = kernel.judge(states.len())?;
            let mut terms = Terms::Some(Vec::with_capacity(batch.unserved.len()));
            of_states.add(model, &batch, &mut terms);
            return Ok(Self { batch, probabilities, terms });
        };

        let figures = Figures::of(model);
        let mut terms = Terms::All(vec![0.0; figures.count()]);
        let batch = kernel.judge_in_every_slot(series, states.len(), |batch, part| match part {
            Part::Calm => of_states.add(model, batch, &mut terms),
            Part::Block { .. } if batch.unserved.is_empty() && batch.overloaded.is_empty() => {}
            Part::Block { lane, block } => {
                let of_slots = Weights {
                    probabilities: &[probabilities[lane] / series.slots() as f64; LANES],
                    down: |_| down(lane),
                    cut: |demand| if has_lane(cut_lanes.of(demand), lane) { ALL } else { 0 },
                };
                of_slots.add(model, batch, &mut terms);
                let congested =
                    batch.unserved.iter().fold(0, |any, unserved| any | unserved.causes.by(Cause::Congestion));
                for place in lanes_of(congested) {
                    terms.add(figures.congested_in(series.slot_at[block * LANES + place]), probabilities[lane]);
                }
            }
        })?;
        Ok(Self { batch, probabilities, terms })
    }

    /// `sums` are by figure.
    pub fn add_to(&self, sums: &mut [f64]) {
        match &self.terms {
            Terms::Some(terms) => {
                for &(figure, amount) in terms {
                    sums[figure] += amount;
                }
            }
            Terms::All(terms) => {
                for (sum, amount) in sums.iter_mut().zip(terms) {
                    *sum += amount;
                }
            }
        }
    }
}

/// What the lanes of a batch stand for.
struct Weights<'a, D, C> {
    probabilities: &'a [f64; LANES],
    /// Gives a lane's effects.
    down: D,
    /// Gives the lanes in which a single cut of a demand is down. Those are counted in closed form.
    cut: C,
}

impl<I: Iterator<Item = usize>, D: Fn(usize) -> I, C: Fn(usize) -> Mask> Weights<'_, D, C> {
    fn add(&self, model: &Model, batch: &Batch, terms: &mut Terms) {
        let figures = Figures::of(model);
        let probabilities = self.probabilities;
        let are_alike = probabilities.iter().all(|&probability| probability == probabilities[0]);
        let of_all_lanes: f64 = probabilities.iter().sum();
        let probability = |lanes: Mask| match lanes {
            _ if are_alike => probabilities[0] * f64::from(lanes.count_ones()),
            ALL => of_all_lanes,
            _ => lanes_of(lanes).map(|lane| probabilities[lane]).sum(),
        };

        let losses = batch.losses(model);
        terms.add(ANY_UNSERVED, probability(losses.lanes));
        for lane in lanes_of(losses.lanes) {
            let expected_loss = probabilities[lane] * losses.shares[lane];
            terms.add(SHARE_LOST, expected_loss);
            for effect in (self.down)(lane) {
                terms.add(figures.lost_with(effect), expected_loss);
            }
        }
        for (figure, shares) in SHARE_DROPPED.into_iter().zip(&losses.dropped) {
            terms.add(figure, shares.iter().zip(probabilities).map(|(share, probability)| share * probability).sum());
        }
        for overloaded in &batch.overloaded {
            terms.add(figures.overload(overloaded.link), probability(overloaded.lanes));
        }
        for unserved in &batch.unserved {
            let causes = unserved.causes.without_no_path((self.cut)(unserved.demand));
            for (cause, lanes) in causes.by_cause().filter(|&(_, lanes)| lanes != 0) {
                terms.add(figures.unserved_by(unserved.demand, cause), probability(lanes));
            }
            if unserved.end_down != 0 {
                terms.add(figures.end_down(unserved.demand), probability(unserved.end_down));
            }
        }
    }
}
