//! Today's messages and clients, which the library does not export.
#![allow(dead_code, missing_docs, clippy::all, reason = "generated")]

include!(concat!(env!("OUT_DIR"), "/api/crosscut.v1.rs"));
