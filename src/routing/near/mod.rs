//! Scores a large map by its minimal cuts, and finds each lightpath's hazards near it.
//!
//! Of the millions of pairs of fibres on a continent, a few hundred are cuts, and a few dozen would be without any one
//! link. [`branching`] finds those. Each list is kept until a lightpath moves at one of the routers that it rests on.
//!
//! The score is the sum of the chances of the minimal cuts within an allowance. It is the first term of the unreliability
//! by inclusion and exclusion; where cuts are counted, its leading digits are the number of the smallest.

mod branching;
mod kicks;
mod links;
mod one_path;
mod plant;
mod splits;
mod strands;
mod whole;

use std::collections::BTreeMap;
use std::sync::Arc;

use branching::{Between, Marks, cuts_between};
use links::{Fixed, Links};
use splits::Splits;
use strands::{COUNTING_CHANCE, Strands};

use super::{Hazards, Layout, Parting, Scoring, Weight};
use crate::engine::{Control, Lease};
use crate::error::Result;
use crate::network::{FailureModel, FibreId};

/// What a cut at the very end of the allowance weighs. The digits below it hold the cost of a route's exposure.
const UNIT: f64 = (1_u64 << 44) as f64;
/// No cut weighs more, so that the sum of a million fits a [`Weight`].
const HEAVIEST: f64 = (1_u128 << 106) as f64;
/// Under real chances, a cut of less than this many units is not checked for a third part.
const LEAST_CHECKED: f64 = 20.0;
/// The nanoseconds that turning a list of cuts into hazards takes, and those for each cut.
const LIST_COST: f64 = 500.0;
const ENTRY_COST: f64 = 60.0;
/// The most that the kept hazards of all lightpaths take. Past it they are dropped, and found again as needed.
const MAX_KEPT_BYTES: usize = 64 << 20;

#[derive(Clone)]
pub(crate) struct NearCuts {
    links: Links,
    marks: Marks,
    /// By router.
    sites: Arc<[usize]>,
    /// The most surprise in a set that is weighed, and the chance that weighs [`UNIT`].
    allowance: f64,
    least_chance: f64,
    least_gain: Weight,
    /// A lighter cut is taken to leave two parts, as nearly all do. Checking costs more than finding it.
    least_checked: Weight,
    /// Which sets count as hazards.
    parting: Parting,
    /// How many changes there have been, and by router, how many there had been at its last.
    changes: u64,
    changed_at: Vec<u64>,
    /// By lightpath: the cuts that depend on its route, and which sets counted when they were found.
    hazards: Vec<Option<(Kept, Parting)>>,
    /// The bytes that those take, and may take.
    kept_bytes: usize,
    room: usize,
    _lease: Arc<Lease>,
    /// Pairs of routers that form a tree, so that every cut parts one of them, each with its cuts.
    tree: Vec<((usize, usize), Option<Kept>)>,
}

#[derive(Clone)]
struct Kept {
    found: Arc<Between>,
    /// How many changes there had been when it was found.
    as_of: u64,
}

impl NearCuts {
    /// Counts cuts of fibres. It sees only single fibres until told otherwise by [`Self::count_up_to`].
    pub fn counting(layout: &Layout, control: &Control) -> Result<Self> {
        let mut cuts = Self::new(layout, Strands::for_counting(layout), control)?;
        cuts.count_up_to(1);
        Ok(cuts)
    }

    /// Weighs cuts by their real chances. It sees none until told otherwise by [`Self::weigh_down_to`].
    pub fn under(layout: &Layout, model: &FailureModel, control: &Control) -> Result<Self> {
        Self::new(layout, Strands::under(layout, model)?, control)
    }

    fn new(layout: &Layout, strands: Strands, control: &Control) -> Result<Self> {
        let mut links = Links::new(layout, Arc::new(strands));
        let mut tree = Vec::new();
        for (router, before) in links.parts().into_iter().flatten().filter(|&(router, _)| router != 0) {
            tree.push(((router, if before == router { 0 } else { before }), None));
        }
        let room = MAX_KEPT_BYTES.min(control.memory().limit() / 16).min(layout.paths.len() << 16);
        Ok(Self {
            marks: Marks::new(links.strands.len()),
            sites: layout.network.routers().iter().map(|router| router.site.0).collect(),
            allowance: 0.0,
            least_chance: 1.0,
            least_gain: 1,
            least_checked: 0,
            parting: Parting::InTwo,
            changes: 0,
            changed_at: vec![0; links.routers()],
            hazards: vec![None; layout.paths.len()],
            kept_bytes: 0,
            room,
            // The cuts of the tree are about as many as the hazards.
            _lease: Arc::new(control.memory().lease(2 * room)?),
            tree,
            links,
        })
    }

