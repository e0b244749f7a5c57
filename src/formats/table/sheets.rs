//! Decides what each table of a file is for, and puts their contents together.

use super::columns::Table;
use super::demand_matrix::DemandMatrix;
use super::header::{HEADERS_SHOWN, NEEDS_ENDS, ROWS_SEARCHED};
use super::logical::Layer;
use super::mapped::{SAVE_AGAIN, mappings_for, record_unread};
use super::matrix::Matrix;
use super::notes::stated_by;
use super::plant::Plant;
use super::roles::{Role, names_demands};
use super::{demands, gnpy, groups, logical, physical, read_back, routers, sections};
use crate::error::{Error, Result, quoted};
use crate::formats::grid::{Grid, Row};
use crate::formats::log::{Log, PassedOver, Topic};
use crate::formats::mapping::Holds;
use crate::formats::parsed::{Parsed, Wanted};
use crate::formats::spelling::caseless;
use crate::formats::values::{Meaning, is_number};
use crate::formats::{Choices, FileFormat, notices, second};
use crate::model::{NamedNetwork, Traffic};

/// The names of tables that an error lists.
const TABLES_SHOWN: usize = 20;

/// Reads the tables of a text file, or of the sheets of a workbook.
pub fn read(
    grids: &[Grid<'_>],
    mut format: FileFormat,
    wanted: Wanted<'_>,
    choices: &Choices,
    log: &mut Log,
) -> Result<Parsed> {
    let is_for_demands = matches!(wanted, Wanted::Demands);
    let mut sheets = Sheets::find(grids, is_for_demands, choices, log).map_err(|error| match error {
        Error::Invalid(_) if is_for_demands && choices.followed.is_none() => no_demands(),
        other => other,
    })?;
    if let Some(at) = sheets.tables.iter().position(Table::is_ours) {
        let spec = read_back::read(sheets.tables.remove(at), log)?;
        return Ok(Parsed::ours(format, spec));
    }
    if grids.iter().any(|grid| grid.has_hidden_rows) {
        log.warn(notices::HIDDEN_ROWS_READ);
    }
    if is_for_demands {
        let traffic = log.about(Topic::Demands, |log| sheets.take_demands(true, choices, log))?;
        return Ok(Parsed::of_demands(format, traffic.unwrap_or_default()));
    }
    let mut spec = NamedNetwork::default();

    // The physical layer, from a matrix or from tables.
    if let Some(matrix) = sheets.take_matrix(wanted) {
        spec = matrix.read(log)?.build(choices, log)?.spec;
    } else if sheets.tables.is_empty() {
        return Err(no_header(grids));
    } else if let Wanted::Network = wanted {
        let links = sheets.require(Role::Fibres, choices.physical_layer.as_deref())?;
        let nodes = sheets.take(Role::Nodes, None)?.or_else(|| sheets.take_routers_as_nodes(&links, choices, log));
        let looks_like_gnpy = || nodes.as_ref().is_some_and(|nodes| gnpy::is_gnpy(&links, nodes));
        let is_gnpy = choices.format.map_or_else(looks_like_gnpy, |chosen| chosen == FileFormat::GnpyWorkbook);
        spec = physical::read(links, nodes, is_gnpy, log)?;
        if is_gnpy {
            format = FileFormat::GnpyWorkbook;
            sheets.pass_over_those_of_gnpy(log);
        }
    }

    // What refers to that layer, or to the network that the file adds to.
    match wanted {
        Wanted::Network => {
            upper_layers(&mut sheets, &mut spec, choices, log)?;
            let traffic =
                log.about(Topic::Demands, |log| sheets.take_demands(false, choices, log))?.unwrap_or_default();
            spec.demands = traffic.demands;
            spec.timeline = traffic.timeline;
        }
        Wanted::Demands => {}
        Wanted::Logical(_) if !spec.sites.is_empty() => {}
        Wanted::Logical(base) => {
            let links = sheets.require(Role::LogicalLinks, choices.logical_layer.as_deref())?;
            let plant = Plant::new(base, &log.left_out);
            let Layer { layer, groups } = logical::read(links, sheets.take(Role::Routers, None)?, &plant, log)?;
            spec.logical = Some(layer);
            spec.risk_groups = groups;
        }
        Wanted::Groups(base) => {
            let plant = Plant::new(base, &log.left_out);
            let routers = sheets.take_described_routers();
            let has_routers = routers.is_some();
            if let Some(routers) = routers {
                spec = routers::read_alone(routers, &plant, log)?;
            }
            let groups =
                if has_routers { sheets.take(Role::Groups, None)? } else { Some(sheets.require(Role::Groups, None)?) };
            if let Some(table) = groups {
                let groups = groups::read(table, &plant, log)?;
                if has_routers {
                    second::add_groups(&mut spec, groups, log);
                } else {
                    spec.risk_groups = groups;
                }
            }
        }
    }

    sheets.notice_unread(wanted, log);
    Ok(Parsed::foreign(format, spec))
}

fn no_demands() -> Error {
    let list = "a list needs a header such as source,target,rate, or --column a=HEADER --column b=HEADER";
    Error::invalid(
        "line 1",
        format!("no demands were found: {list}, and a matrix needs names along its top and its side"),
    )
}

fn no_header(grids: &[Grid<'_>]) -> Error {
    let rows = grids.iter().map(|grid| &grid.rows[..]).find(|rows| !rows.is_empty()).unwrap_or_default();
    let is_square =
        rows.len() > 2 && rows.iter().all(|row| row.cells.len() == rows.len() && row.texts().all(is_number));
    let advice = if is_square { "; a matrix needs the names of its nodes along the top and down the side" } else { "" };
    let widest =
        rows.iter().take(ROWS_SEARCHED).rev().max_by_key(|row| row.cells.len()).filter(|row| row.cells.len() > 1);
    let cells: Vec<String> = widest.into_iter().flat_map(Row::texts).take(HEADERS_SHOWN).map(quoted).collect();
    let likeliest =
        if cells.is_empty() { String::new() } else { format!(" that is known (one has {})", cells.join(", ")) };
    let message =
        format!("the file is in no known format, and its first {ROWS_SEARCHED} rows hold no header{likeliest}");
    Error::invalid("line 1", format!("{message}: {NEEDS_ENDS}{advice}"))
}

/// One column is notes. More could be a table whose headers are not known.
fn notice_sheet_with_no_table(grid: &Grid<'_>, choices: &Choices, log: &mut Log) -> Result<()> {
    let name = grid.sheet().unwrap_or_default();
    if choices.followed.is_some() {
        return Err(Error::invalid("", format!("sheet {} is not as the mapping has it: {SAVE_AGAIN}", quoted(name))));
    }
    record_unread(grid, Vec::new(), log);
    log.notice_of(grid.rows.iter().filter(|row| row.cells.len() > 1).count() > 1, notices::SHEETS_IGNORED, name);
    let notes: Vec<&str> = grid.rows.iter().take(ROWS_SEARCHED).flat_map(Row::texts).collect();
    if !stated_by(&notes).is_empty() {
        log.sheets_on_units.push((log.source, name.into()));
    }
    Ok(())
}

/// What to call a table in a message.
fn label(table: &Table<'_>) -> String {
    if table.name.is_empty() { table.place().to_string() } else { table.name.clone() }
}

fn upper_layers(sheets: &mut Sheets<'_>, spec: &mut NamedNetwork, choices: &Choices, log: &mut Log) -> Result<()> {
    if let Some(links) = sheets.take(Role::LogicalLinks, choices.logical_layer.as_deref())? {
        let plant = Plant::new(spec, &log.left_out);
        let Layer { layer, groups } = logical::read(links, sheets.take(Role::Routers, None)?, &plant, log)?;
        spec.logical = Some(layer);
        second::add_groups(spec, groups, log);
    }
    // Ducts and SRLGs may each have a sheet.
    for table in sheets.tables.extract_if(.., |table| table.role() == Some(Role::Groups)) {
        let groups = groups::read(table, &Plant::new(spec, &log.left_out), log)?;
        second::add_groups(spec, groups, log);
    }
    Ok(())
}

/// The tables that have no role yet.
struct Sheets<'g> {
    tables: Vec<Table<'g>>,
    matrices: Vec<Matrix<'g>>,
    demand_matrices: Vec<DemandMatrix<'g>>,
}

impl<'g> Sheets<'g> {
    fn find(grids: &'g [Grid<'g>], is_for_demands: bool, choices: &'g Choices, log: &mut Log) -> Result<Self> {
        let mut sheets = Self { tables: Vec::new(), matrices: Vec::new(), demand_matrices: Vec::new() };
        let mut header_row = choices.header_row;
        for grid in grids.iter().filter(|grid| !grid.rows.is_empty()) {
            log.meter.check()?;
            let name = grid.sheet().unwrap_or_default();
            // The chosen row is that of the fibres' sheet, or else of the first.
            let holds_fibres = choices.physical_layer.as_ref().is_none_or(|chosen| caseless(chosen) == caseless(name));
            let is_chosen = choices.demand_sheet.as_ref().is_some_and(|chosen| caseless(chosen) == caseless(name));
            let is_sheet_of_demands = grids.len() > 1 && (is_chosen || names_demands(name));
            let may_hold_demands = is_for_demands || is_sheet_of_demands;

            // A mapping says whether a sheet is a matrix, or is not read at all.
            let mappings = mappings_for(grid, choices);
            let mapped_as = |holds: Holds| mappings.iter().copied().find(|(_, mapped)| mapped.holds == holds);
            let may_be = |holds: Holds, by_itself: bool| {
                if choices.followed.is_some() { mapped_as(holds).is_some() } else { by_itself }
            };
            if matches!(mappings[..], [(_, only)] if only.holds == Holds::Nothing && only.columns.is_empty()) {
                record_unread(grid, Vec::new(), log);
                continue;
            }

            if may_be(Holds::DemandMatrix, may_hold_demands)
                && let Some(mut matrix) = DemandMatrix::find(grid)
            {
                matrix.enter_mapping(record_unread(grid, Vec::new(), log), mapped_as(Holds::DemandMatrix), log);
                sheets.demand_matrices.push(matrix);
            } else if let Some(number) = header_row.take_if(|_| holds_fibres) {
                sheets.add(vec![sections::table_at(grid, number, choices)?], log)?;
            } else if may_be(Holds::AdjacencyMatrix, true)
                && let Some(mut matrix) = Matrix::find(grid)
            {
                matrix.recorded_at = record_unread(grid, Vec::new(), log);
                if let Some((at, _)) = mapped_as(Holds::AdjacencyMatrix) {
                    log.find_mapped(at);
                }
                sheets.matrices.push(matrix);
            } else {
                let tables = sections::tables(grid, choices)?;
                if tables.is_empty() && grid.sheet().is_some() {
                    notice_sheet_with_no_table(grid, choices, log)?;
                }
                sheets.add(tables, log)?;
            }
        }
        Ok(sheets)
    }

    /// Adds the tables of one grid.
    fn add(&mut self, tables: Vec<Table<'g>>, log: &mut Log) -> Result<()> {
        let is_alone = tables.len() == 1 && tables[0].grid.sheet().is_some();
        for mut table in tables {
            if !table.is_ours() {
                table.enter_mapping(is_alone, log)?;
            }
            self.tables.push(table);
        }
        Ok(())
    }

    /// In a file of risks, a table of how routers fail. Beside logical links, it is read with those.
    fn take_described_routers(&mut self) -> Option<Table<'g>> {
        if self.tables.iter().any(|table| table.role() == Some(Role::LogicalLinks)) {
            return None;
        }
        let is_it = |table: &Table<'_>| {
            // Otherwise its rows may be groups, each with a name and its routers.
            let lists_routers = table.mapped.is_some()
                || table.named_role() == Some(Role::Routers)
                || !table.has(&[Meaning::Group, Meaning::Id, Meaning::Label, Meaning::Card, Meaning::Fibres]);
            table.role() == Some(Role::Routers) && table.describes_equipment() && lists_routers
        };
        Some(self.tables.remove(self.tables.iter().position(is_it)?))
    }

    /// With one layer, the routers are the nodes.
    fn take_routers_as_nodes(&mut self, links: &Table<'_>, choices: &Choices, log: &mut Log) -> Option<Table<'g>> {
        let has_logical_links = self.tables.iter().any(|table| table.role() == Some(Role::LogicalLinks));
        if has_logical_links || choices.logical_layer.is_some() {
            return None;
        }
        let is_it = |table: &Table<'_>| {
            table.role() == Some(Role::Routers) && table.describes_equipment() && table.names_ends_of(links)
        };
        let mut table = self.tables.remove(self.tables.iter().position(is_it)?);
        if let Some(index) = table.router_names() {
            table.columns[index].meaning = Some(Meaning::Nodes);
        }
        log.remark(notices::ROUTERS_AS_NODES);
        Some(table)
    }

    /// GNPy's other sheets pair nodes too, but for equipment and requests.
    fn pass_over_those_of_gnpy(&mut self, log: &mut Log) {
        let is_its_own = |table: &Table<'_>| ["eqpt", "service", "roadms"].contains(&&*table.name.to_lowercase());
        for table in self.tables.extract_if(.., |table| is_its_own(table)) {
            log.remark_of(notices::SHEETS_IGNORED, &table.name);
        }
    }

    /// Says which tables and matrices nothing has read.
    fn notice_unread(self, wanted: Wanted<'_>, log: &mut Log) {
        for table in self.tables {
            if matches!(wanted, Wanted::Network) {
                log.notice_of(table.may_hold_links_or_risks(), notices::SHEETS_IGNORED, &label(&table));
                continue;
            }
            let role = table.role();
            let kind = match role {
                Some(Role::Groups) => notices::GROUP_SHEETS_IGNORED,
                Some(Role::Demands) => notices::DEMAND_SHEETS_IGNORED,
                _ => notices::SHEETS_IGNORED,
            };
            log.passed_over.push(PassedOver {
                source: log.source,
                name: label(&table),
                rows: table.body.len(),
                kind,
                can_change_answer: role == Some(Role::Groups)
                    || (role == Some(Role::Routers) && table.describes_equipment()),
            });
        }
        for matrix in self.matrices {
            log.remark_of(notices::MATRIX_SHEETS_IGNORED, matrix.name());
        }
    }

    /// A matrix gives the links only where no table does. Beside one, it is likelier to hold traffic.
    fn take_matrix(&mut self, wanted: Wanted<'_>) -> Option<Matrix<'g>> {
        let is_needed = !matches!(wanted, Wanted::Groups(_)) && !self.tables.iter().any(Table::has_ends);
        (is_needed && self.matrices.len() == 1).then(|| self.matrices.remove(0))
    }

    /// Reads the one list or matrix of demands, if there is any. In a file that `is_for_demands`, it need not say so.
    fn take_demands(&mut self, is_for_demands: bool, choices: &Choices, log: &mut Log) -> Result<Traffic> {
        let is_chosen = |name: &str| choices.demand_sheet.as_ref().map(|chosen| caseless(chosen) == caseless(name));
        let says_so = |table: &Table<'_>| {
            table.role() == Some(Role::Demands)
                && (table.mapped.is_some() || !table.name.to_lowercase().contains("lsp"))
        };
        let is_list = |table: &Table<'_>| table.has_ends() || table.has(&[Meaning::PivotLabels]);

        // The user's choice comes first, and then what the sheets are called.
        let mut lists: Vec<usize> = (0..self.tables.len()).filter(|&at| is_list(&self.tables[at])).collect();
        let mut matrices: Vec<usize> = (0..self.demand_matrices.len()).collect();
        let is_any_named =
            self.tables.iter().any(says_so) || self.demand_matrices.iter().any(|matrix| names_demands(matrix.name()));
        let takes_any = is_for_demands && !is_any_named;
        lists.retain(|&at| is_chosen(&self.tables[at].name).unwrap_or(takes_any || says_so(&self.tables[at])));
        matrices.retain(|&at| {
            let matrix = &self.demand_matrices[at];
            is_chosen(matrix.name()).unwrap_or(takes_any || matrix.mapped.is_some() || names_demands(matrix.name()))
        });
        if self.tables.iter().any(|table| table.name.to_lowercase().contains("lsp") && !table.body.is_empty()) {
            log.warn(notices::LSPS_UNREAD);
        }

        match (&lists[..], &matrices[..]) {
            ([only], []) => {
                let mut table = self.tables.remove(*only);
                table.know_as_demands();
                demands::read(table, None, log)
            }
            ([], [only]) => self.demand_matrices.remove(*only).read(None, choices, log),
            ([], []) if choices.demand_sheet.is_none() && !is_for_demands => Ok(Traffic::default()),
            ([], []) if choices.demand_sheet.is_none() => Err(no_demands()),
            _ => {
                let names =
                    self.tables.iter().map(label).chain(self.demand_matrices.iter().map(|matrix| matrix.name().into()));
                let names = names.take(TABLES_SHOWN).map(|name| quoted(&name)).collect::<Vec<_>>().join(", ");
                Err(Error::invalid(
                    "demand_sheet",
                    format!("which of {names} holds the demands? Choose one with --demand-sheet"),
                ))
            }
        }
    }

    /// As [`Self::take`], but the only table of a file, or its only one of links, has the role whatever it looks
    /// like, unless it lists demands.
    fn require(&mut self, role: Role, name: Option<&str>) -> Result<Table<'g>> {
        if let Some(table) = self.take(role, name)? {
            return Ok(table);
        }
        let lists_links = |table: &Table<'_>| table.has_ends() && table.role() != Some(Role::Demands);
        let is_able = |table: &Table<'_>| role == Role::Groups || lists_links(table);
        let able: Vec<usize> = (0..self.tables.len()).filter(|&at| is_able(&self.tables[at])).collect();
        let demands = self.tables.iter().find_map(|table| Some((table, table.sign_of_demands()?)));
        match (&able[..], demands, self.tables.first()) {
            ([only], ..) => Ok(self.tables.remove(*only)),
            ([], Some((table, sign)), _) => {
                let advice = if sign == table.name {
                    format!("--physical-layer {}", quoted(sign))
                } else {
                    format!("--column {} or --ignore-column {}", quoted(&format!("capacity={sign}")), quoted(sign))
                };
                let sign = quoted(sign);
                let message = format!("by {sign}, this table lists demands, which are no links: if it does list links");
                Err(table.place().error(format!("{message}, give {advice}")))
            }
            // A table of hops need not name the ends of its links.
            ([], None, Some(_)) if role == Role::LogicalLinks && self.tables.len() == 1 => Ok(self.tables.remove(0)),
            ([], None, Some(table)) => Err(table.lacks_ends()),
            _ => Err(self.undecided(role)),
        }
    }

    /// The table with this `name`, or else the one that has this role.
    fn take(&mut self, role: Role, name: Option<&str>) -> Result<Option<Table<'g>>> {
        if let Some(name) = name
            && self.tables.iter().any(|table| !table.name.is_empty())
        {
            let is_it = |table: &Table<'_>| caseless(&label(table)) == caseless(name) && table.has_ends();
            let at = self.tables.iter().position(is_it).ok_or_else(|| self.undecided(role))?;
            return Ok(Some(self.tables.remove(at)));
        }
        let mut found: Vec<_> = (0..self.tables.len()).filter(|&at| self.tables[at].role() == Some(role)).collect();
        if found.len() > 1 {
            let (named, others): (Vec<_>, Vec<_>) =
                found.iter().partition(|&&at| self.tables[at].named_role() == Some(role));
            // A name settles nothing if its sheet is hidden, or if another has the same columns, as "Leased" may.
            let headers = |at: usize| self.tables[at].columns.iter().map(|column| caseless(&column.header));
            let has_a_twin = |at: usize| others.iter().any(|&other| headers(other).eq(headers(at)));
            match named[..] {
                [only] if !self.tables[only].grid.is_hidden && !has_a_twin(only) => found = named,
                _ => return Err(self.undecided(role)),
            }
        }
        Ok(found.pop().map(|at| self.tables.remove(at)))
    }

    fn undecided(&self, role: Role) -> Error {
        let (field, what, choose) = match role {
            Role::Fibres => ("physical_layer", "fibres", ", or choose one with --physical-layer"),
            Role::LogicalLinks => ("logical_layer", "logical links", ", or choose one with --logical-layer"),
            Role::Nodes => ("", "nodes", ""),
            Role::Routers => ("", "routers", ""),
            Role::Groups => ("", "risk groups", ""),
            Role::Demands => ("", "demands", ""),
        };
        let names =
            self.tables.iter().take(TABLES_SHOWN).map(|table| quoted(&label(table))).collect::<Vec<_>>().join(", ");
        Error::invalid(field, format!("which of the tables {names} holds the {what}? Name it {what:?}{choose}"))
    }
}
