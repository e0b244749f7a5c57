//! From NetBox's links to a network, and what a planner must know of how it differs from the real one.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};

use super::index::Index;
use super::inventory::{Circuit, CircuitEnd, Field, Inventory, Reference, STATUS, status};
use super::links::{Census, Finder, Link, Medium};
use super::pages;
use super::places::{Places, Spot, SpotKind};
use crate::error::{Error, Result, quoted};
use crate::formats::demands::note_unit;
use crate::formats::graph::{Draft, Edge, Names, Node};
use crate::formats::log::{Log, Place, Topic};
use crate::formats::parsed::Parsed;
use crate::formats::table::Attributes;
use crate::formats::values::{Amount, Service, rate_unit};
use crate::formats::{Choices, FileFormat, Sameness, notices};

/// The network of all that the files hold.
pub fn assemble(mut inventory: Inventory, choices: &Choices, log: &mut Log) -> Result<Parsed> {
    pages::warn_of_missing(&inventory.pages, log)?;
    imply_circuits(&mut inventory, log);

    // Find the links.
    let places = Places::new(&inventory, log)?;
    let circuits = Index::new(&inventory.circuits, "circuit", log)?;
    let cables = Index::new(&inventory.cables, "cable", log)?;
    let mut finder = Finder::new(&places);
    finder.add_circuits(&circuits, &inventory, log)?;
    finder.add_cables(&cables, &inventory, choices, log)?;
    log.checkpoint()?;
    let Census { between_sites, to_provider_network, with_one_end } = finder.census;
    let census = format!(
        "{} sites, {} devices, {} cables and {} circuits, of which {between_sites} join two sites, \
         {to_provider_network} a site and a provider's network, and {with_one_end} have one end",
        places.sites.all.len(),
        places.devices.all.len(),
        cables.all.len(),
        circuits.all.len()
    );
    let links = finder.links;
    if links.is_empty() {
        return Err(Error::invalid("", format!("no circuit or cable joins two sites: the files list {census}")));
    }
    log.remark_at(notices::NETBOX_OBJECTS_READ, census);

    // Draft them. A site is listed once, and so is a link: its opposite is another.
    let spots = spots_of(&links);
    let mut draft = Draft { nodes_are_implied: places.sites.all.is_empty(), ..Draft::default() };
    let has_commas = inventory.may_have_decimal_commas;
    add_nodes(&spots, &places, has_commas, &mut draft, choices, log)?;
    add_edges(&links, &spots, has_commas, &mut draft, choices, log)?;
    notice_assumptions(&links, &draft, log);
    notice_unlinked_sites(&spots, &places, choices, log);
    let choices = Choices { opposite_links: Some(Sameness::Different), ..choices.clone() };
    Ok(Parsed::foreign(FileFormat::NetBox, draft.build_with_demands(&choices, log)?.spec))
}

/// Terminations alone say where their circuits run. Beside any circuits they imply none, since that list may have been
/// filtered on purpose.
fn imply_circuits(inventory: &mut Inventory, log: &mut Log) {
    if !inventory.circuits.is_empty() || inventory.terminations.is_empty() {
        return;
    }
    log.warn(notices::NETBOX_CIRCUITS_IMPLIED);
    for termination in &inventory.terminations {
        let own = termination.circuit.clone();
        inventory.circuits.push(Circuit { own, provider: termination.provider.clone(), ..Circuit::default() });
    }
}

/// The ends of the links, each once.
fn spots_of<'a>(links: &[Link<'a>]) -> Vec<Spot<'a>> {
    let mut seen = HashSet::new();
    links.iter().flat_map(|link| link.ends).filter(|&spot| seen.insert(spot)).collect()
}

fn attributes(fields: &[Field]) -> impl Iterator<Item = (&str, Cow<'_, str>)> {
    fields.iter().map(|field| (field.name.as_str(), field.text.as_str().into()))
}

