//! Asks what the page says of the traffic.

use crate::engine::Control;
use crate::error::Result;
use crate::network::{FibreId, LinkId, Network, Risk};
use crate::reliability::{links_dropped_by, routes_in_use};
use crate::traffic::{self, Cause, Evaluation, Options, Verdict};

/// The page shows every demand that may miss its target, up to the first number, and at least the second.
const MOST_SHOWN: usize = 40;
const FEWEST_SHOWN: usize = 5;
/// The failures that can be chosen for a demand: those to blame, and then the likeliest fibres under its paths.
const FAILURES_SHOWN: usize = 5;

pub(super) struct Services {
    pub evaluation: Evaluation,
    /// The worst first.
    pub shown: Vec<Service>,
}

pub(super) struct Service {
    pub demand: usize,
    pub paths: Paths,
    pub failures: Vec<Failure>,
}

/// Where a demand runs.
pub(super) struct Paths {
    pub links: Vec<LinkId>,
    pub fibres: Vec<FibreId>,
}

pub(super) struct Failure {
    pub down: Vec<Risk>,
    pub dropped: Vec<LinkId>,
    pub paths: Paths,
    /// Why the demand is unserved, if it is.
    pub cause: Option<Cause>,
    pub overloaded: Vec<LinkId>,
}

impl Services {
    pub fn find(network: &Network, options: &Options, control: &Control) -> Result<Self> {
        let evaluation = traffic::evaluate(network, options, control)?;
        let control = &control.without_time_budget();
        let is_at_risk = |&at: &usize| {
            let found = &evaluation.demands[at];
            found.unserved_now.is_some() || found.verdict.is_some_and(|verdict| verdict != Verdict::Meets)
        };
        let worst = evaluation.worst_first();
        let count = worst.iter().take_while(|at| is_at_risk(at)).count().clamp(FEWEST_SHOWN, MOST_SHOWN);
        let (mut shown, mut states) = (Vec::new(), Vec::new());
        for demand in worst.into_iter().take(count) {
            let paths = Paths::find(network, demand, &[], control)?;
            let blamed = evaluation.demands[demand].outages.iter().filter(|outage| !outage.down.is_empty());
            let mut downs: Vec<Vec<Risk>> =
                blamed.map(|outage| outage.down.iter().map(|alike| alike[0]).collect()).collect();
            let mut under: Vec<_> = evaluation
                .risks
                .iter()
                .filter(|cost| paths.fibres.iter().any(|&it| cost.risk == Risk::Fibre(it)))
                .collect();
            under.sort_by(|one, other| other.unavailability.total_cmp(&one.unavailability));
            for cost in under {
                if downs.len() < FAILURES_SHOWN && !downs.contains(&vec![cost.risk]) {
                    downs.push(vec![cost.risk]);
                }
            }
            states.extend(downs.into_iter().map(|down| (shown.len(), down)));
            shown.push(Service { demand, paths, failures: Vec::new() });
        }
        let (owners, states): (Vec<usize>, Vec<Vec<Risk>>) = states.into_iter().unzip();
        let outcomes = traffic::outcomes(network, options, &states, control)?;
        for ((owner, down), outcome) in owners.into_iter().zip(states).zip(outcomes) {
            let demand = shown[owner].demand;
            shown[owner].failures.push(Failure {
                dropped: links_dropped_by(network, &down)?,
                paths: Paths::find(network, demand, &down, control)?,
                cause: outcome.unserved.iter().find(|unserved| unserved.0 == demand).map(|unserved| unserved.1),
                overloaded: outcome.overloaded,
                down,
            });
        }
        Ok(Self { evaluation, shown })
    }
}

impl Paths {
    fn find(network: &Network, demand: usize, down: &[Risk], control: &Control) -> Result<Self> {
        let links =
            traffic::links_used(network, &Options { failed: down.to_vec(), ..Options::default() }, demand, control)?;
        let routes = routes_in_use(network, down, control)?;
        let mut fibres: Vec<FibreId> = links.iter().flat_map(|link| &routes[link.0]).copied().collect();
        fibres.sort_unstable();
        fibres.dedup();
        Ok(Self { links, fibres })
    }
}
