//! A table of router pairs, with routes as site names or fibre ids.

use std::collections::{HashMap, HashSet};

use super::columns::{Column, Reason, Table};
use super::physical::continues_the_link;
use super::plant::{Plant, readings};
use crate::error::{Result, quoted};
use crate::formats::Choices;
use crate::formats::graph::{Draft, Edge, Node};
use crate::formats::limits::check_records;
use crate::formats::log::{Log, Place};
use crate::formats::values::{Meaning, Service, names_nothing};
use crate::network::{FibreSpec, LinkSpec, LogicalSpec, RouterSpec};

/// The columns that can hold a route.
const ROUTES: [Meaning; 5] =
    [Meaning::RouteFibres, Meaning::Route, Meaning::RouteSites, Meaning::Fibres, Meaning::Site];

const OTHER_ROUTES: Reason =
    Reason::warning("another column gave the routes in place of these (--column route=HEADER chooses)");

/// Reads the logical layer from its links and, if there is one, a table of routers and their sites.
pub fn read(mut table: Table<'_>, routers: Option<Table<'_>>, plant: &Plant<'_>, log: &mut Log) -> Result<LogicalSpec> {
    check_records(table.body.len(), "logical links")?;
    let mut found =
        Routers { plant, draft: Draft { nodes_are_implied: true, ..Draft::default() }, sites: HashMap::new() };
    if let Some(routers) = routers {
        found.add_table(routers, log)?;
    }
    let ends = table.claim_routers()?;
    let sites =
        [(Meaning::SiteA, "site of a"), (Meaning::SiteB, "site of b")].map(|(of, role)| table.claim(&[of], role, log));
    table.pass_over_counts(plant);
    let route_column = table.claim_route(log);
    let id = table.claim_id(&[Meaning::Id, Meaning::Fibres, Meaning::Label], ends);
    let statuses = table.claim_statuses();

    let mut routes = Vec::new();
    for row in table.rows("logical links", &ends, log)? {
        let place = table.grid.place(row.number);
        let service = table.service(row, &statuses, log);
        if service == Service::Absent {
            // Its routers and its route may be yet to come as well.
            let name =
                if row.text(id).is_empty() { ends.map(|end| row.text(end)).join("-") } else { row.text(id).into() };
            log.leave_out_link(name, table.choices.in_service.is_empty());
            continue;
        } else if continues_the_link(&table, row, &[]) {
            continue;
        }
        let a = found.add(row.text(ends[0]), row.text(sites[0]), &place, log)?;
        let b = found.add(row.text(ends[1]), row.text(sites[1]), &place, log)?;
        let Some(((a, from), (b, to))) = a.zip(b) else { continue };
        let cell = route_column.map_or("", |(column, _)| row.text(column));
        let is_blank = matches!(cell, "" | "[]") || names_nothing(cell);
        let route = match route_column {
            Some((_, kind)) if !is_blank && service == Service::Live => route(cell, kind, (from, to), plant, log),
            _ => Ok(Vec::new()),
        };
        let route = route.unwrap_or_else(|problem| {
            log.fault(&place, format!("in the route {}, {problem}", quoted(cell)));
            Vec::new()
        });
        if route.is_empty() && from != to && service == Service::Live {
            log.remark_at("logical links have no route yet", &place);
        }
        log.meter.spend(route.iter().map(|id| 2 + id.len() / 32).sum())?;
        let mut sorted = route.clone();
        sorted.sort_unstable();
        let edge = Edge { id: row.text(id).into(), likeness: sorted.join("\n"), service, ..Edge::new(a, b, place) };
        found.draft.add_edge(edge, &mut log.meter)?;
        routes.push(route);
    }
    log.checkpoint()?;
    if routes.is_empty() {
        return Err(table.place().error("there are no links in service under this header"));
    }
    assemble(&found, routes, table.choices, log)
}

