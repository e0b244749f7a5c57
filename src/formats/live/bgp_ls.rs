//! BGP-LS (RFC 9552) as ExaBGP prints it: a JSON line for each update. They are played in order, and what is left is read.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::net::IpAddr;

use super::attributes::{add_srlgs, delay_ms, gbps, interface_index, set_address};
use super::dump::{Adjacency, Advert, Dump, NodeId, Port, Topology};
use super::ospf::area;
use crate::error::Result;
use crate::formats::json::Json;
use crate::formats::log::{Log, Place};
use crate::formats::notices;

const COMMAND: &str = "exabgp";
const FAMILY: &str = "bgp-ls bgp-ls";
/// What the meter counts for a node or a link that is announced.
const VALUES_PER_ROUTE: usize = 10;

#[derive(Default)]
pub struct Updates {
    /// What each peer has announced, by its address.
    peers: BTreeMap<String, Peer>,
    count: usize,
}

#[derive(Default)]
struct Peer {
    routes: HashMap<Key, Route>,
    /// Whether its session has ended. A new one announces everything again.
    is_down: bool,
}

/// What tells one announcement from another.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Key {
    part: String,
    node: NodeId,
    link: Option<LinkKey>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct LinkKey {
    neighbour: NodeId,
    addresses: [Option<IpAddr>; 2],
    indices: [Option<u32>; 2],
    topology: u32,
}

/// What was last announced of a node or a link.
struct Route {
    order: usize,
    line: usize,
    hostname: Option<String>,
    overload: bool,
    metric: Option<u32>,
    port: Port,
}

impl Updates {
    /// Plays the document at `line`, if it is one of ExaBGP's.
    pub fn read(&mut self, document: &Json<'_>, line: usize, log: &mut Log) -> Result<()> {
        // `exabgp decode` prints an NLRI alone.
        if document.has("ls-nlri-type") {
            return self.announce("", document, &Json::Null, line, log);
        }
        let neighbour = document.get("neighbor");
        let address = neighbour.get("address").get("peer").text();
        let update = neighbour.get("message").get("update");
        if neighbour.get("direction").text().starts_with("send") || neighbour.get("direction").text() == "out" {
            return Ok(());
        }

        if let Some(peer) = self.peers.get_mut(&*address) {
            peer.is_down |= neighbour.get("state").text() == "down";
            for nlri in update.get("withdraw").get(FAMILY).items() {
                if let Some(key) = key(nlri, line, log)? {
                    peer.routes.remove(&key);
                }
            }
        }
        for (_, announced) in update.get("announce").get(FAMILY).entries() {
            for nlri in announced.items() {
                self.announce(&address, nlri, update.get("attribute").get("bgp-ls"), line, log)?;
            }
        }
        Ok(())
    }

    fn announce(
        &mut self,
        peer: &str,
        nlri: &Json<'_>,
        attributes: &Json<'_>,
        line: usize,
        log: &mut Log,
    ) -> Result<()> {
        let Some(key) = key(nlri, line, log)? else { return Ok(()) };
        let ids = attributes.get("link-local-remote-identifiers");
        let mut port = Port {
            index: interface_index(&ids.get("local-id").text()),
            far_index: interface_index(&ids.get("remote-id").text()),
            gbps: attributes.get("maximum-link-bandwidth").text().parse().ok().and_then(|bytes: f64| gbps(8.0 * bytes)),
            delay_ms: attributes.get("unidirectional-link-delay").get("delay-us").text().parse().ok().map(delay_ms),
            ..Port::default()
        };
        for group in attributes.get("shared-risk-link-groups").items() {
            add_srlgs(&group.text(), &mut port, log)?;
        }
        self.count += 1;
        let route = Route {
            order: self.count,
            line,
            hostname: attributes.has("node-name").then(|| attributes.get("node-name").text().into()),
            overload: attributes.get("node-flags").get("O").text() == "1",
            metric: attributes.get("igp-metric").text().parse().ok(),
            port,
        };

        let peer = self.peers.entry(peer.into()).or_default();
        if std::mem::take(&mut peer.is_down) {
            peer.routes.clear();
        }
        if peer.routes.insert(key, route).is_none() { log.meter.spend(VALUES_PER_ROUTE) } else { log.meter.step() }
    }

