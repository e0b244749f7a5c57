//! A database over the inventory's network.

use std::process::Command;

use crosscut::formats::DriftKind;
use serde_json::{Value, json};

use super::*;
use crate::{assert_mentions, routes};

/// Routers `a`, `b` and `c` in a triangle. Two links join `a` and `b`, over fibres of their own.
fn inventory() -> Value {
    let fibre = |id: &str, a: &str, b: &str, km: u32| json!({"id": id, "a": a, "b": b, "length_km": km});
    let link =
        |id: &str, a: &str, b: &str, route: &[&str]| json!({"id": id, "a": a, "b": b, "route": route, "metric": 10});
    json!({
        "physical": {
            "nodes": [{"id": "A"}, {"id": "B"}, {"id": "C"}, {"id": "D"}],
            "links": [
                fibre("rail", "A", "B", 10), fibre("road", "A", "B", 20), fibre("BC", "B", "C", 10),
                fibre("CA", "C", "A", 90), fibre("CD", "C", "D", 5),
            ],
        },
        "logical": {
            "nodes": [{"id": "a", "site": "A", "unavailability": 1e-5}, {"id": "b", "site": "B"}, {"id": "c", "site": "C"}],
            "links": [
                link("ab1", "a", "b", &["rail"]), link("ab2", "b", "a", &["road"]), link("bc", "b", "c", &["BC"]),
                link("ca", "c", "a", &["CA"]),
            ],
        },
    })
}

/// A database of links such as `a b 10 20`. The link at position n has the addresses 10.0.n.1 and 10.0.n.2.
fn dump(links: &[&str]) -> String {
    let mut neighbours = std::collections::BTreeMap::<&str, Vec<String>>::new();
    for (at, link) in links.iter().enumerate().filter(|(_, link)| !link.is_empty()) {
        let words: Vec<&str> = link.splitn(5, ' ').collect();
        for end in 0..2 {
            let port = format!("Interface IP Address: 10.0.{at}.{}\nLocal Interface ID: {}", end + 1, at + 1);
            let more = words.get(4).unwrap_or(&"");
            neighbours.entry(words[end]).or_default().push(format!(
                "{}.00 {}\n{port}\n{more}",
                words[1 - end],
                words[2 + end]
            ));
        }
    }
    let own = |(name, listed): (&&str, &Vec<String>)| {
        lsp(&format!("{name}.00-00"), &listed.iter().map(String::as_str).collect::<Vec<_>>())
    };
    level(2, &neighbours.iter().map(own).collect::<Vec<_>>())
}

const AS_PLANNED: [&str; 4] = ["a b 10 10", "a b 10 10", "b c 10 10", "a c 10 10"];

fn lay(inventory: &Value, links: &[&str], names: &str, choose: impl Fn(&mut Choices)) -> crosscut::Result<Reading> {
    let inventory = inventory.to_string();
    let dump = dump(links);
    let mut files = Files::new(inventory.as_bytes());
    files.igp = Some(dump.as_bytes());
    files.igp_names = Some(names.as_bytes()).filter(|names| !names.is_empty());
    let mut choices = Choices::default();
    choose(&mut choices);
    formats::import(files, &choices, &Control::default())
}

fn as_given(_: &mut Choices) {}

fn assuming(choices: &mut Choices) {
    choices.assume_routes = true;
}

fn drift(reading: &Reading) -> Vec<(DriftKind, &str)> {
    reading.drift.iter().map(|drift| (drift.kind, drift.id.as_str())).collect()
}

#[test]
fn a_database_that_agrees_changes_nothing() {
    let reading = lay(&inventory(), &AS_PLANNED, "", |choices| choices.strict = true).unwrap();
    assert_eq!(reading.network, crate::import(inventory().to_string()).network);
    assert!(reading.drift.is_empty());
}

#[test]
fn the_database_gives_the_metrics_and_the_links_that_are_up() {
    let reading = lay(&inventory(), &["a b 10 10", "a b 10 10", "", "a c 7 8"], "", as_given).unwrap();
    assert_eq!(links(&reading.network), ["a b 10 10", "a b 10 10", "a c 7 8"]);
    assert_eq!(routes(&reading.network), ["rail", "road", "CA"]);
    assert_eq!(drift(&reading), [(DriftKind::LinkNotUp, "bc"), (DriftKind::MetricDiffers, "ca")]);
    assert_eq!(reading.drift[1].ends, ["a", "c"]);
    assert_eq!([&reading.drift[1].inventory, &reading.drift[1].live], [&[10.0, 10.0], &[7.0, 8.0]]);
    assert_eq!(written(&reading)["logical"]["nodes"][0]["unavailability"], 1e-5);
}