fn assemble(found: &Routers<'_, '_>, routes: Vec<Vec<&str>>, choices: &Choices, log: &mut Log) -> Result<LogicalSpec> {
    let draft = &found.draft;
    let built = draft.build(choices, log)?;
    built.require_distinct_ids(draft, log);
    let mut routers: Vec<_> =
        built.spec.sites.iter().map(|router| RouterSpec { id: router.id.clone(), site: String::new() }).collect();
    for (node, at) in draft.nodes.iter().zip(built.site_of_node) {
        let (Some(router), Some(&site)) = (at.map(|at| &mut routers[at]), found.sites.get(&node.key)) else { continue };
        if !router.site.is_empty() && router.site != site {
            log.fault(&node.place, at_two_sites(&router.id, &router.site, site));
        }
        router.site = site.into();
    }
    let mut links: Vec<_> =
        built.spec.fibres.iter().map(|link| LinkSpec::between(&link.id, &link.a, &link.b)).collect();
    let mut seen = HashSet::new();
    for ((edge, route), at) in draft.edges.iter().zip(routes).zip(built.fibre_of_edge) {
        let Some(at) = at else { continue };
        let link = &mut links[at];
        if seen.insert(at) {
            link.route = route.into_iter().map(String::from).collect();
        } else if link.route.is_empty() {
            link.route = route.into_iter().rev().map(String::from).collect();
        } else if !route.is_empty() && !link.route.iter().eq(route.iter().rev()) {
            log.fault(&edge.place, "the two directions of this link take different routes: list each link once");
        }
    }
    Ok(LogicalSpec { routers, links })
}

fn at_two_sites(router: &str, one: &str, other: &str) -> String {
    format!("router {} stands at both {} and {}", quoted(router), quoted(one), quoted(other))
}

impl Table<'_> {
    /// Claims the column of routes. One headed "link" or "link id" names the row instead.
    fn claim_route(&mut self, log: &mut Log) -> Option<(usize, Meaning)> {
        let holds_routes = |column: &Column<'_>| match column.meaning {
            Some(Meaning::Fibres) => {
                column.header.to_lowercase().contains("fib") || column.header.ends_with(['s', 'S'])
            }
            Some(Meaning::Site) => column.header.ends_with(['s', 'S']),
            _ => true,
        };
        let mut candidates: Vec<usize> = ROUTES.iter().flat_map(|&meaning| self.free(&[meaning])).collect();
        candidates.retain(|&index| self.columns[index].is_chosen || holds_routes(&self.columns[index]));
        candidates.sort_by_key(|&index| !self.columns[index].is_chosen);
        let meaning = self.columns[*candidates.first()?].meaning?;
        let at = self.claim(&[meaning], "route", log)?;
        for index in candidates.into_iter().skip(1) {
            self.columns[index].pass_over(OTHER_ROUTES);
        }
        Some((at, meaning))
    }
}

/// The routers so far, and where each stands.
struct Routers<'p, 'a> {
    plant: &'p Plant<'a>,
    draft: Draft,
    sites: HashMap<String, &'a str>,
}

impl<'a> Routers<'_, 'a> {
    fn add_table(&mut self, mut table: Table<'_>, log: &mut Log) -> Result<()> {
        let id = table.claim(&[Meaning::Router], "router", log);
        let site = table.claim(&[Meaning::Site, Meaning::Nodes, Meaning::City], "site", log);
        let statuses = table.claim_statuses();
        for row in table.rows("routers", &id.into_iter().chain(site).collect::<Vec<_>>(), log)? {
            let (name, place) = (row.text(id), table.grid.place(row.number));
            let service = table.service(row, &statuses, log);
            if service != Service::Live && self.plant.site(row.text(site)).is_none() {
                log.warn_of("routers that are not in service were left out", name);
                continue;
            }
            let known = self.draft.nodes.len();
            self.add(name, row.text(site), &place, log)?;
            self.draft.nodes[known..].iter_mut().for_each(|router| router.service = service);
        }
        Ok(())
    }

    /// The id and site of a router; `None` after a fault. With no `site` given, here or before, it is the site of the
    /// same name.
    fn add(&mut self, name: &str, site: &str, place: &Place, log: &mut Log) -> Result<Option<(String, &'a str)>> {
        if let Some(&known) = self.sites.get(name).filter(|_| site.is_empty()) {
            return Ok(Some((name.into(), known)));
        }
        let found = match self.plant.require_site(if site.is_empty() { name } else { site }, log) {
            Ok(found) => found,
            Err(problem) => {
                log.fault(place, problem);
                return Ok(None);
            }
        };
        let id = if site.is_empty() { found } else { name };
        match self.sites.insert(id.into(), found) {
            None => self.draft.add_node(Node::new(id, place.clone()), &mut log.meter)?,
            Some(other) if other != found => log.fault(place, at_two_sites(id, other, found)),
            Some(_) => {}
        }
        Ok(Some((id.into(), found)))
    }
}

