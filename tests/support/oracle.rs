//! Every answer by trying every state, by name, sharing no code with the engines.

use std::collections::BTreeSet;

use crosscut::network::{LinkSpec, NetworkSpec};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Named {
    Fibre(String),
    Site(String),
    Group(String),
}

pub struct Oracle {
    /// Fibres first, then sites, then groups.
    pub risks: Vec<(Named, f64)>,
    pub routers: Vec<String>,
    /// Ends, and the risks that take the link down.
    pub links: Vec<(usize, usize, u128)>,
    pub terminals: Vec<usize>,
}

impl Oracle {
    /// With every risk that has an unavailability, and every fibre.
    pub fn new(spec: &NetworkSpec) -> Self {
        let mut risks: Vec<_> =
            spec.fibres.iter().map(|f| (Named::Fibre(f.id.clone()), f.failure.unavailability.unwrap_or(0.5))).collect();
        risks.extend(spec.sites.iter().filter_map(|s| Some((Named::Site(s.id.clone()), s.failure.unavailability?))));
        risks.extend(spec.risk_groups.iter().map(|g| (Named::Group(g.id.clone()), g.failure.unavailability.unwrap())));
        Self::with_risks(spec, risks)
    }

    pub fn of_fibres(spec: &NetworkSpec) -> Self {
        Self::with_risks(spec, spec.fibres.iter().map(|f| (Named::Fibre(f.id.clone()), 0.5)).collect())
    }

    pub fn with_risks(spec: &NetworkSpec, risks: Vec<(Named, f64)>) -> Self {
        let own = |f: &crosscut::network::FibreSpec| LinkSpec {
            route: vec![f.id.clone()],
            ..LinkSpec::between("", &f.a, &f.b)
        };
        let links = spec.logical.as_ref().map_or_else(|| spec.fibres.iter().map(own).collect(), |l| l.links.clone());
        let mut routers: Vec<String> = match &spec.logical {
            Some(logical) => logical.routers.iter().map(|r| r.id.clone()).collect(),
            None => spec.sites.iter().map(|s| s.id.clone()).collect(),
        };
        for end in links.iter().flat_map(|link| [&link.a, &link.b]) {
            if !routers.contains(end) {
                routers.push(end.clone());
            }
        }
        let site_of = |router: &String| {
            let listed = spec.logical.iter().flat_map(|l| &l.routers).find(|r| r.id == *router && !r.site.is_empty());
            listed.map_or(router.clone(), |r| r.site.clone())
        };
        let describe = |link: &LinkSpec| {
            let mut sites = BTreeSet::from([site_of(&link.a), site_of(&link.b)]);
            sites.extend(
                spec.fibres.iter().filter(|f| link.route.contains(&f.id)).flat_map(|f| [f.a.clone(), f.b.clone()]),
            );
            let hits = |risk: &Named| match risk {
                Named::Fibre(id) => link.route.contains(id),
                Named::Site(id) => sites.contains(id),
                Named::Group(id) => spec.risk_groups.iter().any(|g| {
                    g.id == *id
                        && (g.fibres.iter().any(|f| link.route.contains(f))
                            || g.sites.iter().any(|s| sites.contains(s)))
                }),
            };
            let at = |name: &String| routers.iter().position(|r| r == name).unwrap();
            (at(&link.a), at(&link.b), (0..risks.len()).filter(|&r| hits(&risks[r].0)).map(|r| 1_u128 << r).sum())
        };
        let links = links.iter().map(describe).collect();
        Self { terminals: (0..routers.len()).collect(), risks, routers, links }
    }

    pub fn is_cut(&self, failed: u128) -> bool {
        let mut reached = 1_u128 << self.terminals[0];
        loop {
            let before = reached;
            for &(a, b, risks) in &self.links {
                if risks & failed == 0 && reached & (1 << a | 1 << b) != 0 {
                    reached |= 1 << a | 1 << b;
                }
            }
            if reached == before {
                return self.terminals.iter().any(|terminal| reached >> terminal & 1 == 0);
            }
        }
    }

    pub fn states(&self) -> impl Iterator<Item = u128> + use<> {
        0..1 << self.risks.len()
    }

    pub fn chance_of(&self, failed: u128) -> f64 {
        self.risks.iter().enumerate().map(|(r, (_, p))| if failed >> r & 1 == 1 { *p } else { 1.0 - p }).product()
    }

    pub fn probability(&self, event: impl Fn(u128) -> bool) -> f64 {
        self.states().filter(|&state| event(state)).map(|state| self.chance_of(state)).sum()
    }

    pub fn unreliability(&self) -> f64 {
        self.probability(|state| self.is_cut(state))
    }

    pub fn birnbaum(&self, risk: usize) -> f64 {
        self.probability(|state| self.is_cut(state | 1 << risk) && !self.is_cut(state & !(1 << risk)))
    }

    pub fn cut_vector(&self) -> Vec<u64> {
        let mut counts = vec![0; self.risks.len() + 1];
        self.states().filter(|&state| self.is_cut(state)).for_each(|state| counts[state.count_ones() as usize] += 1);
        counts
    }

    pub fn minimal_cuts(&self) -> Vec<u128> {
        let needed = |state: u128| (0..self.risks.len()).all(|r| state >> r & 1 == 0 || !self.is_cut(state ^ 1 << r));
        self.states().filter(|&state| self.is_cut(state) && needed(state)).collect()
    }
}
