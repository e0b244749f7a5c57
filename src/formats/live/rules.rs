//! The protocols' rules, for every dialect: which of the adjacencies that nodes report are links.
//!
//! ISO 10589, 7.2.6 to 7.2.8; RFC 2328, 16.1; RFC 5120 for topologies.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::dump::{Form, Hostnames, NodeKind, Part, Topology, is_system_id};
use super::graph::{End, Graph, Lan, Router};
use super::identities::{Identities, is_id};
use super::nodes::{Node, ends, in_force};
use super::pairing::pair_directions;
use crate::error::{Error, Result, quoted};
use crate::formats::log::Log;
use crate::formats::notices;
use crate::model::MAX_METRIC;

/// What each node says of each other, by their positions. Routers come before LANs.
type Entries = BTreeMap<[usize; 2], Vec<End>>;

struct Rules<'a> {
    part: &'a Part,
    hostnames: &'a Hostnames,
    identities: Identities<'a>,
    graph: Graph,
}

pub fn apply(part: &Part, hostnames: &Hostnames, log: &mut Log) -> Result<Graph> {
    if !part.adverts.iter().any(|advert| advert.has_body || advert.is_withdrawn) {
        return Err(Error::invalid("", format!("the database is listed without its contents: run `{}`", part.command)));
    }
    let identities = Identities::new(&part.adverts, hostnames, log)?;
    let mut rules = Rules { part, hostnames, identities, graph: Graph::default() };
    let nodes = in_force(&part.adverts, &rules.identities, &mut rules.graph.doubts, log)?;
    let topology = rules.topology(&nodes);
    let names = rules.name(&nodes, topology);
    let entries = rules.entries(&nodes, &names, topology, log)?;
    rules.keep_two_way(entries, &names, log)?;
    Ok(rules.graph)
}

