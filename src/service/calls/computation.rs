//! The list of computations, and what each must provide.

use super::encoded::{Charge, Encoded};
use crate::api as pb;
use crate::api::computation::Request;
use crate::error::Error;
use crate::service::traffic::ledgers::ledger_in;
use crate::service::transport::receive::{Decoded, Received};
use crate::service::{CallError, Context, Service};

/// The largest request that is looked at on a network thread.
const AT_ONCE_BYTES: usize = 4096;

/// A request that takes CPU work to answer.
pub(crate) trait Computation: Listed {
    /// Decodes, computes and encodes, on a compute thread. It may be stopped and run again.
    fn compute(&self, context: &Context) -> Result<Self::Response, CallError>;

    /// The answer, if it takes only microseconds with what is in memory: less than the hand-off to
    /// a compute thread would. Anything else, errors included, is left to [`Self::compute`].
    fn at_once(&self, _service: &Service) -> Option<Self::Response> {
        None
    }
}

/// The same with the answer as bytes. A request whose answer can be far larger than its network implements this in
/// place of [`Computation`], and never holds that answer as a message.
pub(crate) trait EncodedComputation {
    fn compute_encoded(&self, context: &Context) -> Result<Encoded, CallError>;

    fn encoded_at_once(&self, _service: &Service) -> Option<Encoded> {
        None
    }
}

impl<C: Computation> EncodedComputation for C {
    fn compute_encoded(&self, context: &Context) -> Result<Encoded, CallError> {
        Ok(context.service.encode(&self.compute(context)?)?)
    }

    fn encoded_at_once(&self, service: &Service) -> Option<Encoded> {
        service.encode(&self.at_once(service)?).ok()
    }
}

/// A request's place in the `Computation` message, and the type of its response.
pub(crate) trait Listed {
    type Response: prost::Name + Default;

    fn wrap(self) -> pb::Computation;
}

/// A computation that someone has asked for.
pub(crate) struct Task {
    request: Request,
    /// Its field's number, which is the same in `Computation` and in `Outcome`.
    pub field: u32,
    /// Equal for equal requests that may share their answer.
    pub hash: blake3::Hash,
    charge: Charge,
}

impl Task {
    pub fn new(computation: Decoded<pb::Computation>) -> Result<Self, CallError> {
        let Decoded { message: computation, charge } = computation;
        let request = computation.request.ok_or_else(|| Error::invalid("computation", "name a computation"))?;
        let mut bytes = Vec::with_capacity(request.encoded_len());
        request.encode(&mut bytes);

        // A ledger changes, so the answer to an equal request that began earlier may be out of date.
        if ledger_of(&request).is_some()
            || networks_of(&request).into_iter().any(|network| ledger_in(network).is_some())
        {
            bytes.extend(uuid::Uuid::new_v4().as_bytes());
        }
        Ok(Self { field: field_of(&request), hash: blake3::hash(&bytes), request, charge })
    }

    /// The name of the ledger that it may change.
    pub fn ledger(&self) -> Option<&str> {
        ledger_of(&self.request)
    }

    /// What it takes of the memory budget.
    pub fn bytes(&self) -> usize {
        self.charge.bytes()
    }

    pub fn networks(&self) -> Vec<&Option<pb::NetworkRef>> {
        networks_of(&self.request)
    }

    pub fn at_once(&self, service: &Service) -> Option<Encoded> {
        if self.request.encoded_len() > AT_ONCE_BYTES {
            return None;
        }
        computation_of(&self.request).encoded_at_once(service)
    }

    /// Runs it on the current thread, and gives its response, with the assumptions of its networks.
    pub fn compute(&self, context: &Context) -> Result<Encoded, CallError> {
        context.is_busy.send_replace(true);
        let response = computation_of(&self.request).compute_encoded(context)?;
        let assumptions = context.assumptions();
        if assumptions.is_empty() {
            return Ok(response);
        }
        // Messages in a row are read as one, and every response has this field at one number.
        Ok(response.and(context.service.encode(&pb::Assumptions { assumptions })?))
    }
}

fn ledger_of(request: &Request) -> Option<&str> {
    match request {
        Request::AdmitSlices(request) if !request.ledger.is_empty() => Some(&request.ledger),
        Request::CreateLedger(request) => Some(&request.name),
        Request::ReplaceLedgerNetwork(request) => Some(&request.name),
        _ => None,
    }
}

