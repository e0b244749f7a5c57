//! Starting, being found, and stopping.

use crosscut::service::Service;
use futures_util::{StreamExt, stream};
use rustix::process::Signal;
use tonic_health::pb::HealthCheckRequest;
use tonic_health::pb::health_check_response::ServingStatus;
use tonic_health::pb::health_client::HealthClient;
use tonic_reflection::pb::v1::ServerReflectionRequest;
use tonic_reflection::pb::v1::server_reflection_client::ServerReflectionClient;
use tonic_reflection::pb::v1::server_reflection_request::MessageRequest;
use tonic_reflection::pb::v1::server_reflection_response::MessageResponse;

use crate::requests::{endless, polynomial, small, splittable, swept};
use crate::server::{Server, crosscut, inline};

const LONG_CALLS: &str = r#"lane_running{lane="long"}"#;

#[tokio::test]
async fn every_service_is_healthy_and_found_by_reflection() {
    let server = Server::start(&[]);
    let mut reflection = ServerReflectionClient::new(server.channel());
    let mut ask = async |question| {
        let request = ServerReflectionRequest { host: String::new(), message_request: Some(question) };
        // The request stream stays open, as a real client's does.
        let answers = reflection.server_reflection_info(stream::iter([request]).chain(stream::pending())).await;
        answers.unwrap().into_inner().message().await.unwrap().unwrap().message_response.unwrap()
    };
    let MessageResponse::ListServicesResponse(list) = ask(MessageRequest::ListServices(String::new())).await else {
        panic!("no list of services");
    };
    for &name in Service::NAMES {
        assert!(list.service.iter().any(|service| service.name == name), "{name}");
        let file = ask(MessageRequest::FileContainingSymbol(name.into())).await;
        assert!(matches!(file, MessageResponse::FileDescriptorResponse(_)), "{file:?}");
        let health = HealthClient::new(server.channel()).check(HealthCheckRequest { service: name.into() }).await;
        assert_eq!(health.unwrap().into_inner().status(), ServingStatus::Serving);
    }
}

#[cfg(target_os = "linux")]
#[tokio::test]
async fn an_idle_server_holds_under_25_mb_besides_its_code() {
    let server = Server::start(&[]);
    server.reliability().estimate_polynomial(polynomial(server.store(&small(1)).await)).await.unwrap();
    assert!(server.data_mb() < 25.0, "{} MB", server.data_mb());
}

#[tokio::test]
async fn sigterm_lets_a_call_finish_ends_health_watches_and_exits_cleanly() {
    let mut server = Server::start(&["--drain-seconds", "1000"]);
    let request = splittable();
    let expected = swept(&server, &request).await;
    let mut health =
        HealthClient::new(server.channel()).watch(HealthCheckRequest::default()).await.unwrap().into_inner();
    assert_eq!(health.message().await.unwrap().unwrap().status(), ServingStatus::Serving);

    let mut client = server.reliability();
    let call = tokio::spawn(async move { client.estimate_polynomial(request).await });
    server.reaches("computations_total", 2.0).await;
    server.signal(Signal::TERM);
    assert_eq!(health.message().await.unwrap().unwrap().status(), ServingStatus::NotServing);
    assert!(health.message().await.unwrap().is_none());
    assert_eq!(call.await.unwrap().unwrap().into_inner().cut_vector, expected);
    assert!(server.exit().await.success());
    assert!(server.log().contains(r#""message":"stopped""#));
}

#[tokio::test]
async fn health_turns_to_not_serving_while_calls_are_still_taken() {
    let mut server = Server::start(&["--shutdown-delay-seconds", "1000"]);
    let probe =
        |server: &Server| crosscut().args(["health", "--admin-listen", &server.admin.to_string()]).output().unwrap();
    assert!(probe(&server).status.success());
    server.signal(Signal::TERM);
    let refused =
        crate::server::eventually("health fails", async || Some(probe(&server)).filter(|o| !o.status.success()));
    assert!(String::from_utf8(refused.await.stderr).unwrap().contains("NOT_SERVING"));
    assert!(server.reliability().estimate_polynomial(polynomial(inline(small(1)))).await.unwrap().into_inner().exact);
    server.signal(Signal::INT);
    assert!(server.exit().await.success());
}

#[tokio::test]
async fn the_drain_time_bounds_the_wait_for_a_long_call() {
    let mut server = Server::start(&["--drain-seconds", "1"]);
    let mut client = server.reliability();
    let call = tokio::spawn(async move { client.estimate_polynomial(endless(1)).await });
    server.reaches(LONG_CALLS, 1.0).await;
    server.signal(Signal::TERM);
    assert!(server.exit().await.success());
    assert!(call.await.unwrap().is_err());
}
