//! The fields that the requests about traffic share, decoded and checked.

use std::sync::Arc;

use crate::api as pb;
use crate::cost::sizes;
use crate::engine::Control;
use crate::error::{Error, Result};
use crate::model::{LinkId, MAX_DEMANDS, Network};
use crate::service::long_lists::Only;
use crate::service::networks::catalogue::Loaded;
use crate::service::{CallError, Context, codec, decode_fields};
use crate::traffic::{self, Changes, Metrics, Options};

pub(super) const NO_CAPACITIES: &str = "the links have no capacities, so congestion was not judged";

/// The shared fields, as a request has them.
pub(super) struct SharedFields<'a> {
    pub network: &'a Option<pb::NetworkRef>,
    pub failure_model: &'a Option<pb::FailureModel>,
    pub accuracy: &'a Option<pb::Accuracy>,
    pub options: &'a Option<pb::TrafficOptions>,
    pub time_budget_seconds: Option<f64>,
}

/// A question before its `TrafficOptions` have been checked and applied.
pub(super) struct Draft {
    pub network: Arc<Loaded>,
    /// Those that other fields of the request set.
    pub options: Options,
    pub given: pb::TrafficOptions,
    pub control: Control,
}

/// A question about traffic, ready for the library.
pub(super) struct Question {
    /// As changed by the options.
    pub network: Network,
    pub options: Options,
    pub control: Control,
    /// The most demands that the answer should list.
    pub max_demands: Option<u32>,
    pub only: Only,
    pub warnings: Vec<String>,
}

impl SharedFields<'_> {
    pub fn decode(&self, context: &Context) -> Result<Draft, CallError> {
        decode_fields! {
            let network = context.network("network", self.network, self.failure_model);
            let model = codec::failure_model(self.failure_model);
            let accuracy = codec::accuracy(self.accuracy);
            let control = context.budget(self.time_budget_seconds);
        }
        let options = Options { model, accuracy, ..Options::default() };
        Ok(Draft { network, options, given: self.options.clone().unwrap_or_default(), control })
    }
}

impl Draft {
    /// The question about whichever demands the options choose. Their faults are placed under `field`.
    pub fn about_chosen_demands(self, field: &str) -> Result<Question> {
        let _lease = self.control.memory().lease(self.bytes_to_change(self.demands_to_charge()))?;
        let mut warnings = Vec::new();
        let changed = with_chosen_demands(&self.network, &self.given, &mut warnings);
        let question = self.into_question(changed).map_err(|error| error.under(field))?;
        Ok(Question { warnings, ..question })
    }

    /// The question about the network's own demands. The options' faults are placed under `options`.
    pub fn about_own_demands(self) -> Result<Question> {
        if self.given.all_pairs || !self.given.gateways.is_empty() || !self.given.customers.is_empty() {
            return Err(Error::invalid("options", "this call takes no all_pairs, gateways or customers"));
        }
        if !self.given.only.is_empty() {
            return Err(Error::invalid("options.only", "this call lists no demands by their verdicts"));
        }
        let _lease = self.control.memory().lease(self.bytes_to_change(self.network.demands().len()))?;
        let changed = decode_changes(&self.given).and_then(|changes| changes.apply(&self.network));
        let mut question = self.into_question(changed).map_err(|error| error.under("options"))?;
        question.warnings.extend(warning_of_idle(&question.network));
        Ok(question)
    }

    fn bytes_to_change(&self, demands: usize) -> usize {
        sizes::messages::CHANGED_DEMAND * demands + size_of::<f64>() * self.network.rate_count()
    }

    fn demands_to_charge(&self) -> usize {
        if !self.given.gateways.is_empty() {
            0
        } else if self.network.demands().is_empty() || self.given.all_pairs {
            let pairs = self.network.routers.len().pow(2) / 2;
            pairs.min(MAX_DEMANDS)
        } else {
            self.network.demands().len()
        }
    }

