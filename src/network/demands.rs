//! Checks capacities, metrics and demands, and puts them on a network.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::names::index;
use super::validate::at_most;
use super::{Demand, DemandSpec, LinkId, MAX_ROUTE_FIBRES, Network, Rating, RouterId, Traffic};
use crate::error::{Faults, Result, quoted};

/// The most demands in one network.
pub const MAX_DEMANDS: usize = 2_000_000;
/// The highest metric, as in IS-IS with wide metrics (RFC 5305).
pub const MAX_METRIC: u32 = (1 << 24) - 1;
/// The highest capacity or rate: an exabit in bits a second. Sums of such rates still fit in single precision.
pub const MAX_RATE: f64 = 1e18;

/// A network's traffic, checked. Each list of ratings ends at the last that says anything.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Carried {
    pub fibres: Vec<Rating>,
    pub links: Vec<Rating>,
    pub demands: Arc<[Demand]>,
}

impl Network {
    /// The demands.
    pub fn demands(&self) -> &[Demand] {
        &self.traffic.demands
    }

    /// A demand between its routers, by name.
    pub(crate) fn describe_demand(&self, demand: &Demand) -> DemandSpec {
        demand.map(|&router| self[router].id.clone(), |&link| self[link].id.clone())
    }

    /// The capacity and metric of a logical link, or of a fibre if there is one layer; none for an id that is out of
    /// range.
    pub fn rating(&self, link: LinkId) -> Rating {
        Rating::at(if self.layered { &self.traffic.links } else { &self.traffic.fibres }, link.0)
    }

    /// The ratings of all its links.
    pub fn ratings(&self) -> Vec<Rating> {
        (0..self.links.len()).map(|link| self.rating(LinkId(link))).collect()
    }

    /// The same network with this traffic in place of its own. The error lists every fault.
    pub fn with_traffic(&self, Traffic { fibres, links, demands }: &Traffic) -> Result<Self> {
        check_size(demands)?;
        let mut faults = Faults::default();
        let fibres = tidy("physical.links", "fibre", fibres, self.fibres().iter().map(|it| &it.id), &mut faults);
        let logical = self.links.iter().map(|link| &link.id).take(if self.layered { usize::MAX } else { 0 });
        let links = tidy("logical.links", "logical link", links, logical, &mut faults);
        self.check_bundles(&links, &mut faults);
        let demands = self.checked_demands("demands", demands, &mut faults);
        faults.finish().map(|()| Self { traffic: Carried { fibres, links, demands }, ..self.clone() })
    }

    /// The same network with these demands in place of its own.
    pub fn with_demands(&self, demands: &[DemandSpec]) -> Result<Self> {
        check_size(demands)?;
        let mut faults = Faults::default();
        let demands = self.checked_demands("demands", demands, &mut faults);
        faults.finish().map(|()| self.with_trusted_demands(demands))
    }

    /// The same network with these ratings, by link, in place of its links' own.
    pub fn with_ratings(&self, ratings: &[Rating]) -> Result<Self> {
        let (mut faults, mut network) = (Faults::default(), self.clone());
        let ids = self.links.iter().map(|link| &link.id);
        if self.layered {
            network.traffic.links = tidy("logical.links", "logical link", ratings, ids, &mut faults);
            self.check_bundles(&network.traffic.links, &mut faults);
        } else {
            network.traffic.fibres = tidy("physical.links", "fibre", ratings, ids, &mut faults);
        }
        faults.finish().map(|()| network)
    }

    /// The same network with these demands, which the caller vouches for.
    pub(crate) fn with_trusted_demands(&self, demands: impl Into<Arc<[Demand]>>) -> Self {
        let mut network = self.clone();
        network.traffic.demands = demands.into();
        network
    }

    /// The same network with the traffic of `earlier`, whose routers it has, and whose links it starts with.
    pub(crate) fn with_traffic_of(mut self, earlier: &Self) -> Self {
        self.traffic.links = trimmed(earlier.ratings());
        self.traffic.demands = earlier.traffic.demands.clone();
        self
    }

    fn check_bundles(&self, ratings: &[Rating], faults: &mut Faults) {
        let metric = |link: LinkId| Rating::at(ratings, link.0).metric.unwrap_or(1);
        for (at, bundle) in self.bundles.iter().enumerate() {
            let Some((&first, others)) = bundle.links.split_first() else { continue };
            if let Some(&other) = others.iter().find(|&&other| metric(other) != metric(first)) {
                let [one, other] =
                    [first, other].map(|link| format!("{} has {}", quoted(&self[link].id), metric(link)));
                let message = format!("the links of bundle {} need one metric: {one}, and {other}", quoted(&bundle.id));
                faults.add(format!("logical.bundles[{at}].links"), message);
            }
        }
    }

