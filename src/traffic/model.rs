//! A network's traffic, compiled once into plain numbers that can go to other workers.
//!
//! A *hop* is a link, or a whole bundle. An *effect* is all the risks that take down the same routes.

use std::collections::{HashMap, HashSet};

use num_integer::Integer;
use serde::{Deserialize, Serialize};

use super::Options;
use super::checks::{check, check_size, fibres_lacking_length, require_demands};
use crate::compiled::{Compiled, Rules};
use crate::engine::reduce::Chance;
use crate::error::{Error, Result, both};
use crate::network::{Demand, FibreId, LinkId, Network, Risk, Risks};
use crate::reliability::with_failed;

/// A load or a delay is too high only if it is above its limit by more than this share.
pub const TOLERANCE: f64 = 1e-9;
/// Light in fibre.
const KM_PER_MS: f64 = 200.0;
/// The nanoseconds that a state takes for each destination and link, and for each demand or link by itself. Measured
/// on germany50 with AVX2 on a slow core, where wider distances or a limit on delay each take about half as much again.
const ROUTING_COST: f64 = 3.0;
const ITEM_COST: f64 = 0.1;
const RECOVERY_COST: f64 = 10.0;
const STATE_COST: f64 = 200.0;

#[derive(Debug, Serialize, Deserialize)]
pub struct Model {
    pub routers: usize,
    pub hops: Vec<Hop>,
    pub links: Vec<Link>,
    /// No shortest path is longer, in the hops' metrics.
    pub longest_path: u32,
    pub has_capacities: bool,
    pub max_utilisation: f64,
    pub has_delay_limits: bool,
    /// The ends and km of the fibres, if any demand limits its delay.
    pub fibres: Vec<(usize, usize, f64)>,
    pub sites: usize,
    pub rules: Rules,
    /// Those that are sometimes down come first, the likeliest first.
    pub effects: Vec<Effect>,
    /// How many of them are sometimes down and sometimes up.
    pub uncertain: usize,
    /// The effects that the question takes as down.
    pub given: Vec<usize>,
    /// Those, and the effects that always are.
    pub always: Vec<usize>,
    /// By demand.
    pub rates: Vec<f64>,
    total_rate: f64,
    pub destinations: Vec<Destination>,
    pub pinned: Vec<Pinned>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Hop {
    pub a: usize,
    pub b: usize,
    /// Divided by what all metrics have in common.
    pub metric: u32,
    pub links: Vec<usize>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Link {
    pub hop: usize,
    /// Whether its `a` is its hop's `b`.
    pub is_reversed: bool,
    pub capacity: f64,
    pub sites: (usize, usize),
    /// The km there and back of each route, the working one first, if any demand limits its delay.
    pub km: Vec<[f64; 2]>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Effect {
    /// What it takes down, as [`Rules`] numbers them.
    pub parts: Vec<usize>,
    pub down: f64,
    pub up: f64,
}

/// The demands that follow the IGP to the nearest of some routers.
#[derive(Debug, Serialize, Deserialize)]
pub struct Destination {
    /// Distinct.
    pub targets: Vec<usize>,
    pub flows: Vec<Flow>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Flow {
    pub demand: usize,
    pub source: usize,
    pub max_km: Option<f64>,
}

/// A hop, with 0 if it is crossed from its `a`, and 1 if from its `b`.
pub type Step = (usize, usize);

/// A demand with paths of its own.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Pinned {
    pub demand: usize,
    pub paths: Vec<Vec<Step>>,
    pub max_km: Option<f64>,
}

/// By effect: its risks with their probabilities, the likeliest first.
pub type Causes = Vec<Vec<(Risk, f64)>>;

impl Model {
    /// For a question about probabilities.
    pub fn new(network: &Network, options: &Options) -> Result<(Self, Causes)> {
        Ok(both(Self::with_probabilities(network, options), require_demands(network))?.0)
    }

    /// The same for demands that are yet to come. Every router is a destination, and delays are known if they can be.
    pub fn for_any_demand(network: &Network, options: &Options) -> Result<(Self, Causes)> {
        let (mut model, causes) = Self::with_probabilities(network, options)?;
        if fibres_lacking_length(network).is_empty() {
            model.has_delay_limits = true;
            model.fibres = fibre_lengths(network);
            model.links = hops_and_links(network, true).1;
        }
        let known: HashSet<Vec<usize>> = model.destinations.iter().map(|it| it.targets.clone()).collect();
        let others = (0..model.routers).map(|router| vec![router]).filter(|targets| !known.contains(targets));
        model.destinations.extend(others.map(|targets| Destination { targets, flows: Vec::new() }));
        check_size(network, model.destinations.len())?;
        Ok((model, causes))
    }

    fn with_probabilities(network: &Network, options: &Options) -> Result<(Self, Causes)> {
        let usual = Risks::all(network, &options.model)?;
        let (probabilities, ()) = both(usual.probabilities(network, &options.model), check(network, options))?;
        let (compiled, is_failed) = with_failed(network, usual.list(), &options.failed)?;
        Self::of(&compiled, options, &probabilities, &is_failed)
    }

    /// For a question about given states, in which any of `risks` may be down. It needs no failure data.
    pub fn for_states(network: &Network, options: &Options, risks: &[Risk]) -> Result<(Self, Causes)> {
        both(check(network, options), require_demands(network))?;
        network.require_ids("states", risks.iter().copied())?;
        let (compiled, is_failed) = with_failed(network, risks, &options.failed)?;
        Self::of(&compiled, options, &[], &is_failed)
    }

    fn of(compiled: &Compiled, options: &Options, probabilities: &[f64], is_failed: &[bool]) -> Result<(Self, Causes)> {
        let network = compiled.network;
        let (rules, parts_by_risk) = compiled.rules();
        let merged = merge(parts_by_risk, probabilities, is_failed);
        let named = |risks: &[usize]| {
            risks
                .iter()
                .map(|&risk| (compiled.risks.list()[risk], probabilities.get(risk).copied().unwrap_or(0.0)))
                .collect()
        };
        let causes = merged.iter().map(|(_, risks)| named(risks)).collect();
        let given = (0..merged.len()).filter(|&at| merged[at].1.iter().any(|&risk| is_failed[risk])).collect();
        let effects: Vec<Effect> = merged.into_iter().map(|(effect, _)| effect).collect();

        let has_delay_limits = network.demands().iter().any(|demand| demand.max_delay_ms.is_some());
        let (hops, links) = hops_and_links(network, has_delay_limits);
        let (destinations, pinned) = sort_demands(network, &hops, &links);
        check_size(network, destinations.len())?;
        let rates: Vec<f64> = network.demands().iter().map(|demand| demand.rate).collect();
        let model = Self {
            routers: network.routers().len(),
            longest_path: longest_path(&hops, network.routers().len())?,
            hops,
            links,
            has_capacities: network.rating(LinkId(0)).capacity.is_some(),
            max_utilisation: options.max_utilisation,
            has_delay_limits,
            fibres: if has_delay_limits { fibre_lengths(network) } else { Vec::new() },
            sites: network.sites().len(),
            rules,
            uncertain: effects.iter().filter(|effect| effect.is_uncertain()).count(),
            given,
            always: (0..effects.len()).filter(|&at| effects[at].up == 0.0).collect(),
            effects,
            total_rate: rates.iter().sum(),
            rates,
            destinations,
            pinned,
        };
        Ok((model, causes))
    }

    /// A demand's share of all traffic. If none has a rate, they count alike.
    pub fn share_of(&self, demand: usize) -> f64 {
        if self.total_rate > 0.0 { self.rates[demand] / self.total_rate } else { 1.0 / self.rates.len() as f64 }
    }

    /// Those of the effects that are sometimes down.
    pub fn chances(&self) -> Vec<Chance> {
        self.effects[..self.uncertain].iter().map(|effect| Chance { down: effect.down, up: effect.up }).collect()
    }

    /// What its layout for the kernel takes.
    pub fn layout_bytes(&self) -> usize {
        12 * self.destinations.len() * self.routers + 64 * self.hops.len()
    }

    /// Roughly the nanoseconds that finding a state's loads in single precision takes.
    pub fn routing_cost(&self) -> f64 {
        let steps: usize = self.pinned.iter().flat_map(|pinned| &pinned.paths).map(Vec::len).sum();
        let width = if self.longest_path < u32::from(u8::MAX) { 1.0 } else { 1.5 };
        ROUTING_COST * width * (self.destinations.len() * self.hops.len() + steps) as f64
    }

    /// Roughly the nanoseconds that judging a state takes.
    pub fn state_cost(&self) -> f64 {
        let passes = f64::from(u8::from(self.has_capacities) + u8::from(self.has_delay_limits));
        let items = self.rates.len() + self.destinations.len() * self.routers + 10 * self.links.len();
        let recovery = if self.rules.is_plain() { 0 } else { self.rules.parts() };
        STATE_COST + passes * self.routing_cost() + ITEM_COST * items as f64 + RECOVERY_COST * recovery as f64
    }
}

impl Effect {
    fn is_uncertain(&self) -> bool {
        self.down > 0.0 && self.up > 0.0
    }
}

/// The effects, each with its risks. A risk that takes nothing down is in none.
fn merge(parts_by_risk: Vec<Vec<usize>>, probabilities: &[f64], is_failed: &[bool]) -> Vec<(Effect, Vec<usize>)> {
    let probability = |risk: usize| if is_failed[risk] { 1.0 } else { probabilities.get(risk).copied().unwrap_or(0.0) };
    let mut risks_by_parts: HashMap<Vec<usize>, Vec<usize>> = HashMap::new();
    for (risk, parts) in parts_by_risk.into_iter().enumerate().filter(|(_, parts)| !parts.is_empty()) {
        risks_by_parts.entry(parts).or_default().push(risk);
    }
    let mut merged = Vec::new();
    for (parts, mut risks) in risks_by_parts {
        risks.sort_by(|&one, &other| probability(other).total_cmp(&probability(one)));
        let Chance { down, up } = Chance::of_any(risks.iter().map(|&risk| probability(risk)));
        merged.push((Effect { parts, down, up }, risks));
    }
    merged.sort_by(|(one, its_risks), (other, other_risks)| {
        let by_odds = other.down.total_cmp(&one.down);
        other.is_uncertain().cmp(&one.is_uncertain()).then(by_odds).then(its_risks[0].cmp(&other_risks[0]))
    });
    merged
}

fn hops_and_links(network: &Network, with_km: bool) -> (Vec<Hop>, Vec<Link>) {
    let mut leader: Vec<usize> = (0..network.links().len()).collect();
    for bundle in network.bundles() {
        bundle.links.iter().for_each(|link| leader[link.0] = bundle.links[0].0);
    }
    let metric = |link: usize| network.rating(LinkId(link)).metric.unwrap_or(1);
    let divisor = (0..leader.len()).fold(0, |divisor: u32, link| divisor.gcd(&metric(link)));
    let (mut hops, mut links): (Vec<Hop>, Vec<Link>) = (Vec::new(), Vec::new());
    for (at, link) in network.links().iter().enumerate() {
        let hop = if leader[at] == at { hops.len() } else { links[leader[at]].hop };
        if hop == hops.len() {
            hops.push(Hop { a: link.a.0, b: link.b.0, metric: metric(at) / divisor, links: Vec::new() });
        }
        hops[hop].links.push(at);
        let (a, b) = network.ends(link);
        links.push(Link {
            hop,
            is_reversed: link.a.0 != hops[hop].a,
            capacity: network.rating(LinkId(at)).capacity.unwrap_or(0.0),
            sites: (a.0, b.0),
            km: if with_km { route_km(network, LinkId(at)) } else { Vec::new() },
        });
    }
    (hops, links)
}

fn fibre_lengths(network: &Network) -> Vec<(usize, usize, f64)> {
    network.fibres().iter().map(|fibre| (fibre.a.0, fibre.b.0, fibre.length_km.unwrap_or(0.0))).collect()
}

fn route_km(network: &Network, link: LinkId) -> Vec<[f64; 2]> {
    let both_ways = |there: &[FibreId], back: &[FibreId]| {
        [there, if back.is_empty() { there } else { back }].map(|route| network.length_km(route).unwrap_or(0.0))
    };
    let recovery = network.recovery(link);
    let backups = recovery.backup_routes.iter().map(|backup| both_ways(&backup.fibres, &backup.return_fibres));
    std::iter::once(both_ways(&network[link].route, &recovery.return_route)).chain(backups).collect()
}

fn longest_path(hops: &[Hop], routers: usize) -> Result<u32> {
    let mut metrics: Vec<u64> = hops.iter().map(|hop| u64::from(hop.metric)).collect();
    metrics.sort_unstable();
    let longest = u32::try_from(metrics.iter().rev().take(routers.saturating_sub(1)).sum::<u64>());
    longest.ok().filter(|&longest| longest < u32::MAX).ok_or_else(|| {
        Error::TooLarge(format!("the metrics along a path could add up to {} or more: use smaller ones", u32::MAX))
    })
}

fn sort_demands(network: &Network, hops: &[Hop], links: &[Link]) -> (Vec<Destination>, Vec<Pinned>) {
    let (mut destinations, mut pinned) = (Vec::<Destination>::new(), Vec::new());
    let (mut places, mut targets) = (HashMap::new(), Vec::new());
    for (at, demand) in network.demands().iter().enumerate() {
        if !demand.paths.is_empty() {
            pinned.push(Pinned::new(at, demand, hops, links));
            continue;
        }
        targets.clear();
        targets.extend(demand.targets().map(|target| target.0));
        targets.sort_unstable();
        targets.dedup();
        if !places.contains_key(&targets) {
            places.insert(targets.clone(), destinations.len());
            destinations.push(Destination { targets: targets.clone(), flows: Vec::new() });
        }
        destinations[places[&targets]].flows.push(Flow { demand: at, source: demand.source.0, max_km: max_km(demand) });
    }
    (destinations, pinned)
}

/// The longest path that keeps a demand's limit on delay.
pub fn max_km(demand: &Demand) -> Option<f64> {
    demand.max_delay_ms.map(|ms| (ms * KM_PER_MS * (1.0 + TOLERANCE)).min(f64::MAX))
}

impl Pinned {
    /// For the demand at this position.
    pub fn new(position: usize, demand: &Demand, hops: &[Hop], links: &[Link]) -> Self {
        let paths = demand.paths.iter().map(|path| steps(demand, path, hops, links)).collect();
        Self { demand: position, paths, max_km: max_km(demand) }
    }
}

fn steps(demand: &Demand, path: &[LinkId], hops: &[Hop], links: &[Link]) -> Vec<Step> {
    let (mut at, mut steps) = (demand.source.0, Vec::with_capacity(path.len()));
    for hop in path.iter().map(|link| links[link.0].hop) {
        let is_forward = at == hops[hop].a;
        steps.push((hop, usize::from(!is_forward)));
        at = if is_forward { hops[hop].b } else { hops[hop].a };
    }
    steps
}
