//! Headers, attribute names and numbers as people write them, for every format that has them.

mod decimal;
mod figures;
mod vocabulary;

pub(super) use decimal::Mark;
pub(super) use figures::{Figure, Figures};
pub(super) use vocabulary::{Meaning, Measure, Quantity, Unit, meaning, names_nothing};
