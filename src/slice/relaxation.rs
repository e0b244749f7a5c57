//! A lower bound on the cost of the critical fibres: Zhou and Lin's programme with only some logical cuts.
//!
//! A fibre is critical if all links of some logical cut use it. In place of constraints (7) and (8),
//! each cut has the rows Σ y − g ≤ |cut| − 1, and cuts are added only when a mapping breaks them. A
//! link in no cut is free, so it gets no variables, and a chain of fibres acts as one.

use std::collections::{BTreeMap, BTreeSet};

use petgraph::unionfind::UnionFind;

use crate::engine::Control;
use crate::engine::kernel::Kernel;
use crate::error::Result;
use crate::network::{FibreId, Route};
use crate::routing::{Fabric, Layout, PathVars};
use crate::solver::{Model, Solver, Var};

pub(super) struct Relaxation {
    /// Its fibres are the chains.
    fabric: Fabric,
    chain_of: Vec<usize>,
    model: Model,
    /// By chain: whether it is critical.
    is_critical: Vec<Var>,
    paths: BTreeMap<usize, PathVars>,
    cuts: BTreeSet<Vec<usize>>,
    /// What one unit of the objective costs.
    unit: f64,
}

pub(super) struct Relaxed {
    /// No mapping costs less.
    pub bound: f64,
    /// Routes for the links that are in some cut.
    pub routes: Vec<(usize, Route)>,
}

impl Relaxation {
    /// `typical` is about the cost of a good mapping, and above 0.
    pub fn new(layout: &Layout, costs: &[f64], typical: f64) -> Self {
        let (whole, sites) = (layout.fabric, layout.router_sites());
        let is_inner = |site: usize| whole.adjacency[site].len() == 2 && sites.binary_search(&site).is_err();
        let mut joined = UnionFind::new(whole.ends.len());
        (0..whole.adjacency.nodes())
            .filter(|&site| is_inner(site))
            .for_each(|site| _ = joined.union(whole.adjacency[site][0].1, whole.adjacency[site][1].1));
        let (mut chains, mut chain_of) = (BTreeMap::<usize, (Vec<usize>, f64)>::new(), joined.into_labeling());
        for (fibre, &(a, b)) in whole.ends.iter().enumerate() {
            let (ends, cost) = chains.entry(chain_of[fibre]).or_default();
            ends.extend([a, b].into_iter().filter(|&site| !is_inner(site)));
            *cost += costs[fibre];
        }
        let names: Vec<usize> = chains.keys().copied().collect();
        chain_of.iter_mut().for_each(|chain| *chain = names.partition_point(|name| name < chain));
        // A chain that closes on itself leads nowhere.
        let ends: Vec<(usize, usize)> =
            chains.values().map(|(ends, _)| if let [a, b] = ends[..] { (a, b) } else { (0, 0) }).collect();
        let fabric = Fabric {
            allowed: ends.iter().map(|(a, b)| a != b).collect(),
            ..Fabric::plain(whole.adjacency.nodes(), ends)
        };
        let (mut model, unit) = (Model::default(), typical / 1e3);
        // A chain that costs more than a whole good mapping is as good as infinite.
        let is_critical = chains.values().map(|(_, cost)| model.binary((cost / unit).min(2e3))).collect();
        Self { fabric, chain_of, model, is_critical, paths: BTreeMap::new(), cuts: BTreeSet::new(), unit }
    }

    /// Adds logical cuts, each as its links. Says whether any was new.
    pub fn add(&mut self, layout: &Layout, cuts: BTreeSet<Vec<usize>>) -> bool {
        let fresh: Vec<Vec<usize>> = cuts.difference(&self.cuts).cloned().collect();
        for cut in &fresh {
            for &link in cut {
                let path = || {
                    PathVars::new(&mut self.model, &self.fabric, layout.ends(link), |model, _| Some(model.binary(0.0)))
                };
                self.paths.entry(link).or_insert_with(path);
            }
            for (chain, &is_critical) in self.is_critical.iter().enumerate() {
                let using = cut.iter().flat_map(|link| self.paths[link].on(chain, 1.0));
                self.model.at_most(using.chain([(is_critical, -1.0)]), cut.len() as f64 - 1.0);
            }
        }
        self.cuts.extend(fresh.iter().cloned());
        !fresh.is_empty()
    }

    /// Solves it, starting from the mapping `best`.
    pub fn solve(&mut self, best: &Layout, solver: Solver, control: &Control) -> Result<Relaxed> {
        let critical = Kernel::new(&best.lightpath_graph(), control.instruction_set()).critical_risks();
        let chains = |route: &Route| {
            let mut chains: Route = route.iter().map(|fibre| FibreId(self.chain_of[fibre.0])).collect();
            chains.dedup();
            chains
        };
        let routes =
            self.paths.iter().flat_map(|(&link, path)| path.along(&self.fabric, &chains(&best.paths[link].route)));
        self.model.start_from(routes.chain(critical.iter().map(|&fibre| self.is_critical[self.chain_of[fibre]])));
        let solution = solver.solve(&self.model, control)?;
        let mut finder = best.fabric.finder();
        let route = |(&link, path): (&usize, &PathVars)| {
            let (chains, (a, b)) = (path.route(&self.fabric, &solution)?, best.ends(link));
            let fibres = finder.path(a, b, |fibre| chains.contains(&FibreId(self.chain_of[fibre])).then_some(1.0))?;
            Some((link, fibres.into_iter().map(FibreId).collect()))
        };
        Ok(Relaxed { bound: solution.bound * self.unit, routes: self.paths.iter().filter_map(route).collect() })
    }
}
