//! One run of a job, from its ticket to its ending.

use std::sync::Arc;
use std::time::Duration;

use prost::Message;
use tokio_util::sync::CancellationToken;
use tracing::Instrument;

use super::calls::decode;
use super::spreading::JobSpreader;
use super::{REPORT_EVERY, Ticket, persistently};
use crate::api as pb;
use crate::engine::Control;
use crate::error::Error;
use crate::service::flights::CancelOnDrop;
use crate::service::{Access, Context, Failure, Service, computation};
use crate::store::{Ending, Run, Verdict};

/// Both databases refuse values of a gigabyte.
const MAX_OUTCOME_BYTES: usize = 256 << 20;
const LONGEST_PAUSE: Duration = Duration::from_secs(5);
/// How long an interrupted run waits for the database to take its excuse.
const PATIENCE: Duration = Duration::from_secs(60);

impl Service {
    pub(super) async fn run_job(self, ticket: Ticket, _deliveries: usize, taken_away: CancellationToken) -> Verdict {
        let Ticket { job_id, origin } = ticket;
        let (request_id, trace_id) = (origin.request_id, origin.trace_id);
        let span = tracing::error_span!("job", job_id, request_id, trace_id);
        let work = async {
            let run = match self.store().begin_run(&job_id).await.map_err(Failure::from) {
                Ok(Some(run)) => run,
                Ok(None) => return Verdict::Done,
                Err(_) => return Verdict::Again,
            };
            tracing::info!(attempt = run.attempts, "a job begins");
            if let Some(verdict) = taken_away.run_until_cancelled(self.see_through(&run)).await {
                return verdict;
            }
            tracing::info!("a job is handed back");
            _ = tokio::time::timeout(PATIENCE, persistently(|| self.store().excuse_run(&run))).await;
            Verdict::Again
        };
        work.instrument(span).await
    }

    async fn see_through(&self, run: &Run) -> Verdict {
        let most = i64::from(self.0.limits.max_attempts);
        let answer = if run.attempts > most {
            persistently(|| self.store().excuse_run(run)).await;
            Err(Failure::WorkersDied(run.attempts - 1))
        } else {
            let control = self.control().with_spreader(Arc::new(JobSpreader::new(self.clone(), &run.id)));
            let control = CancelOnDrop(control);
            tokio::select! {
                answer = self.answer(&run.id, &control.0) => answer,
                () = self.report_while_wanted(run, &control.0) => return Verdict::Done,
            }
        };
        let ending = match answer {
            Ok(outcome) => Ending { outcome: Some(outcome), ..self.ending(pb::JobState::Succeeded) },
            Err(error @ (Failure::Internal(_) | Failure::Library(Error::Failed(_)))) if run.attempts < most => {
                tracing::warn!(%error, "a job failed, and will be tried again");
                return Verdict::Again;
            }
            Err(failure) => {
                tracing::info!(reason = failure.code_and_reason().1, "a job failed");
                Ending {
                    error: Some(pb::ErrorReport::from(&failure).encode_to_vec()),
                    ..self.ending(pb::JobState::Failed)
                }
            }
        };
        persistently(|| self.end_job(&run.id, &ending)).await;
        tracing::info!(succeeded = ending.outcome.is_some(), "a job has ended");
        Verdict::Done
    }

    /// The encoded outcome. Where a direct call would be told to try again, a job waits and does so.
    async fn answer(&self, id: &str, control: &Control) -> Result<Vec<u8>, Failure> {
        let request = persistently(|| self.store().job_request(id)).await;
        let request: Arc<pb::Computation> = Arc::new(decode(id, request)?.ok_or(Error::Cancelled)?);
        let mut pause = Duration::from_millis(100);
        loop {
            let context = Context::new(self, control, Access::ReadWrite);
            let request = request.clone();
            let work = move || {
                context.control.report("starting", 0.0);
                let outcome = computation::compute(&request, &context)?;
                if outcome.encoded_len() > MAX_OUTCOME_BYTES {
                    let limit = MAX_OUTCOME_BYTES >> 20;
                    return Err(Error::TooLarge(format!("a job's answer has at most {limit} MiB: ask for less")).into());
                }
                Ok(outcome.encode_to_vec())
            };
            let reason = match async { self.0.lanes.jobs.enter().await?.run(work).await }.await {
                Err(Failure::Library(Error::MemoryBusy)) => "waiting for memory",
                Err(Failure::Database(_)) => "waiting for the database",
                Err(Failure::Overloaded(_)) => "waiting",
                answer => return answer,
            };
            control.report(reason, 0.0);
            tokio::time::sleep(pause).await;
            pause = LONGEST_PAUSE.min(2 * pause);
        }
    }

    /// Returns once the job has been cancelled or given to a later run.
    async fn report_while_wanted(&self, run: &Run, control: &Control) {
        loop {
            tokio::time::sleep(REPORT_EVERY).await;
            let progress = pb::Progress::from(control.progress()).encode_to_vec();
            if matches!(self.store().report_run(run, &progress).await, Ok(false)) {
                return tracing::info!("a job is no longer wanted here");
            }
        }
    }
}
