//! What a service is doing, as Prometheus metrics.

use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use prometheus_client::metrics::counter::{ConstCounter, Counter};
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::{ConstGauge, Gauge};
use prometheus_client::registry::Registry;

use super::Service;
use super::calls::pools::Turns;
use crate::api::JobState;
use crate::budget::{allocated_in_process, peak_in_process};
use crate::store::Trouble;

/// A scrape must be answered even while the database is not.
const DATABASE_TIME: Duration = Duration::from_secs(2);

const STATES: [(JobState, &str); 5] = [
    (JobState::Queued, "queued"),
    (JobState::Running, "running"),
    (JobState::Succeeded, "succeeded"),
    (JobState::Failed, "failed"),
    (JobState::Cancelled, "cancelled"),
];

type Gauges = Family<[(&'static str, &'static str); 1], Gauge>;

impl Service {
    /// Adds the present figures to `registry`.
    pub(crate) async fn measure(&self, registry: &mut Registry) {
        let shared = &self.0;
        let by_pool = |figure: fn(&Turns) -> usize| {
            gauges("lane", shared.pools.all().map(|pool| (pool.name, figure(&pool.turns) as i64)))
        };
        registry.register("lane_running", "Computations on threads", by_pool(Turns::running));
        registry.register("lane_waiting", "Computations in the queue", by_pool(Turns::waiting));
        registry.register("lane_capacity", "Computations that may run at once", by_pool(|turns| turns.capacity));

        for (name, help, counter) in [
            ("computations", "Computations started by direct calls", &shared.computations.started),
            ("computations_shared", "Calls that joined an identical computation", &shared.computations.joined),
            ("cache_hits", "Cut vectors found in memory or in the database", &shared.cut_vectors.hits),
            ("cache_misses", "Cut vectors found in neither", &shared.cut_vectors.misses),
            ("job_parts", "Parts of jobs done by this process", &shared.jobs.parts_done),
        ] {
            registry.register(name, help, ConstCounter::new(counter.load(Relaxed)));
        }

        let errors = Family::<[(&str, &str); 1], Counter>::default();
        for trouble in Trouble::ALL {
            errors.get_or_create(&[("cause", trouble.name())]).inc_by(self.store().failures(trouble));
        }
        registry.register("database_errors", "Statements that failed, and stored things found damaged", errors);

        let jobs = tokio::time::timeout(DATABASE_TIME, self.store().job_counts());
        let (jobs, _) = tokio::join!(jobs, tokio::time::timeout(DATABASE_TIME, self.measure_ledgers(registry)));
        let jobs = jobs.ok().and_then(Result::ok);
        for (name, help, value) in [
            ("cache_bytes", "Cut vectors in memory", shared.cut_vectors.bytes() as i64),
            ("admission_cache_bytes", "Failure states kept for admission", shared.admitters.bytes() as i64),
            ("memory_used_bytes", "The part of the memory budget that is in use", shared.memory.used() as i64),
            ("memory_budget_bytes", "The memory budget", shared.memory.limit() as i64),
            ("memory_allocated_bytes", "All that the process has allocated", allocated_in_process() as i64),
            ("memory_allocated_peak_bytes", "The most that it has had allocated", peak_in_process() as i64),
            ("database_up", "Whether the database answered this scrape", jobs.is_some().into()),
        ] {
            registry.register(name, help, ConstGauge::new(value));
        }
        if let Some(jobs) = jobs {
            let count = |state| jobs.iter().find(|row| row.state == state as i64).map_or(0, |row| row.count);
            let by_state = gauges("state", STATES.map(|(state, name)| (name, count(state))));
            registry.register("jobs", "Jobs in the database, which all replicas share", by_state);
        }
    }
}

fn gauges(label: &'static str, values: impl IntoIterator<Item = (&'static str, i64)>) -> Gauges {
    let family = Gauges::default();
    for (name, value) in values {
        family.get_or_create(&[(label, name)]).set(value);
    }
    family
}
