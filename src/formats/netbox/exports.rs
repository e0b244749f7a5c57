//! NetBox's CSV exports, which are told apart by their English headers. One file may hold several, one after another.

use super::inventory::{
    Cable, Circuit, CircuitEnd, Field, Inventory, Item, Point, Port, PortKind, Reference, STATUS, Termination, side,
};
use super::not_netbox;
use crate::error::{Result, quoted};
use crate::formats::grid::{Grid, Kind, Origin, Row};
use crate::formats::log::Log;
use crate::formats::parsed::Wanted;
use crate::formats::values::{is_among, names_nothing, squeezed};
use crate::formats::{Choices, FileFormat, notices};

// Headers are written as `squeezed` gives them.

/// The columns that are read here, or that hold nothing for a network. All others are read as attributes.
const OF_ALL: &str = "id pk created lastupdated contacts tenant tenantgroup";
const OF_CIRCUITS: &str = "circuitid provider sidea sidez commitrate commitratekbps account";
const OF_CABLES: &str = "label terminationa terminationb devicea deviceb sidea sideb sitea siteb racka rackb locationa \
    locationb color";
const OF_SITES: &str = "name slug facility region group asns asncount timezone description physicaladdress \
    shippingaddress comments tags devices";
const SIDE: &str = "side termside terminationside termination";

/// How ports that carry no traffic are usually named, up to their first sign or digit.
const POWER_OR_CONSOLE: &str = "console con aux psu ps pem power pwr outlet feed";
const PATCH_PANEL: &str = "front rear";

/// The rows at the top of a sheet among which its first header is looked for.
const ROWS_SEARCHED: usize = 10;
/// A row of circuits or cables has an id, a status and more. A shorter one is a title, a total or a note.
const LEAST_CELLS: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Holds {
    Circuits,
    Terminations,
    Cables,
    Devices,
    Locations,
    ProviderNetworks,
    Sites,
}

/// One export.
struct Export<'g> {
    grid: &'g Grid<'g>,
    holds: Holds,
    header: &'g Row<'g>,
    /// By cell of the header: its text, squeezed.
    keys: Vec<String>,
    rows: Vec<&'g Row<'g>>,
}

