//! The exact number of spanning trees, by Kirchhoff's theorem.
//!
//! The count is the determinant of the Laplacian less one node. It is found modulo many primes by
//! sparse LDLᵀ elimination in order of least degree, and put together by Chinese remaindering.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use num_bigint::BigUint;
use num_integer::Integer;
use num_traits::{One, ToPrimitive};
use rayon::prelude::*;

use super::graph::Graph;
use crate::engine::Control;
use crate::error::{Error, Result};
use crate::network::Network;

/// Primes lie just below 2^55, so that a product for every node of a network fits in one `u128`.
const PRIME_BITS: u32 = 55;
/// The nanoseconds of one core past which the count is refused.
const MAX_COST: f64 = 6e10;
/// Primes are taken this many at a time, on any number of threads.
const BATCH: usize = 16;

/// The number of spanning trees of the logical layer's graph, in which parallel links count apart.
/// It is 0 for a graph in parts, and 1 for a single node.
///
/// A graph whose elimination would take over about a minute is refused.
pub fn spanning_trees(network: &Network, control: &Control) -> Result<BigUint> {
    count(&Graph::of(network), control)
}

pub(super) fn count(graph: &Graph, control: &Control) -> Result<BigUint> {
    if !graph.is_connected() {
        return Ok(BigUint::ZERO);
    }
    let bits = bits_at_most(graph);
    let primes_needed =
        |modulus: &BigUint| (bits + 2).saturating_sub(modulus.bits()).div_ceil(u64::from(PRIME_BITS - 1));
    let (mut value, mut modulus) = (BigUint::ZERO, BigUint::one());
    let plan = Plan::new(graph, MAX_COST / primes_needed(&modulus).max(1) as f64, control)?;
    let _lease = control.memory().lease(plan.rows.len() * (32 + 8 * BATCH))?;
    let mut primes = (0..1_u64 << (PRIME_BITS - 1)).rev().map(|half| 2 * half + 1).filter(|&odd| is_prime(odd));
    while let needed @ 1.. = primes_needed(&modulus) {
        control.report("counting spanning trees", modulus.bits() as f64 / bits as f64);
        let batch: Vec<u64> = primes.by_ref().take(BATCH.min(needed as usize)).collect();
        let residues = batch.par_iter().map(|&prime| plan.determinant(prime, control)).collect::<Result<Vec<_>>>()?;
        for (prime, residue) in batch.into_iter().zip(residues).filter_map(|(prime, found)| Some((prime, found?))) {
            let reduced = |big: &BigUint| (big % prime).to_u64().unwrap_or(0);
            let steps = times(residue + prime - reduced(&value), inverse(reduced(&modulus), prime), prime);
            value += &modulus * steps;
            modulus *= prime;
        }
    }
    Ok(value)
}

/// The natural logarithm of a count; −∞ for 0.
pub(super) fn ln(count: &BigUint) -> f64 {
    let shift = count.bits().saturating_sub(64);
    (count >> shift).to_f64().unwrap_or(0.0).ln() + shift as f64 * std::f64::consts::LN_2
}

/// A tree is a choice of one link at each node but one, and also a choice of n − 1 of the links.
fn bits_at_most(graph: &Graph) -> u64 {
    let by_degrees: f64 = graph.degrees().skip(1).map(|degree| (degree as f64).log2()).sum();
    let by_links: f64 = (1..graph.nodes).map(|i| ((graph.ends.len() + 1 - i) as f64 / i as f64).log2()).sum();
    by_degrees.min(by_links) as u64 + 2
}

/// The shape of the factor L, with nodes numbered in the order of their elimination.
struct Plan {
    /// Column j is at `starts[j]..starts[j + 1]` of `rows`, in rising order.
    starts: Vec<usize>,
    rows: Vec<usize>,
    /// By entry: the links between its two nodes, which is 0 for fill.
    links: Vec<u64>,
    /// By row: the column and place of each of its entries.
    by_row: Vec<Vec<(usize, usize)>>,
    degrees: Vec<u64>,
}

