//! A network's traffic, compiled once into plain numbers that can go to other workers.
//!
//! A *hop* is a link, or a whole bundle. An *effect* is all the risks that take down the same routes.

use std::collections::{BTreeSet, HashSet};

use num_integer::Integer;
use serde::{Deserialize, Serialize};

use super::Options;
use super::checks::{check, check_size, fibres_lacking_length, require_demands};
pub use super::demands::{Destination, Pinned};
use super::kernel::trees_to_route;
use super::lanes::Lanes;
use super::series::{Sending, Series};
use super::served::{KM_PER_MS, LoadLimit, OwnEnds, PathLimits};
use super::single_cuts::SingleCuts;
use crate::budget::checkpoint;
use crate::chance::Chance;
use crate::compiled::{Compiled, Rules};
use crate::cost::{nanos, sizes};
use crate::error::{NetworkLimit, Result, both};
use crate::model::{FibreId, LinkId, MAX_METRIC, MergedRisk, Network, Risk, RiskSet, RiskTable, RouterId, Timing};

/// A link counts as this many items.
const ITEMS_A_LINK: usize = 10;
/// The metric of a direction that the IGP does not use.
pub const UNUSABLE: u32 = u32::MAX;

#[derive(Debug, Serialize, Deserialize)]
pub struct Model {
    pub routers: usize,
    /// By router: whether the IGP sends no transit traffic through it.
    pub has_overload_bit: Vec<bool>,
    pub own_ends: OwnEnds,
    pub hops: Vec<Hop>,
    pub links: Vec<Link>,
    /// No shortest path is longer, in the hops' metrics.
    pub longest_path: u32,
    pub has_capacities: bool,
    pub max_utilisation: f64,
    /// Whether any demand has [`PathLimits`], or may come to. Only then are the lengths of routes and paths known.
    pub has_path_limits: bool,
    /// The ends and km of the fibres, if there are path limits.
    pub fibres: Vec<(usize, usize, f64)>,
    pub sites: usize,
    pub rules: Rules,
    /// Those that are sometimes down come first, the likeliest first.
    pub effects: Vec<Effect>,
    /// By effect: the risks that bring it about, the likeliest first. Other workers do not get them.
    #[serde(skip)]
    pub risks: Vec<Vec<RiskChance>>,
    /// How many effects are sometimes down and sometimes up.
    pub uncertain: usize,
    /// The effects that the question takes as down.
    pub given: Vec<usize>,
    /// Those, and the effects that always are.
    pub always: Vec<usize>,
    /// By demand: its highest.
    pub rates: Vec<f64>,
    /// Of all demands, on average.
    total_rate: f64,
    pub series: Option<Series>,
    /// It is empty unless a question has looked for them.
    pub single_cuts: SingleCuts,
    pub destinations: Vec<Destination>,
    /// The work of routing to them, where one by itself counts as 1. Twins take less.
    trees: f64,
    pub pinned: Vec<Pinned>,
    /// By class: its priority, the lowest first. There is at least one.
    pub priorities: Vec<u32>,
    /// Whether any demand may lose some of its traffic and still be served.
    pub has_loss_limits: bool,
    pub drops: Drops,
}

/// How the traffic that congestion drops is added up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Drops {
    Uncounted,
    /// From loads in single precision, with a bound on the error.
    Roughly,
    Precisely,
}

/// A hop, with 0 if it is crossed from its `a`, and 1 if from its `b`.
pub type Step = (usize, usize);

