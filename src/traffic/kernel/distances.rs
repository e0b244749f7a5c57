//! Finds the arcs on shortest paths to one destination, in all lanes at once.
//!
//! It is Bellman and Ford's relaxation. Routers are taken in the order of the intact network, which a few failures
//! hardly change, so a few sweeps are enough. Each takes only the *stale* routers: those with a neighbour that has come nearer.

use fearless_simd::{Select, Simd, SimdInt, SimdIntElement, SimdMask};

use super::amounts::has_avx_512;
use super::graph::{Graph, Sink};
use super::sweeps::Sweeps;
use crate::traffic::lanes::{LANES, Lanes, Mask, lanes_of};

/// A whole number that holds a distance. Its highest value stands for no path.
pub trait Distance: SimdIntElement + Copy + Default + Into<u32> + TryFrom<u32> {
    const NO_PATH: Self;
    const ONE: Self;
    /// Of 512 bits.
    type Vector<S: Simd>: SimdInt<S, Element = Self>;
    /// The one whose masks are quickest without AVX-512.
    type Narrow<S: Simd>: SimdInt<S, Element = Self>;
}

impl Distance for u8 {
    const NO_PATH: Self = Self::MAX;
    const ONE: Self = 1;
    type Vector<S: Simd> = fearless_simd::u8x64<S>;
    type Narrow<S: Simd> = fearless_simd::u8x64<S>;
}

impl Distance for u16 {
    const NO_PATH: Self = Self::MAX;
    const ONE: Self = 1;
    type Vector<S: Simd> = fearless_simd::u16x32<S>;
    // The masks of wider vectors take an instruction that is very slow on AMD's older processors.
    type Narrow<S: Simd> = fearless_simd::u16x16<S>;
}

impl Distance for u32 {
    const NO_PATH: Self = Self::MAX;
    const ONE: Self = 1;
    type Vector<S: Simd> = fearless_simd::u32x16<S>;
    type Narrow<S: Simd> = fearless_simd::u32x16<S>;
}

/// The most vectors that the lanes fill.
const MOST_PARTS: usize = 4;

/// The buffers of the search.
pub struct Distances<D> {
    /// By side: its metric, or no path where it is down.
    metrics: Vec<Lanes<D>>,
    /// By router.
    distances: Vec<Lanes<D>>,
    is_stale: Vec<bool>,
}

/// How each router splits the traffic for one destination.
pub struct Splits<'a> {
    /// By arc: the lanes in which it is on a shortest path. Those that leave a target are left as they are: none.
    pub on_path: &'a mut [Mask],
    /// By router: how many next hops it has, or 1 if it has none.
    pub next_hops: &'a mut [Lanes<f32>],
}

/// The vector with this number among the lanes.
#[inline(always)]
fn part<S: Simd, V: SimdInt<S>>(simd: S, lanes: &Lanes<V::Element>, at: usize) -> V {
    V::from_slice(simd, &lanes[at * V::LEN..(at + 1) * V::LEN])
}

impl<D: Distance> Distances<D> {
    pub fn new(graph: &Graph) -> Self {
        Self {
            metrics: vec![Lanes::default(); graph.sides.len()],
            distances: vec![Lanes::default(); graph.routers()],
            is_stale: vec![false; graph.routers()],
        }
    }

    /// Takes a side's metric, and the lanes in which the IGP may use it.
    pub fn set_side(&mut self, side: usize, metric: u32, usable: Mask) {
        let lanes = &mut self.metrics[side];
        *lanes = Lanes::splat(D::try_from(metric).unwrap_or(D::NO_PATH));
        for lane in lanes_of(!usable) {
            lanes[lane] = D::NO_PATH;
        }
    }

    #[inline(always)]
    pub fn find<S: Simd>(&mut self, simd: S, graph: &Graph, sink: &Sink, splits: &mut Splits<'_>) {
        self.distances.fill(Lanes::splat(D::NO_PATH));
        for &target in &sink.targets {
            self.distances[target as usize] = Lanes::default();
        }
        self.is_stale.fill(true);
        let mut sweeps = Sweeps::nearest_first(sink);
        while self.relax::<S, D::Vector<S>>(simd, graph, sweeps.routers()) {}
        if has_avx_512::<S>() {
            self.mark::<S, D::Vector<S>>(simd, graph, sink, splits);
        } else {
            self.mark::<S, D::Narrow<S>>(simd, graph, sink, splits);
        }
    }

