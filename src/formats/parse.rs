//! Recognises a file by its content, and hands it to its reader.

use super::graph::Draft;
use super::json::{self, Json};
use super::log::Log;
use super::parsed::{Parsed, Wanted};
use super::xml::Element;
use super::{
    Choices, FileFormat, cytoscape, gml, gnpy, gnpy_requests, graphml, limits, net2plan, node_link, rfc8345, sndlib,
    table, text, unread, workbook,
};
use crate::error::{Error, Result, quoted};

/// How a file is written, whatever it holds.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Syntax {
    Workbook,
    Json,
    Xml,
    Sndlib,
    Gml,
    Table,
}

pub(super) fn parse(bytes: &[u8], wanted: Wanted<'_>, choices: &Choices, log: &mut Log) -> Result<Parsed> {
    limits::check_file_size(bytes.len())?;
    log.meter.start_count();
    let chosen = choices.format.map(syntax_of);
    if chosen.map_or(workbook::is_workbook(bytes), |syntax| syntax == Syntax::Workbook) {
        let sheets = workbook::read(bytes, wanted.max_rows(), &mut log.meter)?;
        return table::read(&sheets, FileFormat::Workbook, wanted, choices, log);
    }
    if let Some(format) = unread::binary(bytes) {
        return Err(format.refusal());
    }
    let text = text::decode(bytes, choices.encoding.as_deref(), log)?;
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    let parsed = match chosen.map_or_else(|| recognise(text), Ok)? {
        Syntax::Json => {
            let text = json::quote_non_numbers(text, &mut log.meter)?;
            from_json(&Json::parse(&text, &mut log.meter)?, wanted, choices, log)
        }
        Syntax::Xml => from_xml(&Element::parse(text, &mut log.meter)?, choices, log),
        Syntax::Sndlib => build(FileFormat::SndlibNative, sndlib::read_native(text, choices, log)?, choices, log),
        Syntax::Gml => build(FileFormat::Gml, gml::read(text, choices, log)?, choices, log),
        Syntax::Table | Syntax::Workbook => {
            let (grid, format) = table::read_text(text, wanted, choices, &mut log.meter)?;
            return table::read(&[grid], format, wanted, choices, log);
        }
    }?;
    let chose_layers = choices.physical_layer.is_some() || choices.logical_layer.is_some();
    if chose_layers && !matches!(parsed.format, FileFormat::Rfc8345 | FileFormat::Net2Plan) {
        log.warn("this format has no layers to choose from, so the choice was ignored");
    }
    if choices.header_row.is_some() {
        log.remark("this format has no header, so the choice of its row was ignored");
    }
    Ok(parsed)
}

fn syntax_of(format: FileFormat) -> Syntax {
    use FileFormat as F;
    match format {
        F::Workbook | F::GnpyWorkbook => Syntax::Workbook,
        F::Json | F::NodeLink | F::Cytoscape | F::GnpyJson | F::Rfc8345 => Syntax::Json,
        F::GraphMl | F::SndlibXml | F::Net2Plan => Syntax::Xml,
        F::SndlibNative => Syntax::Sndlib,
        F::Gml => Syntax::Gml,
        F::Csv | F::SpacedText => Syntax::Table,
    }
}

fn recognise(text: &str) -> Result<Syntax> {
    let start = text.trim_start();
    match start.chars().next() {
        None => Err(Error::invalid("", "the file is empty")),
        Some('{') => Ok(Syntax::Json),
        Some('[') if start[1..].trim_start().starts_with(['{', '[', ']']) => Ok(Syntax::Json),
        Some('<') => unread::html(start).map_or(Ok(Syntax::Xml), |format| Err(format.refusal())),
        _ if is_json_under_a_comment(text) => {
            Err(Error::invalid("line 1", "JSON has no comments: remove what is before {"))
        }
        _ if sndlib::is_native(text) => Ok(Syntax::Sndlib),
        _ if gml::is_gml(text) => Ok(Syntax::Gml),
        _ => unread::text(text).map_or(Ok(Syntax::Table), |format| Err(format.refusal())),
    }
}

