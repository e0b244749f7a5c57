//! The list of computations, and what each must provide.

use super::{Context, Failure, Service};
use crate::api as pb;
use crate::api::computation::Request;
use crate::api::outcome::Response;
use crate::error::Error;

/// A request that takes CPU work to answer.
pub(crate) trait Computation: Listed {
    /// Decodes, computes and encodes, on a compute thread. It may be stopped and run again.
    fn compute(&self, context: &Context) -> Result<Self::Response, Failure>;

    /// The answer, if it takes only microseconds with what is in memory: less than the hand-off to
    /// a compute thread would. Anything else, errors included, is left to [`Self::compute`].
    fn at_once(&self, _service: &Service) -> Option<Self::Response> {
        None
    }
}

/// A request's place in the `Computation` message, and its response's in `Outcome`.
pub(crate) trait Listed {
    type Response: prost::Name;

    fn wrap(self) -> pb::Computation;

    fn unwrap(outcome: pb::Outcome) -> Option<Self::Response>;
}

macro_rules! computations {
    ($($variant:ident: $request:ident -> $response:ident,)*) => {
        $(impl Listed for pb::$request {
            type Response = pb::$response;

            fn wrap(self) -> pb::Computation {
                pb::Computation { request: Some(Request::$variant(self)) }
            }

            fn unwrap(outcome: pb::Outcome) -> Option<pb::$response> {
                if let Some(Response::$variant(response)) = outcome.response { Some(response) } else { None }
            }
        })*

        /// Runs any computation on the current thread.
        pub(super) fn compute(computation: &pb::Computation, context: &Context) -> Result<pb::Outcome, Failure> {
            context.is_busy.send_replace(true);
            let response = match &computation.request {
                $(Some(Request::$variant(request)) => Response::$variant(request.compute(context)?),)*
                None => return Err(Error::invalid("computation", "name a computation").into()),
            };
            Ok(pb::Outcome { response: Some(response) })
        }

        /// The response inside an outcome, encoded, with the full name of its type.
        pub(crate) fn open(outcome: &pb::Outcome) -> Option<(String, Vec<u8>)> {
            use prost::{Message, Name};
            match outcome.response.as_ref()? {
                $(Response::$variant(response) => Some((pb::$response::full_name(), response.encode_to_vec())),)*
            }
        }
    };
}

computations! {
    ImportNetwork: ImportNetworkRequest -> ImportNetworkResponse,
    EstimatePolynomial: EstimatePolynomialRequest -> EstimatePolynomialResponse,
    EvaluateReliability: EvaluateReliabilityRequest -> EvaluateReliabilityResponse,
    ListCuts: ListCutsRequest -> ListCutsResponse,
    RankRisks: RankRisksRequest -> RankRisksResponse,
    WhatIf: WhatIfRequest -> WhatIfResponse,
    CompareRoutings: CompareRoutingsRequest -> CompareRoutingsResponse,
    Route: RouteRequest -> RouteResponse,
    Reroute: RerouteRequest -> RerouteResponse,
    Augment: AugmentRequest -> AugmentResponse,
    EvaluateVlb: EvaluateVlbRequest -> EvaluateVlbResponse,
    SizeVlb: SizeVlbRequest -> SizeVlbResponse,
    MapVlb: MapVlbRequest -> MapVlbResponse,
    EvaluateSlice: EvaluateSliceRequest -> EvaluateSliceResponse,
    EvaluateSlices: EvaluateSlicesRequest -> EvaluateSlicesResponse,
    FindBestTree: FindBestTreeRequest -> FindBestTreeResponse,
    MapSlice: MapSliceRequest -> MapSliceResponse,
    GenerateTopology: GenerateTopologyRequest -> GenerateTopologyResponse,
    InspectTopology: InspectTopologyRequest -> InspectTopologyResponse,
    EvaluateStress: EvaluateStressRequest -> EvaluateStressResponse,
    DesignTopology: DesignTopologyRequest -> DesignTopologyResponse,
    EvaluateDependence: EvaluateDependenceRequest -> EvaluateDependenceResponse,
}
