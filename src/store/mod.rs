//! The database: SQLite or PostgreSQL, behind the same statements.
//!
//! It keeps bytes under ids and knows nothing of what they mean.

mod authorities;
mod cut_vectors;
mod jobs;
mod ledgers;
mod location;
mod networks;
mod open;
mod parts;
mod pools;
mod queue;
mod reserve;
mod trouble;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

pub(crate) use jobs::{Admission, Ending, JobPosition, JobRecord, JobRequest, NewJob, Run};
pub(crate) use ledgers::{LedgerHead, LedgerRow, LedgerWrite, Turn, WholeLedger};
pub(crate) use networks::{Deletion, Dependants, Entry, Layer};
pub(crate) use parts::{Part, StoredPart, Tally};
pub(crate) use pools::timed_out;
use pools::{Pool, Pools, Use};
pub(crate) use queue::{Delivery, Handler, Queue, Verdict};
use tokio::sync::watch;
pub(crate) use trouble::Trouble;

/// The URL of a database that lasts as long as the process.
pub const IN_MEMORY: &str = "sqlite::memory:";

/// An open database. Clones share its connections.
#[derive(Clone)]
pub struct Store {
    pools: Arc<Pools>,
    /// SQLite's file, if it has one.
    file: Option<Arc<Path>>,
    /// Tells this process's workers of a new task, sooner than they would look.
    pushed: watch::Sender<()>,
}

/// What a [`Store`] may use.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct StoreLimits {
    /// How long a statement may wait or run. One that moves a whole network or answer gets three times this.
    pub timeout: Duration,
    /// The most connections to PostgreSQL.
    pub connections: u32,
}

impl Default for StoreLimits {
    fn default() -> Self {
        Self { timeout: Duration::from_secs(10), connections: 10 }
    }
}

/// Runs `$body` on the pool for a [`Use`], within its time limit. It is expanded once for each kind of pool, since
/// sqlx's types differ between them, and `?` and `return` in it leave only the body.
macro_rules! on_pool {
    ($store:ident, $purpose:ident, |$pool:ident| $body:expr) => {{
        let purpose = $crate::store::Use::$purpose;
        let statements = async {
            match &$store.pools.get(purpose) {
                $crate::store::Pool::Sqlite($pool) => $body,
                $crate::store::Pool::Postgres($pool) => $body,
            }
        };
        $store.pools.run(purpose, statements).await
    }};
}
use on_pool;

impl Store {
    fn new(pools: Pools, file: Option<PathBuf>) -> Self {
        Self { pools: Arc::new(pools), file: file.map(Arc::from), pushed: watch::Sender::new(()) }
    }

    /// Waits for connections in use, and closes them all.
    pub async fn close(&self) {
        self.pools.close().await;
    }

    /// Whether what it holds outlives the process.
    pub(crate) fn is_lasting(&self) -> bool {
        self.file.is_some() || self.pools.is_postgres()
    }

    /// The longest that any statement is waited for.
    pub(crate) fn longest_wait(&self) -> Duration {
        self.pools.time_limit(Use::BulkRead)
    }

    /// Logs and counts a stored thing that does not match its hash.
    pub(crate) fn report_damage(&self, kind: &str, id: &str) {
        tracing::error!(kind, id, "something stored is damaged");
        self.pools.count(Trouble::Damaged);
    }

    /// How many statements have failed in this way.
    pub(crate) fn failures(&self, trouble: Trouble) -> u64 {
        self.pools.failures(trouble)
    }
}

pub(crate) fn now_millis() -> i64 {
    SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |since| since.as_millis() as i64)
}
