//! OSPFv2. As text, FRR, Cisco and Arista print a labelled line for each field, and Junos a row for each LSA.

pub mod frr_json;
mod junos;
mod labelled;

use std::net::Ipv4Addr;

use super::dump::{Adjacency, Advert, Dump, NodeId, Port};
use super::terminal::hexadecimal;
use crate::error::{Result, quoted};
use crate::formats::log::{Log, Place};
use crate::formats::notices;

/// RFC 2328, appendix B.
const MAX_AGE: u32 = 3600;
/// The highest bit of an age only says that it stands still (RFC 1793).
const AGE_BITS: u32 = 0x7fff;

/// Whether only OSPF's output has such a line.
pub fn is_telltale(line: &str) -> bool {
    [
        "OSPF Router with ID",
        "OSPFv3 Router with ID",
        "OSPF database, Area",
        "Router Link States (Area",
        "Link connected to: ",
    ]
    .iter()
    .any(|start| line.starts_with(start))
}

pub fn read(text: &str, dump: &mut Dump, log: &mut Log) -> Result<()> {
    labelled::read(text, dump, log)?;
    junos::read(text, dump, log)
}

/// A router's, a network's or an opaque LSA, while it is read.
#[derive(Default)]
pub struct Lsa {
    pub advert: Advert,
    /// How many links it says that it has.
    pub stated_links: usize,
    /// Stubs too.
    links: usize,
    has_virtual_links: bool,
    is_last_a_stub: bool,
}

/// RFC 2328, A.4.2.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LinkType {
    PointToPoint,
    Transit,
    Stub,
    Virtual,
}

impl LinkType {
    /// From any vendor's words for it.
    pub fn named(words: &str, place: &Place) -> Result<Self> {
        let lower = words.to_ascii_lowercase();
        let names = [
            ("stub", Self::Stub),
            ("transit", Self::Transit),
            ("virtual", Self::Virtual),
            ("point", Self::PointToPoint),
        ];
        let found = names.into_iter().find(|(name, _)| lower.contains(name));
        found.map(|(_, kind)| kind).ok_or_else(|| place.error(format!("{} is no type of link", quoted(words))))
    }
}

impl Lsa {
    pub fn at(line: usize, listing: usize) -> Self {
        Self { advert: Advert { line, listing, overload: Some(false), ..Advert::default() }, ..Self::default() }
    }

    pub fn set_age(&mut self, seconds: u32) {
        self.advert.is_withdrawn = seconds & AGE_BITS >= MAX_AGE;
    }

    /// Sequence numbers are signed (RFC 2328, 12.1.6).
    pub fn set_sequence(&mut self, word: &str) {
        self.advert.sequence = hexadecimal(word).map_or(i64::MIN, |number| number.cast_signed().into());
    }

    /// Makes it more about the router that it comes from.
    pub fn set_opaque(&mut self, id: &str, originator: &str) {
        self.advert.node = NodeId::router(originator);
        self.advert.fragment = id.parse::<Ipv4Addr>().map_or(u32::MAX, u32::from).max(1);
    }

    pub fn add_link(&mut self, kind: LinkType, [id, data]: [&str; 2], metric: &str, log: &mut Log) -> Result<()> {
        self.links += 1;
        self.is_last_a_stub = kind == LinkType::Stub;
        self.has_virtual_links |= kind == LinkType::Virtual;
        let neighbour = match kind {
            LinkType::PointToPoint => NodeId::router(id),
            LinkType::Transit => NodeId::transit_network(id),
            LinkType::Stub | LinkType::Virtual => return Ok(()),
        };
        let Ok(metric) = metric.parse::<u16>() else {
            let message = format!("this LSA's link to {} has {}, which is no metric", quoted(id), quoted(metric));
            return Err(self.advert.place().error(message));
        };

        // An unnumbered link has its interface's index in place of an address.
        let port = match data.parse::<Ipv4Addr>() {
            Ok(index) if index.octets()[0] == 0 => Port { index: Some(index.into()), ..Port::default() },
            address => Port { address: address.ok().map(Into::into), ..Port::default() },
        };
        self.advert.add(Adjacency { port, ..Adjacency::to(neighbour, metric.into()) }, log)
    }

    pub fn add_attached_router(&mut self, id: &str, log: &mut Log) -> Result<()> {
        self.advert.add(Adjacency::to(NodeId::router(id), 0), log)
    }

    /// Says that the file stops in one of its lines, so that a metric may have lost digits.
    pub fn mark_cut(&mut self) {
        if !self.is_last_a_stub {
            self.stated_links = self.stated_links.max(self.links + 1);
        }
    }

    pub fn finish(self, part: usize, dump: &mut Dump, log: &mut Log) -> Result<()> {
        let place = self.advert.place();
        let own = &mut dump.parts[part];
        if self.links < self.stated_links && !self.advert.is_withdrawn {
            own.doubts.warn(notices::IGP_CUT_SHORT, format!("the LSA at {place} lacks links"));
        }
        if self.has_virtual_links {
            own.doubts.warn(notices::IGP_VIRTUAL_LINKS_LEFT_OUT, place);
        }
        if self.advert.node.system.is_empty() {
            own.doubts.warn(notices::IGP_CUT_SHORT, format!("the LSA at {} has no id", self.advert.place()));
            return Ok(());
        }
        dump.add(part, self.advert, log)
    }
}

/// An area by its number, however that is written.
pub fn area(id: &str) -> String {
    id.parse::<Ipv4Addr>().map_or_else(|_| format!("area {id}"), |dotted| format!("area {}", u32::from(dotted)))
}
