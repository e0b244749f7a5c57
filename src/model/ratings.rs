//! Checks capacities and metrics, and puts them on a network.

use std::sync::Arc;

use super::demands::check_size;
use super::{DemandSpec, Fibre, Link, LinkId, MAX_RATE, Network, Rating, Traffic};
use crate::error::{Faults, Result, quoted};

/// The highest metric, as in IS-IS with wide metrics (RFC 5305). The IGP does not use a direction that has it.
pub const MAX_METRIC: u32 = (1 << 24) - 1;
/// No real delay comes near this, and sums of such delays stay far from overflowing.
const MAX_DELAY_MS: f64 = 1e9;

/// A record that has a rating.
trait Rated: Clone {
    /// Where a network file lists them.
    const PATH: &str;
    const NOUN: &str;

    fn id(&self) -> &str;

    fn rating(&self) -> Rating;

    fn set_rating(&mut self, rating: Rating);
}

impl Network {
    /// The capacity and metric of a logical link, or of a fibre if there is one layer; none for an id that is out of
    /// range.
    pub fn rating(&self, link: LinkId) -> Rating {
        self.links.get(link.0).map(|link| link.rating).unwrap_or_default()
    }

    /// The ratings of all its links.
    pub fn ratings(&self) -> Vec<Rating> {
        self.links.iter().map(|link| link.rating).collect()
    }

    /// The same network with this traffic in place of its own. The error lists every fault.
    pub fn with_traffic(&self, Traffic { fibres, links, demands, timeline }: &Traffic) -> Result<Self> {
        let mut faults = Faults::default();
        let mut network = self.clone();
        network.fibres = rated(&self.fibres, fibres, &mut faults);
        if self.layered {
            network.links = rated(&self.links, links, &mut faults);
        } else {
            refuse_surplus::<Link>(links, 0, &mut faults);
        }
        network.with_checked_traffic(demands, faults)?.with_timeline(*timeline)
    }

    /// The same network with these ratings, by link, in place of its links' own.
    pub fn with_ratings(&self, ratings: &[Rating]) -> Result<Self> {
        let mut faults = Faults::default();
        let mut network = self.clone();
        if self.layered {
            network.links = rated(&self.links, ratings, &mut faults);
        } else {
            network.fibres = rated(&self.fibres, ratings, &mut faults);
        }
        network.check_ratings(&mut faults);
        faults.finish().map(|()| network)
    }

    /// Its traffic by name, as [`Self::with_traffic`] takes it. Each list of ratings ends at the last that says anything.
    pub(crate) fn traffic(&self) -> Traffic {
        let logical_links: &[Link] = if self.layered { &self.links } else { &[] };
        Traffic {
            fibres: said(&self.fibres),
            links: said(logical_links),
            demands: self.demands.iter().map(|demand| self.demand_by_name(demand)).collect(),
            timeline: self.stated_timeline(),
        }
    }

    /// Checks the ratings that its records came with, and gives it these demands. The error adds to `faults`.
    pub(super) fn with_checked_traffic(mut self, demands: &[DemandSpec], mut faults: Faults) -> Result<Self> {
        check_size(demands)?;
        self.check_ratings(&mut faults);
        self.demands = self.checked_demands("demands", demands, &mut faults).into();
        self.series = self.series.of(&self.demands);
        faults.finish().map(|()| self)
    }

    fn check_ratings(&mut self, faults: &mut Faults) {
        check(&mut self.fibres, faults);
        if self.layered {
            check(&mut self.links, faults);
            self.check_bundles(faults);
        } else if self.fibres.iter().zip(&*self.links).any(|(fibre, link)| fibre.rating != link.rating) {
            // With one layer, each link is its fibre.
            for (link, fibre) in Arc::make_mut(&mut self.links).iter_mut().zip(&*self.fibres) {
                link.rating = fibre.rating;
            }
        }
    }

