//! Contracts, against `traffic`, a plain event simulation and RePyability.

use crosscut::Control;
use crosscut::network::{CreditTier, Demand, FailureData, Network};
use crosscut::reliability::Estimate;
use crosscut::traffic::{self, Changes, ContractTerms, Contracts, Options};
use rand::RngExt;

use crate::support::germany::{asking, germany50};
use crate::support::networks::{build, graph, random};
use crate::support::{in_processor_time, pool, python, timed, with_peak_memory};
use crate::traffic::backbone;
use crate::traffic_baseline::Scalar;

const REPAIR_HOURS: f64 = 12.0;
const TARGET: f64 = 0.9999;
const EPSILON: f64 = 0.05;
const RESOLUTION: f64 = 1e-4;
/// The other simulations run this many periods, and their time for the rest is worked out from that.
const PLAIN_PERIODS: usize = 100_000;
const REPYABILITY_PERIODS: f64 = 1e6;

fn with_target(network: &Network) -> Network {
    let mut changes = Changes::default();
    changes.default_availability = Some(TARGET);
    changes.apply(network).unwrap()
}

fn with_repairs(mut options: Options) -> Options {
    options.model.mttr_hours = Some(REPAIR_HOURS);
    options
}

fn breaches(found: &Contracts) -> impl Iterator<Item = Estimate> {
    found.demands.iter().map(|demand| demand.breach.unwrap())
}

/// The periods that plain simulation needs for a chance, by a normal interval at 99%. That is fewer than a guarantee takes.
fn periods_needed(chance: f64, resolution: f64) -> f64 {
    2.576_f64.powi(2) * chance * (1.0 - chance) / (EPSILON * chance).max(resolution).powi(2)
}

/// One long history that routes again at each event. It gives the contracts in breach, summed over the periods.
fn simulate_plainly(network: &Network, period: f64) -> usize {
    let mut scalar = Scalar::new(network);
    let mut random = random(1);
    let mut wait = |mean: f64| -mean * (1.0 - random.random::<f64>()).ln();
    let shares = network.fibres().iter().map(|fibre| fibre.failure.unavailability.unwrap());
    let up_hours: Vec<f64> = shares.map(|share| REPAIR_HOURS * (1.0 - share) / share).collect();
    let mut next_change: Vec<f64> = up_hours.iter().map(|&mean| wait(mean)).collect();

    let mut down: Vec<usize> = Vec::new();
    let mut unserved: Vec<usize> = Vec::new();
    let mut hours = vec![0.0; network.demands().len()];
    let mut now = 0.0;
    let mut breaches = 0;
    for end in (1..=PLAIN_PERIODS).map(|count| count as f64 * period) {
        while now < end {
            let (fibre, &time) = next_change.iter().enumerate().min_by(|one, other| one.1.total_cmp(other.1)).unwrap();
            for &demand in &unserved {
                hours[demand] += time.min(end) - now;
            }
            now = time.min(end);
            if time < end {
                let was_down = down.contains(&fibre);
                down.retain(|&other| other != fibre);
                down.extend((!was_down).then_some(fibre));
                next_change[fibre] += wait(if was_down { up_hours[fibre] } else { REPAIR_HOURS });
                unserved.clear();
                scalar.judge(&down, |demand| unserved.push(demand));
            }
        }
        breaches += hours.iter().filter(|&&hours| hours > (1.0 - TARGET) * period).count();
        hours.fill(0.0);
    }
    breaches
}

pub fn against_plain_simulation() {
    let network = with_target(&germany50());
    let control = Control::default();
    let one_core = pool(1);
    let usual = with_repairs(Options::default());
    let (_, traffic_seconds) = one_core.install(|| in_processor_time(|| traffic::evaluate(&network, &usual, &control)));
    println!(
        "germany50 at {TARGET}, to {EPSILON} or {RESOLUTION:e}, on one core. `traffic` takes {traffic_seconds:.3} s."
    );
    println!("| Terms | Seconds | Times `traffic` | Met | Stories |\n|---|---|---|---|---|");

    let plain = ContractTerms::default();
    let mut with_credits = plain.clone();
    with_credits.credits = vec![CreditTier::new(0.9999, 0.1), CreditTier::new(0.99, 0.25)];
    with_credits.fee = Some(1.0);
    let mut lognormal = plain.clone();
    lognormal.repair_sigma = Some(0.8);
    let mut with_switching = lognormal.clone();
    with_switching.min_outage_seconds = 120.0;
    with_switching.converge_seconds = 1.0;

    let options = with_repairs(asking(EPSILON, RESOLUTION));
    let mut answers = Vec::new();
    for (name, terms) in [
        ("Plain", &plain),
        ("With credits and ranked risks", &with_credits),
        ("Lognormal repairs", &lognormal),
        ("Also convergence and a shortest outage", &with_switching),
    ] {
        let ask = || traffic::contracts(&network, &options, terms, &control).unwrap();
        let (found, seconds) = one_core.install(|| in_processor_time(ask));
        println!(
            "| {name} | {seconds:.2} | {:.1} | {} | {} |",
            seconds / traffic_seconds,
            found.is_accuracy_met,
            found.samples
        );
        answers.push((found, seconds));
    }

    let (found, seconds) = &answers[0];
    let (simulated, plain_seconds) = in_processor_time(|| simulate_plainly(&network, plain.period_hours));
    let needed = breaches(found).map(|breach| periods_needed(breach.value, RESOLUTION)).fold(0.0, f64::max);
    let all_seconds = plain_seconds * needed / PLAIN_PERIODS as f64;
    println!(
        "Plain simulation: {PLAIN_PERIODS} periods take {plain_seconds:.2} s, so {needed:.0} take {all_seconds:.0} s: {:.0} times as long.",
        all_seconds / seconds
    );
    let expected: f64 = breaches(found).map(|breach| breach.value).sum();
    println!(
        "Contracts in breach in a period: {expected:.2}, and {:.2} in those periods.",
        simulated as f64 / PLAIN_PERIODS as f64
    );
}

