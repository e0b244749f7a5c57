//! The CSV that we write: one table for the whole network, whose first column says what each row is.
//!
//! A name that a spreadsheet would run as a formula, or turn into a number or a date, gets an apostrophe before it.

use std::borrow::Cow;

use super::columns::Table;
use super::plant::split_list;
use crate::error::{Error, Result, quoted};
use crate::formats::Written;
use crate::formats::grid::trim;
use crate::formats::log::Log;
use crate::formats::values::{Figures, Meaning, Quantity};
use crate::network::{FailureData, FibreSpec, LinkSpec, NetworkSpec, RiskGroupSpec, RouterSpec, Site};

const HEADER: [&str; 13] = [
    "crosscut_record",
    "id",
    "a",
    "b",
    "length_km",
    "unavailability",
    "mtbf_hours",
    "mttr_hours",
    "longitude",
    "latitude",
    "site",
    "fibres",
    "nodes",
];

/// One row, of any kind.
#[derive(Default)]
struct Record<'a> {
    kind: &'a str,
    id: &'a str,
    a: &'a str,
    b: &'a str,
    figures: Figures,
    site: &'a str,
    fibres: &'a [String],
    nodes: &'a [String],
}

/// Writes the file. Columns that would be empty are left out.
pub fn write(spec: &NetworkSpec) -> Result<Written> {
    let rows: Vec<_> = records(spec).iter().map(Record::cells).collect();
    let filled: Vec<_> = (0..HEADER.len()).filter(|&at| at < 4 || rows.iter().any(|row| !row[at].is_empty())).collect();
    // Without a byte-order mark, Excel takes UTF-8 for the local code page.
    let mark = if rows.iter().flatten().all(|cell| cell.is_ascii()) { "" } else { "\u{feff}" };
    let mut writer = csv::Writer::from_writer(mark.as_bytes().to_vec());
    let failed = |error: &dyn std::error::Error| Error::Failed(format!("the CSV could not be written: {error}"));
    for row in [HEADER.map(String::from)].iter().chain(&rows) {
        writer.write_record(filled.iter().map(|&at| &row[at])).map_err(|error| failed(&error))?;
    }
    Ok(Written { bytes: writer.into_inner().map_err(|error| failed(&error))?, warnings: Vec::new() })
}

fn records(spec: &NetworkSpec) -> Vec<Record<'_>> {
    let new = |kind, id, failure| Record {
        kind,
        id,
        figures: Figures { failure, ..Figures::default() },
        ..Record::default()
    };
    let mut records = Vec::new();
    if !spec.name.is_empty() {
        records.push(new("network", &spec.name, FailureData::default()));
    }
    for site in &spec.sites {
        let mut record = new("node", &site.id, site.failure);
        (record.figures.longitude, record.figures.latitude) = (site.longitude, site.latitude);
        records.push(record);
    }
    for fibre in &spec.fibres {
        let mut record = Record { a: &fibre.a, b: &fibre.b, ..new("fibre", &fibre.id, fibre.failure) };
        record.figures.length_km = fibre.length_km;
        records.push(record);
    }
    for group in &spec.risk_groups {
        records.push(Record {
            fibres: &group.fibres,
            nodes: &group.sites,
            ..new("risk_group", &group.id, group.failure)
        });
    }
    if let Some(logical) = &spec.logical {
        for RouterSpec { id, site } in &logical.routers {
            records.push(Record { kind: "router", id, site, ..Record::default() });
        }
        for LinkSpec { id, a, b, route } in &logical.links {
            records.push(Record { kind: "logical_link", id, a, b, fibres: route, ..Record::default() });
        }
    }
    records
}

impl Record<'_> {
    fn cells(&self) -> [String; 13] {
        let Figures { length_km, longitude, latitude, failure } = self.figures;
        let number = |value: Option<f64>| value.map(|value| format!("{value:?}")).unwrap_or_default();
        [
            self.kind.into(),
            guard(self.id),
            guard(self.a),
            guard(self.b),
            number(length_km),
            number(failure.unavailability),
            number(failure.mtbf_hours),
            number(failure.mttr_hours),
            number(longitude),
            number(latitude),
            guard(self.site),
            join(self.fibres),
            join(self.nodes),
        ]
    }
}