impl<'a> Rules<'a> {
    /// The standard topology, unless only that of IPv6 has any neighbour.
    fn topology(&mut self, nodes: &[Node<'_>]) -> Topology {
        let routers = || nodes.iter().filter(|node| node.kind == NodeKind::Router);
        let has =
            |topology| routers().flat_map(Node::adjacencies).any(|it| it.topology == topology && it.form != Form::Note);
        let is_ipv6 = has(Topology::Ipv6) && !has(Topology::Standard);
        if is_ipv6 {
            self.graph.doubts.remark(notices::IGP_IPV6_TOPOLOGY_READ, quoted(&self.part.name));
        } else if has(Topology::Ipv6) || has(Topology::Other) {
            self.graph.doubts.remark(notices::IGP_TOPOLOGIES_LEFT_OUT, quoted(&self.part.name));
        }
        if is_ipv6 { Topology::Ipv6 } else { Topology::Standard }
    }

    /// Lists the routers in the graph, and gives the name of each node.
    fn name(&mut self, nodes: &[Node<'a>], topology: Topology) -> Vec<String> {
        let routers = || nodes.iter().filter(|node| node.kind == NodeKind::Router);
        let mut system_names = self.identities.keys.clone();
        let mut bearers: HashMap<&str, usize> = HashMap::new();
        for node in routers() {
            let in_table =
                self.hostnames.get(system_names[node.system]).filter(|names| names.len() == 1).map(|names| &names[0]);
            let own = node.fragments.iter().find_map(|advert| advert.hostname.as_ref());
            if let Some(name) = own.or(in_table).filter(|name| !name.is_empty()) {
                system_names[node.system] = name;
            }
            *bearers.entry(system_names[node.system]).or_default() += 1;
        }

        for node in routers() {
            let key = self.identities.keys[node.system];
            if bearers[system_names[node.system]] > 1 {
                self.graph.doubts.remark(notices::IGP_HOSTNAMES_SHARED, quoted(system_names[node.system]));
                system_names[node.system] = key;
            }
            let first = node.fragments[0];
            if first.overload.is_none() {
                self.graph.doubts.warn(notices::IGP_OVERLOAD_UNKNOWN, quoted(system_names[node.system]));
            }
            let router_id = node.fragments.iter().find_map(|advert| advert.router_id.clone());
            self.graph.routers.push(Router {
                name: system_names[node.system].into(),
                ids: is_id(key).then(|| key.into()).into_iter().chain(router_id).collect(),
                overload: first.overload == Some(true) || (topology == Topology::Ipv6 && first.ipv6_overload),
            });
        }
        let name = |node: &Node<'_>| match node.kind {
            NodeKind::TransitNetwork => node_name(&node.fragments[0].node.system, node.kind),
            kind => node_name(system_names[node.system], kind),
        };
        nodes.iter().map(name).collect()
    }

    fn entries(&mut self, nodes: &[Node<'_>], names: &[String], topology: Topology, log: &mut Log) -> Result<Entries> {
        let positions: HashMap<_, usize> = nodes.iter().map(|node| (node.system, node.kind)).zip(0..).collect();
        let mut entries = Entries::new();
        let mut missing = HashSet::new();
        let mut are_neighbours_ids = true;
        let mut unknown_id = None;
        for (from, node) in nodes.iter().enumerate() {
            let place = node.fragments[0].place();
            for listed in node.by_neighbour(topology) {
                log.meter.step()?;
                let neighbour = &listed[0].neighbour;
                let ends = ends(from, &listed, log)?;
                if let Some(end) = ends.iter().find(|end| end.metric > MAX_METRIC) {
                    return Err(place.error(format!(
                        "{} has {}, which is no metric",
                        quoted(&names[from]),
                        end.metric
                    )));
                }

                // A neighbour that has no advert is missing from the file, or only not known by that id.
                let system = self.identities.find(&neighbour.system, &place)?;
                are_neighbours_ids &= is_system_id(&neighbour.system);
                if let Some(&to) = system.and_then(|system| positions.get(&(system, neighbour.kind))) {
                    entries.entry([from, to]).or_default().extend(ends);
                    continue;
                }
                self.graph.one_way += ends.len();
                if system.is_none() && !self.hostnames.contains_key(&neighbour.system) {
                    unknown_id = Some(&neighbour.system);
                }
                if !ends.is_empty() && missing.insert(neighbour) {
                    self.graph
                        .doubts
                        .warn(notices::IGP_NEIGHBOURS_MISSING, quoted(&node_name(&neighbour.system, neighbour.kind)));
                }
            }
        }

        if let Some(id) = unknown_id.filter(|_| are_neighbours_ids) {
            self.require_ids_of_routers(nodes, id)?;
        }
        Ok(entries)
    }

    /// Where LSPs are headed by name and neighbours go by id, a neighbour that is not known may be any router with no id.
    fn require_ids_of_routers(&self, nodes: &[Node<'_>], unknown_id: &str) -> Result<()> {
        let in_table: HashSet<&str> = self.hostnames.values().flatten().map(String::as_str).collect();
        let mut keys =
            nodes.iter().filter(|node| node.kind == NodeKind::Router).map(|node| self.identities.keys[node.system]);
        let Some(name) = keys.find(|key| !is_id(key) && !in_table.contains(key)) else { return Ok(()) };
        let problem = format!(
            "LSPs go by name, such as {}, and neighbours by system id, such as {}",
            quoted(name),
            quoted(unknown_id)
        );
        Err(Error::invalid("", format!("{problem}: add the output of `show isis hostname` to the file")))
    }

    /// An adjacency counts only if the other end reports it too.
    fn keep_two_way(&mut self, mut entries: Entries, names: &[String], log: &mut Log) -> Result<()> {
        let routers = self.graph.routers.len();
        let mut members: BTreeMap<usize, Vec<End>> = BTreeMap::new();
        while let Some(([from, to], there)) = entries.pop_first() {
            log.meter.step()?;
            // A LAN next to a LAN, or a router next to itself, has no counterpart.
            let back = entries.remove(&[to, from]).unwrap_or_default();
            let mut unpaired = there.len() + back.len();
            if from < routers && to < routers {
                let pairing = pair_directions(there, back);
                unpaired = pairing.left.len() + pairing.right.len();
                self.graph.links.extend(pairing.pairs.into_iter().map(<[End; 2]>::from));
            } else if from < routers
                && !back.is_empty()
                && let Some(cheapest) = there.into_iter().min_by_key(|end| end.metric)
            {
                if unpaired > back.len() + 1 {
                    self.graph.doubts.warn(notices::IGP_LAN_PORTS_LEFT_OUT, quoted(&names[from]));
                }
                unpaired = 0;
                members.entry(to).or_default().push(cheapest);
                if back.iter().any(|end| end.metric != 0) {
                    self.graph.doubts.warn(notices::IGP_METRICS_CHANGED, quoted(&names[to]));
                }
            }
            if unpaired > 0 {
                self.graph.one_way += unpaired;
                self.graph.doubts.warn(
                    notices::IGP_ONE_WAY_LEFT_OUT,
                    format!("{} and {}", quoted(&names[from]), quoted(&names[to])),
                );
            }
        }
        let lans = members.into_iter().filter(|(_, members)| members.len() > 1);
        self.graph.lans = lans.map(|(lan, members)| Lan { name: names[lan].clone(), members }).collect();
        Ok(())
    }
}

fn node_name(system: &str, kind: NodeKind) -> String {
    match kind {
        NodeKind::Router => system.into(),
        NodeKind::Pseudonode(number) => format!("LAN {system}.{number:02x}"),
        NodeKind::TransitNetwork => format!("LAN {system}"),
    }
}
