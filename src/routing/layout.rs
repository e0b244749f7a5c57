//! Logical links with routes that can change, kept within the constraints.

use std::collections::BTreeSet;

use super::{Constraints, Fabric};
use crate::engine::kernel::Kernel;
use crate::engine::{Control, Edge, System};
use crate::error::{Error, Result, quoted};
use crate::network::{FibreId, Link, Network, Route, RouterId};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Lightpath {
    /// Routers.
    pub a: usize,
    pub b: usize,
    pub route: Route,
    /// The route that it is carrying traffic on, if it is in service.
    pub original: Option<Route>,
    pub is_pinned: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Layout<'a> {
    pub fabric: &'a Fabric,
    pub network: &'a Network,
    /// The network's links, in order, and then any new ones.
    pub links: Vec<Lightpath>,
    load: Vec<usize>,
    pub max_moves: Option<usize>,
}

impl Lightpath {
    pub fn unrouted(a: usize, b: usize) -> Self {
        Self { a, b, route: Vec::new(), original: None, is_pinned: false }
    }

    pub fn has_moved(&self) -> bool {
        self.original.as_ref().is_some_and(|original| *original != self.route)
    }
}

impl<'a> Layout<'a> {
    /// The network as it stands, which may break the constraints: see [`Self::repair`].
    pub fn new(network: &'a Network, fabric: &'a Fabric, constraints: &Constraints) -> Result<Self> {
        let mut layout = Self {
            fabric,
            network,
            links: Vec::new(),
            load: vec![0; fabric.ends.len()],
            max_moves: constraints.max_moves,
        };
        for link in network.links() {
            let (original, (a, b)) = (network.is_routed(link).then(|| link.route.clone()), network.ends(link));
            layout.push(Lightpath {
                route: link.route.clone(),
                original,
                is_pinned: a == b && link.route.is_empty(),
                ..Lightpath::unrouted(link.a.0, link.b.0)
            });
        }
        for &link in &constraints.pinned_links {
            if !network.is_routed(&network[link]) {
                return Err(Error::invalid(
                    "constraints.pinned_links",
                    format!("logical link {} has no route to keep", quoted(&network[link].id)),
                ));
            }
            layout.links[link.0].is_pinned = true;
        }
        Ok(layout)
    }

    /// Takes every link that is not pinned out of service and off its route.
    pub fn clear(&mut self) {
        for link in self.movable() {
            self.set(link, Vec::new());
            self.links[link].original = None;
        }
    }

    pub fn movable(&self) -> Vec<usize> {
        (0..self.links.len()).filter(|&link| !self.links[link].is_pinned).collect()
    }

    pub fn sites(&self, a: usize, b: usize) -> (usize, usize) {
        (self.network[RouterId(a)].site.0, self.network[RouterId(b)].site.0)
    }

    pub fn ends(&self, link: usize) -> (usize, usize) {
        self.sites(self.links[link].a, self.links[link].b)
    }

    pub fn router_sites(&self) -> Vec<usize> {
        router_sites(self.network)
    }

    pub fn push(&mut self, link: Lightpath) {
        link.route.iter().for_each(|fibre| self.load[fibre.0] += 1);
        self.links.push(link);
    }

    pub fn remove(&mut self, link: usize) -> Lightpath {
        self.links[link].route.iter().for_each(|fibre| self.load[fibre.0] -= 1);
        self.links.remove(link)
    }

    /// Gives a link a route, unchecked, and returns the one that it had.
    pub fn set(&mut self, link: usize, route: Route) -> Route {
        route.iter().for_each(|fibre| self.load[fibre.0] += 1);
        let old = std::mem::replace(&mut self.links[link].route, route);
        old.iter().for_each(|fibre| self.load[fibre.0] -= 1);
        old
    }

    /// Whether a fibre can take a link that now has `route`.
    pub fn has_room(&self, fibre: usize, route: &[FibreId]) -> bool {
        self.fabric.max_load.is_none_or(|most| self.load[fibre] - usize::from(route.contains(&FibreId(fibre))) < most)
    }

    pub fn moves(&self) -> usize {
        self.links.iter().filter(|link| link.has_moved()).count()
    }

    /// Whether moving a link would stay within the number of moves.
    pub fn may_move(&self, link: usize) -> bool {
        let link = &self.links[link];
        !link.is_pinned
            && (link.original.is_none() || link.has_moved() || self.max_moves.is_none_or(|most| self.moves() < most))
    }

    /// Moves a link, unless that breaks a constraint or leaves no way to carry all moves out.
    pub fn try_set(&mut self, link: usize, route: &Route) -> bool {
        let fits = route.iter().all(|fibre| self.has_room(fibre.0, &self.links[link].route));
        if !fits || !self.may_move(link) || self.fabric.broken_by(route).is_some() {
            return false;
        }
        let old = self.set(link, route.clone());
        let possible = self.fabric.max_load.is_none() || self.move_order().is_some();
        if !possible {
            self.set(link, old);
        }
        possible
    }

    /// The links in service, on their original routes.
    pub fn rewound(&self) -> Self {
        let mut start = self.clone();
        (0..self.links.len())
            .for_each(|link| _ = start.set(link, self.links[link].original.clone().unwrap_or_default()));
        start
    }

    /// Whether `link` can go from here to `route` without overloading a fibre that it is not on yet.
    pub fn can_step(&self, link: usize, route: &Route) -> bool {
        route.iter().all(|fibre| self.links[link].route.contains(fibre) || self.has_room(fibre.0, &[]))
    }

