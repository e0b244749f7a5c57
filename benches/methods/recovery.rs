//! CORONET with 1+1 protection and with restoration, against scalar Monte Carlo to the same guarantee.

use crosscut::Control;
use crosscut::network::{FailureModel, FibreId, LinkId, Network, Risks};
use crosscut::planning::{RouteMethod, protect, route};
use crosscut::reliability::{Engine, Options, evaluate};
use petgraph::unionfind::UnionFind;
use rand::RngExt;

use crate::instances::coronet;
use crate::support::networks::random;
use crate::support::{fastest, pool, timed};

/// The fair baseline: routes as bitmasks, and the fibres joined up only if a restorable link needs them.
struct Scalar {
    routers: usize,
    links: Vec<Link>,
    sites: usize,
    fibres: Vec<(usize, usize)>,
}

struct Link {
    routers: (usize, usize),
    routes: Vec<u128>,
    /// If it is restorable.
    sites: Option<(usize, usize)>,
}

impl Scalar {
    fn new(network: &Network) -> Self {
        let mask = |route: &[FibreId]| route.iter().fold(0, |mask, fibre| mask | 1_u128 << fibre.0);
        let link = |at: usize| {
            let (link, recovery) = (&network.links()[at], network.recovery(LinkId(at)));
            let backups = recovery.backup_routes.iter().map(|backup| mask(&backup.fibres));
            let (a, b) = network.ends(link);
            let routes = [mask(&link.route)].into_iter().chain(backups).collect();
            Link { routers: (link.a.0, link.b.0), routes, sites: recovery.restorable.then_some((a.0, b.0)) }
        };
        Self {
            routers: network.routers().len(),
            links: (0..network.links().len()).map(link).collect(),
            sites: network.sites().len(),
            fibres: network.fibres().iter().map(|fibre| (fibre.a.0, fibre.b.0)).collect(),
        }
    }

    fn is_cut(&self, failed: u128) -> bool {
        let (mut routers, mut parts) = (UnionFind::<u8>::new(self.routers), self.routers);
        let mut join = |link: &Link| {
            parts -= usize::from(routers.union(link.routers.0 as u8, link.routers.1 as u8));
            parts == 1
        };
        if self.links.iter().any(|link| link.routes.iter().any(|route| route & failed == 0) && join(link)) {
            return false;
        }
        let mut sites = UnionFind::<u8>::new(self.sites);
        for (_, &(a, b)) in self.fibres.iter().enumerate().filter(|(fibre, _)| failed >> fibre & 1 == 0) {
            sites.union(a as u8, b as u8);
        }
        !self.links.iter().any(|link| link.sites.is_some_and(|(a, b)| sites.equiv(a as u8, b as u8)) && join(link))
    }

    /// The cuts among `trials` states. It jumps from failure to failure, and tests only states that have one.
    fn sample(&self, probabilities: &[f64], trials: u64) -> u64 {
        let (mut random, count) = (random(1), probabilities.len() as u64);
        let most = probabilities.iter().copied().fold(0.0, f64::max);
        let scale = 1.0 / (-most).ln_1p();
        let (mut at, mut cuts) = (((1.0 - random.random::<f64>()).ln() * scale) as u64, 0);
        while at < count * trials {
            let (state, mut failed) = (at / count, 0);
            while at / count == state {
                let fibre = (at % count) as usize;
                failed |= u128::from(random.random::<f64>() * most < probabilities[fibre]) << fibre;
                at += 1 + ((1.0 - random.random::<f64>()).ln() * scale) as u64;
            }
            cuts += u64::from(failed != 0 && self.is_cut(failed));
        }
        cuts
    }
}

/// Every link gets the backup that shares least with its shortest route.
fn protected() -> Network {
    let (spec, mut details) = coronet().describe();
    for (at, link) in spec.logical.as_ref().unwrap().links.iter().enumerate() {
        details.link_mut(at).backup_routes.push(crosscut::network::BackupRoute::over(link.route.clone()));
    }
    let doubled = Network::with_details(&spec, &details).unwrap();
    route(&doubled, RouteMethod::ShortestKm, &Default::default(), &Control::default()).unwrap().network
}

fn half_restorable(network: &Network) -> Network {
    let (spec, mut details) = network.describe();
    (0..network.links().len()).step_by(2).for_each(|link| details.link_mut(link).restorable = true);
    Network::with_details(&spec, &details).unwrap()
}

pub fn against_monte_carlo() {
    let (model, control) = (FailureModel::default(), Control::default());
    let networks = [
        ("1+1 on every link", protected()),
        ("half restorable", half_restorable(&coronet())),
        ("1+1, and half restorable", half_restorable(&protected())),
    ];
    for (name, network) in networks {
        let find = |engine| {
            evaluate(&network, &model, &Options { engine, ..Options::default() }, &control).unwrap().unreliability
        };
        let (usual, usual_seconds) = pool(1).install(|| fastest(|| find(Engine::Auto)));
        let (found, seconds) = pool(1).install(|| fastest(|| find(Engine::Sample)));
        // The stopping rule of Dagum, Karp, Luby and Ross needs this many hits. It is timed over a fiftieth of its run.
        let hits = 1.0 + 1.01 * 4.0 * (std::f64::consts::E - 2.0) * 200_f64.ln() / 1e-4;
        let (scalar, trials) = (Scalar::new(&network), hits / found.value / 50.0);
        let probabilities = Risks::fibres(&network).probabilities(&network, &model).unwrap();
        let (cuts, part) = timed(|| scalar.sample(&probabilities, trials as u64));
        assert!(found.is_within(0.01) && (cuts as f64 / trials / found.value - 1.0).abs() < 0.1);
        println!(
            "{name}: unreliability {:.3e}; sampled in {:.1} ms on one core; scalar Monte Carlo {:.1} s; {:.0}x; by default {:.0} ms ({:?})",
            found.value,
            1e3 * seconds,
            50.0 * part,
            50.0 * part / seconds,
            1e3 * usual_seconds,
            usual.method
        );
    }
    let (found, seconds) = timed(|| protect(&coronet(), &Default::default(), &Default::default(), &control).unwrap());
    let (before, after, bound) = (found.before.value, found.after.value, found.bound.value);
    println!(
        "protect: {} links in {seconds:.1} s, from {before:.3e} to {after:.3e}; the fibres allow {bound:.3e}",
        found.steps.len()
    );
}
