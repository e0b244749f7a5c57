//! From an HTTP request to the method that it names, and back.
//!
//! tonic's generated servers are not used. They decode on network threads, call a bad request
//! INTERNAL, and encode a fresh copy of the answer for each caller.

use std::convert::Infallible;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use futures_util::{FutureExt, StreamExt};
use http::{HeaderMap, HeaderValue, Request, Response};
use http_body::Frame;
use prost::bytes::Bytes;
use tonic::Status;
use tonic::body::Body;
use tonic::service::Routes;

use super::methods::method_at;
use super::receive::Received;
use crate::engine::MemoryBudget;
use crate::error::{AnswerLimit, Error};
use crate::service::calls::caller::{Caller, Deadline, until};
use crate::service::calls::encoded::{Encoded, Messages};
use crate::service::{CallError, Service};

/// The most that is copied out of a shared answer at a time: two HTTP/2 frames.
pub(super) const CHUNK_BYTES: usize = 32 << 10;

/// The flag before a gRPC message.
const NOT_COMPRESSED: u8 = 0;

/// Whether requests cross a network. Those that do not are in memory already, and need no limit.
#[derive(Clone, Copy)]
enum Reach {
    Network,
    InProcess,
}

impl Service {
    /// The full names of its gRPC services.
    pub const NAMES: &[&str] = &[
        "crosscut.v1.NetworksService",
        "crosscut.v1.ComputationService",
        "crosscut.v1.JobsService",
        "crosscut.v1.ReliabilityService",
        "crosscut.v1.PlanningService",
        "crosscut.v1.VlbService",
        "crosscut.v1.SlicesService",
        "crosscut.v1.DesignService",
        "crosscut.v1.TrafficService",
        "crosscut.v1.ContractsService",
        "crosscut.v1.SizingService",
        "crosscut.v1.AdmissionService",
        "crosscut.v1.MapsService",
        "crosscut.v1.LedgerService",
        "crosscut.v1.OutagesService",
        "crosscut.v1.MaintenanceService",
    ];

    /// Its gRPC services, for a server or for a client in the same process.
    pub fn routes(&self) -> Routes {
        self.routes_for(Reach::Network)
    }

    /// Its services for a caller whose requests cross no network.
    pub(crate) fn routes_in_process(&self) -> Routes {
        self.routes_for(Reach::InProcess)
    }

    fn routes_for(&self, reach: Reach) -> Routes {
        let service = self.clone();
        let answer = tower::service_fn(move |request: Request<_>| {
            let service = service.clone();
            async move { Ok::<_, Infallible>(service.answer_from(reach, request.map(Body::new)).await) }
        });
        let mut router = Routes::default().into_axum_router();
        for name in Self::NAMES {
            router = router.route_service(&format!("/{name}/{{method}}"), answer.clone());
        }
        router.into()
    }

    /// Answers a call from the network. Dropping the future or the response stops its work.
    pub(crate) async fn answer(&self, request: Request<Body>) -> Response<Body> {
        self.answer_from(Reach::Network, request).await
    }

    async fn answer_from(&self, reach: Reach, mut request: Request<Body>) -> Response<Body> {
        let Some(method) = method_at(request.uri().path()) else { return Status::unimplemented("").into_http() };
        let method = method.name();
        // A watch holds no thread, and lasts as long as what it watches.
        let server_limit =
            if matches!(method, "WatchJob" | "WatchLedger") { None } else { self.0.limits.max_call_time };
        let deadline = Deadline::of(request.headers(), server_limit);
        let caller = Caller::take_from(request.extensions_mut());

        let call = async {
            let received = match reach {
                Reach::Network => Received::read(request, self.0.limits.max_message_bytes, self.memory()).await?,
                Reach::InProcess => Received::read(request, usize::MAX, &MemoryBudget::new(usize::MAX)).await?,
            };
            self.dispatch(method, received, caller).boxed().await
        };
        let mut response = match until(deadline, call).await {
            Ok(messages) => Response::new(Body::new(Reply::new(messages, deadline))),
            Err(failure) => Status::from(failure).into_http(),
        };

        response.headers_mut().insert(http::header::CONTENT_TYPE, HeaderValue::from_static("application/grpc"));
        response.headers_mut().insert("grpc-accept-encoding", HeaderValue::from_static("gzip"));
        if let Some(deadline) = deadline {
            response.extensions_mut().insert(deadline);
        }
        response
    }
}

