//! Reading, listing and deleting ledgers; confirming and releasing their slices; and their metrics.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::Gauge;
use prometheus_client::registry::Registry;

use super::draft::Draft;
use super::stored::{demands_of, open, open_whole};
use super::{OfLedger, bare, desk, is_name, labels, not_found};
use crate::api::{self as pb, LedgerChange};
use crate::engine::MemoryBudget;
use crate::service::calls::caller::Caller;
use crate::service::calls::context::CancelOnDrop;
use crate::service::calls::encoded::{Charge, Encoded, by_size};
use crate::service::listing::{self, bad_token};
use crate::service::networks::catalogue::Loaded;
use crate::service::transport::receive::decoding_bytes;
use crate::service::{CallError, Context, Service, decode_network};
use crate::store::{LedgerHead, LedgerRow, now_millis};

/// Each ledger is three series, so only the first so many by name are measured.
const MOST_MEASURED: i64 = 1000;

/// Adds the slices' connections to the demands of the network.
fn add_slices_to_network(whole: &mut pb::GetLedgerResponse) {
    whole.network.get_or_insert_default().demands.extend(whole.slices.iter().flat_map(demands_of));
}

fn slice_in(draft: &Draft<'_>, name: &str) -> Result<pb::LedgerSlice, CallError> {
    draft.slice(name)?.ok_or_else(|| CallError::NotFound { kind: "slice", id: name.into() })
}

impl Service {
    /// A ledger's row, once any holds whose time is up have lapsed.
    pub(super) async fn ledger_head(&self, name: &str) -> Result<LedgerHead, CallError> {
        let name = bare(name);
        let head = if is_name(name) { self.store().ledger_head(name).await? } else { None };
        self.after_lapses(head.ok_or_else(|| not_found(name))?).await
    }

    async fn after_lapses(&self, head: LedgerHead) -> Result<LedgerHead, CallError> {
        if head.next_lapse.is_none_or(|lapse| lapse > now_millis()) {
            return Ok(head);
        }
        self.record_lapses(&head.name).await;
        Ok(self.store().ledger_head(&head.name).await?.unwrap_or(head))
    }

    /// If this fails, the holds only last longer, and the ledger can still be read.
    async fn record_lapses(&self, name: &str) {
        if let Err(error) = self.change_ledger(name, &Caller::default(), |_| Ok(())).await {
            tracing::warn!(%error, ledger = name, "cannot record that holds have lapsed");
        }
    }

    /// For the ledgers that no one looks at.
    pub(in crate::service) async fn record_all_lapses(&self) {
        for name in self.store().ledgers_with_lapses().await.unwrap_or_default() {
            self.record_lapses(&name).await;
        }
    }

    /// Makes a change that needs no judging, and gives the revision after it.
    async fn change_ledger(
        &self,
        name: &str,
        caller: &Caller,
        decide: impl Fn(&mut Draft<'_>) -> Result<(), CallError> + Send + 'static,
    ) -> Result<u64, CallError> {
        caller.access.require_write()?;
        let stopper = CancelOnDrop(self.control());
        let context = Context::at_ledger(self, Some(name), stopper.0.clone(), caller.access).await;
        let slot = self.0.pools.quick.enter_for(caller.share.as_deref().map(|share| &share.quick)).await?;
        slot.run(&stopper.0, move || desk::change(&context, |draft| decide(draft).map(|()| draft.revision()))).await
    }

    /// Reads a ledger at one revision, and makes something of it off tokio's threads.
    async fn with_whole_ledger<T: Send + 'static>(
        &self,
        name: &str,
        memory: &MemoryBudget,
        make: impl FnOnce(pb::GetLedgerResponse) -> Result<T, CallError> + Send + 'static,
    ) -> Result<T, CallError> {
        let head = self.ledger_head(name).await?;
        let _turn = self.0.catalogue.turn_to_load().await?;
        let whole = self.store().whole_ledger(&head.id).await?.ok_or_else(|| not_found(&head.name))?;
        let bytes = whole.network.len() + whole.slices.iter().map(|row| row.body.len()).sum::<usize>();
        let memory = memory.clone();
        by_size(bytes, move || {
            let of_slices: usize = whole.slices.iter().map(|row| decoding_bytes(&row.body)).sum();
            let _charge = Charge::new(&memory, "ledger", decoding_bytes(&whole.network) + of_slices)?;
            make(open_whole(&head.name, whole)?)
        })
        .await
    }

    /// A ledger's network, with all its traffic.
    pub(in crate::service) async fn ledger_network(
        &self,
        name: &str,
        memory: &MemoryBudget,
    ) -> Result<Arc<Loaded>, CallError> {
        self.with_whole_ledger(name, memory, |mut whole| {
            add_slices_to_network(&mut whole);
            let options = whole.ledger.and_then(|ledger| ledger.rules?.options);
            Ok(Loaded::of_ledger(decode_network(&whole.network.unwrap_or_default())?, options))
        })
        .await
    }

    pub(in crate::service) async fn get_ledger(&self, request: pb::GetLedgerRequest) -> Result<Encoded, CallError> {
        let pb::GetLedgerRequest { name, include_slices, include_network } = request;
        if !include_slices && !include_network {
            let head = self.ledger_head(&name).await?;
            let ledger = Some(open(&head.name, head.body)?);
            return Ok(self.encode(&pb::GetLedgerResponse { ledger, ..Default::default() })?);
        }
        let service = self.clone();
        self.with_whole_ledger(&name, self.memory(), move |mut whole| {
            if include_network {
                add_slices_to_network(&mut whole);
            } else {
                whole.network = None;
            }
            if !include_slices {
                whole.slices.clear();
            }
            Ok(service.encode(&whole)?)
        })
        .await
    }

