//! The lightest minimal cuts, by iterative deepening over [`Brancher`]'s tree.

use std::collections::BTreeSet;

use super::branching::{Brancher, Status};
use super::graph::Ordered;
use super::kernel::Kernel;
use super::{Block, Control, System};
use crate::error::{Error, Result, unless_stopped};

/// Sums of weights that differ by less than this are equal.
const SLACK: f64 = 1e-9;
/// The most cuts kept, and the most risks in one.
pub(crate) const MAX_CUTS: usize = 2_000_000;
const MAX_DEPTH: usize = 1_000;
/// What a risk that is always down weighs, so that the search still tries small cuts first.
const LEAST_WEIGHT: f64 = 1e-8;

/// The weights by which the lightest cuts are the likeliest.
pub(crate) fn weights_by_chance(probabilities: &[f64]) -> Vec<f64> {
    probabilities.iter().map(|p| (-p.ln()).max(LEAST_WEIGHT)).collect()
}

/// Finds minimal cuts in order of weight. A risk of infinite weight never fails.
pub(crate) struct CutSearch<'a> {
    brancher: Brancher<'a>,
    kernel: Kernel<'a>,
    scratch: Vec<Block>,
    weights: &'a [f64],
    control: &'a Control,
    max_effort: f64,
    /// Only the lightest `wanted` cuts are kept.
    wanted: usize,
    limit: f64,
    /// The least weight that `limit` has turned away.
    beyond: f64,
    failed: Vec<usize>,
    found: BTreeSet<(Ordered, Vec<usize>)>,
}

impl<'a> CutSearch<'a> {
    /// Gives up with [`Error::TooLarge`] after about `max_effort` nanoseconds of counted work.
    pub fn new(system: &'a System, weights: &'a [f64], max_effort: f64, control: &'a Control) -> Self {
        let mut brancher = Brancher::new(system, vec![1.0; system.risks]);
        for (status, _) in brancher.status.iter_mut().zip(weights).filter(|(_, weight)| weight.is_infinite()) {
            *status = Status::Up;
        }
        Self {
            brancher,
            kernel: Kernel::new(system, control.instruction_set()),
            scratch: vec![Block::NONE; system.risks],
            weights,
            control,
            max_effort,
            wanted: MAX_CUTS,
            limit: 0.0,
            beyond: f64::INFINITY,
            failed: Vec::new(),
            found: BTreeSet::new(),
        }
    }

    /// The `wanted` lightest minimal cuts, or all if there are fewer, lightest first.
    pub fn lightest(mut self, wanted: usize) -> Result<Vec<Vec<usize>>> {
        self.deepen(wanted)?;
        Ok(self.found.into_iter().map(|(_, cut)| cut).collect())
    }

    /// The same, but the time budget or the work limit leaves it with the lightest found so far. Says whether it finished.
    pub fn lightest_so_far(mut self, wanted: usize) -> Result<(Vec<Vec<usize>>, bool)> {
        let is_finished = unless_stopped(self.deepen(wanted))?.is_some();
        Ok((self.found.into_iter().map(|(_, cut)| cut).collect(), is_finished))
    }

    fn deepen(&mut self, wanted: usize) -> Result<()> {
        self.wanted = wanted.min(MAX_CUTS);
        // A step past the lightest risk lets a pass go many risks deep, so it grows only while passes stay cheap.
        let (mut step, mut last_effort) = (self.weights.iter().copied().fold(1.0, f64::min).max(SLACK), 0.0);
        while self.found.len() < self.wanted && self.limit.is_finite() {
            let (limit, before) = (self.limit, self.brancher.effort);
            self.pass()?;
            let effort = self.brancher.effort - before;
            if effort < 1.2 * last_effort {
                step = (2.0 * step).min(1.0);
            }
            (self.limit, last_effort) = (self.beyond.max(limit + step), effort);
        }
        Ok(())
    }

    /// Every minimal cut that weighs at most `limit`, lightest first.
    pub fn up_to(mut self, limit: f64) -> Result<Vec<Vec<usize>>> {
        self.limit = limit;
        self.pass()?;
        if self.found.len() == MAX_CUTS {
            return Err(Error::TooLarge(format!("there are more than {MAX_CUTS} minimal cuts that small")));
        }
        Ok(self.found.into_iter().map(|(_, cut)| cut).collect())
    }

    fn pass(&mut self) -> Result<()> {
        self.beyond = f64::INFINITY;
        if self.kernel.cuts(&self.scratch, Block::first(1)).get(0) {
            // The network is cut already, so the empty set is its one minimal cut.
            self.keep_if_minimal();
            return Ok(());
        }
        (1..self.brancher.order.len()).try_for_each(|target| self.descend(target, 0.0))
    }

    fn descend(&mut self, target: usize, weight: f64) -> Result<()> {
        self.control.check()?;
        if self.brancher.effort > self.max_effort || self.failed.len() > MAX_DEPTH {
            return Err(Error::TooLarge("the search for small cuts is past its work limit".into()));
        }
        let (weights, limit) = (self.weights, self.limit + SLACK);
        let mut least = weight;
        let paths = self.brancher.disjoint_paths(target, |path| {
            least += path.iter().map(|&risk| weights[risk]).fold(f64::INFINITY, f64::min);
            least <= limit
        });
        let Some(paths) = paths else { return Ok(()) };
        if least > limit {
            self.beyond = self.beyond.min(least);
            return Ok(());
        }
        let Some(path) = paths.into_iter().min_by_key(Vec::len) else {
            self.keep_if_minimal();
            return Ok(());
        };
        for &risk in &path {
            self.brancher.status[risk] = Status::Failed;
            self.failed.push(risk);
            self.descend(target, weight + weights[risk])?;
            self.failed.pop();
            self.brancher.status[risk] = Status::Up;
        }
        path.iter().for_each(|&risk| self.brancher.status[risk] = Status::Free);
        Ok(())
    }

    fn keep_if_minimal(&mut self) {
        let mut cut = self.failed.clone();
        cut.sort_unstable();
        let mut minimal = true;
        // Lane i tries the cut without its i-th risk.
        for start in (0..cut.len()).step_by(Block::LANES) {
            cut.iter().for_each(|&risk| self.scratch[risk] = Block::ALL);
            let tried = &cut[start..cut.len().min(start + Block::LANES)];
            tried.iter().enumerate().for_each(|(lane, &risk)| self.scratch[risk].set(lane, false));
            minimal &= self.kernel.cuts(&self.scratch, Block::first(tried.len() as u64)).is_empty();
        }
        cut.iter().for_each(|&risk| self.scratch[risk] = Block::NONE);
        self.brancher.effort += 5.0 * self.scratch.len() as f64;
        if !minimal {
            return;
        }
        self.found.insert((Ordered(cut.iter().map(|&risk| self.weights[risk]).sum()), cut));
        if self.found.len() > self.wanted {
            self.found.pop_last();
        }
        if self.found.len() == self.wanted
            && let Some((Ordered(heaviest), _)) = self.found.last()
        {
            // From here on only a strictly lighter cut is of interest.
            self.limit = self.limit.min(heaviest - 2.0 * SLACK);
        }
    }
}

/// The fewest risks that cut the system, or `None` if nothing does.
pub(crate) fn min_cut_size(system: &System, max_effort: f64, control: &Control) -> Result<Option<usize>> {
    let weights = vec![1.0; system.risks];
    Ok(CutSearch::new(system, &weights, max_effort, control).lightest(1)?.first().map(Vec::len))
}
