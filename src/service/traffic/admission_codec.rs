//! Slices and the decisions about them, as messages.

use super::answer_codec::{encode_binding, encode_verdict};
use crate::api as pb;
use crate::engine::Control;
use crate::error::{Error, RequestLimit, Result};
use crate::formats::{self, MAX_SLICES, SliceFiles, SliceReading};
use crate::model::{Demand, MAX_ID_BYTES, MAX_PRIORITY, Network};
use crate::service::networks::codec::{decode_demands, encode_demand};
use crate::traffic::{Admission, Admitter, BreachLimit, Decision};

/// A slice, whose connections have the ids that they would have in the traffic.
pub(super) struct Candidate {
    pub id: String,
    pub reading: Result<SliceReading>,
}

impl Candidate {
    fn new(id: String, mut reading: Result<SliceReading>, default_availability: Option<f64>) -> Self {
        for connection in reading.iter_mut().flat_map(|reading| &mut reading.connections) {
            if connection.id.is_empty() {
                connection.id = format!("{}>{}", connection.source, connection.target);
            }
            connection.id = format!("{id}/{}", connection.id);
            connection.availability = connection.availability.or(default_availability);
        }
        if id.is_empty() {
            reading = Err(Error::invalid("id", "the slice has no id"));
        }
        Self { id, reading }
    }

    pub fn judge(&self, admitter: &Admitter, limit: Option<&BreachLimit>, control: &Control) -> Result<Admission> {
        let connections = &self.reading.as_ref().map_err(Error::clone)?.connections;
        match limit {
            Some(limit) => admitter.judge_contracts(connections, limit, control),
            None => admitter.judge(connections, control),
        }
    }
}

pub(super) fn decode_candidates(
    request: &pb::AdmitSlicesRequest,
    network: &Network,
    control: &Control,
) -> Result<Vec<Candidate>> {
    let mut slices: Vec<(String, Result<SliceReading>)> = Vec::new();
    for slice in &request.candidates {
        let reading = SliceReading { connections: decode_demands(&slice.connections), ..Default::default() };
        slices.push((slice.id.clone(), Ok(reading)));
    }
    if let Some(pb::IetfSlices { content, endpoints, endpoint_table, network_unit, priority }) = &request.ietf {
        let endpoints: Vec<(&str, &str)> = endpoints.iter().map(|(name, router)| (&**name, &**router)).collect();
        let endpoint_table = (!endpoint_table.is_empty()).then_some(&endpoint_table[..]);
        let files = SliceFiles {
            content,
            endpoints,
            endpoint_table,
            network_unit: (!network_unit.is_empty()).then_some(network_unit),
        };
        if *priority > MAX_PRIORITY {
            return Err(Error::invalid(
                "ietf.priority",
                format!("{priority} is not a priority from 0 to {MAX_PRIORITY}"),
            ));
        }
        for (id, mut reading) in formats::read_slices(network, &files, control).map_err(|error| error.under("ietf"))? {
            for connection in reading.iter_mut().flat_map(|reading| &mut reading.connections) {
                connection.priority = *priority;
            }
            slices.push((id, reading));
        }
    }

    if slices.is_empty() {
        return Err(Error::invalid("candidates", "give at least one slice"));
    }
    if slices.len() > MAX_SLICES || slices.iter().any(|(id, _)| id.len() > MAX_ID_BYTES) {
        return Err(RequestLimit::Batch { most: MAX_SLICES, most_id_bytes: MAX_ID_BYTES }.into());
    }

    let default_availability = request.options.as_ref().and_then(|options| options.default_availability);
    Ok(slices.into_iter().map(|(id, reading)| Candidate::new(id, reading, default_availability)).collect())
}

pub(super) fn encode_admission(
    network: &Network,
    candidate: &Candidate,
    admission: &Admission,
    listed: usize,
) -> pb::Admission {
    let demand = |demand: &Demand| encode_demand(network.demand_by_name(demand));
    let offer = |connections: &Option<Vec<Demand>>| {
        // An offer can be sent back as it is, so its ids lose the slice's id and the slash.
        let prefix_bytes = candidate.id.len() + 1;
        let as_asked = |offered: &Demand| pb::Demand { id: offered.id[prefix_bytes..].into(), ..demand(offered) };
        Some(pb::SliceRequest {
            id: candidate.id.clone(),
            connections: connections.as_ref()?.iter().map(as_asked).collect(),
        })
    };
    let connections = admission.connections.iter().map(|connection| pb::Connection {
        demand: Some(demand(&connection.demand)),
        unavailability: Some(connection.unavailability.into()),
        verdict: encode_verdict(Some(connection.verdict)),
        breach: connection.breach.map(Into::into),
    });
    let pushed = admission.pushed.iter().take(listed).map(|pushed| pb::PushedDemand {
        id: network.demands()[pushed.demand].id.clone(),
        availability: network.demands()[pushed.demand].availability,
        before: Some(pushed.before.into()),
        after: Some(pushed.after.into()),
        verdict: encode_verdict(Some(pushed.verdict)),
        breach_before: pushed.breach_before.map(Into::into),
        breach_after: pushed.breach_after.map(Into::into),
    });
    let decision = match admission.decision {
        Decision::Admit => pb::Decision::Admit,
        Decision::Refuse => pb::Decision::Refuse,
        Decision::Undecided => pb::Decision::Undecided,
    };
    let reading = candidate.reading.as_ref().ok();
    pb::Admission {
        decision: decision.into(),
        connections: connections.collect(),
        pushed: pushed.collect(),
        pushed_count: admission.pushed.len() as u32,
        binding: admission.binding.clone().map(|binding| encode_binding(network, binding)),
        lower_rate: offer(&admission.lower_rate),
        lower_availability: offer(&admission.lower_availability),
        not_judged: reading.iter().flat_map(|reading| &reading.not_judged).cloned().collect(),
        notes: reading.iter().flat_map(|reading| &reading.notes).cloned().collect(),
    }
}
