//! NetBox's objects in JSON: pages of the REST API, lists of their results, and Django's dumps of the database.
//!
//! A dump has the fields that a page has, but refers to other objects by their ids alone.

use std::collections::BTreeSet;

use super::inventory::{
    Cable, CableEnd, Circuit, CircuitEnd, Field, Inventory, Item, Point, Port, PortKind, Reference, STATUS,
    Termination, side,
};
use super::pages::{Page, endpoint};
use crate::error::{Result, quoted};
use crate::formats::json::Json;
use crate::formats::log::{Log, Place};
use crate::formats::{Choices, FileFormat, notices};

/// The start of a file, within which NetBox's JSON has one of [`SIGNS`], unless it is a list.
const SNIFFED_BYTES: usize = 1 << 14;
const SIGNS: [&str; 3] = ["\"results\"", "/api/dcim/", "/api/circuits/"];
/// These can join two sites too.
const UNREAD_LINKS: [&str; 2] = ["wireless.wirelesslink", "circuits.virtualcircuit"];

struct Object<'j> {
    /// As Django names it, such as `dcim.cable`.
    model: String,
    id: String,
    fields: &'j Json<'j>,
}

/// The objects in `text`, which may be several documents in a row. `None` if it is not NetBox's.
pub fn read(text: &str, choices: &Choices, log: &mut Log) -> Result<Option<Inventory>> {
    if choices.format.is_some_and(|format| format != FileFormat::NetBox) {
        return Ok(None);
    }
    let start = &text[..text.floor_char_boundary(SNIFFED_BYTES)];
    if !start.trim_start().starts_with('[') && !SIGNS.iter().any(|sign| start.contains(sign)) {
        return Ok(None);
    }
    let documents = Json::parse_several(text, &mut log.meter)?;
    let is_known = |entry: &Json<'_>| Page::is_one(entry) || Object::new(entry).is_some();
    if !documents.iter().flat_map(Json::items).next().is_some_and(is_known) {
        return Ok(None);
    }

    let mut inventory = Inventory::default();
    let mut unread = BTreeSet::new();
    let mut count = 0;
    for entry in documents.iter().flat_map(Json::items) {
        entry.require_distinct_keys()?;
        let mut listed = std::slice::from_ref(entry);
        if Page::is_one(entry) {
            inventory.pages.push(Page::new(entry, log.source));
            listed = entry.get("results").items();
        }
        for json in listed {
            log.meter.record(0)?;
            match Object::new(json) {
                Some(object) if object.add_to(&mut inventory, log) => {}
                Some(object) => _ = unread.insert(object.model),
                None => log.fault(&Place::Item("objects", count), why_no_object(json)),
            }
            count += 1;
        }
    }
    for model in unread {
        if UNREAD_LINKS.contains(&model.as_str()) {
            log.warn_of(notices::NETBOX_LINKS_UNREAD, &model);
        } else {
            log.remark_of(notices::NETBOX_OBJECTS_UNREAD, &model);
        }
    }
    log.checkpoint().map(|()| Some(inventory))
}

fn why_no_object(json: &Json<'_>) -> String {
    if json.has("detail") {
        format!("NetBox answered {} in place of a page: save it again", quoted(&json.get("detail").text()))
    } else {
        "this is no object of NetBox's, which has an \"id\" and a \"url\"".into()
    }
}

impl<'j> Object<'j> {
    fn new(json: &'j Json<'j>) -> Option<Self> {
        if json.has("model") && json.has("pk") && json.has("fields") {
            let model = json.get("model").text().into();
            return Some(Self { model, id: json.get("pk").text().into(), fields: json.get("fields") });
        }
        let model = match endpoint(&json.get("url").text()) {
            Some(endpoint) => endpoint.trim_end_matches('s').replace('/', ".").replace('-', ""),
            // A query may choose its fields, and leave the address out.
            None if json.has("cid") => "circuits.circuit".into(),
            None if json.has("term_side") => "circuits.circuittermination".into(),
            None if json.has("a_terminations") => "dcim.cable".into(),
            None => return None,
        };
        // A graph that was exported from some service may have an address too.
        let is_object = json.has("id") && !json.has("nodes") && !json.has("features");
        is_object.then(|| Self { model, id: json.get("id").text().into(), fields: json })
    }

