//! The same questions through the command line, and so through the service.

use std::process::Command;

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::support::assert_close;

/// Runs a command in `folder`, with `NSFNET` standing for the example, and gives its JSON or its error.
fn crosscut(folder: &TempDir, line: &str) -> Result<Value, String> {
    let example = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/nsfnet.json");
    let words = line.split_whitespace().map(|word| if word == "NSFNET" { example } else { word });
    let output =
        Command::new(env!("CARGO_BIN_EXE_crosscut")).args(words).arg("--json").current_dir(folder).output().unwrap();
    if output.status.success() {
        Ok(serde_json::from_slice(&output.stdout).unwrap())
    } else {
        Err(String::from_utf8(output.stderr).unwrap())
    }
}

fn value(estimate: &Value) -> f64 {
    estimate["value"].as_f64().unwrap()
}

#[test]
fn a_plan_shows_its_gain_against_km_and_what_no_rerouting_closes() {
    let folder = TempDir::new().unwrap();
    let plan =
        crosscut(&folder, "reroute NSFNET --objective unreliability --kicks 2 --max-extra-km 9000 --max-stretch 6")
            .unwrap()["plan"]
            .take();
    let (steps, km) = (plan["steps"].as_array().unwrap(), |standing: &Value| standing["route_km"].as_f64().unwrap());
    let last = steps.last().unwrap();
    assert_close(last["extra_km"].as_f64().unwrap(), km(&plan["after"]) - km(&plan["before"]), 1e-9);
    assert!(last["extra_km"].as_f64().unwrap() <= 9000.0 && last["gain_share"] == 1.0);
    assert!((plan["knee_step"].as_u64().unwrap() as usize) < steps.len());
    let logical = value(&plan["logical_bound"]["unreliability"]);
    assert!(value(&plan["bound"]["unreliability"]) <= logical && logical <= value(&plan["after"]["unreliability"]));

    assert!(crosscut(&folder, "reroute NSFNET --max-stretch 0.5").unwrap_err().starts_with("error: --max-stretch: "));
    let partial = crosscut(&folder, "route NSFNET --method shortest --max-route-hops 1 --allow-unrouted").unwrap();
    assert_eq!(partial["plan"]["stranded"][0]["constraint"], "max_route_hops");
}

