//! What refers to links: risk groups, bundles and pinned paths.

use std::collections::{HashMap, HashSet};

use crate::error::{Result, quoted};
use crate::formats::live::layer::Layer;
use crate::formats::log::Log;
use crate::formats::spelling::caseless;
use crate::formats::{notices, second};
use crate::model::{Equipment, NamedGroup, NamedLayer, NamedNetwork};

/// Something of the inventory's that takes a link down.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Risk<'a> {
    Fibre(&'a str),
    Group(usize),
}

/// Adds the database's risk groups, but for those whose links the inventory already knows to share a risk.
///
/// `members` are the layer's links for each of the database's, and `has_route` says which of those have a known route.
pub fn add_groups(
    whole: &mut NamedNetwork,
    layer: &NamedLayer,
    live: &Layer,
    members: &[Vec<usize>],
    has_route: &[bool],
    log: &mut Log,
) -> Result<()> {
    let mut groups_of: HashMap<&str, Vec<usize>> = HashMap::new();
    for (at, group) in whole.risk_groups.iter().enumerate() {
        for fibre in &group.fibres {
            groups_of.entry(fibre).or_default().push(at);
        }
    }
    let risks_of = |link: usize| -> HashSet<Risk<'_>> {
        let route = layer.links[link].route.iter().filter(|_| has_route[link]);
        let groups = route.clone().filter_map(|fibre| groups_of.get(fibre.as_str())).flatten();
        route.map(|fibre| Risk::Fibre(fibre)).chain(groups.map(|&at| Risk::Group(at))).collect()
    };

    let mut added = Vec::new();
    for (id, live_links) in live.groups() {
        let links = || live_links.iter().flat_map(|&at| &members[at]).copied();
        let mut shared: Option<HashSet<Risk<'_>>> = None;
        for link in links() {
            log.meter.step()?;
            let own = risks_of(link);
            shared = Some(shared.map_or_else(|| own.clone(), |shared| &shared & &own));
        }
        if shared.is_some_and(|shared| !shared.is_empty()) {
            log.remark_of(notices::IGP_SRLGS_KNOWN, id);
        } else {
            let links = links().map(|link| layer.links[link].id.clone()).collect();
            added.push(NamedGroup {
                id: id.into(),
                equipment: Equipment { links, ..Equipment::default() },
                ..NamedGroup::default()
            });
        }
    }
    second::add_groups(whole, added, log);
    Ok(())
}

/// Takes the links that are not up out of the layer, and out of all that lists them.
pub fn remove_links(whole: &mut NamedNetwork, layer: &mut NamedLayer, is_up: &[bool], log: &mut Log) {
    let down = layer.links.iter().zip(is_up).filter(|(_, is_up)| !**is_up).map(|(link, _)| link.id.clone());
    let down: Vec<String> = down.collect();
    let mut gone: HashSet<String> = down.iter().cloned().collect();
    log.left_out.links.extend(down);
    layer.links.retain(|link| !gone.contains(&link.id));

    for bundle in &mut layer.bundles {
        bundle.links.retain(|link| !gone.contains(link));
        bundle.min_links = bundle.min_links.min(bundle.links.len());
    }
    whole.risk_groups.retain_mut(|group| {
        let had_members = !second::has_no_members(group);
        group.equipment.links.retain(|link| !gone.contains(link));
        let is_emptied = had_members && second::has_no_members(group);
        if is_emptied {
            log.remark_of(notices::INACTIVE_GROUPS_LEFT_OUT, &group.id);
            log.left_out.groups.insert(caseless(&group.id));
        }
        !is_emptied
    });
    gone.extend(layer.bundles.extract_if(.., |bundle| bundle.links.is_empty()).map(|bundle| bundle.id));

    // With no path left, a pinned demand would pass for one that follows the IGP.
    for demand in whole.demands.iter_mut().filter(|demand| !demand.paths.is_empty()) {
        let count = demand.paths.len();
        demand.paths.retain(|path| !path.iter().any(|link| gone.contains(link)));
        if demand.paths.is_empty() && !demand.fallback {
            let problem = "is pinned to links that are not up: give it another path or a fallback, or leave it out";
            log.demands.faults.add("demands", format!("demand {} {problem}", quoted(&demand.id)));
        } else if demand.paths.len() < count {
            log.warn_of(notices::IGP_PATHS_LEFT_OUT, &demand.id);
        }
    }
}
