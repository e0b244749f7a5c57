//! The database: SQLite or PostgreSQL, behind the same statements.
//!
//! It keeps bytes under ids and knows nothing of what they mean.

mod cut_vectors;
mod jobs;
mod networks;
mod parts;
mod queue;

use std::str::FromStr;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use apalis_postgres::PostgresStorage;
use apalis_sqlite::SqliteStorage;
pub(crate) use jobs::{Admission, Ending, JobRecord, NewJob, Run};
pub(crate) use networks::{Deletion, Entry, Layer};
pub(crate) use parts::Part;
pub(crate) use queue::{Delivery, Handler, Queue, Verdict};
use sqlx::migrate::{MigrateError, Migrator};
use sqlx::postgres::PgPoolOptions;
use sqlx::sqlite::{SqliteConnectOptions, SqliteJournalMode, SqlitePoolOptions, SqliteSynchronous};
use sqlx::{Connection, PgConnection, PgPool, SqlitePool};
use tokio::sync::watch;

/// The URL of a database that lasts as long as the process.
pub const IN_MEMORY: &str = "sqlite::memory:";

/// Pools of connections. Clones share them.
///
/// PostgreSQL has one pool for all three uses. SQLite has one writer at a time, and writers that
/// wait in a pool are served in order, whereas those that wait for its lock sleep and retry.
#[derive(Clone)]
pub struct Store {
    reads: Pool,
    /// On disk when they return.
    writes: Pool,
    /// Writes that can be made again, which a power cut may therefore undo.
    scratch: Pool,
    /// Tells this process's workers of a new task, sooner than they would look.
    pushed: watch::Sender<()>,
}

#[derive(Clone)]
enum Pool {
    Sqlite(SqlitePool),
    Postgres(PgPool),
}

/// Expands `$body` once for each kind of pool, since sqlx's types differ between them.
macro_rules! on_pool {
    ($either:expr, |$pool:ident| $body:expr) => {
        match &$either {
            $crate::store::Pool::Sqlite($pool) => $body,
            $crate::store::Pool::Postgres($pool) => $body,
        }
    };
}
use on_pool;

impl Store {
    /// Opens a `postgres://` URL, or a `sqlite:` URL or plain path, which is created if it is missing.
    /// Brings the schema up to date, and refuses one from a later release.
    pub async fn open(url: &str) -> sqlx::Result<Self> {
        if url.starts_with("postgres://") || url.starts_with("postgresql://") {
            let pool = PgPoolOptions::new().acquire_timeout(Duration::from_secs(5)).connect(url).await;
            // A pool that cannot connect says only that it timed out, where one connection says why.
            if matches!(pool, Err(sqlx::Error::PoolTimedOut)) {
                tokio::time::timeout(Duration::from_secs(1), PgConnection::connect(url)).await.ok().transpose()?;
            }
            let pool = pool?;
            ours(sqlx::migrate!("migrations/postgres")).run(&pool).await.map_err(explain)?;
            PostgresStorage::migrations().run(&pool).await?;
            return Ok(Self::on(Pool::Postgres(pool)));
        }
        if url.contains("://") && !url.starts_with("sqlite:") {
            return Err(sqlx::Error::Configuration("the URL must start with sqlite: or postgres://".into()));
        }
        // SQLite migrations take no lock, so processes that start together on a new file can collide.
        let mut tries_left = 5;
        loop {
            match Self::open_sqlite(url).await {
                Err(error) if tries_left > 0 && may_be_a_collision(&error) => tries_left -= 1,
                opened => return opened,
            }
            tokio::time::sleep(Duration::from_millis(200)).await;
        }
    }

    async fn open_sqlite(url: &str) -> sqlx::Result<Self> {
        let file = match url.starts_with("sqlite:") {
            true => SqliteConnectOptions::from_str(url)?,
            false => SqliteConnectOptions::new().filename(url),
        };
        let file = file.create_if_missing(true).journal_mode(SqliteJournalMode::Wal);
        let pool = |connections, synchronous| {
            // A database in memory is gone with its last connection.
            let options = SqlitePoolOptions::new().idle_timeout(None).max_lifetime(None).test_before_acquire(false);
            let file = file.clone().synchronous(synchronous).busy_timeout(Duration::from_secs(30));
            options.max_connections(connections).connect_lazy_with(file)
        };
        // FULL syncs the log at every commit, so an acknowledged write outlives the machine too.
        // apalis's own `setup` would turn that off.
        let writes = pool(1, SqliteSynchronous::Full);
        ours(sqlx::migrate!("migrations/sqlite")).run(&writes).await.map_err(explain)?;
        SqliteStorage::migrations().run(&writes).await?;
        let path: String = sqlx::query_scalar("SELECT file FROM pragma_database_list").fetch_one(&writes).await?;
        let mut store = Self::on(Pool::Sqlite(writes));
        if !path.is_empty() {
            store.reads = Pool::Sqlite(pool(4, SqliteSynchronous::Full));
            store.scratch = Pool::Sqlite(pool(1, SqliteSynchronous::Normal));
        }
        Ok(store)
    }

    fn on(pool: Pool) -> Self {
        Self { reads: pool.clone(), writes: pool.clone(), scratch: pool, pushed: watch::Sender::new(()) }
    }

    /// Waits for connections in use, and closes them all.
    pub async fn close(&self) {
        for pool in [&self.reads, &self.scratch, &self.writes] {
            on_pool!(*pool, |pool| pool.close().await);
        }
    }
}

fn explain(error: MigrateError) -> sqlx::Error {
    let MigrateError::VersionMissing(version) = error else { return error.into() };
    sqlx::Error::Configuration(format!("a later release of crosscut has upgraded it, to schema {version}").into())
}

fn may_be_a_collision(error: &sqlx::Error) -> bool {
    matches!(error, sqlx::Error::Migrate(error)
        if matches!(**error, MigrateError::Execute(_) | MigrateError::ExecuteMigration(..)))
}

/// Our migrations have their own table, which leaves sqlx's default one to the job queue.
fn ours(mut migrations: Migrator) -> Migrator {
    migrations.dangerous_set_table_name("crosscut_migrations");
    migrations
}

fn now_millis() -> i64 {
    SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |since| since.as_millis() as i64)
}
