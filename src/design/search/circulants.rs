//! Ranking the circulants of one size and degree by Weichenberg et al.'s figures of merit.
//!
//! Multiplying every jump by a number prime to n only renames the nodes, so just the set of jumps
//! that is least among its multiples is scored.

use std::collections::BTreeSet;

use num_bigint::BigUint;
use num_integer::Integer;
use rand::seq::SliceRandom;

use crate::design::connectivity::MinCuts;
use crate::design::families::{check_degree, circulant};
use crate::design::trees;
use crate::engine::random::stream;
use crate::engine::{Control, binomial};
use crate::error::{Error, Result};

/// The most nodes in a design.
pub const MAX_DESIGN_NODES: usize = 400;
/// Every set of jumps is tried while their number times the degree is at most this.
const MAX_EXHAUSTIVE: f64 = 1e8;
/// Past that, random sets are tried until their number times nodes times degree is this.
const SAMPLED_WORK: usize = 50_000_000;
/// The most circulants that a ranking returns.
const MAX_RANKED: usize = 64;
/// Logarithms of tree counts this close are compared exactly, for at most so many more circulants.
const TIE: f64 = 1e-9;
const MAX_TIED: usize = 32;

/// What makes one circulant better than another. The last resort is always more spanning trees.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Criterion {
    /// All-terminal, low stress: the fewest minimum cuts, and then the fewest triangles.
    MinCuts,
    /// Two-terminal, low stress: the fewest minimum cuts between the worst pair, and then the fewest
    /// triangles.
    PairCuts,
    /// All-terminal, high stress: the most spanning trees.
    SpanningTrees,
    /// Two-terminal, high stress: the least diameter, and then the most shortest paths between the
    /// worst pair that far apart.
    Diameter,
}

/// A connected circulant, with its exact figures.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Circulant {
    /// Its jumps, in rising order.
    pub jumps: Vec<usize>,
    /// The number of its spanning trees.
    pub spanning_trees: BigUint,
    /// The most hops between two nodes.
    pub diameter: usize,
    /// The number of its smallest cuts.
    pub min_cut_count: u64,
    /// Whether each of those isolates a node.
    pub super_lambda: bool,
}

/// The outcome of a search.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Ranking {
    /// The best, best first. There is at least one.
    pub best: Vec<Circulant>,
    /// The circulants scored, no two of them multiples of each other.
    pub searched: u64,
    /// Whether those were all there are.
    pub exhaustive: bool,
    /// Whether no circulant is better than the first.
    pub proved_optimal: bool,
}

/// The `count` best circulants, from 1 to 64 of them. If there are too many to try them all, `seed`
/// picks those that are tried.
pub fn rank_circulants(
    nodes: usize,
    degree: usize,
    criterion: Criterion,
    count: usize,
    seed: u64,
    control: &Control,
) -> Result<Ranking> {
    check_nodes(nodes)?;
    check_degree(nodes, degree)?;
    if nodes.is_odd() && degree.is_odd() {
        let why = format!("no graph has {nodes} nodes all of odd degree {degree}; a Harary graph comes nearest");
        return Err(Error::invalid("degree", why));
    }
    let count = count.clamp(1, MAX_RANKED);
    let mut search = Search::new(nodes, degree, criterion, count + MAX_TIED + 1);
    let sets = binomial::rough((nodes - 1) / 2, degree / 2);
    let exhaustive = sets * degree as f64 <= MAX_EXHAUSTIVE;
    if exhaustive {
        search.try_all(sets, control)?
    } else {
        search.try_some(seed, control)?
    }
    search.trim();

    let Search { mut leaders, searched, .. } = search;
    let ties = |a: &Merit, b: &Merit| a[..2] == b[..2] && (a[2] - b[2]).abs() < TIE;
    let last =
        leaders.get(count - 1).or(leaders.last()).ok_or_else(|| Error::Failed("no circulant was found".into()))?.0;
    let kept = count + leaders.iter().skip(count).take(MAX_TIED).take_while(|next| ties(&next.0, &last)).count();
    let is_settled = leaders.get(kept).is_none_or(|next| !ties(&next.0, &leaders[0].0));
    leaders.truncate(kept);
    let measure = |(merit, jumps): (Merit, Vec<usize>)| Ok((merit, measure(nodes, jumps, &control.quiet())?));
    let mut measured = leaders.into_iter().map(measure).collect::<Result<Vec<_>>>()?;
    measured.sort_by(|(a, first), (b, second)| {
        let by_trees = second.spanning_trees.cmp(&first.spanning_trees);
        order(&a[..2], &b[..2]).then(by_trees).then_with(|| first.jumps.cmp(&second.jumps))
    });
    let best = measured.into_iter().take(count).map(|(_, circulant)| circulant).collect();
    Ok(Ranking { best, searched, exhaustive, proved_optimal: exhaustive && is_settled })
}

