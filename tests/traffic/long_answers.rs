//! Answers with many demands: filtered, paged, and honest about what few states leave open.

use crosscut::Control;
use crosscut::network::Probability;
use crosscut::reliability::Accuracy;
use crosscut::traffic::{self, Purchase};
use serde_json::{Value, json};

use crate::commands::{PAIR, answer, file, run};
use crate::server::{Server, http};
use crate::support::networks::ring;
use crate::support::recovery::build;
use crate::{assert_mentions, loaded, options};

const DEMANDS: usize = 2500;

/// Every third demand is promised more than two fibres give.
fn many_demands() -> String {
    let demand = |at: usize| {
        let availability = if at.is_multiple_of(3) { 0.99999 } else { 0.99 };
        json!({"id": format!("d{at}"), "source": "A", "target": "B", "rate": 0.001, "availability": availability})
    };
    let mut network: Value = serde_json::from_str(PAIR).unwrap();
    network["demands"] = (0..DEMANDS).map(demand).collect();
    network.to_string()
}

fn ids(demands: &Value) -> Vec<String> {
    demands.as_array().unwrap().iter().map(|demand| demand["id"].as_str().unwrap().into()).collect()
}

fn missing() -> Vec<String> {
    (0..DEMANDS).step_by(3).map(|at| format!("d{at}")).collect()
}

#[test]
fn only_the_demands_that_miss_are_listed_and_all_are_counted() {
    let folder = tempfile::tempdir().unwrap();
    let network = file(folder.path(), "n.json", &many_demands());
    let only_misses = answer(&["traffic", &network, "--only", "misses"]);
    assert_eq!(ids(&only_misses["demands"]), missing());
    assert_eq!(only_misses["counts"]["all"], DEMANDS);
    assert_eq!(run(&["traffic", &network, "--csv"]).unwrap().lines().count(), 1 + DEMANDS);
    let in_window = run(&["what-if", &network, "--fail", "north", "--only", "misses,undecided", "--csv"]);
    assert_eq!(in_window.unwrap().lines().count(), 1 + DEMANDS);
    let contracts = answer(&["sla", &network, "--mttr-hours", "8", "--epsilon", "0.3", "--only", "misses"]);
    assert_eq!(ids(&contracts["demands"]), missing());
    assert_mentions(&run(&["traffic", &network, "--only", "misses"]).unwrap_err(), &["--json or --csv"]);
}

#[test]
fn the_pages_of_a_job_hold_each_of_its_demands_once() {
    let server = Server::start(&[]);
    let network = file(server.home.path(), "n.json", &many_demands());
    let whole = answer(&["traffic", &network, "--server", &server.url(), "--job=nightly"]);
    let job = answer(&["jobs", "get", "nightly", "--server", &server.url()]);
    assert!(job["outcome"]["evaluate_traffic"] == whole);
    let call = |method: &str, request: &Value| {
        let path = format!("POST /crosscut.v1.JobsService/{method}");
        let headers = [("content-type", "application/json")];
        let (_, body) = http(server.address.unwrap(), &path, &headers, request.to_string().as_bytes());
        serde_json::from_slice::<Value>(&body).unwrap()
    };

    for (only, expected) in [(json!([]), ids(&whole["demands"])), (json!(["PROMISE_MISSES"]), missing())] {
        let mut request = json!({"id": job["id"], "pageSize": 417, "only": only});
        let mut listed = Vec::new();
        while request["pageToken"] != "" {
            let page = call("ListJobDemands", &request);
            assert!((1..=417).contains(&ids(&page["demands"]).len()));
            listed.extend(ids(&page["demands"]));
            request["pageToken"] = page["nextPageToken"].clone();
        }
        assert_eq!(listed, expected);
    }

    let token = &call("ListJobDemands", &json!({"id": job["id"]}))["nextPageToken"];
    let other_filter = call("ListJobDemands", &json!({"id": job["id"], "pageToken": token, "only": ["PROMISE_MEETS"]}));
    assert_eq!(other_filter["code"], "invalid_argument");
    let rest = &call("GetJob", &json!({"id": job["id"], "omitDemands": true}))["job"]["outcome"]["evaluateTraffic"];
    assert_eq!([&rest["demands"], &rest["counts"]["misses"]], [&json!([]), &json!(missing().len())]);
}

#[test]
fn with_wide_intervals_no_demand_that_meets_its_target_is_beyond_help() {
    // Routers so many hops apart on a ring are parted if both ways round are cut.
    const SITES: usize = 40;
    const DOWN: f64 = 1e-3;
    let (mut spec, mut details) = loaded(ring(SITES), DOWN, 1000.0);
    for fibre in &mut spec.fibres {
        fibre.failure.unavailability = Some(DOWN);
    }
    details.traffic.demands.truncate(SITES - 1);
    let cut = |hops: usize| 1.0 - (1.0 - DOWN).powi(hops as i32);
    let truths: Vec<f64> = (1..SITES).map(|hops| cut(hops) * cut(SITES - hops)).collect();
    let missing = |allowed: f64| truths.iter().filter(|&&truth| truth > allowed).count();
    let network = build(&(spec, details));
    let coarse = options(|options| {
        options.accuracy = Accuracy::new(0.5, 0.01, Some(1)).unwrap();
        options.resolution = 0.01;
    });

    // The second target is just kept by the nearest routers with one more nine.
    let mut undecided = 0;
    for allowed in [truths[9] * 1.0001, truths[1] * 10.001] {
        let target = Probability::new("target", 1.0 - allowed).ok();
        let sizing = traffic::size_for_targets(&network, target, &Purchase::default(), &coarse, &Control::default());
        let sizing = sizing.unwrap();
        assert!(sizing.beyond_help.iter().all(|beyond| truths[beyond.demand] > allowed));
        for nine in &sizing.further_nines {
            let missing = missing(allowed / 10_f64.powi(nine.nines as i32));
            assert!((nine.beyond_help..=nine.beyond_help + nine.undecided).contains(&missing), "{nine:?} {missing}");
            undecided += nine.undecided;
        }
    }
    assert!(undecided > 0);
}
