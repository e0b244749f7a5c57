//! Another worker, as near as one process can come to it.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};

use crosscut::Control;
use crosscut::engine::{Spreader, Work};

/// Does all work in two halves, from a copy that has been written out and read back.
#[derive(Default)]
pub struct Elsewhere {
    /// The kinds of task that it was sent.
    pub kinds: Mutex<BTreeSet<String>>,
}

impl Elsewhere {
    pub fn control(self: &Arc<Self>) -> Control {
        Control::default().with_spreader(self.clone())
    }
}

impl Spreader for Elsewhere {
    fn spread(&self, work: &Work, control: &Control) -> Option<crosscut::Result<Vec<u64>>> {
        let text = serde_json::to_string(work).unwrap();
        self.kinds.lock().unwrap().insert(text.split('"').nth(1).unwrap().into());
        let (copy, half): (Work, _) = (serde_json::from_str(&text).unwrap(), work.chunks() / 2);
        let [first, mut second] = [0..half, half..work.chunks()].map(|chunks| copy.tally(chunks, control).unwrap());
        second.iter_mut().zip(first).for_each(|(total, part)| *total += part);
        Some(Ok(second))
    }
}
