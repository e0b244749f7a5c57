//! The slices of a ledger on its network, ready to judge one more or to give one up.
//!
//! What is sold depends on the answers so far, and so on the sample behind them. A bound from that sample then no longer
//! holds with its stated confidence. So there are two samples:
//!
//! - The *screen* chooses the paths, refuses, makes the offers and gives every figure. Its bounds are far wider than δ asks.
//! - The *check* sees only what the screen admits, and says nothing but yes. At its first no it is drawn afresh.
//!
//! While a check says yes, what it is asked does not depend on it. Of those questions only the first whose true answer is
//! no has to be got right, so one δ covers them all. This is testing in a fixed sequence: see `docs/methods/traffic.md`.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::OnceLock;

use super::promises::{Promises, Standing, Waiver};
use super::trial::Trial;
use super::{Admission, Admitter, Decision};
use crate::budget::checkpoint;
use crate::cost::sizes;
use crate::engine::Control;
use crate::engine::confidence::delta_for_look;
use crate::engine::random::subseed;
use crate::engine::sampling::Goal;
use crate::error::Result;
use crate::model::{DemandSpec, LinkId, Network};
use crate::traffic::model::Model;
use crate::traffic::survey::{Extent, Occupancy, Selection};
use crate::traffic::{Options, Verdict};

/// The screen's δ, as a share of the ledger's. Its intervals are then about twice as wide as the first check's, which
/// leaves three standard deviations for the two samples to differ by.
const SCREEN_DELTA_SHARE: f64 = 1e-12;
/// The share of δ for all checks together. The rest covers the screen's verdicts on a new network.
const CHECK_DELTA_SHARE: f64 = 0.5;
/// Removed connections keep their places until they are this many, and outnumber the other demands.
const MOST_BLANKS: usize = 1000;
/// Rounding may move a room by this share of the least capacity, which is a tenth of the tolerance on loads.
const MOST_ROUNDING: f64 = 1e-10;

/// What a ledger's answers follow, besides its slices.
#[derive(Clone)]
pub struct Rules {
    /// With the base traffic.
    pub network: Network,
    /// Those of the base traffic.
    pub waivers: Vec<Waiver>,
    pub options: Options,
    /// For the states of both samples.
    pub state_bytes: usize,
    /// The networks that the ledger had before this one. Each has a screen of its own.
    pub earlier_networks: u64,
}

/// A slice, on the paths that it was sold on.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Sold {
    pub connections: Vec<DemandSpec>,
    pub waivers: Vec<Waiver>,
}

pub struct Book {
    rules: Rules,
    screen: Admitter,
    /// Made when it is first needed. It has the same demands at the same positions.
    check: Option<Admitter>,
    /// The checks that have said no.
    spent_checks: u64,
    slices: BTreeMap<String, Placed>,
    /// The positions of the connections that have been removed.
    blanks: Vec<usize>,
    /// The sum of all rates that it has carried, and the most that adding and removing them has moved any room.
    carried: f64,
    rounding: f64,
    /// Whether a change was stopped halfway.
    is_torn: bool,
}

struct Placed {
    sold: Sold,
    positions: Range<usize>,
}

impl Rules {
    /// The states of a sample. They do not depend on what is sold, so every server has the same.
    fn select(&self, sample: u64, control: &Control) -> Result<Selection> {
        let goal = self.options.accuracy.goal();
        let goal = Goal { seed: subseed(goal.seed, sample), delta: SCREEN_DELTA_SHARE * goal.delta, ..goal };
        let extent = Extent { goal, resolution: self.options.resolution, most_bytes: self.state_bytes / 2 };
        extent.select(&Model::for_any_demand(&self.network, &self.options)?, control)
    }

    fn screen_survey(&self, network: &Network, control: &Control) -> Result<Occupancy> {
        let selection = self.select(2 * self.earlier_networks, control)?;
        Occupancy::take(Model::for_any_demand(network, &self.options)?, selection, control)
    }

    fn check_survey(&self, network: &Network, spent_checks: u64, control: &Control) -> Result<Occupancy> {
        let delta = delta_for_look(CHECK_DELTA_SHARE * self.options.accuracy.delta(), spent_checks);
        let selection = self.select(2 * spent_checks + 1, control)?.with_delta(delta);
        Occupancy::take(Model::for_any_demand(network, &self.options)?, selection, control)
    }
}

