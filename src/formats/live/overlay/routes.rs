//! The route of a link that is up, and that the inventory has none for.

use std::collections::HashMap;

use crate::engine::graph::{Adjacency, PathFinder};
use crate::error::{Result, quoted};
use crate::formats::Choices;
use crate::formats::log::{Log, Place};
use crate::model::{NamedLink, NamedNetwork, NamedRouter};

pub struct RouteFinder<'a> {
    plant: &'a NamedNetwork,
    /// The position of each router's site.
    sites: HashMap<String, usize>,
    finder: PathFinder,
    /// Whether every fibre has a length. If not, the shortest path is the one with the fewest.
    has_lengths: bool,
    may_assume: bool,
    /// The route that is known, or was assumed, from one site to another.
    taken: HashMap<[usize; 2], Vec<String>>,
}

impl<'a> RouteFinder<'a> {
    pub fn new(plant: &'a NamedNetwork, routers: &[NamedRouter], choices: &Choices) -> Self {
        let positions: HashMap<&String, usize> = plant.sites.iter().map(|site| &site.id).zip(0..).collect();
        let ends = plant.fibres.iter().map(|fibre| (positions[&fibre.a], positions[&fibre.b]));
        Self {
            plant,
            sites: routers.iter().map(|router| (router.id.clone(), positions[&router.site])).collect(),
            finder: PathFinder::new(Adjacency::new(plant.sites.len(), ends)),
            has_lengths: plant.fibres.iter().all(|fibre| fibre.length_km.is_some()),
            may_assume: choices.assume_routes,
            taken: HashMap::new(),
        }
    }

    /// Whether a link of the inventory has a route, or needs none.
    pub fn is_routed(&self, link: &NamedLink) -> bool {
        !link.route.is_empty() || self.sites[&link.a] == self.sites[&link.b]
    }

    /// Notes a known route. A link between the same sites is given that too, so that it never passes for diverse from it.
    pub fn learn(&mut self, link: &NamedLink) {
        let [from, to] = [&link.a, &link.b].map(|router| self.sites[router]);
        if from != to {
            self.taken.entry([from, to]).or_insert_with(|| link.route.clone());
            self.taken.entry([to, from]).or_insert_with(|| link.route.iter().rev().cloned().collect());
        }
    }

    /// Gives `link` a route, or records why it may have none.
    pub fn assume(&mut self, link: &mut NamedLink, log: &mut Log) -> Result<()> {
        let place = Place::Named("link", link.id.clone());
        if !self.may_assume {
            let problem =
                format!("it is up between {} and {}, and has no known route", quoted(&link.a), quoted(&link.b));
            log.fault(&place, format!("{problem}: give it one in the inventory, or --assume-routes for the shortest"));
            return Ok(());
        }

        log.meter.check()?;
        let [from, to] = [&link.a, &link.b].map(|router| self.sites[router]);
        let fibres = &self.plant.fibres;
        if let Some(route) = self.taken.get(&[from, to]) {
            link.route.clone_from(route);
        } else if let Some(path) =
            self.finder.path(from, to, |at| if self.has_lengths { fibres[at].length_km } else { Some(1.0) })
        {
            link.route = path.into_iter().map(|at| fibres[at].id.clone()).collect();
            self.learn(link);
        } else {
            let [from, to] = [from, to].map(|site| quoted(&self.plant.sites[site].id));
            log.fault(&place, format!("it is up, but no fibres lead from {from} to {to}"));
        }
        log.meter.spend(3 * link.route.len())
    }
}
