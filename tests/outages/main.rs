//! Logs of outages and calendars of works: reading them, what is found in them, and their commands.

#[path = "../support/api.rs"]
mod api;
mod calendars;
mod clashes;
mod commands;
mod counting;
mod reading;
#[path = "../support/server.rs"]
mod server;
mod simulations;
#[path = "../support/mod.rs"]
mod support;

use crosscut::formats::{self, LogChoices, OutageReading};
use crosscut::network::Network;
use crosscut::outages::{self, ElementFit, Fit, Options};
use crosscut::{Control, Result};
use serde_json::{Value, json};

const NSFNET: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/nsfnet.json");
/// 2024-01-01 00:00 UTC.
const NEW_YEAR: i64 = 1_704_067_200;
const YEAR_SECONDS: i64 = 8760 * 3600;

fn network(description: &Value) -> Network {
    formats::read(description.to_string().as_bytes(), &Default::default()).unwrap().network
}

/// Sites `s0`, `s1`, ... and a fibre `f0`, `f1`, ... of each length from each to the next.
fn ring_of(lengths: &[f64]) -> Value {
    let site = |at: usize| format!("s{}", at % lengths.len());
    let fibre = |(at, km)| json!({"id": format!("f{at}"), "a": site(at), "b": site(at + 1), "length_km": km});
    let sites: Value = (0..lengths.len()).map(|at| json!({"id": site(at)})).collect();
    json!({"physical": {"nodes": sites, "links": lengths.iter().enumerate().map(fibre).collect::<Value>()}})
}

/// Four fibres of 100 km, under routers `r0` to `r3` and links `l0` to `l3`.
fn square() -> Value {
    let mut square = ring_of(&[100.0; 4]);
    let router = |at: usize| json!({"id": format!("r{at}"), "site": format!("s{at}")});
    let link = |at: usize| json!({"id": format!("l{at}"), "a": format!("r{at}"), "b": format!("r{}", (at + 1) % 4), "route": [format!("f{at}")]});
    square["logical"] =
        json!({"nodes": (0..4).map(router).collect::<Value>(), "links": (0..4).map(link).collect::<Value>()});
    square
}

fn read(network: &Network, log: impl AsRef<[u8]>, choices: &LogChoices) -> Result<OutageReading> {
    formats::read_outages(log.as_ref(), network, choices, &Control::default())
}

/// For so many years from the start of 2024.
fn years(count: i64) -> Options {
    let mut options = Options::default();
    options.since = Some(NEW_YEAR);
    options.until = Some(NEW_YEAR + count * YEAR_SECONDS);
    options
}

#[track_caller]
fn fit(network: &Network, log: &str, options: &Options) -> Fit {
    let reading = read(network, log, &LogChoices::default()).unwrap();
    outages::fit(network, &reading.log, options, &Control::default()).unwrap()
}

#[track_caller]
fn element<'a>(fit: &'a Fit, id: &str) -> &'a ElementFit {
    fit.elements.iter().find(|element| element.risk.name(&fit.network) == id).unwrap()
}

fn warnings(notices: &[formats::Notice]) -> String {
    notices.iter().filter(|notice| notice.can_change_answer).map(|notice| notice.message.clone() + "\n").collect()
}

#[track_caller]
fn assert_mentions(text: &str, words: &[&str]) {
    for word in words {
        assert!(text.contains(word), "{word:?} is not in: {text}");
    }
}
