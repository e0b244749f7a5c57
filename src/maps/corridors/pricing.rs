//! Makes a risk group of each shared stretch, and takes that risk out of its fibres' own.
//!
//! All is reckoned in *odds*, the time down over the time up. That is the rate of cuts times the repair time, so it
//! adds over the km of a fibre.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::Corridor;
use crate::error::{Error, Result, quoted, some_of};

use crate::network::{
    FailureData, FailureModel, FibreId, GroupId, HOURS_PER_YEAR, Network, Risk, RiskGroupSpec, Risks,
};

/// A network with its corridors as risk groups.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Priced {
    /// Its fibres in corridors have failure data for the rest of their lengths.
    pub network: Network,
    /// The model to evaluate it under. An unavailability for all fibres has been written into them.
    pub model: FailureModel,
    /// By corridor: the group that it became.
    pub groups: Vec<GroupId>,
    /// What may be counted twice.
    pub warnings: Vec<String>,
}

/// Adds `corridors` to a network. Each is cut at the model's rate for its length, and is repaired as slowly as the
/// slowest of its fibres. It fails no less than the same part of its most reliable fibre, which is all that
/// prices it if there is no rate.
///
/// A fibre's own risk falls by as much, so that each is cut as often as before.
///
/// Where the repair time is the model's, the result has times between failures, so that another repair time counts in full.
pub fn add_corridors(network: &Network, corridors: &[Corridor], model: &FailureModel) -> Result<Priced> {
    if let Some((group, _)) = network.corridors().next() {
        let name = quoted(&network[group].id);
        let message =
            format!("{name} is a corridor already, and would be counted twice: start from the network without it");
        return Err(Error::invalid(format!("risk_groups[{}].stretch", group.0), message));
    }
    network.require_ids("corridors", corridors.iter().flat_map(|corridor| &corridor.fibres).copied())?;
    let prices = Prices { network, model, unavailability: Risks::fibres(network).probabilities(network, model)? };
    let mut left: BTreeMap<FibreId, f64> = BTreeMap::new();
    if model.fibre_unavailability.is_some() {
        left.extend((0..network.fibres().len()).map(FibreId).map(|fibre| (fibre, prices.odds(fibre))));
    }
    let taken: HashSet<&String> = network.groups().iter().map(|group| &group.id).collect();
    let names = (1_usize..).map(|number| format!("corridor-{number}")).filter(|name| !taken.contains(name));
    let mut groups = Vec::new();
    for (corridor, id) in corridors.iter().zip(names) {
        let repair_hours = corridor.fibres.iter().filter_map(|&fibre| prices.repair_hours(fibre)).reduce(f64::max);
        let odds = prices.odds_of_stretch(corridor, repair_hours)?;
        for &fibre in &corridor.fibres {
            // The same cuts, at the fibre's own repair time.
            let share = prices
                .repair_hours(fibre)
                .zip(repair_hours)
                .map_or(1.0, |(own, all)| if all > 0.0 { own / all } else { 1.0 });
            *left.entry(fibre).or_insert_with(|| prices.odds(fibre)) -= odds * share;
        }
        let is_timed_by_model = corridor.fibres.iter().all(|&fibre| prices.is_timed_by_model(fibre));
        let (fibres, failure) =
            (network.fibre_names(&corridor.fibres), failure_data(odds, repair_hours, is_timed_by_model));
        groups.push((RiskGroupSpec { id, fibres, sites: Vec::new(), failure }, Some(corridor.stretch)));
    }
    let rest = |(&fibre, &odds): (&FibreId, &f64)| {
        (fibre, failure_data(odds.max(0.0), prices.repair_hours(fibre), prices.is_timed_by_model(fibre)))
    };
    let warnings = [prices.warn_of_excess(&left), warn_of_known_groups(network, corridors)];
    Ok(Priced {
        groups: (network.groups().len()..).take(groups.len()).map(GroupId).collect(),
        network: network.with_more_groups(groups, &left.iter().map(rest).collect::<Vec<_>>())?,
        model: FailureModel { fibre_unavailability: None, ..*model },
        warnings: warnings.into_iter().flatten().collect(),
    })
}

struct Prices<'a> {
    network: &'a Network,
    model: &'a FailureModel,
    /// By fibre.
    unavailability: Vec<f64>,
}

impl Prices<'_> {
    fn odds(&self, fibre: FibreId) -> f64 {
        self.unavailability[fibre.0] / (1.0 - self.unavailability[fibre.0])
    }

    fn repair_hours(&self, fibre: FibreId) -> Option<f64> {
        Risk::Fibre(fibre).repair_hours(self.network, self.model)
    }

    /// Whether the fibre's unavailability rises and falls with the model's repair time.
    fn is_timed_by_model(&self, fibre: FibreId) -> bool {
        self.model.fibre_unavailability.is_none() && self.network[fibre].failure.takes_default_repair_time()
    }

    fn odds_of_stretch(&self, corridor: &Corridor, repair_hours: Option<f64>) -> Result<f64> {
        let of_fibres = corridor.fibres.iter().zip(&corridor.shares).map(|(&fibre, share)| self.odds(fibre) * share);
        let by_fibres = of_fibres.fold(f64::MAX, f64::min);
        let Some(rate) = self.model.cuts_per_km_year else { return Ok(by_fibres) };
        let unknown =
            || Error::invalid("failure_model.mttr_hours", "a cut rate needs a repair time to price a corridor");
        Ok(by_fibres.max(rate * corridor.stretch.km() * repair_hours.ok_or_else(unknown)? / HOURS_PER_YEAR))
    }

    fn warn_of_excess(&self, left: &BTreeMap<FibreId, f64>) -> Option<String> {
        // A hundredth is the difference between the fibres of one trench.
        let exceeded = left.iter().filter(|&(&fibre, &odds)| odds < -0.01 * self.odds(fibre));
        let names: Vec<String> = exceeded.map(|(&fibre, _)| quoted(&self.network[fibre].id)).collect();
        let text = "fibres are now down more than their own data says, since their corridors alone are";
        (!names.is_empty()).then(|| format!("{text}: {}", some_of(&names, 6)))
    }
}

fn failure_data(odds: f64, mttr_hours: Option<f64>, is_timed_by_model: bool) -> FailureData {
    if let (Some(repair), true) = (mttr_hours, is_timed_by_model)
        && (repair / odds).is_normal()
    {
        return FailureData { unavailability: None, mtbf_hours: Some(repair / odds), mttr_hours: None };
    }
    let unavailability = if odds.is_finite() { odds / (1.0 + odds) } else { 1.0 };
    FailureData { unavailability: Some(unavailability), mtbf_hours: None, mttr_hours }
}

/// A group with the very fibres of a corridor is likely the same trench.
fn warn_of_known_groups(network: &Network, corridors: &[Corridor]) -> Option<String> {
    let sorted = |fibres: &[FibreId]| {
        let mut fibres = fibres.to_vec();
        fibres.sort_unstable();
        fibres
    };
    let mut known: HashMap<Vec<FibreId>, &String> =
        network.groups().iter().map(|group| (sorted(&group.fibres), &group.id)).collect();
    let names: Vec<String> =
        corridors.iter().filter_map(|corridor| known.remove(&sorted(&corridor.fibres))).map(|id| quoted(id)).collect();
    let text =
        "risk groups have the same fibres as a corridor, and if they stand for its trench, that now counts twice";
    (!names.is_empty()).then(|| format!("{text}: {}", some_of(&names, 6)))
}