/// Each line has a field's number, the method, its messages, and the fields that name networks.
macro_rules! computations {
    ($($number:literal $method:ident: $request:ident -> $response:ident [$($network:ident),*],)*) => {
        $(impl Listed for pb::$request {
            type Response = pb::$response;

            fn wrap(self) -> pb::Computation {
                pb::Computation { request: Some(Request::$method(self)) }
            }
        })*

        pub(crate) fn is_method(name: &str) -> bool {
            matches!(name, $(stringify!($method))|*)
        }

        /// The computation that a call to this method asks for.
        pub(crate) fn decode_for(method: &str, received: Received) -> Result<Decoded<pb::Computation>, CallError> {
            match method {
                $(stringify!($method) => Ok(received.decode::<pb::$request>()?.map(Listed::wrap)),)*
                _ => Err(CallError::Internal(format!("{method} is no computation"))),
            }
        }

        fn field_of(request: &Request) -> u32 {
            match request {
                $(Request::$method(_) => $number,)*
            }
        }

        fn computation_of(request: &Request) -> &dyn EncodedComputation {
            match request {
                $(Request::$method(request) => request,)*
            }
        }

        fn networks_of(request: &Request) -> Vec<&Option<pb::NetworkRef>> {
            match request {
                $(Request::$method(pb::$request { $($network,)* .. }) => vec![$($network),*],)*
            }
        }

        #[test]
        fn each_number_is_that_of_the_protos() {
            use prost::Message;
            $(for encoded in [
                pb::$request::default().wrap().encode_to_vec(),
                pb::Outcome { response: Some(pb::outcome::Response::$method(Default::default())) }.encode_to_vec(),
            ] {
                assert_eq!(prost::encoding::decode_key(&mut &*encoded).unwrap().0, $number);
            })*
        }
    };
}

computations! {
    1 ImportNetwork: ImportNetworkRequest -> ImportNetworkResponse [],
    2 EstimatePolynomial: EstimatePolynomialRequest -> EstimatePolynomialResponse [network],
    3 EvaluateReliability: EvaluateReliabilityRequest -> EvaluateReliabilityResponse [network],
    4 ListCuts: ListCutsRequest -> ListCutsResponse [network],
    5 RankRisks: RankRisksRequest -> RankRisksResponse [network],
    6 WhatIf: WhatIfRequest -> WhatIfResponse [network],
    7 CompareRoutings: CompareRoutingsRequest -> CompareRoutingsResponse [first, second],
    8 Route: RouteRequest -> RouteResponse [network],
    9 Reroute: RerouteRequest -> RerouteResponse [network],
    10 Augment: AugmentRequest -> AugmentResponse [network],
    11 EvaluateVlb: EvaluateVlbRequest -> EvaluateVlbResponse [network],
    12 SizeVlb: SizeVlbRequest -> SizeVlbResponse [network],
    13 MapVlb: MapVlbRequest -> MapVlbResponse [network],
    14 EvaluateSlice: EvaluateSliceRequest -> EvaluateSliceResponse [network],
    15 EvaluateSlices: EvaluateSlicesRequest -> EvaluateSlicesResponse [network],
    16 FindBestTree: FindBestTreeRequest -> FindBestTreeResponse [network],
    17 MapSlice: MapSliceRequest -> MapSliceResponse [network],
    18 GenerateTopology: GenerateTopologyRequest -> GenerateTopologyResponse [],
    19 InspectTopology: InspectTopologyRequest -> InspectTopologyResponse [network],
    20 EvaluateStress: EvaluateStressRequest -> EvaluateStressResponse [network],
    21 DesignTopology: DesignTopologyRequest -> DesignTopologyResponse [],
    22 EvaluateDependence: EvaluateDependenceRequest -> EvaluateDependenceResponse [network],
    23 Protect: ProtectRequest -> ProtectResponse [network],
    24 WriteReport: WriteReportRequest -> WriteReportResponse [network],
    25 EvaluateTraffic: EvaluateTrafficRequest -> EvaluateTrafficResponse [network],
    26 SizeCapacity: SizeCapacityRequest -> SizeCapacityResponse [network],
    27 FindHeadroom: FindHeadroomRequest -> FindHeadroomResponse [network],
    28 TuneMetrics: TuneMetricsRequest -> TuneMetricsResponse [network],
    29 AdmitSlices: AdmitSlicesRequest -> AdmitSlicesResponse [network],
    30 FindCorridors: FindCorridorsRequest -> FindCorridorsResponse [network],
    31 FindDisasters: FindDisastersRequest -> FindDisastersResponse [network],
    32 WriteMap: WriteMapRequest -> WriteMapResponse [network],
    33 RankNewFibres: RankNewFibresRequest -> RankNewFibresResponse [network],
    34 FitOutages: FitOutagesRequest -> FitOutagesResponse [network],
    35 CheckCalendar: CheckCalendarRequest -> CheckCalendarResponse [network],
    36 EvaluateContracts: EvaluateContractsRequest -> EvaluateContractsResponse [network],
    38 CreateLedger: CreateLedgerRequest -> CreateLedgerResponse [network],
    39 ReplaceLedgerNetwork: ReplaceLedgerNetworkRequest -> ReplaceLedgerNetworkResponse [network],
}