/// The objects in `grids`; `None` if they are for the reader of tables.
///
/// A file that `is_alone` may as well be a planner's own. It is left to that reader if it has anything that only that
/// follows, such as notes, or the routes of logical links.
pub fn read(
    grids: &[Grid<'_>],
    wanted: Wanted<'_>,
    is_alone: bool,
    choices: &Choices,
    log: &mut Log,
) -> Result<Option<Inventory>> {
    let is_chosen = choices.format == Some(FileFormat::NetBox);
    let chose_layout =
        choices.header_row.is_some() || choices.physical_layer.is_some() || choices.logical_layer.is_some();
    if !is_chosen && (choices.format.is_some() || chose_layout || !matches!(wanted, Wanted::Network)) {
        return Ok(None);
    }

    let mut exports = Vec::new();
    for grid in grids.iter().filter(|grid| !grid.rows.is_empty()) {
        let found = exports_in(grid, log)?;
        if found.is_empty() {
            return if is_chosen { Err(not_netbox()) } else { Ok(None) };
        }
        exports.extend(found);
    }
    let is_as_exported = || exports.iter().all(|export| export.is_as_exported(choices));
    if is_alone && !is_chosen && !(exports.iter().any(Export::lists_links) && is_as_exported()) {
        return Ok(None);
    }

    let mut inventory = Inventory::default();
    for export in &exports {
        export.add_to(&mut inventory, log)?;
    }
    log.checkpoint().map(|()| Some(inventory))
}

fn exports_in<'g>(grid: &'g Grid<'g>, log: &mut Log) -> Result<Vec<Export<'g>>> {
    let mut exports: Vec<Export<'g>> = Vec::new();
    for (at, row) in grid.rows.iter().enumerate() {
        log.meter.step()?;
        if let Some(export) = Export::headed_by(row, grid) {
            exports.push(export);
        } else if let Some(export) = exports.last_mut() {
            export.rows.push(row);
        } else if at >= ROWS_SEARCHED || row.cells.len() >= LEAST_CELLS {
            break;
        }
    }
    Ok(exports)
}

impl<'g> Export<'g> {
    fn headed_by(header: &'g Row<'g>, grid: &'g Grid<'g>) -> Option<Self> {
        // This spares the rows of data the squeezing of their cells.
        let is_first_key = |text: &str| ["id", "name", "provider"].iter().any(|key| text.eq_ignore_ascii_case(key));
        if !header.texts().any(is_first_key) {
            return None;
        }
        let keys: Vec<String> = header.texts().map(squeezed).collect();
        let any = |list: &str| keys.iter().any(|key| is_among(key, list));
        let all = |list: &str| list.split(' ').all(any);
        let holds = if all("circuitid provider sidea sidez") {
            Holds::Circuits
        } else if all("id circuit provider") && any(SIDE) {
            Holds::Terminations
        } else if all("id terminationa terminationb") && (any("devicea sitea sidea") || all("label status type")) {
            Holds::Cables
        } else if all("name site") && any("role devicerole manufacturer rack") {
            Holds::Devices
        } else if all("name site") && any("racks devices parent") {
            Holds::Locations
        } else if all("name provider serviceid") {
            Holds::ProviderNetworks
        } else if all("name status") && any("facility region slug") {
            Holds::Sites
        } else {
            return None;
        };
        Some(Self { grid, holds, header, keys, rows: Vec::new() })
    }

    fn lists_links(&self) -> bool {
        matches!(self.holds, Holds::Circuits | Holds::Terminations | Holds::Cables)
    }

    /// Whether nothing was added to it by hand, and no flag says to read its own columns otherwise.
    fn is_as_exported(&self, choices: &Choices) -> bool {
        let has_notes = self.lists_links() && self.rows.iter().any(|row| row.cells.len() < LEAST_CELLS);
        let is_marked = self.grid.is_hidden || self.grid.has_hidden_rows || !self.grid.struck_rows.is_empty();
        let is_overruled = choices.chosen_headers().any(|header| self.is_own(&squeezed(header)));
        !has_notes && !is_marked && !is_overruled
    }

    /// Whether the column with this key is no attribute.
    fn is_own(&self, key: &str) -> bool {
        let of_its_kind = match self.holds {
            Holds::Circuits => OF_CIRCUITS,
            Holds::Cables => OF_CABLES,
            Holds::Sites => OF_SITES,
            _ => return key != "status",
        };
        is_among(key, OF_ALL) || is_among(key, of_its_kind)
    }

    /// A row's text under the first header that has one of these keys.
    fn text<'r>(&self, row: &'r Row<'_>, keys: &str) -> &'r str {
        let at = self.keys.iter().position(|key| is_among(key, keys));
        let text = row.text(at.map(|at| self.header.cells[at].column));
        if names_nothing(text) || text == "&mdash;" { "" } else { text }
    }

    fn named(&self, row: &Row<'_>, keys: &str) -> Reference {
        Reference::named(&unescaped(self.text(row, keys)))
    }

    fn own(&self, row: &Row<'_>, name_key: &str) -> Reference {
        Reference { id: self.text(row, "id").into(), ..self.named(row, name_key) }
    }

    fn fields(&self, row: &Row<'_>) -> Vec<Field> {
        let mut fields = Vec::new();
        for (header, key) in self.header.cells.iter().zip(&self.keys).filter(|(_, key)| !self.is_own(key)) {
            let text = match row.cell(header.column).map(|cell| (cell.kind, &cell.text)) {
                Some((Kind::Measured(unit), text)) => format!("{text} {}", self.grid.units[usize::from(unit)]),
                Some((_, text)) if text != "&mdash;" => text.to_string(),
                _ => String::new(),
            };
            fields.push(match key.as_str() {
                "status" => Field::new(STATUS, text),
                "length" => Field::length(&header.text, &text),
                _ => Field::new(&header.text, text),
            });
        }
        fields
    }

    fn add_to(&self, inventory: &mut Inventory, log: &mut Log) -> Result<()> {
        let place = self.grid.place(self.header.number);
        let has = |keys: &str| self.keys.iter().any(|key| is_among(key, keys));
        if self.holds == Holds::Cables && !has("devicea sitea sidea") {
            return Err(place.error("these cables name only their ports: export All Data, which has their sites"));
        }
        if matches!(self.holds, Holds::Circuits | Holds::Cables) && !has("status") {
            log.warn_at(notices::NETBOX_STATUSES_MISSING, &place);
        }
        if self.grid.rows.first().is_some_and(|first| Self::headed_by(first, self.grid).is_none()) {
            log.remark_at(notices::ROWS_ABOVE_HEADER_IGNORED, &place);
        }
        inventory.may_have_decimal_commas |= matches!(self.grid.origin, Origin::Delimited(sign) if sign != ',');

        for row in &self.rows {
            log.meter.record(0)?;
            log.meter.spend(self.keys.len())?;
            let item = || Item { own: self.own(row, "name"), site: self.named(row, "site"), fields: self.fields(row) };
            match self.holds {
                Holds::Circuits => inventory.circuits.push(self.circuit(row)),
                Holds::Terminations => inventory.terminations.extend(self.termination(row, log)),
                Holds::Cables => inventory.cables.push(self.cable(row)),
                Holds::Devices => inventory.devices.push(item()),
                Holds::Locations => inventory.locations.push(item()),
                Holds::ProviderNetworks => inventory.provider_networks.push(item()),
                Holds::Sites => inventory.sites.push(item()),
            }
            let is_too_wide =
                row.cells.last().map(|cell| cell.column) > self.header.cells.last().map(|cell| cell.column);
            if is_too_wide {
                log.fault(&self.grid.place(row.number), "the row has more cells than its header");
            } else if self.text(row, "id").is_empty() && self.text(row, "circuitid name").is_empty() {
                log.fault(&self.grid.place(row.number), "the row has no ID");
            }
        }
        Ok(())
    }

    fn circuit(&self, row: &Row<'_>) -> Circuit {
        let ends = ["sidea", "sidez"].map(|key| {
            let name = self.named(row, key).name;
            let point = if name.is_empty() { Point::Nothing } else { Point::Named(name) };
            CircuitEnd { point, ..CircuitEnd::default() }
        });
        Circuit {
            own: self.own(row, "circuitid"),
            provider: self.named(row, "provider"),
            commit_rate: self.text(row, "commitrate commitratekbps").into(),
            ends,
            fields: self.fields(row),
        }
    }

    fn termination(&self, row: &Row<'_>, log: &mut Log) -> Option<Termination> {
        let letter = self.text(row, SIDE);
        let Some(side) = side(letter) else {
            log.fault(&self.grid.place(row.number), format!("{} is no side: that is A or Z", quoted(letter)));
            return None;
        };
        let site = self.named(row, "site");
        let network = self.named(row, "providernetwork");
        let target = self.named(row, "terminationpoint");
        let point = match self.text(row, "terminationtype") {
            _ if !site.is_empty() => Point::Site(site),
            _ if !network.is_empty() => Point::ProviderNetwork(network),
            _ if target.is_empty() => Point::Nothing,
            "dcim.site" => Point::Site(target),
            "dcim.location" => Point::Location(target),
            "circuits.providernetwork" => Point::ProviderNetwork(target),
            "dcim.region" | "dcim.sitegroup" => Point::Area,
            _ => Point::Named(target.name),
        };
        let end = CircuitEnd {
            id: self.text(row, "id").into(),
            point,
            port_speed: self.text(row, "portspeed portspeedkbps").into(),
            upstream_speed: self.text(row, "upstreamspeed upstreamspeedkbps").into(),
        };
        Some(Termination { circuit: self.named(row, "circuit"), provider: self.named(row, "provider"), side, end })
    }

    fn cable(&self, row: &Row<'_>) -> Cable {
        let ends = ["a", "b"].map(|end| {
            let own = self.named(row, &format!("termination{end}"));
            // Before version 3.3, the device is under "Side A".
            let device = self.named(row, &format!("device{end} side{end}"));
            let site = self.named(row, &format!("site{end}"));
            let kind = kind_of_port(&own.name);
            let is_placed = kind == PortKind::CircuitTermination || !device.is_empty() || !site.is_empty();
            if is_placed { vec![Port { kind, own, device, site }] } else { Vec::new() }
        });
        let is_power = self.text(row, "type").eq_ignore_ascii_case("power");
        Cable { own: self.own(row, ""), is_power, ends, fields: self.fields(row) }
    }
}

/// A circuit's termination is called `ID: Termination A`, or in early versions `Termination A: SITE`.
fn kind_of_port(name: &str) -> PortKind {
    let first_word = name.split(|letter: char| !letter.is_alphabetic()).next().unwrap_or_default().to_lowercase();
    if name.contains("Termination A") || name.contains("Termination Z") {
        PortKind::CircuitTermination
    } else if is_among(&first_word, POWER_OR_CONSOLE) {
        PortKind::NamedLikePowerOrConsole
    } else if is_among(&first_word, PATCH_PANEL) {
        PortKind::PatchPanel
    } else {
        PortKind::Interface
    }
}

/// Some columns are exported as their HTML without its tags, so a name in them keeps Django's escapes.
fn unescaped(text: &str) -> String {
    let mut plain = text.to_string();
    if text.contains('&') {
        for (escape, sign) in [("&lt;", "<"), ("&gt;", ">"), ("&quot;", "\""), ("&#x27;", "'"), ("&amp;", "&")] {
            plain = plain.replace(escape, sign);
        }
    }
    plain
}
