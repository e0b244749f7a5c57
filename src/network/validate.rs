//! From names to indices, collecting every fault on the way.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::failure::is_amount;
use super::model::{NOWHERE, Physical};
use super::{
    Fibre, FibreId, Link, LinkSpec, LogicalSpec, Network, NetworkSpec, RiskGroup, Route, Router, RouterId, SiteId,
};
use crate::error::{Error, Faults, Result, quoted};

/// The most sites, fibres, risk groups, routers or logical links, each, in one network.
pub const MAX_ITEMS: usize = 100_000;
/// The most fibres in all routes and risk groups together.
pub const MAX_ROUTE_FIBRES: usize = 2_000_000;
/// The longest id or name, in bytes.
pub const MAX_ID_BYTES: usize = 256;

impl Network {
    /// Checks a network. The error lists every fault, each with its field path.
    pub fn new(spec: &NetworkSpec) -> Result<Self> {
        check_size(spec)?;
        let mut faults = Faults::default();
        faults.gather(check_name(&spec.name));
        let physical = Arc::new(physical_layer(spec, &mut faults));
        let network = Self::single_layer(spec.name.clone(), physical);
        let layered = spec.logical.as_ref().map(|logical| logical_layer(&network, logical, &mut faults));
        faults.finish().map(|()| layered.unwrap_or(network))
    }

    /// The same network under another name.
    pub fn named(self, name: &str) -> Result<Self> {
        check_name(name).map(|()| Self { name: name.into(), ..self })
    }

    /// Checks a logical layer and puts it on this network's physical one.
    pub fn with_logical(&self, logical: &LogicalSpec) -> Result<Self> {
        check_logical_size(logical)?;
        let mut faults = Faults::default();
        let network = logical_layer(self, logical, &mut faults);
        faults.finish().map(|()| network)
    }
}

fn check_name(name: &str) -> Result<()> {
    if name.len() > MAX_ID_BYTES || name.contains(char::is_control) {
        return Err(Error::invalid(
            "name",
            format!("a name has at most {MAX_ID_BYTES} bytes and no control characters"),
        ));
    }
    Ok(())
}

fn at_most(what: &str, count: usize, limit: usize) -> Result<()> {
    if count > limit {
        return Err(Error::TooLarge(format!("the network has {count} {what}; the limit is {limit}")));
    }
    Ok(())
}

fn check_size(spec: &NetworkSpec) -> Result<()> {
    at_most("nodes", spec.sites.len(), MAX_ITEMS)?;
    at_most("fibres", spec.fibres.len(), MAX_ITEMS)?;
    at_most("risk groups", spec.risk_groups.len(), MAX_ITEMS)?;
    let members = spec.risk_groups.iter().map(|group| group.fibres.len() + group.sites.len()).sum();
    at_most("members of risk groups", members, MAX_ROUTE_FIBRES)?;
    spec.logical.as_ref().map_or(Ok(()), check_logical_size)
}

fn check_logical_size(logical: &LogicalSpec) -> Result<()> {
    at_most("logical nodes", logical.routers.len(), MAX_ITEMS)?;
    at_most("logical links", logical.links.len(), MAX_ITEMS)?;
    at_most("fibres in routes", logical.links.iter().map(|link| link.route.len()).sum(), MAX_ROUTE_FIBRES)
}

/// Maps each id of the list at `path` to its first position.
fn index<'a, T>(
    path: &str,
    ids: impl Iterator<Item = &'a String>,
    wrap: impl Fn(usize) -> T,
    faults: &mut Faults,
) -> HashMap<String, T> {
    let mut positions = HashMap::with_capacity(ids.size_hint().0);
    for (at, id) in ids.enumerate() {
        let mut fault = |message: String| faults.add(format!("{path}[{at}].id"), message);
        if id.is_empty() {
            fault("the id is missing".into());
        } else if id.len() > MAX_ID_BYTES || id.contains(char::is_control) {
            fault(format!("{} is no id: an id has at most {MAX_ID_BYTES} bytes and no control characters", quoted(id)));
        } else if positions.contains_key(id) {
            fault(format!("duplicate id {}", quoted(id)));
        }
        positions.entry(id.clone()).or_insert(wrap(at));
    }
    positions
}