#[test]
fn a_link_with_no_known_route_is_refused_or_gets_the_shortest_with_a_warning() {
    let up = [&AS_PLANNED[..], &["a D 5 5", "a c 9 9"]].concat();
    let refusal = lay(&inventory(), &up, "", as_given).unwrap_err().to_string();
    assert_mentions(&refusal, &["igp_content", "\"a-D\"", "\"a-c\"", "--assume-routes"]);

    // The second is not given the shortest, which would be diverse from its twin.
    let reading = lay(&inventory(), &up, "", assuming).unwrap();
    assert_eq!(routes(&reading.network)[4..], ["rail BC CD", "CA"]);
    assert!(warnings(&reading).contains(&"IGP_ROUTES_ASSUMED"));
}

#[test]
fn which_parallel_link_is_down_is_told_by_address_interface_id_or_metric_and_never_guessed() {
    let up = ["", "a b 10 10", "b c 10 10", "a c 10 10"];
    assert_mentions(&lay(&inventory(), &up, "", as_given).unwrap_err().to_string(), &["\"ab1\"", "--igp-names"]);
    assert!(warnings(&lay(&inventory(), &up, "", assuming).unwrap()).contains(&"IGP_PARALLEL_LINKS_GUESSED"));

    let mut by_id = inventory();
    by_id["logical"]["links"][1]["id"] = "ab 10.0.1.1/30".into();
    let mut by_metric = inventory();
    by_metric["logical"]["links"][0]["metric"] = 11.into();
    for (inventory, names) in [
        (inventory(), "link,address\nab2,10.0.1.2/30\n"),
        (inventory(), "link,address\nab1,10.0.0.1\n"),
        (inventory(), "link,router,interface\nab2,b,2\n"),
        (by_id, ""),
        (by_metric, ""),
    ] {
        assert_eq!(drift(&lay(&inventory, &up, names, as_given).unwrap()), [(DriftKind::LinkNotUp, "ab1")], "{names}");
    }
}

#[test]
fn routers_are_matched_without_case_or_domain_by_a_table_and_by_a_pattern() {
    let up =
        ["A.example.net core7 10 10", "A.example.net core7 10 10", "core7 pe-c-1 10 10", "A.example.net pe-c-1 10 10"];
    assert_mentions(
        &lay(&inventory(), &up, "", as_given).unwrap_err().to_string(),
        &["\"core7\"", "\"pe-c-1\"", "--igp-names"],
    );
    let pattern = |choices: &mut Choices| choices.igp_pattern = Some(r"^pe-(\w+)-".into());
    let reading = lay(&inventory(), &up, "Hostname;Router\ncore7;b\n", pattern).unwrap();
    assert_eq!(reading.network, crate::import(inventory().to_string()).network);

    let twice = lay(&inventory(), &up, "hostname,router\ncore7,c\n", pattern).unwrap_err().to_string();
    assert_mentions(&twice, &["both it and \"core7\""]);
    let unknown = lay(&inventory(), &up, "hostname,site\ncore7,Z\n", pattern).unwrap_err().to_string();
    assert_mentions(&unknown, &["igp_name_content", "line 2", "\"Z\""]);
}

#[test]
fn a_router_that_is_not_in_the_database_stays_and_is_cut_off() {
    let reading = lay(&inventory(), &AS_PLANNED[..2], "", as_given).unwrap();
    assert_eq!(drift(&reading)[0], (DriftKind::RouterNotUp, "c"));
    assert!(warnings(&reading).contains(&"NETWORK_CUT_ALREADY"));
}

#[test]
fn a_bundle_is_one_adjacency_and_a_lower_bandwidth_lowers_capacities_that_state_a_unit() {
    let mut inventory = inventory();
    inventory["logical"]["bundles"] = json!([{"id": "lag", "links": ["ab1", "ab2"]}]);
    for link in inventory["logical"]["links"].as_array_mut().unwrap() {
        link["capacity"] = 100.into();
    }
    let up = ["a b 3 4 Physical BW: 100000000 kbits/sec", "b c 10 10 Physical BW: 400000000 kbits/sec", "a c 10 10"];
    let capacities =
        |reading: &Reading| reading.network.ratings().iter().filter_map(|it| it.capacity).collect::<Vec<_>>();

    let reading = lay(&inventory, &up, "", |choices| choices.rate_unit = Some("Gb/s".into())).unwrap();
    assert_eq!(links(&reading.network)[..2], ["a b 3 4", "a b 3 4"]);
    assert_eq!(capacities(&reading), [50.0, 50.0, 100.0, 100.0]);
    let unitless = lay(&inventory, &up, "", as_given).unwrap();
    assert_eq!(capacities(&unitless), [100.0; 4]);
    assert_eq!(drift(&unitless)[1..], [(DriftKind::CapacityDiffers, "lag"), (DriftKind::CapacityDiffers, "bc")]);
}

