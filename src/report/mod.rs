//! One self-contained page about a network.
//!
//! The page is written whole here, so it reads without its script. The script only highlights what is
//! chosen, moves the map and keeps labels apart.

mod choice;
mod curve;
mod findings;
mod html;
mod map;
mod notes;
mod placement;
mod reroutes;
mod tables;
mod verdict;
pub(crate) mod words;

pub(crate) use findings::{Findings, Part, Series, Subject};

/// The page, as HTML.
pub(crate) fn page(findings: &Findings) -> String {
    let names = choice::Names::new(&findings.network);
    let body = format!(
        include_str!("body.html"),
        title = html::escape(&findings.title),
        summary = verdict::summary(findings),
        verdict = verdict::cards(findings),
        map = map::figure(findings),
        reroutes = reroutes::section(findings, &names),
        cuts = tables::cuts(findings, &names),
        risks = tables::risks(findings, &names),
        links = tables::links(findings),
        curve = curve::section(findings),
        notes = notes::section(findings),
        version = env!("CARGO_PKG_VERSION"),
    );
    format!(
        include_str!("page.html"),
        // No name can hold the hash of the text that holds it.
        nonce = blake3::hash(body.as_bytes()).to_hex(),
        title = html::escape(&findings.title),
        style = include_str!("page.css"),
        script = include_str!("page.js"),
        body = body,
    )
}
