//! Task queues, which apalis keeps in the same database.
//!
//! apalis hands each task to one worker, and hands it out again when that worker stops sending
//! heartbeats. So a task is delivered at least once, and a handler must bear being run twice.

use std::sync::Arc;
use std::task::Poll;
use std::time::Duration;

use apalis::prelude::{Attempt, BackendExt, Task, TaskBuilder, WorkerBuilder, WorkerBuilderExt, WorkerError};
use apalis_postgres::PostgresStorage;
use apalis_sqlite::SqliteStorage;
use futures_util::future::BoxFuture;
use futures_util::{FutureExt, Stream, StreamExt, stream};
use serde_json::Value;
use sqlx::{PgConnection, SqliteConnection};
use tokio_stream::wrappers::{IntervalStream, WatchStream};
use tokio_util::sync::CancellationToken;

use super::{Pool, Store, now_millis};

/// How often an idle worker looks for tasks from other processes.
const LOOK_EVERY: Duration = Duration::from_millis(250);
/// A worker is dead after this many heartbeats' silence.
const MISSED_HEARTBEATS: usize = 3;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Queue {
    Jobs,
    /// Each release has its own, since releases may number their chunks differently.
    Parts,
}

pub(crate) struct Delivery {
    pub message: Value,
    /// How many times it has been handed out, this one included.
    pub count: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    Done,
    /// Deliver it again, here or elsewhere.
    Again,
}

pub(crate) type Handler = Arc<dyn Fn(Delivery) -> BoxFuture<'static, Verdict> + Send + Sync>;

/// Queues tasks inside a transaction, so that they exist exactly if the rows that they name do.
pub(super) trait Enqueue {
    async fn enqueue(&mut self, queue: Queue, messages: &[Value]) -> sqlx::Result<()>;
}

impl Queue {
    fn name(self) -> &'static str {
        match self {
            Self::Jobs => "jobs",
            Self::Parts => concat!("parts-", env!("CARGO_PKG_VERSION")),
        }
    }
}

/// Handlers decide when to give up: apalis would do so without recording why.
fn tasks(messages: &[Value]) -> Vec<Task<Vec<u8>>> {
    let task = |message: &Value| TaskBuilder::new(message.to_string().into_bytes()).max_attempts(i32::MAX as usize);
    messages.iter().map(|message| task(message).build()).collect()
}

impl Enqueue for SqliteConnection {
    async fn enqueue(&mut self, queue: Queue, messages: &[Value]) -> sqlx::Result<()> {
        let pushed = apalis_sqlite::queries::push_tasks(self, queue.name(), &tasks(messages)).await;
        pushed.map_err(|error| sqlx::Error::Protocol(error.to_string()))
    }
}

impl Enqueue for PgConnection {
    async fn enqueue(&mut self, queue: Queue, messages: &[Value]) -> sqlx::Result<()> {
        let pushed = apalis_postgres::queries::push_tasks(self, queue.name(), tasks(messages)).await;
        pushed.map_err(|error| sqlx::Error::Protocol(error.to_string()))
    }
}

impl Store {
    /// Hands the tasks of `queue` to `handler`, one at a time, until `stop`.
    ///
    /// A handler's future is dropped at `stop`, and when the database fails. Its task is then
    /// delivered again.
    pub(crate) async fn consume(&self, queue: Queue, heartbeat: Duration, stop: &CancellationToken, handler: Handler) {
        // An apalis worker ends at its first database error. Its successor takes a new name, so that
        // the old one's task is seen to be orphaned.
        while !stop.is_cancelled() {
            if let Err(error) = self.work(queue, heartbeat, stop.clone(), handler.clone()).await {
                tracing::warn!(%error, queue = queue.name(), "a worker lost the database, and will start again");
                stop.run_until_cancelled(tokio::time::sleep(Duration::from_secs(1))).await;
            }
        }
    }

    fn work(
        &self,
        queue: Queue,
        heartbeat: Duration,
        stop: CancellationToken,
        handler: Handler,
    ) -> BoxFuture<'static, Result<(), WorkerError>> {
        let signal = stop.clone().cancelled_owned();
        let stopped = async move {
            signal.await;
            Ok::<_, WorkerError>(())
        };
        // A stopping worker sends no heartbeats, so it must not wait for its task.
        let handle = move |message: Value, attempt: Attempt| {
            let verdict = handler(Delivery { message, count: attempt.current() });
            let verdict = stop.clone().run_until_cancelled_owned(verdict);
            async move {
                let done = verdict.await == Some(Verdict::Done);
                if done { Ok(()) } else { Err(std::io::Error::other("handed back")) }
            }
        };
        macro_rules! run {
            ($storage:ident, $config:ty, $pool:ident) => {{
                let config = <$config>::default().queue(queue.name()).batch_size(1).lock_tasks(false);
                let config = config.heartbeat_interval(heartbeat).missed_heartbeats(MISSED_HEARTBEATS);
                let backend = $storage::<Value>::new($pool).with_config(config).poll_with_stream(self.reminders());
                let worker = WorkerBuilder::new(uuid::Uuid::new_v4().to_string()).backend(backend);
                worker.concurrency(1).build(handle).run_until(stopped).boxed()
            }};
        }
        match &self.writes {
            Pool::Sqlite(pool) => run!(SqliteStorage, apalis_sqlite::Config, pool),
            Pool::Postgres(pool) => run!(PostgresStorage, apalis_postgres::Config, pool),
        }
    }

    /// Wakes a worker when it should look for tasks. It yields nothing, because apalis polls it only
    /// once, and a stream that has just yielded is not waiting for anything.
    fn reminders(&self) -> impl Stream<Item = ()> + Unpin + Send + use<> {
        let mut ticks = tokio::time::interval(LOOK_EVERY);
        ticks.set_missed_tick_behavior(tokio::time::MissedTickBehavior::Delay);
        let pushes = WatchStream::from_changes(self.pushed.subscribe());
        let mut reasons = stream::select(IntervalStream::new(ticks).map(drop), pushes);
        stream::poll_fn(move |context| {
            if reasons.poll_next_unpin(context).is_ready() {
                context.waker().wake_by_ref();
            }
            Poll::Pending
        })
    }

    /// Deletes finished tasks, and workers that have been silent for an hour. apalis keeps both for ever.
    pub(crate) async fn tidy_queues(&self) -> sqlx::Result<()> {
        let long_ago = now_millis() / 1000 - 3600;
        match &self.writes {
            Pool::Sqlite(pool) => {
                sqlx::query("DELETE FROM Jobs WHERE status = 'Done'").execute(pool).await?;
                let sql = "DELETE FROM Workers WHERE last_seen < $1
                           AND NOT EXISTS (SELECT 1 FROM Jobs WHERE lock_by = Workers.id)";
                sqlx::query(sql).bind(long_ago).execute(pool).await.map(drop)
            }
            Pool::Postgres(pool) => {
                let sql = "DELETE FROM apalis.jobs WHERE status = 'Done'";
                sqlx::query(sql).execute(pool).await?;
                let sql = "DELETE FROM apalis.workers WHERE last_seen < to_timestamp($1)
                           AND NOT EXISTS (SELECT 1 FROM apalis.jobs WHERE lock_by = workers.id)";
                sqlx::query(sql).bind(long_ago as f64).execute(pool).await.map(drop)
            }
        }
    }
}
