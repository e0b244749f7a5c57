//! Routes the traffic for several destinations at once where they are *twins*: routers with the same neighbours at the
//! same metrics, as the edge routers of one site are.
//!
//! While their links are up in the same lanes, the paths to two twins differ only in their last hops, and no path to one
//! passes another. So one of them, the *leader*, gets the traffic for all. What arrives over each of its links is then
//! shared out by whom it was for. A twin whose links fail apart from the others' is routed by itself in that batch.

use std::collections::BTreeMap;

use fearless_simd::Simd;

use super::amounts::{Amount, add_where};
use super::distances::Splits;
use super::flows::Flows;
use super::graph::Graph;
use super::setting::Setting;
use super::sources::Sources;
use crate::cost::nanos;
use crate::traffic::lanes::{LANES, Lanes, Mask};
use crate::traffic::model::Model;

/// Each link of a group takes a pass over the network, so routers with more gain little.
const MOST_LINKS: usize = 4;

/// A destination that has twins.
#[derive(Debug)]
pub struct Twin {
    pub sink: usize,
    router: usize,
    /// The arcs that leave it, in the same order for all its twins.
    arcs: Vec<usize>,
}

/// A hop as one of its routers has it. Twins have equal ones, but for the hop's number.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Uplink {
    neighbour: usize,
    /// There and back.
    metrics: [u32; 2],
}

/// A destination, with its hops and the direction in which each leaves it.
struct Candidate {
    destination: usize,
    steps: Vec<(usize, usize)>,
}

/// The groups of destinations that are twins.
fn groups_in(model: &Model) -> Vec<Vec<Candidate>> {
    let mut uplinks = vec![Vec::new(); model.routers];
    for (at, hop) in model.hops.iter().enumerate() {
        let [there, back] = hop.metrics;
        uplinks[hop.a].push((Uplink { neighbour: hop.b, metrics: [there, back] }, (at, 0)));
        uplinks[hop.b].push((Uplink { neighbour: hop.a, metrics: [back, there] }, (at, 1)));
    }
    let mut by_uplinks: BTreeMap<Vec<Uplink>, Vec<Candidate>> = BTreeMap::new();
    for (at, destination) in model.destinations.iter().enumerate() {
        let [router] = destination.targets[..] else { continue };
        if destination.switching.is_empty() && (1..=MOST_LINKS).contains(&uplinks[router].len()) {
            uplinks[router].sort_unstable();
            let (key, steps) = uplinks[router].iter().copied().unzip();
            by_uplinks.entry(key).or_default().push(Candidate { destination: at, steps });
        }
    }
    by_uplinks.into_values().filter(|group| group.len() > 1).collect()
}

/// The work of routing to all of a model's destinations, where one by itself counts as 1.
pub fn trees_to_route(model: &Model) -> f64 {
    let mut trees = model.destinations.len() as f64;
    for group in groups_in(model) {
        let twins = group.len() as f64;
        let last_hops = group[0].steps.len() as f64;
        trees +=
            1.0 + nanos::traffic::SHARE_FOR_A_LAST_HOP * last_hops + nanos::traffic::SHARE_FOR_A_TWIN * twins - twins;
    }
    trees
}

pub fn find_twins(model: &Model, graph: &Graph) -> Vec<Vec<Twin>> {
    let twin = |Candidate { destination, steps }: Candidate| Twin {
        sink: destination,
        router: model.destinations[destination].targets[0],
        arcs: steps.into_iter().map(|step| graph.arc_of(step)).collect(),
    };
    groups_in(model).into_iter().map(|group| group.into_iter().map(twin).collect()).collect()
}

/// Two twins or more whose links are up in the same lanes of a batch. The first is the leader.
pub struct Alike<'g>(Vec<&'g Twin>);

