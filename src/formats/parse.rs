//! Recognises a file by its content, and hands it to its reader.

use super::graph::Draft;
use super::grid::Grid;
use super::json::{self, Json};
use super::log::{Log, Source, Topic};
use super::maps::{self, Drawing, geojson, kml, kmz, ofds, ofds_tables, read_back};
use super::parsed::{Parsed, Wanted};
use super::xml::Element;
use super::{
    Choices, FileFormat, cytoscape, gml, gnpy, gnpy_requests, graphml, limits, live, net2plan, netbox, node_link,
    notices, repetita, rfc8345, series, sndlib, spans, table, text, unread, workbook,
};
use crate::error::{Error, FileLimit, Result, quoted};
use crate::model::Traffic;

/// How a file is written, whatever it holds.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Syntax {
    Workbook,
    Json,
    Xml,
    Sndlib,
    Gml,
    Repetita,
    Igp,
    Table,
}

/// What a file holds.
enum Contents {
    Network(Box<Parsed>),
    /// A map is no network until the other maps are beside it.
    Maps(Vec<Drawing>),
    /// Nor are NetBox's objects, until those of the other files are.
    NetBox(Box<netbox::Inventory>),
}

/// Whether a file is one of several that make one network.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Company {
    Alone,
    OneOfSeveral,
}

impl From<Parsed> for Contents {
    fn from(parsed: Parsed) -> Self {
        Self::Network(Box::new(parsed))
    }
}

/// A second file, or a network file alone.
pub(super) fn parse(bytes: &[u8], wanted: Wanted<'_>, choices: &Choices, log: &mut Log) -> Result<Parsed> {
    let parsed = match contents(bytes, wanted, Company::Alone, choices, log)? {
        Contents::Network(parsed) => *parsed,
        Contents::Maps(drawings) => maps::assemble(drawings, choices, log)?,
        Contents::NetBox(inventory) => netbox::assemble(*inventory, choices, log)?,
    };
    choices.close_file(parsed.format, log);
    Ok(parsed)
}

/// Several maps, or several files of NetBox's, as one network. A fault of a further one is placed under `more_content`.
pub(super) fn parse_several(first: &[u8], more: &[&[u8]], choices: &Choices, log: &mut Log) -> Result<Parsed> {
    if more.len() >= limits::MAX_MAPS {
        return Err(FileLimit::Maps { most: limits::MAX_MAPS }.into());
    }
    let choices_for_first = choices.for_file(Source::Network)?;
    let mut drawings = match contents(first, Wanted::Network, Company::OneOfSeveral, &choices_for_first, log)? {
        Contents::NetBox(inventory) => return parse_netbox(*inventory, more, choices, log),
        other => drawings_in(other, &choices_for_first, log)?,
    };
    for (at, bytes) in more.iter().enumerate() {
        let source = Source::MoreMap(at);
        log.source = source;
        let read = choices.for_second_file().for_file(source).and_then(|choices| map(bytes, &choices, log));
        drawings.extend(read.map_err(|error| source.blame(error))?);
    }
    log.source = Source::Network;
    maps::assemble(drawings, &choices_for_first, log)
}

/// The objects of the first of NetBox's files, with those of the others.
fn parse_netbox(mut inventory: netbox::Inventory, more: &[&[u8]], choices: &Choices, log: &mut Log) -> Result<Parsed> {
    for (at, bytes) in more.iter().enumerate() {
        let source = Source::MoreMap(at);
        log.source = source;
        let choices = choices.for_second_file().for_file(source).map_err(|error| source.blame(error))?;
        let choices = Choices { format: Some(FileFormat::NetBox), ..choices };
        match contents(bytes, Wanted::Network, Company::OneOfSeveral, &choices, log) {
            Ok(Contents::NetBox(further)) => inventory.extend(*further),
            Ok(_) => return Err(source.blame(netbox::not_netbox())),
            Err(error) => return Err(source.blame(error)),
        }
        choices.close_file(FileFormat::NetBox, log);
    }
    log.source = Source::Network;
    let choices = choices.for_file(Source::Network)?;
    let parsed = netbox::assemble(inventory, &choices, log)?;
    choices.close_file(parsed.format, log);
    Ok(parsed)
}

