//! The database: SQLite or PostgreSQL, behind the same statements.
//!
//! It keeps bytes under ids and knows nothing of what they mean.

mod cut_vectors;
mod networks;

use std::str::FromStr;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

pub(crate) use networks::{Deletion, Entry, Layer};
use sqlx::migrate::Migrator;
use sqlx::postgres::PgPoolOptions;
use sqlx::sqlite::{SqliteConnectOptions, SqliteJournalMode, SqlitePoolOptions, SqliteSynchronous};
use sqlx::{PgPool, SqlitePool};

/// The URL of a database that lasts as long as the process.
pub const IN_MEMORY: &str = "sqlite::memory:";

/// A pool of connections. Clones share it.
#[derive(Clone, Debug)]
pub struct Store(Pool);

#[derive(Clone, Debug)]
enum Pool {
    Sqlite(SqlitePool),
    Postgres(PgPool),
}

/// Expands `$body` once for each kind of pool, since sqlx's types differ between them.
macro_rules! on_pool {
    ($store:expr, |$pool:ident| $body:expr) => {
        match &$store.0 {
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
            let pool = PgPoolOptions::new().acquire_timeout(Duration::from_secs(5)).connect(url).await?;
            migrator(sqlx::migrate!("migrations/postgres")).run(&pool).await?;
            return Ok(Self(Pool::Postgres(pool)));
        }
        if url.contains("://") && !url.starts_with("sqlite:") {
            return Err(sqlx::Error::Configuration("the URL must start with sqlite: or postgres://".into()));
        }
        let file = match url.starts_with("sqlite:") {
            true => SqliteConnectOptions::from_str(url)?,
            false => SqliteConnectOptions::new().filename(url),
        };
        // FULL syncs the log at every commit, so an acknowledged write outlives the machine too.
        let options = file
            .create_if_missing(true)
            .journal_mode(SqliteJournalMode::Wal)
            .synchronous(SqliteSynchronous::Full)
            .busy_timeout(Duration::from_secs(30));
        // A database in memory is gone with its last connection.
        let pool = SqlitePoolOptions::new()
            .max_connections(if url == IN_MEMORY { 1 } else { 4 })
            .idle_timeout(None)
            .max_lifetime(None)
            .test_before_acquire(false)
            .connect_with(options)
            .await?;
        migrator(sqlx::migrate!("migrations/sqlite")).run(&pool).await?;
        Ok(Self(Pool::Sqlite(pool)))
    }

    /// Waits for connections in use, and closes them all.
    pub async fn close(&self) {
        on_pool!(self, |pool| pool.close().await);
    }
}

/// Our migrations have their own table, which leaves sqlx's default one to the job queue.
fn migrator(mut migrations: Migrator) -> Migrator {
    migrations.dangerous_set_table_name("crosscut_migrations");
    migrations
}

fn now_millis() -> i64 {
    SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |since| since.as_millis() as i64)
}