    /// Weighs the cuts of up to `size` fibres from now on.
    pub fn count_up_to(&mut self, size: usize) {
        self.set_allowance(size as f64, COUNTING_CHANCE.powi(size as i32));
        // Anything less is the exposure of routes, which counts only some of the cuts of the next size.
        self.least_gain = (UNIT / 2.0) as Weight;
    }

    /// Weighs the cuts with at least this chance from now on, and makes no move that gains less.
    pub fn weigh_down_to(&mut self, chance: f64) {
        self.set_allowance(-chance.ln(), chance);
        (self.least_gain, self.least_checked) = (UNIT as Weight, (LEAST_CHECKED * UNIT) as Weight);
    }

    fn set_allowance(&mut self, allowance: f64, least_chance: f64) {
        if allowance != self.allowance {
            self.tree.iter_mut().for_each(|(_, kept)| *kept = None);
            self.forget_hazards();
        }
        (self.allowance, self.least_chance) = (allowance, least_chance);
    }

    pub fn set_parting(&mut self, parting: Parting) {
        self.parting = parting;
    }

    fn forget_hazards(&mut self) {
        self.hazards.fill(None);
        self.kept_bytes = 0;
    }

    fn weigh(&self, strands: &[u32]) -> Weight {
        (self.links.strands.chance_of(strands) / self.least_chance * UNIT).min(HEAVIEST) as Weight
    }

    fn still_holds(&self, kept: &Kept) -> bool {
        kept.found.concerned.iter().all(|&router| self.changed_at[router as usize] <= kept.as_of)
    }

    fn note_change_at(&mut self, (a, b): (usize, usize)) {
        self.changes += 1;
        (self.changed_at[a], self.changed_at[b]) = (self.changes, self.changes);
    }

    fn between(&mut self, routers: (usize, usize), fixed: Fixed) -> Between {
        let sites = (self.sites[routers.0], self.sites[routers.1]);
        cuts_between(&mut self.links, &mut self.marks, (routers, sites), fixed, self.allowance)
    }
}

impl Scoring for NearCuts {
    type Cuts = Splits;

    const IS_LOCAL: bool = true;

    fn set_route(&mut self, path: usize, route: &[FibreId]) {
        let was_current = !self.has_changed_for(path);
        self.links.set_route(path, route);
        self.note_change_at(self.links.edges[path].routers);
        // A path's own route has no bearing on its hazards.
        if let (Some((kept, _)), true) = (&mut self.hazards[path], was_current) {
            kept.as_of = self.changes;
        }
    }

    fn follow(&mut self, layout: &Layout) {
        let mut links = Links::new(layout, self.links.strands.clone());
        links.effort = self.links.effort;
        let mut surplus = BTreeMap::new();
        self.links.edges.iter().for_each(|edge| *surplus.entry(edge).or_insert(0) -= 1);
        links.edges.iter().for_each(|edge| *surplus.entry(edge).or_insert(0) += 1);
        let changed: Vec<_> = surplus.into_iter().filter(|entry| entry.1 != 0).map(|entry| entry.0.routers).collect();
        changed.into_iter().for_each(|routers| self.note_change_at(routers));
        self.links = links;
        self.hazards.resize(layout.paths.len(), None);
        self.forget_hazards();
    }

    fn hazards_of(&mut self, _: &Layout, path: usize) -> Hazards {
        let found = self.cuts_near(path);
        self.links.effort += LIST_COST + ENTRY_COST * found.cuts.len() as f64;
        self.links
            .strands
            .hazards(found.cuts.iter().map(|cut| (self.weigh(&cut.strands), &cut.strands[..])), &found.excused)
    }

    fn has_changed_for(&self, path: usize) -> bool {
        !self.hazards[path].as_ref().is_some_and(|(kept, parting)| *parting == self.parting && self.still_holds(kept))
    }

    fn expect(&mut self, _: &Layout, _: impl Iterator<Item = usize>) {}

    fn least_gain(&self) -> Weight {
        self.least_gain
    }

    fn total(&mut self, control: &Control) -> Result<Weight> {
        let (cuts, _) = self.all_cuts(control)?;
        Ok(cuts.iter().fold(0, |total: Weight, cut| total.saturating_add(self.weigh(&cut.strands))))
    }

    fn current_cuts(&mut self, _: &Layout, control: &Control) -> Result<Splits> {
        Splits::new(self, control)
    }

    fn effort(&mut self) -> &mut f64 {
        &mut self.links.effort
    }
}
