//! Arista EOS. Its numbers are decimal, and later releases add the LSP's id as it was received.
//!
//! ```text
//!     r1.00-00                      2  26795  1001    119 L2  0000.0000.0001.00-00  <>
//!       IS Neighbor          : r2.00               Metric: 10
//!       IS Neighbor (MT-IPv6): r2.00               Metric: 10
//! ```

use super::dialect::{Dialect, Item, List};
use crate::formats::live::dump::{Advert, NodeId, Topology};
use crate::formats::live::terminal::{after, first_word};

pub const ARISTA: Dialect = Dialect { command: "show isis database detail", counts_lsps: false, heading, item };

fn heading(words: &[&str]) -> Option<Advert> {
    let [sequence, _, life, rest @ ..] = words else { return None };
    let flags = &rest[rest.iter().position(|word| word.starts_with('<'))?..];
    Some(Advert {
        sequence: sequence.parse::<u32>().ok()?.into(),
        is_withdrawn: life.parse::<u32>().ok().is_none_or(|seconds| seconds == 0),
        overload: Some(flags.iter().any(|flag| flag.to_ascii_lowercase().contains("overload"))),
        system_id: rest.iter().find_map(|word| NodeId::of_lsp(word)).map(|(node, _)| node.system),
        ..Advert::default()
    })
}

fn item<'a>(line: &'a str, _: &mut Option<List>) -> Option<Item<'a>> {
    let (kind, rest) = after(line, "IS Neighbor")?.split_once(':')?;
    let (id, metric) = rest.split_once("Metric:")?;
    let list = if kind.contains("Narrow") { List::NARROW } else { List::of(Topology::named(kind)) };
    Some(list.neighbour(id, first_word(metric)))
}
