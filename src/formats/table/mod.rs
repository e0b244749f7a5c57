//! Tables: in text, in the sheets of a workbook, and as the attributes of a graph.
//!
//! `sections` finds the tables of a grid, and `sheets` decides what each holds. A [`columns::Table`] gives each column
//! a meaning by its header and its values. The reader of fibres, logical links or risk groups then claims the columns
//! that it needs, and goes through the `rows`. What no reader claims is judged in `cross_references` and `doubts`.
//!
//! Inference only ever gives a column a meaning, and touches no column that the user or a mapping has settled. So
//! `mapped` can record all that was inferred, and a later reading can follow it.

mod amounts;
mod attributes;
pub(super) mod candidates;
mod cards;
mod classes;
mod columns;
mod contracts;
mod counts;
mod cross_references;
mod delimited;
mod demand_matrix;
mod demands;
mod details;
mod directions;
mod doubts;
mod each_way;
mod ends;
mod events;
mod gnpy;
mod groups;
mod header;
mod hops;
mod listed;
mod logical;
mod mapped;
mod matrix;
mod members;
mod metrics;
mod notes;
mod numbers;
mod orientation;
mod paths;
mod physical;
mod pivot;
mod plant;
mod ratings;
mod read_back;
mod records;
mod recovery;
mod roles;
mod routers;
mod routes;
mod rows;
mod sections;
mod series;
mod sheets;
mod statuses;
mod timed_columns;
mod timed_list;
mod timed_rows;
mod totals;

pub(super) use attributes::{Attributes, FIRST_END};
pub(super) use delimited::{Stream, read as read_text, read_with_header};
pub(super) use events::EventReader;
pub(super) use plant::{Plant, readings};
pub(super) use records::write;
pub(crate) use records::{guard as guard_cell, join as join_cell};
pub(super) use sheets::read;
pub(super) use timed_rows::read_series;
