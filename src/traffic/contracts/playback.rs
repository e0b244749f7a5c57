//! Plays a story: the states that the network passes through, with the links that are being restored.

use std::collections::VecDeque;

use hashbrown::HashMap;

use super::anchors::Anchors;
use super::known::{Key, Known, ListId};
use super::story::Spell;
use super::terms::Span;
use super::verdicts::{Situation, Verdicts};
use crate::engine::graph::PathFinder;
use crate::error::Result;

/// The most failures whose lost routes are kept: some megabytes.
const MOST_LOST_ROUTES: usize = 100_000;
/// The events between two looks at the control, since each may need a search for routes.
const EVENTS_BETWEEN_CHECKS: usize = 256;

/// What holds from one moment to the next step. The first step of a story starts at minus infinity.
#[derive(Clone, Copy)]
pub struct Step {
    pub time: f64,
    pub unserved: ListId,
    /// The demands that start to converge at that moment.
    pub converging: Option<ListId>,
}

/// What a story came to, beside its steps.
#[derive(Clone, Copy, Default)]
pub struct Played {
    /// How often it entered the watched states.
    pub entries: u32,
    /// Its steps in states that are not listed.
    pub unlisted_steps: u64,
}

#[derive(Clone, Copy)]
struct Event {
    time: f64,
    effect: u32,
    is_failure: bool,
}

/// A link's restoration ends.
#[derive(Clone, Copy)]
struct Release {
    time: f64,
    link: u32,
}

/// The buffers of one thread.
pub struct Player<'a> {
    known: &'a Known,
    anchors: &'a Anchors,
    pub verdicts: Verdicts<'a>,
    /// Of all stories since they were last cleared.
    pub steps: Vec<Step>,
    events: Vec<Event>,
    now: Situation,
    before: Situation,
    /// The key of the effects alone.
    effects_key: Key,
    /// Numbered as the keys: how many risks have each effect down, and how many lost routes each link.
    causes: Vec<u32>,
    /// The earliest first, since all restorations take equally long.
    releases: VecDeque<Release>,
    /// By the key of a state and the effect that then fails.
    lost_routes: HashMap<(Key, u32), Vec<u32>>,
    finder: PathFinder,
    was_watched: bool,
    played: Played,
}

impl<'a> Player<'a> {
    pub fn new(known: &'a Known, anchors: &'a Anchors, verdicts: Verdicts<'a>) -> Self {
        Self {
            known,
            anchors,
            verdicts,
            steps: Vec::new(),
            events: Vec::new(),
            now: Situation::default(),
            before: Situation::default(),
            effects_key: 0,
            causes: vec![0; known.keys.len()],
            releases: VecDeque::new(),
            lost_routes: HashMap::new(),
            finder: known.setup.restoration.finder(),
            was_watched: false,
            played: Played::default(),
        }
    }

