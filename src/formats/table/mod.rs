//! Tables: in text, in the sheets of a workbook, and as the attributes of a graph.
//!
//! `sections` finds the tables of a grid, and `sheets` decides what each holds. A [`columns::Table`] gives each column
//! a meaning by its header and its values. The reader of fibres, logical links or risk groups then claims the columns
//! that it needs, and goes through the `rows`.

mod amounts;
mod attributes;
pub(super) mod candidates;
mod columns;
mod delimited;
mod demand_matrix;
mod demands;
mod details;
mod ends;
mod events;
mod gnpy;
mod groups;
mod header;
mod logical;
mod matrix;
mod numbers;
mod physical;
mod plant;
mod read_back;
mod records;
mod recovery;
mod roles;
mod routes;
mod rows;
mod sections;
mod sheets;

pub(super) use attributes::Attributes;
pub(super) use delimited::read as read_text;
pub(super) use events::EventReader;
pub(super) use plant::{Plant, readings};
pub(super) use records::write;
pub(crate) use records::{guard as guard_cell, join as join_cell};
pub(super) use sheets::read;
