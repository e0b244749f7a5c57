//! Changes to a network's traffic that a question can ask for, without another network.

use crate::budget::checkpoint;
use crate::error::{Error, Faults, NetworkLimit, Result, quoted};
use crate::model::{Demand, LinkId, MAX_DEMANDS, MAX_METRIC, MAX_RATE, Network, Rating, RouterId};

/// Where the metrics come from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Metrics {
    /// The links' own, and 1 for a link that has none.
    #[default]
    Given,
    /// 1 for every link.
    Hops,
    /// The km of each working route, rounded, and at least 1. A bundle takes its longest member's.
    Kilometres,
    /// The largest capacity over the link's in each direction, times 1,000 and rounded. A bundle has the capacity of all its members.
    InverseCapacity,
}

/// The metric of the largest link under [`Metrics::InverseCapacity`]. It keeps ratios to three digits.
const REFERENCE_METRIC: f64 = 1000.0;
/// The highest metric that is made up. The IGP does not use a link with the next.
pub(super) const MAX_USABLE_METRIC: u32 = MAX_METRIC - 1;

/// Changes that are made before a question is answered. By default, none.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Changes {
    /// Multiplies every rate.
    pub scale: Option<f64>,
    /// The capacity of each link that has none.
    pub default_capacity: Option<f64>,
    /// Where the metrics come from.
    pub metrics: Metrics,
    /// The availability promised to each demand that has no promise of its own.
    pub default_availability: Option<f64>,
    /// Turns a series into one matrix, with each demand at its highest rate.
    pub peak: bool,
    /// Turns a series into one matrix, with each demand at this percentile of its own rates, from 1 to 100: the lowest
    /// rate that at least so many slots in a hundred do not exceed.
    pub percentile: Option<f64>,
}

impl Changes {
    /// The network with these changes made.
    pub fn apply(&self, network: &Network) -> Result<Network> {
        self.check()?;
        let mut ratings = network.ratings();
        for rating in &mut ratings {
            rating.capacity = rating.capacity.or(self.default_capacity);
        }
        self.set_metrics(network, &mut ratings)?;
        self.change_demands(network.with_ratings(&ratings)?)
    }

    fn check(&self) -> Result<()> {
        let mut faults = Faults::default();
        let limits = [
            ("scale", self.scale, MAX_RATE),
            ("default_capacity", self.default_capacity, MAX_RATE),
            ("default_availability", self.default_availability, 1.0),
        ];
        for (field, value, most) in limits {
            if let Some(value) = value.filter(|value| !(0.0..=most).contains(value)) {
                faults.add(field, format!("{value} is not from 0 to {most:e}"));
            }
        }
        if let Some(percentile) = self.percentile.filter(|percentile| !(1.0..=100.0).contains(percentile)) {
            faults.add("percentile", format!("{percentile} is not from 1 to 100, as 95 is"));
        }
        if self.peak && self.percentile.is_some() {
            faults.add("percentile", "ask for the peak or for a percentile, not both");
        }
        faults.finish()
    }

    fn change_demands(&self, network: Network) -> Result<Network> {
        let ends_series = network.has_series() && (self.peak || self.percentile.is_some());
        if self.scale.is_none() && self.default_availability.is_none() && !ends_series {
            return Ok(network);
        }
        let mut demands = Vec::with_capacity(network.demands().len());
        for demand in network.demands() {
            checkpoint();
            let mut demand = demand.clone().scaled(self.scale.unwrap_or(1.0));
            if ends_series && !demand.rates.is_empty() {
                demand.rate = percentile_of(std::mem::take(&mut demand.rates), self.percentile.unwrap_or(100.0));
            }
            demand.availability = demand.availability.or(self.default_availability);
            if demand.rate > MAX_RATE {
                return Err(Error::invalid(
                    "scale",
                    format!("demand {} would exceed {MAX_RATE:e}", quoted(&demand.id)),
                ));
            }
            demands.push(demand);
        }
        Ok(network.with_trusted_demands(demands))
    }

    fn set_metrics(&self, network: &Network, ratings: &mut [Rating]) -> Result<()> {
        let metrics = match self.metrics {
            Metrics::Given => return Ok(()),
            Metrics::Hops => vec![[1.0; 2]; ratings.len()],
            Metrics::Kilometres => {
                network.require_routes()?;
                let km = of_each_link(network, "length", |link| network.length_km(&network.links[link].route))?;
                by_bundle(network, km.into_iter().map(|km| [km; 2]).collect(), f64::max)
            }
            Metrics::InverseCapacity => {
                let of_links = of_each_link(network, "capacity", |link| ratings[link].capacities())?;
                let capacities = by_bundle(network, of_links, |a, b| a + b);
                let largest = capacities.iter().flatten().copied().fold(f64::MIN_POSITIVE, f64::max);
                capacities.iter().map(|both| both.map(|capacity| REFERENCE_METRIC * largest / capacity)).collect()
            }
        };
        for (rating, both) in ratings.iter_mut().zip(metrics) {
            // A direction that has been drained stays out of use.
            let is_drained = rating.metrics().map(|given| given == MAX_METRIC);
            let made_up = both.map(|metric| (metric.round() as u32).clamp(1, MAX_USABLE_METRIC));
            let [there, back] = [0, 1].map(|way| if is_drained[way] { MAX_METRIC } else { made_up[way] });
            rating.metric = Some(there);
            rating.return_metric = (back != there).then_some(back);
        }
        Ok(())
    }
}

