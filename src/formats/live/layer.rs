//! A graph in the network's own terms: routers, links with ratings, and risk groups.
//!
//! A LAN of two routers is a link. A larger one is a node with a link to each router, so that one port's failure takes its
//! router off the LAN, and all that it sends there shares that port's capacity. No link may have a metric of 0, so the
//! way out of the LAN costs 1, and the way in 1 less than the port's metric.
//!
//! That leaves no room for a port whose metric is 1. Such a LAN becomes a link for each pair of its routers. Each gets an
//! equal share of a port's capacity, and the links of each port are a risk group.

use std::collections::BTreeMap;

use super::dump::Port;
use super::graph::{End, Graph, Lan, Router};
use crate::error::{Result, quoted};
use crate::formats::graph::{Names, tidy};
use crate::formats::limits::check_records;
use crate::formats::log::Log;
use crate::formats::{Choices, notices};
use crate::model::{MAX_METRIC, NamedFibre, NamedGroup, NamedNetwork, Rating, Site};

/// What `--ignore-column` calls the SRLGs of a database.
const SRLG_HEADER: &str = "srlg";

pub struct Layer {
    /// The routers, and then the LANs that are nodes.
    pub nodes: Vec<Router>,
    pub router_count: usize,
    pub links: Vec<Link>,
}

pub struct Link {
    /// Positions among the nodes.
    pub ends: [usize; 2],
    pub rating: Rating,
    pub ports: [Port; 2],
    /// The names of its risk groups.
    pub groups: Vec<String>,
}

impl Layer {
    pub fn new(graph: Graph, choices: &Choices, log: &mut Log) -> Result<Self> {
        let mut layer = Self { router_count: graph.routers.len(), nodes: graph.routers, links: Vec::new() };
        for ends in graph.links {
            layer.add_link(ends, log)?;
        }
        for lan in graph.lans {
            layer.add_lan(lan, log)?;
        }

        let mut names = Names::with_capacity(layer.nodes.len());
        for node in &mut layer.nodes {
            log.meter.record(node.name.len())?;
            let name = tidy(&node.name, log).into_owned();
            node.name = if names.claim(&name) { name } else { names.fresh(&name) };
        }

        log.matched_headers.insert(SRLG_HEADER.into());
        if !choices.ignores(SRLG_HEADER) {
            for link in &mut layer.links {
                let numbers = link.ports.iter().flat_map(|port| &port.srlgs);
                link.groups.extend(numbers.map(|number| tidy(&format!("SRLG {number}"), log).into_owned()));
                link.groups.sort();
                link.groups.dedup();
            }
        }
        Ok(layer)
    }

    fn add_link(&mut self, [a, b]: [End; 2], log: &mut Log) -> Result<()> {
        check_records(self.links.len(), "links")?;
        let names = [&a, &b].map(|end| &self.nodes[end.router].name);
        log.meter.record(names[0].len() + names[1].len())?;
        if a.metric == 0 || b.metric == 0 {
            log.warn_at(notices::IGP_METRICS_CHANGED, format!("{} and {}", quoted(names[0]), quoted(names[1])));
        }

        // Where only one end gives a bandwidth, it holds both ways.
        let capacity = a.port.gbps.or(b.port.gbps);
        let metric = a.metric.max(1);
        let rating = Rating {
            capacity,
            return_capacity: b.port.gbps.filter(|&back| Some(back) != capacity),
            metric: Some(metric),
            return_metric: Some(b.metric.max(1)).filter(|&back| back != metric),
            delay_ms: a.port.delay_ms.into_iter().chain(b.port.delay_ms).reduce(f64::max),
        };
        self.links.push(Link { ends: [a.router, b.router], rating, ports: [a.port, b.port], groups: Vec::new() });
        Ok(())
    }

    fn add_lan(&mut self, Lan { name, members }: Lan, log: &mut Log) -> Result<()> {
        if members.len() == 2 || members.iter().any(|end| end.metric <= 1) {
            return self.add_mesh(&name, &members, log);
        }
        log.warn_of(notices::IGP_LANS_AS_NODES, &name);
        let lan = End { router: self.nodes.len(), metric: 1, port: Port::default() };
        self.nodes.push(Router { name, ..Router::default() });
        for mut end in members {
            if end.metric < MAX_METRIC {
                end.metric -= lan.metric;
            }
            self.add_link([end, lan.clone()], log)?;
        }
        Ok(())
    }

    fn add_mesh(&mut self, name: &str, members: &[End], log: &mut Log) -> Result<()> {
        let others = members.len() - 1;
        check_records(self.links.len() + members.len() * others / 2, "links")?;
        if others > 1 {
            log.warn_of(notices::IGP_LANS_AS_MESHES, name);
        }
        for (at, a) in members.iter().enumerate() {
            for b in &members[at + 1..] {
                log.meter.spend(a.port.srlgs.len() + b.port.srlgs.len())?;
                let share =
                    a.port.gbps.into_iter().chain(b.port.gbps).reduce(f64::min).map(|gbps| gbps / others as f64);
                self.add_link([a, b].map(|end| End { port: Port { gbps: share, ..end.port.clone() }, ..*end }), log)?;
                if let Some(link) = self.links.last_mut().filter(|_| others > 1) {
                    let group =
                        |end: &End| tidy(&format!("{name} port of {}", self.nodes[end.router].name), log).into_owned();
                    link.groups = [a, b].map(group).into();
                }
            }
        }
        Ok(())
    }

    /// The links of each risk group, by position.
    pub fn groups(&self) -> BTreeMap<&str, Vec<usize>> {
        let mut groups: BTreeMap<&str, Vec<usize>> = BTreeMap::new();
        for (at, link) in self.links.iter().enumerate() {
            for group in &link.groups {
                groups.entry(group).or_default().push(at);
            }
        }
        groups
    }

    /// A network of one layer, in which each link is its own fibre.
    pub fn into_network(self) -> NamedNetwork {
        let mut ids = Names::with_capacity(self.links.len());
        let mut fibres = Vec::with_capacity(self.links.len());
        for link in &self.links {
            let [a, b] = link.ends.map(|end| &self.nodes[end].name);
            fibres
                .push(NamedFibre { rating: link.rating, ..NamedFibre::between(ids.fresh(&format!("{a}-{b}")), a, b) });
        }
        let group = |(id, links): (&str, Vec<usize>)| NamedGroup {
            id: id.into(),
            fibres: links.into_iter().map(|link| fibres[link].id.clone()).collect(),
            ..NamedGroup::default()
        };
        let risk_groups = self.groups().into_iter().map(group).collect();
        let sites =
            self.nodes.into_iter().map(|node| Site { overload: node.overload, ..Site::named(node.name) }).collect();
        NamedNetwork { sites, fibres, risk_groups, ..NamedNetwork::default() }
    }
}
