//! The gRPC services: protos to the library and back.
//!
//! [`transport`] takes a call to its method. Each computation implements [`Computation`] as decode, compute, encode, in
//! the module of its family. Everything else is written once and serves direct calls, [`jobs`] and the command line
//! alike: identical requests and the hand-off to rayon ([`calls`]), the messages that requests share ([`codec`],
//! [`fields`]), and errors ([`call_error`]).

mod call_error;
mod calls;
mod codec;
mod content_hash;
mod design;
mod fields;
mod jobs;
mod listing;
mod long_lists;
mod maps;
mod networks;
mod outages;
mod planning;
mod reliability;
mod report;
mod risk_names;
mod seal;
mod slices;
mod statistics;
mod trace;
mod traffic;
mod transport;
mod vlb;

use std::sync::Arc;
use std::time::Duration;

pub use call_error::{CallError, CallError as Failure};
pub(crate) use calls::caller::Deadline;
pub use calls::caller::{Access, Origin};
use calls::computation::Computation;
pub(crate) use calls::computation::Listed;
use calls::context::Context;
use calls::pools::Pools;
pub(crate) use calls::pools::{Share, part_of};
use calls::schedule::Overruns;
use calls::sharing::Computations;
pub(crate) use codec::saved_model;
use fields::decode_fields;
use jobs::Jobs;
pub(crate) use jobs::job_id;
pub(crate) use long_lists::without_long_lists;
pub(crate) use maps::map_file::{corridor_results, disaster_results, risk_results, warning_of_undrawn_risks};
use networks::catalogue::Catalogue;
pub(crate) use networks::catalogue::is_id;
pub(crate) use networks::codec::{decode_network, decode_position, encode_matrix, encode_network, put_groups};
pub(crate) use networks::import::{decode_choices, encode_notices, import};
use reliability::cut_vectors::CutVectors;
pub(crate) use risk_names::RISK_PREFIXES;
pub(crate) use trace::{TraceParent, start_span};
use traffic::admitters::Admitters;
pub(crate) use traffic::ledgers::LEDGER_PREFIX;
use traffic::ledgers::Ledgers;
pub(crate) use transport::connect::Codec;
pub(crate) use transport::json_answer::{JsonPieces, Style};
pub(crate) use transport::layout::{Field, Kind, Layout, Value, View, damaged};
pub(crate) use transport::methods::methods_in;
pub(crate) use transport::wire;

use crate::budget::{usual_budget_bytes, usual_cache_bytes};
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
    /// Bytes for all calls together. By default 2 GiB, or half of the container's or the machine's memory if that is less.
    /// See [`CountingAllocator`](crate::engine::CountingAllocator).
    pub memory_bytes: usize,
    /// Bytes for cached cut vectors, in memory and again in the database; as many for the states of admission; and as
    /// many for ledgers, besides the one last used.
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
            memory_bytes: usual_budget_bytes(),
            cache_bytes: usual_cache_bytes(),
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
    catalogue: Catalogue,
    cut_vectors: CutVectors,
    admitters: Admitters,
    ledgers: Ledgers,
    pools: Pools,
    computations: Computations,
    overruns: Overruns,
    jobs: Jobs,
    /// Lets compute threads wait for the database.
    runtime: tokio::runtime::Handle,
}

impl Service {
    /// A service on `store`. Call it inside a multi-threaded tokio runtime.
    pub fn new(store: Store, limits: Limits) -> Self {
        Self(Arc::new(Shared {
            memory: MemoryBudget::new(limits.memory_bytes),
            catalogue: Catalogue::new(store.clone()),
            cut_vectors: CutVectors::new(store, limits.cache_bytes),
            admitters: Admitters::new(limits.cache_bytes),
            ledgers: Ledgers::new(limits.cache_bytes),
            pools: Pools::new(&limits),
            computations: Computations::default(),
            overruns: Overruns::default(),
            jobs: Jobs::default(),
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
