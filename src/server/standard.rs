//! gRPC's standard services: health and reflection.

use std::sync::Arc;
use std::time::Duration;

use http::{Request, Response};
use http_body_util::BodyExt;
use tonic::body::Body;
use tonic::codec::CompressionEncoding::Gzip;
use tonic::service::Routes;
use tonic::{Code, Status};
use tonic_health::ServingStatus;
use tonic_health::pb::health_server::HealthServer;
use tonic_health::server::{HealthReporter, HealthService};
use tower::ServiceExt;

use super::Error;
use super::connections::Peer;
use crate::error;
use crate::service::{CallError, Service};

const HEALTH: &str = "/grpc.health.v1.Health/";
const REFLECTION: &str = "/grpc.reflection.";
/// Their largest request. They are not charged to the memory budget.
const MAX_MESSAGE_BYTES: usize = 4096;
/// How long a health request has to arrive.
const RECEIVE_TIME: Duration = Duration::from_secs(5);

#[derive(Clone)]
pub(super) struct Standard {
    reporter: HealthReporter,
    health: HealthServer<HealthService>,
    reflection: Routes,
}

pub(super) fn is_health(path: &str) -> bool {
    path.starts_with(HEALTH)
}

pub(super) fn is_reflection(path: &str) -> bool {
    path.starts_with(REFLECTION)
}

/// The empty name stands for the whole server.
fn names() -> impl Iterator<Item = &'static str> {
    Service::NAMES.iter().copied().chain([""])
}

impl Standard {
    pub async fn new() -> Result<Self, Error> {
        let reporter = HealthReporter::new();
        let health = HealthServer::new(HealthService::from_health_reporter(reporter.clone()));
        let health = health.max_decoding_message_size(MAX_MESSAGE_BYTES).accept_compressed(Gzip);
        let builder = || {
            tonic_reflection::server::Builder::configure()
                .register_encoded_file_descriptor_set(crate::api::DESCRIPTORS)
                .register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET)
        };
        let v1 = builder().build_v1()?.max_decoding_message_size(MAX_MESSAGE_BYTES).accept_compressed(Gzip);
        let v1alpha = builder().build_v1alpha()?.max_decoding_message_size(MAX_MESSAGE_BYTES).accept_compressed(Gzip);
        let standard = Self { reporter, health, reflection: Routes::new(v1).add_service(v1alpha).prepare() };
        standard.report(ServingStatus::Serving).await;
        Ok(standard)
    }

    pub async fn report(&self, status: ServingStatus) {
        for name in names() {
            self.reporter.set_service_status(name, status).await;
        }
    }

    /// Ends the streams that watch health, which would otherwise hold up the drain.
    pub async fn end_watches(&self) {
        for name in names() {
            self.reporter.clone().clear_service_status(name).await;
            self.reporter.set_service_status(name, ServingStatus::NotServing).await;
        }
    }

    /// Anyone may ask, so the limits are on each connection, where one caller cannot use up another's.
    pub async fn health(&self, request: Request<Body>) -> Response<Body> {
        let is_watch = request.uri().path().ends_with("/Watch");
        let peer = request.extensions().get::<Arc<Peer>>();
        let Ok(place) = peer.map(|peer| peer.health_places(is_watch).try_acquire_owned()).transpose() else {
            return Status::from(CallError::Overloaded("health calls on one connection")).into_http();
        };
        let Ok(Ok(response)) = tokio::time::timeout(RECEIVE_TIME, self.health.clone().oneshot(request)).await else {
            return Status::from(CallError::DeadlineExceeded).into_http();
        };
        if !is_watch {
            return blame_the_request(response);
        }
        blame_the_request(response).map(|body| {
            Body::new(body.map_frame(move |frame| {
                let _held_until_the_end = &place;
                frame
            }))
        })
    }

    pub async fn reflection(&self, request: Request<Body>) -> Response<Body> {
        let Ok(response) = self.reflection.clone().oneshot(request).await;
        blame_the_request(response)
    }
}

/// tonic calls a request that it cannot read INTERNAL or UNKNOWN, and these services fail in no other such way.
fn blame_the_request(response: Response<Body>) -> Response<Body> {
    match Status::from_header_map(response.headers()) {
        Some(status) if matches!(status.code(), Code::Internal | Code::Unknown) => {
            Status::from(CallError::from(error::Error::invalid("", status.message()))).into_http()
        }
        _ => response,
    }
}