    /// An order in which the moved links can take their new routes, one at a time.
    pub fn move_order(&self) -> Option<Vec<usize>> {
        let (mut now, mut order) = (self.rewound(), Vec::new());
        let mut pending: Vec<usize> = (0..self.links.len()).filter(|&link| self.links[link].has_moved()).collect();
        while !pending.is_empty() {
            let link = pending.remove(pending.iter().position(|&link| now.can_step(link, &self.links[link].route))?);
            now.set(link, self.links[link].route.clone());
            order.push(link);
        }
        Some(order)
    }

    /// Routes the links that have no route, and moves those that break a constraint, each the shortest
    /// way by `lengths`. An error names the constraint that binds.
    pub fn repair(&mut self, lengths: &[f64], control: &Control) -> Result<()> {
        for link in 0..self.links.len() {
            let (a, b) = self.ends(link);
            let broken = self.fabric.broken_by(&self.links[link].route);
            if let (Some(limit), true) = (broken, self.links[link].is_pinned) {
                return Err(Error::infeasible(
                    limit,
                    format!("logical link {} must keep its route, which breaks a limit", self.name(link)),
                ));
            }
            if broken.is_some() || (a != b && self.links[link].route.is_empty()) {
                let with_room = self.shortest(link, lengths, true, control)?;
                let Some(route) = with_room.or(self.shortest(link, lengths, false, control)?) else {
                    return Err(Error::infeasible(
                        self.fabric.binding((a, b), control)?,
                        format!("logical link {} has no possible route", self.name(link)),
                    ));
                };
                self.set(link, route);
            }
        }
        self.relieve(lengths, control)?;
        if let Some(most) = self.max_moves.filter(|&most| self.moves() > most) {
            return Err(Error::infeasible(
                "max_moves",
                format!("meeting the other constraints took {} moves, not {most}", self.moves()),
            ));
        }
        let stuck = || {
            Error::infeasible(
                "max_links_per_fibre",
                "no order of moves was found that keeps every fibre within its limit",
            )
        };
        self.move_order().map(drop).ok_or_else(stuck)
    }

    fn shortest(&self, link: usize, lengths: &[f64], needs_room: bool, control: &Control) -> Result<Option<Route>> {
        self.fabric.shortest(
            self.ends(link),
            lengths,
            &|fibre| !needs_room || self.has_room(fibre, &self.links[link].route),
            control,
        )
    }

    /// Moves links off overloaded fibres. Where single moves do not suffice, fibres that stay
    /// overloaded grow dearer until links make way for each other.
    fn relieve(&mut self, lengths: &[f64], control: &Control) -> Result<()> {
        let Some(most) = self.fabric.max_load else { return Ok(()) };
        let (mut tolls, unit) = (vec![1.0; lengths.len()], lengths.iter().sum::<f64>() + 1.0);
        for round in 0..100 {
            for link in self.movable() {
                let route = &self.links[link].route;
                if route.iter().any(|fibre| self.load[fibre.0] > most) {
                    let price = |fibre: usize| {
                        lengths[fibre] + unit * (tolls[fibre] - f64::from(u8::from(self.has_room(fibre, route))))
                    };
                    let prices: Vec<f64> = (0..lengths.len()).map(price).collect();
                    if let Some(route) = self.shortest(link, &prices, round == 0, control)? {
                        self.set(link, route);
                    }
                }
            }
            (0..tolls.len()).filter(|&fibre| self.load[fibre] > most).for_each(|fibre| tolls[fibre] += 0.3);
        }
        let Some(fibre) = (0..self.load.len()).find(|&fibre| self.load[fibre] > most) else { return Ok(()) };
        let (name, load) = (quoted(&self.network[FibreId(fibre)].id), self.load[fibre]);
        Err(Error::infeasible(
            "max_links_per_fibre",
            format!("no routing within the limit was found: fibre {name} still carries {load} links"),
        ))
    }

    fn name(&self, link: usize) -> String {
        self.network.links().get(link).map_or_else(|| "(new)".into(), |link| quoted(&link.id))
    }

    /// The fibres alone as risks, and all routers as terminals.
    pub fn system(&self) -> System {
        let edges =
            self.links.iter().map(|link| Edge::new(link.a, link.b, link.route.iter().map(|fibre| fibre.0))).collect();
        let nodes = self.network.routers().len();
        System { nodes, risks: self.load.len(), edges, terminals: (0..nodes).collect() }
    }

    /// The links that leave each part, for every fibre whose failure alone parts the routers.
    pub fn severed_cuts(&self) -> BTreeSet<Vec<usize>> {
        let (system, mut cuts) = (self.system(), BTreeSet::new());
        for fibre in Kernel::new(&system, Default::default()).critical_risks() {
            let parts = system.parts(|risk| risk == fibre).into_labeling();
            for part in parts.iter().collect::<BTreeSet<_>>() {
                let leaves =
                    |&link: &usize| (parts[self.links[link].a] == *part) != (parts[self.links[link].b] == *part);
                cuts.insert((0..self.links.len()).filter(leaves).collect());
            }
        }
        cuts
    }

    pub fn to_network(&self) -> Network {
        let link = |(at, link): (usize, &Lightpath)| Link {
            id: self.network.links().get(at).map(|known| known.id.clone()).unwrap_or_default(),
            a: RouterId(link.a),
            b: RouterId(link.b),
            route: link.route.clone(),
        };
        let mut links: Vec<Link> = self.links.iter().enumerate().map(link).collect();
        self.network.name_links(&mut links);
        self.network.with_links(links)
    }
}

/// The sites that have routers, each once.
pub(super) fn router_sites(network: &Network) -> Vec<usize> {
    network.routers().iter().map(|router| router.site.0).collect::<BTreeSet<_>>().into_iter().collect()
}
