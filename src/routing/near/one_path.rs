//! The minimal cuts that depend on one lightpath's route.

use std::sync::Arc;

use super::branching::{Between, Cut};
use super::links::Fixed;
use super::{Kept, NearCuts, UNIT};
use crate::routing::{Parting, Scoring, Weight};

/// The cuts whose exposure is worked out closely: up to so many for a lightpath, each of at least so many units. The exposure
/// of a lighter one is a few units at most.
const MOST_EXCUSING: usize = 16;
const LEAST_EXCUSING: f64 = 1e3;
/// The bytes of a kept cut, about.
const CUT_BYTES: usize = 64;

impl NearCuts {
    /// From the kept list, if no move has come near it since.
    pub(super) fn cuts_near(&mut self, path: usize) -> Arc<Between> {
        if let (Some((kept, _)), false) = (&self.hazards[path], self.has_changed_for(path)) {
            return kept.found.clone();
        }
        let routers = self.links.edges[path].routers;
        let mut found = self.between(routers, Fixed::Down(path));
        let is_bridge = matches!(&found.cuts[..], [only] if only.strands.is_empty());
        if is_bridge {
            // The link is a bridge. A fibre that cuts the network anyway costs it nothing, so each is judged on its own.
            let strands = 0..self.links.strands.len() as u32;
            found.cuts = strands.map(|strand| Cut { strands: vec![strand], is_physical: false }).collect();
        }
        let (mut cuts, parting) = (std::mem::take(&mut found.cuts), self.parting);
        let is_in_bundle = self.links.is_in_bundle(path);
        cuts.retain(|cut| {
            let must_mend = parting == Parting::InTwo && self.weigh(&cut.strands) >= self.least_checked;
            if cut.is_physical || !(must_mend || is_in_bundle) {
                return !cut.is_physical;
            }
            self.links.fail(&cut.strands, Fixed::Up(path));
            !self.links.is_down(path) && (!must_mend || self.links.is_whole(routers.0))
        });
        if parting == Parting::InTwo && !is_bridge {
            found.excused = self.excused(&cuts, path);
        }
        found.cuts = cuts;
        let bytes = |between: &Between| between.cuts.len() * CUT_BYTES;
        self.kept_bytes -= self.hazards[path].take().map_or(0, |(kept, _)| bytes(&kept.found));
        if self.kept_bytes + bytes(&found) > self.room {
            self.forget_hazards();
        }
        self.kept_bytes += bytes(&found);
        let found = Arc::new(found);
        self.hazards[path] = Some((Kept { found: found.clone(), as_of: self.changes }, parting));
        found
    }

    /// A cut that a route avoids still costs it the chance of the route's failing too, but not by a strand that makes a cut
    /// with it anyway. Finds those strands for the heaviest of a path's `cuts`.
    fn excused(&mut self, cuts: &[Cut], path: usize) -> Vec<(u32, Weight)> {
        let mut heavy: Vec<(Weight, &Cut)> = cuts.iter().map(|cut| (self.weigh(&cut.strands), cut)).collect();
        heavy.retain(|&(weight, _)| weight as f64 >= LEAST_EXCUSING * UNIT);
        heavy.sort_by_key(|&(weight, _)| std::cmp::Reverse(weight));
        let mut excused = Vec::new();
        for (weight, cut) in heavy.into_iter().take(MOST_EXCUSING) {
            excused.extend(self.links.partners_of(&cut.strands, path).into_iter().map(|strand| (strand, weight)));
        }
        excused
    }
}