    fn check_bundles(&self, faults: &mut Faults) {
        // From the router with the lower number, since a bundle's links may be listed from either end.
        let metric = |link: LinkId| {
            let link = &self.links[link];
            let [there, back] = link.rating.metrics();
            if link.a < link.b { [there, back] } else { [back, there] }
        };
        let describe = |link: LinkId| {
            let link = &self.links[link];
            match link.rating.metrics() {
                [there, back] if there == back => format!("{} has {there}", quoted(&link.id)),
                [there, back] => format!(
                    "{} has {there} from {} and {back} back",
                    quoted(&link.id),
                    quoted(&self.routers[link.a].id)
                ),
            }
        };
        for (at, bundle) in self.bundles.iter().enumerate() {
            let Some((&first, others)) = bundle.links.split_first() else { continue };
            if let Some(&other) = others.iter().find(|&&other| metric(other) != metric(first)) {
                let both = format!("{}, and {}", describe(first), describe(other));
                let message = format!("the links of bundle {} need one metric: {both}", quoted(&bundle.id));
                faults.add(format!("logical.bundles[{at}].links"), message);
            }
        }
    }
}

/// The records with these ratings, of which the list may stop short. They are still shared if none changes.
fn rated<T: Rated>(records: &Arc<[T]>, ratings: &[Rating], faults: &mut Faults) -> Arc<[T]> {
    refuse_surplus::<T>(ratings, records.len(), faults);
    let mut records = records.clone();
    if records.iter().enumerate().any(|(at, record)| record.rating() != Rating::at(ratings, at)) {
        for (at, record) in Arc::make_mut(&mut records).iter_mut().enumerate() {
            record.set_rating(Rating::at(ratings, at));
        }
    }
    records
}

fn refuse_surplus<T: Rated>(ratings: &[Rating], count: usize, faults: &mut Faults) {
    if ratings.iter().skip(count).any(|rating| *rating != Rating::default()) {
        faults.add(T::PATH, format!("there are capacities or metrics for more than its {count} links"));
    }
}

fn said<T: Rated>(records: &[T]) -> Vec<Rating> {
    let count = records.iter().rposition(|record| record.rating() != Rating::default()).map_or(0, |last| last + 1);
    records[..count].iter().map(T::rating).collect()
}

/// Checks the records' ratings. A metric of 1 is left out, so that spelling it out changes no stored id.
fn check<T: Rated>(records: &mut Arc<[T]>, faults: &mut Faults) {
    for (at, record) in records.iter().enumerate() {
        let Rating { capacity, metric, return_capacity, return_metric, delay_ms } = record.rating();
        let mut fault = |field: &str, what: String| {
            faults.add(format!("{}[{at}].{field}", T::PATH), format!("{} {} {what}", T::NOUN, quoted(record.id())));
        };
        for (field, capacity) in [("capacity", capacity), ("return_capacity", return_capacity)] {
            if let Some(capacity) = capacity.filter(|capacity| !(0.0..=MAX_RATE).contains(capacity)) {
                fault(field, format!("has {capacity}, not a capacity from 0 to {MAX_RATE:e}"));
            }
        }
        if capacity.is_none() && return_capacity.is_some() {
            fault("capacity", "has a capacity from b to a, but none from a to b".into());
        }
        for (field, metric) in [("metric", metric), ("return_metric", return_metric)] {
            if let Some(metric) = metric.filter(|metric| !(1..=MAX_METRIC).contains(metric)) {
                fault(field, format!("has {metric}, not a metric from 1 to {MAX_METRIC}"));
            }
        }
        if let Some(delay) = delay_ms.filter(|delay| !(0.0..=MAX_DELAY_MS).contains(delay)) {
            fault("delay_ms", format!("has {delay}, not a delay from 0 to {MAX_DELAY_MS:e}"));
        }
    }

    let spells_default = |record: &T| record.rating().metric == Some(1);
    if records.iter().any(spells_default) {
        for record in Arc::make_mut(records).iter_mut().filter(|record| spells_default(record)) {
            record.set_rating(Rating { metric: None, ..record.rating() });
        }
    }
}

macro_rules! rated {
    ($record:ty, $path:literal, $noun:literal) => {
        impl Rated for $record {
            const PATH: &str = $path;
            const NOUN: &str = $noun;

            fn id(&self) -> &str {
                &self.id
            }

            fn rating(&self) -> Rating {
                self.rating
            }

            fn set_rating(&mut self, rating: Rating) {
                self.rating = rating;
            }
        }
    };
}

rated!(Fibre, "physical.links", "fibre");
rated!(Link, "logical.links", "logical link");
