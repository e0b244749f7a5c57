//! Makes changes to a ledger one after another, whatever other processes do.
//!
//! Only the commit's condition on the revision makes that so. But a process that has lost a race must catch up first, and
//! would lose every later one to a busy rival. So it claims a *turn*: a short time in which no other may commit.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use tokio::sync::OwnedMutexGuard;

use super::draft::Draft;
use super::records::Records;
use super::{is_name, not_found, stored};
use crate::api::{self as pb, LedgerChange};
use crate::service::{CallError, Context};
use crate::store::{LedgerHead, Turn, now_millis};

/// A turn lasts at least this long, which is dozens of admissions for the one attempt that a change of turns wastes.
const LEAST_TURN: Duration = Duration::from_millis(100);
/// And it lasts this many times as long as the attempt that was lost.
const ATTEMPTS_A_TURN: u32 = 2;
/// How often a process that waits for its turn looks at the ledger: about the time of one admission.
const LOOK_EVERY: Duration = Duration::from_millis(3);
/// A process that is further behind reads the ledger whole, and not its history.
const MOST_ENTRIES_BEHIND: u64 = 1000;

/// What a process has of one ledger.
pub(super) struct Desk {
    name: String,
    /// What it is known by when it has the turn.
    id: String,
    records: Option<Records>,
}

/// A call's hold on a desk.
pub(crate) struct HeldDesk(Mutex<OwnedMutexGuard<Desk>>);

impl HeldDesk {
    pub(super) fn new(guard: OwnedMutexGuard<Desk>) -> Self {
        Self(Mutex::new(guard))
    }
}

/// One call at a desk.
struct Clerk<'a> {
    context: &'a Context,
    desk: &'a mut Desk,
    /// Whether other calls here are waiting for the desk.
    has_queue: &'a dyn Fn() -> bool,
}

