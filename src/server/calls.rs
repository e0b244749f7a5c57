//! The record of each call: its request id and trace, its metrics, and its line in the log.

use std::collections::HashSet;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, LazyLock};
use std::time::{Duration, Instant};

use http::HeaderMap;
use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::Gauge;
use prometheus_client::metrics::histogram::{Histogram, exponential_buckets};
use prometheus_client::registry::Registry;
use prost::Message;
use tonic::{Code, Status};
use tonic_types::StatusExt;
use tracing::Span;

use crate::service::Origin;

pub(super) const REQUEST_ID: &str = "x-request-id";
const MAX_REQUEST_ID_BYTES: usize = 128;
/// A call that succeeds sooner is logged at the debug level, unless its caller asked to trace it.
const WORTH_A_LINE: Duration = Duration::from_millis(100);

/// By number.
const CODES: [&str; 17] = [
    "OK",
    "CANCELLED",
    "UNKNOWN",
    "INVALID_ARGUMENT",
    "DEADLINE_EXCEEDED",
    "NOT_FOUND",
    "ALREADY_EXISTS",
    "PERMISSION_DENIED",
    "RESOURCE_EXHAUSTED",
    "FAILED_PRECONDITION",
    "ABORTED",
    "OUT_OF_RANGE",
    "UNIMPLEMENTED",
    "INTERNAL",
    "UNAVAILABLE",
    "DATA_LOSS",
    "UNAUTHENTICATED",
];

/// Only these become labels, so that callers cannot make up new series.
static METHODS: LazyLock<HashSet<String>> = LazyLock::new(|| {
    let sets = [crate::api::DESCRIPTORS, tonic_health::pb::FILE_DESCRIPTOR_SET];
    let mut methods = HashSet::new();
    for file in sets.into_iter().flat_map(prost_types::FileDescriptorSet::decode).flat_map(|set| set.file) {
        for service in &file.service {
            methods.extend(
                service.method.iter().map(|one| format!("{}.{}/{}", file.package(), service.name(), one.name())),
            );
        }
    }
    methods
});

type Labels<const N: usize> = [(&'static str, &'static str); N];

/// All the calls of one server.
pub(super) struct Calls {
    ended: Family<Labels<2>, Counter>,
    seconds: Family<Labels<1>, Histogram, fn() -> Histogram>,
    in_progress: Gauge,
    /// Starts at random, so that replicas' request ids differ.
    next_id: AtomicU64,
}

/// One call. It is counted and logged when this is dropped.
pub(super) struct Call {
    calls: Arc<Calls>,
    method: &'static str,
    start: Instant,
    is_sampled: bool,
    pub span: Span,
    /// CANCELLED until a status is sent.
    code: Code,
    reason: Option<String>,
}

impl Calls {
    pub fn new() -> Self {
        Self {
            ended: Family::default(),
            seconds: Family::new_with_constructor(|| Histogram::new(exponential_buckets(1e-4, 4.0, 12))),
            in_progress: Gauge::default(),
            next_id: uuid::Uuid::new_v4().as_u64_pair().0.into(),
        }
    }

    pub fn in_progress(&self) -> usize {
        self.in_progress.get() as usize
    }

    pub fn measure(&self, registry: &mut Registry) {
        registry.register("calls", "Calls that have ended", self.ended.clone());
        registry.register("call_seconds", "The time from a call's headers to its status", self.seconds.clone());
        registry.register("calls_in_progress", "Calls that have not ended", self.in_progress.clone());
    }

