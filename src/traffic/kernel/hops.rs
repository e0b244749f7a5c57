//! From the risks that are down in each lane to what the hops can do there: be up, carry, and take how long.

use super::graph::Graph;
use crate::compiled::LinkState;
use crate::engine::graph::{Adjacency, PathFinder};
use crate::model::FibreId;
use crate::traffic::lanes::{ALL, LANES, Lanes, Mask, has_lane, lanes_of, lanes_where};
use crate::traffic::model::Model;

pub struct Hops {
    /// By part: the lanes in which it is down.
    pub down: Vec<Mask>,
    /// By link: the lanes in which it is down while it is being restored.
    pub held_down: Vec<Mask>,
    /// By link and by hop: the lanes in which it is up.
    pub link_up: Vec<Mask>,
    pub up: Vec<Mask>,
    /// By side, if there are capacities: that of its links that are up.
    pub capacities: Vec<Lanes<f64>>,
    /// By arc, if any demand limits its delay: the km of its longest route in use.
    pub km: Vec<Lanes<f64>>,
    states: Vec<LinkState>,
    /// Over the fibres, for the routes of restored links.
    finder: PathFinder,
}

impl Hops {
    pub fn new(model: &Model, graph: &Graph) -> Self {
        let fibres = model.fibres.iter().map(|&(a, b, _)| (a, b));
        let sides_with_capacity = if model.has_capacities { graph.sides.len() } else { 0 };
        let arcs_with_length = if model.has_path_limits { graph.arcs.len() } else { 0 };
        Self {
            down: vec![0; model.parts()],
            held_down: vec![0; model.links.len()],
            link_up: vec![0; model.links.len()],
            up: vec![0; model.hops.len()],
            capacities: vec![Lanes::default(); sides_with_capacity],
            km: vec![Lanes::default(); arcs_with_length],
            states: Vec::new(),
            finder: PathFinder::new(Adjacency::new(model.sites, fibres)),
        }
    }

    /// Starts a batch, with nothing down.
    pub fn clear(&mut self) {
        self.down.fill(0);
        self.held_down.fill(0);
    }

    pub fn fail(&mut self, parts: &[usize], lanes: Mask) {
        for &part in parts {
            self.down[part] |= lanes;
        }
    }

    /// Works out the rest, once all that is down has been given.
    pub fn decide(&mut self, model: &Model, graph: &Graph) {
        self.km.fill(Lanes::default());

        // The first parts are the links' working routes. Without recovery, they alone decide.
        for link in 0..model.links.len() {
            self.link_up[link] = !self.down[link];
        }
        if !model.rules.is_plain() {
            for lane in 0..LANES {
                self.recover(model, graph, lane);
            }
        }

        // A hop is made of its links that are up.
        self.up.fill(0);
        self.capacities.fill(Lanes::default());
        for (at, link) in model.links.iter().enumerate() {
            let up = self.link_up[at];
            self.up[link.hop] |= up;
            if model.has_capacities {
                let [there, back] = graph.arcs_of_hop[link.hop].map(|arc| graph.side_of(arc));
                add_capacity(&mut self.capacities[there], link.capacities[0], up);
                if back != there {
                    add_capacity(&mut self.capacities[back], link.capacities[1], up);
                }
            }
            if model.has_path_limits {
                let on_working_route = up & !self.down[at];
                self.lengthen(graph.arcs_of_link(link), link.km[0], on_working_route);
            }
        }
    }

    /// Applies backup routes, restoration and the bundles' minimums to the links in one lane.
    fn recover(&mut self, model: &Model, graph: &Graph, lane: usize) {
        let down = &self.down;
        let this_lane = 1 << lane;
        let is_held_down = |link: usize| self.held_down[link] & this_lane != 0;
        model.rules.apply_while_restoring(|part| down[part] & this_lane == 0, is_held_down, &mut self.states);
        for (at, link) in model.links.iter().enumerate() {
            let km = match self.states[at] {
                LinkState::Working => continue,
                LinkState::Down => {
                    self.link_up[at] &= !this_lane;
                    continue;
                }
                _ if !model.has_path_limits => None,
                LinkState::Backup(number) => Some(link.km[1 + number]),
                LinkState::Restored => Some([self.restored_km(model, link.sites, lane); 2]),
            };
            self.link_up[at] |= this_lane;
            if let Some(km) = km {
                self.lengthen(graph.arcs_of_link(link), km, this_lane);
            }
        }
    }

    /// The km of the shortest route between two sites over the fibres that are up.
    fn restored_km(&mut self, model: &Model, (from, to): (usize, usize), lane: usize) -> f64 {
        if from == to {
            return 0.0;
        }
        let down = &self.down;
        let km = |fibre: usize| {
            let (_, _, km) = model.fibres[fibre];
            km
        };
        let km_if_up = |fibre| (!has_lane(down[model.rules.part_of_fibre(FibreId(fibre))], lane)).then(|| km(fibre));
        self.finder.path(from, to, km_if_up).into_iter().flatten().map(km).sum()
    }

    /// Makes a link's two arcs at least this long in these lanes.
    fn lengthen(&mut self, arcs: [usize; 2], km: [f64; 2], lanes: Mask) {
        for (arc, km) in arcs.into_iter().zip(km) {
            for lane in lanes_of(lanes) {
                self.km[arc][lane] = self.km[arc][lane].max(km);
            }
        }
    }

    /// By router: the lanes in which it is down. It is empty if none ever is.
    pub fn routers_down(&self, model: &Model) -> &[Mask] {
        &self.down[model.rules.parts()..]
    }

    /// The lanes in which all of some routers are down.
    #[inline(always)]
    pub fn all_down(&self, model: &Model, routers: &[usize]) -> Mask {
        let by_router = &self.down[model.rules.parts()..];
        routers.iter().fold(ALL, |lanes, &router| lanes & by_router.get(router).copied().unwrap_or(0))
    }

    /// The lanes in which a link carries any of the load on one of its hop's arcs.
    pub fn carries(&self, model: &Model, graph: &Graph, link: usize, arc: usize) -> Mask {
        let (_, direction) = graph.step_of(arc);
        match self.capacities.get(graph.side_of(arc)) {
            Some(of_hop) if model.links[link].capacities[direction] == 0.0 => {
                self.link_up[link] & lanes_where(|lane| of_hop[lane] == 0.0)
            }
            _ => self.link_up[link],
        }
    }

    /// The share of that load that it carries: in proportion to its capacity, or equal if there is none.
    pub fn share(&self, model: &Model, graph: &Graph, link: usize, arc: usize, lane: usize) -> f64 {
        let is_up = |link: usize| has_lane(self.link_up[link], lane);
        if !is_up(link) {
            return 0.0;
        }
        let (hop, direction) = graph.step_of(arc);
        match self.capacities.get(graph.side_of(arc)) {
            Some(of_hop) if of_hop[lane] > 0.0 => model.links[link].capacities[direction] / of_hop[lane],
            _ => 1.0 / model.hops[hop].links.iter().filter(|&&member| is_up(member)).count() as f64,
        }
    }
}

#[inline(always)]
fn add_capacity(sums: &mut Lanes<f64>, capacity: f64, up: Mask) {
    // Most links are up in every lane, and that loop vectorises.
    if up == ALL {
        for sum in sums.iter_mut() {
            *sum += capacity;
        }
    } else {
        for lane in lanes_of(up) {
            sums[lane] += capacity;
        }
    }
}
