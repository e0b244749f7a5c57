//! Breadth-first search from both ends at once.

use super::Adjacency;

/// Room for most paths, so that they need not be moved as they grow.
const USUAL_HOPS: usize = 32;

/// Finds a path between two nodes, or shows that there is none, at a cost that follows the smaller side. Its buffers are
/// kept, so a search in a large graph costs only what it visits.
#[derive(Clone, Debug)]
pub(crate) struct Meeting {
    /// By node: twice the number of the last search that reached it, plus the side that did.
    marks: Vec<u64>,
    came_by: Vec<(usize, usize)>,
    searches: u64,
    sides: [Vec<usize>; 2],
}

impl Meeting {
    pub fn new(nodes: usize) -> Self {
        Self { marks: vec![0; nodes], came_by: vec![(0, 0); nodes], searches: 0, sides: Default::default() }
    }

    /// The edges of a short path, in no order. If there is none, gives all the nodes that one of the ends reaches.
    pub fn join(
        &mut self,
        graph: &Adjacency,
        (a, b): (usize, usize),
        is_up: impl Fn(usize) -> bool,
    ) -> Result<Vec<usize>, &[usize]> {
        self.searches += 1;
        for (side, end) in [a, b].into_iter().enumerate() {
            self.sides[side].clear();
            self.sides[side].push(end);
            self.marks[end] = 2 * self.searches + side as u64;
        }
        if a == b {
            return Ok(Vec::new());
        }
        let mut done = [0, 0];
        loop {
            if let Some(side) = (0..2).find(|&side| done[side] == self.sides[side].len()) {
                return Err(&self.sides[side]);
            }
            let side = usize::from(done[1] < done[0]);
            let (node, own) = (self.sides[side][done[side]], 2 * self.searches + side as u64);
            done[side] += 1;
            for &(next, edge) in &graph[node] {
                if self.marks[next] == own || !is_up(edge) {
                    continue;
                }
                if self.marks[next] == own ^ 1 {
                    return Ok(self.path_through(edge, [node, next], (a, b)));
                }
                (self.marks[next], self.came_by[next]) = (own, (node, edge));
                self.sides[side].push(next);
            }
        }
    }

    fn path_through(&self, edge: usize, its_ends: [usize; 2], (a, b): (usize, usize)) -> Vec<usize> {
        let mut path = Vec::with_capacity(USUAL_HOPS);
        path.push(edge);
        for mut node in its_ends {
            while node != a && node != b {
                path.push(self.came_by[node].1);
                node = self.came_by[node].0;
            }
        }
        path
    }

    /// Whether `from` reaches all of `goals`. It stops as soon as it has.
    pub fn reaches_all(
        &mut self,
        graph: &Adjacency,
        from: usize,
        goals: impl Iterator<Item = usize>,
        is_up: impl Fn(usize) -> bool,
    ) -> bool {
        self.searches += 1;
        let (reached, wanted, mut left) = (2 * self.searches, 2 * self.searches + 1, 0);
        self.marks[from] = reached;
        for goal in goals {
            if self.marks[goal] < reached {
                (self.marks[goal], left) = (wanted, left + 1);
            }
        }
        self.sides.iter_mut().for_each(Vec::clear);
        self.sides[0].push(from);
        let mut done = 0;
        while left > 0 && done < self.sides[0].len() {
            for &(next, edge) in &graph[self.sides[0][done]] {
                if self.marks[next] != reached && is_up(edge) {
                    left -= usize::from(self.marks[next] == wanted);
                    self.marks[next] = reached;
                    self.sides[0].push(next);
                }
            }
            done += 1;
        }
        left == 0
    }

    /// How many nodes the last search reached.
    pub fn visited(&self) -> usize {
        self.sides[0].len() + self.sides[1].len()
    }
}
