//! Choosing a method that keeps the digits of both the reliability and the unreliability.

use num_bigint::BigUint;

use super::sampling::{self, Plain, Rooted};
use super::walks::Walks;
use crate::design::graph::Graph;
use crate::design::trees;
use crate::engine::binomial::ln_power;
use crate::engine::confidence::Interval;
use crate::engine::dense::{self, Parts};
use crate::engine::rare::{self, Wanted};
use crate::engine::reduce::Reduced;
use crate::engine::{Control, System};
use crate::error::{Error, Result};
use crate::reliability::{Accuracy, Effort, Engine, Estimate, Evaluation, Method, Options, evaluate_system};

/// Up to this many nodes, going through the sets of nodes is quicker than planning a sweep.
const FEW_NODES: usize = 15;
/// With at least this chance of staying connected, it is the cuts that are sampled.
const MOSTLY_CONNECTED: f64 = 0.6;

/// Evaluates one graph at any p, and remembers which exact methods it is too wide for.
pub(in crate::design) struct Evaluator<'a> {
    pub(super) graph: &'a Graph,
    system: System,
    ln_trees: Option<f64>,
    engine: Engine,
    /// What `Auto` may spend on one sweep.
    pub effort: Effort,
    sweeps_all: bool,
    pub(super) sweeps_pairs: bool,
}

impl<'a> Evaluator<'a> {
    /// `graph` has two nodes or more. Its number of spanning `trees` tightens what is sampled.
    pub fn new(graph: &'a Graph, trees: Option<&BigUint>, engine: Engine) -> Self {
        let sweeps = engine != Engine::Sample;
        Self {
            graph,
            system: graph.system(),
            ln_trees: trees.map(trees::ln),
            engine,
            effort: Effort::AUTO,
            sweeps_all: sweeps,
            sweeps_pairs: sweeps,
        }
    }

    pub fn all_terminal(&mut self, p: f64, accuracy: Accuracy, control: &Control) -> Result<Evaluation> {
        if !self.graph.is_connected() {
            return Ok(Evaluation::certain(1.0));
        }
        if p == 0.0 || p == 1.0 {
            return Ok(Evaluation::certain(p));
        }
        let early = self.time_for_exact(control);
        if let Some(found) = self.if_complete(self.graph.nodes, p, control)? {
            return Ok(found);
        }
        if self.sweeps_all && !self.prefers_parts() {
            match self.sweep(None, p, self.effort, &early)? {
                Some(found) => return Ok(found),
                None => self.sweeps_all = false,
            }
        }
        match self.parts(p, &early)? {
            Some(parts) => Ok(Evaluation::of_chance(parts.chance(&self.system.terminals), Method::Enumeration)),
            None => self.sample(None, p, accuracy, control),
        }
    }

    pub(super) fn time_for_exact(&self, control: &Control) -> Control {
        control.with_share_of_time(if self.engine == Engine::Auto { 0.5 } else { 1.0 })
    }

    fn has_shortcuts(&self) -> bool {
        matches!(self.engine, Engine::Auto | Engine::Exact)
    }

    pub(super) fn prefers_parts(&self) -> bool {
        self.has_shortcuts() && self.graph.nodes <= FEW_NODES
    }

    pub(super) fn if_complete(&self, terminals: usize, p: f64, control: &Control) -> Result<Option<Evaluation>> {
        let multiplicity = dense::complete_multiplicity(&self.system).filter(|_| self.has_shortcuts());
        let Some(multiplicity) = multiplicity else { return Ok(None) };
        let chance = dense::complete(self.graph.nodes, multiplicity, terminals, p, &control.without_time_budget())?;
        Ok(Some(Evaluation::of_chance(chance, Method::ClosedForm)))
    }

    /// `None` if the graph has too many nodes.
    pub(super) fn parts(&self, p: f64, control: &Control) -> Result<Option<Parts>> {
        let effort = if self.engine == Engine::Exact { Effort::FULL } else { Effort::AUTO };
        if !self.has_shortcuts() || !effort.allows_parts(self.graph.nodes) {
            return Ok(None);
        }
        self.unless_beyond_reach(Parts::new(&self.system, p, control))
    }

