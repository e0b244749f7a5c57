//! A table of risk groups: one row to a group, or one to each of its members.

use std::collections::{HashMap, HashSet};

use super::grid::Row;
use super::header::Table;
use super::physical::FAILURE;
use super::plant::{Plant, readings};
use crate::error::{Result, quoted};
use crate::formats::log::Log;
use crate::formats::values::{Meaning, names_nothing};
use crate::network::{FibreSpec, RiskGroupSpec};

pub fn read(mut table: Table<'_>, plant: &Plant<'_>, log: &mut Log) -> Result<Vec<RiskGroupSpec>> {
    let id = table.claim(&[Meaning::Group, Meaning::Id, Meaning::Label], log);
    if id.is_none() {
        return Err(table.place().error("a table of risk groups needs a column such as risk_group, srlg or id"));
    }
    let columns = Members {
        fibres: table.claim(&[Meaning::Fibres], log),
        sites: table.claim(&[Meaning::Nodes, Meaning::Site], log),
        ends: [[Meaning::A, Meaning::SiteA], [Meaning::B, Meaning::SiteB]].map(|end| table.claim(&end, log)),
    };
    table.claim_figures(&FAILURE);

    let (mut groups, mut positions, mut seen) = (Vec::new(), HashMap::new(), HashSet::new());
    for row in table.rows(&[id], log) {
        let (name, place) = (row.text(id), table.grid.place(row));
        if row.cells.len() == 1 {
            log.fault(
                &place,
                format!("{} has neither members nor figures: give some, or remove the row", quoted(name)),
            );
        }
        let at = *positions.entry(name).or_insert_with(|| {
            groups.push(RiskGroupSpec { id: name.into(), ..RiskGroupSpec::default() });
            groups.len() - 1
        });
        let (group, given) = (&mut groups[at], table.figures(row, log).failure);
        for (kept, value) in [
            (&mut group.failure.unavailability, given.unavailability),
            (&mut group.failure.mtbf_hours, given.mtbf_hours),
            (&mut group.failure.mttr_hours, given.mttr_hours),
        ] {
            if value.is_some_and(|value| *kept.get_or_insert(value) != value) {
                log.fault(&place, format!("an earlier row gives risk group {} other failure data", quoted(name)));
            }
        }
        match columns.read(row, plant, log) {
            Ok([fibres, sites]) => {
                group.fibres.extend(fibres.into_iter().filter(|&id| seen.insert((at, "fibre", id))).map(String::from));
                group.sites.extend(sites.into_iter().filter(|&id| seen.insert((at, "site", id))).map(String::from));
            }
            Err(problem) => log.fault(&place, problem),
        }
    }
    log.checkpoint().map(|()| groups)
}

/// The columns that name members: lists of fibres and of sites, and the two ends of one fibre.
struct Members {
    fibres: Option<usize>,
    sites: Option<usize>,
    ends: [Option<usize>; 2],
}

impl Members {
    fn read<'a>(&self, row: &Row<'_>, plant: &Plant<'a>, log: &mut Log) -> Result<[Vec<&'a str>; 2], String> {
        let fibre = |name: &str| plant.fibre(name).map(|fibre| fibre.id.as_str());
        let mut fibres = list(row.text(self.fibres), "fibre", fibre, plant, log)?;
        let [a, b] = self.ends.map(|end| row.text(end)).map(|end| if names_nothing(end) { "" } else { end });
        if (a, b) != ("", "") {
            let (a, b) = (plant.require_site(a, log)?, plant.require_site(b, log)?);
            let joins_them = |fibre: &FibreSpec| [(a, b), (b, a)].contains(&(&fibre.a, &fibre.b));
            if fibres.is_empty() {
                fibres.push(plant.fibre_between(a, b)?);
            } else if !fibres.iter().filter_map(|id| plant.fibre(id)).any(joins_them) {
                return Err(format!(
                    "no listed fibre joins {} and {}: give that one a row of its own",
                    quoted(a),
                    quoted(b)
                ));
            }
        }
        Ok([fibres, list(row.text(self.sites), "site", |name| plant.site(name), plant, log)?])
    }
}

/// The first reading of a cell in which every name is found.
fn list<'a>(
    cell: &str,
    kind: &str,
    find: impl Fn(&str) -> Option<&'a str>,
    plant: &Plant<'_>,
    log: &Log,
) -> Result<Vec<&'a str>, String> {
    let found = readings(cell).iter().find_map(|names| names.iter().map(|name| find(name)).collect());
    let none = (cell.is_empty() || names_nothing(cell)).then(Vec::new);
    found.or(none).ok_or_else(|| plant.unknown_in(cell, kind, |name| find(name).is_some(), log))
}
