//! What a computation can reach from its compute thread.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use tokio::sync::watch;

use super::assumptions;
use super::computation::Task;
use super::encoded::Charge;
use crate::api as pb;
use crate::api::network_ref::{Source, Traffic};
use crate::engine::Control;
use crate::error::{Error, Result};
use crate::model::{Network, RouterModel};
use crate::reliability::{Polynomial, Structure};
use crate::service::networks::catalogue::{Loaded, Matrix, Prepared, demands_of_matrix};
use crate::service::networks::codec::{decode_demands, decode_timeline, encode_matrix};
use crate::service::reliability::cut_vectors::Known;
use crate::service::traffic::ledgers::{HeldDesk, LEDGER_PREFIX, ledger_in};
use crate::service::{Access, CallError, Service, codec, decode_network};
use crate::store::Layer;

const DRAWN_APART: &str = "fibres that run side by side on the map still fail apart: `corridors` finds shared trenches";

/// How often a waiting compute thread asks whether its work is still wanted.
const CHECK_EVERY: Duration = Duration::from_millis(20);
/// Methods plan their work by the time that they have, so a longer budget counts as this: a year.
const LONGEST_TIME_BUDGET: Duration = Duration::from_secs(365 * 24 * 3600);

/// Its methods wait for the database, so they belong on a compute thread, never on tokio's.
pub(crate) struct Context {
    pub(crate) service: Service,
    pub(crate) control: Control,
    pub(crate) access: Access,
    stored: Arc<[Fetched]>,
    matrices: Arc<[FetchedMatrix]>,
    /// That of the ledger which it may change.
    pub(in crate::service) desk: Option<Arc<HeldDesk>>,
    /// Those of the networks that the computation has asked for.
    assumptions: Mutex<BTreeSet<String>>,
    /// Whether it is computing, and not waiting for its thread or for the database.
    pub(crate) is_busy: watch::Sender<bool>,
}

/// A stored network that a task names.
struct Fetched {
    id: String,
    network: Arc<Loaded>,
    _charge: Charge,
}

/// A stored traffic matrix that a task names.
struct FetchedMatrix {
    id: String,
    body: Vec<u8>,
    _charge: Charge,
}

/// Demands that stand in for a network's own.
struct Replacement {
    /// The field of the reference that gave them.
    part: &'static str,
    matrix: Matrix,
}

/// Cancels a control when the task that holds it ends, however it ends.
pub(crate) struct CancelOnDrop(pub Control);

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

impl Context {
    /// Fetches the task's stored networks. That is done before it takes a thread, so that a slow database holds up
    /// only the calls that need it.
    pub(crate) async fn prepare(
        service: &Service,
        task: &Task,
        control: &Control,
        access: Access,
    ) -> Result<Self, CallError> {
        // Each charge comes on top of those before it.
        let mut memory = service.memory().beside(task.bytes());
        let mut stored = Vec::new();
        for (layer, id) in task.networks().into_iter().filter_map(stored_id) {
            let network = service.0.catalogue.load(layer, id, &memory).await?;
            let _charge = Charge::new(&memory, "network", network.bytes())?;
            memory = memory.beside(_charge.bytes());
            stored.push(Fetched { id: id.into(), network, _charge });
        }
        for name in task.networks().into_iter().filter_map(ledger_in) {
            let network = service.ledger_network(name, &memory).await?;
            let _charge = Charge::new(&memory, "network", network.bytes())?;
            memory = memory.beside(_charge.bytes());
            stored.push(Fetched { id: format!("{LEDGER_PREFIX}{name}"), network, _charge });
        }
        let mut matrices = Vec::new();
        for reference in task.networks() {
            if let Some(Traffic::TrafficId(id)) = traffic(reference) {
                let body = service.0.catalogue.load_traffic(id).await?;
                let _charge = Charge::new(&memory, "traffic matrix", body.len())?;
                memory = memory.beside(_charge.bytes());
                matrices.push(FetchedMatrix { id: id.clone(), body, _charge });
            }
        }
        let control = control.clone().with_memory(memory);
        let context = Self::at_ledger(service, task.ledger(), control, access).await;
        Ok(Self { stored: stored.into(), matrices: matrices.into(), ..context })
    }

