//! Admits a slice only if every promise still holds.
//!
//! The traffic is surveyed once. A slice then only has to be followed along the survey's shortest paths, or its own, and
//! held against the room that is left on them. Where it overloads an arc, the demands that cross that arc are harmed:
//! those of its own class and of each lower one for which the room runs out, unless they lose no more than they may.
//!
//! A demand that is harmed in none of the survey's states may be so in the others. Where the survey's bound on those is
//! too high for its target, it is cleared only by the shape of the network ([`Reach`]) or by a
//! [second look](second_look).

mod answer;
mod book;
mod contracts;
mod ids;
mod paths;
mod promises;
mod refusal;
mod second_look;
mod trial;

use std::collections::BTreeSet;
use std::sync::OnceLock;

pub use answer::{Admission, Binding, Connection, Decision, Pushed};
pub(crate) use book::{Book, Rules, Sold};
use ids::DemandIds;
use paths::Proposer;
use promises::Promises;
pub(crate) use promises::{Standing, Waiver};
use trial::Trial;

use super::answer::allowed_downtime;
use super::checks::require_lengths;
use super::model::Model;
use super::reach::{Reach, ZoneLoads};
use super::survey::{Addition, Change, Extent, Occupancy, Regard, Selection, Shift, Survey, Tally, effort};
use super::{Options, Verdict};
use crate::budget::checkpoint;
use crate::cost::sizes;
use crate::engine::Control;
use crate::engine::sampling::Goal;
use crate::error::{Faults, RequestLimit, Result, quoted};
use crate::model::{Demand, DemandSpec, MAX_DEMANDS, Network};
use crate::reliability::Estimate;

/// The most connections in a slice: every pair of 32 endpoints.
pub const MAX_CONNECTIONS: usize = 1000;
/// What is tried after the IGP, in this order.
const PINNINGS: [Pinning; 3] = [
    Pinning { only_if_missing: true, most_paths: 2, regard: Regard::OwnClass },
    Pinning { only_if_missing: false, most_paths: 2, regard: Regard::LowerClassesToo },
    Pinning { only_if_missing: false, most_paths: 3, regard: Regard::LowerClassesToo },
];
/// The choices of paths that a slice may be judged on.
const TRIALS: usize = 1 + PINNINGS.len();
/// A slice that breaks a promise is admitted only if one of three bounds on that demand is wrong: the upper ones on its
/// harm and on its downtime afterwards, or the lower one on its downtime before. Each is one side of an interval.
const INTERVALS_AT_STAKE: f64 = 1.5;
/// The share of δ for the survey. The rest is for second looks.
const SURVEY_DELTA_SHARE: f64 = 0.75;
/// The share of a call's effort that second looks may take for one slice.
const SECOND_LOOK_SHARE: f64 = 0.5;

/// A way to give a slice's connections paths of their own.
#[derive(Clone, Copy)]
struct Pinning {
    /// Whether those that meet their own targets on the IGP stay there.
    only_if_missing: bool,
    most_paths: usize,
    regard: Regard,
}

/// A network and its traffic, ready to judge slices.
#[derive(Clone)]
pub struct Admitter {
    network: Network,
    options: Options,
    occupancy: Occupancy,
    /// The demands that the survey is too coarse to clear even of a slice that harms them in none of the states.
    in_doubt: BTreeSet<usize>,
    ids: DemandIds,
    /// Of the traffic, once a demand in doubt has called for them.
    zone_loads: OnceLock<ZoneLoads>,
    /// In a ledger: what each demand is held to, in place of how it stood before the slice.
    promises: Option<Promises>,
}

impl Admitter {
    /// Routes the traffic, which may be none, in enough states for the options' resolution, or in as many as fit in
    /// `most_bytes` and in half the memory budget. Once it is made, its [`Self::bytes`] are the caller's to account for.
    pub fn new(network: &Network, options: &Options, most_bytes: usize, control: &Control) -> Result<Self> {
        // One sample judges every choice of paths.
        let goal = Goal { delta: SURVEY_DELTA_SHARE * delta_of_trial(options), ..options.accuracy.goal() };
        let extent =
            Extent { goal, resolution: options.resolution, most_bytes: most_bytes.saturating_sub(own_bytes(network)) };
        let model = Model::for_any_demand(network, options)?;
        let selection = extent.select(&model, control)?;
        Ok(Self::of(network, options, Occupancy::take(model, selection, control)?, None))
    }

    fn of(network: &Network, options: &Options, occupancy: Occupancy, promises: Option<Promises>) -> Self {
        let mut admitter = Self {
            network: network.clone(),
            options: options.clone(),
            occupancy,
            in_doubt: BTreeSet::new(),
            ids: DemandIds::default(),
            zone_loads: OnceLock::new(),
            promises,
        };
        admitter.ids.catch_up(network.demands());
        admitter.review_doubts(0..network.demands().len());
        admitter
    }

