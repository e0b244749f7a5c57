//! The `Network` message to the library's network and back.
//!
//! Every message and every part of the model is taken apart in full, with no `..`, so that a field which is added to
//! either does not compile until it is carried both ways.

use crate::api as pb;
use crate::error::Result;
use crate::network::{
    BackupRoute, Bundle, Details, FailureData, FibreSpec, LinkSpec, LogicalSpec, Network, NetworkSpec, Recovery,
    RiskGroupSpec, RouterSpec, Site,
};

pub(crate) fn decode_network(network: &pb::Network) -> Result<Network> {
    let pb::Network { name, physical, risk_groups, logical } = network;
    let nothing = pb::PhysicalLayer::default();
    let pb::PhysicalLayer { nodes, links } = physical.as_ref().unwrap_or(&nothing);
    let (logical, details) = logical.as_ref().map(decode_logical).unzip();
    let spec = NetworkSpec {
        name: name.clone(),
        sites: nodes.iter().cloned().map(decode_site).collect(),
        fibres: links.iter().cloned().map(decode_fibre).collect(),
        risk_groups: risk_groups.iter().cloned().map(decode_group).collect(),
        logical,
    };
    Network::with_details(&spec, &details.unwrap_or_default())
}

/// Puts a logical layer on the fibres of `topology`.
pub(super) fn decode_layer(topology: &Network, layer: &Option<pb::LogicalLayer>) -> Result<Network> {
    let (logical, details) = layer.as_ref().map(decode_logical).unwrap_or_default();
    topology.with_logical_details(&logical, &details)
}

fn decode_site(site: pb::Site) -> Site {
    let pb::Site { id, longitude, latitude, unavailability, mtbf_hours, mttr_hours } = site;
    Site { id, longitude, latitude, failure: FailureData { unavailability, mtbf_hours, mttr_hours } }
}

fn decode_fibre(fibre: pb::Fibre) -> FibreSpec {
    let pb::Fibre { id, a, b, length_km, unavailability, mtbf_hours, mttr_hours } = fibre;
    FibreSpec { id, a, b, length_km, failure: FailureData { unavailability, mtbf_hours, mttr_hours } }
}

fn decode_group(group: pb::RiskGroup) -> RiskGroupSpec {
    let pb::RiskGroup { id, links, nodes, unavailability, mtbf_hours, mttr_hours } = group;
    RiskGroupSpec { id, fibres: links, sites: nodes, failure: FailureData { unavailability, mtbf_hours, mttr_hours } }
}

fn decode_logical(layer: &pb::LogicalLayer) -> (LogicalSpec, Details) {
    let pb::LogicalLayer { nodes, links, bundles } = layer.clone();
    let routers = nodes.into_iter().map(|pb::Router { id, site }| RouterSpec { id, site }).collect();
    let (links, recovery) = links.into_iter().map(decode_link).unzip();
    let bundle = |pb::Bundle { id, links, min_links }| Bundle { id, links, min_links: min_links.unwrap_or(1) as usize };
    (LogicalSpec { routers, links }, Details { links: recovery, bundles: bundles.into_iter().map(bundle).collect() })
}

fn decode_link(link: pb::LogicalLink) -> (LinkSpec, Recovery<String>) {
    let pb::LogicalLink { id, a, b, route, backup_routes, restorable, return_route } = link;
    let backup = |pb::BackupRoute { fibres, return_fibres }| BackupRoute { fibres, return_fibres };
    let backup_routes = backup_routes.into_iter().map(backup).collect();
    (LinkSpec { id, a, b, route }, Recovery { return_route, backup_routes, restorable })
}

pub(crate) fn encode_network(network: &Network) -> pb::Network {
    let (NetworkSpec { name, sites, fibres, risk_groups, logical }, details) = network.describe();
    pb::Network {
        name,
        physical: Some(pb::PhysicalLayer {
            nodes: sites.into_iter().map(encode_site).collect(),
            links: fibres.into_iter().map(encode_fibre).collect(),
        }),
        risk_groups: risk_groups.into_iter().map(encode_group).collect(),
        logical: logical.map(|logical| encode_logical(logical, details)),
    }
}

fn encode_site(site: Site) -> pb::Site {
    let Site { id, longitude, latitude, failure: FailureData { unavailability, mtbf_hours, mttr_hours } } = site;
    pb::Site { id, longitude, latitude, unavailability, mtbf_hours, mttr_hours }
}

fn encode_fibre(fibre: FibreSpec) -> pb::Fibre {
    let FibreSpec { id, a, b, length_km, failure: FailureData { unavailability, mtbf_hours, mttr_hours } } = fibre;
    pb::Fibre { id, a, b, length_km, unavailability, mtbf_hours, mttr_hours }
}

fn encode_group(group: RiskGroupSpec) -> pb::RiskGroup {
    let RiskGroupSpec { id, fibres, sites, failure: FailureData { unavailability, mtbf_hours, mttr_hours } } = group;
    pb::RiskGroup { id, links: fibres, nodes: sites, unavailability, mtbf_hours, mttr_hours }
}

fn encode_logical(LogicalSpec { routers, links }: LogicalSpec, details: Details) -> pb::LogicalLayer {
    let Details { links: recovery, bundles } = details;
    let recovery = recovery.into_iter().chain(std::iter::repeat_with(Recovery::default));
    // The default is left out, so that spelling it out does not change an id.
    let bundle = |Bundle { id, links, min_links }| pb::Bundle {
        id,
        links,
        min_links: (min_links > 1).then_some(min_links as u32),
    };
    pb::LogicalLayer {
        nodes: routers.into_iter().map(|RouterSpec { id, site }| pb::Router { id, site }).collect(),
        links: links.into_iter().zip(recovery).map(encode_link).collect(),
        bundles: bundles.into_iter().map(bundle).collect(),
    }
}

fn encode_link((link, recovery): (LinkSpec, Recovery<String>)) -> pb::LogicalLink {
    let (LinkSpec { id, a, b, route }, Recovery { return_route, backup_routes, restorable }) = (link, recovery);
    let backup = |BackupRoute { fibres, return_fibres }| pb::BackupRoute { fibres, return_fibres };
    let backup_routes = backup_routes.into_iter().map(backup).collect();
    pb::LogicalLink { id, a, b, route, backup_routes, restorable, return_route }
}
