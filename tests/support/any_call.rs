//! Makes any of today's calls from its description in the protos, and puts extreme values in its numeric fields.
#![allow(dead_code, reason = "the tests and the load harness each use their own part")]

use std::sync::LazyLock;
use std::time::Duration;

use prost::Message;
use prost::bytes::{Buf, BufMut, Bytes};
use prost_reflect::{
    DescriptorPool, DynamicMessage, FieldDescriptor, Kind, MessageDescriptor, MethodDescriptor, Value,
};
use tonic::codec::{Codec, DecodeBuf, Decoder, EncodeBuf, Encoder};
use tonic::transport::Channel;
use tonic::{Request, Status};
use tonic_types::StatusExt;

use super::loads::{self, STORED};
use super::server::Server;

const DESCRIPTORS: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/api/descriptors.bin"));
static POOL: LazyLock<DescriptorPool> = LazyLock::new(|| DescriptorPool::decode(DESCRIPTORS).unwrap());

/// How a call ends that its caller has left.
pub const LEFT: &str = "LEFT";
pub const ANSWERED: &str = "ANSWERED";

/// Every call in the protos.
pub fn methods() -> Vec<MethodDescriptor> {
    POOL.services().flat_map(|service| service.methods().collect::<Vec<_>>()).collect()
}

pub fn method(name: &str) -> MethodDescriptor {
    methods().into_iter().find(|method| method.name() == name).unwrap()
}

pub fn message(method: &MethodDescriptor, request: serde_json::Value) -> DynamicMessage {
    DynamicMessage::deserialize(method.input(), request).unwrap_or_else(|error| panic!("{}: {error}", method.name()))
}

pub fn reason(status: &Status) -> String {
    status.get_details_error_info().map_or_else(|| status.to_string(), |info| info.reason)
}

/// A connection to a server.
#[derive(Clone)]
pub struct Caller(Channel);

impl Caller {
    pub fn new(server: &Server) -> Self {
        Self(server.channel())
    }

    /// The last message of the answer.
    pub async fn send(&self, method: &MethodDescriptor, request: Bytes) -> Result<Bytes, Status> {
        let mut client = tonic::client::Grpc::new(self.0.clone()).max_decoding_message_size(usize::MAX);
        client.ready().await.map_err(|error| Status::unknown(error.to_string()))?;
        let path = format!("/{}/{}", method.parent_service().full_name(), method.name());
        let mut messages =
            client.server_streaming(Request::new(request), path.parse().unwrap(), Raw).await?.into_inner();
        let mut last = Bytes::new();
        while let Some(message) = messages.message().await? {
            last = message;
        }
        Ok(last)
    }

    /// Waits so long for a call, and then leaves it. Gives [`ANSWERED`], [`LEFT`] or the reason of its status.
    pub async fn wait_for(&self, method: &MethodDescriptor, request: Bytes, patience: Duration) -> String {
        match tokio::time::timeout(patience, self.send(method, request)).await {
            Ok(Ok(_)) => ANSWERED.into(),
            Ok(Err(status)) => reason(&status),
            Err(_) => LEFT.into(),
        }
    }

    /// A call by its name, with JSON each way.
    pub async fn call(&self, name: &str, request: serde_json::Value) -> Result<serde_json::Value, Status> {
        let method = method(name);
        let answer = self.send(&method, message(&method, request).encode_to_vec().into()).await?;
        Ok(serde_json::to_value(DynamicMessage::decode(method.output(), answer).unwrap()).unwrap())
    }

    /// As [`loads::request`], once whatever it names has been stored.
    pub async fn request(
        &self,
        method: &MethodDescriptor,
        network: &serde_json::Value,
        items: usize,
    ) -> DynamicMessage {
        let mut request = loads::request(method.name(), network, items);
        if request["id"] == STORED {
            let kind = ["Get", "Watch", "Cancel", "Delete"].iter().find_map(|verb| method.name().strip_prefix(verb));
            request["id"] = self.store(kind.unwrap_or("Job"), network).await;
        } else if request["routing"]["topology_id"] == STORED {
            request["routing"]["topology_id"] = self.store("Topology", network).await;
        } else if request["name"] == STORED {
            request["name"] = self.store_ledger().await.into();
        }
        message(method, request)
    }

    /// The name of a new ledger of the small grid, with one slice.
    async fn store_ledger(&self) -> String {
        let name = uuid::Uuid::new_v4().to_string();
        let network = serde_json::json!({"inline": loads::Grid::SMALL.network()});
        self.call("CreateLedger", serde_json::json!({"name": name, "network": network})).await.unwrap();
        self.call("AdmitSlices", serde_json::json!({"ledger": name, "candidates": loads::slices(1)})).await.unwrap();
        name
    }

    /// The id of a new `Topology`, `Routing`, `TrafficMatrix` or `Job`.
    pub async fn store(&self, kind: &str, network: &serde_json::Value) -> serde_json::Value {
        let name = if kind == "Job" { "StartJob".into() } else { format!("Create{kind}") };
        let mut request = loads::request(&name, network, 1);
        if kind == "Routing" {
            request["routing"]["topology_id"] = Box::pin(self.store("Topology", network)).await;
        }
        let answer = self.call(&name, request).await.unwrap_or_else(|status| panic!("{name}: {status}"));
        answer.get(kind.to_lowercase()).unwrap_or(&answer)["id"].clone()
    }
}

