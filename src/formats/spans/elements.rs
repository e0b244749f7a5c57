//! Finds the fibres, links, routers, sites and risk groups that a file names.

use std::collections::HashMap;

use super::SpanTable;
use crate::budget::checkpoint;
use crate::formats::grid::{Row, trim};
use crate::formats::log::Log;
use crate::formats::notices;
use crate::formats::spelling::loose;
use crate::formats::values::names_nothing;
use crate::model::{Network, Risk, RiskKind};

/// What may stand before a name to give its kind, as with `--fail`.
const PREFIXES: [(&str, RiskKind); 5] = [
    ("fibre:", RiskKind::Fibre),
    ("node:", RiskKind::Site),
    ("group:", RiskKind::Group),
    ("router:", RiskKind::Router),
    ("link:", RiskKind::Link),
];
/// What sets apart several names in one cell.
const SEPARATORS: [char; 5] = [',', ';', '|', '\n', '\r'];

#[derive(Clone, Copy)]
struct Element {
    risk: Risk,
    kind: RiskKind,
}

/// The network's elements by name. Namesakes are in the order of [`Risk::every`].
pub(in crate::formats) struct Elements<'a> {
    exact: HashMap<&'a str, Vec<Element>>,
    by_spelling: HashMap<String, Vec<Element>>,
}

/// The kind of element that a label such as "Router" or "Fibre cut" starts with.
pub(in crate::formats) fn kind_named_in(words: &[String]) -> Option<RiskKind> {
    Some(match words.first()?.as_str() {
        "fibre" | "fiber" | "cable" | "span" => RiskKind::Fibre,
        "router" | "device" => RiskKind::Router,
        "link" => RiskKind::Link,
        "site" => RiskKind::Site,
        _ => return None,
    })
}

impl<'a> Elements<'a> {
    pub fn of(network: &'a Network) -> Self {
        let mut elements = Self { exact: HashMap::new(), by_spelling: HashMap::new() };
        for risk in Risk::every(network) {
            checkpoint();
            // With one layer, each router is its site.
            let record = risk.record(network).filter(|record| network.is_layered() || !record.kind.is_equipment());
            let Some(record) = record else { continue };
            let element = Element { risk, kind: record.kind };
            elements.exact.entry(record.id).or_default().push(element);
            elements.by_spelling.entry(loose(record.id)).or_default().push(element);
        }
        elements
    }

    /// The cell of a row that says what is down, and the kind that its column holds. It is empty if none does.
    pub fn cell_of<'r>(table: &SpanTable<'_>, row: &'r Row<'_>, log: &mut Log) -> (&'r str, Option<RiskKind>) {
        let cells = table.columns.elements().map(|(column, kind)| (row.text(column), kind));
        let mut filled = cells.filter(|(text, _)| !text.is_empty() && !names_nothing(text));
        let first = filled.next().unwrap_or_default();
        if filled.next().is_some() {
            log.warn_at(notices::ROWS_NAME_SEVERAL_KINDS, table.place(row));
        }
        first
    }

    /// Adds each name in `cell` to `found`, as its risk or as the name that is unknown.
    pub fn find_all<'t>(
        &self,
        cell: &'t str,
        kind: Option<RiskKind>,
        found: &mut Vec<Result<Risk, &'t str>>,
        log: &mut Log,
    ) {
        if let Some(risk) = self.find(cell, kind, log) {
            return found.push(Ok(risk));
        }
        let count = found.len();
        for name in cell.split(SEPARATORS).map(trim).filter(|name| !name.is_empty() && name.len() < cell.len()) {
            checkpoint();
            found.push(self.find(name, kind, log).ok_or(name));
        }
        if found.len() == count {
            found.push(Err(cell));
        }
    }

    /// The element of this name. Among namesakes it is of `kind`, or else of the first kind that has one.
    pub fn find(&self, name: &str, kind: Option<RiskKind>, log: &mut Log) -> Option<Risk> {
        let prefixed =
            || PREFIXES.iter().find_map(|&(prefix, kind)| Some((name.strip_prefix(prefix)?.trim(), Some(kind))));
        let (namesakes, kind, is_exact) = match self.exact.get(name) {
            Some(namesakes) => (namesakes, kind, true),
            None => {
                let (name, kind) = prefixed().unwrap_or((name, kind));
                let exact = self.exact.get(name);
                (exact.or_else(|| self.by_spelling.get(&loose(name)))?, kind, exact.is_some())
            }
        };

        let of_kind = namesakes.iter().find(|element| Some(element.kind) == kind);
        let chosen = *of_kind.or(namesakes.first())?;
        let is_guess = of_kind.is_none() && namesakes.len() > 1;
        // Two of one kind can share a spelling, though not a name.
        if namesakes.iter().filter(|element| element.kind == chosen.kind).count() > 1 {
            return None;
        }
        if is_guess {
            log.notice_once(true, notices::ELEMENTS_HAVE_NAMESAKES, name);
        }
        if !is_exact {
            log.notice_once(false, notices::ELEMENTS_RESPELT, name);
        }
        Some(chosen.risk)
    }
}
