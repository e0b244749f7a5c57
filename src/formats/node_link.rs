//! The node-link JSON of NetworkX and D3.

use std::borrow::Cow;
use std::collections::HashSet;

use super::graph::{Attributes, Coordinates, Draft, Edge, Node};
use super::json::Json;
use super::log::{Log, Place};
use crate::error::{Error, Result};

pub(super) fn read(root: &Json<'_>, log: &mut Log) -> Result<Draft> {
    let list = match (root.has("edges"), root.has("links")) {
        (true, true) => return Err(Error::invalid("edges", "the file has both edges and links: keep one list")),
        (true, false) => "edges",
        (false, true) => "links",
        (false, false) => return Err(Error::invalid("links", "the file has nodes, but neither links nor edges")),
    };
    let mut draft = Draft { name: root.get("graph").get("name").text().into(), ..Draft::default() };
    let mut attributes = Attributes::default();
    let (nodes, edges) = (root.get("nodes").items(), root.get(list).items());
    // Without ids, D3 refers to nodes by position and other writers by name.
    let keyed = nodes.iter().any(|node| node.has("id"));
    let by_position = !keyed && edges.iter().all(|edge| matches!(edge.get("source"), Json::Integer(_)));
    for (at, item) in nodes.iter().enumerate() {
        let key = if by_position { at.to_string() } else { item.get(if keyed { "id" } else { "name" }).text().into() };
        let mut node = Node::new(key, Place::Item("nodes", at));
        for (name, value) in item.entries().iter().filter(|(name, _)| name != "pos") {
            attributes.of_node(&mut node, name, &scalar(value), log);
        }
        draft.nodes.push(node);
    }
    if draft.nodes.iter().all(|node| node.figures.longitude.is_none() && node.figures.latitude.is_none()) {
        draft.coordinates = Coordinates::Unstated;
        for (node, item) in draft.nodes.iter_mut().zip(nodes) {
            if let [x, y] = item.get("pos").items() {
                node.locate(&x.text(), &y.text(), log);
            }
        }
    }

    let one_way = matches!(root.get("directed").text().as_ref(), "true" | "1");
    let simple = matches!(root.get("multigraph"), Json::Bool(false));
    for (at, item) in edges.iter().enumerate() {
        let mut edge = Edge::new(item.get("source").text(), item.get("target").text(), Place::Item(list, at));
        edge.one_way = one_way;
        for (name, value) in item.entries().iter().filter(|(name, _)| name != "source" && name != "target") {
            attributes.of_edge(&mut edge, name, &scalar(value), log);
        }
        draft.edges.push(edge);
    }
    if !one_way && (simple || !root.has("directed")) {
        draft.infer_direction(log);
    }
    if simple {
        refuse_repeats(&draft.edges, log);
    }
    Ok(draft)
}

/// An object where a number belongs must not pass for no value.
fn scalar<'j>(value: &'j Json<'_>) -> Cow<'j, str> {
    if matches!(value, Json::Object(_)) { "{...}".into() } else { value.text() }
}

/// NetworkX would read a repeated edge of a simple graph as one link, and its author may have meant two.
fn refuse_repeats(edges: &[Edge], log: &mut Log) {
    let mut seen = HashSet::with_capacity(edges.len());
    for Edge { a, b, one_way, place, .. } in edges {
        if !seen.insert(if *one_way { (a, b) } else { (a.min(b), a.max(b)) }) {
            log.fault(place, "the link comes twice, but multigraph is false: drop one, or set it to true");
        }
    }
}