#[derive(Debug, Serialize, Deserialize)]
pub struct Hop {
    pub a: usize,
    pub b: usize,
    /// From its `a` and from its `b`: [`UNUSABLE`], or the metric divided by what all have in common.
    pub metrics: [u32; 2],
    pub links: Vec<usize>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Link {
    pub hop: usize,
    /// Whether its `a` is its hop's `b`.
    pub is_reversed: bool,
    /// From its hop's `a`, and from its hop's `b`.
    pub capacities: [f64; 2],
    pub sites: (usize, usize),
    /// The km there and back of each route, the working one first, if there are path limits. A measured delay is
    /// held as the km that take so long.
    pub km: Vec<[f64; 2]>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Effect {
    /// What it takes down, as [`Rules`] numbers them. After those come the routers, unless they are never down.
    pub parts: Vec<usize>,
    pub down: f64,
    pub up: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct RiskChance {
    pub risk: Risk,
    pub unavailability: f64,
    pub timing: Timing,
}

impl Model {
    /// For a question about probabilities, which this checks.
    pub fn new(network: &Network, options: &Options) -> Result<Self> {
        let (model, ()) = both(Self::with_probabilities(network, options), require_demands(network))?;
        Ok(model)
    }

    /// The same for a question that was checked already, or one made from it with other capacities, metrics or demands.
    pub fn of_checked(network: &Network, options: &Options) -> Result<Self> {
        Self::of(network, options, RiskTable::new(network, &options.model)?)
    }

    /// As [`Self::new`], for demands that are yet to come. Every router is a destination, and delays are known if they can be.
    pub fn for_any_demand(network: &Network, options: &Options) -> Result<Self> {
        let mut model = Self::with_probabilities(network, options)?;
        if fibres_lacking_length(network).is_empty() {
            model.has_path_limits = true;
            model.fibres = fibre_lengths(network);
            set_route_lengths(network, &mut model.links);
        }
        let known: HashSet<Vec<usize>> =
            model.destinations.iter().map(|destination| destination.targets.clone()).collect();
        let others = (0..model.routers).map(|router| vec![router]).filter(|targets| !known.contains(targets));
        model.destinations.extend(others.map(Destination::without_demands));
        model.trees = trees_to_route(&model);
        check_size(network, model.destinations.len())?;
        Ok(model)
    }

    fn with_probabilities(network: &Network, options: &Options) -> Result<Self> {
        let (table, ()) = both(RiskTable::new(network, &options.model), check(network, options))?;
        Self::of(network, options, table)
    }

    /// For a question about given states, in which any of `risks` may be down. It needs no failure data.
    pub fn for_states(network: &Network, options: &Options, risks: &[Risk]) -> Result<Self> {
        both(check(network, options), require_demands(network))?;
        network.require_ids("states", risks.iter().copied())?;
        let set = RiskSet::fibres_and(network, risks.iter().copied())?;
        Self::of(network, options, RiskTable::without_data(set.into()))
    }

    fn of(network: &Network, options: &Options, table: RiskTable) -> Result<Self> {
        let table = table.given_down(network, &options.failed)?;
        let compiled = Compiled::of(network, &table);
        let (rules, mut parts_by_risk) = compiled.rules();
        let mut own_ends = OwnEnds::NeverDown;
        for router in 0..network.routers.len() {
            for risk in compiled.on_router(RouterId(router)) {
                if parts_by_risk[risk].last() != Some(&(rules.parts() + router)) {
                    parts_by_risk[risk].push(rules.parts() + router);
                }
                own_ends = if options.ends_never_fail { OwnEnds::LeftOut } else { OwnEnds::Counted };
            }
        }
        checkpoint();
        let merged = merge(&table, parts_by_risk);
        let chance = |&risk: &usize| RiskChance {
            risk: table.list()[risk],
            unavailability: table.unavailabilities()[risk],
            timing: table.timing(risk),
        };
        let risks = merged.iter().map(|alike| alike.risks.iter().map(chance).collect()).collect();
        let is_given = |&effect: &usize| merged[effect].risks.iter().any(|&risk| table.are_given_down()[risk]);
        let given = (0..merged.len()).filter(is_given).collect();
        let uncertain = merged.iter().filter(|alike| alike.chance.is_uncertain()).count();
        let effect = |MergedRisk { effect: parts, chance: Chance { down, up }, .. }| Effect { parts, down, up };
        let effects: Vec<Effect> = merged.into_iter().map(effect).collect();

        let has_path_limits = network.demands().iter().any(|demand| PathLimits::of(demand).are_set());
        let (hops, mut links) = hops_and_links(network);
        if has_path_limits {
            set_route_lengths(network, &mut links);
        }
        let priorities: BTreeSet<u32> = network.demands().iter().map(|demand| demand.priority).collect();
        let rates: Vec<f64> = network.demands().iter().map(|demand| demand.rate).collect();
        let series = Series::of(network);
        let mut model = Self {
            routers: network.routers.len(),
            has_overload_bit: network.routers.iter().map(|router| router.overload).collect(),
            own_ends,
            longest_path: longest_path(&hops, network.routers.len())?,
            hops,
            links,
            has_capacities: network.rating(LinkId(0)).capacity.is_some(),
            max_utilisation: options.max_utilisation,
            has_path_limits,
            fibres: if has_path_limits { fibre_lengths(network) } else { Vec::new() },
            sites: network.sites.len(),
            rules,
            uncertain,
            given,
            always: (0..effects.len()).filter(|&at| effects[at].up == 0.0).collect(),
            effects,
            risks,
            total_rate: series.as_ref().map_or(&rates, |series| &series.means).iter().sum(),
            rates,
            series,
            single_cuts: SingleCuts::default(),
            destinations: Vec::new(),
            trees: 0.0,
            pinned: Vec::new(),
            priorities: if priorities.is_empty() { vec![0] } else { priorities.into_iter().collect() },
            has_loss_limits: network.demands().iter().any(|demand| demand.max_loss > 0.0),
            drops: Drops::Uncounted,
        };
        model.sort_demands(network);
        model.trees = trees_to_route(&model);
        check_size(network, model.destinations.len())?;
        Ok(model)
    }

    pub fn classes(&self) -> usize {
        self.priorities.len()
    }

    /// Whether the IGP may find no path between routers that are joined.
    pub fn has_barriers(&self) -> bool {
        self.has_overload_bit.contains(&true) || self.hops.iter().any(|hop| hop.metrics.contains(&UNUSABLE))
    }

    pub fn has_switching(&self) -> bool {
        self.destinations.iter().any(|destination| !destination.switching.is_empty())
    }

    /// The parts that effects take down.
    pub fn parts(&self) -> usize {
        self.rules.parts() + if self.own_ends == OwnEnds::NeverDown { 0 } else { self.routers }
    }

    pub fn load_limit(&self) -> LoadLimit {
        LoadLimit::new(self.max_utilisation)
    }

    /// The risk that an effect is named by.
    pub fn likeliest_risk(&self, effect: usize) -> Risk {
        self.risks[effect][0].risk
    }

    /// The same for each of some effects, in the order of the effects.
    pub fn likeliest_risks(&self, mut effects: Vec<usize>) -> Vec<Risk> {
        effects.sort_unstable();
        effects.into_iter().map(|effect| self.likeliest_risk(effect)).collect()
    }

    /// The link that a hop is named by: itself, or the first of its bundle.
    pub fn first_link(&self, hop: usize) -> LinkId {
        LinkId(self.hops[hop].links[0])
    }

    /// The most times that the kernel rounds on the way from what the routers send to one load.
    pub fn roundings_in_routing(&self) -> usize {
        let arcs = 2 * self.hops.len();
        let switching: usize = self.destinations.iter().map(|destination| destination.switching.len()).sum();
        arcs + 3 * self.routers + self.destinations.len() + self.pinned.len() + switching
    }

    /// A demand's share of all traffic. If none has a rate, they count alike.
    pub fn share_of(&self, demand: usize) -> f64 {
        let rate = self.series.as_ref().map_or(self.rates[demand], |series| series.means[demand]);
        if self.total_rate > 0.0 { rate / self.total_rate } else { 1.0 / self.rates.len() as f64 }
    }

    /// What it sends in each lane.
    #[inline(always)]
    pub fn rates_in(&self, demand: usize, sending: &Sending) -> Lanes<f64> {
        match &self.series {
            Some(series) => series.rates(demand, self.rates[demand], sending),
            None => Lanes::splat(self.rates[demand]),
        }
    }

    /// The same as a share of all traffic on average.
    #[inline(always)]
    pub fn shares_in(&self, demand: usize, sending: &Sending) -> Lanes<f64> {
        if sending.is_peak() || self.total_rate == 0.0 {
            return Lanes::splat(self.share_of(demand));
        }
        let mut shares = self.rates_in(demand, sending);
        let of_one = 1.0 / self.total_rate;
        for share in shares.iter_mut() {
            *share *= of_one;
        }
        shares
    }

    /// The most that those add up to in one lane. In a busy slot it is above 1.
    pub fn share_range(&self) -> f64 {
        self.series.as_ref().map_or(1.0, |series| self.share_of_rate(series.highest_total()).max(1.0))
    }

    pub fn slots(&self) -> usize {
        self.series.as_ref().map_or(1, Series::slots)
    }

    /// The series, if the slot can change whether a demand is served.
    pub fn deciding_series(&self) -> Option<&Series> {
        self.series.as_ref().filter(|_| self.has_capacities)
    }

    /// Roughly the nanoseconds that judging one block of its slots takes, in a state that has been routed.
    pub fn block_cost(&self) -> f64 {
        nanos::traffic::BLOCK + nanos::traffic::TIMES_FOR_A_BLOCK * self.state_cost()
    }

    /// The same for a rate.
    pub fn share_of_rate(&self, rate: f64) -> f64 {
        if self.total_rate > 0.0 { rate / self.total_rate } else { 0.0 }
    }

    /// Those of the effects that are sometimes down.
    pub fn chances(&self) -> Vec<Chance> {
        self.effects[..self.uncertain].iter().map(|effect| Chance { down: effect.down, up: effect.up }).collect()
    }

    /// What its layout for the kernel takes.
    pub fn layout_bytes(&self) -> usize {
        sizes::traffic::SINK_ROUTER * self.classes() * self.destinations.len() * self.routers
            + sizes::traffic::HOP * self.hops.len()
            + self.series.as_ref().map_or(0, Series::bytes)
            + self.single_cuts.bytes()
    }

    /// Roughly the nanoseconds that finding a state's loads in single precision takes.
    pub fn routing_cost(&self) -> f64 {
        let steps: usize = self.pinned.iter().flat_map(|pinned| &pinned.paths).map(Vec::len).sum();
        let width = if self.longest_path < u32::from(u16::MAX) { 1.0 } else { nanos::traffic::TIMES_IF_WIDE };
        nanos::traffic::ROUTING * width * (self.trees * self.hops.len() as f64 + steps as f64)
    }

    /// Roughly the nanoseconds that judging a state takes.
    pub fn state_cost(&self) -> f64 {
        let passes = f64::from(u8::from(self.has_capacities) + u8::from(self.has_path_limits));
        let items = self.rates.len() + self.destinations.len() * self.routers + ITEMS_A_LINK * self.links.len();
        let recovery = if self.rules.is_plain() { 0 } else { self.rules.parts() };
        nanos::traffic::STATE
            + passes * self.routing_cost()
            + nanos::traffic::ITEM * items as f64
            + nanos::traffic::RECOVERY * recovery as f64
    }
}

/// Merges the risks that take down the same parts, in the order of [`Model::effects`]. One that takes nothing down is left out.
fn merge(table: &RiskTable, parts_by_risk: Vec<Vec<usize>>) -> Vec<MergedRisk<Vec<usize>>> {
    let mut merged = table.merged_by(parts_by_risk.into_iter().map(|parts| (!parts.is_empty()).then_some(parts)));
    merged.sort_by(|one, other| {
        let uncertain_first = other.chance.is_uncertain().cmp(&one.chance.is_uncertain());
        let likeliest_first = other.chance.down.total_cmp(&one.chance.down);
        uncertain_first.then(likeliest_first).then(one.risks[0].cmp(&other.risks[0]))
    });
    merged
}

/// The links have no lengths yet.
fn hops_and_links(network: &Network) -> (Vec<Hop>, Vec<Link>) {
    // By link: the first of its bundle, or itself.
    let mut leader: Vec<usize> = (0..network.links.len()).collect();
    for bundle in network.bundles() {
        for link in &bundle.links {
            leader[link.0] = bundle.links[0].0;
        }
    }
    let usable = network.links.iter().flat_map(|link| link.rating.metrics()).filter(|&metric| metric != MAX_METRIC);
    let divisor = usable.fold(0, |divisor: u32, metric| divisor.gcd(&metric));
    let reduced = |metric: u32| if metric == MAX_METRIC { UNUSABLE } else { metric / divisor };

    let mut hops: Vec<Hop> = Vec::new();
    let mut links: Vec<Link> = Vec::new();
    for (at, link) in network.links.iter().enumerate() {
        let hop = if leader[at] == at { hops.len() } else { links[leader[at]].hop };
        if hop == hops.len() {
            hops.push(Hop { a: link.a.0, b: link.b.0, metrics: link.rating.metrics().map(reduced), links: Vec::new() });
        }
        hops[hop].links.push(at);
        let (a, b) = network.sites_of(link);
        let is_reversed = link.a.0 != hops[hop].a;
        let [there, back] = link.rating.capacities().unwrap_or_default();
        links.push(Link {
            hop,
            is_reversed,
            capacities: if is_reversed { [back, there] } else { [there, back] },
            sites: (a.0, b.0),
            km: Vec::new(),
        });
    }
    (hops, links)
}

fn fibre_lengths(network: &Network) -> Vec<(usize, usize, f64)> {
    network.fibres.iter().map(|fibre| (fibre.a.0, fibre.b.0, fibre.length_km.unwrap_or(0.0))).collect()
}

fn set_route_lengths(network: &Network, links: &mut [Link]) {
    for (at, link) in links.iter_mut().enumerate() {
        link.km = route_km(network, LinkId(at));
    }
}

fn route_km(network: &Network, link: LinkId) -> Vec<[f64; 2]> {
    let both_ways = |there: &[FibreId], back: &[FibreId]| {
        [there, if back.is_empty() { there } else { back }].map(|route| network.length_km(route).unwrap_or(0.0))
    };
    let recovery = network.recovery(link);
    let backups = recovery.backup_routes.iter().map(|backup| both_ways(&backup.fibres, &backup.return_fibres));
    let working = match network.rating(link).delay_ms {
        Some(measured) => [measured * KM_PER_MS; 2],
        None => both_ways(&network.links[link].route, &recovery.return_route),
    };
    std::iter::once(working).chain(backups).collect()
}

/// A bound on the metric of any loop-free path.
fn longest_path(hops: &[Hop], routers: usize) -> Result<u32> {
    let highest_usable = |hop: &Hop| hop.metrics.into_iter().filter(|&metric| metric != UNUSABLE).max();
    let mut metrics: Vec<u64> = hops.iter().filter_map(highest_usable).map(u64::from).collect();
    metrics.sort_unstable();
    let longest = u32::try_from(metrics.iter().rev().take(routers.saturating_sub(1)).sum::<u64>());
    longest
        .ok()
        .filter(|&longest| longest < u32::MAX)
        .ok_or_else(|| NetworkLimit::PathMetric { limit: u32::MAX }.into())
}
