//! The table that ties a database to the inventory. A row is about a router or about a link.
//!
//! ```text
//! hostname,router,site,link,address,interface
//! cr1.osl.example.net,osl-1,,,,
//! cr2.osl.example.net,,Oslo,,,
//! ,,,ip7,10.0.7.1,
//! ,osl-1,,ip8,,532
//! ```

use std::net::IpAddr;

use crate::error::{Error, Result, quoted};
use crate::formats::grid::{Grid, Row};
use crate::formats::limits::{MAX_RECORDS, check_file_size};
use crate::formats::log::{Log, Place};
use crate::formats::values::{is_among, squeezed};
use crate::formats::{Choices, notices, table, text, workbook};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Column {
    Hostname,
    Router,
    Site,
    Link,
    Address,
    Interface,
}

const HEADERS: [(Column, &str); 6] = [
    (Column::Hostname, "hostname host name igp igpname routerid systemid loopback"),
    (Column::Router, "router routername device devicename node inventory inventoryname"),
    (Column::Site, "site sitename pop location city"),
    (Column::Link, "link linkid circuit circuitid bundle"),
    (Column::Address, "address ip ipaddress interfaceaddress"),
    (Column::Interface, "interface interfaceid interfaceindex ifindex"),
];

#[derive(Default)]
pub struct NameTable {
    pub(super) routers: Vec<RouterRow>,
    pub(super) links: Vec<LinkRow>,
}

pub(super) struct RouterRow {
    /// As the database has it.
    pub hostname: String,
    /// As the inventory has it. Empty if the row does not say.
    pub router: String,
    pub site: String,
    pub place: Place,
}

pub(super) struct LinkRow {
    pub link: String,
    pub mark: Mark,
    pub place: Place,
}

/// What tells a link from those parallel to it.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Mark {
    /// That of either end.
    Address(IpAddr),
    /// An interface's index, at a router of the inventory.
    Interface { router: String, index: u32 },
}

impl NameTable {
    pub(in crate::formats) fn read(bytes: &[u8], choices: &Choices, log: &mut Log) -> Result<Self> {
        check_file_size(bytes.len())?;
        log.meter.start_count();
        if workbook::is_workbook(bytes) {
            return Self::of_grids(&workbook::read(bytes, MAX_RECORDS, &mut log.meter)?, log);
        }
        let text = text::decode(bytes, choices.encoding.as_deref(), log)?;
        let grid =
            table::read_with_header(text::without_marks(&text), |header| column(header).is_some(), &mut log.meter)?;
        Self::of_grids(&[grid], log)
    }

    fn of_grids(grids: &[Grid<'_>], log: &mut Log) -> Result<Self> {
        let mut table = Self::default();
        for grid in grids {
            let is_header = |row: &Row<'_>| row.texts().filter_map(column).count() > 1;
            let Some(at) = grid.rows.iter().position(is_header) else { continue };
            let header = &grid.rows[at];
            let mut columns: Vec<(Column, usize)> = Vec::new();
            for cell in &header.cells {
                match column(&cell.text).filter(|kind| columns.iter().all(|(taken, _)| taken != kind)) {
                    Some(kind) => columns.push((kind, cell.column)),
                    None => log.remark_of(notices::IGP_COLUMNS_IGNORED, &cell.text),
                }
            }
            for row in grid.rows[at + 1..].iter().filter(|row| !row.texts().eq(header.texts())) {
                log.meter.spend(HEADERS.len())?;
                let cell = |kind| row.text(columns.iter().find(|(known, _)| *known == kind).map(|&(_, column)| column));
                table.add_row(cell, grid.place(row.number), log);
            }
        }
        log.checkpoint()?;
        if table.routers.is_empty() && table.links.is_empty() {
            let headers = "hostname with router or site, or link with address or interface";
            return Err(Error::invalid("", format!("the file has no rows under the headers {headers}")));
        }
        Ok(table)
    }

    fn add_row<'r>(&mut self, cell: impl Fn(Column) -> &'r str, place: Place, log: &mut Log) {
        let [hostname, router, site, link] = [Column::Hostname, Column::Router, Column::Site, Column::Link].map(&cell);
        if link.is_empty() {
            let hostname = if hostname.is_empty() { router } else { hostname };
            if !hostname.is_empty() {
                self.routers.push(RouterRow {
                    hostname: hostname.into(),
                    router: router.into(),
                    site: site.into(),
                    place,
                });
            }
            return;
        }

        // An address may come with the length of its prefix.
        let address = cell(Column::Address).split('/').next().unwrap_or_default();
        let mark = match (address.parse(), cell(Column::Interface).parse()) {
            (Ok(address), _) => Mark::Address(address),
            (_, Ok(index)) if address.is_empty() && !router.is_empty() => {
                Mark::Interface { router: router.into(), index }
            }
            _ => {
                let needs =
                    "an address, or a router and its interface's index, since a database has no names of interfaces";
                return log.fault(&place, format!("link {} needs {needs}", quoted(link)));
            }
        };
        self.links.push(LinkRow { link: link.into(), mark, place });
    }
}

fn column(header: &str) -> Option<Column> {
    let header = squeezed(header);
    HEADERS.iter().find(|(_, known)| is_among(&header, known)).map(|&(column, _)| column)
}
