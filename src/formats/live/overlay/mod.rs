//! Lays a routers' database over the inventory's network.
//!
//! The database says which links are up, and gives their metrics and delays. The inventory keeps its names, routes and
//! failure data.

mod drift;
mod links;
mod names;
mod references;
mod routers;
mod routes;

pub use drift::{Drift, DriftKind};
use links::{Circuit, Matcher};
pub use names::NameTable;
use routes::RouteFinder;

use super::layer::{Layer, Link};
use crate::error::Result;
use crate::formats::Choices;
use crate::formats::graph::Names;
use crate::formats::log::{Log, Source};
use crate::model::{NamedLayer, NamedLink, NamedNetwork, Rating};

/// Bandwidths that are this close are one. They travel as 32-bit floats, and are printed with fewer digits still.
const CAPACITY_TOLERANCE: f64 = 1e-3;

/// Gives `whole`, which has its ratings and demands, the logical layer that is up. Each fault is placed in its file.
pub(in crate::formats) fn lay_over(
    whole: &mut NamedNetwork,
    mut live: Layer,
    table: &NameTable,
    choices: &Choices,
    log: &mut Log,
) -> Result<()> {
    // Put the database's links between the inventory's routers.
    let mut layer = whole.logical.take().unwrap_or_default();
    let positions = routers::place(&live, &mut layer, &whole.sites, table, choices, log)?;
    for link in &mut live.links {
        link.ends = link.ends.map(|end| positions[end]);
        if link.ends[0] > link.ends[1] {
            link.ends.reverse();
            link.ports.reverse();
            link.rating = reversed(link.rating);
        }
    }

    // By link of the database: the inventory's links that it stands for.
    let mut members = vec![Vec::new(); live.links.len()];
    let mut is_up = vec![false; layer.links.len()];
    let known = Known {
        has_metrics: layer.links.iter().any(|link| link.rating.metrics() != [1, 1]),
        has_gbps: log.ratings.units.has_stated && !log.ratings.units.has_bare,
    };
    for parallel in Matcher::new(&layer, &live.links, table, choices, log)?.pair_all(log)? {
        for circuit in parallel.left {
            let link = &layer.links[circuit.members[0]];
            Drift::of_link(DriftKind::LinkNotUp, &circuit.id, [&link.a, &link.b]).report(log);
        }
        for (circuit, at) in parallel.pairs {
            update(&mut layer, &circuit, &live.links[at], known, log);
            for &member in &circuit.members {
                is_up[member] = true;
            }
            members[at] = circuit.members;
        }
    }
    let inventory_count = layer.links.len();
    add_new_links(&mut layer, &live.links, &mut members, log);
    is_up.resize(layer.links.len(), true);

    // Route those that have no route.
    let mut finder = RouteFinder::new(whole, &layer.routers, choices);
    let has_route: Vec<bool> =
        layer.links.iter().enumerate().map(|(at, link)| at < inventory_count && finder.is_routed(link)).collect();
    for at in (0..inventory_count).filter(|&at| is_up[at] && has_route[at]) {
        finder.learn(&layer.links[at]);
    }
    for at in (0..layer.links.len()).filter(|&at| is_up[at] && !has_route[at]) {
        let link = &mut layer.links[at];
        finder.assume(link, log)?;
        let drift = Drift::of_link(DriftKind::RouteAssumed, &link.id, [&link.a, &link.b]);
        Drift { route: link.route.clone(), ..drift }.report(log);
    }
    log.checkpoint().map_err(|error| Source::Igp.blame(error))?;

    references::add_groups(whole, &layer, &live, &members, &has_route, log)?;
    references::remove_links(whole, &mut layer, &is_up, log);
    whole.logical = Some(layer);
    log.drift.sort_by_key(|drift| drift.kind);
    Ok(())
}

/// What the inventory says at all.
#[derive(Clone, Copy)]
struct Known {
    has_metrics: bool,
    /// Whether its capacities state their unit. If not, a lower bandwidth may only be in another.
    has_gbps: bool,
}

