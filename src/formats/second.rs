//! Adds the logical layer or the risk groups of a second file to a network.

use std::collections::{HashMap, HashSet};

use super::log::Log;
use super::table::Plant;
use crate::network::{FibreSpec, LinkSpec, LogicalSpec, NetworkSpec, RiskGroupSpec, RouterSpec, Site};

/// Gives `whole` the logical layer of `second`, or else one made of its links.
pub(super) fn set_logical(whole: &mut NetworkSpec, mut second: NetworkSpec, log: &mut Log) {
    if whole.logical.is_some() {
        log.warn("the network's own logical layer was replaced");
    }
    if !second.risk_groups.is_empty() {
        log.warn("the risk groups in the file of logical links were ignored");
    }
    if second.logical.is_some() && !second.sites.is_empty() {
        log.warn("the physical layer in the file of logical links was ignored");
    }
    whole.logical = Some(second.logical.take().unwrap_or_else(|| as_logical(&second, &Plant::new(whole), log)));
}

fn as_logical(graph: &NetworkSpec, plant: &Plant<'_>, log: &mut Log) -> LogicalSpec {
    log.warn("the links of the second file became logical links with no route yet, and their figures were ignored");
    let router = |node: &Site| {
        let site = plant.require_site(&node.id, log).map(String::from);
        // Validation names a site that is not there.
        RouterSpec { id: node.id.clone(), site: site.unwrap_or_default() }
    };
    let link = |link: &FibreSpec| LinkSpec::between(&link.id, &link.a, &link.b);
    LogicalSpec { routers: graph.sites.iter().map(router).collect(), links: graph.fibres.iter().map(link).collect() }
}

/// Adds `groups` to those of `whole`. One that is there already gains the members, and takes the failure data.
pub(super) fn add_groups(whole: &mut NetworkSpec, groups: Vec<RiskGroupSpec>, log: &mut Log) {
    let mut known: HashMap<_, _> = whole.risk_groups.iter().map(|group| group.id.clone()).zip(0_usize..).collect();
    for group in groups {
        // Taking the entry leaves a second group of this id for validation to refuse.
        let Some(at) = known.remove(&group.id) else {
            whole.risk_groups.push(group);
            continue;
        };
        log.warn_of(
            "risk groups that the network already had gained the new members and took the new failure data",
            &group.id,
        );
        let old = &mut whole.risk_groups[at];
        if group.failure.is_given() {
            old.failure = group.failure;
        } else {
            old.failure.mttr_hours = group.failure.mttr_hours.or(old.failure.mttr_hours);
        }
        for (members, more) in [(&mut old.fibres, group.fibres), (&mut old.sites, group.sites)] {
            let had: HashSet<String> = members.iter().cloned().collect();
            members.extend(more.into_iter().filter(|member| !had.contains(member)));
        }
    }
}
