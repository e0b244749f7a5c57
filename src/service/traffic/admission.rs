//! `AdmitSlices`.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use super::admission_codec::{Candidate, decode_candidates, encode_admission};
use super::contracts::{assume_switching, decode_limit};
use super::ledgers;
use super::question::{Draft, NO_CAPACITIES, has_capacities, warning_of_untargeted};
use crate::api as pb;
use crate::api::network_ref::{Source, Traffic};
use crate::api::slice_result::Outcome;
use crate::cost::sizes;
use crate::engine::{Control, Lease};
use crate::error::{Error, Result};
use crate::model::Network;
use crate::service::{CallError, Computation, Context, codec, decode_fields, encode_network};
use crate::traffic::{Admission, Admitter, BreachLimit, Decision, Options};

/// A hundredth of what five nines allow.
pub(super) const USUAL_RESOLUTION: f64 = 1e-7;
/// The pushed demands that are listed for a slice, unless the request says otherwise.
pub(super) const USUALLY_LISTED: u32 = 100;
/// An answer has each connection as it was asked for, and in two counter-offers.
const ITEMS_PER_CONNECTION: usize = 3;
/// Unless the request says otherwise, a network's states take at most one part in this many of the memory budget.
pub(super) const BUDGET_PARTS: u64 = 4;

impl Computation for pb::AdmitSlicesRequest {
    fn compute(&self, context: &Context) -> Result<Self::Response, CallError> {
        if ledgers::is_for_ledger(self)? {
            return ledgers::admit(self, context);
        }
        context.require_write_if(self.store)?;
        let control = context.budget(self.time_budget_seconds)?;
        let limit = decode_limit(self.max_breach, self.terms)?;
        let cached = cached_admitter(self, context);
        let was_cached = cached.is_some();
        let mut admitter = match cached {
            Some(admitter) => admitter,
            None => new_admitter(self, context, &control)?,
        };
        if let Some(limit) = &limit {
            assume_switching(&limit.terms, context);
        }
        let _lease = control.memory().lease(admitter.bytes())?;
        let candidates = decode_candidates(self, admitter.network(), &control)?;
        let listed = self.options.as_ref().and_then(|options| options.max_demands).unwrap_or(USUALLY_LISTED) as usize;

        let already_missing = admitter.already_missing() as u32;
        let batch = Batch {
            candidates: &candidates,
            limit: limit.as_ref(),
            listed,
            control: &control,
            begun: AtomicUsize::new(0),
        };
        let results = if self.in_turn || self.store || self.include_network {
            batch.judge_in_turn(&mut admitter)?
        } else {
            batch.judge_each_alone(&admitter)?
        };

        Ok(pb::AdmitSlicesResponse {
            results: results.into_iter().map(|leased| leased.result).collect(),
            stored: if self.store { store(self, &admitter, context)? } else { None },
            network: self.include_network.then(|| encode_network(admitter.network())),
            cached: was_cached,
            states: admitter.states() as u64,
            already_missing,
            warnings: warnings(self, &admitter),
            assumptions: Vec::new(),
        })
    }
}

/// The slices of one request.
struct Batch<'a> {
    candidates: &'a [Candidate],
    limit: Option<&'a BreachLimit>,
    /// The most pushed demands that are listed for a slice.
    listed: usize,
    control: &'a Control,
    begun: AtomicUsize,
}

/// A slice's part of the answer, with the memory that it takes.
struct LeasedResult {
    result: pb::SliceResult,
    _lease: Lease,
}

struct Judged {
    result: LeasedResult,
    /// `None` unless the slice was admitted.
    admitted: Option<Admission>,
}

impl Batch<'_> {
    /// Each slice that is admitted joins the admitter's traffic before the next is judged.
    fn judge_in_turn(&self, admitter: &mut Arc<Admitter>) -> Result<Vec<LeasedResult>> {
        let mut results = Vec::new();
        let untimed = self.control.without_time_budget();
        for candidate in self.candidates {
            let judged = self.judge(admitter, candidate)?;
            results.push(judged.result);
            if let Some(admission) = judged.admitted {
                // The one in the cache stays as it is, so the first slice copies it.
                match Arc::get_mut(admitter) {
                    Some(own) => own.add(&admission, &untimed)?,
                    None => *admitter = Arc::new(admitter.with(&admission, &untimed)?),
                }
            }
        }
        Ok(results)
    }

    fn judge_each_alone(&self, admitter: &Admitter) -> Result<Vec<LeasedResult>> {
        self.candidates.par_iter().map(|candidate| Ok(self.judge(admitter, candidate)?.result)).collect()
    }

    fn judge(&self, admitter: &Admitter, candidate: &Candidate) -> Result<Judged> {
        let fraction = self.begun.fetch_add(1, Relaxed) as f64 / self.candidates.len() as f64;
        self.control.report("judging slices", fraction);

        let admission = candidate.judge(admitter, self.limit, self.control);
        let outcome = match &admission {
            Ok(admission) => {
                Outcome::Admission(encode_admission(admitter.network(), candidate, admission, self.listed))
            }
            // These are the batch's troubles, not this slice's.
            Err(error @ (Error::Cancelled | Error::MemoryBusy)) => return Err(error.clone()),
            Err(error) => Outcome::Error((&CallError::from(error.clone())).into()),
        };

        let items = admission.as_ref().map_or(1, |admission| {
            ITEMS_PER_CONNECTION * admission.connections.len() + admission.pushed.len().min(self.listed)
        });
        let result = LeasedResult {
            result: pb::SliceResult { id: candidate.id.clone(), outcome: Some(outcome), ..Default::default() },
            _lease: self.control.memory().lease(sizes::messages::CONNECTION * items)?,
        };
        Ok(Judged { result, admitted: admission.ok().filter(|admission| admission.decision == Decision::Admit) })
    }
}

