//! GraphML. Ours holds the fibres as a plain graph, which any tool can draw, and the rest as JSON in one attribute.

use std::collections::HashMap;

use quick_xml::escape::{escape, partial_escape};

use super::graph::{Attributes, Draft, Edge, Node};
use super::json::{self, Json};
use super::limits::Budget;
use super::log::Log;
use super::parse::Parsed;
use super::values::{Meaning, meaning};
use super::xml::Element;
use super::{Format, Written};
use crate::error::{Result, quoted};
use crate::network::{FailureData, NetworkSpec};

/// The graph attribute that holds the name, the risk groups and the logical layer.
const OURS: &str = "crosscut";
const FAILURE_KEYS: [&str; 3] = ["unavailability", "mtbf_hours", "mttr_hours"];

pub(super) fn read(root: &Element<'_>, log: &mut Log) -> Result<Parsed> {
    let mut graphs = root.all("graph");
    let graph = graphs.next().ok_or_else(|| root.place().error("the file holds no graph"))?;
    if let Some(second) = graphs.next() {
        return Err(second.place().error("a second graph starts here: keep one to a file"));
    }
    let mut keys = Keys::new(root);
    let mut attributes = Attributes::default();
    let mut draft = Draft::default();
    let directed = graph.get("edgedefault") == "directed";
    for element in &graph.children {
        let place = element.place();
        match element.name {
            "node" if element.child("graph").is_some() => {
                log.fault(&place, "graphs inside nodes are not read: ungroup them")
            }
            "hyperedge" => log.fault(&place, "a hyperedge is no fibre: draw it as a node with an edge to each end"),
            "node" => {
                let mut node = Node::new(element.get("id"), place);
                for (name, text) in keys.data(element, log)? {
                    attributes.of_node(&mut node, name, text, log);
                }
                if node.label.is_empty() {
                    node.label = drawn_label(element).into();
                }
                draft.nodes.push(node);
            }
            "edge" => {
                let mut edge = Edge::new(element.get("source"), element.get("target"), place);
                edge.id = element.get("id").into();
                edge.one_way = matches!((element.get("directed"), directed), ("true" | "1", _) | ("", true));
                for (name, text) in keys.data(element, log)? {
                    attributes.of_edge(&mut edge, name, text, log);
                }
                draft.edges.push(edge);
            }
            _ => {}
        }
    }

    let data = keys.data(graph, log)?;
    let get = |wanted: &str| data.iter().find(|(name, _)| *name == wanted).map(|&(_, text)| text);
    if let Some(ours) = get(OURS) {
        let rest = Json::parse(ours).map(|rest| json::read(&rest, &mut log.faults));
        let rest = rest.map_err(|error| graph.place().error(format!("in the {OURS} attribute, {error}")))?;
        // A tool that adds an edge, or turns the graph directed, leaves a file that needs the usual care.
        let untouched = draft.edges.iter().all(|edge| !edge.id.is_empty() && !edge.one_way);
        let NetworkSpec { sites, fibres, .. } = if untouched { draft.verbatim() } else { draft.build(log)?.spec };
        return Ok(Parsed::ours(Format::GraphMl, NetworkSpec { sites, fibres, ..rest }));
    }
    draft.name = ["label", "name", "Network"].into_iter().find_map(get).unwrap_or_default().into();
    Parsed::from_draft(Format::GraphMl, &draft, log)
}

/// The label that yEd draws on a node.
fn drawn_label<'e>(node: &'e Element<'_>) -> &'e str {
    let mut shapes = node.all("data").flat_map(|data| &data.children);
    shapes.find_map(|shape| shape.child("NodeLabel")).map_or("", |label| &label.text)
}

/// The declarations that give `data` elements their names and defaults.
struct Keys<'e> {
    names: HashMap<&'e str, &'e str>,
    /// Scope, name and value, of the defaults that we have a use for.
    defaults: Vec<(&'e str, &'e str, &'e str)>,
    budget: Budget,
}

