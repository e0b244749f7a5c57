//! Topologies under stress.

use super::{Computation, Context, Failure};
use crate::proto as pb;

impl Computation for pb::GenerateTopologyRequest {
    fn compute(&self, _: &Context) -> Result<Self::Response, Failure> {
        Err(Failure::Internal("not built yet".into()))
    }
}

impl Computation for pb::InspectTopologyRequest {
    fn compute(&self, _: &Context) -> Result<Self::Response, Failure> {
        Err(Failure::Internal("not built yet".into()))
    }
}

impl Computation for pb::EvaluateStressRequest {
    fn compute(&self, _: &Context) -> Result<Self::Response, Failure> {
        Err(Failure::Internal("not built yet".into()))
    }
}

impl Computation for pb::DesignTopologyRequest {
    fn compute(&self, _: &Context) -> Result<Self::Response, Failure> {
        Err(Failure::Internal("not built yet".into()))
    }
}

impl Computation for pb::EvaluateDependenceRequest {
    fn compute(&self, _: &Context) -> Result<Self::Response, Failure> {
        Err(Failure::Internal("not built yet".into()))
    }
}
