//! Asks what the page says of the traffic.

use crate::engine::Control;
use crate::error::Result;
use crate::model::{FibreId, LinkId, Network, Risk};
use crate::reliability::{Accuracy, links_dropped_by, routes_in_use};
use crate::traffic::{self, Cause, ContractTerms, Contracts, Evaluation, Options, Verdict};

/// The page shows every demand that may miss its target, up to the first number, and at least the second.
const MOST_SHOWN: usize = 40;
const FEWEST_SHOWN: usize = 5;
/// The failures that can be chosen for a demand: those to blame, and then the likeliest fibres under its paths.
const FAILURES_SHOWN: usize = 5;

/// A page shows the contracts to no finer an error than this, and plots ten years of each.
const CONTRACT_EPSILON: f64 = 0.05;
const CONTRACT_RESOLUTION: f64 = 1e-4;
const MONTHS_PLOTTED: u64 = 120;
/// As many as the table of the fullest links has.
const LINKS_PLOTTED: usize = 10;

pub(super) struct Services {
    pub evaluation: Evaluation,
    /// The worst first.
    pub shown: Vec<Service>,
    /// With a series and capacities: the fullest links, the fullest first.
    pub over_time: Vec<LoadOverTime>,
}

/// One link in its fuller direction.
pub(super) struct LoadOverTime {
    pub link: LinkId,
    pub is_backward: bool,
    pub capacity: f64,
    /// By slot: with nothing down, and with the risk that loads it most.
    pub usual: Vec<f64>,
    pub at_worst: Vec<f64>,
    pub worst_risk: Option<Risk>,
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
        let without_budget = control.without_time_budget();

        // Choose the demands to show, and the failures to try for each.
        let mut shown = Vec::new();
        let mut states = Vec::new();
        let mut service_of_state = Vec::new();
        for demand in demands_to_show(&evaluation) {
            let paths = Paths::find(network, demand, &[], &without_budget)?;
            for down in failures_to_try(&evaluation, demand, &paths) {
                states.push(down);
                service_of_state.push(shown.len());
            }
            shown.push(Service { demand, paths, failures: Vec::new() });
        }

        // Route all those states at once, and give each service what became of it.
        let outcomes = traffic::outcomes(network, options, &states, &without_budget)?;
        for ((at, down), outcome) in service_of_state.into_iter().zip(states).zip(outcomes) {
            let service = &mut shown[at];
            let unserved = outcome.unserved.iter().find(|&&(demand, _)| demand == service.demand);
            service.failures.push(Failure {
                dropped: links_dropped_by(network, &down)?,
                paths: Paths::find(network, service.demand, &down, &without_budget)?,
                cause: unserved.map(|&(_, cause)| cause),
                overloaded: outcome.overloaded,
                down,
            });
        }
        let over_time = loads_over_time(network, &evaluation, &without_budget)?;
        Ok(Self { evaluation, shown, over_time })
    }
}

fn loads_over_time(network: &Network, evaluation: &Evaluation, control: &Control) -> Result<Vec<LoadOverTime>> {
    if network.slots() == 1 {
        return Ok(Vec::new());
    }
    let mut fullest = Vec::new();
    for link in &evaluation.links {
        let Some(capacities) = network.rating(link.link).capacities() else { continue };
        let loads = link.worst_loads.unwrap_or([link.load_ab, link.load_ba]);
        let way = usize::from(loads[1] / capacities[1] > loads[0] / capacities[0]);
        let utilisation = loads[way] / capacities[way];
        if utilisation.is_finite() {
            fullest.push((utilisation, link, way, capacities[way]));
        }
    }
    fullest.sort_by(|one, other| other.0.total_cmp(&one.0));

    let mut plots = Vec::new();
    for (_, link, way, capacity) in fullest.into_iter().take(LINKS_PLOTTED) {
        let loads = |down: Option<Risk>| {
            let options = Options { failed: down.into_iter().collect(), ..Options::default() };
            traffic::loads_over_time(network, &options, link.link, way, control)
        };
        plots.push(LoadOverTime {
            link: link.link,
            is_backward: way == 1,
            capacity,
            usual: loads(None)?,
            at_worst: loads(link.worst_risk)?,
            worst_risk: link.worst_risk,
        });
    }
    Ok(plots)
}

/// Over a month, on the demands' own fees and tiers.
pub(super) fn contracts_at_risk(network: &Network, asked: Options, control: &Control) -> Result<Contracts> {
    let goal = asked.accuracy.goal();
    let accuracy = Accuracy::new(goal.epsilon.max(CONTRACT_EPSILON), goal.delta, Some(goal.seed))?;
    let options = Options { accuracy, resolution: CONTRACT_RESOLUTION, ..asked };
    traffic::contracts(
        network,
        &options,
        &ContractTerms { traced_periods: MONTHS_PLOTTED, ..Default::default() },
        control,
    )
}

/// The worst first.
fn demands_to_show(evaluation: &Evaluation) -> Vec<usize> {
    let is_at_risk = |demand: usize| {
        let figures = &evaluation.demands[demand];
        figures.unserved_now.is_some() || figures.verdict.is_some_and(|verdict| verdict != Verdict::Meets)
    };
    let mut demands = evaluation.worst_first();
    let at_risk = demands.iter().take_while(|&&demand| is_at_risk(demand)).count();
    demands.truncate(at_risk.clamp(FEWEST_SHOWN, MOST_SHOWN));
    demands
}

/// Each is the risks that are down together.
fn failures_to_try(evaluation: &Evaluation, demand: usize, paths: &Paths) -> Vec<Vec<Risk>> {
    // In the outages to blame, the first risk stands for all that are like it.
    let blamed = evaluation.demands[demand].outages.iter().filter(|outage| !outage.down.is_empty());
    let mut failures: Vec<Vec<Risk>> =
        blamed.map(|outage| outage.down.iter().map(|alike| alike[0]).collect()).collect();

    // The likeliest fibres under its paths fill the places that are left.
    let is_under_paths = |risk: Risk| matches!(risk, Risk::Fibre(fibre) if paths.fibres.contains(&fibre));
    let mut fibres: Vec<_> = evaluation.risks.iter().filter(|cost| is_under_paths(cost.risk)).collect();
    fibres.sort_by(|one, other| other.unavailability.total_cmp(&one.unavailability));
    for fibre in fibres {
        let alone = vec![fibre.risk];
        if failures.len() < FAILURES_SHOWN && !failures.contains(&alone) {
            failures.push(alone);
        }
    }
    failures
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