pub(super) fn check_nodes(nodes: usize) -> Result<()> {
    match nodes {
        0 | 1 => Err(Error::invalid("nodes", "a design has at least 2 nodes")),
        2..=MAX_DESIGN_NODES => Ok(()),
        _ => Err(Error::TooLarge(format!("nodes is at most {MAX_DESIGN_NODES} in a design"))),
    }
}

fn measure(nodes: usize, jumps: Vec<usize>, control: &Control) -> Result<Circulant> {
    let graph = circulant(nodes, &jumps);
    let cuts = MinCuts::of(&graph, control)?;
    Ok(Circulant {
        jumps,
        spanning_trees: trees::count(&graph, control)?,
        diameter: graph.spread_from(0).1.into_iter().max().unwrap_or(0),
        min_cut_count: cuts.count,
        super_lambda: cuts.is_super_lambda(&graph),
    })
}

/// Less is better, entry by entry. The last is −ln(spanning trees), up to a constant.
type Merit = [f64; 3];

fn order(a: &[f64], b: &[f64]) -> std::cmp::Ordering {
    a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal)
}

/// Sets of jumps here leave out the jump of n/2, which an odd degree always has and multipliers keep.
struct Search {
    nodes: usize,
    degree: usize,
    criterion: Criterion,
    multipliers: Vec<usize>,
    /// 4 sin²(πr/n): what a jump adds to an eigenvalue of the Laplacian.
    terms: Vec<f64>,
    leaders: Vec<(Merit, Vec<usize>)>,
    room: usize,
    searched: u64,
}

impl Search {
    fn new(nodes: usize, degree: usize, criterion: Criterion, room: usize) -> Self {
        let multipliers = (2..=nodes / 2).filter(|factor| factor.gcd(&nodes) == 1).collect();
        let terms =
            (0..nodes).map(|r| (2.0 * (std::f64::consts::PI * r as f64 / nodes as f64).sin()).powi(2)).collect();
        Self { nodes, degree, criterion, multipliers, terms, leaders: Vec::new(), room, searched: 0 }
    }

    fn try_all(&mut self, sets: f64, control: &Control) -> Result<()> {
        let (size, longest) = (self.degree / 2, (self.nodes - 1) / 2);
        let (mut jumps, mut image): (Vec<usize>, _) = ((1..=size).collect(), Vec::new());
        for tried in 0_u64.. {
            if tried % 1024 == 0 {
                control.check()?;
                control.report("searching circulants", tried as f64 / sets);
            }
            // Some multiple of any jump divides n, so the least set starts with a divisor.
            let may_be_least = jumps.first().is_none_or(|&first| self.nodes.is_multiple_of(first));
            let lessens = |&factor: &usize| {
                self.multiply(&jumps, factor, &mut image);
                image < jumps
            };
            if may_be_least && !self.multipliers.iter().any(lessens) {
                self.score(&jumps);
            }
            let Some(at) = (0..size).rfind(|&at| jumps[at] + size - at <= longest) else { break };
            let first = jumps[at] + 1;
            jumps[at..].iter_mut().zip(first..).for_each(|(jump, next)| *jump = next);
        }
        Ok(())
    }

