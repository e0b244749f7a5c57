//! Finds the one further link that would gain most, and its route.

use std::cmp::Reverse;
use std::collections::HashMap;

use crate::engine::Control;
use crate::error::Result;
use crate::network::Route;
use crate::routing::{Cuts, Gap, Hazards, Layout, Lightpath, Parting, Reach, Scoring, Search, Weight};

/// On a large map, only so many of the most promising pairs are routed for one link.
const MOST_ROUTED: usize = 100;
/// On a large map, a link's gain leaves out the cuts that are not minimal until it is there. So up to this many of the links
/// within a hundredth of the best gain are put in, routed again and scored.
const MOST_TRIED: usize = 8;

/// Finds a route between two sites that costs less, or as much and is shorter, than a given cost and length.
pub(super) type Router<'r, 'a, S> =
    dyn FnMut(&mut Search<'a, S>, (usize, usize), &Hazards, (Weight, f64)) -> Result<Option<Route>> + 'r;

/// The link between one of `pairs` that removes the most weight of `cuts`, within `max_km`, if any removes some.
pub(super) fn best_link<S: Scoring>(
    search: &mut Search<S>,
    cuts: &mut S::Cuts,
    pairs: &[(usize, usize)],
    max_km: Option<f64>,
) -> Result<Option<Lightpath>> {
    let mut router =
        |search: &mut Search<S>, ends, hazards: &Hazards, to_beat| search.new_route(ends, hazards, to_beat, max_km);
    let mut links = best_links_by(search, cuts, pairs, Physical::LeftOut, &mut router)?;
    if !S::IS_LOCAL || links.is_empty() {
        return Ok(links.pop());
    }
    let (mut trial, mut best) = (search.clone(), None);
    for link in links.into_iter().rev() {
        let (mut layout, new) = (search.layout.clone(), search.layout.paths.len());
        layout.push(link);
        trial.replace(layout);
        if max_km.is_none() {
            trial.settle(&[new], None, Reach::Anywhere)?;
        }
        let score = trial.scorer.total(search.control)?;
        if best.as_ref().is_none_or(|(least, _)| score < *least) {
            best = Some((score, trial.layout.paths[new].clone()));
        }
    }
    Ok(best.map(|(_, link)| link))
}

/// Whether sets that no route avoids are among a link's hazards. The published methods have them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Physical {
    LeftOut,
    Listed,
}

/// The link that gains most, last; and on a large map, before it those that come close.
pub(super) fn best_links_by<'a, S: Scoring>(
    search: &mut Search<'a, S>,
    cuts: &mut S::Cuts,
    pairs: &[(usize, usize)],
    physical: Physical,
    router: &mut Router<'_, 'a, S>,
) -> Result<Vec<Lightpath>> {
    let fabric = search.layout.fabric;
    // A link can remove at most the cuts that part its ends, so most pairs need no route.
    let mut prospects = Vec::new();
    for &routers in pairs {
        search.control.check()?;
        let sites = (physical == Physical::LeftOut).then(|| search.layout.sites(routers.0, routers.1));
        let gap = Gap { routers, how: Parting::InTwo, beside: None, sites };
        prospects.push((cuts.weight_across(gap), gap));
    }
    prospects.sort_by_key(|prospect| Reverse(prospect.0));
    // Under limits on routes, the most promising may have none, but each search is short.
    let is_free = fabric.max_hops.is_none() && [fabric.max_km, fabric.max_stretch, fabric.max_extra_km] == [None; 3];
    if S::IS_LOCAL && is_free && prospects.len() > MOST_ROUTED {
        prospects = most_promising(prospects, &search.layout, search.control)?;
    }
    // Each with its gain and its length, the best last.
    let (mut found, most): (Vec<(Weight, f64, Lightpath)>, _) = (Vec::new(), if S::IS_LOCAL { MOST_TRIED } else { 1 });
    for (at_most, gap) in prospects {
        let close = found.last().map_or(1, |best| best.0 - best.0 / 100);
        let (gain, length) = if found.len() == most { (found[0].0, found[0].1) } else { (close, f64::INFINITY) };
        if at_most < gain {
            break;
        }
        search.control.check()?;
        let ((a, b), hazards) = (gap.routers, cuts.hazards_across(gap));
        let ends = search.layout.sites(a, b);
        let Some(route) = router(search, ends, &hazards, (at_most - gain, length))? else { continue };
        let (own_gain, own_length) = (at_most - hazards.cost(&route), fabric.length(&route));
        if (own_gain, length) > (gain, own_length) {
            let place = found.partition_point(|other| (own_gain, other.1) > (other.0, own_length));
            found.insert(place, (own_gain, own_length, Lightpath::new(a, b, route)));
            found.drain(..found.len().saturating_sub(most));
        }
    }
    Ok(found.into_iter().map(|entry| entry.2).collect())
}

/// The first [`MOST_ROUTED`] of some sorted prospects. Across one bottleneck, thousands of pairs promise the same to within a
/// percent, and of those the nearest are taken.
fn most_promising(prospects: Vec<(Weight, Gap)>, layout: &Layout, control: &Control) -> Result<Vec<(Weight, Gap)>> {
    let (fabric, step) = (layout.fabric, prospects[0].0 / 100 + 1);
    let (mut hops_from, mut ranked) = (HashMap::new(), Vec::new());
    for &(at_most, gap) in prospects.iter().take_while(|prospect| prospect.0 > 0) {
        let band = (prospects[0].0 - at_most) / step;
        if ranked.get(MOST_ROUTED).is_some_and(|&((last_band, _), _)| band > last_band) {
            break;
        }
        control.check()?;
        let (a, b) = layout.sites(gap.routers.0, gap.routers.1);
        let hops: usize = hops_from.entry(a).or_insert_with(|| fabric.adjacency.hops_from([a]).1)[b];
        ranked.push(((band, hops), (at_most, gap)));
    }
    ranked.sort_by_key(|entry| entry.0);
    let mut chosen: Vec<_> = ranked.into_iter().take(MOST_ROUTED).map(|entry| entry.1).collect();
    chosen.sort_by_key(|prospect| Reverse(prospect.0));
    Ok(chosen)
}
