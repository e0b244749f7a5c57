//! Routing a logical layer, rerouting it, adding links to it, and protecting its links.
//!
//! After Lee, Lee and Modiano, "Maximizing Reliability in WDM Networks through Lightpath Routing".

mod augment;
mod baseline;
mod optimiser;
mod options;
mod order;
mod paper_moves;
mod plan;
mod programmes;
mod protect;
mod real_risk;
mod reroute;
mod rounding;
mod route;

pub use augment::{MAX_NEW_LINKS, Until, augment};
pub use options::{MoveMethod, Objective, Options};
pub use plan::{Plan, Programme, Standing, Step};
pub use protect::{Finding, Protection, ProtectionLimits, ProtectionStep, protect};
pub(crate) use reroute::advice_on_routes;
pub use reroute::reroute;
pub use route::{RouteMethod, route};

pub use crate::routing::Constraints;
