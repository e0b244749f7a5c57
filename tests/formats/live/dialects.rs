//! Each vendor's output, and what terminals do to it.

use crosscut::engine::MemoryBudget;
use crosscut::formats::{FileFormat, Format};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use super::dumps::{Dialect, Plan, router_id};
use super::*;
use crate::assert_mentions;

fn triangle() -> Plan {
    let mut plan = Plan::new(3);
    plan.link([0, 1], [10, 20]);
    plan.link([0, 1], [20, 10]);
    plan.link([1, 2], [30, 30]);
    plan.link([0, 2], [40, 45]);
    plan
}

fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig { cases, rng_seed: RngSeed::Fixed(29), failure_persistence: None, ..ProptestConfig::default() }
}

proptest! {
    #![proptest_config(seeded(20))]

    #[test]
    fn every_dialect_gives_the_network_that_was_printed(wires in vec((0..5_usize, 1..5_usize, 1..9_u32, 1..9_u32), 1..16)) {
        for dialect in Dialect::ALL {
            let name = |router| if dialect.is_ospf() { router_id(router).to_string() } else { format!("r{router}") };
            let mut plan = Plan::new(5);
            let mut expected = Vec::new();
            for &(one, step, there, back) in &wires {
                let other = (one + step) % 5;
                plan.link([one.min(other), one.max(other)], [there, back]);
                expected.push(format!("{} {} {there} {back}", name(one.min(other)), name(one.max(other))));
            }
            expected.sort();

            let reading = read(&plan.print(dialect));
            prop_assert_eq!(reading.format, FileFormat::Igp);
            prop_assert_eq!(links(&reading.network), expected, "{:?}", dialect);
            prop_assert!(warnings(&reading).iter().all(|&code| code == "NETWORK_CUT_ALREADY"), "{:?}", reading.notices);
            let nodes = written(&reading)["physical"]["nodes"].take();
            let overloaded: Vec<usize> = (0..5).filter(|&at| nodes[at]["overload"] == true).collect();
            prop_assert_eq!(overloaded, if dialect.is_ospf() { vec![] } else { vec![1] });
            let capacity = (!dialect.is_ospf() && dialect != Dialect::NexusIsis).then_some(10.0);
            prop_assert!(reading.network.ratings().iter().all(|rating| rating.capacity == capacity), "{:?}", dialect);
        }
    }
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn a_damaged_dump_is_refused_or_gives_a_network_that_can_be_written(
        dialect in select(&Dialect::ALL[..]),
        edits in vec((any::<Index>(), 0..40_usize, any::<Index>()), 1..5),
    ) {
        let scraps = ["", "\n", "\r", "\u{8}", "\u{1b}[", "é", ".01", "-01", "0", "99999999999", ":", " ", "(", "{\"", "--More--", "SRLG"];
        let mut bytes = triangle().print(dialect).into_bytes();
        for (at, length, scrap) in edits {
            let start = at.index(bytes.len());
            bytes.splice(start..(start + length / 4).min(bytes.len()), scrap.get(&scraps).bytes());
        }
        let dump = String::from_utf8_lossy(&bytes);
        let mut choices = Choices::default();
        choices.igp_parts = vec!["all".into()];
        choices.assume_routes = true;
        let mut over_sites = Files::new(b"a,b\nr0,r1\nr1,r2\n");
        over_sites.igp = Some(dump.as_bytes());
        for reading in [try_read(&dump, &["all"]), formats::import(over_sites, &choices, &Control::default())].into_iter().flatten() {
            let file = formats::write(&reading.network, Format::Json).unwrap().bytes;
            prop_assert_eq!(crate::import(file).network, reading.network);
        }
    }
}

#[test]
fn a_dump_that_stops_anywhere_is_refused_or_warned_of_unless_it_has_every_link() {
    for dialect in Dialect::ALL {
        let dump = triangle().print(dialect);
        let whole = links(&read(&dump).network);
        for end in (0..dump.len()).step_by(7).chain(dump.len() - 40..dump.len()) {
            let Ok(reading) = try_read(&dump[..end], &[]) else { continue };
            // Before its first link, a dump cannot be told from that of a lone router.
            let is_lone = reading.network.routers().len() == 1 || reading.format != FileFormat::Igp;
            let is_whole = links(&reading.network) == whole;
            assert!(is_lone || is_whole || !warnings(&reading).is_empty(), "{dialect:?}: {}", &dump[..end]);
        }
    }
}

