//! Seeded random networks with backup routes, restoration and bundles.

use crosscut::network::{BackupRoute, Bundle, Details, LinkSpec, Network, NetworkSpec, RouterSpec};
use rand::RngExt;
use rand::seq::IndexedRandom;

use super::networks::{Random, add_sites_and_groups, physical, random, wander, with_layer};
use super::oracle::{Oracle, site_of};

/// A random route, which now and then passes a site twice.
pub fn ramble(random: &mut Random, spec: &NetworkSpec, from: &str, to: &str) -> Vec<String> {
    for _ in 0..if random.random_bool(0.4) { 30 } else { 0 } {
        let via = &spec.sites.choose(random).unwrap().id;
        let (there, on) = (wander(random, spec, from, via), wander(random, spec, via, to));
        let is_walk = on.iter().all(|fibre| !there.contains(fibre));
        let route = [there, on].concat();
        let sites: std::collections::BTreeSet<_> =
            spec.fibres.iter().filter(|f| route.contains(&f.id)).flat_map(|f| [&f.a, &f.b]).collect();
        if is_walk && sites.len() <= route.len() {
            return route;
        }
    }
    wander(random, spec, from, to)
}

/// Gives the links of `spec` backup routes, return routes and restoration at random.
pub fn with_routes(random: &mut Random, spec: &NetworkSpec) -> Details {
    let mut details = Details::default();
    for (at, link) in spec.logical.as_ref().unwrap().links.iter().enumerate() {
        let (a, b, recovery) = (site_of(spec, &link.a), site_of(spec, &link.b), details.link_mut(at));
        recovery.restorable = random.random_bool(0.2);
        if !link.route.is_empty() && random.random_bool(0.15) {
            recovery.return_route = ramble(random, spec, &b, &a);
        }
        for _ in 0..[0, 0, 1, 1, 2][random.random_range(0..5)] {
            let mut backup = BackupRoute::over(ramble(random, spec, &a, &b));
            if random.random_bool(0.15) {
                backup.return_fibres = ramble(random, spec, &b, &a);
            }
            recovery.backup_routes.extend((!backup.fibres.is_empty()).then_some(backup));
        }
    }
    details
}

/// A network of at most 13 risks with all kinds of recovery at once, failing sites, risk groups, two routers at a site,
/// and routes that pass a site twice.
pub fn recovering(seed: u64) -> (NetworkSpec, Details) {
    let mut random = random(seed);
    let (sites, routers) = (random.random_range(4..7), random.random_range(2..5));
    let (fibres, links) = (random.random_range(sites + 1..10), random.random_range(routers - 1..routers + 2));
    let spec = physical(&mut random, sites, fibres);
    let mut spec = with_layer(&mut random, spec, routers, links);
    let mut logical = spec.logical.clone().unwrap();
    if random.random_bool(0.2) {
        logical.routers.push(RouterSpec { id: "twin".into(), site: logical.routers[0].site.clone() });
        logical.links.push(LinkSpec::between("patch", "r0", "twin"));
    }
    spec.logical = Some(logical.clone());
    let mut bundles = Vec::new();
    for first in logical.links.clone().into_iter().take(random.random_range(0..3)) {
        let mut members = vec![first.id.clone()];
        for copy in 0..random.random_range(1..4) {
            let (a, b) = if copy == 1 { (&first.b, &first.a) } else { (&first.a, &first.b) };
            let route = ramble(&mut random, &spec, &site_of(&spec, a), &site_of(&spec, b));
            members.push(format!("{}.{copy}", first.id));
            logical.links.push(LinkSpec { route, ..LinkSpec::between(members.last().unwrap(), a, b) });
        }
        let needed = random.random_range(1..=members.len());
        bundles.push(Bundle::new(format!("lag {}", first.id), members, needed));
    }
    spec.logical = Some(logical);
    add_sites_and_groups(&mut random, &mut spec);
    let mut details = with_routes(&mut random, &spec);
    details.bundles = bundles;
    (spec, details)
}

pub fn build((spec, details): &(NetworkSpec, Details)) -> Network {
    Network::with_details(spec, details).unwrap()
}

/// The oracle of a network, after checking again whatever has been done to it.
pub fn oracle_of(network: &Network) -> Oracle {
    let (spec, details) = network.describe();
    assert_eq!(&Network::with_details(&spec, &details).unwrap(), network);
    Oracle::new(&spec).with_details(&spec, &details)
}

pub fn fibre_oracle_of(network: &Network) -> Oracle {
    let (spec, details) = network.describe();
    Oracle::of_fibres(&spec).with_details(&spec, &details)
}
