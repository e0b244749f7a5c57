//! Listing and watching a ledger's history.

use std::collections::VecDeque;
use std::time::Duration;

use futures_util::{StreamExt, stream};

use super::not_found;
use crate::api as pb;
use crate::service::calls::encoded::{Encoded, Messages};
use crate::service::listing::{self, bad_token};
use crate::service::{CallError, Service};
use crate::store::LedgerHead;

/// As for jobs.
const LOOK_EVERY: Duration = Duration::from_millis(200);
/// The entries that a watch reads at a time, and holds until they are sent.
const ENTRIES_AT_ONCE: i64 = 100;

/// A call to `WatchLedger`.
struct Watcher {
    service: Service,
    /// As it was when the watch began.
    head: LedgerHead,
    /// That of the last entry that has been read.
    revision: i64,
    unsent: VecDeque<pb::LedgerEntry>,
}

impl Service {
    /// A page token is the revision of the last entry on the page before.
    pub(in crate::service) async fn list_ledger_entries(
        &self,
        request: pb::ListLedgerEntriesRequest,
    ) -> Result<pb::ListLedgerEntriesResponse, CallError> {
        let after = match &*request.page_token {
            "" => request.after_revision,
            token => token.parse().map_err(|_| bad_token())?,
        };
        let head = self.ledger_head(&request.name).await?;
        let read = |limit| self.store().ledger_entries(&head.id, i64::try_from(after).unwrap_or(i64::MAX), limit);
        let page = listing::page(request.page_size, read, |_| "more".into()).await?;
        let entries: Vec<pb::LedgerEntry> = self.open_all(&head.name, page.rows).await?;
        let last = entries.last().filter(|_| !page.next_token.is_empty());
        let next_page_token = last.map(|entry| entry.revision.to_string()).unwrap_or_default();
        Ok(pb::ListLedgerEntriesResponse { entries, next_page_token })
    }

    pub(in crate::service) async fn watch_ledger(
        &self,
        request: pb::WatchLedgerRequest,
    ) -> Result<Messages, CallError> {
        let watcher = Watcher {
            service: self.clone(),
            head: self.ledger_head(&request.name).await?,
            revision: i64::try_from(request.after_revision).unwrap_or(i64::MAX),
            unsent: VecDeque::new(),
        };
        let entries = stream::try_unfold(watcher, |mut watcher| async move {
            let stop = watcher.service.0.jobs.stop.clone();
            let message = stop.run_until_cancelled(watcher.next_message()).await.ok_or(CallError::ShuttingDown)??;
            Ok(Some((message, watcher)))
        });
        Ok(entries.boxed())
    }
}

impl Watcher {
    async fn next_message(&mut self) -> Result<Encoded, CallError> {
        let service = &self.service;
        while self.unsent.is_empty() {
            let head = service.ledger_head(&self.head.name).await?;
            if head.id != self.head.id {
                return Err(not_found(&head.name));
            }
            if head.revision > self.revision {
                let bodies = service.store().ledger_entries(&head.id, self.revision, ENTRIES_AT_ONCE).await?;
                self.unsent = service.open_all(&head.name, bodies).await?.into();
            }
            match self.unsent.back() {
                Some(last) => self.revision = last.revision as i64,
                None => tokio::time::sleep(LOOK_EVERY).await,
            }
        }
        Ok(service.encode(&pb::WatchLedgerResponse { entry: self.unsent.pop_front() })?)
    }
}
