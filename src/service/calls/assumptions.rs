//! What an answer says about the routers and logical links that it does not count.

use crate::model::{FailureModel, Network};
use crate::reliability::do_routers_fail;
use crate::service::codec;

pub(in crate::service) const ROUTERS_NEVER_FAIL: &str =
    "routers never fail by themselves: give them failure data, or --router-unavailability";

/// For an answer that has probabilities under `model`, if there is any failure data to give them.
pub(in crate::service) fn of_perfect_routers(network: &Network, model: &FailureModel) -> Option<String> {
    let has_probabilities = codec::model_if_any(network, model).is_some();
    (has_probabilities && !do_routers_fail(network, model)).then(|| ROUTERS_NEVER_FAIL.into())
}

/// For an answer with a `figure` that knows nothing of equipment, if the network's can fail.
pub(in crate::service) fn of_uncounted_equipment(network: &Network, figure: &str) -> Option<String> {
    network.has_failing_equipment().then(|| format!("routers and logical links never fail in {figure}"))
}

/// For an answer with a `figure` that is of one matrix, if the network has a series.
pub(in crate::service) fn of_peak_rates(network: &Network, figure: &str) -> Option<String> {
    network.has_series().then(|| format!("each demand sends its peak rate all the time in {figure}"))
}
