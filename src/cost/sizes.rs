//! The bytes that each item of work takes, with what is kept beside it, rounded up.
//!
//! Work leases so much from the memory budget before it starts. Where one type tells the size, `size_of` stands beside that
//! type instead, and readers count in `formats/limits.rs`.

/// The engines that find and count cuts.
pub mod engines {
    /// A leaf of a cover.
    pub const LEAF: usize = 128;
    /// Each of its paths.
    pub const LEAF_PATH: usize = 48;
    /// Each risk in either.
    pub const LEAF_RISK: usize = 8;
    /// A set of nodes of a dense graph: a count of links, and two chances.
    pub const NODE_SET: usize = 20;
    /// The arcs that leave one of a sweep's states.
    pub const STATE_ARCS: usize = 64;
    /// What is kept of each state for the pass back.
    pub const KEPT_STATE: usize = 16;
    /// What that pass takes for each state of one layer.
    pub const WORKING_STATE: usize = 32;
    /// A minimal cut.
    pub const CUT: usize = 48;
    /// Each of its risks.
    pub const CUT_RISK: usize = 8;
}

/// The search for routes, and integer programmes.
pub mod planning {
    /// A failure set in its list, besides a bit for each fibre.
    pub const FAILURE_SET: f64 = 52.0;
    /// A cut that is kept for one path.
    pub const KEPT_CUT: usize = 64;
    /// What a solver is taken to need for each coefficient.
    pub const TERM: usize = 300;
}

/// Corridors and disasters.
pub mod maps {
    /// A line's lists, its box and its entry in the index.
    pub const LINE: usize = 400;
    /// A run is held in two lists, and its ends in a third.
    pub const RUN: usize = 200;
    /// A piece of a fibre in the tree of its cross-section.
    pub const PIECE: usize = 100;
    /// A set that a disk can hit has a mask and a centre, even once removed.
    pub const SET: usize = 128;
    /// A member is in its set, in the index and in the answer.
    pub const MEMBER: usize = 32;
    /// An entry in the table of pairs that are too far apart.
    pub const PAIR: usize = 64;
    /// A region, with its entry in the table of keys.
    pub const REGION: usize = 160;
}

/// Questions about traffic.
pub mod traffic {
    /// The kernel's layout, for each destination and router.
    pub const SINK_ROUTER: usize = 12;
    /// The same for each hop.
    pub const HOP: usize = 64;
    /// A demand in the model, the sums, the blame and the answer.
    pub const EVALUATED_DEMAND: usize = 700;
    /// A contract in the model, its figures, the tallies and the answer.
    pub const CONTRACT: usize = 1200;
    /// A demand in two models that are compared, in the waiting batches and in the result.
    pub const PAIRED_DEMAND: usize = 300;
    /// A state of that comparison, in the selection and the result.
    pub const PAIRED_STATE: f64 = 150.0;
    /// Each effect that is down in it.
    pub const PAIRED_FAILURE: f64 = 16.0;
    /// A state in a survey's selection.
    pub const SURVEYED_STATE: usize = 100;
    /// A demand outside a survey's batches.
    pub const SURVEYED_DEMAND: usize = 100;
    /// A demand in the index, the harms and the buffers, while a slice is added.
    pub const DEMAND_BESIDE_SLICE: usize = 60;
    /// A congested demand in sizing: in its step's list, and as an outage in the search and in the bound.
    pub const CONGESTED_DEMAND: usize = 28;
    /// A demand, a fibre or a link in the network, the model and the index of demands that admission keeps.
    pub const ADMITTER_PART: usize = 350;
    /// A router for each destination, in its layout and that index.
    pub const ADMITTER_PAIR: usize = 20;
    /// A demand in doubt, among the findings and in the answer.
    pub const DOUBT: usize = 400;
}

/// Requests and answers.
pub mod messages {
    /// What a string or a message may take once decoded, beyond its content. A fibre, a link or a demand takes a third more,
    /// which the charges for its id and its ends cover.
    pub const FIELD: usize = 200;
    /// A dynamic message, which is one node of a B-tree.
    pub const JSON_OBJECT: usize = 800;
    /// An item of a growing list.
    pub const JSON_VALUE: usize = 128;
    /// A demand while options change the network: by position, twice, with its id.
    pub const CHANGED_DEMAND: usize = 400;
    /// A connection or a pushed demand, as a message and encoded.
    pub const CONNECTION: usize = 1000;
    /// A short name as a string of its own, and again in the encoded answer.
    pub const NAME: usize = 80;
    /// A point, a name or a corner of a disk: as a value, as text in its feature, and in the whole file.
    pub const MAP_ITEM: usize = 200;
}

/// What the service keeps between calls.
pub mod caches {
    /// Each part of a network has an id, an entry in an index, and some figures.
    pub const NETWORK_PART: usize = 300;
    /// A fibre in a route, a member of a group or a point of a course.
    pub const LIST_ITEM: usize = 16;
    /// A polynomial, besides its coefficients.
    pub const POLYNOMIAL: usize = 500;
    /// Each of those, besides its digits.
    pub const COEFFICIENT: usize = 500;
}
