//! FRR, Cisco IOS, IOS-XE, IOS-XR and NX-OS, and Arista.
//!
//! ```text
//! OSPF Router with ID (10.0.0.1) (Process ID 1)
//!     Router Link States (Area 0)
//!   LS age: 57
//!   LS Type: Router Links
//!   Link State ID: 10.0.0.1
//!     Link connected to: another Router (point-to-point)
//!      (Link ID) Neighboring Router ID: 10.0.0.3
//!      (Link Data) Router Interface address: 10.1.0.1
//!        TOS 0 Metric: 20
//! ```

use std::net::Ipv4Addr;

use super::{LinkType, Lsa, MAX_AGE, area};
use crate::error::{Result, quoted};
use crate::formats::live::attributes;
use crate::formats::live::dump::{Adjacency, Dump, Form, NodeId};
use crate::formats::live::terminal::{after, first_word, is_prompt, value_of};
use crate::formats::log::{Log, Place};
use crate::formats::notices;

const COMMAND: &str = "show ip ospf database router` and `show ip ospf database network";
/// No title is longer, whatever its process is called.
const LONGEST_TITLE: usize = 200;

pub fn read(text: &str, dump: &mut Dump, log: &mut Log) -> Result<()> {
    let mut reader =
        Reader { dump, log, instance: String::new(), is_version_3: false, area: None, listing: 0, entry: None };
    for (at, line) in text.lines().enumerate() {
        reader.log.meter.step()?;
        reader.read_line(line.trim(), at + 1)?;
    }
    let stops_in_a_metric =
        !text.ends_with('\n') && text.lines().next_back().is_some_and(|last| last.contains("etric"));
    if let Some(entry) = reader.entry.as_mut().filter(|_| stops_in_a_metric) {
        entry.lsa.mark_cut();
    }
    reader.end_lsa()
}

struct Reader<'a> {
    dump: &'a mut Dump,
    log: &'a mut Log,
    instance: String,
    is_version_3: bool,
    area: Option<String>,
    listing: usize,
    entry: Option<Entry<'a>>,
}

/// The LSA whose lines are being read.
#[derive(Default)]
struct Entry<'a> {
    lsa: Lsa,
    /// `None` for those that say nothing of the topology.
    kind: Option<Kind>,
    id: &'a str,
    /// The link whose metric is yet to come.
    link: Option<LinkType>,
    link_id: &'a str,
    link_data: &'a str,
    /// The label of a list of addresses that FRR prints on the next lines.
    list_label: &'a str,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Router,
    Network,
    Opaque,
}

impl<'a> Reader<'a> {
    fn read_line(&mut self, line: &'a str, number: usize) -> Result<()> {
        if line.is_empty() || self.read_title(line)? || self.is_version_3 {
            return Ok(());
        }
        if let Some(age) = value_of(line, "LS age") {
            self.end_lsa()?;
            let mut lsa = Lsa::at(number, self.listing);
            let seconds = if after(age, "MAXAGE").is_some() { Ok(MAX_AGE) } else { first_number(age).parse() };
            lsa.set_age(seconds.map_err(|_| Place::Line(number).error(format!("{} is no age", quoted(age))))?);
            self.entry = Some(Entry { lsa, ..Entry::default() });
        } else if let Some(entry) = &mut self.entry {
            entry.read_line(line, number, self.log)?;
        } else if value_of(line, "Link connected to").is_some() {
            self.log.warn_at(notices::IGP_LINES_UNREAD, Place::Line(number));
        }
        Ok(())
    }

