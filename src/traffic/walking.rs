//! Judges the likeliest states exactly, and adds up what happens in them.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use super::blame::Blame;
use super::figures::Figures;
use super::kernel::{Graph, Kernel};
use super::lanes::LANES;
use super::model::Model;
use super::served::Cause;
use super::sums::Judged;
use crate::engine::Control;
use crate::engine::likely::Likely;
use crate::error::Result;

/// The counted nanoseconds that a thread judges before the results are added up, which is done in order.
const TURN_EFFORT: f64 = 2e7;
/// Nor more batches than may list this many unserved demands between them.
const TURN_DEMANDS: usize = 200_000;
/// The kernels take at most one part in this many of the memory budget, unless there is only one.
const MEMORY_PARTS: usize = 4;

/// A kernel for each thread.
pub struct Kernels<'a> {
    model: &'a Model,
    kernels: Vec<Kernel<'a>>,
}

impl<'a> Kernels<'a> {
    pub fn new(model: &'a Model, graph: &Arc<Graph>, control: &'a Control) -> Result<Self> {
        // More threads than the memory budget has room for would make the work fail, not go faster.
        let mut kernels = vec![Kernel::new(model, graph.clone(), control)?];
        let room = control.memory().limit() / MEMORY_PARTS / kernels[0].bytes().max(1);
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
        let batches_each = by_effort.min(TURN_DEMANDS / (self.model.rates.len() + self.model.slots())).max(1);
        let threads = self.kernels.len();
        for turn in states.chunks(LANES * batches_each * threads) {
            // Threads take the next batch in turn, since one of them may start late.
            let batches: Vec<&[S]> = turn.chunks(LANES).collect();
            let next = AtomicUsize::new(0);
            let judge_some = |kernel: &mut Kernel<'a>| {
                let places = std::iter::repeat_with(|| next.fetch_add(1, Relaxed)).take_while(|&at| at < batches.len());
                places.map(|at| Ok((at, judge(kernel, batches[at])?))).collect::<Result<Vec<_>>>()
            };
            let by_thread: Vec<_> = self.kernels.par_iter_mut().map(judge_some).collect::<Result<_>>()?;

            let mut results: Vec<(usize, T)> = by_thread.into_iter().flatten().collect();
            results.sort_by_key(|&(at, _)| at);
            for (at, result) in results {
                take(batches[at], result);
            }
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
    /// The blocks of slots whose loads were found.
    pub blocks: u64,
    pub blame: Blame,
}

impl Seen {
    /// It has only what is known in closed form.
    pub fn nothing(model: &Model) -> Self {
        let figures = Figures::of(model);
        let mut sums = vec![0.0; figures.count()];
        for (demand, chance) in model.single_cuts.chances(model).into_iter().enumerate() {
            sums[figures.unserved_by(demand, Cause::NoPath)] = chance;
        }
        Self { sums, unseen: 1.0, states: 0, rechecked: 0, blocks: 0, blame: Blame::new(model.rates.len()) }
    }

    /// Judges the `fresh` states of `likely`. If it is stopped, what it has judged still counts.
    pub fn extend(
        &mut self,
        likely: &Likely,
        fresh: &[usize],
        kernels: &mut Kernels<'_>,
        control: &Control,
    ) -> Result<()> {
        let model = kernels.model;
        let judge = |kernel: &mut Kernel<'_>, states: &[usize]| {
            control.check()?;
            Judged::new(model, likely, states, kernel)
        };

        let mut done = 0;
        let take = |states: &[usize], judged: Judged| {
            judged.add_to(&mut self.sums);
            self.blame.add(&judged.batch.unserved, &judged.probabilities, |lane| likely.down(states[lane]));
            self.blocks += judged.batch.blocks_routed as u64;
            if judged.batch.was_rechecked {
                self.rechecked += states.len() as u64;
            }
            done += states.len();
            control.report("trying the likeliest states", done as f64 / fresh.len() as f64);
        };
        let result = kernels.run(fresh, judge, take);
        self.states += done as u64;
        self.unseen = likely.unseen() + fresh[done..].iter().map(|&state| likely.probability(state)).sum::<f64>();
        result
    }
}
