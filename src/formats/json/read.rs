//! Reads our own JSON: the proto JSON of one `Network` message.

use super::Json;
use crate::error::{Faults, Result, quoted};
use crate::formats::Choices;
use crate::formats::limits::{Meter, RATE_BYTES};
use crate::formats::log::Log;
use crate::formats::spelling::nearest;
use crate::formats::traffic::apply_chosen_unit;
use crate::geometry::Position;
use crate::model::{
    BackupRoute, Bundle, CreditTier, DemandSpec, Equipment, FailureData, Geometry, NamedFibre, NamedGroup, NamedLayer,
    NamedLink, NamedNetwork, NamedRouter, Rating, Recovery, RouterModel, SavedModel, Site, Stretch, Timeline,
};

/// What a demand takes. It has no route, and is in fewer indices than a link.
const DEMAND_BYTES: usize = 500;
/// The most letters of a key that a fault's path shows.
const MOST_KEY_LETTERS: usize = 80;

/// Reads as much as can be read, so that validation can add its faults to those of the syntax.
pub fn read(root: &Json<'_>, choices: &Choices, log: &mut Log) -> Result<NamedNetwork> {
    lease_memory(root, &mut log.meter)?;

    let mut reader = Reader { faults: &mut log.faults };
    let root = Field { value: root, parent: None, step: Step::Key("") };
    let [name, physical, risk_groups, logical, demands, timeline, failure_model] =
        reader.object(&root, ["name", "physical", "risk_groups", "logical", "demands", "timeline", "failure_model"]);
    let [nodes, links] = reader.object(&physical, ["nodes", "links"]);
    let mut spec = NamedNetwork {
        name: reader.text(&name),
        sites: reader.list(&nodes, Reader::site),
        fibres: reader.list(&links, Reader::fibre),
        risk_groups: reader.list(&risk_groups, Reader::group),
        logical: reader.logical(&logical),
        demands: reader.list(&demands, Reader::demand),
        timeline: reader.timeline(&timeline),
        failure_model: reader.failure_model(&failure_model),
    };
    apply_chosen_unit(&mut spec, choices);
    Ok(spec)
}

/// Accounts for the records of a document before any is read.
fn lease_memory(root: &Json<'_>, meter: &mut Meter) -> Result<()> {
    let physical = root.get("physical");
    let logical = root.get("logical");
    let lists = [
        physical.get("nodes"),
        physical.get("links"),
        logical.get("nodes"),
        logical.get("links"),
        root.get("risk_groups"),
        logical.get("bundles"),
    ];
    for record in lists.into_iter().flat_map(Json::items) {
        meter.record(record.get("id").text().len())?;
        meter.points(record.get("geometry").items().len())?;
    }
    let demands = root.get("demands").items();
    let rates: usize = demands.iter().map(|demand| demand.get("rates").items().len()).sum();
    meter.hold(DEMAND_BYTES * demands.len() + RATE_BYTES * rates)
}

/// A value and the way to it. The path is spelt out only for a fault.
struct Field<'f> {
    value: &'f Json<'f>,
    parent: Option<&'f Field<'f>>,
    step: Step<'f>,
}

enum Step<'f> {
    Key(&'f str),
    Index(usize),
}

impl<'f> Field<'f> {
    fn child(&'f self, step: Step<'f>, value: &'f Json<'f>) -> Self {
        Self { value, parent: Some(self), step }
    }

    fn path(&self) -> String {
        let parent = self.parent.map(Field::path).unwrap_or_default();
        match self.step {
            Step::Index(at) => format!("{parent}[{at}]"),
            Step::Key(key) => {
                let key: String = key.chars().take(MOST_KEY_LETTERS).flat_map(char::escape_debug).collect();
                if parent.is_empty() { key } else { format!("{parent}.{key}") }
            }
        }
    }
}

struct Reader<'r> {
    faults: &'r mut Faults,
}

