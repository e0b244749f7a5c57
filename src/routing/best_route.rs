//! Finds the route that crosses the least weight of failure sets, counting each set once however often it is crossed.
//!
//! This is the minimum-colour path of Yuan, Varma and Jue (INFOCOM 2005), by label setting.
//!
//! A *label* is a partial route with the sets that it has crossed. Labels are settled cheapest first,
//! and one is dropped if another at its site has crossed only sets that it has too. So the first
//! label to arrive is the best route.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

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
    /// The words in runs, each with the weight of all its sets if they have the same.
    runs: Vec<(Range<usize>, Option<Weight>)>,
}

impl Hazards {
    pub fn new<'a>(fibres: usize, count: usize, sets: impl Iterator<Item = (Weight, &'a [u32])>) -> Self {
        let words = count.div_ceil(64);
        let (mut weights, mut by_fibre) = (Vec::with_capacity(count), vec![0; fibres * words]);
        sets.for_each(|(weight, down)| {
            let at = weights.len();
            weights.push(weight);
            down.iter().for_each(|&fibre| by_fibre[fibre as usize * words + at / 64] |= 1 << (at % 64));
        });
        let mut runs: Vec<(Range<usize>, _)> = Vec::new();
        for (word, sets) in weights.chunks(64).enumerate() {
            let uniform = sets.iter().all(|&weight| weight == sets[0]).then(|| sets[0]);
            match runs.last_mut() {
                Some((run, weight)) if *weight == uniform => run.end += 1,
                _ => runs.push((word..word + 1, uniform)),
            }
        }
        Self { weights, words, by_fibre, runs }
    }

    fn of(&self, fibre: usize) -> &[u64] {
        &self.by_fibre[fibre * self.words..][..self.words]
    }

    /// The sets that take a fibre down.
    pub fn sets_on(&self, fibre: usize) -> impl Iterator<Item = usize> {
        self.of(fibre).iter().enumerate().flat_map(|(word, &bits)| Block::ones(bits).map(move |bit| 64 * word + bit))
    }

    /// The weight of the sets that are in `sets` and not in `except`.
    #[inline(always)]
    fn weigh(&self, sets: &[u64], except: &[u64]) -> Weight {
        let mut total = 0;
        for (run, uniform) in &self.runs {
            let words = sets[run.clone()].iter().zip(&except[run.clone()]);
            if let Some(weight) = uniform {
                let mut count = 0;
                for (sets, except) in words {
                    count += u64::from((sets & !except).count_ones());
                }
                total += weight * Weight::from(count);
            } else {
                for ((sets, except), weights) in words.zip(self.weights[64 * run.start..].chunks(64)) {
                    Block::ones(sets & !except).for_each(|bit| total += weights[bit]);
                }
            }
        }
        total
    }

    /// The weight of the sets that a route crosses.
    pub fn cost(&self, route: &[FibreId]) -> Weight {
        self.weigh(&self.crossed_by(route), &vec![0; self.words])
    }

    /// The weight of the sets that two routes both cross.
    pub fn cost_of_both(&self, one: &[FibreId], other: &[FibreId]) -> Weight {
        self.cost(one) - self.weigh(&self.crossed_by(one), &self.crossed_by(other))
    }

    fn crossed_by(&self, route: &[FibreId]) -> Vec<u64> {
        let mut crossed = vec![0; self.words];
        route.iter().for_each(|fibre| crossed.iter_mut().zip(self.of(fibre.0)).for_each(|(all, own)| *all |= own));
        crossed
    }
}

pub(crate) struct RouteQuery<'a> {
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

/// The best route for `query`, if any qualifies, and the work done in words. Past [`MAX_WORK`] each
/// site keeps no more labels than it has, so the route is good but not proved best.
pub(crate) fn best_route(
    fabric: &Fabric,
    hazards: &Hazards,
    query: &RouteQuery,
    control: &Control,
) -> Result<(Option<Found>, usize)> {
    control.instruction_set().compiled_for(
        #[inline(always)]
        || settle_labels(fabric, hazards, query, control),
    )
}

#[inline(always)]
fn settle_labels(
    fabric: &Fabric,
    hazards: &Hazards,
    query: &RouteQuery,
    control: &Control,
) -> Result<(Option<Found>, usize)> {
    let words = hazards.words;
    let mut labels = vec![Label { site: query.ends.0, from: None, hops: 0, km: 0.0 }];
    let mut heap = BinaryHeap::from([Reverse((0, Ordered(0.0), 0))]);
    // Settled labels, their bitsets end to end, and those of each site.
    let (mut settled, mut crossed): (Vec<Label>, Vec<u64>) = (Vec::new(), Vec::new());
    let mut at_site: Vec<Vec<usize>> = vec![Vec::new(); fabric.adjacency.nodes()];
    let (mut to_beat, mut work) = (query.to_beat, 0);
    while let Some(Reverse((cost, Ordered(length), next))) = heap.pop() {
        let label = labels[next];
        if label.site == query.ends.1 {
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
                || !(query.usable)(fibre)
            {
                continue;
            }
            let key = (cost + hazards.weigh(hazards.of(fibre), own), length + query.lengths[fibre]);
            if to_beat.is_none_or(|to_beat| key < to_beat) {
                to_beat = if site == query.ends.1 { Some(key) } else { to_beat };
                heap.push(Reverse((key.0, Ordered(key.1), labels.len())));
                labels.push(step);
            }
        }
        at_site[label.site].push(settled.len());
        settled.push(label);
    }
    Ok((None, work))
}
