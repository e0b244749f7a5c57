//! The rules of traffic, one state and one demand at a time, sharing no code with the kernel.

use crosscut::network::{DemandSpec, Details, FibreId, GroupId, Network, NetworkSpec, Rating, Risk};
use crosscut::traffic::Cause;

use crate::support::oracle::{Named, Oracle, site_of};

pub struct Plain {
    pub network: Oracle,
    spec: NetworkSpec,
    details: Details,
    /// By link: the first link of its bundle, or itself.
    leader: Vec<usize>,
    pub max_utilisation: f64,
}

pub struct State {
    /// By demand.
    pub unserved: Vec<Option<Cause>>,
    /// By link.
    pub loads: Vec<[f64; 2]>,
    pub overloaded: Vec<bool>,
    /// By demand, in the state's slot.
    rates: Vec<f64>,
}

/// Every state that can come about, in each slot of a series.
pub struct States(Vec<PossibleState>);

struct PossibleState {
    slot: usize,
    /// The risks that have failed by chance.
    failed: u128,
    probability: f64,
    state: State,
}

/// One of a demand's paths.
struct Path {
    arcs: Vec<usize>,
    /// Of the demand.
    share: f64,
}

/// One direction of a link or a bundle that is up.
struct Arc {
    leader: usize,
    from: usize,
    to: usize,
    metric: f64,
    capacity: f64,
    km: f64,
}

/// All distances, by Floyd and Warshall.
fn distances(nodes: usize, arcs: impl Iterator<Item = (usize, usize, f64)>) -> Vec<Vec<f64>> {
    let mut between = vec![vec![f64::INFINITY; nodes]; nodes];
    for (node, row) in between.iter_mut().enumerate() {
        row[node] = 0.0;
    }
    for (from, to, length) in arcs {
        between[from][to] = between[from][to].min(length);
    }
    for via in 0..nodes {
        for (from, to) in (0..nodes * nodes).map(|pair| (pair / nodes, pair % nodes)) {
            between[from][to] = between[from][to].min(between[from][via] + between[via][to]);
        }
    }
    between
}

impl Plain {
    pub fn new((spec, details): &(NetworkSpec, Details)) -> Self {
        let network = Oracle::new(spec);
        let network = if spec.logical.is_some() { network.with_details(spec, details) } else { network };
        let mut plain = Self {
            leader: (0..network.links.len()).collect(),
            network,
            spec: spec.clone(),
            details: details.clone(),
            max_utilisation: 1.0,
        };
        for bundle in &details.bundles {
            let members: Vec<usize> = bundle.links.iter().map(|name| plain.link(name)).collect();
            for &member in &members {
                plain.leader[member] = members[0];
            }
        }
        plain
    }

    /// A state as the library names it.
    pub fn risks(&self, network: &Network, failed: u128) -> Vec<Risk> {
        let down = (0..self.network.risks.len()).filter(|risk| failed >> risk & 1 == 1);
        let risk = |at: usize| match &self.network.risks[at].0 {
            Named::Fibre(_) => Risk::Fibre(FibreId(at)),
            Named::Site(id) => Risk::Site(network.find_site(id).unwrap()),
            Named::Group(id) => {
                Risk::Group(GroupId(network.groups().iter().position(|group| group.id == *id).unwrap()))
            }
        };
        down.map(risk).collect()
    }

    pub fn bit_of(&self, network: &Network, risk: Risk) -> u128 {
        (0..self.network.risks.len()).map(|at| 1 << at).find(|&bit| self.risks(network, bit) == [risk]).unwrap()
    }

    pub fn demands(&self) -> &[DemandSpec] {
        &self.details.traffic.demands
    }

    fn link(&self, name: &String) -> usize {
        self.spec.logical.as_ref().unwrap().links.iter().position(|link| link.id == *name).unwrap()
    }

    fn router(&self, name: &String) -> usize {
        self.network.routers.iter().position(|router| router == name).unwrap()
    }

    fn rating(&self, link: usize) -> Rating {
        let traffic = &self.details.traffic;
        if self.spec.logical.is_some() { &traffic.links } else { &traffic.fibres }
            .get(link)
            .copied()
            .unwrap_or_default()
    }

