//! Finds each node of a database in the inventory, or else its site.

use std::collections::{BTreeSet, HashMap};

use regex_lite::{Regex, RegexBuilder};

use super::drift::{Drift, DriftKind};
use super::names::{NameTable, RouterRow};
use crate::error::{Error, Result, quoted};
use crate::formats::graph::Names;
use crate::formats::live::graph::Router;
use crate::formats::live::identities::is_id;
use crate::formats::live::layer::Layer;
use crate::formats::log::{Log, Place, Source};
use crate::formats::spelling::{Lookup, caseless, loose};
use crate::formats::{Choices, notices};
use crate::model::{NamedLayer, NamedRouter, Site};

/// Matching takes time in proportion to this, and a pattern for hostnames needs a few hundred bytes.
const MAX_PATTERN_BYTES: usize = 1 << 14;

/// Where a node of the database belongs.
#[derive(Clone, Copy)]
enum Home<'a> {
    /// A position among the inventory's routers.
    Router(usize),
    Site(&'a str),
}

struct Finder<'a> {
    inventory: &'a NamedLayer,
    routers: Lookup<'a, usize>,
    /// By their names without a domain.
    by_host: Lookup<'a, usize>,
    sites: Lookup<'a, &'a str>,
    rows: HashMap<String, &'a RouterRow>,
    pattern: Option<Regex>,
}

/// Gives the inventory the database's routers and overload bits. Returns the position there of each node.
pub fn place(
    live: &Layer,
    inventory: &mut NamedLayer,
    sites: &[Site],
    table: &NameTable,
    choices: &Choices,
    log: &mut Log,
) -> Result<Vec<usize>> {
    let homes = homes(live, inventory, sites, table, choices, log)?;

    let mut names = Names::default();
    for router in &inventory.routers {
        names.claim(&router.id);
    }
    let mut is_up = vec![false; inventory.routers.len()];
    let mut positions = Vec::with_capacity(homes.len());
    for (node, home) in live.nodes.iter().zip(homes) {
        match home {
            Home::Router(at) => {
                let router = &mut inventory.routers[at];
                if std::mem::replace(&mut router.overload, node.overload) != node.overload {
                    let kind = if node.overload { DriftKind::OverloadSet } else { DriftKind::OverloadCleared };
                    Drift::of_router(kind, &router.id).report(log);
                }
                is_up[at] = true;
                positions.push(at);
            }
            Home::Site(site) => {
                let id = names.fresh(&node.name);
                // Over a fibre map alone, every router is new.
                if !is_up.is_empty() {
                    Drift::of_router(DriftKind::RouterNotInInventory, &id).report(log);
                }
                positions.push(inventory.routers.len());
                inventory.routers.push(NamedRouter { overload: node.overload, ..NamedRouter::at(id, site) });
            }
        }
    }
    for (router, _) in inventory.routers.iter().zip(is_up).filter(|(_, is_up)| !is_up) {
        Drift::of_router(DriftKind::RouterNotUp, &router.id).report(log);
    }
    Ok(positions)
}

