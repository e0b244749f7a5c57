//! Reading a job's outcome, once for all who are being sent it.

use std::collections::HashMap;
use std::sync::{Arc, Weak};

use prost::encoding::{decode_key, decode_varint};
use tokio::sync::Mutex;

use crate::service::calls::encoded::{Charge, Charged, SMALL_BYTES, by_size};
use crate::service::seal::{Seal, unseal};
use crate::service::{CallError, Service};
use crate::store::{JobRecord, timed_out};

/// The large outcomes that are in memory, by job and time of creation, since a key can be used again.
#[derive(Default)]
pub(super) struct Outcomes(Mutex<HashMap<(String, i64), Weak<Charged>>>);

pub(super) fn not_found(id: &str) -> CallError {
    CallError::NotFound { kind: "job", id: id.into() }
}

impl Service {
    /// The encoded `Outcome` of a job that has succeeded.
    pub(super) async fn outcome_of(&self, record: &JobRecord) -> Result<Arc<Charged>, CallError> {
        let id = &record.id;
        let bytes = self.store().job_outcome_bytes(id).await?.ok_or_else(|| not_found(id))? as usize;
        if bytes <= SMALL_BYTES {
            return self.read_outcome(id, bytes).await;
        }
        let turn = tokio::time::timeout(self.store().longest_wait(), self.0.jobs.outcomes.0.lock()).await;
        let mut in_memory = turn.map_err(|_| timed_out())?;
        in_memory.retain(|_, outcome| outcome.strong_count() > 0);
        let key = (id.clone(), record.created_at);
        if let Some(outcome) = in_memory.get(&key).and_then(Weak::upgrade) {
            return Ok(outcome);
        }
        let outcome = self.read_outcome(id, bytes).await?;
        in_memory.insert(key, Arc::downgrade(&outcome));
        Ok(outcome)
    }

    async fn read_outcome(&self, id: &str, size: usize) -> Result<Arc<Charged>, CallError> {
        let charge = Charge::new(self.memory(), "answer", size)?;
        let mut bytes = self.store().job_outcome(id).await?.ok_or_else(|| not_found(id))?;
        let outcome = by_size(size, move || {
            let is_sound = unseal(&mut bytes) != Seal::Broken && is_one_field(&bytes);
            Ok(is_sound.then(|| Arc::new(Charged { bytes, charge })))
        });
        outcome.await?.ok_or_else(|| self.damaged_job(id))
    }

    pub(super) fn damaged_job(&self, id: &str) -> CallError {
        self.store().report_damage("job", id);
        CallError::Damaged { kind: "job", id: id.into() }
    }
}

/// An `Outcome` is one field, so anything after that is a seal that has been damaged out of recognition.
fn is_one_field(mut bytes: &[u8]) -> bool {
    decode_key(&mut bytes).is_ok() && decode_varint(&mut bytes).is_ok_and(|length| length == bytes.len() as u64)
}
