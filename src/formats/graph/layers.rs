//! Picks two layers from a file that has several, and traces the upper one's links down to fibres.

use std::collections::{HashMap, HashSet};

use super::{Built, Draft};
use crate::error::{Error, Result, quoted};
use crate::formats::Choices;
use crate::formats::limits::{Meter, check_depth};
use crate::formats::log::Log;
use crate::formats::values::Service;
use crate::network::{FibreSpec, LinkSpec, LogicalSpec, RouterSpec};

/// A node or an edge, as the position of its layer and its position there.
pub type Support = (usize, usize);

/// One layer and what it rests on.
#[derive(Default)]
pub struct Layer {
    pub name: String,
    pub draft: Draft,
    /// The layers that the file says are under it.
    pub rests_on: HashSet<usize>,
    /// For each node, those that hold it. One with none stands at the site of the same key.
    pub under_node: HashMap<usize, Vec<Support>>,
    /// For each edge, those that carry it.
    pub under_edge: HashMap<usize, Vec<Support>>,
}

/// All the layers of a file.
pub struct Stack(pub Vec<Layer>);

impl Stack {
    /// The physical layer and, if there is one, the logical layer.
    pub fn choose(&self, choices: &Choices, log: &mut Log) -> Result<(usize, Option<usize>)> {
        let find = |field, name: &Option<String>| name.as_deref().map(|name| self.find(field, name)).transpose();
        let physical = find("physical_layer", &choices.physical_layer)?;
        let logical = find("logical_layer", &choices.logical_layer)?;
        let is_on = |upper: usize, lower: usize| self.0[upper].rests_on.contains(&lower);
        let chosen = match (physical, logical, self.0.len()) {
            (Some(physical), Some(logical), _) if physical == logical => {
                return Err(Error::invalid("logical_layer", "the logical layer cannot be the physical one"));
            }
            (Some(physical), Some(logical), _) if is_on(physical, logical) && !is_on(logical, physical) => {
                return Err(Error::invalid("logical_layer", "this layer lies under the physical one: swap the two"));
            }
            (Some(physical), logical, _) => (physical, logical),
            (None, Some(logical), 2) if !is_on(1 - logical, logical) => (1 - logical, Some(logical)),
            (None, None, 1) => (0, None),
            (None, None, 2) if is_on(1, 0) != is_on(0, 1) => (usize::from(is_on(0, 1)), Some(usize::from(is_on(1, 0)))),
            (_, _, 0) => return Err(Error::invalid("", "the file holds no network")),
            _ => {
                let names = self.names();
                let message = format!("choose from {names} with --physical-layer, and --logical-layer for two layers");
                return Err(Error::invalid("physical_layer", message));
            }
        };
        for (_, layer) in self.0.iter().enumerate().filter(|&(at, _)| at != chosen.0 && Some(at) != chosen.1) {
            log.warn_of("layers were left out", &layer.name);
        }
        Ok(chosen)
    }

    /// Builds the chosen layers.
    pub fn build(mut self, layers: (usize, Option<usize>), choices: &Choices, log: &mut Log) -> Result<Built> {
        let (physical, logical) = layers;
        let is_bundle = self.take_bundles(physical, log);
        let mut built = self.0[physical].draft.build(choices, log)?;
        let mut kept = built.fibre_of_edge.iter().copied().zip(built.is_left_out.iter().copied());
        let of_edge = |is_bundle: bool| if is_bundle { None } else { kept.next() }.unwrap_or_default();
        (built.fibre_of_edge, built.is_left_out) = is_bundle.into_iter().map(of_edge).unzip();
        if let Some(logical) = logical {
            built.spec.logical = Some(self.logical((physical, logical), &built, choices, log)?);
        }
        Ok(built)
    }

