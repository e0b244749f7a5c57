//! Draws, plays and scores the trials of one chunk.

use std::ops::Range;

use rand::RngExt;

use super::anchors::Anchor;
use super::playback::Player;
use super::scoring::{EFFORT, Question, Scorer, Trial};
use super::stories::{Aim, Stories, unlisted_step_cost};
use super::story::Story;
use super::terms::Span;
use super::verdicts::Verdicts;
use crate::cost::nanos;
use crate::engine::Control;
use crate::engine::random::Stream;
use crate::error::Result;
use crate::traffic::lanes::LANES;

/// Stories are scored once so many lists are waiting, which fills the kernel's batches, or once they have so many steps.
const MOST_WAITING: usize = 16 * LANES;
const MOST_STEPS: usize = 200_000;
/// What all threads keep of the states that are not listed is at most one part in this many of the memory budget, and
/// this much for each.
const MEMORY_PARTS: usize = 8;
const MOST_KEPT_BYTES: usize = 16 << 20;

/// The buffers of one thread.
pub struct Simulator<'a> {
    stories: &'a Stories,
    aim: &'a Aim,
    span: Span,
    anchor: Anchor,
    story: Story,
    /// The slots that have passed at its time 0.
    phase: f64,
    player: Player<'a>,
    scorer: Scorer<'a>,
    /// The stories that have been played, but not yet scored.
    waiting: Vec<Waiting>,
    most_kept_bytes: usize,
    steps: u64,
    unlisted_steps: u64,
}

struct Waiting {
    number: u64,
    steps: Range<usize>,
    weight: f64,
    without: Option<usize>,
    phase: f64,
    is_of_slot_start: bool,
}

impl<'a> Simulator<'a> {
    pub fn new(stories: &'a Stories, aim: &'a Aim, control: &'a Control) -> Result<Self> {
        let setup = &*stories.setup;
        let room = control.memory().limit() / MEMORY_PARTS / rayon::current_num_threads();
        Ok(Self {
            stories,
            aim,
            span: stories.focus.span(setup),
            anchor: Anchor::default(),
            story: Story::new(&setup.failures),
            phase: 0.0,
            player: Player::new(&aim.known, &aim.anchors, Verdicts::new(&aim.known, control)?),
            scorer: Scorer::new(setup, &stories.focus),
            waiting: Vec::new(),
            most_kept_bytes: room.min(MOST_KEPT_BYTES),
            steps: 0,
            unlisted_steps: 0,
        })
    }

    pub fn tally(&mut self, trials: Range<u64>, random: &mut Stream) -> Result<Vec<u64>> {
        let Stories { setup, focus, .. } = self.stories;
        let mut tally = vec![0; focus.question.tally_length(setup, self.stories.trials)];
        for number in trials.clone() {
            if !self.draw(random) {
                continue;
            }
            let weight = self.play(number, None, None, &mut tally)?;
            if matches!(focus.question, Question::Blame) {
                let mut risks: Vec<usize> = self.story.spells.iter().map(|spell| spell.risk).collect();
                risks.sort_unstable();
                risks.dedup();
                for risk in risks {
                    self.play(number, Some(risk), Some(weight), &mut tally)?;
                }
            }
        }
        self.score(&mut tally)?;

        let effort = nanos::contracts::STORY * (trials.end - trials.start) as f64
            + nanos::contracts::STEP * std::mem::take(&mut self.steps) as f64
            + nanos::contracts::ITEM * std::mem::take(&mut self.scorer.outages.items) as f64
            + unlisted_step_cost(&self.aim.known) * std::mem::take(&mut self.unlisted_steps) as f64;
        tally[EFFORT] = effort as u64;
        Ok(tally)
    }

    /// Draws the next story, and says whether anything happens in it.
    fn draw(&mut self, random: &mut Stream) -> bool {
        let Stories { setup, focus, .. } = self.stories;
        if let Question::Window { has_two_failures, first_slot } = focus.question {
            self.phase = first_slot as f64;
            self.story.draw_from_all_up(self.span.end, has_two_failures, &setup.failures, random);
            return true;
        }
        let is_of_changes = matches!(focus.question, Question::Changes);
        let anchor_span = if is_of_changes { Span::INSTANT } else { self.span };
        if !self.aim.anchors.draw(&self.aim.known, anchor_span, random, &mut self.anchor) {
            return false;
        }
        self.anchor.is_repair = is_of_changes && !setup.timing.is_plain() && random.random();
        if let Some(clock) = setup.clock {
            let slot = random.random_range(0..clock.slots) as f64;
            self.phase = if self.anchor.is_slot_start { slot } else { slot + random.random::<f64>() };
        }
        self.story.draw_around(&self.anchor, self.span, setup, random);
        true
    }

    /// Plays the story, perhaps `without` a risk, and gives its weight, unless that is given.
    fn play(&mut self, number: u64, without: Option<usize>, weight: Option<f64>, tally: &mut [u64]) -> Result<f64> {
        let first = self.player.steps.len();
        let spells = self.story.spells.iter().filter(|spell| Some(spell.risk) != without);
        let played = self.player.play(spells, self.span)?;
        let steps = first..self.player.steps.len();
        self.steps += steps.len() as u64;
        self.unlisted_steps += played.unlisted_steps;

        let weight = weight.unwrap_or(1.0 / f64::from(played.entries.max(1)));
        let is_of_slot_start = self.anchor.is_slot_start;
        self.waiting.push(Waiting { number, steps, weight, without, phase: self.phase, is_of_slot_start });
        if self.player.verdicts.waiting() >= MOST_WAITING || self.player.steps.len() >= MOST_STEPS {
            self.score(tally)?;
        }
        Ok(weight)
    }

    fn score(&mut self, tally: &mut [u64]) -> Result<()> {
        let Player { verdicts, steps, .. } = &mut self.player;
        verdicts.fill_waiting()?;
        verdicts.control.check()?;
        for Waiting { number, steps: own, weight, without, phase, is_of_slot_start } in self.waiting.drain(..) {
            self.scorer.add(
                &Trial { number, steps: &steps[own], weight, without, phase, is_of_slot_start },
                verdicts,
                tally,
            );
        }
        steps.clear();
        verdicts.forget_beyond(self.most_kept_bytes);
        Ok(())
    }
}
