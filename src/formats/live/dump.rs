//! What a file says, in the same terms for every protocol and dialect, and before any rule is applied.

use std::collections::HashMap;
use std::fmt;
use std::net::IpAddr;

use crate::error::{Error, Result, quoted};
use crate::formats::limits::TEXT_BYTES_PER_VALUE;
use crate::formats::log::{Log, Place};
use crate::formats::notices::{self, NoticeKind};

/// What the meter counts for an advert or an adjacency, which is kept here, in the graph and in the layer.
const VALUES_PER_ENTRY: usize = 6;
/// A system id has one name, unless several instances use it for different routers.
const MAX_NAMES_OF_ID: usize = 16;

#[derive(Default)]
pub struct Dump {
    pub parts: Vec<Part>,
    part_by_name: HashMap<String, usize>,
    pub hostnames: Hostnames,
    /// How many times a database has started to be listed.
    listings: usize,
}

/// The names that tables give each IS-IS system id.
pub type Hostnames = HashMap<String, Vec<String>>;

/// One level or area of one instance.
pub struct Part {
    pub name: String,
    /// What prints it whole, for messages.
    pub command: &'static str,
    pub adverts: Vec<Advert>,
    pub doubts: Doubts,
}

/// Notices that are given only if their part is chosen.
#[derive(Default)]
pub struct Doubts(Vec<Doubt>);

struct Doubt {
    kind: NoticeKind,
    example: String,
    is_warning: bool,
}

/// A router, or a LAN: IS-IS's pseudonode or OSPF's transit network.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct NodeId {
    /// As printed: a system id, a hostname or its start, a router id, or the address of a designated router.
    pub system: String,
    pub kind: NodeKind,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum NodeKind {
    #[default]
    Router,
    Pseudonode(u8),
    TransitNetwork,
}

/// One copy of an LSP or an LSA.
#[derive(Default)]
pub struct Advert {
    pub node: NodeId,
    /// That of an LSP. A router's or a network's LSA has 0, and an opaque LSA its link state id.
    pub fragment: u32,
    /// The router that a network's LSA comes from.
    pub originator: String,
    pub sequence: i64,
    /// Whether it was purged, or has aged out.
    pub is_withdrawn: bool,
    /// Whether more than its heading was printed.
    pub has_body: bool,
    /// `None` if the output does not show the bit.
    pub overload: Option<bool>,
    pub ipv6_overload: bool,
    pub hostname: Option<String>,
    /// Where a heading gives that beside the name.
    pub system_id: Option<String>,
    /// The router id of an IS-IS router.
    pub router_id: Option<String>,
    pub adjacencies: Vec<Adjacency>,
    /// The run of output that it is in. No router is twice in one.
    pub listing: usize,
    pub line: usize,
}

/// What one node says of a neighbour.
#[derive(Clone, Default)]
pub struct Adjacency {
    pub neighbour: NodeId,
    pub metric: u32,
    pub topology: Topology,
    pub form: Form,
    pub port: Port,
}

/// RFC 5120.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Topology {
    #[default]
    Standard,
    Ipv6,
    Other,
}

/// One adjacency may be listed in several forms, of which the later here prevails.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Form {
    /// No adjacency, but more about one: an SRLG TLV, or OSPF's LSA for traffic engineering.
    Note,
    /// Junos's digest, above the TLVs.
    Summary,
    Narrow,
    #[default]
    Wide,
}

/// What traffic engineering says of one end of a link.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Port {
    pub address: Option<IpAddr>,
    pub far_address: Option<IpAddr>,
    pub index: Option<u32>,
    pub far_index: Option<u32>,
    pub gbps: Option<f64>,
    pub delay_ms: Option<f64>,
    pub srlgs: Vec<String>,
}

impl Dump {
    /// The number of a run of output that starts.
    pub fn start_listing(&mut self) -> usize {
        self.listings += 1;
        self.listings
    }

    /// The position of the part of this name, which is added if it is new.
    pub fn part(&mut self, instance: &str, scope: &str, command: &'static str) -> usize {
        let name = format!("{instance} {scope}").trim().to_string();
        *self.part_by_name.entry(name).or_insert_with_key(|name| {
            self.parts.push(Part { name: name.clone(), command, adverts: Vec::new(), doubts: Doubts::default() });
            self.parts.len() - 1
        })
    }

    pub fn add(&mut self, part: usize, advert: Advert, log: &mut Log) -> Result<()> {
        let part = &mut self.parts[part];
        log.meter.spend(VALUES_PER_ENTRY + (advert.node.system.len() + part.name.len()) / TEXT_BYTES_PER_VALUE)?;
        part.adverts.push(advert);
        Ok(())
    }

