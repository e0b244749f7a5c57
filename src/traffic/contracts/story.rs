//! Draws a *story*: when each risk is down within a span of time.
//!
//! Each risk is an alternating renewal process, which in the long run looks the same backwards. So given what is down at
//! one moment, the past is drawn just as the future is. The work goes with the failures, and not with the risks.

use rand::RngExt;
use rand_distr::Exp1;

use super::anchors::Anchor;
use super::failures::Failures;
use super::setup::Setup;
use super::terms::Span;
use crate::engine::random::Stream;

/// One risk is down from its failure to its repair.
#[derive(Clone, Copy)]
pub struct Spell {
    pub risk: usize,
    pub start: f64,
    pub end: f64,
}

/// The buffers of one thread, with the latest story.
pub struct Story {
    pub spells: Vec<Spell>,
    /// By risk: how far from the anchor it stays down, in the direction that is being drawn.
    down_for: Vec<f64>,
    risks: Vec<usize>,
}

#[derive(Clone, Copy)]
enum Direction {
    Future,
    Past,
}

impl Story {
    pub fn new(failures: &Failures) -> Self {
        Self { spells: Vec::new(), down_for: vec![0.0; failures.risks.len()], risks: Vec::new() }
    }

    /// A story of the long run, given its anchor.
    pub fn draw_around(&mut self, anchor: &Anchor, span: Span, setup: &Setup, random: &mut Stream) {
        let failures = &setup.failures;
        let time = anchor.time;
        self.spells.clear();

        // The anchor falls anywhere in the repairs that are under way.
        self.risks.clear();
        for &effect in &anchor.down {
            failures.pick_risks_down(effect, setup.model.effects[effect].down, random, &mut self.risks);
        }
        for &risk in &self.risks {
            let hours = failures.draw_repair_under_way(risk, random);
            let past = hours * random.random::<f64>();
            // However short the repair, it is under way on both sides of the anchor.
            let start = (time - past).min(time.next_down());
            let end = (time + (hours - past)).max(time.next_up());
            self.spells.push(Spell { risk, start, end });
        }
        if let Some(effect) = anchor.change {
            let risk = failures.pick_risk_of(effect, random);
            let hours = failures.draw_repair(risk, random);
            let [start, end] = if anchor.is_repair { [time - hours, time] } else { [time, time + hours] };
            self.spells.push(Spell { risk, start, end });
        }

        let at_anchor = self.spells.len();
        self.draw_failures(Direction::Future, time, span.end - time, at_anchor, failures, random);
        self.draw_failures(Direction::Past, time, time - span.start, at_anchor, failures, random);
    }

    /// A story from time 0 with nothing down, given that at least one failure, or two, would come within `hours`. One that
    /// comes to a risk that is down counts, though it does nothing.
    pub fn draw_from_all_up(&mut self, hours: f64, are_two: bool, failures: &Failures, random: &mut Stream) {
        let rate = failures.rate();
        let any_within = |hours: f64| -(-rate * hours).exp_m1();
        let first_within =
            |hours: f64, random: &mut Stream| -(-random.random::<f64>() * any_within(hours)).ln_1p() / rate;

        // The first is kept with the chance that another follows in time, which is at least a half on average.
        let mut time = first_within(hours, random);
        while are_two && random.random::<f64>() * any_within(hours) > any_within(hours - time) {
            time = first_within(hours, random);
        }
        let risk = failures.pick_risk(random);
        let first = Spell { risk, start: time, end: time + failures.draw_repair(risk, random) };
        self.spells.clear();
        self.spells.push(first);

        if are_two {
            time += first_within(hours - time, random);
            let risk = failures.pick_risk(random);
            if risk != first.risk || time > first.end {
                self.spells.push(Spell { risk, start: time, end: time + failures.draw_repair(risk, random) });
            }
        }
        self.draw_failures(Direction::Future, time, hours - time, self.spells.len(), failures, random);
    }

    /// Adds the spells that begin within `hours` of `time`, seen from there. The first `given` spells may be under way.
    fn draw_failures(
        &mut self,
        direction: Direction,
        time: f64,
        hours: f64,
        given: usize,
        failures: &Failures,
        random: &mut Stream,
    ) {
        if hours <= 0.0 {
            return;
        }
        for spell in &self.spells[..given] {
            self.down_for[spell.risk] = match direction {
                Direction::Future => spell.end - time,
                Direction::Past => time - spell.start,
            };
        }

        // Failures come at the rate of all risks together. One that comes to a risk that is down does nothing.
        let mean_gap = 1.0 / failures.rate();
        let mut distance = mean_gap * random.sample::<f64, _>(Exp1);
        while distance < hours {
            let risk = failures.pick_risk(random);
            if distance > self.down_for[risk] {
                let further = distance + failures.draw_repair(risk, random);
                self.down_for[risk] = further;
                self.spells.push(match direction {
                    Direction::Future => Spell { risk, start: time + distance, end: time + further },
                    Direction::Past => Spell { risk, start: time - further, end: time - distance },
                });
            }
            distance += mean_gap * random.sample::<f64, _>(Exp1);
        }
        for spell in &self.spells {
            self.down_for[spell.risk] = 0.0;
        }
    }
}
