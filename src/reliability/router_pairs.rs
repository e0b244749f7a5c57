//! The pairs of a network's routers, for the search for the worst: first a hub with each other router, and then the
//! pairs whose way through the hub is least reliable.

use std::collections::BinaryHeap;

use super::worst_pair::{BATCH, Pair, Pairs, find_worst_pair};
use super::{Accuracy, Chooser, Effort, Engine, Evaluation, Options};
use crate::engine::cover::Cover;
use crate::engine::graph::Ordered;
use crate::engine::{Control, System};
use crate::error::{Error, Result};
use crate::network::{Network, RouterId};

const MAX_ROUTERS: usize = 2_000;
/// All pairs together may spend this many times what one answer may on being exact, and each at least the second figure.
const EFFORTS: f64 = 20.0;
const LEAST_EFFORT: f64 = 1e5;
/// The nanoseconds spent on a bound that may rule a pair out: far less than evaluating it takes.
const BOUND_EFFORT: f64 = 1e5;

/// The worst pair of `network`'s routers. `system_for` gives the system in which a pair are the terminals.
pub(super) fn find(
    network: &Network,
    system_for: &(dyn Fn(&[RouterId]) -> Result<System> + Sync),
    probabilities: &[f64],
    options: &Options,
    control: &Control,
) -> Result<Evaluation> {
    let count = network.routers().len();
    if count < 2 {
        return Err(Error::invalid("worst_pair", "there is no pair: the network has one logical node"));
    }
    if count > MAX_ROUTERS {
        return Err(Error::TooLarge(format!("the worst pair is sought among at most {MAX_ROUTERS} logical nodes")));
    }
    let mut degrees = vec![0; count];
    for end in network.links().iter().flat_map(|link| [link.a, link.b]) {
        degrees[end.0] += 1;
    }
    let hub = (0..count).max_by_key(|&router| degrees[router]).unwrap_or(0);
    let mut pairs = RouterPairs {
        system_for,
        probabilities,
        engine: options.engine,
        effort: Effort((EFFORTS * Effort::AUTO.0 / (count * count) as f64).clamp(LEAST_EFFORT, Effort::AUTO.0)),
        accuracy: options.accuracy.shared_by((count * (count - 1) / 2) as f64),
        control: control.quiet(),
        hub,
        untried_spokes: (0..count).filter(|&router| router != hub).collect(),
        spokes: Vec::new(),
        waiting: BinaryHeap::new(),
    };
    find_worst_pair(&mut pairs, options.accuracy, control)
}

struct RouterPairs<'a> {
    system_for: &'a (dyn Fn(&[RouterId]) -> Result<System> + Sync),
    probabilities: &'a [f64],
    engine: Engine,
    effort: Effort,
    /// What is asked of each pair.
    accuracy: Accuracy,
    control: Control,
    hub: usize,
    untried_spokes: Vec<usize>,
    /// The most that each router's loss to the hub can be, with the router; worst first once all are known.
    spokes: Vec<(f64, usize)>,
    /// For each spoke, the worst that it has not been tried with: the sum of their losses, and their places.
    waiting: BinaryHeap<(Ordered, usize, usize)>,
}

impl RouterPairs<'_> {
    fn queue(&mut self, first: usize, second: usize) {
        if let Some(other) = self.spokes.get(second) {
            self.waiting.push((Ordered(self.spokes[first].0 + other.0), first, second));
        }
    }

    fn is_spoke(&self, (a, b): Pair) -> bool {
        a == self.hub || b == self.hub
    }

    /// A bound on the loss from a few disjoint paths.
    fn quick_bound(&self, system: &System) -> Result<f64> {
        let patient = self.control.without_time_budget();
        let mut cover = Cover::new(system, self.probabilities, &patient)?;
        cover.refine(BOUND_EFFORT, &patient)?;
        // Near 1, a probability has lost the digits that tell pairs apart.
        let mass = if cover.mass() < 0.5 { cover.mass() } else { cover.mass() * (1.0 + 1e-12) };
        Ok(-(-mass.min(1.0)).ln_1p())
    }
}

fn in_order(a: usize, b: usize) -> Pair {
    (a.min(b), a.max(b))
}

impl Pairs for RouterPairs<'_> {
    fn next_batch(&mut self, worst: f64) -> Vec<Pair> {
        if !self.untried_spokes.is_empty() {
            return self.untried_spokes.iter().map(|&router| in_order(self.hub, router)).collect();
        }
        let mut batch = Vec::new();
        while batch.len() < BATCH && self.bound_on_the_rest().is_some_and(|bound| bound > worst) {
            let Some((_, first, second)) = self.waiting.pop() else { break };
            self.queue(first, second + 1);
            batch.push(in_order(self.spokes[first].1, self.spokes[second].1));
        }
        batch
    }

    fn learn(&mut self, pair: Pair, at_most: f64) {
        if !self.is_spoke(pair) {
            return;
        }
        self.spokes.push((at_most, pair.0 + pair.1 - self.hub));
        if self.spokes.len() == self.untried_spokes.len() {
            self.untried_spokes.clear();
            self.spokes.sort_by(|a, b| b.0.total_cmp(&a.0));
            (0..self.spokes.len()).for_each(|first| self.queue(first, first + 1));
        }
    }

    fn bound_on_the_rest(&self) -> Option<f64> {
        self.waiting.peek().map(|(Ordered(bound), ..)| *bound)
    }

    fn evaluate(&self, pair: Pair, worst: f64) -> Result<Option<Evaluation>> {
        let system = (self.system_for)(&[RouterId(pair.0), RouterId(pair.1)])?;
        if !self.is_spoke(pair) && self.quick_bound(&system)? <= worst {
            return Ok(None);
        }
        let chooser = Chooser::new(self.engine, self.effort);
        chooser.evaluate(&system, self.probabilities, self.accuracy, &self.control).map(Some)
    }
}