/// One of several maps.
fn map(bytes: &[u8], choices: &Choices, log: &mut Log) -> Result<Vec<Drawing>> {
    drawings_in(contents(bytes, Wanted::Network, Company::OneOfSeveral, choices, log)?, choices, log)
}

fn drawings_in(contents: Contents, choices: &Choices, log: &mut Log) -> Result<Vec<Drawing>> {
    match contents {
        Contents::NetBox(_) => Err(Error::invalid("", "the file is NetBox's, which makes no network with a map")),
        Contents::Maps(drawings) => {
            choices.close_file(drawings.first().map_or(FileFormat::Kml, |drawing| drawing.format), log);
            log.checkpoint().map(|()| drawings)
        }
        Contents::Network(parsed) => Err(Error::invalid(
            "",
            format!(
                "only other tools' maps, or NetBox's files, are read as one network, and this is a whole network in {}: \
                 a logical layer, risk groups and demands have their own flags",
                parsed.format.name()
            ),
        )),
    }
}

fn contents(bytes: &[u8], wanted: Wanted<'_>, company: Company, choices: &Choices, log: &mut Log) -> Result<Contents> {
    limits::check_file_size(bytes.len())?;
    log.meter.start_count();

    // Archives and other binary files are told by their first bytes.
    let is_for_demands = matches!(wanted, Wanted::Demands);
    if is_for_demands && series::is_archive(bytes)? {
        let read = log.about(Topic::Demands, |log| series::read_archive(bytes, choices, log))?;
        return Ok(read.unwrap_or_else(|| Parsed::of_demands(FileFormat::SndlibNative, Traffic::default())).into());
    }
    let bytes =
        &*if is_for_demands && series::is_gzip(bytes) { spans::unpacked(bytes, &mut log.meter)? } else { bytes.into() };
    let mut drawings = Vec::new();
    let is_kmz = kmz::read(bytes, choices.encoding.as_deref(), log, |features, log| {
        drawings.push(drawing(features, wanted, choices, log)?);
        Ok(())
    })?;
    if is_kmz {
        return Ok(Contents::Maps(drawings));
    }
    // The Open Fibre Data Standard and NetBox's objects come as JSON and as tables.
    let chosen =
        choices.format.filter(|format| !matches!(format, FileFormat::Ofds | FileFormat::NetBox)).map(syntax_of);
    if chosen.map_or(workbook::is_workbook(bytes), |syntax| syntax == Syntax::Workbook) {
        let sheets = workbook::read(bytes, wanted.max_rows(), &mut log.meter)?;
        return from_grids(&sheets, FileFormat::Workbook, wanted, company, choices, log);
    }
    if let Some(format) = unread::binary(bytes) {
        return Err(format.refusal());
    }

    let text = text::decode(bytes, choices.encoding.as_deref(), log)?;
    let text = text::without_marks(&text);
    let contents = match chosen.map_or_else(|| recognise(text), Ok)? {
        Syntax::Json => {
            let text = json::quote_non_numbers(text, &mut log.meter)?;
            match netbox::read_json(&text, choices, log)? {
                Some(inventory) => Contents::NetBox(inventory.into()),
                None => from_any_json(&Json::parse(&text, &mut log.meter)?, wanted, choices, log)?,
            }
        }
        Syntax::Xml => {
            let root = Element::parse(text, &mut log.meter)?;
            if choices.format.map_or(root.name == "kml", |format| format == FileFormat::Kml) {
                Contents::Maps(vec![drawing(kml::read(&root, log)?, wanted, choices, log)?])
            } else {
                from_xml(&root, choices, log)?.into()
            }
        }
        Syntax::Sndlib => {
            build(FileFormat::SndlibNative, sndlib::read_native(text, choices, log)?, choices, log)?.into()
        }
        Syntax::Gml => build(FileFormat::Gml, gml::read(text, choices, log)?, choices, log)?.into(),
        Syntax::Repetita => repetita::read(text, wanted, choices, log)?.into(),
        Syntax::Igp => live::read(text, choices, log)?.into(),
        Syntax::Table | Syntax::Workbook => {
            if is_for_demands {
                // A series that has a fault is one with no demands, and the fault is in their account.
                let read = log.about(Topic::Demands, |log| table::read_series(text, choices, log))?;
                if let Some(traffic) = read.unwrap_or(Some(Traffic::default())) {
                    return Ok(Parsed::of_demands(FileFormat::Csv, traffic).into());
                }
            }
            let (grid, format) = table::read_text(text, wanted, choices, &mut log.meter)?;
            return from_grids(&[grid], format, wanted, company, choices, log);
        }
    };
    notice_unused_choices(&contents, choices, log);
    Ok(contents)
}

