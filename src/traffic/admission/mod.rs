//! Admits a slice only if every promise still holds.
//!
//! The traffic is surveyed once. A slice then only has to be followed along the survey's shortest paths, or its own, and
//! held against the room that is left on them. Where it overloads an arc, the demands that cross that arc are harmed.

mod answer;
mod footprint;
mod paths;
mod refusal;
mod room;
mod trial;

use std::collections::BTreeSet;
use std::sync::Arc;

pub use answer::{Admission, Binding, Connection, Decision, Pushed};
use footprint::{Follower, loads_of};
use paths::Proposer;
use room::Room;
use trial::Trial;

use super::answer::allowed;
use super::checks::require_lengths;
use super::kernel::Mask;
use super::model::Model;
use super::survey::{Downtime, Extent, Riders, Survey, Surveyed, Tally};
use super::{Options, Verdict};
use crate::engine::Control;
use crate::engine::sampling::Goal;
use crate::error::{Error, Faults, Result, quoted};
use crate::network::{Demand, DemandSpec, MAX_DEMANDS, Network};
use crate::reliability::Estimate;

/// The most connections in a slice: every pair of 32 endpoints.
pub const MAX_CONNECTIONS: usize = 1000;
/// What is tried after the IGP: whether only the connections that miss their own targets are pinned, and to how many paths.
const PINNINGS: [(bool, usize); 3] = [(true, 2), (false, 2), (false, 3)];
/// What a demand, a fibre or a link takes in the network, the model and among the riders.
const PART_BYTES: usize = 350;
/// What a router takes for each destination, in the layout and among the riders.
const PAIR_BYTES: usize = 16;

/// A network and its traffic, ready to judge slices.
pub struct Admitter {
    network: Network,
    options: Options,
    survey: Arc<Survey>,
    /// By router: its destination in the survey.
    destinations: Vec<usize>,
    riders: Riders,
    downtime: Downtime,
    /// By sheet, and in that by arc.
    rooms: Vec<Vec<Room>>,
}

impl Admitter {
    /// Routes the traffic, which may be none, in enough states for the options' resolution, or in as many as fit in
    /// `most_bytes`. Once it is made, its [`Self::bytes`] are the caller's to account for.
    pub fn new(network: &Network, options: &Options, most_bytes: usize, control: &Control) -> Result<Self> {
        let goal = options.accuracy.goal();
        // One sample judges every choice of paths.
        let goal = Goal { delta: goal.delta / (1 + PINNINGS.len()) as f64, ..goal };
        let extent =
            Extent { goal, resolution: options.resolution, most_bytes: most_bytes.saturating_sub(own_bytes(network)) };
        let Surveyed { survey, downtime, loads: rooms, .. } =
            Survey::take(Model::for_any_demand(network, options)?, extent, control, Room::of_sheet)?;
        let mut destinations = vec![0; survey.model.routers];
        for (at, destination) in survey.model.destinations.iter().enumerate() {
            if let [only] = destination.targets[..] {
                destinations[only] = at;
            }
        }
        let (network, options, riders) = (network.clone(), options.clone(), Riders::new(&survey));
        Ok(Self { network, options, survey: Arc::new(survey), destinations, riders, downtime, rooms })
    }

    /// The network, with all that has been admitted.
    pub fn network(&self) -> &Network {
        &self.network
    }

    /// About what it takes in memory.
    pub fn bytes(&self) -> usize {
        let admitted = self.network.demands().len() - self.survey.model.rates.len();
        self.survey.sheet_bytes() + size_of::<Mask>() * admitted * self.survey.sheets.len() + own_bytes(&self.network)
    }

    /// The failure states that it judges on.
    pub fn states(&self) -> usize {
        self.survey.selection.len()
    }

    /// How many demands surely miss their targets already. A slice may add ε of their downtime to it, and no more.
    pub fn already_missing(&self) -> usize {
        let misses = |&(demand, &tally): &(&Demand, &Tally)| {
            demand
                .availability
                .is_some_and(|target| self.survey.selection.verdict(tally, allowed(target)) == Verdict::Misses)
        };
        self.network.demands().iter().zip(&self.downtime.tallies).filter(misses).count()
    }

    /// Judges a slice on the IGP's paths, and if those will not do, on a primary and backups for each connection. One
    /// that comes with paths keeps them.
    pub fn judge(&self, connections: &[DemandSpec], control: &Control) -> Result<Admission> {
        let asked = self.checked(connections)?;
        let mut trials = vec![Trial::new(self, asked.clone(), control)?];
        for (is_selective, most) in PINNINGS {
            if trials[trials.len() - 1].decision() == Decision::Admit {
                break;
            }
            let (mut proposer, mut pinned) = (Proposer::new(self, control), asked.clone());
            for (at, demand) in pinned.iter_mut().enumerate() {
                let is_content = is_selective && trials[0].verdict(trials[0].first() + at) == Verdict::Meets;
                if demand.paths.is_empty() && !is_content {
                    *demand = proposer.pin(demand, most)?;
                }
            }
            if trials.iter().all(|trial| trial.connections != pinned) {
                trials.push(Trial::new(self, pinned, control)?);
            }
        }
        match trials.last().filter(|trial| trial.decision() == Decision::Admit) {
            Some(trial) => Ok(self.describe(trial)),
            None => refusal::explain(self, &trials, control),
        }
    }

