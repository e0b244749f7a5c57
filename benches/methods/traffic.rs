//! The traffic kernel and whole answers, against the scalar baseline and NetGraph.

use crosscut::Control;
use crosscut::engine::InstructionSet;
use crosscut::network::{Demand, FailureData, FibreId, LinkSpec, LogicalSpec, Network, NetworkSpec, Risk};
use crosscut::traffic::{self, Options};
use rand::RngExt;
use rand::seq::index::sample;

use crate::support::germany::{UNAVAILABILITY_PER_KM, asking, germany50, sized};
use crate::support::networks::{build, grid, random};
use crate::support::{fastest, in_processor_time, pool, python, timed, with_peak_memory};
use crate::traffic_baseline::Scalar;

pub fn kernel() {
    let (network, mut random) = (germany50(), random(1));
    let states: Vec<Vec<usize>> =
        (0..12_800).map(|at| sample(&mut random, network.links().len(), 2 + at % 2).into_vec()).collect();
    let risks: Vec<Vec<Risk>> =
        states.iter().map(|down| down.iter().map(|&at| Risk::Fibre(FibreId(at))).collect()).collect();
    let mut scalar = Scalar::new(&network);
    let (sets, mut least) = (InstructionSet::available(), std::collections::HashMap::new());
    let mut note = |name: &'static str, seconds: f64| {
        least.entry(name).and_modify(|least: &mut f64| *least = least.min(seconds)).or_insert(seconds);
    };
    // They take turns, since the speed of a shared machine drifts.
    for _ in 0..4 {
        let (unserved, seconds) = in_processor_time(|| {
            let mut unserved = 0;
            states.iter().for_each(|down| scalar.judge(down, |_| unserved += 1));
            unserved
        });
        note("Scalar baseline", seconds);
        for instructions in InstructionSet::available() {
            let control = Control::default().with_instruction_set(instructions);
            let judge = || traffic::outcomes(&network, &Options::default(), &risks, &control).unwrap();
            let (outcomes, seconds) = pool(1).install(|| in_processor_time(judge));
            assert_eq!(outcomes.iter().map(|outcome| outcome.unserved.len()).sum::<usize>(), unserved);
            note(instructions.name(), seconds);
        }
    }
    let rate = |name: &str| states.len() as f64 / least[name];
    let demands = network.demands().len();
    println!("germany50 with {demands} demands and two or three fibres down, on one core, in processor time");
    println!("| Method | States a second | Times the baseline | Times slower than {} |", sets[0].name());
    println!("|---|---|---|---|");
    let row = |name: &str, own: f64| {
        println!("| {name} | {own:.1} | {:.4} | {:.1} |", own / rate("Scalar baseline"), rate(sets[0].name()) / own);
    };
    for line in python("netgraph_baseline.py", &["time"]).lines() {
        let (name, states_a_second) = line.split_once('\t').unwrap();
        row(name, states_a_second.parse().unwrap());
    }
    for name in ["Scalar baseline"].into_iter().chain(sets.iter().map(|instructions| instructions.name())) {
        row(name, rate(name));
    }
    if !sets.iter().any(|instructions| instructions.name() == "avx512") {
        println!("This processor has no AVX-512. One that has gets a row for it.");
    }
}

pub fn answer() {
    let (network, (epsilon, resolution)) = (germany50(), (0.01, 1e-7));
    let chances: Vec<f64> = network.fibres().iter().map(|fibre| fibre.failure.unavailability.unwrap()).collect();
    let ((states, lower, unseen), baseline) =
        timed(|| Scalar::new(&network).likeliest_first(&chances, epsilon, resolution));
    println!("Every demand of germany50 within {epsilon} or {resolution:e}");
    println!("| Method | States | Samples | Seconds | Times sooner |\n|---|---|---|---|---|");
    println!("| Baseline, likeliest first | {states} | | {baseline:.2} | |");
    for threads in [1, 2] {
        let evaluate = || traffic::evaluate(&network, &asking(epsilon, resolution), &Control::default()).unwrap();
        let (found, seconds) =
            pool(threads).install(|| (0..4).map(|_| fastest(evaluate)).min_by(|a, b| a.1.total_cmp(&b.1)).unwrap());
        let agrees = |(demand, lower): &(&traffic::DemandAvailability, &f64)| {
            demand.unavailability.upper >= **lower && demand.unavailability.lower <= **lower + unseen
        };
        assert!(
            found.is_accuracy_met && 100 * found.demands.iter().zip(&lower).filter(agrees).count() >= 99 * lower.len()
        );
        println!(
            "| crosscut, {threads} cores | {} | {} | {seconds:.3} | {:.1} |",
            found.states_judged,
            found.samples,
            baseline / seconds
        );
    }
}

