//! The rerouting paper's study, and planning at its largest scale.

use std::collections::BTreeSet;
use std::time::Duration;

use crosscut::Control;
use crosscut::network::{Network, NetworkSpec};
use crosscut::planning::{self, MoveMethod, Objective, Options, Plan, RouteMethod};
use crosscut::reliability::{PolynomialMethod, Structure, Variables};
use num_bigint::BigUint;

use crate::instances::{coronet, nsfnet29, qwest_scale, study_instance, uniform};
use crate::scalar::{Scalar, subsets};
use crate::support::{fastest, pool, timed, with_peak_memory};

fn reroute(network: &Network, method: MoveMethod, kicks: Option<usize>, control: &Control) -> Plan {
    planning::reroute(network, method, &Options { kicks, ..Options::default() }, control).unwrap()
}

/// Prints one row of the study, and returns each result's whole cut vector.
fn tabulate(name: &str, physical: &NetworkSpec, count: u64, method: impl Fn(&Network) -> Plan) -> Vec<Vec<BigUint>> {
    let (mut vectors, mut seconds, mut reached, mut unreliability, mut hops, mut finished) =
        (Vec::new(), 0.0, 0, 0.0, 0.0, 0);
    let p = uniform(0.01).fibre_unavailability.unwrap();
    for network in (0..count).map(|number| study_instance(physical, number)) {
        let (plan, took) = timed(|| method(&network));
        let structure = Structure::new(&plan.network, &[], Variables::Fibres).unwrap();
        let polynomial =
            structure.polynomial(PolynomialMethod::Auto, &Default::default(), &Control::default()).unwrap();
        (seconds, reached, finished) =
            (seconds + took, reached + u32::from(plan.after.min_cut >= Some(4)), finished + u32::from(plan.finished));
        unreliability += polynomial.evaluate(p, p).unreliability.value;
        hops += plan.after.hops as f64 / network.links().len() as f64;
        vectors.push(polynomial.cut_vector().map(|count| count.value.clone()).collect());
    }
    let each = |sum: f64| sum / count as f64;
    println!(
        "{name:22} min cut 4 in {reached:3} of {count}; unreliability at p = 0.01 {:.2e}; {:.2} hops; {:8.1} ms; {finished} finished",
        each(unreliability),
        each(hops),
        1e3 * each(seconds)
    );
    vectors
}

pub fn study() {
    let (physical, control) = (nsfnet29(), Control::default());
    tabulate("shortest paths", &physical, 350, |network| {
        planning::route(network, RouteMethod::FewestHops, &Options::default(), &control).unwrap()
    });
    let [_, _, paper] = [1, 10, 100].map(|k| {
        tabulate(&format!("Shortest_{k}"), &physical, 350, |network| {
            reroute(network, MoveMethod::ShortestPaths { k }, None, &control)
        })
    });
    tabulate("first local optimum", &physical, 350, |network| reroute(network, MoveMethod::Auto, Some(0), &control));
    let own = tabulate("default", &physical, 350, |network| reroute(network, MoveMethod::Auto, None, &control));
    let count = |order| own.iter().zip(&paper).filter(|(own, paper)| own.cmp(paper) == order).count();
    let [better, equal, worse] =
        [std::cmp::Ordering::Less, std::cmp::Ordering::Equal, std::cmp::Ordering::Greater].map(count);
    println!(
        "default against Shortest_100, by whole cut vector: better in {better}, equal in {equal}, worse in {worse}"
    );
    for (number, (own, paper)) in
        own.iter().zip(&paper).enumerate().filter(|(_, (own, paper))| own > paper || own[3] != BigUint::ZERO)
    {
        println!("  instance {number}: default {:?}, Shortest_100 {:?}", &own[..9], &paper[..9]);
    }
}

/// One instance of each size, with 2 seconds for each programme.
pub fn programmes() {
    let (physical, limited) = (nsfnet29(), || Control::default().with_time_budget(Duration::from_secs(2)));
    println!("solver: {:?}", crosscut::solver::Solver::default());
    for method in [RouteMethod::Survive, RouteMethod::McfMinCut, RouteMethod::McfLoadFactor, RouteMethod::Mclst] {
        tabulate(&format!("{method:?}"), &physical, 7, |network| {
            planning::route(network, method, &Options::default(), &limited()).unwrap()
        });
    }
    tabulate("rerouting programme", &physical, 7, |network| {
        reroute(network, MoveMethod::Programme { extra_sizes: 0 }, None, &Control::default())
    });
    tabulate("default", &physical, 7, |network| reroute(network, MoveMethod::Auto, None, &Control::default()));
}

/// The lightest path as a mask, by Dijkstra's algorithm on a small graph.
fn lightest(ends: &[(usize, usize)], weights: &[u64], barred: u32, from: usize, to: usize) -> Option<Vec<usize>> {
    let (mut best, mut done) = ([(u64::MAX, 0); 16], 0_u32);
    best[from].0 = 0;
    while done >> to & 1 == 0 {
        let node = (0..16)
            .filter(|node| done >> node & 1 == 0 && best[*node].0 != u64::MAX)
            .min_by_key(|&node| best[node].0)?;
        done |= 1 << node;
        for (fibre, &(a, b)) in
            ends.iter().enumerate().filter(|&(fibre, &(a, b))| barred >> fibre & 1 == 0 && (a == node || b == node))
        {
            best[a + b - node] = best[a + b - node].min((best[node].0 + weights[fibre], fibre));
        }
    }
    let back = std::iter::successors(Some(to), |&node| {
        (node != from).then(|| ends[best[node].1].0 + ends[best[node].1].1 - node)
    });
    Some(back.filter(|&node| node != from).map(|node| best[node].1).collect::<Vec<_>>().into_iter().rev().collect())
}

