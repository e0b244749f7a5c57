//! Which circuits and cables join two places, and why the others do not.

use std::collections::HashMap;

use super::index::Index;
use super::inventory::{Cable, Circuit, CircuitEnd, Field, Inventory, Point, Port, PortKind, Reference, status};
use super::places::{Places, Problem, Spot, SpotKind};
use crate::error::Result;
use crate::formats::log::{Log, Place};
use crate::formats::values::Service;
use crate::formats::{Choices, notices};

/// A circuit or a cable between two places.
pub struct Link<'a> {
    pub id: &'a str,
    pub place: Place,
    pub ends: [Spot<'a>; 2],
    pub fields: &'a [Field],
    pub medium: Medium<'a>,
}

pub enum Medium<'a> {
    Circuit {
        provider: &'a str,
        commit_rate: &'a str,
        ends: Box<[CircuitEnd; 2]>,
    },
    Cable {
        /// The worst of the devices at its ends.
        service: Service,
        is_on_panel: [bool; 2],
    },
}

/// How many circuits end at what, whatever their status.
#[derive(Default)]
pub struct Census {
    pub between_sites: usize,
    pub to_provider_network: usize,
    pub with_one_end: usize,
}

pub struct Finder<'a, 'p> {
    pub links: Vec<Link<'a>>,
    pub census: Census,
    places: &'p Places<'a>,
    /// By the id of each circuit's termination: where it is.
    terminations_by_id: HashMap<String, Spot<'a>>,
    /// The same by its name; `None` for a name that several have.
    terminations_by_name: HashMap<String, Option<Spot<'a>>>,
}

impl<'a, 'p> Finder<'a, 'p> {
    pub fn new(places: &'p Places<'a>) -> Self {
        Self {
            links: Vec::new(),
            census: Census::default(),
            places,
            terminations_by_id: HashMap::new(),
            terminations_by_name: HashMap::new(),
        }
    }

