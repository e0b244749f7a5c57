//! The messages and clients that the service itself uses, generated from `proto/`.
//!
//! They are no part of the library, because a struct gains a field whenever its message does, and that would break a
//! caller who builds or matches it in full.
#![allow(dead_code, clippy::all, clippy::unwrap_used, clippy::expect_used, reason = "generated")]

include!(concat!(env!("OUT_DIR"), "/api/crosscut.v1.rs"));

/// The encoded descriptors of the package and its imports, for reflection.
pub const DESCRIPTORS: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/api/descriptors.bin"));

/// The same, decoded. The build compiled them, so they decode.
pub static POOL: std::sync::LazyLock<prost_reflect::DescriptorPool> =
    std::sync::LazyLock::new(|| prost_reflect::DescriptorPool::decode(DESCRIPTORS).unwrap_or_default());
