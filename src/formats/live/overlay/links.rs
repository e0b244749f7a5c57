//! Finds each link of a database among the inventory's links between the same two routers.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::net::IpAddr;

use super::names::{Mark, NameTable};
use crate::error::{Result, quoted};
use crate::formats::live::layer::Link;
use crate::formats::live::pairing::Pairing;
use crate::formats::log::{Log, Place, Source};
use crate::formats::spelling::{Lookup, caseless, plain};
use crate::formats::{Choices, notices};
use crate::model::{NamedLayer, NamedLink};

/// What the IGP sees as one adjacency: a link of the inventory, or a bundle.
#[derive(Clone)]
pub struct Circuit {
    pub id: String,
    /// Positions among the inventory's links.
    pub members: Vec<usize>,
}

/// The circuits and the database's links between two routers. Those left unpaired are not up, or not in the inventory.
pub type Parallel = Pairing<Circuit, usize>;

pub struct Matcher<'a> {
    inventory: &'a NamedLayer,
    /// With their ends as positions among the inventory's routers, the lower first.
    live: &'a [Link],
    /// By the id of a link or a bundle.
    marks: HashMap<&'a str, Mark>,
    assume_routes: bool,
}

impl<'a> Matcher<'a> {
    pub fn new(
        inventory: &'a NamedLayer,
        live: &'a [Link],
        table: &NameTable,
        choices: &Choices,
        log: &mut Log,
    ) -> Result<Self> {
        let ids = inventory.links.iter().map(|link| &link.id).chain(inventory.bundles.iter().map(|bundle| &bundle.id));
        let ids = Lookup::new(ids.map(|id| (id.as_str(), id.as_str())), plain);
        let routers = Lookup::new(inventory.routers.iter().map(|router| (router.id.as_str(), &router.id)), caseless);
        let mut marks = HashMap::new();
        for row in &table.links {
            let mut mark = row.mark.clone();
            if let Mark::Interface { router, .. } = &mut mark {
                match routers.get(router) {
                    Some(id) => router.clone_from(id),
                    None => log.fault(&row.place, format!("the inventory has no router {}", quoted(router))),
                }
            }
            match ids.get(&row.link) {
                Some(id) => drop(marks.entry(id).or_insert(mark)),
                None => log.fault(&row.place, format!("the inventory has no link {}", quoted(&row.link))),
            }
        }
        log.checkpoint().map_err(|error| Source::IgpNames.blame(error))?;
        Ok(Self { inventory, live, marks, assume_routes: choices.assume_routes })
    }

    pub fn pair_all(&self, log: &mut Log) -> Result<Vec<Parallel>> {
        let NamedLayer { routers, links, bundles } = self.inventory;
        let routers: HashMap<&String, usize> = routers.iter().map(|router| &router.id).zip(0..).collect();
        let positions: HashMap<&String, usize> = links.iter().map(|link| &link.id).zip(0..).collect();
        let bundled: HashSet<&String> = bundles.iter().flat_map(|bundle| &bundle.links).collect();
        let of_bundles = bundles
            .iter()
            .map(|it| Circuit { id: it.id.clone(), members: it.links.iter().map(|id| positions[id]).collect() });
        let singles = (0..links.len()).filter(|&at| !bundled.contains(&links[at].id)).map(|at| self.single(at));

        let mut by_ends: BTreeMap<[usize; 2], Parallel> = BTreeMap::new();
        let empty = || Pairing::new(Vec::new(), Vec::new());
        for circuit in of_bundles.chain(singles) {
            let link = &links[circuit.members[0]];
            let mut ends = [routers[&link.a], routers[&link.b]];
            ends.sort_unstable();
            by_ends.entry(ends).or_insert_with(empty).left.push(circuit);
        }
        for (at, link) in self.live.iter().enumerate() {
            by_ends.entry(link.ends).or_insert_with(empty).right.push(at);
        }
        for parallel in by_ends.values_mut() {
            log.meter.step()?;
            self.pair(parallel, log);
        }
        Ok(by_ends.into_values().collect())
    }

    fn single(&self, at: usize) -> Circuit {
        Circuit { id: self.inventory.links[at].id.clone(), members: vec![at] }
    }