impl Plan {
    fn new(graph: &Graph, max_cost: f64, control: &Control) -> Result<Self> {
        let mut around: Vec<Vec<usize>> =
            graph.adjacency.iter().map(|list| list.iter().map(|&(next, _)| next).collect()).collect();
        let mut queue: BinaryHeap<_> =
            around.iter().enumerate().map(|(node, list)| Reverse((list.len(), node))).collect();
        let (mut place, mut order) = (vec![usize::MAX; graph.nodes], Vec::new());
        let (mut marks, mut mark) = (vec![0_u64; graph.nodes], 0);
        let mut cost = 0.0;
        while let Some(Reverse((degree, node))) = queue.pop() {
            if place[node] != usize::MAX || degree != around[node].len() {
                continue;
            }
            control.check()?;
            control.report("ordering", order.len() as f64 / graph.nodes as f64);
            cost += 400.0 + degree as f64 * (40.0 + degree as f64);
            if cost > max_cost {
                return Err(Error::TooLarge("the graph is too large and dense to count its spanning trees".into()));
            }
            place[node] = order.len();
            order.push(node);
            // Eliminating a node makes a clique of its neighbours.
            let clique = std::mem::take(&mut around[node]);
            for &member in &clique {
                mark += 1;
                let list = &mut around[member];
                list.retain(|&other| other != node);
                list.iter().chain([&member]).for_each(|&other| marks[other] = mark);
                list.extend(clique.iter().filter(|&&other| marks[other] != mark));
                queue.push(Reverse((list.len(), member)));
            }
            around[node] = clique;
        }
        let degrees = order.iter().map(|&node| graph.degree(node) as u64).collect();
        let by_row = vec![Vec::new(); graph.nodes];
        let mut plan = Self { starts: vec![0], rows: Vec::new(), links: Vec::new(), by_row, degrees };
        for (column, &node) in order.iter().enumerate() {
            around[node].sort_unstable_by_key(|&other| place[other]);
            for &other in &around[node] {
                plan.by_row[place[other]].push((column, plan.rows.len()));
                plan.rows.push(place[other]);
                plan.links.push(graph.links_between(node, other) as u64);
            }
            plan.starts.push(plan.rows.len());
        }
        Ok(plan)
    }

    /// The product of all pivots but the last, or `None` if `prime` happens to divide one.
    /// The entries hold −LD, and so are sums with no signs.
    fn determinant(&self, prime: u64, control: &Control) -> Result<Option<u64>> {
        let nodes = self.degrees.len();
        let (mut entries, mut inverses) = (self.links.clone(), Vec::with_capacity(nodes));
        let mut sums = vec![0_u128; nodes];
        let mut determinant = 1;
        for column in 0..nodes - 1 {
            if column % 16 == 0 {
                control.check()?;
            }
            for &(earlier, at) in &self.by_row[column] {
                let factor = u128::from(times(entries[at], inverses[earlier], prime));
                let below = at..self.starts[earlier + 1];
                for (&row, &entry) in self.rows[below.clone()].iter().zip(&entries[below]) {
                    sums[row] = sums[row].wrapping_add(factor.wrapping_mul(u128::from(entry)));
                }
            }
            let mut take = |row: usize| (std::mem::take(&mut sums[row]) % u128::from(prime)) as u64;
            let pivot = (self.degrees[column] + prime - take(column)) % prime;
            if pivot == 0 {
                return Ok(None);
            }
            let own = self.starts[column]..self.starts[column + 1];
            for (entry, &row) in entries[own.clone()].iter_mut().zip(&self.rows[own]) {
                *entry = (*entry + take(row)) % prime;
            }
            inverses.push(inverse(pivot, prime));
            determinant = times(determinant, pivot, prime);
        }
        Ok(Some(determinant))
    }
}

fn times(a: u64, b: u64, modulus: u64) -> u64 {
    (u128::from(a) * u128::from(b) % u128::from(modulus)) as u64
}

fn inverse(value: u64, prime: u64) -> u64 {
    (value as i64).extended_gcd(&(prime as i64)).x.rem_euclid(prime as i64) as u64
}

/// Miller and Rabin's test for an odd number above 23. These bases make it certain below 2^61.
fn is_prime(odd: u64) -> bool {
    const BASES: [u64; 9] = [2, 3, 5, 7, 11, 13, 17, 19, 23];
    let twos = (odd - 1).trailing_zeros();
    let passes = |&base: &u64| {
        let step =
            |power: u64, bit: u32| times(times(power, power, odd), if odd >> bit & 1 == 1 { base } else { 1 }, odd);
        let start = (twos..=odd.ilog2()).rev().fold(1, step);
        let squares = std::iter::successors(Some(start), |&power| Some(times(power, power, odd)));
        start == 1 || squares.take(twos as usize).any(|power| power == odd - 1)
    };
    BASES.iter().all(|&base| !odd.is_multiple_of(base)) && BASES.iter().all(passes)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_prime_test_agrees_with_trial_division() {
        for odd in (25_u64..20_000).step_by(2).chain([3_215_031_751, 4_294_967_291]) {
            assert_eq!(is_prime(odd), (3..=odd.isqrt()).all(|divisor| odd % divisor != 0), "{odd}");
        }
    }
}
