//! Tables, in delimited text or in the sheets of a workbook.

mod delimited;
mod grid;
mod groups;
mod header;
mod ila;
mod logical;
mod physical;
mod plant;
mod records;
mod sheets;
mod workbook;

pub(super) use delimited::read as read_delimited;
pub(super) use plant::Plant;
pub(super) use records::write;
pub(super) use sheets::read;
pub(super) use workbook::{is_workbook, read as read_workbook};
