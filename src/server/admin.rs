//! Health and metrics.
//!
//! Their own listener has neither TLS nor tokens, since Kubernetes's gRPC probes can use neither.

use std::convert::Infallible;
use std::sync::Arc;

use http::{Request, Response, StatusCode, header};
use prometheus_client::registry::Registry;
use tonic::body::Body;
use tonic::transport::Server;
use tonic::transport::server::TcpIncoming;
use tonic_health::ServingStatus;
use tonic_health::pb::health_server::HealthServer;
use tonic_health::server::{HealthReporter, HealthService};
use tower::ServiceExt;

use super::calls::Calls;
use super::door::SMALL_MESSAGE_BYTES;
use crate::service::Service;

#[derive(Clone)]
pub(super) struct Admin {
    service: Service,
    reporter: HealthReporter,
    calls: Arc<Calls>,
}

/// The empty name stands for the whole server.
fn names() -> impl Iterator<Item = &'static str> {
    Service::NAMES.iter().copied().chain([""])
}

impl Admin {
    pub async fn new(service: Service) -> Self {
        let admin = Self { service, reporter: HealthReporter::new(), calls: Arc::new(Calls::new()) };
        admin.report(ServingStatus::Serving).await;
        admin
    }

    pub fn calls(&self) -> Arc<Calls> {
        self.calls.clone()
    }

    pub fn health(&self) -> HealthServer<HealthService> {
        let health = HealthServer::new(HealthService::from_health_reporter(self.reporter.clone()));
        health.max_decoding_message_size(SMALL_MESSAGE_BYTES)
    }

    pub async fn stop_serving(&self) {
        self.report(ServingStatus::NotServing).await;
    }

    /// Ends the streams that watch health, which would otherwise hold up the drain.
    pub async fn end_watches(&self) {
        for name in names() {
            self.reporter.clone().clear_service_status(name).await;
            self.reporter.set_service_status(name, ServingStatus::NotServing).await;
        }
    }

    async fn report(&self, status: ServingStatus) {
        for name in names() {
            self.reporter.set_service_status(name, status).await;
        }
    }

    pub async fn serve(self, incoming: TcpIncoming) -> Result<(), tonic::transport::Error> {
        let answer = tower::service_fn(move |request| self.clone().answer(request));
        Server::builder().accept_http1(true).serve_with_incoming(answer, incoming).await
    }

    async fn answer(self, request: Request<Body>) -> Result<Response<Body>, Infallible> {
        match request.uri().path() {
            "/metrics" => Ok(self.metrics().await),
            path if path.starts_with(super::door::HEALTH) => self.health().oneshot(request).await,
            _ => Ok(super::web::plain(StatusCode::NOT_FOUND, "this port has /metrics and gRPC health\n".into())),
        }
    }

    async fn metrics(&self) -> Response<Body> {
        let mut registry = Registry::with_prefix("crosscut");
        self.calls.measure(&mut registry);
        self.service.measure(&mut registry).await;
        let mut text = String::new();
        let encoded = prometheus_client::encoding::text::encode(&mut text, &registry);
        let mut response =
            super::web::plain(encoded.map_or(StatusCode::INTERNAL_SERVER_ERROR, |()| StatusCode::OK), text);
        let format = header::HeaderValue::from_static("application/openmetrics-text; version=1.0.0; charset=utf-8");
        response.headers_mut().insert(header::CONTENT_TYPE, format);
        response
    }
}
