//! The validated two-layer network.
//!
//! A [`NetworkSpec`] with its [`Details`] is what a file or a request says, by name. [`Network::new`] checks it and
//! turns names into indices. [`Risks`] lists what can fail, and with what probability.

mod describe;
mod failure;
mod ids;
mod logical;
mod model;
mod names;
mod recovery;
mod risks;
mod spec;
mod validate;

pub use failure::{FailureData, FailureModel, HOURS_PER_YEAR, Probability};
pub(crate) use ids::Id;
pub use ids::{FibreId, GroupId, LinkId, RouterId, SiteId};
pub use model::{Fibre, Link, Network, RiskGroup, Route, Router};
pub use names::MAX_ID_BYTES;
pub use recovery::{BackupRoute, Bundle, Details, Recovery};
pub use risks::{Risk, Risks};
pub use spec::{FibreSpec, LinkSpec, LogicalSpec, NetworkSpec, RiskGroupSpec, RouterSpec, Site};
pub use validate::{MAX_ITEMS, MAX_ROUTE_FIBRES};
