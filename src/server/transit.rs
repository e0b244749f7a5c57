//! Messages on their way in and out, charged to the memory budget.
//!
//! A limit on one message's size bounds little: many may arrive at once, two bytes on the wire can
//! decode to a hundred, and a small request can have a large answer that its caller never reads.

use std::time::Duration;

use http_body_util::{BodyExt, Full};
use prost::bytes::Bytes;
use prost::encoding::{WireType, decode_key, decode_varint};
use tonic::Status;
use tonic::body::Body;

use crate::engine::{Lease, MemoryBudget};
use crate::error::Error;
use crate::service::Failure;

/// Less than this is not charged, so that small calls go on while computations hold the whole budget.
const FREE_BYTES: usize = 64 << 10;
/// A request is held as it came, decoded, validated, and encoded again for its hash.
const COPIES: usize = 4;
/// What a string or a message may take once decoded, beyond its content.
const FIELD_BYTES: usize = 200;
/// prost gives up at the same depth.
const MAX_DEPTH: usize = 100;
/// A gRPC message follows a flag and four bytes of length.
const PREFIX_BYTES: usize = 5;
const RECEIVE_TIME: Duration = Duration::from_secs(120);

pub(super) struct Transit {
    memory: MemoryBudget,
    max_message_bytes: usize,
}

/// Bytes that give their memory back when the connection is done with them.
struct Charged {
    bytes: Bytes,
    _lease: Lease,
}

impl AsRef<[u8]> for Charged {
    fn as_ref(&self) -> &[u8] {
        &self.bytes
    }
}

impl Transit {
    pub fn new(memory: MemoryBudget, max_message_bytes: usize) -> Self {
        Self { memory, max_message_bytes }
    }

    /// Reads a body of one message, and leases what decoding it may take.
    pub async fn receive(&self, body: Body) -> Result<(Body, Option<Lease>), Status> {
        let mut lease = None;
        let read = tokio::time::timeout(RECEIVE_TIME, self.read(body, &mut lease)).await;
        let bytes = read.map_err(|_| Failure::DeadlineExceeded)??;
        let message = bytes.slice(PREFIX_BYTES.min(bytes.len())..);
        // Counting the fields of a large message takes long enough to hold up other calls.
        let fields = if message.len() <= FREE_BYTES {
            count_fields(&message, MAX_DEPTH)
        } else {
            let count = tokio::task::spawn_blocking(move || count_fields(&message, MAX_DEPTH));
            count.await.map_err(|error| Failure::Internal(error.to_string()))?
        };
        self.charge(&mut lease, (COPIES * bytes.len()).saturating_add(FIELD_BYTES.saturating_mul(fields)), "request")?;
        Ok((Body::new(Full::new(bytes)), lease))
    }

    /// Memory is charged as bytes arrive, not as they are announced.
    async fn read(&self, mut body: Body, lease: &mut Option<Lease>) -> Result<Bytes, Status> {
        let mut bytes = Vec::new();
        while let Some(frame) = body.frame().await {
            let Ok(data) = frame?.into_data() else { continue };
            self.charge(lease, COPIES * (bytes.len() + data.len()), "request")?;
            bytes.extend_from_slice(&data);
            let Some(&[_, a, b, c, d]) = bytes.first_chunk() else { continue };
            let (announced, limit) = (u32::from_be_bytes([a, b, c, d]) as usize, self.max_message_bytes);
            if announced > limit {
                let message = format!("the request has {announced} bytes, and this server takes at most {limit}");
                return Err(Failure::from(Error::TooLarge(message)).into());
            }
            if bytes.len() - PREFIX_BYTES > announced {
                return Err(Failure::from(Error::invalid("", "a call takes one request message")).into());
            }
        }
        Ok(bytes.into())
    }

    /// Charges an encoded answer until it has been sent.
    pub fn send(&self, bytes: Bytes) -> Result<Bytes, Failure> {
        let mut lease = None;
        self.charge(&mut lease, bytes.len(), "answer")?;
        Ok(match lease {
            Some(lease) => Bytes::from_owner(Charged { bytes, _lease: lease }),
            None => bytes,
        })
    }

    fn charge(&self, lease: &mut Option<Lease>, bytes: usize, what: &str) -> Result<(), Failure> {
        let charged = match lease {
            Some(lease) => lease.resize(bytes),
            None if bytes > FREE_BYTES => self.memory.lease(bytes).map(|new| *lease = Some(new)),
            None => Ok(()),
        };
        Ok(charged.map_err(|error| match error {
            Error::TooLarge(_) => {
                let limit = self.memory.limit() >> 20;
                Error::TooLarge(format!("the {what} needs more than the server's memory budget of {limit} MiB"))
            }
            busy => busy,
        })?)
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
    use prost::Message;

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
