//! From names to positions, collecting every fault on the way.

use super::equipment::hold_as_physical;
use super::logical::logical_layer;
use super::names::MAX_ID_BYTES;
use super::physical::physical_layer;
use super::{MAX_POINTS, NamedGroup, NamedLayer, NamedNetwork, Network};
use crate::error::{Error, Faults, NetworkLimit, Result};

/// The most sites, fibres, risk groups, routers, logical links, backup routes or bundles, each, in one network.
pub const MAX_ITEMS: usize = 100_000;
/// The most fibres in all routes and risk groups together.
pub const MAX_ROUTE_FIBRES: usize = 2_000_000;

impl Network {
    /// Checks a network. The error lists every fault of its layers, or if they have none, of its traffic.
    pub(crate) fn checked(named: NamedNetwork) -> Result<Self> {
        check_size(&named)?;
        let NamedNetwork { name, sites, fibres, mut risk_groups, logical, demands, timeline, failure_model } = named;
        let mut faults = Faults::default();
        faults.gather(check_name(&name));
        faults.gather(failure_model.check());
        if logical.is_none() {
            hold_as_physical(&mut risk_groups);
        }
        let physical = physical_layer(name, sites, fibres, &risk_groups, &mut faults);
        let mut network = match &logical {
            Some(layer) => logical_layer(&physical, layer, &mut faults),
            None => physical.physical_layer(),
        };
        network.saved_model = failure_model;
        network.join_groups(&risk_groups, &mut faults);
        faults.finish()?;
        network.with_checked_traffic(&demands, Faults::default())?.with_timeline(timeline)
    }

    /// Checks a logical layer and puts it on this network's physical one, with no demands. A router or link stays in the
    /// risk groups of the one of its name that it replaces.
    pub(crate) fn with_layer(&self, layer: &NamedLayer) -> Result<Self> {
        check_logical_size(layer)?;
        let mut faults = Faults::default();
        let mut network = logical_layer(self, layer, &mut faults);
        faults.finish()?;
        network.keep_groups_of(self);
        network.with_checked_traffic(&[], Faults::default())
    }

    /// The same network under another name.
    pub fn named(self, name: &str) -> Result<Self> {
        check_name(name).map(|()| Self { name: name.into(), ..self })
    }
}

pub(crate) fn check_name(name: &str) -> Result<()> {
    if name.len() > MAX_ID_BYTES || name.contains(char::is_control) {
        return Err(Error::invalid(
            "name",
            format!("a name has at most {MAX_ID_BYTES} bytes and no control characters"),
        ));
    }
    Ok(())
}

pub(super) fn at_most(what: &'static str, count: usize, most: usize) -> Result<()> {
    if count > most {
        return Err(NetworkLimit::Items { what, count, most }.into());
    }
    Ok(())
}

fn check_size(named: &NamedNetwork) -> Result<()> {
    at_most("nodes", named.sites.len(), MAX_ITEMS)?;
    at_most("fibres", named.fibres.len(), MAX_ITEMS)?;
    at_most("risk groups", named.risk_groups.len(), MAX_ITEMS)?;
    let members_of = |group: &NamedGroup| {
        group.fibres.len() + group.sites.len() + group.equipment.routers.len() + group.equipment.links.len()
    };
    let members = named.risk_groups.iter().map(members_of).sum();
    at_most("members of risk groups", members, MAX_ROUTE_FIBRES)?;
    if let Some(layer) = &named.logical {
        check_logical_size(layer)?;
    }
    let points = named.fibres.iter().map(|fibre| fibre.geometry.len()).sum();
    at_most("points in the geometry of its fibres", points, MAX_POINTS)
}

fn check_logical_size(NamedLayer { routers, links, bundles }: &NamedLayer) -> Result<()> {
    at_most("logical nodes", routers.len(), MAX_ITEMS)?;
    at_most("logical links", links.len(), MAX_ITEMS)?;
    at_most("backup routes", links.iter().map(|link| link.recovery.backup_routes.len()).sum(), MAX_ITEMS)?;
    at_most("bundles", bundles.len(), MAX_ITEMS)?;
    at_most("members of bundles", bundles.iter().map(|bundle| bundle.links.len()).sum(), MAX_ITEMS)?;
    let in_routes = links.iter().map(|link| link.route.len() + link.recovery.fibres().count()).sum();
    at_most("fibres in routes", in_routes, MAX_ROUTE_FIBRES)
}
