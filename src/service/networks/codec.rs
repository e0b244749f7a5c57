//! The `Network` message to the library's network and back.
//!
//! Every message and every part of the model is taken apart in full, with no `..`, so that a field which is added to
//! either does not compile until it is carried both ways.

use std::collections::HashMap;

use crate::api as pb;
use crate::budget::checkpoint;
use crate::error::Result;
use crate::geometry::Position;
use crate::model::{
    BackupRoute, Bundle, CreditTier, Demand, DemandSpec, Equipment, FailureData, Geometry, NamedFibre, NamedGroup,
    NamedLayer, NamedLink, NamedNetwork, NamedRouter, Network, Rating, Recovery, RouterModel, SavedModel, Site,
    Stretch, Timeline,
};

pub(crate) fn decode_network(network: &pb::Network) -> Result<Network> {
    let pb::Network { name, physical, risk_groups, logical, demands, timeline, failure_model } = network;
    let nothing = pb::PhysicalLayer::default();
    let pb::PhysicalLayer { nodes, links } = physical.as_ref().unwrap_or(&nothing);
    Network::checked(NamedNetwork {
        name: name.clone(),
        sites: nodes.iter().cloned().map(decode_site).collect(),
        fibres: links.iter().cloned().map(decode_fibre).collect(),
        risk_groups: risk_groups.iter().cloned().map(decode_group).collect(),
        logical: logical.as_ref().map(decode_logical),
        demands: decode_demands(demands),
        timeline: timeline.map(decode_timeline),
        failure_model: decode_saved_model(failure_model.unwrap_or_default()),
    })
}

/// Puts a logical layer on the fibres of `topology`.
pub(crate) fn decode_layer(topology: &Network, layer: &Option<pb::LogicalLayer>) -> Result<Network> {
    topology.with_layer(&layer.as_ref().map(decode_logical).unwrap_or_default())
}

/// The same with a routing's name and its own risk groups.
pub(crate) fn decode_routing(topology: &Network, routing: &pb::Routing) -> Result<Network> {
    let pb::Routing { name, logical, risk_groups, id: _, topology_id: _ } = routing;
    let network = decode_layer(topology, logical)?.named(name)?;
    if risk_groups.is_empty() {
        return Ok(network);
    }
    let mut whole = encode_network(&network);
    put_groups(&mut whole.risk_groups, risk_groups.clone());
    decode_network(&whole)
}

/// Puts each of a routing's risk groups in place of the topology's of the same id, or else after them.
pub(crate) fn put_groups(of_topology: &mut Vec<pb::RiskGroup>, of_routing: Vec<pb::RiskGroup>) {
    let mut places: HashMap<String, usize> = of_topology.iter().map(|group| group.id.clone()).zip(0..).collect();
    for group in of_routing {
        match places.remove(&group.id) {
            Some(place) => of_topology[place] = group,
            None => of_topology.push(group),
        }
    }
}

/// The physical layer that a topology stands for.
pub(crate) fn decode_topology(topology: pb::Topology) -> Result<Network> {
    let pb::Topology { name, physical, risk_groups, failure_model, id: _ } = topology;
    decode_network(&pb::Network {
        name,
        physical,
        risk_groups,
        failure_model,
        logical: None,
        demands: Vec::new(),
        timeline: None,
    })
}

/// A missing start becomes one that validation refuses.
pub(crate) fn decode_timeline(pb::Timeline { start_time, slot_seconds }: pb::Timeline) -> Timeline {
    Timeline { start_seconds: start_time.map_or(i64::MIN, |time| time.seconds), slot_seconds }
}

fn encode_timeline(Timeline { start_seconds, slot_seconds }: Timeline) -> pb::Timeline {
    pb::Timeline { start_time: Some(prost_types::Timestamp { seconds: start_seconds, nanos: 0 }), slot_seconds }
}

/// A network's demands, with no name.
pub(crate) fn encode_matrix(network: &Network) -> pb::TrafficMatrix {
    pb::TrafficMatrix {
        demands: network.demands().iter().map(|demand| encode_demand(network.demand_by_name(demand))).collect(),
        timeline: network.stated_timeline().map(encode_timeline),
        ..Default::default()
    }
}

fn decode_site(site: pb::Site) -> Site {
    let pb::Site { id, longitude, latitude, unavailability, mtbf_hours, mttr_hours, overload } = site;
    Site { id, longitude, latitude, failure: FailureData { unavailability, mtbf_hours, mttr_hours }, overload }
}

pub(crate) fn decode_demands(demands: &[pb::Demand]) -> Vec<DemandSpec> {
    demands.iter().cloned().map(decode_demand).collect()
}

