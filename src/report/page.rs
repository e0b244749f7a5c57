//! The frame of the page.

use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::findings::Findings;
use super::{contracts, curve, geography, loads, map, notes, reroutes, services, tables, verdict};

pub fn page(findings: &Findings) -> Markup {
    let body = body(findings);
    // No name can hold the hash of the text that holds it.
    let nonce = blake3::hash(body.0.as_bytes()).to_hex().to_string();
    let policy = format!(
        "default-src 'none'; style-src 'nonce-{nonce}'; script-src 'nonce-{nonce}'; base-uri 'none'; form-action 'none'"
    );
    html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta http-equiv="Content-Security-Policy" content=(policy);
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (findings.title) ": reliability report" }
                style nonce=(nonce) { (PreEscaped(include_str!("page.css"))) }
            }
            body {
                (body)
                script nonce=(nonce) { (PreEscaped(include_str!("page.js"))) }
            }
        }
        "\n"
    }
}

fn card(id: &str, heading: &str, content: Markup) -> Markup {
    html! {
        section id=(id) class="card" { h2 { (heading) } (content) }
        "\n"
    }
}

fn body(findings: &Findings) -> Markup {
    html! {
        header {
            p class="kicker" { "Reliability report" }
            h1 { (findings.title) }
            p class="quiet" { (verdict::summary(findings)) }
        }
        main {
            section id="verdict" aria-label="Verdict" { (verdict::cards(findings)) }
            div class="beside" {
                section id="plant" class="card" aria-label="Map" { (map::figure(findings)) }
                div class="stack" {
                    @if let Some(traffic) = &findings.traffic {
                        (card("services", "Services", services::section(findings, traffic)))
                    }
                    @if let Some(at_risk) = &findings.contracts {
                        (card("contracts", "Contracts at risk", contracts::section(findings, at_risk)))
                    }
                    @if let Some(stretches) = geography::stretches(findings) {
                        (card("stretches", "Shared stretches", stretches))
                    }
                    (card("reroutes", "Recommended reroutes", reroutes::section(findings)))
                    (card("cuts", "Likeliest cuts", tables::cuts(findings)))
                    (card("risks", "Worst risks", tables::risks(findings)))
                    @if let Some(disks) = geography::disks(findings) {
                        (card("disks", "Worst disasters", disks))
                    }
                    (card("links", "Logical links", tables::links(findings)))
                }
            }
            @if let Some(loads) = loads::section(findings) { (loads) }
            div class="beside" {
                (card("curve", "If every fibre were equally likely to fail", curve::section(findings)))
                (card("notes", "What these figures rest on", notes::section(findings)))
            }
        }
        footer class="quiet" { "Made by crosscut " (env!("CARGO_PKG_VERSION")) }
    }
}
