//! Headers, attribute names, words and numbers as people write them, for every format that has them.

mod decimal;
mod ends;
mod figures;
mod rates;
mod service;
mod units;
mod vocabulary;
mod words;

pub(super) use decimal::Mark;
pub(super) use ends::End;
pub(super) use figures::{Figure, Figures};
pub(super) use rates::{Amount, may_be_bytes, rate_unit};
pub(super) use service::Service;
pub(super) use units::{Measure, Quantity, Unit};
pub(super) use vocabulary::{Meaning, Polarity, may_matter, meaning, squeezed, surely_names_groups};
pub(super) use words::{
    is_date, is_description, is_number, is_placeholder, names_no_number, names_nothing, truth, whole_number,
};
