//! Ledgers of what is sold.
//!
//! The database has the truth. A process keeps a [`desk`] for each ledger: a copy of its [`records`], and its traffic
//! routed in the failure states. One call at a time has a desk. It catches up from the history, writes a [`draft`] of its
//! changes, and commits that if no other process has changed the ledger meanwhile. Otherwise it starts again.

mod admit;
mod calls;
mod desk;
mod draft;
mod history;
mod networks;
mod records;
mod stored;

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

pub(super) use admit::{admit, is_for_ledger};
use desk::Desk;
pub(crate) use desk::HeldDesk;
use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;

use crate::api as pb;
use crate::api::network_ref::Source;
use crate::service::CallError;

/// A ledger's name as a resource starts with this.
pub(crate) const LEDGER_PREFIX: &str = "ledgers/";
/// As for a label in DNS, which AIP-122 recommends.
const MAX_NAME_BYTES: usize = 63;

/// The labels of a metric.
type OfLedger = [(&'static str, String); 1];

/// What a process keeps of the ledgers that it has used.
pub(crate) struct Ledgers {
    /// For the idle desks, besides the one last asked for.
    limit: u64,
    desks: Mutex<HashMap<String, Kept>>,
    refusals: Family<OfLedger, Counter>,
}

struct Kept {
    desk: Arc<tokio::sync::Mutex<Desk>>,
    last_used: Instant,
}

/// The name of the ledger that a reference stands for, if it does.
pub(crate) fn ledger_in(reference: &Option<pb::NetworkRef>) -> Option<&str> {
    if let Source::Ledger(name) = reference.as_ref()?.source.as_ref()? { Some(name) } else { None }
}

fn bare(name: &str) -> &str {
    name.strip_prefix(LEDGER_PREFIX).unwrap_or(name)
}

fn is_name(name: &str) -> bool {
    name.len() <= MAX_NAME_BYTES
        && name.starts_with(|first: char| first.is_ascii_alphanumeric())
        && name.chars().all(|letter| letter.is_ascii_alphanumeric() || "._-".contains(letter))
}

fn not_found(name: &str) -> CallError {
    CallError::NotFound { kind: "ledger", id: name.into() }
}

fn labels(name: &str) -> OfLedger {
    [("ledger", name.into())]
}

impl Ledgers {
    pub fn new(limit: u64) -> Self {
        Self { limit, desks: Mutex::default(), refusals: Family::default() }
    }

    /// Waits for a ledger's desk. Callers get it in the order in which they came.
    pub async fn desk(&self, name: &str) -> HeldDesk {
        let name = bare(name);
        let desk = {
            let mut desks = self.desks();
            let new = || Kept { desk: Arc::new(Desk::new(name).into()), last_used: Instant::now() };
            let kept = desks.entry(name.into()).or_insert_with(new);
            kept.last_used = Instant::now();
            kept.desk.clone()
        };
        self.clear_idle_desks();
        HeldDesk::new(desk.lock_owned().await)
    }

    /// Drops those that are empty, and the least recently used ones past the limit.
    fn clear_idle_desks(&self) {
        let mut desks = self.desks();
        let mut idle: Vec<(&String, &Kept)> =
            desks.iter().filter(|(_, kept)| Arc::strong_count(&kept.desk) == 1).collect();
        idle.sort_by_key(|(_, kept)| std::cmp::Reverse(kept.last_used));
        let mut room = self.limit;
        let mut unwanted = Vec::new();
        for (name, kept) in idle {
            match kept.desk.try_lock().map_or(0, |desk| desk.bytes() as u64) {
                bytes if bytes > 0 && bytes <= room => room -= bytes,
                _ => unwanted.push(name.clone()),
            }
        }
        for name in unwanted {
            desks.remove(&name);
        }
    }

    fn forget(&self, name: &str) {
        self.desks().remove(name);
        self.refusals.remove(&labels(name));
    }

    fn desks(&self) -> MutexGuard<'_, HashMap<String, Kept>> {
        self.desks.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