    fn find(&self, field: &str, name: &str) -> Result<usize> {
        let matching = |same: fn(&str, &str) -> bool| {
            let mut found = (0..self.0.len()).filter(|&at| same(&self.0[at].name, name));
            found.next().filter(|_| found.next().is_none())
        };
        matching(|a, b| a == b).or_else(|| matching(str::eq_ignore_ascii_case)).ok_or_else(|| {
            Error::invalid(field, format!("{} does not name one of the layers {}", quoted(name), self.names()))
        })
    }

    fn names(&self) -> String {
        self.0.iter().take(20).map(|layer| quoted(&layer.name)).collect::<Vec<_>>().join(", ")
    }

    /// Removes the edges that ride on others of their own layer, which would count as further fibres.
    fn take_bundles(&mut self, physical: usize, log: &mut Log) -> Vec<bool> {
        let Layer { draft, under_edge, .. } = &mut self.0[physical];
        let mut bundles = vec![false; draft.edges.len()];
        for (at, edge) in std::mem::take(&mut draft.edges).into_iter().enumerate() {
            if under_edge.get(&at).is_some_and(|under| under.iter().any(|&(layer, _)| layer == physical)) {
                log.warn_at(
                    "links that ride on others of the physical layer are no fibres and were dropped",
                    edge.place,
                );
                bundles[at] = true;
            } else {
                draft.edges.push(edge);
            }
        }
        bundles
    }

    /// The fibres under each edge of the logical layer. An edge over a fibre that was left out goes out with it.
    fn carriers(
        &mut self,
        (physical, logical): (usize, usize),
        base: &Built,
        log: &mut Log,
    ) -> Result<Vec<Vec<usize>>> {
        let is_fibre = |(layer, edge): Support| {
            layer == physical && (base.fibre_of_edge[edge].is_some() || base.is_left_out[edge])
        };
        let mut carriers = Vec::new();
        for at in 0..self.0[logical].draft.edges.len() {
            let mut found = Vec::new();
            let whole =
                self.descend((logical, at), |layer| &layer.under_edge, &is_fibre, &mut found, &mut log.meter, 0)?;
            let edge = &mut self.0[logical].draft.edges[at];
            if found.iter().any(|&under| base.is_left_out[under]) {
                edge.service = edge.service.max(Service::Down);
            }
            let mut fibres: Vec<_> = found.into_iter().filter_map(|under| base.fibre_of_edge[under]).collect();
            fibres.retain(|_| whole);
            fibres.sort_unstable();
            fibres.dedup();
            if !fibres.is_empty() {
                edge.likeness = format!("{fibres:?}");
            }
            carriers.push(fibres);
        }
        Ok(carriers)
    }

    fn logical(
        &mut self,
        layers: (usize, usize),
        base: &Built,
        choices: &Choices,
        log: &mut Log,
    ) -> Result<LogicalSpec> {
        let (physical, logical) = layers;
        log.meter.start_count();
        let sites: Vec<_> =
            self.sites(physical, logical, log)?.into_iter().map(|node| base.site_of_node[node]).collect();
        for (node, _) in self.0[logical].draft.nodes.iter_mut().zip(&sites).filter(|(_, site)| site.is_none()) {
            node.service = Service::Absent;
        }
        let carriers = self.carriers(layers, base, log)?;
        let upper = self.0[logical].draft.build(choices, log)?;
        let mut routers: Vec<_> =
            upper.spec.sites.iter().map(|node| RouterSpec { id: node.id.clone(), site: String::new() }).collect();
        for (router, site) in upper.site_of_node.iter().zip(sites) {
            if let Some((router, site)) = router.zip(site) {
                routers[router].site.clone_from(&base.spec.sites[site].id);
            }
        }
        let site_of: HashMap<_, _> = routers.iter().map(|router| (&router.id, router.site.as_str())).collect();
        let mut directions: Vec<Vec<&[usize]>> = vec![Vec::new(); upper.spec.fibres.len()];
        for (link, fibres) in upper.fibre_of_edge.iter().zip(&carriers).filter(|(_, fibres)| !fibres.is_empty()) {
            link.iter().for_each(|&link| directions[link].push(fibres));
        }
        let link = |(link, directions): (&FibreSpec, Vec<&[usize]>)| {
            let (from, to) = (site_of[&link.a], site_of[&link.b]);
            let route = directions.first().map(|fibres| path(&base.spec.fibres, fibres, from, to));
            match &route {
                None if from == to => {}
                None => log.remark_of("logical links have no route in the file", &link.id),
                Some(None) => log.warn_of("logical links were left unrouted: their fibres are not one path", &link.id),
                Some(Some(_)) if directions.first() != directions.last() => log.warn_of(
                    "the two directions of a logical link take different routes, and only the first one's risks count",
                    &link.id,
                ),
                Some(Some(_)) => {}
            }
            LinkSpec { route: route.flatten().unwrap_or_default(), ..LinkSpec::between(&link.id, &link.a, &link.b) }
        };
        let links = upper.spec.fibres.iter().zip(directions).map(link).collect();
        Ok(LogicalSpec { routers, links })
    }

