//! What a part of a database comes to under the protocols' rules.

use super::dump::{Doubts, Port};

#[derive(Default)]
pub struct Graph {
    pub routers: Vec<Router>,
    /// Point-to-point, and reported by both ends.
    pub links: Vec<[End; 2]>,
    /// Those with two members or more.
    pub lans: Vec<Lan>,
    /// The entries that have no counterpart.
    pub one_way: usize,
    pub doubts: Doubts,
}

#[derive(Clone, Default)]
pub struct Router {
    /// Its hostname, or else its id.
    pub name: String,
    /// Its system id and its router id, where known.
    pub ids: Vec<String>,
    pub overload: bool,
}

/// A router's interface on a link or a LAN.
#[derive(Clone)]
pub struct End {
    pub router: usize,
    /// For what leaves by it.
    pub metric: u32,
    pub port: Port,
}

pub struct Lan {
    pub name: String,
    /// One for each router.
    pub members: Vec<End>,
}
