//! Networks whose states are routed and ready for admission, by the request that asked for them.

use std::sync::Arc;

use moka::policy::EvictionPolicy;
use moka::sync::Cache;
use prost::Message;

use super::ledgers::ledger_in;
use crate::api as pb;
use crate::traffic::Admitter;

/// The fewest bytes of states for a network, however small the cache is.
const LEAST_STATE_BYTES: u64 = 16 << 20;

pub(crate) struct Admitters {
    limit: u64,
    memory: Cache<blake3::Hash, Arc<Admitter>>,
}

impl Admitters {
    pub fn new(limit: u64) -> Self {
        let weigh = |_: &blake3::Hash, admitter: &Arc<Admitter>| u32::try_from(admitter.bytes()).unwrap_or(u32::MAX);
        // The traffic that was just stored is the likeliest to be asked about, though no one has asked yet.
        let memory = Cache::builder().weigher(weigh).max_capacity(limit).eviction_policy(EvictionPolicy::lru()).build();
        Self { limit, memory }
    }

    /// What a network's states take at most, unless a request says otherwise. It leaves room for the next traffic.
    pub fn usual_state_bytes(&self) -> u64 {
        (self.limit / 2).max(LEAST_STATE_BYTES)
    }

    pub fn bytes(&self) -> u64 {
        self.memory.run_pending_tasks();
        self.memory.weighted_size()
    }

    /// For `request`, were it about this network.
    pub fn get(&self, request: &pb::AdmitSlicesRequest, network: &Option<pb::NetworkRef>) -> Option<Arc<Admitter>> {
        self.memory.get(&key(request, network))
    }

    pub fn insert(&self, request: &pb::AdmitSlicesRequest, network: &Option<pb::NetworkRef>, admitter: &Arc<Admitter>) {
        // What a ledger's name stands for changes.
        if ledger_in(network).is_none() && admitter.bytes() as u64 <= self.limit.min(u32::MAX.into()) {
            self.memory.insert(key(request, network), admitter.clone());
            self.memory.run_pending_tasks();
        }
    }
}

/// The hash of all that the states depend on.
fn key(request: &pb::AdmitSlicesRequest, network: &Option<pb::NetworkRef>) -> blake3::Hash {
    let options = pb::TrafficOptions { max_demands: None, ..request.options.clone().unwrap_or_default() };
    let question = pb::AdmitSlicesRequest {
        network: network.clone(),
        failure_model: request.failure_model,
        accuracy: request.accuracy,
        options: Some(options),
        time_budget_seconds: request.time_budget_seconds,
        max_state_bytes: request.max_state_bytes,
        ..Default::default()
    };
    blake3::hash(&question.encode_to_vec())
}