    /// The physical node under each node of the logical layer.
    fn sites(&self, physical: usize, logical: usize, log: &mut Log) -> Result<Vec<usize>> {
        let by_key: HashMap<_, _> = self.0[physical].draft.nodes.iter().map(|node| &node.key).zip(0..).collect();
        let mut sites = Vec::new();
        for (at, node) in self.0[logical].draft.nodes.iter().enumerate() {
            let mut found = Vec::new();
            let is_site = |(layer, _): Support| layer == physical;
            self.descend((logical, at), |layer| &layer.under_node, &is_site, &mut found, &mut log.meter, 0)?;
            if found.iter().any(|site| Some(site) != found.first()) {
                log.warn_of("logical nodes that span several sites were put at the first", &node.key);
            }
            match found.first().or(by_key.get(&node.key)) {
                Some(&site) => sites.push(site),
                None => log.fault(&node.place, "no node of the physical layer supports this logical node"),
            }
        }
        log.checkpoint().map(|()| sites)
    }

    /// Follows supports down from `item`, collecting those that are `wanted`. False if a branch ends short of one.
    fn descend(
        &self,
        item: Support,
        under: fn(&Layer) -> &HashMap<usize, Vec<Support>>,
        wanted: &impl Fn(Support) -> bool,
        found: &mut Vec<usize>,
        meter: &mut Meter,
        depth: usize,
    ) -> Result<bool> {
        meter.spend(1)?;
        check_depth(depth).map_err(|_| {
            let layer = quoted(&self.0[item.0].name);
            Error::invalid("", format!("the supporting nodes or links of layer {layer} go round in a circle"))
        })?;
        if wanted(item) {
            found.push(item.1);
            return Ok(true);
        }
        let supports = under(&self.0[item.0]).get(&item.1).map_or(&[][..], Vec::as_slice);
        let mut whole = !supports.is_empty();
        for &support in supports {
            whole &= self.descend(support, under, wanted, found, meter, depth + 1)?;
        }
        Ok(whole)
    }
}

/// The ids of `chosen` in order from `from` to `to`, if they make one path with none left over.
fn path(fibres: &[FibreSpec], chosen: &[usize], from: &str, to: &str) -> Option<Vec<String>> {
    let mut touching: HashMap<&str, Vec<usize>> = HashMap::new();
    for &at in chosen {
        [&fibres[at].a, &fibres[at].b].into_iter().for_each(|end| touching.entry(end).or_default().push(at));
    }
    let (mut site, mut last, mut route) = (from, None, Vec::new());
    while site != to {
        let mut onward = touching.remove(site)?.into_iter().filter(|&at| Some(at) != last);
        let next = onward.next().filter(|_| onward.next().is_none())?;
        let fibre = &fibres[next];
        (site, last) = (if fibre.a == site { &fibre.b } else { &fibre.a }, Some(next));
        route.push(fibre.id.clone());
    }
    (route.len() == chosen.len()).then_some(route)
}
