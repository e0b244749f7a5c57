//! Choosing the order of the risks, which decides how many states a sweep holds.
//!
//! The *width* of a set of decided risks is a guess at log2 of the states that it leaves: so much
//! for each node with edges both finished and unfinished, and so much for each half-decided edge.
//! A beam search keeps the sum of 2^width small. The beam widens only while searching costs less
//! than the sweep that it would shorten.

use rand::Rng;

use crate::engine::random::stream;
use crate::engine::{Control, System};
use crate::error::Result;

const NODE_BITS: f64 = 1.9;
/// Half-decided edges often fail together, so each adds well under a bit; yet orders come out best
/// when they are charged a whole one.
const EDGE_BITS_GUESSED: f64 = 0.4;
const EDGE_BITS_CHARGED: f64 = 1.0;
/// Nanoseconds that a sweep spends on a state, and the search on one edge of one candidate.
const STATE_COST: f64 = 50.0;
const CANDIDATE_COST: f64 = 12.0;
/// The nanoseconds of search that even a sweep without a limit does not get more of.
const MAX_EFFORT: f64 = 3e9;

#[derive(Clone, Debug)]
pub(super) struct Order {
    pub risks: Vec<usize>,
    /// The guess at the number of states after each risk.
    pub states: Vec<f64>,
    /// What the search minimises.
    charge: f64,
}

impl Order {
    pub fn total_states(&self) -> f64 {
        self.states.iter().sum()
    }
}

/// The best order found, unless all are hopeless for a sweep of at most `max_states`.
pub(super) fn choose(system: &System, max_states: f64, control: &Control) -> Result<Option<Order>> {
    let mut search = Search::new(system);
    let mut best = search.follow(search.outward.clone());
    // In one layer the first orders tried are seldom far from the best.
    let share = if system.is_single_layer() { 0.05 } else { 0.5 };
    let mut beam = 1;
    let mut last_effort = CANDIDATE_COST * 20.0 * system.risks as f64;
    loop {
        let worth = (share * STATE_COST * best.total_states().min(max_states)).min(MAX_EFFORT);
        if 4.0 * last_effort > worth || beam > 1024 || system.risks < 3 {
            break;
        }
        let before = search.effort;
        let to_beat = best.charge.min(max_states * 1e8);
        match search.beam(beam, to_beat, control)? {
            Some(risks) => best = search.follow(risks),
            None if beam >= 16 && best.charge > to_beat => break,
            None => {}
        }
        last_effort = search.effort - before;
        beam *= 4;
    }
    Ok((best.total_states() <= max_states * 1e3).then_some(best))
}

struct Search<'a> {
    system: &'a System,
    edges_of: Vec<Vec<usize>>,
    /// By node: the risks of its edges.
    risks_at: Vec<Vec<usize>>,
    degree: Vec<u32>,
    /// The risks by distance from a node on the rim: a fair order, and the tie-break.
    outward: Vec<usize>,
    tie_break: Vec<f64>,
    keys: Vec<u64>,
    effort: f64,
}

/// Some decided risks.
#[derive(Clone, Default)]
struct Prefix {
    /// By edge, its decided risks; by node, its finished edges.
    decided: Vec<u32>,
    finished: Vec<u32>,
    /// By risk: whether it is decided or a candidate. By node: whether its risks have been offered.
    offered: Vec<bool>,
    visited: Vec<bool>,
    candidates: Vec<usize>,
    width: f64,
    cost: f64,
    key: u64,
    /// Where its last risk stands in the trail.
    trail: usize,
}

/// Something barely begun or nearly done tells fewer states apart than something halfway.
fn openness(done: u32, total: u32) -> f64 {
    if done == 0 || done == total { 0.0 } else { 1.0 - 0.25 / f64::from(done) - 0.2 / f64::from(total - done) }
}

impl<'a> Search<'a> {
    fn new(system: &'a System) -> Self {
        let (mut risks_at, mut degree) = (vec![Vec::new(); system.nodes], vec![0; system.nodes]);
        for edge in &system.edges {
            for end in [edge.a, edge.b] {
                risks_at[end].extend(&edge.risks);
                degree[end] += 1;
            }
        }
        let farthest = |from: usize| system.nodes_from(from).last().copied().unwrap_or(from);
        let mut rank = vec![0; system.nodes];
        system.nodes_from(farthest(farthest(0))).into_iter().enumerate().for_each(|(at, node)| rank[node] = at);
        let edges_of = system.edges_by_risk();
        let place = |&edge: &usize| {
            let (a, b) = (rank[system.edges[edge].a], rank[system.edges[edge].b]);
            (a.min(b), a.max(b))
        };
        let mut outward: Vec<usize> = (0..system.risks).collect();
        outward.sort_by_cached_key(|&risk| edges_of[risk].iter().map(place).min());
        let mut tie_break = vec![0.0; system.risks];
        outward.iter().enumerate().for_each(|(at, &risk)| tie_break[risk] = 1e-4 * at as f64 / system.risks as f64);
        let mut random = stream(0, 0);
        let keys = (0..system.risks).map(|_| random.next_u64()).collect();
        Self { system, edges_of, risks_at, degree, outward, tie_break, keys, effort: 0.0 }
    }

