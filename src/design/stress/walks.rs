//! Two-terminal reliability near p = 1, by Karp and Luby's method over walks.
//!
//! A trial draws a walk between the terminals, in proportion to the chance that its links are up,
//! and then the other links. It is a hit if the walk is the path that breadth-first search finds.
//! Each connected state has just one such path, so the hits add up to the reliability.

use rand::RngExt;
use serde::{Deserialize, Serialize};

use super::sampling::Experiment;
use crate::design::graph::Graph;
use crate::engine::binomial::any_up;
use crate::engine::graph::Entry;
use crate::engine::random::Stream;
use crate::engine::{Block, Control};
use crate::error::{Error, Result};

/// With more mass than this, plain sampling is quicker.
const MAX_MASS: f64 = 0.03;
/// Weights grow by this factor a step beyond their due, so that they come to exceed their limit.
const SLACK: f64 = 1.0 + 1e-4;
const MAX_ROUNDS: usize = 3_000;
const NOWHERE: usize = usize::MAX;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Walks {
    graph: Graph,
    from: usize,
    to: usize,
    /// By bundle: the chance that one of its links is up.
    up: Vec<f64>,
    /// By arc: at least its chance of being up, times the weights of the arcs that may follow it.
    /// A walk never turns straight back, returns to its start or goes on from its end.
    weights: Vec<f64>,
}

impl Walks {
    /// `None` unless the walks weigh little in all.
    pub(super) fn if_rare(
        graph: &Graph,
        (from, to): (usize, usize),
        p: f64,
        control: &Control,
    ) -> Result<Option<Self>> {
        let up = graph.bundles.iter().map(|bundle| any_up(p, bundle.links)).collect();
        let mut walks = Self { graph: graph.clone(), from, to, up, weights: vec![0.0; 2 * graph.bundles.len()] };
        for _ in 0..MAX_ROUNDS {
            match control.check() {
                Err(Error::OutOfTime) => break,
                checked => checked?,
            }
            let due = walks.due_weights();
            if due.iter().zip(&walks.weights).all(|(due, weight)| due <= weight) {
                return Ok(Some(walks));
            }
            walks.weights = due.into_iter().map(|due| due * SLACK).collect();
            if walks.mass() > MAX_MASS || walks.weights.iter().any(|&weight| weight > 1e100) {
                break;
            }
        }
        Ok(None)
    }

    fn due_weights(&self) -> Vec<f64> {
        let mut due = vec![0.0; self.weights.len()];
        for node in (0..self.graph.nodes).filter(|&node| node != self.from) {
            let arcs = || self.graph.adjacency[node].iter().map(|&(_, bundle)| self.graph.arc(node, bundle));
            if node == self.to {
                arcs().for_each(|out| due[out ^ 1] = self.up[out / 2]);
                continue;
            }
            // The sum over all arcs but the way back, with no subtraction: those before, then those after.
            let mut add = |sum: f64, out: usize| {
                due[out ^ 1] += self.up[out / 2] * sum;
                sum + self.weights[out]
            };
            arcs().fold(0.0, &mut add);
            arcs().rev().fold(0.0, &mut add);
        }
        due
    }

    /// Draws a walk, and sets `previous` along it. False if it is no path, or falls into the slack.
    fn draw_path(&self, previous: &mut [usize], random: &mut Stream) -> bool {
        let (mut node, mut total) = (self.from, self.mass());
        while node != self.to {
            let mut left = random.random::<f64>() * total;
            let mut onward = self.graph.adjacency[node].iter().filter(|&&(next, _)| next != previous[node]);
            let chosen = onward.find(|&&(_, bundle)| {
                left -= self.weights[self.graph.arc(node, bundle)];
                left < 0.0
            });
            let Some(&(next, bundle)) = chosen.filter(|&&(next, _)| previous[next] == NOWHERE) else { return false };
            previous[next] = node;
            (node, total) = (next, self.weights[self.graph.arc(node, bundle)] / self.up[bundle]);
        }
        random.random::<f64>() * total < 1.0
    }

    /// Searches from the start, drawing each link off the path when it is first looked at.
    fn is_found_first(
        &self,
        previous: &[usize],
        seen: &mut [bool],
        queue: &mut Vec<usize>,
        random: &mut Stream,
    ) -> bool {
        seen.fill(false);
        seen[self.from] = true;
        queue.clear();
        queue.push(self.from);
        let mut is_found = false;
        self.graph.adjacency.breadth_first(queue, |node, next, bundle| {
            let on_path = previous[next] == node;
            if seen[next] || !(on_path || random.random::<f64>() < self.up[bundle]) {
                return Entry::Skip;
            }
            if next == self.to || !on_path && previous[next] != NOWHERE {
                is_found = on_path;
                return Entry::Stop;
            }
            seen[next] = true;
            Entry::Enter
        });
        is_found
    }
}

impl Experiment for Walks {
    fn mass(&self) -> f64 {
        self.graph.adjacency[self.from].iter().map(|&(_, bundle)| self.weights[self.graph.arc(self.from, bundle)]).sum()
    }

    fn block_cost(&self) -> f64 {
        Block::LANES as f64 * (300.0 + self.graph.nodes as f64 + 100.0 * (self.up.len() / self.graph.nodes) as f64)
    }

    fn hits(&self, blocks: u64, random: &mut Stream, _: &Control) -> u64 {
        let (mut previous, mut seen) = (vec![NOWHERE; self.graph.nodes], vec![false; self.graph.nodes]);
        let mut queue = Vec::new();
        let is_hit = |_: &u64| {
            previous.fill(NOWHERE);
            self.draw_path(&mut previous, random) && self.is_found_first(&previous, &mut seen, &mut queue, random)
        };
        (0..blocks * Block::LANES as u64).filter(is_hit).count() as u64
    }
}
