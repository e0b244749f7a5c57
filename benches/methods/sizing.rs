//! Sizing for a target, against the usual rules and against one evaluation.

use crosscut::network::{Demand, Network, Probability, Rating};
use crosscut::traffic::{self, Changes, Options, Purchase, Sizing, Verdict};
use crosscut::{Control, formats};
use rand::RngExt;

use crate::support::germany::{asking, germany50};
use crate::support::networks::random;
use crate::support::{fastest, pool};

const MODULE: f64 = 10.0;
const TARGETS: [f64; 5] = [0.99999, 0.9999, 0.999, 0.99, 0.9];

fn purchase(module: f64) -> Purchase {
    let mut purchase = Purchase::default();
    (purchase.module, purchase.from_scratch) = (module, true);
    purchase
}

fn for_target(network: &Network, target: f64) -> Sizing {
    let target = Some(Probability::new("target", target).unwrap());
    traffic::size_for_targets(network, target, &purchase(MODULE), &Options::default(), &Control::default()).unwrap()
}

fn for_failures(network: &Network, failures: usize, module: f64) -> Sizing {
    traffic::size_for_failures(network, failures, &purchase(module), &Options::default(), &Control::default()).unwrap()
}

/// Whether `traffic` says that every demand meets the target, when asked for 1% of what that allows.
fn meets(network: &Network, target: f64) -> bool {
    let mut changes = Changes::default();
    changes.default_availability = Some(target);
    let options = asking(0.01, 0.01 * (1.0 - target));
    let found = traffic::evaluate(&changes.apply(network).unwrap(), &options, &Control::default()).unwrap();
    found.demands.iter().all(|demand| demand.verdict == Some(Verdict::Meets))
}

fn with_capacities(network: &Network, capacity: impl Fn(usize, f64) -> Option<f64>) -> Network {
    let changed = |(at, it): (usize, Rating)| Rating::new(capacity(at, it.capacity.unwrap_or(0.0)), it.metric);
    network.with_ratings(&network.ratings().into_iter().enumerate().map(changed).collect::<Vec<_>>()).unwrap()
}

fn modules(network: &Network) -> f64 {
    network.ratings().iter().map(|rating| rating.capacity.unwrap() / MODULE).sum()
}

/// CORONET with a demand each way between every two of its 22 routers: on its IP links, and on its fibres alone.
fn coronet() -> [Network; 2] {
    let network = formats::read(include_bytes!("../../examples/coronet.json"), &Default::default()).unwrap().network;
    let (mut random, mut demands) = (random(3), Vec::new());
    let sizes: Vec<f64> = network.routers().iter().map(|_| random.random_range(0.5..3.0)).collect();
    for (from, one) in network.routers().iter().enumerate() {
        for (to, other) in network.routers().iter().enumerate().filter(|&(to, _)| to != from) {
            demands.push(Demand::new(
                format!("{from}>{to}"),
                one.id.clone(),
                other.id.clone(),
                sizes[from] * sizes[to],
            ));
        }
    }
    [network.with_demands(&demands).unwrap(), network.physical_layer().with_demands(&demands).unwrap()]
}

/// The least uniform headroom over single failures that meets the target, in whole percent.
fn least_headroom(network: &Network, target: f64) -> (u32, Network) {
    let loads = for_failures(network, 1, 1e-6).network;
    let with = |percent: u32| {
        with_capacities(&loads, |_, load| {
            Some((load * (1.0 + f64::from(percent) / 100.0) / MODULE - 1e-6).ceil().max(0.0) * MODULE)
        })
    };
    let percents: Vec<u32> = (0..4096).collect();
    let least = percents.partition_point(|&percent| !meets(&with(percent), target)) as u32;
    (least, with(least))
}

pub fn against_rules() {
    println!("In modules of {MODULE}, from scratch");
    println!(
        "| Network | Target | crosscut | Lower bound | Tolerating K | Uniform headroom | Removable |\n|---|---|---|---|---|---|---|"
    );
    let [layered, fibres] = coronet();
    for (name, network) in [("germany50", germany50()), ("CORONET's fibres", fibres), ("CORONET's IP links", layered)] {
        let unlimited = with_capacities(&network, |_, _| None);
        let target = TARGETS.into_iter().find(|&target| meets(&unlimited, target)).unwrap();
        let ours = for_target(&network, target);
        assert!(ours.check.as_ref().unwrap().unproved.is_empty() && ours.beyond_help.is_empty());
        let mut tolerating = (1..).map(|failures| (failures, for_failures(&network, failures, MODULE)));
        let (failures, tolerant) = tolerating.find(|(_, sizing)| meets(&sizing.network, target)).unwrap();
        let (percent, roomy) = least_headroom(&network, target);
        let without =
            |link: usize| with_capacities(&ours.network, |at, own| Some(if at == link { own - MODULE } else { own }));
        let removable = ours.upgrades.iter().filter(|upgrade| meets(&without(upgrade.link.0), target)).count();
        let beside = |cost: f64| format!("{cost:.0} ({:.2} times)", cost / ours.cost);
        println!(
            "| {name} | {target} | {} | {} | K = {failures}: {} | {percent}%: {} | {removable} |",
            ours.cost,
            ours.lower_bound,
            beside(tolerant.cost),
            beside(modules(&roomy)),
        );
    }
}

pub fn against_evaluation() {
    let network = germany50();
    println!("Sizing germany50 from scratch for 0.99999, beside one evaluation of it");
    println!(
        "| Cores | Sizing, s | Evaluations within 1% or 1e-7 | Evaluations within 1% or 1e-6 |\n|---|---|---|---|"
    );
    for threads in [1, 2] {
        let seconds = pool(threads)
            .install(|| (0..3).map(|_| fastest(|| for_target(&network, 0.99999)).1).fold(f64::MAX, f64::min));
        let [fine, usual] = [1e-7, 1e-6].map(|resolution| {
            let evaluate = || traffic::evaluate(&network, &asking(0.01, resolution), &Control::default()).unwrap();
            seconds / pool(threads).install(|| fastest(evaluate).1)
        });
        println!("| {threads} | {seconds:.3} | {fine:.1} | {usual:.1} |");
    }
}