    pub fn begin(self: &Arc<Self>, path: &str, headers: &HeaderMap) -> (Call, Origin) {
        let method = path.strip_prefix('/').and_then(|name| METHODS.get(name)).map_or("other", String::as_str);
        let text = |name| headers.get(name).and_then(|value| value.to_str().ok());
        let is_plain =
            |id: &&str| (1..=MAX_REQUEST_ID_BYTES).contains(&id.len()) && id.bytes().all(|b| b.is_ascii_graphic());
        let made = || format!("{:016x}", self.next_id.fetch_add(1, Relaxed));
        let request_id = text(REQUEST_ID).filter(is_plain).map_or_else(made, String::from);
        let trace = text("traceparent").and_then(TraceParent::parse);
        let (trace_id, parent_id) = trace.map(|trace| (trace.trace_id, trace.parent_id)).unzip();
        // At the highest level, so that warnings and errors carry it whatever level is logged.
        let span = tracing::error_span!("call", method, request_id, trace_id, parent_id);
        self.in_progress.inc();
        let is_sampled = trace.is_some_and(|trace| trace.is_sampled);
        let call = Call {
            calls: self.clone(),
            method,
            start: Instant::now(),
            is_sampled,
            span,
            code: Code::Cancelled,
            reason: None,
        };
        (call, Origin { request_id, trace_id: trace_id.map(String::from) })
    }
}

impl Call {
    /// Takes note of the status in these headers or trailers, if they have one.
    pub fn see(&mut self, headers: &HeaderMap) {
        let Some(code) = headers.get("grpc-status") else { return };
        self.code = Code::from_bytes(code.as_bytes());
        if self.code != Code::Ok {
            let info = Status::from_header_map(headers).and_then(|status| status.get_details_error_info());
            self.reason = info.map(|info| info.reason);
        }
    }
}

impl Drop for Call {
    fn drop(&mut self) {
        let (time, code) = (self.start.elapsed(), CODES.get(self.code as usize).copied().unwrap_or("UNKNOWN"));
        let (seconds, method) = (time.as_secs_f64(), ("method", self.method));
        self.calls.ended.get_or_create(&[method, ("code", code)]).inc();
        self.calls.seconds.get_or_create(&[method]).observe(seconds);
        self.calls.in_progress.dec();
        let (_inside, reason) = (self.span.enter(), self.reason.as_deref());
        match self.code {
            Code::Internal | Code::Unknown => tracing::error!(code, reason, seconds, "a call has ended"),
            Code::Ok if time < WORTH_A_LINE && !self.is_sampled => tracing::debug!(code, seconds, "a call has ended"),
            _ => tracing::info!(code, reason, seconds, "a call has ended"),
        }
    }
}

/// The `traceparent` header of W3C Trace Context.
#[derive(Clone, Copy, Debug, PartialEq)]
struct TraceParent<'a> {
    trace_id: &'a str,
    parent_id: &'a str,
    is_sampled: bool,
}

impl<'a> TraceParent<'a> {
    fn parse(header: &'a str) -> Option<Self> {
        let mut fields = header.split('-');
        let is_hex = |field: &str| field.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'a'..=b'f'));
        let mut next = |digits| fields.next().filter(|field| field.len() == digits && is_hex(field));
        let (version, trace_id, parent_id, flags) = (next(2)?, next(32)?, next(16)?, next(2)?);
        let is_zero = |id: &str| id.bytes().all(|byte| byte == b'0');
        // Later versions may add fields.
        let is_known = version != "ff" && (version != "00" || fields.next().is_none());
        let is_sampled = u8::from_str_radix(flags, 16).ok()? & 1 == 1;
        (is_known && !is_zero(trace_id) && !is_zero(parent_id)).then_some(Self { trace_id, parent_id, is_sampled })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_well_formed_traceparent_is_believed() {
        let (trace_id, parent_id) = ("4bf92f3577b34da6a3ce929d0e0e4736", "00f067aa0ba902b7");
        let good = format!("00-{trace_id}-{parent_id}-01");
        assert_eq!(TraceParent::parse(&good), Some(TraceParent { trace_id, parent_id, is_sampled: true }));
        assert!(!TraceParent::parse(&format!("01-{trace_id}-{parent_id}-00-more")).unwrap().is_sampled);
        let zero = good.replace(parent_id, "0000000000000000");
        for bad in [good.to_uppercase(), format!("{good}-more"), good.replacen("00", "ff", 1), zero, good[1..].into()] {
            assert_eq!(TraceParent::parse(&bad), None, "{bad}");
        }
    }
}
