//! Junos.
//!
//! ```text
//!     OSPF database, Area 0.0.0.0
//! Router  *10.0.0.1         10.0.0.1         0x80000005   271  0x22 0xb233  48
//!   bits 0x1, link count 2
//!   id 10.0.0.3, data 10.1.0.1, Type PointToPoint (1)
//!     Topology count: 0, Default metric: 20
//! ```

use super::{LinkType, Lsa, area};
use crate::error::Result;
use crate::formats::live::attributes;
use crate::formats::live::dump::{Adjacency, Dump, Form, NodeId, NodeKind};
use crate::formats::live::terminal::{first_word, is_prompt};
use crate::formats::log::{Log, Place};

const COMMAND: &str = "show ospf database extensive";
/// A TE link's type (RFC 3630, 2.5.1).
const MULTI_ACCESS: &str = "2";

pub fn read(text: &str, dump: &mut Dump, log: &mut Log) -> Result<()> {
    let mut instance = String::new();
    let mut scope = None;
    let mut listing = 0;
    let mut entry: Option<Entry<'_>> = None;
    for (at, line) in text.lines().map(str::trim).enumerate() {
        log.meter.step()?;
        let is_title = line.starts_with("OSPF ") || line.starts_with("Instance: ") || is_prompt(line);
        let row = scope.as_ref().and_then(|_| row(line));
        if !is_title && row.is_none() {
            if let Some(entry) = &mut entry {
                entry.read_line(line, at + 1, log)?;
            }
            continue;
        }

        if let Some(Entry { lsa, part, .. }) = entry.take() {
            lsa.finish(part, dump, log)?;
        }
        if let Some((row, scope)) = row.zip(scope.as_deref()) {
            entry =
                start(row, Lsa::at(at + 1, listing)).map(|lsa| Entry::new(lsa, dump.part(&instance, scope, COMMAND)));
        } else {
            scope = line.strip_prefix("OSPF database, Area ").map(|id| area(first_word(id)));
            listing = dump.start_listing();
            if let Some(name) = line.strip_prefix("Instance: ") {
                instance = format!("instance {}", first_word(name));
            } else if is_prompt(line) {
                instance.clear();
            }
        }
    }

    let Some(Entry { mut lsa, part, .. }) = entry else { return Ok(()) };
    if !text.ends_with('\n') && text.lines().next_back().is_some_and(|last| last.contains("metric")) {
        lsa.mark_cut();
    }
    lsa.finish(part, dump, log)
}

/// The line that starts an LSA.
struct Row<'a> {
    kind: &'a str,
    id: &'a str,
    originator: &'a str,
    sequence: &'a str,
    age: u32,
}

fn row(line: &str) -> Option<Row<'_>> {
    let mut words = line.split([' ', '\t', '*']).filter(|word| !word.is_empty());
    Some(Row {
        kind: words.next()?,
        id: words.next()?,
        originator: words.next()?,
        sequence: words.next().filter(|word| word.starts_with("0x"))?,
        age: words.next()?.parse().ok()?,
    })
}

/// `None` for an LSA that says nothing of the topology.
fn start(row: Row<'_>, mut lsa: Lsa) -> Option<Lsa> {
    match row.kind {
        "Router" => lsa.advert.node = NodeId::router(row.id),
        "Network" => {
            lsa.advert.node = NodeId::transit_network(row.id);
            lsa.advert.originator = row.originator.into();
        }
        "OpaqArea" if row.id.starts_with("1.") => lsa.set_opaque(row.id, row.originator),
        _ => return None,
    }
    lsa.set_sequence(row.sequence);
    lsa.set_age(row.age);
    Some(lsa)
}

/// The LSA whose lines are being read.
struct Entry<'a> {
    lsa: Lsa,
    part: usize,
    /// The link whose metric is on the next line, with its id and its data.
    link: Option<(LinkType, [&'a str; 2])>,
    /// The TLV whose value is on the next line.
    label: Option<&'a str>,
    is_multi_access: bool,
}

impl<'a> Entry<'a> {
    fn new(lsa: Lsa, part: usize) -> Self {
        Self { lsa, part, link: None, label: None, is_multi_access: false }
    }

    fn read_line(&mut self, line: &'a str, number: usize, log: &mut Log) -> Result<()> {
        self.lsa.advert.has_body |= !line.is_empty();
        if self.lsa.advert.fragment != 0 {
            return self.read_opaque(line, number, log);
        }
        if self.lsa.advert.node.kind == NodeKind::TransitNetwork {
            return line.strip_prefix("attached router ").map_or(Ok(()), |id| self.lsa.add_attached_router(id, log));
        }

        if let Some((_, count)) = line.split_once("link count ") {
            self.lsa.stated_links = count.parse().unwrap_or_default();
        } else if let Some((id, rest)) = line.strip_prefix("id ").and_then(|rest| rest.split_once(", data ")) {
            self.link = Some((LinkType::named(rest, &Place::Line(number))?, [id, first_word(rest)]));
        } else if let Some((_, metric)) = line.split_once("Default metric:").or_else(|| line.split_once("TOS 0 metric"))
            && let Some((kind, ids)) = self.link.take()
        {
            self.lsa.add_link(kind, ids, first_word(metric), log)?;
        }
        Ok(())
    }

    /// Reads a TLV such as `MaxBW (6), length 4:`, whose value follows on its line or on the next.
    fn read_opaque(&mut self, line: &'a str, number: usize, log: &mut Log) -> Result<()> {
        let mut value = line;
        if let Some((label, rest)) = line.split_once("), length ") {
            self.label = Some(first_word(label));
            value = rest.split_once(':').map_or("", |(_, value)| value.trim());
        }
        let Some(label) = self.label.take_if(|_| !value.is_empty()) else { return Ok(()) };

        let advert = &mut self.lsa.advert;
        match (label, advert.adjacencies.last_mut()) {
            ("Linktype", _) => self.is_multi_access = value == MULTI_ACCESS,
            ("LinkID", _) => {
                let neighbour =
                    if self.is_multi_access { NodeId::transit_network(value) } else { NodeId::router(value) };
                advert.add(Adjacency { form: Form::Note, ..Adjacency::to(neighbour, 0) }, log)?;
            }
            (_, Some(note)) => attributes::read(label, value, number, &mut note.port, log)?,
            (_, None) => {}
        }
        Ok(())
    }
}
