//! Whether ideal traffic engineering could carry everything in one state.
//!
//! It is the multicommodity flow programme that makes the highest utilisation least, with one commodity for each
//! destination: section 2 of Fortz and Thorup, "Internet traffic engineering by optimizing OSPF weights", INFOCOM 2000.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Options;
use super::kernel::Graph;
use super::model::Model;
use super::states::Present;
use crate::budget::checkpoint;
use crate::engine::Control;
use crate::error::{Error, NetworkLimit, Result, unless_too_large};
use crate::model::{Demand, Network};
use crate::solver::{self, Solver, Status};

/// The most destinations times links in a programme. microlp solves a tenth as many in seconds.
const MAX_FLOWS: usize = 250_000;
/// Solvers meet their rows to about this share.
const SOLVER_TOLERANCE: f64 = 1e-7;

/// What the best split of every demand over any paths achieves. It heeds no pinned path and no limit on delay.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Engineering {
    /// Whether all demands can be carried with no link overloaded; `None` if the bounds leave that open.
    pub carries_everything: Option<bool>,
    /// The demands between routers that no links with any capacity join. The utilisations leave them out.
    pub demands_without_path: usize,
    /// The highest utilisation can be no lower than this.
    pub lower: f64,
    /// It can be this low. It is `lower` if the programme was solved, and may be infinite if not.
    pub upper: f64,
}

/// The traffic for one set of targets.
struct Commodity {
    targets: Vec<usize>,
    /// By router.
    sent: Vec<f64>,
}

/// A hop that is up, and has some capacity.
struct UsableHop {
    ends: [usize; 2],
    /// From each of its ends.
    capacities: [f64; 2],
}

/// What ideal traffic engineering can do while the options' risks are down. It needs capacities, and no failure data.
///
/// Past the time budget, or [`Solver::USUAL_TIME`] if there is none, it returns bounds.
pub fn engineer(network: &Network, options: &Options, solver: Solver, control: &Control) -> Result<Engineering> {
    // The programme has every demand at its peak, and so must the routing that bounds it.
    let mut model = Model::for_states(network, options, &[])?;
    model.series = None;
    if !model.has_capacities {
        return Err(Error::invalid("capacity", "traffic engineering needs the capacities of the links"));
    }
    let untimed = control.without_time_budget();
    let _lease = control.memory().lease(2 * model.layout_bytes())?;
    let present = Present::new(&model, &Arc::new(Graph::new(&model, &untimed)?), &untimed)?;
    let hops = usable_hops(&model, &present);
    let Carried { commodities, without_path: demands_without_path, is_all_routed } =
        carried(network, Joined::new(&hops, model.routers), &present)?;

    // The programme is needed only if two simple bounds leave a gap.
    let mut lower = bound_at_routers(&commodities, &hops, model.routers);
    let mut upper = if is_all_routed { as_routed(&model, &present) } else { f64::INFINITY };
    if lower < upper
        && commodities.len() * hops.len() <= MAX_FLOWS
        && let Some(least) = solve(&commodities, &hops, lower, solver, &Solver::budget(control))?
    {
        upper = least.max(lower).min(upper);
        lower = upper;
    }

    let is_surely_overloaded = lower > options.max_utilisation * (1.0 + SOLVER_TOLERANCE);
    let carries_everything = if demands_without_path > 0 || is_surely_overloaded {
        Some(false)
    } else if model.load_limit().allows_utilisation(upper) {
        Some(true)
    } else {
        None
    };
    Ok(Engineering { carries_everything, demands_without_path, lower: lower.min(upper), upper })
}

fn usable_hops(model: &Model, present: &Present) -> Vec<UsableHop> {
    let mut usable = Vec::new();
    for (hop, capacities) in model.hops.iter().zip(&present.capacities) {
        if let Some(capacities) = capacities.filter(|&capacities| capacities != [0.0; 2]) {
            usable.push(UsableHop { ends: [hop.a, hop.b], capacities });
        }
    }
    usable
}

/// Which routers can send to which, over hops that have capacity in that direction.
struct Joined {
    /// By router: those that can send to it directly.
    senders: Vec<Vec<usize>>,
    /// By the targets that have been asked about, and in that by router: whether it can send to any of them.
    known: BTreeMap<Vec<usize>, Vec<bool>>,
}

impl Joined {
    fn new(hops: &[UsableHop], routers: usize) -> Self {
        let mut senders = vec![Vec::new(); routers];
        for UsableHop { ends, capacities } in hops {
            for direction in (0..2).filter(|&direction| capacities[direction] > 0.0) {
                senders[ends[1 - direction]].push(ends[direction]);
            }
        }
        Self { senders, known: BTreeMap::new() }
    }

    /// The first of a demand's sources that can send to one of its targets.
    fn entry_of(&mut self, demand: &Demand) -> Result<Option<usize>> {
        if self.known.len() * self.senders.len() > super::MAX_DESTINATIONS_TIMES_LINKS {
            return Err(NetworkLimit::DestinationsToEngineer.into());
        }
        let targets: Vec<usize> = demand.targets().map(|target| target.0).collect();
        let can_send = self.known.entry(targets).or_insert_with_key(|targets| {
            checkpoint();
            let mut can_send = vec![false; self.senders.len()];
            let mut waiting = targets.clone();
            while let Some(router) = waiting.pop() {
                if !std::mem::replace(&mut can_send[router], true) {
                    waiting.extend(&self.senders[router]);
                }
            }
            can_send
        });
        Ok(demand.sources().map(|source| source.0).find(|&source| can_send[source]))
    }
}

