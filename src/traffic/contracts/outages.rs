//! Joins the steps of a story into each demand's outages.

use super::lists::List;
use super::scoring::Trial;
use super::setup::Setup;
use super::slot_runs::Clock;
use super::terms::{Span, Timing};
use super::verdicts::Verdicts;

/// An outage that is shorter than the least by only this many hours is so by rounding: about 4 microseconds.
const ROUNDING_HOURS: f64 = 1e-9;
/// The work of finding where a span starts in a pattern, and that of each run, in demands without one.
const ITEMS_TO_FIND_A_RUN: u64 = 10;
const ITEMS_A_RUN: u64 = 3;

/// The buffers of one thread.
pub struct Outages {
    timing: Timing,
    clock: Option<Clock>,
    /// What a story covers, and a slot to either side.
    horizon: Span,
    /// By demand: its latest outage in the story at hand, which may yet grow.
    latest: Vec<Option<Span>>,
    /// The demands that have one.
    touched: Vec<u32>,
    /// The demands that have been looked at in all steps so far, as a measure of the work.
    pub items: u64,
}

impl Outages {
    pub fn new(setup: &Setup, span: Span) -> Self {
        let slot = setup.clock.map_or(0.0, Clock::slot_hours);
        let horizon = Span { start: span.start - slot, end: span.end + slot };
        Self {
            timing: setup.timing,
            clock: setup.clock,
            horizon,
            latest: vec![None; setup.demands()],
            touched: Vec::new(),
            items: 0,
        }
    }

    /// Hands `take` each outage that counts of the demands that are `wanted`. One that is under way at an end of the story
    /// reaches beyond it.
    #[inline]
    pub fn find(
        &mut self,
        trial: &Trial<'_>,
        verdicts: &Verdicts<'_>,
        wanted: &[bool],
        mut take: impl FnMut(usize, Span),
    ) {
        let least = self.timing.min_outage - ROUNDING_HOURS;
        let mut take_if_long = |demand: usize, outage: Span| {
            if outage.hours() >= least {
                take(demand, outage);
            }
        };

        for (at, step) in trial.steps.iter().enumerate() {
            if let Some(list) = step.converging {
                let converging = Span { start: step.time, end: step.time + self.timing.converge };
                self.extend_all(verdicts.list(list), converging, trial.phase, wanted, &mut take_if_long);
            }
            let span = Span { start: step.time, end: trial.steps.get(at + 1).map_or(f64::INFINITY, |next| next.time) };
            self.extend_all(verdicts.list(step.unserved), span, trial.phase, wanted, &mut take_if_long);
        }
        for demand in self.touched.drain(..).map(|demand| demand as usize) {
            if let Some(outage) = self.latest[demand].take() {
                take_if_long(demand, outage);
            }
        }
    }

    /// Some demands are unserved for a span, or for their slots in it.
    #[inline]
    fn extend_all(
        &mut self,
        list: List<'_>,
        span: Span,
        phase: f64,
        wanted: &[bool],
        take: &mut impl FnMut(usize, Span),
    ) {
        self.items += list.demands.len() as u64;
        for (at, &demand) in list.demands.iter().enumerate().filter(|&(_, &demand)| wanted[demand as usize]) {
            let (Some(pattern), Some(clock)) = (list.pattern(at), self.clock) else {
                self.extend(demand, span, take);
                continue;
            };
            let finite = Span { start: span.start.max(self.horizon.start), end: span.end.min(self.horizon.end) };
            self.items += ITEMS_TO_FIND_A_RUN;
            clock.for_each_part(pattern, phase, finite, |part| {
                self.items += ITEMS_A_RUN;
                self.extend(demand, part, take);
            });
        }
    }

    /// The span starts no earlier than any before it. An outage that it does not touch is over.
    #[inline]
    fn extend(&mut self, demand: u32, span: Span, take: &mut impl FnMut(usize, Span)) {
        match &mut self.latest[demand as usize] {
            Some(latest) if span.start <= latest.end => latest.end = latest.end.max(span.end),
            Some(latest) => take(demand as usize, std::mem::replace(latest, span)),
            none => {
                *none = Some(span);
                self.touched.push(demand);
            }
        }
    }
}
