//! GraphML. Ours holds the fibres as a plain graph, which any tool can draw, and the rest as JSON in one attribute.

use std::borrow::Cow;
use std::collections::HashMap;

use quick_xml::escape::{escape, partial_escape};

use super::graph::{Direction, Draft, Edge, Node};
use super::grid::Origin;
use super::json::{self, Json};
use super::log::Log;
use super::parsed::Parsed;
use super::table::{Attributes, FIRST_END};
use super::values::{Meaning, Service};
use super::xml::Element;
use super::{Choices, FileFormat, Written, second, version, wkt};
use crate::error::{Error, Result, quoted};
use crate::model::{FailureData, Geometry, NamedFibre, NamedNetwork, Rating, Site};

/// The graph attribute that holds the name, the risk groups, the logical layer, the demands and the failure model.
const OURS: &str = "crosscut";
/// The edge attribute that holds a fibre's geometry, in a file of ours.
const GEOMETRY: &str = "geometry";
const FAILURE_KEYS: [&str; 3] = ["unavailability", "mtbf_hours", "mttr_hours"];

pub(super) fn read(root: &Element<'_>, choices: &Choices, log: &mut Log) -> Result<Parsed> {
    let mut graphs = root.all("graph");
    let graph = graphs.next().ok_or_else(|| root.place().error("the file holds no graph"))?;
    if let Some(second) = graphs.next() {
        return Err(second.place().error("a second graph starts here: keep one to a file"));
    }
    let mut reader = Reader {
        keys: Keys::new(root, choices),
        draft: Draft::default(),
        of_nodes: Attributes::new(Origin::Lines),
        of_edges: Attributes::new(Origin::Lines),
        geometries: root.all("key").any(|key| key.get("attr.name") == OURS).then(Vec::new),
    };
    reader.add_graph(graph, log)?;
    let Reader { keys, mut draft, of_nodes, of_edges, geometries } = reader;
    draft.refuse_links_to_groups(log);
    of_nodes.describe_nodes(&mut draft, choices, log)?;
    of_edges.describe_edges(&mut draft, choices, log)?;

    let data = keys.data(graph, log)?;
    let get = |wanted: &str| data.iter().find(|(name, _)| *name == wanted).map(|(_, text)| text.as_ref());
    if let Some(ours) = get(OURS) {
        let mut rest = Json::parse(ours, &mut log.meter).map_err(|error| match error {
            Error::Invalid(_) => graph.place().error(format!("in the {OURS} attribute, {error}")),
            other => other,
        })?;
        version::take_from(&mut rest).map_err(|problem| graph.place().error(problem))?;
        let rest = json::read(&rest, choices, log)?;
        return with_our_attribute(draft, rest, geometries.unwrap_or_default(), choices, log);
    }
    draft.name = ["label", "name", "Network"].into_iter().find_map(get).unwrap_or_default().into();
    let built = draft.build_with_demands(choices, log)?;
    Ok(Parsed::foreign(FileFormat::GraphMl, built.spec))
}

/// A file that we wrote. A tool that has added an edge, a status or a risk group to it, or has turned it directed,
/// leaves one that needs the usual care.
fn with_our_attribute(
    draft: Draft,
    mut rest: NamedNetwork,
    geometries: Vec<Geometry>,
    choices: &Choices,
    log: &mut Log,
) -> Result<Parsed> {
    let drawn = if is_as_we_write(&draft) {
        let mut drawn = draft.verbatim();
        for (fibre, geometry) in drawn.fibres.iter_mut().zip(geometries) {
            fibre.geometry = geometry;
        }
        drawn
    } else {
        let mut built = draft.build(choices, log)?;
        built.set_geometries(geometries);
        built.spec
    };
    rest.sites = drawn.sites;
    rest.fibres = drawn.fibres;
    second::add_groups(&mut rest, drawn.risk_groups, log);
    Ok(Parsed::ours(FileFormat::GraphMl, rest))
}

/// Whether a graph has nothing that we would not have written.
fn is_as_we_write(draft: &Draft) -> bool {
    let is_plain_node = |node: &Node| node.groups.is_empty() && node.service == Service::Live;
    let is_plain_edge = |edge: &Edge| {
        edge.groups.is_empty()
            && edge.cards.is_empty()
            && edge.service == Service::Live
            && !edge.id.is_empty()
            && edge.direction == Direction::Unstated
    };
    draft.nodes.iter().all(is_plain_node) && draft.edges.iter().all(is_plain_edge)
}

struct Reader<'e> {
    keys: Keys<'e>,
    draft: Draft,
    of_nodes: Attributes<'e>,
    of_edges: Attributes<'e>,
    /// By edge, if the file is one of ours.
    geometries: Option<Vec<Geometry>>,
}

