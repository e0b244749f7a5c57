//! Seeded random networks, and a few with known answers.

use crosscut::network::{
    FailureData, FibreSpec, LinkSpec, LogicalSpec, Network, NetworkSpec, RiskGroupSpec, RouterSpec, Site,
};
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
pub use rand_xoshiro::Xoshiro256PlusPlus as Random;

pub fn random(seed: u64) -> Random {
    Random::seed_from_u64(seed)
}

pub fn build(spec: &NetworkSpec) -> Network {
    Network::new(spec).unwrap()
}

/// Sites `s0`, `s1`, ... and fibres `f0`, `f1`, ...
pub fn graph(sites: usize, ends: &[(usize, usize)]) -> NetworkSpec {
    let fibre =
        |(at, (a, b)): (usize, &(usize, usize))| FibreSpec::between(format!("f{at}"), format!("s{a}"), format!("s{b}"));
    NetworkSpec {
        sites: (0..sites).map(|at| Site::named(format!("s{at}"))).collect(),
        fibres: ends.iter().enumerate().map(fibre).collect(),
        ..NetworkSpec::default()
    }
}

pub fn ring(sites: usize) -> NetworkSpec {
    graph(sites, &(0..sites).map(|at| (at, (at + 1) % sites)).collect::<Vec<_>>())
}

pub fn grid(rows: usize, columns: usize) -> NetworkSpec {
    let right = (0..rows * columns).filter(|at| at % columns + 1 < columns).map(|at| (at, at + 1));
    graph(rows * columns, &right.chain((0..(rows - 1) * columns).map(|at| (at, at + columns))).collect::<Vec<_>>())
}

/// A random tree with extra fibres, some of them parallel. Every fibre has a length and an unavailability.
pub fn physical(random: &mut Random, sites: usize, fibres: usize) -> NetworkSpec {
    let mut ends: Vec<(usize, usize)> = (1..sites).map(|site| (random.random_range(0..site), site)).collect();
    while ends.len() < fibres {
        let (a, step) = (random.random_range(0..sites), random.random_range(1..sites));
        ends.push((a, (a + step) % sites));
    }
    let mut spec = graph(sites, &ends);
    for fibre in &mut spec.fibres {
        fibre.length_km = Some(f64::from(random.random_range(10..500)));
        fibre.failure = FailureData::unavailable(0.3 * 10_f64.powf(-3.0 * random.random::<f64>()));
    }
    spec
}

/// A random simple path.
pub fn wander(random: &mut Random, spec: &NetworkSpec, from: &str, to: &str) -> Vec<String> {
    let mut fibres: Vec<&FibreSpec> = spec.fibres.iter().collect();
    fibres.shuffle(random);
    let mut reached = vec![(from, Vec::new())];
    loop {
        if let Some((_, route)) = reached.iter().find(|(site, _)| *site == to) {
            return route.clone();
        }
        for (fibre, a, b) in fibres.iter().flat_map(|f| [(f, &f.a, &f.b), (f, &f.b, &f.a)]) {
            let known = |name: &String| reached.iter().position(|(site, _)| site == name);
            if let (Some(at), None) = (known(a), known(b)) {
                reached.push((b, [reached[at].1.clone(), vec![fibre.id.clone()]].concat()));
            }
        }
    }
}

/// Puts routers at distinct sites, on a ring of links with chords, all routed at random.
pub fn with_layer(random: &mut Random, mut spec: NetworkSpec, routers: usize, links: usize) -> NetworkSpec {
    let mut sites: Vec<String> = spec.sites.iter().map(|site| site.id.clone()).collect();
    sites.shuffle(random);
    let mut link = |at: usize| {
        let a = if at < routers { at } else { random.random_range(0..routers) };
        let b = (a + if at < routers { 1 } else { random.random_range(1..routers) }) % routers;
        let route = wander(random, &spec, &sites[a], &sites[b]);
        LinkSpec { route, ..LinkSpec::between(format!("l{at}"), format!("r{a}"), format!("r{b}")) }
    };
    let links = (0..links).map(&mut link).collect();
    let routers = (0..routers).map(|at| RouterSpec { id: format!("r{at}"), site: sites[at].clone() }).collect();
    spec.logical = Some(LogicalSpec { routers, links });
    spec
}

pub fn layered(seed: u64, sites: usize, fibres: usize, routers: usize, links: usize) -> NetworkSpec {
    let mut random = random(seed);
    let spec = physical(&mut random, sites, fibres);
    with_layer(&mut random, spec, routers, links)
}

/// Makes up to two sites fail, and adds up to two risk groups.
pub fn add_sites_and_groups(random: &mut Random, spec: &mut NetworkSpec) {
    let sites = spec.sites.len();
    for _ in 0..random.random_range(0..3) {
        spec.sites[random.random_range(0..sites)].failure = FailureData::unavailable(0.02 * random.random::<f64>());
    }
    for at in 0..random.random_range(0..3) {
        spec.risk_groups.push(RiskGroupSpec {
            id: format!("g{at}"),
            fibres: spec.fibres.iter().filter(|_| random.random_bool(0.25)).map(|f| f.id.clone()).collect(),
            sites: spec.sites.iter().filter(|_| random.random_bool(0.08)).map(|s| s.id.clone()).collect(),
            failure: FailureData::unavailable(0.05 * random.random::<f64>()),
        });
    }
}

/// A network of at most 15 risks, with anything that the model allows: one layer or two, failing
/// sites, risk groups, two routers at a site, certain risks, a layer that is cut already.
pub fn anything(seed: u64) -> NetworkSpec {
    let mut random = random(seed);
    let sites = random.random_range(2..8);
    let fibres = random.random_range(sites..12);
    let mut spec = physical(&mut random, sites, fibres);
    if random.random_bool(0.75) {
        let routers = random.random_range(2..=sites);
        let links = random.random_range(routers - 1..3 * routers);
        spec = with_layer(&mut random, spec, routers, links);
        let logical = spec.logical.as_mut().unwrap();
        if random.random_bool(0.2) {
            logical.routers.push(RouterSpec { id: "twin".into(), site: logical.routers[0].site.clone() });
            logical.links.extend(random.random_bool(0.8).then(|| LinkSpec::between("patch", "r0", "twin")));
        }
    }
    add_sites_and_groups(&mut random, &mut spec);
    if random.random_bool(0.2) {
        spec.fibres[0].failure = FailureData::unavailable(f64::from(random.random_range(0..2)));
    }
    spec
}

/// The two routings of a triangle in Lee, Lee and Modiano's first figure: disjoint, and through a hub.
pub fn triangles() -> [NetworkSpec; 2] {
    let physical = graph(7, &[(0, 3), (3, 1), (1, 4), (4, 2), (2, 5), (5, 0), (0, 6), (1, 6), (2, 6)]);
    [[[0, 1], [2, 3], [4, 5]], [[6, 7], [7, 8], [8, 6]]].map(|routes| {
        let link = |at: usize| LinkSpec {
            route: routes[at].map(|fibre| format!("f{fibre}")).into(),
            ..LinkSpec::between(format!("l{at}"), format!("s{at}"), format!("s{}", (at + 1) % 3))
        };
        NetworkSpec {
            logical: Some(LogicalSpec { routers: Vec::new(), links: (0..3).map(link).collect() }),
            ..physical.clone()
        }
    })
}