    pub fn add_circuits(
        &mut self,
        circuits: &Index<'a, Circuit>,
        inventory: &'a Inventory,
        log: &mut Log,
    ) -> Result<()> {
        // A termination's own record says more than its circuit does of it.
        let mut listed: Vec<[Option<&'a CircuitEnd>; 2]> = vec![[None; 2]; circuits.all.len()];
        for termination in &inventory.terminations {
            log.meter.step()?;
            let circuit = &termination.circuit;
            let Some(at) = circuits.find_within(termination.provider.label(), circuit) else {
                log.warn_of(notices::NETBOX_TERMINATIONS_LEFT_OUT, circuit.label());
                continue;
            };
            let earlier = listed[at][termination.side].replace(&termination.end);
            if earlier.is_some_and(|earlier| *earlier != termination.end) {
                log.fault(&circuit.place("circuit"), "it has two terminations on one side: give only the newer list");
            }
        }

        for (circuit, listed) in circuits.all.iter().zip(listed) {
            log.meter.step()?;
            if let Err(problem) = self.add_circuit(circuit, listed, log) {
                log.fault(&circuit.own.place("circuit"), problem);
            }
        }
        Ok(())
    }

    fn add_circuit(
        &mut self,
        circuit: &'a Circuit,
        listed: [Option<&'a CircuitEnd>; 2],
        log: &mut Log,
    ) -> Result<(), Problem> {
        let id = circuit.own.label();
        let provider = self.places.providers.name_of(&circuit.provider).unwrap_or(&circuit.provider.id);

        // Place each side, and remember it for the cables that end on it.
        let mut spots = [None; 2];
        let mut ends_at_area = false;
        for (side, letter) in ["A", "Z"].into_iter().enumerate() {
            let own = &circuit.ends[side];
            let end = listed[side].filter(|end| end.point != Point::Nothing).unwrap_or(own);
            ends_at_area |= end.point == Point::Area;
            if matches!(&end.point, Point::Named(name) if !self.places.knows(name)) {
                log.warn(notices::NETBOX_ENDS_AS_SITES);
            }
            spots[side] = self.places.of_point(&end.point, provider)?;
            let Some(spot) = spots[side] else { continue };
            if !end.id.is_empty() {
                self.terminations_by_id.insert(end.id.clone(), spot);
            }
            let name = format!("{id}: Termination {letter}");
            self.terminations_by_name.entry(name).and_modify(|only| *only = None).or_insert(Some(spot));
        }

        match spots {
            [Some(a), Some(z)] if a == z => log.remark_of(notices::NETBOX_LOCAL_CIRCUITS_LEFT_OUT, id),
            [Some(a), Some(z)] => {
                match [a, z].iter().filter(|spot| spot.kind == SpotKind::Site).count() {
                    2 => self.census.between_sites += 1,
                    1 => self.census.to_provider_network += 1,
                    _ => {}
                }
                let ends = Box::new([0, 1].map(|side| listed[side].unwrap_or(&circuit.ends[side]).clone()));
                let medium = Medium::Circuit { provider, commit_rate: &circuit.commit_rate, ends };
                let place = circuit.own.place("circuit");
                self.links.push(Link { id, place, ends: [a, z], fields: &circuit.fields, medium });
            }
            _ if ends_at_area => log.warn_of(notices::NETBOX_CIRCUITS_TO_AREAS_LEFT_OUT, id),
            [a, z] => {
                self.census.with_one_end += usize::from(a.or(z).is_some());
                log.warn_of(notices::NETBOX_OPEN_CIRCUITS_LEFT_OUT, id);
            }
        }
        Ok(())
    }

    /// The circuits come first.
    pub fn add_cables(
        &mut self,
        cables: &Index<'a, Cable>,
        inventory: &'a Inventory,
        choices: &Choices,
        log: &mut Log,
    ) -> Result<()> {
        let mut ports: Vec<[Vec<&'a Port>; 2]> =
            cables.all.iter().map(|cable| cable.ends.each_ref().map(|end| end.iter().collect())).collect();
        for end in &inventory.cable_ends {
            log.meter.step()?;
            match cables.find(&end.cable) {
                Some(at) => ports[at][end.side].push(&end.port),
                None => log.warn_of(notices::NETBOX_TERMINATIONS_LEFT_OUT, end.cable.label()),
            }
        }

        for (cable, ports) in cables.all.iter().zip(ports) {
            log.meter.step()?;
            if let Err(problem) = self.add_cable(cable, &ports, choices, log) {
                log.fault(&cable.own.place("cable"), problem);
            }
        }
        Ok(())
    }

    fn add_cable(
        &mut self,
        cable: &'a Cable,
        ports: &[Vec<&'a Port>; 2],
        choices: &Choices,
        log: &mut Log,
    ) -> Result<(), Problem> {
        let id = cable.own.label();
        let ends_on = |kind: PortKind| ports.iter().flatten().any(|port| port.kind == kind);
        let is_named_so = ends_on(PortKind::NamedLikePowerOrConsole);
        let is_loose = ports.iter().any(Vec::is_empty);
        if cable.is_power || ends_on(PortKind::PowerOrConsole) || (is_named_so && is_loose) {
            log.remark_of(notices::NETBOX_POWER_AND_CONSOLE_LEFT_OUT, id);
            return Ok(());
        }
        if is_loose {
            log.warn_of(notices::NETBOX_OPEN_CABLES_LEFT_OUT, id);
            return Ok(());
        }

        // A cable to a circuit is a part of that circuit's path, so what is amiss with either bears on the other.
        let service = self.service_of_devices(ports, choices);
        let spots = [self.spot_of(&ports[0])?, self.spot_of(&ports[1])?];
        if ends_on(PortKind::CircuitTermination) {
            if self.terminations_by_name.is_empty() || spots.contains(&None) {
                log.warn_of(notices::NETBOX_CIRCUITS_MISSING, id);
            } else if service.max(choices.service_of(status(&cable.fields))) != Service::Live {
                log.warn_of(notices::NETBOX_CIRCUITS_UNPLUGGED, id);
            }
        }

        let [Some(a), Some(b)] = spots else { return Ok(()) };
        if a == b {
            log.remark_of(notices::NETBOX_LOCAL_CABLES_LEFT_OUT, id);
        } else if is_named_so {
            log.warn_of(notices::NETBOX_CABLES_LEFT_OUT_BY_NAME, id);
        } else {
            let is_on_panel = ports.each_ref().map(|end| end.iter().any(|port| port.kind == PortKind::PatchPanel));
            let medium = Medium::Cable { service, is_on_panel };
            self.links.push(Link { id, place: cable.own.place("cable"), ends: [a, b], fields: &cable.fields, medium });
        }
        Ok(())
    }

    /// Where one end of a cable is. `None` if it is on a circuit that is not known.
    fn spot_of(&self, ports: &[&'a Port]) -> Result<Option<Spot<'a>>, Problem> {
        let mut found = None;
        for &port in ports {
            let spot = match port.kind {
                PortKind::CircuitTermination if !port.site.name.is_empty() => Some(self.places.site(&port.site)?),
                PortKind::CircuitTermination => self.termination(&port.own),
                _ => Some(self.places.of_port(port)?),
            };
            if found.zip(spot).is_some_and(|(found, spot)| found != spot) {
                return Err("one of its ends is at several places".into());
            }
            found = found.or(spot);
        }
        Ok(found)
    }

    fn termination(&self, reference: &'a Reference) -> Option<Spot<'a>> {
        let by_id = self.terminations_by_id.get(&reference.id).copied();
        let by_name = || self.terminations_by_name.get(&reference.name).copied().flatten();
        // In early versions, its name ends in that of its site.
        let by_site = || {
            let (_, site) = reference.name.strip_prefix("Termination ")?.split_once(": ")?;
            (!self.places.devices_are_nodes).then_some(Spot::site(site))
        };
        by_id.or_else(by_name).or_else(by_site)
    }

    fn service_of_devices(&self, ports: &[Vec<&'a Port>; 2], choices: &Choices) -> Service {
        let mut worst = Service::Live;
        for device in ports.iter().flatten().filter_map(|port| self.places.device_of(port)) {
            let word = status(&device.fields);
            // NetBox's word for a spare in store.
            let is_spare = word.eq_ignore_ascii_case("inventory") && !choices.is_in_service(word);
            worst = worst.max(choices.service_of(if is_spare { "planned" } else { word }));
        }
        worst
    }
}
