//! Decides what each table of a file is for, and puts their contents together.

use super::grid::Grid;
use super::header::{ROWS_SEARCHED, Table};
use super::physical::{self, FAILURE, NODE_NAMES};
use super::plant::Plant;
use super::{groups, logical, records};
use crate::error::{Error, Result, quoted};
use crate::formats::log::Log;
use crate::formats::parse::{Parsed, Wanted};
use crate::formats::second::add_groups;
use crate::formats::values::{Meaning, Quantity};
use crate::formats::{Format, ReadOptions};
use crate::network::NetworkSpec;

const NEEDS_ENDS: &str = "a table of links needs a header that names both ends, such as a,b or source,target";

/// What a sheet holds.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Fibres,
    Nodes,
    LogicalLinks,
    Routers,
    Groups,
}

/// Reads the one table of a delimited file, or the sheets of a workbook.
pub fn read(grids: &[Grid<'_>], wanted: Wanted<'_>, options: &ReadOptions, log: &mut Log) -> Result<Parsed> {
    let mut format = if grids.iter().all(|grid| grid.sheet.is_none()) { Format::Csv } else { Format::Workbook };
    let mut sheets = Sheets(Vec::new());
    for grid in grids.iter().filter(|grid| !grid.rows.is_empty()) {
        match Table::new(grid) {
            Some(table) if table.has(&[Meaning::Record]) => return Ok(Parsed::ours(format, records::read(table, log))),
            Some(table) => sheets.0.push(table),
            None => log.warn_of("sheets were ignored", grid.sheet.as_deref().unwrap_or("")),
        }
    }
    if sheets.0.is_empty() {
        let message = format!("the file is in no known format, and its first {ROWS_SEARCHED} rows hold no header");
        return Err(Error::invalid("line 1", format!("{message}: {NEEDS_ENDS}")));
    }
    let mut spec = NetworkSpec::default();
    match wanted {
        Wanted::Network => {
            let links = sheets.require(Role::Fibres, options.physical_layer.as_deref())?;
            let nodes = sheets.take(Role::Nodes, None)?;
            let gnpy = links.sheet() == "links"
                && links.name_of(Meaning::B).is_some_and(|name| name.eq_ignore_ascii_case("node z"))
                && nodes.as_ref().is_some_and(|nodes| nodes.has(&[Meaning::City]));
            format = if gnpy { Format::GnpyWorkbook } else { format };
            spec = physical::read(links, nodes, gnpy, log)?;
            // GNPy's other sheets pair nodes too, but for equipment and requests.
            if !gnpy || options.logical_layer.is_some() {
                upper_layers(&mut sheets, &mut spec, options, log)?;
            }
        }
        Wanted::Logical(base) => {
            let links = sheets.require(Role::LogicalLinks, options.logical_layer.as_deref())?;
            spec.logical = Some(logical::read(links, sheets.take(Role::Routers, None)?, &Plant::new(base), log)?);
        }
        Wanted::Groups(base) => {
            spec.risk_groups = groups::read(sheets.require(Role::Groups, None)?, &Plant::new(base), log)?
        }
    }
    for table in sheets.0 {
        log.warn_of("sheets were ignored", table.grid.sheet.as_deref().unwrap_or(""));
    }
    Ok(Parsed::foreign(format, spec))
}

fn upper_layers(sheets: &mut Sheets<'_>, spec: &mut NetworkSpec, options: &ReadOptions, log: &mut Log) -> Result<()> {
    if let Some(links) = sheets.take(Role::LogicalLinks, options.logical_layer.as_deref())? {
        spec.logical = Some(logical::read(links, sheets.take(Role::Routers, None)?, &Plant::new(spec), log)?);
    }
    if let Some(table) = sheets.take(Role::Groups, None)? {
        let groups = groups::read(table, &Plant::new(spec), log)?;
        add_groups(spec, groups, log);
    }
    Ok(())
}

/// The tables that have no role yet.
struct Sheets<'g>(Vec<Table<'g>>);

