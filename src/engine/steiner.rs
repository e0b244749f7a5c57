//! Minimum Steiner trees: branch and bound on nodes, under Wong's dual-ascent bound.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use petgraph::unionfind::UnionFind;

use super::Control;
use super::graph::{Adjacency, PathFinder};
use crate::error::{Error, Result};

const SLACK: f64 = 1.0 + 1e-11;

/// A tree that joins the terminals.
#[derive(Clone, Debug)]
pub(crate) struct SteinerTree {
    /// In rising order.
    pub edges: Vec<usize>,
    pub cost: f64,
    /// No tree costs less. It equals `cost` if the tree is proved to be the best.
    pub bound: f64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Required,
    Optional,
    Barred,
}

pub(crate) struct Steiner<'a> {
    ends: &'a [(usize, usize)],
    /// 0 or more; infinite for an edge that may not be used.
    costs: &'a [f64],
    terminals: &'a [usize],
    roles: Vec<Role>,
    finder: PathFinder,
    steps_left: usize,
}

impl<'a> Steiner<'a> {
    /// `terminals` are distinct, and there is at least one.
    pub fn new(nodes: usize, ends: &'a [(usize, usize)], costs: &'a [f64], terminals: &'a [usize]) -> Self {
        let mut roles = vec![Role::Optional; nodes];
        terminals.iter().for_each(|&terminal| roles[terminal] = Role::Required);
        Self {
            ends,
            costs,
            terminals,
            roles,
            finder: PathFinder::new(Adjacency::new(nodes, ends.iter().copied())),
            steps_left: 0,
        }
    }

    /// The shortest-path heuristic of Takahashi and Matsuyama, within 2(1 − 1/k) of the best for k
    /// terminals. `None` if they cannot be joined.
    pub fn approximate(&mut self, control: &Control) -> Result<Option<SteinerTree>> {
        let factor = (2.0 - 2.0 / self.terminals.len() as f64).max(1.0);
        Ok(self
            .grow(|_| true, &control.without_time_budget())?
            .map(|tree| SteinerTree { bound: tree.cost / factor, ..tree }))
    }

    /// The best tree found in about `max_steps` steps, or by the end of the time budget.
    pub fn solve(&mut self, max_steps: usize, control: &Control) -> Result<Option<SteinerTree>> {
        let Some(mut best) = self.approximate(control)? else { return Ok(None) };
        self.steps_left = max_steps;
        match self.branch(&mut best, 0, control) {
            Ok(()) => best.bound = best.cost,
            Err(Error::OutOfTime | Error::TooLarge(_)) => best.bound = best.bound.min(best.cost),
            Err(other) => return Err(other),
        }
        Ok(Some(best))
    }

    fn usable(&self, edge: usize) -> bool {
        self.costs[edge].is_finite()
            && [self.ends[edge].0, self.ends[edge].1].iter().all(|&end| self.roles[end] != Role::Barred)
    }

    /// Joins the nearest required node to the tree again and again, over the edges that `among` picks.
    fn grow(&mut self, among: impl Fn(usize) -> bool, control: &Control) -> Result<Option<SteinerTree>> {
        let lengths: Vec<Option<f64>> =
            (0..self.ends.len()).map(|e| (self.usable(e) && among(e)).then(|| self.costs[e])).collect();
        let (mut inside, mut nodes) = (vec![false; self.roles.len()], vec![self.terminals[0]]);
        inside[nodes[0]] = true;
        while let Some(goal) =
            self.finder.search(&nodes, |node| !inside[node] && self.roles[node] == Role::Required, |e| lengths[e])
        {
            control.check()?;
            for (node, _) in self.finder.back_from(goal) {
                inside[node] = true;
                nodes.push(node);
            }
        }
        Ok(self.terminals.iter().all(|&terminal| inside[terminal]).then(|| self.span(&inside)))
    }

