//! `AdmitSlices` against a ledger.

use prost::Message;

use super::draft::Draft;
use super::{bare, desk, labels};
use crate::api::slice_result::Outcome;
use crate::api::{self as pb, LedgerChange};
use crate::engine::Control;
use crate::error::{Error, Faults, Result, quoted};
use crate::model::DemandSpec;
use crate::service::listing::timestamp;
use crate::service::networks::codec::encode_demand;
use crate::service::traffic::admission::{USUALLY_LISTED, warnings_of_rates};
use crate::service::traffic::admission_codec::{Candidate, decode_candidates, encode_admission};
use crate::service::{CallError, Context};
use crate::store::now_millis;
use crate::traffic::Decision;

/// A day. What has to last longer is a sale.
const MAX_HOLD_SECONDS: f64 = 86_400.0;
/// The digits of a slice's hash: 128 bits.
const HASH_DIGITS: usize = 32;
const NOT_CONFIRMED: &str = "a second sample of failures did not confirm it; another has been drawn for the next try";
const NOT_ALL: &str = "it fits, but another slice of the request was not admitted";

/// Whether a request names a ledger. One that does not is refused if it has a field that needs one.
pub(in crate::service::traffic) fn is_for_ledger(request: &pb::AdmitSlicesRequest) -> Result<bool> {
    if !request.ledger.is_empty() {
        return Ok(true);
    }
    let fields = [
        ("hold_seconds", request.hold_seconds.is_some()),
        ("dry_run", request.dry_run),
        ("all_or_nothing", request.all_or_nothing),
        ("change", request.change),
    ];
    refusing(&fields, "this goes with a ledger").finish().map(|()| false)
}

fn refusing(fields: &[(&str, bool)], message: &str) -> Faults {
    let mut faults = Faults::default();
    for &(field, _) in fields.iter().filter(|(_, is_given)| *is_given) {
        faults.add(field, message);
    }
    faults
}

/// The request is taken apart in full, so that a new field is not passed over.
fn check(request: &pb::AdmitSlicesRequest) -> Result<()> {
    let pb::AdmitSlicesRequest {
        network,
        failure_model,
        accuracy,
        options,
        store,
        include_network,
        max_state_bytes,
        skip_cache,
        hold_seconds,
        max_breach,
        terms,
        time_budget_seconds: _,
        candidates: _,
        ietf: _,
        in_turn: _,
        ledger: _,
        dry_run: _,
        all_or_nothing: _,
        change: _,
    } = request;
    let options = pb::TrafficOptions { max_demands: None, ..options.clone().unwrap_or_default() };
    let fields = [
        ("network", network.is_some()),
        ("failure_model", failure_model.unwrap_or_default() != pb::FailureModel::default()),
        ("accuracy", accuracy.unwrap_or_default() != pb::Accuracy::default()),
        ("options", options != pb::TrafficOptions::default()),
        ("store", *store),
        ("include_network", *include_network),
        ("max_state_bytes", max_state_bytes.is_some()),
        ("skip_cache", *skip_cache),
    ];
    let mut faults = refusing(&fields, "this does not go with a ledger, which has its own network and rules");
    let of_contracts = [("max_breach", max_breach.is_some()), ("terms", terms.is_some())];
    faults.gather(refusing(&of_contracts, "a ledger judges average availabilities, and not contracts").finish());
    if let Some(seconds) = hold_seconds.filter(|&seconds| !(seconds > 0.0 && seconds <= MAX_HOLD_SECONDS)) {
        faults.add("hold_seconds", format!("{seconds} is not above 0 and at most {MAX_HOLD_SECONDS}"));
    }
    faults.finish()
}

pub(in crate::service::traffic) fn admit(
    request: &pb::AdmitSlicesRequest,
    context: &Context,
) -> Result<pb::AdmitSlicesResponse, CallError> {
    context.require_write_if(!request.dry_run)?;
    check(request)?;
    let batch = Batch { request, context, timed: context.budget(request.time_budget_seconds)? };
    let response = desk::change(context, |draft| batch.decide(draft))?;

    let refusals = context.service.0.ledgers.refusals.get_or_create(&labels(bare(&request.ledger)));
    let decisions = response.results.iter().filter_map(decision).filter(|_| !request.dry_run);
    refusals.inc_by(decisions.filter(|&decision| decision != pb::Decision::Admit).count() as u64);
    Ok(response)
}

/// `None` for an error.
fn decision(result: &pb::SliceResult) -> Option<pb::Decision> {
    if let Outcome::Admission(admission) = result.outcome.as_ref()? { Some(admission.decision()) } else { None }
}

/// The slices of one request.
struct Batch<'a> {
    request: &'a pb::AdmitSlicesRequest,
    context: &'a Context,
    /// Only the judging keeps to the time budget.
    timed: Control,
}

