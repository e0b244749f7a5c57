//! Cisco NX-OS. Only the first neighbour of a TLV has its label.
//!
//! ```text
//! r1.00-00              0x000007CD   0xAD22    1199       0/0/0/3
//!     Extended IS   :  r2.00              Metric : 40
//!     TopoId: 2
//!     MtExtend IS   :  r2.00              Metric : 40
//!                      r3.00              Metric : 40
//! ```

use super::dialect::{Dialect, Item, List, columns};
use crate::formats::live::dump::{Advert, Topology};
use crate::formats::live::terminal::{first_word, value_of};

pub const NEXUS: Dialect = Dialect { command: "show isis database detail", counts_lsps: false, heading, item };

fn heading(words: &[&str]) -> Option<Advert> {
    columns(words, 4)
}

fn item<'a>(line: &'a str, list: &mut Option<List>) -> Option<Item<'a>> {
    if line.contains("TopoId:2 ") && line.ends_with("Ol: 1") {
        return Some(Item::Ipv6Overload);
    }
    if let Some(id) = value_of(line, "TopoId").and_then(|id| id.parse().ok()) {
        *list = Some(List::of(Topology::numbered(id)));
        return None;
    }

    let (mut id, metric) = line.split_once("Metric :")?;
    if let Some(rest) = value_of(id, "Extended IS") {
        *list = Some(List::WIDE);
        id = rest;
    } else if let Some(rest) = value_of(id, "MtExtend IS") {
        *list = list.filter(|list| list.topology != Topology::Standard).or(Some(List::of(Topology::Ipv6)));
        id = rest;
    } else if id.contains([':', '/']) {
        // A prefix, or another label.
        return None;
    }
    Some(list.as_ref()?.neighbour(id, first_word(metric)))
}