fn is_json_under_a_comment(text: &str) -> bool {
    let is_comment = |line: &str| line.is_empty() || ["#", "//", "/*", "```"].iter().any(|sign| line.starts_with(sign));
    text.lines().map(str::trim).find(|line| !is_comment(line)).is_some_and(|line| line.starts_with('{'))
}

fn build(format: FileFormat, draft: Draft, choices: &Choices, log: &mut Log) -> Result<Parsed> {
    let built = draft.build_with_demands(choices, log)?;
    Ok(Parsed::foreign(format, built.spec).with_details(built.details))
}

fn from_json(root: &Json<'_>, wanted: Wanted<'_>, choices: &Choices, log: &mut Log) -> Result<Parsed> {
    if gnpy_requests::is_requests(root) {
        root.require_distinct_keys()?;
        return gnpy_requests::read(root, wanted, log);
    }
    let format = choices.format.map_or_else(|| recognise_json(root), Ok)?;
    if format == FileFormat::Json {
        let (spec, details) = json::read(root, choices, log)?;
        return Ok(Parsed::ours(format, spec).with_details(details));
    }
    root.require_distinct_keys()?;
    match format {
        FileFormat::Rfc8345 => rfc8345::read(rfc8345::networks(root), choices, log),
        FileFormat::GnpyJson => Ok(Parsed::foreign(format, gnpy::read(gnpy::topology(root), choices, log)?)),
        FileFormat::Cytoscape => build(format, cytoscape::read(root, choices, log)?, choices, log),
        _ => build(format, node_link::read(root, choices, log)?, choices, log),
    }
}

fn recognise_json(root: &Json<'_>) -> Result<FileFormat> {
    if ["physical", "logical", "risk_groups", "riskGroups"].into_iter().any(|key| root.has(key)) {
        Ok(FileFormat::Json)
    } else if !rfc8345::networks(root).is_empty() {
        Ok(FileFormat::Rfc8345)
    } else if cytoscape::is_cytoscape(root) {
        Ok(FileFormat::Cytoscape)
    } else if gnpy::topology(root).has("elements") {
        Ok(FileFormat::GnpyJson)
    } else if let Some(format) = unread::json(root) {
        Err(format.refusal())
    } else if root.has("nodes") {
        Ok(FileFormat::NodeLink)
    } else if matches!(root, Json::List(_)) {
        Err(Error::invalid("line 1", "the file is a JSON list, and a network is an object"))
    } else {
        // Our own reader names the keys that are amiss.
        Ok(FileFormat::Json)
    }
}

fn from_xml(root: &Element<'_>, choices: &Choices, log: &mut Log) -> Result<Parsed> {
    let format = choices.format.map_or_else(|| recognise_xml(root), Ok)?;
    match (format, root.child("networkStructure")) {
        (FileFormat::GraphMl, _) => graphml::read(root, choices, log),
        (FileFormat::Net2Plan, _) => net2plan::read(root, choices, log),
        (_, Some(structure)) => build(format, sndlib::read_xml(root, structure, choices, log)?, choices, log),
        (_, None) => Err(root.place().error("this XML has no networkStructure, as SNDlib's has")),
    }
}

fn recognise_xml(root: &Element<'_>) -> Result<FileFormat> {
    let has = |name: &str| root.child(name).is_some();
    match root.name {
        "graphml" => Ok(FileFormat::GraphMl),
        "network" if has("networkStructure") => Ok(FileFormat::SndlibXml),
        "network" if has("layer") || has("physicalTopology") => Ok(FileFormat::Net2Plan),
        other => Err(unread::xml(other).map(unread::Unread::refusal).unwrap_or_else(|| {
            root.place().error(format!("this XML, with root {}, is not GraphML, SNDlib or Net2Plan", quoted(other)))
        })),
    }
}
