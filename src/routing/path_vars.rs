//! A route as the variables of a programme: a unit of flow between two sites.

use super::Fabric;
use crate::network::{FibreId, Route};
use crate::solver::{Model, Solution, Var};

#[derive(Clone, Debug)]
pub(crate) struct PathVars {
    ends: (usize, usize),
    /// By fibre: the flow from its first end, and towards it. Flow is directed and fibres are not, so
    /// every row about a fibre takes both.
    arcs: Vec<Option<[Var; 2]>>,
}

impl PathVars {
    /// Adds the flow, within the fabric's limits on a route, on the fibres that `variable` gives variables for.
    pub fn new(
        model: &mut Model,
        fabric: &Fabric,
        ends: (usize, usize),
        mut variable: impl FnMut(&mut Model, usize) -> Option<Var>,
    ) -> Self {
        let mut pair = |fibre: usize| Some([variable(model, fibre)?, variable(model, fibre)?]);
        let path = Self {
            ends,
            arcs: (0..fabric.ends.len()).map(|fibre| fabric.allowed[fibre].then(|| pair(fibre))?).collect(),
        };
        for (site, neighbours) in fabric.adjacency.iter().enumerate() {
            let net_out = neighbours.iter().filter_map(|&(_, fibre)| {
                let sign = if fabric.ends[fibre].0 == site { 1.0 } else { -1.0 };
                path.arcs[fibre].map(|[forward, backward]| [(forward, sign), (backward, -sign)])
            });
            let supply = f64::from(i8::from(site == ends.0) - i8::from(site == ends.1));
            model.require(net_out.flatten(), supply..=supply);
        }
        let fibres = 0..fabric.ends.len();
        if let Some(most) = fabric.max_hops {
            model.at_most(fibres.clone().flat_map(|fibre| path.on(fibre, 1.0)), most as f64);
        }
        if let Some(most) = fabric.km_limit(ends) {
            model.at_most(fibres.flat_map(|fibre| path.on(fibre, fabric.lengths[fibre])), most);
        }
        path
    }

    /// `factor` times the flow on a fibre, as terms of a row.
    pub fn on(&self, fibre: usize, factor: f64) -> impl Iterator<Item = (Var, f64)> + use<> {
        self.arcs[fibre].into_iter().flatten().map(move |var| (var, factor))
    }

    /// The variables that are 1 on `route`.
    pub fn along(&self, fabric: &Fabric, route: &[FibreId]) -> Vec<Var> {
        let mut site = self.ends.0;
        let step = |fibre: &FibreId| {
            let (a, b) = fabric.ends[fibre.0];
            let backward = site != a;
            site = a + b - site;
            self.arcs[fibre.0].map(|arcs| arcs[usize::from(backward)])
        };
        route.iter().filter_map(step).collect()
    }

    /// The flow as routes, each with its share. Flow that goes round in circles is dropped.
    pub fn routes(&self, fabric: &Fabric, solution: &Solution) -> Vec<(Route, f64)> {
        let net = |arcs: &Option<[Var; 2]>| {
            arcs.map_or(0.0, |[forward, backward]| solution.value(forward) - solution.value(backward))
        };
        let mut flow: Vec<f64> = self.arcs.iter().map(net).collect();
        std::iter::from_fn(|| fabric.take_route(self.ends, &mut flow)).take(self.arcs.len() + 1).collect()
    }

    /// The route of a whole-numbered solution.
    pub fn route(&self, fabric: &Fabric, solution: &Solution) -> Option<Route> {
        if !solution.is_feasible() {
            return None;
        }
        self.routes(fabric, solution).into_iter().map(|(route, _)| route).next()
    }
}
