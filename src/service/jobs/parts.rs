//! Doing one part of some job's work.

use std::sync::atomic::Ordering::Relaxed;

use tokio_util::sync::CancellationToken;

use super::spreading::chunks;
use super::{REPORT_EVERY, persistently};
use crate::engine::Work;
use crate::service::flights::CancelOnDrop;
use crate::service::{Failure, Service};
use crate::store::{Part, Verdict};

impl Service {
    pub(super) async fn run_part(self, part: Part, deliveries: usize, taken_away: CancellationToken) -> Verdict {
        let work = async {
            if !persistently(|| self.is_wanted(&part)).await {
                return;
            }
            let tally = if deliveries > self.0.limits.max_attempts as usize {
                Err(Failure::WorkersDied(deliveries as i64 - 1))
            } else {
                tokio::select! {
                    tally = self.tally(&part) => tally,
                    () = self.until_unwanted(&part) => return,
                }
            };
            // The job has threads and a limit on attempts of its own, so a part is never retried for long.
            let tally = tally.inspect_err(|error| tracing::warn!(%error, "a part is left to its job"));
            let tally = tally.unwrap_or_default();
            persistently(|| self.store().put_tally(&part, &tally)).await;
        };
        taken_away.run_until_cancelled(work).await.map_or(Verdict::Again, |()| Verdict::Done)
    }

    /// The part's tally, as JSON.
    async fn tally(&self, part: &Part) -> Result<Vec<u8>, Failure> {
        let body = persistently(|| self.store().work_body(&part.work_id)).await.ok_or(crate::Error::Cancelled)?;
        let (stopper, chunks) = (CancelOnDrop(self.control()), chunks(part));
        let control = stopper.0.clone();
        let unreadable = |error: serde_json::Error| Failure::Internal(error.to_string());
        let work = move || {
            let work: Work = serde_json::from_slice(&body).map_err(unreadable)?;
            serde_json::to_vec(&work.tally(chunks, &control)?).map_err(unreadable)
        };
        let tally = self.0.lanes.parts.enter().await?.run(work).await?;
        self.0.jobs.parts_done.fetch_add(1, Relaxed);
        Ok(tally)
    }

    async fn is_wanted(&self, part: &Part) -> sqlx::Result<bool> {
        Ok(self.store().tally(part).await? == Some(None))
    }

    async fn until_unwanted(&self, part: &Part) {
        loop {
            tokio::time::sleep(REPORT_EVERY).await;
            if matches!(self.is_wanted(part).await, Ok(false)) {
                return;
            }
        }
    }
}