/// Gives a circuit what the database says of it.
fn update(layer: &mut NamedLayer, circuit: &Circuit, live: &Link, known: Known, log: &mut Log) {
    let ends = live.ends.map(|end| &layer.routers[end].id);
    let along = |link: &NamedLink, rating: Rating| if link.a == *ends[0] { rating } else { reversed(rating) };
    let members = || circuit.members.iter().map(|&at| along(&layer.links[at], layer.links[at].rating));
    let mut report = |kind, inventory: [f64; 2], live: [f64; 2]| {
        Drift { inventory: inventory.into(), live: live.into(), ..Drift::of_link(kind, &circuit.id, ends) }.report(log);
    };

    let metrics = members().next().unwrap_or_default().metrics();
    if known.has_metrics && metrics != live.rating.metrics() {
        report(DriftKind::MetricDiffers, metrics.map(f64::from), live.rating.metrics().map(f64::from));
    }
    let capacities =
        members().try_fold([0.0; 2], |sum, rating| rating.capacities().map(|[ab, ba]| [sum[0] + ab, sum[1] + ba]));
    // The share of the inventory's capacity that is there, in each direction.
    let mut shares = [1.0; 2];
    if let Some((listed, advertised)) = capacities.zip(live.rating.capacities())
        && (0..2).any(|way| (listed[way] - advertised[way]).abs() > CAPACITY_TOLERANCE * advertised[way])
    {
        report(DriftKind::CapacityDiffers, listed, advertised);
        if known.has_gbps {
            shares = [0, 1].map(|way| (advertised[way] / listed[way]).min(1.0));
        }
    }

    let count = circuit.members.len() as f64;
    for &at in &circuit.members {
        let link = &layer.links[at];
        let old = along(link, link.rating);
        let kept = old.capacities().map(|listed| [0, 1].map(|way| listed[way] * shares[way]));
        let new = kept.or(live.rating.capacities().map(|advertised| advertised.map(|gbps| gbps / count)));
        if kept.is_none() && new.is_some() {
            note_bandwidths(log);
        }
        let rating = Rating {
            capacity: new.map(|[there, _]| there),
            return_capacity: new.filter(|[there, back]| there != back).map(|[_, back]| back),
            delay_ms: live.rating.delay_ms.or(old.delay_ms),
            ..live.rating
        };
        layer.links[at].rating = along(link, rating);
    }
}

/// Adds a link with no route for each of the database's that has no `members`.
fn add_new_links(layer: &mut NamedLayer, live: &[Link], members: &mut [Vec<usize>], log: &mut Log) {
    let mut ids = Names::default();
    for id in layer.links.iter().map(|link| &link.id).chain(layer.bundles.iter().map(|bundle| &bundle.id)) {
        ids.claim(id);
    }
    for (link, members) in live.iter().zip(members).filter(|(_, members)| members.is_empty()) {
        let [a, b] = link.ends.map(|end| &layer.routers[end].id);
        if link.rating.capacity.is_some() {
            note_bandwidths(log);
        }
        members.push(layer.links.len());
        layer.links.push(NamedLink { rating: link.rating, ..NamedLink::between(ids.fresh(&format!("{a}-{b}")), a, b) });
    }
}

/// Records that some capacity is now in Gb/s.
fn note_bandwidths(log: &mut Log) {
    let units = &mut log.ratings.units;
    units.is_advertised |= !units.has_stated;
    units.has_stated = true;
}

/// The rating of the same link, listed from its other end.
fn reversed(rating: Rating) -> Rating {
    Rating {
        capacity: rating.return_capacity.or(rating.capacity),
        return_capacity: rating.return_capacity.and(rating.capacity),
        metric: rating.return_metric.or(rating.metric),
        return_metric: rating.return_metric.map(|_| rating.metrics()[0]),
        delay_ms: rating.delay_ms,
    }
}
