//! `show isis database`, and the table of hostnames beside it.
//!
//! The heading of each LSP shows its dialect, whose grammar then reads its lines. What all dialects print alike is read here.

mod arista;
mod cisco;
mod dialect;
mod frr;
mod junos;
mod nexus;
mod titles;

use std::net::Ipv4Addr;

use dialect::{Dialect, Item, List, Neighbour};
use titles::Title;

use super::attributes;
use super::dump::{Adjacency, Advert, Dump, Form, NodeId};
use super::terminal::{first_word, is_prompt, value_of};
use crate::error::{Result, quoted};
use crate::formats::log::{Log, Place};
use crate::formats::notices;

const DIALECTS: [&Dialect; 5] = [&frr::FRR, &cisco::CISCO, &nexus::NEXUS, &junos::JUNOS, &arista::ARISTA];
const ROUTER_ID_LABELS: [&str; 4] = ["TE Router ID", "Router ID", "IP router id", "TE IPv4 router ID"];

/// Whether only IS-IS's output has such a line.
pub fn is_telltale(line: &str) -> bool {
    matches!(titles::read(line), Some(Title::Database { .. })) || heading(line).is_some()
}

pub fn read(text: &str, dump: &mut Dump, log: &mut Log) -> Result<()> {
    let listing = Listing::new(dump, "");
    let mut reader = Reader { dump, log, instance: String::new(), listing, lsp: None, section: Section::Database };
    let mut wrapped_id = None;
    let mut last = (0, "");
    for (at, whole) in text.lines().enumerate() {
        reader.log.meter.step()?;
        let line = whole.trim();
        if line.is_empty() {
            continue;
        }
        last = (at + 1, line);

        // A long id has a line to itself.
        let alone = line.trim_end_matches(['\\', '*', ' ']);
        if let Some(id) = wrapped_id.take() {
            reader.read_line(&format!("{id} {line}"), 0, at)?;
        } else if !alone.contains(' ') && NodeId::of_lsp(alone).is_some() {
            wrapped_id = Some(alone);
        } else {
            reader.read_line(line, whole.len() - whole.trim_start().len(), at + 1)?;
        }
    }

    // A file that stops in a line may have lost the last digits of a metric.
    let (number, line) = last;
    if wrapped_id.is_some() || (!text.ends_with('\n') && looks_like_neighbour(line)) {
        reader.warn_of_cut(Place::Line(number).to_string());
    }
    reader.end_listing()
}

struct Reader<'a> {
    dump: &'a mut Dump,
    log: &'a mut Log,
    instance: String,
    listing: Listing,
    lsp: Option<Lsp>,
    section: Section,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Section {
    Database,
    Hostnames,
    OtherCommand,
}

/// The output for one level.
struct Listing {
    number: usize,
    level: &'static str,
    /// Once it has an LSP.
    part: Option<usize>,
    lsps: usize,
    /// Whether its dialect ends it with a count, which is yet to come.
    awaits_count: bool,
    /// The least indent of its neighbours, since a pager may have left spaces before some.
    neighbour_indent: usize,
}

/// The LSP whose lines are being read.
struct Lsp {
    advert: Advert,
    part: usize,
    dialect: &'static Dialect,
    list: Option<List>,
    /// Whether deeper lines are about its last adjacency.
    is_under_neighbour: bool,
}

impl Listing {
    fn new(dump: &mut Dump, level: &'static str) -> Self {
        Self {
            number: dump.start_listing(),
            level,
            part: None,
            lsps: 0,
            awaits_count: false,
            neighbour_indent: usize::MAX,
        }
    }
}

