//! Eight callers race through two servers for the same capacity, while the servers are killed.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::time::Duration;

use futures_util::future::join_all;
use rand::RngExt;
use serde_json::{Value, json};
use tonic::Code;
use tonic_types::StatusExt;

use crate::any_call::Caller;
use crate::command_line::printed;
use crate::ledger::{Core, column, items, outcome};
use crate::loads::Grid;
use crate::networks::random;
use crate::postgres::Postgres;
use crate::server::{Server, eventually};

const CALLERS: u64 = 8;
const SLICES_EACH: usize = 20;
const KILLS: usize = 4;
/// Its failures are too many to list, so the ledger samples them.
const GRID: Grid = Grid { side: 4, unavailability: 0.002, demands: 16, ..Grid::SMALL };

struct Race {
    /// A connection to each server, which a restart replaces.
    servers: RefCell<[Caller; 2]>,
    /// The slices that have been acknowledged and not given up, each with the revision that admitted it.
    sold: RefCell<BTreeMap<String, String>>,
    asked: Cell<usize>,
    refused: Cell<usize>,
    broken_calls: Cell<usize>,
}

impl Race {
    /// Tries one server after the other, until one answers.
    async fn call(&self, first_server: usize, method: &str, request: Value) -> Result<Value, tonic::Status> {
        for server in first_server.. {
            let core = Core(self.servers.borrow()[server % 2].clone());
            match core.call(method, request.clone()).await {
                Err(status) if status.get_details_error_info().is_none() => {
                    self.broken_calls.set(self.broken_calls.get() + 1);
                    tokio::time::sleep(Duration::from_millis(5)).await;
                }
                answer => return answer,
            }
        }
        unreachable!()
    }

    async fn orchestrate(&self, caller: u64) {
        let mut random = random(caller);
        for number in 0..SLICES_EACH {
            let server = random.random_range(0..2);
            let name = format!("c{caller}-{number}");
            let source = random.random_range(0..16);
            let target = (source + random.random_range(1..16)) % 16;
            let connection = json!({"source": format!("s{source}"), "target": format!("s{target}"),
                                    "rate": random.random_range(1.0..6.0), "availability": 0.99});
            let hold_seconds = [None, None, None, Some(3600.0), Some(0.05)][number % 5];
            let request =
                json!({"candidates": [{"id": name, "connections": [connection]}], "hold_seconds": hold_seconds});
            let result = self.call(server, "AdmitSlices", request).await.unwrap()["results"][0].take();
            self.asked.set(self.asked.get() + 1);
            if outcome(&result) != "DECISION_ADMIT" {
                assert!(result["error"].is_null(), "{result}");
                self.refused.set(self.refused.get() + 1);
                continue;
            }

            // Of every five, one is released, one hold is confirmed, and one is left to lapse.
            match number % 5 {
                // A release that is sent again after a kill may find its work done.
                0 => match self.call(server + 1, "ReleaseSlice", json!({"slice_id": name})).await {
                    Ok(_) => continue,
                    Err(status) if status.code() == Code::NotFound => continue,
                    Err(status) => panic!("{status}"),
                },
                3 => _ = self.call(server + 1, "ConfirmSlice", json!({"slice_id": name})).await.unwrap(),
                4 => continue,
                _ => {}
            }
            self.sold.borrow_mut().insert(name, result["revision"].as_str().unwrap().into());
        }
    }

    async fn kill_now_and_then(&self, servers: &mut [Server; 2]) {
        for kill in 1..=KILLS {
            let due = kill * CALLERS as usize * SLICES_EACH / (KILLS + 1);
            eventually("the callers get on", async || (self.asked.get() >= due).then_some(())).await;
            servers[kill % 2].restart();
            self.servers.borrow_mut()[kill % 2] = Caller::new(&servers[kill % 2]);
        }
    }
}

async fn check_race(mut servers: [Server; 2]) {
    Core::create(&servers[0], GRID.network(), json!({"max_state_bytes": 2_000_000})).await;
    let race = Race {
        servers: RefCell::new([Caller::new(&servers[0]), Caller::new(&servers[1])]),
        sold: RefCell::default(),
        asked: Cell::new(0),
        refused: Cell::new(0),
        broken_calls: Cell::new(0),
    };
    tokio::join!(join_all((0..CALLERS).map(|caller| race.orchestrate(caller))), race.kill_now_and_then(&mut servers));
    let sold = race.sold.take();
    assert!(sold.len() >= 20 && race.refused.get() >= 20, "{} sold, {} refused", sold.len(), race.refused.get());
    assert!(race.broken_calls.get() > 0);

    // The ledger has just what was acknowledged, and its history has no gap.
    let core = Core(Caller::new(&servers[1]));
    let has_no_holds = async || core.call("GetLedger", json!({})).await.unwrap()["ledger"]["holdCount"].is_null();
    eventually("the short holds lapse", async || has_no_holds().await.then_some(())).await;
    let slices = core.call("GetLedger", json!({"include_slices": true})).await.unwrap()["slices"].take();
    assert_eq!(BTreeMap::from_iter(column(&slices, "id").into_iter().zip(column(&slices, "revision"))), sold);
    let entries = core.call("ListLedgerEntries", json!({"page_size": 1000})).await.unwrap()["entries"].take();
    assert!(column(&entries, "revision").iter().zip(1..).all(|(revision, number)| *revision == number.to_string()));

    // Another process, with another sample, finds every promise kept: at the end, and at the fullest moment before.
    let folder = tempfile::TempDir::new().unwrap();
    let file = folder.path().join("sold.json").display().to_string();
    printed(&format!("ledger show core --out {file} --server {}", servers[0].url()));
    check_promises(&file, GRID.demands + sold.len());
    let mut network = GRID.network();
    let fullest = fullest_moment(&items(&entries));
    network["demands"].as_array_mut().unwrap().extend_from_slice(&fullest);
    std::fs::write(&file, network.to_string()).unwrap();
    check_promises(&file, GRID.demands + fullest.len());
}

/// The connections that were sold at the revision with the highest sum of rates.
fn fullest_moment(entries: &[Value]) -> Vec<Value> {
    let rate = |demands: &[Value]| demands.iter().filter_map(|demand| demand["rate"].as_f64()).sum::<f64>();
    let mut sold = BTreeMap::new();
    let mut fullest = Vec::new();
    for entry in entries {
        sold.insert(entry["sliceId"].to_string(), entry["slice"]["connections"][0]["demand"].clone());
        let now: Vec<Value> = sold.values().filter(|demand| !demand.is_null()).cloned().collect();
        if rate(&now) > rate(&fullest) {
            fullest = now;
        }
    }
    fullest
}

fn check_promises(file: &str, demands: usize) {
    let traffic: Value = serde_json::from_str(&printed(&format!("traffic {file} --seed 77 --json"))).unwrap();
    assert_eq!(column(&traffic["demands"], "verdict"), vec!["PROMISE_MEETS"; demands]);
}

#[tokio::test]
async fn eight_callers_and_kills_on_sqlite_break_no_promise_and_lose_no_slice() {
    let first = Server::start(&[]);
    let second = Server::start(&["--database", &first.database()]);
    check_race([first, second]).await;
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn eight_callers_and_kills_on_postgresql_break_no_promise_and_lose_no_slice() {
    let postgres = Postgres::new().await;
    check_race([(); 2].map(|()| Server::start(&["--database", &postgres.url()]))).await;
}
