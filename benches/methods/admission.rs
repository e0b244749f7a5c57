//! Admission on cached states over gRPC, against evaluating the network afresh.

use std::time::Instant;

use crosscut::formats::{self, Format};
use rand::RngExt;
use rand::seq::IndexedRandom;

use crate::api as pb;
use crate::api::admission_service_client::AdmissionServiceClient;
use crate::api::network_ref::{Source, Traffic};
use crate::api::networks_service_client::NetworksServiceClient;
use crate::api::slice_result::Outcome;
use crate::api::traffic_service_client::TrafficServiceClient;
use crate::server::Server;
use crate::support::germany::{TARGET, with_room_to_sell};
use crate::support::networks::random;
use crate::support::percentile;

/// The network is sized for this many times its traffic, so that there is some capacity to sell.
const GROWTH: f64 = 1.1;
const CALLS: usize = 1000;
const STORED_CALLS: usize = 100;

fn reference(stored: Option<pb::StoredIds>) -> Option<pb::NetworkRef> {
    let pb::StoredIds { topology_id, traffic_id, .. } = stored?;
    Some(pb::NetworkRef {
        source: Some(Source::TopologyId(topology_id)),
        traffic: Some(Traffic::TrafficId(traffic_id)),
    })
}

#[tokio::main(flavor = "current_thread")]
pub async fn cached() {
    let (server, network, mut random) = (Server::start(&[]), with_room_to_sell(GROWTH), random(7));
    let content = formats::write(&network, Format::Json).unwrap().bytes;
    let import = pb::ImportNetworkRequest { content, store: true, ..Default::default() };
    let mut stored = reference(
        NetworksServiceClient::new(server.channel()).import_network(import).await.unwrap().into_inner().stored,
    );
    let mut request = |stored: &Option<pb::NetworkRef>, number: usize| {
        let ends: Vec<String> = network.routers().sample(&mut random, 2).map(|router| router.id.clone()).collect();
        let rate = random.random_range(1.0..20.0);
        let connection = pb::Demand {
            source: ends[0].clone(),
            target: ends[1].clone(),
            rate,
            availability: Some(TARGET),
            ..Default::default()
        };
        let candidates = vec![pb::SliceRequest { id: format!("slice-{number}"), connections: vec![connection] }];
        pb::AdmitSlicesRequest { network: stored.clone(), candidates, ..Default::default() }
    };
    let admit = async |request: pb::AdmitSlicesRequest| {
        let (start, is_cached) = (Instant::now(), !request.skip_cache);
        let response = AdmissionServiceClient::new(server.channel()).admit_slices(request).await.unwrap().into_inner();
        let Some(Outcome::Admission(admission)) = &response.results[0].outcome else { panic!("{response:?}") };
        assert_eq!(response.cached, is_cached);
        (start.elapsed().as_secs_f64(), admission.decision(), response.stored)
    };

    let (mut evaluations, mut uncached) = (Vec::new(), Vec::new());
    for number in 0..9 {
        let options = Some(pb::TrafficOptions { resolution: Some(1e-7), max_demands: Some(10), ..Default::default() });
        let (start, evaluation) =
            (Instant::now(), pb::EvaluateTrafficRequest { network: stored.clone(), options, ..Default::default() });
        TrafficServiceClient::new(server.channel()).evaluate_traffic(evaluation).await.unwrap();
        evaluations.push(start.elapsed().as_secs_f64());
        uncached.push(admit(pb::AdmitSlicesRequest { skip_cache: true, ..request(&stored, number) }).await.0);
    }
    let afresh = percentile(&mut evaluations, 0.5);
    println!(
        "One connection of 1 to 20 at {TARGET} on germany50, sized for {GROWTH} times its traffic; one caller, over gRPC"
    );
    println!("| Call | Calls | Median, ms | p99, ms | Evaluation over median |\n|---|---|---|---|---|");
    let row = |name: &str, seconds: &mut [f64]| {
        if !seconds.is_empty() {
            let [median, high] = [0.5, 0.99].map(|share| percentile(seconds, share));
            println!("| {name} | {} | {median:.2} | {high:.2} | {:.1} |", seconds.len(), afresh / median);
        }
    };
    row("Evaluation within 1% or 1e-7", &mut evaluations);
    row("Admission, not cached", &mut uncached);
    let (mut admitted, mut others) = (Vec::new(), Vec::new());
    for number in 0..CALLS {
        let (seconds, decision, _) = admit(request(&stored, number)).await;
        if decision == pb::Decision::Admit { &mut admitted } else { &mut others }.push(seconds);
    }
    row("Admission, cached", &mut [&admitted[..], &others].concat());
    row("Of those, admitted", &mut admitted);
    row("Of those, not admitted", &mut others);
    let (cache, mut storing) = (server.metric("admission_cache_bytes") / f64::from(1 << 20), Vec::new());
    for number in 0..STORED_CALLS {
        let (seconds, _, next) = admit(pb::AdmitSlicesRequest { store: true, ..request(&stored, number) }).await;
        storing.push(seconds);
        stored = reference(next);
    }
    row("Each stored, and the next judged on that", &mut storing);
    let at_end = server.metric("admission_cache_bytes") / f64::from(1 << 20);
    println!("The cache held {cache:.0} MiB, and {at_end:.0} MiB at the end, of 64");
}
