//! Saves passes over a long list of failure sets, by copying out the few that matter to the next several lightpaths.
//!
//! A set can depend on a path's route only if it is a cut without that path, and so only if it is a cut without a whole
//! group of paths. In a well-linked layer few sets are. Their copy gives exactly the hazards of the long list, for as
//! long as only that group moves.

use std::sync::Arc;

use super::{Layout, Scorer, Scoring, Weight};
use crate::network::FibreId;

/// A pass over fewer blocks than this costs too little to be worth sharing.
const MIN_BLOCKS: usize = 128;
/// Smaller groups do not repay the copy.
const MIN_GROUP: usize = 3;
/// No copy holds more than one in this many sets.
pub(super) const MAX_SHARE: usize = 8;
/// Copying a set costs about as much as testing this many.
const COPY_COST: usize = 30;

#[derive(Clone)]
pub(super) struct Shortlist {
    /// The most paths in the next group. It follows what the copies cost.
    group_size: usize,
    current: Option<(Vec<usize>, Box<Scorer>)>,
}

impl Shortlist {
    pub fn new(layout: &Layout, blocks: usize) -> Self {
        let spare_links = layout.paths.len().saturating_sub(layout.network.routers().len());
        Self { group_size: if blocks < MIN_BLOCKS { 0 } else { spare_links / 8 }, current: None }
    }

    /// The first few of `paths`, but no more than half of any router's: a router with few left is cut off by
    /// too many sets.
    fn group(&self, layout: &Layout, paths: impl Iterator<Item = usize>) -> Vec<usize> {
        let mut room = vec![0; layout.network.routers().len()];
        layout.paths.iter().flat_map(|path| [path.a, path.b]).for_each(|router| room[router] += 1);
        let fits = |path: &usize| {
            let ends = [layout.paths[*path].a, layout.paths[*path].b];
            let has_room = ends.iter().all(|&end| room[end] >= 2);
            if has_room {
                ends.iter().for_each(|&end| room[end] -= 2);
            }
            has_room
        };
        paths.filter(fits).take(self.group_size).collect()
    }

    pub fn scorer_for(&mut self, path: usize) -> Option<&mut Scorer> {
        self.current.as_mut().filter(|(group, _)| group.contains(&path)).map(|(_, scorer)| &mut **scorer)
    }

    pub fn set_route(&mut self, path: usize, route: &[FibreId]) {
        match self.scorer_for(path) {
            Some(scorer) => scorer.set_route(path, route),
            None => self.current = None,
        }
    }
}

impl Scorer {
    /// Makes a shortlist, unless the one at hand serves the first of `paths`.
    pub(super) fn shortlist_if_needed(&mut self, layout: &Layout, paths: impl Iterator<Item = usize>) {
        let mut paths = paths.peekable();
        if self.shortlist.group_size >= MIN_GROUP
            && paths.peek().is_some_and(|&next| self.shortlist.scorer_for(next).is_none())
        {
            self.shortlist_for(layout, paths);
        }
    }

    /// Makes the hazards of a few of the first `paths` cheap, if that pays, and says which.
    pub fn shortlist_for(&mut self, layout: &Layout, paths: impl Iterator<Item = usize>) -> Option<&[usize]> {
        let group = (self.shortlist.group_size >= MIN_GROUP).then(|| self.shortlist.group(layout, paths));
        let group = group.filter(|group| group.len() >= MIN_GROUP)?;
        let sets = self.cuts_without(&group);
        let (found, all) = (Self::count(&sets), self.failure_sets.len());
        let size = &mut self.shortlist.group_size;
        if found * COPY_COST > 2 * all {
            *size = *size * 3 / 4;
        } else if 2 * found * COPY_COST < all && group.len() == *size {
            *size += 1;
        }
        self.shortlist.current = (found * MAX_SHARE <= all).then(|| {
            self.effort += 40.0 * found as f64;
            (group, Box::new(self.on(layout, Arc::new(self.failure_sets.only(Self::numbers(&sets))))))
        });
        self.shortlist.current.as_ref().map(|(group, _)| &group[..])
    }

    /// The weight of the cuts.
    pub fn score(&mut self) -> Weight {
        if let Some((_, shortlisted)) = &mut self.shortlist.current {
            return shortlisted.score();
        }
        let cuts = self.cuts();
        self.weigh(&cuts)
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::engine::Control;
    use crate::engine::random::stream;
    use crate::network::{FibreSpec, LinkSpec, LogicalSpec, Network, NetworkSpec, Site};
    use crate::routing::{Fabric, FailureSets};

    /// Nine sites with a fibre and a link between every two.
    fn mesh() -> Network {
        let pairs = || (0..9).flat_map(|a| (0..a).map(move |b| (format!("{a}-{b}"), a.to_string(), b.to_string())));
        let links = pairs().map(|(id, a, b)| LinkSpec::between(id, a, b)).collect();
        Network::new(&NetworkSpec {
            sites: (0..9).map(|site| Site::named(site.to_string())).collect(),
            fibres: pairs().map(|(id, a, b)| FibreSpec::between(id, a, b)).collect(),
            logical: Some(LogicalSpec { routers: Vec::new(), links }),
            ..NetworkSpec::default()
        })
        .unwrap()
    }

    #[test]
    fn a_shortlisted_scorer_gives_the_hazards_and_the_score_of_a_fresh_one_as_links_move() {
        let (network, control, mut random) = (mesh(), Control::default(), stream(1, 0));
        let fabric = Fabric::new(&network, &Default::default()).unwrap();
        let mut layout = Layout::new(&network, &fabric, &Default::default()).unwrap();
        layout.repair(&fabric.lengths, &control).unwrap();
        let failure_sets = Arc::new(FailureSets::lexicographic(36, 36, 4, &control).unwrap());
        let mut shortlisted = Scorer::new(&layout, failure_sets.clone(), control.instruction_set());
        let mut compared = 0;
        for turn in 0..300 {
            let (path, mut plain) = (turn % 36, Scorer::new(&layout, failure_sets.clone(), control.instruction_set()));
            shortlisted.shortlist.group_size = 6;
            shortlisted.expect(&layout, (path..36).chain(0..path));
            let hazards = shortlisted.hazards_of(&layout, path);
            assert_eq!(hazards, plain.hazards_of(&layout, path));
            assert_eq!(shortlisted.score(), plain.score());
            compared += usize::from(shortlisted.shortlist.current.is_some() && !hazards.weights.is_empty());

            let moved = if random.random_bool(0.8) { path } else { random.random_range(0..36) };
            let lengths: Vec<f64> = (0..36).map(|_| random.random::<f64>().powi(2)).collect();
            let route = fabric.shortest(layout.ends(moved), &lengths, &|_| true, &control).unwrap().unwrap();
            shortlisted.set_route(moved, &route);
            layout.set(moved, route);
        }
        assert!(compared > 100, "{compared}");
    }
}