/// The traffic that has a path, and what is known of the rest.
struct Carried {
    commodities: Vec<Commodity>,
    without_path: usize,
    /// Whether the network's own routing gives a path to all that could have one. A pinned demand may lack one, and so
    /// may one that only an overload bit or an unusable metric stops.
    is_all_routed: bool,
}

fn carried(network: &Network, mut joined: Joined, present: &Present) -> Result<Carried> {
    let routers = network.routers.len();
    let mut by_targets = BTreeMap::new();
    let mut without_path = 0;
    let mut is_all_routed = true;
    for (at, demand) in network.demands().iter().enumerate() {
        if let Some(source) = joined.entry_of(demand)? {
            is_all_routed &= !present.is_cut_off(at);
            let targets: Vec<usize> = demand.targets().map(|target| target.0).collect();
            by_targets.entry(targets).or_insert_with(|| vec![0.0; routers])[source] += demand.rate;
        } else if demand.rate > 0.0 || present.is_cut_off(at) {
            without_path += 1;
        }
    }
    let commodities = by_targets.into_iter().map(|(targets, sent)| Commodity { targets, sent }).collect();
    Ok(Carried { commodities, without_path, is_all_routed })
}

/// All that a router sends, or that is sent to it alone, has to cross its own links.
fn bound_at_routers(commodities: &[Commodity], hops: &[UsableHop], routers: usize) -> f64 {
    let mut outward = vec![0.0; routers];
    let mut inward = vec![0.0; routers];
    for UsableHop { ends, capacities } in hops {
        for direction in 0..2 {
            outward[ends[direction]] += capacities[direction];
            inward[ends[1 - direction]] += capacities[direction];
        }
    }

    let mut sent = vec![0.0; routers];
    let mut received = vec![0.0; routers];
    for commodity in commodities {
        for (sum, rate) in sent.iter_mut().zip(&commodity.sent) {
            *sum += rate;
        }
        if let [only] = commodity.targets[..] {
            received[only] += commodity.sent.iter().sum::<f64>();
        }
    }
    let loaded = sent.into_iter().zip(outward).chain(received.into_iter().zip(inward));
    loaded.filter(|&(_, capacity)| capacity > 0.0).map(|(load, capacity)| load / capacity).fold(0.0, f64::max)
}

/// The highest utilisation as the traffic is routed now.
fn as_routed(model: &Model, present: &Present) -> f64 {
    let loaded = model.links.iter().zip(&present.loads).flat_map(|(link, &[there, back])| {
        let along_hop = if link.is_reversed { [back, there] } else { [there, back] };
        along_hop.into_iter().zip(link.capacities)
    });
    loaded.filter(|(load, _)| *load > 0.0).map(|(load, capacity)| load / capacity).fold(0.0, f64::max)
}

/// The least highest utilisation, if the solver finds it in time. It is known to be at least `lower`.
fn solve(
    commodities: &[Commodity],
    hops: &[UsableHop],
    lower: f64,
    solver: Solver,
    control: &Control,
) -> Result<Option<f64>> {
    if lower == 0.0 {
        return Ok(Some(0.0));
    }
    // Flows are in units of the largest rate, and the utilisation in units of its bound, so that all are near 1.
    let unit = commodities.iter().flat_map(|commodity| &commodity.sent).copied().fold(0.0, f64::max);
    let mut programme = solver::Model::default();
    let utilisation = programme.continuous(1.0, f64::INFINITY);

    // Each commodity has a flow on each arc, which is conserved at every router but its targets.
    let mut on_arc = vec![Vec::new(); 2 * hops.len()];
    for commodity in commodities {
        let mut at_router = vec![Vec::new(); commodity.sent.len()];
        for (arc, on_arc) in on_arc.iter_mut().enumerate() {
            let ends = hops[arc / 2].ends;
            let from = ends[arc % 2];
            let to = ends[1 - arc % 2];
            if !commodity.targets.contains(&from) {
                let flow = programme.continuous(0.0, f64::INFINITY);
                on_arc.push((flow, 1.0));
                at_router[from].push((flow, 1.0));
                at_router[to].push((flow, -1.0));
            }
        }
        for (router, terms) in at_router.into_iter().enumerate() {
            if !commodity.targets.contains(&router) {
                let sent = commodity.sent[router] / unit;
                programme.require(terms, sent..=sent);
            }
        }
    }

    // The flows on an arc stay within the utilisation.
    for (arc, flows) in on_arc.into_iter().enumerate() {
        programme
            .at_most(flows.into_iter().chain([(utilisation, -hops[arc / 2].capacities[arc % 2] * lower / unit)]), 0.0);
    }
    let solution = unless_too_large(solver.solve(&programme, control))?;
    Ok(solution.filter(|found| found.status == Status::Optimal).map(|found| found.value(utilisation) * lower))
}
