//! Planning, slices, VLB meshes and the solvers, against exhaustive search on small networks.

mod commands;
mod moves;
mod protect;
mod real_risk;
mod recovery;
mod routes;
mod slices;
mod solvers;
#[path = "../support/mod.rs"]
mod support;
mod vlb;

use crosscut::network::{LinkSpec, NetworkSpec};
use support::networks::{graph, random, with_layer};

/// Every simple path between two sites.
fn paths(spec: &NetworkSpec, from: &str, to: &str) -> Vec<Vec<String>> {
    fn extend(
        spec: &NetworkSpec,
        sites: &mut Vec<String>,
        route: &mut Vec<String>,
        to: &str,
        found: &mut Vec<Vec<String>>,
    ) {
        let here = sites.last().unwrap().clone();
        if here == to {
            return found.push(route.clone());
        }
        for (fibre, a, b) in spec.fibres.iter().flat_map(|f| [(f, &f.a, &f.b), (f, &f.b, &f.a)]) {
            if *a == here && !sites.contains(b) {
                sites.push(b.clone());
                route.push(fibre.id.clone());
                extend(spec, sites, route, to, found);
                sites.pop();
                route.pop();
            }
        }
    }
    let mut found = Vec::new();
    extend(spec, &mut vec![from.into()], &mut Vec::new(), to, &mut found);
    found
}

fn links(spec: &NetworkSpec) -> &[LinkSpec] {
    &spec.logical.as_ref().unwrap().links
}

/// The network with one link on each of its possible routes.
fn reroutings(spec: &NetworkSpec, link: usize) -> Vec<NetworkSpec> {
    let site =
        |id: &String| &spec.logical.as_ref().unwrap().routers.iter().find(|router| router.id == *id).unwrap().site;
    let with = |route| {
        let mut changed = spec.clone();
        changed.logical.as_mut().unwrap().links[link].route = route;
        changed
    };
    paths(spec, site(&links(spec)[link].a), site(&links(spec)[link].b)).into_iter().map(with).collect()
}

/// The network under every possible routing.
fn routings(spec: &NetworkSpec) -> Vec<NetworkSpec> {
    (0..links(spec).len())
        .fold(vec![spec.clone()], |specs, link| specs.iter().flat_map(|spec| reroutings(spec, link)).collect())
}

/// A ring of `sites` with some chords, under a random layer.
fn small(seed: u64, sites: usize, chords: usize, routers: usize, links: usize) -> NetworkSpec {
    let mut random = random(seed);
    let data = support::networks::physical(&mut random, sites, sites + chords + sites);
    let ring: Vec<_> = (0..sites).map(|at| (at, (at + 1) % sites)).collect();
    let mut spec = graph(sites, &ring);
    spec.fibres.extend(data.fibres[sites..sites + chords].iter().cloned());
    spec.fibres
        .iter_mut()
        .zip(&data.fibres)
        .for_each(|(fibre, data)| (fibre.length_km, fibre.failure) = (data.length_km, data.failure));
    with_layer(&mut random, spec, routers, links)
}