    /// Says whether its kind is one that is read.
    fn add_to(&self, inventory: &mut Inventory, log: &mut Log) -> bool {
        match self.model.as_str() {
            "dcim.site" => inventory.sites.push(self.site()),
            "dcim.location" => inventory.locations.push(self.item()),
            "dcim.device" => inventory.devices.push(self.item()),
            "circuits.provider" => inventory.providers.push(self.item()),
            "circuits.providernetwork" => inventory.provider_networks.push(self.item()),
            "circuits.circuit" => inventory.circuits.push(self.circuit(log)),
            "circuits.circuittermination" => inventory.terminations.extend(self.termination(log)),
            "dcim.cable" => inventory.cables.push(self.cable(log)),
            "dcim.cabletermination" => inventory.cable_ends.extend(self.cable_end(log)),
            _ => return false,
        }
        true
    }

    fn text(&self, key: &str) -> String {
        word(self.fields.get(key))
    }

    fn own(&self, name_key: &str) -> Reference {
        Reference { id: self.id.clone(), name: self.text(name_key) }
    }

    /// Refuses an object that was saved without some field. With no status, a planned circuit would count.
    fn require(&self, keys: &[&str], place: &Place, log: &mut Log) {
        if let Some(key) = keys.iter().find(|&key| !self.fields.entries().iter().any(|(name, _)| name == key)) {
            log.fault(place, format!("it has no {}: save the page without brief or fields", quoted(key)));
        }
    }

    fn item(&self) -> Item {
        let fields = vec![Field::new(STATUS, self.text("status"))];
        Item { own: self.own("name"), site: reference(self.fields.get("site")), fields }
    }

    fn site(&self) -> Item {
        let mut site = self.item();
        site.fields.extend(["latitude", "longitude"].map(|key| Field::new(key, self.text(key))));
        site.fields.extend(self.custom_fields());
        site
    }

    fn custom_fields(&self) -> Vec<Field> {
        let both = ["custom_fields", "custom_field_data"].map(|key| self.fields.get(key).entries());
        both.into_iter().flatten().map(|(name, value)| Field::new(name, word(value))).collect()
    }

    /// What is read of a circuit or a cable as attributes.
    fn link_fields(&self, length_key: &str) -> Vec<Field> {
        let mut length = self.text(length_key);
        if !length.is_empty() {
            length = format!("{length} {}", self.text(&format!("{length_key}_unit")));
        }
        let mut fields = vec![Field::new(STATUS, self.text("status")), Field::length(length_key, &length)];
        fields.push(Field::new("description", self.text("description")));
        fields.extend(self.custom_fields());
        fields
    }

    fn circuit(&self, log: &mut Log) -> Circuit {
        let own = self.own("cid");
        let place = own.place("circuit");
        self.require(&["cid", "status"], &place, log);
        let ends = ["termination_a", "termination_z"].map(|key| {
            let end = self.fields.get(key);
            circuit_end(reference(end).id, end, &place, log)
        });
        let provider = reference(self.fields.get("provider"));
        Circuit { own, provider, commit_rate: self.text("commit_rate"), ends, fields: self.link_fields("distance") }
    }

    fn termination(&self, log: &mut Log) -> Option<Termination> {
        let place = Place::Named("circuit termination", self.id.clone());
        let circuit = self.fields.get("circuit");
        Some(Termination {
            circuit: reference(circuit),
            provider: reference(circuit.get("provider")),
            side: self.side("term_side", &place, log)?,
            end: circuit_end(self.id.clone(), self.fields, &place, log),
        })
    }

    fn side(&self, key: &str, place: &Place, log: &mut Log) -> Option<usize> {
        let letter = self.text(key);
        let side = side(&letter);
        if side.is_none() {
            log.fault(place, format!("{} under {} is no side", quoted(&letter), quoted(key)));
        }
        side
    }

