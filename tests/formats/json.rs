//! Our own JSON.

use crosscut::formats::{self, Format};

use crate::{LAYERED, assert_mentions, import, refusal};

#[test]
fn camel_case_keys_quoted_numbers_and_nulls_are_proto_json() {
    let spec = import(LAYERED).network.to_spec();
    assert_eq!(spec.sites[0].latitude, Some(52.4));
    assert_eq!(spec.sites[1].failure.unavailability, None);
    assert_eq!((spec.fibres[0].length_km, spec.fibres[0].failure.mtbf_hours), (Some(12.0), Some(8748.0)));
    assert_eq!(spec.risk_groups[0].failure.unavailability, Some(1e-23));
}

#[test]
fn written_json_leaves_out_absent_fields_and_reads_back() {
    let network = import(LAYERED).network;
    let text = String::from_utf8(formats::write(&network, Format::Json).unwrap().bytes).unwrap();
    assert!(!text.contains("null") && !text.contains("[]"), "{text}");
    assert_eq!(import(text).network, network);
}

#[test]
fn faults_of_syntax_and_of_meaning_are_listed_together() {
    let message = refusal(
        r#"{"physical": {"nodes": [{"id": 7}, {"id": "B", "latitude": true}], "links": [
            {"id": "f", "a": "7", "b": "Z", "unavailabilty": 0.1, "length_km": 1, "lengthKm": 2, "mttr_hours": "NaN"}]}}"#,
    );
    assert_mentions(
        &message,
        &[
            "6 faults",
            "physical.nodes[0].id: expected text",
            "physical.nodes[1].latitude: expected a number",
            "physical.links[0].unavailabilty: unknown key: did you mean \"unavailability\"?",
            "physical.links[0].lengthKm: the key comes twice",
            "physical.links[0].b",
            "physical.links[0].mttr_hours",
        ],
    );
}

#[test]
fn broken_json_is_refused_with_its_line() {
    assert_mentions(&refusal("{\"physical\":\n{\"nodes\": [,]}}"), &["line 2", "not valid JSON"]);
}