    /// A minimum spanning tree of some connected nodes, without leaves that are no terminals.
    fn span(&self, inside: &[bool]) -> SteinerTree {
        let mut edges: Vec<usize> = (0..self.ends.len())
            .filter(|&e| self.usable(e) && inside[self.ends[e].0] && inside[self.ends[e].1])
            .collect();
        edges.sort_by(|&a, &b| self.costs[a].total_cmp(&self.costs[b]));
        let mut parts = UnionFind::new(inside.len());
        edges.retain(|&edge| parts.union(self.ends[edge].0, self.ends[edge].1));
        loop {
            let mut degree = vec![0; inside.len()];
            edges.iter().flat_map(|&e| [self.ends[e].0, self.ends[e].1]).for_each(|end| degree[end] += 1);
            self.terminals.iter().for_each(|&terminal| degree[terminal] = 2);
            let before = edges.len();
            edges.retain(|&edge| degree[self.ends[edge].0] > 1 && degree[self.ends[edge].1] > 1);
            if edges.len() == before {
                edges.sort_unstable();
                return SteinerTree { cost: edges.iter().map(|&edge| self.costs[edge]).sum(), edges, bound: 0.0 };
            }
        }
    }

    /// A lower bound, and what is left of each arc's cost: arc `2e` leaves the first end of edge `e`.
    fn ascend(&mut self, control: &Control) -> Result<(f64, Vec<f64>)> {
        let mut left: Vec<f64> = (0..2 * self.ends.len())
            .map(|arc| if self.usable(arc / 2) { self.costs[arc / 2] } else { f64::INFINITY })
            .collect();
        let required = (0..self.roles.len()).filter(|&node| self.roles[node] == Role::Required);
        let mut active: BinaryHeap<_> = required.map(|node| Reverse((0, node))).collect();
        let (mut bound, mut seen_in, mut round) = (0.0, vec![0; self.roles.len()], 0);
        while let Some(Reverse((_, terminal))) = active.pop() {
            control.check()?;
            round += 1;
            // The nodes that reach the terminal for free, and the arcs into them.
            let (mut pending, mut entering) = (vec![terminal], Vec::new());
            seen_in[terminal] = round;
            while let Some(node) = pending.pop() {
                self.steps_left = self
                    .steps_left
                    .checked_sub(1)
                    .ok_or_else(|| Error::TooLarge("the Steiner search is past its limit".into()))?;
                for &(from, edge) in &self.finder.adjacency[node] {
                    let arc = 2 * edge + usize::from(self.ends[edge].0 != from);
                    if left[arc] > 0.0 {
                        entering.push((from, arc));
                    } else if std::mem::replace(&mut seen_in[from], round) != round {
                        pending.push(from);
                    }
                }
            }
            if seen_in[self.terminals[0]] != round {
                entering.retain(|&(from, _)| seen_in[from] != round);
                let step = entering.iter().map(|&(_, arc)| left[arc]).fold(f64::INFINITY, f64::min);
                bound += step;
                if step.is_infinite() {
                    break;
                }
                entering.iter().for_each(|&(_, arc)| left[arc] -= step);
                active.push(Reverse((entering.len(), terminal)));
            }
        }
        Ok((bound, left))
    }

    fn branch(&mut self, best: &mut SteinerTree, depth: usize, control: &Control) -> Result<()> {
        let (bound, left) = self.ascend(control)?;
        if depth == 0 {
            best.bound = best.bound.max(bound);
        }
        if bound * SLACK >= best.cost {
            return Ok(());
        }
        let Some(tree) = self.grow(|edge| left[2 * edge].min(left[2 * edge + 1]) <= 0.0, control)? else {
            return Ok(());
        };
        let mut degree = vec![0; self.roles.len()];
        tree.edges.iter().flat_map(|&e| [self.ends[e].0, self.ends[e].1]).for_each(|end| degree[end] += 1);
        if tree.cost < best.cost {
            (best.edges, best.cost) = (tree.edges, tree.cost);
        }
        // With no optional node left, the spanning tree just tried is the best of this branch.
        let optional = (0..self.roles.len()).filter(|&node| self.roles[node] == Role::Optional);
        let Some(node) = optional.max_by_key(|&node| (degree[node], self.finder.adjacency[node].len())) else {
            return Ok(());
        };
        for role in [Role::Barred, Role::Required] {
            if bound * SLACK < best.cost {
                self.roles[node] = role;
                self.branch(best, depth + 1, control)?;
            }
        }
        self.roles[node] = Role::Optional;
        Ok(())
    }
}
