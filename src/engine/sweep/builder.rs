//! Makes each layer of states from the one before.
//!
//! A layer is split into shards by hash. Threads first post every child to its shard, and then each
//! shard merges its own post. The number of shards depends only on the size of the layer, so states
//! are numbered, and sums are taken, in the same order on any number of threads.

use hashbrown::HashTable;
use rayon::prelude::*;

use super::plan::{Level, Sweep, too_wide};
use super::state::{Settled, State};
use crate::engine::Control;
use crate::error::Result;

/// The states that a shard aims to hold, so that its table stays in cache.
const SHARD_STATES: usize = 16_384;
/// Smaller layers are still split, down to this, to give the threads work.
const MIN_SHARD_STATES: usize = 1024;
const MAX_SHARDS: usize = 1024;
const MAX_POSTERS: usize = 8;

/// A state of the previous layer, and what its risk did.
#[derive(Clone, Copy, Debug)]
pub(super) struct Branch(u32);

impl Branch {
    pub fn parent(self) -> usize {
        (self.0 >> 1) as usize
    }

    pub fn failed(self) -> bool {
        self.0 & 1 == 1
    }
}

/// Where every branch of a layer leads. The next layer's states are numbered shard by shard.
#[derive(Debug, Default)]
pub(super) struct Transition {
    pub risk: usize,
    pub shards: Vec<Shard>,
    pub cut: Vec<Branch>,
    pub safe: Vec<Branch>,
}

#[derive(Debug, Default)]
pub(super) struct Shard {
    pub states: usize,
    /// Each branch that leads here, with the number of its state within the shard.
    pub arcs: Vec<(Branch, u32)>,
}

impl Transition {
    pub fn states(&self) -> usize {
        self.shards.iter().map(|shard| shard.states).sum()
    }

    /// Calls `fill` for each shard, in parallel, with its part of `values`: `width` for each state.
    pub fn fill<T: Send>(&self, values: &mut [T], width: usize, fill: impl Fn(&Shard, &mut [T]) + Sync) {
        if let [only] = &self.shards[..] {
            return fill(only, values);
        }
        let mut rest = values;
        let parts: Vec<_> = self.shards.iter().filter_map(|shard| rest.split_off_mut(..shard.states * width)).collect();
        parts.into_par_iter().zip(&self.shards).for_each(|(part, shard)| fill(shard, part));
    }
}

impl Sweep<'_> {
    /// Shows `visit` each transition in turn, and returns the number of states made.
    pub(super) fn run(&self, control: &Control, visit: &mut dyn FnMut(&Transition) -> Result<()>) -> Result<u64> {
        match (self.slots, self.bits) {
            (..=16, 0) => self.run_with::<1, 0>(control, visit),
            (..=16, ..=64) => self.run_with::<1, 1>(control, visit),
            (..=32, ..=64) => self.run_with::<2, 1>(control, visit),
            _ => self.run_with::<4, 4>(control, visit),
        }
    }

    fn run_with<const LABELS: usize, const WORDS: usize>(
        &self,
        control: &Control,
        visit: &mut dyn FnMut(&Transition) -> Result<()>,
    ) -> Result<u64> {
        let mut layer = Layer { shards: vec![vec![State::<LABELS, WORDS>::START]], posters: Vec::new() };
        let mut transition = Transition::default();
        let mut lease = control.memory().lease(0)?;
        let guesses = &self.order.states;
        let (mut states, mut widest, mut made) = (1, 1, 0);
        let (mut guessed, mut guessed_left) = (0.0, self.order.total_states());
        for (level, guess) in self.levels.iter().zip(guesses) {
            // Buffers keep their size: a state, two children in the post and two arcs, with room to grow.
            widest = widest.max(states);
            lease.resize(widest * (6 * size_of::<State<LABELS, WORDS>>() + 64))?;
            layer.advance(level, &mut transition, control)?;
            visit(&transition)?;
            states = transition.states();
            made += states as u64;
            (guessed, guessed_left) = (guessed + guess, guessed_left - guess);
            control.report("sweeping", guessed / (guessed + guessed_left));
            // How the guesses have fared so far says what is still to come.
            let expected = made as f64 / guessed * guessed_left;
            let hopeless = made as f64 > self.max_states / 100.0 && expected > 4.0 * self.max_states;
            if hopeless || made as f64 > self.max_states || states >= 1 << 30 {
                return Err(too_wide());
            }
        }
        Ok(made)
    }
}