    /// How a change stands with the promise to a demand of the traffic, whose target allows this downtime.
    fn verdict_on_promise(&self, demand: usize, shift: Shift, allowed: f64) -> Verdict {
        let selection = &self.survey().selection;
        match &self.promises {
            Some(promises) => promises.verdict(&self.network.demands()[demand].id, demand, shift, allowed, selection),
            None => shift.verdict(selection, allowed, self.options.accuracy.epsilon()),
        }
    }

    /// Finds which of these demands cannot be shown to keep their promises, even if a slice harms them in none of the states.
    fn review_doubts(&mut self, demands: impl IntoIterator<Item = usize>) {
        for demand in demands {
            checkpoint();
            let unharmed = Shift::by_harm(self.occupancy.downtime.by_demand()[demand], Tally::default());
            let verdict = |allowed| self.verdict_on_promise(demand, unharmed, allowed);
            if allowed_downtime(&self.network.demands()[demand])
                .is_some_and(|allowed| verdict(allowed) != Verdict::Meets)
            {
                self.in_doubt.insert(demand);
            } else {
                self.in_doubt.remove(&demand);
            }
        }
    }

    fn zone_loads(&self, reach: &Reach<'_>) -> Result<&ZoneLoads> {
        if let Some(known) = self.zone_loads.get() {
            return Ok(known);
        }
        let loads = reach.with_loads_of(&ZoneLoads::default(), self.network.demands())?;
        Ok(self.zone_loads.get_or_init(|| loads))
    }

    /// The network, with all that has been admitted.
    pub fn network(&self) -> &Network {
        &self.network
    }

    /// About what it takes in memory.
    pub fn bytes(&self) -> usize {
        self.occupancy.bytes() + own_bytes(&self.network)
    }

    /// The failure states that it judges on.
    pub fn states(&self) -> usize {
        self.survey().selection.len()
    }

    /// How many demands surely miss their targets already. A slice may add ε of their downtime to it, and no more.
    pub fn already_missing(&self) -> usize {
        let misses = |&(demand, &downtime): &(&Demand, &Tally)| {
            self.survey().selection.verdict_on_target(downtime, allowed_downtime(demand)) == Verdict::Misses
        };
        self.network.demands().iter().zip(self.occupancy.downtime.by_demand()).filter(misses).count()
    }

    /// Judges a slice on the IGP's paths, and if those will not do, on a primary and backups for each connection. One
    /// that comes with paths keeps them.
    pub fn judge(&self, connections: &[DemandSpec], control: &Control) -> Result<Admission> {
        let asked = self.checked(connections)?;
        let mut effort_left = SECOND_LOOK_SHARE * effort(control);
        let mut trials = vec![Trial::new(self, asked, &mut effort_left, control)?];
        for pinning in PINNINGS {
            if trials[trials.len() - 1].decision() == Decision::Admit {
                break;
            }
            let pinned = self.pinned(&trials[0], pinning, control)?;
            if trials.iter().all(|trial| trial.connections() != pinned) {
                trials.push(Trial::new(self, pinned, &mut effort_left, control)?);
            }
        }
        match trials.last().filter(|trial| trial.decision() == Decision::Admit) {
            Some(trial) => Ok(self.describe(trial)),
            None => refusal::explain(self, &trials, effort_left, control),
        }
    }

    /// The connections of the trial `as_asked`, with paths proposed for those that have none.
    fn pinned(&self, as_asked: &Trial<'_>, pinning: Pinning, control: &Control) -> Result<Vec<Demand>> {
        let mut proposer = Proposer::new(&self.occupancy, control);
        let mut connections = as_asked.connections().to_vec();
        for (connection, position) in connections.iter_mut().zip(as_asked.connection_positions()) {
            let stays_on_igp = pinning.only_if_missing && as_asked.verdict(position) == Verdict::Meets;
            if connection.paths.is_empty() && !stays_on_igp {
                *connection = proposer.pin(connection, pinning.most_paths, pinning.regard)?;
            }
        }
        Ok(connections)
    }

    /// The same with a slice added to its traffic, on the paths of this answer, whatever that decided.
    pub fn with(&self, admission: &Admission, control: &Control) -> Result<Self> {
        let _lease = control.memory().lease(self.bytes())?;
        let mut next = self.clone();
        next.add(admission, control)?;
        Ok(next)
    }

