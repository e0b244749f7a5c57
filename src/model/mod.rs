//! The two-layer network, with one record for each site, fibre, risk group, router, link and demand.
//!
//! ```text
//! readers, protos, released types -> NamedNetwork -> Network -> RiskTable
//!                                    by name         checked, by position
//! ```
//!
//! A record is one type in both forms: `Link<String, String>` by name, and `Link` by position. The records are private to
//! the crate, so they can gain fields. What callers may name is listed in [`crate::network`].

mod credits;
mod demands;
mod equipment;
mod failure;
mod geography;
mod ids;
mod logical;
mod lookup;
mod named;
mod names;
mod network;
mod physical;
mod ratings;
mod records;
mod recovery;
mod risks;
mod saved_model;
mod series;
mod traffic;
mod validate;
mod views;
mod without;

pub use credits::CreditTier;
pub(crate) use credits::{check_fee, check_repair_sigma, check_tiers};
pub(crate) use demands::check_demands;
pub use demands::{MAX_DEMANDS, MAX_PRIORITY, MAX_RATE};
pub use failure::{FailureData, FailureModel, HOURS_PER_YEAR, Probability};
pub use geography::MAX_POINTS;
pub use ids::{FibreId, GroupId, LinkId, RouterId, SiteId};
pub(crate) use lookup::Id;
pub use named::FibreSpec;
pub(crate) use named::{NamedFibre, NamedGroup, NamedLayer, NamedLink, NamedNetwork, NamedRouter};
pub use names::MAX_ID_BYTES;
pub use network::Network;
pub(crate) use network::{NOWHERE, SWITCHING_IS_PERFECT};
pub use ratings::MAX_METRIC;
pub(crate) use records::{Equipment, Fibre, Link, RiskGroup, Router, Site};
pub use records::{Geometry, Route, Stretch};
pub use recovery::{BackupRoute, Bundle, Recovery};
pub use risks::Risk;
pub(crate) use risks::{MergedRisk, RiskKind, RiskSet, RiskTable, Timing};
pub(crate) use saved_model::{RouterModel, SavedModel};
pub use series::{MAX_RATES, MAX_SLOTS, SlotTime, Timeline};
pub(crate) use series::{check_rate_count, check_timeline, peak_of};
pub use traffic::{Demand, DemandSpec, Rating, Traffic};
pub(crate) use validate::check_name;
pub use validate::{MAX_ITEMS, MAX_ROUTE_FIBRES};
pub(crate) use views::HasViews;
