//! A process's copy of a ledger at one revision, and its traffic in the failure states.

use std::collections::{BTreeMap, BTreeSet};

use prost::Message;

use super::stored::{self, lapse_of};
use crate::api as pb;
use crate::service::CallError;
use crate::traffic::Book;

/// What a slice takes besides its encoding: its name, and its place in the maps.
const SLICE_BYTES: usize = 200;

pub(super) struct Records {
    /// That of its row, which no later ledger of the same name has.
    pub id: String,
    pub ledger: pb::Ledger,
    /// Its network with the base traffic, sealed.
    base: Vec<u8>,
    slices: BTreeMap<String, Record>,
    slice_bytes: usize,
    /// The held slices, by when they lapse.
    pub holds: BTreeSet<(i64, String)>,
    /// Made when it is first needed.
    pub book: Option<Book>,
    /// The slices that the book may have otherwise than they now are.
    pub stale: BTreeSet<String>,
    /// Those that a draft has changed. Unless it is committed, they are stale for the next.
    pub drafted: BTreeSet<String>,
}

struct Record {
    /// A `LedgerSlice`, which would take several times as much decoded.
    encoded: Vec<u8>,
    lapse: Option<i64>,
}

impl Records {
    pub fn new(id: String, mut whole: pb::GetLedgerResponse) -> Self {
        let slices = std::mem::take(&mut whole.slices);
        let mut records = Self {
            id,
            ledger: whole.ledger.take().unwrap_or_default(),
            base: stored::seal(&whole),
            slices: BTreeMap::new(),
            slice_bytes: 0,
            holds: BTreeSet::new(),
            book: None,
            stale: BTreeSet::new(),
            drafted: BTreeSet::new(),
        };
        for slice in &slices {
            records.put(&slice.id, Some(slice));
        }
        records
    }

    /// About what it takes in memory.
    pub fn bytes(&self) -> usize {
        self.base.len() + self.slice_bytes + self.book.as_ref().map_or(0, Book::bytes)
    }

    pub fn base(&self) -> Result<pb::GetLedgerResponse, CallError> {
        stored::open(&self.ledger.name, self.base.clone())
    }

    pub fn names(&self) -> impl Iterator<Item = &String> {
        self.slices.keys()
    }

    pub fn slice(&self, name: &str) -> Result<Option<pb::LedgerSlice>, CallError> {
        let decoded = self.slices.get(name).map(|record| pb::LedgerSlice::decode(&*record.encoded));
        decoded.transpose().map_err(|_| stored::damaged(&self.ledger.name))
    }

    /// Makes this the slice of that name, but not in the book. It has no checkpoint, so it is never stopped halfway.
    pub fn put(&mut self, name: &str, slice: Option<&pb::LedgerSlice>) {
        if let Some(old) = self.slices.remove(name) {
            self.slice_bytes -= SLICE_BYTES + old.encoded.len();
            if let Some(lapse) = old.lapse {
                self.holds.remove(&(lapse, name.into()));
            }
        }
        if let Some(slice) = slice {
            let record = Record { encoded: slice.encode_to_vec(), lapse: lapse_of(slice) };
            self.slice_bytes += SLICE_BYTES + record.encoded.len();
            self.holds.extend(record.lapse.map(|lapse| (lapse, name.into())));
            self.slices.insert(name.into(), record);
        }
    }
}
