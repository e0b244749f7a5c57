//! Starting, reading, listing, watching and cancelling jobs.

use std::sync::LazyLock;
use std::time::Duration;

use futures_util::StreamExt;
use futures_util::stream::{self, BoxStream};
use prost::Message;
use prost_reflect::{DescriptorPool, MessageDescriptor};
use tonic::{Request, Response, Status};

use super::Ticket;
use crate::api as pb;
use crate::error::Faults;
use crate::service::listing::{self, Reply, bad_token, has_form, hashed_id, timestamp};
use crate::service::{Access, Failure, Origin, Service, codec};
use crate::store::{Admission, Ending, JobRecord, NewJob};

const PREFIX: &str = "jb-";
const MAX_KEY_BYTES: usize = 256;
const LOOK_EVERY: Duration = Duration::from_millis(200);

#[tonic::async_trait]
impl pb::jobs_service_server::JobsService for Service {
    type WatchJobStream = BoxStream<'static, Result<pb::WatchJobResponse, Status>>;

    async fn start_job(&self, request: Request<pb::StartJobRequest>) -> Reply<pb::StartJobResponse> {
        Access::of(&request).require_write()?;
        let origin = request.extensions().get::<Origin>().cloned().unwrap_or_default();
        let job = new_job(request.into_inner(), origin)?;
        let most = i64::try_from(self.0.limits.max_queued_jobs).unwrap_or(i64::MAX);
        if self.store().add_job(&job, most).await.map_err(Failure::from)? == Admission::Full {
            return Err(Failure::Overloaded("unfinished jobs").into());
        }
        let record = self.record(&job.id).await?;
        if record.digest != job.digest {
            return Err(Failure::KeyReused(job.idempotency_key).into());
        }
        Ok(Response::new(pb::StartJobResponse { job: Some(self.with_outcome(record).await?) }))
    }

    async fn get_job(&self, request: Request<pb::GetJobRequest>) -> Reply<pb::GetJobResponse> {
        let record = self.record(&request.get_ref().id).await?;
        Ok(Response::new(pb::GetJobResponse { job: Some(self.with_outcome(record).await?) }))
    }

    /// A page token is the time and id of the last job on the page before.
    async fn list_jobs(&self, request: Request<pb::ListJobsRequest>) -> Reply<pb::ListJobsResponse> {
        let pb::ListJobsRequest { page_size, page_token, state } = request.into_inner();
        codec::choice::<pb::JobState>("state", state).map_err(Failure::from)?;
        let before = match page_token.split_once('.').filter(|(_, id)| has_form(PREFIX, id)) {
            _ if page_token.is_empty() => Some((i64::MAX, "")),
            token => token.and_then(|(time, id)| Some((time.parse().ok()?, id))),
        };
        let before = before.ok_or_else(bad_token)?;
        let read = |limit| self.store().jobs(state.into(), before, limit);
        let token = |last: &JobRecord| format!("{}.{}", last.created_at, last.id);
        let (records, next_page_token) = listing::page(page_size, read, token).await?;
        let jobs = records.into_iter().map(encode_job).collect::<Result<_, _>>()?;
        Ok(Response::new(pb::ListJobsResponse { jobs, next_page_token }))
    }

    async fn watch_job(&self, request: Request<pb::WatchJobRequest>) -> Reply<Self::WatchJobStream> {
        let first = self.record(&request.get_ref().id).await?;
        let news = stream::try_unfold((self.clone(), first, false), |(service, mut record, is_sent)| async move {
            if is_sent && record.ended_at.is_some() {
                return Ok::<_, Status>(None);
            }
            if is_sent {
                record = service.next_change(&record).await?;
            }
            let job = Some(service.with_outcome(record.clone()).await?);
            Ok(Some((pb::WatchJobResponse { job }, (service, record, true))))
        });
        Ok(Response::new(news.boxed()))
    }

    async fn cancel_job(&self, request: Request<pb::CancelJobRequest>) -> Reply<pb::CancelJobResponse> {
        Access::of(&request).require_write()?;
        let id = self.record(&request.get_ref().id).await?.id;
        self.end_job(&id, &self.ending(pb::JobState::Cancelled)).await.map_err(Failure::from)?;
        Ok(Response::new(pb::CancelJobResponse { job: Some(self.with_outcome(self.record(&id).await?).await?) }))
    }
}

impl Service {
    pub(super) fn ending(&self, state: pb::JobState) -> Ending {
        Ending { state: state as i64, outcome: None, error: None, kept_for: self.0.limits.job_retention }
    }

