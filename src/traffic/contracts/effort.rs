//! How much work a call may still do.

use std::time::Instant;

use crate::engine::Control;
use crate::traffic::narrowing::{EFFORT, PLANNED_TIME};

/// Until this many counted nanoseconds have been spent, they say too little of the speed. One core's is then assumed.
const LEAST_TO_TELL_SPEED: f64 = 1e7;
const NANOS_PER_SECOND: f64 = 1e9;

/// Work is counted and not timed, so that answers are repeatable. Only a time budget brings the clock in.
pub struct Effort {
    /// In counted nanoseconds.
    pub spent: f64,
    started: Instant,
}

impl Effort {
    pub fn start() -> Self {
        Self { spent: 0.0, started: Instant::now() }
    }

    /// The counted nanoseconds that are left.
    pub fn left(&self, control: &Control) -> f64 {
        let Some(time) = control.time_left() else { return (EFFORT - self.spent).max(0.0) };
        let measured = self.spent / self.started.elapsed().as_secs_f64();
        let speed = if self.spent < LEAST_TO_TELL_SPEED { NANOS_PER_SECOND } else { measured };
        PLANNED_TIME * time.as_secs_f64() * speed
    }
}
