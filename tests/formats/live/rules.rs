//! The protocols' rules, LANs, and the choice of a level or an area.

use serde_json::json;

use super::dumps::{Dialect, Plan};
use super::*;
use crate::assert_mentions;

/// Routers `a`, `b` and `c` with these metrics, on ports of 10 Gb/s to one LAN.
fn lan(metrics: [u32; 3]) -> String {
    let member =
        |(name, metric)| lsp(&format!("{name}.00-00"), &[&format!("a.01 {metric}\nPhysical BW: 10000000 kbits/sec")]);
    let members: String = ["a", "b", "c"].into_iter().zip(metrics).map(member).collect();
    level(2, &[members, lsp("a.01-00", &["a.00 0", "b.00 0", "c.00 0"])])
}

#[test]
fn only_what_both_ends_report_is_a_link() {
    let reading = read(&level(
        2,
        &[
            lsp("a.00-00", &["b.00 5", "b.00 9", "c.00 1", "gone.00 1"]),
            lsp("b.00-00", &["a.00 9"]),
            lsp("c.00-00", &[]),
        ],
    ));
    assert_eq!(links(&reading.network), ["a b 9 9"]);
    let part = &reading.igp_parts[0];
    assert_eq!([part.routers, part.links, part.lans, part.one_way], [3, 1, 0, 3]);
    assert_eq!(warnings(&reading), ["IGP_NEIGHBOURS_MISSING", "IGP_ONE_WAY_LEFT_OUT", "NETWORK_CUT_ALREADY"]);
}

#[test]
fn fragments_count_only_with_a_first_that_is_not_purged() {
    let others = [lsp("a.00-01", &["b.00 5"]), lsp("b.00-00", &["a.00 6"])].concat();
    let first = lsp("a.00-00", &[]);
    assert_eq!(links(&read(&level(2, &[first.clone(), others.clone()])).network), ["a b 5 6"]);
    for first in [String::new(), first.replace("844/1200", "0 (1100)")] {
        let reading = read(&level(2, &[first, others.clone()]));
        assert_eq!(reading.network.routers().len(), 1);
        assert!(warnings(&reading).contains(&"IGP_FRAGMENTS_LEFT_OUT"));
    }
}

#[test]
fn of_two_copies_the_newer_counts_wherever_it_stands() {
    let old = level(2, &[lsp("a.00-00", &["b.00 5"]), lsp("b.00-00", &["a.00 5"])]);
    let new = level(2, &[lsp("a.00-00", &["b.00 7"]).replace("0x00000005", "0x00000006")]);
    for dump in [old.clone() + &new, new + &old] {
        assert_eq!(links(&read(&dump).network), ["a b 7 5"]);
    }
}

#[test]
fn an_lsa_that_has_aged_out_is_gone_and_one_that_does_not_age_stays() {
    let mut plan = Plan::new(2);
    plan.link([0, 1], [65535, 4]);
    let aged = |age: &str| links(&read(&plan.print(Dialect::IosOspf).replacen("age: 57", age, 1)).network);
    assert_eq!(aged("age: 5 (DoNotAge)"), ["172.16.0.1 172.16.0.2 65535 4"]);
    assert!(aged("age: 3600").is_empty() && aged("age: MAXAGE(3601)").is_empty());
}

#[test]
fn a_lan_is_a_node_that_keeps_distances_and_gives_each_port_its_own_capacity() {
    let reading = read(&lan([10, 20, 16_777_215]));
    assert_eq!(links(&reading.network), ["LAN a.01 a 1 9", "LAN a.01 b 1 19", "LAN a.01 c 1 16777215"]);
    assert!(reading.network.ratings().iter().all(|rating| rating.capacity == Some(10.0)));
    assert_eq!([reading.igp_parts[0].lans, reading.igp_parts[0].lan_members], [1, 3]);
}

#[test]
fn a_lan_with_a_metric_of_one_is_a_mesh_whose_links_share_their_ports() {
    let reading = read(&lan([1, 20, 30]));
    assert_eq!(links(&reading.network), ["a b 1 20", "a c 1 30", "b c 20 30"]);
    assert!(reading.network.ratings().iter().all(|rating| rating.capacity == Some(5.0)));
    assert_eq!(written(&reading)["risk_groups"][0], json!({"id": "LAN a.01 port of a", "links": ["a-b", "a-c"]}));
}

