//! What links can carry, and the demands that ask for it.
//!
//! The types name routers and links by id in a checked network, and by `String` in its [`Traffic`].

use super::{CreditTier, LinkId, RouterId, Timeline};

/// What routing knows of a link. By default, nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Rating {
    /// What it carries, in the unit of the demands' rates.
    pub capacity: Option<f64>,
    /// Its IGP metric, from 1 to [`MAX_METRIC`](super::MAX_METRIC). By default 1. The IGP does not use a
    /// direction with the highest.
    pub metric: Option<u32>,
    /// What it carries from `b` to `a`, if that differs.
    pub return_capacity: Option<f64>,
    /// Its metric from `b` to `a`, if that differs.
    pub return_metric: Option<u32>,
    /// The measured one-way delay of its working route, in place of the one from its length.
    pub delay_ms: Option<f64>,
}

/// A service: this rate, one way between these routers, within this delay.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Demand<R = RouterId, L = LinkId> {
    /// Unique among demands.
    pub id: String,
    /// Where it starts.
    pub source: R,
    /// Further routers where it may start. It enters at the first of `source` and these that has a path.
    pub other_sources: Vec<R>,
    /// Where it ends.
    pub target: R,
    /// Routers that will do as well as `target`, such as further gateways. It goes to the nearest.
    pub other_targets: Vec<R>,
    /// What it sends, in the unit of the capacities. With `rates`, it is the highest of them, and may be given as 0.
    pub rate: f64,
    /// What it sends in each slot of a series. With none, it sends `rate` in all.
    pub rates: Vec<f64>,
    /// The most that its slowest path may take.
    pub max_delay_ms: Option<f64>,
    /// The availability that it is promised.
    pub availability: Option<f64>,
    /// If it has any, it takes the first of these paths that is wholly up, in place of the IGP's. A link of a bundle
    /// stands for the bundle.
    pub paths: Vec<Vec<L>>,
    /// Whether it takes the IGP's paths while all of its own are down.
    pub fallback: bool,
    /// Its class, from 0 to [`MAX_PRIORITY`](super::MAX_PRIORITY). A class gets the capacity that higher ones leave.
    pub priority: u32,
    /// The share of its traffic that congestion may drop while it still counts as served.
    pub max_loss: f64,
    /// What it pays for one period of its contract, in any one unit of money.
    pub fee: Option<f64>,
    /// What of that is paid back for a period with too much downtime.
    pub credits: Vec<CreditTier>,
}

/// A demand by name, and not yet checked.
pub type DemandSpec = Demand<String, String>;

/// Traffic to put on a network, by name.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Traffic {
    /// By fibre, in the order of the spec. It may stop short. They count only where there is no logical layer.
    pub fibres: Vec<Rating>,
    /// By logical link, likewise.
    pub links: Vec<Rating>,
    /// The demands.
    pub demands: Vec<DemandSpec>,
    /// When the slots of their rates are.
    pub timeline: Option<Timeline>,
}

impl Rating {
    /// A rating with either part or both, the same in each direction.
    pub fn new(capacity: Option<f64>, metric: Option<u32>) -> Self {
        Self { capacity, metric, ..Self::default() }
    }

    /// From `a` to `b`, and back.
    pub(crate) fn capacities(self) -> Option<[f64; 2]> {
        self.capacity.map(|there| [there, self.return_capacity.unwrap_or(there)])
    }

    /// From `a` to `b`, and back.
    pub(crate) fn metrics(self) -> [u32; 2] {
        let there = self.metric.unwrap_or(1);
        [there, self.return_metric.unwrap_or(there)]
    }

    /// The rating at a position in a list that may stop short.
    pub(crate) fn at(ratings: &[Self], position: usize) -> Self {
        ratings.get(position).copied().unwrap_or_default()
    }
}

impl<R, L> Demand<R, L> {
    /// A demand that follows the IGP, with no limit on its delay and no promise.
    pub fn new(id: impl Into<String>, source: R, target: R, rate: f64) -> Self {
        Self {
            id: id.into(),
            source,
            other_sources: Vec::new(),
            target,
            other_targets: Vec::new(),
            rate,
            rates: Vec::new(),
            max_delay_ms: None,
            availability: None,
            paths: Vec::new(),
            fallback: false,
            priority: 0,
            max_loss: 0.0,
            fee: None,
            credits: Vec::new(),
        }
    }

    /// Where it may start, in the order in which they are tried.
    pub fn sources(&self) -> impl Iterator<Item = &R> {
        std::iter::once(&self.source).chain(&self.other_sources)
    }

    /// Whether it takes the IGP's paths in any state.
    pub(crate) fn may_follow_igp(&self) -> bool {
        self.paths.is_empty() || self.fallback
    }

    /// Its target, and those that will do as well.
    pub fn targets(&self) -> impl Iterator<Item = &R> {
        std::iter::once(&self.target).chain(&self.other_targets)
    }

    /// The same with its routers and links in other terms.
    pub(super) fn map<S, M>(&self, router: impl Fn(&R) -> S, link: impl Fn(&L) -> M) -> Demand<S, M> {
        let Self {
            id,
            source,
            other_sources,
            target,
            other_targets,
            rate,
            rates,
            max_delay_ms,
            availability,
            paths,
            fallback,
            priority,
            max_loss,
            fee,
            credits,
        } = self;
        Demand {
            id: id.clone(),
            source: router(source),
            other_sources: other_sources.iter().map(&router).collect(),
            target: router(target),
            other_targets: other_targets.iter().map(&router).collect(),
            rate: *rate,
            rates: rates.clone(),
            max_delay_ms: *max_delay_ms,
            availability: *availability,
            paths: paths.iter().map(|path| path.iter().map(&link).collect()).collect(),
            fallback: *fallback,
            priority: *priority,
            max_loss: *max_loss,
            fee: *fee,
            credits: credits.clone(),
        }
    }
}

impl Traffic {
    /// Whether it says nothing.
    pub fn is_empty(&self) -> bool {
        self.demands.is_empty()
            && self.timeline.is_none()
            && self.fibres.iter().chain(&self.links).all(|rating| *rating == Rating::default())
    }
}
