//! Checksums on stored bytes, for those whose id is not a hash of them already.
//!
//! A seal has the form of a protobuf field that no message uses, so a release that knows nothing of
//! seals still reads a sealed message.

/// The key of field 2047 with a length, and that length.
const HEAD: [u8; 3] = [0xfa, 0x7f, HASH_BYTES as u8];
const HASH_BYTES: usize = 16;
pub(super) const SEAL_BYTES: usize = HEAD.len() + HASH_BYTES;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Seal {
    Intact,
    Broken,
    /// Release 0.1.0 wrote none, and damage may hide one.
    Absent,
}

pub(super) fn sealed(mut bytes: Vec<u8>) -> Vec<u8> {
    let hash = blake3::hash(&bytes);
    bytes.reserve_exact(SEAL_BYTES);
    bytes.extend(HEAD.iter().chain(&hash.as_bytes()[..HASH_BYTES]));
    bytes
}

/// Takes the seal off, and says how it was found.
pub(super) fn unseal(bytes: &mut Vec<u8>) -> Seal {
    let Some((content, seal)) = bytes.split_last_chunk::<SEAL_BYTES>() else { return Seal::Absent };
    let Some(hash) = seal.strip_prefix(&HEAD) else { return Seal::Absent };
    let is_intact = blake3::hash(content).as_bytes().starts_with(hash);
    bytes.truncate(content.len());
    if is_intact { Seal::Intact } else { Seal::Broken }
}

/// The content of bytes that are always sealed, unless they are damaged.
pub(super) fn intact(mut bytes: Vec<u8>) -> Option<Vec<u8>> {
    (unseal(&mut bytes) == Seal::Intact).then_some(bytes)
}

#[cfg(test)]
mod tests {
    use prost::Message;

    use super::*;
    use crate::api as pb;

    #[test]
    fn any_flipped_bit_is_noticed_and_a_sealed_message_still_decodes() {
        let message = pb::Topology { name: "ring".into(), ..Default::default() };
        let bytes = sealed(message.encode_to_vec());
        assert_eq!(pb::Topology::decode(&*bytes).unwrap(), message);
        assert_eq!(intact(bytes.clone()), Some(message.encode_to_vec()));
        for bit in 0..8 * bytes.len() {
            let mut damaged = bytes.clone();
            damaged[bit / 8] ^= 1 << (bit % 8);
            assert_eq!(intact(damaged), None);
        }
    }
}
