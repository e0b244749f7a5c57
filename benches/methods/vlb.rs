//! The closed form for a VLB mesh against the paper's bounds.

use crosscut::Control;
use crosscut::network::{NetworkSpec, SiteId};
use crosscut::vlb::{self, Mesh, Sizing, Summation};

use crate::instances::uniform;
use crate::support::fastest;
use crate::support::networks::{build, graph, grid};

fn mesh(spec: &NetworkSpec, sites: impl Iterator<Item = usize>) -> Mesh {
    Mesh::on_sites(&build(spec), &sites.map(SiteId).collect::<Vec<_>>(), &Control::default()).unwrap()
}

pub fn closed_form() {
    let (model, control) = (uniform(1e-3), Control::default());
    let exact = |mesh: &Mesh| {
        fastest(|| {
            vlb::unavailability(mesh, &model, &Sizing::Tolerate(1), &Default::default(), &control).unwrap().value
        })
    };
    // COST239's size: 11 sites, each joined to the next two, and four chords.
    let ends: Vec<_> = (0..11)
        .flat_map(|at| [(at, (at + 1) % 11), (at, (at + 2) % 11)])
        .chain((0..4).map(|at| (at, at + 5)))
        .collect();
    let nine = mesh(&graph(11, &ends), 0..9);
    // Level 4 sums the joint failures of up to five links: the paper's m' = 5 and m'' = 4.
    let ((value, seconds), (bounds, baseline)) =
        (exact(&nine), fastest(|| vlb::bounds(&nine, &model, Some(4), Summation::TermByTerm, &control).unwrap()));
    assert!(bounds.lower <= value && value <= bounds.upper);
    println!(
        "9 nodes on 26 fibres: {value:.6e} in {:.1} µs; bounds to Z_5 in {:.0} ms; {:.0}x",
        1e6 * seconds,
        1e3 * baseline,
        baseline / seconds
    );
    for nodes in [10, 25, 50, 100] {
        let mesh = mesh(&grid(15, 15), (0..nodes).map(|at| at * 113 % 225));
        let (hops, seconds) =
            (mesh.network().links().iter().map(|link| link.route.len()).sum::<usize>(), exact(&mesh).1);
        println!(
            "{nodes} nodes, {hops} fibres in routes: {:.0} µs, {:.1} ns for each",
            1e6 * seconds,
            1e9 * seconds / hops as f64
        );
    }
}
