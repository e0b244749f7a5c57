//! Reads the CSV that we write, also after a spreadsheet has saved it in its own way.

use std::collections::HashMap;

use super::amounts::AmountColumn;
use super::columns::Table;
use super::contracts::tiers_in;
use super::records::{split, unguard};
use super::rows::Contents;
use crate::error::{Result, quoted};
use crate::formats::grid::Row;
use crate::formats::limits::RATE_BYTES;
use crate::formats::log::{Log, Place};
use crate::formats::values::{Amount, Figures, Meaning, Quantity, truth, whole_number};
use crate::formats::{version, wkt};
use crate::model::{
    BackupRoute, Bundle, DemandSpec, Equipment, FailureData, NamedFibre, NamedGroup, NamedLayer, NamedLink,
    NamedNetwork, NamedRouter, Rating, Recovery, SavedModel, Site, Stretch, Timeline,
};

const KINDS: &str = "version, network, failure_model, node, fibre, risk_group, router, logical_link, backup_route, bundle, \
    timeline, demand or demand_path";

/// Where each field is, if the file has it.
struct Columns {
    kind: Option<usize>,
    id: Option<usize>,
    a: Option<usize>,
    b: Option<usize>,
    site: Option<usize>,
    fibres: Option<usize>,
    nodes: Option<usize>,
    return_fibres: Option<usize>,
    restorable: Option<usize>,
    bundle: Option<usize>,
    min_links: Option<usize>,
    path: Option<usize>,
    capacity: Option<AmountColumn>,
    metric: Option<AmountColumn>,
    rate: Option<AmountColumn>,
    rates: Option<usize>,
    delay: Option<AmountColumn>,
    promise: Option<usize>,
    stretch: Option<usize>,
    geometry: Option<usize>,
    overload: Option<usize>,
    return_capacity: Option<AmountColumn>,
    return_metric: Option<AmountColumn>,
    link_delay: Option<AmountColumn>,
    routers: Option<usize>,
    logical_links: Option<usize>,
    other_sources: Option<usize>,
    priority: Option<usize>,
    max_loss: Option<usize>,
    fallback: Option<usize>,
    fee: Option<usize>,
    credits: Option<usize>,
    value: Option<usize>,
}

/// One row, of any kind. The fields that are still text are read only for the kind that has them.
struct Record<'r> {
    kind: String,
    id: String,
    a: String,
    b: String,
    site: String,
    bundle: String,
    fibres: Vec<String>,
    nodes: Vec<String>,
    return_fibres: Vec<String>,
    path: Vec<String>,
    rating: Rating,
    rate: Option<f64>,
    rates: &'r str,
    max_delay_ms: Option<f64>,
    availability: Option<f64>,
    figures: Figures,
    restorable: &'r str,
    min_links: &'r str,
    stretch: &'r str,
    geometry: &'r str,
    equipment: Equipment,
    other_sources: Vec<String>,
    overload: &'r str,
    priority: &'r str,
    max_loss: &'r str,
    fallback: &'r str,
    fee: &'r str,
    credits: &'r str,
    value: &'r str,
}

/// Something that belongs to the record with the id `owner`.
struct Reference<T> {
    owner: String,
    part: T,
    place: Place,
}

/// The rows that refer to others, which sorting may have put after them.
#[derive(Default)]
struct References {
    /// Of links.
    backups: Vec<Reference<BackupRoute<String>>>,
    /// The ids of the links of bundles.
    members: Vec<Reference<String>>,
    /// Of demands.
    paths: Vec<Reference<Vec<String>>>,
}

pub fn read(mut table: Table<'_>, log: &mut Log) -> Result<NamedNetwork> {
    let columns = Columns::claim(&mut table, log);
    let required: Vec<usize> = columns.kind.into_iter().chain(columns.id).collect();
    let lists = [
        columns.fibres,
        columns.nodes,
        columns.return_fibres,
        columns.path,
        columns.routers,
        columns.logical_links,
        columns.other_sources,
    ];

    let mut spec = NamedNetwork::default();
    let mut references = References::default();
    for row in table.rows(Contents::unmapped("records"), &required, log)? {
        let place = table.grid.place(row.number);
        log.meter.record(row.texts().map(str::len).sum())?;
        log.meter.spend(lists.iter().map(|&at| row.text(at).matches(['|', ',']).count()).sum())?;
        columns.read(&table, row, &place, log).add_to(&mut spec, &mut references, &place, log)?;
    }
    references.resolve(&mut spec, log);
    Ok(spec)
}

