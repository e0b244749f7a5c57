//! Joins levels or areas into one graph, whose routers are in the order of their names.
//!
//! One circuit is often in both levels of IS-IS. Counted twice it would seem to protect itself, so two are taken for one
//! unless their addresses differ.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::graph::{End, Graph, Lan, Router};
use super::pairing::Pairing;
use crate::error::Result;
use crate::formats::log::Log;
use crate::formats::notices;

/// Where parts give one link different metrics, the earlier part's count.
pub fn join(mut graphs: Vec<Graph>, log: &mut Log) -> Result<Graph> {
    if graphs.len() > 1 {
        log.warn(notices::IGP_PARTS_JOINED);
    }
    let routers = renumber(&mut graphs);

    let mut links: BTreeMap<[usize; 2], Vec<[End; 2]>> = BTreeMap::new();
    let mut lans = Vec::new();
    for (part, graph) in graphs.into_iter().enumerate() {
        let mut own: BTreeMap<[usize; 2], Vec<[End; 2]>> = BTreeMap::new();
        for mut link in graph.links {
            link.sort_by_key(|end| end.router);
            own.entry([link[0].router, link[1].router]).or_default().push(link);
        }
        for (ends, mut parallel) in own {
            parallel.sort_by_key(|[a, b]| (a.port.address, a.port.index, a.metric, b.metric));
            let known = links.entry(ends).or_default();
            log.meter.spend(known.len())?;
            let new = not_among(parallel, known);
            known.extend(new);
        }
        lans.extend(graph.lans.into_iter().map(|lan| (part, lan)));
    }
    let lans = distinct_lans(lans, log)?;
    Ok(Graph { routers, links: links.into_values().flatten().collect(), lans, ..Graph::default() })
}

/// Lists the routers of all graphs once, and makes their ends refer to that list.
fn renumber(graphs: &mut [Graph]) -> Vec<Router> {
    let mut by_name: BTreeMap<String, Router> = BTreeMap::new();
    for router in graphs.iter().flat_map(|graph| &graph.routers) {
        by_name.entry(router.name.clone()).or_insert_with(|| router.clone()).overload |= router.overload;
    }
    let positions: HashMap<&String, usize> = by_name.keys().zip(0..).collect();
    for Graph { routers, links, lans, .. } in graphs {
        for end in links.iter_mut().flatten().chain(lans.iter_mut().flat_map(|lan| &mut lan.members)) {
            end.router = positions[&routers[end.router].name];
        }
    }
    by_name.into_values().collect()
}

/// Those of the parallel links that cannot be among the `known` ones.
fn not_among(parallel: Vec<[End; 2]>, known: &[[End; 2]]) -> Vec<[End; 2]> {
    let address = |link: &[End; 2]| link[0].port.address;
    let mut pairing = Pairing::new(parallel, known.iter().collect());
    pairing.by(address, |link| address(link));
    pairing.by(|_| Some(()), |link| address(link).is_none().then_some(()));
    pairing.by(|link| address(link).is_none().then_some(()), |_| Some(()));
    pairing.left
}

/// Leaves out each LAN whose members are all on one LAN of another part.
fn distinct_lans(mut lans: Vec<(usize, Lan)>, log: &mut Log) -> Result<Vec<Lan>> {
    for (_, lan) in &mut lans {
        lan.members.sort_by_key(|end| end.router);
    }
    lans.sort_by_cached_key(|(part, lan)| (std::cmp::Reverse(lan.members.len()), *part, lan.name.clone()));

    let mut kept: Vec<Lan> = Vec::new();
    // By router and then by part: the kept LANs that it is on.
    let mut lans_at: HashMap<usize, BTreeMap<usize, Vec<usize>>> = HashMap::new();
    // A kept LAN stands for at most one of each other part.
    let mut used = HashSet::new();
    'lans: for (part, lan) in lans {
        let of_other_parts =
            lans_at.get(&lan.members[0].router).into_iter().flatten().filter(|(other, _)| **other != part);
        for &other in of_other_parts.flat_map(|(_, lans)| lans) {
            log.meter.step()?;
            if lan.members.iter().all(|end| is_on(end, &kept[other])) && used.insert((part, other)) {
                continue 'lans;
            }
        }
        for end in &lan.members {
            lans_at.entry(end.router).or_default().entry(part).or_default().push(kept.len());
        }
        kept.push(lan);
    }
    Ok(kept)
}

fn is_on(end: &End, lan: &Lan) -> bool {
    lan.members
        .binary_search_by_key(&end.router, |member| member.router)
        .is_ok_and(|at| lan.members[at].port.address.zip(end.port.address).is_none_or(|(one, other)| one == other))
}
