//! A table of fibres, with or without a table of their nodes.

use std::collections::{HashMap, HashSet};

use super::grid::spaced;
use super::header::Table;
use super::ila;
use super::plant::split_list;
use crate::error::{Result, quoted};
use crate::formats::graph::{Draft, Edge, Node};
use crate::formats::log::Log;
use crate::formats::values::{Meaning, Quantity, names_nothing};
use crate::network::{NetworkSpec, RiskGroupSpec};

/// What says how a thing fails.
pub const FAILURE: [Quantity; 4] = [Quantity::Unavailability, Quantity::Availability, Quantity::Mtbf, Quantity::Mttr];
/// The columns that can name a node.
pub const NODE_NAMES: [Meaning; 5] = [Meaning::Nodes, Meaning::Id, Meaning::Site, Meaning::Label, Meaning::City];

/// Reads the physical layer. In a `gnpy` workbook a row has a length each way, and some nodes are only amplifiers.
pub fn read(mut links: Table<'_>, nodes: Option<Table<'_>>, gnpy: bool, log: &mut Log) -> Result<NetworkSpec> {
    let a = links.claim(&[Meaning::A, Meaning::SiteA], log);
    let b = links.claim(&[Meaning::B, Meaning::SiteB], log);
    let id = links.claim(&[Meaning::Id, Meaning::Fibres, Meaning::Label], log);
    let group = links.claim(&[Meaning::Group], log);
    links.claim_figures(&FAILURE);
    links.claim_figures(&[Quantity::Length]);
    let way_back = gnpy.then(|| links.split_off_second_length()).flatten();

    let mut draft = Draft::default();
    let rows = links.rows(&[a, b], log);
    for row in &rows {
        let mut edge = Edge::new(spaced(row.text(a)), spaced(row.text(b)), links.grid.place(row));
        (edge.id, edge.figures) = (row.text(id).into(), links.figures(row, log));
        if let Some(back) = way_back.as_ref().and_then(|table| table.figures(row, log).length_km) {
            if edge.figures.length_km.is_some_and(|there| there != back) {
                log.warn_at("the two directions of a link differ in length, and the longer was kept", &edge.place);
            }
            edge.figures.length_km = Some(back.max(edge.figures.length_km.unwrap_or(0.0)));
        }
        draft.edges.push(edge);
    }
    log.checkpoint()?;
    if rows.is_empty() {
        return Err(links.place().error("there are no links under this header"));
    }
    match nodes {
        Some(nodes) => {
            let types = read_nodes(nodes, gnpy, &mut draft, log);
            if gnpy && group.is_none() {
                ila::splice(&mut draft, &types, log);
            }
        }
        None => imply_nodes(&mut draft, log),
    }
    draft.infer_direction(log);
    let built = draft.build(log)?;
    built.require_distinct_ids(&draft, log);

    let mut spec = built.spec;
    let (mut groups, mut members) = (HashMap::new(), HashSet::new());
    for (row, fibre) in rows.iter().zip(built.fibre_of_edge).filter_map(|(row, fibre)| Some((row, fibre?))) {
        for name in split_list(row.text(group), &[";", "|", ","]) {
            if names_nothing(name) {
                log.warn_at("a dash or n/a in place of a risk group was read as no group", links.grid.place(row));
                continue;
            }
            let at = *groups.entry(name).or_insert_with(|| {
                spec.risk_groups.push(RiskGroupSpec { id: name.into(), ..RiskGroupSpec::default() });
                spec.risk_groups.len() - 1
            });
            if members.insert((at, fibre)) {
                spec.risk_groups[at].fibres.push(spec.fibres[fibre].id.clone());
            }
        }
    }
    Ok(spec)
}

/// Reads the nodes into `draft`, and gives the type of each.
fn read_nodes(mut table: Table<'_>, gnpy: bool, draft: &mut Draft, log: &mut Log) -> Vec<String> {
    // Of an id and a name, the key is the one that the links use.
    let used = draft.edges.first().and_then(|edge| NODE_NAMES.into_iter().find(|&name| table.holds(name, &edge.a)));
    let key = table.claim(used.as_ref().map_or(&NODE_NAMES, std::slice::from_ref), log);
    let kind = gnpy.then(|| table.claim(&[Meaning::Type], log)).flatten();
    table.claim_figures(&FAILURE);
    table.claim_figures(&[Quantity::Longitude, Quantity::Latitude]);
    let rows = table.rows(&[key], log);
    for row in &rows {
        draft
            .nodes
            .push(Node { figures: table.figures(row, log), ..Node::new(spaced(row.text(key)), table.grid.place(row)) });
    }
    rows.iter().map(|row| row.text(kind).to_lowercase()).collect()
}

/// Makes a node of each name that a link ends at. Two spellings of one name would cut the network in two there.
fn imply_nodes(draft: &mut Draft, log: &mut Log) {
    let (mut seen, mut spellings) = (HashSet::new(), HashMap::new());
    for (name, place) in draft.edges.iter().flat_map(|edge| [(&edge.a, &edge.place), (&edge.b, &edge.place)]) {
        if !seen.insert(name) {
            continue;
        }
        if let Some(other) = spellings.insert(name.to_lowercase(), name) {
            let (name, other) = (quoted(name), quoted(other));
            log.fault(place, format!("{name} and {other} differ only in case: spell one node one way"));
        }
        draft.nodes.push(Node::new(name, place.clone()));
    }
}
