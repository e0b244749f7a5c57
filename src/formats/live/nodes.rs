//! Which copy of each advert counts, and what a node's fragments say together.
//!
//! ISO 10589, 7.2.5 and 7.3.16; RFC 2328, 13.1.

use std::collections::{BTreeMap, HashSet};

use super::dump::{Adjacency, Advert, Doubts, Form, NodeKind, Port, Topology};
use super::graph::End;
use super::identities::Identities;
use crate::error::Result;
use crate::formats::log::Log;
use crate::formats::notices;

/// A router or a LAN that is in force.
pub struct Node<'a> {
    pub system: usize,
    pub kind: NodeKind,
    /// By number, so the first is fragment 0.
    pub fragments: Vec<&'a Advert>,
}

/// The routers, and then the LANs.
pub fn in_force<'a>(
    adverts: &'a [Advert],
    identities: &Identities<'_>,
    doubts: &mut Doubts,
    log: &mut Log,
) -> Result<Vec<Node<'a>>> {
    // The newest copy of each advert counts. A bare heading says nothing, unless it shows a purge.
    let rank = |advert: &Advert| {
        (advert.has_body || advert.is_withdrawn, advert.sequence, advert.is_withdrawn, advert.adjacencies.len())
    };
    let mut newest: BTreeMap<_, &Advert> = BTreeMap::new();
    for (advert, &system) in adverts.iter().zip(&identities.owners) {
        log.meter.step()?;
        let is_lan = advert.node.kind != NodeKind::Router;
        let key = (is_lan, system, advert.node.kind, advert.fragment, &advert.originator);
        let kept = newest.entry(key).or_insert(advert);
        if rank(advert) >= rank(kept) {
            *kept = advert;
        }
    }

    // A node's further fragments count only with its first.
    let designated: HashSet<(&str, String)> = newest.values().flat_map(|advert| designations(advert)).collect();
    let mut nodes: Vec<Node<'a>> = Vec::new();
    for ((_, system, kind, fragment, _), advert) in newest {
        match nodes.last_mut().filter(|node| node.system == system && node.kind == kind) {
            _ if advert.is_withdrawn => doubts.remark(notices::IGP_WITHDRAWN_LEFT_OUT, advert.place()),
            Some(node) if fragment != 0 => node.fragments.push(advert),
            // Two routers have an LSA for one network when its address has moved. The one that has the address counts.
            Some(node) if designated.contains(&(advert.originator.as_str(), advert.node.system.clone())) => {
                node.fragments = vec![advert];
            }
            Some(_) => {}
            // A short name with nothing under it is a line of the brief listing, of a router that is there in full.
            None if !advert.has_body && identities.is_shared(&advert.node.system) => {}
            None if fragment != 0 => doubts.warn(notices::IGP_FRAGMENTS_LEFT_OUT, advert.place()),
            None => nodes.push(Node { system, kind, fragments: vec![advert] }),
        }
    }
    for bare in nodes.iter().map(|node| node.fragments[0]).filter(|first| !first.has_body) {
        doubts.warn(notices::IGP_CUT_SHORT, format!("nothing under {}", bare.place()));
    }
    Ok(nodes)
}

impl<'a> Node<'a> {
    pub fn adjacencies(&self) -> impl Iterator<Item = &'a Adjacency> {
        self.fragments.iter().flat_map(|advert| &advert.adjacencies)
    }

    /// What it lists in a topology, with the notes, for each neighbour.
    pub fn by_neighbour(&self, topology: Topology) -> Vec<Vec<&'a Adjacency>> {
        // A pseudonode's one list serves every topology.
        let is_shared = self.kind != NodeKind::Router && !self.adjacencies().any(|it| it.topology == topology);
        let topology = if is_shared { Topology::Standard } else { topology };
        let mut lists: BTreeMap<_, Vec<&Adjacency>> = BTreeMap::new();
        for adjacency in self.adjacencies().filter(|it| it.topology == topology || it.form == Form::Note) {
            lists.entry((&adjacency.neighbour.system, adjacency.neighbour.kind)).or_default().push(adjacency);
        }
        lists.into_values().collect()
    }
}

/// The interfaces that a node has to one neighbour: those of the best form that it lists, with what its notes add.
pub fn ends(router: usize, listed: &[&Adjacency], log: &mut Log) -> Result<Vec<End>> {
    let best = listed.iter().map(|it| it.form).max().filter(|&form| form != Form::Note);
    let adjacencies = listed.iter().filter(|it| Some(it.form) == best);
    let mut ends: Vec<End> = adjacencies.map(|it| End { router, metric: it.metric, port: it.port.clone() }).collect();

    for note in listed.iter().filter(|it| it.form == Form::Note).map(|note| &note.port) {
        log.meter.spend(ends.len() * (1 + note.srlgs.len()))?;
        let is_named = |port: &Port| {
            (note.address.is_some() && note.address == port.address)
                || (note.index.is_some() && note.index == port.index)
        };
        // An SRLG that names none of the parallel links may be that of any.
        let names_one = ends.iter().any(|end| is_named(&end.port));
        let is_sure = names_one || matches!(&ends[..], [only] if only.port.address.zip(note.address).is_none());
        for End { port, .. } in ends.iter_mut().filter(|end| !names_one || is_named(&end.port)) {
            port.srlgs.extend_from_slice(&note.srlgs);
            if is_sure {
                port.far_address = port.far_address.or(note.far_address);
                port.gbps = port.gbps.or(note.gbps);
                port.delay_ms = port.delay_ms.or(note.delay_ms);
            }
        }
    }
    Ok(ends)
}

/// The router of an LSA, with the address of each transit network whose designated router it is.
fn designations(advert: &Advert) -> impl Iterator<Item = (&str, String)> {
    let transit = advert.adjacencies.iter().filter(|it| it.neighbour.kind == NodeKind::TransitNetwork);
    let addresses =
        transit.filter_map(|it| Some(it.port.address?.to_string()).filter(|own| *own == it.neighbour.system));
    addresses.map(|address| (advert.node.system.as_str(), address))
}
