//! Where a story is made to start, so that few are wasted on times in which nothing happens to the demands at hand.
//!
//! A state is *watched* if one of those demands is unserved in it, or in a state with fewer effects down, or if it is not
//! listed. A period can harm them only if it *enters* the watched states: at its start, or by a failure. The expected
//! number of entries, the *scale*, is a sum over listed states. A story is drawn around one entry, picked by its share of
//! that sum, and counts for one over the entries that it has. The mean of that, times the scale, is unbiased, and each
//! trial is between 0 and 1, which is what the bounds need.
//!
//! This is the estimator of Karp, Luby and Madras, "Monte-Carlo approximation algorithms for enumeration problems",
//! Journal of Algorithms 10 (1989), 429-448, with entries in the place of clauses.

use rand::RngExt;

use super::known::{Known, ListId};
use super::terms::Span;
use crate::engine::random::{Stream, pick};

/// What is so at one moment of a story.
#[derive(Default)]
pub struct Anchor {
    pub time: f64,
    /// The effects that are down both before and after it.
    pub down: Vec<usize>,
    /// The effect that comes about just then, or ends.
    pub change: Option<usize>,
    pub is_repair: bool,
    /// Whether a slot of the series starts just then.
    pub is_slot_start: bool,
}

/// The anchors to pick from.
pub struct Anchors {
    kinds: Vec<Kind>,
    /// By kind: its weight and those of all before it.
    weight_up_to: Vec<f64>,
    /// By listed state.
    is_watched: Vec<bool>,
}

#[derive(Clone, Copy)]
enum Kind {
    /// The story starts in this listed state.
    StartIn(u32),
    StartUnlisted,
    /// A failure crosses the edge with this number.
    Edge(u32),
    /// A failure leads from this listed state to one that is not.
    Beyond(u32),
    /// Any effect fails in a state that is not listed. Nothing happens if it is down already.
    WhileUnlisted,
    /// A slot starts in this listed state.
    SlotIn(u32),
    SlotUnlisted,
}

