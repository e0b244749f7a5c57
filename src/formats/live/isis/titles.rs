//! The lines around the LSPs: which instance and level follow, how many there were, and the table of hostnames.

use crate::formats::live::dump::is_system_id;
use crate::formats::live::terminal::{after, first_word};

/// No title is longer, whatever its instance is called.
const LONGEST_TITLE: usize = 200;

pub enum Title {
    Instance(String),
    Database {
        instance: Option<String>,
        level: &'static str,
    },
    /// The end of a level, with the number of its LSPs if that is said.
    Count(Option<usize>),
    Hostnames,
}

pub fn read(line: &str) -> Option<Title> {
    if line.len() > LONGEST_TITLE {
        return None;
    }
    if let Some(rest) = line.strip_prefix("IS-IS ").or_else(|| line.strip_prefix("ISIS ")) {
        return database(rest).or_else(|| process(rest));
    }
    // FRR and IOS.
    if let Some(tag) = line.strip_prefix("Area ").or_else(|| line.strip_prefix("Tag "))
        && let Some(tag) = tag.strip_suffix(':').filter(|tag| !tag.contains(' ') && after(tag, "address").is_none())
    {
        return Some(Title::Instance(if tag == "null" { String::new() } else { tag.into() }));
    }
    if let Some(count) = line.strip_suffix(" LSPs").and_then(|count| count.parse().ok()) {
        return Some(Title::Count(Some(count)));
    }
    if let Some((level, count)) = line.strip_prefix("Total ").and_then(|rest| rest.split_once("LSP count:")) {
        // With no level, the count may be that of both.
        return Some(Title::Count(first_word(count).parse().ok().filter(|_| !level.is_empty())));
    }
    let has_system_ids = line.contains("System ID") || line.contains("System Id");
    (has_system_ids && line.contains("ostname")).then_some(Title::Hostnames)
}

/// As in `Level-2 link-state database:`, `core (Level-2) Link State Database` or `Level-2 LSP r1.00-00`.
fn database(title: &str) -> Option<Title> {
    let lower = title.to_ascii_lowercase().replace('-', " ");
    let start = lower.rfind("level ")?;
    let mut words = lower[start..].split([' ', ')', ':']).filter(|word| !word.is_empty()).skip(1);
    let level = match words.next()? {
        "1" => "L1",
        "2" => "L2",
        _ => return None,
    };
    let is_database = matches!(words.collect::<Vec<_>>()[..], ["link", "state", "database"] | ["lsp", _, _, ..]);
    let instance = title[..start].trim_end_matches([' ', '(']);
    is_database.then(|| Title::Database { instance: (!instance.is_empty()).then(|| instance.into()), level })
}

/// As in `Process: core LSP database VRF: default`, `Instance: core VRF: red` or `instance: Default, Routing Instance: master`.
fn process(title: &str) -> Option<Title> {
    let rest = after(title, "Process:").or_else(|| after(title, "Instance:"))?;
    let name = first_word(rest);
    let vrf = rest.split_once("VRF:").or_else(|| rest.split_once("Routing Instance:")).map(|(_, vrf)| first_word(vrf));
    Some(Title::Instance(match vrf {
        Some("master") if name == "Default" => String::new(),
        Some(vrf) => format!("{name} VRF {vrf}"),
        None => name.into(),
    }))
}

/// The system id and the name in a row of the table of hostnames.
pub fn hostname(row: &str) -> Option<[&str; 2]> {
    let mut words = row.split_whitespace().map(|word| word.trim_matches('*')).filter(|word| !word.is_empty());
    let system_id = words.find(|word| is_system_id(word))?;
    let first = words.next()?;
    // Arista has the level between the two.
    let is_level = matches!(first, "L1" | "L2" | "L1L2");
    Some([system_id, words.next().filter(|_| is_level).unwrap_or(first)])
}
