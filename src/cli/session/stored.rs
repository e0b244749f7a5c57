//! The networks that a session's service has stored.

use super::{Session, Transport};
use crate::api as pb;
use crate::api::ledger_service_client::LedgerServiceClient;
use crate::api::network_ref::Source;
use crate::api::networks_service_client::NetworksServiceClient;
use crate::cli::Result;
use crate::service::put_groups;

impl Session {
    pub async fn networks(&self) -> Result<NetworksServiceClient<Transport>> {
        self.require_storage()?;
        self.require_existing()?;
        Ok(NetworksServiceClient::new(self.transport().await?).max_decoding_message_size(usize::MAX))
    }

    pub async fn ledgers(&self) -> Result<LedgerServiceClient<Transport>> {
        self.require_ledgers()?;
        Ok(LedgerServiceClient::new(self.transport().await?).max_decoding_message_size(usize::MAX))
    }

    /// Refuses to look for a ledger where there can be none.
    pub fn require_ledgers(&self) -> Result {
        self.require_lasting("ledgers")?;
        self.require_existing()
    }

    /// The network behind a reference, without any demands that the reference puts on it.
    pub async fn fetch(&self, reference: Option<pb::NetworkRef>) -> Result<pb::Network> {
        match reference.and_then(|reference| reference.source) {
            Some(Source::Inline(network)) => Ok(network),
            Some(Source::TopologyId(id)) => self.fetch_topology(id).await,
            Some(Source::RoutingId(id)) => self.fetch_routing(id).await,
            Some(Source::Ledger(name)) => {
                let request = pb::GetLedgerRequest { name, include_network: true, include_slices: false };
                Ok(self.ledgers().await?.get_ledger(request).await?.into_inner().network.unwrap_or_default())
            }
            None => Ok(pb::Network::default()),
        }
    }

    async fn fetch_topology(&self, id: String) -> Result<pb::Network> {
        let response = self.networks().await?.get_topology(pb::GetTopologyRequest { id }).await?.into_inner();
        let pb::Topology { name, physical, risk_groups, failure_model, id: _ } = response.topology.unwrap_or_default();
        Ok(pb::Network { name, physical, risk_groups, failure_model, ..Default::default() })
    }

    /// The routing, on its topology.
    async fn fetch_routing(&self, id: String) -> Result<pb::Network> {
        let response = self.networks().await?.get_routing(pb::GetRoutingRequest { id }).await?.into_inner();
        let topology_id = response.routing.as_ref().map(|routing| routing.topology_id.clone()).unwrap_or_default();
        let mut network = self.fetch_topology(topology_id).await?;
        if let Some(routing) = response.routing {
            network.name = routing.name;
            network.logical = routing.logical;
            put_groups(&mut network.risk_groups, routing.risk_groups);
        }
        Ok(network)
    }
}
