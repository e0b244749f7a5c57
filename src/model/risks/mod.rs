//! What can fail, what that takes down, and how often.
//!
//! `kinds.rs` alone knows the kinds of risk. A [`RiskSet`] numbers some risks for the engines and says what each takes
//! down, which is all that counting cuts needs. A [`RiskTable`] adds how each fails under a failure model.

mod kinds;
mod set;
mod table;

pub use kinds::Risk;
pub(crate) use kinds::RiskKind;
pub(crate) use set::RiskSet;
pub(crate) use table::{MergedRisk, RiskTable, Timing};