/// Which states are watched.
#[derive(Clone, Copy)]
pub enum Watch<'a> {
    /// Those for the demands that are marked here.
    Demands(&'a [bool]),
    /// Those too, and all in which anything is down, since switching can follow any failure.
    AnyFailure(&'a [bool]),
    Everything,
    Unlisted,
}

impl Anchors {
    fn none(known: &Known, watch: Watch<'_>) -> Self {
        let harms =
            |state: usize, demands: &[bool]| known.unserved.get(state).demands.iter().any(|&at| demands[at as usize]);
        let mut is_watched: Vec<bool> = (0..known.len())
            .map(|state| match watch {
                Watch::Demands(demands) => harms(state, demands),
                Watch::AnyFailure(demands) => state > 0 || harms(state, demands),
                Watch::Everything => true,
                Watch::Unlisted => false,
            })
            .collect();
        for edge in &known.edges {
            is_watched[edge.upper as usize] |= is_watched[edge.lower as usize];
        }
        Self { kinds: Vec::new(), weight_up_to: Vec::new(), is_watched }
    }

    fn add(&mut self, kind: Kind, weight: f64) {
        if weight > 0.0 {
            self.weight_up_to.push(self.scale() + weight);
            self.kinds.push(kind);
        }
    }

    /// The states that are not listed.
    pub fn of_unlisted_states(known: &Known) -> Self {
        let mut anchors = Self::none(known, Watch::Unlisted);
        anchors.add(Kind::StartUnlisted, known.unseen());
        anchors
    }

    /// The entries into the watched states within some hours. Where a story is expected to have one anyway, every state is
    /// watched, which is plain simulation.
    pub fn of_entries(known: &Known, watch: Watch<'_>, hours: f64) -> Self {
        let mut anchors = Self::none(known, watch);
        anchors.add(Kind::StartUnlisted, known.unseen());
        for state in 0..known.len() {
            let probability = known.likely.probability(state);
            if anchors.is_watched[state] {
                anchors.add(Kind::StartIn(state as u32), probability);
            } else {
                anchors.add(Kind::Beyond(state as u32), hours * probability * known.rate_beyond(state));
            }
        }
        for (at, &edge) in known.edges.iter().enumerate() {
            if !anchors.is_watched[edge.lower as usize] && anchors.is_watched[edge.upper as usize] {
                anchors.add(Kind::Edge(at as u32), hours * known.flow(edge));
            }
        }
        let is_plain = anchors.is_watched[0];
        if anchors.scale() >= 1.0 && !is_plain { Self::of_entries(known, Watch::Everything, hours) } else { anchors }
    }

    /// The failures in an hour that lead to watched states, from any state, and the starts of slots that may start an outage.
    pub fn of_changes(known: &Known, watch: Watch<'_>) -> Self {
        let mut anchors = Self::none(known, watch);
        anchors.add(Kind::WhileUnlisted, known.unseen() * known.setup.failures.rate());
        for state in 0..known.len() {
            anchors.add(Kind::Beyond(state as u32), known.likely.probability(state) * known.rate_beyond(state));
        }
        for (at, &edge) in known.edges.iter().enumerate() {
            if anchors.is_watched[edge.upper as usize] {
                anchors.add(Kind::Edge(at as u32), known.flow(edge));
            }
        }

        // A failure stands for its repair too. Nothing goes with the start of a slot, so it has half its rate.
        let Some(clock) = known.setup.clock else { return anchors };
        anchors.add(Kind::SlotUnlisted, known.unseen() * clock.most_starts_an_hour());
        let (Watch::Demands(demands) | Watch::AnyFailure(demands)) = watch else { return anchors };
        // A link may still be waiting for restoration, which no listed state shows.
        let may_be_restoring = known.setup.timing.restore > 0.0;
        for state in 0..known.len() {
            if may_be_restoring || known.unserved.get(state).partly().any(|(demand, _)| demands[demand]) {
                anchors.add(Kind::SlotIn(state as u32), known.likely.probability(state) * clock.most_starts_an_hour());
            }
        }
        anchors
    }

    /// The sum of the weights.
    pub fn scale(&self) -> f64 {
        self.weight_up_to.last().copied().unwrap_or(0.0)
    }

    /// For a state that is listed, or is not.
    #[inline]
    pub fn is_watched(&self, state: Option<ListId>) -> bool {
        state.is_none_or(|state| self.is_watched[state as usize])
    }

    /// Picks one by its weight, with a change at a random time in `span`. It says whether anything happens. The scale must
    /// be above 0.
    pub fn draw(&self, known: &Known, span: Span, random: &mut Stream, anchor: &mut Anchor) -> bool {
        let failures = &known.setup.failures;
        let kind = self.kinds[pick(&self.weight_up_to, random.random::<f64>() * self.scale())];
        anchor.down.clear();
        anchor.is_repair = false;
        anchor.is_slot_start = matches!(kind, Kind::SlotIn(_) | Kind::SlotUnlisted);
        anchor.change = match kind {
            Kind::StartIn(state) | Kind::SlotIn(state) => {
                anchor.down.extend(known.likely.down(state as usize));
                None
            }
            Kind::StartUnlisted | Kind::SlotUnlisted => {
                known.likely.draw(random, &mut anchor.down);
                None
            }
            Kind::Edge(at) => {
                let edge = known.edges[at as usize];
                anchor.down.extend(known.likely.down(edge.lower as usize));
                Some(edge.effect as usize)
            }
            Kind::Beyond(state) => {
                anchor.down.extend(known.likely.down(state as usize));
                pick_beyond(known, state as usize, random)
            }
            Kind::WhileUnlisted => {
                known.likely.draw(random, &mut anchor.down);
                Some(failures.risks[failures.pick_risk(random)].effect)
            }
        };
        anchor.time = span.start + anchor.change.map_or(0.0, |_| random.random::<f64>() * span.hours());
        anchor.change.is_none_or(|effect| !anchor.down.contains(&effect))
    }
}

fn pick_beyond(known: &Known, state: usize, random: &mut Stream) -> Option<usize> {
    let failures = &known.setup.failures;
    let mut point = random.random::<f64>() * known.rate_beyond(state);
    let mut picked = None;
    for effects in known.effects_beyond(state).filter(|effects| !effects.is_empty()) {
        point -= failures.rate_of(effects.clone());
        picked = Some(effects);
        if point < 0.0 {
            break;
        }
    }
    picked.map(|effects| failures.pick_effect(effects, random))
}
