//! `EvaluateTraffic`, and the traffic's part of `WhatIf`.

use std::sync::Arc;

use prost::Message;

use super::answer_codec::{encode_all_but_demands, encode_engineering, listed_demands};
use super::contracts::window;
use super::question::{Draft, Question, SharedFields, has_capacities};
use crate::api as pb;
use crate::engine::Control;
use crate::error::{Error, Result};
use crate::service::calls::assumptions::of_peak_rates;
use crate::service::calls::computation::EncodedComputation;
use crate::service::calls::encoded::{Charged, Encoded};
use crate::service::networks::catalogue::Loaded;
use crate::service::{CallError, Context};
use crate::solver::Solver;
use crate::traffic::{self, Options};

/// A window may take this share of the time, traffic engineering this share of what is left, and the evaluation the rest.
const WINDOW_SHARE: f64 = 0.4;
const ENGINEERING_SHARE: f64 = 0.5;
/// The number of `WhatIfResponse.traffic`.
const WHAT_IF_TRAFFIC: u32 = 6;

impl EncodedComputation for pb::EvaluateTrafficRequest {
    fn compute_encoded(&self, context: &Context) -> Result<Encoded, CallError> {
        let fields = SharedFields {
            network: &self.network,
            failure_model: &self.failure_model,
            accuracy: &self.accuracy,
            options: &self.options,
            time_budget_seconds: self.time_budget_seconds,
        };
        let question = fields.decode(context)?.about_chosen_demands("options")?;
        Ok(evaluate(question)?)
    }
}

/// The answer is encoded a demand at a time. As messages, its demands would take five times as much.
fn evaluate(question: Question) -> Result<Encoded> {
    let Question { network, options, control, max_demands, only, mut warnings } = question;

    let evaluation = traffic::evaluate(&network, &options, &control)?;

    if evaluation.links.iter().any(|link| link.worst_load.is_none()) {
        warnings.push("the worst loads were left out: trying each risk alone needs a larger time budget".into());
    }
    let mut answer = Charged::answer(control.memory())?;
    answer.append(
        &pb::EvaluateTrafficResponse { warnings, ..encode_all_but_demands(&network, &evaluation) }.encode_to_vec(),
    )?;
    for demand in listed_demands(&network, &evaluation, max_demands, &only) {
        answer.append(&pb::EvaluateTrafficResponse { demands: vec![demand], ..Default::default() }.encode_to_vec())?;
    }
    Ok(Arc::new(answer).into())
}

/// The part of a `WhatIfResponse` about the traffic, while the options' risks are down. If it was not asked for, a refusal is only a warning.
pub(crate) fn what_if_traffic(
    network: &Arc<Loaded>,
    options: Options,
    given: &Option<pb::TrafficOptions>,
    hours: Option<f64>,
    control: &Control,
) -> Result<Encoded> {
    let draft =
        Draft { network: network.clone(), options, given: given.clone().unwrap_or_default(), control: control.clone() };
    match draft.about_chosen_demands("traffic").and_then(|question| answer_what_if(question, hours)) {
        Err(error @ (Error::Invalid(_) | Error::TooLarge(_))) if given.is_none() && hours.is_none() => {
            let warnings = vec![format!("the traffic was not judged: {error}")];
            Encoded::of(&pb::WhatIfResponse { warnings, ..Default::default() }, control.memory())
        }
        answer => answer,
    }
}

fn answer_what_if(question: Question, hours: Option<f64>) -> Result<Encoded> {
    let of_window = hours.map(|hours| window(&question, hours, WINDOW_SHARE)).transpose()?.unwrap_or_default();
    let mut engineering = None;
    if has_capacities(&question.network) {
        let control = question.control.with_share_of_time(ENGINEERING_SHARE);
        engineering = Some(traffic::engineer(&question.network, &question.options, Solver::default(), &control)?);
    }
    let of_peaks = engineering.as_ref().and_then(|_| of_peak_rates(&question.network, "ideal traffic engineering"));
    let assumptions = of_peaks.into_iter().collect();
    let engineering = pb::WhatIfResponse { engineering: engineering.map(encode_engineering), assumptions, ..of_window };
    let engineering = Encoded::of(&engineering, question.control.memory())?;
    Ok(evaluate(question)?.into_field(WHAT_IF_TRAFFIC).and(engineering))
}
