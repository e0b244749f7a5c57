//! Numbers every figure that is a sum over failure states, so that walking and sampling can treat them alike.
//!
//! ```text
//! | any demand unserved | share lost | share dropped, at least and at most | by link: overloaded |
//! | by demand and cause: unserved | by demand, if ends fail: its own is down |
//! | by slot, in a series: any demand is congested | by effect: share lost while it is down |
//! ```
//!
//! The share *lost* is that of the unserved demands, whole. The share *dropped* is what does not arrive.

use std::ops::Range;

use super::model::Model;
use super::served::{Cause, OwnEnds};

/// A share lost is counted in whole steps of one over this, since workers add whole numbers.
pub const SHARE_STEPS: f64 = (1_u64 << 32) as f64;
pub const ANY_UNSERVED: usize = 0;
pub const SHARE_LOST: usize = 1;
/// The two differ only by what rounding may have done.
pub const SHARE_DROPPED: [usize; 2] = [2, 3];
const FIRST_OVERLOAD: usize = 4;

/// One figure, where a range of figures to add up is asked for.
pub fn only(figure: usize) -> Range<usize> {
    figure..figure + 1
}

#[derive(Clone, Copy)]
pub struct Figures {
    links: usize,
    demands: usize,
    /// The demands, or none if their ends are not counted.
    ends: usize,
    /// The slots, or none if they do not differ.
    pub slots: usize,
    effects: usize,
    /// The most that a share can be in one state.
    share_range: f64,
}

impl Figures {
    pub fn of(model: &Model) -> Self {
        let ends = if model.own_ends == OwnEnds::Counted { model.rates.len() } else { 0 };
        let slots = model.deciding_series().map_or(0, |series| series.slots());
        Self {
            links: model.links.len(),
            demands: model.rates.len(),
            ends,
            slots,
            effects: model.uncertain,
            share_range: model.share_range(),
        }
    }

    pub fn count(self) -> usize {
        self.lost_with(self.effects)
    }

    pub fn overload(self, link: usize) -> usize {
        FIRST_OVERLOAD + link
    }

    /// The figures that add up to a demand's unavailability: one for each cause.
    pub fn unserved(self, demand: usize) -> Range<usize> {
        self.first_cause(demand)..self.first_cause(demand + 1)
    }

    pub fn unserved_by(self, demand: usize, cause: Cause) -> usize {
        self.first_cause(demand) + cause.position()
    }

    fn first_cause(self, demand: usize) -> usize {
        self.overload(self.links) + Cause::COUNT * demand
    }

    pub fn lost_with(self, effect: usize) -> usize {
        self.congested_in(self.slots) + effect
    }

    /// It is a chance given the slot, and only the listed states count toward it.
    pub fn congested_in(self, slot: usize) -> usize {
        self.end_down(self.ends) + slot
    }

    /// The most that a figure can be in one state.
    pub fn range(self, figure: usize) -> f64 {
        if self.is_share(figure) { self.share_range } else { 1.0 }
    }

    pub fn end_down(self, demand: usize) -> usize {
        self.first_cause(self.demands) + demand
    }

    pub fn is_share(self, figure: usize) -> bool {
        figure == SHARE_LOST || SHARE_DROPPED.contains(&figure) || figure >= self.lost_with(0)
    }
}