/// Returns once no call holds a thread or any of the memory budget.
pub async fn until_idle(server: &Server) {
    let is_busy = |line: &str| {
        let is_watched =
            ["crosscut_lane_running", "crosscut_memory_used_bytes"].iter().any(|name| line.starts_with(name));
        is_watched && !line.ends_with(" 0")
    };
    let start = std::time::Instant::now();
    loop {
        // This also lets the connection send the cancel.
        tokio::time::sleep(Duration::from_millis(2)).await;
        if !server.metrics().lines().any(is_busy) {
            return;
        }
        assert!(start.elapsed() < super::server::PATIENCE, "the server never became idle");
    }
}

/// The way to a numeric field from a request: through each message, and the first item of each list.
#[derive(Clone)]
pub struct NumericField(Vec<FieldDescriptor>);

impl NumericField {
    /// All that a request can have, except those of the computations inside it, which are calls themselves.
    pub fn all_of(message: &MessageDescriptor) -> Vec<Self> {
        let mut all = Vec::new();
        for field in message.fields().filter(|field| !field.is_map() && field.name() != "computation") {
            match field.kind() {
                Kind::Message(inner) => {
                    let within = Self::all_of(&inner).into_iter();
                    all.extend(within.map(|Self(rest)| Self([vec![field.clone()], rest].concat())));
                }
                Kind::String | Kind::Bytes | Kind::Bool => {}
                _ => all.push(Self(vec![field])),
            }
        }
        all
    }

    pub fn name(&self) -> String {
        self.0.iter().map(FieldDescriptor::name).collect::<Vec<_>>().join(".")
    }

    pub fn is_in_network(&self) -> bool {
        self.0
            .iter()
            .any(|field| field.kind().as_message().is_some_and(|kind| ["NetworkRef", "Network"].contains(&kind.name())))
    }

    fn kind(&self) -> Kind {
        self.0.last().unwrap().kind()
    }

    pub fn is_choice(&self) -> bool {
        self.kind().as_enum().is_some()
    }

    /// Whether it chooses how the work is done.
    pub fn is_method(&self) -> bool {
        ["method", "engine", "solver", "objective", "goal"].contains(&self.0.last().unwrap().name())
    }

    /// The greediest come first. A value that is large but not the largest may pass where that is refused.
    pub fn extremes(&self) -> Vec<Value> {
        match self.kind() {
            Kind::Double => {
                [f64::MAX, 1e18, 1e-300, 1.0 - 1e-16, 0.0, -1.0, f64::INFINITY, f64::NAN].map(Value::F64).into()
            }
            Kind::Uint32 => [u32::MAX, 1 << 20, 1000, 0].map(Value::U32).into(),
            Kind::Int32 => [i32::MAX, i32::MIN, 0].map(Value::I32).into(),
            Kind::Int64 => [i64::MAX, i64::MIN, 0].map(Value::I64).into(),
            Kind::Uint64 => [u64::MAX, 1 << 62, 0].map(Value::U64).into(),
            Kind::Enum(choices) => {
                choices.values().map(|choice| choice.number()).chain([-1]).map(Value::EnumNumber).collect()
            }
            other => panic!("{} is a {other:?}: give that its extremes", self.name()),
        }
    }

    pub fn set(&self, message: &mut DynamicMessage, value: Value) {
        let mut message = message;
        let (last, way) = self.0.split_last().unwrap();
        for field in way {
            message = first_of(message, field).as_message_mut().unwrap();
        }
        *first_of(message, last) = value;
    }
}

/// A field's value, or the first item of its list. Either is made if it is missing.
fn first_of<'m>(message: &'m mut DynamicMessage, field: &FieldDescriptor) -> &'m mut Value {
    match message.get_field_mut(field) {
        Value::List(items) => {
            if items.is_empty() {
                items.push(Value::default_value(&field.kind()));
            }
            &mut items[0]
        }
        value => value,
    }
}

/// Each option of a call that takes an extreme value, with the greediest that it takes beside those before it.
pub async fn greediest_options(caller: &Caller, method: &MethodDescriptor) -> Vec<(NumericField, Value)> {
    let mut request = caller.request(method, &loads::Grid::SMALL.network(), 1).await;
    let mut options = Vec::new();
    for field in NumericField::all_of(&method.input()) {
        // The network and its failure data say how large the question is, and an extreme there makes it trivial.
        if field.is_in_network() || field.is_choice() || field.name().contains("failure_model") || field.0[0].is_list()
        {
            continue;
        }
        for value in field.extremes().into_iter().take(3) {
            let mut greedier = request.clone();
            field.set(&mut greedier, value.clone());
            let ending = caller.wait_for(method, greedier.encode_to_vec().into(), Duration::from_millis(100)).await;
            if [ANSWERED, LEFT].contains(&&*ending) {
                request = greedier;
                options.push((field, value));
                break;
            }
        }
    }
    options
}

/// Messages as they are.
#[derive(Clone, Copy)]
struct Raw;

impl Codec for Raw {
    type Encode = Bytes;
    type Decode = Bytes;
    type Encoder = Self;
    type Decoder = Self;

    fn encoder(&mut self) -> Self {
        Self
    }

    fn decoder(&mut self) -> Self {
        Self
    }
}

impl Encoder for Raw {
    type Item = Bytes;
    type Error = Status;

    fn encode(&mut self, message: Bytes, buffer: &mut EncodeBuf<'_>) -> Result<(), Status> {
        buffer.put(message);
        Ok(())
    }
}

impl Decoder for Raw {
    type Item = Bytes;
    type Error = Status;

    fn decode(&mut self, buffer: &mut DecodeBuf<'_>) -> Result<Option<Bytes>, Status> {
        Ok(Some(buffer.copy_to_bytes(buffer.remaining())))
    }
}
