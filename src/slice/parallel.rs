//! Parallel links that make a slice survivable (Theorem 4).
//!
//! Two Steiner trees with no fibre in common carry a logical spanning tree and its twin. Such trees
//! need not exist; but wherever no single fibre parts the sites, each link of the tree can still get a
//! twin on a disjoint route. Either way, twins that turn out not to be needed are then dropped.

use std::sync::Arc;

use petgraph::unionfind::UnionFind;
use rand::RngExt;

use super::MappingOptions;
use super::best_tree::route_inside;
use crate::engine::Control;
use crate::engine::graph::Flows;
use crate::engine::random::stream;
use crate::engine::steiner::Steiner;
use crate::error::{Error, Result, in_time};
use crate::network::{FibreId, LinkId, Network, Route};
use crate::routing::{Constraints, Escape, Fabric, FailureSets, Layout, Lightpath, Search};
use crate::solver::{Model, Status};

/// Whether two Steiner trees on the routers' sites can avoid each other.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Packing {
    /// These two do.
    Found([Vec<FibreId>; 2]),
    /// It is proved that none can.
    Impossible,
    /// Time ran out first.
    Unknown,
}

/// A survivable slice with more links.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Proposal {
    /// The slice with the new links last, and every link on the route that it needs.
    pub network: Network,
    /// The new links, each parallel to one that was there.
    pub added: Vec<LinkId>,
    /// The two trees of Theorem 4.
    pub packing: Packing,
}

/// Adds parallel links until no fibre is critical. `None` if a single fibre parts the routers' sites,
/// so that no links can help.
pub fn propose_parallel_links(
    network: &Network,
    options: &MappingOptions,
    control: &Control,
) -> Result<Option<Proposal>> {
    network.refuse_recovery("a proposal of parallel links")?;
    let (fabric, patient) = (Fabric::new(network, &Constraints::default())?, control.without_time_budget());
    let mut layout = Layout::new(network, &fabric, &Constraints::default())?;
    layout.paths.iter_mut().for_each(|link| link.original = None);
    layout.repair(&fabric.lengths, &patient)?;
    let (singles, existing) = (
        Arc::new(FailureSets::lexicographic(fabric.ends.len(), 2 * layout.paths.len(), 1, &patient)?),
        layout.paths.len(),
    );
    if Search::new(layout.clone(), singles.clone(), &patient).floor() > 0 {
        return Ok(None);
    }
    let packing =
        pack(&layout, options, &control.with_share_of_time(0.5).with_time_budget(std::time::Duration::from_secs(3)))?;
    let all: Vec<usize> = (0..fabric.ends.len()).collect();
    for (link, _) in route_inside(&layout, &all, control)? {
        let (a, b) = layout.ends(link);
        if a == b {
            layout.set(link, Vec::new());
            continue;
        }
        let routes = match &packing {
            Packing::Found(trees) => {
                trees.each_ref().map(|tree| route_on(&fabric, (a, b), |fibre| tree.contains(&FibreId(fibre))))
            }
            _ => disjoint_routes(&fabric, (a, b)),
        };
        let [Some(own), Some(twin)] = routes else {
            return Err(Error::Failed("two disjoint routes were not found".into()));
        };
        layout.set(link, own);
        layout.push(Lightpath::new(layout.paths[link].a, layout.paths[link].b, twin));
    }

    let escape = Escape { effort: 2e7, kicks: 100, patience: usize::MAX, floor: 0, seed: options.seed };
    for twin in (existing..layout.paths.len()).rev() {
        control.report(
            "dropping spare links",
            (layout.paths.len() - twin) as f64 / (layout.paths.len() - existing) as f64,
        );
        let mut fewer = layout.clone();
        fewer.remove(twin);
        let mut search = Search::new(fewer, singles.clone(), control);
        in_time(search.descend().and_then(|()| search.escape(escape)))?;
        if search.scorer.score() == 0 {
            layout = search.layout;
        }
    }
    let mut search = Search::new(layout, singles, control);
    in_time(search.tidy())?;
    Ok(Some(Proposal {
        network: search.layout.to_network(),
        added: (existing..search.layout.paths.len()).map(LinkId).collect(),
        packing,
    }))
}