    fn start(&self) -> Prefix {
        Prefix {
            decided: vec![0; self.system.edges.len()],
            finished: vec![0; self.system.nodes],
            offered: vec![false; self.system.risks],
            visited: vec![false; self.system.nodes],
            trail: usize::MAX,
            ..Prefix::default()
        }
    }

    /// Counts `risk` as decided, and returns the change in width.
    fn decide(&self, prefix: &mut Prefix, risk: usize, edge_bits: f64) -> f64 {
        let mut change = 0.0;
        for &at in &self.edges_of[risk] {
            let (edge, done) = (&self.system.edges[at], prefix.decided[at]);
            let total = edge.risks.len() as u32;
            prefix.decided[at] += 1;
            change += edge_bits * (openness(done + 1, total) - openness(done, total));
            if done + 1 == total {
                for end in [edge.a, edge.b] {
                    let (done, total) = (prefix.finished[end], self.degree[end]);
                    prefix.finished[end] += 1;
                    change += NODE_BITS * (openness(done + 1, total) - openness(done, total));
                }
            }
        }
        change
    }

    fn undo(&self, prefix: &mut Prefix, risk: usize) {
        for &at in &self.edges_of[risk] {
            let edge = &self.system.edges[at];
            if prefix.decided[at] == edge.risks.len() as u32 {
                prefix.finished[edge.a] -= 1;
                prefix.finished[edge.b] -= 1;
            }
            prefix.decided[at] -= 1;
        }
    }

    fn follow(&self, risks: Vec<usize>) -> Order {
        let states = |edge_bits: f64| {
            let (mut prefix, mut width) = (self.start(), 0.0);
            let after = |&risk: &usize| {
                width += self.decide(&mut prefix, risk, edge_bits);
                f64::exp2(width)
            };
            risks.iter().map(after).collect::<Vec<f64>>()
        };
        Order { states: states(EDGE_BITS_GUESSED), charge: states(EDGE_BITS_CHARGED).iter().sum(), risks }
    }

    /// An order that costs less than `to_beat`, if a beam of `size` finds one.
    fn beam(&mut self, size: usize, to_beat: f64, control: &Control) -> Result<Option<Vec<usize>>> {
        let mut beam = vec![self.start()];
        let mut trail: Vec<(usize, usize)> = Vec::new();
        let mut moves: Vec<(f64, usize, usize)> = Vec::new();
        let mut seen = hashbrown::HashSet::new();
        for step in 0..self.system.risks {
            control.check()?;
            moves.clear();
            for (at, prefix) in beam.iter_mut().enumerate() {
                let candidates = std::mem::take(&mut prefix.candidates);
                for &risk in if step == 0 { &self.outward } else { &candidates } {
                    let states =
                        (prefix.width + self.decide(prefix, risk, EDGE_BITS_CHARGED) + self.tie_break[risk]).exp2();
                    self.undo(prefix, risk);
                    self.effort += CANDIDATE_COST * (2 + self.edges_of[risk].len()) as f64;
                    if prefix.cost + states < to_beat {
                        // What a prefix leaves open costs for many steps to come.
                        moves.push((prefix.cost + 20.0 * states, at, risk));
                    }
                }
                prefix.candidates = candidates;
            }
            if moves.len() > 3 * size {
                moves.select_nth_unstable_by(3 * size, |a, b| a.0.total_cmp(&b.0));
                moves.truncate(3 * size);
            }
            moves.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
            seen.clear();
            let fresh = moves.iter().filter(|&&(_, at, risk)| seen.insert(beam[at].key ^ self.keys[risk]));
            let extend = |&(_, at, risk): &(f64, usize, usize)| {
                trail.push((beam[at].trail, risk));
                Prefix { trail: trail.len() - 1, ..self.extended(&beam[at], risk) }
            };
            beam = fresh.take(size).map(extend).collect();
            self.effort += beam.len() as f64 * (200.0 + 0.3 * self.system.risks as f64);
        }
        let back = |&(previous, _): &(usize, usize)| trail.get(previous).copied();
        Ok(beam.first().map(|best| {
            let mut risks: Vec<usize> = std::iter::successors(Some(trail[best.trail]), back).map(|at| at.1).collect();
            risks.reverse();
            risks
        }))
    }

    fn extended(&self, prefix: &Prefix, risk: usize) -> Prefix {
        let mut next = prefix.clone();
        next.width += self.decide(&mut next, risk, EDGE_BITS_CHARGED);
        next.cost += next.width.exp2();
        next.key ^= self.keys[risk];
        next.offered[risk] = true;
        next.candidates.retain(|&other| other != risk);
        for end in self.edges_of[risk].iter().flat_map(|&at| [self.system.edges[at].a, self.system.edges[at].b]) {
            if !std::mem::replace(&mut next.visited[end], true) {
                let fresh = |&&other: &&usize| !std::mem::replace(&mut next.offered[other], true);
                next.candidates.extend(self.risks_at[end].iter().filter(fresh));
            }
        }
        next
    }
}