    /// For work that names no network. If it may change a ledger, this waits until no other call here is doing so.
    pub(crate) async fn at_ledger(service: &Service, ledger: Option<&str>, control: Control, access: Access) -> Self {
        let mut desk = None;
        if let Some(name) = ledger {
            desk = Some(Arc::new(service.0.ledgers.desk(name).await));
        }
        Self {
            service: service.clone(),
            control,
            access,
            stored: Arc::default(),
            matrices: Arc::default(),
            desk,
            assumptions: Mutex::default(),
            is_busy: watch::Sender::new(false),
        }
    }

    pub(crate) fn with_control(&self, control: &Control) -> Self {
        Self {
            service: self.service.clone(),
            control: control.clone().with_memory(self.control.memory().clone()),
            access: self.access,
            stored: self.stored.clone(),
            matrices: self.matrices.clone(),
            desk: self.desk.clone(),
            assumptions: Mutex::default(),
            is_busy: watch::Sender::new(false),
        }
    }

    /// Waits even if the work is stopped meanwhile, so that a write which went through is not taken for one that did not.
    pub(in crate::service) fn wait_to_end<T>(&self, future: impl Future<Output = T>) -> Result<T> {
        self.control.check()?;
        self.is_busy.send_replace(false);
        let value = self.service.0.runtime.block_on(future);
        self.is_busy.send_replace(true);
        Ok(value)
    }

    pub(in crate::service) fn wait<T>(&self, future: impl Future<Output = T>) -> Result<T> {
        self.is_busy.send_replace(false);
        let result = self.service.wait(&self.control, future);
        self.is_busy.send_replace(true);
        result
    }

    /// The control for work with this time budget.
    pub(crate) fn budget(&self, seconds: Option<f64>) -> Result<Control> {
        let Some(seconds) = seconds else { return Ok(self.control.clone()) };
        let refuse = |_| Error::invalid("time_budget_seconds", format!("{seconds} is not a time of 0 or more"));
        let budget = Duration::try_from_secs_f64(seconds).map_err(refuse)?;
        Ok(self.control.with_time_budget(budget.min(LONGEST_TIME_BUDGET)))
    }

    /// The network in the request's field `field`, with what the request's failure model says of its routers. It is for
    /// an answer with probabilities, which then says so if no router ever fails.
    pub(crate) fn network(
        &self,
        field: &str,
        reference: &Option<pb::NetworkRef>,
        failure_model: &Option<pb::FailureModel>,
    ) -> Result<Arc<Loaded>, CallError> {
        let network = self.network_as_given(field, reference, failure_model)?;
        // A faulty model is refused where it is decoded.
        let model = codec::saved_model(failure_model).without_routers();
        self.assume(assumptions::of_perfect_routers(&network, &model));
        Ok(network)
    }

    /// The same with no word on routers: for an answer that has no probabilities, or is about other routers.
    pub(crate) fn network_as_given(
        &self,
        field: &str,
        reference: &Option<pb::NetworkRef>,
        failure_model: &Option<pb::FailureModel>,
    ) -> Result<Arc<Loaded>, CallError> {
        let mut network = self.find_network(field, reference)?;
        let of_routers = codec::saved_model(failure_model).routers;
        if of_routers != RouterModel::default() {
            network = network.asking_of_routers(of_routers);
        }
        if let Some(Replacement { part, matrix }) = self.find_demands(reference)? {
            network = network.with_demands(&matrix).map_err(|error| error.under(&format!("{field}.{part}")))?;
        }
        self.assume_for(&network);
        Ok(network)
    }

