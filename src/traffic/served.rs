//! The one rule for when a demand is served: it has a path, loses no more than it may, and keeps its limit on delay.
//!
//! Other modules measure, and this one decides:
//!
//! - [`judge`] gives the states in which a demand is unserved, and why, from what was measured of its [`Paths`].
//! - [`LoadLimit`] says when an arc is overloaded. It also solves that for the room left, the capacity needed and the
//!   growth allowed, which admission, sizing and headroom ask for.
//!   An arc is overloaded *for a class* by the load of that class and the higher ones.
//! - [`Grade`] is a demand's class, and how much congestion may drop of it.
//! - [`PathLimits`] is what a demand asks of its paths, whatever the loads.
//!
//! A demand with no path limits is served wherever it has a path and crosses no overloaded arc. The kernel and the
//! comparison of metrics rely on that to skip work.

use serde::{Deserialize, Serialize};

use super::lanes::{Mask, has_lane};
use crate::model::Demand;

/// A load or a delay is too high only if it is above its limit by more than this share.
const TOLERANCE: f64 = 1e-9;
/// A factor on the rates stays this share inside the tolerance, since `digits.rs` may round it up by a tenth of this.
const PRINTING_MARGIN: f64 = 1e-11;
/// Light in fibre.
pub const KM_PER_MS: f64 = 200.0;

/// Why a demand is unserved. Only the first that applies counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Cause {
    /// No path is left.
    NoPath,
    /// It crosses a link in a direction that is overloaded for its class, and loses more than it may.
    Congestion,
    /// Its slowest path takes longer than it may.
    Delay,
}

impl Cause {
    /// Every cause, in the order in which they are declared.
    pub(crate) const ALL: [Self; 3] = [Self::NoPath, Self::Congestion, Self::Delay];
    pub(super) const COUNT: usize = Self::ALL.len();

    /// Its name, for people.
    pub fn name(self) -> &'static str {
        match self {
            Self::NoPath => "no path",
            Self::Congestion => "congestion",
            Self::Delay => "delay",
        }
    }

    /// Its place in [`Self::ALL`].
    pub(super) fn position(self) -> usize {
        self as usize
    }

    /// Whether it can apply in any state to a demand with these limits.
    pub(super) fn can_apply(self, limits: PathLimits, has_capacities: bool) -> bool {
        match self {
            Self::NoPath => true,
            Self::Congestion => has_capacities,
            Self::Delay => limits.delay.is_some(),
        }
    }
}

/// What was measured of one demand's paths in a batch of states. Each answer is the lanes in which it holds.
pub trait Paths {
    fn exist(&self) -> Mask;

    /// Any of them crosses an arc that [`LoadLimit`] takes for overloaded for its class, and it loses more than its
    /// [`Grade`] allows.
    fn cross_an_overload(&self) -> Mask;

    /// The longest of them exceeds the limit.
    fn exceed(&self, limit: DelayLimit) -> Mask;
}

/// The rule: in which of `lanes` a demand with these paths and limits is unserved, and why.
#[inline(always)]
pub fn judge(paths: &impl Paths, limits: PathLimits, lanes: Mask) -> Unserved {
    let mut unserved = Unserved::default();
    let mut served = lanes;
    for cause in Cause::ALL {
        let applies = match cause {
            Cause::NoPath => !paths.exist(),
            Cause::Congestion => paths.cross_an_overload(),
            Cause::Delay => limits.delay.map_or(0, |limit| paths.exceed(limit)),
        };
        unserved.by_cause[cause.position()] = served & applies;
        served &= !applies;
    }
    unserved
}

/// The lanes in which a demand is unserved. Each is under the first cause that applies.
#[derive(Clone, Copy, Debug, Default)]
pub struct Unserved {
    by_cause: [Mask; Cause::COUNT],
}

/// What a demand's own ends count for. Such an end is down when all its sources are, or all its targets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum OwnEnds {
    /// Neither a router nor a site can fail.
    NeverDown,
    Counted,
    /// While one is down, the demand counts as served.
    LeftOut,
}

impl Unserved {
    /// Adds what was judged of the same demand in other lanes.
    pub fn and(self, other: Self) -> Self {
        Self { by_cause: std::array::from_fn(|cause| self.by_cause[cause] | other.by_cause[cause]) }
    }

    #[inline(always)]
    pub fn by(&self, cause: Cause) -> Mask {
        self.by_cause[cause.position()]
    }

    /// The same for a demand whose own end is down in some lanes.
    #[inline(always)]
    pub fn with_end_down(self, lanes: Mask, own_ends: OwnEnds) -> Self {
        if own_ends == OwnEnds::LeftOut { self.without_no_path(lanes) } else { self }
    }

    /// For any cause.
    #[inline(always)]
    pub fn lanes(&self) -> Mask {
        self.by_cause.iter().fold(0, |all, lanes| all | lanes)
    }

    #[inline(always)]
    pub fn by_cause(&self) -> impl Iterator<Item = (Cause, Mask)> {
        Cause::ALL.into_iter().zip(self.by_cause)
    }

    /// The first cause that applies in any lane, as if it did in these.
    pub fn first_cause_in(&self, lanes: Mask) -> Self {
        let first = self.by_cause.iter().position(|&own| own != 0);
        Self { by_cause: std::array::from_fn(|cause| if Some(cause) == first { lanes } else { 0 }) }
    }

    /// The same without some of the lanes in which it has no path.
    pub fn without_no_path(mut self, lanes: Mask) -> Self {
        self.by_cause[Cause::NoPath.position()] &= !lanes;
        self
    }

