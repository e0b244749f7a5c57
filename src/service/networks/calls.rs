//! Creating, reading, listing and deleting networks.

use super::catalogue::{Prepared, is_id, not_found, with_id};
use super::codec::{decode_demands, decode_routing, decode_timeline, decode_topology};
use crate::api as pb;
use crate::error::{Error, Faults, quoted};
use crate::model::{check_demands, check_name, check_timeline};
use crate::service::calls::caller::Caller;
use crate::service::calls::context::CancelOnDrop;
use crate::service::calls::encoded::{Charge, Encoded};
use crate::service::listing::{self, Page, bad_token, timestamp};
use crate::service::transport::receive::{Decoded, Received};
use crate::service::{CallError, Service, decode_fields};
use crate::store::{Dependants, Entry, Layer};

/// The number of the one field in the responses that hold a topology, a routing or a traffic matrix.
const NETWORK_FIELD: u32 = 1;

fn check_matrix(matrix: &pb::TrafficMatrix) -> Result<(), Error> {
    let presence = if matrix.demands.is_empty() { Err(Error::invalid("demands", "give at least one")) } else { Ok(()) };
    let has_series = matrix.demands.iter().any(|demand| !demand.rates.is_empty());
    decode_fields! {
        let _name = check_name(&matrix.name);
        let _presence = presence;
        let _demands = check_demands(&decode_demands(&matrix.demands));
        let _timeline = check_timeline(matrix.timeline.map(decode_timeline), has_series);
    }
    Ok(())
}

/// A topology has no routers. They would be taken for its sites, which take down every fibre that passes.
fn refuse_equipment(topology: &pb::Topology) -> Result<(), Error> {
    let mut faults = Faults::default();
    for (at, group) in topology.risk_groups.iter().enumerate() {
        for (field, members) in [("routers", &group.routers), ("logical_links", &group.logical_links)] {
            if !members.is_empty() {
                let problem = format!("risk group {} holds {field}, which a topology does not have", quoted(&group.id));
                let message = format!("{problem}: put the group in the routing's risk_groups");
                faults.add(format!("risk_groups[{at}].{field}"), message);
            }
        }
    }
    faults.finish()
}

impl Service {
    pub(in crate::service) async fn create_topology(
        &self,
        request: Received,
        caller: &Caller,
    ) -> Result<Encoded, CallError> {
        caller.access.require_write()?;
        let Decoded { message, charge } = request.decode_aside::<pb::CreateTopologyRequest>().await?;
        self.create(caller, charge, move || {
            let topology = message.topology.unwrap_or_default();
            let network = refuse_equipment(&topology).and_then(|()| decode_topology(topology));
            Ok(Prepared::topology(&network.map_err(|error| error.under("topology"))?))
        })
        .await
    }

    pub(in crate::service) async fn create_routing(
        &self,
        request: Received,
        caller: &Caller,
    ) -> Result<Encoded, CallError> {
        caller.access.require_write()?;
        let Decoded { message, charge } = request.decode_aside::<pb::CreateRoutingRequest>().await?;
        let routing = message.routing.unwrap_or_default();
        let memory = self.memory().beside(charge.bytes());
        let topology = self.0.catalogue.load(Layer::Topology, &routing.topology_id, &memory).await?;
        self.create(caller, charge, move || {
            let network = decode_routing(&topology, &routing).map_err(|error| error.under("routing"))?;
            Ok(Prepared::routing(&routing.topology_id, &network, &topology))
        })
        .await
    }

    pub(in crate::service) async fn create_traffic_matrix(
        &self,
        request: Received,
        caller: &Caller,
    ) -> Result<Encoded, CallError> {
        caller.access.require_write()?;
        let Decoded { message, charge } = request.decode_aside::<pb::CreateTrafficMatrixRequest>().await?;
        let prepared = self.prepare(caller, &charge, move || {
            let matrix = message.traffic_matrix.unwrap_or_default();
            check_matrix(&matrix).map_err(|error| error.under("traffic_matrix"))?;
            Ok(Prepared::traffic(&matrix.name.clone(), matrix))
        });
        let prepared = prepared.await?;
        self.0.catalogue.put(&prepared).await?;
        Ok(self.encode(&pb::CreateTrafficMatrixResponse { id: prepared.id().into() })?)
    }

    /// Validates and encodes off tokio's threads. `charge` is the request's.
    async fn prepare(
        &self,
        caller: &Caller,
        charge: &Charge,
        prepare: impl FnOnce() -> Result<Prepared, CallError> + Send + 'static,
    ) -> Result<Prepared, CallError> {
        let slot = self.0.pools.quick.enter_for(caller.share.as_deref().map(|share| &share.quick)).await?;
        let stopper = CancelOnDrop(self.control().with_memory(self.memory().beside(charge.bytes())));
        slot.run(&stopper.0, prepare).await
    }

