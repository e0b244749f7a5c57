//! Checks sites, fibres and risk groups.

use std::sync::Arc;

use super::failure::is_amount;
use super::geography::{check_geometry, check_stretch, measure_course};
use super::names::{PhysicalNames, check_ids, index, members};
use super::series::Series;
use super::{Fibre, FibreId, NOWHERE, NamedFibre, NamedGroup, Network, RiskGroup, Site, SiteId};
use crate::budget::checkpoint;
use crate::error::{Faults, quoted};

/// No real fibre comes near this, and sums of such lengths stay far from overflowing.
const MAX_LENGTH_KM: f64 = 1e9;

/// A network that has no routers or links yet. If there are faults, it only serves to find more.
pub(super) fn physical_layer(
    name: String,
    sites: Vec<Site>,
    fibres: Vec<NamedFibre>,
    groups: &[NamedGroup],
    faults: &mut Faults,
) -> Network {
    if sites.is_empty() {
        faults.add("physical.nodes", "a network needs at least one node");
    }
    let names = PhysicalNames {
        sites: index("physical.nodes", sites.iter().map(|site| &site.id), SiteId, faults),
        fibres: index("physical.links", fibres.iter().map(|fibre| &fibre.id), FibreId, faults),
    };
    check_ids("risk_groups", groups.iter().map(|group| &group.id), faults);

    for (at, site) in sites.iter().enumerate() {
        check_site(at, site, faults);
    }
    let mut fibres: Vec<Fibre> =
        fibres.into_iter().enumerate().map(|(at, fibre)| check_fibre(at, fibre, &names, faults)).collect();
    let groups = groups.iter().enumerate().map(|(at, group)| check_group(at, group, &names, faults)).collect();

    // A course can only be drawn between sites that exist.
    if faults.count() == 0 {
        for fibre in fibres.iter_mut().filter(|fibre| fibre.length_km.is_none()) {
            fibre.length_km = measure_course(fibre, &sites);
        }
    }
    Network {
        sites: sites.into(),
        fibres: fibres.into(),
        groups,
        routers: Arc::default(),
        links: Arc::default(),
        bundles: Arc::default(),
        demands: Arc::default(),
        series: Series::default(),
        name,
        layered: false,
        saved_model: Default::default(),
        asked_of_routers: Default::default(),
        names: Arc::new(names),
        views: Default::default(),
    }
}

fn check_site(at: usize, site: &Site, faults: &mut Faults) {
    let path = |field: &str| format!("physical.nodes[{at}].{field}");
    let owner = || format!("node {}", quoted(&site.id));
    site.failure.check(path, owner, faults);
    for (field, degrees) in [("longitude", site.longitude), ("latitude", site.latitude)] {
        if let Some(degrees) = degrees.filter(|degrees| !degrees.is_finite()) {
            faults.add(path(field), format!("{} has {degrees}, not a coordinate", owner()));
        }
    }
}

fn check_fibre(at: usize, fibre: NamedFibre, names: &PhysicalNames, faults: &mut Faults) -> Fibre {
    checkpoint();
    let path = |field: &str| format!("physical.links[{at}].{field}");
    let owner = || format!("fibre {}", quoted(&fibre.id));
    let mut site_named = |field: &str, name: &String| {
        names.sites.get(name).copied().unwrap_or_else(|| {
            faults.add(path(field), format!("{} ends at unknown node {}", owner(), quoted(name)));
            NOWHERE
        })
    };
    let a = site_named("a", &fibre.a);
    let b = site_named("b", &fibre.b);
    if a == b && a != NOWHERE {
        faults.add(path("b"), format!("{} joins node {} to itself", owner(), quoted(&fibre.a)));
    }

    if let Some(length) = fibre.length_km.filter(|&length| !(is_amount(length) && length <= MAX_LENGTH_KM)) {
        faults.add(path("length_km"), format!("{} has {length}, not a length from 0 to {MAX_LENGTH_KM:e}", owner()));
    }
    fibre.failure.check(path, owner, faults);
    check_geometry(at, &fibre, faults);
    fibre.ending_at(a, b)
}

fn check_group(at: usize, group: &NamedGroup, names: &PhysicalNames, faults: &mut Faults) -> RiskGroup {
    let path = |field: &str| format!("risk_groups[{at}].{field}");
    let owner = || format!("risk group {}", quoted(&group.id));
    group.failure.check(path, owner, faults);
    check_stretch(at, group, faults);

    let mut unknown = |field: &str, kind: &str, name: &str| {
        faults.add(path(field), format!("{} holds unknown {kind} {}", owner(), quoted(name)));
    };
    let fibres = members(&group.fibres, &names.fibres, |name| unknown("links", "fibre", name));
    let sites = members(&group.sites, &names.sites, |name| unknown("nodes", "node", name));
    group.holding(fibres, sites, ())
}