impl Columns {
    fn claim(table: &mut Table<'_>, log: &mut Log) -> Self {
        let mut claim = |meaning: Meaning, role: &'static str| table.claim(&[meaning], role, log);
        let kind = claim(Meaning::Record, "kind of record");
        let id = claim(Meaning::Id, "id");
        let a = claim(Meaning::A, "end a");
        let b = claim(Meaning::B, "end b");
        let site = claim(Meaning::Site, "site");
        let fibres = claim(Meaning::Fibres, "fibres");
        let nodes = claim(Meaning::Nodes, "sites");
        let return_fibres = claim(Meaning::ReturnRoute, "return route");
        let restorable = claim(Meaning::Restorable, "restorable");
        let bundle = claim(Meaning::Bundle, "bundle");
        let min_links = claim(Meaning::MinLinks, "links needed");
        let path = claim(Meaning::Route, "path");
        let overload = claim(Meaning::Overload, "overload");
        let routers = claim(Meaning::Router, "routers");
        let rates = table.headed(&["rates"]).map(|index| table.take(index, "rates"));
        table.claim_figures(&[Quantity::Length, Quantity::Longitude, Quantity::Latitude], log);
        if let Some(index) = table.headed(&["delayms"]) {
            table.columns[index].meaning = Some(Meaning::LinkDelay);
        }
        Self {
            overload,
            rates,
            routers,
            kind,
            id,
            a,
            b,
            site,
            fibres,
            nodes,
            return_fibres,
            restorable,
            bundle,
            min_links,
            path,
            capacity: table.claim_amounts(&[Meaning::Capacity], Amount::Rate, "capacity", log),
            metric: table.claim_amounts(&[Meaning::Metric], Amount::Metric, "metric", log),
            rate: table.claim_amounts(&[Meaning::Traffic], Amount::Rate, "rate", log),
            delay: table.claim_amounts(&[Meaning::Delay], Amount::Delay, "delay limit", log),
            promise: table.headed(&["promisedavailability"]).map(|index| table.take(index, "promised availability")),
            stretch: table.headed(&["stretchkm"]).map(|index| table.take(index, "stretch")),
            geometry: table.headed(&["geometry"]).map(|index| table.take(index, "geometry")),
            return_capacity: table.claim_amounts(&[Meaning::ReturnCapacity], Amount::Rate, "return capacity", log),
            return_metric: table.claim_amounts(&[Meaning::ReturnMetric], Amount::Metric, "return metric", log),
            link_delay: table.claim_amounts(&[Meaning::LinkDelay], Amount::Delay, "delay", log),
            logical_links: table.headed(&["logicallinks"]).map(|index| table.take(index, "logical links")),
            other_sources: table.headed(&["othersources"]).map(|index| table.take(index, "other sources")),
            priority: table.headed(&["priority"]).map(|index| table.take(index, "priority")),
            max_loss: table.headed(&["maxloss"]).map(|index| table.take(index, "loss limit")),
            fallback: table.headed(&["fallback"]).map(|index| table.take(index, "fallback")),
            fee: table.headed(&["fee"]).map(|index| table.take(index, "fee")),
            credits: table.headed(&["credits"]).map(|index| table.take(index, "credits")),
            value: table.headed(&["value"]).map(|index| table.take(index, "value")),
        }
    }

