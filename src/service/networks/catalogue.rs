//! Stored networks, with the recently used ones kept decoded.

use std::ops::Deref;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use moka::sync::Cache;
use prost::Message;
use tokio::sync::{Semaphore, SemaphorePermit};

use super::codec::{decode_demand, decode_routing, decode_timeline, decode_topology};
use crate::api as pb;
use crate::budget::{checkpoint, usual_cache_bytes};
use crate::cost::sizes;
use crate::engine::MemoryBudget;
use crate::error::Result;
use crate::model::{DemandSpec, Network, RouterId, RouterModel, Timeline, peak_of};
use crate::reliability::{Structure, Variables};
use crate::service::calls::encoded::{Charge, Encoded, by_size};
use crate::service::content_hash::{content_hash, has_hash};
use crate::service::listing::{has_form, id_of_hash};
use crate::service::transport::receive::{Decoded, decoding_bytes};
use crate::service::transport::wire;
use crate::service::{CallError, encode_network};
use crate::store::{Deletion, Dependants, Entry, Layer, Store, timed_out};

/// How long another replica may go on serving a network that was deleted here.
const FRESH_FOR: Duration = Duration::from_secs(2);
/// The networks that are read at once. Each is charged to the memory budget only once its size is known.
const LOADS_AT_ONCE: usize = 4;

/// A network, with what is costly to derive from it.
pub(crate) struct Loaded {
    network: Network,
    /// That of its topology, if it is stored and has the same risk groups.
    topology_id: String,
    structure: OnceLock<Arc<Structure>>,
    /// If it is a ledger's: that ledger's options, which say when a demand counts as served.
    pub ledger_options: Option<Arc<pb::TrafficOptions>>,
}

pub(crate) struct Catalogue {
    pub store: Store,
    decoded: Cache<String, Arc<Loaded>>,
    loads: Semaphore,
}

/// The demands of a traffic matrix, not yet checked.
#[derive(Default)]
pub(crate) struct Matrix {
    pub demands: Vec<DemandSpec>,
    pub timeline: Option<Timeline>,
}

/// One layer of a network, encoded for the database. Its id is the hash of that.
pub(crate) struct Prepared {
    layer: Layer,
    entry: Entry,
    body: Vec<u8>,
}

impl Loaded {
    pub fn new(network: Network) -> Arc<Self> {
        Self::stored(network, String::new())
    }

    fn stored(network: Network, topology_id: String) -> Arc<Self> {
        Arc::new(Self { network, topology_id, structure: OnceLock::new(), ledger_options: None })
    }

    pub fn of_ledger(network: Network, options: Option<pb::TrafficOptions>) -> Arc<Self> {
        let ledger_options = options.map(Arc::new);
        Arc::new(Self { network, topology_id: String::new(), structure: OnceLock::new(), ledger_options })
    }

    /// For a network with the same layers.
    fn changed_to(&self, network: Network) -> Arc<Self> {
        Arc::new(Self {
            network,
            topology_id: self.topology_id.clone(),
            structure: self.structure.clone(),
            ledger_options: self.ledger_options.clone(),
        })
    }

    /// The same network with these demands.
    pub fn with_demands(&self, matrix: &Matrix) -> Result<Arc<Self>> {
        Ok(self.changed_to(self.network.with_demands(&matrix.demands)?.with_timeline(matrix.timeline)?))
    }

    /// The same network for a question that says this of its routers.
    pub fn asking_of_routers(&self, asked: RouterModel) -> Arc<Self> {
        self.changed_to(self.network.asking_of_routers(asked))
    }

    pub fn topology_id(&self) -> &str {
        &self.topology_id
    }

    /// About what it takes in memory.
    pub fn bytes(&self) -> usize {
        let parts = self.sites.len() + self.fibres.len() + self.links.len() + self.bundles().len();
        let members: usize = self.groups.iter().map(|group| group.fibres.len() + group.sites.len()).sum();
        let list_items = self.fibres_in_routes().count() + members + self.point_count();
        sizes::caches::NETWORK_PART * (parts + self.groups.len()) + sizes::caches::LIST_ITEM * list_items
    }

