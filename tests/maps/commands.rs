//! Corridors and disasters on the command line, and through a server and its store.

use serde_json::{Value, json};

use crate::api::maps_service_client::MapsServiceClient;
use crate::server::{Server, crosscut};
use crate::support::assert_close;
use crate::{ALPS, api, assert_mentions};

const RATES: [&str; 4] = ["--cuts-per-km-year", "0.002", "--mttr-hours", "12"];
const NSFNET: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/nsfnet-traffic.json");
const EVENTS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/events.csv");

#[track_caller]
fn answer(arguments: &[&[&str]]) -> Value {
    let output = crosscut().args(arguments.concat()).arg("--json").output().unwrap();
    assert!(output.status.success(), "{arguments:?}: {}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

fn refusal(arguments: &[&str]) -> String {
    let output = crosscut().args(arguments).output().unwrap();
    assert_eq!(output.status.code(), Some(1), "{arguments:?}");
    String::from_utf8(output.stderr).unwrap()
}

fn value(estimate: &Value) -> f64 {
    estimate["value"].as_f64().unwrap()
}

#[test]
fn corridors_of_a_stored_map_are_stored_as_a_new_topology_and_the_report_counts_them() {
    let mut server = Server::start(&[]);
    let stored = answer(&[&["networks", "add", ALPS, "--server", &server.url()]]);
    server.kill();
    server.restart();
    let (id, url) = (stored["topology_id"].as_str().unwrap(), server.url());
    let found = answer(&[&["corridors", id, "--store", "--job", "--server", &url], &RATES]);
    assert_eq!(
        found["corridors"][0]["fibres"]
            .as_array()
            .unwrap()
            .iter()
            .filter(|id| id.as_str().unwrap().ends_with("Venice"))
            .count(),
        2
    );
    assert!(value(&found["unreliability"]) > 20.0 * value(&found["before"]));

    let after = answer(&[&["analyze", found["stored"]["topology_id"].as_str().unwrap(), "--server", &url], &RATES]);
    assert_eq!(after["unreliability"], found["unreliability"]);
    let page = server.home.path().join("report.html");
    for (flag, expected) in
        [("--min-km=1", "unreliability"), ("--skip-corridors", "before"), ("--radius-km=5", "unreliability")]
    {
        let report =
            answer(&[&["report", ALPS, "--time-budget", "600", "--out", page.to_str().unwrap(), flag], &RATES]);
        assert_eq!(report["unreliability"], found[expected], "{flag}");
    }
    assert_mentions(
        &std::fs::read_to_string(page).unwrap(),
        &["class=\"land\"", "id=\"stretch1\"", "id=\"disk0\"", "radius 5 km"],
    );
}

#[test]
fn events_are_written_as_groups_that_the_planners_count() {
    let folder = tempfile::tempdir().unwrap();
    let out = folder.path().join("exposed.geojson").display().to_string();
    let found = answer(&[&[
        "disasters",
        NSFNET,
        "--events",
        EVENTS,
        "--radius-km",
        "300",
        "--rate-per-km2-year",
        "1e-8",
        "--repair-hours",
        "72",
        "--out",
        &out,
    ]]);
    assert_eq!(found["hazards"][0]["id"], "Gulf hurricane");
    assert_close(value(&answer(&[&["analyze", &out]])["unreliability"]), value(&found["unreliability"]), 1e-12);
    assert!(
        value(&answer(&[&["traffic", &out]])["unavailability"])
            > value(&answer(&[&["traffic", NSFNET]])["unavailability"])
    );
    let plan = answer(&[&["reroute", &out, "--objective", "unreliability", "--kicks", "0"]]);
    assert!(value(&plan["plan"]["after"]["unreliability"]) < value(&found["unreliability"]));

    let map: Value = serde_json::from_slice(&std::fs::read(&out).unwrap()).unwrap();
    let of_kind = |kind: &str| {
        map["features"].as_array().unwrap().iter().find(|it| it["properties"]["crosscut_kind"] == kind).unwrap()
    };
    assert_eq!(of_kind("disk")["properties"]["result_lost_rate"], found["disks"][0]["lost_rate"]);
    assert!(of_kind("fibre")["properties"]["result_disaster_unavailability"].as_f64().unwrap() > 0.0);
}

#[test]
fn each_fibre_of_a_map_has_the_figures_that_risks_prints() {
    let folder = tempfile::tempdir().unwrap();
    let out = folder.path().join("risks.geojson");
    let worst = &answer(&[&["risks", ALPS, "--out", out.to_str().unwrap()], &RATES])["risks"][0];
    let map: Value = serde_json::from_slice(&std::fs::read(out).unwrap()).unwrap();
    let feature =
        map["features"].as_array().unwrap().iter().find(|it| it["properties"]["id"] == worst["risk"]["id"]).unwrap();
    assert_eq!(feature["properties"]["result_saved_minutes_per_year"], worst["saved_minutes_per_year"]["value"]);
}

#[test]
fn a_disk_that_adds_a_site_and_no_fibre_is_listed_but_is_no_further_group() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("pair.json");
    let site = |id: &str, x: i32| json!({"id": id, "longitude": x, "latitude": 0});
    std::fs::write(
        &file,
        json!({"physical": {"nodes": [site("A", 0), site("B", 500)], "links": [{"id": "f", "a": "A", "b": "B"}]}})
            .to_string(),
    )
    .unwrap();
    let found = answer(&[&["disasters", file.to_str().unwrap(), "--planar", "--radius-km", "10"]]);
    assert_eq!(
        (&found["group_count"], &found["disk_count"], found["disks"].as_array().unwrap().len()),
        (&json!(1), &json!(2), 2)
    );
}

#[test]
fn a_fault_names_its_flag_or_its_file() {
    assert_mentions(&refusal(&["corridors", ALPS, "--within-m", "0"]), &["--within-m"]);
    assert_mentions(&refusal(&["corridors", ALPS]), &["--cuts-per-km-year"]);
    assert_mentions(&refusal(&["disasters", ALPS, "--radius-km", "-1"]), &["--radius-km"]);
    assert_mentions(
        &refusal(&["disasters", ALPS, "--radius-km", "9", "--rate-per-km2-year", "1"]),
        &["--repair-hours"],
    );
    assert_mentions(&refusal(&["disasters", ALPS, "--radius-km", "9", "--out", "x.json"]), &["no probability"]);
    assert_mentions(&refusal(&["disasters", ALPS, "--events", ALPS]), &["--events", "rate"]);
    assert_mentions(&refusal(&["analyze", ALPS, "Planned.kml", "--strict"]), &["\"Planned\"", "in service"]);
    assert_mentions(&refusal(&["analyze", ALPS, NSFNET]), &["nsfnet-traffic.json", "whole network"]);
}

#[tokio::test]
async fn events_can_be_sent_as_messages_and_their_answer_made_a_map() {
    let server = Server::start(&[]);
    let id = answer(&[&["networks", "add", ALPS, "--server", &server.url()]])["topology_id"].as_str().unwrap().into();
    let corner = |x, y| api::Position { longitude: Some(x), latitude: Some(y) };
    let rings = vec![api::Ring { points: vec![corner(12.0, 45.0), corner(13.0, 45.0), corner(12.2, 46.0)] }];
    let event = api::Event {
        id: "tide".into(),
        polygons: vec![api::Polygon { rings }],
        rate_per_year: Some(1.0),
        ..Default::default()
    };
    let mut request = api::FindDisastersRequest {
        network: Some(api::NetworkRef { source: Some(api::network_ref::Source::TopologyId(id)), traffic: None }),
        failure_model: Some(api::FailureModel { fibre_unavailability: Some(0.0), ..Default::default() }),
        events: vec![event],
        ..Default::default()
    };
    let mut client = MapsServiceClient::new(server.channel());
    assert_mentions(client.find_disasters(request.clone()).await.unwrap_err().message(), &["events[0]", "repair time"]);
    request.repair_hours = Some(87.6);
    let response = client.find_disasters(request).await.unwrap().into_inner();
    assert_eq!(response.hazards[0].sites, ["Venice"]);
    assert_close(response.unreliability.unwrap().value, 1.0 - (-0.01_f64).exp(), 1e-12);

    let network =
        Some(api::NetworkRef { source: response.network.clone().map(api::network_ref::Source::Inline), traffic: None });
    let results = Some(api::write_map_request::Results::Disasters(response));
    let map = client
        .write_map(api::WriteMapRequest { network, results, max_disks: None })
        .await
        .unwrap()
        .into_inner()
        .geojson;
    assert_eq!(map.matches("\"result_disaster_unavailability\":0.00995").count(), 2);
    assert_eq!(crate::read(map).network.groups()[0].id, "tide");
}

#[test]
fn an_answer_on_a_map_says_so_if_it_has_not_looked_for_shared_trenches() {
    let map = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/alps.kml");
    for (command, says_so) in [("analyze", true), ("risks", true), ("corridors", false)] {
        let found = answer(&[&[command, map, "--cuts-per-km-year", "0.002", "--mttr-hours", "12"]]);
        assert_eq!(found["assumptions"].to_string().contains("side by side"), says_so, "{command}");
    }
}
