//! What modules cost, and the network and the upgrades that some levels come to.

use super::{Purchase, Sizing, Upgrade};
use crate::error::{AnswerLimit, Faults, Result, quoted};
use crate::model::{LinkId, MAX_RATE, Network, Rating, Risk};
use crate::traffic::model::Model;
use crate::traffic::module_scale::ModuleScale;

/// The most modules on a link. Far more could not be told from one fewer within the tolerance on loads.
const MAX_MODULES: f64 = 1e15;

pub struct Modules {
    pub scale: ModuleScale,
    /// By link: the cost of a module.
    prices: Vec<f64>,
    /// By link: whether its `a` is its hop's `b`.
    are_reversed: Vec<bool>,
}

/// Why a hop gets its level, as in [`Upgrade`].
pub struct Reason {
    pub gain: Option<f64>,
    pub needed_for: Vec<Risk>,
}

impl Modules {
    pub fn new(network: &Network, model: &Model, purchase: &Purchase) -> Result<Self> {
        let mut faults = Faults::default();
        check_purchase(purchase, model, &mut faults);
        let prices = link_prices(network, purchase, &mut faults);
        faults.finish()?;

        let are_reversed: Vec<bool> = model.links.iter().map(|link| link.is_reversed).collect();
        let start = |(rating, &is_reversed): (Rating, &bool)| {
            turned(rating.capacities().filter(|_| !purchase.from_scratch).unwrap_or_default(), is_reversed)
        };
        let scale = ModuleScale {
            module: purchase.module,
            limit: model.load_limit(),
            start: network.ratings().into_iter().zip(&are_reversed).map(start).collect(),
            members: model.hops.iter().map(|hop| hop.links.clone()).collect(),
        };
        Ok(Self { scale, prices, are_reversed })
    }

    /// The cost of one level of a hop.
    pub fn price(&self, hop: usize) -> f64 {
        self.scale.members[hop].iter().map(|&link| self.prices[link]).sum()
    }

    pub fn cost(&self, levels: &[f64]) -> f64 {
        levels.iter().enumerate().map(|(hop, level)| level * self.price(hop)).sum()
    }

    /// A link's capacities at a level, from its own `a` and from its own `b`.
    fn capacities(&self, link: usize, level: f64) -> [f64; 2] {
        turned(self.scale.capacities(link, level), self.are_reversed[link])
    }

    /// The network at these levels, by hop.
    pub fn network(&self, network: &Network, levels: &[f64]) -> Result<Network> {
        let mut ratings = network.ratings();
        for (links, &level) in self.scale.members.iter().zip(levels) {
            for &link in links {
                let [there, back] = self.capacities(link, level);
                ratings[link].capacity = Some(there);
                ratings[link].return_capacity = (back != there).then_some(back);
            }
        }
        if ratings.iter().any(|rating| rating.capacity > Some(MAX_RATE) || rating.return_capacity > Some(MAX_RATE)) {
            return Err(AnswerLimit::Capacity { most: MAX_RATE }.into());
        }
        network.with_ratings(&ratings)
    }

    /// The purchase of these levels. `reason` is by hop.
    pub fn sizing(&self, network: &Network, levels: &[f64], reason: impl Fn(usize) -> Reason) -> Result<Sizing> {
        let network = self.network(network, levels)?;
        let mut upgrades = Vec::new();
        for (hop, &level) in levels.iter().enumerate().filter(|(_, level)| **level > 0.0) {
            let Reason { gain, needed_for } = reason(hop);
            for &link in &self.scale.members[hop] {
                let [before, return_before] = self.capacities(link, 0.0);
                let [after, return_after] = self.capacities(link, level);
                let differs = return_before != before;
                upgrades.push(Upgrade {
                    link: LinkId(link),
                    modules: level as u64,
                    before,
                    after,
                    return_before: differs.then_some(return_before),
                    return_after: differs.then_some(return_after),
                    cost: level * self.prices[link],
                    gain,
                    needed_for: needed_for.clone(),
                });
            }
        }
        let rank = |upgrade: &Upgrade| upgrade.gain.unwrap_or(upgrade.modules as f64);
        upgrades.sort_by(|one, other| rank(other).total_cmp(&rank(one)));

        let capacities = network.links.iter().filter_map(|link| link.rating.capacities());
        let total_capacity = capacities.map(|[there, back]| there.max(back)).sum();
        let cost = self.cost(levels);
        Ok(Sizing {
            network,
            upgrades,
            total_capacity,
            cost,
            lower_bound: cost,
            check: None,
            contracts: None,
            further_nines: Vec::new(),
            beyond_help: Vec::new(),
            cut_off: Vec::new(),
            is_finished: true,
            loss_limits: 0,
            states: 0,
        })
    }
}

/// Turns the figures of a link's two directions into those of its hop's, or back.
fn turned([there, back]: [f64; 2], is_reversed: bool) -> [f64; 2] {
    if is_reversed { [back, there] } else { [there, back] }
}

fn check_purchase(purchase: &Purchase, model: &Model, faults: &mut Faults) {
    let Purchase { module, module_cost, km_cost, .. } = *purchase;
    if !(module > 0.0 && module <= MAX_RATE) {
        faults.add("module", format!("{module} is not above 0 and at most {MAX_RATE:e}"));
    } else if model.rates.iter().sum::<f64>() / model.max_utilisation / module > MAX_MODULES {
        faults.add("module", format!("{module:e} is too small: the traffic would fill over {MAX_MODULES:e} of them"));
    }
    for (field, cost) in [("module_cost", module_cost), ("km_cost", km_cost)] {
        if !(0.0..=MAX_RATE).contains(&cost) {
            faults.add(field, format!("{cost} is not from 0 to {MAX_RATE:e}"));
        }
    }
    if module_cost == 0.0 && km_cost == 0.0 {
        faults.add("module_cost", "a module must cost something, by itself or by the km");
    }
}

/// By link: the cost of a module, with the km of its working route and its backups.
fn link_prices(network: &Network, purchase: &Purchase, faults: &mut Faults) -> Vec<f64> {
    let mut prices = vec![purchase.module_cost; network.links.len()];
    if purchase.km_cost > 0.0 {
        for (at, link) in network.links.iter().enumerate() {
            let backups = network.recovery(LinkId(at)).backup_routes.iter().map(|backup| &backup.fibres);
            match backups.chain([&link.route]).map(|route| network.length_km(route)).sum::<Option<f64>>() {
                Some(km) => prices[at] += purchase.km_cost * km,
                None => {
                    faults.add("km_cost", format!("a cost by the km needs the length of link {}", quoted(&link.id)))
                }
            }
        }
    }
    prices
}
