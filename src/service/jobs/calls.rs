//! Starting, reading, listing, watching and cancelling jobs.

use std::sync::LazyLock;

use futures_util::{StreamExt, stream};
use prost::Message;
use prost_reflect::MessageDescriptor;

use super::Ticket;
use super::outcomes::not_found;
use super::watches::Watch;
use crate::api as pb;
use crate::error::Faults;
use crate::service::calls::caller::Caller;
use crate::service::calls::encoded::{Encoded, Messages, by_size};
use crate::service::content_hash::content_hash;
use crate::service::listing::{self, bad_token, has_form, hashed_id, timestamp};
use crate::service::transport::receive::{Decoded, Received};
use crate::service::{CallError, Service, codec};
use crate::store::{Admission, Ending, JobPosition, JobRecord, NewJob};

const PREFIX: &str = "jb-";
const MAX_KEY_BYTES: usize = 256;
/// The numbers of `Job.outcome`, and of the one field in the responses that hold a job.
const OUTCOME_FIELD: u32 = 7;
const JOB_FIELD: u32 = 1;

impl Service {
    pub(in crate::service) async fn start_job(&self, request: Received, caller: Caller) -> Result<Encoded, CallError> {
        caller.access.require_write()?;
        let prepare = by_size(request.len(), move || {
            let Decoded { message, charge } = request.decode()?;
            Ok((new_job(message, caller)?, charge))
        });
        let (job, _charge) = prepare.await?;
        let max_unfinished = i64::try_from(self.0.limits.max_queued_jobs).unwrap_or(i64::MAX);
        if self.store().add_job(&job, max_unfinished).await? == Admission::Full {
            return Err(CallError::Overloaded("unfinished jobs"));
        }
        let record = self.record(&job.id).await?;
        if record.digest != job.digest {
            return Err(CallError::KeyReused(job.idempotency_key));
        }
        self.job_response(record).await
    }

    pub(in crate::service) async fn get_job(&self, request: pb::GetJobRequest) -> Result<Encoded, CallError> {
        let record = self.record(&request.id).await?;
        if !request.omit_demands || record.state != pb::JobState::Succeeded as i64 {
            return self.job_response(record).await;
        }
        let outcome = self.outcome_without_demands(&record).await?.into_field(OUTCOME_FIELD);
        Ok(self.encode(&encode_job(record)?)?.and(outcome).into_field(JOB_FIELD))
    }

    pub(in crate::service) async fn list_jobs(
        &self,
        request: pb::ListJobsRequest,
    ) -> Result<pb::ListJobsResponse, CallError> {
        let pb::ListJobsRequest { page_size, page_token, state } = request;
        codec::choice::<pb::JobState>("state", state)?;
        let before = decode_page_token(&page_token).ok_or_else(bad_token)?;

        let read = |limit| self.store().jobs(state.into(), before, limit);
        let token = |last: &JobRecord| format!("{}.{}", last.created_at, last.id);
        let page = listing::page(page_size, read, token).await?;
        let jobs = page.rows.into_iter().map(encode_job).collect::<Result<_, _>>()?;
        Ok(pb::ListJobsResponse { jobs, next_page_token: page.next_token })
    }

    pub(in crate::service) async fn watch_job(&self, request: pb::WatchJobRequest) -> Result<Messages, CallError> {
        if !has_form(PREFIX, &request.id) {
            return Err(not_found(&request.id));
        }
        let mut watch = self.watch(&request.id);
        let first = watch.next().await?;
        let watcher = Watcher { service: self.clone(), watch, unsent: Some(first) };
        let news = stream::try_unfold(Some(watcher), |watcher| async move {
            match watcher {
                Some(watcher) => watcher.next_message().await.map(Some),
                None => Ok(None),
            }
        });
        Ok(news.boxed())
    }

    pub(in crate::service) async fn cancel_job(
        &self,
        request: pb::CancelJobRequest,
        caller: &Caller,
    ) -> Result<Encoded, CallError> {
        caller.access.require_write()?;
        let id = self.record(&request.id).await?.id;
        self.end_job(&id, &self.ending(pb::JobState::Cancelled)).await?;
        self.job_response(self.record(&id).await?).await
    }

