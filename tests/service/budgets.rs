//! `compare`, `polynomial` and `cuts` with failure data, and with no time.

use serde_json::{Value, json};

use crate::server::crosscut;

const NETWORK: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/nsfnet.json");

fn answer(arguments: &[&str]) -> Value {
    let output = crosscut().args(arguments).arg("--json").output().unwrap();
    assert!(output.status.success(), "{arguments:?}: {}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

/// A file with a ring of three fibres, or of two and so a chain.
fn triangle(folder: &tempfile::TempDir, fibres: &[&str], unavailability: Option<f64>) -> String {
    let fibre = |id: &&str| json!({"id": id, "a": &id[..1], "b": &id[1..], "unavailability": unavailability});
    let links: Vec<Value> = fibres.iter().map(fibre).collect();
    let file = folder.path().join(format!("{}-{}.json", fibres.len(), unavailability.is_some()));
    let network = json!({"physical": {"nodes": [{"id": "A"}, {"id": "B"}, {"id": "C"}], "links": links}});
    std::fs::write(&file, network.to_string()).unwrap();
    file.to_str().unwrap().into()
}

#[test]
fn compare_gives_the_differences_and_only_warns_of_missing_data() {
    let folder = tempfile::tempdir().unwrap();
    let ring = triangle(&folder, &["AB", "BC", "CA"], Some(0.1));
    let found = answer(&["compare", &ring, &triangle(&folder, &["AB", "BC"], Some(0.1)), "-p", "0.5"]);
    for (difference, expected) in [(&found["under_failure_data"], 0.028 - 0.19), (&found["at_probabilities"][0], -0.25)]
    {
        assert!((difference["difference"]["value"].as_f64().unwrap() - expected).abs() < 1e-12, "{difference}");
        assert_eq!(difference["better"], "BETTER_FIRST");
    }
    let found = answer(&["compare", &ring, &triangle(&folder, &["AB", "BC"], None)]);
    assert!(found["under_failure_data"].is_null() && found["warnings"][0].as_str().unwrap().contains("failure data"));
    assert_eq!(found["exact"], true);
}

#[test]
fn with_no_time_each_answer_says_what_it_lacks() {
    let found = answer(&["compare", NETWORK, NETWORK, "--time-budget", "0"]);
    assert_eq!((&found["only_small_cuts"], &found["dominant"]), (&json!(true), &json!("BETTER_EQUAL")));
    let found = answer(&["polynomial", NETWORK, "-p", "0.01", "--time-budget", "0"]);
    assert_eq!((&found["partial"], &found["guarantee"]["kind"]), (&json!(true), &json!("GUARANTEE_KIND_ABSOLUTE")));

    let whole = answer(&["cuts", NETWORK, "--max-size", "4"]);
    let found = answer(&["cuts", NETWORK, "--max-size", "4", "--time-budget", "0"]);
    assert_eq!(found["counts"].as_array().unwrap()[..], whole["counts"].as_array().unwrap()[..2]);
    assert_eq!((found["bounded_counts"].as_array().unwrap().len(), &found["cuts_incomplete"]), (3, &json!(true)));
    assert_eq!(answer(&["cuts", NETWORK, "--max-size", "4", "--time-budget", "3600"]), whole);
}