/// Adds a node for each of `spots`, in their order.
fn add_nodes(
    spots: &[Spot<'_>],
    places: &Places<'_>,
    has_commas: bool,
    draft: &mut Draft,
    choices: &Choices,
    log: &mut Log,
) -> Result<()> {
    let mut namesakes: HashMap<&str, usize> = HashMap::new();
    let mut names = Names::default();
    for spot in spots {
        *namesakes.entry(spot.name).or_default() += 1;
        if spot.kind == SpotKind::Site {
            names.claim(spot.name);
        }
    }

    let mut table = Attributes::of_objects(has_commas);
    let mut are_listed = Vec::with_capacity(spots.len());
    for spot in spots {
        let key = match spot.kind {
            SpotKind::Site => spot.name.into(),
            _ if namesakes[spot.name] == 1 => names.fresh(spot.name),
            _ => names.fresh(&format!("{} ({})", spot.name, spot.mark)),
        };
        let place = Place::Named("site", key.clone());
        let site = places.sites.get(&Reference::named(spot.name)).filter(|_| spot.kind == SpotKind::Site);
        are_listed.push(site.is_some());
        match site {
            Some(site) => table.add_object(place.clone(), attributes(&site.fields), &mut log.meter)?,
            None => table.add_object(place.clone(), [(STATUS, "active".into())], &mut log.meter)?,
        }
        if site.is_none() && spot.kind == SpotKind::Site && !places.sites.all.is_empty() {
            log.warn_of(notices::NETBOX_SITES_MISSING, spot.name);
        }
        draft.add_node(Node::new(key, place), &mut log.meter)?;
    }

    if !places.sites.all.is_empty() {
        table.describe_nodes(draft, choices, log)?;
    }
    for (node, is_listed) in draft.nodes.iter_mut().zip(are_listed) {
        // No custom field renames a site, and what has no status is in service whichever words mean that.
        node.label.clear();
        if !is_listed {
            node.service = Service::Live;
        }
    }
    Ok(())
}

/// Adds an edge for each of `links`, in their order.
fn add_edges(
    links: &[Link<'_>],
    spots: &[Spot<'_>],
    has_commas: bool,
    draft: &mut Draft,
    choices: &Choices,
    log: &mut Log,
) -> Result<()> {
    let node_of: HashMap<Spot<'_>, usize> = spots.iter().copied().zip(0..).collect();
    let mut namesakes: HashMap<&str, usize> = HashMap::new();
    for link in links {
        *namesakes.entry(link.id).or_default() += 1;
    }

    let mut table = Attributes::of_objects(has_commas);
    for link in links {
        let own: Vec<(&str, Cow<'_, str>)> = match link.medium {
            Medium::Circuit { provider, .. } if namesakes[link.id] > 1 => {
                vec![("id", format!("{provider} {}", link.id).into()), ("Provider", provider.into())]
            }
            Medium::Circuit { provider, .. } => vec![("id", link.id.into()), ("Provider", provider.into())],
            Medium::Cable { .. } => vec![("id", link.id.into())],
        };
        table.add_object(link.place.clone(), own.into_iter().chain(attributes(link.fields)), &mut log.meter)?;
        let [a, b] = link.ends.map(|spot| draft.nodes[node_of[&spot]].key.clone());
        draft.add_edge(Edge::new(a, b, link.place.clone()), &mut log.meter)?;
    }
    table.describe_edges(draft, choices, log)?;

    for (edge, link) in draft.edges.iter_mut().zip(links) {
        log.meter.step()?;
        match &link.medium {
            Medium::Circuit { commit_rate, ends, .. } if edge.service == Service::Live => {
                log.aside(Topic::Ratings, |log| limit_capacity(edge, commit_rate, ends, log));
            }
            Medium::Circuit { .. } => {}
            Medium::Cable { service, .. } => edge.service = edge.service.max(*service),
        }
    }
    Ok(())
}

/// Each way, a circuit carries the least of its commit rate, the speed into it at one end and the speed out at the other.
fn limit_capacity(edge: &mut Edge, commit_rate: &str, ends: &[CircuitEnd; 2], log: &mut Log) {
    let mut gbps = |text: &str| match Amount::Rate.read(text, rate_unit("kb/s"), None) {
        _ if text.is_empty() => None,
        Ok((rate, unit)) => {
            note_unit(rate, unit, log);
            // NetBox shows a rate of 0 as none.
            (rate > 0.0).then_some(rate)
        }
        Err(problem) => {
            log.fault(&edge.place, format!("the rate {} {problem}", quoted(text)));
            None
        }
    };
    let committed = gbps(commit_rate);
    let out = ends.each_ref().map(|end| gbps(&end.port_speed));
    let into = [0, 1].map(|side| gbps(&ends[side].upstream_speed).or(out[side]));

    let least = |rates: [Option<f64>; 4]| rates.into_iter().flatten().reduce(f64::min);
    let rating = &mut edge.rating;
    let there = least([rating.capacity, committed, into[0], out[1]]);
    let back = least([rating.return_capacity.or(rating.capacity), committed, into[1], out[0]]);
    rating.capacity = there.or(back);
    rating.return_capacity = back;
}

/// Says where the links in service may make the network seem better than it is.
fn notice_assumptions(links: &[Link<'_>], draft: &Draft, log: &mut Log) {
    let mut provider_networks = HashSet::new();
    let mut providers_by_ends = HashSet::new();
    let mut panel_ends: HashMap<&str, usize> = HashMap::new();
    for (link, edge) in links.iter().zip(&draft.edges).filter(|(_, edge)| edge.service == Service::Live) {
        let nodes = [edge.a.as_str(), edge.b.as_str()];
        for (side, node) in nodes.into_iter().enumerate() {
            match link.ends[side].kind {
                SpotKind::ProviderNetwork if provider_networks.insert(node) => {
                    log.warn_of(notices::NETBOX_PROVIDER_NETWORKS_AS_NODES, node);
                }
                SpotKind::Device => log.warn(notices::NETBOX_DEVICES_AS_NODES),
                _ => {}
            }
            if matches!(link.medium, Medium::Cable { is_on_panel, .. } if is_on_panel[side]) {
                let count = panel_ends.entry(node).or_default();
                *count += 1;
                if *count == 2 {
                    log.warn_of(notices::NETBOX_PANELS_AS_JUNCTIONS, node);
                }
            }
        }

        if let Medium::Circuit { provider, .. } = link.medium {
            log.remark(notices::NETBOX_ROUTES_UNKNOWN);
            let is_parallel = !providers_by_ends.insert([provider, nodes[0].min(nodes[1]), nodes[0].max(nodes[1])]);
            if is_parallel && edge.groups.is_empty() {
                log.warn_of(notices::NETBOX_PARALLEL_CIRCUITS_AS_DIVERSE, &edge.id);
            }
        }
    }
}

/// Names the listed sites that are no nodes. Kept, any one of them would make the network always cut.
fn notice_unlinked_sites(spots: &[Spot<'_>], places: &Places<'_>, choices: &Choices, log: &mut Log) {
    let linked: HashSet<&Spot<'_>> = spots.iter().collect();
    for site in places.sites.all.iter().filter(|site| !linked.contains(&Spot::site(site.own.label()))) {
        let is_live = choices.service_of(status(&site.fields)) == Service::Live;
        log.notice_of(is_live, notices::NETBOX_UNLINKED_SITES_LEFT_OUT, site.own.label());
    }
}