    fn first(&self, circuit: &Circuit) -> &'a NamedLink {
        &self.inventory.links[circuit.members[0]]
    }

    fn pair(&self, parallel: &mut Parallel, log: &mut Log) {
        // With an adjacency for each member, a bundle is no LAG.
        let members: Vec<usize> = parallel.left.iter().flat_map(|circuit| circuit.members.clone()).collect();
        if members.len() == parallel.right.len() && members.len() > parallel.left.len() {
            parallel.left = members.into_iter().map(|at| self.single(at)).collect();
        }

        // By the table, and then by an address in the inventory's id.
        for end in 0..2 {
            let listed = |circuit: &Circuit| self.marks.get(circuit.id.as_str()).cloned();
            parallel.by(listed, |&at| self.address(at, end).map(Mark::Address));
            parallel.by(listed, |&at| self.interface(at, end));
        }
        for end in 0..2 {
            parallel.by(|circuit| address_in(&circuit.id), |&at| self.address(at, end));
        }

        // A circuit whose mark none of the links has is not up, if they all have marks of that kind.
        let have_addresses = parallel.right.iter().all(|&at| (0..2).all(|end| self.address(at, end).is_some()));
        let have_indices = parallel.right.iter().all(|&at| (0..2).all(|end| self.interface(at, end).is_some()));
        let is_ruled_out = |circuit: &mut Circuit| match self.marks.get(circuit.id.as_str()) {
            Some(Mark::Address(_)) => have_addresses,
            Some(Mark::Interface { .. }) => have_indices,
            None => false,
        };
        let ruled_out: Vec<Circuit> = parallel.left.extract_if(.., is_ruled_out).collect();

        // Then among those with the same metrics, and then among the rest.
        let mut by_metrics: BTreeMap<[u32; 2], Parallel> = BTreeMap::new();
        let empty = || Pairing::new(Vec::new(), Vec::new());
        let lower_end = parallel.right.first().map(|&at| &self.inventory.routers[self.live[at].ends[0]].id);
        for circuit in parallel.left.drain(..) {
            let link = self.first(&circuit);
            let [there, back] = link.rating.metrics();
            let metrics = if Some(&link.a) == lower_end { [there, back] } else { [back, there] };
            by_metrics.entry(metrics).or_insert_with(empty).left.push(circuit);
        }
        for at in parallel.right.drain(..) {
            by_metrics.entry(self.live[at].rating.metrics()).or_insert_with(empty).right.push(at);
        }
        for mut alike in by_metrics.into_values() {
            self.pair_blindly(&mut alike, log);
            parallel.left.append(&mut alike.left);
            parallel.right.append(&mut alike.right);
            parallel.pairs.append(&mut alike.pairs);
        }
        self.pair_blindly(parallel, log);
        parallel.left.extend(ruled_out);
    }

    /// Pairs links that nothing tells apart. That is harmless where either side's are all alike and none is left over.
    fn pair_blindly(&self, parallel: &mut Parallel, log: &mut Log) {
        let ([first, ..], [first_live, ..]) = (&parallel.left[..], &parallel.right[..]) else { return };
        let is_like_first = |circuit: &Circuit| {
            let [one, other] = [first, circuit].map(|circuit| self.first(circuit));
            let has_route = one.route == other.route || one.route.iter().eq(other.route.iter().rev());
            has_route && first.members.len() == circuit.members.len() && one.recovery == other.recovery
        };
        let do_routes_differ = !parallel.left.iter().all(is_like_first);
        let do_ratings_differ = parallel.right.iter().any(|&at| self.live[at].rating != self.live[*first_live].rating);
        let is_one_down = parallel.left.len() > parallel.right.len();

        if do_routes_differ && is_one_down && !self.assume_routes {
            let problem = "it or a link parallel to it is not up, and nothing tells which";
            let advice = "give their addresses with --igp-names, or --assume-routes to keep the longest";
            log.fault(&Place::Named("link", first.id.clone()), format!("{problem}: {advice}"));
        } else if (do_routes_differ && (is_one_down || do_ratings_differ))
            || (do_ratings_differ && parallel.left.len() < parallel.right.len())
        {
            log.warn_of(notices::IGP_PARALLEL_LINKS_GUESSED, &first.id);
        }
        if is_one_down {
            // The unprotected and the long are kept, as the likelier to fail.
            parallel.left.sort_by_key(|circuit| {
                let link = self.first(circuit);
                (circuit.members.len(), !link.recovery.is_none(), std::cmp::Reverse(link.route.len()))
            });
        }
        parallel.in_order();
    }

    fn address(&self, link: usize, end: usize) -> Option<IpAddr> {
        let ports = &self.live[link].ports;
        ports[end].address.or(ports[1 - end].far_address)
    }

    fn interface(&self, link: usize, end: usize) -> Option<Mark> {
        let Link { ends, ports, .. } = &self.live[link];
        let index = ports[end].index.or(ports[1 - end].far_index)?;
        Some(Mark::Interface { router: self.inventory.routers[ends[end]].id.clone(), index })
    }
}

/// The last address in an id such as `osl-bgo 10.0.7.1/30`.
fn address_in(id: &str) -> Option<IpAddr> {
    id.rsplit(|letter: char| !(letter.is_ascii_hexdigit() || ".:".contains(letter))).find_map(|word| word.parse().ok())
}
