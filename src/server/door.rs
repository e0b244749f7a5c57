//! What every call goes through on its way to the service and back.
//!
//! The steps run cheapest first, and a body is not read until its caller is known and has a place.

use std::panic::AssertUnwindSafe;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, ready};

use futures_util::FutureExt;
use http::{HeaderMap, HeaderValue, Request, Response};
use http_body::Frame;
use http_body_util::BodyExt;
use prost::bytes::Bytes;
use tonic::Status;
use tonic::body::Body;
use tonic::service::Routes;
use tower::ServiceExt;
use tracing::Instrument;

use super::calls::{Call, Calls, REQUEST_ID};
use super::transit::Transit;
use super::{Settings, Tokens};
use crate::engine::Lease;
use crate::service::{Failure, Origin, Service};

pub(super) const HEALTH: &str = "/grpc.health.v1.Health/";
const REFLECTION: &str = "/grpc.reflection.";
/// The largest request of health and reflection, which are not charged to the memory budget.
pub(super) const SMALL_MESSAGE_BYTES: usize = 4096;

pub(super) struct Door {
    routes: Routes,
    calls: Arc<Calls>,
    tokens: Option<Tokens>,
    max_calls: usize,
    transit: Transit,
}

/// A response's body, which keeps its call's record and memory until it has been sent or abandoned.
struct Reply {
    first: Option<Frame<Bytes>>,
    rest: Body,
    door: Arc<Door>,
    call: Call,
    _request_memory: Option<Lease>,
}

impl Door {
    pub fn new(service: &Service, routes: Routes, calls: Arc<Calls>, settings: &Settings) -> Self {
        let transit = Transit::new(service.memory().clone(), service.limits().max_message_bytes);
        Self { routes, calls, tokens: settings.tokens.clone(), max_calls: settings.max_calls, transit }
    }

    pub async fn answer(self: Arc<Self>, request: Request<Body>) -> Response<Body> {
        let (mut call, origin) = self.calls.begin(request.uri().path(), request.headers());
        let request_id = HeaderValue::from_str(&origin.request_id);
        let answer = AssertUnwindSafe(self.admit(request, origin)).catch_unwind().instrument(call.span.clone()).await;
        let answer = answer.unwrap_or_else(|_| Err(Failure::Internal("the call panicked".into()).into()));
        let (mut response, memory) = answer.unwrap_or_else(|status| (status.into_http(), None));
        call.see(response.headers());
        response.headers_mut().extend(request_id.ok().map(|id| (http::HeaderName::from_static(REQUEST_ID), id)));
        if http_body::Body::is_end_stream(response.body()) {
            return response;
        }
        response.map(|rest| {
            let mut reply = Reply { first: None, rest, door: self, call, _request_memory: memory };
            // tonic encodes an answer only when asked to, which a caller that does not read could put
            // off for ever. Until then it would not be charged.
            reply.first = reply.frame().now_or_never().flatten().and_then(Result::ok);
            Body::new(reply)
        })
    }

    async fn admit(
        &self,
        mut request: Request<Body>,
        origin: Origin,
    ) -> Result<(Response<Body>, Option<Lease>), Status> {
        let path = request.uri().path();
        let (is_health, is_reflection) = (path.starts_with(HEALTH), path.starts_with(REFLECTION));
        // A busy server is alive, and load balancers that ask so have no token.
        let is_probe = path.strip_prefix(HEALTH) == Some("Check");
        if let Some(tokens) = self.tokens.as_ref().filter(|_| !is_health) {
            let access = tokens.access(request.headers())?;
            request.extensions_mut().insert(access);
        }
        if !is_probe && self.calls.in_progress() > self.max_calls {
            return Err(Failure::Overloaded("calls in progress").into());
        }
        let mut memory = None;
        if !is_health && !is_reflection {
            (*request.body_mut(), memory) = self.transit.receive(std::mem::take(request.body_mut())).await?;
            request.extensions_mut().insert(origin);
        }
        let Ok(response) = self.routes.clone().oneshot(request).await;
        Ok((response, memory))
    }
}

impl Reply {
    /// Ends the body with `status` in place of whatever was to come.
    fn fail(&mut self, status: &Status) -> Frame<Bytes> {
        self.rest = Body::empty();
        let mut trailers = HeaderMap::new();
        _ = status.add_header(&mut trailers);
        Frame::trailers(trailers)
    }
}

impl http_body::Body for Reply {
    type Data = Bytes;
    type Error = Status;

    fn poll_frame(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Option<Result<Frame<Bytes>, Status>>> {
        if let Some(first) = self.first.take() {
            return Poll::Ready(Some(Ok(first)));
        }
        let Some(frame) = ready!(Pin::new(&mut self.rest).poll_frame(context)) else { return Poll::Ready(None) };
        let charged = frame.and_then(|frame| match frame.into_data() {
            Ok(data) => Ok(Frame::data(self.door.transit.send(data)?)),
            Err(trailers) => Ok(trailers),
        });
        let frame = charged.unwrap_or_else(|status| self.fail(&status));
        frame.trailers_ref().into_iter().for_each(|trailers| self.call.see(trailers));
        Poll::Ready(Some(Ok(frame)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::service::Limits;
    use crate::store::{IN_MEMORY, Store};

    #[derive(Clone)]
    struct Buggy;

    impl tonic::server::NamedService for Buggy {
        const NAME: &'static str = "test.Buggy";
    }

    impl tower::Service<Request<Body>> for Buggy {
        type Response = Response<Body>;
        type Error = std::convert::Infallible;
        type Future = std::future::Ready<Result<Response<Body>, Self::Error>>;

        fn poll_ready(&mut self, _: &mut Context<'_>) -> Poll<Result<(), Self::Error>> {
            Poll::Ready(Ok(()))
        }

        fn call(&mut self, request: Request<Body>) -> Self::Future {
            assert!(request.uri().path().ends_with("Sound"), "a bug");
            std::future::ready(Ok(Status::ok("").into_http()))
        }
    }

    #[tokio::test]
    async fn a_panic_in_a_handler_fails_that_call_alone() {
        let service = Service::new(Store::open(IN_MEMORY).await.unwrap(), Limits::default());
        let door = Arc::new(Door::new(&service, Routes::new(Buggy), Arc::new(Calls::new()), &Settings::default()));
        for (path, code) in [("/test.Buggy/Unsound", "13"), ("/test.Buggy/Sound", "0")] {
            let response = door.clone().answer(Request::post(path).body(Body::empty()).unwrap()).await;
            assert_eq!(response.headers()["grpc-status"], code);
        }
        assert_eq!(door.calls.in_progress(), 0);
    }
}
