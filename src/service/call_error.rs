//! Why a call failed, and the one place where that becomes a gRPC status.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use tonic::{Code, Status};
use tonic_types::{ErrorDetails, FieldViolation, StatusExt};

use crate::api as pb;
use crate::error::{Cause, Error, Fault, quoted};
use crate::store::Trouble;

/// A status travels in headers, which many clients cap at 8 KiB. Faults get this much of it in the
/// details, and in the message, which the details repeat.
const FAULT_BYTES: usize = 3200;
const MESSAGE_BYTES: usize = 700;
/// The pause that a caller is asked to make when the server is busy or away.
const RETRY_AFTER: Duration = Duration::from_secs(1);
/// The keys of the metadata in `ErrorInfo`.
const FAULTS: &str = "faults";
const CONSTRAINT: &str = "constraint";
const CAUSE: &str = "cause";

/// Why a call failed.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum CallError {
    /// The library refused or stopped.
    #[error(transparent)]
    Library(#[from] Error),
    /// Nothing is stored under an id.
    #[error("there is no {kind} {}", quoted(id))]
    NotFound {
        /// What was looked for.
        kind: &'static str,
        /// The id.
        id: String,
    },
    /// A topology cannot be deleted while it has routings.
    #[error("topology {} still has routings: delete them first, or set force", quoted(.0))]
    InUse(String),
    /// A ledger or a slice cannot be made under a name.
    #[error("the name {} is taken by another {kind}", quoted(name))]
    NameTaken {
        /// What has it.
        kind: &'static str,
        /// The name.
        name: String,
    },
    /// A ledger cannot be deleted while it has slices.
    #[error("ledger {} still has slices: release them first, or set force", quoted(.0))]
    LedgerInUse(String),
    /// A ledger is not at the revision that the request gave.
    #[error("the ledger has changed, and is at revision {0}: look again")]
    RevisionChanged(u64),
    /// The caller has no token that the server knows.
    #[error("send a known token, as `authorization: Bearer TOKEN`")]
    Unauthenticated,
    /// The caller may not write.
    #[error("this token is read-only")]
    ReadOnly,
    /// A queue is full.
    #[error("the server is at its limit of {0}: try again shortly")]
    Overloaded(&'static str),
    /// The server is stopping.
    #[error("this server is shutting down: try again shortly")]
    ShuttingDown,
    /// An idempotency key came with another computation before.
    #[error("the key {} belongs to a job with another computation", quoted(.0))]
    KeyReused(String),
    /// A job has used up its attempts without a word.
    #[error("the job's worker died during its last attempt of {0}: it may need more memory than the machine has")]
    WorkersDied(i64),
    /// The caller's deadline passed.
    #[error("the deadline passed, and the work was stopped")]
    DeadlineExceeded,
    /// The server's limit on a call's time passed.
    #[error("this server stops a call after {} seconds: start a job for longer work", .0.as_secs())]
    CallTooLong(Duration),
    /// The request is compressed in a way that the server does not know.
    #[error("a request may be compressed with gzip only")]
    UnknownEncoding,
    /// The database failed.
    #[error("the database is unavailable: try again shortly")]
    Database(Arc<sqlx::Error>),
    /// The database has no room for a write.
    #[error("the database's disk is full: delete networks, or make room")]
    DiskFull,
    /// The database's files cannot be read.
    #[error("the database is damaged: restore it from a backup")]
    DatabaseDamaged,
    /// Something stored no longer matches its hash.
    #[error("the stored {kind} {} is damaged: create it again", quoted(id))]
    Damaged {
        /// What it is.
        kind: &'static str,
        /// Its id.
        id: String,
    },
    /// A bug.
    #[error("internal error: {0}")]
    Internal(String),
}

impl From<sqlx::Error> for CallError {
    fn from(error: sqlx::Error) -> Self {
        tracing::error!(%error, "the database failed");
        match Trouble::of(&error) {
            Trouble::Unavailable => Self::Database(Arc::new(error)),
            Trouble::DiskFull => Self::DiskFull,
            Trouble::Damaged => Self::DatabaseDamaged,
        }
    }
}

impl CallError {
    /// The status code, and the stable reason in `ErrorInfo`.
    pub fn code_and_reason(&self) -> (Code, &'static str) {
        match self {
            Self::Library(Error::Invalid(_)) => (Code::InvalidArgument, "INVALID_INPUT"),
            Self::Library(Error::TooLarge(_)) => (Code::OutOfRange, "TOO_LARGE"),
            Self::Library(Error::Infeasible { .. }) => (Code::FailedPrecondition, "INFEASIBLE"),
            Self::Library(Error::Cancelled) => (Code::Cancelled, "CANCELLED"),
            Self::Library(Error::OutOfTime) => (Code::DeadlineExceeded, "TIME_BUDGET_SPENT"),
            Self::Library(Error::MemoryBusy) => (Code::ResourceExhausted, "MEMORY_BUSY"),
            Self::Library(Error::Failed(_)) | Self::Internal(_) => (Code::Internal, "INTERNAL"),
            Self::NotFound { .. } => (Code::NotFound, "NOT_FOUND"),
            Self::InUse(_) | Self::LedgerInUse(_) => (Code::FailedPrecondition, "IN_USE"),
            Self::NameTaken { .. } => (Code::AlreadyExists, "ALREADY_EXISTS"),
            Self::RevisionChanged(_) => (Code::Aborted, "REVISION_CHANGED"),
            Self::ReadOnly => (Code::PermissionDenied, "READ_ONLY"),
            Self::Unauthenticated => (Code::Unauthenticated, "UNAUTHENTICATED"),
            Self::Overloaded(_) => (Code::ResourceExhausted, "OVERLOADED"),
            Self::ShuttingDown => (Code::Unavailable, "SHUTTING_DOWN"),
            Self::KeyReused(_) => (Code::AlreadyExists, "KEY_REUSED"),
            Self::WorkersDied(_) => (Code::Aborted, "WORKERS_DIED"),
            Self::DeadlineExceeded => (Code::DeadlineExceeded, "DEADLINE_EXCEEDED"),
            Self::Database(_) => (Code::Unavailable, "DATABASE_UNAVAILABLE"),
            Self::CallTooLong(_) => (Code::DeadlineExceeded, "CALL_TOO_LONG"),
            Self::UnknownEncoding => (Code::Unimplemented, "UNKNOWN_ENCODING"),
            Self::DiskFull => (Code::ResourceExhausted, "DISK_FULL"),
            Self::DatabaseDamaged => (Code::DataLoss, "DATABASE_DAMAGED"),
            Self::Damaged { .. } => (Code::DataLoss, "DATA_DAMAGED"),
        }
    }
}

impl From<&CallError> for pb::ErrorReport {
    fn from(failed: &CallError) -> Self {
        let (code, reason) = failed.code_and_reason();
        let mut report =
            Self { code: code.into(), reason: reason.into(), message: failed.to_string(), ..Self::default() };
        if let CallError::Library(error) = failed {
            report.cause = error.cause().map_or("", Cause::name).into();
        }
        match failed {
            CallError::Library(Error::Invalid(faults)) => {
                let fault =
                    |fault: &Fault| pb::Fault { field: fault.field.clone(), description: fault.message.clone() };
                report.faults = faults.within(FAULT_BYTES).listed().iter().map(fault).collect();
                report.fault_count = faults.count() as u64;
                report.message = faults.within(MESSAGE_BYTES).to_string();
            }
            CallError::Library(Error::Infeasible { constraint, .. }) => report.constraint = (*constraint).into(),
            _ => {}
        }
        report
    }
}

impl From<CallError> for Status {
    fn from(failed: CallError) -> Self {
        let pb::ErrorReport { code, reason, message, faults, fault_count, constraint, cause } = (&failed).into();
        let code = Code::from(code);
        let mut details = ErrorDetails::new();
        let mut metadata = HashMap::new();
        if !faults.is_empty() {
            let violation = |fault: pb::Fault| FieldViolation::new(fault.field, fault.description);
            details.set_bad_request(faults.into_iter().map(violation).collect::<Vec<_>>());
            metadata.insert(FAULTS.into(), fault_count.to_string());
        }
        for (key, value) in [(CONSTRAINT, constraint), (CAUSE, cause)] {
            if !value.is_empty() {
                metadata.insert(key.into(), value);
            }
        }
        if matches!(code, Code::ResourceExhausted | Code::Unavailable) {
            details.set_retry_info(Some(RETRY_AFTER));
        }
        details.set_error_info(reason, "crosscut", metadata);
        Self::with_error_details(code, message, details)
    }
}

impl From<&Status> for pb::ErrorReport {
    fn from(status: &Status) -> Self {
        let (reason, mut metadata) =
            status.get_details_error_info().map(|info| (info.reason, info.metadata)).unwrap_or_default();
        let violations = status.get_details_bad_request().into_iter().flat_map(|details| details.field_violations);
        Self {
            code: status.code().into(),
            reason,
            message: status.message().into(),
            faults: violations
                .map(|FieldViolation { field, description, .. }| pb::Fault { field, description })
                .collect(),
            fault_count: metadata.get(FAULTS).and_then(|count| count.parse().ok()).unwrap_or(0),
            constraint: metadata.remove(CONSTRAINT).unwrap_or_default(),
            cause: metadata.remove(CAUSE).unwrap_or_default(),
        }
    }
}
