//! The generated service traits, for calls that are computations.

use std::time::Duration;

use futures_util::StreamExt;
use futures_util::stream::{self, BoxStream};
use tokio::time::Instant;
use tonic::service::Routes;
use tonic::{Request, Response, Status};

use super::{Access, Computation, Failure, Service};
use crate::api as pb;
use crate::api::run_response::Event;

const PROGRESS_EVERY: Duration = Duration::from_millis(100);

/// Implements each listed service, and adds it to the routes with the hand-written ones.
macro_rules! services {
    (
        by_hand { $($hand_module:ident::$hand_server:ident),* }
        $($module:ident::$name:ident, $server:ident { $($method:ident($request:ident) -> $response:ident;)* })*
    ) => {
        $(#[tonic::async_trait]
        impl pb::$module::$name for Service {
            $(async fn $method(&self, request: Request<pb::$request>) -> Result<Response<pb::$response>, Status> {
                self.call(request).await
            })*
        })*

        impl Service {
            /// The full names of its gRPC services.
            pub const NAMES: &[&str] = &[$(pb::$hand_module::SERVICE_NAME,)* $(pb::$module::SERVICE_NAME,)*];

            /// Its gRPC services, for a server or for a client in the same process.
            pub fn routes(&self) -> Routes {
                self.routes_for_messages_of(self.0.limits.max_message_bytes)
            }

            /// Its services for a caller whose requests cross no network, and so need no limit on their size.
            pub(crate) fn routes_in_process(&self) -> Routes {
                self.routes_for_messages_of(usize::MAX)
            }

            fn routes_for_messages_of(&self, limit: usize) -> Routes {
                Routes::default()
                    $(.add_service(pb::$hand_module::$hand_server::new(self.clone()).max_decoding_message_size(limit)))*
                    $(.add_service(pb::$module::$server::new(self.clone()).max_decoding_message_size(limit)))*
            }
        }
    };
}

services! {
    by_hand {
        networks_service_server::NetworksServiceServer,
        computation_service_server::ComputationServiceServer,
        jobs_service_server::JobsServiceServer
    }
    reliability_service_server::ReliabilityService, ReliabilityServiceServer {
        estimate_polynomial(EstimatePolynomialRequest) -> EstimatePolynomialResponse;
        evaluate_reliability(EvaluateReliabilityRequest) -> EvaluateReliabilityResponse;
        list_cuts(ListCutsRequest) -> ListCutsResponse;
        rank_risks(RankRisksRequest) -> RankRisksResponse;
        what_if(WhatIfRequest) -> WhatIfResponse;
        compare_routings(CompareRoutingsRequest) -> CompareRoutingsResponse;
    }
    planning_service_server::PlanningService, PlanningServiceServer {
        route(RouteRequest) -> RouteResponse;
        reroute(RerouteRequest) -> RerouteResponse;
        augment(AugmentRequest) -> AugmentResponse;
    }
    vlb_service_server::VlbService, VlbServiceServer {
        evaluate_vlb(EvaluateVlbRequest) -> EvaluateVlbResponse;
        size_vlb(SizeVlbRequest) -> SizeVlbResponse;
        map_vlb(MapVlbRequest) -> MapVlbResponse;
    }
    slices_service_server::SlicesService, SlicesServiceServer {
        evaluate_slice(EvaluateSliceRequest) -> EvaluateSliceResponse;
        evaluate_slices(EvaluateSlicesRequest) -> EvaluateSlicesResponse;
        find_best_tree(FindBestTreeRequest) -> FindBestTreeResponse;
        map_slice(MapSliceRequest) -> MapSliceResponse;
    }
    design_service_server::DesignService, DesignServiceServer {
        generate_topology(GenerateTopologyRequest) -> GenerateTopologyResponse;
        inspect_topology(InspectTopologyRequest) -> InspectTopologyResponse;
        evaluate_stress(EvaluateStressRequest) -> EvaluateStressResponse;
        design_topology(DesignTopologyRequest) -> DesignTopologyResponse;
        evaluate_dependence(EvaluateDependenceRequest) -> EvaluateDependenceResponse;
    }
}

impl Service {
    /// Answers a computation. Dropping the future, as tonic does when a caller leaves, stops the work.
    pub(super) async fn call<C: Computation>(&self, request: Request<C>) -> Result<Response<C::Response>, Status> {
        if let Some(response) = request.get_ref().at_once(self) {
            return Ok(Response::new(response));
        }
        let (access, deadline) = (Access::of(&request), deadline(&request));
        let flight = self.fly(request.into_inner().wrap(), access);
        let outcome = until(deadline, flight.answer()).await?;
        Ok(Response::new(C::unwrap(outcome).ok_or_else(|| Failure::Internal("the outcome is of another kind".into()))?))
    }
}

#[tonic::async_trait]
impl pb::computation_service_server::ComputationService for Service {
    type RunStream = BoxStream<'static, Result<pb::RunResponse, Status>>;

    async fn run(&self, request: Request<pb::RunRequest>) -> Result<Response<Self::RunStream>, Status> {
        let (access, deadline) = (Access::of(&request), deadline(&request));
        let flight = self.fly(request.into_inner().computation.unwrap_or_default(), access);
        let events = stream::unfold(Some(flight), move |flight| async move {
            let flight = flight?;
            Some(match tokio::time::timeout(PROGRESS_EVERY, until(deadline, flight.answer())).await {
                Ok(answer) => (answer.map(Event::Outcome), None),
                Err(_) => (Ok(Event::Progress(flight.progress())), Some(flight)),
            })
        });
        Ok(Response::new(events.map(|event| Ok(pb::RunResponse { event: Some(event?) })).boxed()))
    }
}

/// When the caller stops waiting. tonic keeps the same deadline, but not for streams, and calls it
/// CANCELLED; this one falls just before.
fn deadline<T>(request: &Request<T>) -> Option<Instant> {
    let timeout = request.metadata().get("grpc-timeout")?.to_str().ok()?;
    let (count, unit) = timeout.split_at_checked(timeout.len().checked_sub(1)?)?;
    let seconds = [("H", 3600.0), ("M", 60.0), ("S", 1.0), ("m", 1e-3), ("u", 1e-6), ("n", 1e-9)];
    let timeout = Duration::from_secs_f64(
        f64::from(count.parse::<u32>().ok()?) * seconds.iter().find(|known| known.0 == unit)?.1,
    );
    Instant::now().checked_add(timeout.saturating_sub(Duration::from_millis(5).min(timeout / 10)))
}

async fn until<T>(deadline: Option<Instant>, work: impl Future<Output = Result<T, Failure>>) -> Result<T, Failure> {
    match deadline {
        Some(deadline) => tokio::time::timeout_at(deadline, work).await.unwrap_or(Err(Failure::DeadlineExceeded)),
        None => work.await,
    }
}
