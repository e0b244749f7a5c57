//! `fit` on the command line, through a server and as a job.

use serde_json::{Value, json};

use crate::server::{Server, crosscut, http};
use crate::support::assert_close;
use crate::{NEW_YEAR, NSFNET, assert_mentions, ring_of};

const LOG: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/outages.csv");
const FIT: [&str; 8] = ["fit", NSFNET, "--outages", LOG, "--since", "2024-01-01", "--until", "2026-01-01"];

#[track_caller]
pub fn answer(arguments: &[&[&str]]) -> Value {
    let output = crosscut().args(arguments.concat()).arg("--json").output().unwrap();
    assert!(output.status.success(), "{arguments:?}: {}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

#[track_caller]
pub fn refusal(arguments: &[&[&str]]) -> String {
    let output = crosscut().args(arguments.concat()).output().unwrap();
    assert_eq!(output.status.code(), Some(1), "{arguments:?}");
    String::from_utf8(output.stderr).unwrap()
}

#[test]
fn the_written_network_has_the_figures_and_the_log_no_longer_contradicts_it() {
    let home = tempfile::tempdir().unwrap();
    let path = home.path().join("fitted.json").display().to_string();
    let first = answer(&[&FIT, &["--out", &path]]);
    assert_eq!(first["suspected_groups"][0]["fibres"], json!(["Washington-Princeton", "Washington-Ithaca"]));
    let of_fibres = &first["contradictions"]
        .as_array()
        .unwrap()
        .iter()
        .find(|it| it["risk"] == json!({"kind": "RISK_KIND_FIBRE", "id": ""}));
    assert_eq!(of_fibres.unwrap()["figure"], "FITTED_FIGURE_FAILURES_PER_YEAR");

    let written: Value = serde_json::from_slice(&std::fs::read(&path).unwrap()).unwrap();
    let worst = &first["elements"][0];
    let fibre = written["physical"]["links"]
        .as_array()
        .unwrap()
        .iter()
        .find(|fibre| fibre["id"] == worst["risk"]["id"])
        .unwrap();
    assert_close(
        fibre["mtbf_hours"].as_f64().unwrap(),
        8760.0 / worst["failures_per_year"]["value"].as_f64().unwrap(),
        1e-12,
    );
    assert!(answer(&[&["analyze", &path]])["unreliability"]["value"].as_f64().unwrap() > 0.0);

    let second = answer(&[&["fit", &path], &FIT[2..]]);
    assert_eq!([&second["contradiction_count"], &second["suspected_group_count"]], [0, 0]);
}

#[test]
fn a_server_and_a_job_give_the_same_answer() {
    let server = Server::start(&[]);
    let here = answer(&[&FIT]);
    assert_eq!(answer(&[&FIT, &["--server", &server.url()]]), here);
    assert_eq!(answer(&[&FIT, &["--server", &server.url(), "--job=fit"]]), here);
}

#[test]
fn json_over_http_takes_a_log() {
    use base64::Engine;
    let server = Server::start(&[]);
    let log = base64::engine::general_purpose::STANDARD.encode("fibre,start,hours\nf0,2024-01-31,10\nf1,2024-09-02,14");
    let request = json!({"network": {"inline": ring_of(&[100.0; 3])}, "outage_content": log}).to_string();
    let call = "POST /crosscut.v1.OutagesService/FitOutages";
    let (_, body) = http(server.address.unwrap(), call, &[("content-type", "application/json")], request.as_bytes());
    assert_eq!(serde_json::from_slice::<Value>(&body).unwrap()["outages"], 2);
}

#[test]
fn a_log_that_is_larger_than_a_servers_requests_is_packed() {
    let server = Server::start(&["--max-message-mib", "2"]);
    let path = server.home.path().join("long.csv").display().to_string();
    let note = "found by the patrol ".repeat(50);
    let rows: String = (0..9000).map(|at| format!("Atlanta-Houston,{},1,{note}\n", NEW_YEAR + 7201 * at)).collect();
    std::fs::write(&path, format!("fibre,start,hours,note\n{rows}")).unwrap();
    assert_eq!(answer(&[&["fit", NSFNET, "--outages", &path, "--server", &server.url()]])["outages"], 9000);
}

#[test]
fn bad_options_are_refused_by_their_flags() {
    for (flags, words) in [
        (["--since", "03/04/2024"], ["--since", "--date-order"]),
        (["--since", "2030-01-01"], ["--until", "2030-01-01"]),
        (["--confidence", "1"], ["--confidence", "0.999999"]),
        (["--window-minutes", "-1"], ["--window-minutes", "1440"]),
        (["--log-column", "start=Begun"], ["--outages", "\"Begun\""]),
        (["--log-column", "colour=Type"], ["\"colour\"", "no role"]),
    ] {
        assert_mentions(&refusal(&[&FIT[..4], &flags]), &words);
    }
    let output = crosscut().args(&FIT[..4]).args(["--time-zone", "Mars/Olympus"]).output().unwrap();
    assert_mentions(&String::from_utf8_lossy(&output.stderr), &["--time-zone", "Mars/Olympus"]);
}

const LOADED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/nsfnet-traffic.json");
const WORKS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/works.ics");

#[test]
fn a_clash_has_the_harm_that_what_if_gives_for_its_works_here_and_as_a_job() {
    let here = answer(&[&["what-if", LOADED, "--calendar", WORKS]]);
    let [clash] = &here["clashes"].as_array().unwrap()[..] else { panic!("{here}") };
    assert_eq!(clash["works"], json!(["gulf.example CHG-101", "ridge.example M-77"]));
    assert_eq!([&clash["start_time"], &clash["end_time"]], ["2027-03-09T09:00:00Z", "2027-03-09T12:00:00Z"]);
    let both_down = answer(&[&["what-if", NSFNET, "--fail", "Atlanta-Houston,Atlanta-Pittsburgh"]]);
    assert_eq!(clash["harm"]["cut_off_nodes"], both_down["cut_off_nodes"]);
    assert_eq!(clash["harm"]["unserved"][0]["cause"], "UNSERVED_CAUSE_NO_PATH");
    assert_eq!(here["windows"][0]["harm"], Value::Null);
    assert_eq!(here["windows"][1]["harm"]["unserved"][0]["cause"], "UNSERVED_CAUSE_CONGESTION");
    assert_eq!(here["windows"][2]["harm"]["cut_off_nodes"], json!(["Seattle"]));

    let server = Server::start(&[]);
    assert_eq!(answer(&[&["what-if", LOADED, "--calendar", WORKS, "--server", &server.url(), "--job=works"]]), here);
    let without_demands = answer(&[&["what-if", NSFNET, "--calendar", WORKS]]);
    assert_eq!(without_demands["clashes"][0]["harm"]["cut_off_nodes"], json!(["Atlanta"]));
    assert_eq!(without_demands["demand_count"], 0);
}

#[test]
fn a_folder_of_calendars_is_read_and_a_fault_names_its_file() {
    let home = tempfile::tempdir().unwrap();
    let folder = home.path().join("notices");
    std::fs::create_dir(&folder).unwrap();
    std::fs::copy(WORKS, folder.join("carriers.ics")).unwrap();
    std::fs::write(folder.join("own.csv"), "Work,Circuit,Start,Hours\nours,OGYX/1,2027-03-02 07:00Z,1").unwrap();
    let command = ["what-if", NSFNET, "--calendar", folder.to_str().unwrap()];
    assert_mentions(&refusal(&[&command]), &["own.csv, line 2", "OGYX/1", "--circuits"]);
    assert_mentions(&refusal(&[&command, &["--skip-unknown", "--strict"]]), &["own.csv", "OGYX/1"]);

    let circuits = home.path().join("circuits.csv").display().to_string();
    std::fs::write(&circuits, "Circuit,Link\nOGYX/1,ip3").unwrap();
    let judged = answer(&[
        &command,
        &["--circuits", &circuits, "--fail", "Atlanta-Pittsburgh", "--time-zone", "America/Chicago"],
    ]);
    let ours = &judged["windows"][0];
    assert_eq!([&ours["start_time"], &ours["harm"]["cut_off_nodes"][0]], ["2027-03-02T07:00:00Z", "Atlanta"]);

    let output = crosscut().args(["what-if", NSFNET, "--fail", "ip1", "--until", "2027-01-01"]).output().unwrap();
    assert_mentions(&String::from_utf8_lossy(&output.stderr), &["--calendar"]);
}
