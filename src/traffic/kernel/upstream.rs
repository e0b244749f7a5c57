//! Follows the traffic for one destination between its sources and a few overloaded arcs, and nowhere else.
//!
//! Such an arc is overloaded in few lanes, and few routers are upstream of it. So the loads of the higher classes on it, and
//! what it drops of each demand, cost far less this way than routing does.
//!
//! Both are found by sweeps in the order of the intact network. A router whose figure changes marks as *stale* those that
//! depend on it, in the same lanes. That ends, since the paths of a lane hold no loop.

use fearless_simd::Simd;

use super::amounts::add_where;
use super::graph::{Graph, Sink};
use super::sources::Sources;
use super::sweeps::Sweeps;
use crate::traffic::lanes::{ALL, LANES, Lanes, Mask};

/// A search from each overloaded arc visits a router again for each. On germany50, sweeps are quicker beyond this many.
const FEW_OVERLOADS: usize = 4;

/// The arcs that are overloaded for one class.
#[derive(Clone)]
pub struct Overloads {
    /// By arc.
    pub lanes: Vec<Mask>,
    /// Those that have any.
    pub arcs: Vec<usize>,
}

/// The shortest paths to one destination.
#[derive(Clone, Copy)]
pub struct Tree<'a> {
    pub graph: &'a Graph,
    pub sink: &'a Sink,
    /// By arc.
    pub on_path: &'a [Mask],
}

/// The buffers, all by router.
pub struct Upstream {
    /// The lanes in which some of its traffic crosses an overloaded arc.
    pub lanes: Vec<Mask>,
    /// In those lanes: what it sends each next hop, or the share of its traffic that is dropped.
    pub figures: Vec<Lanes<f64>>,
    stale: Vec<Mask>,
    waiting: Vec<usize>,
}

impl Overloads {
    pub fn none(graph: &Graph) -> Self {
        Self { lanes: vec![0; graph.arcs.len()], arcs: Vec::new() }
    }

    /// Lists the arcs, once their lanes are known. Only the lanes `used` are kept.
    pub fn list(&mut self, used: Mask) {
        self.arcs.clear();
        for (arc, lanes) in self.lanes.iter_mut().enumerate() {
            *lanes &= used;
            if *lanes != 0 {
                self.arcs.push(arc);
            }
        }
    }
}

impl Upstream {
    pub fn new(graph: &Graph) -> Self {
        let routers = graph.routers();
        Self {
            lanes: vec![0; routers],
            figures: vec![Lanes::default(); routers],
            stale: vec![0; routers],
            waiting: Vec::new(),
        }
    }

    /// Finds the routers upstream of some overloads. Says whether there are any.
    pub fn find(&mut self, tree: Tree<'_>, overloads: &Overloads) -> bool {
        let Tree { graph, on_path, .. } = tree;
        self.lanes.fill(0);
        for &arc in &overloads.arcs {
            let lanes = overloads.lanes[arc] & on_path[arc];
            if lanes != 0 {
                self.lanes[graph.tail(arc)] |= lanes;
                self.waiting.push(graph.tail(arc));
            }
        }
        let has_any = !self.waiting.is_empty();
        if self.waiting.len() <= FEW_OVERLOADS {
            graph.spread(&mut self.lanes, &mut self.waiting, |arc| on_path[graph.reverse(arc)]);
        } else {
            self.spread_by_sweeps(tree);
        }
        self.waiting.clear();
        has_any
    }

    /// Has each router hand the lanes that it has gained to those whose next hop it is.
    fn spread_by_sweeps(&mut self, Tree { graph, sink, on_path }: Tree<'_>) {
        self.stale.copy_from_slice(&self.lanes);
        let mut sweeps = Sweeps::nearest_first(sink);
        let mut any_gained = ALL;
        while any_gained != 0 {
            any_gained = 0;
            for router in sweeps.routers() {
                let fresh = std::mem::take(&mut self.stale[router]);
                if fresh == 0 {
                    continue;
                }
                for arc in &graph.arcs[graph.leaving(router)] {
                    let neighbour = arc.to as usize;
                    let gained = fresh & on_path[arc.back as usize] & !self.lanes[neighbour];
                    self.lanes[neighbour] |= gained;
                    self.stale[neighbour] |= gained;
                    any_gained |= gained;
                }
            }
        }
    }