impl Reader<'_> {
    fn read_line(&mut self, line: &str, indent: usize, number: usize) -> Result<()> {
        if let Some((advert, dialect)) = heading(line) {
            return self.start_lsp(Advert { line: number, ..advert }, dialect);
        }
        if let Some(title) = titles::read(line) {
            return self.follow_title(title);
        }
        if is_prompt(line) {
            self.end_listing()?;
            self.instance.clear();
            self.section = Section::OtherCommand;
            return Ok(());
        }
        // What follows a heading that cannot be read is not the earlier LSP's.
        if NodeId::of_lsp(first_word(line)).is_some() {
            return self.end_lsp();
        }

        if self.lsp.is_some() {
            return self.read_body(line, indent, number);
        }
        if self.section == Section::Database && looks_like_neighbour(line) {
            self.log.warn_at(notices::IGP_LINES_UNREAD, Place::Line(number));
        } else if self.section == Section::Hostnames
            && let Some([system_id, name]) = titles::hostname(line)
        {
            self.dump.add_hostname(system_id, name, self.log)?;
        }
        Ok(())
    }

    fn follow_title(&mut self, title: Title) -> Result<()> {
        match title {
            Title::Instance(name) => {
                // Junos names the instance under the level's title, and the others above it.
                if self.listing.lsps > 0 {
                    self.end_listing()?;
                }
                self.instance = name;
            }
            Title::Database { instance, level } => {
                self.end_listing()?;
                self.listing.level = level;
                self.section = Section::Database;
                // IOS-XR alone names the instance here, and it counts its LSPs.
                if let Some(name) = instance {
                    self.instance = name;
                    self.listing.awaits_count = true;
                }
            }
            Title::Count(count) => {
                self.listing.awaits_count = false;
                if let Some(count) = count.filter(|&count| count > self.listing.lsps) {
                    self.warn_of_cut(format!("{} of {count} LSPs", self.listing.lsps));
                }
                self.end_listing()?;
            }
            Title::Hostnames => {
                self.end_listing()?;
                self.section = Section::Hostnames;
            }
        }
        Ok(())
    }

    fn start_lsp(&mut self, advert: Advert, dialect: &'static Dialect) -> Result<()> {
        self.end_lsp()?;
        let listing = &mut self.listing;
        let level = if listing.level.is_empty() { "IS-IS" } else { listing.level };
        let part = *listing.part.get_or_insert_with(|| self.dump.part(&self.instance, level, dialect.command));
        if listing.level.is_empty() && listing.lsps == 0 {
            let example = format!("no title above {}", advert.place());
            self.dump.parts[part].doubts.warn(notices::IGP_CUT_SHORT, example);
        }
        listing.lsps += 1;
        listing.awaits_count |= dialect.counts_lsps;
        self.section = Section::Database;
        let advert = Advert { listing: listing.number, ..advert };
        self.lsp = Some(Lsp { advert, part, dialect, list: None, is_under_neighbour: false });
        Ok(())
    }

    fn read_body(&mut self, line: &str, indent: usize, number: usize) -> Result<()> {
        let Some(lsp) = &mut self.lsp else { return Ok(()) };
        let advert = &mut lsp.advert;
        advert.has_body = true;
        let place = Place::Line(number);

        match (lsp.dialect.item)(line, &mut lsp.list) {
            Some(Item::Neighbour(neighbour)) => {
                lsp.is_under_neighbour = neighbour.list.form != Form::Summary;
                if lsp.is_under_neighbour {
                    self.listing.neighbour_indent = self.listing.neighbour_indent.min(indent);
                }
                return advert.add(adjacency(&neighbour, &place)?, self.log);
            }
            Some(Item::Overload(is_set)) => advert.overload = Some(is_set),
            Some(Item::Ipv6Overload) => advert.ipv6_overload = true,
            None => {}
        }
        if let Some(neighbour) = neighbour_with_srlgs(line) {
            lsp.is_under_neighbour = true;
            self.listing.neighbour_indent = self.listing.neighbour_indent.min(indent);
            return advert.add(Adjacency { form: Form::Note, ..Adjacency::to(neighbour, 0) }, self.log);
        }

        if let Some(name) = value_of(line, "Hostname") {
            // NX-OS adds the name's length.
            let name = name.split_once("Length :").map_or(name, |(name, _)| name).trim_end();
            if advert.hostname.replace(name.into()).is_some_and(|earlier| earlier != name) {
                return Err(place.error(format!("the heading of the LSP of {} is missing or damaged", quoted(name))));
            }
        } else if let Some(id) = ROUTER_ID_LABELS.iter().find_map(|label| value_of(line, label)) {
            advert.router_id = Some(first_word(id).into());
        } else if looks_like_neighbour(line) {
            lsp.is_under_neighbour = false;
            self.dump.parts[lsp.part].doubts.warn(notices::IGP_LINES_UNREAD, place);
        }

        // Text that has lost all its indents is taken in order.
        let least = self.listing.neighbour_indent;
        lsp.is_under_neighbour &= indent > least || least == 0;
        match advert.adjacencies.last_mut().filter(|_| lsp.is_under_neighbour) {
            Some(note) if note.form == Form::Note && line.starts_with('[') => {
                attributes::add_srlgs(line, &mut note.port, self.log)
            }
            Some(adjacency) => attributes::read_line(line, number, &mut adjacency.port, self.log),
            None => Ok(()),
        }
    }

    fn end_lsp(&mut self) -> Result<()> {
        let Some(Lsp { advert, part, .. }) = self.lsp.take() else { return Ok(()) };
        if advert.adjacencies.iter().any(|note| note.form == Form::Note && note.port.srlgs.is_empty()) {
            self.dump.parts[part].doubts.warn(notices::IGP_LINES_UNREAD, format!("SRLGs under {}", advert.place()));
        }
        self.dump.add(part, advert, self.log)
    }

    fn end_listing(&mut self) -> Result<()> {
        self.end_lsp()?;
        if self.listing.awaits_count {
            self.warn_of_cut("no count of LSPs at the end".into());
        }
        self.listing = Listing::new(self.dump, "");
        Ok(())
    }

    fn warn_of_cut(&mut self, sign: String) {
        if let Some(part) = self.listing.part.map(|part| &mut self.dump.parts[part]) {
            part.doubts.warn(notices::IGP_CUT_SHORT, sign);
        }
    }
}

