//! The CSV that we write: one table for the whole network, whose first column says what each row is.
//!
//! A name that a spreadsheet would run as a formula, or turn into a number or a date, gets an apostrophe before it.

use std::borrow::Cow;
use std::collections::HashMap;

use super::plant::{json_list, split_list};
use crate::error::{Error, Result};
use crate::formats::grid::trim;
use crate::formats::values::Figures;
use crate::formats::{Written, version, wkt};
use crate::geometry::Position;
use crate::model::{
    BackupRoute, Bundle, CreditTier, DemandSpec, Equipment, FailureData, NamedFibre, NamedGroup, NamedLayer, NamedLink,
    NamedNetwork, NamedRouter, Rating, Recovery, Site, Stretch, Timeline,
};

const HEADER: [&str; 39] = [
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
    "return_fibres",
    "restorable",
    "bundle",
    "min_links",
    "capacity",
    "metric",
    "rate",
    "max_delay_ms",
    "promised_availability",
    "path",
    "overload",
    "return_capacity",
    "return_metric",
    "delay_ms",
    "routers",
    "logical_links",
    "other_sources",
    "priority",
    "max_loss",
    "fallback",
    "fee",
    "credits",
    "value",
    "stretch_km",
    "geometry",
    "rates",
];

/// The first columns, up to both ends, are written even if they are empty.
const COLUMNS_ALWAYS_WRITTEN: usize = 4;
/// A spreadsheet shows a number of this many digits with an exponent.
const TOO_MANY_DIGITS: usize = 12;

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
    return_fibres: &'a [String],
    restorable: bool,
    bundle: &'a str,
    min_links: Option<usize>,
    rating: Rating,
    rate: Option<f64>,
    rates: &'a [f64],
    max_delay_ms: Option<f64>,
    promised_availability: Option<f64>,
    path: &'a [String],
    overload: bool,
    routers: &'a [String],
    logical_links: &'a [String],
    other_sources: &'a [String],
    priority: u32,
    max_loss: f64,
    fallback: bool,
    fee: Option<f64>,
    credits: &'a [CreditTier],
    /// That of a field of the failure model, or the seconds of a slot.
    value: Option<f64>,
    stretch: Option<Stretch>,
    geometry: &'a [Position],
}

/// Writes the file. Columns that would be empty are left out.
pub fn write(spec: &NamedNetwork) -> Result<Written> {
    let start_time = spec.timeline.map(Timeline::start_time).unwrap_or_default();
    let rows: Vec<_> = records(spec, &start_time).iter().map(Record::cells).collect();
    let filled: Vec<_> = (0..HEADER.len())
        .filter(|&at| at < COLUMNS_ALWAYS_WRITTEN || rows.iter().any(|row| !row[at].is_empty()))
        .collect();
    // Without a byte-order mark, Excel takes UTF-8 for the local code page.
    let mark = if rows.iter().flatten().all(|cell| cell.is_ascii()) { "" } else { "\u{feff}" };
    let mut writer = csv::Writer::from_writer(mark.as_bytes().to_vec());
    let failed = |error: &dyn std::error::Error| Error::Failed(format!("the CSV could not be written: {error}"));
    for row in [HEADER.map(String::from)].iter().chain(&rows) {
        writer.write_record(filled.iter().map(|&at| &row[at])).map_err(|error| failed(&error))?;
    }
    Ok(Written { bytes: writer.into_inner().map_err(|error| failed(&error))?, warnings: Vec::new() })
}

/// Each record is taken apart in full, so that a new field does not compile until it is written.
fn records<'a>(spec: &'a NamedNetwork, start_time: &'a str) -> Vec<Record<'a>> {
    let NamedNetwork { failure_model, name, sites, fibres, risk_groups, logical, demands, timeline } = spec;
    let new = |kind, id, failure| Record {
        kind,
        id,
        figures: Figures { failure, ..Figures::default() },
        ..Record::default()
    };
    let mut records = Vec::new();
    if version::needs_latest(spec) {
        records.push(new(version::KEY, version::LATEST, FailureData::default()));
    }
    if !name.is_empty() {
        records.push(new("network", name, FailureData::default()));
    }
    for (id, value) in failure_model.given() {
        records.push(Record { kind: "failure_model", id, value: Some(value), ..Record::default() });
    }
    for Site { id, longitude, latitude, failure, overload } in sites {
        let mut record = Record { overload: *overload, ..new("node", id, *failure) };
        record.figures.longitude = *longitude;
        record.figures.latitude = *latitude;
        records.push(record);
    }
    for NamedFibre { id, a, b, length_km, failure, rating, geometry } in fibres {
        let mut record = Record { a, b, rating: *rating, geometry, ..new("fibre", id, *failure) };
        record.figures.length_km = *length_km;
        records.push(record);
    }
    for NamedGroup { id, fibres, sites, failure, stretch, equipment } in risk_groups {
        let Equipment { routers, links: logical_links } = equipment;
        let group = new("risk_group", id, *failure);
        records.push(Record { fibres, nodes: sites, routers, logical_links, stretch: *stretch, ..group });
    }
    if let Some(NamedLayer { routers, links, bundles }) = logical {
        for NamedRouter { id, site, failure, overload, groups: _ } in routers {
            records.push(Record { site, overload: *overload, ..new("router", id, *failure) });
        }
        add_links(links, bundles, &mut records);
    }
    if let Some(timeline) = timeline {
        let value = Some(timeline.slot_seconds.into());
        records.push(Record { kind: "timeline", id: start_time, value, ..Record::default() });
    }
    for DemandSpec {
        id,
        source,
        target,
        other_targets,
        rate,
        rates,
        max_delay_ms,
        availability,
        paths,
        other_sources,
        fallback,
        priority,
        max_loss,
        fee,
        credits,
    } in demands
    {
        records.push(Record {
            kind: "demand",
            id,
            a: source,
            b: target,
            nodes: other_targets,
            rate: rates.is_empty().then_some(*rate),
            rates,
            max_delay_ms: *max_delay_ms,
            promised_availability: *availability,
            other_sources,
            fallback: *fallback,
            priority: *priority,
            max_loss: *max_loss,
            fee: *fee,
            credits,
            ..Record::default()
        });
        records.extend(paths.iter().map(|path| Record { kind: "demand_path", id, path, ..Record::default() }));
    }
    records
}