    fn cable(&self, log: &mut Log) -> Cable {
        let own = Reference { id: self.id.clone(), name: String::new() };
        let place = own.place("cable");
        self.require(&["status"], &place, log);
        let ends = ["a", "b"].map(|end| {
            let field = |key: String| self.fields.get(&key);
            let mut ports = Vec::new();
            for listed in field(format!("{end}_terminations")).items() {
                ports.push(port(listed.get("object_type"), listed.get("object_id"), listed.get("object"), &place, log));
            }

            // Before version 3.3, each end is one port, in the cable's own fields.
            let kind = field(format!("termination_{end}_type"));
            if !matches!(kind, Json::Null) {
                let id = field(format!("termination_{end}_id"));
                let mut port = port(kind, id, field(format!("termination_{end}")), &place, log);
                if port.device.is_empty() {
                    port.device = reference(field(format!("_termination_{end}_device")));
                }
                ports.push(port);
            }
            ports
        });
        Cable { own, is_power: self.text("type") == "power", ends, fields: self.link_fields("length") }
    }

    fn cable_end(&self, log: &mut Log) -> Option<CableEnd> {
        let place = Place::Named("cable termination", self.id.clone());
        let get = |key: &str| self.fields.get(key);
        let mut port = port(get("termination_type"), get("termination_id"), get("termination"), &place, log);
        if port.device.is_empty() {
            port.device = reference(get("_device"));
            port.site = reference(get("_site"));
        }
        let cable = Reference { name: String::new(), ..reference(get("cable")) };
        Some(CableEnd { cable, side: self.side("cable_end", &place, log)?, port })
    }
}

/// A value as text. A choice is an object with a `value`, and a custom field may list other objects.
fn word(json: &Json<'_>) -> String {
    match json {
        Json::Object(_) if json.has("value") => json.get("value").text().into(),
        Json::Object(_) => reference(json).label().into(),
        Json::List(items) => items.iter().map(word).collect::<Vec<_>>().join("\n"),
        _ => json.text().trim().into(),
    }
}

fn reference(json: &Json<'_>) -> Reference {
    let Json::Object(_) = json else { return Reference { id: json.text().into(), name: String::new() } };
    let name = ["cid", "name", "display"].into_iter().map(|key| json.get(key).text()).find(|name| !name.is_empty());
    Reference { id: json.get("id").text().into(), name: name.unwrap_or_default().trim().into() }
}

/// The model that a field names: as `dcim.site` in a page, and as `["dcim", "site"]` in a dump.
fn model(json: &Json<'_>, place: &Place, log: &mut Log) -> String {
    if let Json::Integer(_) = json {
        log.fault(place, "the kind of its end is only a number: dump the database with --natural-foreign");
        return String::new();
    }
    json.items().iter().map(Json::text).collect::<Vec<_>>().join(".")
}

fn circuit_end(id: String, json: &Json<'_>, place: &Place, log: &mut Log) -> CircuitEnd {
    // Version 4.2 put `termination` and its type in place of `site` and `provider_network`.
    let target = || reference(json.get(if json.has("termination") { "termination" } else { "termination_id" }));
    let point = match model(json.get("termination_type"), place, log).as_str() {
        "" if json.has("site") => Point::Site(reference(json.get("site"))),
        "" if json.has("provider_network") => Point::ProviderNetwork(reference(json.get("provider_network"))),
        "" => Point::Nothing,
        "dcim.site" => Point::Site(target()),
        "dcim.location" => Point::Location(target()),
        "circuits.providernetwork" => Point::ProviderNetwork(target()),
        "dcim.region" | "dcim.sitegroup" => Point::Area,
        other => {
            log.fault(place, format!("it ends at a {}, which is not known", quoted(other)));
            Point::Nothing
        }
    };
    CircuitEnd { id, point, port_speed: word(json.get("port_speed")), upstream_speed: word(json.get("upstream_speed")) }
}

fn port(kind: &Json<'_>, id: &Json<'_>, object: &Json<'_>, place: &Place, log: &mut Log) -> Port {
    let kind = match model(kind, place, log).as_str() {
        "dcim.interface" | "" => PortKind::Interface,
        "dcim.frontport" | "dcim.rearport" => PortKind::PatchPanel,
        "circuits.circuittermination" => PortKind::CircuitTermination,
        "dcim.powerport" | "dcim.poweroutlet" | "dcim.powerfeed" => PortKind::PowerOrConsole,
        "dcim.consoleport" | "dcim.consoleserverport" => PortKind::PowerOrConsole,
        other => {
            log.fault(place, format!("it ends on a {}, which is not known", quoted(other)));
            PortKind::Interface
        }
    };
    let own = Reference { id: id.text().into(), name: object.get("display").text().into() };
    Port { kind, own, device: reference(object.get("device")), site: Reference::default() }
}