    /// For `pair`, or with none for all nodes. `None` if that is more than `Auto`'s `effort`.
    pub(super) fn sweep(
        &self,
        pair: Option<(usize, usize)>,
        p: f64,
        effort: Effort,
        control: &Control,
    ) -> Result<Option<Evaluation>> {
        let (system, probabilities) = (self.system_for(pair), vec![p; self.system.risks]);
        if self.engine == Engine::Enumerate {
            let options = Options { engine: self.engine, ..Options::default() };
            return evaluate_system(&system, &probabilities, &options, effort, control).map(Some);
        }
        let effort = if self.engine == Engine::Exact { Effort::FULL } else { effort };
        let reduced = Reduced::new(&system, control.instruction_set());
        let swept = effort.sweep(&reduced, control).and_then(|sweep| sweep.probability(&probabilities, control));
        self.unless_beyond_reach(swept.map(|(chance, _)| Evaluation::of_chance(chance, Method::Sweep)))
    }

    fn unless_beyond_reach<T>(&self, result: Result<T>) -> Result<Option<T>> {
        match result {
            Err(Error::TooLarge(_)) => Ok(None),
            Err(Error::OutOfTime) if self.engine == Engine::Auto => Ok(None),
            result => result.map(Some),
        }
    }

    fn system_for(&self, pair: Option<(usize, usize)>) -> System {
        pair.map_or_else(|| self.system.clone(), |(a, b)| self.system.with_terminals(&[a, b]))
    }

    /// Estimates the rarer of the two outcomes, whose relative error bounds that of the other. A
    /// trial run on its own random numbers picks it, and so cannot harm the guarantee.
    pub(super) fn sample(
        &self,
        pair: Option<(usize, usize)>,
        p: f64,
        accuracy: Accuracy,
        control: &Control,
    ) -> Result<Evaluation> {
        if matches!(self.engine, Engine::Exact | Engine::Enumerate) {
            return Err(Error::TooLarge("the graph is too wide for an exact answer: use method `auto`".into()));
        }
        let (system, goal) = (self.system_for(pair), accuracy.goal());
        let plain = Plain { system: &system, p };
        if plain.trial_rate(goal.seed, &control.without_time_budget())? >= MOSTLY_CONNECTED {
            let sampled = rare::estimate(&system, &vec![p; system.risks], goal, Wanted::Unreliability, control)?;
            let unreliability = Estimate::bounded(sampled.interval, 1.0 - goal.delta, Method::Sampling);
            return Ok(Evaluation::new(unreliability, unreliability.complement(), sampled.samples));
        }
        let reliability = match pair {
            None => sampling::estimate(&Rooted::new(self.graph, p), self.tree_bounds(p), goal, control)?,
            Some((a, b)) => {
                let known = between(ln_power(1.0 - p, self.graph.spread_from(a).1[b]), 0.0);
                match Walks::if_rare(self.graph, (a, b), p, control)? {
                    Some(walks) => sampling::estimate(&walks, known, goal, control)?,
                    None => sampling::estimate(&plain, known, goal, control)?,
                }
            }
        };
        Ok(Evaluation::new(reliability.complement(), reliability, 0))
    }

    /// The graph is connected if just a spanning tree survives, and only if at least one does.
    fn tree_bounds(&self, p: f64) -> Interval {
        let Some(ln_trees) = self.ln_trees else { return Interval::UNKNOWN };
        let some_tree = ln_trees + ln_power(1.0 - p, self.graph.nodes - 1);
        between(some_tree + ln_power(p, self.graph.ends.len() + 1 - self.graph.nodes), some_tree)
    }
}

/// The interval between two logarithms, widened for their rounding.
fn between(ln_lower: f64, ln_upper: f64) -> Interval {
    let (lower, upper) = ((ln_lower - 1e-10).exp(), (ln_upper + 1e-10).exp().min(1.0));
    Interval { value: lower, lower, upper }
}
