//! The limits that hold for every call in the protos, so that a new one is covered or these fail.

use std::time::Duration;

use prost::Message;
use prost_reflect::{DynamicMessage, MethodDescriptor};

use crate::any_call::{ANSWERED, Caller, LEFT, NumericField, greediest_options, methods, until_idle};
use crate::loads::{self, Grid};
use crate::server::{PATIENCE, Server};

const BUDGET_MIB: usize = 64;
/// What a server has allocated outside its budget, and what a call may take between two checks.
const MARGIN_MIB: usize = 24;

/// A server on a small budget, with one caller.
struct Trial {
    server: Server,
    caller: Caller,
}

impl Trial {
    fn new() -> Self {
        let server = Server::start(&["--memory-mib", &BUDGET_MIB.to_string(), "--cache-mib", "1", "--max-jobs", "0"]);
        Self { caller: Caller::new(&server), server }
    }

    /// Makes a call, and leaves it if it takes longer. However it ends, the server must then be idle and within its budget.
    async fn send(
        &self,
        method: &MethodDescriptor,
        request: &DynamicMessage,
        patience: Duration,
        what: &str,
    ) -> String {
        let ending = self.caller.wait_for(method, request.encode_to_vec().into(), patience).await;
        let what = format!("{}, {what}", method.name());
        let is_clear =
            [ANSWERED, LEFT, "INVALID_INPUT", "TOO_LARGE", "INFEASIBLE", "TIME_BUDGET_SPENT", "NOT_FOUND", "IN_USE"];
        let is_about_ledger = ["ALREADY_EXISTS", "REVISION_CHANGED"];
        assert!(is_clear.contains(&&*ending) || is_about_ledger.contains(&&*ending), "{what}: {ending}");

        if ending == LEFT {
            until_idle(&self.server).await;
        }
        let peak_mib = self.server.metric("memory_allocated_peak_bytes") as usize >> 20;
        assert!((1..=BUDGET_MIB + MARGIN_MIB).contains(&peak_mib), "{what}: {peak_mib} MiB");
        ending
    }
}

#[tokio::test]
async fn every_call_survives_extreme_values_in_each_numeric_field() {
    let trial = Trial::new();
    for (turn, method) in methods().into_iter().enumerate() {
        let usual = trial.caller.request(&method, &Grid::SMALL.network(), 1).await;
        // With no worker, a job never ends, so neither does its watch, and it has no demands to list. Nor does the
        // watch of a ledger end.
        if !["WatchJob", "ListJobDemands", "WatchLedger"].contains(&method.name()) {
            let ending = trial.send(&method, &usual, PATIENCE, "as it is").await;
            assert!([ANSWERED, "IN_USE"].contains(&&*ending), "{} has no valid request: {ending}", method.name());
        }

        for field in NumericField::all_of(&method.input()) {
            let mut values = field.extremes();
            // All calls decode a network alike, so they take turns at its values.
            if field.is_in_network() {
                values = vec![values.swap_remove(turn % values.len())];
            }
            for value in values {
                let what = format!("{} = {value}", field.name());
                let mut request = usual.clone();
                field.set(&mut request, value);
                trial.send(&method, &request, Duration::from_millis(20), &what).await;
            }
        }
    }
}

#[tokio::test]
async fn every_call_on_a_large_input_keeps_to_a_small_budget_and_stops_when_it_is_left() {
    let shapes = loads::shapes(1);
    for method in methods() {
        let trial = Trial::new();
        let greediest = greediest_options(&trial.caller, &method).await;
        for shape in &shapes {
            until_idle(&trial.server).await;
            let mut request = trial.caller.request(&method, &shape.network, 750).await;
            trial.send(&method, &request, Duration::from_millis(250), shape.name).await;
            for (field, value) in &greediest {
                field.set(&mut request, value.clone());
            }
            trial.send(&method, &request, Duration::from_millis(250), &format!("{}, greedily", shape.name)).await;
        }
    }
}
