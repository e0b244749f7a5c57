//! The rate of slice evaluations over gRPC, on loopback.

use std::time::{Duration, Instant};

use crosscut::proto as pb;
use futures_util::future::join_all;

/// Calls a second from 16 callers, over 2 seconds.
async fn rate<F: Future>(call: impl Fn() -> F) -> f64 {
    let (start, call) = (Instant::now(), &call);
    let caller = || async move {
        let mut calls = 0.0;
        while start.elapsed() < Duration::from_secs(2) {
            call().await;
            calls += 1.0;
        }
        calls
    };
    join_all((0..16).map(|_| caller())).await.into_iter().sum::<f64>() / start.elapsed().as_secs_f64()
}

pub fn call_rate() {
    let server = crate::server::Server::start(&[]);
    tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap().block_on(async {
        let channel = server.channel();
        let import = pb::ImportNetworkRequest {
            content: include_bytes!("../../examples/coronet.json").into(),
            store: true,
            ..Default::default()
        };
        let stored = pb::networks_service_client::NetworksServiceClient::new(channel.clone())
            .import_network(import)
            .await
            .unwrap()
            .into_inner()
            .stored;
        let request = pb::EvaluateSliceRequest {
            network: Some(pb::NetworkRef {
                source: Some(pb::network_ref::Source::RoutingId(stored.unwrap().routing_id)),
            }),
            options: Some(pb::SliceOptions { skip_true_probability: true, ..Default::default() }),
            trees: Vec::new(),
        };
        let health = rate(|| async {
            tonic_health::pb::health_client::HealthClient::new(channel.clone())
                .check(tonic_health::pb::HealthCheckRequest::default())
                .await
                .unwrap()
        })
        .await;
        let slices = rate(|| async {
            pb::slices_service_client::SlicesServiceClient::new(channel.clone())
                .evaluate_slice(request.clone())
                .await
                .unwrap()
        })
        .await;
        println!(
            "22-node slice: {slices:.0} calls a second; health checks {health:.0}; {:.2} of that",
            slices / health
        );
    });
}
