//! A table of router pairs, with their routes.

use std::collections::HashMap;

use super::columns::{Column, Reason, Table};
use super::physical::continues_the_link;
use super::plant::{Plant, readings};
use super::recovery::{Columns, Entry, bundles};
use super::routes::{Positions, is_blank, route};
use crate::error::{Result, quoted};
use crate::formats::Choices;
use crate::formats::graph::{Draft, Edge, Node};
use crate::formats::limits::check_records;
use crate::formats::log::{Account, Log, Place};
use crate::formats::values::{Meaning, Service};
use crate::network::{Details, LinkSpec, LogicalSpec, Rating, RouterSpec, Traffic};

/// The columns that can hold a route.
const ROUTES: [Meaning; 6] =
    [Meaning::RouteFibres, Meaning::Route, Meaning::RouteSites, Meaning::RouteIndices, Meaning::Fibres, Meaning::Site];

const OTHER_ROUTES: Reason =
    Reason::warning("another column gave the routes in place of these (--column route=HEADER chooses)");

const UNREAD_ROUTES: Reason = Reason::warning(
    "columns that look like routes were not read (--column route=HEADER or --ignore-column settles it)",
);
/// The cells of a column that are looked at for that. Some of so many routes have more than one fibre.
const CELLS_SAMPLED: usize = 100;
/// A longer cell is not split to find out.
const LONGEST_SAMPLED: usize = 2_000;

/// Reads the logical layer from its links and, if there is one, a table of routers and their sites.
pub fn read(
    mut table: Table<'_>,
    routers: Option<Table<'_>>,
    plant: &Plant<'_>,
    log: &mut Log,
) -> Result<(LogicalSpec, Details)> {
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
    let (statuses, recovery_columns) = (table.claim_statuses(), Columns::claim(&mut table, log));
    // What was found of the fibres' capacities no longer matters.
    log.ratings = Account::default();
    let ratings = table.claim_ratings(log);
    if route_column.is_none() {
        table.doubt_unread_routes(plant);
    }

    let mut rows = Vec::new();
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
        let (mut cell, mut entry, mut rating) = ("", Entry::default(), Rating::default());
        if service == Service::Live {
            cell = route_column.map_or("", |(column, _)| row.text(column));
            rating = table.rating(row, ratings, log);
            entry = recovery_columns.read(row, &place, (from, to), plant, log);
            log.meter.spend(entry.recovery.fibres().map(|id| 2 + id.len() / 32).sum())?;
            if is_blank(cell) && from != to {
                log.remark_at("logical links have no route yet", &place);
            }
        }
        found
            .draft
            .add_edge(Edge { id: row.text(id).into(), service, rating, ..Edge::new(a, b, place) }, &mut log.meter)?;
        rows.push(LinkRow { cell, ends: (from, to), entry });
    }
    let routes = read_routes(&rows, route_column.map_or(Meaning::Route, |column| column.1), &mut found, log)?;
    log.checkpoint()?;
    if rows.is_empty() {
        return Err(table.place().error("there are no links in service under this header"));
    }
    assemble(&found, routes.into_iter().zip(rows).map(|(route, row)| (route, row.entry)), table.choices, log)
}

/// A row whose route is yet to be read.
struct LinkRow<'g, 'a> {
    cell: &'g str,
    /// The sites of its two routers.
    ends: (&'a str, &'a str),
    entry: Entry,
}

/// The route of each row. It also tells the row's edge from those parallel to it.
fn read_routes<'a>(
    rows: &[LinkRow<'_, 'a>],
    kind: Meaning,
    found: &mut Routers<'_, 'a>,
    log: &mut Log,
) -> Result<Vec<Vec<String>>> {
    let positions = (kind == Meaning::RouteIndices).then(|| Positions::new(found.plant, log));
    let first = positions.as_ref().map_or(Ok(1), |positions| first_position(rows, positions, log))?;
    let mut routes = Vec::with_capacity(rows.len());
    for (row, edge) in rows.iter().zip(&mut found.draft.edges) {
        log.meter.step()?;
        let route = match &positions {
            _ if is_blank(row.cell) => Ok(Vec::new()),
            Some(positions) => positions.route(row.cell, first, row.ends),
            None => route(row.cell, kind, row.ends, found.plant, log),
        };
        let route = route.unwrap_or_else(|problem| {
            log.fault(&edge.place, format!("in the route {}, {problem}", quoted(row.cell)));
            Vec::new()
        });
        log.meter.spend(route.iter().map(|id| 2 + id.len() / 32).sum())?;
        let mut sorted = route.clone();
        sorted.sort_unstable();
        edge.likeness = sorted.join("\n");
        routes.push(route.into_iter().map(String::from).collect());
    }
    Ok(routes)
}

