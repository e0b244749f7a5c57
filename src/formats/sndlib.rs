//! SNDlib's native text and its XML.

use super::demands::{Convention, read_rate};
use super::graph::{Coordinates, Draft, Edge, Node};
use super::log::{Log, Place, Topic};
use super::values::{Unit, rate_unit};
use super::xml::Element;
use super::{Choices, notices};
use crate::error::{Result, quoted};
use crate::model::{Demand, Rating};

/// No line is read past so many words, which is all that a demand has.
const WORDS_READ: usize = 8;

pub(super) const DEMAND_FORM: &str = "a demand is written on one line: id ( source target ) unit value length";

/// A demand as the file writes it.
pub(super) struct DemandText<'a> {
    pub id: &'a str,
    pub source: &'a str,
    pub target: &'a str,
    pub routing_unit: &'a str,
    /// A count of routing units.
    pub value: &'a str,
    pub max_hops: &'a str,
}

/// How to read the capacities and rates of a file.
#[derive(Clone, Copy)]
pub(super) struct Rates<'a> {
    /// The one that it states, such as MBITPERSEC.
    pub unit: Option<Unit>,
    pub choices: &'a Choices,
}

impl<'a> DemandText<'a> {
    pub fn of_element(demand: &'a Element<'_>) -> Self {
        Self {
            id: demand.get("id"),
            source: demand.child_text("source"),
            target: demand.child_text("target"),
            routing_unit: demand.child_text("routingUnit"),
            value: demand.child_text("demandValue"),
            max_hops: demand.child_text("maxPathLength"),
        }
    }

    /// `None` if it has a fault, which is then in the log.
    pub fn rate(&self, rates: Rates<'_>, place: &Place, log: &mut Log) -> Option<f64> {
        let Self { id, routing_unit: unit, value, max_hops, .. } = *self;
        if !matches!(max_hops, "" | "UNLIMITED") {
            log.notice_once(true, notices::HOP_LIMITS_IGNORED, id);
        }
        let units = if matches!(unit, "" | "1") { Some(1.0) } else { unit.parse::<f64>().ok() };
        match units {
            None => log.fault(place, format!("the routing unit {} is not a number", quoted(unit))),
            Some(1.0) => {}
            Some(_) => log.notice_once(true, notices::ROUTING_UNITS_APPLIED, id),
        }
        Some(units? * read_rate(value, rates.unit, rates.choices, place, log)?)
    }
}

/// Whether `text` starts with SNDlib's signature, or with its section of nodes.
pub(super) fn is_native(text: &str) -> bool {
    let first = lines(text).map(str::trim).find(|line| !line.is_empty() && !line.starts_with('#')).unwrap_or("");
    first.starts_with("?SNDlib") || words(first).eq(["NODES", "("])
}

pub(super) fn read_native(text: &str, choices: &Choices, log: &mut Log) -> Result<Draft> {
    let mut draft = Draft { coordinates: Coordinates::UsuallyDegrees, ..Draft::default() };
    let mut rates = Rates { unit: None, choices };
    let mut has_links = false;
    let mut section = "";
    let mut section_line = 0;
    // The brackets that are open.
    let mut depth = 0_usize;
    for (line, number) in lines(text).zip(1..) {
        let (content, comment) = line.split_once('#').unwrap_or((line, ""));
        if draft.name.is_empty()
            && let Some(name) = comment.strip_prefix(" network ")
        {
            draft.name = name.into();
        }

        let place = Place::Line(number);
        let start: Vec<&str> = words(content).take(WORDS_READ).collect();
        match (depth, section, start.as_slice()) {
            (_, _, []) => {}
            (0, _, [first, ..]) if first.starts_with('?') => {}
            (0, _, [name, "("] | [name, "(", ")"]) => {
                section = name;
                section_line = number;
                has_links |= *name == "LINKS";
            }
            (0, ..) => return Err(place.error("a section such as NODES ( belongs here, on a line of its own")),
            (1, _, [")"]) => {}
            (1, "META", ["unit", "=", name]) => rates.unit = rate_unit(name),
            (1, "NODES", [id] | [id, "(", ")"]) => draft.add_node(Node::new(*id, place), &mut log.meter)?,
            (1, "NODES", [id, "(", x, y, ")"]) => draft.add_node(node(id, x, y, place, log), &mut log.meter)?,
            (_, "NODES", _) => return Err(place.error("a node is written: name ( longitude latitude )")),
            (1, "LINKS", [id, "(", a, b, ")", figures @ ..]) => {
                let rating = installed(figures.first().copied().unwrap_or_default(), rates, &place, log);
                draft.add_edge(Edge { id: (*id).into(), rating, ..Edge::new(*a, *b, place) }, &mut log.meter)?;
            }
            (1, "DEMANDS", [id, "(", source, target, ")", routing_unit, value, rest @ ..]) => {
                let max_hops = rest.first().copied().unwrap_or_default();
                add_demand(
                    &mut draft,
                    DemandText { id, source, target, routing_unit, value, max_hops },
                    place,
                    rates,
                    log,
                )?;
            }
            (_, "DEMANDS", _) => {
                log.aside(Topic::Demands, |log| log.fault(&place, DEMAND_FORM));
            }
            (_, "LINKS", _) => return Err(place.error("a link is written on one line: id ( source target ) ...")),
            _ => {}
        }
        log.meter.step()?;
        depth = (depth + content.matches('(').count()).saturating_sub(content.matches(')').count());
    }

    if depth > 0 {
        return Err(Place::Line(section_line).error("this section is never closed with )"));
    }
    if !has_links {
        return Err(Place::Line(1).error("this SNDlib file has no LINKS section"));
    }
    Ok(finish(draft, log))
}

