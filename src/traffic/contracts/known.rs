//! The likeliest states, each judged once, with the single failures that lead from one to another.

use std::ops::Range;
use std::sync::Arc;

use hashbrown::HashMap;
use rand::RngExt;

use super::lists::{DemandLists, InBatch, unserved_in};
use super::setup::Setup;
use crate::engine::Control;
use crate::engine::likely::{Likely, STATE_BYTES};
use crate::engine::random::stream;
use crate::error::{Error, Result};
use crate::traffic::kernel::{Graph, Kernel};
use crate::traffic::walking::Kernels;

/// Names a state: the exclusive or of a random number for each thing that is down, so one change is one operation. Two
/// states have the same with a chance of 2^−128. Zobrist, "A new hashing method with application for game playing" (1970).
pub type Key = u128;
/// The number of a list of demands.
pub type ListId = u32;

/// What a state takes beside its place in the list and its demands: its entry in the index, its edges and its anchors.
const BYTES_A_STATE: usize = 250;
/// The states between two looks at the control.
const STATES_BETWEEN_CHECKS: usize = 4096;

pub struct Known {
    pub setup: Arc<Setup>,
    pub graph: Arc<Graph>,
    /// By effect that is sometimes down, and after those by link that is being restored.
    pub keys: Arc<[Key]>,
    pub likely: Likely,
    index: HashMap<Key, ListId>,
    /// By state.
    pub unserved: DemandLists,
    /// Those into states with fewer effects down come first.
    pub edges: Vec<Edge>,
    /// By state: the first effect from which on a further failure leads to a state that is not listed.
    first_beyond: Vec<u32>,
    /// In all those states, if there is a series.
    blocks_routed: usize,
}

/// One more effect leads from one listed state to another.
#[derive(Clone, Copy)]
pub struct Edge {
    pub lower: u32,
    pub upper: u32,
    pub effect: u32,
}

impl Known {
    /// Judges the states of `likely`, but for those that an `earlier` list has.
    pub fn new(setup: Arc<Setup>, likely: Likely, earlier: Option<&Self>, control: &Control) -> Result<Self> {
        let model = &setup.model;
        let graph =
            earlier.map_or_else(|| Graph::new(model, control).map(Arc::new), |known| Ok(known.graph.clone()))?;
        let mut random = stream(0, 0);
        let keys: Arc<[Key]> = (0..model.uncertain + model.links.len()).map(|_| random.random()).collect();
        let key_of = |state: usize| likely.down(state).fold(0, |key, effect| key ^ keys[effect]);

        let mut index = HashMap::with_capacity(likely.len());
        let mut unserved = DemandLists::default();
        let mut fresh = Vec::new();
        for state in 0..likely.len() {
            check_at(state, control)?;
            let key = key_of(state);
            index.insert(key, unserved.add() as ListId);
            match earlier.and_then(|known| Some(known.unserved.get(known.find(key)? as usize))) {
                Some(list) => unserved.copy(state, list),
                None => fresh.push(state),
            }
        }

        let judge = |kernel: &mut Kernel<'_>, states: &[usize]| {
            control.check()?;
            kernel.start(&model.always);
            for (lane, &state) in states.iter().enumerate() {
                kernel.fail(lane, likely.down(state));
            }
            unserved_in(model, kernel, states.len())
        };
        let mut blocks_routed = earlier.map_or(0, |known| known.blocks_routed);
        let take = |states: &[usize], batch: InBatch| {
            blocks_routed += batch.blocks_routed;
            unserved.fill(states.iter().copied(), batch);
            control.report("trying the likeliest states", states[0] as f64 / likely.len() as f64);
        };
        Kernels::new(model, &graph, control)?.run(&fresh, judge, take)?;

        // A state with one effect fewer is likelier, and so is listed too.
        let mut fewest_down_first: Vec<usize> = (0..likely.len()).collect();
        fewest_down_first.sort_by_cached_key(|&state| likely.down(state).count());
        let mut edges = Vec::new();
        let mut first_beyond = vec![0; likely.len()];
        for upper in fewest_down_first {
            check_at(upper, control)?;
            let key = key_of(upper);
            for effect in likely.down(upper) {
                let lower = index.get(&(key ^ keys[effect]));
                let &lower = lower.ok_or_else(|| Error::Failed("a list of states has a gap".into()))?;
                edges.push(Edge { lower, upper: upper as u32, effect: effect as u32 });
                first_beyond[lower as usize] = first_beyond[lower as usize].max(effect as u32 + 1);
            }
        }
        Ok(Self { setup, graph, keys, likely, index, unserved, edges, first_beyond, blocks_routed })
    }

    pub fn len(&self) -> usize {
        self.likely.len()
    }

    pub fn bytes(&self) -> usize {
        self.len() * (STATE_BYTES + BYTES_A_STATE) + self.unserved.bytes()
    }

    /// About the nanoseconds that a further state takes in all its slots, to go by those so far and one that is busy in all.
    pub fn state_cost(&self) -> f64 {
        let model = &self.setup.model;
        let blocks = self.blocks_routed + model.deciding_series().map_or(0, |series| series.blocks());
        model.state_cost() + model.block_cost() * blocks as f64 / (self.len() + 1) as f64
    }

    /// The state with this key, if it is listed.
    #[inline]
    pub fn find(&self, key: Key) -> Option<ListId> {
        self.index.get(&key).copied()
    }

    /// The probability of all the states that are not listed.
    pub fn unseen(&self) -> f64 {
        if self.likely.is_whole() { 0.0 } else { self.likely.unseen() }
    }

    /// How often an edge is crossed in an hour, in each direction. That does not depend on the shape of the repair times.
    pub fn flow(&self, edge: Edge) -> f64 {
        self.likely.probability(edge.lower as usize) * self.setup.failures.effect_rates[edge.effect as usize]
    }

    /// The effects whose failure leads from a listed state to one that is not, in stretches. The effects are in the order
    /// of their chances, so these are all from some place on that are not down already.
    pub fn effects_beyond(&self, state: usize) -> impl Iterator<Item = Range<usize>> {
        let first = self.first_beyond[state] as usize;
        let mut end = self.setup.model.uncertain;
        let gaps = self.likely.down(state).filter(move |&down| down >= first).map(Some).chain([None]);
        gaps.map(move |down| {
            let stretch = down.map_or(first, |down| down + 1)..end;
            end = down.unwrap_or(first);
            stretch
        })
    }

    /// The rate of those, while the network is in that state.
    pub fn rate_beyond(&self, state: usize) -> f64 {
        self.effects_beyond(state).map(|effects| self.setup.failures.rate_of(effects)).sum()
    }

    /// No less than how often in an hour a failure leads to a state that is not listed.
    pub fn flow_to_unlisted(&self) -> f64 {
        let from_listed = (0..self.len()).map(|state| self.likely.probability(state) * self.rate_beyond(state));
        from_listed.sum::<f64>() + self.unseen() * self.setup.failures.rate()
    }
}

fn check_at(state: usize, control: &Control) -> Result<()> {
    if state.is_multiple_of(STATES_BETWEEN_CHECKS) { control.check() } else { Ok(()) }
}