impl<'e> Reader<'e> {
    /// Adds the nodes and edges of a graph, and of the graphs inside its nodes, which is how yEd writes groups.
    fn add_graph(&mut self, graph: &'e Element<'_>, log: &mut Log) -> Result<()> {
        let is_directed = graph.get("edgedefault") == "directed";
        for element in &graph.children {
            match element.name {
                "hyperedge" => {
                    log.fault(&element.place(), "a hyperedge is no fibre: draw it as a node with an edge to each end");
                }
                "node" => self.add_node(element, log)?,
                "edge" => self.add_edge(element, is_directed, log)?,
                _ => {}
            }
        }
        Ok(())
    }

    fn add_node(&mut self, element: &'e Element<'_>, log: &mut Log) -> Result<()> {
        let mut node = Node::new(element.get("id"), element.place());
        node.label = drawn_label(element).into();
        node.is_virtual = element.child("graph").is_some() || !element.get("yfiles.foldertype").is_empty();
        let data = self.keys.data(element, log)?;
        self.of_nodes.add(element.line, data, &mut log.meter)?;
        self.draft.add_node(node, &mut log.meter)?;
        for inner in element.all("graph") {
            self.add_graph(inner, log)?;
        }
        Ok(())
    }

    fn add_edge(&mut self, element: &'e Element<'_>, is_in_directed_graph: bool, log: &mut Log) -> Result<()> {
        let mut edge = Edge::new(element.get("source"), element.get("target"), element.place());
        edge.id = element.get("id").into();
        let is_directed = match element.get("directed") {
            "" => is_in_directed_graph,
            stated => matches!(stated, "true" | "1"),
        };
        if is_directed {
            edge.direction = Direction::Drawn;
        }

        let mut data = self.keys.data(element, log)?;
        if let Some(geometries) = &mut self.geometries {
            let text = data.iter().position(|(name, _)| *name == GEOMETRY).map(|at| data.remove(at).1);
            geometries.push(wkt::read(&text.unwrap_or_default(), &edge.place, log)?);
        }
        self.of_edges.add(element.line, data, &mut log.meter)?;
        self.draft.add_edge(edge, &mut log.meter)
    }
}

/// The label that yEd draws on a node.
fn drawn_label<'e>(node: &'e Element<'_>) -> &'e str {
    let mut shapes = node.all("data").flat_map(|data| &data.children);
    shapes.find_map(|shape| shape.child("NodeLabel")).map_or("", |label| &label.text)
}

/// The declarations that give `data` elements their names and defaults.
struct Keys<'e> {
    names: HashMap<&'e str, &'e str>,
    /// Only those that we have a use for.
    defaults: Vec<DefaultValue<'e>>,
}

/// The value of an attribute where an element gives none.
struct DefaultValue<'e> {
    /// The kind of element that it is for.
    scope: &'e str,
    name: &'e str,
    text: &'e str,
}

impl<'e> Keys<'e> {
    fn new(root: &'e Element<'_>, choices: &Choices) -> Self {
        let name = |key: &'e Element<'_>| key.get_any(&["attr.name", "yfiles.type", "id"]);
        let default = |key: &'e Element<'_>| {
            Some(DefaultValue { scope: key.get("for"), name: name(key), text: &key.child("default")?.text })
        };
        let is_read = |default: &DefaultValue<'_>| {
            use Meaning::{
                Capacity, Figure, Group, Metric, Overload, ReturnCapacity, ReturnMetric, Status, Traffic, UnitOf,
            };
            matches!(
                choices.meaning_of(default.name),
                Some(
                    Figure(_)
                        | Group
                        | Status(_)
                        | UnitOf(_)
                        | Capacity
                        | Metric
                        | Traffic
                        | Overload
                        | ReturnCapacity
                        | ReturnMetric
                )
            ) || default.name == "delay_ms"
        };
        Self {
            names: root.all("key").map(|key| (key.get("id"), name(key))).collect(),
            defaults: root.all("key").filter_map(default).filter(is_read).collect(),
        }
    }

    /// The names and values of an element's attributes, defaults included.
    fn data(&self, element: &'e Element<'_>, log: &mut Log) -> Result<Vec<(&'e str, Cow<'e, str>)>> {
        let mut values = Vec::with_capacity(element.children.len().min(16));
        for data in element.all("data") {
            match self.names.get(data.get("key")) {
                Some(&name) => values.push((name, Cow::Borrowed(data.text.as_ref()))),
                None => log.fault(&data.place(), format!("no key has the id {}", quoted(data.get("key")))),
            }
        }

        // Each default is compared with all that is given, and 16 comparisons count as one value.
        let given = values.len();
        log.meter.spend(self.defaults.len().saturating_mul(1 + given / 16))?;
        for &DefaultValue { scope, name, text } in &self.defaults {
            let applies = scope == element.name || matches!(scope, "" | "all");
            if applies && values[..given].iter().all(|(other, _)| *other != name) {
                values.push((name, text.into()));
            }
        }
        Ok(values)
    }
}

