//! Paths and flows on undirected multigraphs, with edges known by number.

use std::cmp::{Ordering, Reverse};
use std::collections::{BinaryHeap, VecDeque};

/// By node: each neighbour, with the edge that leads there.
pub(crate) fn adjacency(nodes: usize, ends: impl Iterator<Item = (usize, usize)>) -> Vec<Vec<(usize, usize)>> {
    let mut adjacency = vec![Vec::new(); nodes];
    for (edge, (a, b)) in ends.enumerate() {
        adjacency[a].push((b, edge));
        adjacency[b].push((a, edge));
    }
    adjacency
}

/// A float that can be a heap key.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Ordered(pub f64);

impl Eq for Ordered {}

impl PartialOrd for Ordered {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Ordered {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.total_cmp(&other.0)
    }
}

/// Dijkstra's algorithm with its buffers kept, so that a search costs only what it visits.
#[derive(Clone, Debug)]
pub(crate) struct PathFinder {
    pub adjacency: Vec<Vec<(usize, usize)>>,
    distance: Vec<f64>,
    came_by: Vec<(usize, usize)>,
    touched: Vec<usize>,
    heap: BinaryHeap<Reverse<(Ordered, usize)>>,
}

impl PathFinder {
    pub fn new(adjacency: Vec<Vec<(usize, usize)>>) -> Self {
        let nodes = adjacency.len();
        let (distance, came_by) = (vec![f64::INFINITY; nodes], vec![(0, 0); nodes]);
        Self { adjacency, distance, came_by, touched: Vec::new(), heap: BinaryHeap::new() }
    }

    /// The goal nearest to any of `sources`. An edge with no `length` cannot be used.
    pub fn search(
        &mut self,
        sources: &[usize],
        is_goal: impl Fn(usize) -> bool,
        mut length: impl FnMut(usize) -> Option<f64>,
    ) -> Option<usize> {
        self.touched.drain(..).for_each(|node| self.distance[node] = f64::INFINITY);
        self.heap.clear();
        for &source in sources {
            (self.distance[source], self.came_by[source]) = (0.0, (source, usize::MAX));
            self.touched.push(source);
            self.heap.push(Reverse((Ordered(0.0), source)));
        }
        while let Some(Reverse((Ordered(here), node))) = self.heap.pop() {
            if here > self.distance[node] {
                continue;
            }
            if is_goal(node) {
                return Some(node);
            }
            for &(next, edge) in &self.adjacency[node] {
                if self.distance[next] <= here {
                    continue;
                }
                let Some(there) = length(edge).map(|step| here + step) else { continue };
                if there < self.distance[next] {
                    (self.distance[next], self.came_by[next]) = (there, (node, edge));
                    self.touched.push(next);
                    self.heap.push(Reverse((Ordered(there), next)));
                }
            }
        }
        None
    }

    /// The edges from `node` back to a source of the last search, each with the node that it leaves.
    pub fn back_from(&self, mut node: usize) -> impl Iterator<Item = (usize, usize)> {
        std::iter::from_fn(move || {
            let (previous, edge) = self.came_by[node];
            (edge != usize::MAX).then(|| (std::mem::replace(&mut node, previous), edge))
        })
    }

    /// The edges of a shortest path, in order.
    pub fn path(&mut self, from: usize, to: usize, length: impl FnMut(usize) -> Option<f64>) -> Option<Vec<usize>> {
        self.search(&[to], |node| node == from, length)?;
        Some(self.back_from(from).map(|(_, edge)| edge).collect())
    }
}

/// A directed graph with whole capacities, for counting disjoint paths.
#[derive(Clone, Debug)]
pub(crate) struct Flows {
    out: Vec<Vec<usize>>,
    /// Arcs `2i` and `2i + 1` are each other's reverse.
    head: Vec<usize>,
    capacity: Vec<usize>,
    left: Vec<usize>,
}

impl Flows {
    pub fn new(nodes: usize) -> Self {
        Self { out: vec![Vec::new(); nodes], head: Vec::new(), capacity: Vec::new(), left: Vec::new() }
    }

    /// Each edge can carry one unit, either way.
    pub fn undirected(nodes: usize, ends: impl Iterator<Item = (usize, usize)>) -> Self {
        let mut flows = Self::new(nodes);
        ends.for_each(|(a, b)| flows.join(a, b, 1, 1));
        flows
    }

    pub fn join(&mut self, a: usize, b: usize, forward: usize, backward: usize) {
        self.out[a].push(self.head.len());
        self.out[b].push(self.head.len() + 1);
        self.head.extend([b, a]);
        self.capacity.extend([forward, backward]);
    }

    /// The largest flow from `source` to `sink`, or `enough` if that is less.
    pub fn maximum(&mut self, source: usize, sink: usize, enough: usize) -> usize {
        self.left.clone_from(&self.capacity);
        for flow in 0..enough {
            let came_by = self.explore(source, Some(sink));
            if came_by[sink].is_none() {
                return flow;
            }
            let mut node = sink;
            while let Some(arc) = came_by[node].filter(|_| node != source) {
                self.left[arc] -= 1;
                self.left[arc ^ 1] += 1;
                node = self.head[arc ^ 1];
            }
        }
        enough
    }

    /// What the last flow sends along the `edge`-th join, from its first node to its second.
    pub fn along(&self, edge: usize) -> isize {
        self.capacity[2 * edge] as isize - self.left[2 * edge] as isize
    }

    fn explore(&self, source: usize, sink: Option<usize>) -> Vec<Option<usize>> {
        let mut came_by = vec![None; self.out.len()];
        came_by[source] = Some(usize::MAX);
        let mut queue = VecDeque::from([source]);
        while let Some(node) = queue.pop_front().filter(|&node| Some(node) != sink) {
            for &arc in self.out[node].iter().filter(|&&arc| self.left[arc] > 0) {
                if came_by[self.head[arc]].is_none() {
                    came_by[self.head[arc]] = Some(arc);
                    queue.push_back(self.head[arc]);
                }
            }
        }
        came_by
    }
}
