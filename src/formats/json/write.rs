//! Writes our own JSON, indented and without absent fields.

use serde_json::{Value, json};

use crate::network::{
    BackupRoute, Bundle, Details, FailureData, FibreSpec, LinkSpec, LogicalSpec, NetworkSpec, Recovery, RiskGroupSpec,
    RouterSpec, Site,
};

/// The text of the file.
pub fn write(spec: &NetworkSpec, details: &Details) -> String {
    format!("{:#}\n", to_value(spec, details))
}

/// The document. Each part is taken apart in full, so that a new field does not compile until it is written.
pub fn to_value(spec: &NetworkSpec, details: &Details) -> Value {
    let NetworkSpec { name, sites, fibres, risk_groups, logical } = spec;
    let sites = sites.iter().map(|Site { id, longitude, latitude, failure }| {
        failing(json!({"id": id, "longitude": longitude, "latitude": latitude}), failure)
    });
    let fibres = fibres.iter().map(|FibreSpec { id, a, b, length_km, failure }| {
        failing(json!({"id": id, "a": a, "b": b, "length_km": length_km}), failure)
    });
    let groups = risk_groups.iter().map(|RiskGroupSpec { id, fibres, sites, failure }| {
        failing(json!({"id": id, "links": fibres, "nodes": sites}), failure)
    });
    let logical = logical.as_ref().map(|logical| layer(logical, details));
    let mut root = json!({
        "name": name,
        "physical": {"nodes": Value::from_iter(sites), "links": Value::from_iter(fibres)},
        "risk_groups": Value::from_iter(groups),
        "logical": logical,
    });
    prune(&mut root);
    root
}

fn layer(LogicalSpec { routers, links }: &LogicalSpec, details: &Details) -> Value {
    let Details { links: _, bundles } = details;
    let routers = routers.iter().map(|RouterSpec { id, site }| json!({"id": id, "site": site}));
    let links = links.iter().enumerate().map(|(at, LinkSpec { id, a, b, route })| {
        let Recovery { return_route, backup_routes, restorable } = details.link(at);
        let backups = backup_routes
            .iter()
            .map(|BackupRoute { fibres, return_fibres }| json!({"fibres": fibres, "return_fibres": return_fibres}));
        json!({
            "id": id, "a": a, "b": b, "route": route, "return_route": return_route,
            "backup_routes": Value::from_iter(backups), "restorable": restorable.then_some(true),
        })
    });
    let bundles =
        bundles.iter().map(|Bundle { id, links, min_links }| json!({"id": id, "links": links, "min_links": min_links}));
    json!({"nodes": Value::from_iter(routers), "links": Value::from_iter(links), "bundles": Value::from_iter(bundles)})
}

fn failing(mut object: Value, failure: &FailureData) -> Value {
    object["unavailability"] = failure.unavailability.into();
    object["mtbf_hours"] = failure.mtbf_hours.into();
    object["mttr_hours"] = failure.mttr_hours.into();
    object
}

/// Removes the fields that proto JSON leaves out: null and empty ones.
fn prune(value: &mut Value) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(prune),
        Value::Object(fields) => fields.retain(|_, field| {
            prune(field);
            !(field.is_null() || *field == json!("") || *field == json!([]) || *field == json!({}))
        }),
        _ => {}
    }
}
