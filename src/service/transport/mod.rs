//! From HTTP to a method and back: gRPC, and the Connect protocol with its JSON.

pub(super) mod connect;
mod dispatch;
mod grpc;
mod json;
pub(super) mod json_answer;
pub(super) mod layout;
pub(super) mod methods;
pub(super) mod receive;
pub(crate) mod wire;