impl<'g> Sheets<'g> {
    /// As [`Self::take`], but the only table of a file, or its only one of links, has the role whatever it looks like.
    fn require(&mut self, role: Role, name: Option<&str>) -> Result<Table<'g>> {
        if let Some(table) = self.take(role, name)? {
            return Ok(table);
        }
        let mut able = (0..self.0.len()).filter(|&at| role == Role::Groups || self.0[at].has_ends());
        match (able.next(), able.next(), self.0.first()) {
            (Some(at), None, _) => Ok(self.0.remove(at)),
            (None, _, Some(table)) => Err(table.place().error(NEEDS_ENDS)),
            _ => Err(self.undecided(role)),
        }
    }

    /// The sheet with this `name`, or else the one that has this role.
    fn take(&mut self, role: Role, name: Option<&str>) -> Result<Option<Table<'g>>> {
        if let Some(name) = name.filter(|_| self.0.iter().any(|table| table.grid.sheet.is_some())) {
            let at = self.0.iter().position(|table| table.sheet() == name.trim().to_lowercase() && table.has_ends());
            return at.map(|at| Some(self.0.remove(at))).ok_or_else(|| self.undecided(role));
        }
        let mut found: Vec<_> = (0..self.0.len()).filter(|&at| role_of(&self.0[at]) == Some(role)).collect();
        if found.len() > 1 {
            found.retain(|&at| role_in_name(&self.0[at]) == Some(role));
            if found.len() != 1 {
                return Err(self.undecided(role));
            }
        }
        Ok(found.pop().map(|at| self.0.remove(at)))
    }

    fn undecided(&self, role: Role) -> Error {
        let (field, what) = match role {
            Role::Fibres => ("physical_layer", "fibres"),
            Role::LogicalLinks => ("logical_layer", "logical links"),
            Role::Nodes => ("", "nodes"),
            Role::Routers => ("", "routers"),
            Role::Groups => ("", "risk groups"),
        };
        let names: Vec<_> = self.0.iter().filter_map(|table| table.grid.sheet.as_deref()).map(quoted).collect();
        let choose = if field.is_empty() { "" } else { ", or choose one" };
        Error::invalid(
            field,
            format!("which of the sheets {} holds the {what}? Name it {what:?}{choose}", names.join(", ")),
        )
    }
}

fn role_in_name(table: &Table<'_>) -> Option<Role> {
    let name = table.sheet();
    let says = |words: &[&str]| {
        let mut parts = name.split(|letter: char| !letter.is_alphabetic());
        parts.any(|part| words.contains(&part.strip_suffix('s').unwrap_or(part)))
    };
    if says(&["risk", "srlg", "srg", "group"]) {
        Some(Role::Groups)
    } else if says(&["logical", "ip", "router", "lightpath"]) {
        Some(if table.has_ends() { Role::LogicalLinks } else { Role::Routers })
    } else if says(&["node", "site"]) && !table.has_ends() {
        Some(Role::Nodes)
    } else {
        says(&["link", "fibre", "fiber", "edge", "span", "physical"]).then_some(Role::Fibres)
    }
}

fn role_of(table: &Table<'_>) -> Option<Role> {
    let named = role_in_name(table);
    if named == Some(Role::Groups) {
        named
    } else if table.has_ends() {
        let routed = named.is_none() && table.has(&[Meaning::Route, Meaning::RouteFibres, Meaning::RouteSites]);
        Some(if routed || named == Some(Role::LogicalLinks) { Role::LogicalLinks } else { Role::Fibres })
    } else if table.has(&[Meaning::Router]) {
        table.has(&[Meaning::Site, Meaning::Nodes, Meaning::City]).then_some(Role::Routers)
    } else if named != Some(Role::Nodes) && table.has(&[Meaning::Group, Meaning::Fibres]) {
        Some(Role::Groups)
    } else {
        let has_figures = table.measures(&[Quantity::Longitude]) || table.measures(&FAILURE);
        (table.has(&NODE_NAMES) && (named == Some(Role::Nodes) || has_figures)).then_some(Role::Nodes)
    }
}
