//! The validated two-layer network.
//!
//! A [`NetworkSpec`] with its [`Details`] is what a file or a request says, by name. [`Network::new`] checks it and
//! turns names into indices. [`Risks`] lists what can fail, and with what probability.

#[allow(clippy::disallowed_types, reason = "their released path")]
pub use crate::compat::{
    Details, Fibre, Geography, Link, LinkSpec, LogicalSpec, NetworkSpec, RiskGroup, RiskGroupSpec, Risks, Router,
    RouterSpec, Site,
};
pub use crate::model::{
    BackupRoute, Bundle, CreditTier, Demand, DemandSpec, FailureData, FailureModel, FibreId, FibreSpec, Geometry,
    GroupId, HOURS_PER_YEAR, LinkId, MAX_DEMANDS, MAX_ID_BYTES, MAX_ITEMS, MAX_METRIC, MAX_POINTS, MAX_PRIORITY,
    MAX_RATE, MAX_RATES, MAX_ROUTE_FIBRES, MAX_SLOTS, Network, Probability, Rating, Recovery, Risk, Route, RouterId,
    SiteId, SlotTime, Stretch, Timeline, Traffic,
};