    /// One sweep. Says whether any distance fell.
    #[inline(always)]
    fn relax<S: Simd, V: SimdInt<S, Element = D>>(
        &mut self,
        simd: S,
        graph: &Graph,
        routers: impl Iterator<Item = usize>,
    ) -> bool {
        let distances = &mut self.distances[..];
        let metrics = &self.metrics[..];
        let is_stale = &mut self.is_stale[..];
        let parts = LANES / V::LEN;
        // Where one vector holds all lanes, taking a router costs less than a wrong guess at whether to.
        let skips = parts > 1;
        let zero = V::splat(simd, D::default());
        let mut has_any_fallen = false;
        for router in routers {
            if skips && !std::mem::take(&mut is_stale[router]) {
                continue;
            }
            let arcs = &graph.arcs[graph.leaving(router)];
            let mut least = [V::splat(simd, D::NO_PATH); MOST_PARTS];
            for arc in arcs {
                let beyond = &distances[arc.to as usize];
                let metric = &metrics[arc.side as usize];
                for (at, least) in least[..parts].iter_mut().enumerate() {
                    *least = least.min(part::<S, V>(simd, beyond, at).saturating_add(part::<S, V>(simd, metric, at)));
                }
            }

            let mut changes = zero;
            for (at, &least) in least[..parts].iter().enumerate() {
                changes |= least ^ part::<S, V>(simd, &distances[router], at);
                least.store_slice(&mut distances[router][at * V::LEN..(at + 1) * V::LEN]);
            }
            let has_fallen = changes.simd_eq(zero).any_false();
            has_any_fallen |= has_fallen;
            if skips && has_fallen {
                for arc in arcs {
                    is_stale[arc.to as usize] = true;
                }
            }
        }
        has_any_fallen
    }

    /// Marks the arcs whose metrics account for the whole difference in distance, and counts them for each router.
    #[inline(always)]
    fn mark<S: Simd, V: SimdInt<S, Element = D>>(&self, simd: S, graph: &Graph, sink: &Sink, splits: &mut Splits<'_>) {
        let distances = &self.distances[..];
        let metrics = &self.metrics[..];
        let parts = LANES / V::LEN;
        let zero = V::splat(simd, D::default());
        let one = V::splat(simd, D::ONE);
        let no_path = V::splat(simd, D::NO_PATH);
        for &router in &sink.order {
            let router = router as usize;
            let places = graph.leaving(router);

            // No sum is 0, so a router with no path gets no next hop.
            let mut to_match = [zero; MOST_PARTS];
            for (at, to_match) in to_match[..parts].iter_mut().enumerate() {
                let distance = part::<S, V>(simd, &distances[router], at);
                *to_match = distance.simd_eq(no_path).select(zero, distance);
            }
            let mut counts = [zero; MOST_PARTS];
            for (arc, on_path) in graph.arcs[places.clone()].iter().zip(&mut splits.on_path[places]) {
                let beyond = &distances[arc.to as usize];
                let metric = &metrics[arc.side as usize];
                let mut lanes = 0;
                for at in 0..parts {
                    let sum = part::<S, V>(simd, beyond, at).saturating_add(part::<S, V>(simd, metric, at));
                    let is_on = sum.simd_eq(to_match[at]);
                    counts[at] += is_on.select(one, zero);
                    lanes |= is_on.to_bitmask() << (at * V::LEN);
                }
                *on_path = lanes;
            }

            let mut next_hops = Lanes::<D>::default();
            for (at, count) in counts[..parts].iter().enumerate() {
                count.max(one).store_slice(&mut next_hops[at * V::LEN..(at + 1) * V::LEN]);
            }
            let converted = &mut splits.next_hops[router];
            for lane in 0..LANES {
                converted[lane] = next_hops[lane].into() as i32 as f32;
            }
        }
    }
}
