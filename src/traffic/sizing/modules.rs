//! From loads to whole modules, and from modules to capacities and costs.
//!
//! A hop's *level* is the number of modules that each of its links gets.

use super::{Purchase, Sizing, Upgrade};
use crate::error::{Error, Faults, Result, quoted};
use crate::network::{LinkId, MAX_RATE, Network, Rating, Risk};
use crate::traffic::kernel::{LANES, Lanes, Mask};
use crate::traffic::model::{Model, TOLERANCE};

/// The most modules on a link. Far more could not be told from one fewer within the tolerance on loads.
const MAX_MODULES: f64 = 1e15;

pub struct Modules {
    size: f64,
    /// The load that a unit of capacity takes.
    usable: f64,
    /// By link: its capacity at level 0, and the cost of a module.
    start: Vec<f64>,
    prices: Vec<f64>,
    /// By hop.
    members: Vec<Vec<usize>>,
}

impl Modules {
    pub fn new(network: &Network, model: &Model, purchase: &Purchase) -> Result<Self> {
        let Purchase { module, from_scratch, module_cost, km_cost } = *purchase;
        let mut faults = Faults::default();
        if !(module > 0.0 && module <= MAX_RATE) {
            faults.add("module", format!("{module} is not above 0 and at most {MAX_RATE:e}"));
        } else if model.rates.iter().sum::<f64>() / model.max_utilisation / module > MAX_MODULES {
            faults
                .add("module", format!("{module:e} is too small: the traffic would fill over {MAX_MODULES:e} of them"));
        }
        for (field, cost) in [("module_cost", module_cost), ("km_cost", km_cost)] {
            if !(0.0..=MAX_RATE).contains(&cost) {
                faults.add(field, format!("{cost} is not from 0 to {MAX_RATE:e}"));
            }
        }
        if module_cost == 0.0 && km_cost == 0.0 {
            faults.add("module_cost", "a module must cost something, by itself or by the km");
        }
        let mut prices = vec![module_cost; network.links().len()];
        for (at, link) in network.links().iter().enumerate().filter(|_| km_cost > 0.0) {
            let backups = network.recovery(LinkId(at)).backup_routes.iter().map(|backup| &backup.fibres);
            match backups.chain([&link.route]).map(|route| network.length_km(route)).sum::<Option<f64>>() {
                Some(km) => prices[at] += km_cost * km,
                None => {
                    faults.add("km_cost", format!("a cost by the km needs the length of link {}", quoted(&link.id)))
                }
            }
        }
        faults.finish()?;
        let present = |rating: Rating| if from_scratch { 0.0 } else { rating.capacity.unwrap_or(0.0) };
        Ok(Self {
            size: module,
            usable: model.max_utilisation * (1.0 + TOLERANCE),
            start: network.ratings().into_iter().map(present).collect(),
            prices,
            members: model.hops.iter().map(|hop| hop.links.clone()).collect(),
        })
    }

    /// By lane: the least level, not yet rounded up, at which a hop takes these loads. It is at most 0 if none is needed.
    pub fn needs(&self, hop: usize, link_up: &[Mask], loads: &Lanes<f64>) -> Lanes<f64> {
        if let [link] = self.members[hop][..] {
            // A link that is down has no load.
            return Lanes(loads.map(|load| (load / self.usable - self.start[link]) / self.size));
        }
        let mut needs = Lanes::default();
        for lane in (0..LANES).filter(|&lane| loads[lane] > 0.0) {
            let up = self.members[hop].iter().filter(|&&link| link_up[link] >> lane & 1 == 1);
            let (count, start) = up.fold((0.0, 0.0), |(count, start), &link| (count + 1.0, start + self.start[link]));
            needs[lane] = (loads[lane] / self.usable - start) / (count * self.size);
        }
        needs
    }

    /// The level at which a hop has `factor` times the capacity that `need` gives it.
    pub fn level_for_multiple(&self, hop: usize, need: f64, factor: f64) -> f64 {
        let members = &self.members[hop];
        let start = members.iter().map(|&link| self.start[link]).sum::<f64>() / members.len() as f64 / self.size;
        ((start + need) * factor - start).ceil().max(0.0)
    }

    /// The cost of one level of a hop.
    pub fn price(&self, hop: usize) -> f64 {
        self.members[hop].iter().map(|&link| self.prices[link]).sum()
    }

    pub fn cost(&self, levels: &[f64]) -> f64 {
        levels.iter().enumerate().map(|(hop, level)| level * self.price(hop)).sum()
    }

    /// The network at these levels, by hop.
    pub fn network(&self, network: &Network, levels: &[f64]) -> Result<Network> {
        let mut ratings = network.ratings();
        for (links, level) in self.members.iter().zip(levels) {
            links.iter().for_each(|&link| ratings[link].capacity = Some(self.start[link] + level * self.size));
        }
        if ratings.iter().any(|rating| rating.capacity > Some(MAX_RATE)) {
            return Err(Error::TooLarge(format!("a link would need a capacity of more than {MAX_RATE:e}")));
        }
        network.with_ratings(&ratings)
    }

    /// The purchase of these levels. `about` gives a hop's gain, and the failures that need its level.
    pub fn sizing(
        &self,
        network: &Network,
        levels: &[f64],
        about: impl Fn(usize) -> (Option<f64>, Vec<Risk>),
    ) -> Result<Sizing> {
        let network = self.network(network, levels)?;
        let capacity = |link: usize| network.rating(LinkId(link)).capacity.unwrap_or(0.0);
        let mut upgrades = Vec::new();
        for (hop, &level) in levels.iter().enumerate().filter(|(_, level)| **level > 0.0) {
            let (gain, needed_for) = about(hop);
            upgrades.extend(self.members[hop].iter().map(|&link| Upgrade {
                link: LinkId(link),
                modules: level as u64,
                before: self.start[link],
                after: capacity(link),
                cost: level * self.prices[link],
                gain,
                needed_for: needed_for.clone(),
            }));
        }
        let rank = |upgrade: &Upgrade| upgrade.gain.unwrap_or(upgrade.modules as f64);
        upgrades.sort_by(|one, other| rank(other).total_cmp(&rank(one)));
        let (total_capacity, cost) = ((0..self.start.len()).map(capacity).sum(), self.cost(levels));
        Ok(Sizing {
            network,
            upgrades,
            total_capacity,
            cost,
            lower_bound: cost,
            check: None,
            further_nines: Vec::new(),
            beyond_help: Vec::new(),
            cut_off: Vec::new(),
            is_finished: true,
            states: 0,
        })
    }
}
