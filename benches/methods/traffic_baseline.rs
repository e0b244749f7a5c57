//! A fair scalar baseline for traffic: for each state and destination, a Dijkstra and a flow push, with no allocation.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crosscut::network::Network;

const NO_PATH: u32 = u32::MAX / 2;

/// For a network of one layer, whose demands follow the IGP.
pub struct Scalar {
    /// By router: each neighbour, with the arc that leads there. A link's arcs are `2 * link` and the next.
    leaving: Vec<Vec<(usize, usize)>>,
    metrics: Vec<u32>,
    capacities: Vec<f64>,
    /// By destination: each demand's position, source and rate.
    demands: Vec<Vec<(usize, usize, f64)>>,
    /// By destination, and by router.
    distances: Vec<Vec<u32>>,
    orders: Vec<Vec<usize>>,
    in_force: Vec<u32>,
    loads: Vec<f64>,
    flows: Vec<f64>,
    is_congested: Vec<bool>,
    heap: BinaryHeap<Reverse<u64>>,
}

impl Scalar {
    pub fn new(network: &Network) -> Self {
        let (routers, ratings) = (network.routers().len(), network.ratings());
        let (mut leaving, mut demands) = (vec![Vec::new(); routers], vec![Vec::new(); routers]);
        for (at, link) in network.links().iter().enumerate() {
            leaving[link.a.0].push((link.b.0, 2 * at));
            leaving[link.b.0].push((link.a.0, 2 * at + 1));
        }
        for (at, demand) in network.demands().iter().enumerate() {
            demands[demand.target.0].push((at, demand.source.0, demand.rate));
        }
        Self {
            leaving,
            metrics: ratings.iter().map(|rating| rating.metric.unwrap_or(1)).collect(),
            capacities: ratings.iter().map(|rating| rating.capacity.unwrap() * (1.0 + 1e-9)).collect(),
            demands,
            distances: vec![vec![0; routers]; routers],
            orders: vec![Vec::new(); routers],
            in_force: vec![0; ratings.len()],
            loads: vec![0.0; 2 * ratings.len()],
            flows: vec![0.0; routers],
            is_congested: vec![false; routers],
            heap: BinaryHeap::new(),
        }
    }

    /// Hands `unserved` each demand that is, while these links are down.
    pub fn judge(&mut self, down: &[usize], mut unserved: impl FnMut(usize)) {
        self.in_force.copy_from_slice(&self.metrics);
        down.iter().for_each(|&link| self.in_force[link] = NO_PATH);
        self.loads.fill(0.0);
        for target in 0..self.leaving.len() {
            if !self.demands[target].is_empty() {
                self.find_distances(target);
                self.push_flow(target);
            }
        }
        let is_over = |arc: usize| self.loads[arc] > self.capacities[arc / 2];
        let is_any_over = (0..self.loads.len()).any(is_over);
        for (target, distances) in self.distances.iter().enumerate() {
            if !is_any_over && self.orders[target].len() == distances.len() {
                continue;
            }
            for &router in &self.orders[target] {
                self.is_congested[router] = self.leaving[router].iter().any(|&(next, arc)| {
                    distances[next] + self.in_force[arc / 2] == distances[router]
                        && (is_over(arc) || self.is_congested[next])
                });
            }
            for &(demand, source, _) in &self.demands[target] {
                if distances[source] == NO_PATH || self.is_congested[source] {
                    unserved(demand);
                }
            }
        }
    }

    fn find_distances(&mut self, target: usize) {
        let (distances, order) = (&mut self.distances[target], &mut self.orders[target]);
        distances.fill(NO_PATH);
        order.clear();
        distances[target] = 0;
        self.heap.push(Reverse(target as u64));
        while let Some(Reverse(entry)) = self.heap.pop() {
            let (distance, router) = ((entry >> 32) as u32, entry as u32 as usize);
            if distance > distances[router] {
                continue;
            }
            order.push(router);
            for &(next, arc) in &self.leaving[router] {
                let beyond = distance + self.in_force[arc / 2];
                if beyond < distances[next] {
                    distances[next] = beyond;
                    self.heap.push(Reverse(u64::from(beyond) << 32 | next as u64));
                }
            }
        }
    }

    fn push_flow(&mut self, target: usize) {
        let distances = &self.distances[target];
        self.flows.fill(0.0);
        self.demands[target].iter().for_each(|&(_, source, rate)| self.flows[source] += rate);
        for &router in self.orders[target][1..].iter().rev() {
            if self.flows[router] == 0.0 {
                continue;
            }
            let is_on_path =
                |&&(next, arc): &&(usize, usize)| distances[next] + self.in_force[arc / 2] == distances[router];
            let next_hops = self.leaving[router].iter().filter(is_on_path);
            let share = self.flows[router] / next_hops.clone().count() as f64;
            for &(next, arc) in next_hops {
                self.loads[arc] += share;
                self.flows[next] += share;
            }
        }
    }

    /// Takes states likeliest first until every demand's certain bounds are within `epsilon` or `resolution` of their
    /// middle. Gives the states taken, each demand's lower bound, and the probability left unseen.
    pub fn likeliest_first(&mut self, chances: &[f64], epsilon: f64, resolution: f64) -> (usize, Vec<f64>, f64) {
        let mut links: Vec<usize> = (0..chances.len()).collect();
        links.sort_by(|&one, &other| chances[other].total_cmp(&chances[one]));
        let odds = |place: usize| chances[links[place]] / (1.0 - chances[links[place]]);
        let mut sums = vec![0.0; self.demands.iter().map(Vec::len).sum()];
        // A state is an earlier one, and the place of one more link. Positive floats sort as their bits do.
        let (mut states, mut down) = (vec![(0, 0)], Vec::new());
        let mut heap = BinaryHeap::from([(chances.iter().map(|p| 1.0 - p).product::<f64>().to_bits(), 0)]);
        let (mut unseen, mut taken) = (1.0, 0);
        while let Some((bits, state)) = heap.pop() {
            let chance = f64::from_bits(bits);
            down.clear();
            let ancestors = std::iter::successors(Some(state), |&at| Some(states[at].0)).take_while(|&at| at > 0);
            down.extend(ancestors.map(|at| links[states[at].1]));
            self.judge(&down, |demand| sums[demand] += chance);
            (unseen, taken) = (unseen - chance, taken + 1);
            if taken % 256 == 0 && sums.iter().all(|sum| unseen / 2.0 <= resolution.max(epsilon * sum)) {
                break;
            }
            let ((parent, place), next) = (states[state], if state == 0 { 0 } else { states[state].1 + 1 });
            if next < links.len() {
                states.push((state, next));
                heap.push(((chance * odds(next)).to_bits(), states.len() - 1));
            }
            if next < links.len() && state > 0 {
                states.push((parent, next));
                heap.push(((chance * odds(next) / odds(place)).to_bits(), states.len() - 1));
            }
        }
        (taken, sums, unseen)
    }
}
