//! What a computation can reach from its compute thread.

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::watch;

use super::catalogue::Loaded;
use super::cut_vectors::Known;
use super::{Failure, Service, decode_network};
use crate::api as pb;
use crate::api::network_ref::Source;
use crate::engine::Control;
use crate::error::{Error, Result};
use crate::network::Network;
use crate::reliability::{Polynomial, Structure};
use crate::store::Layer;

/// What a caller may do. The server puts it among a request's extensions; without one, anything.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Access {
    /// Read and compute.
    ReadOnly,
    /// Also create, delete and store.
    #[default]
    ReadWrite,
}

impl Access {
    pub(super) fn of<T>(request: &tonic::Request<T>) -> Self {
        request.extensions().get().copied().unwrap_or_default()
    }

    pub(super) fn require_write(self) -> Result<(), Failure> {
        if self == Self::ReadWrite { Ok(()) } else { Err(Failure::ReadOnly) }
    }
}

/// Its methods wait for the database, so they belong on a compute thread, never on tokio's.
pub(crate) struct Context {
    pub(super) service: Service,
    pub(super) control: Control,
    pub(super) access: Access,
    /// Whether it is computing, and not waiting for its thread or for the database.
    pub(super) is_busy: watch::Sender<bool>,
}

impl Context {
    pub(super) fn new(service: &Service, control: &Control, access: Access) -> Self {
        Self { service: service.clone(), control: control.clone(), access, is_busy: watch::Sender::new(false) }
    }

    pub(super) fn wait<T>(&self, future: impl Future<Output = T>) -> T {
        self.is_busy.send_replace(false);
        let result = self.service.0.runtime.block_on(future);
        self.is_busy.send_replace(true);
        result
    }

    /// The control for work with this time budget.
    pub(super) fn budget(&self, seconds: Option<f64>) -> Result<Control> {
        let Some(seconds) = seconds else { return Ok(self.control.clone()) };
        let refuse = |_| Error::invalid("time_budget_seconds", format!("{seconds} is not a time of 0 or more"));
        Ok(self.control.with_time_budget(Duration::try_from_secs_f64(seconds).map_err(refuse)?))
    }

    /// The network in the request's field `field`.
    pub(super) fn network(&self, field: &str, reference: &Option<pb::NetworkRef>) -> Result<Arc<Loaded>, Failure> {
        let catalogue = &self.service.0.catalogue;
        match source(reference) {
            Some(Source::RoutingId(id)) => self.wait(catalogue.load(Layer::Routing, id)),
            Some(Source::TopologyId(id)) => self.wait(catalogue.load(Layer::Topology, id)),
            Some(Source::Inline(network)) => {
                Ok(Loaded::new(decode_network(network).map_err(|error| error.under(&format!("{field}.inline")))?))
            }
            None => Err(Error::invalid(field, "give a routing_id, a topology_id or an inline network").into()),
        }
    }

    /// The network in the field `network` and other decoded fields, or the faults of both at once.
    pub(super) fn network_and<T>(
        &self,
        reference: &Option<pb::NetworkRef>,
        others: Result<T>,
    ) -> Result<(Arc<Loaded>, T), Failure> {
        Failure::both(self.network("network", reference), others)
    }

    /// Stores `network` if `wanted`. A routing goes on the topology of `origin`, if that is stored.
    pub(super) fn store_if(
        &self,
        wanted: bool,
        network: &Network,
        origin: &Option<pb::NetworkRef>,
    ) -> Result<Option<pb::StoredIds>, Failure> {
        if !wanted {
            return Ok(None);
        }
        self.access.require_write()?;
        self.control.check()?;
        let catalogue = &self.service.0.catalogue;
        self.wait(async {
            let topology_id = match source(origin) {
                Some(Source::TopologyId(id)) => id.clone(),
                Some(Source::RoutingId(id)) => catalogue.read::<pb::Routing>(Layer::Routing, id).await?.topology_id,
                _ => catalogue.put_topology(network).await?.id,
            };
            let routing_id = if network.is_layered() {
                catalogue.put_routing(&topology_id, network).await?.id
            } else {
                String::new()
            };
            Ok(Some(pb::StoredIds { topology_id, routing_id }))
        })
    }

    pub(super) fn cached_polynomial(
        &self,
        structure: &Structure,
        serves: impl Fn(&Polynomial) -> bool,
    ) -> Option<Arc<Known>> {
        let cache = &self.service.0.cut_vectors;
        cache.at_hand(structure.hash(), &serves).or_else(|| self.wait(cache.stored(structure.hash(), &serves)))
    }

    pub(super) fn keep_polynomial(&self, structure: &Structure, polynomial: Polynomial) -> Arc<Known> {
        self.wait(self.service.0.cut_vectors.keep(structure.hash(), polynomial))
    }
}

impl Service {
    /// A stored network, if it is at hand without the database.
    pub(super) fn network_at_hand(&self, reference: &Option<pb::NetworkRef>) -> Option<Arc<Loaded>> {
        match source(reference)? {
            Source::RoutingId(id) => self.0.catalogue.at_hand(Layer::Routing, id),
            Source::TopologyId(id) => self.0.catalogue.at_hand(Layer::Topology, id),
            Source::Inline(_) => None,
        }
    }
}

fn source(reference: &Option<pb::NetworkRef>) -> Option<&Source> {
    reference.as_ref()?.source.as_ref()
}
