//! Which restorable links lose the routes that they are on when something fails.

use serde::{Deserialize, Serialize};

use crate::compiled::LinkState;
use crate::engine::graph::{Adjacency, PathFinder};
use crate::model::{FibreId, Network};
use crate::traffic::model::Model;

/// The links that can be restored between two sites, and the fibres that they can take.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Restoration {
    links: Vec<Restorable>,
    sites: usize,
    fibres: Vec<Fibre>,
}

#[derive(Debug, Serialize, Deserialize)]
struct Restorable {
    link: usize,
    sites: [usize; 2],
    /// The fibres of each route, there and back, the working one first.
    routes: Vec<Vec<usize>>,
}

#[derive(Debug, Serialize, Deserialize)]
struct Fibre {
    a: usize,
    b: usize,
    /// Its km, or 1 unless all have them, as for the routes that `what-if` gives.
    length: f64,
}

impl Restoration {
    pub fn of(network: &Network) -> Self {
        let mut links = Vec::new();
        for (link, recovery) in network.recoveries().filter(|(_, recovery)| recovery.restorable) {
            let (a, b) = network.sites_of(&network.links[link]);
            if a == b {
                continue;
            }
            let both_ways = |there: &[FibreId], back: &[FibreId]| there.iter().chain(back).map(|id| id.0).collect();
            let mut routes = vec![both_ways(&network.links[link].route, &recovery.return_route)];
            routes.extend(recovery.backup_routes.iter().map(|backup| both_ways(&backup.fibres, &backup.return_fibres)));
            links.push(Restorable { link: link.0, sites: [a.0, b.0], routes });
        }
        if links.is_empty() {
            return Self::default();
        }

        let has_lengths = network.fibres.iter().all(|fibre| fibre.length_km.is_some());
        let fibres = network.fibres.iter().map(|fibre| Fibre {
            a: fibre.a.0,
            b: fibre.b.0,
            length: fibre.length_km.filter(|_| has_lengths).unwrap_or(1.0),
        });
        Self { links, sites: network.sites.len(), fibres: fibres.collect() }
    }

    pub fn is_empty(&self) -> bool {
        self.links.is_empty()
    }

    pub fn finder(&self) -> PathFinder {
        PathFinder::new(Adjacency::new(self.sites, self.fibres.iter().map(|fibre| (fibre.a, fibre.b))))
    }

    /// The links whose routes in use have a fibre or a site that `effect` takes down, while the effects `down` are. A link
    /// whose own equipment fails keeps its route.
    pub fn links_losing_routes(&self, model: &Model, down: &[u32], effect: usize, finder: &mut PathFinder) -> Vec<u32> {
        let mut is_up = vec![true; model.parts()];
        for earlier in down.iter().map(|&effect| effect as usize).chain(model.always.iter().copied()) {
            for &part in &model.effects[earlier].parts {
                is_up[part] = false;
            }
        }
        let mut states = Vec::new();
        model.rules.apply(|part| is_up[part], &mut states);

        let part_of = |fibre: usize| model.rules.part_of_fibre(FibreId(fibre));
        let is_hit = |fibre: &usize| model.effects[effect].parts.binary_search(&part_of(*fibre)).is_ok();
        let mut losing = Vec::new();
        for Restorable { link, sites: [a, b], routes } in &self.links {
            let loses_route = match states[*link] {
                LinkState::Down => false,
                LinkState::Working => routes[0].iter().any(is_hit),
                LinkState::Backup(number) => routes[1 + number].iter().any(is_hit),
                LinkState::Restored => {
                    let length = |fibre: usize| is_up[part_of(fibre)].then_some(self.fibres[fibre].length);
                    finder.path(*a, *b, length).into_iter().flatten().any(|fibre| is_hit(&fibre))
                }
            };
            if loses_route {
                losing.push(*link as u32);
            }
        }
        losing
    }
}
