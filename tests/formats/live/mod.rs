//! Routers' databases, alone and over an inventory.

mod dialects;
mod dumps;
mod frr;
mod overlay;
mod rules;

use crosscut::Control;
use crosscut::formats::{self, Choices, Files, Reading};
use crosscut::network::{LinkId, Network};

fn try_read(dump: &str, parts: &[&str]) -> crosscut::Result<Reading> {
    let mut choices = Choices::default();
    choices.igp_parts = parts.iter().map(|&part| part.into()).collect();
    formats::import(Files::new(dump.as_bytes()), &choices, &Control::default())
}

#[track_caller]
fn read(dump: &str) -> Reading {
    try_read(dump, &[]).unwrap()
}

/// The codes of the notices that can change the answer.
fn warnings(reading: &Reading) -> Vec<&str> {
    reading.notices.iter().filter(|notice| notice.can_change_answer).map(|notice| notice.code.as_str()).collect()
}

/// Each link as `a b there back`, with the lesser name first, and in order.
fn links(network: &Network) -> Vec<String> {
    let mut links = Vec::new();
    for (at, link) in network.links().iter().enumerate() {
        let [a, b] = [link.a, link.b].map(|end| &network.routers()[end.0].id);
        let rating = network.rating(LinkId(at));
        let there = rating.metric.unwrap_or(1);
        let back = rating.return_metric.unwrap_or(there);
        links.push(if a < b { format!("{a} {b} {there} {back}") } else { format!("{b} {a} {back} {there}") });
    }
    links.sort();
    links
}

/// An LSP as IOS prints it. Each neighbour is an id and a metric, and may go on with further lines.
fn lsp(id: &str, neighbours: &[&str]) -> String {
    let mut text = format!("{id}    0x00000005   0x7340    844/1200      0/0/0\n  Area Address: 49.0001\n");
    for neighbour in neighbours {
        let (first, more) = neighbour.split_once('\n').unwrap_or((neighbour, ""));
        let (id, metric) = first.split_once(' ').unwrap();
        text += &format!("  Metric: {metric}    IS-Extended {id}\n");
        text.extend(more.lines().map(|line| format!("    {line}\n")));
    }
    text
}

fn level(number: u8, lsps: &[String]) -> String {
    format!("IS-IS Level-{number} Link State Database:\n{}", lsps.concat())
}

/// The network as its JSON file.
fn written(reading: &Reading) -> serde_json::Value {
    serde_json::from_slice(&formats::write(&reading.network, formats::Format::Json).unwrap().bytes).unwrap()
}

#[test]
fn a_number_that_is_split_over_two_lines_is_refused() {
    for between in ["", "*Jan  2 10:00:01.123: %SYS-5-CONFIG_I: Configured from console\n"] {
        let wrapped = lsp("a.00-00", &["b.00 10\nPhysical BW: 100"]) + between + "00000 kbits/sec\n";
        let refusal = try_read(&level(2, &[wrapped, lsp("b.00-00", &["a.00 10"])]), &[]).unwrap_err().to_string();
        assert!(refusal.contains("rest of a number"), "{refusal}");
    }
}