/// Whether positions count from 0 or from 1: by which makes more of the routes paths.
fn first_position(rows: &[LinkRow<'_, '_>], positions: &Positions<'_>, log: &mut Log) -> Result<usize> {
    let (mut paths, mut differ) = ([0, 0], false);
    for row in rows.iter().filter(|row| !is_blank(row.cell)) {
        log.meter.step()?;
        let readings = [0, 1].map(|first| positions.route(row.cell, first, row.ends).ok());
        paths = [0, 1].map(|first| paths[first] + usize::from(readings[first].is_some()));
        differ |= matches!(&readings, [Some(one), Some(other)] if one != other);
    }
    if paths[0] == paths[1] && differ {
        log.faults
            .add("", "the positions of fibres make paths counted from 0 and from 1 alike: list fibre ids instead");
    }
    let from_zero = paths[0] > paths[1];
    log.remark(if from_zero {
        "positions of fibres were counted from 0"
    } else {
        "positions of fibres were counted from 1"
    });
    Ok(usize::from(!from_zero))
}

fn assemble(
    found: &Routers<'_, '_>,
    rows: impl Iterator<Item = (Vec<String>, Entry)>,
    choices: &Choices,
    log: &mut Log,
) -> Result<(LogicalSpec, Details)> {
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
    // Links are numbered in the order of their first rows.
    let mut entries: Vec<(Entry, Place)> = Vec::with_capacity(links.len());
    for ((edge, (route, entry)), at) in draft.edges.iter().zip(rows).zip(built.fibre_of_edge) {
        match at {
            Some(at) if at < entries.len() => {
                add_way_back(&mut links[at], &mut entries[at].0, (route, entry), &edge.place, log)
            }
            Some(at) => {
                links[at].route = route;
                entries.push((entry, edge.place.clone()));
            }
            None => {}
        }
    }
    let bundles = bundles(&links, &entries, log);
    let traffic = Traffic { links: built.details.traffic.fibres, ..Traffic::default() };
    let mut details = Details {
        links: entries.into_iter().map(|(entry, _)| entry.recovery).collect(),
        bundles,
        traffic,
        ..Details::default()
    };
    for (link, recovery) in links.iter().zip(&mut details.links) {
        if link.route.iter().eq(recovery.return_route.iter().rev()) {
            recovery.return_route.clear();
        }
    }
    Ok((LogicalSpec { routers, links }, details))
}

/// Adds what the row of a link's other direction says. Its routes run from `b` to `a`.
fn add_way_back(
    link: &mut LinkSpec,
    entry: &mut Entry,
    (route, back): (Vec<String>, Entry),
    place: &Place,
    log: &mut Log,
) {
    let reversed = |route: &[String]| route.iter().rev().cloned().collect::<Vec<_>>();
    let (own, other) = (&mut entry.recovery, back.recovery);
    if link.route.is_empty() {
        link.route = reversed(&route);
    } else if !route.is_empty() && link.route != reversed(&route) {
        log.remark_at("the two directions of logical links take different routes, and each link needs both", place);
        own.return_route = route;
    }
    let agree = own.restorable == other.restorable
        && own.backup_routes.len() == other.backup_routes.len()
        && (other.return_route.is_empty() || other.return_route == link.route)
        && entry.bundle.is_empty() == back.bundle.is_empty();
    if !agree {
        log.fault(place, "the two directions of this link differ in how they recover: list each link once");
    }
    for (backup, way_back) in own.backup_routes.iter_mut().zip(other.backup_routes) {
        if backup.fibres != reversed(&way_back.fibres) {
            backup.return_fibres = way_back.fibres;
        }
    }
    entry.min_links = entry.min_links.max(back.min_links);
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

    /// Marks the columns that list sites or fibres under an unknown header. Without its routes, a network would be given the
    /// shortest ones, which may share far less than the real ones do.
    fn doubt_unread_routes(&mut self, plant: &Plant<'_>) {
        let is_route = |names: &Vec<String>| {
            names.len() > 2 && names.iter().all(|name| plant.site(name).is_some())
                || names.len() > 1 && names.iter().all(|name| plant.fibre(name).is_some())
        };
        for index in 0..self.columns.len() {
            let column = &self.columns[index];
            let mut cells =
                self.values(column.at).take(CELLS_SAMPLED).filter(|cell| cell.text.len() <= LONGEST_SAMPLED);
            if column.role.is_none()
                && column.passed_over.is_none()
                && cells.any(|cell| readings(&cell.text).iter().any(is_route))
            {
                self.columns[index].pass_over(UNREAD_ROUTES);
            }
        }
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
        if let (Some(&known), "") = (self.sites.get(name), site) {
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
