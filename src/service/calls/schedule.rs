//! Choosing the pool of a direct call.
//!
//! No one can tell beforehand which calls are quick. So while long work is running, each call first
//! gets a trial in the quick pool, and only if that is not enough joins the long queue.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use tokio::sync::watch;

use super::caller::Caller;
use super::computation::Task;
use super::context::CancelOnDrop;
use super::encoded::Encoded;
use crate::engine::Control;
use crate::error::Error;
use crate::service::{CallError, Context, Service};

/// How long a computation may compute in its trial.
const QUICK_TIME: Duration = Duration::from_millis(25);
/// The same under the worst overload.
const LEAST_QUICK_TIME: Duration = Duration::from_millis(2);
/// How long a trial may last with its waits for the database: a look into the cache, a write, and some more.
const LONGEST_TRIAL: Duration = Duration::from_secs(3);
/// The share of the processors that may go on calls that turn out not to be quick.
const WASTE: f64 = 0.1;

/// How often trials have run out of time lately.
#[derive(Default)]
pub(crate) struct Overruns(Mutex<Rate>);

/// Events a second, over about the last second.
#[derive(Default)]
struct Rate {
    last_event: Option<Instant>,
    at_last_event: f64,
}

impl Rate {
    /// Each event's weight decays exponentially, with a time constant of a second.
    fn at(&self, now: Instant) -> f64 {
        let Some(last_event) = self.last_event else { return 0.0 };
        let seconds = now.saturating_duration_since(last_event).as_secs_f64();
        self.at_last_event * (-seconds).exp()
    }

    fn count(&mut self, now: Instant) {
        self.at_last_event = self.at(now) + 1.0;
        self.last_event = Some(now);
    }
}

/// Shorter when many calls overrun it, or else their trials alone would fill the processors.
fn quick_time(overruns_a_second: f64, threads: usize) -> Duration {
    let affordable = Duration::try_from_secs_f64(WASTE * threads as f64 / overruns_a_second);
    affordable.map_or(QUICK_TIME, |time| time.clamp(LEAST_QUICK_TIME, QUICK_TIME))
}

/// Returns once a computation has been busy for `time` on end. A slow database does not make a call long.
async fn until_busy_for(time: Duration, mut is_busy: watch::Receiver<bool>) {
    while is_busy.wait_for(|&is_busy| is_busy).await.is_ok() {
        if tokio::time::timeout(time, is_busy.changed()).await.is_err() {
            return;
        }
    }
    std::future::pending().await
}

impl Service {
    /// Fetches a task's stored networks, and then computes it in whichever pool it needs.
    pub(in crate::service) async fn schedule(
        self,
        task: Task,
        control: Control,
        caller: Caller,
    ) -> Result<Encoded, CallError> {
        let context = Context::prepare(&self, &task, &control, caller.access).await?;
        // The next call on a ledger waits until this one has left its pool. It would otherwise take this one for long work,
        // and make do with a single thread.
        let _desk = context.desk.clone();
        let task = Arc::new(task);
        let pools = &self.0.pools;
        let share = caller.share.as_deref();
        if pools.have_long_work()
            && let Some(answer) = self.trial(task.clone(), &context, &caller).await?
        {
            return Ok(answer);
        }

        control.report("waiting", 0.0);
        let slot = pools.long.enter_for(share.map(|share| &share.long)).await?;
        control.report("starting", 0.0);
        slot.run(&context.control.clone(), move || task.compute(&context)).await
    }

    /// The answer, if it is quick to find.
    async fn trial(&self, task: Arc<Task>, context: &Context, caller: &Caller) -> Result<Option<Encoded>, CallError> {
        let stopper = CancelOnDrop(self.control());
        let context = context.with_control(&stopper.0);
        let is_busy = context.is_busy.subscribe();
        let slot = self.0.pools.quick.enter_for(caller.share.as_deref().map(|share| &share.quick)).await?;
        let control = context.control.clone();
        let mut attempt = std::pin::pin!(slot.run(&control, move || task.compute(&context)));

        let overruns = || self.0.overruns.0.lock().unwrap_or_else(PoisonError::into_inner);
        let time = quick_time(overruns().at(Instant::now()), self.0.limits.threads);
        tokio::select! {
            biased;
            answer = &mut attempt => return answer.map(Some),
            _ = tokio::time::timeout(LONGEST_TRIAL, until_busy_for(time, is_busy)) => {}
        }

        // Its time is up. It may still have finished before it saw that it was stopped.
        drop(stopper);
        overruns().count(Instant::now());
        match attempt.await {
            Err(CallError::Library(Error::Cancelled)) => Ok(None),
            answer => answer.map(Some),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn only_time_spent_computing_ends_a_trial() {
        let busy = watch::Sender::new(false);
        let time = Duration::from_millis(1);
        let mut trial = std::pin::pin!(until_busy_for(time, busy.subscribe()));
        assert!(tokio::time::timeout(20 * time, &mut trial).await.is_err());
        busy.send_replace(true);
        trial.await;
    }

    #[test]
    fn trials_shorten_under_overload_and_recover_after_it() {
        let mut overruns = Rate::default();
        let start = Instant::now();
        let at = |millis| start + Duration::from_millis(millis);
        assert_eq!(quick_time(overruns.at(start), 2), QUICK_TIME);
        for event in 0..500 {
            overruns.count(at(20 * event));
        }
        let wasted = 50.0 * quick_time(overruns.at(at(10_000)), 2).as_secs_f64();
        assert!((wasted / (2.0 * WASTE) - 1.0).abs() < 0.05, "{wasted}");
        assert_eq!(quick_time(overruns.at(at(13_000)), 2), QUICK_TIME);
    }
}
