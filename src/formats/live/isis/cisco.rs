//! Cisco IOS, IOS-XE and IOS-XR.
//!
//! ```text
//! r1.00-00            * 0x0000000d   0x0476        578  /*            1/0/0
//!   Metric: 10         IS-Extended r2.00
//!   Metric: 10         MT (IPv6 Unicast) IS-Extended r2.00
//!   Metric: 10         IS (MT-IPv6) r2.00
//! ```

use super::dialect::{Dialect, Item, List, columns};
use crate::formats::live::dump::{Advert, Topology};
use crate::formats::live::terminal::value_of;

pub const CISCO: Dialect = Dialect { command: "show isis database verbose", counts_lsps: false, heading, item };

fn heading(words: &[&str]) -> Option<Advert> {
    columns(words, 3)
}

fn item<'a>(line: &'a str, _: &mut Option<List>) -> Option<Item<'a>> {
    let Some(rest) = value_of(line, "Metric") else {
        return sets_ipv6_overload(line).then_some(Item::Ipv6Overload);
    };
    let (metric, rest) = rest.split_once(char::is_whitespace)?;
    let rest = rest.trim_start();

    if let Some(rest) = rest.strip_prefix("MT (") {
        let (topology, rest) = rest.split_once(')')?;
        let id = rest.trim_start().strip_prefix("IS-Extended ")?;
        Some(List::of(Topology::named(topology)).neighbour(id, metric))
    } else if let Some(rest) = rest.strip_prefix("IS (") {
        let (topology, id) = rest.split_once(')')?;
        Some(List::of(Topology::named(topology)).neighbour(id, metric))
    } else if let Some(id) = rest.strip_prefix("IS-Extended ") {
        Some(List::WIDE.neighbour(id, metric))
    } else {
        Some(List::NARROW.neighbour(rest.strip_prefix("IS ")?, metric))
    }
}

/// As in `MT: IPv6 Unicast 0/0/1` or `IPv6 (0x8002 OL)`.
fn sets_ipv6_overload(line: &str) -> bool {
    (line.starts_with("MT:") && line.contains("IPv6 Unicast") && line.ends_with("/1"))
        || (line.contains("IPv6 (0x") && line.contains(" OL"))
}
