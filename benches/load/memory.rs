//! Memory when idle, over many routings, and under overload.

use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, HashSet};
use std::time::{Duration, Instant};

use crosscut::network::LinkSpec;
use crosscut::proto as pb;
use crosscut::proto::network_ref::Source;
use futures_util::future::join_all;
use tonic::Code;
use tonic_types::StatusExt;

use crate::server::{PATIENCE, Server, inline, message, routing, topology};
use crate::workloads::{polynomial, small};
use crate::{networks, percentile, target};

const BUDGET_MIB: f64 = 256.0;
const OVERLOAD: f64 = 10.0;
const MINUTE: Duration = Duration::from_secs(60);
const ROUTINGS: usize = 100_000;

pub async fn overload() {
    let server = Server::start(&["--memory-mib", &BUDGET_MIB.to_string()]);
    let (client, grid) = (server.reliability(), message(&networks::build(&networks::grid(9, 9))));
    let sweep = pb::EstimatePolynomialRequest {
        method: pb::PolynomialMethod::Sweep.into(),
        skip_cache: true,
        ..polynomial(inline(grid))
    };
    let expected = client.clone().estimate_polynomial(sweep.clone()).await.unwrap().into_inner().cut_vector;
    let sent = Cell::new(0);
    // The seed changes nothing but keeps calls from sharing a computation.
    let call = || {
        let accuracy = Some(pb::Accuracy { seed: Some(sent.replace(sent.get() + 1)), ..Default::default() });
        let (mut client, request) = (client.clone(), pb::EstimatePolynomialRequest { accuracy, ..sweep.clone() });
        async move { client.estimate_polynomial(request).await.map(|answer| answer.into_inner().cut_vector) }
    };

    let (start, running) = (Instant::now(), server.metric(r#"lane_capacity{lane="long"}"#) as usize);
    let caller = async || {
        let mut answers = 0.0;
        while start.elapsed() < Duration::from_secs(4) {
            answers += f64::from(call().await.is_ok());
        }
        answers
    };
    let capacity = join_all((0..running).map(|_| caller())).await.iter().sum::<f64>() / start.elapsed().as_secs_f64();
    println!("capacity: {capacity:.1} sweeps of a 9 x 9 grid a second; offering {OVERLOAD} times that for a minute");

    let start = Instant::now();
    let offer = async {
        let (mut ticks, mut calls) =
            (tokio::time::interval(Duration::from_secs_f64(1.0 / (OVERLOAD * capacity))), Vec::new());
        while ticks.tick().await.into_std() < start + MINUTE {
            let answer = tokio::time::timeout(PATIENCE, call());
            calls.push(tokio::spawn(async move { (answer.await.expect("a call got no answer"), start.elapsed()) }));
        }
        calls
    };
    let bystander = async {
        let (mut client, mut seconds, mut refused) = (server.reliability(), Vec::new(), 0);
        while start.elapsed() < MINUTE {
            let (request, start) = (polynomial(inline(small(seconds.len() as u64))), Instant::now());
            refused += usize::from(client.estimate_polynomial(request).await.is_err());
            seconds.push(start.elapsed().as_secs_f64());
            tokio::time::sleep(Duration::from_millis(50)).await;
        }
        (seconds, refused)
    };
    let (calls, (mut seconds, refused)) = tokio::join!(offer, bystander);

    let (mut ends, mut in_time) = (BTreeMap::<String, usize>::new(), 0.0);
    for (answer, at) in join_all(calls).await.into_iter().map(Result::unwrap) {
        let end = match answer {
            Ok(cut_vector) => {
                assert_eq!(cut_vector, expected);
                in_time += f64::from(at < MINUTE);
                "answered".into()
            }
            Err(status) => {
                assert!(
                    status.code() == Code::ResourceExhausted && status.get_details_retry_info().is_some(),
                    "{status:?}"
                );
                status.get_details_error_info().unwrap().reason
            }
        };
        *ends.entry(end).or_default() += 1;
    }
    println!("every call was answered rightly, or refused with retry advice: {ends:?}");
    println!("answers meanwhile: {:.1} a second", in_time / MINUTE.as_secs_f64());
    let (p50, p99) = (percentile(&mut seconds, 0.5), percentile(&mut seconds, 0.99));
    println!(
        "small uncached calls meanwhile: p50 {p50:.1} ms, p99 {p99:.1} ms, {refused} of {} refused",
        seconds.len()
    );
    let peak = server.peak_mb();
    println!("peak memory: {peak:.0} MB {}", target(&format!("under the budget of {BUDGET_MIB}"), peak < BUDGET_MIB));
}

pub async fn distinct_routings() {
    let server = Server::start(&[]);
    let physical = networks::physical(&mut networks::random(1), 9, 14);
    let plant = message(&networks::build(&physical));
    let topology_id =
        server.networks().create_topology(topology(&plant)).await.unwrap().into_inner().topology.unwrap().id;
    println!("idle: {:.1} MB {}", server.resident_mb(), target("under 50", server.resident_mb() < 50.0));

    let (seeds, catalogue) = (Cell::new(0_u64), server.networks());
    // Every tenth is stored first. Each of those waits for the disk, and the others do not.
    let next_routing = async || {
        let seed = seeds.replace(seeds.get() + 1);
        let layer = networks::with_layer(&mut networks::random(seed), physical.clone(), 5, 7).logical.unwrap();
        let nodes = layer.routers.into_iter().map(|router| pb::Router { id: router.id, site: router.site }).collect();
        let link = |LinkSpec { id, a, b, route, .. }| pb::LogicalLink { id, a, b, route };
        let logical = Some(pb::LogicalLayer { nodes, links: layer.links.into_iter().map(link).collect() });
        let network = pb::Network { logical, ..plant.clone() };
        if !seed.is_multiple_of(10) {
            return inline(network);
        }
        let stored = catalogue.clone().create_routing(routing(&network, &topology_id)).await.unwrap().into_inner();
        Some(pb::NetworkRef { source: Some(Source::RoutingId(stored.routing.unwrap().id)) })
    };
    let (start, reliability) = (Instant::now(), server.reliability());
    let (hashes, readings) = (RefCell::new(HashSet::new()), RefCell::new(Vec::new()));
    let caller = async || {
        while hashes.borrow().len() < ROUTINGS {
            let request = polynomial(next_routing().await);
            let hash = reliability.clone().estimate_polynomial(request).await.unwrap().into_inner().routing_hash;
            let mut hashes = hashes.borrow_mut();
            if hashes.insert(hash) && hashes.len() % (ROUTINGS / 10) == 0 {
                let megabytes = server.resident_mb();
                println!("{} distinct routings: {megabytes:.1} MB after {:.0?}", hashes.len(), start.elapsed());
                readings.borrow_mut().push(megabytes);
            }
        }
    };
    join_all((0..8).map(|_| caller())).await;
    let readings = readings.into_inner();
    let growth = 100.0 * (readings[9] / readings[4] - 1.0);
    println!("growth over the second half, with the caches full: {growth:.1}% {}", target("under 5%", growth < 5.0));
}
