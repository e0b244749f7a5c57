//! Fills the slots in which a demand has no rate. None becomes a 0, which would be a guess in the network's favour.

use std::ops::Range;

use super::slots::Grid;
use super::{Subject, TimeReader};
use crate::error::{Error, Result, quoted};
use crate::formats::log::Log;
use crate::formats::notices;

/// Traffic changes little in so long. Past that, the time of day tells more than the rates beside a gap do.
const SHORT_GAP_SECONDS: usize = 3600;
/// The cycles of traffic, the likest first: a week and a day.
const CYCLE_SECONDS: [usize; 2] = [7 * 86_400, 86_400];

/// Fills and warns. What lacks the rates of most slots is refused.
pub(super) fn fill(
    all_rates: &mut [Vec<f64>],
    subjects: &[Subject],
    grid: &Grid,
    times: &TimeReader,
    log: &mut Log,
) -> Result<()> {
    // The slots that the whole file lacks.
    let mut is_empty = vec![true; grid.slots];
    for rates in all_rates.iter() {
        log.meter.check()?;
        for (is_empty, rate) in is_empty.iter_mut().zip(rates) {
            *is_empty &= rate.is_nan();
        }
    }
    let common_gaps = runs(is_empty.iter().copied());
    let empty_slots: usize = common_gaps.iter().map(Range::len).sum();
    if let Some(longest) = common_gaps.iter().max_by_key(|gap| gap.len()).filter(|_| 2 * empty_slots > grid.slots) {
        let start = times.spell(grid.start_of(longest.start));
        let problem = format!("{empty_slots} of the series' {} slots have no rates, the most from {start}", grid.slots);
        return Err(Error::invalid("", format!("{problem}: give one stretch of time, at equal steps")));
    }
    for gap in &common_gaps {
        let slots = if gap.len() == 1 { "slot" } else { "slots" };
        let start = times.spell(grid.start_of(gap.start));
        log.warn_at(notices::SERIES_SLOTS_FILLED, format!("{start} ({} {slots})", gap.len()));
    }

    // Each demand's own.
    for (rates, subject) in all_rates.iter_mut().zip(subjects) {
        log.meter.check()?;
        let gaps = runs(rates.iter().map(|rate| rate.is_nan()));
        let own_missing = gaps.iter().map(Range::len).sum::<usize>() - empty_slots;
        let given = grid.slots - empty_slots;
        if 2 * own_missing > given {
            let problem = format!("demand {} has no rate at {own_missing} of {given} times", quoted(&subject.name()));
            log.fault(
                &subject.place,
                format!("{problem}: give one for each, 0 if it sent nothing, with the demand spelt alike"),
            );
            continue;
        }
        if own_missing > 0 {
            log.warn_at(
                notices::SERIES_RATES_FILLED,
                format!("{} ({own_missing} of {given})", quoted(&subject.name())),
            );
        }
        for gap in gaps {
            fill_gap(rates, gap, grid.timeline.slot_seconds as usize);
        }
    }
    log.checkpoint()
}

/// The slots before the gap all have rates.
fn fill_gap(rates: &mut [f64], gap: Range<usize>, slot_seconds: usize) {
    let before = gap.start.checked_sub(1).map(|slot| rates[slot]);
    let beside = before.into_iter().chain(rates.get(gap.end).copied()).fold(0.0, f64::max);
    let is_long = gap.len() > 1 && gap.len() * slot_seconds > SHORT_GAP_SECONDS;
    let cycles = CYCLE_SECONDS.into_iter().filter(|&seconds| is_long && seconds.is_multiple_of(slot_seconds));
    let cycles: Vec<usize> = cycles.map(|seconds| seconds / slot_seconds).filter(|&slots| slots > 1).collect();
    for slot in gap {
        // In the first day there is none before, and a later one stands in.
        let earlier = cycles.iter().filter_map(|&cycle| slot.checked_sub(cycle));
        let alike = earlier.chain(cycles.iter().map(|&cycle| slot + cycle));
        rates[slot] = alike.filter_map(|alike| rates.get(alike).copied()).find(|rate| !rate.is_nan()).unwrap_or(beside);
    }
}

/// The stretches of slots for which `is_missing` holds.
fn runs(is_missing: impl Iterator<Item = bool>) -> Vec<Range<usize>> {
    let mut runs: Vec<Range<usize>> = Vec::new();
    for (slot, _) in is_missing.enumerate().filter(|&(_, is_missing)| is_missing) {
        match runs.last_mut() {
            Some(run) if run.end == slot => run.end += 1,
            _ => runs.push(slot..slot + 1),
        }
    }
    runs
}
