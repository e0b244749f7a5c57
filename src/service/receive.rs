//! Reading a request's one message, within the limit on its size and charged to the memory budget.
//!
//! A limit on one message's size bounds little: many may arrive at once, gzip packs a thousand bytes
//! into one, and two bytes can decode to a hundred. The framing is that of "gRPC over HTTP2"
//! (<https://github.com/grpc/grpc/blob/master/doc/PROTOCOL-HTTP2.md>).

use std::io::Read;
use std::time::Duration;

use http_body_util::BodyExt;
use prost::Message;
use prost::encoding::{WireType, decode_key, decode_varint};
use tonic::body::Body;

use super::CallError;
use super::encoded::{Charge, SMALL_BYTES, by_size};
use crate::engine::MemoryBudget;
use crate::error::Error;

/// A request is held as it came, decoded, validated, and encoded again for its hash.
const COPIES: usize = 4;
/// What a string or a message may take once decoded, beyond its content.
const FIELD_BYTES: usize = 200;
/// prost gives up at the same depth.
const MAX_DEPTH: usize = 100;
/// A message follows a flag, which says whether it is compressed, and four bytes of length.
const PREFIX_BYTES: usize = 5;
/// Enough for the largest request at 20 Mb/s.
const RECEIVE_TIME: Duration = Duration::from_secs(120);

/// A request's message, and its charge for what decoding it may take.
pub(super) struct Received {
    bytes: Vec<u8>,
    charge: Charge,
}

fn malformed(message: impl Into<String>) -> CallError {
    Error::invalid("", message).into()
}

impl Received {
    pub async fn read(request: http::Request<Body>, limit: usize, memory: &MemoryBudget) -> Result<Self, CallError> {
        let encoding = request.headers().get("grpc-encoding").map(http::HeaderValue::as_bytes);
        let is_gzip = match encoding {
            None | Some(b"identity") => false,
            Some(b"gzip") => true,
            Some(_) => return Err(CallError::UnknownEncoding),
        };
        let mut received = Self { bytes: Vec::new(), charge: Charge::new(memory, "request", 0)? };
        let read = tokio::time::timeout(RECEIVE_TIME, received.read_frame(request.into_body(), limit)).await;
        let is_compressed = read.map_err(|_| CallError::DeadlineExceeded)??;
        if is_compressed && !is_gzip {
            return Err(malformed("the request is marked as compressed, but has no grpc-encoding"));
        }
        let work_bytes = if is_compressed { limit } else { received.bytes.len() };
        by_size(work_bytes, move || {
            if is_compressed {
                received.inflate(limit)?;
            }
            let fields = count_fields(&received.bytes, MAX_DEPTH);
            received
                .charge
                .resize((COPIES * received.bytes.len()).saturating_add(FIELD_BYTES.saturating_mul(fields)))?;
            Ok(received)
        })
        .await
    }

    /// Says whether the message is compressed. Memory is charged as bytes arrive, not as they are announced.
    async fn read_frame(&mut self, mut body: Body, limit: usize) -> Result<bool, CallError> {
        while let Some(frame) = body.frame().await {
            // A body fails when its caller resets the call or goes away.
            let Ok(data) = frame.map_err(|_| Error::Cancelled)?.into_data() else { continue };
            self.charge.resize(COPIES * (self.bytes.len() + data.len()))?;
            self.bytes.extend_from_slice(&data);
            let Some((_, announced)) = self.prefix() else { continue };
            if announced > limit {
                let message = format!("the request has {announced} bytes, and this server takes at most {limit}");
                return Err(Error::TooLarge(message).into());
            }
            if self.bytes.len() - PREFIX_BYTES > announced {
                return Err(malformed("a call takes one request message"));
            }
        }
        match self.prefix() {
            Some((flag @ (0 | 1), announced)) if self.bytes.len() - PREFIX_BYTES == announced => {
                self.bytes.drain(..PREFIX_BYTES);
                Ok(flag == 1)
            }
            _ => Err(malformed("the request is not one whole gRPC message")),
        }
    }

    /// The flag and the length, once they have arrived.
    fn prefix(&self) -> Option<(u8, usize)> {
        let [flag, length @ ..] = *self.bytes.first_chunk::<PREFIX_BYTES>()?;
        Some((flag, u32::from_be_bytes(length) as usize))
    }

    fn inflate(&mut self, limit: usize) -> Result<(), CallError> {
        let packed = std::mem::take(&mut self.bytes);
        let mut decoder = flate2::bufread::MultiGzDecoder::new(&packed[..]);
        loop {
            let read = decoder.by_ref().take(SMALL_BYTES as u64).read_to_end(&mut self.bytes);
            if read.map_err(|error| malformed(format!("the request is not gzip: {error}")))? == 0 {
                return Ok(());
            }
            if self.bytes.len() > limit {
                let message = format!("the request unpacks to more than the {limit} bytes that this server takes");
                return Err(Error::TooLarge(message).into());
            }
            self.charge.resize(packed.len() + COPIES * self.bytes.len())?;
        }
    }

    pub fn len(&self) -> usize {
        self.bytes.len()
    }

    pub fn message<M: Message + Default>(&self) -> Result<M, CallError> {
        M::decode(&*self.bytes).map_err(|error| malformed(format!("the request is not this call's message: {error}")))
    }

    /// Gives up the bytes, and keeps the charge for what was decoded from them.
    pub fn into_charge(self) -> Charge {
        self.charge
    }
}

/// No fewer than the strings and messages that decoding would make. Without a schema it cannot tell
/// one from the other, so it looks inside both for as long as they read as fields.
fn count_fields(mut message: &[u8], depth: usize) -> usize {
    let mut count = 0;
    while let Ok((_, wire_type)) = decode_key(&mut message) {
        let length = match wire_type {
            WireType::Varint => decode_varint(&mut message).map(|_| 0),
            WireType::LengthDelimited => decode_varint(&mut message),
            WireType::SixtyFourBit => Ok(8),
            WireType::ThirtyTwoBit => Ok(4),
            WireType::StartGroup | WireType::EndGroup => Ok(0),
        };
        let Some((content, rest)) = length.ok().and_then(|length| message.split_at_checked(length.try_into().ok()?))
        else {
            break;
        };
        if wire_type == WireType::LengthDelimited {
            count += 1 + depth.checked_sub(1).map_or(0, |depth| count_fields(content, depth));
        }
        message = rest;
    }
    count
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::api as pb;

    #[test]
    fn every_nested_message_is_counted_and_none_is_larger_than_its_charge() {
        let physical =
            pb::PhysicalLayer { nodes: vec![pb::Site::default(); 30], links: vec![pb::Fibre::default(); 70] };
        let network = pb::Network { physical: Some(physical), ..Default::default() };
        assert_eq!(count_fields(&network.encode_to_vec(), MAX_DEPTH), 101);
        let sizes =
            [size_of::<pb::Site>(), size_of::<pb::Fibre>(), size_of::<pb::RiskGroup>(), size_of::<pb::LogicalLink>()];
        assert!(sizes.iter().all(|&size| size <= FIELD_BYTES), "{sizes:?}");
    }
}