/// By nearest rank, as transit is billed. There is at least one rate.
fn percentile_of(mut rates: Vec<f64>, percentile: f64) -> f64 {
    // 99.9% of 1,000 slots must not be rounded up to all of them.
    let rank = (percentile * rates.len() as f64 / 100.0 * (1.0 - 4.0 * f64::EPSILON)).ceil() as usize;
    let at = rank.clamp(1, rates.len()) - 1;
    *rates.select_nth_unstable_by(at, f64::total_cmp).1
}

/// A figure that the metrics need of every link. Those that lack it are refused, with its `name`.
fn of_each_link<T>(network: &Network, name: &str, figure: impl Fn(usize) -> Option<T>) -> Result<Vec<T>> {
    let mut faults = Faults::default();
    let mut figures = Vec::new();
    for (at, link) in network.links.iter().enumerate() {
        match figure(at) {
            Some(figure) => figures.push(figure),
            None => faults.add("metrics", format!("these metrics need the {name} of link {}", quoted(&link.id))),
        }
    }
    faults.finish().map(|()| figures)
}

/// Gives every member of a bundle what their figures `combine` to. Each link has one from its `a` and one from its `b`.
fn by_bundle(network: &Network, mut figures: Vec<[f64; 2]>, combine: fn(f64, f64) -> f64) -> Vec<[f64; 2]> {
    for bundle in network.bundles() {
        // Turns a member's figures to run as those of the first member do, and back again.
        let turned = |link: LinkId, [there, back]: [f64; 2]| {
            if network.links[link].a == network.links[bundle.links[0]].a { [there, back] } else { [back, there] }
        };
        let mut whole = [0.0; 2];
        for &link in &bundle.links {
            let of_link = turned(link, figures[link.0]);
            whole = [0, 1].map(|direction| combine(whole[direction], of_link[direction]));
        }
        for &link in &bundle.links {
            figures[link.0] = turned(link, whole);
        }
    }
    figures
}

/// The network with no capacities, and one demand of rate 1 for each pair of routers, named `A>B`.
pub fn every_pair(network: &Network) -> Result<Network> {
    let routers = network.routers.len();
    let pairs = routers * routers.saturating_sub(1) / 2;
    if pairs > MAX_DEMANDS {
        return Err(NetworkLimit::AllPairs { routers, pairs, most: MAX_DEMANDS }.into());
    }
    let mut demands = Vec::with_capacity(pairs);
    for a in (0..routers).map(RouterId) {
        for b in (a.0 + 1..routers).map(RouterId) {
            demands.push(Demand::new(format!("{}>{}", network.routers[a].id, network.routers[b].id), a, b, 1.0));
        }
    }
    asking_for_paths(network, demands)
}

/// The network with no capacities, and a demand of rate 1 from each of `customers` to any of `gateways`, named after the
/// customer. With no customers, every other router is one.
pub fn to_gateways(network: &Network, gateways: &[RouterId], customers: &[RouterId]) -> Result<Network> {
    network.require_ids("gateways", gateways.iter().copied())?;
    network.require_ids("customers", customers.iter().copied())?;
    let Some((&first, others)) = gateways.split_first() else {
        return Err(Error::invalid("gateways", "name at least one gateway"));
    };

    let mut is_customer = vec![customers.is_empty(); network.routers.len()];
    for customer in customers {
        is_customer[customer.0] = true;
    }
    if let Some(&both) = gateways.iter().find(|gateway| !customers.is_empty() && is_customer[gateway.0]) {
        return Err(Error::invalid("customers", format!("{} is a gateway too", quoted(&network.routers[both].id))));
    }
    for gateway in gateways {
        is_customer[gateway.0] = false;
    }
    let customers: Vec<RouterId> = (0..is_customer.len()).filter(|&at| is_customer[at]).map(RouterId).collect();
    if customers.len() * gateways.len() > MAX_DEMANDS {
        return Err(NetworkLimit::CustomersTimesGateways { most: MAX_DEMANDS }.into());
    }

    let demand = |customer: RouterId| Demand {
        other_targets: others.to_vec(),
        ..Demand::new(&network.routers[customer].id, customer, first, 1.0)
    };
    asking_for_paths(network, customers.into_iter().map(demand).collect())
}

fn asking_for_paths(network: &Network, demands: Vec<Demand>) -> Result<Network> {
    Ok(without_capacities(network)?.with_trusted_demands(demands))
}

pub(super) fn without_capacities(network: &Network) -> Result<Network> {
    let ratings: Vec<Rating> =
        network.ratings().iter().map(|rating| Rating { capacity: None, return_capacity: None, ..*rating }).collect();
    network.with_ratings(&ratings)
}
