//! Headers, attribute names, words and numbers as people write them, for every format that has them.

mod classes;
mod decimal;
mod ends;
mod equipment;
mod factors;
mod figures;
mod keywords;
mod language;
mod rates;
mod service;
mod spoken;
mod terms;
mod units;
mod vocabulary;
mod words;
mod years;

pub(super) use classes::{Class, order_is_a_guess};
pub(super) use decimal::{Decimal, Mark};
pub(super) use ends::End;
pub(super) use equipment::{card_id, end_named_by};
pub(super) use factors::factor_in;
pub(super) use figures::{Figure, Figures};
pub(super) use language::{english_words, has_word, is_among, words};
pub(super) use rates::{Amount, may_be_bytes, rate_unit};
pub(super) use service::Service;
pub(super) use terms::{PathRole, Way, is_only_a_total, may_name_a_total, names_a_total, without_aggregate};
pub(super) use units::{Measure, Quantity, Unit};
pub(super) use vocabulary::{Meaning, Polarity, may_matter, meaning, squeezed, surely_names_groups};
pub(super) use words::{
    is_date, is_description, is_number, is_placeholder, names_no_number, names_nothing, rough_number, suffix_of, truth,
    whole_number,
};
pub(super) use years::{dates_readiness, names_a_year, names_future_year, speaks_of_expiry};
