//! The version of our own files, which keeps an older release from reading part of a newer one.
//!
//! Our JSON needs none, since an unknown key is refused. But an unknown column, attribute or property is only warned of. So
//! the other formats state their version where an older release refuses it, and only if they have a key of that version.

use serde_json::Value;

use super::json::Json;
use crate::error::quoted;
use crate::model::{DemandSpec, FailureData, NamedLink, NamedNetwork, NamedRouter, Rating, SavedModel};

/// Version 3 has equipment, ratings each way, classes, series and the failure model.
pub(super) const LATEST: &str = "3";
/// What states it: a kind of record in CSV, and a key beside those of our JSON.
pub(super) const KEY: &str = "version";

/// Whether a network has a key that only the latest version has.
pub(super) fn needs_latest(spec: &NamedNetwork) -> bool {
    let is_new_rating = |rating: Rating| rating != Rating::new(rating.capacity, rating.metric);
    let is_new_router = |router: &NamedRouter| router.overload || router.failure != FailureData::default();
    let is_new_link = |link: &NamedLink| is_new_rating(link.rating) || link.failure != FailureData::default();
    let is_new_demand = |demand: &DemandSpec| {
        let has_contract = demand.fee.is_some() || !demand.credits.is_empty();
        has_contract
            || demand.priority != 0
            || demand.max_loss != 0.0
            || demand.fallback
            || !demand.other_sources.is_empty()
    };
    spec.failure_model != SavedModel::default()
        || spec.sites.iter().any(|site| site.overload)
        || spec.fibres.iter().any(|fibre| is_new_rating(fibre.rating))
        || spec.risk_groups.iter().any(|group| !group.equipment.is_empty())
        || spec.logical.iter().flat_map(|layer| &layer.routers).any(is_new_router)
        || spec.logical.iter().flat_map(|layer| &layer.links).any(is_new_link)
        || spec.demands.iter().any(|demand| is_new_demand(demand) || !demand.rates.is_empty())
}

/// Adds the version that `spec` needs to `rest`, the JSON that a graph or a map carries.
pub(super) fn state_in(rest: &mut Value, spec: &NamedNetwork) {
    if let Value::Object(rest) = rest
        && needs_latest(spec)
    {
        rest.insert(KEY.into(), LATEST.into());
    }
}

/// Takes the version out of such JSON, and checks it.
pub(super) fn take_from(rest: &mut Json<'_>) -> Result<(), String> {
    let Json::Object(entries) = rest else { return Ok(()) };
    let Some(at) = entries.iter().position(|(key, _)| key == KEY) else { return Ok(()) };
    let (_, stated) = entries.remove(at);
    check(&stated.text())
}

pub(super) fn check(stated: &str) -> Result<(), String> {
    if stated == LATEST {
        return Ok(());
    }
    Err(format!("the file is of version {}, and this release reads up to {LATEST}: upgrade crosscut", quoted(stated)))
}