/// The LSP that a line is the heading of, and its dialect.
fn heading(line: &str) -> Option<(Advert, &'static Dialect)> {
    // A name may hold spaces, so the id is found by its end: `.00-00`.
    let bytes = line.as_bytes();
    let ends_id = |&dash: &usize| {
        dash >= 3 && bytes[dash - 3] == b'.' && bytes.get(dash + 3).is_some_and(|next| b" \t*".contains(next))
    };
    let dash = (0..bytes.len()).filter(|&at| bytes[at] == b'-').find(ends_id)?;
    let (id, rest) = line.split_at_checked(dash + 3)?;
    let (node, fragment) = NodeId::of_lsp(id)?;
    let words: Vec<&str> = rest.split_whitespace().filter(|word| !matches!(*word, "*" | "H" | "U")).collect();
    let (advert, dialect) = DIALECTS.into_iter().find_map(|dialect| Some(((dialect.heading)(&words)?, dialect)))?;
    Some((Advert { node, fragment, ..advert }, dialect))
}

fn adjacency(Neighbour { id, metric, list }: &Neighbour<'_>, place: &Place) -> Result<Adjacency> {
    let neighbour = NodeId::of_isis(id).ok_or_else(|| place.error(format!("{} is no neighbour's id", quoted(id))))?;
    let metric = metric.parse().map_err(|_| place.error(format!("{} is no metric", quoted(metric))))?;
    Ok(Adjacency { topology: list.topology, form: list.form, ..Adjacency::to(neighbour, metric) })
}

/// The first word of a line that could be a node's id.
fn node_in(line: &str) -> Option<NodeId> {
    line.split([' ', '\t', ',']).filter(|word| word.parse::<Ipv4Addr>().is_err()).find_map(NodeId::of_isis)
}

fn looks_like_neighbour(line: &str) -> bool {
    line.contains("etric") && node_in(line).is_some()
}

/// The neighbour that an SRLG TLV is about (RFC 5307, 1.4).
fn neighbour_with_srlgs(line: &str) -> Option<NodeId> {
    if line.contains("SRLG") || line.contains("Shared Risk") { node_in(line) } else { None }
}