pub(super) fn decode_demand(demand: pb::Demand) -> DemandSpec {
    checkpoint();
    let pb::Demand {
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
    let paths = paths.into_iter().map(|pb::Path { links }| links).collect();
    let credits = decode_tiers(&credits);
    Demand {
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
    }
}

pub(crate) fn decode_tiers(tiers: &[pb::CreditTier]) -> Vec<CreditTier> {
    tiers.iter().map(|&pb::CreditTier { below, share }| CreditTier { below, share }).collect()
}

fn decode_fibre(fibre: pb::Fibre) -> NamedFibre {
    checkpoint();
    let pb::Fibre {
        id,
        a,
        b,
        length_km,
        unavailability,
        mtbf_hours,
        mttr_hours,
        capacity,
        metric,
        return_capacity,
        return_metric,
        delay_ms,
        geometry,
    } = fibre;
    let failure = FailureData { unavailability, mtbf_hours, mttr_hours };
    let geometry =
        if geometry.is_empty() { Geometry::default() } else { geometry.into_iter().map(decode_position).collect() };
    NamedFibre {
        id,
        a,
        b,
        length_km,
        failure,
        rating: Rating { capacity, metric, return_capacity, return_metric, delay_ms },
        geometry,
    }
}

/// A missing coordinate becomes one that validation refuses.
pub(crate) fn decode_position(pb::Position { longitude, latitude }: pb::Position) -> Position {
    Position::new(longitude.unwrap_or(f64::NAN), latitude.unwrap_or(f64::NAN))
}

pub(crate) fn encode_position(Position { longitude, latitude }: Position) -> pb::Position {
    pb::Position { longitude: Some(longitude), latitude: Some(latitude) }
}

fn decode_group(group: pb::RiskGroup) -> NamedGroup {
    checkpoint();
    let pb::RiskGroup { id, links, nodes, unavailability, mtbf_hours, mttr_hours, stretch, routers, logical_links } =
        group;
    let failure = FailureData { unavailability, mtbf_hours, mttr_hours };
    let stretch = stretch.map(|pb::Stretch { from_km, to_km }| Stretch { from_km, to_km });
    NamedGroup {
        id,
        fibres: links,
        sites: nodes,
        failure,
        stretch,
        equipment: Equipment { routers, links: logical_links },
    }
}

fn decode_logical(layer: &pb::LogicalLayer) -> NamedLayer {
    let pb::LogicalLayer { nodes, links, bundles } = layer;
    let bundle = |pb::Bundle { id, links, min_links }| Bundle { id, links, min_links: min_links.unwrap_or(1) as usize };
    NamedLayer {
        routers: nodes.iter().cloned().map(decode_router).collect(),
        links: links.iter().cloned().map(decode_link).collect(),
        bundles: bundles.iter().cloned().map(bundle).collect(),
    }
}

fn decode_router(router: pb::Router) -> NamedRouter {
    let pb::Router { id, site, unavailability, mtbf_hours, mttr_hours, overload } = router;
    NamedRouter {
        id,
        site,
        failure: FailureData { unavailability, mtbf_hours, mttr_hours },
        overload,
        groups: Vec::new(),
    }
}

pub(crate) fn decode_saved_model(model: pb::SavedFailureModel) -> SavedModel {
    let pb::SavedFailureModel {
        fibre_unavailability,
        node_unavailability,
        cuts_per_km_year,
        mttr_hours,
        default_length_km,
        router_unavailability,
        router_mttr_hours,
        repair_sigma,
    } = model;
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

fn decode_link(link: pb::LogicalLink) -> NamedLink {
    checkpoint();
    let pb::LogicalLink {
        id,
        a,
        b,
        route,
        backup_routes,
        restorable,
        return_route,
        capacity,
        metric,
        return_capacity,
        return_metric,
        delay_ms,
        unavailability,
        mtbf_hours,
        mttr_hours,
    } = link;
    let backup = |pb::BackupRoute { fibres, return_fibres }| BackupRoute { fibres, return_fibres };
    let backup_routes = backup_routes.into_iter().map(backup).collect();
    let recovery = Recovery { return_route, backup_routes, restorable };
    let rating = Rating { capacity, metric, return_capacity, return_metric, delay_ms };
    let failure = FailureData { unavailability, mtbf_hours, mttr_hours };
    NamedLink { id, a, b, route, recovery, rating, failure, groups: Vec::new() }
}

pub(crate) fn encode_network(network: &Network) -> pb::Network {
    let NamedNetwork { name, sites, fibres, risk_groups, logical, demands, timeline, failure_model } =
        network.by_name();
    pb::Network {
        name,
        physical: Some(pb::PhysicalLayer {
            nodes: sites.into_iter().map(encode_site).collect(),
            links: fibres.into_iter().map(encode_fibre).collect(),
        }),
        risk_groups: risk_groups.into_iter().map(encode_group).collect(),
        logical: logical.map(encode_logical),
        demands: demands.into_iter().map(encode_demand).collect(),
        timeline: timeline.map(encode_timeline),
        failure_model: (failure_model != SavedModel::default()).then(|| encode_saved_model(failure_model)),
    }
}

fn encode_saved_model(model: SavedModel) -> pb::SavedFailureModel {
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
    pb::SavedFailureModel {
        fibre_unavailability,
        node_unavailability,
        cuts_per_km_year,
        mttr_hours,
        default_length_km,
        router_unavailability,
        router_mttr_hours,
        repair_sigma,
    }
}

fn encode_router(NamedRouter { id, site, failure, overload, groups: _ }: NamedRouter) -> pb::Router {
    let FailureData { unavailability, mtbf_hours, mttr_hours } = failure;
    pb::Router { id, site, unavailability, mtbf_hours, mttr_hours, overload }
}

pub(crate) fn encode_demand(demand: DemandSpec) -> pb::Demand {
    checkpoint();
    let Demand {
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
    let paths = paths.into_iter().map(|links| pb::Path { links }).collect();
    let credits = credits.into_iter().map(|CreditTier { below, share }| pb::CreditTier { below, share }).collect();
    pb::Demand {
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
    }
}

fn encode_site(site: Site) -> pb::Site {
    let Site { id, longitude, latitude, failure: FailureData { unavailability, mtbf_hours, mttr_hours }, overload } =
        site;
    pb::Site { id, longitude, latitude, unavailability, mtbf_hours, mttr_hours, overload }
}

fn encode_fibre(NamedFibre { id, a, b, length_km, failure, rating, geometry }: NamedFibre) -> pb::Fibre {
    checkpoint();
    let FailureData { unavailability, mtbf_hours, mttr_hours } = failure;
    let Rating { capacity, metric, return_capacity, return_metric, delay_ms } = rating;
    let geometry = geometry.iter().copied().map(encode_position).collect();
    pb::Fibre {
        id,
        a,
        b,
        length_km,
        unavailability,
        mtbf_hours,
        mttr_hours,
        capacity,
        metric,
        return_capacity,
        return_metric,
        delay_ms,
        geometry,
    }
}

fn encode_group(NamedGroup { id, fibres, sites, failure, stretch, equipment }: NamedGroup) -> pb::RiskGroup {
    let Equipment { routers, links: logical_links } = equipment;
    let FailureData { unavailability, mtbf_hours, mttr_hours } = failure;
    let stretch = stretch.map(|Stretch { from_km, to_km }| pb::Stretch { from_km, to_km });
    pb::RiskGroup {
        id,
        links: fibres,
        nodes: sites,
        unavailability,
        mtbf_hours,
        mttr_hours,
        stretch,
        routers,
        logical_links,
    }
}

fn encode_logical(NamedLayer { routers, links, bundles }: NamedLayer) -> pb::LogicalLayer {
    // The default is left out, so that spelling it out does not change an id.
    let bundle = |Bundle { id, links, min_links }| pb::Bundle {
        id,
        links,
        min_links: (min_links > 1).then_some(min_links as u32),
    };
    pb::LogicalLayer {
        nodes: routers.into_iter().map(encode_router).collect(),
        links: links.into_iter().map(encode_link).collect(),
        bundles: bundles.into_iter().map(bundle).collect(),
    }
}

fn encode_link(NamedLink { id, a, b, route, recovery, rating, failure, groups: _ }: NamedLink) -> pb::LogicalLink {
    let FailureData { unavailability, mtbf_hours, mttr_hours } = failure;
    let Recovery { return_route, backup_routes, restorable } = recovery;
    let Rating { capacity, metric, return_capacity, return_metric, delay_ms } = rating;
    let backup = |BackupRoute { fibres, return_fibres }| pb::BackupRoute { fibres, return_fibres };
    let backup_routes = backup_routes.into_iter().map(backup).collect();
    pb::LogicalLink {
        id,
        a,
        b,
        route,
        backup_routes,
        restorable,
        return_route,
        capacity,
        metric,
        return_capacity,
        return_metric,
        delay_ms,
        unavailability,
        mtbf_hours,
        mttr_hours,
    }
}