    pub fn add_hostname(&mut self, system_id: &str, name: &str, log: &mut Log) -> Result<()> {
        log.meter.spend(VALUES_PER_ENTRY)?;
        let names = self.hostnames.entry(system_id.to_ascii_lowercase()).or_default();
        if names.len() >= MAX_NAMES_OF_ID {
            return Err(Error::invalid("", format!("the system id {} has too many names", quoted(system_id))));
        }
        if !names.iter().any(|known| known == name) {
            names.push(name.into());
        }
        Ok(())
    }
}

impl Doubts {
    pub fn warn(&mut self, kind: NoticeKind, example: impl fmt::Display) {
        self.0.push(Doubt { kind, example: example.to_string(), is_warning: true });
    }

    pub fn remark(&mut self, kind: NoticeKind, example: impl fmt::Display) {
        self.0.push(Doubt { kind, example: example.to_string(), is_warning: false });
    }

    /// Gives the notices. The first of each kind that a fuller dump would mend names the `command` for that.
    pub fn report(&self, command: &str, log: &mut Log) {
        let mut unadvised =
            vec![notices::IGP_CUT_SHORT, notices::IGP_NEIGHBOURS_MISSING, notices::IGP_OVERLOAD_UNKNOWN];
        for Doubt { kind, example, is_warning } in &self.0 {
            if unadvised.contains(kind) {
                unadvised.retain(|other| other != kind);
                log.notice_at(*is_warning, *kind, format!("{example} (run `{command}`)"));
            } else {
                log.notice_at(*is_warning, *kind, example);
            }
        }
    }
}

impl Advert {
    pub fn add(&mut self, adjacency: Adjacency, log: &mut Log) -> Result<()> {
        log.meter.spend(VALUES_PER_ENTRY)?;
        self.adjacencies.push(adjacency);
        Ok(())
    }

    pub fn place(&self) -> Place {
        Place::Line(self.line)
    }

    /// Whether it is the part of a router's own that the others count only with.
    pub fn is_first_of_router(&self) -> bool {
        self.node.kind == NodeKind::Router && self.fragment == 0
    }
}

impl Adjacency {
    pub fn to(neighbour: NodeId, metric: u32) -> Self {
        Self { neighbour, metric, ..Self::default() }
    }
}

impl NodeId {
    pub fn router(system: &str) -> Self {
        Self { system: system.into(), kind: NodeKind::Router }
    }

    pub fn transit_network(address: &str) -> Self {
        Self { system: address.into(), kind: NodeKind::TransitNetwork }
    }

    /// From a name or a system id with a pseudonode's number, as in `r1.00`.
    pub fn of_isis(word: &str) -> Option<Self> {
        let (system, number) = word.rsplit_once('.')?;
        let kind = match octet(number)? {
            0 => NodeKind::Router,
            number => NodeKind::Pseudonode(number),
        };
        let system = if is_system_id(system) { system.to_ascii_lowercase() } else { system.into() };
        (!system.is_empty()).then_some(Self { system, kind })
    }

    /// The node and the fragment in an LSP's id, such as `r1.00-02`.
    pub fn of_lsp(id: &str) -> Option<(Self, u32)> {
        let (node, fragment) = id.rsplit_once('-')?;
        let fragment = octet(fragment)?;
        Some((Self::of_isis(node)?, fragment.into()))
    }
}

impl Topology {
    pub fn numbered(id: u32) -> Self {
        match id {
            0 => Self::Standard,
            2 => Self::Ipv6,
            _ => Self::Other,
        }
    }

    /// From words such as `IPv6 Unicast` or `MT-IPv6`. With none it is the standard one.
    pub fn named(words: &str) -> Self {
        let words = words.trim().to_ascii_lowercase();
        if ["multicast", "mcast", "mgmt", "management", "dstsrc"].iter().any(|word| words.contains(word)) {
            Self::Other
        } else if words.contains("v6") {
            Self::Ipv6
        } else if words.is_empty() || words.contains("v4") || words.contains("standard") {
            Self::Standard
        } else {
            Self::Other
        }
    }
}

/// Whether a word is like `0000.0000.00a1`.
pub fn is_system_id(word: &str) -> bool {
    let is_group = |group: &str| group.len() == 4 && group.bytes().all(|digit| digit.is_ascii_hexdigit());
    word.len() == "0000.0000.0000".len() && word.split('.').all(is_group)
}

/// Two hexadecimal digits.
fn octet(digits: &str) -> Option<u8> {
    let is_octet = digits.len() == 2 && digits.bytes().all(|digit| digit.is_ascii_hexdigit());
    u8::from_str_radix(digits, 16).ok().filter(|_| is_octet)
}
