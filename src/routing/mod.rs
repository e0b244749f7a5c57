//! Chooses routes for logical links: what planning, slices and VLB meshes share.
//!
//! The thing that moves is a [`Lightpath`]: one route of a link, working or backup. Take one out. Of all failure sets,
//! only those that leave exactly two parts, with one end of the link in each, depend on its route; the best route
//! crosses the least weight of them. A [`Scoring`] finds those sets, [`best_route`] avoids them, and [`Search`] does so
//! for one lightpath after another.

mod as_network;
mod best_route;
mod diversity;
mod fabric;
mod failure_sets;
mod hazards;
mod kicks;
mod layout;
mod lightpath;
mod likeliest;
mod limits;
mod near;
mod path_vars;
mod quorum;
mod rations;
mod repair;
mod scorer;
mod scoring;
mod search;
mod shortlist;

pub(crate) use best_route::{RouteQuery, best_route};
pub(crate) use diversity::Diversity;
pub(crate) use fabric::Fabric;
pub(crate) use failure_sets::{FailureSets, Weight};
pub(crate) use hazards::Hazards;
pub(crate) use kicks::Escape;
pub(crate) use layout::Layout;
pub(crate) use lightpath::{Lightpath, Role};
pub use limits::{Constraints, Limits};
pub(crate) use near::NearCuts;
pub(crate) use path_vars::PathVars;
pub(crate) use scorer::Scorer;
pub(crate) use scoring::{Cuts, Gap, Parting, Scoring};
pub(crate) use search::{Reach, Search};