    fn read<'r>(&self, table: &Table<'_>, row: &'r Row<'_>, place: &Place, log: &mut Log) -> Record<'r> {
        let name = |column: Option<usize>| unguard(row.text(column)).into_owned();
        let list = |column: Option<usize>| split(row.text(column));
        let rating = Rating {
            capacity: table.amount(row, self.capacity, log),
            metric: table.amount(row, self.metric, log).map(|metric| metric as u32),
            return_capacity: table.amount(row, self.return_capacity, log),
            return_metric: table.amount(row, self.return_metric, log).map(|metric| metric as u32),
            delay_ms: table.amount(row, self.link_delay, log),
        };
        Record {
            kind: row.text(self.kind).to_lowercase(),
            id: name(self.id),
            a: name(self.a),
            b: name(self.b),
            site: name(self.site),
            bundle: name(self.bundle),
            fibres: list(self.fibres),
            nodes: list(self.nodes),
            return_fibres: list(self.return_fibres),
            path: list(self.path),
            rating,
            rate: table.amount(row, self.rate, log),
            rates: row.text(self.rates),
            max_delay_ms: table.amount(row, self.delay, log),
            availability: number(row.text(self.promise), "availability such as 0.9999", place, log),
            figures: table.figures(row, log),
            restorable: row.text(self.restorable),
            min_links: row.text(self.min_links),
            stretch: row.text(self.stretch),
            geometry: row.text(self.geometry),
            equipment: Equipment { routers: list(self.routers), links: list(self.logical_links) },
            other_sources: list(self.other_sources),
            overload: row.text(self.overload),
            priority: row.text(self.priority),
            max_loss: row.text(self.max_loss),
            fallback: row.text(self.fallback),
            fee: row.text(self.fee),
            credits: row.text(self.credits),
            value: row.text(self.value),
        }
    }
}

