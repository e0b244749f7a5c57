//! Checks demands, and puts them on a network.

use std::collections::HashSet;
use std::sync::Arc;

// Its hash is quicker, which tells on a million demands.
use hashbrown::HashMap;

use super::names::check_ids;
use super::series::{check_rate_count, peak_of, problem_of_rates, slots_of};
use super::validate::at_most;
use super::{Demand, DemandSpec, LinkId, MAX_ROUTE_FIBRES, Network, RouterId, check_fee, check_tiers};
use crate::budget::checkpoint;
use crate::error::{Faults, Result, quoted};

/// The most demands in one network.
pub const MAX_DEMANDS: usize = 2_000_000;
/// The highest capacity or rate: an exabit in bits a second. Sums of such rates still fit in single precision.
pub const MAX_RATE: f64 = 1e18;
/// The highest class, as in the three bits of MPLS and of Ethernet.
pub const MAX_PRIORITY: u32 = 7;

impl Network {
    /// The demands.
    pub fn demands(&self) -> &[Demand] {
        &self.demands
    }

    /// A demand between its routers, by name.
    pub(crate) fn demand_by_name(&self, demand: &Demand) -> DemandSpec {
        checkpoint();
        demand.map(|&router| self.routers[router].id.clone(), |&link| self.links[link].id.clone())
    }

    /// The same network with these demands in place of its own. A series keeps its timeline.
    pub fn with_demands(&self, demands: &[DemandSpec]) -> Result<Self> {
        check_size(demands)?;
        let mut faults = Faults::default();
        let demands = self.checked_demands("demands", demands, &mut faults);
        faults.finish().map(|()| self.with_trusted_demands(demands))
    }

    /// The same network with these demands, which the caller vouches for.
    pub(crate) fn with_trusted_demands(&self, demands: impl Into<Vec<Demand>>) -> Self {
        let demands = demands.into();
        Self { series: self.series.of(&demands), demands: Arc::new(demands), ..self.clone() }
    }

    /// Adds demands that the caller vouches for. Those that it has are copied only if a clone shares them.
    pub(crate) fn add_trusted_demands(&mut self, demands: Vec<Demand>) {
        self.series = self.series.with_further(&demands);
        Arc::make_mut(&mut self.demands).extend(demands);
        self.views = Default::default();
    }

    /// Leaves a demand with no rate and no promise in its place, so that the others keep their positions. Its id becomes
    /// its position, which is the id of no slice's connection.
    pub(crate) fn blank_demand(&mut self, position: usize) {
        let demand = &mut Arc::make_mut(&mut self.demands)[position];
        *demand = Demand::new(position.to_string(), demand.source, demand.target, 0.0);
        self.views = Default::default();
    }

    /// The same network with the demands of `earlier`, whose routers it has, and whose links it starts with.
    pub(crate) fn with_demands_of(&self, earlier: &Self) -> Self {
        Self { demands: earlier.demands.clone(), series: earlier.series, ..self.clone() }
    }

    /// Those of `demands` that have no fault. The others' faults are placed in the field `list`.
    pub(crate) fn checked_demands(&self, list: &str, demands: &[DemandSpec], faults: &mut Faults) -> Vec<Demand> {
        if demands.is_empty() {
            return Vec::new();
        }
        check_figures(list, demands, faults);
        let routers: HashMap<&String, usize> = self.routers.iter().map(|router| &router.id).zip(0..).collect();
        let bundles = self.bundles.iter().filter_map(|bundle| Some((&bundle.id, bundle.links.first()?.0)));
        let links: HashMap<&String, usize> = bundles.chain(self.links.iter().map(|link| &link.id).zip(0..)).collect();

        let mut checked = Vec::with_capacity(demands.len());
        for (at, demand) in demands.iter().enumerate() {
            checkpoint();
            // Its names must all be known before its paths can be followed.
            let before = faults.count();
            let mut fault = |field: &str, what: String| add_fault(faults, list, at, demand, field, &what);
            let others = demand.other_targets.iter().map(|name| ("other_targets", name));
            let others = others.chain(demand.other_sources.iter().map(|name| ("other_sources", name)));
            for (field, name) in [("source", &demand.source), ("target", &demand.target)].into_iter().chain(others) {
                if !routers.contains_key(name) {
                    fault(field, format!("names unknown router {}", quoted(name)));
                }
            }
            for name in demand.paths.iter().flatten().filter(|name| !links.contains_key(name)) {
                fault("paths", format!("is pinned to unknown logical link {}", quoted(name)));
            }
            if faults.count() > before {
                continue;
            }
            let mut found = demand.map(|name| RouterId(routers[name]), |name| LinkId(links[name]));
            found.rate = peak_of(&found.rates).unwrap_or(found.rate);
            for (number, path) in found.paths.iter().enumerate() {
                if let Err(problem) = self.start_of_path(&found, path) {
                    let field = format!("paths[{number}]");
                    add_fault(faults, list, at, demand, &field, &format!("has no such path: {problem}"));
                }
            }
            checked.push(found);
        }
        checked
    }