fn homes<'s>(
    live: &Layer,
    inventory: &NamedLayer,
    sites: &'s [Site],
    table: &NameTable,
    choices: &Choices,
    log: &mut Log,
) -> Result<Vec<Home<'s>>> {
    let finder = Finder::new(inventory, sites, table, choices)?;
    let mut homes: Vec<Option<Home<'_>>> = Vec::new();
    let mut claims: HashMap<usize, &str> = HashMap::new();
    let lans = Lans::new(live, inventory);
    for (at, node) in live.nodes.iter().enumerate() {
        log.meter.check()?;
        let place = Place::Named(if at < live.router_count { "router" } else { "node" }, node.name.clone());
        let mut home = finder.by_table(node).map_err(|error| Source::IgpNames.blame(error))?;
        if at < live.router_count {
            home = home.or_else(|| finder.by_name(node, log));
        } else {
            let members: Option<Vec<Home<'_>>> =
                lans.members[at - live.router_count].iter().map(|&it| homes[it]).collect();
            let Some(members) = members else { continue };
            let is_free = |router: usize| !claims.contains_key(&router);
            home = home.or_else(|| lans.home(&node.name, &members, is_free, choices, log));
        }

        match home {
            None => log
                .fault(&place, "the inventory has no such router or site: place it with --igp-names or --igp-pattern"),
            Some(Home::Router(router)) => {
                if let Some(other) = claims.insert(router, &node.name) {
                    let id = quoted(&inventory.routers[router].id);
                    log.fault(
                        &place,
                        format!(
                            "both it and {} match the router {id}: tell them apart with --igp-names",
                            quoted(other)
                        ),
                    );
                }
            }
            Some(Home::Site(_)) => {}
        }
        homes.push(home);
    }
    log.checkpoint().map_err(|error| Source::Igp.blame(error))?;

    // The names of sites are borrowed anew, so that the inventory can be changed.
    let ids: HashMap<&str, &'s str> = sites.iter().map(|site| (site.id.as_str(), site.id.as_str())).collect();
    let own = |home| match home {
        Home::Router(at) => Home::Router(at),
        Home::Site(site) => Home::Site(ids[site]),
    };
    Ok(homes.into_iter().flatten().map(own).collect())
}

impl<'a> Finder<'a> {
    fn new(inventory: &'a NamedLayer, sites: &'a [Site], table: &'a NameTable, choices: &Choices) -> Result<Self> {
        let compile = |pattern: &String| RegexBuilder::new(pattern).size_limit(MAX_PATTERN_BYTES).build();
        let pattern = choices.igp_pattern.as_ref().map(compile).transpose();
        let pattern = pattern
            .map_err(|error| Error::invalid("igp_pattern", format!("this is no regular expression: {error}")))?;

        let mut rows = HashMap::new();
        for row in &table.routers {
            let earlier = rows.insert(caseless(&row.hostname), row);
            if earlier.is_some_and(|earlier| earlier.router != row.router || earlier.site != row.site) {
                return Err(
                    Source::IgpNames.blame(row.place.error(format!("{} has an earlier row", quoted(&row.hostname))))
                );
            }
        }
        let ids = || inventory.routers.iter().map(|router| router.id.as_str()).zip(0..);
        let mut hosts: HashMap<&str, Option<usize>> = HashMap::new();
        for (host, at) in ids().flat_map(|(id, at)| shortened(id).map(move |host| (host, at))) {
            hosts.entry(host).and_modify(|shared| *shared = None).or_insert(Some(at));
        }
        Ok(Self {
            inventory,
            routers: Lookup::new(ids(), caseless),
            by_host: Lookup::new(hosts.into_iter().filter_map(|(host, at)| Some((host, at?))), caseless),
            sites: Lookup::new(sites.iter().map(|site| (site.id.as_str(), site.id.as_str())), loose),
            rows,
            pattern,
        })
    }

    fn by_table(&self, node: &Router) -> Result<Option<Home<'a>>> {
        let mut names = [&node.name].into_iter().chain(&node.ids).map(String::as_str).chain(shortened(&node.name));
        let Some(row) = names.find_map(|name| self.rows.get(&caseless(name))) else { return Ok(None) };
        let site = self.sites.get(&row.site);
        if site.is_none() && !row.site.is_empty() {
            return Err(row.place.error(format!("there is no site {}", quoted(&row.site))));
        }