    /// The same with a slice added to its traffic, on the paths of this answer, whatever that decided.
    pub fn with(&self, admission: &Admission, control: &Control) -> Result<Self> {
        let name = |it: &Connection| {
            self.network.require_ids("connections", it.demand.targets().copied().chain([it.demand.source]))?;
            self.network.require_ids("connections", it.demand.paths.iter().flatten().copied())?;
            Ok(self.network.describe_demand(&it.demand))
        };
        let connections = self.checked(&admission.connections.iter().map(name).collect::<Result<Vec<_>>>()?)?;
        let trial = Trial::new(self, connections, control)?;
        let _lease = control.memory().lease(self.bytes())?;
        let (mut downtime, mut rooms) = (self.downtime.clone(), self.rooms.clone());
        downtime.tallies = (0..trial.harms.len()).map(|demand| trial.unharmed(demand) + trial.harms[demand]).collect();
        let mut follower = Follower::new(&self.survey);
        for (at, (sheet, impact)) in self.survey.sheets.iter().zip(&trial.impacts).enumerate() {
            control.check()?;
            let lanes = &mut downtime.lanes[at];
            lanes.reserve_exact(trial.connections.len());
            lanes.extend(&impact.lost_anyway);
            impact.harmed.iter().for_each(|&(demand, harmed)| lanes[demand] |= harmed);
            let footprint = follower.follow(sheet, &self.rooms[at], &trial.connections, &trial.courses, f64::INFINITY);
            for pieces in footprint.pieces.chunk_by(|one, other| one.arc == other.arc) {
                rooms[at][pieces[0].arc] = rooms[at][pieces[0].arc].less(&loads_of(pieces));
            }
        }
        Ok(Self {
            network: self.network.with_trusted_demands([self.network.demands(), &trial.connections].concat()),
            options: self.options.clone(),
            survey: self.survey.clone(),
            destinations: self.destinations.clone(),
            riders: trial.riders,
            downtime,
            rooms,
        })
    }

    fn checked(&self, connections: &[DemandSpec]) -> Result<Vec<Demand>> {
        if connections.len() > MAX_CONNECTIONS || self.network.demands().len() + connections.len() > MAX_DEMANDS {
            let limits = format!("the limits are {MAX_CONNECTIONS} in a slice, and {MAX_DEMANDS} in the traffic");
            return Err(Error::TooLarge(format!("{} connections are too many: {limits}", connections.len())));
        }
        let (mut faults, ids) = (Faults::default(), connections.iter().map(|it| &it.id).collect::<BTreeSet<_>>());
        if connections.is_empty() {
            faults.add("connections", "the slice has no connections");
        }
        for taken in self.network.demands().iter().filter(|demand| ids.contains(&demand.id)) {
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
        let checked = self.network.checked_demands("connections", connections, &mut faults).to_vec();
        faults.gather(require_lengths(&self.network, &checked));
        faults.finish().map(|()| checked)
    }

    fn estimate(&self, tally: Tally) -> Estimate {
        let selection = &self.survey.selection;
        selection.estimate(selection.interval(tally), 1.0 - self.options.accuracy.delta())
    }

    fn describe(&self, trial: &Trial<'_>) -> Admission {
        let after = |demand: usize| self.estimate(trial.unharmed(demand) + trial.harms[demand]);
        let connection = |at: usize| Connection {
            demand: trial.demand(at).clone(),
            unavailability: after(at),
            verdict: trial.verdict(at),
        };
        let pushed =
            (0..trial.first()).filter(|&demand| trial.verdict(demand) != Verdict::Meets).map(|demand| Pushed {
                demand,
                before: self.estimate(trial.unharmed(demand)),
                after: after(demand),
                verdict: trial.verdict(demand),
            });
        let mut pushed: Vec<Pushed> = pushed.collect();
        pushed
            .sort_by(|one, other| one.verdict.cmp(&other.verdict).then(other.after.value.total_cmp(&one.after.value)));
        Admission {
            decision: trial.decision(),
            connections: (trial.first()..trial.harms.len()).map(connection).collect(),
            pushed,
            binding: None,
            lower_rate: None,
            lower_availability: None,
        }
    }
}

/// What is kept besides the survey's sheets.
fn own_bytes(network: &Network) -> usize {
    let (routers, parts) = (network.routers().len(), network.fibres().len() + network.links().len());
    PART_BYTES * (network.demands().len() + parts) + PAIR_BYTES * routers * routers
}
