//! Each service's availability under real capacities.
//!
//! In one failure state, each router splits the traffic for a destination equally over its next hops on shortest paths.
//! Loads are offered loads: nothing is dropped upstream. In each direction of a link, a class gets the capacity that higher
//! classes leave. A demand is *served* if it has a path, loses no more than it may, and keeps its limit on delay.
//!
//! A further failure can relieve a link, so no state can be passed over for holding a cut. The likeliest states are
//! judged exactly, and the rest are sampled.
//!
//! ```
//! use crosscut::network::{Demand, Details, FailureModel, FibreSpec, Network, NetworkSpec, Probability, Rating, Site};
//! use crosscut::{Control, traffic};
//!
//! let spec = NetworkSpec {
//!     sites: ["A", "B"].map(Site::named).into(),
//!     fibres: ["north", "south"].map(|id| FibreSpec::between(id, "A", "B")).into(),
//!     ..NetworkSpec::default()
//! };
//! let mut details = Details::default();
//! details.traffic.fibres = vec![Rating::new(Some(10.0), None); 2];
//! details.traffic.demands.push(Demand::new("video", "A".into(), "B".into(), 15.0));
//! let mut options = traffic::Options::default();
//! options.model = FailureModel::uniform(Probability::new("p", 0.01)?);
//! let answer = traffic::evaluate(&Network::with_details(&spec, &details)?, &options, &Control::default())?;
//! // It needs both fibres.
//! assert!((answer.demands[0].unavailability.value - 0.0199).abs() < 1e-12);
//! # Ok::<(), crosscut::Error>(())
//! ```

mod admission;
mod answer;
mod beyond_help;
mod blame;
mod changes;
mod checks;
mod contracts;
mod demands;
mod engineering;
mod evaluate;
mod figures;
mod focus;
mod headroom;
mod kernel;
mod knowledge;
mod lanes;
mod listed_states;
mod loss_growth;
mod metrics;
mod model;
mod module_scale;
mod narrowing;
mod options;
mod paired;
mod reach;
mod sampling;
mod series;
mod served;
mod single_cuts;
mod sizing;
mod states;
mod sums;
mod survey;
mod walking;
mod worst_loads;

pub use admission::{Admission, Admitter, Binding, Connection, Decision, MAX_CONNECTIONS, Pushed};
pub(crate) use admission::{Book, Rules, Sold, Standing, Waiver};
pub use answer::{DemandAvailability, Evaluation, LinkLoad, Outage, RiskCost};
pub use beyond_help::{BeyondHelp, Remedy};
pub use changes::{Changes, Metrics, every_pair, to_gateways};
pub use checks::MAX_DESTINATIONS_TIMES_LINKS;
pub use contracts::{
    BreachLimit, ContractRisk, ContractTerms, Contracts, Credits, Exposure, RiskCredit, Window, contracts, window,
};
pub(crate) use contracts::{MOST_TRACED, Stories};
pub use engineering::{Engineering, engineer};
pub use evaluate::evaluate;
pub use headroom::{Headroom, headroom};
pub(crate) use listed_states::ListedStates;
pub use metrics::{MetricChange, Tuning, tune_metrics};
pub use options::Options;
pub(crate) use sampling::TrafficSamples;
pub use served::Cause;
pub use sizing::{
    Check, ContractCheck, FurtherNine, Purchase, Sizing, Upgrade, size_for_contracts, size_for_failures,
    size_for_targets,
};
pub use states::{Outcome, links_used, outcomes};
pub(crate) use states::{loads_over_time, unserved_rates};

pub use crate::reliability::verdict::Verdict;