impl<'e> Keys<'e> {
    fn new(root: &'e Element<'_>) -> Self {
        let name = |key: &'e Element<'_>| key.get_any(&["attr.name", "yfiles.type", "id"]);
        let default = |key: &'e Element<'_>| Some((key.get("for"), name(key), key.child("default")?.text.as_ref()));
        let is_figure = |&(_, name, _): &(_, &str, _)| matches!(meaning(name), Some(Meaning::Figure(_)));
        Self {
            names: root.all("key").map(|key| (key.get("id"), name(key))).collect(),
            defaults: root.all("key").filter_map(default).filter(is_figure).collect(),
            budget: Budget::default(),
        }
    }

    /// The names and values of an element's attributes, defaults included.
    fn data(&mut self, element: &'e Element<'_>, log: &mut Log) -> Result<Vec<(&'e str, &'e str)>> {
        let mut values = Vec::with_capacity(element.children.len().min(16));
        for data in element.all("data") {
            match self.names.get(data.get("key")) {
                Some(&name) => values.push((name, data.text.as_ref())),
                None => log.fault(&data.place(), format!("no key has the id {}", quoted(data.get("key")))),
            }
        }
        let given = values.len();
        self.budget.spend(self.defaults.len().saturating_mul(1 + given / 16))?;
        for &(scope, name, text) in &self.defaults {
            let applies = scope == element.name || matches!(scope, "" | "all");
            if applies && values[..given].iter().all(|&(other, _)| other != name) {
                values.push((name, text));
            }
        }
        Ok(values)
    }
}

pub(super) fn write(spec: &NetworkSpec) -> Written {
    let mut text = String::from(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<graphml xmlns=\"http://graphml.graphdrawing.org/xmlns\">\n",
    );
    let mut declare = |scope: &str, kind: &str, names: &[&str]| {
        for name in names {
            text +=
                &format!("  <key id=\"{scope}_{name}\" for=\"{scope}\" attr.name=\"{name}\" attr.type=\"{kind}\"/>\n");
        }
    };
    declare("graph", "string", &["name", OURS]);
    declare("node", "double", &["longitude", "latitude"]);
    declare("node", "double", &FAILURE_KEYS);
    declare("edge", "double", &["length_km"]);
    declare("edge", "double", &FAILURE_KEYS);

    let NetworkSpec { name, risk_groups, logical, .. } = spec;
    let rest = NetworkSpec {
        name: name.clone(),
        risk_groups: risk_groups.clone(),
        logical: logical.clone(),
        ..NetworkSpec::default()
    };
    text += "  <graph edgedefault=\"undirected\">\n";
    for (key, value) in [("name", name.clone()), (OURS, json::to_value(&rest).to_string())] {
        text += &format!("    <data key=\"graph_{key}\">{}</data>\n", partial_escape(value));
    }
    for site in &spec.sites {
        let data = data("node", &[("longitude", site.longitude), ("latitude", site.latitude)], &site.failure);
        text += &format!("    <node id=\"{}\">{data}</node>\n", escape(&site.id));
    }
    for fibre in &spec.fibres {
        let [id, a, b] = [&fibre.id, &fibre.a, &fibre.b].map(escape);
        let data = data("edge", &[("length_km", fibre.length_km)], &fibre.failure);
        text += &format!("    <edge id=\"{id}\" source=\"{a}\" target=\"{b}\">{data}</edge>\n");
    }
    text += "  </graph>\n</graphml>\n";

    let mut log = Log::default();
    if logical.is_some() || !risk_groups.is_empty() {
        log.warn("other tools will show only the fibres: the logical layer and risk groups are in a graph attribute");
    }
    if text.contains(['\u{fffe}', '\u{ffff}']) {
        log.warn("a name holds U+FFFE or U+FFFF, which other XML readers refuse");
    }
    Written { bytes: text.into_bytes(), warnings: log.into_warnings() }
}

fn data(scope: &str, own: &[(&str, Option<f64>)], failure: &FailureData) -> String {
    let failure = FAILURE_KEYS.into_iter().zip([failure.unavailability, failure.mtbf_hours, failure.mttr_hours]);
    let element =
        |(name, value): (&str, Option<f64>)| Some(format!("<data key=\"{scope}_{name}\">{:?}</data>", value?));
    own.iter().copied().chain(failure).filter_map(element).collect()
}