/// Reads the file back, also after a spreadsheet has saved it in its own way.
pub fn read(mut table: Table<'_>, log: &mut Log) -> Result<NetworkSpec> {
    let roles = [
        (Meaning::Record, "kind of record"),
        (Meaning::Id, "id"),
        (Meaning::A, "end a"),
        (Meaning::B, "end b"),
        (Meaning::Site, "site"),
        (Meaning::Fibres, "fibres"),
        (Meaning::Nodes, "sites"),
    ];
    let [kind, id, a, b, site, fibres, nodes] = roles.map(|(meaning, role)| table.claim(&[meaning], role, log));
    table.claim_figures(&[Quantity::Length, Quantity::Longitude, Quantity::Latitude], log);
    let mut spec = NetworkSpec::default();
    for row in table.rows("records", &kind.into_iter().chain(id).collect::<Vec<_>>(), log)? {
        let place = table.grid.place(row.number);
        log.meter.record(row.texts().map(str::len).sum())?;
        log.meter.spend([fibres, nodes].iter().map(|&at| row.text(at).matches(['|', ',']).count()).sum())?;
        let [id, a, b, site] = [id, a, b, site].map(|column| unguard(row.text(column)).to_string());
        let [fibres, sites] = [fibres, nodes].map(|column| split(row.text(column)));
        let Figures { length_km, longitude, latitude, failure } = table.figures(row, log);
        let kind = row.text(kind).to_lowercase();
        let owners: [(_, _, &[&str]); 7] = [
            ("ends", !a.is_empty() || !b.is_empty(), &["fibre", "logical_link"]),
            ("a length", length_km.is_some(), &["fibre"]),
            ("coordinates", longitude.or(latitude).is_some(), &["node"]),
            ("failure data", failure != FailureData::default(), &["node", "fibre", "risk_group"]),
            ("a site", !site.is_empty(), &["router"]),
            ("fibres", !fibres.is_empty(), &["risk_group", "logical_link"]),
            ("nodes", !sites.is_empty(), &["risk_group"]),
        ];
        let stray = owners.into_iter().find(|(_, is_given, kinds)| *is_given && !kinds.contains(&kind.as_str()));
        match kind.as_str() {
            "network" => spec.name = id,
            "node" => spec.sites.push(Site { id, longitude, latitude, failure }),
            "fibre" => spec.fibres.push(FibreSpec { id, a, b, length_km, failure }),
            "risk_group" => spec.risk_groups.push(RiskGroupSpec { id, fibres, sites, failure }),
            "router" => spec.logical.get_or_insert_default().routers.push(RouterSpec { id, site }),
            "logical_link" => spec.logical.get_or_insert_default().links.push(LinkSpec { id, a, b, route: fibres }),
            other => {
                let kinds = "network, node, fibre, risk_group, router or logical_link";
                log.fault(&place, format!("{} is no kind of record: write {kinds}", quoted(other)));
                continue;
            }
        }
        if let Some((what, _, kinds)) = stray {
            log.fault(&place, format!("only a {} has {what}", kinds.join(" or a ")));
        }
    }
    Ok(spec)
}

/// Makes a name stay text. A closing apostrophe keeps an end that would be trimmed.
///
/// Where the semicolon is the delimiter, a spreadsheet starts a new cell at each one, so those are guarded too.
fn guard(name: &str) -> String {
    let is_count =
        name.len() < 12 && name.bytes().all(|byte| byte.is_ascii_digit()) && (name == "0" || !name.starts_with('0'));
    let is_truth = ["true", "false"].iter().any(|word| name.eq_ignore_ascii_case(word));
    let is_word = name.starts_with(|first: char| first.is_alphabetic() || first == '[') && !is_truth;
    let is_trimmed = trim(name) == name;
    if is_count || is_word && is_trimmed && !name.contains(';') {
        return name.into();
    }
    let closing = if is_trimmed && !name.ends_with(['\'', ';']) { "" } else { "'" };
    format!("'{}{closing}", name.replace(';', ";'"))
}

fn unguard(cell: &str) -> Cow<'_, str> {
    match cell.strip_prefix('\'') {
        Some(name) => name.strip_suffix('\'').unwrap_or(name).replace(";'", ";").into(),
        None => cell.into(),
    }
}

/// Names between bars, or in JSON if one holds a bar or could be mistaken.
fn join(names: &[String]) -> String {
    let is_plain = |name: &String| !name.contains(['|', '[']) && name.trim() == name;
    guard(&if names.iter().all(is_plain) { names.join("|") } else { serde_json::json!(names).to_string() })
}

fn split(cell: &str) -> Vec<String> {
    let cell = unguard(cell);
    serde_json::from_str(&cell).unwrap_or_else(|_| split_list(&cell, &["|"]).map(String::from).collect())
}
