//! FRR.
//!
//! ```text
//! r1.00-00             *    131   0x00000006  0x3777    1123    0/0/0
//!   Extended Reachability: 0000.0000.0002.00 (Metric: 20)
//!   MT Reachability: 0000.0000.0002.00 (Metric: 20) ipv6-unicast
//! ```

use super::dialect::{Dialect, Item, List, columns};
use crate::formats::live::dump::{Advert, Topology};
use crate::formats::live::terminal::value_of;

pub const FRR: Dialect = Dialect { command: "show isis database detail", counts_lsps: true, heading, item };

fn heading(words: &[&str]) -> Option<Advert> {
    let (length, rest) = words.split_first()?;
    length.parse::<u32>().ok()?;
    columns(rest, 3)
}

fn item<'a>(line: &'a str, _: &mut Option<List>) -> Option<Item<'a>> {
    if let Some(topology) = value_of(line, "MT Router Info") {
        return (Topology::named(topology) == Topology::Ipv6 && topology.contains("verload"))
            .then_some(Item::Ipv6Overload);
    }
    let (label, rest) = line.split_once(" Reachability: ")?;
    let (id, rest) = rest.split_once("(Metric:")?;
    let (metric, topology) = rest.split_once(')')?;
    let list = match label {
        "IS" => List::NARROW,
        "Extended" => List::WIDE,
        "MT" => List::of(Topology::named(topology)),
        _ => return None,
    };
    Some(list.neighbour(id, metric))
}
