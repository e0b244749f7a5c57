//! The nanoseconds that each step of work takes on one slow core with AVX2.
//!
//! `cargo bench --bench methods -- calibration` sets what they predict beside what is measured. Changing one changes where
//! methods stop, and so the last digits of sampled answers, but never what their bounds guarantee.

/// Testing a block of states for cuts. A risk adds a nanosecond, and half of one for each edge that it is on.
pub mod kernel {
    /// Any block.
    pub const BLOCK: usize = 20;
    /// Each edge.
    pub const EDGE: usize = 5;
}

/// Drawing states, a block at a time unless it says otherwise.
pub mod drawing {
    /// Each risk that fails independently.
    pub const RISK: f64 = 2.0;
    /// The most that one risk's coins or jumps add.
    pub const COINS: f64 = 25.0;
    /// Each risk, in subsets of one size.
    pub const SUBSET_RISK: f64 = 50.0;
    /// Filling one row of the table from which subsets are enumerated.
    pub const SUBSET_ROW: f64 = 10.0;
    /// Setting a risk in one lane.
    pub const SET_RISK: f64 = 2.0;
    /// Moving one lane into a leaf of a cover.
    pub const LEAF: usize = 40;
    /// Each of that leaf's fixed risks.
    pub const LEAF_RISK: usize = 2;
    /// Each of that leaf's paths.
    pub const LEAF_PATH: usize = 15;
}

/// Listing the likeliest states, and drawing from the rest.
pub mod likely {
    /// Finding one state, with the shorter lists and the tries that led to it.
    pub const LISTED_STATE: f64 = 300.0;
    /// Each risk that a draw adds to a listed state: a logarithm and a search.
    pub const DRAWN_FAILURE: f64 = 50.0;
    /// What a draw takes for each doubling of the list past the processor's caches.
    pub const DOUBLING: f64 = 200.0;
    /// Listing or drawing one state, and keeping it.
    pub const KEPT_STATE: f64 = 1000.0;
}

/// The frontier sweep, and the search for its order.
pub mod sweep {
    /// One state, when time is turned into a limit on the sweep.
    pub const STATE: f64 = 40.0;
    /// What the search for an order takes one state less to be worth.
    pub const STATE_SAVED: f64 = 50.0;
    /// One edge of one candidate for the next place in an order.
    pub const CANDIDATE_EDGE: f64 = 12.0;
    /// Copying a partial order.
    pub const PREFIX: f64 = 200.0;
    /// What each risk adds to that.
    pub const PREFIX_RISK: f64 = 0.3;
}

/// Finding and counting minimal cuts.
pub mod cuts {
    /// A search for a path.
    pub const PATH_SEARCH: f64 = 80.0;
    /// Each edge that it looks at.
    pub const EDGE: f64 = 15.0;
    /// What each risk adds to a test of whether a cut is minimal.
    pub const TESTED_RISK: f64 = 5.0;
    /// A branch in counting the sets that hold a cut.
    pub const BRANCH: f64 = 50.0;
    /// Each member that the branch carries.
    pub const MEMBER: f64 = 15.0;
    /// Making and sorting minimal cuts, for each of their bytes.
    pub const CUT_BYTE: f64 = 2.0;
}

/// Scoring routes on a list of failure sets.
pub mod list_scoring {
    /// Restoring a link, for each block of sets and each fibre.
    pub const RESTORE: f64 = 3.0;
    /// Taking on a new route, for each block.
    pub const ROUTE: f64 = 10.0;
    /// Finding the cuts, for each block and each edge.
    pub const CUTS: f64 = 2.0;
    /// Finding the sets that open a gap, for each block and each edge.
    pub const GAP: f64 = 3.0;
    /// Starting on a gap.
    pub const GAP_START: f64 = 500.0;
    /// Copying one set into a list of critical sets.
    pub const CRITICAL_SET: f64 = 10.0;
    /// Copying one set into a shortlist.
    pub const SHORTLISTED_SET: f64 = 40.0;
    /// Each word of work that the search for the best route counts.
    pub const ROUTE_WORD: f64 = 3.0;
}

/// Scoring routes on the cuts that lie near each link.
pub mod near_scoring {
    /// Trying one set of risks.
    pub const TRY: f64 = 4.0;
    /// Each node that a search reaches.
    pub const NODE: f64 = 15.0;
    /// Changing the state.
    pub const STATE: f64 = 30.0;
    /// Each edge or chain that the change touches.
    pub const EDGE: f64 = 5.0;
    /// Turning a list of cuts into critical sets.
    pub const LIST: f64 = 500.0;
    /// Each cut in that list.
    pub const LISTED_CUT: f64 = 60.0;
    /// Gathering one cut of the whole network.
    pub const GATHERED_CUT: f64 = 300.0;
}