/// Has `decide` draft changes to the context's ledger as it stands, and commits them. It may be asked several times.
pub(super) fn change<T>(
    context: &Context,
    decide: impl FnMut(&mut Draft<'_>) -> Result<T, CallError>,
) -> Result<T, CallError> {
    let held = context.desk.as_ref().ok_or_else(|| CallError::Internal("a ledger's desk was not taken".into()))?;
    let mut guard = held.0.lock().unwrap_or_else(PoisonError::into_inner);
    let shared = Arc::downgrade(OwnedMutexGuard::mutex(&guard));
    // The list of desks has one reference, and this call another.
    let has_queue = || shared.strong_count() > 2;
    let _lease = context.control.memory().lease(guard.bytes())?;
    let answer = Clerk { context, desk: &mut guard, has_queue: &has_queue }.change(decide);
    if let Err(CallError::Damaged { kind, id }) = &answer {
        context.service.store().report_damage(kind, id);
    }
    answer
}

impl Desk {
    pub fn new(name: &str) -> Self {
        Self { name: name.into(), id: uuid::Uuid::new_v4().to_string(), records: None }
    }

    pub fn bytes(&self) -> usize {
        self.records.as_ref().map_or(0, Records::bytes)
    }
}

impl Clerk<'_> {
    fn change<T>(&mut self, mut decide: impl FnMut(&mut Draft<'_>) -> Result<T, CallError>) -> Result<T, CallError> {
        let context = self.context;
        let store = context.service.store();
        let mut wants_turn = false;
        let mut turn_length = LEAST_TURN;
        loop {
            let head = self.catch_up()?;
            let is_own_turn = head.turn_of == self.desk.id && head.turn_ends > now_millis();

            // While it is another's turn, keep up with what that one commits.
            if !is_own_turn && head.turn_ends > now_millis() {
                self.update_book()?;
                context.wait(async { tokio::time::sleep(LOOK_EVERY).await })?;
                wants_turn = true;
                continue;
            }
            if std::mem::take(&mut wants_turn) {
                let turn = Turn { of: &self.desk.id, ends: now_millis() + turn_length.as_millis() as i64 };
                context.wait(store.set_turn(&head.id, turn))??;
                continue;
            }

            // Holds lapse first, whatever becomes of the call.
            let start = Instant::now();
            let record_lapses = |draft: &mut Draft<'_>| {
                draft.record_lapses();
                Ok(())
            };
            let answer = match self.attempt(&head, record_lapses)? {
                Some(()) => self.attempt(&head, &mut decide)?,
                None => None,
            };
            let Some(answer) = answer else {
                wants_turn = true;
                turn_length = turn_length.max(ATTEMPTS_A_TURN * start.elapsed());
                continue;
            };

            // A turn that is not given back only runs out.
            if is_own_turn && !(self.has_queue)() {
                _ = context.wait(store.set_turn(&head.id, Turn { of: &self.desk.id, ends: 0 }));
            }
            return Ok(answer);
        }
    }

    fn draft(&mut self) -> Result<Draft<'_>, CallError> {
        let records = self.desk.records.as_mut().ok_or_else(|| not_found(&self.desk.name))?;
        Ok(Draft::new(records, &self.context.control))
    }

    /// Brings the book up to date, so that the turn is not spent on that.
    fn update_book(&mut self) -> Result<(), CallError> {
        self.draft()?.book().map(drop)
    }

    /// The answer, unless another process has got in first.
    fn attempt<T>(
        &mut self,
        head: &LedgerHead,
        decide: impl FnOnce(&mut Draft<'_>) -> Result<T, CallError>,
    ) -> Result<Option<T>, CallError> {
        let context = self.context;
        let id = self.desk.id.clone();
        let turn = Turn { of: &id, ends: if head.turn_of == id { head.turn_ends } else { 0 } };
        let mut draft = self.draft()?;
        let answer = decide(&mut draft)?;
        let Some(write) = draft.prepare()? else { return Ok(Some(answer)) };
        if !context.wait_to_end(context.service.store().change_ledger(&write, turn))?? {
            return Ok(None);
        }
        draft.committed();
        Ok(Some(answer))
    }

    /// Brings the records up to the revision of the head that it gives, or a later one.
    fn catch_up(&mut self) -> Result<LedgerHead, CallError> {
        let store = self.context.service.store();
        let name = &self.desk.name.clone();
        let head = if is_name(name) { self.context.wait(store.ledger_head(name))?? } else { None };
        if let Some(head) = &head
            && self.follow_history(head)?
        {
            return Ok(head.clone());
        }

        self.desk.records = None;
        let head = head.ok_or_else(|| not_found(name))?;
        let whole = self.context.wait(store.whole_ledger(&head.id))??.ok_or_else(|| not_found(name))?;
        self.desk.records = Some(Records::new(head.id.clone(), stored::open_whole(name, whole)?));
        Ok(head)
    }

    /// Applies the entries up to a head's revision. `false` if the records have to be read afresh instead.
    fn follow_history(&mut self, head: &LedgerHead) -> Result<bool, CallError> {
        let Some(records) = self.desk.records.as_mut().filter(|records| records.id == head.id) else {
            return Ok(false);
        };
        let ledger: pb::Ledger = stored::open(&head.name, head.body.clone())?;
        let known = &records.ledger;
        let behind = ledger.revision.checked_sub(known.revision).filter(|&behind| behind <= MOST_ENTRIES_BEHIND);
        let Some(behind) = behind.filter(|_| ledger.replacements == known.replacements) else { return Ok(false) };
        if behind == 0 {
            return Ok(ledger == *known);
        }

        // The entries start with the last that is known. If that differs, the database was restored from a backup.
        let read = self.context.service.store().ledger_entries(&head.id, known.revision as i64 - 1, behind as i64 + 1);
        let mut entries: Vec<pb::LedgerEntry> = Vec::new();
        for body in self.context.wait(read)?? {
            entries.push(stored::open(&head.name, body)?);
        }
        let is_whole = entries.iter().map(|entry| entry.revision).eq(known.revision..=ledger.revision);
        if !is_whole || entries[0].time != known.update_time {
            return Ok(false);
        }

        for entry in entries.into_iter().skip(1).filter(|entry| entry.change() != LedgerChange::Redrawn) {
            records.put(&entry.slice_id, entry.slice.as_ref());
            records.stale.insert(entry.slice_id);
        }
        records.ledger = ledger;
        Ok(true)
    }
}
