//! Changes to a ledger that are not committed yet.
//!
//! The records stay as they are until the commit. The book follows the draft, but only when it is asked for, and the next
//! draft puts it right. So a draft can be dropped at any moment.

use std::collections::{BTreeMap, BTreeSet};

use super::records::Records;
use super::stored::{self, lapse_of, seal};
use crate::api::{self as pb, LedgerChange};
use crate::engine::Control;
use crate::service::CallError;
use crate::service::listing::timestamp;
use crate::store::{LedgerRow, LedgerWrite, now_millis};
use crate::traffic::Book;

/// With more stale slices, routing all the traffic afresh is quicker than changing each.
const MOST_STALE: usize = 100;

pub(super) struct Draft<'a> {
    records: &'a mut Records,
    control: &'a Control,
    /// As it will be, but for what [`Self::prepare`] works out.
    pub ledger: pb::Ledger,
    entries: Vec<pb::LedgerEntry>,
    /// By name. `None` is for one that is gone.
    slices: BTreeMap<String, Option<pb::LedgerSlice>>,
    /// A new network, sealed.
    network: Option<Vec<u8>>,
}

impl<'a> Draft<'a> {
    pub fn new(records: &'a mut Records, control: &'a Control) -> Self {
        records.stale.append(&mut records.drafted);
        let ledger = records.ledger.clone();
        Self { records, control, ledger, entries: Vec::new(), slices: BTreeMap::new(), network: None }
    }

    pub fn records(&self) -> &Records {
        self.records
    }

    /// The ledger's, once this is committed.
    pub fn revision(&self) -> u64 {
        self.records.ledger.revision + self.entries.len() as u64
    }

    pub fn slice(&self, name: &str) -> Result<Option<pb::LedgerSlice>, CallError> {
        self.slices.get(name).map_or_else(|| self.records.slice(name), |drafted| Ok(drafted.clone()))
    }

    /// Makes this the slice of that name, with an entry in the history.
    pub fn record(&mut self, change: LedgerChange, name: &str, slice: Option<pb::LedgerSlice>) {
        self.records.stale.insert(name.into());
        self.records.drafted.insert(name.into());
        self.slices.insert(name.into(), slice.clone());
        self.entries.push(pb::LedgerEntry {
            change: change.into(),
            slice_id: name.into(),
            slice,
            ..Default::default()
        });
    }

    /// Makes a slice last, if it is only held.
    pub fn confirm(&mut self, mut slice: pb::LedgerSlice) {
        if slice.expire_time.take().is_some() {
            self.record(LedgerChange::Confirmed, &slice.id.clone(), Some(slice));
        }
    }

    /// Gives up the holds whose time is up.
    pub fn record_lapses(&mut self) {
        let now = now_millis();
        let due = self.records.holds.iter().take_while(|(lapse, _)| *lapse <= now);
        for name in due.map(|(_, name)| name.clone()).collect::<Vec<_>>() {
            self.record(LedgerChange::Lapsed, &name, None);
        }
    }

    /// For a check that has said no to the slice of this name.
    pub fn record_redraw(&mut self, name: &str) {
        self.ledger.redraws += 1;
        let change = LedgerChange::Redrawn.into();
        self.entries.push(pb::LedgerEntry { change, slice_id: name.into(), ..Default::default() });
    }

    /// Puts in a new network, with all the slices as they fare on it.
    pub fn record_network(&mut self, base: &pb::GetLedgerResponse, slices: Vec<pb::LedgerSlice>, broken_count: u32) {
        self.network = Some(seal(base));
        self.slices = slices.into_iter().map(|slice| (slice.id.clone(), Some(slice))).collect();
        let change = LedgerChange::NetworkReplaced.into();
        self.entries.push(pb::LedgerEntry { change, broken_count, ..Default::default() });
    }

    /// Takes back every change to a slice. A check that is spent stays so.
    pub fn take_back(&mut self) {
        self.records.stale.extend(std::mem::take(&mut self.slices).into_keys());
        self.entries.retain(|entry| entry.change() == LedgerChange::Redrawn);
    }

