//! Calls whose answers stay encoded, so that a long one can be printed without being decoded.

use prost::Message;
use prost::bytes::{Buf, Bytes};
use tonic::codec::{Codec, DecodeBuf, Decoder};
use tonic::{Status, Streaming};
use tonic_prost::ProstEncoder;

use super::Transport;
use crate::api as pb;
use crate::cli::{Result, Stop};
use crate::service::{Layout, wire, without_long_lists};

/// The numbers of `Job.outcome`, and of the one field in the responses that hold a job.
const JOB_OUTCOME: u32 = 7;
const JOB: u32 = 1;

/// A response that may have a long list of demands.
pub(in crate::cli) struct Answer<M> {
    /// Where data is printed, it lacks those demands.
    pub response: M,
    pub(super) encoded: Bytes,
}

/// Sends an `M`, and takes the answers as they come.
struct Undecoded<M>(std::marker::PhantomData<M>);

struct AsBytes;

impl<M: Message + Send + 'static> Codec for Undecoded<M> {
    type Encode = M;
    type Decode = Bytes;
    type Encoder = ProstEncoder<M>;
    type Decoder = AsBytes;

    fn encoder(&mut self) -> Self::Encoder {
        ProstEncoder::new(tonic::codec::BufferSettings::default())
    }

    fn decoder(&mut self) -> AsBytes {
        AsBytes
    }
}

impl Decoder for AsBytes {
    type Item = Bytes;
    type Error = Status;

    fn decode(&mut self, message: &mut DecodeBuf<'_>) -> std::result::Result<Option<Bytes>, Status> {
        Ok(Some(message.copy_to_bytes(message.remaining())))
    }
}

/// The messages that answer a call to the method at `path`. On the wire, one that does not stream is a stream of one.
pub(super) async fn call<M: Message + Send + Sync + 'static>(
    transport: Transport,
    path: &'static str,
    request: M,
) -> std::result::Result<Streaming<Bytes>, Status> {
    let mut client = tonic::client::Grpc::new(transport).max_decoding_message_size(usize::MAX);
    client.ready().await?;
    let path = http::uri::PathAndQuery::from_static(path);
    let response = client.server_streaming(tonic::Request::new(request), path, Undecoded(std::marker::PhantomData));
    Ok(response.await?.into_inner())
}

/// The message in a message's field `number`, if it has that.
pub(super) fn field(message: &Bytes, number: u32) -> Option<Bytes> {
    Some(message.slice_ref(wire::fields(message).find(|field| field.number == number)?.content?))
}

pub(super) fn decode<M: Message + Default>(encoded: &[u8]) -> std::result::Result<M, Status> {
    M::decode(encoded).map_err(|error| Status::internal(error.to_string()))
}

impl<M: prost::Name + Default> Answer<M> {
    pub(super) fn whole(encoded: Bytes) -> Result<Self> {
        Ok(Self { response: decode(&encoded)?, encoded })
    }

    pub(super) fn without_demands(encoded: Bytes) -> Result<Self> {
        Ok(Self { response: decode(&without_long_lists(Layout::of::<M>()?, &encoded)?)?, encoded })
    }
}

impl Answer<pb::Job> {
    /// The job in a response that holds one. Its outcome is left encoded.
    pub(super) fn of_job(response: &Bytes) -> std::result::Result<Self, Status> {
        let encoded = field(response, JOB).unwrap_or_default();
        let rest: Vec<&[u8]> =
            wire::fields(&encoded).filter(|field| field.number != JOB_OUTCOME).map(|field| field.whole).collect();
        Ok(Self { response: decode(&rest.concat())?, encoded })
    }

    /// Its encoded `Outcome`, which is empty until it has succeeded.
    pub(super) fn outcome(&self) -> Bytes {
        field(&self.encoded, JOB_OUTCOME).unwrap_or_default()
    }

    /// The kind of its response and that response, if it has one.
    pub fn opened(&self) -> Option<(&'static Layout, Bytes)> {
        open(&self.outcome()).ok()
    }
}

/// The kind of the response in an encoded `Outcome`, and that response.
pub(super) fn open(outcome: &Bytes) -> Result<(&'static Layout, Bytes)> {
    let kinds = Layout::of::<pb::Outcome>()?;
    let opened = wire::fields(outcome)
        .find_map(|found| Some((kinds.field_numbered(found.number)?.message()?, outcome.slice_ref(found.content?))));
    opened.ok_or_else(another_question)
}

pub(super) fn another_question() -> Stop {
    Stop::Failed("the server answered another question".into())
}
