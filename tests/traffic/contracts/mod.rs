//! Contracts: against published figures, a plain simulation, and the exact chain.

mod commands;
mod deciding;
mod exact;
mod plain;
mod simulated;

use crosscut::Control;
use crosscut::network::Network;
use crosscut::reliability::{Accuracy, Estimate};
use crosscut::traffic::{self, ContractTerms, Contracts, Options};
use rand::RngExt;
use serde_json::{Value, json};

use crate::equipment::cases::{self, Size, read};
use crate::options;
use crate::support::networks::random;

fn terms(change: impl FnOnce(&mut ContractTerms)) -> ContractTerms {
    let mut terms = ContractTerms::default();
    change(&mut terms);
    terms
}

fn asking(epsilon: f64, delta: f64, resolution: f64, seed: u64) -> Options {
    options(|options| {
        options.accuracy = Accuracy::new(epsilon, delta, Some(seed)).unwrap();
        options.resolution = resolution;
    })
}

fn contracts(network: &Network, options: &Options, terms: &ContractTerms) -> Contracts {
    traffic::contracts(network, options, terms, &Control::default()).unwrap()
}

fn holds(estimate: Estimate, truth: f64) -> bool {
    estimate.lower <= truth * (1.0 + 1e-9) + 1e-12 && truth * (1.0 - 1e-9) - 1e-12 <= estimate.upper
}

/// Fibres side by side, each with its MTBF and MTTR, and one demand that needs any of them.
fn side_by_side(fibres: &[[f64; 2]], availability: f64) -> Value {
    let fibre = |(at, [up, down]): (usize, &[f64; 2])| json!({"id": format!("f{at}"), "a": "A", "b": "B", "mtbf_hours": up, "mttr_hours": down});
    json!({
        "physical": {"nodes": [{"id": "A"}, {"id": "B"}], "links": fibres.iter().enumerate().map(fibre).collect::<Value>()},
        "demands": [{"id": "d", "source": "A", "target": "B", "rate": 1, "availability": availability}],
    })
}

/// A network with every kind of rule, whose risks take 2 to 8 hours to mend and whose demands have contracts.
fn with_contracts(seed: u64, size: Size) -> Value {
    let mut file = cases::of_size(seed, size);
    let mut random = random(!seed);
    for list in ["/physical/nodes", "/physical/links", "/logical/nodes", "/logical/links", "/risk_groups"] {
        for thing in file.pointer_mut(list).unwrap().as_array_mut().unwrap() {
            if thing["unavailability"].as_f64().is_some_and(|share| share > 0.0) {
                thing["mttr_hours"] = random.random_range(2.0..8.0).into();
            }
            // No two routes are then equally long, and no delay is just at its limit.
            if let Some(km) = thing["length_km"].as_f64() {
                thing["length_km"] = (km + random.random_range(0.1..1.0)).into();
            }
        }
    }
    for demand in file["demands"].as_array_mut().unwrap() {
        demand["availability"] = random.random_range(0.7..0.99).into();
        demand["fee"] = random.random_range(1..100).into();
        demand["credits"] = json!([{"below": 0.8, "share": 0.5}, {"below": 0.96, "share": 0.1}]);
    }
    file
}
