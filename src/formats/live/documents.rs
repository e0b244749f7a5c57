//! Finds the JSON documents in a log, each of which starts a line, and hands them to their readers.

use serde::de::IgnoredAny;

use super::bgp_ls::Updates;
use super::dump::Dump;
use super::ietf;
use super::ospf::frr_json;
use crate::error::{Error, Result};
use crate::formats::json::Json;
use crate::formats::limits::Meter;
use crate::formats::log::{Log, Place};
use crate::formats::text::line_ends;

/// A key of FRR's `show isis database detail json`, in which each LSP overwrites the one before.
const FRR_ISIS_KEY: &str = "pdu-len";

/// Whether the text has a key that only a routers' database has.
pub fn has_telltale(text: &str) -> bool {
    let mut keys = frr_json::SECTIONS.iter().map(|&(key, _)| key).chain([ietf::KEY, "ls-nlri-type", FRR_ISIS_KEY]);
    text.contains('{') && keys.any(|key| has_key(text, key))
}

fn has_key(text: &str, key: &str) -> bool {
    let key = format!("\"{key}\"");
    text.contains(&key) && text.split(&key).skip(1).any(|rest| rest.trim_start().starts_with(':'))
}

pub fn read(text: &str, dump: &mut Dump, log: &mut Log) -> Result<()> {
    if !has_telltale(text) {
        return Ok(());
    }
    let mut updates = Updates::default();
    let mut rest = text;
    let mut line = 1;
    while !rest.is_empty() {
        log.meter.step()?;
        let length = if starts_document(rest) {
            let length = document_length(rest, line)?;
            // Each document is let go before the next, and so is its lease.
            let mut meter = Meter::new(log.meter.control());
            let root = Json::parse(&rest[..length], &mut meter)?;
            for document in root.items() {
                frr_json::read(document, line, dump, log)?;
                ietf::read(document, line, dump, log)?;
                updates.read(document, line, log)?;
            }
            length
        } else {
            rest.find('\n').map_or(rest.len(), |end| end + 1)
        };
        line += line_ends(&rest.as_bytes()[..length]);
        rest = &rest[length..];
    }
    updates.finish(dump, log)?;

    if dump.parts.is_empty() && has_key(text, FRR_ISIS_KEY) {
        let advice = "give the text of `show isis hostname` and `show isis database detail`";
        return Err(Error::invalid("", format!("FRR's JSON for IS-IS is not read, as it can lose LSPs: {advice}")));
    }
    Ok(())
}

/// Junos prints `{master}` before its prompt, which is no document.
pub fn starts_document(text: &str) -> bool {
    let text = text.trim_start_matches([' ', '\t']);
    let object = text.strip_prefix('[').map_or(text, str::trim_start);
    object.strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with('"'))
}

/// The bytes of the document that `text` starts with, at line `first`.
fn document_length(text: &str, first: usize) -> Result<usize> {
    let mut documents = serde_json::Deserializer::from_str(text).into_iter::<IgnoredAny>();
    match documents.next() {
        Some(Err(error)) => {
            let problem = if error.is_eof() { "is cut short" } else { "is cut short or damaged here" };
            let place = Place::Line(first + error.line().saturating_sub(1));
            Err(place
                .error(format!("the JSON that starts at line {first} {problem}: run its command again, with no pager")))
        }
        _ => Ok(documents.byte_offset()),
    }
}
