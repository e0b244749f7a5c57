//! From the demands that another tool's file lists to one-way demands with ids.

use std::collections::HashSet;

use super::graph::Names;
use super::log::{Log, Place};
use super::values::{Amount, Mark, Unit};
use super::{Choices, DemandDirection, notices};
use crate::error::{FileLimit, Result, quoted};
use crate::model::{Demand, DemandSpec, MAX_DEMANDS};

/// What a demand takes on its way from the file to the checked network, besides its names.
const DEMAND_BYTES: usize = 500;

/// What a format means by a demand, where neither its row nor the user says.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Convention {
    /// The format says so.
    #[default]
    OneWay,
    BothWays,
    /// As in a list: one way, with a warning if no pair comes both ways.
    UsuallyOneWay,
    /// As in SNDlib or a triangle of a matrix: both ways, unless some pair comes both ways.
    BothWaysUnlessListedSo,
    /// A note says both ways. That could also mean that both are listed, so it holds only if no pair is.
    SaidToBeBothWays,
}

/// The demands of a file so far.
#[derive(Default)]
pub(super) struct Listed {
    entries: Vec<Entry>,
}

struct Entry {
    demand: DemandSpec,
    /// What its own row says.
    direction: Option<DemandDirection>,
}

/// A capacity or a rate that a program wrote.
pub(super) fn read_rate(
    text: &str,
    unit: Option<Unit>,
    choices: &Choices,
    place: &Place,
    log: &mut Log,
) -> Option<f64> {
    match Amount::Rate.read(text.trim(), unit.or(choices.unit_of_rates()), Some(Mark::Point)) {
        Ok((rate, unit)) => {
            note_unit(rate, unit, log);
            Some(rate)
        }
        Err(problem) => {
            log.fault(place, format!("the capacity or rate {} {problem}", quoted(text)));
            None
        }
    }
}

/// Zero is the same in any unit.
pub(super) fn note_unit(rate: f64, unit: Option<Unit>, log: &mut Log) {
    log.units.has_stated |= unit.is_some();
    log.units.has_bare |= unit.is_none() && rate != 0.0;
}

impl Listed {
    /// Adds a demand, whose id may be empty. `direction` is what its own row says.
    pub fn add(
        &mut self,
        demand: DemandSpec,
        direction: Option<DemandDirection>,
        place: &Place,
        log: &mut Log,
    ) -> Result<()> {
        if self.entries.len() >= MAX_DEMANDS {
            return Err(FileLimit::Demands { most: MAX_DEMANDS }.into());
        }
        log.meter.step()?;
        log.meter.hold(DEMAND_BYTES + 4 * (demand.id.len() + demand.source.len() + demand.target.len()))?;
        if demand.source == demand.target {
            log.remark_at(notices::DEMANDS_TO_SELF, place);
        } else {
            self.entries.push(Entry { demand, direction });
        }
        Ok(())
    }

    /// Gives each an id, and one that stands for both directions a twin.
    pub fn finish(self, convention: Convention, choices: &Choices, log: &mut Log) -> Result<Vec<DemandSpec>> {
        let usual = self.usual_direction(convention, choices, log);

        // The first demand with each id keeps it.
        let mut names = Names::with_capacity(self.entries.len());
        let is_own: Vec<bool> =
            self.entries.iter().map(|Entry { demand, .. }| !demand.id.is_empty() && names.claim(&demand.id)).collect();
        let mut demands = Vec::with_capacity(self.entries.len());
        for (Entry { mut demand, direction }, is_own) in self.entries.into_iter().zip(is_own) {
            log.meter.step()?;
            let is_named = !demand.id.is_empty();
            if is_named && !is_own {
                log.warn_of(notices::DEMAND_IDS_REPEATED, &demand.id);
                demand.id = names.fresh(&demand.id);
            } else if !is_named {
                let pair = [&demand.source, ">", &demand.target].concat();
                demand.id = names.fresh(&pair);
                if demand.id != pair && demand.id.starts_with(&pair) {
                    log.warn_of(notices::DEMAND_PAIRS_REPEATED, &pair);
                }
            }
            if direction.unwrap_or(usual) == DemandDirection::OneWay {
                demands.push(demand);
                continue;
            }

            // Add the twin for the way back.
            log.meter.hold(DEMAND_BYTES)?;
            if let Some(fee) = &mut demand.fee {
                *fee /= 2.0;
                log.warn(notices::FEES_HALVED);
            }
            let source = demand.target.clone();
            let target = demand.source.clone();
            let id = names.fresh(&if is_named { format!("{}-back", demand.id) } else { format!("{source}>{target}") });
            let other_sources = demand.other_targets.clone();
            let other_targets = demand.other_sources.clone();
            let back = Demand { id, source, target, other_sources, other_targets, ..demand.clone() };
            demands.extend([demand, back]);
        }
        Ok(demands)
    }

    /// What the demands stand for whose rows do not say.
    fn usual_direction(&self, convention: Convention, choices: &Choices, log: &mut Log) -> DemandDirection {
        if self.entries.iter().all(|entry| entry.direction.is_some()) {
            return DemandDirection::OneWay;
        }
        if let Some(chosen) = choices.demands_are {
            return chosen;
        }
        let inferred = self.direction_by(convention, log);
        log.file_mapping().demands_are = Some(inferred.into());
        inferred
    }

    fn direction_by(&self, convention: Convention, log: &mut Log) -> DemandDirection {
        // Where the format leaves no doubt, the pairs need no look.
        let doubted =
            if matches!(convention, Convention::OneWay | Convention::BothWays) { &[] } else { &self.entries[..] };
        let pairs: HashSet<_> = doubted.iter().map(|Entry { demand, .. }| (&demand.source, &demand.target)).collect();
        let has_opposites = pairs.iter().any(|&(source, target)| pairs.contains(&(target, source)));
        let is_in_doubt = match convention {
            Convention::OneWay | Convention::BothWays => false,
            Convention::UsuallyOneWay | Convention::BothWaysUnlessListedSo => !has_opposites,
            Convention::SaidToBeBothWays => pairs.iter().any(|&(source, target)| !pairs.contains(&(target, source))),
        };
        let lists_each_once =
            matches!(convention, Convention::BothWaysUnlessListedSo | Convention::SaidToBeBothWays) && !has_opposites;
        let is_both_ways = convention == Convention::BothWays || lists_each_once;
        let kind = if is_both_ways { notices::DEMANDS_BOTH_WAYS } else { notices::DEMANDS_ONE_WAY };
        if is_in_doubt {
            log.warn(kind);
        } else {
            log.remark(kind);
        }
        if is_both_ways { DemandDirection::BothWays } else { DemandDirection::OneWay }
    }
}
