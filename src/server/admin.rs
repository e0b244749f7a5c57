//! Health and metrics.
//!
//! Their own listener has neither TLS nor tokens, since Kubernetes's gRPC probes can use neither.

use std::sync::Arc;

use http::{Request, Response, StatusCode, header};
use prometheus_client::registry::Registry;
use tonic::body::Body;

use super::calls::Calls;
use super::connections::Connections;
use super::standard::{self, Standard};
use crate::service::Service;

pub(super) struct Admin {
    pub service: Service,
    pub standard: Standard,
    pub calls: Arc<Calls>,
    /// The API's.
    pub connections: Arc<Connections>,
}

impl Admin {
    pub async fn answer(self: Arc<Self>, request: Request<Body>) -> Response<Body> {
        match request.uri().path() {
            "/metrics" => self.metrics().await,
            path if standard::is_health(path) => self.standard.health(request).await,
            _ => super::web::plain(StatusCode::NOT_FOUND, "this port has /metrics and gRPC health\n".into()),
        }
    }

    async fn metrics(&self) -> Response<Body> {
        let mut registry = Registry::with_prefix("crosscut");
        self.calls.measure(&mut registry);
        self.connections.measure(&mut registry);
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