/// A backup route has a row of its own, under its link's id. A link names its bundle.
fn add_links<'a>(links: &'a [NamedLink], bundles: &'a [Bundle<String>], records: &mut Vec<Record<'a>>) {
    let mut bundle_of = HashMap::new();
    for Bundle { id, links, min_links } in bundles {
        records.push(Record { kind: "bundle", id, min_links: Some(*min_links), ..Record::default() });
        bundle_of.extend(links.iter().map(|link| (link, id.as_str())));
    }
    for NamedLink { id, a, b, route, recovery, rating, failure, groups: _ } in links {
        let Recovery { return_route, backup_routes, restorable } = recovery;
        records.push(Record {
            kind: "logical_link",
            id,
            a,
            b,
            fibres: route,
            return_fibres: return_route,
            restorable: *restorable,
            rating: *rating,
            figures: Figures { failure: *failure, ..Figures::default() },
            bundle: bundle_of.get(id).copied().unwrap_or_default(),
            ..Record::default()
        });
        for BackupRoute { fibres, return_fibres } in backup_routes {
            records.push(Record { kind: "backup_route", id, fibres, return_fibres, ..Record::default() });
        }
    }
}

impl Record<'_> {
    fn cells(&self) -> [String; 39] {
        let Figures { length_km, longitude, latitude, failure } = self.figures;
        let Rating { capacity, metric, return_capacity, return_metric, delay_ms } = self.rating;
        let yes = |is_so: bool| if is_so { "yes".to_string() } else { String::new() };
        let whole = |value: Option<u32>| value.map(|value| value.to_string()).unwrap_or_default();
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
            join(self.return_fibres),
            yes(self.restorable),
            guard(self.bundle),
            self.min_links.map(|count| count.to_string()).unwrap_or_default(),
            number(capacity),
            whole(metric),
            number(self.rate),
            number(self.max_delay_ms),
            number(self.promised_availability),
            join(self.path),
            yes(self.overload),
            number(return_capacity),
            whole(return_metric),
            number(delay_ms),
            join(self.routers),
            join(self.logical_links),
            join(self.other_sources),
            whole(Some(self.priority).filter(|&priority| priority != 0)),
            number(Some(self.max_loss).filter(|&loss| loss != 0.0)),
            yes(self.fallback),
            number(self.fee),
            self.credits.iter().map(|tier| tier.text()).collect::<Vec<_>>().join("|"),
            number(self.value),
            self.stretch.map(|Stretch { from_km, to_km }| format!("{from_km:?} to {to_km:?}")).unwrap_or_default(),
            wkt::write(self.geometry),
            self.rates.iter().map(|rate| format!("{rate:?}")).collect::<Vec<_>>().join("|"),
        ]
    }
}

/// Makes a name stay text. A closing apostrophe keeps an end that would be trimmed.
///
/// Where the semicolon is the delimiter, a spreadsheet starts a new cell at each one, so those are guarded too.
pub(crate) fn guard(name: &str) -> String {
    let is_count = name.len() < TOO_MANY_DIGITS
        && name.bytes().all(|byte| byte.is_ascii_digit())
        && (name == "0" || !name.starts_with('0'));
    let is_truth = ["true", "false"].iter().any(|word| name.eq_ignore_ascii_case(word));
    let is_word = name.starts_with(|first: char| first.is_alphabetic() || first == '[') && !is_truth;
    let is_trimmed = trim(name) == name;
    let stays_text = is_word && is_trimmed && !name.contains(';');
    if is_count || stays_text {
        return name.into();
    }
    let closing = if is_trimmed && !name.ends_with(['\'', ';']) { "" } else { "'" };
    format!("'{}{closing}", name.replace(';', ";'"))
}

pub(super) fn unguard(cell: &str) -> Cow<'_, str> {
    match cell.strip_prefix('\'') {
        Some(name) => name.strip_suffix('\'').unwrap_or(name).replace(";'", ";").into(),
        None => cell.into(),
    }
}

/// Names between bars, or in JSON if one holds a bar or could be mistaken.
pub(crate) fn join(names: &[String]) -> String {
    let is_plain = |name: &String| !name.contains(['|', '[']) && name.trim() == name;
    guard(&if names.iter().all(is_plain) { names.join("|") } else { serde_json::json!(names).to_string() })
}

pub(super) fn split(cell: &str) -> Vec<String> {
    if cell.is_empty() {
        return Vec::new();
    }
    let cell = unguard(cell);
    json_list(&cell).unwrap_or_else(|| split_list(&cell, &["|"]).map(String::from).collect())
}
