//! A job's demands, a page at a time (<https://google.aip.dev/158>).

use std::time::Duration;

use prost::Message;

use crate::api as pb;
use crate::error::{Error, Result};
use crate::service::calls::encoded::{Encoded, by_size};
use crate::service::listing::bad_token;
use crate::service::long_lists::{Only, append_field, find_items, without_long_lists};
use crate::service::transport::layout::Layout;
use crate::service::{CallError, Service};
use crate::store::JobRecord;

/// So many demands, each with its outages, stay within the 4 MiB that gRPC's clients take by default.
const LARGEST_PAGE: u32 = 1000;
/// How long an outcome stays in memory after a page, so that the next page need not read it all again.
const KEPT_FOR_NEXT_PAGE: Duration = Duration::from_secs(5);

impl Service {
    pub(in crate::service) async fn list_job_demands(
        &self,
        request: pb::ListJobDemandsRequest,
    ) -> Result<Encoded, CallError> {
        let pb::ListJobDemandsRequest { id, page_size, page_token, only } = request;
        let only = Only::decode(&only)?;
        let record = self.record(&id).await?;
        if record.state != pb::JobState::Succeeded as i64 {
            return Err(Error::invalid("id", "the job has no answer: GetJob says whether it has yet to end").into());
        }

        // A token is the position of its page's first demand, and holds only for the same job and the same filter.
        let scope = format!("{}.{}.{}.", record.id, record.created_at, only.key());
        let position = page_token.strip_prefix(&scope).and_then(|position| position.parse().ok());
        let start = if page_token.is_empty() { 0 } else { position.ok_or_else(bad_token)? };
        let size = if page_size == 0 { LARGEST_PAGE } else { page_size.min(LARGEST_PAGE) } as usize;

        let outcome = self.outcome_of(&record).await?;
        let shared = outcome.clone();
        let page = by_size(outcome.bytes.len(), move || Ok(Page::of(&shared.bytes, start, size, &only)?));
        let Page { mut encoded, next } = page.await?;
        if let Some(next) = next {
            let next_page_token = format!("{scope}{next}");
            encoded.extend(pb::ListJobDemandsResponse { next_page_token, ..Default::default() }.encode_to_vec());
            tokio::spawn(async move {
                tokio::time::sleep(KEPT_FOR_NEXT_PAGE).await;
                drop(outcome);
            });
        }
        Ok(Encoded::from_bytes(encoded, self.memory())?)
    }

    /// The encoded `Outcome` of a job that has succeeded, but for its demands.
    pub(super) async fn outcome_without_demands(&self, record: &JobRecord) -> Result<Encoded, CallError> {
        let outcome = self.outcome_of(record).await?;
        let bytes = outcome.bytes.len();
        let rest = by_size(bytes, move || Ok(without_long_lists(Layout::of::<pb::Outcome>()?, &outcome.bytes)?));
        Ok(Encoded::from_bytes(rest.await?, self.memory())?)
    }
}

struct Page {
    /// A `ListJobDemandsResponse` with no token.
    encoded: Vec<u8>,
    /// The position of the next page's first demand, if there is one.
    next: Option<usize>,
}

impl Page {
    fn of(outcome: &[u8], start: usize, size: usize, only: &Only) -> Result<Self> {
        let mut items = Vec::new();
        find_items(Layout::of::<pb::Outcome>()?, outcome, &mut items)?;
        let mut encoded = Vec::new();
        let mut count = 0;
        for (position, item) in items.iter().enumerate().skip(start) {
            if !only.admits_item(item)? {
                continue;
            }
            if count == size {
                return Ok(Self { encoded, next: Some(position) });
            }
            append_field(item.in_page.number, item.encoded, &mut encoded);
            count += 1;
        }
        Ok(Self { encoded, next: None })
    }
}
