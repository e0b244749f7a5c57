//! A table of router pairs, with routes as site names or fibre ids.

use std::collections::{HashMap, HashSet};

use super::header::Table;
use super::plant::{Plant, readings};
use crate::error::{Result, quoted};
use crate::formats::graph::{Draft, Edge, Node};
use crate::formats::log::{Log, Place};
use crate::formats::values::{Meaning, names_nothing};
use crate::network::{FibreSpec, LinkSpec, LogicalSpec, RouterSpec, Site};

/// The columns that can hold a route.
const ROUTES: [Meaning; 5] =
    [Meaning::RouteFibres, Meaning::Route, Meaning::RouteSites, Meaning::Fibres, Meaning::Site];

/// Reads the logical layer from its links and, if there is one, a table of routers and their sites.
pub fn read(mut table: Table<'_>, routers: Option<Table<'_>>, plant: &Plant<'_>, log: &mut Log) -> Result<LogicalSpec> {
    let mut found = Routers { plant, nodes: Vec::new(), sites: HashMap::new() };
    if let Some(mut routers) = routers {
        let id = routers.claim(&[Meaning::Router], log);
        let site = routers.claim(&[Meaning::Site, Meaning::Nodes, Meaning::City], log);
        for row in routers.rows(&[id, site], log) {
            found.add(row.text(id), row.text(site), &routers.grid.place(row), log);
        }
    }
    let ends = [[Meaning::A, Meaning::SiteA], [Meaning::B, Meaning::SiteB]].map(|end| table.claim(&end, log));
    let sites = [Meaning::SiteA, Meaning::SiteB].map(|site| table.claim(&[site], log));
    let route_column = table.claim_route(log);
    let id = table.claim(&[Meaning::Id, Meaning::Fibres, Meaning::Label], log);

    let (mut edges, mut routes) = (Vec::new(), Vec::new());
    for row in table.rows(&ends, log) {
        let place = table.grid.place(row);
        let [a, b] = [0, 1].map(|end| found.add(row.text(ends[end]), row.text(sites[end]), &place, log));
        let Some(((a, from), (b, to))) = a.zip(b) else { continue };
        let cell = route_column.map_or("", |(column, _)| row.text(Some(column)));
        let is_blank = matches!(cell, "" | "[]") || names_nothing(cell);
        let route = match route_column {
            Some((_, kind)) if !is_blank => route(cell, kind, (from, to), plant, log),
            _ => Ok(Vec::new()),
        };
        let route = route.unwrap_or_else(|problem| {
            log.fault(&place, format!("in the route {}, {problem}", quoted(cell)));
            Vec::new()
        });
        if route.is_empty() && from != to {
            log.warn_at("logical links have no route yet", &place);
        }
        let mut sorted = route.clone();
        sorted.sort_unstable();
        edges.push(Edge { id: row.text(id).into(), likeness: sorted.join("\n"), ..Edge::new(a, b, place) });
        routes.push(route);
    }
    log.checkpoint()?;
    if edges.is_empty() {
        return Err(table.place().error("there are no links under this header"));
    }
    assemble(found, edges, routes, log)
}

fn assemble(found: Routers<'_, '_>, edges: Vec<Edge>, routes: Vec<Vec<&str>>, log: &mut Log) -> Result<LogicalSpec> {
    let mut draft = Draft { nodes: found.nodes, edges, ..Draft::default() };
    draft.infer_direction(log);
    let built = draft.build(log)?;
    built.require_distinct_ids(&draft, log);
    let router = |(node, site): (&Node, &Site)| RouterSpec {
        id: site.id.clone(),
        site: found.sites.get(&node.key).copied().unwrap_or_default().into(),
    };
    let routers = draft.nodes.iter().zip(&built.spec.sites).map(router).collect();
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
            let problem = "every link is listed both ways, but this one by another route: list each link once";
            log.fault(&edge.place, problem);
        }
    }
    Ok(LogicalSpec { routers, links })
}

impl Table<'_> {
    /// Claims the column of routes. One headed "link" or "link id" names the row instead.
    fn claim_route(&mut self, log: &mut Log) -> Option<(usize, Meaning)> {
        let is_route = |&meaning: &Meaning| match meaning {
            Meaning::Fibres => self
                .name_of(meaning)
                .is_some_and(|name| name.to_lowercase().contains("fib") || name.ends_with(['s', 'S'])),
            Meaning::Site => self.name_of(meaning).is_some_and(|name| name.ends_with(['s', 'S'])),
            _ => self.has(&[meaning]),
        };
        let meaning = ROUTES.into_iter().find(is_route)?;
        Some((self.claim(&[meaning], log)?, meaning))
    }
}

/// The routers so far, and where each stands.
struct Routers<'p, 'a> {
    plant: &'p Plant<'a>,
    nodes: Vec<Node>,
    sites: HashMap<String, &'a str>,
}

impl<'a> Routers<'_, 'a> {
    /// The id and site of a router. With no `site` given, here or before, it is the site of the same name.
    fn add(&mut self, name: &str, site: &str, place: &Place, log: &mut Log) -> Option<(String, &'a str)> {
        if let Some(&known) = self.sites.get(name).filter(|_| site.is_empty()) {
            return Some((name.into(), known));
        }
        let found = self.plant.require_site(if site.is_empty() { name } else { site }, log);
        let found = found.map_err(|problem| log.fault(place, problem)).ok()?;
        let id = if site.is_empty() { found } else { name };
        match self.sites.insert(id.into(), found) {
            None => self.nodes.push(Node::new(id, place.clone())),
            Some(other) if other != found => {
                log.fault(
                    place,
                    format!("router {} stands at both {} and {}", quoted(id), quoted(other), quoted(found)),
                );
            }
            Some(_) => {}
        }
        Some((id.into(), found))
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
