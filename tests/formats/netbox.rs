//! NetBox's pages, exports and dumps.

use crosscut::Control;
use crosscut::formats::{self, Choices, Files, Mapping, Reading};
use serde_json::{Value, json};

use crate::in_full::Input;
use crate::{assert_mentions, site_ids};

const PAGES: &str = include_str!("fixtures/netbox/pages.json");
const EXPORTS: &str = include_str!("fixtures/netbox/exports.csv");
const DUMP: &str = include_str!("fixtures/netbox/dump.json");
const LINKS: &str = "/physical/links";

fn import_with(files: &[impl AsRef<str>], choices: &Choices) -> crosscut::Result<Reading> {
    let bytes: Vec<&[u8]> = files.iter().map(|file| file.as_ref().as_bytes()).collect();
    let mut files = Files::new(bytes[0]);
    files.more_maps = &bytes[1..];
    formats::import(files, choices, &Control::default())
}

#[track_caller]
fn read(files: &[impl AsRef<str>]) -> Reading {
    import_with(files, &Choices::default()).unwrap()
}

#[track_caller]
fn refusal(files: &[impl AsRef<str>]) -> String {
    import_with(files, &Choices::default()).unwrap_err().to_string()
}

/// The message of the notice with this code; empty if there is none.
fn said<'r>(reading: &'r Reading, code: &str) -> &'r str {
    reading.notices.iter().find(|notice| notice.code == code).map_or("", |notice| &notice.message)
}

fn fibre_ids(reading: &Reading) -> Vec<&str> {
    reading.network.fibres().iter().map(|fibre| fibre.id.as_str()).collect()
}

/// A whole list on one page. Its objects get the ids from 1.
fn page(list: &str, mut objects: Vec<Value>) -> String {
    for (object, id) in objects.iter_mut().zip(1..) {
        object["id"] = json!(id);
        object["url"] = json!(format!("https://netbox.example/api/{list}/{id}/"));
    }
    json!({"count": objects.len(), "next": null, "previous": null, "results": objects}).to_string()
}

fn circuit(cid: &str, status: &str, a: Value, z: Value) -> Value {
    let provider = json!({"id": 1, "name": "Fjell"});
    json!({"cid": cid, "provider": provider, "status": {"value": status}, "termination_a": a, "termination_z": z})
}

/// A termination as versions before 4.2 give it.
fn at_site(name: &str) -> Value {
    json!({"site": {"name": name}, "provider_network": null})
}

fn at(kind: &str, id: u32, name: &str) -> Value {
    json!({"termination_type": kind, "termination_id": id, "termination": {"id": id, "name": name}})
}

fn device(site: &str, status: &str) -> Value {
    json!({"name": "r1", "site": {"name": site}, "status": {"value": status}})
}

/// Between two ports of one kind, on the devices with these ids.
fn cable(kind: &str, devices: [u32; 2]) -> Value {
    let [a, b] = devices.map(|id| json!([{"object_type": kind, "object": {"device": {"id": id, "name": "r1"}}}]));
    json!({"status": {"value": "connected"}, "a_terminations": a, "b_terminations": b})
}

#[test]
fn pages_give_lengths_rates_and_custom_fields_and_opposite_circuits_are_two() {
    let read = Input::of(PAGES).read();
    assert_eq!(read.each(LINKS, "id"), json!(["W-1", "W-2"]));
    assert_eq!(read.each(LINKS, "length_km"), json!([130.0, 100.0 * 1.609_344]));
    assert_eq!(read.each(LINKS, "capacity"), json!([1.0, null]));
    assert_eq!(read.each(LINKS, "unavailability"), json!([0.001, null]));
    assert_eq!(read.warnings, [""; 0]);
}

#[test]
fn a_list_is_warned_of_until_all_its_pages_are_there_and_an_overlap_adds_nothing() {
    let (first, second) = PAGES.split_at(PAGES.rfind("{\"count\"").unwrap());
    for part in [&[first][..], &[second], &[first, first]] {
        assert_mentions(said(&read(part), "NETBOX_PAGES_MISSING"), &["circuits/circuits", "1 of 2"]);
    }
    let uncounted = first.replace("\"count\": 2", "\"count\": null");
    assert_mentions(said(&read(&[uncounted]), "NETBOX_PAGES_MISSING"), &["a next page"]);

    let whole = read(&[first, second, first]);
    assert_eq!(said(&whole, "NETBOX_PAGES_MISSING"), "");
    assert_eq!(whole.network, read(&[PAGES]).network);
    assert_mentions(&refusal(&[first, &first.replace("130.0", "131.0")]), &["circuit \"W-1\"", "twice"]);
}