#[test]
fn the_best_new_fibre_is_written_as_it_was_reported() {
    let folder = TempDir::new().unwrap();
    std::fs::copy(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/candidates.csv"), folder.path().join("c.csv"))
        .unwrap();
    let ranking = crosscut(&folder, "new-fibres NSFNET --candidates c.csv --out built.json").unwrap();
    let best = &ranking["fibres"][0];
    assert!(best["fibre"]["cost"].as_f64().unwrap() > 0.0 && value(&best["saved_minutes_per_year"]) > 0.0);
    assert_close(
        value(&crosscut(&folder, "analyze built.json").unwrap()["unreliability"]),
        value(&best["after"]),
        1e-9,
    );
    std::fs::write(folder.path().join("c.csv"), "a,b,cost\nSeattle,Atlanta,2 M\n").unwrap();
    assert!(crosscut(&folder, "new-fibres NSFNET --candidates c.csv").unwrap_err().contains("line 2"));
}

#[test]
fn a_plan_is_written_and_stored_as_it_was_reported() {
    let folder = TempDir::new().unwrap();
    let line = "reroute NSFNET --kicks 2 --max-moves 2 --pin ip1 --out new.json --store --database kept.db";
    let plan = crosscut(&folder, line).unwrap()["plan"].take();
    assert_eq!(plan["steps"].as_array().unwrap().len(), 2);
    assert!(value(&plan["after"]["unreliability"]) < value(&plan["before"]["unreliability"]));
    for network in ["new.json", plan["stored"]["routing_id"].as_str().unwrap()] {
        let again = crosscut(&folder, &format!("analyze {network} --database kept.db")).unwrap();
        assert_close(value(&again["unreliability"]), value(&plan["after"]["unreliability"]), 1e-12);
    }
    assert_eq!(crosscut(&folder, "compare NSFNET new.json").unwrap()["low"]["better"], "BETTER_SECOND");

    let added = crosscut(&folder, "augment NSFNET --kicks 0 --allow Seattle Atlanta").unwrap();
    assert_eq!(added["plan"]["steps"][0]["link"]["id"], "Seattle-Atlanta");
    assert_eq!(crosscut(&folder, "route NSFNET --method mclst").unwrap()["plan"]["programme"]["proved_optimal"], true);
    assert!(crosscut(&folder, "reroute NSFNET --max-route-km 100").unwrap_err().contains("max_route_km"));
    assert!(crosscut(&folder, "reroute NSFNET --forbid nowhere").unwrap_err().starts_with("error: --forbid: "));
}

#[test]
fn each_slice_of_a_batch_has_its_own_result_or_error() {
    let folder = TempDir::new().unwrap();
    for (name, route) in [("routed", json!(["PaloAlto-Seattle"])), ("unrouted", json!([]))] {
        let layer = json!({"logical": {"links": [{"id": "l", "a": "PaloAlto", "b": "Seattle", "route": route}]}});
        std::fs::write(folder.path().join(name), layer.to_string()).unwrap();
    }
    let results = crosscut(&folder, "slice NSFNET -p 0.01 --target 0.999 --candidate routed --candidate unrouted")
        .unwrap()["results"]
        .take();
    assert_eq!(results[0]["evaluation"]["survivable_probability"], 0.99);
    assert_eq!(results[0]["evaluation"]["verdict"], "VERDICT_NOT_MET");
    assert_eq!(results[1]["error"]["reason"], "INVALID_INPUT");

    let mapped = crosscut(&folder, "slice NSFNET --logical unrouted -p 0.01 --target 0.999 --optimize").unwrap();
    assert_eq!(
        (&mapped["survivable_mapping"], &mapped["proposal"]["verdict"]),
        (&json!("EXISTENCE_IMPOSSIBLE"), &json!("VERDICT_MET"))
    );
    let skipped = crosscut(&folder, "slice NSFNET --target 0.5 --skip-true-probability").unwrap();
    assert_eq!((&skipped["survivable_probability"], &skipped["verdict"]), (&json!(1.0), &json!("VERDICT_UNDECIDED")));
}

#[test]
fn a_mesh_is_built_sized_and_mapped_from_sites_alone() {
    let (folder, mesh) = (TempDir::new().unwrap(), "vlb NSFNET --sites Seattle,Houston,Ithaca,Boulder");
    let found = crosscut(&folder, &format!("{mesh} --bounds")).unwrap();
    assert_eq!(found["link_capacity"], 0.75);
    assert!(
        (found["bounds"]["lower"].as_f64().unwrap()..=found["bounds"]["upper"].as_f64().unwrap())
            .contains(&value(&found["unavailability"]))
    );
    for (failed, congested) in [("Seattle-Houston", false), ("Seattle-Houston,Ithaca-Boulder", true)] {
        assert_eq!(crosscut(&folder, &format!("{mesh} --fail-links {failed}")).unwrap()["congested"], congested);
    }
    let mapped = crosscut(&folder, &format!("{mesh} --optimize --out mesh.json")).unwrap();
    assert!(value(&mapped["unavailability"]) <= value(&found["unavailability"]));
    assert_eq!(crosscut(&folder, "vlb mesh.json").unwrap()["unavailability"], mapped["unavailability"]);
}

#[test]
fn cuts_risks_and_what_if_tell_one_story() {
    let folder = TempDir::new().unwrap();
    let (cuts, risks) = (crosscut(&folder, "cuts NSFNET").unwrap(), crosscut(&folder, "risks NSFNET").unwrap());
    let likeliest: Vec<&str> =
        cuts["cuts"][0]["risks"].as_array().unwrap().iter().map(|risk| risk["id"].as_str().unwrap()).collect();
    assert!(likeliest.contains(&risks["risks"][0]["risk"]["id"].as_str().unwrap()));
    let cut = crosscut(&folder, &format!("what-if NSFNET --fail {}", likeliest.join(","))).unwrap();
    assert_eq!((value(&cut["unreliability"]), &cut["cut_off_nodes"]), (1.0, &cuts["cuts"][0]["cut_off_nodes"]));
    assert_eq!(crosscut(&folder, "analyze NSFNET --worst-pair").unwrap()["unreliability"]["exact"], true);
}

#[test]
fn a_printed_capacity_is_enough_when_it_is_given_back() {
    let (folder, mesh) = (TempDir::new().unwrap(), "--sites Seattle,Houston,Ithaca,Boulder,Atlanta,PaloAlto");
    let example = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/nsfnet.json");
    let mut command = Command::new(env!("CARGO_BIN_EXE_crosscut"));
    let printed = command.args(["vlb", example, "--tolerate", "2"]).args(mesh.split(' ')).output().unwrap().stdout;
    assert!(String::from_utf8(printed).unwrap().contains(" 0.53334 r"));
    let unavailability =
        |rule| value(&crosscut(&folder, &format!("vlb NSFNET {mesh} {rule}")).unwrap()["unavailability"]);
    assert!(unavailability("--capacity 0.53334") <= unavailability("--tolerate 2") * 1.02);
}

#[test]
fn a_risk_group_is_not_dropped_in_silence_when_the_fibres_have_no_data() {
    let folder = TempDir::new().unwrap();
    let fibres = ["f0", "f1"].map(|id| json!({"id": id, "a": "A", "b": "B"}));
    let network = json!({
        "physical": {"nodes": [{"id": "A"}, {"id": "B"}], "links": fibres},
        "risk_groups": [{"id": "duct", "links": ["f0", "f1"], "unavailability": 0.01}],
    });
    std::fs::write(folder.path().join("ducts.json"), network.to_string()).unwrap();
    let cuts = crosscut(&folder, "cuts ducts.json").unwrap();
    assert_eq!(cuts["cuts"][0]["risks"], json!([{"kind": "RISK_KIND_GROUP", "id": "duct"}]));
    for warnings in [&cuts["warnings"], &crosscut(&folder, "reroute ducts.json").unwrap()["plan"]["warnings"]] {
        assert!(warnings[0].as_str().unwrap().contains("\"duct\""), "{warnings}");
    }
}
