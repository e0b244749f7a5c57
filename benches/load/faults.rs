//! Killing servers, workers and the database, and then looking for all that was acknowledged.

use std::cell::{Cell, RefCell};
use std::time::{Duration, Instant};

use crosscut::proto as pb;
use futures_util::future::join_all;
use rand::RngExt;

use crate::postgres::{Postgres, url_at};
use crate::relay::Relay;
use crate::server::{Server, topology};
use crate::workloads::{cut_vector, enumeration, polynomial_job, small, splittable, swept};
use crate::{networks, target};

const KILLS: usize = 100;

/// What servers have acknowledged.
#[derive(Default)]
struct Ledger {
    seeds: Cell<u64>,
    topologies: RefCell<Vec<pb::Topology>>,
    jobs: RefCell<Vec<(String, pb::EstimatePolynomialRequest)>>,
}

impl Ledger {
    /// Stores topologies and starts jobs on three connections, until each has had a call fail.
    fn write<'a>(&'a self, server: &Server) -> impl Future<Output = Vec<Option<()>>> + use<'a> {
        let writer = |_| {
            let (mut networks, mut jobs) = (server.networks(), server.jobs());
            async move {
                loop {
                    let seed = self.seeds.replace(self.seeds.get() + 1);
                    if seed.is_multiple_of(16) {
                        let request = enumeration(seed, 26);
                        let job = jobs.start_job(polynomial_job(request.clone(), "")).await.ok()?.into_inner().job;
                        self.jobs.borrow_mut().push((job.unwrap().id, request));
                    } else {
                        let stored = networks.create_topology(topology(&small(seed))).await.ok()?.into_inner().topology;
                        self.topologies.borrow_mut().push(stored.unwrap());
                    }
                }
            }
        };
        join_all((0..3).map(writer))
    }

    async fn start_large_job(&self, server: &Server) -> String {
        let id = server.start_job(polynomial_job(splittable(), "")).await;
        self.jobs.borrow_mut().push((id.clone(), splittable()));
        id
    }

    /// Jobs enumerate, and their answers are checked against the sweep.
    async fn audit(self, server: &Server) {
        let (topologies, jobs) = (self.topologies.into_inner(), self.jobs.into_inner());
        let mut run_again = 0;
        for (id, request) in &jobs {
            let job = server.ended(id).await;
            assert_eq!(cut_vector(&job), swept(server, request).await, "{id}");
            run_again += usize::from(job.attempts > 1);
        }
        let mut client = server.networks();
        for topology in &topologies {
            let stored = client.get_topology(pb::GetTopologyRequest { id: topology.id.clone() }).await.unwrap();
            assert_eq!(stored.into_inner().topology.as_ref(), Some(topology));
        }
        assert!(!topologies.is_empty() && !jobs.is_empty());
        println!("all {} acknowledged writes are there, unchanged", topologies.len());
        println!("all {} acknowledged jobs gave the right answer, {run_again} of them after a crash", jobs.len());
    }
}

pub async fn kills() {
    let mut server = Server::start(&["--threads", "1", "--heartbeat-seconds", "1"]);
    let (ledger, mut random) = (Ledger::default(), networks::random(1));
    for kill in 0..KILLS {
        if kill % 50 == 0 {
            ledger.start_large_job(&server).await;
        }
        tokio::join!(ledger.write(&server), async {
            tokio::time::sleep(Duration::from_millis(random.random_range(10..150))).await;
            server.kill();
        });
        server.restart();
    }
    println!("after {KILLS} kill -9s during writes and jobs, on SQLite:");
    ledger.audit(&server).await;
}

pub async fn cluster() {
    let mut postgres = Postgres::new().await;
    let server = Server::start(&["--database", &postgres.url(), "--max-jobs", "0"]);
    let arguments = ["--database", &postgres.url(), "--threads", "1", "--heartbeat-seconds", "1"];
    let (mut workers, ledger) = ([(); 2].map(|()| Server::worker(&arguments)), Ledger::default());

    let id = ledger.start_large_job(&server).await;
    workers[0].mid_part(1.0).await;
    workers[0].kill();
    server.ended(&id).await;
    workers[0].restart();

    ledger.start_large_job(&server).await;
    workers[0].mid_part(1.0).await;
    tokio::join!(ledger.write(&server), async {
        tokio::time::sleep(Duration::from_millis(300)).await;
        postgres.crash();
    });
    postgres.start().await;
    println!("after a worker was killed mid-chunk, and PostgreSQL crashed during writes and jobs:");
    ledger.audit(&server).await;
}

/// With every setting at its default. The server talks to PostgreSQL directly, so only the worker is hit.
pub async fn failover() {
    let postgres = Postgres::new().await;
    // Starting a process and reading its metrics block this thread, while that process needs the relay.
    let relaying = tokio::runtime::Runtime::new().unwrap();
    let (relay, ledger) = (relaying.spawn(Relay::to(postgres.port)).await.unwrap(), Ledger::default());
    let server = Server::start(&["--database", &postgres.url(), "--max-jobs", "0"]);
    let worker = Server::worker(&["--database", &url_at(relay.port), "--threads", "1"]);
    let id = ledger.start_large_job(&server).await;
    worker.mid_part(1.0).await;
    relay.silence();
    let start = Instant::now();
    _ = tokio::time::timeout(Duration::from_millis(300), ledger.write(&server)).await;
    server.ended(&id).await;
    let seconds = start.elapsed().as_secs_f64();
    println!(
        "a job ended {seconds:.0} s after its worker's connections went silent {}",
        target("under 60", seconds < 60.0)
    );
    ledger.audit(&server).await;
    relaying.shutdown_background();
}
