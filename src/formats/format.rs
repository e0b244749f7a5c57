//! The kinds of file.

use crate::error::{Error, Result, quoted};

/// A family of formats. [`write`](super::write) takes `Json`, `GraphMl` and `Csv`; [`FileFormat`] lists all that are read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Format {
    /// Our own: the proto JSON of a `Network` message.
    Json,
    /// Graph Modelling Language, as in the Internet Topology Zoo.
    Gml,
    /// GraphML.
    GraphMl,
    /// SNDlib's plain text.
    SndlibNative,
    /// SNDlib's XML.
    SndlibXml,
    /// NetworkX node-link JSON.
    NodeLink,
    /// A GNPy topology in JSON.
    GnpyJson,
    /// A GNPy topology in an Excel workbook.
    GnpyWorkbook,
    /// A Net2Plan design (`.n2p`).
    Net2Plan,
    /// The IETF network topology model, in JSON.
    Rfc8345,
    /// Tables in delimited text.
    Csv,
    /// Tables in an Excel workbook.
    Workbook,
}

/// A format that is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FileFormat {
    /// Our own: the proto JSON of a `Network` message.
    Json,
    /// Graph Modelling Language, as in the Internet Topology Zoo.
    Gml,
    /// GraphML.
    GraphMl,
    /// SNDlib's plain text.
    SndlibNative,
    /// SNDlib's XML.
    SndlibXml,
    /// NetworkX node-link JSON.
    NodeLink,
    /// A GNPy topology in JSON.
    GnpyJson,
    /// A GNPy topology in an Excel workbook.
    GnpyWorkbook,
    /// A Net2Plan design (`.n2p`).
    Net2Plan,
    /// The IETF network topology model, in JSON.
    Rfc8345,
    /// Tables in delimited text.
    Csv,
    /// Tables in an Excel workbook.
    Workbook,
    /// The JSON of Cytoscape and Cytoscape.js.
    Cytoscape,
    /// A table whose cells are set apart by spaces.
    SpacedText,
    /// A map in GeoJSON.
    GeoJson,
    /// A map in KML, or in KMZ.
    Kml,
    /// The Open Fibre Data Standard, in JSON, GeoJSON or tables.
    Ofds,
    /// Repetita's topologies and demands.
    Repetita,
    /// A routers' database: IS-IS, OSPFv2 or BGP-LS.
    Igp,
    /// NetBox's circuits and cables: REST pages, CSV exports or a dump of its database.
    NetBox,
}

/// What is known of one format.
struct Row {
    format: FileFormat,
    /// The word that chooses it.
    keyword: &'static str,
    name: &'static str,
    family: Format,
}

const fn row(format: FileFormat, keyword: &'static str, name: &'static str, family: Format) -> Row {
    Row { format, keyword, name, family }
}

const FORMATS: [Row; 20] = [
    row(FileFormat::Json, "json", "crosscut JSON", Format::Json),
    row(FileFormat::Gml, "gml", "GML", Format::Gml),
    row(FileFormat::GraphMl, "graphml", "GraphML", Format::GraphMl),
    row(FileFormat::SndlibNative, "sndlib", "SNDlib native", Format::SndlibNative),
    row(FileFormat::SndlibXml, "sndlib-xml", "SNDlib XML", Format::SndlibXml),
    row(FileFormat::NodeLink, "node-link", "node-link JSON", Format::NodeLink),
    row(FileFormat::Cytoscape, "cytoscape", "Cytoscape JSON", Format::NodeLink),
    row(FileFormat::GnpyJson, "gnpy", "GNPy JSON", Format::GnpyJson),
    row(FileFormat::GnpyWorkbook, "gnpy-workbook", "GNPy workbook", Format::GnpyWorkbook),
    row(FileFormat::Net2Plan, "net2plan", "Net2Plan", Format::Net2Plan),
    row(FileFormat::Rfc8345, "rfc8345", "RFC 8345 JSON", Format::Rfc8345),
    row(FileFormat::Csv, "csv", "CSV", Format::Csv),
    row(FileFormat::SpacedText, "spaces", "space-aligned text", Format::Csv),
    row(FileFormat::Workbook, "workbook", "Excel workbook", Format::Workbook),
    // The list of families cannot grow, and a map is nearest to a graph in the same syntax.
    row(FileFormat::GeoJson, "geojson", "GeoJSON", Format::NodeLink),
    row(FileFormat::Kml, "kml", "KML", Format::GraphMl),
    row(FileFormat::Ofds, "ofds", "Open Fibre Data Standard", Format::NodeLink),
    row(FileFormat::Repetita, "repetita", "Repetita", Format::Csv),
    row(FileFormat::Igp, "igp", "routers' database", Format::Csv),
    row(FileFormat::NetBox, "netbox", "NetBox", Format::Csv),
];

impl Format {
    /// Its name, for people.
    pub fn name(self) -> &'static str {
        FORMATS.iter().find(|row| row.family == self).map_or("", |row| row.name)
    }
}

impl FileFormat {
    /// The words that [`Self::from_keyword`] takes.
    pub fn keywords() -> impl Iterator<Item = &'static str> {
        FORMATS.iter().map(|row| row.keyword)
    }

    /// The format that a word such as `graphml` chooses.
    pub fn from_keyword(word: &str) -> Result<Self> {
        FORMATS.iter().find(|row| row.keyword.eq_ignore_ascii_case(word)).map(|row| row.format).ok_or_else(|| {
            let known = Self::keywords().collect::<Vec<_>>().join(", ");
            Error::invalid("format", format!("{} is no format that is read: give one of {known}", quoted(word)))
        })
    }

    /// Its name, for people.
    pub fn name(self) -> &'static str {
        FORMATS.iter().find(|row| row.format == self).map_or("", |row| row.name)
    }

    pub(super) fn keyword(self) -> &'static str {
        FORMATS.iter().find(|row| row.format == self).map_or("", |row| row.keyword)
    }

    pub(crate) fn family(self) -> Format {
        FORMATS.iter().find(|row| row.format == self).map_or(Format::Json, |row| row.family)
    }
}
