//! Judges the likeliest states exactly, and adds up what happens in them.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use super::blame::Blame;
use super::figures::{ANY_UNSERVED, Figures, SHARE_LOST};
use super::kernel::{ALL, Batch, Graph, Kernel, LANES, Mask, lanes_of};
use super::model::Model;
use crate::engine::Control;
use crate::engine::likely::Likely;
use crate::error::Result;

/// The counted nanoseconds that a thread judges before the results are added up, which is done in order.
const TURN_EFFORT: f64 = 2e7;
/// Nor more batches than may list this many unserved demands between them.
const TURN_DEMANDS: usize = 200_000;

/// A kernel for each thread.
pub struct Kernels<'a> {
    model: &'a Model,
    kernels: Vec<Kernel<'a>>,
}

impl<'a> Kernels<'a> {
    pub fn new(model: &'a Model, graph: &Arc<Graph>, control: &'a Control) -> Result<Self> {
        // More threads than the memory budget has room for would make the work fail, not go faster.
        let mut kernels = vec![Kernel::new(model, graph.clone(), control)?];
        let room = control.memory().limit() / 4 / kernels[0].bytes().max(1);
        for _ in 1..rayon::current_num_threads().min(room) {
            kernels.push(Kernel::new(model, graph.clone(), control)?);
        }
        Ok(Self { model, kernels })
    }

    /// Has `judge` do each batch of `states`, on all threads, and hands the results to `take` in order.
    pub fn run<S: Sync, T: Send>(
        &mut self,
        states: &[S],
        judge: impl Fn(&mut Kernel<'a>, &[S]) -> Result<T> + Sync,
        mut take: impl FnMut(&[S], T),
    ) -> Result<()> {
        let by_effort = (TURN_EFFORT / self.model.state_cost()) as usize / LANES;
        let most = by_effort.min(TURN_DEMANDS / self.model.rates.len().max(1)).max(1);
        let threads = self.kernels.len();
        for turn in states.chunks(LANES * most * threads) {
            // Threads take the next batch in turn, since one of them may start late.
            let (batches, next) = (turn.chunks(LANES).collect::<Vec<_>>(), AtomicUsize::new(0));
            let judge_some = |kernel: &mut Kernel<'a>| {
                let places = std::iter::repeat_with(|| next.fetch_add(1, Relaxed)).take_while(|&at| at < batches.len());
                places.map(|at| Ok((at, judge(kernel, batches[at])?))).collect::<Result<Vec<_>>>()
            };
            let by_thread: Vec<_> = self.kernels.par_iter_mut().map(judge_some).collect::<Result<_>>()?;
            let mut results: Vec<(usize, T)> = by_thread.into_iter().flatten().collect();
            results.sort_by_key(|result| result.0);
            results.into_iter().for_each(|(at, result)| take(batches[at], result));
        }
        Ok(())
    }
}

/// What the states that have been judged add up to.
pub struct Seen {
    /// By figure.
    pub sums: Vec<f64>,
    /// The probability of all other states.
    pub unseen: f64,
    pub states: u64,
    /// The states that took twice the usual work.
    pub rechecked: u64,
    pub blame: Blame,
}

impl Seen {
    pub fn nothing(model: &Model) -> Self {
        let sums = vec![0.0; Figures::of(model).count()];
        Self { sums, unseen: 1.0, states: 0, rechecked: 0, blame: Blame::new(model.rates.len()) }
    }

    /// Judges the `fresh` states of `likely`. If it is stopped, what it has judged still counts.
    pub fn extend(
        &mut self,
        likely: &Likely,
        fresh: &[usize],
        kernels: &mut Kernels<'_>,
        control: &Control,
    ) -> Result<()> {
        let (model, mut done) = (kernels.model, 0);
        let judge = |kernel: &mut Kernel<'_>, states: &[usize]| {
            control.check()?;
            kernel.start(&model.always);
            for (lane, &state) in states.iter().enumerate() {
                likely.down(state).for_each(|effect| kernel.fail(lane, effect));
            }
            let batch = kernel.judge(states.len())?;
            let mut weights = [0.0; LANES];
            weights.iter_mut().zip(states).for_each(|(weight, &state)| *weight = likely.probability(state));
            Ok((batch.losses(model), batch, weights))
        };
        let take = |states: &[usize], (losses, batch, weights): ((Mask, [f64; LANES]), Batch, [f64; LANES])| {
            self.add(model, &batch, losses, &weights, |lane| likely.down(states[lane]));
            self.rechecked += if batch.was_rechecked { states.len() as u64 } else { 0 };
            done += states.len();
            control.report("trying the likeliest states", done as f64 / fresh.len() as f64);
        };
        let result = kernels.run(fresh, judge, take);
        self.states += done as u64;
        self.unseen = likely.unseen() + fresh[done..].iter().map(|&state| likely.probability(state)).sum::<f64>();
        result
    }

    fn add<I: Iterator<Item = usize>>(
        &mut self,
        model: &Model,
        batch: &Batch,
        (any, lost): (Mask, [f64; LANES]),
        weights: &[f64; LANES],
        down: impl Fn(usize) -> I,
    ) {
        let (figures, whole) = (Figures::of(model), weights.iter().sum::<f64>());
        let weigh = |lanes: Mask| if lanes == ALL { whole } else { lanes_of(lanes).map(|lane| weights[lane]).sum() };
        self.sums[ANY_UNSERVED] += weigh(any);
        for lane in lanes_of(any) {
            self.sums[SHARE_LOST] += weights[lane] * lost[lane];
            down(lane).for_each(|effect| self.sums[figures.lost_with(effect)] += weights[lane] * lost[lane]);
        }
        for &(link, lanes) in &batch.overloaded {
            self.sums[figures.overload(link)] += weigh(lanes);
        }
        for unserved in &batch.unserved {
            for (cause, lanes) in unserved.by_cause.into_iter().enumerate().filter(|&(_, lanes)| lanes != 0) {
                self.sums[figures.causes(unserved.demand) + cause] += weigh(lanes);
            }
        }
        self.blame.add(&batch.unserved, weights, down);
    }
}
