//! Stored networks, with the recently used ones kept decoded.

use std::ops::Deref;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use moka::sync::Cache;
use prost::Message;

use super::listing::{has_form, hashed_id};
use super::network_codec::decode_logical;
use super::{Failure, decode_network, encode_network};
use crate::api as pb;
use crate::error::Result;
use crate::network::{Network, RouterId};
use crate::reliability::{Structure, Variables};
use crate::store::{Deletion, Entry, Layer, Store};

/// How long another replica may go on serving a network that was deleted here.
const FRESH_FOR: Duration = Duration::from_secs(2);
const CACHE_BYTES: u64 = 64 << 20;

/// A network, with what is costly to derive from it.
pub(super) struct Loaded {
    network: Network,
    structure: OnceLock<Arc<Structure>>,
}

pub(super) struct Catalogue {
    pub store: Store,
    decoded: Cache<String, Arc<Loaded>>,
}

impl Loaded {
    pub fn new(network: Network) -> Arc<Self> {
        Arc::new(Self { network, structure: OnceLock::new() })
    }

    pub fn structure(&self, terminals: &[RouterId], variables: Variables) -> Result<Arc<Structure>> {
        let is_usual = terminals.is_empty() && variables == Variables::Fibres;
        if let Some(known) = self.usual_structure().filter(|_| is_usual) {
            return Ok(known.clone());
        }
        let structure = Arc::new(Structure::new(&self.network, terminals, variables)?);
        Ok(if is_usual { self.structure.get_or_init(|| structure).clone() } else { structure })
    }

    /// The all-terminal structure in the fibres alone, if it has been worked out.
    pub fn usual_structure(&self) -> Option<&Arc<Structure>> {
        self.structure.get()
    }
}

impl Deref for Loaded {
    type Target = Network;

    fn deref(&self) -> &Network {
        &self.network
    }
}

/// Whether `id` could be that of something stored in `layer`.
pub(crate) fn is_id(layer: Layer, id: &str) -> bool {
    has_form(prefix(layer), id)
}

fn prefix(layer: Layer) -> &'static str {
    if layer == Layer::Topology { "tp-" } else { "rt-" }
}

pub(super) fn not_found(layer: Layer, id: &str) -> Failure {
    Failure::NotFound { kind: layer.name(), id: id.into() }
}

impl Catalogue {
    pub fn new(store: Store) -> Self {
        let weigh = |_: &String, network: &Arc<Loaded>| {
            let hops: usize = network.links().iter().map(|link| link.route.len()).sum();
            (300 * (network.sites().len() + network.fibres().len() + network.links().len()) + 16 * hops) as u32
        };
        Self {
            store,
            decoded: Cache::builder().weigher(weigh).max_capacity(CACHE_BYTES).time_to_live(FRESH_FOR).build(),
        }
    }

    /// A stored network, if it is at hand without the database.
    pub fn at_hand(&self, layer: Layer, id: &str) -> Option<Arc<Loaded>> {
        self.decoded.get(id).filter(|_| id.starts_with(prefix(layer)))
    }

    pub async fn load(&self, layer: Layer, id: &str) -> Result<Arc<Loaded>, Failure> {
        if let Some(network) = self.at_hand(layer, id) {
            return Ok(network);
        }
        let network = if layer == Layer::Topology {
            let pb::Topology { name, physical, risk_groups, .. } = self.read(layer, id).await?;
            decode_network(&pb::Network { name, physical, risk_groups, logical: None })?
        } else {
            let routing: pb::Routing = self.read(layer, id).await?;
            let topology = Box::pin(self.load(Layer::Topology, &routing.topology_id)).await?;
            topology.with_logical(&decode_logical(&routing.logical.unwrap_or_default()))?.named(&routing.name)?
        };
        let network = Loaded::new(network);
        self.decoded.insert(id.into(), network.clone());
        Ok(network)
    }

    /// A stored message, without its id.
    pub async fn read<M: Message + Default>(&self, layer: Layer, id: &str) -> Result<M, Failure> {
        let body = if is_id(layer, id) { self.store.get(layer, id).await? } else { None };
        let body = body.ok_or_else(|| not_found(layer, id))?;
        M::decode(&*body)
            .map_err(|error| Failure::Internal(format!("stored {} {id} is damaged: {error}", layer.name())))
    }

    pub async fn put_topology(&self, network: &Network) -> Result<pb::Topology, Failure> {
        let pb::Network { name, physical, risk_groups, .. } = encode_network(&network.physical_layer());
        let topology = pb::Topology { id: String::new(), name, physical, risk_groups };
        let id = self.put(Layer::Topology, "", &network.physical_layer(), &topology.encode_to_vec()).await?;
        Ok(pb::Topology { id, ..topology })
    }

    pub async fn put_routing(&self, topology_id: &str, network: &Network) -> Result<pb::Routing, Failure> {
        let pb::Network { name, logical, .. } = encode_network(network);
        let routing = pb::Routing { id: String::new(), name, topology_id: topology_id.into(), logical };
        let id = self.put(Layer::Routing, topology_id, network, &routing.encode_to_vec()).await?;
        Ok(pb::Routing { id, ..routing })
    }

    async fn put(&self, layer: Layer, topology_id: &str, network: &Network, body: &[u8]) -> Result<String, Failure> {
        let entry = Entry {
            id: hashed_id(prefix(layer), body),
            topology_id: topology_id.into(),
            name: network.name().into(),
            nodes: network.routers().len() as i64,
            links: network.links().len() as i64,
            ..Entry::default()
        };
        if self.store.put(layer, &entry, body).await? {
            Ok(entry.id)
        } else {
            Err(not_found(Layer::Topology, topology_id))
        }
    }

    /// Turns what the store says of a deletion into the caller's answer.
    pub fn deleted(&self, layer: Layer, id: &str, deletion: Deletion) -> Result<(), Failure> {
        if layer == Layer::Topology {
            self.decoded.invalidate_all()
        } else {
            self.decoded.invalidate(id)
        }
        match deletion {
            Deletion::Done => Ok(()),
            Deletion::Missing => Err(not_found(layer, id)),
            Deletion::InUse => Err(Failure::InUse(id.into())),
        }
    }
}