#[test]
fn only_active_circuits_count_and_an_unknown_status_is_refused() {
    let of_statuses = |statuses: &[&str]| {
        let circuits = statuses.iter().map(|status| circuit(status, status, at_site("Oslo"), at_site("Gol")));
        [page("circuits/circuits", circuits.collect())]
    };
    let all = of_statuses(&["planned", "provisioning", "active", "offline", "deprovisioning", "decommissioned"]);
    let reading = read(&all);
    assert_eq!(fibre_ids(&reading), ["active"]);
    assert_eq!(reading.left_out_links.len(), 5);

    let mut choices = Choices::default();
    choices.in_service = vec!["active".into(), "deprovisioning".into()];
    let reading = import_with(&all, &choices).unwrap();
    assert_eq!(fibre_ids(&reading), ["active", "deprovisioning"]);
    assert_mentions(said(&reading, "NETBOX_PARALLEL_CIRCUITS_AS_DIVERSE"), &["\"deprovisioning\""]);
    assert_mentions(&refusal(&of_statuses(&["active", "limbo"])), &["circuit \"limbo\"", "--in-service"]);
}

#[test]
fn providers_networks_are_warned_of_and_namesakes_stay_apart() {
    let network = |id| at("circuits.providernetwork", id, "MPLS");
    let circuits = vec![
        circuit("a", "active", at_site("Oslo"), network(1)),
        circuit("b", "active", at_site("Gol"), json!({"site": null, "provider_network": {"id": 1, "name": "MPLS"}})),
        circuit("c", "active", at_site("Gol"), network(2)),
    ];
    let file = page("circuits/circuits", circuits);
    let reading = read(&[&file]);
    assert_eq!(site_ids(&reading.network), ["Oslo", "MPLS (1)", "Gol", "MPLS (2)"]);
    assert!(Input::of(&file).read().warns("NETBOX_PROVIDER_NETWORKS_AS_NODES"));

    let groups = "risk group,unavailability\nFjell,0.001\n";
    let grouped = Input { groups, ..Input::of(&file) }.with_column("srlg", "Provider").read();
    assert_eq!(grouped.each("/risk_groups", "links"), json!([["a", "b", "c"]]));
}

#[test]
fn a_location_stands_for_its_site_and_a_region_for_none() {
    let circuits = vec![
        circuit("a", "active", at_site("Oslo"), at("dcim.location", 1, "Basement")),
        circuit("b", "active", at_site("Oslo"), at("dcim.region", 1, "West")),
    ];
    let circuits = page("circuits/circuits", circuits);
    assert_mentions(&refusal(&[&circuits]), &["circuit \"a\"", "\"Basement\"", "locations"]);
    let reading = read(&[circuits, page("dcim/locations", vec![json!({"name": "Basement", "site": {"name": "Gol"}})])]);
    assert_eq!(site_ids(&reading.network), ["Oslo", "Gol"]);
    assert_mentions(said(&reading, "NETBOX_CIRCUITS_TO_AREAS_LEFT_OUT"), &["\"b\""]);
}

#[test]
fn terminations_imply_circuits_only_where_none_are_listed() {
    let end = |id: u32, side: &str, site: &str| json!({"circuit": {"id": id, "cid": format!("c{id}")}, "term_side": side, "site": {"name": site}});
    let ends = vec![end(1, "A", "Oslo"), end(1, "Z", "Gol"), end(2, "A", "Gol"), end(2, "Z", "Voss")];
    let terminations = page("circuits/circuit-terminations", ends);
    assert_eq!(fibre_ids(&read(&[&terminations])), ["c1", "c2"]);

    let circuits = page("circuits/circuits", vec![circuit("c1", "active", at_site("Oslo"), at_site("Gol"))]);
    let reading = read(&[terminations, circuits]);
    assert_eq!(fibre_ids(&reading), ["c1"]);
    assert_mentions(said(&reading, "NETBOX_TERMINATIONS_LEFT_OUT"), &["\"c2\""]);
}

#[test]
fn only_data_cables_between_working_devices_at_two_sites_are_fibres() {
    let sites = ["Oslo", "Oslo", "Gol", "Voss"];
    let mut devices: Vec<Value> = sites.iter().map(|site| device(site, "active")).collect();
    devices.extend([device("Voss", "offline"), device("Voss", "inventory")]);
    let before_3_3 = json!({"status": {"value": "connected"}, "length": 250_000, "length_unit": {"value": "cm"},
        "termination_a_type": "dcim.rearport", "termination_a": {"device": {"id": 3, "name": "r1"}},
        "termination_b_type": "dcim.rearport", "termination_b": {"device": {"id": 4, "name": "r1"}}});
    let cables = vec![
        cable("dcim.rearport", [1, 3]),
        before_3_3,
        cable("dcim.interface", [1, 2]),
        cable("dcim.consoleport", [1, 4]),
        cable("dcim.powerport", [1, 4]),
        cable("dcim.interface", [1, 5]),
        cable("dcim.interface", [1, 6]),
    ];
    let cables = page("dcim/cables", cables);
    let reading = read(&[&cables, &page("dcim/devices", devices)]);
    assert_eq!(fibre_ids(&reading), ["1", "2"]);
    assert_eq!(reading.network.fibres()[1].length_km, Some(2.5));
    assert_eq!(reading.left_out_links, ["6", "7"]);
    assert_mentions(said(&reading, "NETBOX_LOCAL_CABLES_LEFT_OUT"), &["\"3\""]);
    assert_mentions(said(&reading, "NETBOX_POWER_AND_CONSOLE_LEFT_OUT"), &["\"4\", \"5\""]);
    assert_mentions(said(&reading, "NETBOX_PANELS_AS_JUNCTIONS"), &["\"Gol\""]);

    // With no devices they are the nodes, and with some of them the rest are asked for.
    assert_eq!(read(&[&cables]).network.sites().len(), 6);
    assert!(Input::of(&cables).read().warns("NETBOX_DEVICES_AS_NODES"));
    assert_mentions(
        &refusal(&[cables, page("dcim/devices", vec![device("Oslo", "active")])]),
        &["cable \"1\"", "devices"],
    );
}