    /// Adds the steps of a story within `span`.
    pub fn play<'s>(&mut self, spells: impl Iterator<Item = &'s Spell>, span: Span) -> Result<Played> {
        self.reset();
        for spell in spells {
            let effect = self.known.setup.failures.risks[spell.risk].effect as u32;
            if spell.start < span.start {
                self.count_effect(effect, true);
            } else {
                self.events.push(Event { time: spell.start, effect, is_failure: true });
            }
            if spell.end <= span.end {
                self.events.push(Event { time: spell.end, effect, is_failure: false });
            }
        }
        // The sort is stable, so even a spell of no length starts before it ends.
        self.events.sort_by(|one, other| one.time.total_cmp(&other.time));

        self.add_step(f64::NEG_INFINITY, None);
        for at in 0..self.events.len() {
            if (at + 1).is_multiple_of(EVENTS_BETWEEN_CHECKS) {
                self.verdicts.control.check()?;
            }
            let event = self.events[at];
            self.release_until(event.time);
            let is_fresh_failure = event.is_failure && self.causes[event.effect as usize] == 0;
            if is_fresh_failure && self.known.setup.timing.switching() > 0.0 {
                self.fail_with_switching(event);
            } else if self.count_effect(event.effect, event.is_failure) {
                self.add_step(event.time, None);
            }
        }
        self.release_until(span.end);
        Ok(self.played)
    }

    fn reset(&mut self) {
        let effects = self.known.setup.model.uncertain;
        for effect in self.now.effects.drain(..) {
            self.causes[effect as usize] = 0;
        }
        for link in self.now.restoring.drain(..) {
            self.causes[effects + link as usize] = 0;
        }
        self.now.key = 0;
        self.effects_key = 0;
        self.events.clear();
        self.releases.clear();
        self.was_watched = false;
        self.played = Played::default();
    }

    /// Counts one risk of an effect as down, or as mended. It says whether that changes the effect.
    #[inline]
    fn count_effect(&mut self, effect: u32, is_down: bool) -> bool {
        let changes = count(&mut self.causes[effect as usize], is_down, effect, &mut self.now.effects);
        if changes {
            self.effects_key ^= self.known.keys[effect as usize];
            self.now.key ^= self.known.keys[effect as usize];
        }
        changes
    }

    /// The same for one restoration of a link.
    fn count_restoration(&mut self, link: u32, is_down: bool) -> bool {
        let at = self.known.setup.model.uncertain + link as usize;
        let changes = count(&mut self.causes[at], is_down, link, &mut self.now.restoring);
        if changes {
            self.now.key ^= self.known.keys[at];
        }
        changes
    }

    fn fail_with_switching(&mut self, Event { time, effect, .. }: Event) {
        let setup = &*self.known.setup;
        self.before.effects.clone_from(&self.now.effects);
        self.before.restoring.clone_from(&self.now.restoring);
        self.before.key = self.now.key;

        if setup.timing.restore > 0.0 {
            if self.lost_routes.len() > MOST_LOST_ROUTES {
                self.lost_routes.clear();
            }
            let links = self.lost_routes.entry((self.effects_key, effect)).or_insert_with(|| {
                setup.restoration.links_losing_routes(
                    &setup.model,
                    &self.now.effects,
                    effect as usize,
                    &mut self.finder,
                )
            });
            let earlier = self.releases.len();
            self.releases.extend(links.iter().map(|&link| Release { time: time + setup.timing.restore, link }));
            for at in earlier..self.releases.len() {
                self.count_restoration(self.releases[at].link, true);
            }
        }

        self.count_effect(effect, true);
        let converging = (setup.timing.converge > 0.0).then(|| self.verdicts.converging(&self.before, &self.now));
        self.add_step(time, converging);
    }

    /// Ends the restorations that are over by this time. The links that lost their routes together come back together.
    #[inline]
    fn release_until(&mut self, time: f64) {
        while let Some(first) = self.releases.front().copied().filter(|release| release.time <= time) {
            let mut changes = false;
            while let Some(release) = self.releases.pop_front_if(|release| release.time == first.time) {
                changes |= self.count_restoration(release.link, false);
            }
            if changes {
                self.add_step(first.time, None);
            }
        }
    }

    #[inline]
    fn add_step(&mut self, time: f64, converging: Option<ListId>) {
        let listed = self.known.find(self.effects_key);
        let is_watched = self.anchors.is_watched(listed);
        self.played.entries += u32::from(is_watched && !self.was_watched);
        self.played.unlisted_steps += u64::from(listed.is_none());
        self.was_watched = is_watched;

        let unserved = match listed {
            Some(state) if self.now.restoring.is_empty() => state,
            _ => self.verdicts.unserved(&self.now),
        };
        self.steps.push(Step { time, unserved, converging });
    }
}

/// Adds a cause for which an item is down, or takes one away, and keeps the list of those that are. It says whether that
/// changes.
#[inline]
fn count(causes: &mut u32, is_down: bool, item: u32, down: &mut Vec<u32>) -> bool {
    if is_down {
        *causes += 1;
        if *causes == 1 {
            down.push(item);
        }
        *causes == 1
    } else {
        *causes -= 1;
        if *causes == 0 {
            down.retain(|&other| other != item);
        }
        *causes == 0
    }
}