    /// With the slices as they are in this draft.
    pub fn book(&mut self) -> Result<&mut Book, CallError> {
        self.book_without(None)
    }

    /// The same, but for one slice that is left out until the book is next asked for.
    pub fn book_without(&mut self, left_out: Option<&str>) -> Result<&mut Book, CallError> {
        let is_useful = |book: &Book| !book.is_torn() && self.records.stale.len() <= MOST_STALE;
        let book = match self.records.book.take().filter(is_useful) {
            Some(book) => book,
            None => self.new_book()?,
        };
        // It goes back at once, so that it is not lost if the call is stopped.
        self.records.book = Some(book);

        self.records.stale.extend(left_out.map(String::from));
        let mut wanted = Vec::new();
        for name in &self.records.stale {
            let slice = if left_out == Some(name) { None } else { self.slice(name)? };
            wanted.push((name, slice.as_ref().map(stored::sold)));
        }
        let book = self.records.book.as_mut().ok_or_else(|| CallError::Internal("a ledger has no book".into()))?;
        book.set_spent_checks(self.ledger.redraws);
        for (name, sold) in wanted {
            book.set(name, sold, self.control)?;
        }
        self.records.stale = left_out.map(String::from).into_iter().collect();
        Ok(book)
    }

    fn new_book(&mut self) -> Result<Book, CallError> {
        let mut sold = BTreeMap::new();
        for name in self.records.names().chain(self.slices.keys()).collect::<BTreeSet<_>>() {
            sold.extend(self.slice(name)?.map(|slice| (name.clone(), stored::sold(&slice))));
        }
        let book = Book::new(stored::rules(&self.ledger, &self.records.base()?)?, sold, self.control)?;
        self.records.stale.clear();
        Ok(book)
    }

    /// What the database is to be told, unless nothing has changed.
    pub fn prepare(&mut self) -> Result<Option<LedgerWrite>, CallError> {
        if self.entries.is_empty() {
            return Ok(None);
        }
        if self.network.is_none() {
            let mut ledger = self.ledger.clone();
            stored::note_fullest_link(&mut ledger, self.book()?);
            self.ledger = ledger;
        }
        let follows = self.records.ledger.revision;
        let mut write = LedgerWrite { id: self.records.id.clone(), follows: follows as i64, ..Default::default() };
        write.network = self.network.clone();

        // The slices, and what they do to the counts.
        let mut unchanged_holds = self.records.holds.iter().filter(|(_, name)| !self.slices.contains_key(name));
        write.next_lapse = unchanged_holds.next().map(|&(lapse, _)| lapse);
        for (name, slice) in &self.slices {
            if let Some(old) = self.records.slice(name)? {
                self.ledger.slice_count -= 1;
                self.ledger.hold_count -= u32::from(old.expire_time.is_some());
            }
            let Some(slice) = slice else {
                write.gone.push(name.clone());
                continue;
            };
            self.ledger.slice_count += 1;
            self.ledger.hold_count += u32::from(slice.expire_time.is_some());
            write.next_lapse = write.next_lapse.into_iter().chain(lapse_of(slice)).min();
            write.slices.push(LedgerRow { name: name.clone(), body: seal(slice) });
        }

        // The history.
        let time = Some(timestamp(now_millis()));
        for (entry, revision) in self.entries.iter_mut().zip(follows + 1..) {
            entry.revision = revision;
            entry.time = time;
            write.entries.push(seal(entry));
        }
        self.ledger.revision = self.revision();
        self.ledger.update_time = time;
        write.ledger = seal(&self.ledger);
        Ok(Some(write))
    }

    /// Brings the records up to date once the database has taken what was prepared. After a new network they stay as they
    /// are, and the next call reads them afresh.
    pub fn committed(self) {
        if self.network.is_some() {
            self.records.book = None;
            return;
        }
        for (name, slice) in &self.slices {
            self.records.put(name, slice.as_ref());
        }
        self.records.ledger = self.ledger;
        self.records.drafted.clear();
    }
}
