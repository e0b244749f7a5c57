//! The command line: in process, against a server, and through jobs.

use std::process::Output;

use serde_json::Value;

use crate::server::{Server, crosscut};
use crate::workloads::{endless, polynomial_job};

fn run(arguments: &str) -> Output {
    crosscut().current_dir(env!("CARGO_MANIFEST_DIR")).args(arguments.split(' ')).output().unwrap()
}

#[track_caller]
fn printed(arguments: &str) -> String {
    let output = run(arguments);
    assert!(output.status.success(), "{arguments}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[track_caller]
fn complaint(arguments: &str) -> String {
    let output = run(arguments);
    assert!(output.status.code() == Some(1) && output.stdout.is_empty(), "{arguments}: {output:?}");
    String::from_utf8(output.stderr).unwrap()
}

#[test]
fn a_command_prints_the_same_in_process_over_the_wire_and_as_a_job() {
    let server = Server::start(&[]);
    let (url, database) = (server.url(), server.home.path().join("own.db"));
    let places = [
        format!("--server {url}"),
        format!("--server {url} --job"),
        format!("--database {} --job", database.display()),
    ];
    for (command, expected) in [
        ("polynomial examples/nsfnet.json --skip-cache -p 0.01", "Min cross-layer cut"),
        ("polynomial examples/nsfnet.json --skip-cache --json", "\"cut_vector\""),
        ("analyze examples/nsfnet.json", "Downtime"),
        ("analyze examples/nsfnet.json --method sample --epsilon 0.1 --seed 3 --json", "METHOD_"),
    ] {
        let here = printed(command);
        assert!(here.contains(expected), "{here}");
        places.iter().for_each(|place| assert_eq!(printed(&format!("{command} {place}")), here, "{place}"));
    }
    let here = complaint("analyze examples/nsfnet.json -p 1.5");
    assert!(here.contains("1.5"), "{here}");
    places
        .iter()
        .for_each(|place| assert!(complaint(&format!("analyze examples/nsfnet.json -p 1.5 {place}")).ends_with(&here)));
}

#[tokio::test]
async fn a_job_is_detached_watched_read_listed_and_cancelled() {
    let server = Server::start(&["--threads", "1"]);
    let there = |arguments: &str| format!("{arguments} --server {}", server.url());
    let start = there("polynomial --job=nightly examples/nsfnet.json --detach");
    let id = printed(&start).trim().to_owned();
    assert_eq!(printed(&start).trim(), id);
    assert!(printed(&there(&format!("jobs watch {id}"))).contains("cut_vector"));
    let job: Value = serde_json::from_str(&printed(&there("jobs get nightly --json"))).unwrap();
    let direct: Value = serde_json::from_str(&printed("polynomial examples/nsfnet.json --json")).unwrap();
    assert_eq!(job["outcome"]["estimate_polynomial"], direct);
    assert!(complaint(&there("analyze examples/nsfnet.json --job=nightly")).contains("another computation"));

    let long = server.start_job(polynomial_job(endless(1), "")).await;
    assert!(printed(&there(&format!("jobs cancel {long}"))).contains("cancelled"));
    assert!(complaint(&there(&format!("jobs watch {long}"))).contains("was cancelled"));
    let list = printed(&there("jobs list --state succeeded"));
    assert!(list.contains(&id) && list.contains("nightly") && !list.contains(&long), "{list}");
    let list = printed(&there("jobs list --limit 1"));
    assert!(list.contains(&long) && !list.contains(&id) && list.contains("--limit"), "{list}");
}

#[test]
fn what_cannot_work_is_refused_with_what_would() {
    assert!(complaint("analyze examples/nsfnet.json --job").contains("--server or --database"));
    assert!(complaint("analyze examples/nsfnet.json --detach").contains("--job"));
    assert!(complaint("reroute examples/nsfnet.json --job --detach --out new.json").contains("writes no file"));
    assert!(complaint("jobs list --database misspelt.db").contains("there is no database"));
    assert!(complaint(&format!("analyze rt-{:032}", 0)).contains("--server or --database"));
    assert!(complaint("worker").contains("--database"));
    let said = complaint("jobs list --database mysql://user:hunter2@127.0.0.1/db");
    assert!(said.contains("postgres://") && !said.contains("hunter2"), "{said}");

    let mut server = Server::start(&[]);
    assert_eq!(printed(&format!("health --server {}", server.url())), "SERVING\n");
    server.kill();
    assert!(complaint(&format!("health --server {}", server.url())).contains("cannot reach"));
}
