//! Creating, reading, listing, deleting and importing networks.

use tonic::{Request, Response};

use super::catalogue::{is_id, not_found};
use super::listing::{self, Reply, bad_token, timestamp};
use super::network_codec::decode_logical;
use super::{Access, Failure, Service, decode_network};
use crate::api as pb;
use crate::store::{Entry, Layer};

#[tonic::async_trait]
impl pb::networks_service_server::NetworksService for Service {
    async fn create_topology(&self, request: Request<pb::CreateTopologyRequest>) -> Reply<pb::CreateTopologyResponse> {
        Access::of(&request).require_write()?;
        let pb::Topology { name, physical, risk_groups, .. } = request.into_inner().topology.unwrap_or_default();
        let given = pb::Network { name, physical, risk_groups, logical: None };
        let network = self.check("topology", move || decode_network(&given)).await?;
        Ok(Response::new(pb::CreateTopologyResponse { topology: Some(self.0.catalogue.put_topology(&network).await?) }))
    }

    async fn get_topology(&self, request: Request<pb::GetTopologyRequest>) -> Reply<pb::GetTopologyResponse> {
        let id = request.into_inner().id;
        let stored = self.0.catalogue.read(Layer::Topology, &id).await?;
        Ok(Response::new(pb::GetTopologyResponse { topology: Some(pb::Topology { id, ..stored }) }))
    }

    async fn list_topologies(&self, request: Request<pb::ListTopologiesRequest>) -> Reply<pb::ListTopologiesResponse> {
        let request = request.into_inner();
        let (topologies, next_page_token) =
            self.page(Layer::Topology, "", request.page_size, &request.page_token).await?;
        Ok(Response::new(pb::ListTopologiesResponse { topologies, next_page_token }))
    }

    async fn delete_topology(&self, request: Request<pb::DeleteTopologyRequest>) -> Reply<pb::DeleteTopologyResponse> {
        Access::of(&request).require_write()?;
        let (pb::DeleteTopologyRequest { id, force }, catalogue) = (request.into_inner(), &self.0.catalogue);
        require_id(Layer::Topology, &id)?;
        let store = &catalogue.store;
        let deletion =
            if force { store.delete_with_routings(&id).await } else { store.delete(Layer::Topology, &id).await };
        catalogue.deleted(Layer::Topology, &id, deletion.map_err(Failure::from)?)?;
        Ok(Response::new(pb::DeleteTopologyResponse {}))
    }

    async fn create_routing(&self, request: Request<pb::CreateRoutingRequest>) -> Reply<pb::CreateRoutingResponse> {
        Access::of(&request).require_write()?;
        let pb::Routing { name, topology_id, logical, .. } = request.into_inner().routing.unwrap_or_default();
        let topology = self.0.catalogue.load(Layer::Topology, &topology_id).await?;
        let layer = move || topology.with_logical(&decode_logical(&logical.unwrap_or_default()))?.named(&name);
        let network = self.check("routing", layer).await?;
        Ok(Response::new(pb::CreateRoutingResponse {
            routing: Some(self.0.catalogue.put_routing(&topology_id, &network).await?),
        }))
    }

    async fn get_routing(&self, request: Request<pb::GetRoutingRequest>) -> Reply<pb::GetRoutingResponse> {
        let id = request.into_inner().id;
        let stored = self.0.catalogue.read(Layer::Routing, &id).await?;
        Ok(Response::new(pb::GetRoutingResponse { routing: Some(pb::Routing { id, ..stored }) }))
    }

    async fn list_routings(&self, request: Request<pb::ListRoutingsRequest>) -> Reply<pb::ListRoutingsResponse> {
        let pb::ListRoutingsRequest { page_size, page_token, topology_id } = request.into_inner();
        if !topology_id.is_empty() {
            require_id(Layer::Topology, &topology_id)?;
        }
        let (routings, next_page_token) = self.page(Layer::Routing, &topology_id, page_size, &page_token).await?;
        Ok(Response::new(pb::ListRoutingsResponse { routings, next_page_token }))
    }

    async fn delete_routing(&self, request: Request<pb::DeleteRoutingRequest>) -> Reply<pb::DeleteRoutingResponse> {
        Access::of(&request).require_write()?;
        let (id, catalogue) = (request.into_inner().id, &self.0.catalogue);
        require_id(Layer::Routing, &id)?;
        catalogue.deleted(
            Layer::Routing,
            &id,
            catalogue.store.delete(Layer::Routing, &id).await.map_err(Failure::from)?,
        )?;
        Ok(Response::new(pb::DeleteRoutingResponse {}))
    }

    async fn import_network(&self, request: Request<pb::ImportNetworkRequest>) -> Reply<pb::ImportNetworkResponse> {
        self.call(request).await
    }
}

fn require_id(layer: Layer, id: &str) -> Result<(), Failure> {
    if is_id(layer, id) { Ok(()) } else { Err(not_found(layer, id)) }
}

impl Service {
    /// Validates the request's field `field` off tokio's threads.
    async fn check<T: Send + 'static>(
        &self,
        field: &'static str,
        validate: impl FnOnce() -> crate::Result<T> + Send + 'static,
    ) -> Result<T, Failure> {
        self.0.lanes.quick.enter().await?.run(move || Ok(validate().map_err(|error| error.under(field))?)).await
    }

    /// A page token is the last id of the page before.
    async fn page(
        &self,
        layer: Layer,
        topology_id: &str,
        size: u32,
        token: &str,
    ) -> Result<(Vec<pb::Summary>, String), Failure> {
        if !token.is_empty() && !is_id(layer, token) {
            return Err(bad_token());
        }
        let read = |limit| self.store().list(layer, topology_id, token, limit);
        let (entries, next) = listing::page(size, read, |last| last.id.clone()).await?;
        let summary = |Entry { id, topology_id, name, nodes, links, created_at }| {
            let create_time = Some(timestamp(created_at));
            pb::Summary { id, name, topology_id, nodes: nodes as u32, links: links as u32, create_time }
        };
        Ok((entries.into_iter().map(summary).collect(), next))
    }
}
