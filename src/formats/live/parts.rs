//! Chooses among the instances, levels and areas of a database.

use std::net::Ipv4Addr;

use super::dump::{Dump, Part};
use super::graph::Graph;
use super::rules;
use crate::error::{Error, Result, quoted};
use crate::formats::log::Log;
use crate::formats::notices;

/// The most parts that a message names.
const MOST_NAMED: usize = 40;
/// The most parts in a file, and so in a choice. The largest networks have a few hundred areas.
const MAX_PARTS: usize = 1000;

/// One level or area of one instance in a routers' database, and what it holds.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct IgpPart {
    /// Such as `core L2` or `process 1 area 0`.
    pub name: String,
    /// Whether it was read into the network.
    pub is_chosen: bool,
    /// The routers with an LSP or an LSA of their own.
    pub routers: usize,
    /// The point-to-point adjacencies that both ends report.
    pub links: usize,
    /// The pseudonodes or transit networks with two members or more.
    pub lans: usize,
    /// Their members, in all.
    pub lan_members: usize,
    /// The entries that have no counterpart.
    pub one_way: usize,
}

/// The graphs of the parts that are `wanted`, in that order. With none wanted, there must be only one.
pub fn choose(dump: Dump, wanted: &[String], log: &mut Log) -> Result<Vec<Graph>> {
    let Dump { parts, hostnames, .. } = dump;
    if parts.len().max(wanted.len()) > MAX_PARTS {
        return Err(Error::invalid("igp_parts", format!("at most {MAX_PARTS} levels or areas are read from a file")));
    }
    let mut graphs = Vec::new();
    for part in &parts {
        log.meter.check()?;
        // A fault counts only in a part that is chosen.
        match rules::apply(part, &hostnames, log) {
            graph @ (Ok(_) | Err(Error::Invalid(_))) => graphs.push(graph),
            Err(stop) => return Err(stop),
        }
    }

    let chosen = positions(&parts, wanted).map_err(|problem| {
        let listed = parts.iter().zip(&graphs).take(MOST_NAMED).map(|(part, graph)| describe(part, graph));
        Error::invalid("igp_parts", format!("{problem}: {}", listed.collect::<Vec<_>>().join(", ")))
    })?;
    for (at, (part, graph)) in parts.iter().zip(&graphs).enumerate() {
        let is_chosen = chosen.contains(&at);
        if !is_chosen {
            log.remark_of(notices::IGP_PARTS_LEFT_OUT, &part.name);
        }
        log.igp_parts.extend(graph.as_ref().ok().map(|graph| count(part, graph, is_chosen)));
    }

    let mut taken = Vec::new();
    for at in chosen {
        let graph = std::mem::replace(&mut graphs[at], Ok(Graph::default()))?;
        if graph.routers.is_empty() {
            let Part { name, command, .. } = &parts[at];
            return Err(Error::invalid("", format!("{} has no router: run `{command}`", quoted(name))));
        }
        parts[at].doubts.report(parts[at].command, log);
        graph.doubts.report(parts[at].command, log);
        taken.push(graph);
    }
    Ok(taken)
}

fn positions(parts: &[Part], wanted: &[String]) -> Result<Vec<usize>, String> {
    let is_all = matches!(wanted, [only] if only.eq_ignore_ascii_case("all"));
    if is_all || (wanted.is_empty() && parts.len() == 1) {
        return Ok((0..parts.len()).collect());
    }
    if wanted.is_empty() {
        return Err("choose one of these with --igp-part, or repeat that to join several".into());
    }

    // A whole name wins. Otherwise some words of one will do.
    let names: Vec<Vec<String>> = parts.iter().map(|part| words(&part.name)).collect();
    let mut chosen = Vec::new();
    for choice in wanted {
        let words = words(choice);
        let has_words = |at: &usize| !words.is_empty() && names[*at].windows(words.len()).any(|run| run == words);
        let mut found: Vec<usize> = (0..parts.len()).filter(|&at| parts[at].name == *choice).collect();
        if found.is_empty() {
            found = (0..parts.len()).filter(|&at| names[at] == words).collect();
        }
        if found.is_empty() {
            found = (0..parts.len()).filter(has_words).collect();
        }
        let [at] = found[..] else { return Err(format!("{} does not name exactly one of these", quoted(choice))) };
        if !chosen.contains(&at) {
            chosen.push(at);
        }
    }
    Ok(chosen)
}

/// The words of a name, with one spelling for each level and area.
fn words(name: &str) -> Vec<String> {
    let name = name.to_lowercase().replace("level-", "l").replace("level ", "l");
    let plain = |word: &str| word.parse::<Ipv4Addr>().map_or(word.into(), |dotted| u32::from(dotted).to_string());
    name.split_whitespace().map(plain).collect()
}

fn count(part: &Part, graph: &Graph, is_chosen: bool) -> IgpPart {
    IgpPart {
        name: part.name.clone(),
        is_chosen,
        routers: graph.routers.len(),
        links: graph.links.len(),
        lans: graph.lans.len(),
        lan_members: graph.lans.iter().map(|lan| lan.members.len()).sum(),
        one_way: graph.one_way,
    }
}

fn describe(part: &Part, graph: &Result<Graph>) -> String {
    let name = quoted(&part.name);
    match graph {
        Ok(graph) => format!(
            "{name} (routers: {}, links: {}, LANs: {})",
            graph.routers.len(),
            graph.links.len(),
            graph.lans.len()
        ),
        Err(_) => format!("{name} (incomplete)"),
    }
}
