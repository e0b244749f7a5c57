//! What a ledger holds each demand to. No bound here depends on the slices sold, so selling cannot move it.

use std::collections::{BTreeMap, HashMap};

use super::Admitter;
use crate::budget::checkpoint;
use crate::model::Demand;
use crate::reliability::Estimate;
use crate::traffic::Verdict;
use crate::traffic::answer::allowed_downtime;
use crate::traffic::survey::{Occupancy, Selection, Shift, Tally};

/// A waiver is at most this many times what is sure of a demand's downtime, so that a wide interval does not give a
/// promise away.
const WIDEST_WAIVER: f64 = 2.0;

/// The downtime that a demand is held to, since someone accepted that a new network breaks its promise.
#[derive(Clone, Debug, PartialEq)]
pub struct Waiver {
    pub demand: String,
    pub most_downtime: f64,
}

#[derive(Clone, Default)]
pub struct Promises {
    /// By position: the demands of the base traffic that are not shown to meet their targets even with nothing sold.
    pub allowances: BTreeMap<usize, Allowance>,
    /// By id.
    pub waivers: HashMap<String, f64>,
}

/// What all slices together may add to a demand's downtime.
#[derive(Clone, Copy)]
pub struct Allowance {
    /// Its downtime with nothing sold.
    unsold: Tally,
    most_harm: f64,
    /// If so, the harm may only be in states that were not judged: the demand may yet meet its target.
    must_be_unseen: bool,
}

/// How a demand fares with all that is sold.
pub struct Standing<'a> {
    pub demand: &'a Demand,
    pub unavailability: Estimate,
    /// Against its target. With none, it only has to be served while nothing fails.
    pub verdict: Verdict,
    /// Unless it is shown to be within what it is held to: the downtime that a waiver would hold it to.
    pub waiver_needed: Option<f64>,
}

impl Promises {
    /// For the base traffic, as it fares in a survey with nothing sold.
    pub fn allowances(base: &[Demand], unsold: &Occupancy, epsilon: f64) -> BTreeMap<usize, Allowance> {
        let selection = &unsold.survey.selection;
        let mut allowances = BTreeMap::new();
        for (position, (demand, &unsold)) in base.iter().zip(unsold.downtime.by_demand()).enumerate() {
            checkpoint();
            let Some(allowed) = allowed_downtime(demand) else { continue };
            let verdict = selection.verdict(unsold, allowed);
            if verdict != Verdict::Meets {
                let most_harm = epsilon * allowed.max(selection.interval(unsold).lower);
                let must_be_unseen = verdict == Verdict::Undecided;
                allowances.insert(position, Allowance { unsold, most_harm, must_be_unseen });
            }
        }
        allowances
    }

    /// Counts the same allowances from another sample. There they only have to hold.
    pub fn move_to(&mut self, unsold: &Occupancy) {
        for (&position, allowance) in &mut self.allowances {
            allowance.unsold = unsold.downtime.by_demand()[position];
            allowance.must_be_unseen = false;
        }
    }

    pub fn waive(&mut self, waivers: &[Waiver]) {
        self.waivers.extend(waivers.iter().map(|waiver| (waiver.demand.clone(), waiver.most_downtime)));
    }

    /// How a demand stands after a change, if its target allows this downtime.
    pub fn verdict(&self, id: &str, position: usize, shift: Shift, allowed: f64, selection: &Selection) -> Verdict {
        let most_downtime = self.waivers.get(id).map_or(allowed, |waived| waived.max(allowed));
        let on_downtime = selection.verdict(shift.after, most_downtime);
        let Some(allowance) = self.allowances.get(&position) else { return on_downtime };

        // Slices only add load, so the states in which it is unserved include those with nothing sold.
        let harm = Tally {
            seen: (shift.after.seen - allowance.unsold.seen).max(0.0),
            hits: shift.after.hits.saturating_sub(allowance.unsold.hits),
        };
        let mut on_harm = selection.verdict(harm, allowance.most_harm);
        if allowance.must_be_unseen && shift.harm != Tally::default() {
            on_harm = on_harm.min(Verdict::Undecided);
        }
        on_downtime.max(on_harm)
    }
}

impl Admitter {
    /// That of the demand at this position.
    pub(super) fn standing(&self, position: usize) -> Standing<'_> {
        checkpoint();
        let demand = &self.network.demands()[position];
        let selection = &self.survey().selection;
        let downtime = self.occupancy.downtime.by_demand()[position];
        let unavailability = self.estimate(downtime, selection);
        let Some(allowed) = allowed_downtime(demand) else {
            let verdict = if self.occupancy.is_served_normally(position) { Verdict::Meets } else { Verdict::Misses };
            return Standing { demand, unavailability, verdict, waiver_needed: None };
        };

        let with_allowance = (1.0 + self.options.accuracy.epsilon()) * unavailability.upper;
        let waiver = with_allowance.min(WIDEST_WAIVER * allowed.max(unavailability.lower)).min(1.0);
        let waiver_needed = self.in_doubt.contains(&position).then_some(waiver);
        Standing { demand, unavailability, verdict: selection.verdict(downtime, allowed), waiver_needed }
    }
}
