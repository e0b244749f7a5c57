//! Which demands each state leaves unserved, and which each change makes converge.
//!
//! Stories ask, and get the number of a list at once. The lists that are new are filled later, 64 at a time, and are kept.

use hashbrown::HashMap;

use super::known::{Key, Known, ListId};
use super::lists::{DemandLists, InBatch, InLanes, List, unserved_in};
use crate::engine::Control;
use crate::error::Result;
use crate::traffic::kernel::Kernel;
use crate::traffic::lanes::LANES;

/// Sets the key of a change apart from those of states. Any number with no pattern will do.
const CHANGE_SALT: Key = 0x9e37_79b9_7f4a_7c15_f39c_c060_5ced_c835;
/// What the index takes for each list.
const BYTES_A_KEY: usize = 48;

/// What is down: effects, and links that are being restored.
#[derive(Clone, Default)]
pub struct Situation {
    pub effects: Vec<u32>,
    pub restoring: Vec<u32>,
    pub key: Key,
}

/// What one thread has found out beyond the listed states.
pub struct Verdicts<'a> {
    known: &'a Known,
    kernel: Kernel<'a>,
    pub control: &'a Control,
    index: HashMap<Key, ListId>,
    /// They are numbered on from the listed states.
    lists: DemandLists,
    waiting_states: Vec<WaitingState>,
    waiting_changes: Vec<WaitingChange>,
}

struct WaitingState {
    list: usize,
    situation: Situation,
}

struct WaitingChange {
    list: usize,
    before: Situation,
    after: Situation,
}

impl<'a> Verdicts<'a> {
    pub fn new(known: &'a Known, control: &'a Control) -> Result<Self> {
        Ok(Self {
            known,
            kernel: Kernel::new(&known.setup.model, known.graph.clone(), control)?,
            control,
            index: HashMap::new(),
            lists: DemandLists::default(),
            waiting_states: Vec::new(),
            waiting_changes: Vec::new(),
        })
    }

    /// The list of the demands that are unserved in a state that is not listed.
    pub fn unserved(&mut self, situation: &Situation) -> ListId {
        *self.index.entry(situation.key).or_insert_with(|| {
            let list = self.lists.add();
            self.waiting_states.push(WaitingState { list, situation: situation.clone() });
            (self.known.len() + list) as ListId
        })
    }

    /// The list of the demands that had a link on their paths that goes down in a change.
    pub fn converging(&mut self, before: &Situation, after: &Situation) -> ListId {
        *self.index.entry(before.key.rotate_left(1) ^ after.key ^ CHANGE_SALT).or_insert_with(|| {
            let list = self.lists.add();
            self.waiting_changes.push(WaitingChange { list, before: before.clone(), after: after.clone() });
            (self.known.len() + list) as ListId
        })
    }

    /// The lists that are yet to be filled.
    pub fn waiting(&self) -> usize {
        self.waiting_states.len() + self.waiting_changes.len()
    }

    pub fn fill_waiting(&mut self) -> Result<()> {
        for batch in std::mem::take(&mut self.waiting_states).chunks(LANES) {
            self.start(batch.iter().map(|waiting| &waiting.situation))?;
            let unserved = unserved_in(&self.known.setup.model, &mut self.kernel, batch.len())?;
            self.lists.fill(batch.iter().map(|waiting| waiting.list), unserved);
        }
        for batch in std::mem::take(&mut self.waiting_changes).chunks(LANES) {
            self.start(batch.iter().map(|waiting| &waiting.after))?;
            let after = self.kernel.what_is_up();
            self.start(batch.iter().map(|waiting| &waiting.before))?;
            let mut converging = InBatch::default();
            self.kernel.find_demands_losing_links(&after, batch.len(), |demand, lanes| {
                converging.demands.push(InLanes { demand, lanes });
            })?;
            self.lists.fill(batch.iter().map(|waiting| waiting.list), converging);
        }
        Ok(())
    }

    /// Puts one situation in each lane of the kernel.
    fn start<'s>(&mut self, situations: impl Iterator<Item = &'s Situation>) -> Result<()> {
        self.kernel.start(&self.known.setup.model.always);
        for (lane, situation) in situations.enumerate() {
            self.kernel.fail(lane, situation.effects.iter().map(|&effect| effect as usize));
            self.kernel.hold_down(lane, situation.restoring.iter().map(|&link| link as usize));
        }
        self.control.check()
    }

    /// One that has been filled.
    #[inline]
    pub fn list(&self, list: ListId) -> List<'_> {
        match (list as usize).checked_sub(self.known.len()) {
            None => self.known.unserved.get(list as usize),
            Some(own) => self.lists.get(own),
        }
    }

    /// Starts afresh if it holds more than this. No list may be waiting, and no number may be in use.
    pub fn forget_beyond(&mut self, bytes: usize) {
        if self.lists.bytes() + BYTES_A_KEY * self.index.len() > bytes {
            self.index.clear();
            self.lists = DemandLists::default();
        }
    }
}
