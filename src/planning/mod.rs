//! Routing a logical layer, rerouting it, and adding links to it.
//!
//! After Lee, Lee and Modiano, "Maximizing Reliability in WDM Networks through Lightpath Routing".

mod augment;
mod climb;
mod options;
mod paper_moves;
mod plan;
mod programmes;
mod real_risk;
mod reroute;
mod rival;
mod rounding;
mod route;

pub use augment::{MAX_NEW_LINKS, Until, augment};
pub use options::{MoveMethod, Objective, Options};
pub use plan::{Plan, Programme, Standing, Step};
pub(crate) use reroute::advice_on_routes;
pub use reroute::reroute;
pub use route::{RouteMethod, route};

pub use crate::routing::Constraints;