    /// Gives each node one advert, with all its links.
    pub fn finish(self, dump: &mut Dump, log: &mut Log) -> Result<()> {
        // A peer whose session has ended counts only if no other is left. Of several, the latest word counts.
        let is_any_up = self.peers.values().any(|peer| !peer.is_down);
        let peers = self.peers.into_values().filter(|peer| !(peer.is_down && is_any_up));
        let mut routes: Vec<(Key, Route)> = peers.flat_map(|peer| peer.routes).collect();
        routes.sort_by_key(|(_, route)| std::cmp::Reverse(route.order));

        let listing = dump.start_listing();
        let mut seen = HashSet::new();
        let mut positions = HashMap::new();
        for (key, route) in routes.into_iter().filter(|(key, _)| seen.insert(key.clone())) {
            let part = dump.part("", &key.part, COMMAND);
            let next = dump.parts[part].adverts.len();
            let at = *positions.entry((part, key.node.clone())).or_insert(next);
            let is_lan = key.node != NodeId::router(&key.node.system);
            if at == next {
                dump.add(
                    part,
                    Advert { node: key.node, has_body: true, listing, line: route.line, ..Advert::default() },
                    log,
                )?;
            }

            let part = &mut dump.parts[part];
            let Some(LinkKey { neighbour, addresses, indices, topology }) = key.link else {
                part.adverts[at].hostname = route.hostname.filter(|_| !is_lan);
                part.adverts[at].overload = Some(route.overload);
                continue;
            };
            let Some(metric) = route.metric.or(is_lan.then_some(0)) else {
                part.doubts
                    .warn(notices::IGP_LINES_UNREAD, format!("a link with no metric at {}", Place::Line(route.line)));
                continue;
            };
            let port = Port {
                address: addresses[0],
                far_address: addresses[1],
                index: indices[0].or(route.port.index),
                far_index: indices[1].or(route.port.far_index),
                ..route.port
            };
            let adjacency =
                Adjacency { topology: Topology::numbered(topology), port, ..Adjacency::to(neighbour, metric) };
            part.adverts[at].add(adjacency, log)?;
        }
        Ok(())
    }
}

/// `None` for a prefix, and for what comes from neither IS-IS nor OSPFv2.
fn key(nlri: &Json<'_>, line: usize, log: &mut Log) -> Result<Option<Key>> {
    let is_link = match &*nlri.get("ls-nlri-type").text() {
        "bgpls-node" | "1" => false,
        "bgpls-link" | "2" => true,
        _ => return Ok(None),
    };
    let local = nlri.get(if is_link { "local-node-descriptors" } else { "node-descriptors" });
    let scope = match &*nlri.get("protocol-id").text() {
        "1" => "L1".into(),
        "2" => "L2".into(),
        "3" => area(&descriptor(local, "ospf-area-id")),
        _ => {
            log.warn_at(notices::IGP_OTHER_PROTOCOLS_LEFT_OUT, Place::Line(line));
            return Ok(None);
        }
    };
    let system = descriptor(local, "autonomous-system");
    let instance = format!("instance {} {scope}", nlri.get("l3-routing-topology").text());
    let part = if system.is_empty() { instance } else { format!("AS {system} {instance}") };
    let link = if is_link { Some(link_key(nlri, line)?) } else { None };
    Ok(Some(Key { part, node: node(local, line)?, link }))
}

fn link_key(nlri: &Json<'_>, line: usize) -> Result<LinkKey> {
    let address = |list: &str, single: &str| {
        let mut address = None;
        // Release 4 has one address, in an object of its own.
        for item in nlri.get(list).items().iter().chain([nlri.get(single), nlri.get(single).get(single)]) {
            set_address(&mut address, &item.text());
        }
        address
    };
    let ids = nlri.get("link-identifiers");
    Ok(LinkKey {
        neighbour: node(nlri.get("remote-node-descriptors"), line)?,
        addresses: [
            address("interface-addresses", "interface-address"),
            address("neighbor-addresses", "neighbor-address"),
        ],
        indices: ["link-local-id", "link-remote-id"].map(|key| interface_index(&descriptor(ids, key))),
        topology: nlri.get("multi-topology-ids").items().first().and_then(|id| id.text().parse().ok()).unwrap_or(0),
    })
}

/// A field of a list of objects, or of one.
fn descriptor(descriptors: &Json<'_>, key: &str) -> String {
    descriptors.items().iter().find(|item| item.has(key)).map(|item| item.get(key).text().into()).unwrap_or_default()
}

fn node(descriptors: &Json<'_>, line: usize) -> Result<NodeId> {
    let designated = descriptor(descriptors, "designated-router-id");
    let id = descriptor(descriptors, "router-id");
    if !designated.is_empty() {
        return Ok(NodeId::transit_network(&designated));
    }
    if id.parse::<IpAddr>().is_ok() {
        return Ok(NodeId::router(&id));
    }

    // Twelve digits of a system id, and two more for a pseudonode.
    let dotted = || {
        let number = id.get(12..).filter(|number| !number.is_empty()).unwrap_or("00");
        NodeId::of_isis(&format!("{}.{}.{}.{number}", id.get(..4)?, id.get(4..8)?, id.get(8..12)?))
    };
    dotted().ok_or_else(|| Place::Line(line).error("a node of this update has no router id that can be read"))
}