#[test]
fn a_link_that_is_not_up_leaves_its_groups_and_never_frees_a_pinned_demand() {
    let mut inventory = inventory();
    inventory["risk_groups"] = json!([{"id": "card", "logical_links": ["bc"], "unavailability": 1e-5}]);
    let paths = json!([{"links": ["bc"]}, {"links": ["ab1", "ca"]}]);
    inventory["demands"] = json!([{"id": "d", "source": "b", "target": "c", "rate": 1, "paths": paths}]);
    let up = ["a b 10 10", "a b 10 10", "a c 10 10"];
    let network = written(&lay(&inventory, &up, "", as_given).unwrap());
    assert_eq!(network["demands"][0]["paths"], json!([{"links": ["ab1", "ca"]}]));
    assert_eq!(network["risk_groups"], Value::Null);

    inventory["demands"][0]["paths"] = json!([{"links": ["bc"]}]);
    assert_mentions(&lay(&inventory, &up, "", as_given).unwrap_err().to_string(), &["\"d\"", "not up"]);
}

#[test]
fn an_srlg_becomes_a_group_unless_the_routes_explain_it() {
    let srlg = |link: &str, far: &str, number: u8| format!("{link} SRLG: {far}.00\nSRLGs: {number}");
    let up = ["a b 10 10", "a b 10 10", &srlg("b c 10 10", "b", 7), &srlg("a c 10 10", "a", 7)];
    let groups = |inventory: &Value| written(&lay(inventory, &up, "", as_given).unwrap())["risk_groups"].take();
    assert_eq!(groups(&inventory()), json!([{"id": "SRLG 7", "logical_links": ["bc", "ca"]}]));

    let mut with_duct = inventory();
    with_duct["risk_groups"] = json!([{"id": "duct", "links": ["BC", "CA"], "unavailability": 1e-5}]);
    assert_eq!(groups(&with_duct).as_array().unwrap().len(), 1);
}

#[test]
fn a_lan_is_matched_to_the_inventorys_switch() {
    let mut inventory = inventory();
    let link = |router: &str, route: &[&str]| json!({"id": router, "a": router, "b": "switch", "route": route});
    inventory["logical"]["nodes"].as_array_mut().unwrap().push(json!({"id": "switch", "site": "B"}));
    inventory["logical"]["links"] = json!([link("a", &["road"]), link("b", &[]), link("c", &["BC"])]);
    let members = ["a", "b", "c"].map(|name| lsp(&format!("{name}.00-00"), &["a.01 10"])).concat();
    let dump = level(2, &[members, lsp("a.01-00", &["a.00 0", "b.00 0", "c.00 0"])]);
    let inventory = inventory.to_string();
    let mut files = Files::new(inventory.as_bytes());
    files.igp = Some(dump.as_bytes());
    let reading = formats::import(files, &Choices::default(), &Control::default()).unwrap();
    assert_eq!(links(&reading.network), ["a switch 9 1", "b switch 9 1", "c switch 9 1"]);
    assert_eq!(routes(&reading.network), ["road", "", "BC"]);
}

#[test]
fn the_command_line_prints_the_drift_and_reports_on_a_dump_with_a_site_table_and_a_map() {
    let run = |command: &str, more: &[&str]| {
        let output = Command::new(env!("CARGO_BIN_EXE_crosscut"))
            .args([command, "alps.kml", "--igp", "alps-isis.txt", "--assume-routes", "--json"])
            .args(more)
            .current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/examples"))
            .output()
            .unwrap();
        serde_json::from_slice::<Value>(&output.stdout)
            .unwrap_or_else(|_| panic!("{}", String::from_utf8_lossy(&output.stderr)))
    };
    let answer = run("convert", &["--logical", "alps-links.csv"]);
    let kinds: Vec<&Value> = answer["drift"].as_array().unwrap().iter().map(|drift| &drift["kind"]).collect();
    assert_eq!(kinds, ["DRIFT_KIND_LINK_NOT_UP", "DRIFT_KIND_ROUTE_ASSUMED", "DRIFT_KIND_METRIC_DIFFERS"]);
    assert_eq!([&answer["igp_parts"][0]["routers"], &answer["igp_parts"][0]["links"]], [7, 9]);

    let folder = tempfile::tempdir().unwrap();
    let page = folder.path().join("report.html");
    run(
        "report",
        &["--igp-names", "alps-routers.csv", "-p", "0.001", "--time-budget", "0.5", "--out", page.to_str().unwrap()],
    );
    assert_mentions(&std::fs::read_to_string(page).unwrap(), &["no known route", "cr1.gva"]);
}
