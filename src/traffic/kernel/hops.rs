//! From the risks that are down in each lane to what the hops can do there: be up, carry, and take how long.

use super::graph::Graph;
use super::lanes::{ALL, LANES, Lanes, Mask, lanes_of, lanes_where};
use crate::compiled::LinkState;
use crate::engine::graph::{Adjacency, PathFinder};
use crate::network::FibreId;
use crate::traffic::model::Model;

pub struct Hops {
    /// By part: the lanes in which it is down.
    down: Vec<Mask>,
    /// By link and by hop: the lanes in which it is up.
    pub link_up: Vec<Mask>,
    pub up: Vec<Mask>,
    /// By hop, if there are capacities: that of its links that are up.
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
        let lanes = |is_needed: bool, count: usize| vec![Lanes::default(); if is_needed { count } else { 0 }];
        Self {
            down: vec![0; model.rules.parts()],
            link_up: vec![0; model.links.len()],
            up: vec![0; model.hops.len()],
            capacities: lanes(model.has_capacities, model.hops.len()),
            km: lanes(model.has_delay_limits, graph.arcs.len()),
            states: Vec::new(),
            finder: PathFinder::new(Adjacency::new(model.sites, fibres)),
        }
    }

    /// Starts a batch, with nothing down.
    pub fn clear(&mut self) {
        self.down.fill(0);
    }

    pub fn fail(&mut self, parts: &[usize], lanes: Mask) {
        parts.iter().for_each(|&part| self.down[part] |= lanes);
    }

    /// Works out the rest, once all that is down has been given.
    pub fn decide(&mut self, model: &Model, graph: &Graph) {
        self.km.fill(Lanes::default());
        for link in 0..model.links.len() {
            self.link_up[link] = !self.down[link];
        }
        if !model.rules.is_plain() {
            (0..LANES).for_each(|lane| self.recover(model, graph, lane));
        }
        self.up.fill(0);
        self.capacities.fill(Lanes::default());
        for (at, link) in model.links.iter().enumerate() {
            let up = self.link_up[at];
            self.up[link.hop] |= up;
            if let Some(capacities) = self.capacities.get_mut(link.hop) {
                if up == ALL {
                    capacities.iter_mut().for_each(|capacity| *capacity += link.capacity);
                } else {
                    lanes_of(up).for_each(|lane| capacities[lane] += link.capacity);
                }
            }
            if model.has_delay_limits {
                self.lengthen(link.arcs(graph), link.km[0], up & !self.down[at]);
            }
        }
    }

    fn recover(&mut self, model: &Model, graph: &Graph, lane: usize) {
        let (down, lanes) = (&self.down, 1 << lane);
        model.rules.apply(|part| down[part] & lanes == 0, &mut self.states);
        for (at, link) in model.links.iter().enumerate() {
            let km = match self.states[at] {
                LinkState::Working => continue,
                LinkState::Down => {
                    self.link_up[at] &= !lanes;
                    continue;
                }
                _ if !model.has_delay_limits => None,
                LinkState::Backup(number) => Some(link.km[1 + number]),
                LinkState::Restored => Some([self.restored_km(model, link.sites, lanes); 2]),
            };
            self.link_up[at] |= lanes;
            if let Some(km) = km {
                self.lengthen(link.arcs(graph), km, lanes);
            }
        }
    }

    fn restored_km(&mut self, model: &Model, (from, to): (usize, usize), lanes: Mask) -> f64 {
        if from == to {
            return 0.0;
        }
        let (down, km) = (&self.down, |fibre: usize| model.fibres[fibre].2);
        let length = |fibre| (down[model.rules.part_of_fibre(FibreId(fibre))] & lanes == 0).then(|| km(fibre));
        self.finder.path(from, to, length).into_iter().flatten().map(km).sum()
    }

    fn lengthen(&mut self, arcs: [usize; 2], km: [f64; 2], lanes: Mask) {
        for (arc, km) in arcs.into_iter().zip(km) {
            lanes_of(lanes).for_each(|lane| self.km[arc][lane] = self.km[arc][lane].max(km));
        }
    }

    /// The lanes in which a link carries any of its hop's load.
    pub fn carries(&self, model: &Model, link: usize) -> Mask {
        let own = &model.links[link];
        match self.capacities.get(own.hop) {
            Some(whole) if own.capacity == 0.0 => self.link_up[link] & lanes_where(|lane| whole[lane] == 0.0),
            _ => self.link_up[link],
        }
    }

    /// The share of its hop's load that a link carries: in proportion to its capacity, or equal if there is none.
    pub fn share(&self, model: &Model, link: usize, lane: usize) -> f64 {
        let (own, is_up) = (&model.links[link], |link: usize| self.link_up[link] >> lane & 1 == 1);
        match self.capacities.get(own.hop) {
            _ if !is_up(link) => 0.0,
            Some(whole) if whole[lane] > 0.0 => own.capacity / whole[lane],
            _ => 1.0 / model.hops[own.hop].links.iter().filter(|&&member| is_up(member)).count() as f64,
        }
    }
}