    /// The same in place, which takes no longer for all that was admitted before. An error leaves it as it was.
    pub(crate) fn add(&mut self, admission: &Admission, control: &Control) -> Result<()> {
        // The answer may be for another network, so its connections are checked like new ones.
        let mut named = Vec::new();
        for Connection { demand, .. } in &admission.connections {
            self.network.require_ids("connections", demand.targets().chain(demand.sources()).copied())?;
            self.network.require_ids("connections", demand.paths.iter().flatten().copied())?;
            named.push(self.network.demand_by_name(demand));
        }
        let change = self.change_for(&named, control)?;
        self.apply(change, control)
    }

    fn change_for(&self, connections: &[DemandSpec], control: &Control) -> Result<Change> {
        Addition::new(&self.occupancy, self.checked(connections)?, control)?.into_change(control)
    }

    fn apply(&mut self, change: Change, control: &Control) -> Result<()> {
        if let Some(loads) = self.zone_loads.get() {
            self.zone_loads =
                Reach::new(&self.survey().model, control)?.with_loads_of(loads, &change.connections)?.into();
        }

        let changed: Vec<usize> = change.tallies.keys().copied().collect();
        self.network.add_trusted_demands(change.connections.clone());
        self.occupancy.apply(change);
        self.ids.catch_up(self.network.demands());
        self.review_doubts(changed);
        Ok(())
    }

    fn checked(&self, connections: &[DemandSpec]) -> Result<Vec<Demand>> {
        if connections.len() > MAX_CONNECTIONS || self.network.demands().len() + connections.len() > MAX_DEMANDS {
            return Err(RequestLimit::Connections {
                count: connections.len(),
                most: MAX_CONNECTIONS,
                most_demands: MAX_DEMANDS,
            }
            .into());
        }
        let mut faults = Faults::default();
        if connections.is_empty() {
            faults.add("connections", "the slice has no connections");
        }
        for taken in connections.iter().filter(|connection| self.ids.has(&connection.id, self.network.demands())) {
            faults.add(
                "connections",
                format!("the traffic has a demand {} already: give the slice another name", quoted(&taken.id)),
            );
        }
        for (at, demand) in connections.iter().enumerate().filter(|(_, demand)| !demand.other_targets.is_empty()) {
            faults.add(
                format!("connections[{at}].other_targets"),
                format!("connection {} may have only one target", quoted(&demand.id)),
            );
        }
        self.network.check_further_slots("connections", connections, &mut faults)?;
        let mut checked = self.network.checked_demands("connections", connections, &mut faults);
        // A connection is sold at its peak rate, which it may then send at any time.
        for connection in &mut checked {
            connection.rates = Vec::new();
        }
        faults.gather(require_lengths(&self.network, &checked));
        faults.finish().map(|()| checked)
    }

    fn survey(&self) -> &Survey {
        &self.occupancy.survey
    }

    fn estimate(&self, tally: Tally, selection: &Selection) -> Estimate {
        selection.estimate(selection.interval(tally), 1.0 - self.options.accuracy.delta())
    }

    fn pushed(&self, demand: usize, shift: Shift, verdict: Verdict, selection: &Selection) -> Pushed {
        let [before, after] = [shift.before, shift.after].map(|tally| self.estimate(tally, selection));
        Pushed { demand, before, after, verdict, breach_before: None, breach_after: None }
    }

    fn describe(&self, trial: &Trial<'_>) -> Admission {
        let selection = &self.survey().selection;
        let connection = |at: usize| Connection {
            demand: trial.demand(at).clone(),
            unavailability: self.estimate(trial.shift(at).after, selection),
            verdict: trial.verdict(at),
            breach: None,
        };

        // A second look has finer figures than the survey.
        let mut pushed = Vec::new();
        for demand in trial.unsettled() {
            pushed.push(match trial.findings.demands.get(&demand) {
                Some(second_look) => second_look.clone(),
                None => self.pushed(demand, trial.shift(demand), trial.verdict(demand), selection),
            });
        }
        pushed
            .sort_by(|one, other| one.verdict.cmp(&other.verdict).then(other.after.value.total_cmp(&one.after.value)));
        Admission {
            decision: trial.decision(),
            connections: trial.connection_positions().map(connection).collect(),
            pushed,
            binding: None,
            lower_rate: None,
            lower_availability: None,
        }
    }
}

/// The chance that the intervals of one choice of paths may each be wrong, the survey's and second looks' together.
fn delta_of_trial(options: &Options) -> f64 {
    options.accuracy.delta() / TRIALS as f64 / INTERVALS_AT_STAKE
}

/// What is kept besides the survey's states.
fn own_bytes(network: &Network) -> usize {
    let routers = network.routers.len();
    let parts = network.fibres.len() + network.links.len();
    sizes::traffic::ADMITTER_PART * (network.demands().len() + parts)
        + sizes::traffic::ADMITTER_PAIR * routers * routers
}
