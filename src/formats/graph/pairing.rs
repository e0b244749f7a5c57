//! Finds the two directions of each link among one-way edges.

use std::collections::{HashMap, VecDeque};
use std::hash::Hash;

use super::Edge;

/// For each edge, the one that is its other direction. `ends` is `None` for an edge that is dropped.
///
/// Among parallel links, an edge goes to the partner that the file names, then to one like it, then to the first.
pub(super) fn partners(edges: &[Edge], ends: &[Option<(usize, usize)>]) -> Vec<Option<usize>> {
    let mut partners = vec![None; edges.len()];
    let one_way: Vec<_> =
        (0..edges.len()).filter(|&at| edges[at].one_way).filter_map(|at| Some((at, ends[at]?))).collect();
    pair_by(&one_way, &mut partners, |at| {
        let Edge { key, opposite, .. } = &edges[at];
        (!opposite.is_empty()).then(|| (key.min(opposite), key.max(opposite)))
    });
    pair_by(&one_way, &mut partners, |at| {
        let Edge { likeness, figures, .. } = &edges[at];
        let numbers = [figures.length_km, figures.failure.unavailability, figures.failure.mtbf_hours];
        Some((likeness, numbers.map(|number| number.map(f64::to_bits))))
    });
    pair_by(&one_way, &mut partners, |at| Some(&edges[at].likeness));
    pair_by(&one_way, &mut partners, |_| Some(()));
    partners
}

/// Pairs the opposite edges that are still single and have equal `token`s.
fn pair_by<T: Hash + Eq + Copy>(
    edges: &[(usize, (usize, usize))],
    partners: &mut [Option<usize>],
    token: impl Fn(usize) -> Option<T>,
) {
    let mut waiting: HashMap<_, VecDeque<usize>> = HashMap::new();
    for &(at, (a, b)) in edges {
        let Some(token) = token(at).filter(|_| partners[at].is_none()) else { continue };
        match waiting.get_mut(&(b, a, token)).and_then(VecDeque::pop_front) {
            Some(first) => (partners[first], partners[at]) = (Some(at), Some(first)),
            None => waiting.entry((a, b, token)).or_default().push_back(at),
        }
    }
}

/// Whether edges of unstated direction are plainly all listed both ways. Between two nodes alone they are not:
/// that is how a ring of two is written.
pub(super) fn are_mirrored(edges: &[Edge]) -> bool {
    let mut balance: HashMap<(&str, &str), i64> = HashMap::new();
    for Edge { a, b, .. } in edges.iter().filter(|edge| edge.a != edge.b) {
        *balance.entry((a.min(b), a.max(b))).or_default() += if a < b { 1 } else { -1 };
    }
    balance.len() > 1 && balance.values().all(|&surplus| surplus == 0)
}