impl Record<'_> {
    /// What to say of the first field that is filled in, though this kind of record has no such thing.
    fn stray_field(&self) -> Option<String> {
        let Figures { length_km, longitude, latitude, failure } = self.figures;
        let has_service = self.rate.or(self.max_delay_ms).or(self.availability).is_some();
        let has_class = [self.priority, self.max_loss, self.fallback].iter().any(|cell| !cell.is_empty());
        let fields: [(&str, bool, &[&str]); 23] = [
            ("a fee or credits", !self.fee.is_empty() || !self.credits.is_empty(), &["demand"]),
            ("a priority, a limit on loss or a fallback", has_class, &["demand"]),
            ("other sources", !self.other_sources.is_empty(), &["demand"]),
            ("routers or logical links", !self.equipment.is_empty(), &["risk_group"]),
            ("an overload bit", !self.overload.is_empty(), &["node", "router"]),
            ("a value", !self.value.is_empty(), &["failure_model", "timeline"]),
            ("rates", !self.rates.is_empty(), &["demand"]),
            ("a stretch", !self.stretch.is_empty(), &["risk_group"]),
            ("a geometry", !self.geometry.is_empty(), &["fibre"]),
            ("ends", !self.a.is_empty() || !self.b.is_empty(), &["fibre", "logical_link", "demand"]),
            ("a capacity or a metric", self.rating != Rating::default(), &["fibre", "logical_link"]),
            ("a rate, a delay or a promise", has_service, &["demand"]),
            ("a path", !self.path.is_empty(), &["demand_path"]),
            ("a length", length_km.is_some(), &["fibre"]),
            ("coordinates", longitude.or(latitude).is_some(), &["node"]),
            (
                "failure data",
                failure != FailureData::default(),
                &["node", "fibre", "risk_group", "router", "logical_link"],
            ),
            ("a site", !self.site.is_empty(), &["router"]),
            ("fibres", !self.fibres.is_empty(), &["risk_group", "logical_link", "backup_route"]),
            ("nodes", !self.nodes.is_empty(), &["risk_group", "demand"]),
            ("return fibres", !self.return_fibres.is_empty(), &["logical_link", "backup_route"]),
            ("restoration", !self.restorable.is_empty(), &["logical_link"]),
            ("a bundle", !self.bundle.is_empty(), &["logical_link"]),
            ("min_links", !self.min_links.is_empty(), &["bundle"]),
        ];
        for (what, is_given, owners) in fields {
            if is_given && !owners.contains(&self.kind.as_str()) {
                return Some(format!("only a {} has {what}", owners.join(" or a ")));
            }
        }
        None
    }

    fn add_to(self, spec: &mut NamedNetwork, references: &mut References, place: &Place, log: &mut Log) -> Result<()> {
        let stray = self.stray_field();
        let Self { id, a, b, fibres, return_fibres, rating, max_delay_ms, availability, .. } = self;
        let Figures { length_km, longitude, latitude, failure } = self.figures;
        let overload = is_yes(self.overload, place, log);
        match self.kind.as_str() {
            version::KEY => version::check(&id).map_err(|problem| place.error(problem))?,
            "failure_model" => set_field(&mut spec.failure_model, &id, self.value, place, log),
            "timeline" => set_timeline(spec, &id, self.value, place, log),
            "network" => spec.name = id,
            "node" => spec.sites.push(Site { id, longitude, latitude, failure, overload }),
            "fibre" => {
                let geometry = wkt::read(self.geometry, place, log)?;
                spec.fibres.push(NamedFibre { id, a, b, length_km, failure, rating, geometry });
            }
            "demand" => {
                if self.rate.is_none() && self.rates.is_empty() {
                    log.fault(place, "the demand has no rate");
                }
                spec.demands.push(DemandSpec {
                    rates: rates_in(self.rates, place, log)?,
                    other_sources: self.other_sources,
                    other_targets: self.nodes,
                    max_delay_ms,
                    availability,
                    fallback: is_yes(self.fallback, place, log),
                    priority: priority_in(self.priority, place, log),
                    max_loss: number(self.max_loss, "share such as 0.001", place, log).unwrap_or(0.0),
                    fee: number(self.fee, "fee", place, log),
                    credits: tiers_in(self.credits, place, log),
                    ..DemandSpec::new(id, a, b, self.rate.unwrap_or_default())
                });
            }
            "demand_path" => references.paths.push(Reference { owner: id, part: self.path, place: place.clone() }),
            "risk_group" => {
                let stretch = stretch_in(self.stretch, place, log);
                spec.risk_groups.push(NamedGroup {
                    equipment: self.equipment,
                    id,
                    fibres,
                    sites: self.nodes,
                    failure,
                    stretch,
                });
            }
            "router" => spec.logical.get_or_insert_default().routers.push(NamedRouter {
                failure,
                overload,
                ..NamedRouter::at(id, self.site)
            }),
            "logical_link" => {
                if !self.bundle.is_empty() {
                    references.members.push(Reference { owner: self.bundle, part: id.clone(), place: place.clone() });
                }
                let restorable = is_yes(self.restorable, place, log);
                let recovery = Recovery { return_route: return_fibres, backup_routes: Vec::new(), restorable };
                let link = NamedLink { failure, groups: Vec::new(), id, a, b, route: fibres, recovery, rating };
                spec.logical.get_or_insert_default().links.push(link);
            }
            "backup_route" => {
                let backup = BackupRoute { fibres, return_fibres };
                references.backups.push(Reference { owner: id, part: backup, place: place.clone() });
            }
            "bundle" => {
                let bundle = Bundle::new(id, Vec::new(), count(self.min_links, place, log));
                spec.logical.get_or_insert_default().bundles.push(bundle);
            }
            other => {
                log.fault(place, format!("{} is no kind of record: write {KINDS}", quoted(other)));
                return Ok(());
            }
        }
        if let Some(problem) = stray {
            log.fault(place, problem);
        }
        Ok(())
    }
}

fn is_yes(cell: &str, place: &Place, log: &mut Log) -> bool {
    if !cell.is_empty() && truth(cell).is_none() {
        log.fault(place, format!("{} is neither yes nor no", quoted(cell)));
    }
    truth(cell) == Some(true)
}

/// `wanted` says what the cell should hold.
fn number(cell: &str, wanted: &str, place: &Place, log: &mut Log) -> Option<f64> {
    let number = cell.replace(',', ".").parse().ok();
    if !cell.is_empty() && number.is_none() {
        log.fault(place, format!("{} is no {wanted}", quoted(cell)));
    }
    number
}