impl<'g> Alike<'g> {
    /// Those of a group whose links are up wherever any twin's are.
    pub fn among(group: &'g [Twin], Setting { graph, hops, .. }: Setting<'_>) -> Option<Self> {
        let up = |twin: &Twin, link: usize| hops.up[graph.hop_of(twin.arcs[link])];
        let links = group[0].arcs.len();
        let mut any_up = [0; MOST_LINKS];
        for twin in group {
            for (link, lanes) in any_up[..links].iter_mut().enumerate() {
                *lanes |= up(twin, link);
            }
        }
        let alike: Vec<&Twin> =
            group.iter().filter(|twin| (0..links).all(|link| up(twin, link) == any_up[link])).collect();
        (alike.len() > 1).then_some(Self(alike))
    }

    pub fn leader(&self) -> &Twin {
        self.0[0]
    }

    /// The leader sends nothing on its own paths, so this one sends its traffic for the others, on the same next hops.
    fn deputy(&self) -> &Twin {
        self.0[1]
    }

    pub fn sinks(&self) -> impl Iterator<Item = usize> {
        self.0.iter().map(|twin| twin.sink)
    }

    /// Adds the traffic of a class and the higher ones for all of them to the loads. `splits` are the leader's.
    #[inline(always)]
    pub fn push<S: Simd, A: Amount>(
        &self,
        simd: S,
        graph: &Graph,
        class: usize,
        sources: Sources<'_>,
        splits: &Splits<'_>,
        flows: &mut Flows<A>,
    ) {
        let leader = self.leader();
        let deputy = self.deputy();
        let sink = &graph.sinks[leader.sink];
        let mut rates = vec![0.0; graph.routers()];
        for twin in &self.0 {
            for (sum, rate) in rates.iter_mut().zip(&graph.sinks[twin.sink].rates[class]) {
                *sum += rate;
            }
        }
        let own_rates = [leader, deputy].map(|twin| rates[twin.router]);
        rates[deputy.router] += rates[leader.router];

        // The loads that this puts on the leader's and the deputy's links are not all theirs, so those are put back.
        let into_leader = leader.arcs.iter().map(|&arc| graph.reverse(arc));
        let kept: Vec<_> = into_leader.chain(deputy.arcs.iter().copied()).map(|arc| (arc, flows.loads[arc])).collect();
        flows.push(simd, graph, sink, sources.with_steady(&rates), splits);
        for (arc, loads) in kept {
            flows.loads[arc] = loads;
        }

        // The first hops of those two.
        for (twin, rate) in [leader, deputy].into_iter().zip(own_rates) {
            let mut share = Lanes::splat(A::rounded(rate));
            for lane in 0..LANES {
                share[lane] /= A::from(splits.next_hops[deputy.router][lane]);
            }
            for (&arc, &of_deputy) in twin.arcs.iter().zip(&deputy.arcs) {
                add_where(simd, splits.on_path[of_deputy], &share, &mut flows.loads[arc]);
            }
        }

        // The last hops of all.
        for (link, &arc) in leader.arcs.iter().enumerate() {
            flows.find_shares_over(simd, graph, sink, graph.reverse(arc), splits);
            flows.shares[leader.router] = flows.shares[deputy.router];
            for twin in &self.0 {
                let mut load = flows.loads[graph.reverse(twin.arcs[link])];
                for (&rate, shares) in graph.sinks[twin.sink].rates[class].iter().zip(&flows.shares) {
                    if rate > 0.0 {
                        let rate = A::rounded(rate);
                        for lane in 0..LANES {
                            load[lane] += rate * shares[lane];
                        }
                    }
                }
                flows.loads[graph.reverse(twin.arcs[link])] = load;
            }
        }
    }

    /// Gives the others their paths from the leader's. `on_path` is for each destination, and in that by arc.
    pub fn copy_paths(&self, graph: &Graph, on_path: &mut [Mask]) {
        let arcs = graph.arcs.len();
        let leader = self.leader();
        for twin in &self.0[1..] {
            on_path.copy_within(leader.sink * arcs..(leader.sink + 1) * arcs, twin.sink * arcs);
            // The twin and the leader change places.
            let own = &mut on_path[twin.sink * arcs..][..arcs];
            for (&of_twin, &of_leader) in twin.arcs.iter().zip(&leader.arcs) {
                own.swap(of_twin, of_leader);
                own.swap(graph.reverse(of_twin), graph.reverse(of_leader));
            }
        }
    }
}