/// Judging one state of a network with traffic. These are for germany50.
pub mod traffic {
    /// Any state.
    pub const STATE: f64 = 200.0;
    /// Each destination times each link, in single precision.
    pub const ROUTING: f64 = 3.0;
    /// Each demand or link by itself.
    pub const ITEM: f64 = 0.1;
    /// Each route or fibre, where links have recovery.
    pub const RECOVERY: f64 = 10.0;
    /// Each destination, router or demand that is looked at in a kept state, with what is done about it.
    pub const LOOK: f64 = 10.0;
    /// Any block of 64 slots in a state that has been routed, and how many times the state's own cost that adds.
    pub const BLOCK: f64 = 2000.0;
    pub const TIMES_FOR_A_BLOCK: f64 = 3.0;
    /// Of a destination's routing: what each link of a group of twins adds, and what each twin does.
    pub const SHARE_FOR_A_LAST_HOP: f64 = 0.25;
    pub const SHARE_FOR_A_TWIN: f64 = 0.06;
    /// Routing takes this many times as long when distances do not fit in two bytes.
    pub const TIMES_IF_WIDE: f64 = 1.3;
    /// Loads in double precision take this many times as long as in single.
    pub const TIMES_IF_PRECISE: f64 = 1.7;
    /// Routing again in double precision takes this many times as long as routing did.
    pub const TIMES_TO_RECHECK: f64 = 1.5;
    /// Routing a state in double precision and keeping it takes this many times as long as judging it.
    pub const TIMES_TO_KEEP: f64 = 2.0;
}

/// Following contracts through time.
pub mod contracts {
    /// Any story: its anchor, and what is under way there.
    pub const STORY: f64 = 150.0;
    /// Each of its steps: drawing it, sorting it and looking its state up.
    pub const STEP: f64 = 45.0;
    /// Each demand that is unserved in a step.
    pub const ITEM: f64 = 4.0;
    /// Keeping a state that was not listed, beside judging it.
    pub const KEPT_STATE: f64 = 150.0;
    /// Each takes this many times as long where restoration takes time, since it comes with its links held down too.
    pub const TIMES_IF_RESTORING: f64 = 2.0;
    /// Finding who converges in a step takes this many times as long as routing it. Only failures need that.
    pub const TIMES_TO_CONVERGE: f64 = 1.5;
    /// Listing a state, with its entry in the index and its edges.
    pub const LISTED_STATE: f64 = 800.0;
    /// Each demand that is unserved in a listed state, with the sums over it.
    pub const LISTED_ITEM: f64 = 10.0;
    /// Each listed state, for the anchors of one look.
    pub const AIMED_STATE: f64 = 100.0;
    /// Each demand, for the figures of one look.
    pub const AIMED_DEMAND: f64 = 1000.0;
    /// One product in a Markov chain.
    pub const CHAIN_TERM: f64 = 0.6;
}

/// A load-balanced mesh.
pub mod mesh {
    /// Judging a state by its loads.
    pub const STATE: usize = 200;
    /// What each link adds to that.
    pub const STATE_LINK: usize = 30;
    /// What each risk adds.
    pub const STATE_RISK: usize = 5;
    /// A step of annealing, for each link.
    pub const STEP_LINK: usize = 400;
    /// For each fibre.
    pub const STEP_FIBRE: usize = 300;
    /// For each pair of a link and a fibre.
    pub const STEP_LINK_FIBRE: usize = 3;
}

/// A bare graph under stress, and its spanning trees.
pub mod design {
    /// Drawing one link, for a block.
    pub const LINK: f64 = 25.0;
    /// Drawing and following one arc, for a block.
    pub const ARC: f64 = 100.0;
    /// A trial of a walk, besides a nanosecond for each node.
    pub const WALK: f64 = 300.0;
    /// Each bundle that a node of the walk has.
    pub const WALK_BUNDLE: f64 = 100.0;
    /// A column of the Laplacian's factor, for one prime.
    pub const FACTOR_COLUMN: f64 = 400.0;
    /// An entry in it. A pair of entries takes a nanosecond.
    pub const FACTOR_ENTRY: f64 = 40.0;
}
