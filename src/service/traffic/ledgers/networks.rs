//! `CreateLedger` and `ReplaceLedgerNetwork`: the calls that give a ledger its network.

use std::collections::{BTreeMap, HashMap};

use super::draft::Draft;
use super::stored::{self, note_fullest_link, seal};
use super::{MAX_NAME_BYTES, bare, desk, is_name};
use crate::api::slice_result::Outcome;
use crate::api::{self as pb, LedgerChange};
use crate::error::{Error, quoted};
use crate::service::listing::timestamp;
use crate::service::traffic::admission::{BUDGET_PARTS, USUAL_RESOLUTION};
use crate::service::traffic::answer_codec::encode_verdict;
use crate::service::traffic::question::{self, NO_CAPACITIES, Question, has_capacities, warning_of_untargeted};
use crate::service::{CallError, Computation, Context, codec, decode_fields, encode_network};
use crate::store::{LedgerHead, now_millis};
use crate::traffic::{Book, Options, Standing, Verdict};

/// As much as `AdmitSlices` takes on a server with the usual cache.
const USUAL_STATE_BYTES: u64 = 32 << 20;

impl Computation for pb::CreateLedgerRequest {
    fn compute(&self, context: &Context) -> Result<Self::Response, CallError> {
        context.access.require_write()?;
        let name = bare(&self.name);
        if !is_name(name) {
            let rule = format!("up to {MAX_NAME_BYTES} letters, digits and ._-, with a letter or a digit first");
            return Err(Error::invalid("name", format!("{} is no name: give {rule}", quoted(name))).into());
        }
        let given = self.rules.clone().unwrap_or_default();
        let question = under_rules(&self.network, &given, context)?;

        // The defaults are written down, so that no server or later release judges by others.
        let Options { accuracy, resolution, max_utilisation, ends_never_fail, .. } = question.options;
        let most_bytes = context.control.memory().limit() as u64 / BUDGET_PARTS;
        let rules = pb::LedgerRules {
            failure_model: given.failure_model,
            accuracy: Some(pb::Accuracy {
                epsilon: Some(accuracy.epsilon()),
                delta: Some(accuracy.delta()),
                seed: Some(accuracy.seed().unwrap_or(0)),
            }),
            options: Some(pb::TrafficOptions {
                resolution: Some(resolution),
                max_utilisation: Some(max_utilisation),
                ends_never_fail,
                max_demands: None,
                ..given.options.unwrap_or_default()
            }),
            max_state_bytes: Some(given.max_state_bytes.unwrap_or(USUAL_STATE_BYTES).min(most_bytes)),
        };
        let mut ledger = pb::Ledger { name: name.into(), revision: 1, rules: Some(rules), ..Default::default() };

        // A network that cannot be judged is refused now, and not at the first admission.
        let base = stored::base(encode_network(&question.network), Vec::new());
        let book = Book::new(stored::rules(&ledger, &base)?, BTreeMap::new(), &context.control)?;
        note_fullest_link(&mut ledger, &book);
        let mut warnings = warnings(&question, &book);
        if book.in_doubt() > 0 {
            let advice = "a slice that can reach them will be undecided, unless the ledger has more memory for states";
            warnings.push(format!("the states are too few for the targets of {} demands: {advice}", book.in_doubt()));
        }
        drop(book);

        let time = Some(timestamp(now_millis()));
        ledger.create_time = time;
        ledger.update_time = time;
        let id = uuid::Uuid::new_v4().to_string();
        let head = LedgerHead { id, name: name.into(), body: seal(&ledger), ..Default::default() };
        let entry = pb::LedgerEntry { revision: 1, time, change: LedgerChange::Created.into(), ..Default::default() };
        if !context.wait_to_end(context.service.store().add_ledger(&head, &seal(&base), &seal(&entry)))?? {
            return Err(CallError::NameTaken { kind: "ledger", name: name.into() });
        }
        Ok(pb::CreateLedgerResponse { ledger: Some(ledger), warnings, assumptions: Vec::new() })
    }
}

/// A request's network, with a ledger's failure model and options written into it.
fn under_rules(
    reference: &Option<pb::NetworkRef>,
    rules: &pb::LedgerRules,
    context: &Context,
) -> Result<Question, CallError> {
    decode_fields! {
        let network = context.network("network", reference, &rules.failure_model);
        let _model = codec::failure_model(&rules.failure_model).map_err(|error| error.under("rules"));
        let accuracy = codec::accuracy(&rules.accuracy).map_err(|error| error.under("rules"));
    }
    let options = Options { accuracy, resolution: USUAL_RESOLUTION, ..Options::default() };
    let given = rules.options.clone().unwrap_or_default();
    let draft = question::Draft { network, options, given, control: context.control.clone() };
    let mut question = draft.about_own_demands().map_err(|error| error.under("rules"))?;
    question.network.saved_model.put(codec::saved_model(&rules.failure_model));
    Ok(question)
}

fn warnings(question: &Question, book: &Book) -> Vec<String> {
    let mut warnings = question.warnings.clone();
    warnings.extend((!has_capacities(&question.network)).then(|| NO_CAPACITIES.into()));
    warnings.extend(warning_of_untargeted(&question.network));
    if book.already_missing() > 0 {
        warnings.push(format!("demands of the base traffic that miss their targets: {}", book.already_missing()));
    }
    warnings
}

