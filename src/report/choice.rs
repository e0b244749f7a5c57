//! What the map shows when a row is chosen. The script knows things by their places in the network's lists.

use std::collections::HashMap;

use super::html::escape;
use crate::api as pb;
use crate::network::{FibreId, GroupId, LinkId, Network, Risk, SiteId};

/// The things to highlight, by their roles.
#[derive(Default)]
pub struct Choice {
    /// What is shown, in words.
    pub caption: String,
    pub route: Vec<FibreId>,
    pub old_route: Vec<FibreId>,
    pub ends: Vec<SiteId>,
    pub down: Vec<Risk>,
    pub dropped: Vec<LinkId>,
    pub cut_off: Vec<SiteId>,
}

impl Choice {
    /// A cell with a button that makes this choice, and a line of detail under it.
    pub fn cell(&self, network: &Network, text: &str, detail_text: &str) -> String {
        let (mut fibres, mut sites) = (Vec::<FibreId>::new(), Vec::<SiteId>::new());
        for &risk in &self.down {
            match risk {
                Risk::Fibre(fibre) => fibres.push(fibre),
                Risk::Site(site) => sites.push(site),
                Risk::Group(group) => {
                    fibres.extend(&network[group].fibres);
                    sites.extend(&network[group].sites);
                }
            }
        }
        let roles = [
            role("route", self.route.iter().map(|fibre| fibre.0)),
            role("old", self.old_route.iter().map(|fibre| fibre.0)),
            role("down", fibres.iter().map(|fibre| fibre.0)),
            role("end", self.ends.iter().map(|site| site.0)),
            role("dark", sites.iter().map(|site| site.0)),
            role("off", self.cut_off.iter().map(|site| site.0)),
            role("dropped", self.dropped.iter().map(|link| link.0)),
        ];
        format!(
            r#"<td><button type="button" aria-pressed="false" data-caption="{}"{}>{}</button><small>{}</small></td>"#,
            escape(&self.caption),
            roles.concat(),
            escape(text),
            escape(detail_text)
        )
    }
}

fn role(name: &str, places: impl Iterator<Item = usize>) -> String {
    let places: Vec<String> = places.map(|place| place.to_string()).collect();
    if places.is_empty() { String::new() } else { format!(r#" data-{name}="{}""#, places.join(" ")) }
}

/// Finds the things that responses name.
pub struct Names<'a> {
    network: &'a Network,
    links: HashMap<&'a str, LinkId>,
    router_sites: HashMap<&'a str, SiteId>,
}

impl<'a> Names<'a> {
    pub fn new(network: &'a Network) -> Self {
        Self {
            network,
            links: network.links().iter().enumerate().map(|(at, link)| (&*link.id, LinkId(at))).collect(),
            router_sites: network.routers().iter().map(|router| (&*router.id, router.site)).collect(),
        }
    }

    pub fn fibres(&self, ids: &[String]) -> Vec<FibreId> {
        ids.iter().filter_map(|id| self.network.find_fibre(id)).collect()
    }

    pub fn links(&self, ids: &[String]) -> Vec<LinkId> {
        ids.iter().filter_map(|id| self.links.get(&**id).copied()).collect()
    }

    pub fn sites_of(&self, routers: &[String]) -> Vec<SiteId> {
        routers.iter().filter_map(|id| self.router_sites.get(&**id).copied()).collect()
    }

    pub fn risk(&self, risk: &pb::Risk) -> Option<Risk> {
        match risk.kind() {
            pb::RiskKind::Node => self.network.find_site(&risk.id).map(Risk::Site),
            pb::RiskKind::Group => {
                self.network.groups().iter().position(|group| group.id == risk.id).map(GroupId).map(Risk::Group)
            }
            _ => self.network.find_fibre(&risk.id).map(Risk::Fibre),
        }
    }
}

/// A risk as people know it: a fibre whose id does not name its ends is given them.
pub fn risk_name(network: &Network, risk: Risk) -> String {
    let id = risk.name(network);
    match risk {
        Risk::Fibre(fibre) => {
            let (a, b) = (&network[network[fibre].a].id, &network[network[fibre].b].id);
            if id.contains(&**a) && id.contains(&**b) { id.into() } else { format!("{id} ({a} – {b})") }
        }
        Risk::Site(_) => format!("site {id}"),
        Risk::Group(_) => format!("risk group {id}"),
    }
}

/// The sites that a route passes, with the fibre named wherever it has a parallel.
pub fn itinerary(network: &Network, start: SiteId, route: &[FibreId], bundles: &[(usize, usize)]) -> String {
    let (mut here, mut text) = (start, network[start].id.clone());
    for &id in route {
        let fibre = &network[id];
        here = fibre.far_end(here).unwrap_or(here);
        text += &format!(" › {}", network[here].id);
        if bundles[id.0].1 > 1 {
            text += &format!(" (by {})", fibre.id);
        }
    }
    text
}

/// By fibre: its place among those that join the same two sites, and how many those are.
pub fn bundles(network: &Network) -> Vec<(usize, usize)> {
    let pairs = || network.fibres().iter().map(|fibre| (fibre.a.min(fibre.b), fibre.a.max(fibre.b)));
    let mut sizes = HashMap::new();
    let places: Vec<usize> = pairs().map(|pair| *sizes.entry(pair).and_modify(|n| *n += 1).or_insert(1) - 1).collect();
    places.into_iter().zip(pairs()).map(|(place, pair)| (place, sizes[&pair])).collect()
}
