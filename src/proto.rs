//! The messages, clients and servers of the package `crosscut.v1`.
#![allow(missing_docs, clippy::all, clippy::unwrap_used, clippy::expect_used, reason = "generated")]

tonic::include_proto!("crosscut.v1");

/// The encoded descriptors of the package and its imports, for reflection.
pub const DESCRIPTORS: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/descriptors.bin"));