    /// Reports the faults of changing the network together with those of the options' numbers.
    fn into_question(self, changed: Result<Network>) -> Result<Question> {
        let of_ledger = self.network.ledger_options.clone().unwrap_or_default();
        let max_utilisation = self.given.max_utilisation.or(of_ledger.max_utilisation);
        let options = Options {
            resolution: self.given.resolution.unwrap_or(self.options.resolution),
            max_utilisation: max_utilisation.unwrap_or(self.options.max_utilisation),
            ends_never_fail: self.given.ends_never_fail || of_ledger.ends_never_fail,
            ..self.options
        };
        decode_fields! {
            let network = changed;
            let options = options.check().map(|()| options);
            let only = Only::decode(&self.given.only);
        }
        let max_demands = self.given.max_demands;
        Ok(Question { network, options, control: self.control, max_demands, only, warnings: Vec::new() })
    }
}

fn decode_changes(given: &pb::TrafficOptions) -> Result<Changes> {
    let metrics = match codec::choice("metrics", given.metrics)? {
        pb::Metrics::Unspecified => Metrics::Given,
        pb::Metrics::Hops => Metrics::Hops,
        pb::Metrics::Km => Metrics::Kilometres,
        pb::Metrics::InverseCapacity => Metrics::InverseCapacity,
    };
    let pb::TrafficOptions { scale, default_capacity, default_availability, peak, percentile, .. } = *given;
    Ok(Changes { scale, default_capacity, metrics, default_availability, peak, percentile })
}

/// The network with its own demands, or with one for each pair of routers, or for each customer of the gateways.
fn with_chosen_demands(network: &Network, given: &pb::TrafficOptions, warnings: &mut Vec<String>) -> Result<Network> {
    let changes = decode_changes(given)?;
    decode_fields! {
        let gateways = network.routers_named("gateways", &given.gateways);
        let customers = network.routers_named("customers", &given.customers);
    }
    if given.all_pairs && !gateways.is_empty() {
        return Err(Error::invalid("all_pairs", "ask about all pairs or about gateways, not both"));
    }
    if gateways.is_empty() && !customers.is_empty() {
        return Err(Error::invalid("customers", "customers need gateways"));
    }

    let has_demands = !network.demands().is_empty();
    let has_capacities =
        changes.default_capacity.is_some() || network.ratings().iter().any(|rating| rating.capacity.is_some());
    let paths_only = if given.all_pairs {
        traffic::every_pair(network)?
    } else if !gateways.is_empty() {
        traffic::to_gateways(network, &gateways, &customers)?
    } else if has_demands {
        warnings.extend(if has_capacities { warning_of_idle(network) } else { Some(NO_CAPACITIES.into()) });
        return changes.apply(network);
    } else if has_capacities {
        return Err(Error::invalid("", "the network has capacities but no demands: give some, or ask about all pairs"));
    } else {
        warnings.push("the network has no demands, so every pair of routers was asked about".into());
        traffic::every_pair(network)?
    };

    if has_capacities || has_demands {
        warnings.push("only paths were judged: the network's own demands and capacities were set aside".into());
    }
    Changes { default_availability: changes.default_availability, ..Changes::default() }.apply(&paths_only)
}

/// Apart from sizing, the library refuses a network in which only some links have capacities, so the first link tells.
pub(super) fn has_capacities(network: &Network) -> bool {
    network.rating(LinkId(0)).capacity.is_some()
}

fn warning_of_idle(network: &Network) -> Option<String> {
    let idle = network.demands().iter().filter(|demand| demand.rate == 0.0).count();
    (idle > 0).then(|| format!("demands with no rate, or a rate of 0, load no link: {idle}"))
}

pub(super) fn warning_of_untargeted(network: &Network) -> Option<String> {
    let count = network.demands().iter().filter(|demand| demand.availability.is_none()).count();
    (count > 0).then(|| format!("demands with no target only have to be served while nothing fails: {count}"))
}