    /// Has the answer state what is taken for granted about a network.
    pub(crate) fn assume_for(&self, network: &Network) {
        let mut assumptions = self.assumptions.lock().unwrap_or_else(PoisonError::into_inner);
        assumptions.extend(network.assumptions());
        if is_drawn(network) && network.corridors().next().is_none() {
            assumptions.insert(DRAWN_APART.into());
        }
    }

    /// Has the answer state an assumption, if there is one.
    pub(crate) fn assume(&self, assumption: Option<String>) {
        self.assumptions.lock().unwrap_or_else(PoisonError::into_inner).extend(assumption);
    }

    /// Has it state another in place of one that it would.
    pub(crate) fn reword_assumption(&self, usual: &str, instead: &str) {
        let mut assumptions = self.assumptions.lock().unwrap_or_else(PoisonError::into_inner);
        if assumptions.remove(usual) {
            assumptions.insert(instead.into());
        }
    }

    /// For a computation that looks for shared trenches itself.
    pub(crate) fn note_search_for_corridors(&self) {
        self.assumptions.lock().unwrap_or_else(PoisonError::into_inner).remove(DRAWN_APART);
    }

    pub(crate) fn assumptions(&self) -> Vec<String> {
        self.assumptions.lock().unwrap_or_else(PoisonError::into_inner).iter().cloned().collect()
    }

    fn find_network(&self, field: &str, reference: &Option<pb::NetworkRef>) -> Result<Arc<Loaded>, CallError> {
        let fetched = |id: &str| {
            let fetched = self.stored.iter().find(|fetched| fetched.id == id);
            Ok(fetched.ok_or_else(|| CallError::Internal(format!("{field} was not fetched")))?.network.clone())
        };
        match source(reference) {
            Some(Source::RoutingId(id) | Source::TopologyId(id)) => fetched(id),
            Some(Source::Ledger(name)) => fetched(&format!("{LEDGER_PREFIX}{name}")),
            Some(Source::Inline(network)) => {
                Ok(Loaded::new(decode_network(network).map_err(|error| error.under(&format!("{field}.inline")))?))
            }
            None => Err(Error::invalid(field, "give a routing_id, a topology_id or an inline network").into()),
        }
    }

    /// The demands that stand in for the network's own, if any do.
    fn find_demands(&self, reference: &Option<pb::NetworkRef>) -> Result<Option<Replacement>, CallError> {
        Ok(match traffic(reference) {
            None => None,
            Some(Traffic::InlineTraffic(matrix)) => {
                let timeline = matrix.timeline.map(decode_timeline);
                Some(Replacement {
                    part: "inline_traffic",
                    matrix: Matrix { demands: decode_demands(&matrix.demands), timeline },
                })
            }
            Some(Traffic::TrafficId(id)) => {
                let fetched = self.matrices.iter().find(|fetched| fetched.id == *id);
                let fetched = fetched.ok_or_else(|| CallError::Internal("a traffic matrix was not fetched".into()))?;
                Some(Replacement { part: "traffic_id", matrix: demands_of_matrix(id, &fetched.body)? })
            }
        })
    }

    /// Refuses, before the work, a request to store its result from a caller who may not write.
    pub(crate) fn require_write_if(&self, wants_to_store: bool) -> Result<(), CallError> {
        if wants_to_store { self.access.require_write() } else { Ok(()) }
    }

    /// The control for the time budget in a request's field `options`.
    pub(crate) fn budget_in(&self, options: &Option<pb::EvaluationOptions>) -> Result<Control> {
        let seconds = options.as_ref().and_then(|options| options.time_budget_seconds);
        self.budget(seconds).map_err(|error| error.under("options"))
    }