pub fn against_repyability() {
    let fibres = [[4000.0, 12.0], [6000.0, 10.0], [9000.0, 8.0]];
    println!("Fibres side by side at {TARGET}, to {EPSILON}, on one core");
    println!(
        "| Fibres | Breach | Exact, s | Simulated, s | RePyability's breach | Its periods needed, s | Times the simulation |"
    );
    println!("|---|---|---|---|---|---|---|");
    for count in [2, 3] {
        let mut spec = graph(2, &vec![(0, 1); count]);
        for (fibre, [up, down]) in spec.fibres.iter_mut().zip(fibres) {
            fibre.failure = FailureData { unavailability: None, mtbf_hours: Some(up), mttr_hours: Some(down) };
        }
        let network =
            with_target(&build(&spec).with_demands(&[Demand::new("d", "s0".into(), "s1".into(), 1.0)]).unwrap());
        let mut terms = ContractTerms::default();
        let run = |terms: &ContractTerms| {
            let ask = || traffic::contracts(&network, &asking(EPSILON, 0.0), terms, &Control::default()).unwrap();
            let (found, seconds) = pool(1).install(|| in_processor_time(ask));
            assert!(found.is_accuracy_met);
            (found.demands[0].breach.unwrap(), seconds)
        };
        let (exact, exact_seconds) = run(&terms);
        terms.always_simulate = true;
        let (simulated, seconds) = run(&terms);
        assert!(exact.exact && (simulated.lower..=simulated.upper).contains(&exact.value));

        let figures = [(1.0 - TARGET) * terms.period_hours, terms.period_hours, REPYABILITY_PERIODS];
        let arguments: Vec<String> = figures.iter().chain(fibres[..count].as_flattened()).map(f64::to_string).collect();
        let output = python("repyability_baseline.py", &arguments.iter().map(String::as_str).collect::<Vec<_>>());
        let (hits, taken) = output.trim().split_once(' ').unwrap();
        let all_seconds = taken.parse::<f64>().unwrap() * periods_needed(exact.value, 0.0) / REPYABILITY_PERIODS;
        println!(
            "| {count} | {:.3e} | {exact_seconds:.4} | {seconds:.4} | {hits} in {REPYABILITY_PERIODS:e} | {all_seconds:.1} | {:.0} |",
            exact.value,
            all_seconds / seconds
        );
    }
}

pub fn scale() {
    println!("At {TARGET}, asked for {EPSILON} or {RESOLUTION:e}, with no time budget, on two cores");
    println!("| Routers | Fibres | Demands | Seconds | Peak MB | Met | Median breach | Median half-width |");
    println!("|---|---|---|---|---|---|---|---|");
    for (routers, fibres, demands) in [(160, 880, 13_240), (440, 880, 13_240), (600, 3_400, 35_400)] {
        let network = with_target(&backbone(routers, fibres, demands));
        let options = with_repairs(asking(EPSILON, RESOLUTION));
        let ask = || traffic::contracts(&network, &options, &ContractTerms::default(), &Control::default()).unwrap();
        let ((found, seconds), peak) = with_peak_memory(|| pool(2).install(|| timed(ask)));
        let median = |figure: fn(Estimate) -> f64| {
            let mut figures: Vec<f64> = breaches(&found).map(figure).collect();
            figures.sort_by(f64::total_cmp);
            figures[demands / 2]
        };
        println!(
            "| {} | {} | {demands} | {seconds:.1} | {peak:.0} | {} | {:.1e} | {:.1e} |",
            network.routers().len(),
            network.fibres().len(),
            found.is_accuracy_met,
            median(|breach| breach.value),
            median(|breach| (breach.upper - breach.lower) / 2.0)
        );
    }
}
