//! Cached calls, idle and under load; and jobs on one worker and on more.

use std::time::{Duration, Instant};

use crosscut::formats;
use futures_util::future::join_all;
use tonic_health::pb::HealthCheckRequest;
use tonic_health::pb::health_client::HealthClient;

use crate::loads::Grid;
use crate::postgres::Postgres;
use crate::server::{Server, crosscut, message};
use crate::support::timed;
use crate::workloads::{cut_vector, endless, enumeration, evaluation, polynomial_job, swept};
use crate::{percentile, target};

const CALLERS: usize = 32;
const ROUND: Duration = Duration::from_secs(1);
const ROUNDS: usize = 4;

/// The calls that `CALLERS` make in a round, and the server's processor time for them.
async fn round(server: &Server, call: impl AsyncFn()) -> (f64, f64) {
    let (start, before) = (Instant::now(), server.processor_seconds());
    let caller = async || {
        let mut calls = 0.0;
        while start.elapsed() < ROUND {
            call().await;
            calls += 1.0;
        }
        calls
    };
    (join_all((0..CALLERS).map(|_| caller())).await.iter().sum(), server.processor_seconds() - before)
}

/// One caller with a pause between calls, so that each finds the server's threads asleep.
async fn latencies(call: impl AsyncFn()) -> Vec<f64> {
    let mut seconds = Vec::new();
    for _ in 0..2000 {
        tokio::time::sleep(Duration::from_millis(1)).await;
        let start = Instant::now();
        call().await;
        seconds.push(start.elapsed().as_secs_f64());
    }
    seconds
}

pub async fn cached() {
    let server = Server::start(&[]);
    let nsfnet = formats::read(include_bytes!("../../examples/nsfnet.json"), &Default::default()).unwrap().network;
    let (network, reliability) = (server.store(&message(&nsfnet)).await, server.reliability());
    reliability.clone().evaluate_reliability(evaluation(network.clone(), 0.5)).await.unwrap();
    let (health, calls) = (HealthClient::new(server.channel()), std::cell::Cell::new(1.0));
    let check = async || _ = health.clone().check(HealthCheckRequest::default()).await.unwrap();
    let evaluate = async || {
        let request = evaluation(network.clone(), 1.0 / calls.replace(calls.get() + 1.0));
        assert!(reliability.clone().evaluate_reliability(request).await.unwrap().into_inner().cached);
    };

    let mut totals = [(0.0, 0.0); 2];
    for _ in 0..ROUNDS {
        for (total, (calls, seconds)) in
            totals.iter_mut().zip([round(&server, check).await, round(&server, evaluate).await])
        {
            *total = (total.0 + calls, total.1 + seconds);
        }
    }
    for (name, (calls, seconds)) in
        ["health checks", "cached evaluations of NSFNET, each at a new p"].iter().zip(totals)
    {
        let rate = calls / ROUNDS as f64 / ROUND.as_secs_f64();
        println!("{name}: {rate:.0} a second, {:.0} µs of the server's processor time each", 1e6 * seconds / calls);
    }
    let ratio = totals[1].0 / totals[0].0;
    println!("ratio of rates: {ratio:.2} {}", target("0.5 or more", ratio >= 0.5));

    let mut idle = latencies(evaluate).await;
    let capacity = server.metric(r#"lane_capacity{lane="long"}"#);
    for seed in 0..2 * capacity as u64 {
        let mut client = server.reliability();
        tokio::spawn(async move { client.estimate_polynomial(endless(seed)).await });
    }
    server.reaches(r#"lane_waiting{lane="long"}"#, capacity).await;
    let mut busy = latencies(evaluate).await;
    assert_eq!(server.metric(r#"lane_running{lane="long"}"#), capacity);
    for (name, seconds) in [("idle", &mut idle), ("with the compute pool saturated", &mut busy)] {
        println!("latency {name}: p50 {:.3} ms, p99 {:.3} ms", percentile(seconds, 0.5), percentile(seconds, 0.99));
    }
    let ratio = percentile(&mut busy, 0.99) / percentile(&mut idle, 0.99);
    println!("ratio of p99: {ratio:.1} {}", target("10 or less", ratio <= 10.0));
}

pub async fn scaling() {
    let postgres = Postgres::new().await;
    let server = Server::start(&["--database", &postgres.url(), "--max-jobs", "0"]);
    let request = enumeration(1, 36);
    let (expected, mut workers, mut seconds) = (swept(&server, &request).await, Vec::new(), Vec::new());
    for count in 1..=2 {
        workers.push(Server::worker(&["--database", &postgres.url(), "--threads", "1"]));
        let job = server.ended(&server.start_job(polynomial_job(request.clone(), "")).await).await;
        assert_eq!(cut_vector(&job), expected);
        let time =
            |time: Option<prost_types::Timestamp>| time.map(|time| time.seconds as f64 + 1e-9 * f64::from(time.nanos));
        seconds.push(time(job.end_time).unwrap() - time(job.create_time).unwrap());
        println!("enumerating 36 fibres on {count} one-thread worker(s): {:.2} s", seconds[count - 1]);
    }
    let ratio = seconds[0] / seconds[1];
    println!("speed-up: {ratio:.2} {}", target("1.7 or more", ratio >= 1.7));
}

/// A traffic job with more states than its effort reaches, so that it has both a long list and many samples.
pub async fn traffic_scaling() {
    let postgres = Postgres::new().await;
    let server = Server::start(&["--database", &postgres.url(), "--max-jobs", "0"]);
    let file = tempfile::NamedTempFile::with_suffix(".json").unwrap();
    let grid = Grid { side: 17, unavailability: 0.004, demands: 10_000, ..Grid::SMALL };
    std::fs::write(&file, grid.network().to_string()).unwrap();

    let mut workers = Vec::new();
    let mut answers = Vec::new();
    for count in [1, 2, 4] {
        workers.resize_with(count, || Server::worker(&["--database", &postgres.url(), "--threads", "1"]));
        let before: Vec<f64> = workers.iter().map(Server::processor_seconds).collect();
        let mut command = crosscut();
        command.args(["--server", &server.url(), "--job", "traffic", "--resolution", "0"]).arg(file.path());
        let (output, seconds) = timed(|| command.output().unwrap());
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        answers.push(output.stdout);
        assert_eq!(answers.last(), answers.first());
        let each: Vec<f64> =
            workers.iter().zip(before).map(|(worker, before)| worker.processor_seconds() - before).collect();
        println!(
            "traffic of a 17x17 grid on {count} one-thread worker(s): {seconds:.2} s; processor seconds {each:.1?}"
        );
    }
}
