//! Traffic: the kernel, the walk and the sampling against a plain oracle, and the files and commands around them.

mod admission;
mod cases;
mod commands;
mod contracts;
mod engineering;
mod equipment;
mod files;
mod intervals;
mod long_answers;
mod oracle;
mod probabilities;
mod rare_failures;
mod selling;
mod series;
mod series_model;
#[path = "../support/server.rs"]
mod server;
mod shortcuts;
mod sizing;
mod slice_requests;
mod states;
#[path = "../support/mod.rs"]
mod support;

use cases::{carrying, carrying_of_either_size, carrying_perhaps_series};
use crosscut::Control;
use crosscut::formats::{self, Choices, Files};
use crosscut::network::{Demand, Details, Network, NetworkSpec, Rating};
use crosscut::traffic::{self, Evaluation, Options};
use support::networks::graph;

/// One layer, with a demand between every two routers, and capacities that some failures exceed.
fn loaded(mut spec: NetworkSpec, unavailability: f64, capacity: f64) -> (NetworkSpec, Details) {
    let mut details = Details::default();
    for (at, fibre) in spec.fibres.iter_mut().enumerate() {
        fibre.failure.unavailability = Some(unavailability * (1 + at % 3) as f64);
        details.traffic.fibres.push(Rating::new(Some(capacity), None));
    }
    for (a, b) in spec.sites.iter().flat_map(|a| spec.sites.iter().map(move |b| (a, b))).filter(|(a, b)| a.id != b.id) {
        details.traffic.demands.push(Demand::new(format!("{}>{}", a.id, b.id), a.id.clone(), b.id.clone(), 1.0));
    }
    (spec, details)
}

/// Two fibres from `s0` to `s1`, each of this capacity, and one demand.
fn two_fibres(capacity: f64, rate: f64) -> Network {
    let (spec, mut details) = loaded(graph(2, &[(0, 1), (0, 1)]), 0.01, capacity);
    details.traffic.demands = vec![Demand::new("d", "s0".into(), "s1".into(), rate)];
    support::recovery::build(&(spec, details))
}

fn options(change: impl FnOnce(&mut Options)) -> Options {
    let mut options = Options::default();
    change(&mut options);
    options
}

fn evaluate(network: &Network, options: &Options) -> Evaluation {
    traffic::evaluate(network, options, &Control::default()).unwrap()
}

fn read_with(
    network: &str,
    demands: Option<&str>,
    change: impl FnOnce(&mut Choices),
) -> crosscut::Result<formats::Reading> {
    let mut files = Files::new(network.as_bytes());
    files.demands = demands.map(str::as_bytes);
    let mut choices = Choices::default();
    choices.require_traffic = true;
    change(&mut choices);
    formats::import(files, &choices, &Control::default())
}

#[track_caller]
fn assert_mentions(text: &str, words: &[&str]) {
    for word in words {
        assert!(text.contains(word), "{word:?} is not in: {text}");
    }
}
