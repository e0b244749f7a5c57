//! The time to a proved best mapping of a slice on CORONET.

use std::time::Duration;

use crosscut::network::{FailureModel, Network, Risks};
use crosscut::solver::{Model, Solver, Status};
use crosscut::{Control, slice};

use crate::instances::{coronet, layer};
use crate::support::timed;

/// Constraints (6) to (9) and objective (12), as printed.
fn papers_programme(network: &Network) -> Model {
    let probabilities = Risks::fibres(network).probabilities(network, &FailureModel::default()).unwrap();
    let (mut model, routers) = (Model::default(), network.routers().len());
    let y: Vec<Vec<_>> = network
        .links()
        .iter()
        .map(|_| network.fibres().iter().map(|_| [model.binary(0.0), model.binary(0.0)]).collect())
        .collect();
    for (link, y) in network.links().iter().zip(&y) {
        for site in 0..network.sites().len() {
            let out =
                |fibre: &crosscut::network::Fibre| f64::from(i8::from(fibre.a.0 == site) - i8::from(fibre.b.0 == site));
            let supply = f64::from(i8::from(network.ends(link).0.0 == site) - i8::from(network.ends(link).1.0 == site));
            model.require(
                network.fibres().iter().zip(y).flat_map(|(fibre, y)| [(y[0], out(fibre)), (y[1], -out(fibre))]),
                supply..=supply,
            );
        }
    }
    for (fibre, p) in probabilities.into_iter().enumerate() {
        let (g, mut net_out) = (model.binary(-(-p).ln_1p()), vec![Vec::new(); routers]);
        for (link, y) in network.links().iter().zip(&y) {
            for (from, to) in [(link.a.0, link.b.0), (link.b.0, link.a.0)] {
                let w = model.continuous(0.0, f64::INFINITY);
                model.at_most([(w, 1.0), (y[fibre][0], 1.0), (y[fibre][1], 1.0)], 1.0);
                net_out[from].push((w, 1.0));
                net_out[to].push((w, -1.0));
            }
        }
        for (router, terms) in net_out.into_iter().enumerate() {
            let supply = if router == 0 { 1.0 } else { -1.0 / (routers - 1) as f64 };
            model.require(terms.into_iter().chain([(g, supply)]), supply..=supply);
        }
    }
    model
}

/// The paper's programme is stopped once it has had 12 times our time, or 5 seconds if that is more.
pub fn mapping() {
    let physical = coronet().physical_layer().to_spec();
    for (routers, links, connectivity) in [(15, 30, 2), (22, 44, 2), (15, 30, 1), (22, 44, 1), (15, 19, 1), (15, 21, 1)]
    {
        let network = layer(&physical, links as u64, routers, links, connectivity);
        let (found, seconds) = timed(|| {
            slice::best_mapping(&network, &FailureModel::default(), &Default::default(), &Control::default()).unwrap()
        });
        let probability = slice::survival(&found.network, &FailureModel::default()).unwrap().probability;
        print!(
            "{routers} nodes, {links} links: {probability:.6} in {seconds:.2} s with {:?}, proved: {}",
            Solver::default(),
            found.proved_optimal
        );
        if Solver::Highs.require().is_ok() {
            let limit = Control::default().with_time_budget(Duration::from_secs_f64((12.0 * seconds).max(5.0)));
            let (solution, baseline) = timed(|| Solver::Highs.solve(&papers_programme(&network), &limit).unwrap());
            assert!((-solution.bound).exp() >= probability - 1e-5);
            let (state, at_least) =
                if solution.status == Status::Optimal { ("proved", "") } else { ("unfinished", "over ") };
            print!("; the paper's programme {state} after {baseline:.1} s; {at_least}{:.0}x", baseline / seconds);
        }
        println!();
    }
}