    /// Those of `demands` that have no fault. The others' faults are placed in the field `list`.
    pub(crate) fn checked_demands(&self, list: &str, demands: &[DemandSpec], faults: &mut Faults) -> Arc<[Demand]> {
        if demands.is_empty() {
            return Arc::default();
        }
        check_figures(list, demands, faults);
        let routers: HashMap<&String, usize> = self.routers.iter().map(|router| &router.id).zip(0..).collect();
        let bundles = self.bundles.iter().filter_map(|bundle| Some((&bundle.id, bundle.links.first()?.0)));
        let links: HashMap<&String, usize> = bundles.chain(self.links.iter().map(|link| &link.id).zip(0..)).collect();
        let mut checked = Vec::with_capacity(demands.len());
        for (at, demand) in demands.iter().enumerate() {
            let before = faults.count();
            let mut fault = |field: &str, what: String| add_fault(faults, (list, at), demand, field, &what);
            let others = demand.other_targets.iter().map(|name| ("other_targets", name));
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
            let found = demand.map(|name| RouterId(routers[name]), |name| LinkId(links[name]));
            for (number, path) in found.paths.iter().enumerate() {
                if let Err(problem) = self.follow_path(&found, path) {
                    add_fault(
                        faults,
                        (list, at),
                        demand,
                        &format!("paths[{number}]"),
                        &format!("has no such path: {problem}"),
                    );
                }
            }
            checked.push(found);
        }
        checked.into()
    }

    fn follow_path(&self, demand: &Demand, path: &[LinkId]) -> Result<(), String> {
        let (mut at, mut passed) = (demand.source, HashSet::from([demand.source]));
        for link in path.iter().map(|&link| &self[link]) {
            if at != link.a && at != link.b {
                return Err(format!("link {} does not touch {}", quoted(&link.id), quoted(&self[at].id)));
            }
            at = if at == link.a { link.b } else { link.a };
            if !passed.insert(at) {
                return Err(format!("it passes {} twice", quoted(&self[at].id)));
            }
        }
        if demand.targets().all(|&target| target != at) {
            return Err(format!("it ends at {}, not at {}", quoted(&self[at].id), quoted(&self[demand.target].id)));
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

fn check_size(demands: &[DemandSpec]) -> Result<()> {
    at_most("demands", demands.len(), MAX_DEMANDS)?;
    let listed = |demand: &DemandSpec| {
        demand.other_targets.len() + demand.paths.iter().map(|path| path.len().max(1)).sum::<usize>()
    };
    at_most("links in the paths of demands, and further targets", demands.iter().map(listed).sum(), MAX_ROUTE_FIBRES)
}

fn add_fault(faults: &mut Faults, (list, at): (&str, usize), demand: &DemandSpec, field: &str, what: &str) {
    faults.add(format!("{list}[{at}].{field}"), format!("demand {} {what}", quoted(&demand.id)));
}

fn check_figures(list: &str, demands: &[DemandSpec], faults: &mut Faults) {
    index(list, demands.iter().map(|demand| &demand.id), |_| (), faults);
    for (at, demand) in demands.iter().enumerate() {
        let mut fault = |field: &str, what: String| add_fault(faults, (list, at), demand, field, &what);
        if demand.targets().any(|target| *target == demand.source) {
            fault("target", format!("goes from {} to itself", quoted(&demand.source)));
        }
        if !(0.0..=MAX_RATE).contains(&demand.rate) {
            fault("rate", format!("has {}, not a rate from 0 to {MAX_RATE:e}", demand.rate));
        }
        if let Some(delay) = demand.max_delay_ms.filter(|delay| !(delay.is_finite() && *delay >= 0.0)) {
            fault("max_delay_ms", format!("has {delay}, not a delay of 0 or more"));
        }
        if let Some(promise) = demand.availability.filter(|promise| !(0.0..=1.0).contains(promise)) {
            fault("availability", format!("has {promise}, not an availability from 0 to 1, such as 0.9999"));
        }
    }
}

/// Checks the ratings of the list at `path`. A metric of 1 is left out, so that spelling it out changes no stored id.
fn tidy<'a>(
    path: &str,
    kind: &str,
    ratings: &[Rating],
    mut ids: impl Iterator<Item = &'a String>,
    faults: &mut Faults,
) -> Vec<Rating> {
    let mut ratings = trimmed(ratings.to_vec());
    for (at, Rating { capacity, metric }) in ratings.iter_mut().enumerate() {
        let Some(id) = ids.next() else {
            faults.add(path, format!("there are capacities or metrics for more than its {at} links"));
            break;
        };
        if let Some(capacity) = capacity.filter(|capacity| !(0.0..=MAX_RATE).contains(capacity)) {
            let message = format!("{kind} {} has {capacity}, not a capacity from 0 to {MAX_RATE:e}", quoted(id));
            faults.add(format!("{path}[{at}].capacity"), message);
        }
        if let Some(metric) = metric.filter(|metric| !(1..=MAX_METRIC).contains(metric)) {
            let message = format!("{kind} {} has {metric}, not a metric from 1 to {MAX_METRIC}", quoted(id));
            faults.add(format!("{path}[{at}].metric"), message);
        }
        metric.take_if(|metric| *metric == 1);
    }
    trimmed(ratings)
}

fn trimmed(mut ratings: Vec<Rating>) -> Vec<Rating> {
    while ratings.last() == Some(&Rating::default()) {
        ratings.pop();
    }
    ratings
}
