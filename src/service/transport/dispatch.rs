//! From a method's name and its request to its handler, whichever protocol brought them.

use std::sync::Arc;
use std::time::Duration;

use futures_util::{FutureExt, StreamExt, stream};

use super::receive::Received;
use crate::api as pb;
use crate::service::calls::caller::Caller;
use crate::service::calls::computation::{self, Task};
use crate::service::calls::encoded::{Encoded, Messages, by_size};
use crate::service::calls::sharing::Running;
use crate::service::{CallError, Service};

const PROGRESS_EVERY: Duration = Duration::from_millis(100);
/// The number of `RunResponse.outcome`.
const RUN_OUTCOME: u32 = 2;

impl Service {
    pub(super) async fn dispatch(
        &self,
        method: &'static str,
        request: Received,
        caller: Caller,
    ) -> Result<Messages, CallError> {
        if !computation::is_method(method) {
            return self.dispatch_other(method, request, caller).boxed().await;
        }
        let task = by_size(request.len(), move || Task::new(computation::decode_for(method, request)?));
        let task = task.await?;
        let answer = match task.at_once(self) {
            Some(answer) => answer,
            None => self.start_or_join(task, &caller).answer().await?,
        };
        Ok(stream::iter([Ok(answer)]).boxed())
    }

    /// The methods that are not one computation each.
    async fn dispatch_other(&self, method: &str, request: Received, caller: Caller) -> Result<Messages, CallError> {
        let answer = match method {
            "Run" => return self.run(request, &caller).await,
            "WatchJob" => return self.watch_job(request.message()?).await,
            "WatchLedger" => return self.watch_ledger(request.message()?).await,
            "StartJob" => self.start_job(request, caller).await?,
            "GetJob" => self.get_job(request.message()?).await?,
            "ListJobs" => self.encode(&self.list_jobs(request.message()?).await?)?,
            "ListJobDemands" => self.list_job_demands(request.message()?).await?,
            "CancelJob" => self.cancel_job(request.message()?, &caller).await?,
            "CreateTopology" => self.create_topology(request, &caller).await?,
            "GetTopology" => self.get_topology(request.message()?).await?,
            "ListTopologies" => self.encode(&self.list_topologies(request.message()?).await?)?,
            "DeleteTopology" => self.encode(&self.delete_topology(request.message()?, &caller).await?)?,
            "CreateRouting" => self.create_routing(request, &caller).await?,
            "GetRouting" => self.get_routing(request.message()?).await?,
            "ListRoutings" => self.encode(&self.list_routings(request.message()?).await?)?,
            "DeleteRouting" => self.encode(&self.delete_routing(request.message()?, &caller).await?)?,
            "CreateTrafficMatrix" => self.create_traffic_matrix(request, &caller).await?,
            "GetTrafficMatrix" => self.get_traffic_matrix(request.message()?).await?,
            "ListTrafficMatrices" => self.encode(&self.list_traffic_matrices(request.message()?).await?)?,
            "DeleteTrafficMatrix" => self.encode(&self.delete_traffic_matrix(request.message()?, &caller).await?)?,
            "GetLedger" => self.get_ledger(request.message()?).await?,
            "ListLedgers" => self.encode(&self.list_ledgers(request.message()?).await?)?,
            "DeleteLedger" => self.encode(&self.delete_ledger(request.message()?, &caller).await?)?,
            "ListLedgerSlices" => self.encode(&self.list_ledger_slices(request.message()?).await?)?,
            "ListLedgerEntries" => self.encode(&self.list_ledger_entries(request.message()?).await?)?,
            "ConfirmSlice" => self.encode(&self.confirm_slice(request.message()?, &caller).await?)?,
            "ReleaseSlice" => self.encode(&self.release_slice(request.message()?, &caller).await?)?,
            _ => return Err(CallError::Internal(format!("the method {method} has no handler"))),
        };
        Ok(stream::iter([Ok(answer)]).boxed())
    }

    /// Progress, and then the outcome.
    async fn run(&self, request: Received, caller: &Caller) -> Result<Messages, CallError> {
        let task = by_size(request.len(), move || {
            Task::new(request.decode::<pb::RunRequest>()?.map(|request| request.computation.unwrap_or_default()))
        });
        let task = task.await?;
        let run = Run { service: self.clone(), field: task.field, running: self.start_or_join(task, caller) };
        Ok(stream::unfold(Some(run), |run| async move { Some(run?.next_event().await) }).boxed())
    }
}

/// A call to `Run` that has yet to send its outcome.
struct Run {
    service: Service,
    /// The number of the response's field in `Outcome`.
    field: u32,
    running: Arc<Running>,
}

impl Run {
    /// The next message, and the run again unless that was its last.
    async fn next_event(self) -> (Result<Encoded, CallError>, Option<Self>) {
        if let Ok(answer) = tokio::time::timeout(PROGRESS_EVERY, self.running.answer()).await {
            return (answer.map(|answer| answer.into_field(self.field).into_field(RUN_OUTCOME)), None);
        }
        let event = Some(pb::run_response::Event::Progress(self.running.progress()));
        (self.service.encode(&pb::RunResponse { event }).map_err(CallError::from), Some(self))
    }
}
