//! Net2Plan and RFC 8345, which hold several layers.

use crosscut::formats::{self, Imported, ReadOptions};
use serde_json::{Value, json};

use crate::*;

fn choose(file: &str, physical: &str, logical: Option<&str>) -> crosscut::Result<Imported> {
    let (physical_layer, logical_layer) = (Some(physical.into()), logical.map(String::from));
    formats::read(file.as_bytes(), &ReadOptions { physical_layer, logical_layer, encoding: None })
}

/// The RFC 8345 sample after `edit` has changed its list of networks.
fn edited(edit: impl FnOnce(&mut Vec<Value>)) -> String {
    let mut root: Value = serde_json::from_str(RFC8345).unwrap();
    edit(root["ietf-network:networks"]["network"].as_array_mut().unwrap());
    root.to_string()
}

fn link(id: &str, (a, b): (&str, &str), layer: &str, over: &[&str]) -> Value {
    let over: Vec<_> = over.iter().map(|id| json!({"network-ref": layer, "link-ref": id})).collect();
    json!({"link-id": id, "source": {"source-node": a}, "destination": {"dest-node": b}, "supporting-link": over})
}

#[test]
fn net2plan_links_pair_with_the_direction_that_shares_their_route() {
    let imported = import(NET2PLAN);
    assert_eq!(lengths(&imported.network), [Some(30.0), Some(40.0), Some(50.0)]);
    assert_eq!(routes(&imported.network), ["A-B B-C", "A-C"]);
    assert_eq!(imported.network.routers().len(), 2);
    assert_warns(&imported, &["pixels"]);
    let recovery = imported.network.recovery(crosscut::network::LinkId(0));
    // Only one direction has the backup, so the other still needs the working route.
    assert!(recovery.return_route.is_empty() && recovery.backup_routes[0].return_fibres.len() == 2);
}

#[test]
fn net2plan_directions_on_different_routes_are_warned_of() {
    assert_warns(&import(NET2PLAN.replace("13 11", "15")), &["different routes"]);
}

#[test]
fn a_net2plan_risk_group_holds_each_fibre_once() {
    let group = import(NET2PLAN).network.to_spec().risk_groups.remove(0);
    assert_eq!((group.fibres, group.sites), (vec!["A-B".to_string()], vec!["B".to_string()]));
    assert_eq!((group.failure.mtbf_hours, group.failure.mttr_hours), (Some(8748.0), Some(12.0)));
}

#[test]
fn the_oldest_net2plan_version_goes_by_position() {
    let file = r#"<network><physicalTopology><node name="P"/><node name="Q"/>
        <link originNodeId="1" destinationNodeId="0" linkLengthInKm="7"/></physicalTopology></network>"#;
    let network = import(file).network;
    assert_eq!((routes(&network), lengths(&network)), (vec!["Q-P".to_string()], vec![Some(7.0)]));
}

#[test]
fn supporting_links_are_put_in_order_and_a_link_with_none_stays_unrouted() {
    let imported = import(RFC8345);
    assert_eq!(routes(&imported.network), ["ab bc", ""]);
    assert_eq!(lengths(&imported.network), [Some(2.5), None]);
    assert_warns(&imported, &["no route in the file: \"r1-B\""]);
}

#[test]
fn three_layers_need_a_choice_and_routes_pass_through_the_middle_one() {
    let file = edited(|networks| {
        let node = |id: &str, under: &str| json!({"node-id": id, "supporting-node": [{"network-ref": "ip", "node-ref": under}]});
        let links = [link("tunnel", ("y", "x"), "ip", &["r1-r2"])];
        networks.push(json!({"network-id": "vpn", "node": [node("x", "r1"), node("y", "r2")], "link": links}));
    });
    assert_mentions(&refusal(&file), &["physical_layer", "\"ip\", \"fibre\", \"vpn\""]);
    assert_eq!(routes(&choose(&file, "fibre", Some("vpn")).unwrap().network), ["bc ab"]);
    assert!(!choose(&file, "fibre", None).unwrap().network.is_layered());
    assert_mentions(&choose(&file, "ip", Some("fibre")).unwrap_err().to_string(), &["swap"]);
    assert_mentions(&choose(&file, "optical", None).unwrap_err().to_string(), &["\"optical\""]);
}

#[test]
fn a_bundle_of_fibres_is_no_further_fibre() {
    let imported = import(edited(|networks| {
        let links = networks[1]["ietf-network-topology:link"].as_array_mut().unwrap();
        links.insert(0, link("bundle", ("A", "B"), "fibre", &["ab"]));
        networks[0]["ietf-network-topology:link"][1] = link("r1-B", ("r1", "B"), "fibre", &["bundle"]);
    }));
    assert_eq!((imported.network.fibres().len(), routes(&imported.network)), (2, vec!["ab bc".into(), "ab".into()]));
}

#[test]
fn supports_that_are_not_one_whole_path_give_no_route() {
    for over in [&["ab", "bc"][..], &["bc"], &["ab", "lost"]] {
        let file =
            edited(|networks| networks[0]["ietf-network-topology:link"][1] = link("l", ("r1", "B"), "fibre", over));
        assert_eq!(routes(&import(file).network)[1], "");
    }
}

#[test]
fn a_link_that_supports_itself_is_refused() {
    let file = edited(|networks| networks[0]["ietf-network-topology:link"][1] = link("l", ("r1", "B"), "ip", &["l"]));
    assert_mentions(&refusal(file), &["circle"]);
}
