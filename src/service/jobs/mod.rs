//! Durable computations.
//!
//! [`calls`] stores a job and queues it in one transaction. Some process's [`runner`] takes it and
//! computes it as a direct call would, except that large enumerations and samplings are split by
//! [`spreading`] into parts, which any process's [`parts`] worker may take. Everything passes through
//! the database, so any replica can answer for any job.

mod calls;
mod demands;
mod outcomes;
mod parts;
mod runner;
mod spreading;
mod watches;

use std::sync::atomic::AtomicU64;
use std::sync::{Arc, Mutex, Weak};
use std::time::Duration;

pub(crate) use calls::job_id;
use futures_util::FutureExt;
use futures_util::future::join_all;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use tokio_util::sync::CancellationToken;

use super::{Origin, Service, TraceParent};
use crate::store::{Delivery, Handler, Queue, Verdict};

/// How often running work reports its progress, and asks whether it is still wanted.
const REPORT_EVERY: Duration = Duration::from_millis(250);
const TIDY_EVERY: Duration = Duration::from_secs(60);
/// Jobs that are kept for less than that are deleted sooner, but no more often than this.
const LEAST_TIDY_PAUSE: Duration = Duration::from_secs(1);
/// How often a statement that must succeed is tried.
const RETRY_EVERY: Duration = Duration::from_secs(1);

/// What the jobs of one process share.
#[derive(Default)]
pub(super) struct Jobs {
    watches: watches::Watches,
    outcomes: outcomes::Outcomes,
    /// Ends the workers and the watches.
    pub stop: CancellationToken,
    last_work: Mutex<Weak<parts::Decoded>>,
    pub parts_done: AtomicU64,
}

/// What a job's worker is sent.
#[derive(Serialize, Deserialize)]
struct Ticket {
    job_id: String,
    #[serde(default)]
    origin: Origin,
    /// The span of the call that started it.
    #[serde(default)]
    span: Option<TraceParent>,
}

impl Service {
    /// Runs queued jobs and their parts, and deletes expired ones, until [`Self::stop_jobs`].
    pub async fn run_jobs(&self) {
        let jobs = &self.0.jobs;
        let limits = &self.0.limits;
        let consume = |queue, handler: Handler| {
            let service = self.clone();
            tokio::spawn(async move {
                service.store().consume(queue, service.0.limits.heartbeat, &service.0.jobs.stop, handler).await;
            })
        };
        let mut workers: Vec<_> =
            (0..limits.max_jobs).map(|_| consume(Queue::Jobs, self.handler(Self::run_job))).collect();
        // Parts have a worker and a pool of their own, which jobs that wait for them cannot fill.
        if limits.max_jobs > 0 {
            workers.push(consume(Queue::Parts, self.handler(Self::run_part)));
        }
        jobs.stop.run_until_cancelled(self.keep_tidy()).await;
        join_all(workers).await;
    }

    /// Hands this process's jobs back to the queue, and tells watchers to go to another replica.
    pub fn stop_jobs(&self) {
        self.0.jobs.stop.cancel();
    }

    /// Makes a queue's handler of `run`, which is given the message and the count of its deliveries.
    fn handler<M, F>(&self, run: fn(Self, M, usize) -> F) -> Handler
    where
        M: DeserializeOwned + 'static,
        F: Future<Output = Verdict> + Send + 'static,
    {
        let service = self.clone();
        Arc::new(move |Delivery { message, count }| match serde_json::from_value(message) {
            Ok(message) => run(service.clone(), message, count).boxed(),
            Err(_) => {
                tracing::error!("a queued task cannot be read, and is dropped");
                async { Verdict::Done }.boxed()
            }
        })
    }

    async fn keep_tidy(&self) {
        loop {
            let tidied = async { self.store().delete_expired_jobs().await.and(self.store().tidy_queues().await) };
            if let Err(error) = tidied.await {
                tracing::warn!(%error, "cannot delete expired jobs");
            }
            self.record_all_lapses().await;
            tokio::time::sleep(self.0.limits.job_retention.clamp(LEAST_TIDY_PAUSE, TIDY_EVERY)).await;
        }
    }
}

/// Tries a statement until the database takes it. The caller bounds the wait.
async fn persistently<T, F: Future<Output = sqlx::Result<T>>>(statement: impl Fn() -> F) -> T {
    loop {
        match statement().await {
            Ok(value) => return value,
            Err(error) => tracing::warn!(%error, "the database failed, and will be tried again"),
        }
        tokio::time::sleep(RETRY_EVERY).await;
    }
}
