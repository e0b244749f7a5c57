//! Seeded random networks with every kind of recovery, and demands of every kind.

use std::ops::RangeInclusive;

use crosscut::network::{Bundle, Demand, Details, FailureData, LinkSpec, NetworkSpec, Rating, RouterSpec};
use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

use crate::oracle::Plain;
use crate::support::networks::{Random, add_sites_and_groups, physical, random, with_layer};
use crate::support::oracle::site_of;
use crate::support::recovery::{ramble, recovering, with_routes};

type Case = (NetworkSpec, Details);

/// The routers of a larger network, and the risks that are sometimes down in it. The oracle tries every set of those.
const LARGER_ROUTERS: RangeInclusive<usize> = 6..=10;
const UNCERTAIN_RISKS: usize = 8;
/// Each needs distances of another width in the kernel.
const METRICS: [&[u32]; 4] = [&[1], &[1, 2, 3], &[999, 1000, 1999], &[70_001, 140_002, 5]];

/// Up to five routers, on fibres that can all fail.
pub fn carrying(seed: u64) -> Case {
    with_traffic(recovering(seed), &mut random(seed ^ 1), 1..=7)
}

/// Six to ten routers, on fibres of which only a few can fail.
pub fn carrying_larger(seed: u64) -> Case {
    with_traffic(recovering_larger(&mut random(seed)), &mut random(seed ^ 1), 4..=12)
}

/// One or the other, equally often.
pub fn carrying_of_either_size(seed: u64) -> Case {
    if random(seed ^ 2).random_bool(0.5) { carrying_larger(seed) } else { carrying(seed) }
}

/// Most demands get rates for so many slots, with their old ones as their peaks.
pub fn with_series(mut case: Case, slots: usize, seed: u64) -> Case {
    let mut random = random(seed ^ 3);
    for (at, demand) in case.1.traffic.demands.iter_mut().enumerate() {
        if at == 0 || random.random_bool(0.8) {
            demand.rates = (0..slots).map(|_| demand.rate * f64::from(random.random_range(0..5)) / 4.0).collect();
            demand.rates[random.random_range(0..slots)] = demand.rate;
        }
    }
    case
}

/// A third of them have a short series.
pub fn carrying_perhaps_series(seed: u64) -> Case {
    let case = carrying_of_either_size(seed);
    if random(seed ^ 4).random_ratio(1, 3) { with_series(case, 3, seed) } else { case }
}

fn recovering_larger(random: &mut Random) -> Case {
    // A ring of routers with chords. The last router may share the first one's site.
    let routers = random.random_range(LARGER_ROUTERS);
    let has_twin = random.random_bool(0.2);
    let on_ring = routers - usize::from(has_twin);
    let sites = on_ring + random.random_range(0..3);
    let fibres = sites + random.random_range(3..8);
    let links = on_ring + random.random_range(1..6);
    let fibre_layer = physical(random, sites, fibres);
    let mut spec = with_layer(random, fibre_layer, on_ring, links);
    if has_twin {
        let layer = spec.logical.as_mut().unwrap();
        layer.routers.push(RouterSpec { id: "twin".into(), site: layer.routers[0].site.clone() });
        layer.links.push(LinkSpec::between("patch", "r0", "twin"));
    }

    let bundles = (0..random.random_range(0..3)).map(|link| bundle_around(random, &mut spec, link)).collect();
    add_sites_and_groups(random, &mut spec);
    keep_few_risks_uncertain(random, &mut spec);
    let mut details = with_routes(random, &spec);
    details.bundles = bundles;
    (spec, details)
}

/// Adds links beside one, on routes of their own, and bundles them with it.
fn bundle_around(random: &mut Random, spec: &mut NetworkSpec, link: usize) -> Bundle<String> {
    let first = spec.logical.as_ref().unwrap().links[link].clone();
    let mut members = vec![first.id.clone()];
    for copy in 0..random.random_range(1..4) {
        let (a, b) = if copy == 1 { (&first.b, &first.a) } else { (&first.a, &first.b) };
        let route = ramble(random, spec, &site_of(spec, a), &site_of(spec, b));
        let id = format!("{}.{copy}", first.id);
        spec.logical.as_mut().unwrap().links.push(LinkSpec { route, ..LinkSpec::between(&id, a, b) });
        members.push(id);
    }
    let needed = random.random_range(1..=members.len());
    Bundle::new(format!("lag {}", first.id), members, needed)
}

