//! Writes our own JSON, indented and without absent fields.

use serde_json::{Value, json};

use crate::network::{FailureData, NetworkSpec};

/// The text of the file.
pub fn write(spec: &NetworkSpec) -> String {
    format!("{:#}\n", to_value(spec))
}

/// The document.
pub fn to_value(spec: &NetworkSpec) -> Value {
    let sites = spec.sites.iter().map(|site| {
        failing(json!({"id": site.id, "longitude": site.longitude, "latitude": site.latitude}), &site.failure)
    });
    let fibres = spec.fibres.iter().map(|fibre| {
        failing(json!({"id": fibre.id, "a": fibre.a, "b": fibre.b, "length_km": fibre.length_km}), &fibre.failure)
    });
    let groups = spec
        .risk_groups
        .iter()
        .map(|group| failing(json!({"id": group.id, "links": group.fibres, "nodes": group.sites}), &group.failure));
    let logical = spec.logical.as_ref().map(|logical| {
        let routers = logical.routers.iter().map(|router| json!({"id": router.id, "site": router.site}));
        let links =
            logical.links.iter().map(|link| json!({"id": link.id, "a": link.a, "b": link.b, "route": link.route}));
        json!({"nodes": Value::from_iter(routers), "links": Value::from_iter(links)})
    });
    let mut root = json!({
        "name": spec.name,
        "physical": {"nodes": Value::from_iter(sites), "links": Value::from_iter(fibres)},
        "risk_groups": Value::from_iter(groups),
        "logical": logical,
    });
    prune(&mut root);
    root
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