impl Book {
    /// Routes the base traffic with these slices, whether or not they fit.
    pub fn new(rules: Rules, sold: BTreeMap<String, Sold>, control: &Control) -> Result<Self> {
        let base = rules.network.demands();
        let mut traffic: Vec<DemandSpec> = base.iter().map(|demand| rules.network.demand_by_name(demand)).collect();
        let mut promises = Promises::default();
        promises.waive(&rules.waivers);
        let mut slices = BTreeMap::new();
        for (name, sold) in sold {
            checkpoint();
            let positions = traffic.len()..traffic.len() + sold.connections.len();
            traffic.extend_from_slice(&sold.connections);
            promises.waive(&sold.waivers);
            slices.insert(name, Placed { sold, positions });
        }
        let network = rules.network.with_demands(&traffic)?;
        drop(traffic);

        // A demand that meets its target now does so with nothing sold too, so mostly one survey will do.
        let occupancy = rules.screen_survey(&network, control)?;
        let epsilon = rules.options.accuracy.epsilon();
        promises.allowances = Promises::allowances(base, &occupancy, epsilon);
        if !promises.allowances.is_empty() && !slices.is_empty() {
            promises.allowances = Promises::allowances(base, &rules.screen_survey(&rules.network, control)?, epsilon);
        }
        Ok(Self {
            screen: Admitter::of(&network, &rules.options, occupancy, Some(promises)),
            check: None,
            spent_checks: 0,
            slices,
            blanks: Vec::new(),
            carried: network.demands().iter().map(|demand| demand.rate).sum(),
            rounding: 0.0,
            is_torn: false,
            rules,
        })
    }

    /// What the screen makes of a slice.
    pub fn judge(&self, connections: &[DemandSpec], control: &Control) -> Result<Admission> {
        self.screen.judge(connections, control)
    }

    /// Its network has blanks where connections have been removed.
    pub fn screen(&self) -> &Admitter {
        &self.screen
    }

    /// Whether a change was stopped halfway, so that it is of no more use.
    pub fn is_torn(&self) -> bool {
        self.is_torn
    }

    /// About what it takes in memory.
    pub fn bytes(&self) -> usize {
        let copies = sizes::traffic::ADMITTER_PART * self.screen.network.demands().len();
        self.screen.bytes() + self.check.as_ref().map_or(0, Admitter::bytes) + copies
    }

    /// Goes on with the check that follows so many spent ones.
    pub fn set_spent_checks(&mut self, count: u64) {
        if count != self.spent_checks {
            self.spent_checks = count;
            self.check = None;
        }
    }

    /// Whether the check agrees with a slice that the screen has admitted. If not, that check is spent, which must be on
    /// record before anyone learns of it.
    pub fn passes_check(&mut self, admission: &Admission, control: &Control) -> Result<bool> {
        if self.screen.survey().selection.is_whole() {
            return Ok(true);
        }
        let check = match self.check.take() {
            Some(check) => check,
            None => self.new_check(control)?,
        };
        let check = self.check.insert(check);
        let connections = admission.connections.iter().map(|connection| connection.demand.clone()).collect();
        let passes = Trial::new(check, connections, &mut 0.0, control)?.decision() == Decision::Admit;
        if !passes {
            self.set_spent_checks(self.spent_checks + 1);
        }
        Ok(passes)
    }

    fn new_check(&self, control: &Control) -> Result<Admitter> {
        let rules = &self.rules;
        let mut promises = self.screen.promises.clone().unwrap_or_default();
        if !promises.allowances.is_empty() {
            promises.move_to(&rules.check_survey(&rules.network, self.spent_checks, control)?);
        }
        let mut occupancy = rules.check_survey(&self.screen.network, self.spent_checks, control)?;
        for &position in &self.blanks {
            occupancy.pass_over(position);
        }
        Ok(Admitter::of(&self.screen.network, &rules.options, occupancy, Some(promises)))
    }

    /// Makes this the slice of that name, whether or not it fits. With `None` there is no such slice afterwards.
    pub fn set(&mut self, name: &str, sold: Option<Sold>, control: &Control) -> Result<()> {
        if self.slices.get(name).map(|placed| &placed.sold) == sold.as_ref() {
            return Ok(());
        }
        if let Some(placed) = self.slices.remove(name) {
            self.remove(&placed, control)?;
        }
        sold.map_or(Ok(()), |sold| self.add(name, sold, control))
    }