    /// The first of a demand's sources from which a path leads to a target, or else why it does not from its own source.
    fn start_of_path(&self, demand: &Demand, path: &[LinkId]) -> Result<RouterId, String> {
        let Err(problem) = self.follow_path(demand, demand.source, path) else { return Ok(demand.source) };
        let first_link = path.first().map(|&link| &self.links[link]);
        let is_start = |&source: &RouterId| {
            first_link.is_some_and(|link| [link.a, link.b].contains(&source))
                && self.follow_path(demand, source, path).is_ok()
        };
        demand.other_sources.iter().copied().find(is_start).ok_or(problem)
    }

    fn follow_path(&self, demand: &Demand, start: RouterId, path: &[LinkId]) -> Result<(), String> {
        let name_of = |router: RouterId| quoted(&self.routers[router].id);
        let mut at = start;
        let mut passed = HashSet::from([at]);
        for link in path.iter().map(|&link| &self.links[link]) {
            if at != link.a && at != link.b {
                return Err(format!("link {} does not touch {}", quoted(&link.id), name_of(at)));
            }
            at = if at == link.a { link.b } else { link.a };
            if !passed.insert(at) {
                return Err(format!("it passes {} twice", name_of(at)));
            }
        }
        if demand.targets().all(|&target| target != at) {
            return Err(format!("it ends at {}, not at {}", name_of(at), name_of(demand.target)));
        }
        Ok(())
    }
}

/// Checks all that demands say by themselves, whatever network they are put on.
pub(crate) fn check_demands(demands: &[DemandSpec]) -> Result<()> {
    check_size(demands)?;
    let mut faults = Faults::default();
    check_figures("demands", demands, &mut faults);
    faults.finish()
}

pub(super) fn check_size(demands: &[DemandSpec]) -> Result<()> {
    at_most("demands", demands.len(), MAX_DEMANDS)?;
    check_rate_count(demands.len(), slots_of(demands))?;
    let listed = |demand: &DemandSpec| {
        demand.other_sources.len()
            + demand.other_targets.len()
            + demand.credits.len()
            + demand.paths.iter().map(|path| path.len().max(1)).sum::<usize>()
    };
    at_most(
        "links in the paths of demands, further sources and targets, and tiers",
        demands.iter().map(listed).sum(),
        MAX_ROUTE_FIBRES,
    )
}

fn add_fault(faults: &mut Faults, list: &str, at: usize, demand: &DemandSpec, field: &str, what: &str) {
    faults.add(format!("{list}[{at}].{field}"), format!("demand {} {what}", quoted(&demand.id)));
}

fn check_figures(list: &str, demands: &[DemandSpec], faults: &mut Faults) {
    check_ids(list, demands.iter().map(|demand| &demand.id), faults);
    let first_series = demands.iter().find(|demand| !demand.rates.is_empty());
    for (at, demand) in demands.iter().enumerate() {
        checkpoint();
        let mut fault = |field: &str, what: String| add_fault(faults, list, at, demand, field, &what);
        if demand.targets().any(|target| *target == demand.source) {
            fault("target", format!("goes from {} to itself", quoted(&demand.source)));
        }
        if !demand.other_sources.is_empty() {
            let targets: HashSet<&String> = demand.targets().collect();
            if let Some(source) = demand.other_sources.iter().find(|source| targets.contains(source)) {
                fault("other_sources", format!("goes from {} to itself", quoted(source)));
            }
        }
        if demand.priority > MAX_PRIORITY {
            fault("priority", format!("has {}, not a priority from 0 to {MAX_PRIORITY}", demand.priority));
        }
        if !(0.0..=1.0).contains(&demand.max_loss) {
            fault("max_loss", format!("has {}, not a share from 0 to 1, as 0.001 is for 0.1%", demand.max_loss));
        }
        if !(0.0..=MAX_RATE).contains(&demand.rate) {
            fault("rate", format!("has {}, not a rate from 0 to {MAX_RATE:e}", demand.rate));
        }
        if let Some(problem) = first_series.and_then(|first| problem_of_rates(demand, first)) {
            fault("rates", problem);
        }
        if let Some(delay) = demand.max_delay_ms.filter(|delay| !(delay.is_finite() && *delay >= 0.0)) {
            fault("max_delay_ms", format!("has {delay}, not a delay of 0 or more"));
        }
        for (field, check) in [("fee", demand.fee.map_or(Ok(()), check_fee)), ("credits", check_tiers(&demand.credits))]
        {
            if let Err(problem) = check {
                fault(field, format!("has a fault in its contract: {problem}"));
            }
        }
        if let Some(promise) = demand.availability.filter(|promise| !(0.0..=1.0).contains(promise)) {
            fault("availability", format!("has {promise}, not an availability from 0 to 1, such as 0.9999"));
        }
    }
}