fn route_on(fabric: &Fabric, (a, b): (usize, usize), usable: impl Fn(usize) -> bool) -> Option<Route> {
    Some(fabric.finder().path(a, b, |fibre| usable(fibre).then_some(1.0))?.into_iter().map(FibreId).collect())
}

/// The two halves of a flow of 2.
fn disjoint_routes(fabric: &Fabric, (a, b): (usize, usize)) -> [Option<Route>; 2] {
    let mut flows = Flows::undirected(fabric.adjacency.nodes(), fabric.ends.iter().copied());
    flows.maximum(a, |site| site == b, 2);
    let mut flow: Vec<f64> = (0..fabric.ends.len()).map(|fibre| flows.along(fibre) as f64).collect();
    [(); 2].map(|()| fabric.take_route((a, b), &mut flow).map(|(route, _)| route))
}

/// Tries random Steiner trees, and then a programme that gives each fibre one of two colours, with
/// both colours in every cut that a solution is found to break.
fn pack(layout: &Layout, options: &MappingOptions, control: &Control) -> Result<Packing> {
    let (fabric, sites, mut random) = (layout.fabric, layout.router_sites(), stream(options.seed, 0));
    let tree_on = |costs: &[f64]| {
        Ok::<_, Error>(
            Steiner::new(fabric.adjacency.nodes(), &fabric.ends, costs, &sites)
                .approximate(control)?
                .map(|tree| tree.edges),
        )
    };
    let only = |usable: &dyn Fn(usize) -> bool| {
        (0..fabric.ends.len()).map(|f| if usable(f) { 1.0 } else { f64::INFINITY }).collect::<Vec<_>>()
    };
    let found = |trees: [Vec<usize>; 2]| Packing::Found(trees.map(|tree| tree.into_iter().map(FibreId).collect()));
    for _ in (0..30).take_while(|_| control.check().is_ok()) {
        let Some(first) = tree_on(&fabric.ends.iter().map(|_| random.random::<f64>()).collect::<Vec<_>>())? else {
            break;
        };
        if let Some(second) = tree_on(&only(&|fibre| first.binary_search(&fibre).is_err()))? {
            return Ok(found([first, second]));
        }
    }

    let mut model = Model::default();
    let colours: Vec<_> = fabric.ends.iter().map(|_| model.binary(0.0)).collect();
    loop {
        let solution = options.solver.solve(&model, control)?;
        match solution.status {
            Status::Infeasible => return Ok(Packing::Impossible),
            Status::Stopped => return Ok(Packing::Unknown),
            Status::Optimal => {}
        }
        let (solution, colours) = (&solution, &colours);
        let sides = [false, true].map(|side| move |fibre: usize| (solution.value(colours[fibre]) > 0.5) == side);
        if let (Some(first), Some(second)) = (tree_on(&only(&sides[0]))?, tree_on(&only(&sides[1]))?) {
            return Ok(found([first, second]));
        }
        for side in sides {
            let mut parts = UnionFind::new(fabric.adjacency.nodes());
            fabric
                .ends
                .iter()
                .enumerate()
                .filter(|(fibre, _)| side(*fibre))
                .for_each(|(_, &(a, b))| _ = parts.union(a, b));
            let apart: std::collections::BTreeSet<usize> = sites.iter().map(|&site| parts.find(site)).collect();
            if apart.len() == 1 {
                continue;
            }
            for &part in &apart {
                let leaves =
                    |&fibre: &usize| parts.equiv(fabric.ends[fibre].0, part) != parts.equiv(fabric.ends[fibre].1, part);
                let cut: Vec<_> = (0..fabric.ends.len()).filter(leaves).map(|fibre| (colours[fibre], 1.0)).collect();
                model.require(cut.clone(), 1.0..=cut.len() as f64 - 1.0);
            }
        }
    }
}