impl Batch<'_> {
    fn decide(&self, draft: &mut Draft<'_>) -> Result<pb::AdmitSlicesResponse, CallError> {
        let Self { request, context, .. } = *self;
        let cached = draft.records().book.is_some();
        let rules = draft.ledger.rules.as_ref().and_then(|rules| rules.options.as_ref());
        let default_availability = rules.and_then(|options| options.default_availability);
        let book = draft.book()?;
        let network = book.screen().network();
        context.assume_for(network);
        let mut response = pb::AdmitSlicesResponse {
            cached,
            states: book.screen().states() as u64,
            already_missing: book.already_missing() as u32,
            warnings: warnings_of_rates(request, network),
            ..Default::default()
        };
        let mut candidates = decode_candidates(request, network, &context.control)?;
        for reading in candidates.iter_mut().flat_map(|candidate| &mut candidate.reading) {
            for connection in &mut reading.connections {
                connection.availability = connection.availability.or(default_availability);
            }
        }

        // Each is judged on top of those before it.
        for (done, candidate) in candidates.iter().enumerate() {
            context.control.check()?;
            context.control.report("judging slices", done as f64 / candidates.len() as f64);
            let outcome = Some(self.outcome(draft, candidate)?);
            response.results.push(pb::SliceResult { id: candidate.id.clone(), outcome, ..Default::default() });
        }
        let is_admitted = |result: &pb::SliceResult| decision(result) == Some(pb::Decision::Admit);
        let is_nothing = request.all_or_nothing && !response.results.iter().all(is_admitted);
        if request.dry_run || is_nothing {
            draft.take_back();
        }

        // Say how each that was admitted stands in the ledger in the end.
        for (result, candidate) in
            response.results.iter_mut().zip(&candidates).filter(|(result, _)| is_admitted(result))
        {
            let hash = candidate.reading.as_ref().ok().map(|reading| hash_of(&reading.connections));
            if let Some(slice) = draft.slice(&candidate.id)?.filter(|slice| Some(&slice.request_hash) == hash.as_ref())
            {
                result.revision = slice.revision;
                result.expire_time = slice.expire_time;
            } else if is_nothing && let Some(Outcome::Admission(admission)) = &mut result.outcome {
                admission.set_decision(pb::Decision::Refuse);
                admission.notes.push(NOT_ALL.into());
            }
        }
        Ok(response)
    }

    /// Judges one slice, and drafts it if it is admitted. An error is the whole request's.
    fn outcome(&self, draft: &mut Draft<'_>, candidate: &Candidate) -> Result<Outcome, CallError> {
        let request = self.request;
        let name = &candidate.id;
        let failed = |error: CallError| Ok(Outcome::Error((&error).into()));
        let connections = match &candidate.reading {
            Ok(reading) if !reading.connections.is_empty() && reading.connections.iter().all(asks_nothing) => {
                let message =
                    "no connection has a rate, an availability or a limit on delay, so there is nothing to judge";
                return failed(Error::invalid("connections", message).into());
            }
            Ok(reading) => &reading.connections,
            Err(error) => return failed(error.clone().into()),
        };
        let request_hash = hash_of(connections);

        // The ledger may have a slice of this name.
        let old = draft.slice(name)?;
        let change = match old {
            Some(old) if old.request_hash == request_hash => {
                let first_answer = old.admission.clone().unwrap_or_default();
                if request.hold_seconds.is_none() {
                    draft.confirm(old);
                }
                return Ok(Outcome::Admission(first_answer));
            }
            Some(_) if !request.change => return failed(CallError::NameTaken { kind: "slice", name: name.clone() }),
            Some(old) if request.hold_seconds.is_some() && old.expire_time.is_none() => {
                let message = "a slice that is sold cannot be changed into a hold, which might lapse";
                return failed(Error::invalid("hold_seconds", message).into());
            }
            Some(_) => LedgerChange::Changed,
            None if request.change => {
                return failed(Error::invalid("change", format!("the ledger has no slice {}", quoted(name))).into());
            }
            None if request.hold_seconds.is_some() => LedgerChange::Held,
            None => LedgerChange::Admitted,
        };

        let book = draft.book_without(Some(name))?;
        let admission = match book.judge(connections, &self.timed) {
            Ok(admission) => admission,
            Err(error @ (Error::Cancelled | Error::MemoryBusy)) => return Err(error.into()),
            Err(error) => return failed(error.into()),
        };
        let listed = request.options.as_ref().and_then(|options| options.max_demands).unwrap_or(USUALLY_LISTED);
        let mut answer = encode_admission(book.screen().network(), candidate, &admission, listed as usize);
        if admission.decision != Decision::Admit {
            return Ok(Outcome::Admission(answer));
        }

        // A dry run could not record that the check is spent, so it must not ask it.
        if !request.dry_run && !book.passes_check(&admission, &self.context.control)? {
            draft.record_redraw(name);
            answer.set_decision(pb::Decision::Undecided);
            answer.notes.push(NOT_CONFIRMED.into());
            return Ok(Outcome::Admission(answer));
        }
        let slice = pb::LedgerSlice {
            id: name.clone(),
            connections: answer.connections.clone(),
            revision: draft.revision() + 1,
            expire_time: request.hold_seconds.map(|seconds| timestamp(now_millis() + (1e3 * seconds).ceil() as i64)),
            waivers: Vec::new(),
            admission: Some(answer.clone()),
            request_hash,
        };
        draft.record(change, name, Some(slice));
        Ok(Outcome::Admission(answer))
    }
}

fn asks_nothing(connection: &DemandSpec) -> bool {
    let has_rate = connection.rate != 0.0 || !connection.rates.is_empty();
    !has_rate && connection.availability.is_none() && connection.max_delay_ms.is_none()
}

fn hash_of(connections: &[DemandSpec]) -> String {
    let connections = connections.iter().cloned().map(encode_demand).collect();
    let encoded = pb::SliceRequest { id: String::new(), connections }.encode_to_vec();
    blake3::hash(&encoded).to_hex()[..HASH_DIGITS].into()
}
