//! Routers and links that fail, directions, classes, loss limits and several ways in, all together against an oracle.

mod admission;
mod advice;
pub mod cases;
mod kernel;
pub mod oracle;
mod promises;
mod sizing;
