//! SNDlib's germany50 with its traffic, sized in two ways.

use crosscut::network::{FailureData, Network, Probability, Rating};
use crosscut::reliability::Accuracy;
use crosscut::traffic::{self, Options, Purchase};
use crosscut::{Control, formats};

use super::python;

pub const TARGET: f64 = 0.99999;
/// 0.003 cuts per km and year, and 12 hours to repair, roughly.
pub const UNAVAILABILITY_PER_KM: f64 = 4e-6;

pub fn asking(epsilon: f64, resolution: f64) -> Options {
    let mut options = Options::default();
    (options.accuracy, options.resolution) = (Accuracy::new(epsilon, 0.01, None).unwrap(), resolution);
    options
}

/// The network with the capacity that survives any single failure, in modules of 10.
pub fn sized(network: &Network) -> Network {
    let control = Control::default().with_time_budget(std::time::Duration::from_secs(600));
    let links = traffic::evaluate(network, &asking(0.5, 1.0), &control).unwrap().links;
    let capacity = |load: f64| (load / 10.0).ceil().max(1.0) * 10.0;
    let ratings: Vec<Rating> =
        links.iter().map(|link| Rating::new(Some(capacity(link.worst_load.unwrap())), None)).collect();
    network.with_ratings(&ratings).unwrap()
}

/// SNDlib's germany50, with its 662 demands both ways.
pub fn germany50() -> Network {
    let text = python("netgraph_baseline.py", &["map"]);
    let (mut spec, details) = formats::read(text.as_bytes(), &Default::default()).unwrap().network.describe();
    for fibre in &mut spec.fibres {
        fibre.failure = FailureData::unavailable(UNAVAILABILITY_PER_KM * fibre.length_km.unwrap());
    }
    sized(&Network::with_details(&spec, &details).unwrap())
}

/// The same with [`TARGET`] for every demand, and the capacity for `growth` times its traffic.
pub fn with_room_to_sell(growth: f64) -> Network {
    let (network, mut purchase, mut changes) = (germany50(), Purchase::default(), traffic::Changes::default());
    (purchase.module, purchase.from_scratch) = (10.0, true);
    (changes.scale, changes.default_availability) = (Some(growth), Some(TARGET));
    let target = Some(Probability::new("target", TARGET).unwrap());
    let grown = changes.apply(&network).unwrap();
    let sizing = traffic::size_for_targets(&grown, target, &purchase, &Options::default(), &Control::default());
    changes.scale = None;
    changes.apply(&network).unwrap().with_ratings(&sizing.unwrap().network.ratings()).unwrap()
}
