//! The file readers and writers, through their public interface.

mod classes;
mod commands;
mod each_way;
mod equipment;
mod everyday_demands;
mod everyday_links;
mod graphs;
mod in_full;
mod json;
mod layers;
mod limits;
mod live;
mod mappings;
mod net2plan_lags;
mod netbox;
mod planner;
mod properties;
mod recovery;
mod repetita;
mod rewritten;
mod second_files;
mod series;
#[path = "../support/mod.rs"]
mod support;
mod tables;
mod untidy;
mod version_3;
mod workbooks;

use crosscut::formats::{self, Imported, ReadOptions};
use crosscut::network::Network;

const GML: &str = include_str!("fixtures/coast.gml");
const GRAPHML: &str = include_str!("fixtures/coast.graphml");
const SNDLIB: &str = include_str!("fixtures/coast.txt");
const SNDLIB_XML: &str = include_str!("fixtures/coast.xml");
const NODE_LINK: &str = include_str!("fixtures/node-link.json");
const GNPY: &str = include_str!("fixtures/gnpy.json");
const NET2PLAN: &str = include_str!("fixtures/layers.n2p");
const RFC8345: &str = include_str!("fixtures/rfc8345.json");
const CSV: &str = include_str!("fixtures/fibres.csv");
const LAYERED: &str = include_str!("fixtures/layered.json");

/// One sample of each text format.
const SAMPLES: [&str; 10] = [GML, GRAPHML, SNDLIB, SNDLIB_XML, NODE_LINK, GNPY, NET2PLAN, RFC8345, CSV, LAYERED];

#[track_caller]
fn import(file: impl AsRef<[u8]>) -> Imported {
    formats::read(file.as_ref(), &ReadOptions::default()).unwrap()
}

#[track_caller]
fn refusal(file: impl AsRef<[u8]>) -> String {
    formats::read(file.as_ref(), &ReadOptions::default()).unwrap_err().to_string()
}

#[track_caller]
fn assert_mentions(text: &str, words: &[&str]) {
    for word in words {
        assert!(text.contains(word), "{word:?} is not in: {text}");
    }
}

#[track_caller]
fn assert_warns(imported: &Imported, words: &[&str]) {
    assert_mentions(&imported.warnings.join("\n"), words);
}

fn site_ids(network: &Network) -> Vec<&str> {
    network.sites().iter().map(|site| site.id.as_str()).collect()
}

fn lengths(network: &Network) -> Vec<Option<f64>> {
    network.fibres().iter().map(|fibre| fibre.length_km).collect()
}

fn unavailabilities(network: &Network) -> Vec<f64> {
    network.fibres().iter().map(|fibre| fibre.failure.unavailability.unwrap()).collect()
}

/// The fibres of each logical link, as one line.
fn routes(network: &Network) -> Vec<String> {
    network.links().iter().map(|link| network.fibre_names(&link.route).join(" ")).collect()
}