    pub fn structure(&self, terminals: &[RouterId], variables: Variables) -> Result<Arc<Structure>> {
        let is_usual = terminals.is_empty() && variables == Variables::Fibres;
        if is_usual && let Some(known) = self.usual_structure() {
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
    layer.pick("tp-", "rt-", "tm-")
}

fn id_of(layer: Layer, body: &[u8]) -> String {
    let hash = match layer {
        Layer::Topology => content_hash::<pb::Topology>(body),
        Layer::Routing => content_hash::<pb::Routing>(body),
        Layer::Traffic => content_hash::<pb::TrafficMatrix>(body),
    };
    id_of_hash(prefix(layer), hash)
}

pub(crate) fn not_found(layer: Layer, id: &str) -> CallError {
    CallError::NotFound { kind: layer.name(), id: id.into() }
}

fn decode<M: Message + Default>(layer: Layer, id: &str, body: &[u8]) -> Result<M, CallError> {
    M::decode(body).map_err(|_| CallError::Damaged { kind: layer.name(), id: id.into() })
}

/// Those of a stored traffic matrix. They are decoded one by one, so that the work can be stopped.
pub(crate) fn demands_of_matrix(id: &str, body: &[u8]) -> Result<Matrix, CallError> {
    let mut matrix = Matrix::default();
    for field in wire::fields(body) {
        checkpoint();
        let part: pb::TrafficMatrix = decode(Layer::Traffic, id, field.whole)?;
        matrix.demands.extend(part.demands.into_iter().map(decode_demand));
        matrix.timeline = part.timeline.map(decode_timeline).or(matrix.timeline);
    }
    Ok(matrix)
}

impl Prepared {
    pub fn topology(network: &Network) -> Self {
        let network = network.physical_layer();
        let pb::Network { name, physical, risk_groups, failure_model, logical: _, demands: _, timeline: _ } =
            encode_network(&network);
        let body = pb::Topology { id: String::new(), name, physical, risk_groups, failure_model }.encode_to_vec();
        Self::new(Layer::Topology, "", &network, body)
    }

    /// It keeps the risk groups that hold its routers or links, and any that `topology` has otherwise or lacks.
    pub fn routing(topology_id: &str, network: &Network, topology: &Network) -> Self {
        let pb::Network { name, logical, risk_groups, physical: _, demands: _, timeline: _, failure_model: _ } =
            encode_network(&network.with_trusted_demands([]));
        let is_own = |(at, group): &(usize, pb::RiskGroup)| {
            !group.routers.is_empty()
                || !group.logical_links.is_empty()
                || topology.groups.get(*at) != network.groups.get(*at)
        };
        let risk_groups = risk_groups.into_iter().enumerate().filter(is_own).map(|(_, group)| group).collect();
        let body = pb::Routing { id: String::new(), name, topology_id: topology_id.into(), logical, risk_groups }
            .encode_to_vec();
        Self::new(Layer::Routing, topology_id, network, body)
    }

    /// The demands must have been checked.
    pub fn traffic(name: &str, mut matrix: pb::TrafficMatrix) -> Self {
        // Spelling out the peak of a series changes no id.
        for demand in &mut matrix.demands {
            demand.rate = peak_of(&demand.rates).unwrap_or(demand.rate);
        }
        let count = matrix.demands.len() as i64;
        let body = pb::TrafficMatrix { id: String::new(), name: name.into(), ..matrix }.encode_to_vec();
        let entry = Entry { id: id_of(Layer::Traffic, &body), name: name.into(), demands: count, ..Entry::default() };
        Self { layer: Layer::Traffic, entry, body }
    }

    fn new(layer: Layer, topology_id: &str, network: &Network, body: Vec<u8>) -> Self {
        let entry = Entry {
            id: id_of(layer, &body),
            topology_id: topology_id.into(),
            name: network.name().into(),
            nodes: network.routers.len() as i64,
            links: network.links.len() as i64,
            ..Entry::default()
        };
        Self { layer, entry, body }
    }

    pub fn id(&self) -> &str {
        &self.entry.id
    }

    pub fn message(&self, memory: &MemoryBudget) -> Result<Encoded> {
        with_id(self.entry.id.clone(), self.body.clone(), memory)
    }
}

/// The `Topology`, `Routing` or `TrafficMatrix` of a stored body. The id is the first field of each.
pub(crate) fn with_id(id: String, body: Vec<u8>, memory: &MemoryBudget) -> Result<Encoded> {
    Ok(Encoded::of(&pb::Topology { id, ..Default::default() }, memory)?.and(Encoded::from_bytes(body, memory)?))
}

impl Catalogue {
    pub fn new(store: Store) -> Self {
        let weigh = |_: &String, network: &Arc<Loaded>| u32::try_from(network.bytes()).unwrap_or(u32::MAX);
        let decoded = Cache::builder().weigher(weigh).max_capacity(usual_cache_bytes()).time_to_live(FRESH_FOR).build();
        Self { store, decoded, loads: Semaphore::new(LOADS_AT_ONCE) }
    }

    /// A stored network, if it is at hand without the database.
    pub fn at_hand(&self, layer: Layer, id: &str) -> Option<Arc<Loaded>> {
        if id.starts_with(prefix(layer)) { self.decoded.get(id) } else { None }
    }

    pub async fn load(&self, layer: Layer, id: &str, memory: &MemoryBudget) -> Result<Arc<Loaded>, CallError> {
        if let Some(network) = self.at_hand(layer, id) {
            return Ok(network);
        }
        let _turn = self.turn_to_load().await?;
        if layer == Layer::Topology {
            self.load_topology(id, memory).await
        } else {
            self.load_routing(id, memory).await
        }
    }

    /// The body of a traffic matrix. It is decoded on a compute thread, and not kept.
    pub async fn load_traffic(&self, id: &str) -> Result<Vec<u8>, CallError> {
        let _turn = self.turn_to_load().await?;
        self.read(Layer::Traffic, id).await
    }

    /// Waits to be one of the few loads that run at once.
    pub async fn turn_to_load(&self) -> Result<Option<SemaphorePermit<'_>>, CallError> {
        let turn = tokio::time::timeout(self.store.longest_wait(), self.loads.acquire()).await;
        Ok(turn.map_err(|_| timed_out())?.ok())
    }

    async fn load_topology(&self, id: &str, memory: &MemoryBudget) -> Result<Arc<Loaded>, CallError> {
        if let Some(network) = self.at_hand(Layer::Topology, id) {
            return Ok(network);
        }
        let body = self.read(Layer::Topology, id).await?;
        let owned_id = id.to_owned();
        let memory = memory.clone();
        let network = by_size(body.len(), move || {
            let _charge = Charge::new(&memory, "network", decoding_bytes(&body))?;
            let network = decode_topology(decode(Layer::Topology, &owned_id, &body)?)?;
            Ok(Loaded::stored(network, owned_id))
        });
        network.await.inspect(|network| self.decoded.insert(id.into(), network.clone()))
    }

    async fn load_routing(&self, id: &str, memory: &MemoryBudget) -> Result<Arc<Loaded>, CallError> {
        if let Some(network) = self.at_hand(Layer::Routing, id) {
            return Ok(network);
        }
        let body = self.read(Layer::Routing, id).await?;
        let owned_id = id.to_owned();
        let bytes = body.len();
        let own_memory = memory.clone();
        let routing = by_size(bytes, move || {
            let charge = Charge::new(&own_memory, "network", decoding_bytes(&body))?;
            Ok(Decoded::<pb::Routing> { message: decode(Layer::Routing, &owned_id, &body)?, charge })
        });
        let routing = routing.await?;
        let topology = self.load_topology(&routing.message.topology_id, &memory.beside(routing.charge.bytes())).await?;
        let network = by_size(bytes + topology.bytes(), move || {
            let Decoded { message: routing, charge: _charge } = routing;
            let network = decode_routing(&topology, &routing)?;
            let topology_id = if network.has_topology_of(&topology) { routing.topology_id } else { String::new() };
            Ok(Loaded::stored(network, topology_id))
        });
        network.await.inspect(|network| self.decoded.insert(id.into(), network.clone()))
    }

    /// A stored body, checked against its id.
    pub async fn read(&self, layer: Layer, id: &str) -> Result<Vec<u8>, CallError> {
        let body = if is_id(layer, id) { self.store.get(layer, id).await? } else { None };
        let body = body.ok_or_else(|| not_found(layer, id))?;
        let owned_id = id.to_owned();
        let intact = by_size(body.len(), move || {
            Ok(has_hash(&body, |hash| id_of_hash(prefix(layer), hash) == owned_id).then_some(body))
        });
        intact.await?.ok_or_else(|| {
            self.store.report_damage(layer.name(), id);
            CallError::Damaged { kind: layer.name(), id: id.into() }
        })
    }

    pub async fn put(&self, prepared: &Prepared) -> Result<(), CallError> {
        if self.store.put(prepared.layer, &prepared.entry, &prepared.body).await? {
            Ok(())
        } else {
            Err(not_found(Layer::Topology, &prepared.entry.topology_id))
        }
    }

    pub async fn delete(&self, layer: Layer, id: &str, dependants: Dependants) -> Result<(), CallError> {
        let deletion =
            if is_id(layer, id) { self.store.delete(layer, id, dependants).await? } else { Deletion::Missing };
        if layer == Layer::Topology {
            self.decoded.invalidate_all()
        } else {
            self.decoded.invalidate(id)
        }
        match deletion {
            Deletion::Done => Ok(()),
            Deletion::Missing => Err(not_found(layer, id)),
            Deletion::InUse => Err(CallError::InUse(id.into())),
        }
    }
}