    /// Adds what `sources` send to the `loads` of those overloads, by arc.
    #[inline(always)]
    pub fn add_loads<S: Simd>(
        &mut self,
        simd: S,
        tree: Tree<'_>,
        sources: Sources<'_>,
        overloads: &Overloads,
        loads: &mut [Lanes<f64>],
    ) {
        let Tree { graph, sink, on_path } = tree;
        self.stale.copy_from_slice(&self.lanes);
        let mut sweeps = Sweeps::farthest_first(sink);
        while self.stale.iter().any(|&lanes| lanes != 0) {
            for router in sweeps.routers() {
                let changed = std::mem::take(&mut self.stale[router]);
                if changed == 0 {
                    continue;
                }
                let mut sum = sources.sent_by(simd, router);
                for arc in graph.leaving(router) {
                    let neighbour = graph.head(arc);
                    let arrives = on_path[graph.reverse(arc)] & self.lanes[router];
                    add_where(simd, arrives, &self.figures[neighbour], &mut sum);
                    self.stale[neighbour] |= on_path[arc] & changed & self.lanes[neighbour];
                }
                divide_among_next_hops(simd, &on_path[graph.leaving(router)], self.lanes[router], &mut sum);
                self.figures[router] = sum;
            }
        }
        for &arc in &overloads.arcs {
            add_where(simd, overloads.lanes[arc] & on_path[arc], &self.figures[graph.tail(arc)], &mut loads[arc]);
        }
    }

    /// Finds the share of each router's traffic that is dropped, where each overloaded arc drops its share in `losses`.
    /// That is 0 in the lanes in which the router is not upstream.
    #[inline(always)]
    pub fn find_losses<S: Simd>(&mut self, simd: S, tree: Tree<'_>, overloads: &Overloads, losses: &[Lanes<f64>]) {
        let Tree { graph, sink, on_path } = tree;
        self.stale.copy_from_slice(&self.lanes);
        let mut sweeps = Sweeps::nearest_first(sink);
        while self.stale.iter().any(|&lanes| lanes != 0) {
            for router in sweeps.routers() {
                let changed = std::mem::take(&mut self.stale[router]);
                if changed == 0 {
                    continue;
                }
                let mut sum = Lanes::default();
                for arc in graph.leaving(router) {
                    let neighbour = graph.head(arc);
                    let lossy_here = on_path[arc] & overloads.lanes[arc];
                    let lossy_beyond = on_path[arc] & self.lanes[neighbour];
                    add_where(simd, lossy_here, &losses[arc], &mut sum);
                    if lossy_here & lossy_beyond == 0 {
                        add_where(simd, lossy_beyond, &self.figures[neighbour], &mut sum);
                    } else {
                        // What is dropped here is not there to be dropped beyond.
                        let beyond = &self.figures[neighbour];
                        let of_rest = Lanes(std::array::from_fn(|lane| (1.0 - losses[arc][lane]) * beyond[lane]));
                        add_where(simd, lossy_beyond, &of_rest, &mut sum);
                    }
                    self.stale[neighbour] |= on_path[graph.reverse(arc)] & changed;
                }
                divide_among_next_hops(simd, &on_path[graph.leaving(router)], self.lanes[router], &mut sum);
                self.figures[router] = sum;
            }
        }
    }
}

/// Divides `sum`, in `lanes` at least, by the number of the arcs that are on a path.
#[inline(always)]
fn divide_among_next_hops<S: Simd>(simd: S, on_path: &[Mask], lanes: Mask, sum: &mut Lanes<f64>) {
    // With metrics that seldom tie, most routers have one next hop in every lane.
    let mut has_one = 0;
    let mut has_several = 0;
    for &leaves in on_path {
        has_several |= has_one & leaves;
        has_one |= leaves;
    }
    if has_several & lanes == 0 {
        return;
    }

    let ones = Lanes::splat(1.0_f32);
    let mut counts = ones;
    let mut has_one = 0;
    for &leaves in on_path {
        add_where(simd, has_one & leaves & lanes, &ones, &mut counts);
        has_one |= leaves;
    }
    for lane in 0..LANES {
        sum[lane] /= f64::from(counts[lane]);
    }
}