    pub(super) fn ending(&self, state: pb::JobState) -> Ending {
        Ending { state: state as i64, outcome: None, error: None, kept_for: self.0.limits.job_retention }
    }

    pub(super) async fn end_job(&self, id: &str, ending: &Ending) -> sqlx::Result<()> {
        self.store().end_job(id, ending).await.map(|()| self.0.jobs.watches.hurry.notify_one())
    }

    pub(super) async fn record(&self, id: &str) -> Result<JobRecord, CallError> {
        let record = if has_form(PREFIX, id) { self.store().job(id).await? } else { None };
        record.ok_or_else(|| not_found(id))
    }

    /// A response that holds this job, with its outcome if it has one.
    async fn job_response(&self, record: JobRecord) -> Result<Encoded, CallError> {
        let mut outcome = Encoded::default();
        if record.state == pb::JobState::Succeeded as i64 {
            outcome = Encoded::from(self.outcome_of(&record).await?).into_field(OUTCOME_FIELD);
        }
        Ok(self.encode(&encode_job(record)?)?.and(outcome).into_field(JOB_FIELD))
    }
}

/// A call to `WatchJob` whose job has yet to end.
struct Watcher {
    service: Service,
    watch: Watch,
    /// The job as it first stood, until that has been sent.
    unsent: Option<JobRecord>,
}

impl Watcher {
    /// The next message, and the watcher again unless that was its last.
    async fn next_message(mut self) -> Result<(Encoded, Option<Self>), CallError> {
        let record = match self.unsent.take() {
            Some(record) => record,
            None => self.watch.next().await?,
        };
        let has_ended = record.ended_at.is_some();
        let message = self.service.job_response(record).await?;
        Ok((message, if has_ended { None } else { Some(self) }))
    }
}

/// A page token is the time and id of the last job on the page before. The first page has none.
fn decode_page_token(token: &str) -> Option<JobPosition<'_>> {
    if token.is_empty() {
        return Some(JobPosition { created_at: i64::MAX, id: "" });
    }
    let (time, id) = token.split_once('.').filter(|(_, id)| has_form(PREFIX, id))?;
    Some(JobPosition { created_at: time.parse().ok()?, id })
}

/// A key decides its job's id, so that the table's primary key settles a race between retries.
fn new_job(request: pb::StartJobRequest, caller: Caller) -> Result<NewJob, CallError> {
    let pb::StartJobRequest { computation, idempotency_key } = request;
    let request = computation.unwrap_or_default().encode_to_vec();
    let kind = kind_of(&request);
    let mut faults = Faults::default();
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
    let message = serde_json::to_value(Ticket { job_id: id.clone(), origin: caller.origin, span: caller.span });
    let message = message.map_err(|error| CallError::Internal(error.to_string()))?;
    let digest = content_hash::<pb::Computation>(&request).to_string();
    Ok(NewJob { id, idempotency_key, digest, kind: kind.unwrap_or_default(), request, message })
}

/// The id of the job that has this id or this key.
pub(crate) fn job_id(id_or_key: &str) -> String {
    if has_form(PREFIX, id_or_key) { id_or_key.into() } else { hashed_id(PREFIX, id_or_key.as_bytes()) }
}

/// The name of the one field that an encoded `Computation` sets.
fn kind_of(mut computation: &[u8]) -> Option<String> {
    static DESCRIPTOR: LazyLock<Option<MessageDescriptor>> =
        LazyLock::new(|| pb::POOL.get_message_by_name("crosscut.v1.Computation"));
    let (number, _) = prost::encoding::decode_key(&mut computation).ok()?;
    Some(DESCRIPTOR.as_ref()?.get_field(number)?.name().into())
}

fn decode<M: Message + Default>(id: &str, stored: Option<Vec<u8>>) -> Result<Option<M>, CallError> {
    let decoded = stored.map(|bytes| M::decode(&*bytes)).transpose();
    decoded.map_err(|_| CallError::Damaged { kind: "job", id: id.into() })
}

fn encode_job(record: JobRecord) -> Result<pb::Job, CallError> {
    let is_running = record.state == pb::JobState::Running as i64;
    Ok(pb::Job {
        progress: decode(&record.id, if is_running { record.progress } else { None })?,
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
