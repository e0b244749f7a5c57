//! Pairs of nodes that a symmetry of the graph maps onto each other, and so are equally reliable.
//!
//! Symmetries are found by singling out nodes and refining colours, and each is checked link by
//! link. One that is missed, when the search runs out of effort, costs time but never accuracy.

use petgraph::unionfind::UnionFind;

use crate::design::graph::Graph;
use crate::engine::Control;
use crate::error::Result;

/// The nodes and links that refinement may visit.
const MAX_WORK: usize = 100_000_000;

pub(in crate::design) struct PairClasses {
    /// The first pair of each class.
    pub pairs: Vec<(usize, usize)>,
    nodes: usize,
    /// The class of `(a, b)`, for `a < b`, is at `a * nodes + b`.
    classes: Vec<usize>,
}

impl PairClasses {
    pub fn of(graph: &Graph, control: &Control) -> Result<Self> {
        control.report("finding symmetries", 0.0);
        let nodes = graph.nodes;
        let place = |a: usize, b: usize| a.min(b) * nodes + a.max(b);
        let mut alike = UnionFind::new(nodes * nodes);
        for image in (Search { graph, control, work: 0, path: Vec::new() }).symmetries()? {
            control.check()?;
            for moved in (0..nodes).filter(|&node| image[node] != node) {
                (0..nodes).for_each(|other| _ = alike.union(place(moved, other), place(image[moved], image[other])));
            }
        }
        let (mut pairs, mut classes) = (Vec::new(), vec![usize::MAX; nodes * nodes]);
        for (a, b) in (0..nodes).flat_map(|a| (a + 1..nodes).map(move |b| (a, b))) {
            let leader = alike.find_mut(place(a, b));
            if classes[leader] == usize::MAX {
                classes[leader] = pairs.len();
                pairs.push((a, b));
            }
            classes[place(a, b)] = classes[leader];
        }
        Ok(Self { pairs, nodes, classes })
    }

    /// The class of two different nodes.
    pub fn class(&self, a: usize, b: usize) -> usize {
        self.classes[a.min(b) * self.nodes + a.max(b)]
    }
}

struct Search<'a> {
    graph: &'a Graph,
    control: &'a Control,
    work: usize,
    /// Ever finer colourings, each with the node singled out next; the last has no two nodes alike.
    path: Vec<(Vec<u64>, Option<usize>)>,
}

impl Search<'_> {
    /// Each symmetry gives the image of every node.
    fn symmetries(mut self) -> Result<Vec<Vec<usize>>> {
        let nodes = self.graph.nodes;
        let mut next = Some(self.refined(vec![0; nodes])?);
        while let Some(colours) = next.take() {
            let order = by_colour(&colours);
            let shared = order.windows(2).find(|pair| colours[pair[0]] == colours[pair[1]]).map(|pair| pair[0]);
            if self.work > MAX_WORK {
                return Ok(Vec::new());
            }
            next = shared.map(|node| self.singling_out(&colours, node)).transpose()?;
            self.path.push((colours, shared));
        }
        let (mut found, mut orbits) = (Vec::new(), UnionFind::new(nodes));
        for level in (0..self.path.len()).rev() {
            let (colours, Some(node)) = self.path[level].clone() else { continue };
            for other in (0..nodes).filter(|&other| colours[other] == colours[node]) {
                if orbits.equiv(node, other) {
                    continue;
                }
                let mut swap: Vec<usize> = (0..nodes).collect();
                swap.swap(node, other);
                let image = if self.is_symmetry(&swap) { Some(swap) } else { self.follow(level, &colours, other)? };
                if let Some(image) = image {
                    image.iter().enumerate().for_each(|(from, &to)| _ = orbits.union(from, to));
                    found.push(image);
                }
            }
        }
        Ok(found)
    }

    /// A symmetry that maps the path's colouring at `level` to `colours`, and its next node to `node`.
    fn follow(&mut self, level: usize, colours: &[u64], node: usize) -> Result<Option<Vec<usize>>> {
        if self.work > MAX_WORK {
            return Ok(None);
        }
        let colours = self.singling_out(colours, node)?;
        let (model, next) = &self.path[level + 1];
        let matched: Vec<(usize, usize)> = by_colour(model).into_iter().zip(by_colour(&colours)).collect();
        if matched.iter().any(|&(from, to)| model[from] != colours[to]) {
            return Ok(None);
        }
        let Some(wanted) = next.map(|next| model[next]) else {
            let mut image = vec![0; colours.len()];
            matched.into_iter().for_each(|(from, to)| image[from] = to);
            return Ok(self.is_symmetry(&image).then_some(image));
        };
        let options = (0..colours.len()).filter(|&other| colours[other] == wanted);
        options.filter_map(|other| self.follow(level + 1, &colours, other).transpose()).next().transpose()
    }

    fn is_symmetry(&self, image: &[usize]) -> bool {
        let keeps_links = |node: usize| {
            let is_kept = |&(next, bundle): &(usize, usize)| {
                self.graph.links_between(image[node], image[next]) == self.graph.bundles[bundle].links
            };
            self.graph.adjacency[node].iter().all(is_kept)
        };
        (0..image.len()).all(|node| image[node] == node || keeps_links(node))
    }

    fn singling_out(&mut self, colours: &[u64], node: usize) -> Result<Vec<u64>> {
        let mut colours = colours.to_vec();
        colours[node] = mix(!colours[node]);
        self.refined(colours)
    }

    /// Recolours each node by its neighbours' colours, until that tells no more nodes apart.
    fn refined(&mut self, mut colours: Vec<u64>) -> Result<Vec<u64>> {
        let mut distinct = 0;
        loop {
            self.control.check()?;
            self.work += 10 * self.graph.nodes + 2 * self.graph.bundles.len();
            let seen = |&(next, bundle): &(usize, usize)| mix(colours[next] ^ self.graph.bundles[bundle].links as u64);
            let recolour = |(list, &own): (&[_], &u64)| mix(list.iter().map(seen).fold(own, u64::wrapping_add));
            colours = self.graph.adjacency.iter().zip(&colours).map(recolour).collect();
            let mut sorted = colours.clone();
            sorted.sort_unstable();
            sorted.dedup();
            if sorted.len() <= std::mem::replace(&mut distinct, sorted.len()) {
                return Ok(colours);
            }
        }
    }
}

fn by_colour(colours: &[u64]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..colours.len()).collect();
    order.sort_by_key(|&node| colours[node]);
    order
}

/// SplitMix64's step.
fn mix(value: u64) -> u64 {
    let value = value.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let value = (value ^ value >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let value = (value ^ value >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    value ^ value >> 31
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::design::{Family, Parameters, generate};

    #[test]
    fn symmetric_families_have_few_unlike_pairs() {
        let sized = |nodes, jumps: &[usize]| Parameters { nodes: Some(nodes), degree: None, jumps: jumps.into() };
        for (family, parameters, unlike) in [
            (Family::HoffmanSingleton, Parameters::default(), 2),
            (Family::Ethernet, sized(200, &[]), 3),
            (Family::Ring, sized(101, &[]), 50),
            (Family::Circulant, sized(50, &[1, 4, 15]), 25),
        ] {
            let graph = Graph::of(&generate(family, &parameters, None).unwrap());
            assert_eq!(PairClasses::of(&graph, &Control::default()).unwrap().pairs.len(), unlike, "{family:?}");
        }
    }
}