#[test]
fn pagers_line_ends_and_times_change_nothing() {
    let rubbed_out = format!(" --More-- {0}{1}{0}", "\u{8}".repeat(10), " ".repeat(10));
    let prefixes =
        [&rubbed_out, " --More--         ", "---(more 45%)---\r     \r", "\u{1b}[7m--More--\u{1b}[m\r\u{1b}[K"];
    for dialect in Dialect::ALL {
        let dump = triangle().print(dialect);
        let expected = read(&dump).network;
        let mut variants = vec![dump.replace('\n', "\r\n"), dump.replace('\n', "\r")];
        variants.push(dump.lines().map(|line| format!("[2026-03-01 12:00:01.250] {line}\n")).collect());
        for prefix in prefixes {
            let paged = dump
                .lines()
                .enumerate()
                .map(|(at, line)| format!("{}{line}\r\n", if at % 11 == 10 { prefix } else { "" }));
            variants.push(paged.collect());
        }
        for variant in variants {
            assert_eq!(read(&variant).network, expected, "{variant}");
        }
    }
}

#[test]
fn a_pager_that_was_quit_is_warned_of() {
    let dump = triangle().print(Dialect::IosIsis) + " --More-- \nr0#\n";
    assert_eq!(warnings(&read(&dump)), ["IGP_PAGER_QUIT"]);
}

#[test]
fn frr_without_its_hostnames_is_refused_with_the_command() {
    let dump = triangle().print(Dialect::FrrIsis);
    let bare = &dump[dump.find("Area core").unwrap()..];
    for dump in [bare, &dump.replace("2      0000.0000.0002 r2\n", "")] {
        assert_mentions(&try_read(dump, &[]).unwrap_err().to_string(), &["show isis hostname"]);
    }
}

#[test]
fn a_brief_listing_is_refused_alone_and_harmless_beside_the_whole() {
    let dump = triangle().print(Dialect::IosIsis);
    let brief: String =
        dump.lines().filter(|line| !line.starts_with(' ')).map(|line| line.replace("06 ", "07 ") + "\n").collect();
    assert_mentions(&try_read(&brief, &[]).unwrap_err().to_string(), &["show isis database verbose"]);
    assert_eq!(read(&(dump.clone() + &brief)).network, read(&dump).network);
}

#[test]
fn junos_without_extensive_is_warned_of_since_it_hides_overload() {
    let dump = triangle().print(Dialect::JunosIsis);
    let detail: String =
        dump.lines().filter(|line| !line.starts_with("    ")).map(|line| format!("{line}\n")).collect();
    let reading = read(&detail);
    assert_eq!(reading.network.links().len(), 4);
    assert_eq!(warnings(&reading), ["IGP_OVERLOAD_UNKNOWN"]);
}

#[test]
fn fragments_under_a_shortened_name_belong_to_the_router_above_them() {
    let lsp = |id: &str, body: &str| format!("core-frankfurt.{id}  99  0x00000002  0xf82e  1152  0/0/0\n  {body}\n");
    let to = |router: u8, metric: u8| format!("Extended Reachability: 0000.0000.000{router}.00 (Metric: {metric})");
    let dump = [
        "Level  System ID      Dynamic Hostname\n2 0000.0000.0001 core-frankfurt-1\n * 0000.0000.0002 core-frankfurt-2\n",
        "IS-IS Level-2 link-state database:\n",
        &lsp("00-00", "Hostname: core-frankfurt-1"),
        &lsp("00-01", &to(2, 10)),
        &lsp("00-00", "Hostname: core-frankfurt-2"),
        &lsp("00-01", &to(1, 20)),
        "  4 LSPs\n",
    ];
    assert_eq!(links(&read(&dump.concat()).network), ["core-frankfurt-1 core-frankfurt-2 10 20"]);
}

