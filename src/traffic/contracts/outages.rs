//! Joins the steps of a story into each demand's outages.

use super::playback::Step;
use super::terms::{Span, Timing};
use super::verdicts::Verdicts;

/// An outage that is shorter than the least by only this many hours is so by rounding: about 4 microseconds.
const ROUNDING_HOURS: f64 = 1e-9;

/// The buffers of one thread.
pub struct Outages {
    timing: Timing,
    /// By demand: its latest outage in the story at hand, which may yet grow.
    latest: Vec<Option<Span>>,
    /// The demands that have one.
    touched: Vec<u32>,
    /// The demands that have been looked at in all steps so far, as a measure of the work.
    pub items: u64,
}

impl Outages {
    pub fn new(demands: usize, timing: Timing) -> Self {
        Self { timing, latest: vec![None; demands], touched: Vec::new(), items: 0 }
    }

    /// Hands `take` each outage that counts of the demands that are `wanted`. One that is under way at an end of the story
    /// reaches to infinity.
    #[inline]
    pub fn find(
        &mut self,
        steps: &[Step],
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

        for (at, step) in steps.iter().enumerate() {
            let end = steps.get(at + 1).map_or(f64::INFINITY, |next| next.time);
            self.extend(verdicts.list(step.unserved), Span { start: step.time, end }, wanted, &mut take_if_long);
            if let Some(list) = step.converging {
                let converging = Span { start: step.time, end: step.time + self.timing.converge };
                self.extend(verdicts.list(list), converging, wanted, &mut take_if_long);
            }
        }
        for demand in self.touched.drain(..).map(|demand| demand as usize) {
            if let Some(outage) = self.latest[demand].take() {
                take_if_long(demand, outage);
            }
        }
    }

    /// Some demands are unserved for a span, which starts no earlier than any before it. An outage that it does not touch is over.
    #[inline]
    fn extend(&mut self, demands: &[u32], span: Span, wanted: &[bool], take: &mut impl FnMut(usize, Span)) {
        self.items += demands.len() as u64;
        for &demand in demands.iter().filter(|&&demand| wanted[demand as usize]) {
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
}
