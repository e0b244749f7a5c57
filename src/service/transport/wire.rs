//! Going through an encoded message without decoding it.

use prost::encoding::{WireType, decode_key, decode_varint};

/// prost gives up at the same depth.
const MAX_DEPTH: usize = 100;

/// One field of a message, or one item of a repeated field.
pub(crate) struct Field<'a> {
    pub number: u32,
    /// With its key, so that it is a message by itself.
    pub whole: &'a [u8],
    /// What it holds, if it has a length: a string, a message or packed numbers.
    pub content: Option<&'a [u8]>,
    /// What it holds, if that is one whole number or one double.
    pub bits: u64,
}

/// The fields in their order, for as long as the bytes read as fields.
pub(crate) fn fields(mut message: &[u8]) -> impl Iterator<Item = Field<'_>> {
    std::iter::from_fn(move || {
        let mut after_key = message;
        let (number, wire_type) = decode_key(&mut after_key).ok()?;
        let mut bits = 0;
        let length = match wire_type {
            WireType::Varint => {
                bits = decode_varint(&mut after_key).ok()?;
                Ok(0)
            }
            WireType::LengthDelimited => decode_varint(&mut after_key),
            WireType::SixtyFourBit => {
                bits = u64::from_le_bytes(*after_key.first_chunk()?);
                Ok(8)
            }
            WireType::ThirtyTwoBit => Ok(4),
            WireType::StartGroup | WireType::EndGroup => Ok(0),
        };
        let (content, rest) = after_key.split_at_checked(length.ok()?.try_into().ok()?)?;
        let whole = &message[..message.len() - rest.len()];
        message = rest;
        Some(Field { number, whole, content: (wire_type == WireType::LengthDelimited).then_some(content), bits })
    })
}

/// No fewer than the strings and messages that decoding would make.
pub(super) fn most_fields_in(message: &[u8]) -> usize {
    count_fields(message, MAX_DEPTH)
}

/// Without a schema it cannot tell a string from a message, so it looks inside both for as long as they read as fields.
fn count_fields(message: &[u8], depth: usize) -> usize {
    let mut count = 0;
    for content in fields(message).filter_map(|field| field.content) {
        count += 1 + depth.checked_sub(1).map_or(0, |depth| count_fields(content, depth));
    }
    count
}

#[cfg(test)]
mod tests {
    use prost::Message;

    use super::*;
    use crate::api as pb;
    use crate::cost::sizes;

    #[test]
    fn every_nested_message_is_counted_and_none_outgrows_its_charges() {
        let physical =
            pb::PhysicalLayer { nodes: vec![pb::Site::default(); 30], links: vec![pb::Fibre::default(); 70] };
        let network = pb::Network { physical: Some(physical), ..Default::default() };
        assert_eq!(count_fields(&network.encode_to_vec(), MAX_DEPTH), 101);
        let charge = sizes::messages::FIELD;
        let sizes = [size_of::<pb::Site>(), size_of::<pb::RiskGroup>()];
        assert!(sizes.iter().all(|&size| size <= charge), "{sizes:?}");
        // The charges for their ids and ends cover the rest of these.
        let sizes = [size_of::<pb::Fibre>(), size_of::<pb::LogicalLink>(), size_of::<pb::Demand>()];
        assert!(sizes.iter().all(|&size| size <= charge + charge / 3), "{sizes:?}");
    }
}
