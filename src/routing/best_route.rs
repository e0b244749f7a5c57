//! Finds the route that crosses the least weight of failure sets, counting each set once however often it is crossed.
//!
//! This is the minimum-colour path of Yuan, Varma and Jue (INFOCOM 2005), by label setting.
//!
//! A *label* is a partial route with the sets that it has crossed. Labels are settled cheapest first,
//! and one is dropped if another at its site has crossed only sets that it has too. So the first
//! label to arrive is the best route.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Fabric, Hazards, Weight};
use crate::engine::Control;
use crate::engine::graph::Ordered;
use crate::error::Result;
use crate::network::{FibreId, Route};

/// The words of bitsets that one search may compare or store before it settles for a good route: about 0.1 s.
const MAX_WORK: usize = 20_000_000;
/// The same on a large map: for a start, and for each site that it may visit, which pays for about two labels there.
const BRIEF_WORK: usize = 10_000;
const WORK_PER_SITE: usize = 100;
/// Up to this many fibres, a search meets each several times.
const FEW_FIBRES: usize = 64;
/// The end of a site's list of labels.
const NO_LABEL: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub(crate) struct RouteQuery<'a> {
    pub ends: (usize, usize),
    /// What decides between routes of equal cost.
    pub lengths: &'a [f64],
    pub usable: &'a dyn Fn(usize) -> bool,
    /// Only a route with a smaller cost and length, in that order, is of interest.
    pub to_beat: Option<(Weight, f64)>,
    /// A limit besides the fabric's own.
    pub max_km: Option<f64>,
    /// Past this, each site keeps no more labels than it has, so the route is good but not proved best.
    pub max_work: usize,
}

impl<'a> RouteQuery<'a> {
    pub fn new(ends: (usize, usize), lengths: &'a [f64], usable: &'a dyn Fn(usize) -> bool) -> Self {
        Self { ends, lengths, usable, to_beat: None, max_km: None, max_work: MAX_WORK }
    }

    /// For one of the many searches on a large map, among so many sites.
    pub fn briefly(self, sites: usize) -> Self {
        Self { max_work: BRIEF_WORK + WORK_PER_SITE * sites, ..self }
    }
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
    from: Option<(u32, u32)>,
    hops: u32,
    km: f64,
    /// The weight of the sets that it has crossed.
    crossed: Weight,
    exposure: f64,
}

/// The best route for `query`, if any qualifies, and the work done in words.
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
    let words = hazards.words();
    let max_km = fabric.km_limit(query.ends).into_iter().chain(query.max_km).reduce(f64::min);
    let mut labels = vec![Label { site: query.ends.0, from: None, hops: 0, km: 0.0, crossed: 0, exposure: 0.0 }];
    let mut heap = BinaryHeap::from([Reverse((0, Ordered(0.0), 0))]);
    // Settled labels, each with the one before it at its site, and their bitsets end to end.
    let (mut settled, mut crossed): (Vec<(Label, u32)>, Vec<u64>) = (Vec::new(), Vec::new());
    let mut latest_at = vec![NO_LABEL; fabric.adjacency.nodes()];
    let (mut to_beat, mut work) = (query.to_beat, 0);
    // On a small map, most fibres cost too much even on their own, which is quicker to find out once.
    let (mut is_too_dear, none) = (Vec::new(), vec![0; words]);
    if let (Some((most, _)), true) = (to_beat, fabric.ends.len() <= FEW_FIBRES) {
        let alone = |fibre: usize| hazards.on(fibre).map_or(0, |sets| hazards.weigh(sets, &none));
        is_too_dear = (0..fabric.ends.len()).map(|fibre| alone(fibre) > most).collect();
    }
    while let Some(Reverse((cost, Ordered(length), next))) = heap.pop() {
        let label = labels[next];
        if label.site == query.ends.1 {
            let back = std::iter::successors(label.from, |&(earlier, _)| settled[earlier as usize].0.from);
            let mut route: Route = back.map(|(_, fibre)| FibreId(fibre as usize)).collect();
            route.reverse();
            return Ok((Some(Found { route, cost }), work));
        }
        let start = crossed.len();
        if let Some((from, fibre)) = label.from {
            crossed.extend_from_within(from as usize * words..(from as usize + 1) * words);
            let added = hazards.on(fibre as usize).unwrap_or_default();
            crossed[start..].iter_mut().zip(added).for_each(|(own, added)| *own |= added);
        } else {
            crossed.resize(words, 0);
        }
        let (earlier, own) = crossed.split_at(start);
        let dominates = |at: usize, other: &Label| {
            (fabric.max_hops.is_none() || other.hops <= label.hops)
                && (max_km.is_none() || other.km <= label.km)
                && (work > query.max_work
                    || other.exposure <= label.exposure
                        && earlier[at * words..].iter().zip(own).all(|(theirs, ours)| theirs & !ours == 0))
        };
        let (mut at, mut compared) = (latest_at[label.site], 0);
        while at != NO_LABEL && !dominates(at as usize, &settled[at as usize].0) {
            (at, compared) = (settled[at as usize].1, compared + 1);
        }
        if at != NO_LABEL {
            crossed.truncate(start);
            continue;
        }
        work += 40 + 4 * words + 2 * compared;
        if settled.len().is_multiple_of(64) {
            control.check()?;
        }
        for &(site, fibre) in &fabric.adjacency[label.site] {
            let (hops, km) = (label.hops + 1, label.km + fabric.lengths[fibre]);
            let in_reach =
                fabric.max_hops.is_none_or(|most| hops as usize <= most) && max_km.is_none_or(|most| km <= most);
            if !in_reach
                || !fabric.allowed[fibre]
                || is_too_dear.get(fibre) == Some(&true)
                || label.from.is_some_and(|from| from.1 as usize == fibre)
                || !(query.usable)(fibre)
            {
                continue;
            }
            let mut step = Label { site, from: Some((settled.len() as u32, fibre as u32)), hops, km, ..label };
            if let Some(sets) = hazards.on(fibre) {
                step.crossed += hazards.weigh(sets, own);
                step.exposure += hazards.exposure_to_groups(sets, own);
            }
            step.exposure += hazards.exposure_of(fibre);
            let key = (hazards.cost_with(step.crossed, step.exposure), length + query.lengths[fibre]);
            if to_beat.is_none_or(|to_beat| key < to_beat) {
                to_beat = if site == query.ends.1 { Some(key) } else { to_beat };
                heap.push(Reverse((key.0, Ordered(key.1), labels.len())));
                labels.push(step);
            }
        }
        settled.push((label, latest_at[label.site]));
        latest_at[label.site] = settled.len() as u32 - 1;
    }
    Ok((None, work))
}
