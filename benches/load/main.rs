//! The load and fault harness: real processes on loopback, with the client on the same machine.
//!
//! `cargo bench --bench load -- [cached] [overload] [memory] [calls] [sizes] [kills] [cluster] [failover] [scaling]
//! [ledger]`
//!
//! A lost write or a changed answer stops it. Figures of speed and memory are printed beside their
//! targets. The last four sections need PostgreSQL to be installed, and memory is read on Linux only.

#[path = "../../tests/support/any_call.rs"]
mod any_call;
#[path = "../../tests/support/api.rs"]
mod api;
mod faults;
mod ledger;
mod limits;
#[path = "../../tests/support/loads.rs"]
mod loads;
mod memory;
#[path = "../../tests/service/postgres.rs"]
mod postgres;
#[path = "../../tests/service/relay.rs"]
mod relay;
#[path = "../../tests/support/server.rs"]
mod server;
mod speed;
#[path = "../support/mod.rs"]
mod support;
#[path = "../../tests/service/workloads.rs"]
mod workloads;

use support::{networks, percentile, wanted};

#[tokio::main(flavor = "current_thread")]
async fn main() {
    if wanted("cached") {
        speed::cached().await;
    }
    if wanted("overload") {
        memory::overload().await;
    }
    if wanted("memory") {
        memory::distinct_routings().await;
    }
    if wanted("calls") {
        limits::every_call().await;
    }
    if wanted("sizes") {
        limits::growth().await;
        limits::abandoned_matrices().await;
        limits::million_demands().await;
    }
    if wanted("kills") {
        faults::kills().await;
    }
    if wanted("cluster") {
        faults::cluster().await;
    }
    if wanted("failover") {
        faults::failover().await;
    }
    if wanted("scaling") {
        speed::scaling().await;
        speed::traffic_scaling().await;
    }
    if wanted("ledger") {
        ledger::admissions().await;
    }
}

fn target(text: &str, is_met: bool) -> String {
    format!("(target: {text}; {})", if is_met { "met" } else { "MISSED" })
}