/// Validation refuses one that is too high.
fn priority_in(cell: &str, place: &Place, log: &mut Log) -> u32 {
    let priority = whole_number(cell).and_then(|number| u32::try_from(number).ok());
    if !cell.is_empty() && priority.is_none() {
        log.fault(place, format!("{} is no priority from 0 to 7", quoted(cell)));
    }
    priority.unwrap_or(0)
}

fn set_field(model: &mut SavedModel, key: &str, cell: &str, place: &Place, log: &mut Log) {
    let Some((_, field)) = model.fields_mut().into_iter().find(|(known, _)| *known == key) else {
        return log.fault(place, format!("a failure model has no {}", quoted(key)));
    };
    if field.is_some() || cell.is_empty() {
        log.fault(place, format!("{key} needs one row, with a value"));
    }
    *field = number(cell, "number", place, log);
}

fn set_timeline(spec: &mut NamedNetwork, start: &str, seconds: &str, place: &Place, log: &mut Log) {
    let seconds = number(seconds, "number of seconds", place, log).filter(|seconds| seconds.fract() == 0.0);
    match (Timeline::parse_start(start), seconds, spec.timeline) {
        (Ok(start), Some(seconds), None) => spec.timeline = Some(Timeline::new(start, seconds as u32)),
        (Err(problem), ..) => log.fault(place, problem),
        _ => log.fault(place, "a timeline needs one row, with the whole seconds of a slot as its value"),
    }
}

/// Numbers between bars.
fn rates_in(cell: &str, place: &Place, log: &mut Log) -> Result<Vec<f64>> {
    if cell.is_empty() {
        return Ok(Vec::new());
    }
    log.meter.hold(RATE_BYTES * cell.split('|').count())?;
    let mut rates = Vec::new();
    for text in cell.split('|').map(str::trim) {
        if text.is_empty() {
            log.fault(place, format!("rates[{}] is missing", rates.len()));
        }
        rates.push(number(text, "rate", place, log).unwrap_or(0.0));
    }
    Ok(rates)
}

fn stretch_in(cell: &str, place: &Place, log: &mut Log) -> Option<Stretch> {
    let ends = cell.split_once(" to ");
    let stretch = ends.and_then(|(from, to)| Some(Stretch::new(from.parse().ok()?, to.parse().ok()?)));
    if !cell.is_empty() && stretch.is_none() {
        log.fault(place, format!("{} is no stretch such as 12.5 to 14", quoted(cell)));
    }
    stretch
}

fn count(cell: &str, place: &Place, log: &mut Log) -> usize {
    let count = whole_number(cell);
    if !cell.is_empty() && count.is_none() {
        log.fault(place, format!("{} is no number of links", quoted(cell)));
    }
    count.unwrap_or(1)
}

impl References {
    fn resolve(self, spec: &mut NamedNetwork, log: &mut Log) {
        let mut no_layer = NamedLayer::default();
        let layer = spec.logical.as_mut().unwrap_or(&mut no_layer);
        let links: HashMap<String, usize> = layer.links.iter().map(|link| link.id.clone()).zip(0..).collect();
        for Reference { owner: link, part: backup, place } in self.backups {
            match links.get(&link) {
                Some(&at) => layer.links[at].recovery.backup_routes.push(backup),
                None => log.fault(&place, format!("there is no logical link {} for this backup route", quoted(&link))),
            }
        }
        let demands: HashMap<String, usize> = spec.demands.iter().map(|demand| demand.id.clone()).zip(0..).collect();
        for Reference { owner: demand, part: path, place } in self.paths {
            match demands.get(&demand) {
                Some(&at) => spec.demands[at].paths.push(path),
                None => log.fault(&place, format!("there is no demand {} for this path", quoted(&demand))),
            }
        }
        let bundles: HashMap<String, usize> = layer.bundles.iter().map(|bundle| bundle.id.clone()).zip(0..).collect();
        for Reference { owner: bundle, part: link, place } in self.members {
            match bundles.get(&bundle) {
                Some(&at) => layer.bundles[at].links.push(link),
                None => log.fault(&place, format!("there is no row for bundle {}", quoted(&bundle))),
            }
        }
    }
}
