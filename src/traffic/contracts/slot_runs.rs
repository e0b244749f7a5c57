//! In which slots of a series a state leaves a demand unserved, and when those are in a story.
//!
//! The slots follow each other in order, and the first follows the last.

use std::sync::Arc;

use hashbrown::HashMap;
use serde::{Deserialize, Serialize};

use super::terms::{SECONDS_PER_HOUR, Span};
use crate::budget::checkpoint;
use crate::traffic::lanes::{LANES, Mask, lanes_of};
use crate::traffic::series::Series;

/// How time goes through a series.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Clock {
    pub slots: usize,
    slot_seconds: f64,
}

/// Slots that follow each other. The last run of a series may go on into the next round, and then ends beyond it.
#[derive(Clone, Copy, Debug)]
pub struct Run {
    pub first: u32,
    pub end: u32,
}

/// Some slots, but neither none nor all, as runs in order that do not touch. Many demands share one.
pub type Pattern = Arc<[Run]>;

/// A demand that the state in one lane leaves unserved in only some slots.
pub struct Partly {
    pub lane: usize,
    pub demand: usize,
    pub pattern: Pattern,
}

/// Gathers the blocks of one state after another.
pub struct PatternFinder<'a> {
    series: &'a Series,
    lane: usize,
    /// By demand, and in that by block: where the state at hand leaves it unserved.
    places: HashMap<usize, Vec<Mask>>,
    found: Vec<Partly>,
}

impl<'a> PatternFinder<'a> {
    pub fn new(series: &'a Series) -> Self {
        Self { series, lane: 0, places: HashMap::new(), found: Vec::new() }
    }

    pub fn add(&mut self, lane: usize, block: usize, demand: usize, unserved: Mask) {
        if lane != self.lane {
            self.finish_state();
            self.lane = lane;
        }
        self.places.entry(demand).or_insert_with(|| vec![0; self.series.blocks()])[block] = unserved;
    }

    pub fn finish(mut self) -> Vec<Partly> {
        self.finish_state();
        self.found
    }

    fn finish_state(&mut self) {
        let mut patterns: HashMap<Vec<Mask>, Option<Pattern>> = HashMap::new();
        for (demand, places) in self.places.drain() {
            let pattern = patterns.entry(places).or_insert_with_key(|places| pattern_of(self.series, places));
            self.found.extend(pattern.clone().map(|pattern| Partly { lane: self.lane, demand, pattern }));
        }
    }
}

/// There is none if these are all the slots.
fn pattern_of(series: &Series, places: &[Mask]) -> Option<Pattern> {
    let count: usize = places.iter().map(|lanes| lanes.count_ones() as usize).sum();
    if count == series.slots() {
        return None;
    }
    let mut slots = Vec::with_capacity(count);
    for (block, &lanes) in places.iter().enumerate() {
        slots.extend(lanes_of(lanes).map(|lane| series.slot_at[block * LANES + lane] as u32));
    }
    slots.sort_unstable();

    let adjoining = slots.chunk_by(|one, next| one + 1 == *next);
    let mut runs: Vec<Run> = adjoining.map(|run| Run { first: run[0], end: run[0] + run.len() as u32 }).collect();
    if let [first, .., last] = &mut runs[..]
        && first.first == 0
        && last.end as usize == series.slots()
    {
        last.end += first.end;
        runs.remove(0);
    }
    Some(runs.into())
}

impl Clock {
    pub fn of(series: &Series) -> Self {
        Self { slots: series.slots(), slot_seconds: (series.slot_hours * SECONDS_PER_HOUR).round() }
    }

    /// A whole number of slots comes out as near as can be, so that a window of whole slots ends where the next begins.
    fn hours_of(self, slots: f64) -> f64 {
        slots * self.slot_seconds / SECONDS_PER_HOUR
    }

    pub fn slot_hours(self) -> f64 {
        self.hours_of(1.0)
    }

    /// The slots that so many hours reach into, from the start of one.
    pub fn slots_within(self, hours: f64) -> usize {
        let whole = (hours / self.slot_hours()).round();
        (if self.hours_of(whole) >= hours { whole } else { whole + 1.0 }) as usize
    }

    /// Hands `take` the parts of a finite span that a pattern covers, in order. At time 0, `phase` slots have passed.
    pub fn for_each_part(self, pattern: &[Run], phase: f64, span: Span, mut take: impl FnMut(Span)) {
        let slots = self.slots as f64;
        // A run of the round before may reach into the span.
        let mut round = ((phase + span.start / self.slot_hours()) / slots).floor() - 1.0;
        loop {
            checkpoint();
            let time_of = |slot: u32| self.hours_of(round * slots + f64::from(slot) - phase);
            for run in &pattern[pattern.partition_point(|run| time_of(run.end) <= span.start)..] {
                if time_of(run.first) >= span.end {
                    return;
                }
                take(Span { start: time_of(run.first).max(span.start), end: time_of(run.end).min(span.end) });
            }
            round += 1.0;
        }
    }

    /// The share of all slots that a pattern has. No pattern stands for all of them.
    pub fn share(self, pattern: Option<&Pattern>) -> f64 {
        pattern
            .map_or(1.0, |runs| f64::from(runs.iter().map(|run| run.end - run.first).sum::<u32>()) / self.slots as f64)
    }

    /// The share of all slots that one has and the other has not.
    pub fn share_in_only_one(self, one: Option<&Pattern>, other: Option<&Pattern>) -> f64 {
        let (Some(one), Some(other)) = (one, other) else { return (self.share(one) - self.share(other)).abs() };
        // Each end of a run, in either, starts or ends a stretch that just one has.
        let mut ends: Vec<usize> = Vec::new();
        for run in one.iter().chain(other.iter()) {
            ends.extend(self.stretches(*run).into_iter().flat_map(|stretch| [stretch.start, stretch.end]));
        }
        ends.sort();
        ends.chunks(2).map(|pair| pair[1] - pair[0]).sum::<usize>() as f64 / self.slots as f64
    }

    /// A run's slots in the next round, and in its own.
    pub fn stretches(self, run: Run) -> [std::ops::Range<usize>; 2] {
        let end = run.end as usize;
        [0..end.saturating_sub(self.slots), run.first as usize..end.min(self.slots)]
    }

    /// How often in an hour a run of a pattern starts.
    pub fn starts_an_hour(self, pattern: &[Run]) -> f64 {
        pattern.len() as f64 / self.hours_of(self.slots as f64)
    }

    /// No pattern's do so more often, since a slot lies between two runs.
    pub fn most_starts_an_hour(self) -> f64 {
        0.5 / self.slot_hours()
    }
}