    /// From its `a`, and back.
    fn km(&self, link: usize, failed: u128) -> [f64; 2] {
        let Some(layer) = &self.spec.logical else { return [self.spec.fibres[link].length_km.unwrap_or(0.0); 2] };
        let km = |route: &Vec<String>| {
            self.spec
                .fibres
                .iter()
                .filter(|fibre| route.contains(&fibre.id))
                .map(|fibre| fibre.length_km.unwrap())
                .sum()
        };
        let both = |there, back: &Vec<String>| [km(there), if back.is_empty() { km(there) } else { km(back) }];
        let own = &layer.links[link];
        let recovery = self.details.link(link);
        match self.network.route_in_use(link, failed) {
            Some(0) => both(&own.route, &recovery.return_route),
            Some(number) => {
                both(&recovery.backup_routes[number - 1].fibres, &recovery.backup_routes[number - 1].return_fibres)
            }
            None => {
                let fibres = self.network.recovery.as_ref().unwrap().fibres.iter().zip(&self.spec.fibres);
                let up = fibres.filter(|(fibre, _)| fibre.2 & failed == 0);
                let arcs =
                    up.flat_map(|(&(a, b, _), fibre)| [(a, b), (b, a)].map(|(a, b)| (a, b, fibre.length_km.unwrap())));
                let site =
                    |router| self.spec.sites.iter().position(|site| site.id == site_of(&self.spec, router)).unwrap();
                [distances(self.spec.sites.len(), arcs)[site(&own.a)][site(&own.b)]; 2]
            }
        }
    }

    fn arcs(&self, up: &[bool], failed: u128) -> Vec<Arc> {
        let mut arcs: Vec<Arc> = Vec::new();
        for link in (0..up.len()).filter(|&link| up[link]) {
            let (a, b, _) = self.network.links[link];
            let leader = self.leader[link];
            let metric = f64::from(self.rating(link).metric.unwrap_or(1));
            let capacity = self.rating(link).capacity.unwrap_or(f64::INFINITY);
            for ((from, to), km) in [(a, b), (b, a)].into_iter().zip(self.km(link, failed)) {
                match arcs.iter_mut().find(|arc| arc.leader == leader && arc.from == from) {
                    Some(arc) => {
                        arc.capacity += capacity;
                        arc.km = arc.km.max(km);
                    }
                    None => arcs.push(Arc { leader, from, to, metric, capacity, km }),
                }
            }
        }
        arcs
    }

    /// The first of a pinned demand's paths that is up.
    fn pinned_path(&self, demand: &DemandSpec, arcs: &[Arc]) -> Option<Path> {
        let follow = |links: &Vec<String>| {
            let mut at = self.router(&demand.source);
            let mut path = Path { arcs: Vec::new(), share: 1.0 };
            for name in links {
                let arc = arcs.iter().position(|arc| arc.leader == self.leader[self.link(name)] && arc.from == at)?;
                at = arcs[arc].to;
                path.arcs.push(arc);
            }
            Some(path)
        };
        demand.paths.iter().find_map(follow)
    }

    /// Every shortest path to the nearest of a demand's targets. Each router splits equally over its next hops.
    fn shortest_paths(&self, demand: &DemandSpec, arcs: &[Arc], between: &[Vec<f64>]) -> Vec<Path> {
        let source = self.router(&demand.source);
        let targets: Vec<usize> = demand.targets().map(|target| self.router(target)).collect();
        let left = |router: usize| targets.iter().map(|&target| between[router][target]).fold(f64::INFINITY, f64::min);
        if left(source).is_infinite() {
            return Vec::new();
        }
        let mut open = vec![(source, Path { arcs: Vec::new(), share: 1.0 })];
        let mut whole = Vec::new();
        while let Some((at, path)) = open.pop() {
            let is_next_hop = |&arc: &usize| arcs[arc].from == at && arcs[arc].metric + left(arcs[arc].to) == left(at);
            let next_hops: Vec<usize> = (0..arcs.len()).filter(is_next_hop).collect();
            for &arc in &next_hops {
                let longer =
                    Path { arcs: [&path.arcs[..], &[arc]].concat(), share: path.share / next_hops.len() as f64 };
                open.push((arcs[arc].to, longer));
            }
            if next_hops.is_empty() {
                whole.push(path);
            }
        }
        whole
    }