    pub(super) async fn end_job(&self, id: &str, ending: &Ending) -> sqlx::Result<()> {
        self.store().end_job(id, ending).await.map(|()| self.0.jobs.ended.notify_waiters())
    }

    async fn record(&self, id: &str) -> Result<JobRecord, Failure> {
        let record = if has_form(PREFIX, id) { self.store().job(id).await? } else { None };
        record.ok_or_else(|| not_found(id))
    }

    async fn with_outcome(&self, record: JobRecord) -> Result<pb::Job, Failure> {
        let mut job = encode_job(record)?;
        if job.state() == pb::JobState::Succeeded {
            let outcome = self.store().job_outcome(&job.id).await?.ok_or_else(|| not_found(&job.id))?;
            job.outcome = decode(&job.id, Some(outcome))?;
        }
        Ok(job)
    }

    async fn next_change(&self, known: &JobRecord) -> Result<JobRecord, Failure> {
        let jobs = &self.0.jobs;
        loop {
            let pause = tokio::time::timeout(LOOK_EVERY, jobs.ended.notified());
            _ = jobs.stop.run_until_cancelled(pause).await.ok_or(Failure::ShuttingDown)?;
            let record = self.record(&known.id).await?;
            if record != *known {
                return Ok(record);
            }
        }
    }
}

/// A key decides its job's id, so that the table's primary key settles a race between retries.
fn new_job(request: pb::StartJobRequest, origin: Origin) -> Result<NewJob, Failure> {
    let pb::StartJobRequest { computation, idempotency_key } = request;
    let request = computation.unwrap_or_default().encode_to_vec();
    let (kind, mut faults) = (kind_of(&request), Faults::default());
    if kind.is_none() {
        faults.add("computation", "name a computation");
    }
    if idempotency_key.len() > MAX_KEY_BYTES || idempotency_key.contains(char::is_control) {
        faults.add("idempotency_key", format!("a key has at most {MAX_KEY_BYTES} bytes, and no control characters"));
    }
    faults.finish()?;
    let id = match idempotency_key.as_str() {
        "" => hashed_id(PREFIX, uuid::Uuid::new_v4().as_bytes()),
        key => hashed_id(PREFIX, key.as_bytes()),
    };
    let message = serde_json::to_value(Ticket { job_id: id.clone(), origin });
    let message = message.map_err(|error| Failure::Internal(error.to_string()))?;
    let digest = blake3::hash(&request).to_string();
    Ok(NewJob { id, idempotency_key, digest, kind: kind.unwrap_or_default(), request, message })
}

/// The id of the job that has this id or this key.
pub(crate) fn job_id(id_or_key: &str) -> String {
    if has_form(PREFIX, id_or_key) { id_or_key.into() } else { hashed_id(PREFIX, id_or_key.as_bytes()) }
}

/// The name of the one field that an encoded `Computation` sets.
fn kind_of(mut computation: &[u8]) -> Option<String> {
    static DESCRIPTOR: LazyLock<Option<MessageDescriptor>> =
        LazyLock::new(|| DescriptorPool::decode(pb::DESCRIPTORS).ok()?.get_message_by_name("crosscut.v1.Computation"));
    let (number, _) = prost::encoding::decode_key(&mut computation).ok()?;
    Some(DESCRIPTOR.as_ref()?.get_field(number)?.name().into())
}

fn not_found(id: &str) -> Failure {
    Failure::NotFound { kind: "job", id: id.into() }
}

pub(super) fn decode<M: Message + Default>(id: &str, stored: Option<Vec<u8>>) -> Result<Option<M>, Failure> {
    let decoded = stored.map(|bytes| M::decode(&*bytes)).transpose();
    decoded.map_err(|error| Failure::Internal(format!("stored job {id} is damaged: {error}")))
}

fn encode_job(record: JobRecord) -> Result<pb::Job, Failure> {
    let is_running = record.state == pb::JobState::Running as i64;
    Ok(pb::Job {
        progress: decode(&record.id, record.progress.filter(|_| is_running))?,
        error: decode(&record.id, record.error)?,
        id: record.id,
        idempotency_key: record.idempotency_key,
        kind: record.kind,
        state: record.state as i32,
        attempts: record.attempts as u32,
        outcome: None,
        create_time: Some(timestamp(record.created_at)),
        end_time: record.ended_at.map(timestamp),
        expire_time: record.expires_at.map(timestamp),
    })
}