#[test]
fn a_lan_that_only_two_routers_confirm_is_a_link() {
    let reading = read(&lan([10, 20, 30]).replace("IS-Extended c.00", "IP 10.0.0.0/24"));
    assert_eq!(links(&reading.network), ["a b 10 20"]);
}

#[test]
fn bandwidths_delays_and_srlgs_go_to_their_own_parallel_links() {
    let srlgs = "  MPLS SRLG:      b.00\n    Local Interface ID: 2\n    SRLGs:\n      [0]: 100, [1]: 200\n";
    let a = [
        "b.00 5\nLocal Interface ID: 1, Remote Interface ID: 7\nPhysical BW: 1000000 kbits/sec\nLink Average Delay: 1500 us",
        "b.00 5\nLocal Interface ID: 2, Remote Interface ID: 8",
    ];
    let b = [
        "a.00 5\nLocal Interface ID: 8, Remote Interface ID: 2",
        "a.00 5\nLocal Interface ID: 7, Remote Interface ID: 1\nPhysical BW: 400000 kbits/sec\nUni Link Delay(Avg.) A-bit:0 Value:2500",
    ];
    let dump = level(2, &[lsp("a.00-00", &a), srlgs.into(), lsp("b.00-00", &b)]);
    let reading = read(&dump);
    let rating = reading.network.rating(LinkId(0));
    assert_eq!([rating.capacity, rating.return_capacity, rating.delay_ms], [Some(1.0), Some(0.4), Some(2.5)]);
    let groups = json!([{"id": "SRLG 100", "links": ["a-b-2"]}, {"id": "SRLG 200", "links": ["a-b-2"]}]);
    assert_eq!(written(&reading)["risk_groups"], groups);

    let mut choices = Choices::default();
    choices.ignored_columns.push("srlg".into());
    let without = formats::import(Files::new(dump.as_bytes()), &choices, &Control::default()).unwrap();
    assert!(without.network.groups().is_empty());

    // One that names no interface may be on either link.
    let unnamed = read(&dump.replace("    Local Interface ID: 2\n", ""));
    assert_eq!(written(&unnamed)["risk_groups"][0]["links"], json!(["a-b", "a-b-2"]));
}

#[test]
fn a_level_must_be_chosen_and_a_circuit_in_both_counts_once() {
    let first = level(1, &[lsp("a.00-00", &["b.00 1"]), lsp("b.00-00", &["a.00 1"])]);
    let second =
        level(2, &[lsp("a.00-00", &["b.00 2"]), lsp("b.00-00", &["a.00 2", "c.00 3"]), lsp("c.00-00", &["b.00 3"])]);
    let dump = format!("Tag core:\n{first}{second}");
    for parts in [&[][..], &["core"], &["L3"]] {
        let refusal = try_read(&dump, parts).unwrap_err().to_string();
        assert_mentions(&refusal, &["\"core L1\" (routers: 2, links: 1", "\"core L2\" (routers: 3, links: 2"]);
    }
    assert_eq!(links(&try_read(&dump, &["level-1"]).unwrap().network), ["a b 1 1"]);
    let joined = try_read(&dump, &["L2", "L1"]).unwrap();
    assert_eq!(links(&joined.network), ["a b 2 2", "b c 3 3"]);
    assert_eq!(warnings(&joined), ["IGP_PARTS_JOINED"]);

    let lans = lan([10, 10, 10]) + &lan([10, 10, 10]).replace("Level-2", "Level-1").replace("a.01", "b.07");
    assert_eq!(try_read(&lans, &["all"]).unwrap().network.links().len(), 3);
}

#[test]
fn links_of_two_areas_between_the_same_routers_are_two() {
    let mut plan = Plan::new(2);
    plan.link([0, 1], [4, 4]);
    let backbone = plan.print(Dialect::IosOspf);
    let dump = backbone.replace("Area 0", "Area 0.0.0.9").replace("10.0.0.", "10.0.9.") + &backbone;
    assert_eq!(try_read(&dump, &["area 9"]).unwrap().network.links().len(), 1);
    assert_eq!(try_read(&dump, &["0.0.0.0", "9"]).unwrap().network.links().len(), 2);
}
