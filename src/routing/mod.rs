//! Choosing routes for logical links: what planning, slices and VLB meshes share.
//!
//! Take a link out. Of all failure sets, only those that leave exactly two parts, with one end of the
//! link in each, depend on its route; the best route crosses the least weight of them. A
//! [`Universe`] lists the sets that are weighed, a [`Scorer`] finds those that matter to a link,
//! [`best_route`] avoids them, and [`Search`] does so for link after link.

mod best_route;
mod fabric;
mod focus;
mod layout;
mod path_vars;
mod scorer;
mod search;
mod universe;

pub(crate) use best_route::{Hazards, Quest, best_route};
pub use fabric::Constraints;
pub(crate) use fabric::Fabric;
pub(crate) use layout::{Layout, Lightpath};
pub(crate) use path_vars::PathVars;
pub(crate) use scorer::Scorer;
pub(crate) use search::{Escape, Search};
pub(crate) use universe::{Universe, Weight};