    /// A page token is the last name of the page before.
    pub(in crate::service) async fn list_ledgers(
        &self,
        request: pb::ListLedgersRequest,
    ) -> Result<pb::ListLedgersResponse, CallError> {
        let token = &request.page_token;
        if !token.is_empty() && !is_name(token) {
            return Err(bad_token());
        }
        let read = |limit| self.store().ledger_heads(token, limit);
        let page = listing::page(request.page_size, read, |last: &LedgerHead| last.name.clone()).await?;
        let mut ledgers = Vec::new();
        for head in page.rows {
            let head = self.after_lapses(head).await?;
            ledgers.push(open(&head.name, head.body)?);
        }
        Ok(pb::ListLedgersResponse { ledgers, next_page_token: page.next_token })
    }

    /// Likewise.
    pub(in crate::service) async fn list_ledger_slices(
        &self,
        request: pb::ListLedgerSlicesRequest,
    ) -> Result<pb::ListLedgerSlicesResponse, CallError> {
        if request.page_token.contains(char::is_control) {
            return Err(bad_token());
        }
        let head = self.ledger_head(&request.name).await?;
        let read = |limit| self.store().ledger_slices(&head.id, &request.page_token, limit);
        let page = listing::page(request.page_size, read, |last: &LedgerRow| last.name.clone()).await?;
        let slices = self.open_all(&head.name, page.rows.into_iter().map(|row| row.body).collect()).await?;
        Ok(pb::ListLedgerSlicesResponse { slices, next_page_token: page.next_token })
    }

    /// Stored messages of the ledger of this name.
    pub(super) async fn open_all<M: prost::Message + Default + 'static>(
        &self,
        name: &str,
        bodies: Vec<Vec<u8>>,
    ) -> Result<Vec<M>, CallError> {
        let name = name.to_owned();
        let memory = self.memory().clone();
        by_size(bodies.iter().map(Vec::len).sum(), move || {
            let _charge = Charge::new(&memory, "page", bodies.iter().map(|body| decoding_bytes(body)).sum())?;
            bodies.into_iter().map(|body| open(&name, body)).collect()
        })
        .await
    }

    pub(in crate::service) async fn delete_ledger(
        &self,
        request: pb::DeleteLedgerRequest,
        caller: &Caller,
    ) -> Result<pb::DeleteLedgerResponse, CallError> {
        caller.access.require_write()?;
        // A slice may be sold between the look and the deletion, which then does nothing.
        loop {
            let head = self.ledger_head(&request.name).await?;
            if !request.force && open::<pb::Ledger>(&head.name, head.body)?.slice_count > 0 {
                return Err(CallError::LedgerInUse(head.name));
            }
            if self.store().delete_ledger(&head.id, (!request.force).then_some(head.revision)).await? {
                self.0.ledgers.forget(&head.name);
                return Ok(pb::DeleteLedgerResponse {});
            }
        }
    }

    pub(in crate::service) async fn confirm_slice(
        &self,
        pb::ConfirmSliceRequest { name, slice_id }: pb::ConfirmSliceRequest,
        caller: &Caller,
    ) -> Result<pb::ConfirmSliceResponse, CallError> {
        let confirm = move |draft: &mut Draft<'_>| slice_in(draft, &slice_id).map(|slice| draft.confirm(slice));
        Ok(pb::ConfirmSliceResponse { revision: self.change_ledger(&name, caller, confirm).await? })
    }

    pub(in crate::service) async fn release_slice(
        &self,
        pb::ReleaseSliceRequest { name, slice_id }: pb::ReleaseSliceRequest,
        caller: &Caller,
    ) -> Result<pb::ReleaseSliceResponse, CallError> {
        let release = move |draft: &mut Draft<'_>| {
            slice_in(draft, &slice_id).map(|_| draft.record(LedgerChange::Released, &slice_id, None))
        };
        Ok(pb::ReleaseSliceResponse { revision: self.change_ledger(&name, caller, release).await? })
    }

    pub(in crate::service) async fn measure_ledgers(&self, registry: &mut Registry) {
        let refusals = self.0.ledgers.refusals.clone();
        registry.register("ledger_refusals", "Slices that this process judged and did not admit", refusals);

        let slices = Family::<OfLedger, Gauge>::default();
        let holds = Family::<OfLedger, Gauge>::default();
        let fullest = Family::<[(&str, String); 2], Gauge<f64, AtomicU64>>::default();
        for head in self.store().ledger_heads("", MOST_MEASURED).await.unwrap_or_default() {
            let Ok(ledger) = open::<pb::Ledger>(&head.name, head.body) else { continue };
            slices.get_or_create(&labels(&head.name)).set(ledger.slice_count.into());
            holds.get_or_create(&labels(&head.name)).set(ledger.hold_count.into());
            if !ledger.fullest_link.is_empty() {
                let labels = [("ledger", head.name), ("link", ledger.fullest_link)];
                fullest.get_or_create(&labels).set(ledger.fullest_utilisation);
            }
        }
        registry.register("ledger_slices", "Slices in a ledger, held ones included", slices);
        registry.register("ledger_holds", "Those that are only held", holds);
        registry.register("ledger_fullest_utilisation", "Of a ledger's fullest link, while nothing fails", fullest);
    }
}