/// Points out the choices that a file which is no table has no use for.
fn notice_unused_choices(contents: &Contents, choices: &Choices, log: &mut Log) {
    let has_layers = match contents {
        Contents::Network(parsed) => matches!(parsed.format, FileFormat::Rfc8345 | FileFormat::Net2Plan),
        Contents::Maps(_) | Contents::NetBox(_) => false,
    };
    let chose_layers = choices.physical_layer.is_some() || choices.logical_layer.is_some();
    if chose_layers && !has_layers {
        log.warn(notices::LAYER_CHOICE_IGNORED);
    }
    if choices.header_row.is_some() {
        log.remark(notices::HEADER_ROW_CHOICE_IGNORED);
    }
}

fn from_grids(
    grids: &[Grid<'_>],
    format: FileFormat,
    wanted: Wanted<'_>,
    company: Company,
    choices: &Choices,
    log: &mut Log,
) -> Result<Contents> {
    if let Some(inventory) = netbox::read_exports(grids, wanted, company == Company::Alone, choices, log)? {
        return Ok(Contents::NetBox(inventory.into()));
    }
    if let Some(text) = ofds_tables::as_geojson(grids, log)? {
        let root = Json::parse(&text, &mut log.meter)?;
        return Ok(Contents::Maps(vec![drawing(geojson::read(&root, log)?, wanted, choices, log)?]));
    }
    if choices.format == Some(FileFormat::Ofds) {
        return Err(Error::invalid("line 1", "the file has no nodes or spans of the Open Fibre Data Standard"));
    }
    table::read(grids, format, wanted, choices, log).map(Contents::from)
}

fn drawing(features: maps::Features<'_>, wanted: Wanted<'_>, choices: &Choices, log: &mut Log) -> Result<Drawing> {
    if matches!(wanted, Wanted::Demands) {
        return Err(Error::invalid("", "the file is a map, and has no demands"));
    }
    Drawing::new(features, choices, log)
}

fn from_any_json(root: &Json<'_>, wanted: Wanted<'_>, choices: &Choices, log: &mut Log) -> Result<Contents> {
    if !matches!(choices.format.or_else(|| recognise_json(root).ok()), Some(FileFormat::GeoJson | FileFormat::Ofds)) {
        return from_json(root, wanted, choices, log).map(Contents::from);
    }
    root.require_distinct_keys()?;
    if read_back::is_ours(root) {
        return read_back::read(root, choices, log).map(Contents::from);
    }
    let features = if ofds::is_ofds(root) { ofds::read(root, log)? } else { geojson::read(root, log)? };
    Ok(Contents::Maps(vec![drawing(features, wanted, choices, log)?]))
}

fn syntax_of(format: FileFormat) -> Syntax {
    use FileFormat as F;
    match format {
        F::Workbook | F::GnpyWorkbook => Syntax::Workbook,
        F::Json | F::NodeLink | F::Cytoscape | F::GnpyJson | F::Rfc8345 | F::GeoJson | F::Ofds => Syntax::Json,
        F::GraphMl | F::SndlibXml | F::Net2Plan | F::Kml => Syntax::Xml,
        F::SndlibNative => Syntax::Sndlib,
        F::Gml => Syntax::Gml,
        F::Repetita => Syntax::Repetita,
        F::Igp => Syntax::Igp,
        F::Csv | F::SpacedText | F::NetBox => Syntax::Table,
    }
}

fn recognise(text: &str) -> Result<Syntax> {
    let start = text.trim_start();
    let opens_json_list = start.strip_prefix('[').is_some_and(|rest| rest.trim_start().starts_with(['{', '[', ']']));
    if start.is_empty() {
        Err(Error::invalid("", "the file is empty"))
    } else if !start.starts_with('<') && live::is_dump(text) {
        Ok(Syntax::Igp)
    } else if start.starts_with('{') || opens_json_list {
        Ok(Syntax::Json)
    } else if start.starts_with('<') {
        unread::html(start).map_or(Ok(Syntax::Xml), |format| Err(format.refusal()))
    } else if is_json_under_a_comment(text) {
        Err(Error::invalid("line 1", "JSON has no comments: remove what is before {"))
    } else if repetita::is_repetita(text) {
        Ok(Syntax::Repetita)
    } else if sndlib::is_native(text) {
        Ok(Syntax::Sndlib)
    } else if gml::is_gml(text) {
        Ok(Syntax::Gml)
    } else {
        unread::text(text).map_or(Ok(Syntax::Table), |format| Err(format.refusal()))
    }
}

fn is_json_under_a_comment(text: &str) -> bool {
    let is_comment = |line: &str| line.is_empty() || ["#", "//", "/*", "```"].iter().any(|sign| line.starts_with(sign));
    text.lines().map(str::trim).find(|line| !is_comment(line)).is_some_and(|line| line.starts_with('{'))
}

fn build(format: FileFormat, draft: Draft, choices: &Choices, log: &mut Log) -> Result<Parsed> {
    let built = draft.build_with_demands(choices, log)?;
    Ok(Parsed::foreign(format, built.spec))
}

fn from_json(root: &Json<'_>, wanted: Wanted<'_>, choices: &Choices, log: &mut Log) -> Result<Parsed> {
    if gnpy_requests::is_requests(root) {
        root.require_distinct_keys()?;
        return gnpy_requests::read(root, wanted, log);
    }
    let format = choices.format.map_or_else(|| recognise_json(root), Ok)?;
    if format == FileFormat::Json {
        let spec = json::read(root, choices, log)?;
        return Ok(Parsed::ours(format, spec));
    }
    root.require_distinct_keys()?;
    match format {
        FileFormat::NetBox => Err(netbox::not_netbox()),
        FileFormat::Rfc8345 => rfc8345::read(rfc8345::networks(root), choices, log),
        FileFormat::GnpyJson => Ok(Parsed::foreign(format, gnpy::read(gnpy::topology(root), choices, log)?)),
        FileFormat::Cytoscape => build(format, cytoscape::read(root, choices, log)?, choices, log),
        _ => {
            let mut parsed = build(format, node_link::read(root, choices, log)?, choices, log)?;
            let model = vec![("failure_model".into(), root.get("graph").get("failure_model").clone())];
            parsed.spec.failure_model = json::read(&Json::Object(model), choices, log)?.failure_model;
            Ok(parsed)
        }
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
    } else if geojson::is_geojson(root) {
        Ok(FileFormat::GeoJson)
    } else if ofds::is_ofds(root) {
        Ok(FileFormat::Ofds)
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
        (FileFormat::NetBox, _) => Err(netbox::not_netbox()),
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
            root.place()
                .error(format!("this XML, with root {}, is not GraphML, SNDlib, Net2Plan or KML", quoted(other)))
        })),
    }
}
