//! What a vendor's grammar gives the reader.

use crate::formats::live::dump::{Advert, Form, Topology};
use crate::formats::live::terminal::hexadecimal;

pub struct Dialect {
    /// What prints the whole database.
    pub command: &'static str,
    /// Whether each level ends with a count of its LSPs.
    pub counts_lsps: bool,
    /// Reads the words that follow an LSP's id in its heading.
    pub heading: fn(&[&str]) -> Option<Advert>,
    /// Reads a trimmed line of an LSP. It may keep the list that the next lines belong to.
    pub item: for<'a> fn(&'a str, &mut Option<List>) -> Option<Item<'a>>,
}

pub enum Item<'a> {
    Neighbour(Neighbour<'a>),
    Overload(bool),
    Ipv6Overload,
}

/// As printed.
pub struct Neighbour<'a> {
    pub id: &'a str,
    pub metric: &'a str,
    pub list: List,
}

/// The kind of TLV that a neighbour is in.
#[derive(Clone, Copy)]
pub struct List {
    pub topology: Topology,
    pub form: Form,
}

impl List {
    pub const NARROW: Self = Self { topology: Topology::Standard, form: Form::Narrow };
    pub const WIDE: Self = Self::of(Topology::Standard);

    pub const fn of(topology: Topology) -> Self {
        Self { topology, form: Form::Wide }
    }

    pub fn neighbour<'a>(self, id: &'a str, metric: &'a str) -> Item<'a> {
        Item::Neighbour(Neighbour { id: id.trim(), metric: metric.trim(), list: self })
    }
}

/// Reads the columns that Cisco and FRR share: sequence number, checksum, hold time, and so many bits between slashes.
pub fn columns(words: &[&str], bits: usize) -> Option<Advert> {
    let [sequence, checksum, hold_time, .., flags] = words else { return None };
    let flags: Vec<&str> = flags.split('/').collect();
    if !checksum.starts_with("0x") || flags.len() != bits {
        return None;
    }
    // A purged LSP shows in brackets how long it will still be kept.
    let is_withdrawn = hold_time.starts_with('(') || hold_time.split(['/', '(']).next() == Some("0");
    let overload = match *flags.get(2)? {
        "0" => false,
        "1" => true,
        _ => return None,
    };
    let sequence = hexadecimal(sequence.strip_prefix("0x")?)?.into();
    Some(Advert { sequence, is_withdrawn, overload: Some(overload), ..Advert::default() })
}
