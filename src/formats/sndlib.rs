//! SNDlib's native text and its XML.

use super::graph::{Coordinates, Draft, Edge, Node};
use super::log::{Log, Place};
use super::xml::Element;
use crate::error::Result;

const UNUSED: &str = "SNDlib's capacities, costs and demands were ignored";

/// Whether `text` starts with SNDlib's signature, or with its section of nodes.
pub(super) fn is_native(text: &str) -> bool {
    let first = lines(text).map(str::trim).find(|line| !line.is_empty() && !line.starts_with('#')).unwrap_or("");
    first.starts_with("?SNDlib") || words(first).eq(["NODES", "("])
}

pub(super) fn read_native(text: &str, log: &mut Log) -> Result<Draft> {
    let mut draft = Draft { coordinates: Coordinates::UsuallyDegrees, ..Draft::default() };
    let (mut section, mut depth) = (("", 0), 0_usize);
    let mut has_links = false;
    for (line, number) in lines(text).zip(1..) {
        let (content, comment) = line.split_once('#').unwrap_or((line, ""));
        if draft.name.is_empty()
            && let Some(name) = comment.strip_prefix(" network ")
        {
            draft.name = name.into();
        }
        let place = Place::Line(number);
        let start: Vec<&str> = words(content).take(6).collect();
        match (depth, section.0, start.as_slice()) {
            (_, _, []) => {}
            (0, _, [first, ..]) if first.starts_with('?') => {}
            (0, _, [name, "("] | [name, "(", ")"]) => {
                section = (name, number);
                has_links |= *name == "LINKS";
            }
            (0, ..) => return Err(place.error("a section such as NODES ( belongs here, on a line of its own")),
            (1, _, [")"]) => {}
            (1, "NODES", [id] | [id, "(", ")"]) => draft.add_node(Node::new(*id, place), &mut log.meter)?,
            (1, "NODES", [id, "(", x, y, ")"]) => draft.add_node(node(id, x, y, place, log), &mut log.meter)?,
            (_, "NODES", _) => return Err(place.error("a node is written: name ( longitude latitude )")),
            (1, "LINKS", [id, "(", a, b, ")", ..]) => {
                draft.add_edge(Edge { id: (*id).into(), ..Edge::new(*a, *b, place) }, &mut log.meter)?;
            }
            (_, "LINKS", _) => return Err(place.error("a link is written on one line: id ( source target ) ...")),
            _ => {}
        }
        log.meter.step()?;
        depth = (depth + content.matches('(').count()).saturating_sub(content.matches(')').count());
    }
    if depth > 0 {
        return Err(Place::Line(section.1).error("this section is never closed with )"));
    }
    if !has_links {
        return Err(Place::Line(1).error("this SNDlib file has no LINKS section"));
    }
    log.remark(UNUSED);
    Ok(draft)
}

/// Reads the `networkStructure` element.
pub(super) fn read_xml(structure: &Element<'_>, log: &mut Log) -> Result<Draft> {
    let mut draft = Draft::default();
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
        draft.add_edge(Edge { id: link.get("id").into(), ..edge }, &mut log.meter)?;
    }
    log.remark(UNUSED);
    Ok(draft)
}

fn node(id: &str, x: &str, y: &str, place: Place, log: &mut Log) -> Node {
    let mut node = Node::new(id, place);
    node.locate(x.trim_end_matches(','), y, log);
    node
}

fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.lines().flat_map(|line| line.split('\r'))
}

/// The words of a line, each bracket being one.
fn words(line: &str) -> impl Iterator<Item = &str> {
    let parts = line.split_whitespace().flat_map(|word| word.split_inclusive(['(', ')']));
    let split = parts.flat_map(|part| <[&str; 2]>::from(part.split_at(part.find(['(', ')']).unwrap_or(0))));
    split.filter(|word| !word.is_empty())
}
