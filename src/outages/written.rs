//! Puts what was fitted into the network.

use std::collections::HashSet;

use super::histories::NAMES_SHOWN;
use super::{ElementFit, SuspectedGroup};
use crate::error::{Result, quoted, some_of};
use crate::model::{FailureData, FailureModel, NamedGroup, NamedNetwork, Network, RiskKind};

/// A present repair time of so many times the pool's was given for a reason, such as the sea.
const SPECIAL_TIMES_POOLED: f64 = 4.0;

/// The network with the new groups, which have no failure data yet.
pub(super) fn with_groups(network: &Network, suspected: &[SuspectedGroup]) -> Result<Network> {
    let taken: HashSet<&str> = network.groups.iter().map(|group| &*group.id).collect();
    let ids = (1..).map(|number: usize| format!("suspected-{number}")).filter(|id| !taken.contains(&**id));
    let new = suspected.iter().filter(|group| group.is_new).zip(ids);
    let groups: Vec<NamedGroup> = new
        .map(|(group, id)| NamedGroup { id, fibres: network.fibre_names(&group.fibres), ..Default::default() })
        .collect();
    if groups.is_empty() { Ok(network.clone()) } else { network.with_more_groups(groups, &[]) }
}

pub(super) fn with_figures(
    network: &Network,
    elements: &[ElementFit],
    model: &FailureModel,
    warnings: &mut Vec<String>,
) -> Result<Network> {
    let is_lost = |element: &&ElementFit| {
        let present = element.risk.repair_hours(network, model);
        element.outages == 0 && present > Some(SPECIAL_TIMES_POOLED * element.mttr_hours)
    };
    let lost: Vec<String> = elements.iter().filter(is_lost).map(|element| quoted(element.risk.name(network))).collect();
    if !lost.is_empty() {
        warnings.push(format!(
            "these have no outage in the log, and get the pooled repair time in place of a far longer one: {}",
            some_of(&lost, NAMES_SHOWN)
        ));
    }

    network.extended(|named| {
        for element in elements {
            let Some(record) = element.risk.record(network) else { continue };
            let failure = FailureData {
                unavailability: None,
                mtbf_hours: Some(element.mtbf_hours()),
                mttr_hours: Some(element.mttr_hours),
            };
            put(named, record.kind, record.position, failure, warnings);
        }
    })
}

fn put(named: &mut NamedNetwork, kind: RiskKind, at: usize, failure: FailureData, warnings: &mut Vec<String>) {
    // The saved model's unavailabilities would replace what was fitted.
    let mut drop_saved = |saved: &mut Option<f64>| {
        if let Some(unavailability) = saved.take() {
            warnings.push(format!(
                "the fitted figures replace the unavailability of {unavailability} for every {}",
                kind.noun()
            ));
        }
    };
    match (kind, &mut named.logical) {
        (RiskKind::Fibre, _) => {
            named.fibres[at].failure = failure;
            drop_saved(&mut named.failure_model.fibre_unavailability);
        }
        (RiskKind::Site, _) => {
            named.sites[at].failure = failure;
            drop_saved(&mut named.failure_model.node_unavailability);
        }
        (RiskKind::Router, Some(layer)) => {
            layer.routers[at].failure = failure;
            drop_saved(&mut named.failure_model.routers.unavailability);
        }
        (RiskKind::Link, Some(layer)) => layer.links[at].failure = failure,
        // A corridor that has been measured is no longer priced by its length.
        (RiskKind::Group, _) => {
            named.risk_groups[at].failure = failure;
            named.risk_groups[at].stretch = None;
        }
        (RiskKind::Router | RiskKind::Link, None) => {}
    }
}
