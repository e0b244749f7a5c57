//! Checks a logical layer: its routers, its links with all their routes, and its bundles.

use std::collections::{HashMap, HashSet};

use super::model::NOWHERE;
use super::names::{index, members};
use super::{
    BackupRoute, Bundle, Details, FibreId, Link, LinkId, LinkSpec, LogicalSpec, Network, Recovery, Route, Router,
    RouterId, SiteId,
};
use crate::error::{Faults, quoted};

type Ends = (SiteId, SiteId);

pub(super) fn logical_layer(
    network: &Network,
    logical: &LogicalSpec,
    details: &Details,
    faults: &mut Faults,
) -> Network {
    if logical.routers.is_empty() && logical.links.is_empty() {
        faults.add("logical", "the logical layer is empty: leave it out to analyse the fibres alone");
    }
    let mut router_ids = index("logical.nodes", logical.routers.iter().map(|router| &router.id), RouterId, faults);
    let link_ids = index("logical.links", logical.links.iter().map(|link| &link.id), LinkId, faults);
    if details.links.len() > logical.links.len() {
        let (given, links) = (details.links.len(), logical.links.len());
        faults.add("logical.links", format!("there are details of {given} links, but only {links} links"));
    }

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

    let (mut links, mut recovery) = (Vec::with_capacity(logical.links.len()), Vec::new());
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
        let ends = (routers[a.0].site, routers[b.0].site);
        let route = trace(network, &link.route, ends, "route", &mut fault);
        if let Some(given) = details.links.get(at) {
            recovery.push(trace_recovery(network, given, link, ends, &mut fault));
        }
        links.push(Link { id: link.id.clone(), a, b, route });
    }
    let bundles = bundles(&details.bundles, &links, &link_ids, faults);
    network.with_layer(routers, links).with_recovery(recovery, bundles)
}

fn trace_recovery(
    network: &Network,
    given: &Recovery<String>,
    link: &LinkSpec,
    (a, b): Ends,
    fault: &mut impl FnMut(&str, String),
) -> Recovery {
    let Recovery { return_route, backup_routes, restorable } = given;
    if link.route.is_empty() && !return_route.is_empty() {
        fault("return_route", "has a return route but no route".into());
    }
    let return_route = trace(network, return_route, (b, a), "return_route", fault);
    let mut backups = Vec::with_capacity(backup_routes.len());
    for (at, BackupRoute { fibres, return_fibres }) in backup_routes.iter().enumerate() {
        let field = format!("backup_routes[{at}]");
        if fibres.is_empty() {
            fault(&field, "has a backup route with no fibres".into());
        }
        backups.push(BackupRoute {
            fibres: trace(network, fibres, (a, b), &format!("{field}.fibres"), fault),
            return_fibres: trace(network, return_fibres, (b, a), &format!("{field}.return_fibres"), fault),
        });
    }
    Recovery { return_route, backup_routes: backups, restorable: *restorable }
}

/// Resolves the route in `field` and checks that it leads from one end to the other, using no fibre twice.
fn trace(network: &Network, names: &[String], ends: Ends, field: &str, fault: &mut impl FnMut(&str, String)) -> Route {
    let route = members(names, &network.physical.fibre_ids, |name| {
        fault(field, format!("is routed over unknown fibre {}", quoted(name)));
    });
    let dangling = |&fibre: &FibreId| network[fibre].a == NOWHERE || network[fibre].b == NOWHERE;
    let untraceable = route.len() < names.len() || ends.0 == NOWHERE || ends.1 == NOWHERE;
    if route.is_empty() || untraceable || route.iter().any(dangling) {
        return route;
    }
    let way = if field.contains("return") { "a return route runs from b to a" } else { "a route runs from a to b" };
    if let Err(problem) = follow(network, &route, ends, way) {
        fault(field, format!("has a route that is no path: {problem}"));
    }
    route
}

fn follow(network: &Network, route: &[FibreId], (mut at, end): Ends, way: &str) -> Result<(), String> {
    let mut used = HashSet::with_capacity(route.len());
    for &id in route {
        let (fibre, name) = (&network[id], || quoted(&network[id].id));
        if !used.insert(id) {
            return Err(format!("fibre {} comes twice", name()));
        }
        let stray = || format!("fibre {} does not touch {} ({way})", name(), quoted(&network[at].id));
        at = fibre.far_end(at).ok_or_else(stray)?;
    }
    if at != end {
        return Err(format!("it ends at {}, not at {}", quoted(&network[at].id), quoted(&network[end].id)));
    }
    Ok(())
}

fn bundles(
    given: &[Bundle<String>],
    links: &[Link],
    ids: &HashMap<String, LinkId>,
    faults: &mut Faults,
) -> Vec<Bundle> {
    index("logical.bundles", given.iter().map(|bundle| &bundle.id), |at| at, faults);
    let routers = |link: LinkId| (links[link.0].a.min(links[link.0].b), links[link.0].a.max(links[link.0].b));
    let (mut bundles, mut owners) = (Vec::with_capacity(given.len()), HashMap::new());
    for (at, Bundle { id, links: names, min_links }) in given.iter().enumerate() {
        let mut fault = |field: &str, what: String| {
            faults.add(format!("logical.bundles[{at}].{field}"), format!("bundle {} {what}", quoted(id)));
        };
        let mut found =
            members(names, ids, |name| fault("links", format!("holds unknown logical link {}", quoted(name))));
        for &link in &found {
            let name = || quoted(&links[link.0].id);
            if let Some(owner) = owners.insert(link, id) {
                fault("links", format!("holds {}, which is in bundle {} already", name(), quoted(owner)));
            } else if routers(link) != routers(found[0]) {
                let first = quoted(&links[found[0].0].id);
                fault("links", format!("holds {first} and {}, which do not join the same two routers", name()));
            }
        }
        if names.is_empty() {
            fault("links", "has no links".into());
        } else if !(1..=names.len()).contains(min_links) {
            fault(
                "min_links",
                format!("needs {min_links} links, which is not from 1 to the {} that it has", names.len()),
            );
        }
        found.sort_unstable();
        bundles.push(Bundle::new(id, found, *min_links));
    }
    bundles
}
