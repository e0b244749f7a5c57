//! The networks that a session's service has stored.

use super::{Session, Transport};
use crate::api as pb;
use crate::api::networks_service_client::NetworksServiceClient;
use crate::cli::Result;

impl Session {
    pub async fn networks(&self) -> Result<NetworksServiceClient<Transport>> {
        self.require_storage()?;
        self.require_existing()?;
        Ok(NetworksServiceClient::new(self.transport().await?).max_decoding_message_size(usize::MAX))
    }

    /// The network behind a reference, without any demands that the reference puts on it.
    pub async fn fetch(&self, reference: Option<pb::NetworkRef>) -> Result<pb::Network> {
        use pb::network_ref::Source;
        let (id, routing) = match reference.and_then(|reference| reference.source) {
            Some(Source::Inline(network)) => return Ok(network),
            Some(Source::TopologyId(id)) => (id, None),
            Some(Source::RoutingId(id)) => {
                let routing =
                    self.networks().await?.get_routing(pb::GetRoutingRequest { id }).await?.into_inner().routing;
                (routing.as_ref().map(|routing| routing.topology_id.clone()).unwrap_or_default(), routing)
            }
            None => return Ok(pb::Network::default()),
        };
        let topology = self.networks().await?.get_topology(pb::GetTopologyRequest { id }).await?.into_inner().topology;
        let pb::Topology { name, physical, risk_groups, .. } = topology.unwrap_or_default();
        let (name, logical) = routing.map_or((name, None), |routing| (routing.name, routing.logical));
        Ok(pb::Network { name, physical, risk_groups, logical, demands: Vec::new() })
    }
}
