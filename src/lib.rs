//! How likely a two-layer network is to be cut, which risks are to blame, and how to mend it.
#![cfg_attr(not(test), warn(clippy::unwrap_used, clippy::expect_used, clippy::panic))]
#![cfg_attr(not(test), warn(clippy::disallowed_methods, clippy::disallowed_types))]

mod api;
mod budget;
mod chance;
pub mod cli;
mod compat;
mod compiled;
mod cost;
pub mod design;
mod digits;
pub mod engine;
mod error;
pub mod formats;
pub mod geometry;
pub mod maintenance;
pub mod maps;
mod model;
pub mod network;
pub mod outages;
pub mod planning;
pub mod reliability;
pub mod report;
mod routing;
pub mod server;
pub mod service;
pub mod slice;
pub mod solver;
pub mod store;
mod tasks;
pub mod traffic;
pub mod vlb;

pub use compat::proto;
pub use engine::Control;
pub use error::{Cause, Error, Fault, Faults, Result};