        let name = if row.router.is_empty() { &row.hostname } else { &row.router };
        match (self.routers.get(name), site) {
            (Some(at), Some(site)) if self.inventory.routers[at].site != site => {
                let own = quoted(&self.inventory.routers[at].site);
                Err(row.place.error(format!("router {} stands at {own}, and not at {}", quoted(name), quoted(site))))
            }
            (Some(at), _) => Ok(Some(Home::Router(at))),
            (None, Some(site)) => Ok(Some(Home::Site(site))),
            (None, None) if row.router.is_empty() => Ok(None),
            (None, None) => {
                Err(row.place.error(format!("the inventory has no router {}: give its site", quoted(name))))
            }
        }
    }

    /// By its name, its ids, its name without a domain, or the pattern. A router of the inventory comes before a site.
    fn by_name(&self, node: &Router, log: &mut Log) -> Option<Home<'a>> {
        let name = node.name.as_str();
        if let Some(at) = [&node.name].into_iter().chain(&node.ids).find_map(|name| self.routers.get(name)) {
            return Some(Home::Router(at));
        }
        let captures = self.pattern.as_ref().and_then(|pattern| pattern.captures(name));
        let captured = captures.and_then(|captures| captures.iter().skip(1).flatten().next().or(captures.get(0)));
        let others = || captured.map(|found| found.as_str()).into_iter().chain(shortened(name));

        if let Some(at) = others().find_map(|name| self.routers.get(name)).or_else(|| self.by_host.get(name)) {
            let example = format!("{} as {}", quoted(name), quoted(&self.inventory.routers[at].id));
            log.remark_at(notices::IGP_NAMES_MATCHED, example);
            return Some(Home::Router(at));
        }
        [name].into_iter().chain(others()).find_map(|name| self.sites.get(name)).map(Home::Site)
    }
}

/// A hostname without its routing engine, and without more and more of its domain.
fn shortened(name: &str) -> impl Iterator<Item = &str> {
    let hosts = name.rmatch_indices('.').filter(|_| !is_id(name)).map(|(dot, _)| &name[..dot]);
    ["-re0", "-re1"].into_iter().filter_map(|engine| name.strip_suffix(engine)).chain(hosts)
}

/// Places the LANs that are nodes.
struct Lans<'a> {
    inventory: &'a NamedLayer,
    /// By LAN: its routers, as nodes of the database.
    members: Vec<Vec<usize>>,
    /// By router of the inventory.
    neighbours: Vec<BTreeSet<usize>>,
}

impl<'a> Lans<'a> {
    fn new(live: &Layer, inventory: &'a NamedLayer) -> Self {
        let mut members = vec![Vec::new(); live.nodes.len() - live.router_count];
        for [router, lan] in live.links.iter().map(|link| link.ends).filter(|[_, lan]| *lan >= live.router_count) {
            members[lan - live.router_count].push(router);
        }
        let positions: HashMap<&String, usize> = inventory.routers.iter().map(|router| &router.id).zip(0..).collect();
        let mut neighbours = vec![BTreeSet::new(); inventory.routers.len()];
        for link in &inventory.links {
            neighbours[positions[&link.a]].insert(positions[&link.b]);
            neighbours[positions[&link.b]].insert(positions[&link.a]);
        }
        Self { inventory, members, neighbours }
    }

    /// The inventory's switch, which is its one node outside the database with a link to each member, or else a site.
    fn home(
        &self,
        name: &str,
        members: &[Home<'a>],
        is_free: impl Fn(usize) -> bool,
        choices: &Choices,
        log: &mut Log,
    ) -> Option<Home<'a>> {
        let is_next_to =
            |member: &Home<'_>, switch| matches!(*member, Home::Router(at) if self.neighbours[at].contains(&switch));
        if let Some(&Home::Router(first)) = members.first() {
            let candidates = self.neighbours[first].iter().copied().filter(|&switch| is_free(switch));
            let switches: Vec<usize> =
                candidates.filter(|&switch| members.iter().all(|it| is_next_to(it, switch))).collect();
            if let [switch] = switches[..] {
                log.remark_at(
                    notices::IGP_NAMES_MATCHED,
                    format!("{} as {}", quoted(name), quoted(&self.inventory.routers[switch].id)),
                );
                return Some(Home::Router(switch));
            }
        }

        let site_of = |member: &Home<'a>| match *member {
            Home::Router(at) => self.inventory.routers[at].site.as_str(),
            Home::Site(site) => site,
        };
        let site = site_of(members.first()?);
        if members.iter().any(|member| site_of(member) != site) {
            if !choices.assume_routes {
                return None;
            }
            log.warn_at(notices::IGP_LAN_SITES_ASSUMED, format!("{} at {}", quoted(name), quoted(site)));
        }
        Some(Home::Site(site))
    }
}