impl Computation for pb::ReplaceLedgerNetworkRequest {
    fn compute(&self, context: &Context) -> Result<Self::Response, CallError> {
        context.require_write_if(!self.dry_run)?;
        desk::change(context, |draft| replace(self, draft, context))
    }
}

fn replace(
    request: &pb::ReplaceLedgerNetworkRequest,
    draft: &mut Draft<'_>,
    context: &Context,
) -> Result<pb::ReplaceLedgerNetworkResponse, CallError> {
    let mut response = pb::ReplaceLedgerNetworkResponse { revision: draft.revision(), ..Default::default() };
    if request.revision.is_some_and(|revision| revision != response.revision) {
        return Err(CallError::RevisionChanged(response.revision));
    }
    let mut ledger = pb::Ledger { replacements: draft.ledger.replacements + 1, ..draft.ledger.clone() };
    let mut question = under_rules(&request.network, &ledger.rules.clone().unwrap_or_default(), context)?;

    // A dump from the routers has no traffic.
    let old_base = draft.records().base()?;
    let mut network = encode_network(&question.network);
    let old_network = old_base.network.unwrap_or_default();
    if network.demands.is_empty() && !old_network.demands.is_empty() {
        network.demands = old_network.demands;
        network.timeline = old_network.timeline;
        question.warnings.push("the network has no demands, so the base traffic stays".into());
    }
    let mut base = stored::base(network, old_base.waivers);
    let rules = stored::rules(&ledger, &base).map_err(|error| error.under("network"))?;
    let epsilon = rules.options.accuracy.epsilon();

    // Put the slices on it, as far as they can be.
    let mut slices = Vec::new();
    let mut sold = BTreeMap::new();
    for name in draft.records().names() {
        let Some(slice) = draft.slice(name)? else { continue };
        let on_paths = stored::sold(&slice);
        if let Err(error) = rules.network.with_demands(&on_paths.connections) {
            let outcome = Some(Outcome::Error((&CallError::from(error)).into()));
            response.stranded.push(pb::SliceResult { id: slice.id, outcome, ..Default::default() });
        } else {
            sold.insert(name.clone(), on_paths);
            slices.push(slice);
        }
    }
    let new = Book::new(rules, sold, &context.control)?;
    response.warnings = warnings(&question, &new);
    note_fullest_link(&mut ledger, &new);

    // Hold each promise against how it stands on the old network.
    let old = &*draft.book()?;
    let mut review = Review { epsilon, broken: Vec::new() };
    base.waivers = review.of("", old.base_standings(), new.base_standings(), &base.waivers);
    for slice in &mut slices {
        slice.waivers = review.of(&slice.id, old.standings_of(&slice.id), new.standings_of(&slice.id), &slice.waivers);
        for (connection, standing) in slice.connections.iter_mut().zip(new.standings_of(&slice.id)) {
            connection.unavailability = Some(standing.unavailability.into());
            connection.verdict = encode_verdict(Some(standing.verdict));
        }
    }
    response.broken = review.broken;

    response.replaced =
        !request.dry_run && response.stranded.is_empty() && (request.confirm || response.broken.is_empty());
    if response.replaced {
        draft.ledger = ledger;
        draft.record_network(&base, slices, response.broken.len() as u32);
        response.revision = draft.revision();
    }
    Ok(response)
}

/// Finds the promises that a new network breaks.
struct Review {
    epsilon: f64,
    broken: Vec<pb::BrokenPromise>,
}

impl Review {
    /// Goes through the demands of one slice or of the base traffic. It gives the waivers that they have if the network
    /// is confirmed.
    fn of<'a>(
        &mut self,
        slice_id: &str,
        before: impl Iterator<Item = Standing<'a>>,
        after: impl Iterator<Item = Standing<'a>>,
        old_waivers: &[pb::Waiver],
    ) -> Vec<pb::Waiver> {
        let before: HashMap<&str, Standing<'_>> = before.map(|standing| (&*standing.demand.id, standing)).collect();
        let waived: HashMap<&str, f64> = old_waivers.iter().map(|old| (&*old.id, old.max_unavailability)).collect();
        let mut waivers = Vec::new();
        for after in after.filter(|after| after.verdict != Verdict::Meets) {
            let id = &*after.demand.id;
            let before = before.get(id);
            let mut waiver = waived.get(id).copied();
            if before.is_none_or(|before| self.is_worse(before, &after)) {
                waiver = after.waiver_needed.or(waiver);
                self.broken.push(pb::BrokenPromise {
                    id: id.into(),
                    slice_id: slice_id.into(),
                    availability: after.demand.availability,
                    before: before.map(|before| before.unavailability.into()),
                    after: Some(after.unavailability.into()),
                    verdict: encode_verdict(Some(after.verdict)),
                });
            }
            waivers.extend(waiver.map(|max_unavailability| pb::Waiver { id: id.into(), max_unavailability }));
        }
        waivers
    }

    /// For a demand that is not shown to meet its target afterwards. One that did not before either is no news, unless it
    /// is now past what it was held to, or down more often.
    fn is_worse(&self, before: &Standing<'_>, after: &Standing<'_>) -> bool {
        after.verdict < before.verdict
            || after.demand.availability != before.demand.availability
            || after.waiver_needed.is_some() && before.waiver_needed.is_none()
            || after.unavailability.value > (1.0 + self.epsilon) * before.unavailability.value
    }
}
