//! The network while some risks are known to be down.

use std::collections::HashSet;

use super::evaluate::pose;
use super::{Effort, Evaluation, Options, evaluate_system};
use crate::engine::{Control, System};
use crate::error::Result;
use crate::network::{FailureModel, LinkId, Network, Risk, Risks, RouterId};

/// What some failures do.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Scenario {
    /// The logical links that go down.
    pub dropped_links: Vec<LinkId>,
    /// The routers outside the part that holds the most terminals.
    pub cut_off: Vec<RouterId>,
    /// The chance of a cut while those risks are down and the others fail as usual.
    pub evaluation: Evaluation,
}

/// What happens while all of `failed` are down.
pub fn what_if(
    network: &Network,
    model: &FailureModel,
    failed: &[Risk],
    options: &Options,
    control: &Control,
) -> Result<Scenario> {
    let (_, mut system, probabilities) = pose(network, model, options.terminals.fixed().unwrap_or(&[]))?;
    let dropped_links = links_dropped_by(network, failed)?;
    let mut links = (0..).map(LinkId);
    system.edges.retain(|_| links.next().is_some_and(|link| dropped_links.binary_search(&link).is_err()));
    let cut_off = system.cut_off(|_| false).into_iter().map(RouterId).collect();
    let evaluation = evaluate_system(&system, &probabilities, options, Effort::AUTO, control)?;
    Ok(Scenario { dropped_links, cut_off, evaluation })
}

/// The logical links that go down with `failed`, in rising order.
pub(crate) fn links_dropped_by(network: &Network, failed: &[Risk]) -> Result<Vec<LinkId>> {
    network.require_ids("failed", failed.iter().copied())?;
    let risks = Risks::fibres_and(network, failed.iter().copied().filter(|risk| !matches!(risk, Risk::Fibre(_))))?;
    let failed: HashSet<Risk> = failed.iter().copied().collect();
    let is_down =
        |&link: &LinkId| risks.on_link(network, &network[link]).iter().any(|&r| failed.contains(&risks.list()[r]));
    Ok((0..network.links().len()).map(LinkId).filter(is_down).collect())
}

/// The routers that no links join to the largest part of the network, whatever their routes.
pub(crate) fn unjoined_routers(network: &Network) -> Vec<RouterId> {
    let ends: Vec<_> = network.links().iter().map(|link| (link.a.0, link.b.0)).collect();
    System::single_layer(network.routers().len(), &ends).cut_off(|_| false).into_iter().map(RouterId).collect()
}

/// The `terminals` (none for all) that are cut off with no risk down but those that always are.
pub(crate) fn cut_off_already(
    network: &Network,
    model: &FailureModel,
    terminals: &[RouterId],
) -> Result<Vec<RouterId>> {
    let (_, system, probabilities) = pose(network, model, terminals)?;
    let outside = system.cut_off(|risk| probabilities[risk] == 1.0).into_iter();
    Ok(outside.filter(|node| system.terminals.binary_search(node).is_ok()).map(RouterId).collect())
}