fn cached_admitter(request: &pb::AdmitSlicesRequest, context: &Context) -> Option<Arc<Admitter>> {
    let admitter = context.service.0.admitters.get(request, &request.network).filter(|_| !request.skip_cache)?;
    context.assume_for(admitter.network());
    Some(admitter)
}

/// Makes the request's network ready for admission, and caches it.
fn new_admitter(
    request: &pb::AdmitSlicesRequest,
    context: &Context,
    control: &Control,
) -> Result<Arc<Admitter>, CallError> {
    decode_fields! {
        let network = context.network("network", &request.network, &request.failure_model);
        let model = codec::failure_model(&request.failure_model);
        let accuracy = codec::accuracy(&request.accuracy);
    }
    let options = Options { model, accuracy, resolution: USUAL_RESOLUTION, ..Options::default() };
    let given = request.options.clone().unwrap_or_default();
    let question = Draft { network, options, given, control: control.clone() }.about_own_demands()?;
    // A request that cannot be read is refused before the work.
    decode_candidates(request, &question.network, control)?;

    let cache = &context.service.0.admitters;
    let usual_bytes = cache.usual_state_bytes().min(control.memory().limit() as u64 / BUDGET_PARTS);
    let max_bytes = usize::try_from(request.max_state_bytes.unwrap_or(usual_bytes)).unwrap_or(usize::MAX);
    let admitter = Arc::new(Admitter::new(&question.network, &question.options, max_bytes, control)?);
    cache.insert(request, &request.network, &admitter);
    Ok(admitter)
}

/// Stores the admitter's network, and keeps its states ready for the call that names it.
fn store(
    request: &pb::AdmitSlicesRequest,
    admitter: &Arc<Admitter>,
    context: &Context,
) -> Result<Option<pb::StoredIds>, CallError> {
    let stored = context.store_if(true, admitter.network(), &request.network)?;
    // Every other option changes nothing the second time.
    let is_scaled = request.options.as_ref().is_some_and(|options| options.scale.is_some());
    if !is_scaled && let Some(ids) = &stored {
        context.service.0.admitters.insert(request, &Some(reference_to(ids.clone())), admitter);
    }
    Ok(stored)
}

fn reference_to(ids: pb::StoredIds) -> pb::NetworkRef {
    let pb::StoredIds { topology_id, routing_id, traffic_id } = ids;
    let source = if routing_id.is_empty() { Source::TopologyId(topology_id) } else { Source::RoutingId(routing_id) };
    let traffic = (!traffic_id.is_empty()).then_some(Traffic::TrafficId(traffic_id));
    pb::NetworkRef { source: Some(source), traffic }
}

fn warnings(request: &pb::AdmitSlicesRequest, admitter: &Admitter) -> Vec<String> {
    let network = admitter.network();
    let mut warnings = warnings_of_rates(request, network);
    let is_inline = matches!(request.network, Some(pb::NetworkRef { source: Some(Source::Inline(_)), .. }));
    if ledgers::ledger_in(&request.network).is_some() {
        warnings.push("the ledger was only taken as a network: nothing is recorded in it".into());
    } else if !is_inline && request.network.as_ref().is_some_and(|network| network.traffic.is_none()) {
        warnings.push("no traffic was named, so the stored network was taken to be empty".into());
    }
    warnings.extend(warning_of_untargeted(network));
    warnings
}

pub(super) fn warnings_of_rates(request: &pb::AdmitSlicesRequest, network: &Network) -> Vec<String> {
    if !has_capacities(network) {
        return vec![NO_CAPACITIES.into()];
    }
    let mut warnings = Vec::new();
    if request.ietf.as_ref().is_some_and(|ietf| ietf.network_unit.is_empty()) {
        warnings.push("the network's capacities and rates were taken to be in Gb/s".into());
    }
    if request.candidates.iter().flat_map(|slice| &slice.connections).any(|connection| !connection.rates.is_empty()) {
        warnings.push("a connection with a series of rates is judged and sold at its peak rate".into());
    }
    warnings
}
