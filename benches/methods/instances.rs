//! Seeded instances over real maps, of the sizes that the papers use.

use crosscut::Control;
use crosscut::formats;
use crosscut::network::{FailureModel, FibreSpec, LinkSpec, LogicalSpec, Network, NetworkSpec, Probability};
use crosscut::planning::{self, RouteMethod};
use crosscut::reliability::min_cut;
use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

use crate::support::networks::{Random, build, graph, random};
use crate::support::python;

pub fn uniform(p: f64) -> FailureModel {
    FailureModel::uniform(Probability::new("p", p).unwrap())
}

fn read(text: &str) -> Network {
    formats::read(text.as_bytes(), &Default::default()).unwrap().network
}

pub fn coronet() -> Network {
    read(include_str!("../../examples/coronet.json"))
}

pub fn sndlib() -> Vec<(String, Network)> {
    let named = |line: &str| line.split_once(' ').map(|(name, text)| (name.to_owned(), read(text))).unwrap();
    python("graphillion_baseline.py", &["maps"]).lines().map(named).collect()
}

fn connectivity(spec: &NetworkSpec) -> usize {
    min_cut(&build(spec), &[], &Control::default()).unwrap().unwrap()
}

/// Joins nodes of least degree, at random, until there are `count` edges.
fn fill(
    random: &mut Random,
    nodes: usize,
    mut ends: Vec<(usize, usize)>,
    count: usize,
    spread: usize,
) -> Vec<(usize, usize)> {
    while ends.len() < count {
        let mut order: Vec<usize> = (0..nodes).collect();
        order.shuffle(random);
        order.sort_by_key(|node| ends.iter().filter(|(a, b)| a == node || b == node).count().min(spread));
        let is_free = |(a, b): &(usize, usize)| !ends.contains(&(*a, *b)) && !ends.contains(&(*b, *a));
        let pair = (0..nodes)
            .flat_map(|i| (i + 1..nodes).map(move |j| (i, j)))
            .map(|(i, j)| (order[i], order[j]))
            .find(is_free);
        ends.push(pair.unwrap());
    }
    ends
}

/// A map with fibres added until it has `fibres` and connectivity 4.
fn raised(map: &Network, fibres: usize) -> NetworkSpec {
    let (sites, mut random) = (map.sites().len(), random(4));
    let own: Vec<_> = map.fibres().iter().map(|fibre| (fibre.a.0, fibre.b.0)).collect();
    std::iter::repeat_with(|| graph(sites, &fill(&mut random, sites, own.clone(), fibres, 4)))
        .find(|spec| connectivity(spec) >= 4)
        .unwrap()
}

pub fn nsfnet29() -> NetworkSpec {
    raised(&read(include_str!("../../examples/nsfnet.json")), 29)
}

/// SNDlib's janos-us-ca with 80 fibres, under 20 routers and 101 links.
pub fn qwest_scale() -> Network {
    let map = sndlib().into_iter().find(|(name, _)| name == "janos-us-ca").unwrap().1;
    layer(&raised(&map, 80), 1, 20, 101, 4)
}

/// A random logical layer of at least this connectivity, on the fewest hops.
pub fn layer(physical: &NetworkSpec, seed: u64, routers: usize, links: usize, least: usize) -> Network {
    let mut random = random(seed);
    let mut draw = || fill(&mut random, routers, Vec::new(), links, least);
    let ends = std::iter::repeat_with(&mut draw).find(|ends| connectivity(&graph(routers, ends)) >= least).unwrap();
    let sites: Vec<_> = physical.sites.sample(&mut random, routers).collect();
    let link =
        |(at, &(a, b)): (usize, &(usize, usize))| LinkSpec::between(format!("l{at}"), &sites[a].id, &sites[b].id);
    let logical = LogicalSpec { routers: Vec::new(), links: ends.iter().enumerate().map(link).collect() };
    let unrouted = build(&NetworkSpec { logical: Some(logical), ..physical.clone() });
    planning::route(&unrouted, RouteMethod::FewestHops, &Default::default(), &Control::default()).unwrap().network
}

/// One of the paper's layers: 4-connected, with 6 to 12 routers and 13 to 38 links.
pub fn study_instance(physical: &NetworkSpec, number: u64) -> Network {
    let routers = 6 + (number % 7) as usize;
    let most = (routers * (routers - 1) / 2).min(3 * routers + 2);
    layer(physical, number, routers, random(number).random_range(2 * routers + 1..=most), 4)
}

pub fn twelve_routers() -> Network {
    layer(&nsfnet29(), 12, 12, 30, 4)
}

/// A square lattice with a tenth of its fibres missing, under a router for every 20 fibres, each linked to
/// its nearest three.
pub fn continent(fibres: usize) -> Network {
    let (side, mut random) = (((fibres as f64 / 1.8).sqrt() + 1.0) as usize, random(7));
    let mut spec = crate::support::networks::grid(side, side);
    let is_inner =
        |fibre: &FibreSpec| fibre.a[1..].parse::<usize>().is_ok_and(|at| at % side % 2 == 1 && at / side % 2 == 1);
    spec.fibres.retain(|fibre| !is_inner(fibre) || random.random_bool(0.6));
    let sites: Vec<usize> =
        (0..side * side).collect::<Vec<_>>().sample(&mut random, (fibres / 20).max(10)).copied().collect();
    let apart = |a: usize, b: usize| (a % side).abs_diff(b % side) + (a / side).abs_diff(b / side);
    let mut links = Vec::new();
    for (at, &site) in sites.iter().enumerate() {
        let mut earlier = sites[..at].to_vec();
        earlier.sort_by_key(|&other| apart(site, other));
        links.extend(
            earlier
                .iter()
                .take(3)
                .map(|other| LinkSpec::between(format!("{site}-{other}"), format!("s{site}"), format!("s{other}"))),
        );
    }
    spec.logical = Some(LogicalSpec { routers: Vec::new(), links });
    planning::route(&build(&spec), RouteMethod::FewestHops, &Default::default(), &Control::default()).unwrap().network
}
