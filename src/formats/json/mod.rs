//! JSON syntax, and our own format in it.

mod read;
mod tree;
mod write;

pub(super) use read::read;
pub(super) use tree::{Json, quote_non_numbers};
pub(super) use write::{to_value, write};
