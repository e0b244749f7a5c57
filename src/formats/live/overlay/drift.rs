//! Where the routers' database and the inventory disagree.

use crate::formats::log::Log;
use crate::formats::notices;

/// One difference between the inventory and the routers' database that is laid over it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Drift {
    /// What differs.
    pub kind: DriftKind,
    /// The router, link or bundle.
    pub id: String,
    /// The routers at the ends of a link. Empty for a router.
    pub ends: Vec<String>,
    /// The inventory's metrics or capacities, from the first end and back.
    pub inventory: Vec<f64>,
    /// The database's.
    pub live: Vec<f64>,
    /// The fibres of a route that was assumed.
    pub route: Vec<String>,
}

/// The kinds of [`Drift`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum DriftKind {
    /// A router of the inventory is not in the database. It stays, with no links.
    RouterNotUp,
    /// A router or a LAN of the database is not in the inventory.
    RouterNotInInventory,
    /// A router has its overload bit set, and the inventory says not.
    OverloadSet,
    /// The other way round.
    OverloadCleared,
    /// A link of the inventory is not up, and was left out.
    LinkNotUp,
    /// A link is up and has no known route, so one was assumed.
    RouteAssumed,
    /// A link has other metrics, which were taken.
    MetricDiffers,
    /// A link advertises another bandwidth, in Gb/s.
    CapacityDiffers,
}

impl Drift {
    pub(super) fn of_router(kind: DriftKind, id: &str) -> Self {
        Self { kind, id: id.into(), ends: Vec::new(), inventory: Vec::new(), live: Vec::new(), route: Vec::new() }
    }

    pub(super) fn of_link(kind: DriftKind, id: &str, ends: [&String; 2]) -> Self {
        Self { ends: ends.map(String::clone).into(), ..Self::of_router(kind, id) }
    }

    /// Adds it to the reading, and to the notices, which every command prints.
    pub(super) fn report(self, log: &mut Log) {
        match self.kind {
            DriftKind::RouterNotUp => log.warn_of(notices::IGP_ROUTERS_NOT_UP, &self.id),
            DriftKind::RouterNotInInventory => log.warn_of(notices::IGP_ROUTERS_ADDED, &self.id),
            DriftKind::OverloadSet | DriftKind::OverloadCleared => {
                log.remark_of(notices::IGP_OVERLOAD_DIFFERS, &self.id)
            }
            DriftKind::LinkNotUp => log.warn_of(notices::IGP_LINKS_NOT_UP, &self.id),
            DriftKind::RouteAssumed => log.warn_of(notices::IGP_ROUTES_ASSUMED, &self.id),
            DriftKind::MetricDiffers => log.remark_of(notices::IGP_METRICS_DIFFER, &self.id),
            DriftKind::CapacityDiffers => log.warn_of(notices::IGP_CAPACITIES_DIFFER, &self.id),
        }
        log.drift.push(self);
    }
}