struct Layer<const LABELS: usize, const WORDS: usize> {
    shards: Vec<Vec<State<LABELS, WORDS>>>,
    posters: Vec<Poster<LABELS, WORDS>>,
}

/// The children of a run of shards.
#[derive(Default)]
struct Poster<const LABELS: usize, const WORDS: usize> {
    by_shard: Vec<Vec<(State<LABELS, WORDS>, Branch)>>,
    cut: Vec<Branch>,
    safe: Vec<Branch>,
}

impl<const LABELS: usize, const WORDS: usize> Layer<LABELS, WORDS> {
    fn advance(&mut self, level: &Level, transition: &mut Transition, control: &Control) -> Result<()> {
        let states: usize = self.shards.iter().map(Vec::len).sum();
        let shards = (states / SHARD_STATES)
            .max((states / MIN_SHARD_STATES).min(MAX_POSTERS))
            .next_power_of_two()
            .min(MAX_SHARDS);
        let run = self.shards.len().div_ceil(MAX_POSTERS);
        self.posters.resize_with(self.shards.len() / run, Poster::default);
        let post = |(at, poster): (usize, &mut Poster<LABELS, WORDS>)| {
            let first = self.shards[..at * run].iter().map(Vec::len).sum();
            poster.post(&self.shards[at * run..][..run], first, level, shards, control)
        };
        if self.posters.len() == 1 {
            self.posters.iter_mut().enumerate().try_for_each(post)?;
        } else {
            self.posters.par_iter_mut().enumerate().try_for_each(post)?;
        }

        transition.risk = level.risk;
        transition.cut = self.posters.iter().flat_map(|poster| &poster.cut).copied().collect();
        transition.safe = self.posters.iter().flat_map(|poster| &poster.safe).copied().collect();
        transition.shards.resize_with(shards, Shard::default);
        self.shards.resize_with(shards, Vec::new);
        let posters = &self.posters;
        if shards == 1 {
            merge(posters, 0, &mut HashTable::new(), &mut self.shards[0], &mut transition.shards[0]);
            return Ok(());
        }
        let all = self.shards.par_iter_mut().zip(&mut transition.shards).enumerate();
        all.try_for_each_init(HashTable::new, |table, (at, (states, shard))| {
            control.check().map(|()| merge(posters, at, table, states, shard))
        })
    }
}

impl<const LABELS: usize, const WORDS: usize> Poster<LABELS, WORDS> {
    #[inline(never)]
    fn post(
        &mut self,
        parents: &[Vec<State<LABELS, WORDS>>],
        first: usize,
        level: &Level,
        shards: usize,
        control: &Control,
    ) -> Result<()> {
        self.by_shard.resize_with(shards, Vec::new);
        self.by_shard.iter_mut().for_each(Vec::clear);
        self.cut.clear();
        self.safe.clear();
        let mut number = 2 * first as u32;
        for shard in parents {
            control.check()?;
            for &state in shard {
                self.file(state.step(level, false), Branch(number));
                self.file(state.step(level, true), Branch(number + 1));
                number += 2;
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn file(&mut self, child: Result<State<LABELS, WORDS>, Settled>, branch: Branch) {
        match child {
            // The table uses the lowest and highest bits of the hash, so shards take the middle.
            Ok(child) => {
                let shard = (child.hash() >> 32) as usize & (self.by_shard.len() - 1);
                self.by_shard[shard].push((child, branch));
            }
            Err(Settled::Cut) => self.cut.push(branch),
            Err(Settled::Safe) => self.safe.push(branch),
        }
    }
}

fn merge<const LABELS: usize, const WORDS: usize>(
    posters: &[Poster<LABELS, WORDS>],
    at: usize,
    table: &mut HashTable<u32>,
    states: &mut Vec<State<LABELS, WORDS>>,
    shard: &mut Shard,
) {
    let children = posters.iter().map(|poster| poster.by_shard[at].len()).sum();
    states.clear();
    shard.arcs.clear();
    shard.arcs.reserve_exact(children);
    table.clear();
    table.reserve(children, |_| 0);
    for poster in posters {
        for (child, branch) in &poster.by_shard[at] {
            let hash = child.hash();
            let number = table.find(hash, |&known| states[known as usize] == *child).copied().unwrap_or_else(|| {
                states.push(*child);
                *table.insert_unique(hash, states.len() as u32 - 1, |&known| states[known as usize].hash()).get()
            });
            shard.arcs.push((*branch, number));
        }
    }
    shard.states = states.len();
}