    /// Stores `network` if `wanted`. A routing goes on the topology of `origin`, if that is stored and is the same.
    pub(crate) fn store_if(
        &self,
        wanted: bool,
        network: &Network,
        origin: &Option<pb::NetworkRef>,
    ) -> Result<Option<pb::StoredIds>, CallError> {
        if !wanted {
            return Ok(None);
        }
        self.access.require_write()?;

        let original = stored_id(origin).map(|_| self.find_network("network", origin)).transpose()?;
        let topology_id = match original.filter(|it| !it.topology_id().is_empty() && it.has_topology_of(network)) {
            Some(original) => original.topology_id().into(),
            None => self.put(&Prepared::topology(network))?,
        };
        let mut ids = pb::StoredIds { topology_id, ..Default::default() };
        if network.is_layered() {
            ids.routing_id = self.put(&Prepared::routing(&ids.topology_id, network, network))?;
        }
        if !network.demands().is_empty() {
            ids.traffic_id = self.put(&Prepared::traffic(network.name(), encode_matrix(network)))?;
        }
        Ok(Some(ids))
    }

    /// Stores one layer, and gives its id.
    fn put(&self, layer: &Prepared) -> Result<String, CallError> {
        self.wait(self.service.0.catalogue.put(layer))??;
        Ok(layer.id().into())
    }

    pub(crate) fn cached_polynomial(
        &self,
        structure: &Structure,
        serves: impl Fn(&Polynomial) -> bool,
    ) -> Result<Option<Arc<Known>>> {
        let cache = &self.service.0.cut_vectors;
        match cache.at_hand(structure.hash(), &serves) {
            Some(known) => Ok(Some(known)),
            None => self.wait(cache.stored(structure.hash(), &serves)),
        }
    }

    pub(crate) fn keep_polynomial(&self, structure: &Structure, polynomial: Polynomial) -> Arc<Known> {
        let cache = &self.service.0.cut_vectors;
        let known = cache.remember(structure.hash(), polynomial);
        // The answer stands even if its caller stops waiting for the database.
        _ = self.wait(cache.write(structure.hash(), &known));
        known
    }
}

impl Service {
    /// A control with this service's memory budget and instruction set.
    pub(in crate::service) fn control(&self) -> Control {
        Control::default().with_memory(self.0.memory.clone()).with_instruction_set(self.0.limits.instruction_set)
    }

    /// Waits on a compute thread, unless the work is stopped first.
    pub(in crate::service) fn wait<T>(&self, control: &Control, future: impl Future<Output = T>) -> Result<T> {
        self.0.runtime.block_on(async {
            let mut future = std::pin::pin!(future);
            loop {
                control.check()?;
                if let Ok(value) = tokio::time::timeout(CHECK_EVERY, &mut future).await {
                    return Ok(value);
                }
            }
        })
    }

    /// A stored network, if it is at hand without the database, and neither it nor the request's failure model lets a
    /// router or a logical link fail.
    pub(in crate::service) fn network_at_hand(
        &self,
        reference: &Option<pb::NetworkRef>,
        failure_model: &Option<pb::FailureModel>,
    ) -> Option<Arc<Loaded>> {
        if codec::saved_model(failure_model).routers != RouterModel::default() {
            return None;
        }
        let (layer, id) = stored_id(reference).filter(|_| traffic(reference).is_none())?;
        self.0
            .catalogue
            .at_hand(layer, id)
            .filter(|network| !has_assumptions(network) && !network.has_failing_equipment())
    }
}

/// An answer about recovery, a map or corridors has assumptions to state, which only the full way of computing adds.
fn has_assumptions(network: &Network) -> bool {
    network.has_recovery() || is_drawn(network) || network.corridors().next().is_some()
}

fn is_drawn(network: &Network) -> bool {
    network.point_count() > 0
}

fn stored_id(reference: &Option<pb::NetworkRef>) -> Option<(Layer, &str)> {
    match source(reference)? {
        Source::RoutingId(id) => Some((Layer::Routing, id)),
        Source::TopologyId(id) => Some((Layer::Topology, id)),
        Source::Inline(_) | Source::Ledger(_) => None,
    }
}

fn source(reference: &Option<pb::NetworkRef>) -> Option<&Source> {
    reference.as_ref()?.source.as_ref()
}

fn traffic(reference: &Option<pb::NetworkRef>) -> Option<&Traffic> {
    reference.as_ref()?.traffic.as_ref()
}
