//! The `Network` message to the library's network and back.

use crate::api as pb;
use crate::error::Result;
use crate::network::{
    FailureData, FibreSpec, LinkSpec, LogicalSpec, Network, NetworkSpec, RiskGroupSpec, RouterSpec, Site,
};

/// The three messages that can fail spell their failure data alike.
macro_rules! failure_of {
    ($message:expr) => {
        FailureData {
            unavailability: $message.unavailability,
            mtbf_hours: $message.mtbf_hours,
            mttr_hours: $message.mttr_hours,
        }
    };
}

macro_rules! with_failure {
    ($data:expr, $message:ident { $($fields:tt)* }) => {
        pb::$message { unavailability: $data.unavailability, mtbf_hours: $data.mtbf_hours, mttr_hours: $data.mttr_hours, $($fields)* }
    };
}

pub(crate) fn decode_network(network: &pb::Network) -> Result<Network> {
    let site = |site: &pb::Site| Site {
        id: site.id.clone(),
        longitude: site.longitude,
        latitude: site.latitude,
        failure: failure_of!(site),
    };
    let fibre = |fibre: &pb::Fibre| FibreSpec {
        length_km: fibre.length_km,
        failure: failure_of!(fibre),
        ..FibreSpec::between(&fibre.id, &fibre.a, &fibre.b)
    };
    let group = |group: &pb::RiskGroup| RiskGroupSpec {
        id: group.id.clone(),
        fibres: group.links.clone(),
        sites: group.nodes.clone(),
        failure: failure_of!(group),
    };
    Network::new(&NetworkSpec {
        name: network.name.clone(),
        sites: network.physical.iter().flat_map(|layer| &layer.nodes).map(site).collect(),
        fibres: network.physical.iter().flat_map(|layer| &layer.links).map(fibre).collect(),
        risk_groups: network.risk_groups.iter().map(group).collect(),
        logical: network.logical.as_ref().map(decode_logical),
    })
}

pub(super) fn decode_logical(layer: &pb::LogicalLayer) -> LogicalSpec {
    let link = |link: &pb::LogicalLink| LinkSpec {
        route: link.route.clone(),
        ..LinkSpec::between(&link.id, &link.a, &link.b)
    };
    LogicalSpec {
        routers: layer
            .nodes
            .iter()
            .map(|router| RouterSpec { id: router.id.clone(), site: router.site.clone() })
            .collect(),
        links: layer.links.iter().map(link).collect(),
    }
}

pub(crate) fn encode_network(network: &Network) -> pb::Network {
    let spec = network.to_spec();
    let site = |site: Site| {
        with_failure!(site.failure, Site { id: site.id, longitude: site.longitude, latitude: site.latitude })
    };
    let fibre = |f: FibreSpec| with_failure!(f.failure, Fibre { id: f.id, a: f.a, b: f.b, length_km: f.length_km });
    let group = |g: RiskGroupSpec| with_failure!(g.failure, RiskGroup { id: g.id, links: g.fibres, nodes: g.sites });
    let link = |link: LinkSpec| pb::LogicalLink { id: link.id, a: link.a, b: link.b, route: link.route };
    pb::Network {
        name: spec.name,
        physical: Some(pb::PhysicalLayer {
            nodes: spec.sites.into_iter().map(site).collect(),
            links: spec.fibres.into_iter().map(fibre).collect(),
        }),
        risk_groups: spec.risk_groups.into_iter().map(group).collect(),
        logical: spec.logical.map(|layer| pb::LogicalLayer {
            nodes: layer.routers.into_iter().map(|router| pb::Router { id: router.id, site: router.site }).collect(),
            links: layer.links.into_iter().map(link).collect(),
        }),
    }
}
