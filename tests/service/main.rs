//! The service as its users meet it: a real process, over a socket.
//!
//! The tests speak through a client that is generated from today's protos, but for those in `first_client.rs`.

mod access;
#[path = "../support/any_call.rs"]
mod any_call;
mod budgets;
mod calls;
mod cluster;
mod command_line;
mod connections;
mod csv_tables;
mod damage;
mod equipment;
mod every_call;
mod first_client;
mod heavy_calls;
mod jobs;
mod json_calls;
mod ledger;
mod ledger_race;
mod lifecycle;
#[path = "../support/loads.rs"]
mod loads;
#[path = "../support/networks.rs"]
#[allow(dead_code, reason = "each test binary uses its own part")]
mod networks;
mod observability;
mod outages;
#[path = "../support/api.rs"]
mod pb;
mod postgres;
#[path = "../support/server.rs"]
mod process;
mod protection;
mod recovery;
mod relay;
mod released;
mod requests;
mod server;
mod storage;
mod traces;

use std::fmt::Debug;

use tonic::{Code, Status};
use tonic_types::StatusExt;

/// The status of a call that must have failed with this code and reason.
#[track_caller]
fn refusal<T: Debug>(result: Result<T, Status>, code: Code, reason: &str) -> Status {
    let status = result.unwrap_err();
    let given = status.get_details_error_info().map(|info| info.reason).unwrap_or_default();
    assert_eq!((status.code(), given.as_str()), (code, reason), "{status:?}");
    status
}