    fn add(&mut self, name: &str, sold: Sold, control: &Control) -> Result<()> {
        let change_for = |admitter: &Admitter| admitter.change_for(&sold.connections, control);
        let (of_screen, of_check) = rayon::join(|| change_for(&self.screen), || self.check.as_ref().map(change_for));
        let changes = [Some(of_screen?), of_check.transpose()?];

        self.is_torn = true;
        let first = self.screen.network.demands().len();
        for (admitter, change) in self.samples().zip(changes.into_iter().flatten()) {
            admitter.promises.get_or_insert_default().waive(&sold.waivers);
            admitter.apply(change, control)?;
        }
        self.carried += sold.connections.iter().map(|connection| connection.rate).sum::<f64>();
        self.slices.insert(name.into(), Placed { positions: first..first + sold.connections.len(), sold });
        self.is_torn = false;
        Ok(())
    }

    fn remove(&mut self, placed: &Placed, control: &Control) -> Result<()> {
        self.is_torn = true;
        self.blanks.extend(placed.positions.clone());
        self.rounding += f64::EPSILON * self.carried;
        if self.is_worn() {
            let spent_checks = self.spent_checks;
            self.check = None;
            let sold = std::mem::take(&mut self.slices).into_iter().map(|(name, placed)| (name, placed.sold));
            *self = Self { spent_checks, ..Self::new(self.rules.clone(), sold.collect(), control)? };
            return Ok(());
        }

        let remove_from = |admitter: &mut Admitter| admitter.remove(placed.positions.clone(), control);
        let (of_screen, of_check) =
            rayon::join(|| remove_from(&mut self.screen), || self.check.as_mut().map(remove_from));
        of_screen.and(of_check.transpose())?;
        self.is_torn = false;
        Ok(())
    }

    /// Whether it is time to route the traffic afresh.
    fn is_worn(&self) -> bool {
        let capacities = self.screen.survey().model.links.iter().flat_map(|link| link.capacities);
        let least_capacity = capacities.filter(|&capacity| capacity > 0.0).fold(f64::INFINITY, f64::min);
        let others = self.screen.network.demands().len() - self.blanks.len();
        self.blanks.len() > MOST_BLANKS.max(others) || self.rounding > MOST_ROUNDING * least_capacity
    }

    fn samples(&mut self) -> impl Iterator<Item = &mut Admitter> {
        std::iter::once(&mut self.screen).chain(&mut self.check)
    }

    pub fn base_standings(&self) -> impl Iterator<Item = Standing<'_>> {
        (0..self.rules.network.demands().len()).map(|position| self.screen.standing(position))
    }

    /// Those of a slice's connections, in their order.
    pub fn standings_of(&self, name: &str) -> impl Iterator<Item = Standing<'_>> {
        let positions = self.slices.get(name).map_or(0..0, |placed| placed.positions.clone());
        positions.map(|position| self.screen.standing(position))
    }

    /// How many demands of the base traffic surely miss their targets.
    pub fn already_missing(&self) -> usize {
        let allowances = self.screen.promises.iter().flat_map(|promises| promises.allowances.keys());
        allowances.filter(|&&position| self.screen.standing(position).verdict == Verdict::Misses).count()
    }

    /// How many demands the states are too few to clear, even of a slice that harms them in none.
    pub fn in_doubt(&self) -> usize {
        self.screen.in_doubt.len()
    }

    /// With its utilisation while nothing fails.
    pub fn fullest_link(&self) -> Option<(LinkId, f64)> {
        self.screen.occupancy.fullest_link()
    }
}

impl Admitter {
    /// Takes the connections at these positions out of the traffic. After an error it is of no more use.
    fn remove(&mut self, positions: Range<usize>, control: &Control) -> Result<()> {
        let better_off = self.occupancy.remove(self.network.demands(), positions.clone(), control)?;
        for position in positions.clone() {
            self.promises.get_or_insert_default().waivers.remove(&self.network.demands()[position].id);
            self.network.blank_demand(position);
        }
        self.zone_loads = OnceLock::new();
        self.review_doubts(positions.chain(better_off));
        Ok(())
    }
}

#[cfg(test)]
mod tests;
