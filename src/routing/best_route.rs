//! The route that crosses the least weight of failure sets: a minimum-colour path.
//!
//! A *label* is a partial route with the sets that it has crossed. Labels are settled cheapest first,
//! and one is dropped if another at its site has crossed only sets that it has too. So the first
//! label to arrive is the best route.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Fabric, Weight};
use crate::engine::graph::Ordered;
use crate::engine::{Block, Control};
use crate::error::Result;
use crate::network::{FibreId, Route};

/// The words of bitsets that one search may compare or store before it settles for a good route.
const MAX_WORK: usize = 20_000_000;

/// The failure sets that matter to one link, numbered from 0.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Hazards {
    pub weights: Vec<Weight>,
    words: usize,
    /// For each fibre, a bitset of the sets that take it down.
    by_fibre: Vec<u64>,
    /// For each word, the weight of all its sets if they have the same.
    uniform: Vec<Option<Weight>>,
}

impl Hazards {
    pub fn new<'a>(fibres: usize, sets: impl ExactSizeIterator<Item = (Weight, &'a [u32])>) -> Self {
        let words = sets.len().div_ceil(64);
        let (mut weights, mut by_fibre) = (Vec::with_capacity(sets.len()), vec![0; fibres * words]);
        for (at, (weight, down)) in sets.enumerate() {
            weights.push(weight);
            down.iter().for_each(|&fibre| by_fibre[fibre as usize * words + at / 64] |= 1 << (at % 64));
        }
        let uniform =
            weights.chunks(64).map(|word| word.iter().all(|&weight| weight == word[0]).then(|| word[0])).collect();
        Self { weights, words, by_fibre, uniform }
    }

    fn of(&self, fibre: usize) -> &[u64] {
        &self.by_fibre[fibre * self.words..][..self.words]
    }

    /// The sets that take a fibre down.
    pub fn sets_on(&self, fibre: usize) -> impl Iterator<Item = usize> {
        self.of(fibre).iter().enumerate().flat_map(|(word, &bits)| Block::ones(bits).map(move |bit| 64 * word + bit))
    }

    fn weigh(&self, bits: impl Iterator<Item = u64>) -> Weight {
        let of_word = |(word, bits): (usize, u64)| match self.uniform[word] {
            Some(weight) => weight * Weight::from(bits.count_ones()),
            None => Block::ones(bits).map(|bit| self.weights[64 * word + bit]).sum(),
        };
        bits.enumerate().filter(|&(_, bits)| bits != 0).map(of_word).sum()
    }

    /// The weight of the sets that a route crosses.
    pub fn cost(&self, route: &[FibreId]) -> Weight {
        self.weigh((0..self.words).map(|word| route.iter().fold(0, |bits, fibre| bits | self.of(fibre.0)[word])))
    }
}

pub(crate) struct Quest<'a> {
    pub ends: (usize, usize),
    /// What decides between routes of equal cost.
    pub lengths: &'a [f64],
    pub usable: &'a dyn Fn(usize) -> bool,
    /// Only a route with a smaller cost and length, in that order, is of interest.
    pub to_beat: Option<(Weight, f64)>,
}

#[derive(Clone, Debug)]
pub(crate) struct Found {
    pub route: Route,
    pub cost: Weight,
}

#[derive(Clone, Copy)]
struct Label {
    site: usize,
    /// The settled label that it extends, and by which fibre.
    from: Option<(usize, usize)>,
    hops: usize,
    km: f64,
}

/// The best route for `quest`, if any qualifies, and the work done in words. Past [`MAX_WORK`] each
/// site keeps no more labels than it has, so the route is good but not proved best.
pub(crate) fn best_route(
    fabric: &Fabric,
    hazards: &Hazards,
    quest: &Quest,
    control: &Control,
) -> Result<(Option<Found>, usize)> {
    let words = hazards.words;
    let mut labels = vec![Label { site: quest.ends.0, from: None, hops: 0, km: 0.0 }];
    let mut heap = BinaryHeap::from([Reverse((0, Ordered(0.0), 0))]);
    // Settled labels, their bitsets end to end, and those of each site.
    let (mut settled, mut crossed): (Vec<Label>, Vec<u64>) = (Vec::new(), Vec::new());
    let mut at_site: Vec<Vec<usize>> = vec![Vec::new(); fabric.adjacency.len()];
    let (mut to_beat, mut work) = (quest.to_beat, 0);
    while let Some(Reverse((cost, Ordered(length), next))) = heap.pop() {
        let label = labels[next];
        if label.site == quest.ends.1 {
            let back = std::iter::successors(label.from, |&(earlier, _)| settled[earlier].from);
            let mut route: Route = back.map(|(_, fibre)| FibreId(fibre)).collect();
            route.reverse();
            return Ok((Some(Found { route, cost }), work));
        }
        let start = crossed.len();
        crossed.resize(start + words, 0);
        let (earlier, own) = crossed.split_at_mut(start);
        if let Some((from, fibre)) = label.from {
            own.iter_mut().zip(&earlier[from * words..]).zip(hazards.of(fibre)).for_each(|((own, a), b)| *own = a | b);
        }
        let dominates = |&other: &usize| {
            (fabric.max_hops.is_none() || settled[other].hops <= label.hops)
                && (fabric.max_km.is_none() || settled[other].km <= label.km)
                && (work > MAX_WORK
                    || earlier[other * words..].iter().zip(&*own).all(|(theirs, ours)| theirs & !ours == 0))
        };
        if at_site[label.site].iter().any(dominates) {
            crossed.truncate(start);
            continue;
        }
        work += 40 + 4 * words + 2 * at_site[label.site].len();
        if settled.len().is_multiple_of(64) {
            control.check()?;
        }
        for &(site, fibre) in &fabric.adjacency[label.site] {
            let step = Label {
                site,
                from: Some((settled.len(), fibre)),
                hops: label.hops + 1,
                km: label.km + fabric.lengths[fibre],
            };
            let in_reach = fabric.max_hops.is_none_or(|most| step.hops <= most)
                && fabric.max_km.is_none_or(|most| step.km <= most);
            if !in_reach
                || !fabric.allowed[fibre]
                || label.from.is_some_and(|from| from.1 == fibre)
                || !(quest.usable)(fibre)
            {
                continue;
            }
            let fresh = hazards.of(fibre).iter().zip(&*own).map(|(theirs, ours)| theirs & !ours);
            let key = (cost + hazards.weigh(fresh), length + quest.lengths[fibre]);
            if to_beat.is_none_or(|to_beat| key < to_beat) {
                to_beat = if site == quest.ends.1 { Some(key) } else { to_beat };
                heap.push(Reverse((key.0, Ordered(key.1), labels.len())));
                labels.push(step);
            }
        }
        at_site[label.site].push(settled.len());
        settled.push(label);
    }
    Ok((None, work))
}