/// A response's body: its messages a chunk at a time, and then its status.
struct Reply {
    /// `None` once the status has been sent.
    messages: Option<Messages>,
    unsent: Encoded,
    deadline: Option<(Deadline, Pin<Box<tokio::time::Sleep>>)>,
}

impl Reply {
    fn new(messages: Messages, deadline: Option<Deadline>) -> Self {
        let deadline = deadline.map(|deadline| (deadline, Box::pin(tokio::time::sleep_until(deadline.time))));
        Self { messages: Some(messages), unsent: Encoded::default(), deadline }
    }

    fn end(&mut self, status: &Status) -> Frame<Bytes> {
        self.messages = None;
        self.unsent = Encoded::default();
        let mut trailers = HeaderMap::new();
        _ = status.add_header(&mut trailers);
        Frame::trailers(trailers)
    }

    /// The next message with its prefix, or `None` after the last.
    fn poll_message(&mut self, context: &mut Context<'_>) -> Poll<Result<Option<Encoded>, CallError>> {
        let Some(messages) = &mut self.messages else { return Poll::Ready(Ok(None)) };
        if let Poll::Ready(message) = messages.poll_next_unpin(context) {
            return Poll::Ready(message.map(|message| with_prefix(message?)).transpose());
        }
        match &mut self.deadline {
            Some((deadline, timer)) => timer.poll_unpin(context).map(|()| Err(deadline.failure())),
            None => Poll::Pending,
        }
    }
}

fn with_prefix(message: Encoded) -> Result<Encoded, CallError> {
    let too_large = |_| Error::from(AnswerLimit::OfCall);
    let length = u32::try_from(message.len()).map_err(too_large)?;
    let mut prefix = vec![NOT_COMPRESSED];
    prefix.extend(length.to_be_bytes());
    Ok(message.after(prefix))
}

impl http_body::Body for Reply {
    type Data = Bytes;
    type Error = Status;

    fn poll_frame(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Option<Result<Frame<Bytes>, Status>>> {
        if self.messages.is_none() {
            return Poll::Ready(None);
        }
        if self.unsent.is_empty() {
            match ready!(self.poll_message(context)) {
                Ok(Some(message)) => self.unsent = message,
                Ok(None) => return Poll::Ready(Some(Ok(self.end(&Status::ok(""))))),
                Err(failure) => return Poll::Ready(Some(Ok(self.end(&failure.into())))),
            }
        }
        Poll::Ready(Some(Ok(Frame::data(self.unsent.take(CHUNK_BYTES).into()))))
    }
}

#[cfg(test)]
mod tests {
    use http_body_util::Full;

    use super::*;
    use crate::api as pb;
    use crate::service::{Limits, methods_in};
    use crate::store::{IN_MEMORY, Store};

    #[tokio::test(flavor = "multi_thread")]
    async fn every_method_in_the_protos_has_a_handler_and_calls_bad_bytes_invalid() {
        let service = Service::new(Store::open(IN_MEMORY).await.unwrap(), Limits::default());
        for method in methods_in(pb::DESCRIPTORS) {
            assert!(Service::NAMES.contains(&method.split('/').next().unwrap()), "{method}");
            for body in [&[0_u8, 0, 0, 0, 1, 0xff][..], &[0, 0, 0, 0, 9, 0], &[1, 0, 0, 0, 0], &[7, 0, 0, 0, 0], &[]] {
                let request = Request::post(format!("/{method}")).body(Body::new(Full::new(Bytes::from(body))));
                let status = Status::from_header_map(service.answer(request.unwrap()).await.headers()).unwrap();
                assert_eq!(status.code(), tonic::Code::InvalidArgument, "{method} {body:?}: {status}");
            }
        }
    }
}
