//! The hand-off from tokio to rayon, in lanes so that quick calls never wait behind long ones.
//!
//! Each running computation has a rayon pool to itself. On a shared pool, a thread that waits in one
//! computation can steal the whole of another, and then the first cannot finish or stop until it does.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, PoisonError};

use rayon::{ThreadPool, ThreadPoolBuilder};
use tokio::sync::{OwnedSemaphorePermit, Semaphore, oneshot};

use super::{Failure, Limits};

/// The quick calls that may wait for a thread.
const QUICK_QUEUE: usize = 1024;
const FULL: Failure = Failure::Overloaded("waiting computations");
const SHARE_FULL: Failure = Failure::Overloaded("waiting computations for one token");

pub(super) struct Lanes {
    /// One thread for each call, for a few milliseconds.
    pub quick: Lane,
    /// All threads for each call, at a lower scheduling priority.
    pub long: Lane,
    /// The same for jobs, which therefore never keep a caller waiting.
    pub jobs: Lane,
    /// The same for the parts that jobs wait for.
    pub parts: Lane,
}

pub(super) struct Lane {
    pub name: &'static str,
    threads: usize,
    niceness: i32,
    pub turns: Turns,
    idle_pools: Arc<Mutex<Vec<Arc<ThreadPool>>>>,
}

/// So many may run at once, and so many more may wait.
pub(super) struct Turns {
    pub capacity: usize,
    max_waiting: usize,
    running: Arc<Semaphore>,
    waiting: Semaphore,
}

/// The part of the lanes that one token may fill.
pub(crate) struct Share {
    pub(super) quick: Turns,
    pub(super) long: Turns,
}

/// A turn in a lane. It ends when the work does, even if its caller left earlier.
pub(super) struct Slot {
    pool: Arc<ThreadPool>,
    idle_pools: Arc<Mutex<Vec<Arc<ThreadPool>>>>,
    _turns: Vec<OwnedSemaphorePermit>,
}

/// `percent` of `whole`, rounded down but never to nothing.
pub(crate) fn part_of(whole: usize, percent: u8) -> usize {
    (whole.saturating_mul(percent.into()) / 100).max(1).min(whole)
}

impl Turns {
    fn new(capacity: usize, max_waiting: usize) -> Self {
        let [capacity, max_waiting] = [capacity, max_waiting].map(|count| count.min(Semaphore::MAX_PERMITS));
        Self {
            capacity,
            max_waiting,
            running: Arc::new(Semaphore::new(capacity)),
            waiting: Semaphore::new(max_waiting),
        }
    }

    fn part(&self, percent: u8) -> Self {
        Self::new(part_of(self.capacity, percent), part_of(self.max_waiting, percent))
    }

    pub fn running(&self) -> usize {
        self.capacity - self.running.available_permits()
    }

    pub fn waiting(&self) -> usize {
        self.max_waiting - self.waiting.available_permits()
    }
}

impl Lanes {
    pub fn new(limits: &Limits) -> Self {
        let threads = limits.threads.max(1);
        Self {
            quick: Lane::new("quick", 2 * threads, QUICK_QUEUE, 1, 0),
            long: Lane::new("long", limits.max_running.max(1), limits.max_queued, threads, 10),
            // The queue feeds these. Work waits in them only for cancelled work to leave.
            jobs: Lane::new("jobs", limits.max_jobs, limits.max_jobs, threads, 10),
            parts: Lane::new("parts", limits.max_jobs.min(1), 1, threads, 10),
        }
    }

    pub fn all(&self) -> [&Lane; 4] {
        [&self.quick, &self.long, &self.jobs, &self.parts]
    }

    pub fn have_long_work(&self) -> bool {
        [&self.long, &self.jobs, &self.parts].iter().any(|lane| lane.turns.running() > 0)
    }

    pub fn share(&self, percent: u8) -> Share {
        Share { quick: self.quick.turns.part(percent), long: self.long.turns.part(percent) }
    }
}

impl Lane {
    fn new(name: &'static str, capacity: usize, max_waiting: usize, threads: usize, niceness: i32) -> Self {
        Self { name, threads, niceness, turns: Turns::new(capacity, max_waiting), idle_pools: Arc::default() }
    }

    /// Waits for a turn, or refuses if the queue is full.
    pub async fn enter(&self) -> Result<Slot, Failure> {
        self.enter_for(None).await
    }

    /// The same for a caller who must first have a turn in its own `share` of this lane.
    pub async fn enter_for(&self, share: Option<&Turns>) -> Result<Slot, Failure> {
        let mut places = None;
        let mut turns = Vec::new();
        for limit in share.into_iter().chain([&self.turns]) {
            if let Ok(turn) = limit.running.clone().try_acquire_owned() {
                turns.push(turn);
                continue;
            }
            if places.is_none() {
                let in_share = share.map(|share| share.waiting.try_acquire()).transpose().map_err(|_| SHARE_FULL)?;
                places = Some((in_share, self.turns.waiting.try_acquire().map_err(|_| FULL)?));
            }
            turns.push(limit.running.clone().acquire_owned().await.map_err(|_| FULL)?);
        }
        let idle = self.idle_pools.lock().unwrap_or_else(PoisonError::into_inner).pop();
        let pool = idle.map_or_else(|| self.new_pool(), Ok)?;
        Ok(Slot { pool, idle_pools: self.idle_pools.clone(), _turns: turns })
    }

    fn new_pool(&self) -> Result<Arc<ThreadPool>, Failure> {
        let (name, niceness) = (self.name, self.niceness);
        let builder = ThreadPoolBuilder::new().num_threads(self.threads).stack_size(16 << 20);
        let pool =
            builder.thread_name(move |_| format!("crosscut-{name}")).start_handler(move |_| be_nice(niceness)).build();
        pool.map(Arc::new).map_err(|error| Failure::Internal(format!("cannot start compute threads: {error}")))
    }
}

/// Linux alone gives each thread a priority of its own.
fn be_nice(niceness: i32) {
    #[cfg(target_os = "linux")]
    if niceness > 0 {
        _ = rustix::process::nice(niceness);
    }
    #[cfg(not(target_os = "linux"))]
    let _ = niceness;
}

impl Slot {
    /// Runs `work` on this turn's pool. A panic fails this call alone.
    pub async fn run<T: Send + 'static>(
        self,
        work: impl FnOnce() -> Result<T, Failure> + Send + 'static,
    ) -> Result<T, Failure> {
        let (sender, receiver) = oneshot::channel();
        let span = tracing::Span::current();
        self.pool.clone().spawn(move || {
            let result = catch_unwind(AssertUnwindSafe(|| span.in_scope(work)));
            drop(self);
            _ = sender.send(result.ok());
        });
        receiver.await.ok().flatten().unwrap_or_else(|| Err(Failure::Internal("the computation panicked".into())))
    }
}

impl Drop for Slot {
    fn drop(&mut self) {
        self.idle_pools.lock().unwrap_or_else(PoisonError::into_inner).push(self.pool.clone());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn a_panic_fails_one_call_and_a_full_queue_refuses() {
        let lane = Lane::new("test", 1, 0, 1, 0);
        let slot = lane.enter().await.unwrap();
        assert!(matches!(lane.enter().await, Err(Failure::Overloaded(_))));
        assert!(matches!(slot.run::<()>(|| panic!("a bug")).await, Err(Failure::Internal(_))));
        assert_eq!(lane.enter().await.unwrap().run(|| Ok(7)).await.unwrap(), 7);
    }
}
