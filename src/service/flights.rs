//! Computations in flight. Identical requests share one, and it stops when its last caller leaves.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::time::{Duration, Instant};

use dashmap::DashMap;
use prost::Message;
use tokio::sync::watch;
use tokio::task::AbortHandle;
use tracing::Instrument;

use super::{Access, Context, Failure, Service, computation};
use crate::api as pb;
use crate::engine::Control;
use crate::error::Error;

/// How long a computation may hold a quick thread before it is started again in the long lane.
const QUICK_TIME: Duration = Duration::from_millis(25);
/// The same under the worst overload.
const LEAST_QUICK_TIME: Duration = Duration::from_millis(2);
/// The share of the processors that may go on calls that turn out not to be quick.
const WASTE: f64 = 0.1;

type Key = (blake3::Hash, Access);
type Answer = Result<pb::Outcome, Failure>;

#[derive(Default)]
pub(super) struct Flights {
    in_the_air: Arc<DashMap<Key, Weak<Flight>>>,
    pub started: AtomicU64,
    /// The calls that shared another's computation.
    pub joined: AtomicU64,
    overruns: Mutex<Rate>,
}

/// Events a second, over about the last second.
#[derive(Default)]
struct Rate(Option<(Instant, f64)>);

impl Rate {
    fn at(&self, now: Instant) -> f64 {
        self.0.map_or(0.0, |(then, rate)| rate * (-now.saturating_duration_since(then).as_secs_f64()).exp())
    }

    fn count(&mut self, now: Instant) {
        self.0 = Some((now, self.at(now) + 1.0));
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

/// A caller's hold on a computation. Dropping the last one cancels the work.
pub(super) struct Flight {
    key: Key,
    flights: Arc<DashMap<Key, Weak<Flight>>>,
    control: Control,
    task: AbortHandle,
    answer: watch::Receiver<Option<Answer>>,
}

impl Flight {
    pub async fn answer(&self) -> Answer {
        let answer = self.answer.clone().wait_for(Option::is_some).await.ok().and_then(|answer| answer.clone());
        answer.unwrap_or_else(|| Err(Error::Cancelled.into()))
    }

    pub fn progress(&self) -> pb::Progress {
        self.control.progress().into()
    }
}

impl Drop for Flight {
    fn drop(&mut self) {
        self.control.cancel();
        self.task.abort();
        self.flights.remove_if(&self.key, |_, flight| flight.strong_count() == 0);
    }
}

/// Cancels a control when the task that holds it ends, however it ends.
pub(super) struct CancelOnDrop(pub Control);

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

impl Service {
    /// A control with this service's memory budget and instruction set.
    pub(super) fn control(&self) -> Control {
        Control::default().with_memory(self.0.memory.clone()).with_instruction_set(self.0.limits.instruction_set)
    }

    /// Starts a computation, or joins an identical one.
    pub(super) fn fly(&self, request: pb::Computation, access: Access) -> Arc<Flight> {
        let key = (blake3::hash(&request.encode_to_vec()), access);
        let flights = &self.0.flights.in_the_air;
        // A finished flight is not joined. It is dropped after the entry, whose lock its `Drop` takes.
        let earlier;
        let mut entry = flights.entry(key).or_default();
        earlier = entry.upgrade();
        if let Some(flight) = earlier.as_ref().filter(|flight| flight.answer.borrow().is_none()) {
            self.0.flights.joined.fetch_add(1, Relaxed);
            return flight.clone();
        }
        self.0.flights.started.fetch_add(1, Relaxed);
        let (service, control) = (self.clone(), self.control());
        let (sender, answer) = watch::channel(None);
        let context = Context::new(self, &control, access);
        let work = async move { _ = sender.send(Some(service.in_a_lane(Arc::new(request), context).await)) };
        let task = tokio::spawn(work.in_current_span()).abort_handle();
        let flight = Arc::new(Flight { key, flights: flights.clone(), control, task, answer });
        *entry = Arc::downgrade(&flight);
        flight
    }

    /// No one can tell beforehand which calls are quick. So while long work is running, each call
    /// first gets a moment in the quick lane, and only if that is not enough joins the long queue.
    async fn in_a_lane(&self, request: Arc<pb::Computation>, context: Context) -> Answer {
        let lanes = &self.0.lanes;
        if lanes.have_long_work() {
            let (trial, request) = (CancelOnDrop(self.control()), request.clone());
            let context = Context::new(self, &trial.0, context.access);
            let is_busy = context.is_busy.subscribe();
            let mut attempt =
                std::pin::pin!(lanes.quick.enter().await?.run(move || computation::compute(&request, &context)));
            let overruns = || self.0.flights.overruns.lock().unwrap_or_else(PoisonError::into_inner);
            let time = quick_time(overruns().at(Instant::now()), self.0.limits.threads);
            tokio::select! {
                biased;
                answer = &mut attempt => return answer,
                () = until_busy_for(time, is_busy) => {}
            }
            drop(trial);
            overruns().count(Instant::now());
            match attempt.await {
                Err(Failure::Library(Error::Cancelled)) => {}
                answer => return answer,
            }
        }
        context.control.report("waiting", 0.0);
        let slot = lanes.long.enter().await?;
        context.control.report("starting", 0.0);
        slot.run(move || computation::compute(&request, &context)).await
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn only_time_spent_computing_ends_a_trial() {
        let (busy, time) = (watch::Sender::new(false), Duration::from_millis(1));
        let mut trial = std::pin::pin!(until_busy_for(time, busy.subscribe()));
        assert!(tokio::time::timeout(20 * time, &mut trial).await.is_err());
        busy.send_replace(true);
        trial.await;
    }

    #[test]
    fn trials_shorten_under_overload_and_recover_after_it() {
        let (mut overruns, start) = (Rate::default(), Instant::now());
        let at = |millis| start + Duration::from_millis(millis);
        assert_eq!(quick_time(overruns.at(start), 2), QUICK_TIME);
        (0..500).for_each(|event| overruns.count(at(20 * event)));
        let wasted = 50.0 * quick_time(overruns.at(at(10_000)), 2).as_secs_f64();
        assert!((wasted / (2.0 * WASTE) - 1.0).abs() < 0.05, "{wasted}");
        assert_eq!(quick_time(overruns.at(at(13_000)), 2), QUICK_TIME);
    }
}
