//! The worst load on each link of a mesh in which some links are down.
//!
//! Traffic from s to t is spread evenly over the P(s, t) paths of up to two hops that are left, the
//! direct link counting twice. With A(x, y) for "x–y is up", the worst valid traffic loads (i, j) with
//!
//! ```text
//! max( 2 / P(i, j),  max_k A(j, k) / P(i, k) + max_k A(k, i) / P(k, j) )
//! ```
//!
//! Ni et al.'s Eq. (3) has other numerators, and does not agree with the linear programme.

use super::Mesh;
use crate::error::Result;
use crate::network::{LinkId, Risk};
use crate::reliability::links_dropped_by;

/// The worst load on each link while `failed` risks and `failed_links` are down; 0 on a link that is
/// down. `None` if some pair of nodes has no path left, so that no capacity would do.
pub fn worst_loads(mesh: &Mesh, failed: &[Risk], failed_links: &[LinkId]) -> Result<Option<Vec<f64>>> {
    mesh.network().require_ids("failed_links", failed_links.iter().copied())?;
    let mut loads = Loads::new(mesh);
    links_dropped_by(mesh.network(), failed)?.iter().chain(failed_links).for_each(|link| loads.set(link.0, false));
    Ok(loads.count_paths().then(|| loads.all().collect()))
}

#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub(super) struct Loads {
    ends: Vec<(usize, usize)>,
    /// By node: its neighbours over links that are up.
    up: Vec<u128>,
    /// By node: for each number of paths that it has to some others, those others; fewest first.
    by_paths: Vec<Vec<(u32, u128)>>,
}

impl Loads {
    pub fn new(mesh: &Mesh) -> Self {
        let ends = mesh.network().links().iter().map(|link| (link.a.0, link.b.0)).collect();
        let all = u128::MAX >> (128 - mesh.nodes());
        Self {
            ends,
            up: (0..mesh.nodes()).map(|node| all ^ 1 << node).collect(),
            by_paths: vec![Vec::new(); mesh.nodes()],
        }
    }

    pub fn set(&mut self, link: usize, is_up: bool) {
        let (a, b) = self.ends[link];
        self.up[a] = self.up[a] & !(1 << b) | u128::from(is_up) << b;
        self.up[b] = self.up[b] & !(1 << a) | u128::from(is_up) << a;
    }

    fn paths(&self, a: usize, b: usize) -> u32 {
        2 * (self.up[a] >> b & 1) as u32 + (self.up[a] & self.up[b]).count_ones()
    }

    /// Prepares [`Self::all`]. Says whether every pair has a path.
    pub fn count_paths(&mut self) -> bool {
        for a in 0..self.up.len() {
            let mut levels = std::mem::take(&mut self.by_paths[a]);
            levels.clear();
            for b in (0..self.up.len()).filter(|&b| b != a) {
                let paths = self.paths(a, b);
                match levels.binary_search_by_key(&paths, |level| level.0) {
                    Ok(at) => levels[at].1 |= 1 << b,
                    Err(at) => levels.insert(at, (paths, 1 << b)),
                }
            }
            self.by_paths[a] = levels;
            if self.by_paths[a][0].0 == 0 {
                return false;
            }
        }
        true
    }

    /// Each link's worst load.
    pub fn all(&self) -> impl Iterator<Item = f64> {
        // The largest share of its traffic that `from` can send through `via` to a third node.
        let relayed = |from: usize, via: usize| {
            self.by_paths[from]
                .iter()
                .find(|level| level.1 & self.up[via] != 0)
                .map_or(0.0, |level| 1.0 / f64::from(level.0))
        };
        self.ends.iter().map(move |&(i, j)| match self.up[i] >> j & 1 {
            0 => 0.0,
            _ => (2.0 / f64::from(self.paths(i, j))).max(relayed(i, j) + relayed(j, i)),
        })
    }
}
