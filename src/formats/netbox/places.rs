//! Where the ends of circuits and cables are.

use super::index::Index;
use super::inventory::{Inventory, Item, Point, Port, Reference};
use crate::error::{Result, quoted};
use crate::formats::log::Log;

/// What becomes a node.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Spot<'a> {
    pub kind: SpotKind,
    pub name: &'a str,
    /// What tells it from a namesake. Sites have none.
    pub mark: &'a str,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum SpotKind {
    Site,
    ProviderNetwork,
    Device,
}

/// Why an end cannot be placed, and what to do about it.
pub type Problem = String;

pub struct Places<'a> {
    pub sites: Index<'a, Item>,
    pub devices: Index<'a, Item>,
    pub providers: Index<'a, Item>,
    locations: Index<'a, Item>,
    provider_networks: Index<'a, Item>,
    /// Set where there are only cables, and nothing says which site any device is at.
    pub devices_are_nodes: bool,
}

impl<'a> Places<'a> {
    pub fn new(inventory: &'a Inventory, log: &mut Log) -> Result<Self> {
        let own_ports = inventory.cables.iter().flat_map(|cable| cable.ends.iter().flatten());
        let mut ports = own_ports.chain(inventory.cable_ends.iter().map(|end| &end.port));
        let has_circuits = !inventory.circuits.is_empty() || !inventory.terminations.is_empty();
        let has_sites = !inventory.sites.is_empty() || !inventory.devices.is_empty();
        Ok(Self {
            sites: Index::new(&inventory.sites, "site", log)?,
            devices: Index::new(&inventory.devices, "device", log)?,
            providers: Index::new(&inventory.providers, "provider", log)?,
            locations: Index::new(&inventory.locations, "location", log)?,
            provider_networks: Index::new(&inventory.provider_networks, "provider network", log)?,
            devices_are_nodes: !has_circuits && !has_sites && ports.all(|port| port.site.is_empty()),
        })
    }

    /// Where a circuit of `provider` ends. `None` if that is no one place.
    pub fn of_point(&self, point: &'a Point, provider: &'a str) -> Result<Option<Spot<'a>>, Problem> {
        let spot = match point {
            Point::Nothing | Point::Area => return Ok(None),
            Point::Site(site) => self.site(site)?,
            Point::Location(location) => self.site_of(location, &self.locations, "location")?,
            Point::ProviderNetwork(network) => {
                let name = self.provider_networks.name_of(network).unwrap_or(&network.id);
                // Two providers may each have a network "MPLS". Read as one, they would join sites that are apart.
                let mark = if network.id.is_empty() { provider } else { network.id.as_str() };
                Spot { kind: SpotKind::ProviderNetwork, name, mark }
            }
            Point::Named(name) if self.sites.has_name(name) => Spot::site(name),
            Point::Named(name) if self.provider_networks.has_name(name) => {
                Spot { kind: SpotKind::ProviderNetwork, name, mark: provider }
            }
            Point::Named(name) if self.locations.has_name(name) => {
                self.site_of(&Reference::named(name), &self.locations, "location")?
            }
            Point::Named(name) => Spot::site(name),
        };
        Ok(Some(spot))
    }

    /// Whether anything says what a name stands for.
    pub fn knows(&self, name: &str) -> bool {
        [&self.sites, &self.provider_networks, &self.locations].iter().any(|index| index.has_name(name))
    }

    /// Where a port of a device is.
    pub fn of_port(&self, port: &'a Port) -> Result<Spot<'a>, Problem> {
        if self.devices_are_nodes {
            return Ok(Spot { kind: SpotKind::Device, name: port.device.label(), mark: &port.device.id });
        }
        // A dump's copy of the site can be older than the device's own.
        let has_device_by_id = !port.device.id.is_empty() && self.devices.get(&port.device).is_some();
        if port.site.is_empty() || has_device_by_id {
            self.site_of(&port.device, &self.devices, "device")
        } else {
            self.site(&port.site)
        }
    }

    /// The device of a port, if it is listed.
    pub fn device_of(&self, port: &Port) -> Option<&'a Item> {
        if port.site.name.is_empty() {
            return self.devices.get(&port.device);
        }
        self.devices.find_within(&port.site.name, &port.device).map(|at| self.devices.all[at])
    }

    pub fn site(&self, site: &'a Reference) -> Result<Spot<'a>, Problem> {
        let name = self.sites.name_of(site);
        name.map(Spot::site).ok_or_else(|| format!("its site {} is not in the files: add the sites", quoted(&site.id)))
    }

    /// The site of a device or a location.
    fn site_of(&self, reference: &Reference, index: &Index<'a, Item>, kind: &str) -> Result<Spot<'a>, Problem> {
        let name = || quoted(reference.label());
        match index.get(reference) {
            Some(item) if !item.site.is_empty() => self.site(&item.site),
            None if reference.id.is_empty() && index.has_name(&reference.name) => {
                Err(format!("several {kind}s are named {}: export All Data, which has the site of each end", name()))
            }
            _ => Err(format!("the site of its {kind} {} is not known: add NetBox's {kind}s, in full", name())),
        }
    }
}

impl<'a> Spot<'a> {
    pub fn site(name: &'a str) -> Self {
        Self { kind: SpotKind::Site, name, mark: "" }
    }
}
