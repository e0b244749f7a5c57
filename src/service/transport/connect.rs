//! Unary calls of the Connect protocol (<https://connectrpc.com/docs/protocol>): a bare message each way, over any HTTP.
//!
//! The outcome is left in the response's headers as gRPC has it. The server records it there like any other call's, and
//! then words it as Connect does.

use futures_util::{FutureExt, StreamExt, stream};
use http::header::{CONTENT_LENGTH, CONTENT_TYPE};
use http::{HeaderMap, HeaderValue, Request, Response};
use http_body::Frame;
use http_body_util::StreamBody;
use prost::bytes::Bytes;
use prost_reflect::MethodDescriptor;
use tonic::Status;
use tonic::body::Body;

use super::grpc::CHUNK_BYTES;
use super::json_answer::{JsonPieces, Style};
use super::layout::Layout;
use super::methods::method_at;
use super::receive::Received;
use crate::engine::MemoryBudget;
use crate::error::{Result, quoted};
use crate::service::calls::caller::{Caller, Deadline, until};
use crate::service::calls::encoded::{Charge, Encoded, SMALL_BYTES, by_size};
use crate::service::{CallError, Service};

/// How the messages of a Connect call are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Codec {
    Json,
    Proto,
}

impl Codec {
    /// That which a request's content type names, if any.
    pub fn of(headers: &HeaderMap) -> Option<Self> {
        let media_type = headers.get(CONTENT_TYPE)?.to_str().ok()?.split(';').next()?.trim();
        [Self::Json, Self::Proto].into_iter().find(|codec| media_type.eq_ignore_ascii_case(codec.content_type()))
    }

    pub fn content_type(self) -> &'static str {
        match self {
            Self::Json => "application/json",
            Self::Proto => "application/proto",
        }
    }
}

/// The body of a response.
struct Answer {
    chunks: Box<dyn Iterator<Item = Result<Vec<u8>>> + Send>,
    /// That of a long answer's JSON is not known until it has been sent.
    length: Option<usize>,
}

impl Answer {
    fn whole(mut answer: Encoded) -> Self {
        let length = Some(answer.len());
        let chunks = std::iter::from_fn(move || (!answer.is_empty()).then(|| Ok(answer.take(CHUNK_BYTES))));
        Self { chunks: Box::new(chunks), length }
    }

    /// A long answer's JSON is written as fast as the caller takes it, so only the encoded answer is charged.
    fn as_json(mut answer: Encoded, method: &MethodDescriptor, memory: &MemoryBudget) -> Result<Self> {
        // It is held twice: by any other callers who share it, and here in one piece.
        let bytes = answer.len();
        let charge = Charge::new(&memory.beside(bytes), "answer", bytes)?;
        let layout = Layout::named(method.output().full_name())?;
        let pieces = JsonPieces::new(layout, answer.take(usize::MAX).into(), Style::Http, CHUNK_BYTES)?;
        if bytes > SMALL_BYTES {
            // The charge lasts as long as the pieces do.
            return Ok(Self { chunks: Box::new(pieces.inspect(move |_| _ = charge.bytes())), length: None });
        }
        let pieces: Vec<Vec<u8>> = pieces.collect::<Result<_>>()?;
        Ok(Self { length: Some(pieces.iter().map(Vec::len).sum()), chunks: Box::new(pieces.into_iter().map(Ok)) })
    }
}

impl Service {
    /// Answers a call from the network. Dropping the future stops its work.
    pub(crate) async fn answer_connect(&self, mut request: Request<Body>, codec: Codec) -> Response<Body> {
        let Some(method) = method_at(request.uri().path()) else {
            let message = format!("there is no method {}: GET /openapi.json lists them", quoted(request.uri().path()));
            return Status::unimplemented(message).into_http();
        };
        if method.is_server_streaming() {
            let message = format!("{} streams, so it needs gRPC: use StartJob and GetJob in its place", method.name());
            return Status::unimplemented(message).into_http();
        }
        let deadline = match Deadline::of_connect(request.headers(), self.0.limits.max_call_time) {
            Ok(deadline) => deadline,
            Err(error) => return Status::from(CallError::from(error)).into_http(),
        };
        let caller = Caller::take_from(request.extensions_mut());
        let mut response = match until(deadline, self.call_once(method, codec, request, caller).boxed()).await {
            Ok(answer) => success(answer, codec),
            Err(failure) => Status::from(failure).into_http(),
        };
        if let Some(deadline) = deadline {
            response.extensions_mut().insert(deadline);
        }
        response
    }

    async fn call_once(
        &self,
        method: &'static MethodDescriptor,
        codec: Codec,
        request: Request<Body>,
        caller: Caller,
    ) -> Result<Answer, CallError> {
        let json_of = (codec == Codec::Json).then(|| method.input());
        let received = Received::read_bare(request, json_of, self.0.limits.max_message_bytes, self.memory()).await?;
        let answer = self.dispatch(method.name(), received, caller).await?.next().await;
        let answer = answer.ok_or_else(|| CallError::Internal("the call ended without an answer".into()))??;
        if codec == Codec::Proto {
            return Ok(Answer::whole(answer));
        }
        let memory = self.memory().clone();
        by_size(answer.len(), move || Ok(Answer::as_json(answer, method, &memory)?)).await
    }
}

fn success(Answer { chunks, length }: Answer, codec: Codec) -> Response<Body> {
    let chunks = chunks.map(|chunk| match chunk {
        Ok(chunk) => Ok(Frame::data(Bytes::from(chunk))),
        Err(error) => Err(Status::from(CallError::from(error))),
    });
    let mut response = Response::new(Body::new(StreamBody::new(stream::iter(chunks))));
    let headers = response.headers_mut();
    headers.insert(CONTENT_TYPE, HeaderValue::from_static(codec.content_type()));
    headers.extend(length.map(|length| (CONTENT_LENGTH, HeaderValue::from(length))));
    _ = Status::ok("").add_header(headers);
    response
}
