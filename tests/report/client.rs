//! The example Python client against a real server.

use std::process::Command;

use crate::server::Server;

#[test]
#[ignore = "needs python3 with grpcio and grpcio-tools"]
fn the_python_client_reroutes_sizes_and_has_two_orchestrators_fill_one_ledger() {
    let server = Server::start(&[]);
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/client.py");
    let address = server.address.unwrap().to_string();
    let output = Command::new("python3").args([script, &address]).output().expect("python3 is on PATH");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let said = String::from_utf8(output.stdout).unwrap();
    for phrase in [
        "Imported NSFNET",
        "Unreliability before: 8.6551e-05 (exact)",
        "Move ip",
        "BETTER_SECOND",
        "Slice before, against 0.99995: VERDICT_NOT_MET",
        "Slice after, against 0.99995: VERDICT_MET",
        "Upgrade ip2 to 300",
        "Sold 4 slices",
        "DECISION_REFUSE",
    ] {
        assert!(said.contains(phrase), "no {phrase:?} in\n{said}");
    }
}
