//! Recognises a file by its content, and hands it to its reader.

use super::graph::Draft;
use super::json::{self, Json};
use super::log::Log;
use super::xml::Element;
use super::{Format, ReadOptions, gml, gnpy, graphml, limits, net2plan, node_link, rfc8345, sndlib, table, text};
use crate::error::{Error, Result, quoted};
use crate::network::NetworkSpec;

/// What a file is read for. A table means one thing or another by it.
#[derive(Clone, Copy)]
pub(super) enum Wanted<'a> {
    Network,
    /// A logical layer on this network.
    Logical(&'a NetworkSpec),
    /// Risk groups of this network.
    Groups(&'a NetworkSpec),
}

/// The contents of a file, not yet validated.
pub(super) struct Parsed {
    pub format: Format,
    pub spec: NetworkSpec,
    /// Whether it is in a form that we write, and so says all that it means.
    pub is_ours: bool,
}

impl Parsed {
    pub fn ours(format: Format, spec: NetworkSpec) -> Self {
        Self { format, spec, is_ours: true }
    }

    pub fn foreign(format: Format, spec: NetworkSpec) -> Self {
        Self { format, spec, is_ours: false }
    }

    pub fn from_draft(format: Format, draft: &Draft, log: &mut Log) -> Result<Self> {
        Ok(Self::foreign(format, draft.build(log)?.spec))
    }
}

pub(super) fn parse(bytes: &[u8], wanted: Wanted<'_>, options: &ReadOptions, log: &mut Log) -> Result<Parsed> {
    limits::check_file_size(bytes.len())?;
    if table::is_workbook(bytes) {
        return table::read(&table::read_workbook(bytes)?, wanted, options, log);
    }
    let text = text::decode(bytes, options.encoding.as_deref(), log)?;
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    let parsed = match text.trim_start().chars().next() {
        None => Err(Error::invalid("", "the file is empty")),
        Some('{') => from_json(&Json::parse(text)?, options, log),
        Some('<') => from_xml(&Element::parse(text)?, options, log),
        Some('[') if text.trim_start()[1..].trim_start().starts_with(['{', '[', ']']) => {
            Json::parse(text).and(Err(Error::invalid("line 1", "the file is a JSON list, and a network is an object")))
        }
        _ if is_json_under_a_comment(text) => {
            Err(Error::invalid("line 1", "JSON has no comments: remove what is before {"))
        }
        _ if sndlib::is_native(text) => Parsed::from_draft(Format::SndlibNative, &sndlib::read_native(text, log)?, log),
        _ if gml::is_gml(text) => Parsed::from_draft(Format::Gml, &gml::read(text, log)?, log),
        _ => table::read(&[table::read_delimited(text)?], wanted, options, log),
    }?;
    let chose_layers = options.physical_layer.is_some() || options.logical_layer.is_some();
    if chose_layers && matches!(wanted, Wanted::Network) && !matches!(parsed.format, Format::Rfc8345 | Format::Net2Plan)
    {
        log.warn("this format has no layers to choose from, so the choice was ignored");
    }
    Ok(parsed)
}

fn is_json_under_a_comment(text: &str) -> bool {
    let is_comment = |line: &str| line.is_empty() || ["#", "//", "/*", "```"].iter().any(|sign| line.starts_with(sign));
    text.lines().map(str::trim).find(|line| !is_comment(line)).is_some_and(|line| line.starts_with('{'))
}

fn from_json(root: &Json<'_>, options: &ReadOptions, log: &mut Log) -> Result<Parsed> {
    let networks = rfc8345::networks(root);
    let topology = if root.has("topology") { root.get("topology") } else { root };
    let is_ours = ["physical", "logical", "risk_groups", "riskGroups"].into_iter().any(|key| root.has(key));
    if is_ours || networks.is_empty() && !topology.has("elements") && !root.has("nodes") {
        return Ok(Parsed::ours(Format::Json, json::read(root, &mut log.faults)));
    }
    root.require_distinct_keys()?;
    if !networks.is_empty() {
        Ok(Parsed::foreign(Format::Rfc8345, rfc8345::read(networks, options, log)?))
    } else if topology.has("elements") {
        Parsed::from_draft(Format::GnpyJson, &gnpy::read(topology, log)?, log)
    } else {
        Parsed::from_draft(Format::NodeLink, &node_link::read(root, log)?, log)
    }
}

fn from_xml(root: &Element<'_>, options: &ReadOptions, log: &mut Log) -> Result<Parsed> {
    let is_net2plan = root.child("layer").or(root.child("physicalTopology")).is_some();
    match (root.name, root.child("networkStructure")) {
        ("graphml", _) => graphml::read(root, log),
        ("network", Some(structure)) => Parsed::from_draft(Format::SndlibXml, &sndlib::read_xml(structure, log), log),
        ("network", None) if is_net2plan => Ok(Parsed::foreign(Format::Net2Plan, net2plan::read(root, options, log)?)),
        (other, _) => Err(root
            .place()
            .error(format!("this XML, with root {}, is not GraphML, SNDlib or Net2Plan", quoted(other)))),
    }
}
