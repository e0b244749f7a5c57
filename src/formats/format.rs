//! The kinds of file.

/// A file format. All are read; [`write`](super::write) takes `Json`, `GraphMl` and `Csv`.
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

impl Format {
    /// Its name, for people.
    pub fn name(self) -> &'static str {
        match self {
            Self::Json => "crosscut JSON",
            Self::Gml => "GML",
            Self::GraphMl => "GraphML",
            Self::SndlibNative => "SNDlib native",
            Self::SndlibXml => "SNDlib XML",
            Self::NodeLink => "node-link JSON",
            Self::GnpyJson => "GNPy JSON",
            Self::GnpyWorkbook => "GNPy workbook",
            Self::Net2Plan => "Net2Plan",
            Self::Rfc8345 => "RFC 8345 JSON",
            Self::Csv => "CSV",
            Self::Workbook => "Excel workbook",
        }
    }
}
