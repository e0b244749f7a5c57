//! Requests of known weight, and running them as jobs. They are in whichever messages the parent calls `pb`.
#![allow(dead_code, reason = "the tests and the harness each use their own part")]

use super::pb::computation::Request;
use super::pb::outcome::Response;
use super::server::{Server, eventually, inline, message};
use super::{networks, pb};

/// Two layers on 12 fibres.
pub fn small(seed: u64) -> pb::Network {
    message(&networks::build(&networks::layered(seed, 8, 12, 5, 8)))
}

/// One layer of nine sites, so dense that enumeration can skip little. Each fibre doubles that work.
pub fn dense(seed: u64, fibres: usize) -> pb::Network {
    message(&networks::build(&networks::physical(&mut networks::random(seed), 9, fibres)))
}

pub fn polynomial(network: Option<pb::NetworkRef>) -> pb::EstimatePolynomialRequest {
    pb::EstimatePolynomialRequest { network, ..Default::default() }
}

pub fn enumeration(seed: u64, fibres: usize) -> pb::EstimatePolynomialRequest {
    let method = pb::PolynomialMethod::Enumerate.into();
    pb::EstimatePolynomialRequest { method, skip_cache: true, ..polynomial(inline(dense(seed, fibres))) }
}

/// The same cut vector by a quick and independent method.
pub async fn swept(server: &Server, request: &pb::EstimatePolynomialRequest) -> Vec<String> {
    let request = pb::EstimatePolynomialRequest { method: pb::PolynomialMethod::Sweep.into(), ..request.clone() };
    server.reliability().estimate_polynomial(request).await.unwrap().into_inner().cut_vector
}

/// Work that one thread splits into parts, and does in a few seconds: a ring of 22 sites with 13 chords.
pub fn splittable() -> pb::EstimatePolynomialRequest {
    let ends: Vec<_> = (0..35).map(|at| (at % 22, (at + if at < 22 { 1 } else { 5 }) % 22)).collect();
    let network = inline(message(&networks::build(&networks::graph(22, &ends))));
    pb::EstimatePolynomialRequest { network, ..enumeration(0, 9) }
}

/// Work that no test waits for.
pub fn endless(seed: u64) -> pb::EstimatePolynomialRequest {
    enumeration(seed, 42)
}

pub fn evaluation(network: Option<pb::NetworkRef>, p: f64) -> pb::EvaluateReliabilityRequest {
    let failure_model = Some(pb::FailureModel { fibre_unavailability: Some(p), ..Default::default() });
    pb::EvaluateReliabilityRequest { network, failure_model, options: None }
}

/// A sampled probability. Halving `epsilon` takes four times the work.
pub fn sampling(epsilon: f64) -> pb::EvaluateReliabilityRequest {
    let accuracy = Some(pb::Accuracy { epsilon: Some(epsilon), delta: None, seed: Some(7) });
    let options = Some(pb::EvaluationOptions { engine: pb::Engine::Sample.into(), accuracy, ..Default::default() });
    pb::EvaluateReliabilityRequest { options, ..evaluation(inline(dense(1, 20)), 0.3) }
}

pub fn job(request: Request, key: &str) -> pb::StartJobRequest {
    pb::StartJobRequest { computation: Some(pb::Computation { request: Some(request) }), idempotency_key: key.into() }
}

pub fn polynomial_job(request: pb::EstimatePolynomialRequest, key: &str) -> pb::StartJobRequest {
    job(Request::EstimatePolynomial(request), key)
}

/// The cut vector of a job that must have found one.
#[track_caller]
pub fn cut_vector(job: &pb::Job) -> Vec<String> {
    match job.outcome.as_ref().and_then(|outcome| outcome.response.as_ref()) {
        Some(Response::EstimatePolynomial(response)) => response.cut_vector.clone(),
        _ => panic!("no cut vector in {job:?}"),
    }
}

impl Server {
    /// The new job's id.
    pub async fn start_job(&self, request: pb::StartJobRequest) -> String {
        self.jobs().start_job(request).await.unwrap().into_inner().job.unwrap().id
    }

    /// The job, once it is as `wanted`. A database that is away is waited for.
    pub async fn job_when(&self, id: &str, wanted: impl Fn(&pb::Job) -> bool) -> pb::Job {
        let mut client = self.jobs();
        #[allow(clippy::needless_update, reason = "a benchmark includes this file with the first release's messages")]
        let request = pb::GetJobRequest { id: id.into(), ..Default::default() };
        let look = async || match client.get_job(request.clone()).await {
            Err(status) if status.code() == tonic::Code::Unavailable => None,
            response => {
                let job = response.unwrap().into_inner().job.unwrap();
                assert!(wanted(&job) || job.end_time.is_none(), "it ended first: {job:?}");
                wanted(&job).then_some(job)
            }
        };
        eventually("the job is as wanted", look).await
    }

    pub async fn ended(&self, id: &str) -> pb::Job {
        self.job_when(id, |job| job.end_time.is_some()).await
    }

    /// Waits until this process has done some parts, and is in the middle of another.
    pub async fn mid_part(&self, done: f64) {
        let is_so = || self.metric("job_parts_total") >= done && self.metric(r#"lane_running{lane="parts"}"#) == 1.0;
        eventually("a part is being done", async || is_so().then_some(())).await;
    }
}