impl Reader<'_> {
    fn site(&mut self, field: &Field<'_>) -> Site {
        let [id, longitude, latitude, overload, failure @ ..] = self
            .object(field, ["id", "longitude", "latitude", "overload", "unavailability", "mtbf_hours", "mttr_hours"]);
        Site {
            id: self.text(&id),
            longitude: self.number(&longitude),
            latitude: self.number(&latitude),
            overload: self.truth(&overload),
            failure: self.failure(&failure),
        }
    }

    fn fibre(&mut self, field: &Field<'_>) -> NamedFibre {
        let [id, a, b, length_km, geometry, unavailability, mtbf_hours, mttr_hours, rating @ ..] = self.object(
            field,
            [
                "id",
                "a",
                "b",
                "length_km",
                "geometry",
                "unavailability",
                "mtbf_hours",
                "mttr_hours",
                "capacity",
                "metric",
                "return_capacity",
                "return_metric",
                "delay_ms",
            ],
        );
        NamedFibre {
            id: self.text(&id),
            a: self.text(&a),
            b: self.text(&b),
            length_km: self.number(&length_km),
            failure: self.failure(&[unavailability, mtbf_hours, mttr_hours]),
            geometry: self.geometry(&geometry),
            rating: self.rating(&rating),
        }
    }

    fn geometry(&mut self, field: &Field<'_>) -> Geometry {
        let points = self.list(field, Self::position);
        // The default takes no memory of its own.
        if points.is_empty() { Geometry::default() } else { points.into() }
    }

    /// A missing coordinate becomes one that validation refuses.
    fn position(&mut self, field: &Field<'_>) -> Position {
        let [longitude, latitude] = self.object(field, ["longitude", "latitude"]);
        Position::new(self.number(&longitude).unwrap_or(f64::NAN), self.number(&latitude).unwrap_or(f64::NAN))
    }

    fn rating(&mut self, [capacity, metric, return_capacity, return_metric, delay_ms]: &[Field<'_>; 5]) -> Rating {
        Rating {
            capacity: self.number(capacity),
            metric: self.whole_number(metric).map(|metric| metric as u32),
            return_capacity: self.number(return_capacity),
            return_metric: self.whole_number(return_metric).map(|metric| metric as u32),
            delay_ms: self.number(delay_ms),
        }
    }

    fn failure_model(&mut self, field: &Field<'_>) -> SavedModel {
        let keys = [
            "fibre_unavailability",
            "node_unavailability",
            "cuts_per_km_year",
            "mttr_hours",
            "default_length_km",
            "router_unavailability",
            "router_mttr_hours",
            "repair_sigma",
        ];
        let [
            fibre_unavailability,
            node_unavailability,
            cuts_per_km_year,
            mttr_hours,
            default_length_km,
            router_unavailability,
            router_mttr_hours,
            repair_sigma,
        ] = self.object(field, keys).map(|field| self.number(&field));
        let routers = RouterModel { unavailability: router_unavailability, mttr_hours: router_mttr_hours };
        SavedModel {
            fibre_unavailability,
            node_unavailability,
            cuts_per_km_year,
            mttr_hours,
            default_length_km,
            routers,
            repair_sigma,
        }
    }

    fn demand(&mut self, field: &Field<'_>) -> DemandSpec {
        let keys = [
            "id",
            "source",
            "target",
            "other_targets",
            "rate",
            "rates",
            "max_delay_ms",
            "availability",
            "paths",
            "other_sources",
            "fallback",
            "priority",
            "max_loss",
            "fee",
            "credits",
        ];
        let [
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
        ] = self.object(field, keys);
        let path = |reader: &mut Self, field: &Field<'_>| {
            let [links] = reader.object(field, ["links"]);
            reader.list(&links, Self::text)
        };
        let tier = |reader: &mut Self, field: &Field<'_>| {
            // Validation refuses a tier with no availability.
            let [below, share] =
                reader.object(field, ["below", "share"]).map(|field| reader.number(&field).unwrap_or(0.0));
            CreditTier { below, share }
        };
        DemandSpec {
            id: self.text(&id),
            source: self.text(&source),
            other_sources: self.list(&other_sources, Self::text),
            target: self.text(&target),
            other_targets: self.list(&other_targets, Self::text),
            // Proto JSON leaves out a rate of 0.
            rate: self.number(&rate).unwrap_or(0.0),
            rates: self.list(&rates, Self::rate_in_slot),
            max_delay_ms: self.number(&max_delay_ms),
            availability: self.number(&availability),
            paths: self.list(&paths, path),
            fallback: self.truth(&fallback),
            priority: self.whole_number(&priority).map_or(0, |priority| priority as u32),
            max_loss: self.number(&max_loss).unwrap_or(0.0),
            fee: self.number(&fee),
            credits: self.list(&credits, tier),
        }
    }

    fn rate_in_slot(&mut self, field: &Field<'_>) -> f64 {
        if matches!(field.value, Json::Null) {
            self.wrong_type(field, "a number");
        }
        self.number(field).unwrap_or(0.0)
    }

    fn timeline(&mut self, field: &Field<'_>) -> Option<Timeline> {
        let [start_time, slot_seconds] = self.object(field, ["start_time", "slot_seconds"]);
        if !matches!(field.value, Json::Object(_)) {
            return None;
        }
        let start = Timeline::parse_start(&self.text(&start_time));
        let start = start.map_err(|problem| self.faults.add(start_time.path(), problem)).ok()?;
        Some(Timeline::new(start, self.whole_number(&slot_seconds).unwrap_or(0.0) as u32))
    }

    fn group(&mut self, field: &Field<'_>) -> NamedGroup {
        let [id, links, nodes, routers, logical_links, stretch, failure @ ..] = self.object(
            field,
            [
                "id",
                "links",
                "nodes",
                "routers",
                "logical_links",
                "stretch",
                "unavailability",
                "mtbf_hours",
                "mttr_hours",
            ],
        );
        let [from_km, to_km] = self.object(&stretch, ["from_km", "to_km"]).map(|km| self.number(&km).unwrap_or(0.0));
        NamedGroup {
            id: self.text(&id),
            fibres: self.list(&links, Self::text),
            sites: self.list(&nodes, Self::text),
            equipment: Equipment {
                routers: self.list(&routers, Self::text),
                links: self.list(&logical_links, Self::text),
            },
            failure: self.failure(&failure),
            stretch: matches!(stretch.value, Json::Object(_)).then_some(Stretch { from_km, to_km }),
        }
    }

    fn logical(&mut self, field: &Field<'_>) -> Option<NamedLayer> {
        let [nodes, links, bundles] = self.object(field, ["nodes", "links", "bundles"]);
        if !matches!(field.value, Json::Object(_)) {
            return None;
        }
        Some(NamedLayer {
            routers: self.list(&nodes, Self::router),
            links: self.list(&links, Self::link),
            bundles: self.list(&bundles, Self::bundle),
        })
    }

    fn router(&mut self, field: &Field<'_>) -> NamedRouter {
        let [id, site, overload, failure @ ..] =
            self.object(field, ["id", "site", "overload", "unavailability", "mtbf_hours", "mttr_hours"]);
        NamedRouter {
            failure: self.failure(&failure),
            overload: self.truth(&overload),
            ..NamedRouter::at(self.text(&id), self.text(&site))
        }
    }

    fn link(&mut self, field: &Field<'_>) -> NamedLink {
        let [
            id,
            a,
            b,
            route,
            backup_routes,
            restorable,
            return_route,
            unavailability,
            mtbf_hours,
            mttr_hours,
            rating @ ..,
        ] = self.object(
            field,
            [
                "id",
                "a",
                "b",
                "route",
                "backup_routes",
                "restorable",
                "return_route",
                "unavailability",
                "mtbf_hours",
                "mttr_hours",
                "capacity",
                "metric",
                "return_capacity",
                "return_metric",
                "delay_ms",
            ],
        );
        NamedLink {
            id: self.text(&id),
            a: self.text(&a),
            b: self.text(&b),
            route: self.list(&route, Self::text),
            recovery: Recovery {
                backup_routes: self.list(&backup_routes, Self::backup),
                restorable: self.truth(&restorable),
                return_route: self.list(&return_route, Self::text),
            },
            rating: self.rating(&rating),
            failure: self.failure(&[unavailability, mtbf_hours, mttr_hours]),
            groups: Vec::new(),
        }
    }

    fn backup(&mut self, field: &Field<'_>) -> BackupRoute<String> {
        let [fibres, return_fibres] = self.object(field, ["fibres", "return_fibres"]);
        BackupRoute { fibres: self.list(&fibres, Self::text), return_fibres: self.list(&return_fibres, Self::text) }
    }

    fn bundle(&mut self, field: &Field<'_>) -> Bundle<String> {
        let [id, links, min_links] = self.object(field, ["id", "links", "min_links"]);
        let min_links = self.whole_number(&min_links).map_or(1, |count| count as usize);
        Bundle { id: self.text(&id), links: self.list(&links, Self::text), min_links }
    }

    fn whole_number(&mut self, field: &Field<'_>) -> Option<f64> {
        let number = self.number(field)?;
        if number.fract() != 0.0 || number < 0.0 {
            self.wrong_type(field, "a whole number");
        }
        Some(number.abs().ceil())
    }

    fn truth(&mut self, field: &Field<'_>) -> bool {
        if !matches!(field.value, Json::Bool(_) | Json::Null) {
            self.wrong_type(field, "true or false");
        }
        matches!(field.value, Json::Bool(true))
    }

    fn failure(&mut self, fields: &[Field<'_>; 3]) -> FailureData {
        let [unavailability, mtbf_hours, mttr_hours] = fields.each_ref().map(|field| self.number(field));
        FailureData { unavailability, mtbf_hours, mttr_hours }
    }

    /// The fields `keys` of an object, null where absent. Any other key is a fault.
    fn object<'f, const N: usize>(&mut self, field: &'f Field<'f>, keys: [&'static str; N]) -> [Field<'f>; N] {
        let mut found = [None; N];
        match field.value {
            Json::Null => {}
            Json::Object(entries) => {
                for (key, value) in entries {
                    let as_written = keys.iter().position(|known| known == key);
                    let at = as_written.or_else(|| keys.iter().position(|known| is_camel_case_of(key, known)));
                    let message = match at {
                        Some(at) if found[at].is_none() => {
                            found[at] = Some(value);
                            continue;
                        }
                        Some(_) => "the key comes twice".into(),
                        None => self.unknown_key(key, &keys),
                    };
                    self.faults.add(field.child(Step::Key(key), value).path(), message);
                }
            }
            _ => self.wrong_type(field, "an object"),
        }
        std::array::from_fn(|at| field.child(Step::Key(keys[at]), found[at].unwrap_or(&Json::Null)))
    }

    /// What to say of a key that is none of `known`. Nothing, once faults are only counted.
    fn unknown_key(&self, key: &str, known: &[&str]) -> String {
        if self.faults.count() >= Faults::MOST_LISTED {
            return String::new();
        }
        match nearest(key, known.iter().copied()) {
            Some(meant) => format!("unknown key: did you mean {}?", quoted(meant)),
            None => format!("unknown key: the keys here are {}", known.join(", ")),
        }
    }

    fn list<T>(&mut self, field: &Field<'_>, item: impl Fn(&mut Self, &Field<'_>) -> T) -> Vec<T> {
        match field.value {
            Json::List(items) => {
                items.iter().enumerate().map(|(at, value)| item(self, &field.child(Step::Index(at), value))).collect()
            }
            Json::Null => Vec::new(),
            _ => {
                self.wrong_type(field, "a list");
                Vec::new()
            }
        }
    }

    fn text(&mut self, field: &Field<'_>) -> String {
        if !matches!(field.value, Json::Text(_) | Json::Null) {
            self.wrong_type(field, "text in quotes");
        }
        match field.value {
            Json::Text(text) => text.to_string(),
            // Taking what was meant spares the author the faults that would follow from this one.
            Json::Integer(value) => value.to_string(),
            _ => String::new(),
        }
    }

    fn number(&mut self, field: &Field<'_>) -> Option<f64> {
        let number = match field.value {
            Json::Null => return None,
            Json::Integer(value) => Some(*value as f64),
            Json::Number(value) => Some(*value),
            Json::Text(text) => text.parse().ok(),
            _ => None,
        };
        if number.is_none() {
            self.wrong_type(field, "a number");
        }
        number
    }

    fn wrong_type(&mut self, field: &Field<'_>, wanted: &str) {
        self.faults.add(field.path(), format!("expected {wanted}, found {}", field.value.kind()));
    }
}

fn is_camel_case_of(key: &str, snake_case: &'static str) -> bool {
    let mut words = snake_case.split('_');
    let first = words.next().unwrap_or_default().chars();
    let capitalised =
        |word: &'static str| word.chars().take(1).map(|letter| letter.to_ascii_uppercase()).chain(word.chars().skip(1));
    key.chars().eq(first.chain(words.flat_map(capitalised)))
}