/// The sites and groups that fail keep doing so. Some fibres make up the number, and the others never fail.
fn keep_few_risks_uncertain(random: &mut Random, spec: &mut NetworkSpec) {
    let failing_sites = spec.sites.iter().filter(|site| site.failure.unavailability.is_some()).count();
    let failing_fibres = UNCERTAIN_RISKS - failing_sites - spec.risk_groups.len();
    let mut fibres: Vec<_> = spec.fibres.iter_mut().collect();
    fibres.shuffle(random);
    for fibre in fibres.into_iter().skip(failing_fibres) {
        fibre.failure = FailureData::unavailable(0.0);
    }
}

/// Whole lengths, rates and capacities make many a delay or load equal its limit.
fn with_traffic((mut spec, mut details): Case, random: &mut Random, demands: RangeInclusive<usize>) -> Case {
    for fibre in &mut spec.fibres {
        fibre.length_km = Some(f64::from(random.random_range(1..6) * 100));
    }

    // The members of a bundle take the metric of its first.
    let layer = spec.logical.as_ref().unwrap();
    let metrics = METRICS.choose(random).unwrap();
    let has_capacities = random.random_bool(0.85);
    // More demands, on longer paths, need more capacity and more time.
    let scale = if layer.routers.len() < *LARGER_ROUTERS.start() { 1.0 } else { 2.0 };
    for link in &layer.links {
        let capacity = has_capacities.then(|| scale * f64::from(random.random_range(0..14)));
        let first = layer.links.iter().position(|other| link.id.split('.').next() == Some(&other.id)).unwrap();
        let drawn = metrics.choose(random).copied();
        let metric = details.traffic.links.get(first).map_or(drawn, |rating| rating.metric);
        details.traffic.links.push(Rating::new(capacity, metric));
    }

    for at in 0..random.random_range(demands) {
        let ends: Vec<String> = layer.routers.sample(random, 3).map(|router| router.id.clone()).collect();
        let rate = f64::from(random.random_range(0..7));
        let mut demand = Demand::new(format!("d{at}"), ends[0].clone(), ends[1].clone(), rate);
        if random.random_bool(0.2) {
            demand.other_targets = ends[2..].to_vec();
        } else if random.random_bool(0.3) {
            demand.paths = (0..2).filter_map(|_| path(random, &layer.links, &ends[0], &ends[1])).collect();
        }
        demand.max_delay_ms = random.random_bool(0.3).then(|| scale * f64::from(random.random_range(2..14)) / 2.0);
        details.traffic.demands.push(demand);
    }
    (spec, details)
}

/// A random path over logical links, unless it runs into a dead end.
fn path(random: &mut Random, links: &[LinkSpec], from: &String, to: &String) -> Option<Vec<String>> {
    let mut passed = vec![from];
    let mut path = Vec::new();
    while passed.last() != Some(&to) {
        let steps = links.iter().flat_map(|link| [(link, &link.a, &link.b), (link, &link.b, &link.a)]);
        let open: Vec<_> =
            steps.filter(|(_, tail, head)| passed.last() == Some(tail) && !passed.contains(head)).collect();
        let (link, _, next) = open.choose(random)?;
        path.push(link.id.clone());
        passed.push(next);
    }
    Some(path)
}

#[test]
fn the_larger_networks_reach_ten_routers_with_few_states_and_every_cause() {
    let mut routers = std::collections::BTreeSet::new();
    let mut outcomes = std::collections::BTreeSet::new();
    for seed in 0..20 {
        let plain = Plain::new(&carrying_larger(seed));
        routers.insert(plain.network.routers.len());
        assert!(plain.possible_states().len() <= 1 << UNCERTAIN_RISKS);
        for failed in plain.states_with_at_most(1) {
            outcomes.extend(plain.state(failed).unserved);
        }
    }
    assert!(routers.into_iter().eq(LARGER_ROUTERS));
    // Served, and each of the three causes.
    assert_eq!(outcomes.len(), 4, "{outcomes:?}");
}