/// The same demands in three classes, against one: on a network that is seldom overloaded, and on one that often is.
pub fn classes() {
    let seconds_for = |network: &Network| {
        let evaluate = || traffic::evaluate(network, &asking(0.01, 1e-7), &Control::default()).unwrap();
        (0..5).map(|_| pool(1).install(|| in_processor_time(evaluate)).1).fold(f64::INFINITY, f64::min)
    };
    let network = germany50();
    println!(
        "| Rates, times those that it is sized for | One class, seconds | Three classes, times that | With losses allowed |"
    );
    println!("|---|---|---|---|");
    for scale in [1.0, 1.25] {
        let with = |classes: usize, max_loss: f64| {
            let mut demands = network.describe().1.traffic.demands;
            for (at, demand) in demands.iter_mut().enumerate() {
                demand.rate *= scale;
                demand.priority = (at % classes) as u32;
                demand.max_loss = max_loss;
            }
            seconds_for(&network.with_demands(&demands).unwrap())
        };
        let one = with(1, 0.0);
        println!("| {scale} | {one:.3} | {:.2} | {:.2} |", with(3, 0.0) / one, with(3, 0.01) / one);
    }
}

/// Routers at random sites of a grid of fibres, each linked to its four nearest, with a demand between every two or so.
pub fn backbone(routers: usize, fibres: usize, demands: usize) -> Network {
    let (side, mut random) = ((fibres as f64 / 2.0).sqrt().ceil() as usize, random(5));
    let mut spec: NetworkSpec = grid(side, side);
    for fibre in &mut spec.fibres {
        fibre.length_km = Some(random.random_range(80.0..420.0));
        fibre.failure = FailureData::unavailable(UNAVAILABILITY_PER_KM * fibre.length_km.unwrap());
    }
    let sites = sample(&mut random, side * side, routers).into_vec();
    let apart = |a: usize, b: usize| (a / side).abs_diff(b / side) + (a % side).abs_diff(b % side);
    let mut pairs = std::collections::BTreeSet::new();
    for (at, &site) in sites.iter().enumerate() {
        let mut others = sites.clone();
        others.sort_by_key(|&other| apart(site, other));
        // A link to the nearest earlier router keeps them all joined.
        let earlier = sites[..at].iter().min_by_key(|&&other| apart(site, other));
        pairs.extend(others[1..4].iter().chain(earlier).map(|&other| (site.min(other), site.max(other))));
    }
    let fibre: std::collections::HashMap<[&String; 2], &String> =
        spec.fibres.iter().map(|it| ([&it.a, &it.b], &it.id)).collect();
    let name = |site: usize| &spec.sites[site].id;
    let link = |&(a, b): &(usize, usize)| {
        let (mut at, mut route) = (a, Vec::new());
        while at != b {
            let goes_down = at / side < b / side && (at % side == b % side || random.random_bool(0.5));
            let next = if goes_down {
                at + side
            } else if at % side < b % side {
                at + 1
            } else {
                at - 1
            };
            route.push(fibre[&[name(at.min(next)), name(at.max(next))]].clone());
            at = next;
        }
        LinkSpec { route, ..LinkSpec::between(format!("{a}-{b}"), name(a), name(b)) }
    };
    let links = pairs.iter().map(link).collect();
    let demand = |at: usize| {
        let (from, step) =
            (at % routers, 1 + (at / routers * (routers - 1) / demands.div_ceil(routers)) % (routers - 1));
        Demand::new(
            format!("d{at}"),
            name(sites[from]).clone(),
            name(sites[(from + step) % routers]).clone(),
            random.random_range(0.5..8.0),
        )
    };
    let demands: Vec<_> = (0..demands).map(demand).collect();
    let network = build(&spec).with_logical(&LogicalSpec { routers: Vec::new(), links }).unwrap();
    sized(&network.with_demands(&demands).unwrap())
}

pub fn scale() {
    println!("Asked for 5% or 1e-6, with no time budget, on two cores");
    println!(
        "| Routers | Fibres | Links | Demands | Seconds | Peak MB | Met | Median half-width |\n|---|---|---|---|---|---|---|---|"
    );
    for (routers, fibres, demands) in [(60, 340, 3_540), (600, 3_400, 35_400), (1_000, 3_400, 1_000_000)] {
        let network = backbone(routers, fibres, demands);
        let evaluate = || traffic::evaluate(&network, &asking(0.05, 1e-6), &Control::default()).unwrap();
        let ((found, seconds), peak) = with_peak_memory(|| pool(2).install(|| timed(evaluate)));
        let mut widths: Vec<f64> =
            found.demands.iter().map(|it| (it.unavailability.upper - it.unavailability.lower) / 2.0).collect();
        widths.sort_by(f64::total_cmp);
        let (fibres, links, median) = (network.fibres().len(), network.links().len(), widths[demands / 2]);
        println!(
            "| {routers} | {fibres} | {links} | {demands} | {seconds:.1} | {peak:.0} | {} | {median:.1e} |",
            found.is_accuracy_met
        );
    }
}
