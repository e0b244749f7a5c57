//! Chooses routes for logical links: what planning, slices and VLB meshes share.
//!
//! The thing that moves is a [`Lightpath`]: one route of a link, working or backup. Take one out. Of all failure sets,
//! only those that leave exactly two parts, with one end of the link in each, depend on its route; the best route
//! crosses the least weight of them. [`FailureSets`] lists the sets that are weighed, a [`Scorer`] finds those that
//! matter to a lightpath, [`best_route`] avoids them, and [`Search`] does so for one lightpath after another.

mod best_route;
mod diversity;
mod fabric;
mod failure_sets;
mod layout;
mod lightpath;
mod likeliest;
mod path_vars;
mod quorum;
mod repair;
mod scorer;
mod search;
mod shortlist;

pub(crate) use best_route::{Hazards, RouteQuery, best_route};
pub(crate) use diversity::Diversity;
pub use fabric::Constraints;
pub(crate) use fabric::Fabric;
pub(crate) use failure_sets::{FailureSets, Weight};
pub(crate) use layout::Layout;
pub(crate) use lightpath::{Lightpath, Role};
pub(crate) use path_vars::PathVars;
pub(crate) use scorer::{Parting, Scorer};
pub(crate) use search::{Escape, Search};