/// Reads the root, with its `networkStructure` element.
pub(super) fn read_xml(root: &Element<'_>, structure: &Element<'_>, choices: &Choices, log: &mut Log) -> Result<Draft> {
    let mut draft = Draft::default();
    let rates = Rates { unit: root.child("meta").and_then(|meta| rate_unit(meta.child_text("unit"))), choices };
    for nodes in structure.all("nodes") {
        draft.coordinates = match nodes.get("coordinatesType") {
            "geographical" => Coordinates::Degrees,
            "" => Coordinates::UsuallyDegrees,
            _ => Coordinates::Pixels,
        };
        for element in nodes.all("node") {
            let [x, y] = ["x", "y"].map(|axis| element.child("coordinates").map_or("", |point| point.child_text(axis)));
            draft.add_node(node(element.get("id").trim(), x, y, element.place(), log), &mut log.meter)?;
        }
    }
    for link in structure.all("links").flat_map(|links| links.all("link")) {
        let edge = Edge::new(link.child_text("source"), link.child_text("target"), link.place());
        let capacity = link.child("preInstalledModule").map_or("", |module| module.child_text("capacity"));
        let rating = installed(capacity, rates, &link.place(), log);
        draft.add_edge(Edge { id: link.get("id").into(), rating, ..edge }, &mut log.meter)?;
    }
    for demand in root.all("demands").flat_map(|demands| demands.all("demand")) {
        add_demand(&mut draft, DemandText::of_element(demand), demand.place(), rates, log)?;
    }
    Ok(finish(draft, log))
}

/// The capacity that a link has before any module is added.
fn installed(text: &str, rates: Rates<'_>, place: &Place, log: &mut Log) -> Rating {
    let text = if text.is_empty() { "0" } else { text };
    Rating::new(log.aside(Topic::Ratings, |log| read_rate(text, rates.unit, rates.choices, place, log)), None)
}

fn add_demand(draft: &mut Draft, text: DemandText<'_>, place: Place, rates: Rates<'_>, log: &mut Log) -> Result<()> {
    let Some(rate) = log.aside(Topic::Demands, |log| text.rate(rates, &place, log)) else { return Ok(()) };
    let DemandText { id, source, target, .. } = text;
    draft.add_demand(Demand::new(id, source.into(), target.into(), rate), place, &mut log.meter)
}

/// Most of SNDlib's networks are yet to be built, and have no capacity anywhere.
fn finish(mut draft: Draft, log: &mut Log) -> Draft {
    log.remark(notices::SNDLIB_DATA_IGNORED);
    if draft.edges.iter().all(|edge| edge.rating.capacity == Some(0.0)) {
        for edge in &mut draft.edges {
            edge.rating = Rating::default();
        }
    }
    Draft { convention: Convention::BothWaysUnlessListedSo, ..draft }
}

fn node(id: &str, x: &str, y: &str, place: Place, log: &mut Log) -> Node {
    let mut node = Node::new(id, place);
    node.locate(x.trim_end_matches(','), y, log);
    node
}

pub(super) fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.lines().flat_map(|line| line.split('\r'))
}

/// The words of a line, each bracket being one.
fn words(line: &str) -> impl Iterator<Item = &str> {
    let parts = line.split_whitespace().flat_map(|word| word.split_inclusive(['(', ')']));
    let split = parts.flat_map(|part| <[&str; 2]>::from(part.split_at(part.find(['(', ')']).unwrap_or(0))));
    split.filter(|word| !word.is_empty())
}
