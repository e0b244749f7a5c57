//! The fair scalar baseline: routes as bitmasks, union-find, and an early exit.

use crosscut::network::Network;
use num_traits::PrimInt;

pub struct Scalar<M> {
    pub routers: usize,
    pub links: Vec<(u8, u8, M)>,
}

impl<M: PrimInt> Scalar<M> {
    pub fn new(network: &Network) -> Self {
        let mask = |route: &[crosscut::network::FibreId]| {
            route.iter().fold(M::zero(), |mask, fibre| mask | M::one() << fibre.0)
        };
        assert!(network.routers().len() <= 32);
        Self {
            routers: network.routers().len(),
            links: network.links().iter().map(|l| (l.a.0 as u8, l.b.0 as u8, mask(&l.route))).collect(),
        }
    }

    /// The number of parts without the link `without`, and whether its ends are in different ones.
    #[inline]
    pub fn parts(&self, failed: M, without: usize) -> (usize, bool) {
        let mut parent: [u8; 32] = std::array::from_fn(|at| at as u8);
        let find = |parent: &mut [u8; 32], mut node: u8| {
            while parent[node as usize % 32] != node {
                parent[node as usize % 32] = parent[parent[node as usize % 32] as usize % 32];
                node = parent[node as usize % 32];
            }
            node
        };
        let mut parts = self.routers;
        for (at, &(a, b, route)) in self.links.iter().enumerate() {
            if route & failed == M::zero() && at != without {
                let (a, b) = (find(&mut parent, a), find(&mut parent, b));
                if a != b {
                    parent[a as usize % 32] = b;
                    parts -= 1;
                    if parts == 1 {
                        return (1, false);
                    }
                }
            }
        }
        (parts, self.links.get(without).is_some_and(|&(a, b, _)| find(&mut parent, a) != find(&mut parent, b)))
    }

    #[inline]
    pub fn is_cut(&self, failed: M) -> bool {
        self.parts(failed, usize::MAX).0 > 1
    }

    /// The cuts among all sets of `size` out of `fibres`.
    pub fn count(&self, fibres: usize, size: usize) -> u64 {
        let mut cuts = 0;
        subsets(fibres, size, M::zero(), &mut |set| cuts += u64::from(self.is_cut(set)));
        cuts
    }
}

/// Visits `base` with every set of `size` out of the first `below` added.
pub fn subsets<M: PrimInt>(below: usize, size: usize, base: M, visit: &mut impl FnMut(M)) {
    match size {
        0 => visit(base),
        1 => (0..below).for_each(|top| visit(base | M::one() << top)),
        _ => (size - 1..below).for_each(|top| subsets(top, size - 1, base | M::one() << top, visit)),
    }
}
