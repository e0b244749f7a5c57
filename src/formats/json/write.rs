//! Writes our own JSON, indented and without absent fields.

use serde_json::{Value, json};

use crate::geometry::Position;
use crate::model::{
    BackupRoute, Bundle, DemandSpec, Equipment, FailureData, NamedFibre, NamedGroup, NamedLayer, NamedLink,
    NamedNetwork, NamedRouter, Rating, Recovery, RouterModel, SavedModel, Site, Stretch,
};

/// Holds the place of a list that takes one line. No name has a control character, so none can be taken for it.
const PLACEHOLDER: &str = "\0";
const PLACEHOLDER_IN_JSON: &str = r#""\u0000""#;

/// The text of the file. A fibre's geometry takes one line, and so do a demand's rates: as indented values, a million
/// points would fill 130 MB.
pub fn write(spec: &NamedNetwork) -> String {
    let mut root = to_value(spec);
    let mut lines = Vec::new();
    let point =
        |Position { longitude, latitude }: &_| format!(r#"{{"longitude":{longitude:?},"latitude":{latitude:?}}}"#);
    for (at, fibre) in spec.fibres.iter().enumerate().filter(|(_, fibre)| !fibre.geometry.is_empty()) {
        root["physical"]["links"][at]["geometry"] = PLACEHOLDER.into();
        lines.push(format!("[{}]", fibre.geometry.iter().map(point).collect::<Vec<_>>().join(",")));
    }
    for (at, _) in spec.demands.iter().enumerate().filter(|(_, demand)| !demand.rates.is_empty()) {
        lines.push(std::mem::replace(&mut root["demands"][at]["rates"], PLACEHOLDER.into()).to_string());
    }

    let mut text = String::new();
    let mut lines = lines.into_iter();
    for part in format!("{root:#}\n").split(PLACEHOLDER_IN_JSON) {
        text += part;
        text.extend(lines.next());
    }
    text
}

/// The document, but for the geometry of fibres. Each record is taken apart in full, so that a new field does not compile
/// until it is written.
pub fn to_value(spec: &NamedNetwork) -> Value {
    let NamedNetwork { name, sites, fibres, risk_groups, logical, demands, timeline, failure_model } = spec;
    let mut root = json!({
        "name": name,
        "failure_model": saved_model(failure_model),
        "physical": {"nodes": list(sites, site), "links": list(fibres, fibre)},
        "risk_groups": list(risk_groups, group),
        "logical": logical.as_ref().map(layer),
        "timeline": timeline.map(|times| json!({"start_time": times.start_time(), "slot_seconds": times.slot_seconds})),
        "demands": list(demands, demand),
    });
    prune(&mut root);
    root
}

fn list<T>(records: &[T], write: fn(&T) -> Value) -> Value {
    records.iter().map(write).collect()
}

fn site(Site { id, longitude, latitude, failure, overload }: &Site) -> Value {
    with_failure(
        json!({"id": id, "longitude": longitude, "latitude": latitude, "overload": overload.then_some(true)}),
        failure,
    )
}

fn fibre(NamedFibre { id, a, b, length_km, failure, rating, geometry: _ }: &NamedFibre) -> Value {
    with_rating(with_failure(json!({"id": id, "a": a, "b": b, "length_km": length_km}), failure), *rating)
}

fn group(NamedGroup { id, fibres, sites, failure, stretch, equipment }: &NamedGroup) -> Value {
    let Equipment { routers, links } = equipment;
    let stretch = stretch.map(|Stretch { from_km, to_km }| json!({"from_km": from_km, "to_km": to_km}));
    let group = json!({"id": id, "links": fibres, "nodes": sites, "routers": routers, "logical_links": links, "stretch": stretch});
    with_failure(group, failure)
}

fn saved_model(model: &SavedModel) -> Value {
    let SavedModel {
        fibre_unavailability,
        node_unavailability,
        cuts_per_km_year,
        mttr_hours,
        default_length_km,
        routers,
        repair_sigma,
    } = model;
    let RouterModel { unavailability: router_unavailability, mttr_hours: router_mttr_hours } = routers;
    json!({
        "fibre_unavailability": fibre_unavailability, "node_unavailability": node_unavailability,
        "cuts_per_km_year": cuts_per_km_year, "mttr_hours": mttr_hours, "default_length_km": default_length_km,
        "router_unavailability": router_unavailability, "router_mttr_hours": router_mttr_hours,
        "repair_sigma": repair_sigma,
    })
}

fn router(NamedRouter { id, site, failure, overload, groups: _ }: &NamedRouter) -> Value {
    with_failure(json!({"id": id, "site": site, "overload": overload.then_some(true)}), failure)
}

fn layer(NamedLayer { routers, links, bundles }: &NamedLayer) -> Value {
    let bundle =
        |Bundle { id, links, min_links }: &Bundle<String>| json!({"id": id, "links": links, "min_links": min_links});
    json!({"nodes": list(routers, router), "links": list(links, link), "bundles": list(bundles, bundle)})
}

fn link(NamedLink { id, a, b, route, recovery, rating, failure, groups: _ }: &NamedLink) -> Value {
    let Recovery { return_route, backup_routes, restorable } = recovery;
    let link = json!({
        "id": id, "a": a, "b": b, "route": route, "return_route": return_route,
        "backup_routes": list(backup_routes, backup_route), "restorable": restorable.then_some(true),
    });
    with_failure(with_rating(link, *rating), failure)
}

fn backup_route(BackupRoute { fibres, return_fibres }: &BackupRoute<String>) -> Value {
    json!({"fibres": fibres, "return_fibres": return_fibres})
}

fn demand(demand: &DemandSpec) -> Value {
    let DemandSpec {
        id,
        source,
        other_sources,
        target,
        other_targets,
        rate,
        rates,
        max_delay_ms,
        availability,
        paths,
        fallback,
        priority,
        max_loss,
        fee,
        credits,
    } = demand;
    json!({
        "id": id, "source": source, "other_sources": other_sources, "target": target, "other_targets": other_targets,
        "rate": rates.is_empty().then_some(rate), "rates": rates,
        "priority": (*priority != 0).then_some(priority), "max_loss": (*max_loss != 0.0).then_some(max_loss),
        "max_delay_ms": max_delay_ms, "availability": availability,
        "paths": Value::from_iter(paths.iter().map(|links| json!({"links": links}))),
        "fallback": fallback.then_some(true), "fee": fee,
        "credits": Value::from_iter(credits.iter().map(|tier| json!({"below": tier.below, "share": tier.share}))),
    })
}

fn with_rating(mut object: Value, rating: Rating) -> Value {
    if rating != Rating::default() {
        let Rating { capacity, metric, return_capacity, return_metric, delay_ms } = rating;
        object["capacity"] = capacity.into();
        object["metric"] = metric.into();
        object["return_capacity"] = return_capacity.into();
        object["return_metric"] = return_metric.into();
        object["delay_ms"] = delay_ms.into();
    }
    object
}

fn with_failure(mut object: Value, failure: &FailureData) -> Value {
    object["unavailability"] = failure.unavailability.into();
    object["mtbf_hours"] = failure.mtbf_hours.into();
    object["mttr_hours"] = failure.mttr_hours.into();
    object
}

/// Removes the fields that proto JSON leaves out: null and empty ones.
fn prune(value: &mut Value) {
    match value {
        Value::Array(items) => {
            for item in items {
                prune(item);
            }
        }
        Value::Object(fields) => fields.retain(|_, field| {
            prune(field);
            !(field.is_null() || *field == json!("") || *field == json!([]) || *field == json!({}))
        }),
        _ => {}
    }
}
