//! Junos. `detail` prints only the summary, which lacks the overload bit, and `extensive` adds the rest.
//!
//! ```text
//! r1.00-00 Sequence: 0x25, Checksum: 0x8904, Lifetime: 463 secs
//!    IS neighbor: r2.00                       Metric:       20
//!     Checksum: 0x8904, Sequence: 0x25, Attributes: 0x3 <L1 L2>
//!     IS neighbor: r2.00, Internal, Metric: default 20
//!     IS extended neighbor: r2.00, Metric: default 20 SubTLV len: 74
//! ```

use super::dialect::{Dialect, Item, List};
use crate::formats::live::dump::{Advert, Form, Topology};
use crate::formats::live::terminal::{after, first_word, hexadecimal};

pub const JUNOS: Dialect = Dialect { command: "show isis database extensive", counts_lsps: false, heading, item };

/// In an LSP's attributes (ISO 10589, 9.9).
const OVERLOAD_BIT: u32 = 0x4;

fn heading(words: &[&str]) -> Option<Advert> {
    let ["Sequence:", sequence, "Checksum:", _, "Lifetime:", lifetime, ..] = words else { return None };
    let sequence = hexadecimal(first_word(sequence))?.into();
    Some(Advert { sequence, is_withdrawn: *lifetime == "0", ..Advert::default() })
}

fn item<'a>(line: &'a str, list: &mut Option<List>) -> Option<Item<'a>> {
    if let Some((_, attributes)) = after(line, "Checksum:").and_then(|rest| rest.split_once("Attributes:")) {
        return Some(Item::Overload(hexadecimal(first_word(attributes))? & OVERLOAD_BIT != 0));
    }
    // TLV 222 holds the neighbours of another topology.
    if let Some((_, kind)) = line.split_once("Reachability TLV, Type:") {
        *list = (first_word(kind) == "222").then_some(List::of(Topology::Ipv6));
        return None;
    }

    let (label, rest) = line.split_once(" neighbor:")?;
    let (id, metric) = rest.split_once("Metric:")?;
    let (topology, form) = match label.strip_suffix("IS extended") {
        Some(topology) => (topology, Form::Wide),
        None => (label.strip_suffix("IS")?, if id.contains(',') { Form::Narrow } else { Form::Summary }),
    };
    let topology = match *list {
        Some(list) if topology.is_empty() && form == Form::Wide => list.topology,
        _ => Topology::named(topology),
    };
    let metric = metric.trim_start().trim_start_matches("default");
    Some(List { topology, form }.neighbour(id.split(',').next()?, first_word(metric)))
}
