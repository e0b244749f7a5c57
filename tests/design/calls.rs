//! The five calls, over gRPC and from the command line.

use std::process::Command;

use crosscut::proto as pb;
use crosscut::proto::design_service_client::DesignServiceClient;
use crosscut::service::{Limits, Service};
use crosscut::store::Store;
use serde_json::Value;

use crate::support::assert_close;

/// Standard output, or standard error if the command fails.
fn crosscut(folder: &tempfile::TempDir, arguments: &str) -> Result<String, String> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_crosscut"));
    let output = command.env_clear().current_dir(folder).args(arguments.split(' ')).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    if output.status.success() { Ok(text(output.stdout)) } else { Err(text(output.stderr)) }
}

#[test]
fn a_designed_network_serves_the_other_commands() {
    let folder = tempfile::tempdir().unwrap();
    let json = |arguments: &str| -> Value {
        serde_json::from_str(&crosscut(&folder, &format!("{arguments} --json")).unwrap()).unwrap()
    };
    let designed = json("design --nodes 14 --degree 4 --goal spanning-trees -p 0.3 --out best.json");
    assert_eq!((&designed["spanning_trees"], &designed["proved_optimal"]), (&"4374734".into(), &true.into()));
    let inspected = json("inspect best.json");
    let facts =
        ["edge_connectivity", "super_lambda", "diameter", "spanning_trees"].map(|key| inspected[key].to_string());
    assert_eq!(facts, ["4", "true", "3", "\"4374734\""]);

    let value = |found: &Value| found["unreliability"]["value"].as_f64().unwrap();
    let analyzed = value(&json("analyze best.json"));
    assert_close(value(&designed["best"]["verified"]), analyzed, 1e-12);
    assert_close(value(&json("stress best.json -p 0.3")["points"][0]["all_terminal"]), analyzed, 1e-12);
    assert_close(value(&json("dependent best.json -p 0.3 --correlation 0.1")["independent"]), analyzed, 1e-12);
}

#[test]
fn tables_say_what_each_figure_is_worth() {
    let folder = tempfile::tempdir().unwrap();
    let layered = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/nsfnet.json");
    std::fs::copy(layered, folder.path().join("layered.json")).unwrap();
    for (arguments, words) in [
        ("generate ethernet --nodes 3 --out lan.json", "5 nodes, 7 links"),
        ("stress lan.json -p 0.3", "hosts do not relay"),
        ("inspect layered.json", "the logical layer's graph"),
        ("stress layered.json -p 0.1", "the logical layer's graph"),
        ("dependent lan.json -p 0.9 --correlation 0.9", "approximate; beware"),
        ("dependent --links-in-row 3 -p 0.01 --failure-factor 5", "2.5000e-5"),
        ("design --nodes 10 -p 0.01 --max-unreliability 1e-6", "no circulant of a lower degree"),
    ] {
        let printed = crosscut(&folder, arguments).unwrap();
        assert!(printed.contains(words), "{arguments}:\n{printed}");
    }
    let refusal = crosscut(&folder, "design --nodes 14 -p 0.9 --target 0.5").unwrap_err();
    assert!(refusal.contains("complete graph"), "{refusal}");
    let refusal = crosscut(&folder, "dependent layered.json -p 0.1 --correlation 0.1 --bridge-unavailability 0.5");
    assert!(refusal.unwrap_err().contains("--bridge-unavailability: only"));
}

#[tokio::test(flavor = "multi_thread")]
async fn a_stored_topology_is_inspected_by_id_and_bad_requests_name_their_fields() {
    let service = Service::new(Store::open("sqlite::memory:").await.unwrap(), Limits::default());
    let mut client = DesignServiceClient::new(service.routes());
    let family = pb::TopologyFamily::Petersen.into();
    let generated = client.generate_topology(pb::GenerateTopologyRequest { family, store: true, ..Default::default() });
    let id = generated.await.unwrap().into_inner().stored.unwrap().topology_id;
    let network = Some(pb::NetworkRef { source: Some(pb::network_ref::Source::TopologyId(id)) });
    let inspected = client.inspect_topology(pb::InspectTopologyRequest { network: network.clone() }).await.unwrap();
    assert_eq!(inspected.into_inner().spanning_trees, "2000");

    let stress = pb::EvaluateStressRequest { network: network.clone(), probabilities: vec![1.5], ..Default::default() };
    let dependence = pb::EvaluateDependenceRequest { network, fibre_unavailability: Some(0.1), ..Default::default() };
    for (status, field) in [
        (client.generate_topology(pb::GenerateTopologyRequest::default()).await.unwrap_err(), "family"),
        (client.evaluate_stress(stress).await.unwrap_err(), "probabilities[0]"),
        (client.design_topology(pb::DesignTopologyRequest::default()).await.unwrap_err(), "requirement"),
        (client.evaluate_dependence(dependence).await.unwrap_err(), "strength"),
    ] {
        assert_eq!(status.code(), tonic::Code::InvalidArgument);
        assert!(status.message().starts_with(field), "{status}");
    }
}