/// Yen's 100 lightest paths, as masks.
fn hundred_paths(ends: &[(usize, usize)], weights: &[u64], forbidden: u32, from: usize, to: usize) -> Vec<u32> {
    let weighed = |path: Vec<usize>| (path.iter().map(|&fibre| weights[fibre]).sum::<u64>(), path);
    let mut candidates: BTreeSet<_> = lightest(ends, weights, forbidden, from, to).map(weighed).into_iter().collect();
    let mut found: Vec<Vec<usize>> = Vec::new();
    while let Some((_, last)) = candidates.pop_first().filter(|_| found.len() < 100) {
        found.push(last.clone());
        let (mut barred, mut spur) = (forbidden, from);
        for hops in 0..last.len() {
            barred |= found
                .iter()
                .filter(|path| path.starts_with(&last[..hops]))
                .fold(0, |mask, path| mask | 1 << path[hops]);
            candidates
                .extend(lightest(ends, weights, barred, spur, to).map(|rest| weighed([&last[..hops], &rest].concat())));
            barred |= (0..ends.len())
                .filter(|&fibre| ends[fibre].0 == spur || ends[fibre].1 == spur)
                .fold(0, |mask, fibre| mask | 1 << fibre);
            spur = ends[last[hops]].0 + ends[last[hops]].1 - spur;
        }
    }
    found.iter().map(|path| path.iter().fold(0, |mask, fibre| mask | 1 << fibre)).collect()
}

/// Shortest_100 as the paper describes it: for each link, classify every set of d and d − 1 fibres, and
/// make the best move of all links until none gains. Returns the min cut reached.
fn scalar_shortest_100(network: &Network) -> usize {
    let (mut scalar, ends): (_, Vec<_>) =
        (Scalar::<u32>::new(network), network.fibres().iter().map(|fibre| (fibre.a.0, fibre.b.0)).collect());
    loop {
        let d = (1..).find(|&size| scalar.count(29, size) > 0).unwrap();
        let offer = |link: usize| {
            let (mut forbidden, mut sets) = (0, Vec::new());
            subsets(29, d - 1, 0, &mut |set| forbidden |= if scalar.parts(set, link) == (2, true) { set } else { 0 });
            subsets(29, d, 0, &mut |set| sets.extend((scalar.parts(set, link) == (2, true)).then_some(set)));
            let weights: Vec<u64> =
                (0..29).map(|fibre| 1 + 64 * sets.iter().filter(|&set| set >> fibre & 1 == 1).count() as u64).collect();
            let (cost, (from, to)) = (
                |route: u32| sets.iter().filter(|&set| set & route != 0).count(),
                network.ends(&network.links()[link]),
            );
            let best =
                hundred_paths(&ends, &weights, forbidden, from.0, to.0).into_iter().min_by_key(|&route| cost(route))?;
            Some((cost(scalar.links[link].2).saturating_sub(cost(best)), link, best))
        };
        match (0..network.links().len()).filter_map(offer).max() {
            Some((1.., link, route)) => scalar.links[link].2 = route,
            _ => return d,
        }
    }
}

pub fn descent() {
    let physical = nsfnet29();
    let descend = |network: &Network| reroute(network, MoveMethod::Auto, Some(0), &Control::default()).after.min_cut;
    // Taking turns exposes all three to the same changes in the machine's speed.
    let (mut seconds, mut min_cuts) = ([0.0; 3], [0; 3]);
    for network in (0..21).map(|number| study_instance(&physical, number)) {
        let own = |threads| pool(threads).install(|| fastest(|| descend(&network).unwrap()));
        for (at, (min_cut, took)) in [fastest(|| scalar_shortest_100(&network)), own(1), own(2)].into_iter().enumerate()
        {
            (seconds[at], min_cuts[at]) = (seconds[at] + took, min_cuts[at] + min_cut);
        }
    }
    let names = ["scalar Shortest_100", "first local optimum with its plan, one core", "the same on two cores"];
    for (at, name) in names.iter().enumerate() {
        let (each, min_cut) = (1e3 * seconds[at] / 21.0, min_cuts[at] as f64 / 21.0);
        println!("{name}: {each:.2} ms ({:.0}x) and min cut {min_cut:.2}, mean of 21", seconds[0] / seconds[at]);
    }
}

pub fn large() {
    let network = qwest_scale();
    let scalar = Scalar::<u128>::new(&network);
    let (_, pass) = fastest(|| scalar.count(80, 4));
    let real = Options { objective: Objective::Unreliability, ..Options::default() };
    for (name, network, options) in [
        ("80 fibres, 101 links", network, Options::default()),
        ("CORONET", coronet(), Options::default()),
        ("CORONET by unreliability", coronet(), real),
    ] {
        let ((plan, seconds), memory) = with_peak_memory(|| {
            timed(|| planning::reroute(&network, MoveMethod::Auto, &options, &Control::default()).unwrap())
        });
        let show = |standing: &planning::Standing| {
            format!(
                "{:?}{}",
                standing.counts,
                standing.unreliability.map(|e| format!(" {:.2e}", e.value)).unwrap_or_default()
            )
        };
        println!(
            "{name}: {} to {} (bound {}) in {} moves; {seconds:.2} s, or {:.1} scalar passes over the 4-sets of 80 fibres; process peak {memory:.0} MB",
            show(plan.before.as_ref().unwrap()),
            show(&plan.after),
            show(&plan.bound),
            plan.steps.len(),
            seconds / pass
        );
    }
}