    /// Whether the line is a prompt, or says which process or area follows.
    fn read_title(&mut self, line: &str) -> Result<bool> {
        if line.len() > LONGEST_TITLE {
            return Ok(false);
        }
        if is_prompt(line) || line.starts_with("OSPFv3 Router with ID") {
            self.end_lsa()?;
            self.instance.clear();
            self.area = None;
            self.is_version_3 = line.starts_with("OSPFv3 ");
        } else if let Some(rest) = line.strip_prefix("OSPF Router with ID") {
            self.end_lsa()?;
            self.is_version_3 = false;
            // FRR names its instance and its VRF on the lines above.
            let process = rest.split_once(')').map_or("", |(_, process)| process);
            if !process.trim().is_empty() {
                let process = process.replace("Process ID", "process").replace("Instance ID", "process");
                self.instance =
                    process.split([' ', '(', ')', ',']).filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ");
            }
        } else if let Some(name) = value_of(line, "VRF Name") {
            self.end_lsa()?;
            self.instance = format!("VRF {name}");
        } else if let Some(number) = value_of(line, "OSPF Instance") {
            self.end_lsa()?;
            self.instance = format!("process {number}");
        } else if let Some((title, id)) = line.split_once("(Area ")
            && (title.contains("Link States") || title.contains("Opaque"))
        {
            self.end_lsa()?;
            self.area = Some(area(first_number(id)));
            self.listing = self.dump.start_listing();
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    fn end_lsa(&mut self) -> Result<()> {
        let Some(Entry { lsa, kind: Some(kind), .. }) = self.entry.take() else { return Ok(()) };
        if kind == Kind::Opaque
            && (self.area.is_none() || (lsa.advert.adjacencies.is_empty() && lsa.advert.hostname.is_none()))
        {
            return Ok(());
        }
        let part = self.dump.part(&self.instance, self.area.as_deref().unwrap_or("OSPF"), COMMAND);
        if self.area.is_none() {
            let example = format!("no area above {}", lsa.advert.place());
            self.dump.parts[part].doubts.warn(notices::IGP_CUT_SHORT, example);
        }
        lsa.finish(part, self.dump, self.log)
    }
}

impl<'a> Entry<'a> {
    fn read_line(&mut self, line: &'a str, number: usize, log: &mut Log) -> Result<()> {
        if let Some(kind) = value_of(line, "LS Type") {
            if self.lsa.advert.has_body {
                return Err(Place::Line(number).error("this LSA has no line with its age: the file is damaged"));
            }
            self.lsa.advert.has_body = true;
            let starts = [
                ("router", Kind::Router),
                ("network", Kind::Network),
                ("opaque area", Kind::Opaque),
                ("area-local", Kind::Opaque),
            ];
            self.kind = starts.into_iter().find(|(start, _)| after(kind, start).is_some()).map(|(_, kind)| kind);
            return Ok(());
        }
        let Some(kind) = self.kind else { return Ok(()) };

        if let Some(id) = value_of(line, "Link State ID") {
            self.id = first_word(id);
        } else if let Some(originator) = value_of(line, "Advertising Router") {
            self.set_originator(kind, first_word(originator));
        } else if let Some(sequence) = value_of(line, "LS Seq Number") {
            self.lsa.set_sequence(first_word(sequence));
        } else if kind == Kind::Router {
            self.read_link(line, number, log)?;
        } else if kind == Kind::Opaque {
            self.read_opaque(line, number, log)?;
        } else if let Some(router) = value_of(line, "Attached Router") {
            self.lsa.add_attached_router(first_word(router), log)?;
        }
        Ok(())
    }

    fn set_originator(&mut self, kind: Kind, originator: &str) {
        let advert = &mut self.lsa.advert;
        match kind {
            Kind::Router => {
                advert.node = NodeId::router(self.id);
                // With `ip ospf name-lookup`, IOS prints a name here.
                advert.hostname = originator.parse::<Ipv4Addr>().is_err().then(|| originator.into());
            }
            Kind::Network => {
                advert.node = NodeId::transit_network(self.id);
                advert.originator = originator.into();
            }
            Kind::Opaque => self.lsa.set_opaque(self.id, originator),
        }
    }

    fn read_link(&mut self, line: &'a str, number: usize, log: &mut Log) -> Result<()> {
        let last_word = || line.rsplit([' ', '\t', ':']).next().unwrap_or_default();
        if let Some(count) = value_of(line, "Number of Links") {
            self.lsa.stated_links = first_word(count).parse().unwrap_or_default();
        } else if let Some(words) = value_of(line, "Link connected to") {
            self.link = Some(LinkType::named(words, &Place::Line(number))?);
            self.link_id = "";
            self.link_data = "";
        } else if line.starts_with("(Link ID)") {
            self.link_id = last_word();
        } else if line.starts_with("(Link Data)") {
            self.link_data = last_word();
        } else if after(line, "TOS").and_then(|rest| after(rest, "0")).is_some_and(|rest| rest.starts_with("Metric"))
            && let Some(link) = self.link.take()
        {
            self.lsa.add_link(link, [self.link_id, self.link_data], last_word(), log)?;
        }
        Ok(())
    }

    /// Reads an LSA for traffic engineering (RFC 3630), whose id starts with 1, or a router's name (RFC 5642).
    fn read_opaque(&mut self, line: &'a str, number: usize, log: &mut Log) -> Result<()> {
        let advert = &mut self.lsa.advert;
        if let Some(name) = value_of(line, "Hostname") {
            advert.hostname = Some(name.into());
        }
        if !self.id.starts_with("1.") {
            return Ok(());
        }

        if let Some(words) = after(line, "Link connected to").or_else(|| value_of(line, "Link-Type")) {
            let is_to_router = words.to_ascii_lowercase().contains("point-to-point");
            self.link = Some(if is_to_router { LinkType::PointToPoint } else { LinkType::Transit });
        } else if let Some(id) = value_of(line, "Link ID").or_else(|| value_of(line, "Link-ID")) {
            let neighbour =
                if self.link == Some(LinkType::Transit) { NodeId::transit_network(id) } else { NodeId::router(id) };
            advert.add(Adjacency { form: Form::Note, ..Adjacency::to(neighbour, 0) }, log)?;
        } else if let Some(note) = advert.adjacencies.last_mut() {
            match line.split_once(':') {
                Some((label, address)) if label.starts_with('#') => {
                    attributes::read(self.list_label, address, number, &mut note.port, log)?;
                }
                labelled => {
                    self.list_label = labelled.map_or("", |(label, _)| label);
                    attributes::read_line(line, number, &mut note.port, log)?;
                }
            }
        }
        Ok(())
    }
}

/// The digits and full stops that a text starts with.
fn first_number(text: &str) -> &str {
    text.split(|letter: char| !letter.is_ascii_digit() && letter != '.').next().unwrap_or_default()
}