    /// Prepares and stores a topology or a routing, and answers with it.
    async fn create(
        &self,
        caller: &Caller,
        charge: Charge,
        prepare: impl FnOnce() -> Result<Prepared, CallError> + Send + 'static,
    ) -> Result<Encoded, CallError> {
        let prepared = self.prepare(caller, &charge, prepare).await?;
        let answer = prepared.message(&self.memory().beside(charge.bytes()))?;
        self.0.catalogue.put(&prepared).await?;
        Ok(answer.into_field(NETWORK_FIELD))
    }

    pub(in crate::service) async fn get_topology(&self, request: pb::GetTopologyRequest) -> Result<Encoded, CallError> {
        self.get(Layer::Topology, request.id).await
    }

    pub(in crate::service) async fn get_routing(&self, request: pb::GetRoutingRequest) -> Result<Encoded, CallError> {
        self.get(Layer::Routing, request.id).await
    }

    pub(in crate::service) async fn get_traffic_matrix(
        &self,
        request: pb::GetTrafficMatrixRequest,
    ) -> Result<Encoded, CallError> {
        self.get(Layer::Traffic, request.id).await
    }

    async fn get(&self, layer: Layer, id: String) -> Result<Encoded, CallError> {
        let body = self.0.catalogue.read(layer, &id).await?;
        Ok(with_id(id, body, self.memory())?.into_field(NETWORK_FIELD))
    }

    pub(in crate::service) async fn delete_topology(
        &self,
        request: pb::DeleteTopologyRequest,
        caller: &Caller,
    ) -> Result<pb::DeleteTopologyResponse, CallError> {
        caller.access.require_write()?;
        let routings = if request.force { Dependants::Delete } else { Dependants::Refuse };
        self.0.catalogue.delete(Layer::Topology, &request.id, routings).await?;
        Ok(pb::DeleteTopologyResponse {})
    }

    pub(in crate::service) async fn delete_routing(
        &self,
        request: pb::DeleteRoutingRequest,
        caller: &Caller,
    ) -> Result<pb::DeleteRoutingResponse, CallError> {
        caller.access.require_write()?;
        self.0.catalogue.delete(Layer::Routing, &request.id, Dependants::Refuse).await?;
        Ok(pb::DeleteRoutingResponse {})
    }

    pub(in crate::service) async fn delete_traffic_matrix(
        &self,
        request: pb::DeleteTrafficMatrixRequest,
        caller: &Caller,
    ) -> Result<pb::DeleteTrafficMatrixResponse, CallError> {
        caller.access.require_write()?;
        self.0.catalogue.delete(Layer::Traffic, &request.id, Dependants::Refuse).await?;
        Ok(pb::DeleteTrafficMatrixResponse {})
    }

    pub(in crate::service) async fn list_traffic_matrices(
        &self,
        request: pb::ListTrafficMatricesRequest,
    ) -> Result<pb::ListTrafficMatricesResponse, CallError> {
        let page = self.page(Layer::Traffic, "", request.page_size, &request.page_token).await?;
        Ok(pb::ListTrafficMatricesResponse { traffic_matrices: page.rows, next_page_token: page.next_token })
    }

    pub(in crate::service) async fn list_topologies(
        &self,
        request: pb::ListTopologiesRequest,
    ) -> Result<pb::ListTopologiesResponse, CallError> {
        let page = self.page(Layer::Topology, "", request.page_size, &request.page_token).await?;
        Ok(pb::ListTopologiesResponse { topologies: page.rows, next_page_token: page.next_token })
    }

    pub(in crate::service) async fn list_routings(
        &self,
        request: pb::ListRoutingsRequest,
    ) -> Result<pb::ListRoutingsResponse, CallError> {
        let pb::ListRoutingsRequest { page_size, page_token, topology_id } = request;
        if !topology_id.is_empty() && !is_id(Layer::Topology, &topology_id) {
            return Err(not_found(Layer::Topology, &topology_id));
        }
        let page = self.page(Layer::Routing, &topology_id, page_size, &page_token).await?;
        Ok(pb::ListRoutingsResponse { routings: page.rows, next_page_token: page.next_token })
    }

    /// A page token is the last id of the page before.
    async fn page(
        &self,
        layer: Layer,
        topology_id: &str,
        size: u32,
        token: &str,
    ) -> Result<Page<pb::Summary>, CallError> {
        if !token.is_empty() && !is_id(layer, token) {
            return Err(bad_token());
        }
        let read = |limit| self.store().list(layer, topology_id, token, limit);
        let page = listing::page(size, read, |last| last.id.clone()).await?;
        Ok(Page { rows: page.rows.into_iter().map(encode_summary).collect(), next_token: page.next_token })
    }
}

fn encode_summary(entry: Entry) -> pb::Summary {
    let Entry { id, topology_id, name, nodes, links, demands, created_at } = entry;
    pb::Summary {
        id,
        name,
        topology_id,
        nodes: nodes as u32,
        links: links as u32,
        demands: demands as u32,
        create_time: Some(timestamp(created_at)),
    }
}