#[test]
fn exports_give_one_network_whether_joined_or_apart() {
    let joined = Input::of(EXPORTS).read();
    assert_eq!(joined.each("/physical/nodes", "id"), json!(["Oslo", "Hamar & Stange", "Gol", "Core"]));
    assert_eq!(joined.each(LINKS, "id"), json!(["W-1", "W-2", "V-1", "V-2", "21"]));
    assert_eq!(joined.each(LINKS, "length_km"), json!([130.0, 100.0 * 1.609_344, null, null, 190.5]));
    assert_eq!(joined.each(LINKS, "capacity"), json!([2.0, 0.1, null, null, null]));
    assert_eq!(joined.each(LINKS, "return_capacity"), json!([null, 1.0, null, null, null]));
    for code in ["OPEN_CIRCUITS_LEFT_OUT", "CABLES_LEFT_OUT_BY_NAME", "UNLINKED_SITES_LEFT_OUT"] {
        assert!(joined.warns(&format!("NETBOX_{code}")), "{code}");
    }
    assert!(!joined.warns("NETBOX_ENDS_AS_SITES"));

    let mut apart: Vec<String> = EXPORTS[3..].split("\nID,").map(|rest| format!("ID,{rest}")).collect();
    apart.reverse();
    let reading = read(&apart);
    assert_eq!(reading.network, read(&[EXPORTS]).network);
    let mut following = Choices::default();
    following.mapping = Some(Mapping::from_json(reading.mapping.to_json().as_bytes()).unwrap().into());
    assert_eq!(import_with(&apart, &following).unwrap().network, reading.network);

    // By themselves, the circuits do not show that "Core" is no site.
    assert!(Input::of(&apart[3]).read().warns("NETBOX_ENDS_AS_SITES"));
}

#[test]
fn an_export_that_a_spreadsheet_saved_keeps_its_decimal_commas() {
    let file = "Circuit ID;Provider;Status;Side A;Side Z;Distance\nW-1;Fjell;Active;P;Q;1,234 km\nW-2;Fjell;Active;Q;R;2,5 km\n";
    assert_eq!(Input::of(file).read().each(LINKS, "length_km"), json!([1.234, 2.5]));
}

#[test]
fn a_dump_is_joined_by_ids_and_counted() {
    let reading = read(&[DUMP]);
    assert_eq!(site_ids(&reading.network), ["Oslo", "Gol", "Core"]);
    assert_eq!(fibre_ids(&reading), ["W-1", "V-1", "7"]);
    assert_eq!(reading.network.fibres()[2].length_km, Some(190.5));
    let counts = ["2 cables and 3 circuits", "1 join two sites", "1 a site and a provider's", "1 have one end"];
    assert_mentions(said(&reading, "NETBOX_OBJECTS_READ"), &counts);
    assert_mentions(&refusal(&[DUMP.replace(r#"["dcim", "interface"]"#, "5")]), &["--natural-foreign"]);
}

#[test]
fn files_that_cannot_give_the_network_are_refused_with_what_to_do() {
    let brief = page("circuits/circuits", vec![json!({"cid": "W-1"})]);
    assert_mentions(&refusal(&[brief]), &["circuit \"W-1\"", "brief"]);
    assert_mentions(&refusal(&[format!("{PAGES}{}", json!({"detail": "Invalid token"}))]), &["Invalid token"]);
    assert_mentions(&refusal(&[&PAGES[..PAGES.len() - 9]]), &["line 12", "not valid JSON"]);
    assert_mentions(&refusal(&[PAGES, "a,b\nP,Q\n"]), &["more_content[0]", "not NetBox's"]);
    assert_mentions(&refusal(&[page("dcim/devices", vec![device("Oslo", "active")])]), &["no circuit or cable"]);
    let current_view = "ID,Label,Termination A,Termination B,Status,Type\n1,,eth0,eth1,Connected,\n";
    assert_mentions(&refusal(&[current_view]), &["line 1", "All Data"]);
}

#[test]
fn a_file_that_lacks_any_one_byte_causes_no_panic() {
    for file in [PAGES, EXPORTS, DUMP] {
        let readable = file.char_indices().filter(|&(at, letter)| {
            let damaged = [&file[..at], &file[at + letter.len_utf8()..]].concat();
            import_with(&[damaged], &Choices::default()).is_ok()
        });
        assert!((1..file.len()).contains(&readable.count()));
    }
}
