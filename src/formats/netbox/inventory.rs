//! NetBox's objects, whichever way they were saved.

use super::pages::Page;
use crate::formats::log::Place;

/// The attribute that holds a status, whatever its file calls it.
pub const STATUS: &str = "Status";

/// The objects of one file or of several.
#[derive(Default)]
pub struct Inventory {
    pub sites: Vec<Item>,
    pub locations: Vec<Item>,
    pub devices: Vec<Item>,
    pub providers: Vec<Item>,
    pub provider_networks: Vec<Item>,
    pub circuits: Vec<Circuit>,
    /// Those that are listed apart from their circuits.
    pub terminations: Vec<Termination>,
    pub cables: Vec<Cable>,
    /// The ends that a dump lists apart from their cables.
    pub cable_ends: Vec<CableEnd>,
    pub pages: Vec<Page>,
    /// Whether a spreadsheet may have saved some of it, with commas for decimal points.
    pub may_have_decimal_commas: bool,
}

/// An object as another refers to it. A dump gives only the id, an export only the name, and a page both.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Reference {
    pub id: String,
    pub name: String,
}

/// A value that is read as an attribute.
#[derive(Clone, PartialEq, Eq)]
pub struct Field {
    pub name: String,
    pub text: String,
}

/// A site, a location, a device, a provider or a provider's network.
#[derive(PartialEq)]
pub struct Item {
    pub own: Reference,
    /// Where a location or a device is.
    pub site: Reference,
    pub fields: Vec<Field>,
}

#[derive(Default, PartialEq)]
pub struct Circuit {
    /// Its name is its circuit ID, which only its provider keeps distinct.
    pub own: Reference,
    pub provider: Reference,
    /// In kb/s.
    pub commit_rate: String,
    /// Side A and side Z, as far as its own record tells them.
    pub ends: [CircuitEnd; 2],
    pub fields: Vec<Field>,
}

#[derive(Clone, Default, PartialEq)]
pub struct CircuitEnd {
    /// That of its termination.
    pub id: String,
    pub point: Point,
    /// In kb/s.
    pub port_speed: String,
    /// The speed into the circuit, if that differs.
    pub upstream_speed: String,
}

pub struct Termination {
    pub circuit: Reference,
    pub provider: Reference,
    /// 0 for A, and 1 for Z.
    pub side: usize,
    pub end: CircuitEnd,
}

/// What a circuit ends at.
#[derive(Clone, Default, PartialEq)]
pub enum Point {
    #[default]
    Nothing,
    Site(Reference),
    /// A part of a site.
    Location(Reference),
    ProviderNetwork(Reference),
    /// A region or a group of sites.
    Area,
    /// Any of these: an export of circuits does not say.
    Named(String),
}

#[derive(PartialEq)]
pub struct Cable {
    /// It has no name.
    pub own: Reference,
    /// Whether its type says so.
    pub is_power: bool,
    /// The ports at end A, and at end B.
    pub ends: [Vec<Port>; 2],
    pub fields: Vec<Field>,
}

pub struct CableEnd {
    pub cable: Reference,
    /// 0 for A, and 1 for B.
    pub side: usize,
    pub port: Port,
}

/// What a cable is plugged into.
#[derive(Clone, PartialEq)]
pub struct Port {
    pub kind: PortKind,
    pub own: Reference,
    pub device: Reference,
    pub site: Reference,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum PortKind {
    Interface,
    /// A front or a rear port.
    PatchPanel,
    CircuitTermination,
    PowerOrConsole,
    /// An export gives only a port's name.
    NamedLikePowerOrConsole,
}

impl Inventory {
    /// Adds the objects of a further file.
    pub fn extend(&mut self, other: Self) {
        self.sites.extend(other.sites);
        self.locations.extend(other.locations);
        self.devices.extend(other.devices);
        self.providers.extend(other.providers);
        self.provider_networks.extend(other.provider_networks);
        self.circuits.extend(other.circuits);
        self.terminations.extend(other.terminations);
        self.cables.extend(other.cables);
        self.cable_ends.extend(other.cable_ends);
        self.pages.extend(other.pages);
        self.may_have_decimal_commas |= other.may_have_decimal_commas;
    }
}

impl Reference {
    pub fn named(name: &str) -> Self {
        Self { id: String::new(), name: name.into() }
    }

    pub fn is_empty(&self) -> bool {
        self.id.is_empty() && self.name.is_empty()
    }

    /// Its name, or else its id.
    pub fn label(&self) -> &str {
        if self.name.is_empty() { &self.id } else { &self.name }
    }

    /// The object as the place of a fault. After several files are put together, a line would not say which is meant.
    pub fn place(&self, kind: &'static str) -> Place {
        Place::Named(kind, self.label().into())
    }
}

impl Field {
    pub fn new(name: &str, text: impl Into<String>) -> Self {
        Self { name: name.into(), text: text.into() }
    }

    /// A length with its unit after it. Centimetres and inches, which only NetBox has, become metres.
    pub fn length(name: &str, text: &str) -> Self {
        const METRES_PER_INCH: f64 = 0.0254;
        let (number, unit) = text.split_once(' ').unwrap_or((text, ""));
        let metres = match (number.parse::<f64>(), unit.trim().to_lowercase().as_str()) {
            (Ok(number), "cm" | "centimeters") => number / 100.0,
            (Ok(number), "in" | "inches") => number * METRES_PER_INCH,
            _ => return Self::new(name, text),
        };
        Self::new(name, format!("{metres} m"))
    }
}

/// The status among an object's fields; empty if there is none.
pub fn status(fields: &[Field]) -> &str {
    fields.iter().find(|field| field.name == STATUS).map_or("", |field| &field.text)
}

/// The position of the side or end with this letter.
pub fn side(letter: &str) -> Option<usize> {
    match letter {
        "A" | "a" => Some(0),
        "B" | "b" | "Z" | "z" => Some(1),
        _ => None,
    }
}