pub(super) fn write(spec: &NamedNetwork) -> Written {
    // Each record is taken apart in full, so that a new field does not compile until it is written.
    let NamedNetwork { failure_model, name, sites, fibres, risk_groups, logical, demands, timeline } = spec;
    let mut text = String::from(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<graphml xmlns=\"http://graphml.graphdrawing.org/xmlns\">\n",
    );
    text += &key_declarations(sites, fibres);

    // What a plain graph cannot hold goes in our own attribute.
    let rest = NamedNetwork {
        name: name.clone(),
        risk_groups: risk_groups.clone(),
        logical: logical.clone(),
        demands: demands.clone(),
        timeline: *timeline,
        failure_model: *failure_model,
        ..NamedNetwork::default()
    };
    let mut rest = json::to_value(&rest);
    version::state_in(&mut rest, spec);
    text += "  <graph edgedefault=\"undirected\">\n";
    for (key, value) in [("name", name.clone()), (OURS, rest.to_string())] {
        text += &format!("    <data key=\"graph_{key}\">{}</data>\n", partial_escape(value));
    }

    for Site { id, longitude, latitude, failure, overload } in sites {
        let mut data = data("node", &[("longitude", *longitude), ("latitude", *latitude)], failure);
        if *overload {
            data += "<data key=\"node_overload\">true</data>";
        }
        text += &format!("    <node id=\"{}\">{data}</node>\n", escape(id));
    }
    let has_metrics = fibres.iter().any(|fibre| fibre.rating.metric.or(fibre.rating.return_metric).is_some());
    for NamedFibre { id, a, b, length_km, failure, rating, geometry } in fibres {
        let Rating { capacity, metric, return_capacity, return_metric, delay_ms } = *rating;
        // Beside others, a missing metric would look like an oversight.
        let metric = metric.or(has_metrics.then_some(1)).map(f64::from);
        let [id, a, b] = [id, a, b].map(escape);
        let figures = [
            ("length_km", *length_km),
            ("capacity", capacity),
            ("metric", metric),
            ("return_capacity", return_capacity),
            ("return_metric", return_metric.map(f64::from)),
            ("delay_ms", delay_ms),
        ];
        let mut data = data("edge", &figures, failure);
        if return_capacity.is_some() || return_metric.is_some() {
            data += &format!("<data key=\"edge_{FIRST_END}\">{a}</data>");
        }
        if !geometry.is_empty() {
            data += &format!("<data key=\"edge_{GEOMETRY}\">{}</data>", wkt::write(geometry));
        }
        text += &format!("    <edge id=\"{id}\" source=\"{a}\" target=\"{b}\">{data}</edge>\n");
    }
    text += "  </graph>\n</graphml>\n";

    let mut warnings = Vec::new();
    if logical.is_some() || !risk_groups.is_empty() {
        warnings
            .push("other tools will show only the fibres: the logical layer and risk groups are in a graph attribute");
    }
    if text.contains(['\u{fffe}', '\u{ffff}']) {
        warnings.push("a name holds U+FFFE or U+FFFF, which other XML readers refuse");
    }
    Written { bytes: text.into_bytes(), warnings: warnings.into_iter().map(String::from).collect() }
}

/// A `key` element for each attribute that is written.
fn key_declarations(sites: &[Site], fibres: &[NamedFibre]) -> String {
    let mut text = String::new();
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
    if fibres.iter().any(|fibre| fibre.rating != Rating::default()) {
        declare("edge", "double", &["capacity", "metric"]);
    }
    if fibres.iter().any(|fibre| fibre.rating != Rating::new(fibre.rating.capacity, fibre.rating.metric)) {
        declare("edge", "double", &["return_capacity", "return_metric", "delay_ms"]);
        declare("edge", "string", &[FIRST_END]);
    }
    if sites.iter().any(|site| site.overload) {
        declare("node", "boolean", &["overload"]);
    }
    if fibres.iter().any(|fibre| !fibre.geometry.is_empty()) {
        declare("edge", "string", &[GEOMETRY]);
    }
    text
}

fn data(scope: &str, own: &[(&str, Option<f64>)], failure: &FailureData) -> String {
    let failure = FAILURE_KEYS.into_iter().zip([failure.unavailability, failure.mtbf_hours, failure.mttr_hours]);
    let element =
        |(name, value): (&str, Option<f64>)| Some(format!("<data key=\"{scope}_{name}\">{:?}</data>", value?));
    own.iter().copied().chain(failure).filter_map(element).collect()
}
