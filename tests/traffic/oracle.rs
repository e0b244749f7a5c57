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
    (0..nodes).for_each(|node| between[node][node] = 0.0);
    arcs.for_each(|(from, to, length)| between[from][to] = between[from][to].min(length));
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
            members.iter().for_each(|&member| plain.leader[member] = members[0]);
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
        let (own, recovery) = (&layer.links[link], self.details.link(link));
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
            let ((a, b, _), leader, rating) = (self.network.links[link], self.leader[link], self.rating(link));
            let (metric, capacity) = (f64::from(rating.metric.unwrap_or(1)), rating.capacity.unwrap_or(f64::INFINITY));
            for ((from, to), km) in [(a, b), (b, a)].into_iter().zip(self.km(link, failed)) {
                match arcs.iter_mut().find(|arc| arc.leader == leader && arc.from == from) {
                    Some(arc) => (arc.capacity, arc.km) = (arc.capacity + capacity, arc.km.max(km)),
                    None => arcs.push(Arc { leader, from, to, metric, capacity, km }),
                }
            }
        }
        arcs
    }

    /// Each path of a demand as its arcs, with the share of the demand that takes it.
    fn paths(&self, demand: &DemandSpec, arcs: &[Arc], between: &[Vec<f64>]) -> Vec<(Vec<usize>, f64)> {
        let source = self.router(&demand.source);
        if !demand.paths.is_empty() {
            let follow = |path: &Vec<String>| {
                let mut at = source;
                let step = |name| {
                    let arc =
                        arcs.iter().position(|arc| arc.leader == self.leader[self.link(name)] && arc.from == at)?;
                    at = arcs[arc].to;
                    Some(arc)
                };
                Some((path.iter().map(step).collect::<Option<_>>()?, 1.0))
            };
            return demand.paths.iter().find_map(follow).into_iter().collect();
        }
        let targets: Vec<usize> = demand.targets().map(|target| self.router(target)).collect();
        let left = |router: usize| targets.iter().map(|&target| between[router][target]).fold(f64::INFINITY, f64::min);
        let (mut open, mut whole) = (vec![(source, Vec::new(), 1.0)], Vec::new());
        while let Some((at, path, share)) = open.pop().filter(|_| left(source).is_finite()) {
            let next: Vec<usize> = (0..arcs.len())
                .filter(|&it| arcs[it].from == at && arcs[it].metric + left(arcs[it].to) == left(at))
                .collect();
            open.extend(
                next.iter().map(|&arc| (arcs[arc].to, [&path[..], &[arc]].concat(), share / next.len() as f64)),
            );
            if next.is_empty() {
                whole.push((path, share));
            }
        }
        whole
    }

    pub fn state(&self, failed: u128) -> State {
        let up = self.network.links_up(failed);
        let arcs = self.arcs(&up, failed);
        let between = distances(self.network.routers.len(), arcs.iter().map(|arc| (arc.from, arc.to, arc.metric)));
        let paths: Vec<_> = self.demands().iter().map(|demand| self.paths(demand, &arcs, &between)).collect();
        let mut loads = vec![0.0; arcs.len()];
        for (demand, paths) in self.demands().iter().zip(&paths) {
            paths.iter().for_each(|(path, share)| path.iter().for_each(|&arc| loads[arc] += share * demand.rate));
        }
        let is_over = |&arc: &usize| loads[arc] > self.max_utilisation * arcs[arc].capacity * (1.0 + 1e-9);
        let ms = |path: &Vec<usize>| path.iter().map(|&arc| arcs[arc].km).sum::<f64>() / 200.0;
        let cause = |(demand, paths): (&DemandSpec, &Vec<(Vec<usize>, f64)>)| match demand.max_delay_ms {
            _ if paths.is_empty() => Some(Cause::NoPath),
            _ if paths.iter().any(|path| path.0.iter().any(is_over)) => Some(Cause::Congestion),
            Some(most) if paths.iter().any(|path| ms(&path.0) > most) => Some(Cause::Delay),
            _ => None,
        };
        let mut state = State {
            unserved: self.demands().iter().zip(&paths).map(cause).collect(),
            loads: vec![[0.0; 2]; up.len()],
            overloaded: vec![false; up.len()],
        };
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

    /// Every state, by its number, while those `given` are down.
    pub fn all_states(&self, given: u128) -> Vec<State> {
        self.network.states().map(|state| self.state(state | given)).collect()
    }

    pub fn mean(&self, states: &[State], figure: impl Fn(&State) -> f64) -> f64 {
        states.iter().zip(0..).map(|(state, number)| self.network.chance_of(number) * figure(state)).sum()
    }

    pub fn chance(&self, states: &[State], event: impl Fn(&State) -> bool) -> f64 {
        self.mean(states, |state| f64::from(u8::from(event(state))))
    }

    pub fn share_lost(&self, state: &State) -> f64 {
        let total: f64 = self.demands().iter().map(|demand| demand.rate).sum();
        let share =
            |demand: &DemandSpec| if total > 0.0 { demand.rate / total } else { 1.0 / self.demands().len() as f64 };
        self.demands().iter().zip(&state.unserved).filter(|(_, cause)| cause.is_some()).map(|(it, _)| share(it)).sum()
    }
}
