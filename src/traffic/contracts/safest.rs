//! The safest time in a series for a window.
//!
//! Best is the start at which the work itself leaves the fewest demands unserved, counted in each of the window's slots.
//! Of those, it is the one at which one more failure is expected to do so least, and then the one with the least traffic.

use super::slot_runs::{Clock, Run};

/// Weights are whole numbers of steps of one over this, so that equal windows have equal sums.
const STEPS: f64 = (1_u64 << 40) as f64;

/// A sum for each slot.
struct BySlot {
    /// Each less the one before.
    rises: Vec<i128>,
}

pub struct Dangers {
    clock: Clock,
    by_the_work: BySlot,
    by_a_failure: BySlot,
}

impl BySlot {
    fn add(&mut self, clock: Clock, pattern: &[Run], weight: f64) {
        let steps = (weight * STEPS).ceil() as i128;
        for stretch in pattern.iter().flat_map(|&run| clock.stretches(run)) {
            self.rises[stretch.start] += steps;
            self.rises[stretch.end] -= steps;
        }
    }

    fn sums(&self) -> Vec<i128> {
        let mut sum = 0;
        let mut sums = Vec::with_capacity(self.rises.len());
        for rise in &self.rises[..self.rises.len() - 1] {
            sum += rise;
            sums.push(sum);
        }
        sums
    }
}

impl Dangers {
    pub fn new(clock: Clock) -> Self {
        let nothing = || BySlot { rises: vec![0; clock.slots + 1] };
        Self { clock, by_the_work: nothing(), by_a_failure: nothing() }
    }

    /// The work leaves a demand unserved in some slots. One that is so in all of them makes no start better than another.
    pub fn add_by_the_work(&mut self, pattern: &[Run]) {
        self.by_the_work.add(self.clock, pattern, 1.0);
    }

    /// The same for one more failure, which is this share of all failures.
    pub fn add_by_a_failure(&mut self, pattern: &[Run], share: f64) {
        self.by_a_failure.add(self.clock, pattern, share);
    }

    /// The slot in which a window of so many hours had best start, given each slot's traffic.
    pub fn safest_start(&self, hours: f64, traffic: &[f64]) -> usize {
        let highest = traffic.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        let traffic = traffic.iter().map(|total| (total / highest * STEPS) as i128).collect();
        // Whole rounds of the series are the same from any start.
        let length = self.clock.slots_within(hours) % self.clock.slots;
        let scores = [self.by_the_work.sums(), self.by_a_failure.sums(), traffic].map(|sums| in_windows(&sums, length));
        (0..self.clock.slots).min_by_key(|&start| scores.each_ref().map(|by_start| by_start[start])).unwrap_or(0)
    }
}

/// By first slot: the sum over `length` slots.
fn in_windows(by_slot: &[i128], length: usize) -> Vec<i128> {
    let mut sum: i128 = by_slot[..length].iter().sum();
    let mut sums = Vec::with_capacity(by_slot.len());
    for (start, leaving) in by_slot.iter().enumerate() {
        sums.push(sum);
        sum += by_slot[(start + length) % by_slot.len()] - leaving;
    }
    sums
}
