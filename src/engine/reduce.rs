//! Shrinking a system without changing which failure sets cut it.

use std::collections::BTreeMap;

use super::kernel::Kernel;
use super::{Edge, InstructionSet, System};

/// An equivalent system, in which a risk stands for a group of the original's and fails when any of
/// them does. Original risks in no group never matter.
///
/// It is cut with nothing failed only if it has no edges, and never cut only if it has one terminal.
#[derive(Clone, Debug)]
pub(crate) struct Reduced {
    pub system: System,
    pub groups: Vec<Vec<usize>>,
}

impl Reduced {
    pub fn new(original: &System, instruction_set: InstructionSet) -> Self {
        if original.is_cut(|_| false) {
            let system = System { nodes: 2, risks: 0, edges: Vec::new(), terminals: vec![0, 1] };
            return Self { system, groups: Vec::new() };
        }
        let mut system = simplify(original);
        // Risks that cut on their own act as one, wherever they lie: they move to a pendant edge.
        // That contracts every bridge, and so splits the graph there.
        let critical = Kernel::new(&system, instruction_set).critical_risks();
        if !critical.is_empty() {
            system = simplify(&system.given(|risk| critical.binary_search(&risk).ok().map(|_| false)));
            system.edges.push(Edge::new(system.terminals[0], system.nodes, critical));
            system.terminals.push(system.nodes);
            system.nodes += 1;
        }
        let mut alike = BTreeMap::<Vec<usize>, Vec<usize>>::new();
        for (risk, edges) in system.edges_by_risk().into_iter().enumerate().filter(|(_, edges)| !edges.is_empty()) {
            alike.entry(edges).or_default().push(risk);
        }
        let groups: Vec<Vec<usize>> = alike.into_values().collect();
        Self { system: system.keeping(&groups.iter().map(|group| group[0]).collect::<Vec<_>>()), groups }
    }

    /// `Some(true)` if it is always cut, and `Some(false)` if it never is.
    pub fn constant(&self) -> Option<bool> {
        self.system.edges.is_empty().then_some(self.system.terminals.len() > 1)
    }

    /// For each group, the chances that it fails and that it does not; neither loses digits.
    pub fn chances(&self, probabilities: &[f64]) -> Vec<Chance> {
        self.groups.iter().map(|group| Chance::of_any(group.iter().map(|&risk| probabilities[risk]))).collect()
    }

    /// For each original risk that matters: its group, and the chance that the rest of the group is
    /// up. The product with the group's Birnbaum importance is the risk's own.
    pub fn shares(&self, probabilities: &[f64]) -> Vec<Option<(usize, f64)>> {
        let mut shares = vec![None; probabilities.len()];
        for (at, group) in self.groups.iter().enumerate() {
            let mut later = vec![1.0; group.len() + 1];
            (0..group.len()).rev().for_each(|i| later[i] = later[i + 1] * (1.0 - probabilities[group[i]]));
            let mut earlier = 1.0;
            for (i, &risk) in group.iter().enumerate() {
                shares[risk] = Some((at, earlier * later[i + 1]));
                earlier *= 1.0 - probabilities[risk];
            }
        }
        shares
    }
}

/// A probability and its complement, each with all its digits.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) struct Chance {
    pub down: f64,
    pub up: f64,
}

impl Chance {
    /// The chance that any of some independent risks fails.
    pub fn of_any(probabilities: impl IntoIterator<Item = f64>) -> Self {
        probabilities.into_iter().fold(Self { down: 0.0, up: 1.0 }, |sum, p| sum.or(Self { down: p, up: 1.0 - p }))
    }

    /// The chance that this or an independent other fails.
    pub fn or(self, other: Self) -> Self {
        Self { down: (self.down + self.up * other.down).min(1.0), up: self.up * other.up }
    }
}

/// Contracts edges that cannot fail, drops loops and dead ends, and joins edges in series through
/// nodes that are no terminals. The system must not be cut already.
fn simplify(system: &System) -> System {
    let sure = system.parts(|_| true).into_labeling();
    let whole = system.parts(|_| false);
    let mut is_terminal = vec![false; system.nodes];
    system.terminals.iter().for_each(|&terminal| is_terminal[sure[terminal]] = true);
    if is_terminal.iter().filter(|&&is| is).count() == 1 {
        return System { nodes: 1, risks: system.risks, edges: Vec::new(), terminals: vec![0] };
    }
    let matters = |edge: &&Edge| sure[edge.a] != sure[edge.b] && whole.equiv(edge.a, system.terminals[0]);
    let contract = |edge: &Edge| Some(Edge { a: sure[edge.a], b: sure[edge.b], risks: edge.risks.clone() });
    let mut edges: Vec<Option<Edge>> = system.edges.iter().filter(matters).map(contract).collect();

    let mut incident = vec![Vec::new(); system.nodes];
    for (at, edge) in edges.iter().flatten().enumerate() {
        [edge.a, edge.b].into_iter().for_each(|end| incident[end].push(at));
    }
    let mut pending: Vec<usize> = (0..system.nodes).collect();
    while let Some(node) = pending.pop() {
        if is_terminal[node] || incident[node].iter().filter(|&&at| edges[at].is_some()).nth(2).is_some() {
            continue;
        }
        let mut taken: Vec<Edge> = incident[node].drain(..).filter_map(|at| edges[at].take()).collect();
        let ends: Vec<usize> = taken.iter().map(|edge| edge.a + edge.b - node).collect();
        match ends[..] {
            [a, b] if a != b => {
                // The shorter list joins the longer, so that a long chain takes near-linear time.
                taken.sort_by_key(|edge| edge.risks.len());
                let mut risks = std::mem::take(&mut taken[1].risks);
                risks.append(&mut taken[0].risks);
                [a, b].into_iter().for_each(|end| incident[end].push(edges.len()));
                edges.push(Some(Edge { a, b, risks }));
            }
            _ => pending.extend(ends),
        }
    }

    let (mut number, mut nodes) = (vec![usize::MAX; system.nodes], 0);
    let mut renumber = |node: usize| {
        if number[node] == usize::MAX {
            number[node] = nodes;
            nodes += 1;
        }
        number[node]
    };
    let terminals = (0..system.nodes).filter(|&node| is_terminal[node]).map(&mut renumber).collect();
    let edges = edges.into_iter().flatten().map(|e| Edge::new(renumber(e.a), renumber(e.b), e.risks)).collect();
    System { nodes, risks: system.risks, edges, terminals }
}