    fn try_some(&mut self, seed: u64, control: &Control) -> Result<()> {
        let (size, tries) = (self.degree / 2, SAMPLED_WORK / (self.nodes * self.degree));
        let mut pool: Vec<usize> = (1..=(self.nodes - 1) / 2).collect();
        let (mut random, mut seen, mut image) = (stream(seed, 0), BTreeSet::new(), Vec::new());
        for tried in 0..tries {
            control.check()?;
            control.report("sampling circulants", tried as f64 / tries as f64);
            let drawn = pool.partial_shuffle(&mut random, size).0;
            let mut least = vec![usize::MAX];
            for &factor in self.multipliers.iter().chain(&[1]) {
                self.multiply(drawn, factor, &mut image);
                if image < least {
                    least.clone_from(&image);
                }
            }
            if seen.insert(least.clone()) {
                self.score(&least);
            }
        }
        Ok(())
    }

    fn multiply(&self, jumps: &[usize], factor: usize, image: &mut Vec<usize>) {
        image.clear();
        image.extend(jumps.iter().map(|jump| jump * factor % self.nodes).map(|step| step.min(self.nodes - step)));
        image.sort_unstable();
    }

    fn score(&mut self, jumps: &[usize]) {
        let half = self.degree.is_odd().then_some(self.nodes / 2);
        if jumps.iter().chain(&half).fold(self.nodes, |divisor, jump| divisor.gcd(jump)) > 1 {
            return;
        }
        let steps = || jumps.iter().flat_map(|&jump| [jump, self.nodes - jump]).chain(half).collect::<Vec<_>>();
        let [first, second] = match self.criterion {
            Criterion::SpanningTrees => [0.0; 2],
            Criterion::Diameter => self.farthest(&steps()),
            Criterion::MinCuts | Criterion::PairCuts => {
                // By Boesch and Wang, a circulant is super-λ unless it is a ring, which has no rival,
                // or two cliques of n/2 nodes joined by a matching, which has one minimum cut more.
                let is_two_cliques = half == Some(self.degree) && jumps.iter().all(|jump| jump.is_even());
                [f64::from(u8::from(is_two_cliques)), self.triangles(&steps())]
            }
        };
        // Wang and Yang: the tree count is the product of the eigenvalues but the first, over n.
        let ln_eigenvalue = |k: usize| {
            let across = if half.is_some() && k.is_odd() { 2.0 } else { 0.0 };
            let value: f64 = jumps.iter().map(|jump| self.terms[jump * k % self.nodes]).sum();
            (value + across).ln() * if 2 * k == self.nodes { 1.0 } else { 2.0 }
        };
        let ln_trees: f64 = (1..=self.nodes / 2).map(ln_eigenvalue).sum();
        self.searched += 1;
        self.leaders.push(([first, second, -ln_trees], jumps.iter().copied().chain(half).collect()));
        if self.leaders.len() >= 8 * self.room {
            self.trim();
        }
    }

    fn trim(&mut self) {
        self.leaders.sort_by(|a, b| order(&a.0, &b.0));
        self.leaders.truncate(self.room);
    }

    /// Twice the triangles at a node.
    fn triangles(&self, steps: &[usize]) -> f64 {
        let mut is_step = vec![false; 2 * self.nodes];
        steps.iter().for_each(|&step| (is_step[step], is_step[step + self.nodes]) = (true, true));
        steps.iter().map(|a| steps.iter().filter(|&b| is_step[a + b]).count()).sum::<usize>() as f64
    }

    /// The diameter, and minus the fewest shortest paths to a node that far away.
    fn farthest(&self, steps: &[usize]) -> [f64; 2] {
        let (mut hops, mut paths) = (vec![usize::MAX; self.nodes], vec![0.0; self.nodes]);
        (hops[0], paths[0]) = (0, 1.0);
        let (mut queue, mut done) = (vec![0], 0);
        while let Some(&node) = queue.get(done) {
            done += 1;
            for next in steps.iter().map(|step| (node + step) % self.nodes) {
                if hops[next] == usize::MAX {
                    hops[next] = hops[node] + 1;
                    queue.push(next);
                }
                if hops[next] == hops[node] + 1 {
                    paths[next] += paths[node];
                }
            }
        }
        let diameter = hops.iter().copied().max().unwrap_or(0);
        let fewest =
            hops.iter().zip(paths).filter(|(hops, _)| **hops == diameter).map(|far| far.1).fold(f64::MAX, f64::min);
        [diameter as f64, -fewest]
    }
}