    pub fn cause_in(&self, lane: usize) -> Option<Cause> {
        self.by_cause().find(|&(_, lanes)| has_lane(lanes, lane)).map(|(cause, _)| cause)
    }
}

/// How a demand fares on an overloaded arc.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Grade {
    /// The place of its priority among those of the model, the lowest first.
    pub class: usize,
    pub max_loss: f64,
}

impl Grade {
    /// If not, any arc that is overloaded for its class leaves it unserved, and its loss need not be measured.
    #[inline(always)]
    pub fn allows_loss(self) -> bool {
        self.max_loss > 0.0
    }

    #[inline(always)]
    pub fn is_exceeded_by(self, loss: f64) -> bool {
        loss > self.max_loss * (1.0 + TOLERANCE)
    }
}

/// What a demand asks of its paths, whatever the loads. It goes to other workers as part of the model.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(transparent)]
pub struct PathLimits {
    pub delay: Option<DelayLimit>,
}

impl PathLimits {
    pub fn of(demand: &Demand) -> Self {
        Self { delay: demand.max_delay_ms.map(DelayLimit::from_ms) }
    }

    /// Whether the demand can be unserved on paths that are up and have room. If so, its paths have to be measured.
    #[inline(always)]
    pub fn are_set(self) -> bool {
        let Self { delay } = self;
        delay.is_some()
    }
}

/// When a path is too slow.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(transparent)]
pub struct DelayLimit {
    max_km: f64,
}

impl DelayLimit {
    fn from_ms(ms: f64) -> Self {
        Self { max_km: (ms * KM_PER_MS * (1.0 + TOLERANCE)).min(f64::MAX) }
    }

    #[inline(always)]
    pub fn is_exceeded_by(self, km: f64) -> bool {
        km > self.max_km
    }

    /// The longest path that keeps it.
    pub fn max_km(self) -> f64 {
        self.max_km
    }
}

/// When an arc is overloaded.
#[derive(Clone, Copy)]
pub struct LoadLimit {
    /// The utilisation that was asked for.
    nominal: f64,
    /// The same with the tolerance.
    tolerated: f64,
}

/// The utilisations between which a rounded load may or may not be an overload.
#[derive(Clone, Copy)]
pub struct DoubtfulRange {
    pub lowest: f64,
    pub highest: f64,
}

impl LoadLimit {
    pub fn new(max_utilisation: f64) -> Self {
        Self { nominal: max_utilisation, tolerated: max_utilisation * (1.0 + TOLERANCE) }
    }

    #[inline(always)]
    pub fn is_overloaded(self, load: f64, capacity: f64) -> bool {
        load > self.tolerated * capacity
    }

    /// The share of a class that an arc drops, if it is overloaded for that class. `load` includes the `higher` classes'.
    #[inline(always)]
    pub fn loss(self, load: f64, higher: f64, capacity: f64) -> f64 {
        let excess = (load - self.nominal * capacity).max(0.0);
        let own = load - higher;
        if excess < own { excess / own } else { 1.0 }
    }

    pub fn allows_utilisation(self, utilisation: f64) -> bool {
        utilisation <= self.tolerated
    }

    /// The further load that an arc takes. It is below 0 just if the arc is overloaded.
    #[inline(always)]
    pub fn room(self, load: f64, capacity: f64) -> f64 {
        self.tolerated * capacity - load
    }

    /// The most [`Self::room`] that a full arc can seem to have, from the tolerance and from rounding.
    pub fn room_when_full(capacity: f64) -> f64 {
        2.0 * TOLERANCE * capacity
    }

    /// The least capacity that a load does not overload.
    #[inline(always)]
    pub fn capacity_needed(self, load: f64) -> f64 {
        load / self.tolerated
    }

    /// The load that fills a capacity, and uses none of the tolerance.
    pub fn nominal_load(self, capacity: f64) -> f64 {
        self.nominal * capacity
    }

    /// For loads that may be wrong by this share.
    pub fn doubtful_range(self, rounding: f64) -> DoubtfulRange {
        let margin = TOLERANCE + rounding;
        DoubtfulRange { lowest: self.nominal * (1.0 - margin), highest: self.nominal * (1.0 + margin) }
    }

    /// Adds the tolerance to a factor on the rates that brings an arc to its [`Self::nominal_load`]. Loads that are found
    /// again at the result may differ by the share `rounding`, and still do not overload that arc.
    pub fn tolerated_factor(nominal_factor: f64, rounding: f64) -> f64 {
        nominal_factor * (1.0 + (TOLERANCE - PRINTING_MARGIN - rounding).max(0.0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Measured {
        exist: Mask,
        overloaded: Mask,
        slow: Mask,
    }

    impl Paths for Measured {
        fn exist(&self) -> Mask {
            self.exist
        }

        fn cross_an_overload(&self) -> Mask {
            self.overloaded
        }

        fn exceed(&self, _: DelayLimit) -> Mask {
            self.slow
        }
    }

    #[test]
    fn the_causes_are_listed_in_their_order() {
        assert!(Cause::ALL.into_iter().map(Cause::position).eq(0..Cause::COUNT));
    }

    #[test]
    fn only_the_first_cause_counts_and_only_in_the_lanes_asked_about() {
        let paths = Measured { exist: 0b01110, overloaded: 0b00011, slow: 0b00111 };
        let unserved = judge(&paths, PathLimits { delay: Some(DelayLimit::from_ms(1.0)) }, 0b01111);
        let causes: Vec<_> = (0..5).map(|lane| unserved.cause_in(lane)).collect();
        assert_eq!(causes, [Some(Cause::NoPath), Some(Cause::Congestion), Some(Cause::Delay), None, None]);
    }
}
