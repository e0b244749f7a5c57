//! One self-contained page about a network.

pub(crate) mod words;