#[test]
fn a_purged_lsp_under_a_shortened_name_does_not_purge_another_router() {
    let live = lsp("core-frankfurt.00-00", &["b.00 4"]) + "  Hostname: core-frankfurt-1\n";
    let purged = "core-frankfurt.00-00  0x00000009  0x0000  0 (900)  0/0/0\n".to_string();
    let reading = read(&level(2, &[live, purged, lsp("b.00-00", &["core-frankfurt.00 4"])]));
    assert_eq!(links(&reading.network), ["b core-frankfurt-1 4 4"]);
}

#[test]
fn a_missing_lsa_is_warned_of_with_the_command() {
    let dump = triangle().print(Dialect::IosOspf);
    let reading = read(&dump[..dump.rfind("  LS age").unwrap()]);
    assert_mentions(&reading.notices[0].message, &["172.16.0.3", "show ip ospf database router"]);
}

#[test]
fn two_routers_under_one_name_are_refused() {
    let dump = level(
        2,
        &[lsp("Router.00-00", &["b.00 1"]), lsp("Router.00-00", &["b.00 1"]), lsp("b.00-00", &["Router.00 1"])],
    );
    assert_mentions(&try_read(&dump, &[]).unwrap_err().to_string(), &["line 5", "\"Router\""]);
}

#[test]
fn ospf_takes_bandwidths_from_its_opaque_lsas() {
    let cisco = "Type-10 Opaque Link Area Link States (Area 0)\nLS age: 4\nLS Type: Opaque Area Link\nLink State ID: 1.0.0.3\n\
                 Advertising Router: 172.16.0.1\nLink connected to Point-to-Point network\nLink ID : 172.16.0.2\n\
                 Interface Address : 10.0.0.5\nMaximum bandwidth : 12499999744\n";
    let junos = "OpaqArea*1.0.0.3  172.16.0.1  0x80000322  153  0x22 0x95cd 136\nLinktype (1), length 1:\n1\n\
                 LinkID (2), length 4:\n172.16.0.2\nLocIfAdr (3), length 4:\n10.0.0.5\nMaxBW (6), length 4:\n100Gbps\n";
    for (dialect, opaque) in [(Dialect::IosOspf, cisco), (Dialect::JunosOspf, junos)] {
        let ratings = read(&(triangle().print(dialect) + opaque)).network.ratings();
        let rated: Vec<_> = ratings.iter().filter_map(|rating| rating.capacity.zip(rating.metric)).collect();
        assert_eq!(rated, [(100.0, 20)], "{dialect:?}");

        // The LSA of a link that is gone says nothing of the one that is left.
        let stale = read(&(triangle().print(dialect) + &opaque.replace("172.16.0.2", "172.16.0.3")));
        assert!(stale.network.ratings().iter().all(|rating| rating.capacity.is_none()));
    }
}

#[test]
fn bgp_ls_forgets_what_is_withdrawn_and_what_an_earlier_session_said() {
    let dump = triangle().print(Dialect::BgpLs);
    let mut last: serde_json::Value = serde_json::from_str(dump.lines().last().unwrap()).unwrap();
    let update = &mut last["neighbor"]["message"]["update"];
    *update = serde_json::json!({"withdraw": {"bgp-ls bgp-ls": update["announce"]["bgp-ls bgp-ls"]["192.0.2.1"]}});
    assert_eq!(links(&read(&format!("{dump}{last}\n")).network), ["r0 r1 10 20", "r0 r1 20 10", "r0 r2 40 45"]);

    let mut smaller = Plan::new(2);
    smaller.link([0, 1], [7, 7]);
    let down = r#"{"type": "state", "neighbor": {"address": {"peer": "192.0.2.1"}, "state": "down"}}"#;
    assert_eq!(links(&read(&format!("{dump}{down}\n{}", smaller.print(Dialect::BgpLs))).network), ["r0 r1 7 7"]);
}

#[test]
fn a_large_dump_stays_within_the_memory_budget() {
    let mut plan = Plan::new(2000);
    for router in 1..2000 {
        plan.link([router - 1, router], [10, 10]);
    }
    let control = Control::default().with_memory(MemoryBudget::new(1 << 20));
    let refusal = formats::import(Files::new(plan.print(Dialect::IosOspf).as_bytes()), &Choices::default(), &control);
    assert_mentions(&refusal.unwrap_err().to_string(), &["memory"]);
}