/// The fibres of a route from one end to the other. The cell must have just one reading that makes a path.
fn route<'a>(
    cell: &str,
    column: Meaning,
    ends: (&'a str, &'a str),
    plant: &Plant<'a>,
    log: &Log,
) -> Result<Vec<&'a str>, String> {
    let as_fibres = !matches!(column, Meaning::RouteSites | Meaning::Site);
    let as_sites = !matches!(column, Meaning::RouteFibres | Meaning::Fibres);
    let (mut paths, mut problem) = (Vec::new(), None);
    for names in readings(cell) {
        let fibres = names.iter().map(|name| plant.fibre(name).filter(|_| as_fibres)).collect::<Option<Vec<_>>>();
        let sites = names.iter().map(|name| plant.site(name).filter(|_| as_sites)).collect::<Option<Vec<_>>>();
        let by_fibres = fibres.map(|fibres| over_fibres(fibres, ends));
        for reading in by_fibres.into_iter().chain(sites.map(|sites| through_sites(sites, ends, plant))) {
            match reading {
                Ok(path) if !paths.contains(&path) => paths.push(path),
                Ok(_) => {}
                Err(cause) => problem = Some(cause),
            }
        }
    }
    match (paths.pop(), paths.is_empty()) {
        (Some(path), true) => Ok(path),
        (Some(_), false) => Err("the names can be read two ways: head the column route_sites or route_fibres".into()),
        (None, _) => Err(problem.unwrap_or_else(|| {
            let is_site = |name: &str| as_sites && plant.site(name).is_some();
            let known = |name: &str| is_site(name) || as_fibres && plant.fibre(name).is_some();
            plant.unknown_in(cell, "site or fibre", known, log)
        })),
    }
}

/// Fibres in order, from either end.
fn over_fibres<'a>(mut fibres: Vec<&'a FibreSpec>, (from, to): (&str, &str)) -> Result<Vec<&'a str>, String> {
    let leads = |fibres: &[&'a FibreSpec]| {
        let step = |at: &str, fibre: &&'a FibreSpec| {
            [(&fibre.a, &fibre.b), (&fibre.b, &fibre.a)]
                .into_iter()
                .find(|(near, _)| *near == at)
                .map(|(_, far)| far.as_str())
        };
        fibres.iter().try_fold(from, step) == Some(to)
    };
    if !leads(&fibres) {
        fibres.reverse();
    }
    let ids = leads(&fibres).then(|| fibres.iter().map(|fibre| fibre.id.as_str()).collect());
    ids.ok_or_else(|| format!("the fibres do not lead from {} to {}", quoted(from), quoted(to)))
}

/// Sites in order with both ends, from either of them, or with neither end.
fn through_sites<'a>(
    mut sites: Vec<&'a str>,
    (from, to): (&'a str, &'a str),
    plant: &Plant<'a>,
) -> Result<Vec<&'a str>, String> {
    if !sites.contains(&from) && !sites.contains(&to) {
        sites.insert(0, from);
        sites.push(to);
    } else if sites.first() != Some(&from) {
        sites.reverse();
    }
    if (sites.first(), sites.last()) != (Some(&from), Some(&to)) {
        return Err(format!("the sites do not lead from {} to {}", quoted(from), quoted(to)));
    }
    sites.windows(2).map(|hop| plant.fibre_between(hop[0], hop[1])).collect()
}
