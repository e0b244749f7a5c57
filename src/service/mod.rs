//! The gRPC services: protos to the library and back.
//!
//! [`grpc`] or [`connect`] takes a call to its method. Each computation implements [`Computation`] as decode, compute,
//! encode. Everything else is written once and serves direct calls, jobs and the command line alike:
//! identical requests ([`sharing`]), the hand-off to rayon ([`schedule`], [`pools`]), caches
//! ([`catalogue`], [`cut_vectors`], [`admitters`]), and errors ([`call_error`]).

mod admission;
mod admission_codec;
mod admitters;
mod call_error;
mod caller;
mod catalogue;
mod codec;
mod compare;
mod computation;
mod connect;
mod context;
mod corridors;
mod cut_vectors;
mod cuts;
mod design;
mod disasters;
mod encoded;
mod grpc;
mod import;
mod jobs;
mod json;
mod listing;
mod map_file;
mod methods;
mod network_codec;
mod networks;
mod new_fibres;
mod plan_codec;
mod planning;
mod polynomial;
mod polynomial_codec;
mod pools;
mod protect;
mod receive;
mod reliability;
mod report;
mod schedule;
mod seal;
mod sharing;
mod sizing;
mod slices;
mod statistics;
mod trace;
mod traffic;
mod traffic_codec;
mod vlb;

use std::sync::Arc;
use std::time::Duration;

pub use call_error::{CallError, CallError as Failure};
pub(crate) use caller::Deadline;
pub use caller::{Access, Origin};
pub(crate) use catalogue::is_id;
use computation::Computation;
pub(crate) use computation::{Listed, open};
pub(crate) use connect::Codec;
use context::Context;
pub(crate) use import::{decode_choices, encode_notices, import};
pub(crate) use jobs::job_id;
pub(crate) use map_file::{corridor_results, disaster_results, risk_results};
pub(crate) use methods::methods_in;
pub(crate) use network_codec::{decode_network, decode_position, encode_network};
pub(crate) use pools::{Share, part_of};
pub(crate) use trace::{TraceParent, start_span};

use crate::engine::{InstructionSet, MemoryBudget};
use crate::store::Store;

/// What a service may use.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Limits {
    /// The threads that one long computation runs on.
    pub threads: usize,
    /// The long computations that run at once.
    pub max_running: usize,
    /// The long computations that may wait for their turn.
    pub max_queued: usize,
    /// Bytes for the large tables of all computations together.
    pub memory_bytes: usize,
    /// Bytes for cached cut vectors, in memory and again in the database; and as many for the states of admission.
    pub cache_bytes: u64,
    /// The largest request, in bytes.
    pub max_message_bytes: usize,
    /// How long a direct call may last, whatever its caller's deadline. Watches and jobs have no limit.
    pub max_call_time: Option<Duration>,
    /// The jobs that this process runs at once. With none, it leaves their parts to others too.
    pub max_jobs: usize,
    /// The unfinished jobs that the database may hold.
    pub max_queued_jobs: usize,
    /// How often a job may crash or fail internally before it ends with its error.
    pub max_attempts: u32,
    /// How long a job is kept after it has ended.
    pub job_retention: Duration,
    /// How often a worker says that it is alive, in whole seconds. Three silent beats lose it its job.
    pub heartbeat: Duration,
    /// What the kernel runs on.
    pub instruction_set: InstructionSet,
}

impl Default for Limits {
    fn default() -> Self {
        let threads = std::thread::available_parallelism().map_or(1, usize::from);
        Self {
            threads,
            max_running: threads.clamp(2, 8),
            max_queued: 64,
            memory_bytes: MemoryBudget::default().limit(),
            cache_bytes: 64 << 20,
            max_message_bytes: 32 << 20,
            max_call_time: None,
            max_jobs: 2,
            max_queued_jobs: 10_000,
            max_attempts: 5,
            job_retention: Duration::from_secs(7 * 24 * 3600),
            heartbeat: Duration::from_secs(5),
            instruction_set: InstructionSet::default(),
        }
    }
}

/// Every gRPC service of crosscut. Clones share everything.
#[derive(Clone)]
pub struct Service(Arc<Shared>);

struct Shared {
    limits: Limits,
    memory: MemoryBudget,
    catalogue: catalogue::Catalogue,
    cut_vectors: cut_vectors::CutVectors,
    admitters: admitters::Admitters,
    pools: pools::Pools,
    computations: sharing::Computations,
    overruns: schedule::Overruns,
    jobs: jobs::Jobs,
    /// Lets compute threads wait for the database.
    runtime: tokio::runtime::Handle,
}

impl Service {
    /// A service on `store`. Call it inside a multi-threaded tokio runtime.
    pub fn new(store: Store, limits: Limits) -> Self {
        Self(Arc::new(Shared {
            memory: MemoryBudget::new(limits.memory_bytes),
            catalogue: catalogue::Catalogue::new(store.clone()),
            cut_vectors: cut_vectors::CutVectors::new(store, limits.cache_bytes),
            admitters: admitters::Admitters::new(limits.cache_bytes),
            pools: pools::Pools::new(&limits),
            computations: sharing::Computations::default(),
            overruns: schedule::Overruns::default(),
            jobs: jobs::Jobs::default(),
            runtime: tokio::runtime::Handle::current(),
            limits,
        }))
    }

    /// What it may use.
    pub fn limits(&self) -> &Limits {
        &self.0.limits
    }

    /// The budget that its computations share, and that messages in transit should be charged to.
    pub fn memory(&self) -> &MemoryBudget {
        &self.0.memory
    }

    /// A new share of its pools, for one token.
    pub(crate) fn share(&self, percent: u8) -> Share {
        self.0.pools.share(percent)
    }

    pub(crate) fn store(&self) -> &Store {
        &self.0.catalogue.store
    }

    /// Closes its database.
    pub async fn close(&self) {
        self.store().close().await;
    }
}