fn physical_layer(spec: &NetworkSpec, faults: &mut Faults) -> Physical {
    if spec.sites.is_empty() {
        faults.add("physical.nodes", "a network needs at least one node");
    }
    let site_ids = index("physical.nodes", spec.sites.iter().map(|site| &site.id), SiteId, faults);
    let fibre_ids = index("physical.links", spec.fibres.iter().map(|fibre| &fibre.id), FibreId, faults);
    index("risk_groups", spec.risk_groups.iter().map(|group| &group.id), |at| at, faults);

    for (at, site) in spec.sites.iter().enumerate() {
        let path = |field: &str| format!("physical.nodes[{at}].{field}");
        let owner = || format!("node {}", quoted(&site.id));
        site.failure.check(path, owner, faults);
        for (field, degrees) in [("longitude", site.longitude), ("latitude", site.latitude)] {
            if let Some(degrees) = degrees.filter(|degrees| !degrees.is_finite()) {
                faults.add(path(field), format!("{} has {degrees}, not a coordinate", owner()));
            }
        }
    }

    let mut fibres = Vec::with_capacity(spec.fibres.len());
    for (at, fibre) in spec.fibres.iter().enumerate() {
        let path = |field: &str| format!("physical.links[{at}].{field}");
        let owner = || format!("fibre {}", quoted(&fibre.id));
        let [a, b] = [("a", &fibre.a), ("b", &fibre.b)].map(|(field, name)| {
            site_ids.get(name).copied().unwrap_or_else(|| {
                faults.add(path(field), format!("{} ends at unknown node {}", owner(), quoted(name)));
                NOWHERE
            })
        });
        if a == b && a != NOWHERE {
            faults.add(path("b"), format!("{} joins node {} to itself", owner(), quoted(&fibre.a)));
        }
        if let Some(length) = fibre.length_km.filter(|length| !(is_amount(*length) && *length <= 1e9)) {
            faults.add(path("length_km"), format!("{} has {length}, not a length from 0 to 1e9", owner()));
        }
        fibre.failure.check(path, owner, faults);
        fibres.push(Fibre { id: fibre.id.clone(), a, b, length_km: fibre.length_km, failure: fibre.failure });
    }

    let mut groups = Vec::new();
    for (at, group) in spec.risk_groups.iter().enumerate() {
        let path = |field: &str| format!("risk_groups[{at}].{field}");
        let owner = || format!("risk group {}", quoted(&group.id));
        group.failure.check(path, owner, faults);
        let mut unknown = |field: &str, kind: &str, name: &str| {
            faults.add(path(field), format!("{} holds unknown {kind} {}", owner(), quoted(name)));
        };
        let fibres = members(&group.fibres, &fibre_ids, |name| unknown("links", "fibre", name));
        let sites = members(&group.sites, &site_ids, |name| unknown("nodes", "node", name));
        groups.push(RiskGroup { id: group.id.clone(), fibres, sites, failure: group.failure });
    }
    Physical { sites: spec.sites.clone(), fibres, groups, site_ids, fibre_ids }
}

fn members<T: Copy>(names: &[String], known: &HashMap<String, T>, mut unknown: impl FnMut(&str)) -> Vec<T> {
    names.iter().filter(|name| !known.contains_key(*name)).for_each(|name| unknown(name));
    names.iter().filter_map(|name| known.get(name).copied()).collect()
}

fn logical_layer(network: &Network, logical: &LogicalSpec, faults: &mut Faults) -> Network {
    if logical.routers.is_empty() && logical.links.is_empty() {
        faults.add("logical", "the logical layer is empty: leave it out to analyse the fibres alone");
    }
    let mut router_ids = index("logical.nodes", logical.routers.iter().map(|router| &router.id), RouterId, faults);
    index("logical.links", logical.links.iter().map(|link| &link.id), |at| at, faults);

    let mut routers = Vec::new();
    for (at, router) in logical.routers.iter().enumerate() {
        let name = if router.site.is_empty() { &router.id } else { &router.site };
        let site = network.find_site(name).unwrap_or_else(|| {
            let message = format!("logical node {} stands at unknown node {}", quoted(&router.id), quoted(name));
            faults.add(format!("logical.nodes[{at}].site"), message);
            NOWHERE
        });
        routers.push(Router { id: router.id.clone(), site });
    }

    let mut links = Vec::with_capacity(logical.links.len());
    for (at, link) in logical.links.iter().enumerate() {
        let mut fault = |field: &str, what: String| {
            faults.add(format!("logical.links[{at}].{field}"), format!("logical link {} {what}", quoted(&link.id)));
        };
        let [a, b] = [("a", &link.a), ("b", &link.b)].map(|(field, name)| {
            let router = router_ids.get(name).copied().unwrap_or(RouterId(routers.len()));
            if router.0 == routers.len() {
                routers.push(Router { id: name.clone(), site: network.find_site(name).unwrap_or(NOWHERE) });
                router_ids.insert(name.clone(), router);
            }
            if routers[router.0].site == NOWHERE && router.0 >= logical.routers.len() {
                fault(field, format!("ends at unknown node {}", quoted(name)));
            }
            router
        });
        if a == b {
            fault("b", format!("joins {} to itself", quoted(&link.a)));
        }
        let route = trace(network, link, (routers[a.0].site, routers[b.0].site), &mut fault);
        links.push(Link { id: link.id.clone(), a, b, route });
    }
    network.with_layer(routers, links)
}

/// Resolves a route and checks that it leads from one end to the other, using no fibre twice.
fn trace(network: &Network, link: &LinkSpec, ends: (SiteId, SiteId), fault: &mut impl FnMut(&str, String)) -> Route {
    let route = members(&link.route, &network.physical.fibre_ids, |name| {
        fault("route", format!("is routed over unknown fibre {}", quoted(name)));
    });
    let dangling = |&fibre: &FibreId| network[fibre].a == NOWHERE || network[fibre].b == NOWHERE;
    let untraceable = route.len() < link.route.len() || ends.0 == NOWHERE || ends.1 == NOWHERE;
    if route.is_empty() || untraceable || route.iter().any(dangling) {
        return route;
    }
    let mut at = ends.0;
    let mut used = HashSet::with_capacity(route.len());
    for &id in &route {
        let fibre = &network[id];
        let problem = match fibre.far_end(at) {
            _ if !used.insert(id) => "comes twice".into(),
            None => format!("does not touch {} (a route runs from a to b)", quoted(&network[at].id)),
            Some(next) => {
                at = next;
                continue;
            }
        };
        fault("route", format!("has a route that is no path: fibre {} {problem}", quoted(&fibre.id)));
        return route;
    }
    if at != ends.1 {
        let (reached, wanted) = (quoted(&network[at].id), quoted(&network[ends.1].id));
        fault("route", format!("has a route that is no path: it ends at {reached}, not at {wanted}"));
    }
    route
}
