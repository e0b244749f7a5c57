//! Whether demands are served: evaluation, contracts, sizing and admission.

mod admission;
mod admission_codec;
pub(super) mod admitters;
mod answer_codec;
mod calendar;
mod contracts;
pub(super) mod evaluation;
pub(super) mod ledgers;
mod question;
mod sizing;

pub(super) use answer_codec::encode_verdict;