    pub fn state(&self, failed: u128) -> State {
        // Route each demand by itself.
        let up = self.network.links_up(failed);
        let arcs = self.arcs(&up, failed);
        let between = distances(self.network.routers.len(), arcs.iter().map(|arc| (arc.from, arc.to, arc.metric)));
        let paths_of = |demand: &DemandSpec| {
            if demand.paths.is_empty() {
                self.shortest_paths(demand, &arcs, &between)
            } else {
                self.pinned_path(demand, &arcs).into_iter().collect()
            }
        };
        let paths: Vec<Vec<Path>> = self.demands().iter().map(paths_of).collect();
        let mut loads = vec![0.0; arcs.len()];
        for (demand, paths) in self.demands().iter().zip(&paths) {
            for path in paths {
                for &arc in &path.arcs {
                    loads[arc] += path.share * demand.rate;
                }
            }
        }

        // Judge the demands.
        let is_over = |&arc: &usize| loads[arc] > self.max_utilisation * arcs[arc].capacity * (1.0 + 1e-9);
        let ms = |path: &Path| path.arcs.iter().map(|&arc| arcs[arc].km).sum::<f64>() / 200.0;
        let cause = |(demand, paths): (&DemandSpec, &Vec<Path>)| match demand.max_delay_ms {
            _ if paths.is_empty() => Some(Cause::NoPath),
            _ if paths.iter().any(|path| path.arcs.iter().any(is_over)) => Some(Cause::Congestion),
            Some(most) if paths.iter().any(|path| ms(path) > most) => Some(Cause::Delay),
            _ => None,
        };
        let mut state = State {
            rates: self.demands().iter().map(|demand| demand.rate).collect(),
            unserved: self.demands().iter().zip(&paths).map(cause).collect(),
            loads: vec![[0.0; 2]; up.len()],
            overloaded: vec![false; up.len()],
        };

        // Share each bundle's load among its members.
        for link in (0..up.len()).filter(|&link| up[link]) {
            let members = (0..up.len()).filter(|&other| up[other] && self.leader[other] == self.leader[link]).count();
            for (at, arc) in arcs.iter().enumerate().filter(|(_, arc)| arc.leader == self.leader[link]) {
                let share = match self.rating(link).capacity {
                    Some(own) if arc.capacity > 0.0 => own / arc.capacity,
                    _ => 1.0 / members as f64,
                };
                state.loads[link][usize::from(arc.from != self.network.links[link].0)] = share * loads[at];
                state.overloaded[link] |= is_over(&at) && share > 0.0;
            }
        }
        state
    }

    /// The risks that are always down.
    pub fn always_down(&self) -> u128 {
        self.network.risks.iter().enumerate().filter(|(_, (_, chance))| *chance == 1.0).map(|(at, _)| 1 << at).sum()
    }

    /// The sets of failed risks that have any probability, in rising order.
    pub fn possible_states(&self) -> Vec<u128> {
        let mut states = vec![self.always_down()];
        for (at, &(_, chance)) in self.network.risks.iter().enumerate() {
            if 0.0 < chance && chance < 1.0 {
                states.extend(states.clone().into_iter().map(|failed| failed | 1 << at));
            }
        }
        states
    }

    /// The sets of at most so many risks, however likely.
    pub fn states_with_at_most(&self, failures: usize) -> Vec<u128> {
        let mut states = vec![0_u128];
        for at in 0..self.network.risks.len() {
            let with_room = states.clone().into_iter().filter(|failed| (failed.count_ones() as usize) < failures);
            states.extend(with_room.map(|failed| failed | 1 << at));
        }
        states
    }

    /// While those `given` are down too.
    pub fn all_states(&self, given: u128) -> States {
        let slots = self.in_each_slot();
        let mut states = Vec::new();
        for (slot, plain) in slots.iter().enumerate() {
            for failed in self.possible_states() {
                let probability = self.network.chance_of(failed) / slots.len() as f64;
                states.push(PossibleState { slot, failed, probability, state: plain.state(failed | given) });
            }
        }
        States(states)
    }

    /// One with a single matrix for each slot of a series.
    pub fn in_each_slot(&self) -> Vec<Self> {
        let slots = self.demands().iter().map(|demand| demand.rates.len()).fold(1, usize::max);
        let in_slot = |slot: usize| {
            let mut details = self.details.clone();
            for demand in &mut details.traffic.demands {
                demand.rate = std::mem::take(&mut demand.rates).get(slot).copied().unwrap_or(demand.rate);
            }
            Self { max_utilisation: self.max_utilisation, ..Self::new(&(self.spec.clone(), details)) }
        };
        (0..slots).map(in_slot).collect()
    }

    /// Of the mean traffic.
    pub fn share_lost(&self, state: &State) -> f64 {
        let mean = |demand: &DemandSpec| match demand.rates.len() {
            0 => demand.rate,
            slots => demand.rates.iter().sum::<f64>() / slots as f64,
        };
        let total: f64 = self.demands().iter().map(mean).sum();
        let share = |rate: f64| if total > 0.0 { rate / total } else { 1.0 / self.demands().len() as f64 };
        state.rates.iter().zip(&state.unserved).filter(|(_, cause)| cause.is_some()).map(|(&rate, _)| share(rate)).sum()
    }
}

impl States {
    pub fn mean(&self, figure: impl Fn(&State) -> f64) -> f64 {
        self.mean_without(0, figure)
    }

    /// The same if some risks that are only sometimes down never were.
    pub fn mean_without(&self, mended: u128, figure: impl Fn(&State) -> f64) -> f64 {
        let without = |possible: &PossibleState| {
            let key = (possible.slot, possible.failed & !mended);
            &self.0[self.0.binary_search_by_key(&key, |known| (known.slot, known.failed)).unwrap()].state
        };
        self.0.iter().map(|possible| possible.probability * figure(without(possible))).sum()
    }

    pub fn chance(&self, event: impl Fn(&State) -> bool) -> f64 {
        self.mean(|state| f64::from(u8::from(event(state))))
    }
}
