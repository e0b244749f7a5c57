//! Calls from browsers: gRPC-Web, for the allowed origins only.

use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use futures_util::FutureExt;
use futures_util::future::{Either, ready};
use http::header::{HeaderName, HeaderValue, ORIGIN};
use http::{Method, Request, Response, StatusCode, Uri};
use tonic::body::Body;
use tonic_web::GrpcWebLayer;
use tower::util::BoxCloneSyncService;
use tower::{ServiceBuilder, ServiceExt, service_fn};
use tower_http::cors::{AllowHeaders, CorsLayer};

use super::Error;
use super::calls::REQUEST_ID;
use super::gate::Gate;

pub(super) type Entrance = BoxCloneSyncService<Request<Body>, Response<Body>, Infallible>;

/// The gate, for gRPC clients and for pages of these origins.
///
/// CORS alone only keeps a page from reading an answer. Refusing other origins outright keeps their
/// calls from being made at all.
pub(super) fn entrance(gate: Arc<Gate>, origins: &[String]) -> Result<Entrance, Error> {
    let origins: Vec<HeaderValue> = origins.iter().map(|origin| parse_origin(origin)).collect::<Result<_, _>>()?;
    let direct = service_fn(move |request| gate.clone().answer(request).map(Ok::<_, Infallible>));
    let exposed = ["grpc-status", "grpc-message", "grpc-status-details-bin", REQUEST_ID].map(HeaderName::from_static);
    let cors = CorsLayer::new()
        .allow_origin(origins.clone())
        .allow_methods([Method::POST])
        .allow_headers(AllowHeaders::mirror_request())
        .expose_headers(exposed)
        .max_age(Duration::from_secs(3600));
    let web = Entrance::new(ServiceBuilder::new().layer(cors).layer(GrpcWebLayer::new()).service(direct.clone()));
    let origins: Arc<[HeaderValue]> = origins.into();
    Ok(Entrance::new(service_fn(move |request: Request<Body>| {
        let content_type = request.headers().get(http::header::CONTENT_TYPE);
        let is_web = content_type.is_some_and(|value| value.as_bytes().starts_with(b"application/grpc-web"));
        match request.headers().get(ORIGIN) {
            None if !is_web => Either::Left(direct.clone().oneshot(request)),
            origin if origin.map_or(!origins.is_empty(), |origin| origins.contains(origin)) => {
                Either::Right(web.clone().oneshot(request).boxed())
            }
            _ => Either::Right(ready(Ok(plain(StatusCode::FORBIDDEN, "this origin is not allowed\n".into()))).boxed()),
        }
    })))
}

/// An origin as a browser spells it.
fn parse_origin(origin: &str) -> Result<HeaderValue, Error> {
    let uri = origin.parse::<Uri>().ok().filter(|uri| uri.path() == "/" && uri.query().is_none());
    let parts =
        if origin.contains('*') { None } else { uri.as_ref().and_then(|uri| uri.scheme_str().zip(uri.authority())) };
    let (scheme, authority) =
        parts.ok_or_else(|| format!("{origin:?} is not an origin, such as https://example.com"))?;
    Ok(format!("{scheme}://{authority}").to_lowercase().try_into()?)
}

pub(super) fn plain(status: StatusCode, text: String) -> Response<Body> {
    let mut response = Response::new(Body::new(http_body_util::Full::<prost::bytes::Bytes>::from(text)));
    *response.status_mut() = status;
    response
}
